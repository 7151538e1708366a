//! Lower bounds on the size of a tree.

use crate::data::RowSet;
use crate::split::Splitter;

/// No exact tree for `row_set` is smaller.
pub(super) fn lower_bound(splitter: &Splitter, row_set: &RowSet, max_answers: Option<usize>) -> usize {
    if row_set.is_pure(&splitter.columns) {
        0
    } else {
        bound_by_groups(splitter, row_set.runs.len(), max_answers).max(1)
    }
}

/// A tree without tests has one answer. A test adds at most one, and a leaf that is not pure at
/// most `max_answers - 1`. When determinizing, many groups may share an answer.
pub(super) fn bound_by_groups(splitter: &Splitter, groups: usize, max_answers: Option<usize>) -> usize {
    if splitter.columns.determinize { 0 } else { (groups - 1).div_ceil(max_answers.unwrap_or(usize::MAX).max(2) - 1) }
}
