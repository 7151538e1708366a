//! The three divisors of the authors' LC-auc, for [`divided_by`](super::SplitCriterion::divided_by).
//!
//! Each is at least 1, and marks down a kind of split that scores well by AUC and gets nowhere.

use super::Candidate;

/// One more than the number of tests on the path that read the candidate's variable. Action
/// variables are exempt. Of the variables of a sum, the one that was read most often counts.
pub fn repeats(candidate: &Candidate<'_>) -> f64 {
    let (rows, predicate) = (candidate.rows(), candidate.predicate());
    let of_state = predicate.variables().filter(|&variable| !rows.schema().is_action_variable(variable));
    1.0 + of_state.map(|variable| rows.tests_on_path(variable)).max().unwrap_or(0) as f64
}

/// 2 for an equality with neither the least nor the greatest value in the node. Action variables
/// are exempt, and so are categorical ones, which have no order.
pub fn inner_equality(candidate: &Candidate<'_>) -> f64 {
    let (schema, family, passing) = (candidate.rows().schema(), candidate.family(), candidate.passing());
    let ordered = |variable: usize| schema.variables()[variable].is_numeric() && !schema.is_action_variable(variable);
    let inner = passing.start > 0 && passing.end < family.bins().len();
    if inner && family.variable().is_some_and(ordered) { 2.0 } else { 1.0 }
}

/// The number of the variable's values on a side that keeps over 99% of the rows and is not
/// [finished](Candidate::is_finished). Slicing on like this could take that many more tests.
pub fn thin_slice(candidate: &Candidate<'_>) -> f64 {
    let (side, rows) = candidate.larger_side();
    if 100 * rows as u64 <= 99 * candidate.rows().count() as u64 {
        return 1.0;
    }
    let kept = candidate.values_on(side);
    if kept > 1 && !candidate.is_finished(side) { kept as f64 } else { 1.0 }
}
