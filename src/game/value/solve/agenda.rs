//! The order in which an iteration visits the states of a subgame.
//!
//! Values settle near the exits first, and sweeping the far states before that is wasted. So sweeps cover a
//! window that moves on as its first states settle. It is pushed on if they do not, and is twice as wide in
//! the next pass.

use std::ops::Range;

use super::subgame::Subgame;

/// The first window's width, in mean distances between a state and its parents.
const WIDTH: usize = 128;
/// The most sweeps for each width by which a window moves.
const STAY: usize = 256;

pub(super) struct Agenda {
    /// For each state, whether a successor has changed since its last visit.
    pub stale: Vec<bool>,
    start: usize,
    width: usize,
    /// The sweeps of this pass.
    sweeps: usize,
}

impl Agenda {
    /// All states are stale.
    pub fn new(subgame: &Subgame) -> Self {
        Self { stale: vec![true; subgame.states()], start: 0, width: WIDTH * subgame.stride, sweeps: 0 }
    }

    /// The states of the next sweep, unless none at all is stale.
    pub fn window(&mut self) -> Option<Range<usize>> {
        let states = self.stale.len();
        let first_stale = |from: usize| (from..states).find(|&state| self.stale[state]);
        if 4 * self.width > states {
            return first_stale(0).map(|start| start..states);
        }
        let pushed = self.sweeps.saturating_sub(STAY) * self.width / STAY;
        self.sweeps += 1;
        match first_stale(self.start.saturating_sub(self.width / 8).max(pushed)) {
            Some(start) => self.start = start,
            None => (self.start, self.width, self.sweeps) = (first_stale(0)?, 2 * self.width, 0),
        }
        Some(self.start..states.min(self.start + self.width))
    }
}
