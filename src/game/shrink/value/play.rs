//! Playing a tree in the condensed game, to estimate what it loses and where.

use super::chain::Chain;
use super::process::Process;
use crate::game::value::evaluate;
use crate::run::Control;
use crate::work;

/// In place of a move, where one is drawn.
pub(super) const DRAW: u32 = u32::MAX;
/// The precision of the visits: enough to steer by, and enough to claim that a bound is met.
pub(super) const ROUGH: f64 = 2e-3;
pub(super) const FINE: f64 = 1e-8;

/// A choice that plays come to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub node: u32,
    /// A move of the process, or [`DRAW`].
    pub played: u32,
    /// Whether the tree's own answer was not allowed, so that an optimal move was played instead.
    pub fault: bool,
    pub visits: f64,
    /// The share that this choice has in what is lost by circling. It may be infinite.
    pub circling: f64,
}

/// How a tree fares.
#[derive(Clone, Debug, Default)]
pub(super) struct Play {
    /// In the order in which they are reached.
    pub visits: Vec<Visit>,
    pub loss: f64,
    /// The answers that are not allowed, and the cycles that make a reward infinite.
    pub faults: usize,
}

/// Plays one tree after another.
#[derive(Clone)]
pub(super) struct Table<'a> {
    process: &'a Process<'a>,
    control: &'a Control,
    /// For each node, its place in the present chain.
    places: Vec<u32>,
    reached: Vec<u32>,
    chain: Chain,
    edges: Vec<(u32, f64)>,
}

const UNREACHED: u32 = u32::MAX;

impl<'a> Table<'a> {
    pub fn new(process: &'a Process<'a>, control: &'a Control) -> Self {
        let places = vec![UNREACHED; process.states.len()];
        Self { process, control, places, reached: Vec::new(), chain: Chain::default(), edges: Vec::new() }
    }

    /// Follows the moves that `pick` gives for each choice, each with whether it replaces a fault.
    /// Returns the play and the work.
    pub fn play(&mut self, precision: f64, mut pick: impl FnMut(usize) -> (u32, bool)) -> (Play, usize) {
        let process = self.process;
        self.reached.drain(..).for_each(|node| self.places[node as usize] = UNREACHED);
        self.chain.clear();
        for &node in &process.starts {
            self.place_of(node);
        }
        let mut play = Play::default();
        // For each place, its position among the visits if it is a choice.
        let mut positions: Vec<u32> = Vec::new();
        while let Some(&node) = self.reached.get(positions.len()) {
            let mut moves = process.moves_of(node as usize);
            positions.push(play.visits.len() as u32);
            if (node as usize) < process.choices {
                let (played, fault) = pick(node as usize);
                play.visits.push(Visit { node, played, fault, visits: 0.0, circling: 0.0 });
                moves = if played == DRAW { moves } else { played as usize..played as usize + 1 };
            }
            self.add_place(moves);
        }
        let mut work = work::lay_out_chain(self.reached.len(), self.chain.edge_count());
        let (start, proved) =
            if process.contested { self.let_adversary_reply(&play, &positions, &mut work) } else { (Some(0), None) };
        let Some(start) = start.filter(|_| !self.reached.is_empty()) else {
            return (self.without_visits(play, proved), work);
        };
        work += work::sweep_chain(self.chain.solve(start, precision));
        let is_choice = |place: &u32| (self.reached[*place as usize] as usize) < process.choices;
        for place in (0..self.reached.len() as u32).filter(is_choice).map(|place| place as usize) {
            play.visits[positions[place] as usize].visits = self.chain.visits[place];
        }
        for (places, chance) in &self.chain.traps {
            let lost = process.circling_loss(self.reached[places[0] as usize] as usize);
            let members = places.iter().copied().filter(is_choice).map(|place| positions[place as usize] as usize);
            let waits =
                |&at: &usize| process.moves.get(play.visits[at].played as usize).is_none_or(|own| !own.progress);
            let culprits: Vec<usize> = members.filter(waits).collect();
            let lost = if lost.is_finite() { lost * chance } else { lost };
            culprits.iter().for_each(|&at| play.visits[at].circling = lost / culprits.len() as f64);
            if lost.is_finite() { play.loss += lost } else { play.faults += 1 }
        }
        play.loss +=
            play.visits.iter().filter(|visit| !visit.fault).map(|visit| visit.visits * self.regret(visit)).sum::<f64>();
        (self.without_visits(play, proved), work)
    }

    /// Finishes a play. A fault is charged the worst move, so that making one never pays.
    fn without_visits(&self, mut play: Play, proved: Option<f64>) -> Play {
        match proved {
            Some(f64::INFINITY) => play.faults = play.faults.max(1),
            Some(loss) => play.loss = loss,
            None => {}
        }
        for visit in play.visits.iter().filter(|visit| visit.fault) {
            let regrets = self.process.moves_of(visit.node as usize).map(|at| self.process.moves[at].regret);
            play.loss += visit.visits * regrets.filter(|regret| regret.is_finite()).fold(0.0, f64::max);
            play.faults += 1;
        }
        play
    }

    pub fn regret(&self, visit: &Visit) -> f64 {
        match visit.played {
            DRAW => self.process.draw_regrets[visit.node as usize],
            played => self.process.moves[played as usize].regret,
        }
    }

    #[inline]
    fn place_of(&mut self, node: u32) -> u32 {
        if self.places[node as usize] == UNREACHED {
            self.places[node as usize] = self.reached.len() as u32;
            self.reached.push(node);
        }
        self.places[node as usize]
    }

    /// Adds a place in which one of `moves` is drawn.
    #[inline]
    fn add_place(&mut self, moves: std::ops::Range<usize>) {
        let (process, share) = (self.process, 1.0 / moves.len() as f64);
        self.edges.clear();
        for &(next, p) in moves.clone().flat_map(|at| process.edges(at)) {
            let place = self.place_of(next);
            self.edges.push((place, p * share));
        }
        self.chain.push(&self.edges, moves.into_iter().any(|at| process.moves[at].leaks));
    }

    /// Has the evaluator find the adversary's best reply, and lays out the chain anew with it.
    /// Returns the place where the adversary lets plays start, and what the tree then loses.
    fn let_adversary_reply(
        &mut self,
        play: &Play,
        positions: &[u32],
        work: &mut usize,
    ) -> (Option<usize>, Option<f64>) {
        let process = self.process;
        let played = |places: &[u32], node: usize| {
            let position = positions.get(places[node] as usize)?;
            process.moves.get(play.visits[*position as usize].played as usize)
        };
        let mut answer = |state: usize| Some(played(&self.places, process.node_of(state)?)?.of_game as usize);
        let Ok(outcome) = evaluate::play(&process.optimum.problem, &mut answer, self.control) else {
            return (None, Some(f64::INFINITY));
        };
        *work += outcome.work as usize;
        let mut replies: Vec<u32> = (0..self.reached.len()).map(|_| 0).collect();
        for &(state, reply) in &outcome.replies {
            let place = process.node_of(state).and_then(|node| replies.get_mut(self.places[node] as usize));
            place.into_iter().for_each(|slot| *slot = (reply - process.game().move_range(state).start) as u32);
        }
        self.chain.clear();
        for place in 0..self.reached.len() {
            let node = self.reached[place] as usize;
            let all = process.moves_of(node);
            let only = match node < process.choices {
                true => {
                    Some(play.visits[positions[place] as usize].played).filter(|&at| at != DRAW).map(|at| at as usize)
                }
                false => Some(all.start + replies[place] as usize),
            };
            self.add_place(only.map_or(all, |at| at..at + 1));
        }
        let start = process.node_of(outcome.start).map(|node| self.places[node] as usize);
        (start, Some(process.optimum.loss_of(outcome.value.estimate())))
    }
}

impl Process<'_> {
    /// What is played at a choice whose tree answers `class`, and whether that replaces a fault.
    #[inline]
    pub fn interpret(&self, node: usize, class: usize) -> (u32, bool) {
        match self.move_with(node, class) {
            Some(at) if self.moves[at].regret.is_finite() => (at as u32, false),
            None if self.draw_regrets[node].is_finite() => (DRAW, false),
            _ => (self.preferred(node, |action| action as u64), true),
        }
    }

    /// Of the optimal moves of a choice, the one whose action has the lowest rank.
    pub fn preferred(&self, node: usize, rank: impl Fn(usize) -> u64) -> u32 {
        let order = |&at: &usize| (!self.moves[at].progress, rank(self.moves[at].action as usize));
        self.moves_of(node).min_by_key(order).unwrap_or_default() as u32
    }
}
