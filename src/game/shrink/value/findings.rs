//! The trees that the walks of one search have found, together.

use super::descent::{Descent, Goal};
use super::proof::Proved;
use super::records::Records;
use super::sketch::Sketch;
use crate::game::shrink::draft::Draft;
use crate::tree::Leaf;

/// What a search has found so far.
pub(super) struct Findings<L> {
    pub goal: Goal,
    /// By their estimates, and the same trees for the descents as far as they can take them.
    pub drafts: Records<Draft<L>>,
    pub sketches: Records<Sketch>,
    /// The smallest tree that is proved to meet the bound.
    pub best: Proved<L>,
}

impl<L: Leaf + Clone> Findings<L> {
    /// Starts from the exact tree, and its `draft`.
    pub fn new(goal: Goal, exact: Proved<L>, draft: &Draft<L>) -> Self {
        let mut found = Self { goal, drafts: Records::default(), sketches: Records::default(), best: exact };
        found.enter(draft, 0.0);
        found
    }

    pub fn enter(&mut self, draft: &Draft<L>, loss: f64) {
        let (size, terms) = (draft.measures.size, draft.measures.terms);
        self.drafts.offer(size, terms, loss, self.goal.loss, || draft.clone());
        if let Some(sketch) = Sketch::of_draft(draft) {
            self.sketches.offer(size, terms, loss, self.goal.loss, || sketch);
        }
    }

    /// Takes over the records of a descent.
    pub fn collect(&mut self, descent: &mut Descent<'_>) {
        let variables = self.best.tree.ranges().len();
        for (size, record) in std::mem::take(&mut descent.records).0 {
            if let Some(draft) = record.tree.to_draft(variables) {
                self.drafts.offer(size, record.terms, record.loss, self.goal.loss, || draft);
                self.sketches.offer(size, record.terms, record.loss, self.goal.loss, || record.tree);
            }
        }
    }

    /// The tree to go on from.
    pub fn leader(&self) -> Option<(usize, Sketch)> {
        let meeting = self.sketches.smallest_within(self.goal.loss);
        let found = meeting.filter(|&(size, _)| size <= self.goal.size).or(self.sketches.best_within(self.goal.size));
        found.or(meeting).map(|(size, record)| (size, record.tree.clone()))
    }

    /// How good the answer is so far. Less is better.
    pub fn standing(&self) -> (usize, f64) {
        match self.drafts.best_within(self.goal.size) {
            _ if self.best.tree.size() <= self.goal.size => (self.best.tree.size(), 0.0),
            Some((_, record)) => (self.goal.size + 1, record.loss),
            None => (self.drafts.0.keys().next().copied().unwrap_or(usize::MAX), f64::INFINITY),
        }
    }
}
