//! Lower bounds on the size of a tree.

use crate::data::Part;
use crate::split::Space;

/// No exact tree for `part` is smaller.
pub(super) fn lower_bound(space: &Space, part: &Part, max_answers: Option<usize>) -> usize {
    if part.is_pure(&space.columns) { 0 } else { bound_by_groups(space, part.runs.len(), max_answers).max(1) }
}

/// A tree without tests has one answer. A test adds at most one, and a leaf that is not pure at
/// most `max_answers - 1`. When determinizing, many groups may share an answer.
pub(super) fn bound_by_groups(space: &Space, groups: usize, max_answers: Option<usize>) -> usize {
    if space.columns.determinize { 0 } else { (groups - 1).div_ceil(max_answers.unwrap_or(usize::MAX).max(2) - 1) }
}
