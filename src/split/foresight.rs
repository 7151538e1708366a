//! Asks the leaf model whether it would finish a side, and remembers its answers for one node.

use std::panic::AssertUnwindSafe;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{Splitter, Test};
use crate::data::{RowId, Rows};
use crate::leaf::{LeafModel, Outlook};
use crate::work;

/// A node keeps this many obstacles, the latest.
const MAX_OBSTACLES: usize = 128;

/// One of the two sides of a split.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The rows that pass the test. They come first in a pair of sides.
    Passing,
    /// The others.
    Failing,
}

impl Side {
    /// The opposite side.
    #[must_use]
    pub fn other(self) -> Self {
        if self == Self::Passing { Self::Failing } else { Self::Passing }
    }
}

/// The part of a [`LeafModel`] that does not depend on the type of its leaves.
pub(crate) trait Foresee: Sync {
    fn outlook(&self, rows: &Rows<'_>) -> Outlook;
    fn most_answers(&self) -> Option<usize>;
}

impl<M: LeafModel> Foresee for M {
    fn outlook(&self, rows: &Rows<'_>) -> Outlook {
        self.foresee(rows)
    }

    fn most_answers(&self) -> Option<usize> {
        self.max_answers()
    }
}

pub(super) struct Foresight<'a> {
    // Only asked, and never changed from here.
    model: AssertUnwindSafe<&'a dyn Foresee>,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    /// By the candidate's position.
    finished: FxHashMap<(usize, Side), bool>,
    obstacles: Vec<Vec<RowId>>,
    bare_refusals: usize,
}

impl<'a> Foresight<'a> {
    pub fn new(model: &'a dyn Foresee) -> Self {
        Self { model: AssertUnwindSafe(model), known: Mutex::default() }
    }

    /// The lock is never held while the model runs, since that may use the thread pool.
    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The most groups that a finished side can have.
    pub fn max_groups(&self, rows: &Rows<'_>) -> usize {
        self.model.most_answers().filter(|_| !rows.determinize()).map_or(usize::MAX, |most| most.max(1))
    }

    /// How often the model has had no leaf and named no obstacle.
    pub fn bare_refusals(&self) -> usize {
        self.known().bare_refusals
    }

    /// Whether the model has a leaf for one side of `test`, which is the candidate at `position`.
    pub fn has_leaf(&self, splitter: &Splitter, rows: &Rows<'_>, (position, test): (usize, &Test), side: Side) -> bool {
        if let Some(&finished) = self.known().finished.get(&(position, side)) {
            return finished;
        }
        let finished = !self.is_obstructed(splitter, rows, test, side) && self.ask(splitter, rows, test, side);
        self.known().finished.insert((position, side), finished);
        finished
    }

    /// Whether the side keeps all rows of an obstacle that is already known.
    pub fn is_obstructed(&self, splitter: &Splitter, rows: &Rows<'_>, test: &Test, side: Side) -> bool {
        let mut looked_at: usize = 0;
        let mut is_kept = |&row: &RowId| {
            looked_at += 1;
            splitter.holds(rows, test, row) == (side == Side::Passing)
        };
        let obstructed = self.known().obstacles.iter().rev().any(|obstacle| obstacle.iter().all(&mut is_kept));
        rows.charge(work::check_obstacles(looked_at));
        obstructed
    }

    fn ask(&self, splitter: &Splitter, rows: &Rows<'_>, test: &Test, side: Side) -> bool {
        let Some(sides) = splitter.divide(rows, test) else { return false };
        let row_set = &sides[side as usize];
        match self.model.outlook(&splitter.rows(row_set, rows.meter)) {
            Outlook::Leaf(_) => return true,
            Outlook::Obstacle(obstacle)
                if !obstacle.is_empty() && obstacle.iter().all(|row| row_set.ids.binary_search(row).is_ok()) =>
            {
                let obstacles = &mut self.known().obstacles;
                if obstacles.len() == MAX_OBSTACLES {
                    obstacles.remove(0);
                }
                obstacles.push(obstacle);
            }
            _ => self.known().bare_refusals += 1,
        }
        false
    }
}
