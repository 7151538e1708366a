//! Sums that separate a union of groups exactly: in all of a node's rows, or in all that one test leaves.

use super::sample::Sample;
use super::unions::Union;
use crate::data::{RowId, Rows};
use crate::split::{Candidate, Candidates, Side};
use crate::sum::{estimate, quick_separator};
use crate::tree::{Predicate, Term};
use crate::work;

/// The most tests that are tried as the exception to one border.
const MAX_EXCEPTIONS: usize = 12;

/// A test with all rows of the union on one side, and all others on the other.
pub(super) fn exact(rows: &Rows<'_>, sample: &Sample<'_>, union: &Union, features: &[Term]) -> Option<Predicate> {
    if rows.count() > 4 * sample.ids.len() {
        let [first, second] = union.sides_of(&sample.ids, &sample.groups);
        estimate(rows, [&first, &second], features.to_vec()).ok()?;
    }
    let [first, second] = union.sides(rows);
    quick_separator(rows, [&first, &second], features.to_vec())
}

/// The same among the rows on one side of an `axis` test, which are at least half of them.
///
/// A few rows show that a border is not exact, and the exception must take one of them away. So
/// each failure rules out many tests, and the others are tried from the smallest exception up.
pub(super) fn with_exception(axis: &Candidates<'_>, union: &Union, features: &[Term]) -> Option<Predicate> {
    let (rows, splitter) = (axis.rows(), axis.splitter());
    let sized = |candidate: Candidate<'_>| (candidate.larger_side(), candidate.test());
    let mut open: Vec<_> = axis.iter().map(sized).collect();
    open.sort_by_key(|&((_, kept), _)| kept);
    let all = union.sides(rows);
    let mut sides = all.clone();
    for _ in 0..=MAX_EXCEPTIONS {
        if sides.iter().all(|side| !side.is_empty()) {
            let Err(few) = estimate(rows, [&sides[0], &sides[1]], features.to_vec()) else {
                return quick_separator(rows, [&sides[0], &sides[1]], features.to_vec());
            };
            rows.charge(open.len() * work::check_obstacles(few.len()));
            open.retain(|((side, _), test)| {
                few.iter().any(|&row| splitter.holds(rows, test, row) != (*side == Side::Passing))
            });
        }
        let ((side, _), test) = open.pop()?;
        let kept = |ids: &Vec<RowId>| {
            let outcomes = ids.iter().zip(splitter.outcomes(rows, &test, ids));
            outcomes.filter(|&(_, passes)| passes == (side == Side::Passing)).map(|(&row, _)| row).collect()
        };
        sides = all.each_ref().map(kept);
    }
    None
}
