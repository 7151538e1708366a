//! Puts a node's candidates together: the tests on its columns, and then the proposed ones.

use super::{Candidates, Comparisons, Foresee, Predicates, Splitter, oblique, subsets};
use crate::data::Rows;

/// Which candidates a node gets, and the leaf model that can be asked about their sides.
#[derive(Clone, Copy)]
pub(crate) struct Offer<'a> {
    pub predicates: Predicates,
    pub comparisons: Comparisons,
    pub leaves: &'a dyn Foresee,
}

impl<'a> Offer<'a> {
    /// `rows` must have a histogram.
    pub fn candidates(self, splitter: &'a Splitter, rows: Rows<'a>) -> Candidates<'a> {
        let mut all = Candidates::of_columns(splitter, rows, self.comparisons, self.leaves);
        let has_subsets = |&variable: &usize| {
            !rows.schema().variables()[variable].is_numeric()
                && !self.comparisons.only_equalities(rows.schema(), variable)
        };
        let mut proposed = Vec::new();
        for family in all.families() {
            if let Some(variable) = family.variable().filter(has_subsets) {
                proposed.extend(subsets::propose(&rows, variable, family.bins()));
            }
        }
        if self.predicates > Predicates::Axis {
            proposed.extend(oblique::propose(&all, self.predicates));
        }
        proposed.into_iter().for_each(|predicate| all.add(predicate));
        all
    }
}
