//! The best tree of each size that a search has met.

use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub(super) struct Record<T> {
    pub tree: T,
    pub terms: usize,
    /// An estimate, until the evaluator has played the tree.
    pub loss: f64,
}

/// Trees by size, each of which loses less than all smaller ones.
#[derive(Clone, Debug)]
pub(super) struct Records<T>(pub BTreeMap<usize, Record<T>>);

impl<T> Default for Records<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> Records<T> {
    /// Enters a tree if it is better than what is known. Of two of one size that lose at most `enough`,
    /// that is the one with fewer terms.
    pub fn offer(&mut self, size: usize, terms: usize, loss: f64, enough: f64, tree: impl FnOnce() -> T) {
        let mut known = self.0.range(..=size).rev().peekable();
        let same = known.next_if(|&(&other, _)| other == size).map(|(_, record)| record);
        let rank = |terms: usize, loss: f64| (if loss <= enough { terms } else { usize::MAX }, loss);
        if same.is_some_and(|same| rank(same.terms, same.loss) <= rank(terms, loss))
            || known.next().is_some_and(|(_, smaller)| smaller.loss <= loss)
        {
            return;
        }
        self.0.insert(size, Record { tree: tree(), terms, loss });
        while let Some((&larger, _)) = self.0.range(size + 1..).next().filter(|(_, record)| record.loss >= loss) {
            self.0.remove(&larger);
        }
    }

    /// The smallest tree that loses at most `loss`.
    pub fn smallest_within(&self, loss: f64) -> Option<(usize, &Record<T>)> {
        self.0.iter().find(|(_, record)| record.loss <= loss).map(|(&size, record)| (size, record))
    }

    /// The tree that loses least within `size`.
    pub fn best_within(&self, size: usize) -> Option<(usize, &Record<T>)> {
        self.0.range(..=size).next_back().map(|(&size, record)| (size, record))
    }
}
