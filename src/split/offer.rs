//! Puts a node's candidates together: the tests on its columns, and then the proposed ones.

use super::{Candidates, Comparisons, Foresee, Predicates, Splitter, Test, oblique, subsets};
use crate::data::{RowId, Rows};

/// Which candidates a node gets, and the leaf model that can be asked about their sides.
#[derive(Clone, Copy)]
pub(crate) struct Offer<'a> {
    pub predicates: Predicates,
    pub comparisons: Comparisons,
    pub leaves: &'a dyn Foresee,
}

impl<'a> Offer<'a> {
    /// The same without sums.
    pub fn plain(self) -> Self {
        Self { predicates: Predicates::Axis, ..self }
    }

    /// A test on a sum that has the two `sides` of some rows apart.
    pub fn separator(self, rows: &Rows<'_>, sides: [&[RowId]; 2]) -> Option<Test> {
        oblique::separator(rows, sides, self.predicates).map(Test::of)
    }

    /// A test on the sum of `test`, or on one like it, that suits these rows.
    pub fn adapted(self, rows: &Rows<'_>, test: &Test) -> Option<Test> {
        oblique::adapted(rows, test.sum()?).map(Test::of)
    }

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
        if self.predicates > Predicates::Axis && all.count() > 0 {
            proposed.extend(oblique::propose(&all, self.predicates));
        }
        proposed.into_iter().for_each(|predicate| all.add(predicate));
        all
    }
}
