//! Running the walks in stages, and proving what they find.

use rayon::prelude::*;

use super::descent::{Descent, Goal};
use super::k;
use super::play::Table;
use super::points::Points;
use super::process::Process;
use super::proof::{Proved, Prover};
use super::records::Records;
use super::referee::ValueReferee;
use super::refit::Sums;
use super::sketch::Sketch;
use super::sums::Reach;
use crate::data::Schema;
use crate::game::shrink::draft::Draft;
use crate::game::shrink::referee::Asker;
use crate::game::shrink::repair::Repairer;
use crate::game::shrink::sample::SubtreeLearner;
use crate::game::shrink::stages::{STAGES, WALKS, budget};
use crate::game::shrink::walk::Walk;
use crate::game::{Game, GameError};
use crate::run::{Control, StopReason};
use crate::sample::Random;
use crate::split::Predicates;
use crate::tree::{Fallback, Leaf};

/// The most trees on a frontier.
const MAX_POINTS: usize = 40;

/// The schema of the trees of a search: the game's, with a class for drawing if that is allowed.
pub(in crate::game::shrink) fn schema_with(game: &Game, fallback: Fallback) -> Schema {
    if fallback != Fallback::Random {
        return game.schema();
    }
    let (names, mut draw) = (game.actions.names(), String::from(Fallback::DRAW_CLASS));
    while names.contains(&draw) {
        draw.push('\'');
    }
    Schema::policy(game.variables.clone(), names.iter().cloned().chain([draw]))
}

/// One search for a tree that keeps a value.
pub(in crate::game::shrink) struct Search<'a, L> {
    pub prover: Prover<'a>,
    /// The worst value that is accepted.
    pub bound: f64,
    /// The size within which the best value is wanted, if the bound cannot be met there.
    pub max_size: usize,
    /// The greedy learner and the full one.
    pub learners: [&'a dyn SubtreeLearner<L>; 2],
    pub predicates: Predicates,
    pub linear_leaves: bool,
    pub control: &'a Control,
}

/// What a search has found so far.
struct Findings<L> {
    goal: Goal,
    /// By their estimates, and the same trees for the descents as far as they can take them.
    drafts: Records<Draft<L>>,
    sketches: Records<Sketch>,
    /// The smallest tree that is proved to meet the bound.
    best: Proved<L>,
}

impl<L: Leaf + Clone> Findings<L> {
    fn enter(&mut self, draft: &Draft<L>, loss: f64) {
        let (size, terms) = (draft.measures.size, draft.measures.terms);
        self.drafts.offer(size, terms, loss, self.goal.loss, || draft.clone());
        if let Some(sketch) = Sketch::of_draft(draft) {
            self.sketches.offer(size, terms, loss, self.goal.loss, || sketch);
        }
    }

    fn collect(&mut self, descent: &mut Descent<'_>) {
        let variables = self.best.tree.ranges().len();
        for (size, record) in std::mem::take(&mut descent.records).0 {
            if let Some(draft) = record.tree.to_draft(variables) {
                self.drafts.offer(size, record.terms, record.loss, self.goal.loss, || draft);
                self.sketches.offer(size, record.terms, record.loss, self.goal.loss, || record.tree);
            }
        }
    }

    /// The tree to go on from.
    fn leader(&self) -> Option<(usize, Sketch)> {
        let meeting = self.sketches.smallest_within(self.goal.loss);
        let found = meeting.filter(|&(size, _)| size <= self.goal.size).or(self.sketches.best_within(self.goal.size));
        found.or(meeting).map(|(size, record)| (size, record.tree.clone()))
    }

    /// How good the answer is so far. Less is better.
    fn standing(&self) -> (usize, f64) {
        match self.drafts.best_within(self.goal.size) {
            _ if self.best.tree.size() <= self.goal.size => (self.best.tree.size(), 0.0),
            Some((_, record)) => (self.goal.size + 1, record.loss),
            None => (self.drafts.0.keys().next().copied().unwrap_or(usize::MAX), f64::INFINITY),
        }
    }
}

impl<L: Leaf + Clone + Send + Sync> Search<'_, L> {
    /// Searches from the `exact` tree. Returns trees with proved values, of which the first is the
    /// smallest that meets the bound, and why it ended.
    pub fn run(&self, exact: Proved<L>) -> Result<(Vec<Proved<L>>, StopReason), GameError> {
        let (optimum, control) = (self.prover.optimum, self.control);
        let game = optimum.problem.game;
        if exact.tree.size() == 0 {
            return Ok((vec![exact], StopReason::Optimal));
        }
        let process = &Process::new(optimum, self.prover.fallback);
        let first = Draft::new(exact.tree.nodes().to_vec(), game.variables.len());
        let goal = Goal { loss: self.allowance(&exact), size: self.max_size };
        let mut found = Findings { goal, drafts: Records::default(), sketches: Records::default(), best: exact };
        found.enter(&first, 0.0);

        let points = Points::new(process);
        let sums = Sums {
            in_leaves: if self.linear_leaves { Reach::Linear } else { Reach::Constant },
            in_tests: match self.predicates {
                Predicates::Axis => Reach::Constant,
                Predicates::Octagon => Reach::Pairs,
                _ => Reach::Linear,
            },
        };
        let sketchable = !points.axes.is_empty() && Sketch::Answer(0).to_draft::<L>(0).is_some();
        let seeds = 0..if sketchable { k(40, 3.0) as u64 } else { 0 };
        let mut descents: Vec<Descent<'_>> =
            seeds.map(|seed| Descent::new(process, &points, sums, control, seed + 100 * k(41, 0.0) as u64)).collect();
        // Where one play is dear, a fixed budget would pay for too few.
        let (budget, patience) = budget(control.effort);
        let dearness = descents.first().map_or(0, Descent::play_work) as f64 / k(42, 300_000.0);
        let budget = (budget as f64 * k(43, 1.0) * dearness.clamp(1.0, k(44, 4.0))) as u64;

        let mut referee = ValueReferee { process, table: Table::new(process, control), allowance: goal.loss };
        let walk = |seed: u64, referee: &ValueReferee<'_>| {
            let _ = referee;
            (Asker::new(game), Random::new(seed + 100 * k(41, 0.0) as u64))
        };
        let mut walks: Vec<Walk<'_, L, ValueReferee<'_>>> = (descents.len() as u64..k(45, WALKS as f64) as u64)
            .map(|seed| {
                let (asker, random) = walk(seed, &referee);
                Walk::new(Repairer { referee: referee.clone(), asker, random, control, budget }, first.clone())
            })
            .collect();
        let mut polisher = {
            let (asker, random) = walk(WALKS, &referee);
            Walk::new(Repairer { referee: referee.clone(), asker, random, control, budget: budget / 8 }, first.clone())
        };
        for (at, descent) in descents.iter_mut().enumerate() {
            descent.start(goal, found.leader().map(|leader| leader.1).filter(|_| at % 2 == 0), first.measures.size);
        }
        let (mut idle, mut asker) = (0, Asker::new(game));
        let mut stop = StopReason::Budget;
        for stage in 0..STAGES {
            control.report(0.85 * stage as f64 / STAGES as f64, Some(found.best.tree.size().min(self.max_size)));
            if found.best.tree.size() == 0 || control.interruption().is_some() {
                break;
            }
            let (before, leader) = (found.standing(), found.leader());
            let size = leader.as_ref().map_or(first.measures.size, |leader| leader.0);
            let share = (budget / STAGES).min(
                k(46, 3000.0) as u64
                    * (5 + size as u64)
                    * descents.first().map_or(u64::from(u32::MAX), |d| d.play_work() as u64)
                    / 100,
            );
            let descend =
                |(at, descent): (usize, &mut Descent<'_>)| self.descend(descent, at, goal, leader.as_ref(), share);
            let repair = |walk: &mut Walk<'_, L, ValueReferee<'_>>| walk.run(self.learners[0], 100 + 40 * size, share);
            rayon::join(
                || descents.par_iter_mut().enumerate().for_each(descend),
                || walks.par_iter_mut().try_for_each(repair),
            )
            .1?;
            descents.iter_mut().for_each(|descent| found.collect(descent));
            if k(47, 1.0) > 0.0
                && stage % 5 == 4
                && let Some((_, record)) = found.drafts.smallest_within(goal.loss)
            {
                polisher.relearn(self.learners[k(48, 0.0) as usize], record.tree.clone())?;
            }
            for walk in walks.iter().chain([&polisher]) {
                referee.loss_of(&mut asker, &walk.best).into_iter().for_each(|loss| found.enter(&walk.best, loss));
            }
            self.confirm(&mut found);
            if k(99, 0.0) > 0.0 {
                eprintln!(
                    "{stage} best {} {} walks {:?} pol {}",
                    found.best.tree.size(),
                    descents.iter().map(Descent::describe).collect::<String>(),
                    walks.iter().map(|w| w.best.measures.size).collect::<Vec<_>>(),
                    polisher.best.measures.size
                );
            }
            if let (Some(walk), Some((size, record))) = (walks.first_mut(), found.drafts.smallest_within(goal.loss))
                && size < walk.best.measures.size
                && k(49, 1.0) > 0.0
            {
                walk.adopt(record.tree.clone());
            }
            idle = if found.standing() < before { 0 } else { idle + 1 };
            if idle >= patience.min(k(50, 100.0) as usize) {
                stop = StopReason::Converged;
                break;
            }
        }
        let spent = descents.iter().map(Descent::work).max().unwrap_or(0);
        self.fill_frontier(&mut descents, &mut found, (spent as f64 * k(51, 0.12)) as u64);
        self.confirm(&mut found);
        let stop =
            if found.best.tree.size() == 0 { StopReason::Optimal } else { control.interruption().unwrap_or(stop) };
        Ok((self.prove_frontier(found, budget / 2), stop))
    }

    /// What a tree may lose by the estimates, which leaves room for the width of its proved bounds.
    fn allowance(&self, exact: &Proved<L>) -> f64 {
        let loss = self.prover.optimum.loss_of(self.bound);
        let margin = (exact.value.high - exact.value.low).max(0.0);
        (loss - margin).clamp(loss / 2.0, f64::MAX.sqrt().max(loss / 2.0)).min(f64::MAX.sqrt())
    }

    /// One stage of one descent. It starts afresh when it is stuck, and joins the leader when far behind.
    fn descend(&self, descent: &mut Descent<'_>, at: usize, goal: Goal, leader: Option<&(usize, Sketch)>, work: u64) {
        let size = leader.map_or(0, |leader| leader.0);
        let hopeful = |descent: &Descent<'_>| {
            let near = descent.reached <= size + size / 8 + 1;
            let patience = if near { k(52, 30.0) } else { k(53, 10.0) } * (3 + size) as f64;
            ((descent.steps[0] - descent.steps[1]) as f64) < patience
        };
        if descent.reached > size
            && (at == 0 && k(54, 1.0) > 0.0
                || size > k(55, 50.0) as usize && descent.reached as f64 > size as f64 * k(56, 1.03))
        {
            descent.join(leader.map(|leader| leader.1.clone()));
        }
        let end = descent.work() + work;
        while descent.work() < end && descent.reached > 0 && self.control.interruption().is_none() {
            if !hopeful(descent) {
                let again = (descent.steps[0] + at) % 100 < k(57, 25.0) as usize;
                descent.start(goal, leader.map(|leader| leader.1.clone()).filter(|_| again), size);
            }
            descent.run(end.saturating_sub(descent.work()), hopeful);
        }
    }

    /// Has the evaluator prove the smallest trees that seem to meet the bound, until one does.
    fn confirm(&self, found: &mut Findings<L>) {
        let optimum = self.prover.optimum;
        while let Some((size, record)) = found.drafts.smallest_within(found.goal.loss)
            && (size, record.terms) < (found.best.tree.size(), found.best.tree.measures().terms)
        {
            match self.prover.prove(record.tree.clone()).0 {
                Some(proved) if proved.value.meets(self.bound, optimum.problem.direction) => found.best = proved,
                _ => {
                    if k(99, 0.0) > 0.0 {
                        eprintln!("proof failed at {size}");
                    }
                    found.drafts.0.remove(&size);
                    found.sketches.0.remove(&size);
                }
            }
        }
    }

    /// Spends about `work` of each descent on the best value at other sizes, below and above the answer.
    fn fill_frontier(&self, descents: &mut [Descent<'_>], found: &mut Findings<L>, work: u64) {
        let Some((chosen, _)) = found.leader() else { return };
        let largest = found.sketches.0.keys().next_back().copied().unwrap_or(0);
        let below: Vec<usize> =
            std::iter::successors(chosen.checked_sub(1), |&size| size.checked_sub(1 + size / 4)).collect();
        let above: Vec<usize> = std::iter::successors(Some(chosen + 1), |&size| Some(size + 1 + size / 5))
            .take_while(|&size| size < largest)
            .collect();
        let negligible = 1e-9 * self.prover.optimum.value().estimate().abs().min(f64::MAX);
        let sketches = &found.sketches;
        descents.par_iter_mut().zip([below, above]).for_each(|(descent, sizes)| {
            let mut known = sketches.clone();
            for &size in sizes.iter().take_while(|_| self.control.interruption().is_none()) {
                let near = known.0.range(size..).next().filter(|_| size < chosen).map(|(&size, record)| (size, record));
                let Some((_, record)) = near.or(known.best_within(size)) else { break };
                descent.start(Goal { loss: negligible, size }, Some(record.tree.clone()), size);
                descent.run(3 * work / (2 * sizes.len() as u64), |descent| descent.steps[0] < 30 * (3 + size));
                for (&size, record) in &descent.records.0 {
                    known.offer(size, record.terms, record.loss, 0.0, || record.tree.clone());
                }
            }
        });
        descents.iter_mut().for_each(|descent| found.collect(descent));
    }

    /// Proves a spread of the trees, the most telling first, for about `work`.
    fn prove_frontier(&self, found: Findings<L>, work: u64) -> Vec<Proved<L>> {
        let mut records = found.drafts.0;
        let mut proved = vec![found.best];
        records.remove(&proved[0].tree.size());
        let mut spent = 0;
        while proved.len() < MAX_POINTS {
            let answered = proved.iter().any(|known| known.tree.size() <= self.max_size);
            let within = records.range(..=self.max_size).next_back().map(|(&size, _)| size);
            let better = within
                .filter(|&size| proved[0].tree.size() > self.max_size && (!answered || proved.len() == 1 && size > 0));
            // The size that is furthest from all proved ones, in proportion.
            let apart = |size: usize, other: usize| size.abs_diff(other) as f64 / (4 + size.min(other)) as f64;
            let distance =
                |size: usize| proved.iter().map(|known| apart(size, known.tree.size())).fold(f64::MAX, f64::min);
            let furthest = records.keys().copied().max_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            let Some(record) = better.or(furthest.filter(|_| spent < work)).and_then(|size| records.remove(&size))
            else {
                break;
            };
            let (tree, work) = self.prover.prove(record.tree);
            proved.extend(tree);
            spent += work;
        }
        proved
    }
}
