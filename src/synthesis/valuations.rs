//! Numbering the valuations of the latches.

use crate::data::RowIndex;
use crate::game::{GameError, StateLimit};
use crate::read::model::Specification;
use crate::read::model::signals::valuations;

/// Distinct valuations of some latches, each packed into words, in order of their arrival.
#[derive(Debug)]
pub(super) struct Valuations {
    pub words: usize,
    packed: Vec<u64>,
    count: usize,
    index: RowIndex,
}

impl Valuations {
    /// The valuations that the latches with these variables may start with.
    pub fn initial(specification: &Specification, latches: &[usize], limit: StateLimit) -> Result<Self, GameError> {
        let mut initial =
            Self { words: latches.len().div_ceil(64), packed: Vec::new(), count: 0, index: RowIndex::default() };
        let resets = latches.iter().map(|&variable| specification.latch(variable).reset);
        let count = valuations(resets.clone().filter(Option::is_none).count());
        limit.admit_states(count, latches.len())?;
        for mut free in 0..count {
            let mut state: Vec<u64> = vec![0; initial.words];
            for (latch, reset) in resets.clone().enumerate() {
                state[latch / 64] |= u64::from(reset.unwrap_or(free & 1 == 1)) << (latch % 64);
                free >>= usize::from(reset.is_none());
            }
            initial.insert(&state);
        }
        Ok(initial)
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn get(&self, number: usize) -> &[u64] {
        &self.packed[number * self.words..][..self.words]
    }

    pub fn find(&self, state: &[u64]) -> Option<usize> {
        self.index.find(state, |number| self.get(number) == state).ok()
    }

    /// The number of a valuation, which is the next one if the valuation is new.
    pub fn insert(&mut self, state: &[u64]) -> usize {
        self.index.find(state, |number| self.get(number) == state).unwrap_or_else(|digest| {
            self.packed.extend(state);
            self.index.insert(digest, self.count);
            self.count += 1;
            self.count - 1
        })
    }
}
