//! For each column, how many of a node's rows have each pair of a value and a group.
//!
//! Only the smaller child's rows are counted. The larger child's counts are the parent's minus
//! those, and both inherit the parent's order, so nothing is sorted again.

use std::cell::RefCell;
use std::ops::Range;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::columns::{Column, with_codes};
use super::row_id::Run;
use super::{Columns, RowId};
use crate::work;

/// From this many values on, they are counted in parallel.
const PARALLEL_VALUES: usize = 1 << 18;

/// The number of a node's rows that have one value and belong to one group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bin {
    value: i64,
    group: u32,
    count: u32,
}

impl Bin {
    pub(crate) fn new(value: i64, group: usize, count: usize) -> Self {
        Self { value, group: group as u32, count: count as u32 }
    }

    /// The value.
    #[inline]
    pub fn value(&self) -> i64 {
        self.value
    }

    /// The position in [`Rows::groups`](super::Rows::groups).
    #[inline]
    pub fn group(&self) -> usize {
        self.group as usize
    }

    /// The number of rows, which is at least 1.
    #[inline]
    pub fn count(&self) -> usize {
        self.count as usize
    }
}

/// The bins of every column that is not constant in a node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Histogram {
    bins: Vec<Bin>,
    /// The column's cell for each bin.
    cells: Vec<u32>,
    spans: Vec<(usize, Range<usize>)>,
}

/// Rows to count, in ascending order, with the run of each group.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub ids: &'a [RowId],
    pub runs: &'a [Run],
}

thread_local! {
    /// A count for each cell of one column. It is all zeros between uses.
    static COUNTS: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
}

/// Counts `rows` by cell, and lets `collect` take the counts. It must leave zeros behind.
#[inline]
fn with_counts(column: &Column, rows: &[RowId], collect: impl FnOnce(&mut [u32])) {
    COUNTS.with_borrow_mut(|counts| {
        let size = column.values.len();
        if counts.len() < size {
            counts.resize(size, 0);
        }
        let counts: &mut [u32] = &mut counts[..size];
        match &column.cells {
            // Neighbouring rows often share a cell. Four tallies keep them from waiting on each other.
            super::columns::Codes::U8(cells) if rows.len() >= 1024 => {
                let mut tallies: [[u32; 256]; 4] = [[0; 256]; 4];
                let (fours, rest): (&[[RowId; 4]], &[RowId]) = rows.as_chunks();
                for four in fours {
                    for (tally, row) in tallies.iter_mut().zip(four) {
                        tally[usize::from(cells[row.index()])] += 1;
                    }
                }
                rest.iter().for_each(|row| tallies[0][usize::from(cells[row.index()])] += 1);
                for (cell, count) in counts.iter_mut().enumerate() {
                    *count = tallies.iter().map(|tally| tally[cell]).sum();
                }
            }
            codes => with_codes!(codes, cells => rows.iter().for_each(|row| counts[cells[row.index()] as usize] += 1)),
        }
        collect(counts);
    });
}

/// For each run of a part and each packed column, the number of rows that have the greater value.
struct BitCounts {
    ones: Vec<u32>,
    width: usize,
}

impl BitCounts {
    /// `None` if counting column by column is cheaper.
    fn new(columns: &Columns, part: Part<'_>, packed: usize) -> Option<Self> {
        let width = 64 * columns.words;
        if part.ids.len() * packed <= (part.ids.len() * 4 + part.runs.len() * 64) * columns.words {
            return None;
        }
        let mut ones: Vec<u32> = vec![0; width * part.runs.len()];
        for (run, ones) in part.runs.iter().zip(ones.chunks_exact_mut(width)) {
            Self::add(columns, &part.ids[run.range()], ones);
        }
        Some(Self { ones, width })
    }

    fn add(columns: &Columns, rows: &[RowId], ones: &mut [u32]) {
        if rows.len() * columns.words > PARALLEL_VALUES / 8 && rows.len() > 1 {
            let (left, right) = rows.split_at(rows.len() / 2);
            let mut more: Vec<u32> = vec![0; ones.len()];
            rayon::join(|| Self::add(columns, left, ones), || Self::add(columns, right, &mut more));
            return ones.iter_mut().zip(more).for_each(|(sum, count)| *sum += count);
        }
        // Each byte of a lane counts one column, so it is emptied before it can pass 255.
        for rows in rows.chunks(255) {
            for (word, ones) in ones.chunks_exact_mut(64).enumerate() {
                let mut lanes: [u64; 8] = [0; 8];
                for row in rows {
                    let bits = columns.bits[row.index() * columns.words + word];
                    for (shift, lane) in lanes.iter_mut().enumerate() {
                        *lane += (bits >> shift) & 0x0101_0101_0101_0101;
                    }
                }
                for (bit, sum) in ones.iter_mut().enumerate() {
                    *sum += (lanes[bit % 8] >> (bit / 8 * 8)) as u32 & 0xFF;
                }
            }
        }
    }

    #[inline]
    fn count(&self, runs: &[Run], group: usize, bit: usize, high: bool) -> u32 {
        runs.get(group).map_or(0, |run| {
            let ones = self.ones[group * self.width + bit];
            if high { ones } else { run.end - run.start - ones }
        })
    }
}

impl Histogram {
    /// Each column that varies, with its bins in the order of value and group.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (usize, &[Bin])> {
        self.spans.iter().map(|(column, span)| (*column, &self.bins[span.clone()]))
    }

    pub fn len(&self) -> usize {
        self.bins.len()
    }

    fn with_capacity(bins: usize, columns: usize) -> Self {
        Self { bins: Vec::with_capacity(bins), cells: Vec::with_capacity(bins), spans: Vec::with_capacity(columns) }
    }

    #[inline]
    fn push(&mut self, bin: Bin, cell: u32) {
        self.bins.push(bin);
        self.cells.push(cell);
    }

    /// Ends a column, and drops it if it is constant.
    #[inline]
    fn close(&mut self, column: usize) {
        let start: usize = self.spans.last().map_or(0, |(_, span)| span.end);
        match &self.bins[start..] {
            [first, .., last] if first.value != last.value => self.spans.push((column, start..self.bins.len())),
            _ => {
                self.bins.truncate(start);
                self.cells.truncate(start);
            }
        }
    }

    pub(super) fn of_root(columns: &Columns) -> Self {
        let mut histogram = Self::default();
        for (at, column) in columns.columns.iter().enumerate() {
            for (cell, &value) in column.values.iter().enumerate() {
                histogram.push(Bin { value, group: column.labels[cell], count: column.counts[cell] }, cell as u32);
            }
            histogram.close(at);
        }
        histogram
    }

    /// Counts a part that has no parent to subtract from. Also returns the work done.
    pub(super) fn of_part(columns: &Columns, part: Part<'_>, varying: &[usize]) -> (Self, usize) {
        let mut histogram = Self::with_capacity(4 * varying.len(), varying.len());
        let mut work: usize = 0;
        let mut sorted: Vec<u32> = Vec::new();
        let packed = varying.iter().filter(|&&at| columns.columns[at].bit.is_some()).count();
        let bits = BitCounts::new(columns, part, packed);
        for at in varying.iter().copied().chain(columns.ranges.len()..columns.columns.len()) {
            let column = &columns.columns[at];
            let group = |cell: usize| part.runs.binary_search_by_key(&column.labels[cell], |run| run.label);
            let mut push = |cell: usize, count: u32| {
                if let (1.., Ok(group)) = (count, group(cell)) {
                    histogram.push(Bin { value: column.values[cell], group: group as u32, count }, cell as u32);
                }
            };
            if let (Some(bits), Some(bit), true) = (&bits, column.bit, column.values.len() <= part.ids.len()) {
                for (cell, &value) in column.values.iter().enumerate() {
                    push(cell, bits.count(part.runs, group(cell).unwrap_or(usize::MAX), bit, value > column.values[0]));
                }
                work += work::count_packed_column(part.ids.len());
            } else if column.values.len() <= 16 * part.ids.len() {
                with_counts(column, part.ids, |counts| {
                    for (cell, count) in counts.iter_mut().enumerate().filter(|(_, count)| **count > 0) {
                        push(cell, std::mem::take(count));
                    }
                });
                work += work::count_column(part.ids.len(), column.values.len());
            } else {
                sorted.clear();
                with_codes!(&column.cells, cells => sorted.extend(part.ids.iter().map(|row| cells[row.index()] as usize as u32)));
                sorted.sort_unstable();
                sorted.chunk_by(|a, b| a == b).for_each(|run| push(run[0] as usize, run.len() as u32));
                work += work::sort_column(part.ids.len());
            }
            histogram.close(at);
        }
        work += work::histogram(histogram.len(), varying.len());
        (histogram, work)
    }

    /// The histogram of each child that is `wanted`, and the work done.
    pub(super) fn of_children(
        &self,
        columns: &Columns,
        runs: &[Run],
        children: [Part<'_>; 2],
        wanted: [bool; 2],
    ) -> ([Option<Self>; 2], usize) {
        let groups: [SmallVec<[u32; 16]>; 2] = [0, 1].map(|side| groups_in_child(runs, children[side].runs));
        let small = usize::from(children[1].ids.len() < children[0].ids.len());
        let (counts, work) = self.count_subset(columns, children[small], &groups[small]);
        let child = |side: usize| {
            let most = self.len().min(children[side].ids.len() * self.spans.len());
            let mut histogram = Self::with_capacity(most, self.spans.len());
            for (column, span) in &self.spans {
                let bins = self.bins[span.clone()].iter().zip(&self.cells[span.clone()]).zip(&counts[span.clone()]);
                for ((bin, &cell), &in_small) in bins {
                    let count = if side == small { in_small } else { bin.count - in_small };
                    if count > 0 {
                        histogram.push(Bin { value: bin.value, group: groups[side][bin.group()], count }, cell);
                    }
                }
                histogram.close(*column);
            }
            histogram
        };
        ([0, 1].map(|side| wanted[side].then(|| child(side))), work + work::hand_down(self.len(), self.spans.len()))
    }

    /// For each bin, how many of its rows are in `subset`; and the work done.
    fn count_subset(&self, columns: &Columns, subset: Part<'_>, groups: &[u32]) -> (Vec<u32>, usize) {
        let packed = self.spans.iter().filter(|(at, _)| columns.columns[*at].bit.is_some()).count();
        let bits = BitCounts::new(columns, subset, packed);
        let count = |(at, span): &(usize, Range<usize>), slots: &mut [u32]| {
            let column = &columns.columns[*at];
            if let (Some(bits), Some(bit)) = (&bits, column.bit) {
                for (slot, bin) in slots.iter_mut().zip(&self.bins[span.clone()]) {
                    *slot = bits.count(subset.runs, groups[bin.group()] as usize, bit, bin.value > column.values[0]);
                }
            } else {
                with_counts(column, subset.ids, |counts| {
                    for (slot, &cell) in slots.iter_mut().zip(&self.cells[span.clone()]) {
                        *slot = std::mem::take(&mut counts[cell as usize]);
                    }
                });
            }
        };
        let mut counts: Vec<u32> = vec![0; self.len()];
        let mut rest: &mut [u32] = &mut counts;
        let jobs = self.spans.iter().map(|span| (span, rest.split_off_mut(..span.1.len()).unwrap_or_default()));
        let passes = if bits.is_some() { self.spans.len() - packed + 4 * columns.words } else { self.spans.len() };
        let work = work::count_child(subset.ids.len(), passes);
        if work >= PARALLEL_VALUES {
            jobs.collect::<Vec<_>>().into_par_iter().for_each(|(span, slots)| count(span, slots));
        } else {
            jobs.for_each(|(span, slots)| count(span, slots));
        }
        (counts, work)
    }
}

/// For each of the parent's groups, its position in the child, or `u32::MAX` if it is not there.
fn groups_in_child(parent: &[Run], child: &[Run]) -> SmallVec<[u32; 16]> {
    let mut child = child.iter().zip(0..).peekable();
    parent.iter().map(|run| child.next_if(|(own, _)| own.label == run.label).map_or(u32::MAX, |(_, at)| at)).collect()
}
