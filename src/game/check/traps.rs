//! Finding where the adversary can keep a play forever, and so make it lose.
//!
//! With probability 1, the places that a play visits infinitely often form an end component: a
//! strongly connected set that chance cannot leave. The adversary can make any end component that
//! set with positive probability. So the controller wins exactly if none of them is losing.

use super::{Goal, Plays, Pruning};
use crate::game::{Convention, Objective};

/// The losing end components of some plays. For plays that are to end, those are all maximal ones.
pub(in crate::game) struct Traps<'a> {
    /// The steps that may still be part of one.
    pub(super) left: Pruning<'a>,
    /// Sets of places that are yet to be examined. No usable step leaves its set.
    pending: Vec<Vec<u32>>,
}

impl<'a> Traps<'a> {
    pub fn new(plays: &'a Plays<'a>) -> Self {
        Self::among(Pruning::new(plays))
    }

    /// Those that need only the steps that are `left`.
    pub fn among(mut left: Pruning<'a>) -> Self {
        left.discard_endings();
        Self { pending: vec![(0..left.plays.states.len() as u32).collect()], left }
    }

    /// How much a visit to `place` counts, and whether it is good. Of the places that recur, one
    /// that counts most decides the play.
    fn judge(&self, place: u32) -> (u32, bool) {
        let state = self.left.plays.states[place as usize] as usize;
        let Goal::Win(objective) = self.left.plays.goal else { return (0, false) };
        match objective {
            Objective::Safety(_) => (0, true),
            Objective::Reachability(_) => (0, false),
            Objective::Buchi(targets) => (targets[state].into(), targets[state]),
            Objective::CoBuchi(stay) => ((!stay[state]).into(), stay[state]),
            Objective::Parity(priorities, convention) => {
                let (priority, even) = (priorities[state], priorities[state] % 2 == 0);
                match convention {
                    Convention::MinEven => (u32::MAX - priority, even),
                    Convention::MinOdd => (u32::MAX - priority, !even),
                    Convention::MaxEven => (priority, even),
                    Convention::MaxOdd => (priority, !even),
                }
            }
        }
    }

    fn steps_from(&self, places: &[u32]) -> impl Iterator<Item = usize> {
        places.iter().flat_map(|&place| self.left.plays.steps(place as usize)).filter(|&step| self.left.usable[step])
    }
}

/// Yields the places of each losing end component, with one that decides the play first.
impl Iterator for Traps<'_> {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        while let Some(mut places) = self.pending.pop() {
            places.retain(|&place| self.left.steps_left[place as usize] > 0);
            if places.iter().all(|&place| self.judge(place).1) {
                continue;
            }
            let components = self.left.components(&places);
            if components.len() > 1 {
                let leaves = |&step: &usize| {
                    let own = self.left.numbers[self.left.sources[step] as usize];
                    self.left.plays.targets[step].iter().any(|&next| self.left.numbers[next as usize] != own)
                };
                self.left.discard_crossing(self.steps_from(&places).filter(leaves).map(|step| step as u32).collect());
                let lasts =
                    |component: &&[u32]| component.iter().any(|&place| self.left.steps_left[place as usize] > 0);
                self.pending.extend((0..components.len()).map(|at| &components[at]).filter(lasts).map(Vec::from));
                continue;
            }
            let decisive: usize = (0..places.len()).rev().max_by_key(|&at| self.judge(places[at]))?;
            let verdict = self.judge(places[decisive]);
            if !verdict.1 {
                places.swap(0, decisive);
                return Some(places);
            }
            let (good, rest): (Vec<u32>, Vec<u32>) = places.iter().partition(|&&place| self.judge(place) == verdict);
            self.left.discard(self.steps_from(&good).map(|step| step as u32).collect());
            self.pending.push(rest);
        }
        None
    }
}
