//! Solving a safety specification on the fly.
//!
//! Every state is presumed to win. For each move of the environment the search picks one answer
//! that is not known to lose, and goes on only from there. A state without one loses. It is
//! widened to a cube of states that lose for the same reason, and whoever relied on it picks again.
//! When nothing is left to look at, the picks are a closed set without errors, so they win.

use std::collections::VecDeque;
use std::ops::Range;

use super::cubes::Cubes;
use super::simulator::{Simulator, bit};
use super::valuations::Valuations;
use crate::game::{GameError, StateLimit};
use crate::read::model::Specification;
use crate::read::model::signals::{first_lanes, ones, valuations};

/// The state limit allows this many operations of the simulator for each state.
const WORK_PER_STATE: usize = 2_000;
/// Widening cubes may always take this much work, and beyond it a share of all work.
const FREE_WIDENING: usize = 500_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    /// Its answers are yet to be picked, or one of them has lost.
    Open,
    /// It wins if the states that it picked do.
    Picked,
    Won,
    Lost,
}

pub(super) struct Search<'a> {
    pub simulator: Simulator<'a>,
    pub states: Valuations,
    /// The first this many states are initial.
    pub initial: usize,
    pub status: Vec<Status>,
    picks: Vec<Vec<u32>>,
    picked_by: Vec<Vec<u32>>,
    losing: Cubes,
    widening_work: usize,
    limit: StateLimit,
    next_states: Vec<u64>,
}

impl<'a> Search<'a> {
    pub fn new(specification: &'a Specification, limit: StateLimit) -> Result<Self, GameError> {
        let simulator = Simulator::new(specification);
        let states = Valuations::initial(specification, &simulator.latches, limit)?;
        let initial = states.len();
        let search = Self {
            simulator,
            states,
            initial,
            status: vec![Status::Open; initial],
            picks: vec![Vec::new(); initial],
            picked_by: vec![Vec::new(); initial],
            losing: Cubes::new(),
            widening_work: 0,
            limit,
            next_states: Vec::new(),
        };
        let blocks = valuations(search.simulator.ours.len() + search.simulator.theirs.len()) / 64;
        search.admit(blocks.saturating_mul(search.simulator.cost()))?;
        Ok(search)
    }

    fn admit(&self, work: usize) -> Result<(), GameError> {
        let simulator = &self.simulator;
        let states = self.states.len().saturating_mul(valuations(simulator.theirs.len()));
        self.limit.admit_states(states, simulator.latches.len() + simulator.theirs.len())?;
        self.limit.admit("values of latches that lose", self.losing.size(), 10)?;
        self.limit.admit("gates to simulate", work, WORK_PER_STATE)
    }

    /// The number of a state, which is open if it is new.
    pub fn intern(&mut self, state: &[u64]) -> usize {
        let number = self.states.insert(state);
        if number == self.status.len() {
            self.status.push(Status::Open);
            self.picks.push(Vec::new());
            self.picked_by.push(Vec::new());
        }
        number
    }

    /// Decides `roots`. Returns false if `give_up` ends the search first.
    pub fn solve(&mut self, roots: &[usize], give_up: impl Fn(&Self) -> bool) -> Result<bool, GameError> {
        loop {
            // Starting afresh now and then drops the states that only lost states had picked.
            let needed = self.needed(roots);
            let mut open: VecDeque<usize> =
                needed.iter().copied().filter(|&at| self.status[at] == Status::Open).collect();
            if open.is_empty() {
                needed.into_iter().for_each(|state| self.status[state] = Status::Won);
                return Ok(true);
            }
            for _ in 0..needed.len() / 2 + 100 {
                let Some(state) = open.pop_front() else { break };
                if give_up(self) {
                    return Ok(false);
                }
                if self.status[state] == Status::Open {
                    self.visit(state, &mut open);
                    self.admit(self.simulator.work)?;
                }
            }
        }
    }

    /// The undecided states that the picks lead to from `roots`, breadth first.
    fn needed(&mut self, roots: &[usize]) -> Vec<usize> {
        let mut seen: Vec<bool> =
            self.status.iter().map(|status| matches!(status, Status::Won | Status::Lost)).collect();
        let mut is_new = |&state: &usize| !std::mem::replace(&mut seen[state], true);
        let mut needed: Vec<usize> = roots.iter().copied().filter(&mut is_new).collect();
        let mut done: usize = 0;
        while let Some(&state) = needed.get(done) {
            done += 1;
            if self.status[state] == Status::Picked {
                needed.extend(self.picks[state].iter().map(|&next| next as usize).filter(&mut is_new));
            }
        }
        self.simulator.work += self.status.len() / 8;
        needed
    }

    fn visit(&mut self, state: usize, open: &mut VecDeque<usize>) {
        match self.pick(state) {
            Ok(picks) => {
                for &next in picks.iter().filter(|next| self.picks[state].binary_search(next).is_err()) {
                    self.picked_by[next as usize].push(state as u32);
                }
                open.extend(picks.iter().map(|&next| next as usize).filter(|&next| self.status[next] == Status::Open));
                (self.status[state], self.picks[state]) = (Status::Picked, picks);
            }
            Err(input) => {
                self.learn_cube(state, input);
                (self.status[state], self.picks[state]) = (Status::Lost, Vec::new());
                for before in std::mem::take(&mut self.picked_by[state]).into_iter().map(|before| before as usize) {
                    if self.picks[before].binary_search(&(state as u32)).is_ok() {
                        self.status[before] = Status::Open;
                        open.push_front(before);
                    }
                }
            }
        }
    }

    /// The successors picked for `state`, or a move of the environment that has no answer.
    fn pick(&mut self, state: usize) -> Result<Vec<u32>, usize> {
        let words = self.states.words;
        let mut picks: Vec<u32> = Vec::new();
        let mut fresh: Vec<u64> = Vec::new();
        let mut simulated: Option<(usize, u64)> = None;
        self.simulator.load(self.states.get(state));
        for input in 0..valuations(self.simulator.theirs.len()) {
            // A state that is known already is the better answer, since it keeps the search small.
            let (mut known, mut answered): (Option<usize>, bool) = (None, false);
            let (blocks, lanes) = self.answers_to(input);
            for block in blocks {
                let viable = match simulated {
                    Some((last, viable)) if last == block => viable,
                    _ => simulated.insert((block, self.simulate(block))).1,
                };
                self.simulator.work += 8 * (viable & lanes).count_ones() as usize;
                let mut successors = ones(viable & lanes).map(|lane| &self.next_states[lane * words..][..words]);
                if let Some(first) = successors.clone().next().filter(|_| !answered) {
                    answered = true;
                    first.clone_into(&mut fresh);
                }
                known = successors.find_map(|next| self.states.find(next));
                if known.is_some() {
                    break;
                }
            }
            if !answered {
                return Err(input);
            }
            let next = known.unwrap_or_else(|| self.intern(&fresh)) as u32;
            if picks.last() != Some(&next) {
                picks.push(next);
            }
        }
        picks.sort_unstable();
        picks.dedup();
        picks.shrink_to_fit();
        Ok(picks)
    }

    /// The blocks, and the lanes in each, that hold the answers to one move of the environment.
    fn answers_to(&self, input: usize) -> (Range<usize>, u64) {
        let ours = self.simulator.ours.len();
        let first = input << ours;
        (first / 64..((input + 1) << ours).div_ceil(64), first_lanes(ours) << (first % 64))
    }

    /// Simulates a block from the loaded state. Returns the lanes that are not known to lose, and
    /// leaves their next states.
    fn simulate(&mut self, block: usize) -> u64 {
        let lanes = first_lanes(self.simulator.ours.len() + self.simulator.theirs.len());
        let safe = lanes & !self.simulator.run(block);
        let viable = self.losing.escaping(&mut self.simulator, safe);
        if viable != 0 {
            self.simulator.next_states(&mut self.next_states);
        }
        viable
    }

    /// Calls `found` with each valuation of the inputs that is not known to lose from `state`, in
    /// ascending order, and the next state that it gives.
    pub fn for_each_move(&mut self, state: usize, mut found: impl FnMut(&mut Self, usize, &[u64])) {
        let words = self.states.words;
        self.simulator.load(self.states.get(state));
        for block in 0..valuations(self.simulator.ours.len() + self.simulator.theirs.len()).div_ceil(64) {
            let viable = self.simulate(block);
            let next_states = std::mem::take(&mut self.next_states);
            ones(viable).for_each(|lane| found(self, 64 * block + lane, &next_states[lane * words..][..words]));
            self.simulator.work += 8 * viable.count_ones() as usize;
            self.next_states = next_states;
        }
    }

    /// Records that the loaded `state` loses to `input`, without the latches that make no difference.
    fn learn_cube(&mut self, state: usize, input: usize) {
        let values = self.states.get(state).to_vec();
        let (blocks, lanes) = self.answers_to(input);
        let before = self.simulator.work;
        let affordable = self.widening_work <= FREE_WIDENING + before / 4 * 3;
        let mut cube: Vec<usize> = Vec::new();
        // Whole ranges are tried at once, since few latches matter as a rule.
        let mut ranges: Vec<Range<usize>> = Vec::new();
        ranges.push(0..self.simulator.latches.len());
        while let Some(range) = ranges.pop() {
            range.clone().for_each(|latch| self.simulator.set_latch(latch, None));
            let mut still_loses = |block: usize| {
                let safe = lanes & !self.simulator.run(block);
                self.losing.escaping(&mut self.simulator, safe) == 0
            };
            if affordable && blocks.clone().all(&mut still_loses) {
                continue;
            }
            range.clone().for_each(|latch| self.simulator.set_latch(latch, Some(bit(&values, latch))));
            if affordable && range.len() > 1 {
                let middle = range.start + range.len() / 2;
                ranges.extend([middle..range.end, range.start..middle]);
            } else {
                cube.extend(range);
            }
        }
        self.widening_work += self.simulator.work - before;
        self.losing.insert(cube.into_iter().map(|latch| (latch, bit(&values, latch))));
    }
}
