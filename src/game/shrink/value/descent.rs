//! A walk among trees that trades size against loss at a price.
//!
//! Each step weighs the choices by some plays, revises the tree under those weights, and plays the
//! outcome. The prices swing so as to hold the walk just below the size of its best tree.

use std::sync::Arc;

use super::gains::{Row, Source};
use super::play::{DRAW, FINE, Play, ROUGH, Table};
use super::points::Points;
use super::prices::Prices;
use super::process::Process;
use super::records::Records;
use super::refit::{Fitter, Style, Sums};
use super::sketch::{MAX_DEPTH, Sketch};
use crate::run::Control;
use crate::sample::Random;
use crate::work;

/// The number of earlier plays that are kept to weigh by.
const MEMORY: usize = 8;
/// One step plays at most this many trees, each refitted to where the last one went.
const MAX_PLAYS: usize = 4;
/// A walk gives up after this many steps without gain for each node, or a third of that if it is far behind.
const PATIENCE: usize = 30;
/// Past this size a fresh start takes too long, so a walk that is behind joins the leader.
const LARGE: usize = 50;

/// What a walk is after: the least size that loses at most `loss`, or else the least loss within `size`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    pub loss: f64,
    pub size: usize,
}

#[derive(Clone)]
struct Played {
    tree: Sketch,
    play: Arc<Play>,
}

pub(super) struct Descent<'a> {
    process: &'a Process<'a>,
    control: &'a Control,
    table: Table<'a>,
    fitter: Fitter<'a>,
    goal: Goal,
    pub records: Records<Sketch>,
    /// The least size that met the goal's loss since the walk last started afresh.
    reached: usize,
    /// The steps since it got there.
    idle: usize,
    current: Played,
    optimal: Arc<Play>,
    memory: Vec<Arc<Play>>,
    prices: Prices,
    /// For each move, what the present tree loses after it, and the work at which that is next updated.
    later: (Vec<f64>, usize),
    /// The work of playing the present tree.
    play_work: usize,
}

impl<'a> Descent<'a> {
    /// A walk that stands on a tree without tests until it is started.
    pub fn new(process: &'a Process<'a>, points: &'a Points, sums: Sums, control: &'a Control, seed: u64) -> Self {
        let mut table = Table::new(process, control);
        let (optimal, play_work) = table.play(ROUGH, |node| (process.preferred(node, |action| action as u64), false));
        let (optimal, actions) = (Arc::new(optimal), process.game().actions.names().len());
        Self {
            process,
            control,
            table,
            fitter: Fitter::new(points, actions, process.draw_class(), sums, Random::new(seed)),
            goal: Goal { loss: 0.0, size: usize::MAX },
            records: Records::default(),
            reached: usize::MAX,
            idle: 0,
            current: Played { tree: Sketch::Answer(0), play: optimal.clone() },
            optimal,
            memory: Vec::new(),
            prices: Prices::sharing(1.0, 0),
            later: (Vec::new(), 0),
            play_work,
        }
    }

    pub fn work(&self) -> u64 {
        self.fitter.work as u64
    }

    pub fn play_work(&self) -> usize {
        self.play_work
    }

    /// Starts from `tree`, or else from one that is grown for an optimal strategy with random
    /// preferences. `size` is about the size that is expected to meet the goal.
    pub fn start(&mut self, goal: Goal, tree: Option<Sketch>, size: usize) {
        (self.goal, self.reached, self.idle) = (goal, usize::MAX, 0);
        self.prices = Prices::sharing(goal.loss, size);
        self.memory.clear();
        let tree = tree.unwrap_or_else(|| self.fresh_tree());
        self.current = self.evaluate(tree);
        if goal.size < usize::MAX {
            self.prices.node = self.prices.node.max(self.current.play.loss / (size + 1) as f64);
        }
    }

    /// Goes on for about `work` beside other walks, whose best tree is the `leader`. It starts afresh when it is
    /// stuck. A `follower` always goes on from the leader.
    pub fn stage(&mut self, follower: bool, leader: Option<&(usize, Sketch)>, work: u64) {
        let (size, leader) = leader.map_or((0, None), |(size, tree)| (*size, Some(tree)));
        let behind = self.reached > size && (follower || size > LARGE && self.reached > size + size / 32);
        if let Some(leader) = leader.filter(|_| behind) {
            self.current = self.evaluate(leader.clone());
        }
        let end = self.work() + work;
        while self.goes_on(end) {
            let near = self.reached <= size + size / 8 + 1;
            if self.idle >= (3 + size) * if near { PATIENCE } else { PATIENCE / 3 } {
                let again = self.fitter.random.percent(25);
                self.start(self.goal, leader.filter(|_| again).cloned(), size);
            }
            self.step();
        }
    }

    /// Takes steps until about `work` more is done, or it is stuck with trees of about this `size`.
    pub fn run(&mut self, work: u64, size: usize) {
        let end = self.work() + work;
        while self.goes_on(end) && self.idle < (3 + size) * PATIENCE {
            self.step();
        }
    }

    fn goes_on(&self, end: u64) -> bool {
        self.work() < end && self.reached > 0 && self.control.interruption().is_none()
    }

    fn fresh_tree(&mut self) -> Sketch {
        let (process, salt) = (self.process, self.fitter.random.next());
        let pick = |node: usize| (process.preferred(node, |action| Random::new(salt ^ action as u64).next()), false);
        let (mut play, work) = self.table.play(ROUGH, pick);
        self.fitter.work += work;
        self.draw_style();
        let mut plays: Vec<Play> = Vec::new();
        let mut tree = Sketch::Answer(0);
        for _ in 0..4 {
            plays.push(play);
            let sources: Vec<Source<'_>> = plays.iter().map(|play| (play, 1.0 / plays.len() as f64, 1.0)).collect();
            let mut rows = self.weigh(&sources, 0.0);
            tree = self.fitter.polish(&tree, &mut rows).0;
            play = Arc::unwrap_or_clone(self.evaluate(tree.clone()).play);
        }
        tree
    }

    /// What a tree costs at the present prices.
    fn energy(&self, played: &Played) -> f64 {
        let (size, terms) = (played.tree.size() as f64, played.tree.terms() as f64);
        let weight = size + super::sums::TERM_PRICE * (terms - size);
        weight + played.play.loss / self.prices.node + played.play.faults as f64 * self.prices.fault
    }

    /// Whether a tree gives up on the goal. At a high price that pays, but the walk would not find its way back.
    fn collapses(&self, played: &Played) -> bool {
        let (size, present) = (played.tree.size(), self.current.tree.size());
        let aim = if self.reached == usize::MAX { present } else { self.reached };
        let lossy = self.goal.size == usize::MAX && played.play.loss > 3.0 * self.goal.loss;
        lossy && size < present && size + 2 + aim / 10 < aim
    }

    /// Raises the price of a node while the tree is too large, and lowers it while it loses too much.
    fn adjust_prices(&mut self) {
        let Played { tree, play } = &self.current;
        let (large, lossy) =
            (tree.size() >= self.reached.min(self.goal.size.saturating_add(1)), play.loss > self.goal.loss);
        let way = match (large, lossy) {
            (true, false) => 1,
            (true, true) => i32::from(tree.size() > self.goal.size),
            (false, true) => -1,
            (false, false) => 0,
        };
        self.prices.move_node(way);
        self.prices.move_fault(if play.faults > 0 { 1 } else { -i32::from(large) });
    }

    fn draw_style(&mut self) {
        let random = &mut self.fitter.random;
        let noise = random.unit();
        self.fitter.style =
            Style { foresight: random.unit().sqrt(), noise: noise * noise * 0.7, patience: random.below(3) };
    }

    fn step(&mut self) {
        self.draw_style();
        self.update_later();
        let random = &mut self.fitter.random;
        // How far the tree's own later losses count, and how much worse an outcome may be.
        let share = [0.0, 0.5, 1.0][random.below(3)];
        let heat = 0.15 * random.unit() / (1.0 - random.unit()).sqrt();
        let blind = random.unit() < 0.3 * (30.0 / self.current.tree.size() as f64).min(1.0);
        let mut plays: Vec<(Arc<Play>, f64, f64)> = vec![(self.current.play.clone(), 1.0, 1.0)];
        let mut tree = if blind {
            plays[0].2 = random.unit() * 0.5;
            self.disturbed()
        } else {
            for _ in 0..random.below(3) {
                let other = self.memory.get(random.below(self.memory.len() + 1)).unwrap_or(&self.optimal);
                plays.push((other.clone(), random.unit() * 0.5, random.unit() * 0.5));
            }
            self.revised(&plays, share, heat)
        };
        let (bar, mut last) = (self.energy(&self.current) + heat, self.current.tree.clone());
        for round in 1.. {
            if tree == last || tree == self.current.tree || tree.depth() > MAX_DEPTH {
                break;
            }
            let played = self.evaluate(tree);
            let slot = self.fitter.random.below(MEMORY);
            match self.memory.get_mut(slot) {
                Some(slot) => *slot = played.play.clone(),
                None => self.memory.push(played.play.clone()),
            }
            if self.energy(&played) <= bar && !self.collapses(&played) {
                self.current = played;
                break;
            }
            // The tree has come to other states than it was fitted to, so those join in.
            if round >= MAX_PLAYS || played.tree.size() as f64 > bar + 1.0 {
                break;
            }
            plays.iter_mut().for_each(|(_, _, presence)| *presence *= 0.8);
            plays.push((played.play.clone(), 1.0, 1.0));
            let mut rows = self.weigh_all(&plays, share);
            (tree, last) = (self.fitter.polish(&played.tree, &mut rows).0, played.tree);
        }
        self.fitter.banned = None;
        self.fitter.work += work::STEP;
        self.idle += 1;
        self.adjust_prices();
    }

    /// The present tree with some changes that pay under a mix of plays, for about the work of playing it.
    fn revised(&mut self, plays: &[(Arc<Play>, f64, f64)], share: f64, heat: f64) -> Sketch {
        let mut rows = self.weigh_all(plays, share);
        let mut tree = self.current.tree.clone();
        let start = self.fitter.work;
        let effort = (self.play_work as f64 * 2.0 * self.fitter.random.unit()) as usize;
        for round in 1.. {
            let count = 1 + self.fitter.random.below(1 + tree.nodes() / 16);
            let mut positions: Vec<usize> = (0..count).map(|_| self.fitter.random.below(tree.nodes())).collect();
            positions.sort_unstable();
            tree = self.fitter.revise(&tree, &mut rows, &positions, heat / count as f64);
            let spent = self.fitter.work - start;
            if tree.depth() > MAX_DEPTH || spent >= effort && (tree != self.current.tree || round >= 4) {
                break;
            }
        }
        tree
    }

    /// The present tree without one test, or with one other answer, whatever that costs.
    fn disturbed(&mut self) -> Sketch {
        let (tree, random) = (&self.current.tree, &mut self.fitter.random);
        let position = random.below(tree.nodes());
        let new = match tree.at(position) {
            Sketch::Fork(fork) => {
                let (larger, smaller) =
                    if fork.yes.size() > fork.no.size() { (&fork.yes, &fork.no) } else { (&fork.no, &fork.yes) };
                (if random.below(fork.yes.nodes() + fork.no.nodes()) < larger.nodes() { larger } else { smaller })
                    .clone()
            }
            leaf @ &Sketch::Answer(class) => {
                let visits = &self.current.play.visits;
                let points = self.fitter.points;
                let mut sample = (0..64).filter_map(|_| visits.get(random.below(visits.len())));
                let Some(visit) = sample.find(|visit| tree.answer(points.values(visit.node)) == class) else {
                    return tree.with(position, leaf.clone());
                };
                let moves = self.process.moves_of(visit.node as usize);
                let others = moves.map(|at| self.process.moves[at].action as usize).chain(self.process.draw_class());
                let others: Vec<usize> = others.filter(|&other| other != class).collect();
                self.fitter.banned = (random.unit() < 0.3).then_some(class);
                Sketch::Answer(others[random.below(others.len())])
            }
        };
        tree.with(position, new)
    }

    fn weigh_all(&mut self, plays: &[(Arc<Play>, f64, f64)], share: f64) -> Vec<Row> {
        let total: f64 = plays.iter().map(|play| play.1).sum();
        let sources: Vec<Source<'_>> =
            plays.iter().map(|(play, visits, presence)| (&**play, visits / total, *presence)).collect();
        self.weigh(&sources, share)
    }

    fn weigh(&mut self, sources: &[Source<'_>], share: f64) -> Vec<Row> {
        let Fitter { gains, random, work, .. } = &mut self.fitter;
        let rows = gains.fill(self.process, sources, (&self.later.0, share), self.prices, random);
        *work += work::weigh_choices(sources.iter().map(|source| source.0.visits.len()).sum(), gains.entry_count());
        rows
    }

    /// Plays a tree, and enters it in the records.
    fn evaluate(&mut self, tree: Sketch) -> Played {
        let (process, points) = (self.process, self.fitter.points);
        let pick = |node: usize| process.interpret(node, tree.answer(points.values(node as u32)));
        let (mut play, work) = self.table.play(ROUGH, pick);
        self.play_work = work + work::ask_rows(play.visits.len(), tree.size());
        self.fitter.work += self.play_work;
        if play.faults == 0
            && tree.size() < self.reached
            && (0.9 * self.goal.loss..1.02 * self.goal.loss).contains(&play.loss)
        {
            let (fine, work) = self.table.play(FINE, pick);
            (play, self.fitter.work) = (fine, self.fitter.work + work);
        }
        if play.faults == 0 && tree.depth() <= MAX_DEPTH {
            self.records.offer(tree.size(), tree.terms(), play.loss, self.goal.loss, || tree.clone());
            if play.loss <= self.goal.loss && tree.size() < self.reached {
                (self.reached, self.idle) = (tree.size(), 0);
            }
        }
        Played { tree, play: Arc::new(play) }
    }

    /// Estimates what the present tree loses after each move, by a few backward sweeps over all nodes.
    /// The optimum's regrets alone assume perfect play afterwards.
    fn update_later(&mut self) {
        let process = self.process;
        if self.fitter.work < self.later.1 || process.contested {
            return;
        }
        let played = |node: usize| match node < process.choices {
            true => process.interpret(node, self.current.tree.answer(self.fitter.points.values(node as u32))).0,
            false => process.moves_of(node).start as u32,
        };
        let played: Vec<u32> = (0..process.states.len()).map(played).collect();
        let mut losses = vec![0.0; played.len()];
        let after = |losses: &[f64], at: usize| {
            process.edges(at).iter().map(|&(next, p)| p * losses[next as usize]).sum::<f64>()
        };
        let mut swept = process.edge_count();
        for _ in 0..1 + self.fitter.random.below(12) {
            for (node, &played) in played.iter().enumerate().rev() {
                let moves = if played == DRAW { process.moves_of(node) } else { played as usize..played as usize + 1 };
                swept += moves.clone().map(|at| 1 + process.edges(at).len()).sum::<usize>();
                let total: f64 = moves.clone().map(|at| process.moves[at].regret + after(&losses, at)).sum();
                losses[node] = total / moves.len() as f64;
            }
        }
        let work = work::sweep_chain(2 * swept) + work::ask_rows(process.choices, self.current.tree.size());
        self.fitter.work += work;
        self.later = ((0..process.moves.len()).map(|at| after(&losses, at)).collect(), self.fitter.work + 8 * work);
    }
}
