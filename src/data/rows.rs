//! The view of one node's rows that plug-ins get.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering};

use super::row_set::RowSet;
use super::{ClassSet, Columns, RowId, Schema};

/// The rows that reach one node. There is at least one.
///
/// They come in *groups*, one for each distinct set of classes, in the order of the sets. Methods
/// that take a variable or a group by position panic if there is no such position.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub(crate) columns: &'a Columns,
    pub(crate) row_set: &'a RowSet,
    pub(crate) meter: &'a AtomicU64,
}

impl<'a> Rows<'a> {
    /// The variables and classes of the dataset.
    pub fn schema(&self) -> &'a Schema {
        &self.columns.schema
    }

    /// For each variable, its least and greatest value in the whole dataset.
    pub fn ranges(&self) -> &'a [RangeInclusive<i64>] {
        &self.columns.ranges
    }

    /// All the rows, group by group.
    pub fn ids(&self) -> &'a [RowId] {
        &self.row_set.ids
    }

    /// The number of rows.
    pub fn count(&self) -> usize {
        self.row_set.ids.len()
    }

    /// The classes and the rows of each group.
    pub fn groups(&self) -> impl ExactSizeIterator<Item = (&'a ClassSet, &'a [RowId])> + Clone + use<'a> {
        let rows = *self;
        (0..self.row_set.runs.len()).map(move |group| rows.group(group))
    }

    /// The classes and the rows of one group.
    #[inline]
    pub fn group(&self, group: usize) -> (&'a ClassSet, &'a [RowId]) {
        let run = self.row_set.runs[group];
        (&self.columns.sets[run.label as usize], &self.row_set.ids[run.range()])
    }

    /// The variables that may differ between these rows, ascending. All others are constant here.
    pub fn varying(&self) -> &'a [usize] {
        &self.row_set.varying
    }

    /// Whether a test between the root and this node reads `variable`.
    pub fn is_on_path(&self, variable: usize) -> bool {
        self.tests_on_path(variable) > 0
    }

    /// How many tests between the root and this node read `variable`, up to 65,535.
    pub fn tests_on_path(&self, variable: usize) -> usize {
        self.row_set.path[variable].into()
    }

    /// The value of one variable in one row.
    #[inline]
    pub fn value(&self, row: RowId, variable: usize) -> i64 {
        self.columns.columns[..self.columns.ranges.len()][variable].value(row)
    }

    /// All the values of one row.
    pub fn values(&self, row: RowId) -> Vec<i64> {
        (0..self.columns.ranges.len()).map(|variable| self.value(row, variable)).collect()
    }

    /// Calls `visit` with each of `slots` and the value of `variable` in the row at the same
    /// position of `rows`. This is the fast way to read many values.
    #[inline]
    pub fn read<T>(&self, variable: usize, rows: &[RowId], slots: &mut [T], visit: impl Fn(&mut T, i64)) {
        self.columns.columns[..self.columns.ranges.len()][variable].zip(rows, slots, visit);
    }

    /// The classes of one row.
    pub fn classes(&self, row: RowId) -> &'a ClassSet {
        &self.columns.sets[self.columns.label(row)]
    }

    /// Whether the tree may answer with one of a row's classes rather than all of them.
    pub fn determinize(&self) -> bool {
        self.columns.determinize
    }

    /// Whether `answer` is right for a row that has these `classes`.
    pub fn accepts(&self, answer: &ClassSet, classes: &ClassSet) -> bool {
        if self.determinize() { matches!(**answer, [class] if classes.has(class)) } else { answer == classes }
    }

    /// An answer that is right for all the rows, if there is one.
    pub fn common_answer(&self) -> Option<ClassSet> {
        if self.determinize() {
            self.row_set.common_class(self.columns).map(ClassSet::single)
        } else {
            (self.row_set.runs.len() == 1).then(|| self.group(0).0.clone())
        }
    }

    /// Counts a plug-in's work against the budget of the search. A unit is about a nanosecond.
    ///
    /// Derive it from the size of the input, not from a clock, so that the same input gives the
    /// same tree. Work that is not charged makes the search slower, not wrong.
    pub fn charge(&self, work: usize) {
        /// More than any budget, and little enough that the meters do not overflow.
        const MOST: u64 = 1 << 36;
        self.meter.fetch_add(MOST.min(work as u64), Ordering::Relaxed);
    }

    /// All that the meter has counted, here and at earlier nodes.
    pub(crate) fn spent(&self) -> u64 {
        self.meter.load(Ordering::Relaxed)
    }
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.groups().map(|(classes, rows)| (classes, rows.len()))).finish()
    }
}
