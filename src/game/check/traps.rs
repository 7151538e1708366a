//! Finding where the adversary can keep a play forever, and so make it lose.
//!
//! With probability 1, the places that a play visits infinitely often form an end component: a
//! strongly connected set that chance cannot leave. The adversary can make any end component that
//! set with positive probability. So the controller wins exactly if none of them is losing.

use super::Plays;
use crate::game::lists::Lists;
use crate::game::{Convention, Objective};

const UNSEEN: u32 = u32::MAX;

/// The losing end components of some plays.
pub(in crate::game) struct Traps<'a> {
    plays: &'a Plays<'a>,
    /// For each step, whether it may still be part of one.
    pub(super) usable: Vec<bool>,
    /// For each place, the number of its usable steps.
    steps_left: Vec<u32>,
    sources: Vec<u32>,
    arrivals: Lists,
    /// Sets of places that are yet to be examined. No usable step leaves its set.
    pending: Vec<Vec<u32>>,
    /// For each place, its number in the current depth-first search, and later its component.
    numbers: Vec<u32>,
}

impl<'a> Traps<'a> {
    pub fn new(plays: &'a Plays<'a>) -> Self {
        let places = plays.states.len();
        let mut traps: Self = Self {
            plays,
            usable: vec![true; plays.targets.len()],
            steps_left: (0..places).map(|place| plays.steps(place).len() as u32).collect(),
            sources: (0..places).flat_map(|place| plays.steps(place).map(move |_| place as u32)).collect(),
            arrivals: plays.targets.inverted(places),
            pending: vec![(0..places as u32).collect()],
            numbers: vec![UNSEEN; places],
        };
        for place in (0..places).filter(|&place| plays.steps(place).is_empty()) {
            traps.discard(traps.arrivals[place].to_vec());
        }
        traps
    }

    /// How much a visit to `place` counts, and whether it is good. Of the places that recur, one
    /// that counts most decides the play.
    fn judge(&self, place: u32) -> (u32, bool) {
        let state = self.plays.states[place as usize] as usize;
        match self.plays.objective {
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

    /// Discards steps, and with them all steps that may lead to a place that has none left.
    fn discard(&mut self, mut steps: Vec<u32>) {
        while let Some(step) = steps.pop() {
            if std::mem::take(&mut self.usable[step as usize]) {
                let place = self.sources[step as usize] as usize;
                self.steps_left[place] -= 1;
                if self.steps_left[place] == 0 {
                    steps.extend(&self.arrivals[place]);
                }
            }
        }
    }

    fn steps_from(&self, places: &[u32]) -> impl Iterator<Item = usize> {
        places.iter().flat_map(|&place| self.plays.steps(place as usize)).filter(|&step| self.usable[step])
    }

    /// The strongly connected components of `places`, by the path-based algorithm.
    fn components(&mut self, places: &[u32]) -> Vec<Vec<u32>> {
        let (plays, usable) = (self.plays, &self.usable);
        let neighbours = |place: u32| {
            plays
                .steps(place as usize)
                .filter(|&step| usable[step])
                .flat_map(|step| plays.targets[step].iter().copied())
        };
        // Open places are numbered by their position on `open`, and finished components after those.
        let first_component = places.len();
        places.iter().for_each(|&place| self.numbers[place as usize] = UNSEEN);
        let (mut open, mut borders): (Vec<u32>, Vec<u32>) = (Vec::new(), Vec::new());
        let mut components: Vec<Vec<u32>> = Vec::new();
        let mut path = Vec::new();
        let mut roots = places.iter().copied();
        loop {
            let next = match path.last_mut() {
                Some((_, rest)) => Iterator::next(rest),
                None => roots.next(),
            };
            match next.map(|place| (place, self.numbers[place as usize])) {
                Some((place, UNSEEN)) => {
                    self.numbers[place as usize] = open.len() as u32;
                    borders.push(open.len() as u32);
                    open.push(place);
                    path.push((place, neighbours(place)));
                }
                Some((_, number)) => while borders.pop_if(|border| *border > number).is_some() {},
                None => {
                    let Some((place, _)) = path.pop() else { return components };
                    if let Some(border) = borders.pop_if(|border| *border == self.numbers[place as usize]) {
                        let component = open.split_off(border as usize);
                        let number = (first_component + components.len()) as u32;
                        component.iter().for_each(|&member| self.numbers[member as usize] = number);
                        components.push(component);
                    }
                }
            }
        }
    }
}

/// Yields the places of each losing end component, with one that decides the play first.
impl Iterator for Traps<'_> {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        while let Some(mut places) = self.pending.pop() {
            places.retain(|&place| self.steps_left[place as usize] > 0);
            if places.iter().all(|&place| self.judge(place).1) {
                continue;
            }
            let components = self.components(&places);
            if components.len() > 1 {
                let leaves = |&step: &usize| {
                    let own = self.numbers[self.sources[step] as usize];
                    self.plays.targets[step].iter().any(|&next| self.numbers[next as usize] != own)
                };
                self.discard(self.steps_from(&places).filter(leaves).map(|step| step as u32).collect());
                self.pending.extend(components);
                continue;
            }
            let decisive: usize = (0..places.len()).rev().max_by_key(|&at| self.judge(places[at]))?;
            let verdict = self.judge(places[decisive]);
            if !verdict.1 {
                places.swap(0, decisive);
                return Some(places);
            }
            let (good, rest): (Vec<u32>, Vec<u32>) = places.iter().partition(|&&place| self.judge(place) == verdict);
            self.discard(self.steps_from(&good).map(|step| step as u32).collect());
            self.pending.push(rest);
        }
        None
    }
}
