//! Puts a node's candidates together: the tests on its columns, and then the proposed ones.

use super::{Candidates, Predicates, Splitter, oblique, subsets};
use crate::data::Rows;

/// `rows` must have a histogram. `predicates` may be narrower than the splitter's.
pub(crate) fn candidates<'a>(splitter: &'a Splitter, rows: Rows<'a>, predicates: Predicates) -> Candidates<'a> {
    let mut all = Candidates::of_columns(splitter, rows);
    let mut proposed = Vec::new();
    for family in all.families() {
        if let Some(variable) = family.variable().filter(|&at| !rows.schema().variables()[at].is_numeric()) {
            proposed.extend(subsets::propose(&rows, variable, family.bins()));
        }
    }
    if predicates > Predicates::Axis {
        proposed.extend(oblique::propose(&all, predicates));
    }
    proposed.into_iter().for_each(|predicate| all.add(predicate));
    all
}
