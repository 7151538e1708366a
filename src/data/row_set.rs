//! The rows of one node, and how they are divided between its children.

use std::ops::{Range, Sub};
use std::sync::Arc;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::columns::with_codes;
use super::histogram::Part;
use super::row_id::Run;
use super::{Columns, Histogram, RowId};

/// Rows that one thread divides at a time.
const BLOCK: usize = 1 << 16;

/// Identifies a set of rows, but for a chance of 2⁻⁶⁴: the sum of a hash of each row. A collision
/// can mislead the search, but not make a tree wrong, since every tree is checked as it is built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Key(pub u64);

impl Key {
    /// It depends on the rows' places in the dataset, so it is the same in [part](Columns::part) of the columns.
    fn of(columns: &Columns, rows: &[RowId]) -> Self {
        let hash = |&row: &RowId| {
            let spread = (columns.origin(row) as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let product = u128::from(spread ^ (spread >> 29)) * 0xBF58_476D_1CE4_E5B9;
            product as u64 ^ (product >> 64) as u64
        };
        Self(rows.iter().map(hash).fold(0, u64::wrapping_add))
    }
}

impl Sub for Key {
    type Output = Self;

    fn sub(self, subset: Self) -> Self {
        Self(self.0.wrapping_sub(subset.0))
    }
}

/// The rows of one node, in ascending order and therefore grouped by label.
#[derive(Clone, Debug)]
pub(crate) struct RowSet {
    pub ids: Vec<RowId>,
    pub runs: SmallVec<[Run; 4]>,
    pub key: Key,
    /// Present once it was needed. Children inherit it by subtraction.
    pub histogram: Option<Arc<Histogram>>,
    pub varying: Arc<[usize]>,
    /// For each variable, how many tests above read it.
    pub path: Arc<[u16]>,
}

impl RowSet {
    pub fn root(columns: &Columns) -> Self {
        let ids: Vec<RowId> = (0..columns.rows()).map(RowId::new).collect();
        let starts = std::iter::once(&0).chain(&columns.label_ends);
        let runs = starts.zip(&columns.label_ends).zip(0..).map(|((&start, &end), label)| Run { label, start, end });
        let variables = columns.ranges.len();
        let mut root: Self = Self {
            key: Key::of(columns, &ids),
            ids,
            runs: runs.collect(),
            histogram: None,
            varying: (0..variables).collect(),
            path: vec![0; variables].into(),
        };
        root.set_histogram(Histogram::of_root(columns));
        root
    }

    /// The same rows with copies of what they share, so that threads do not contend for its counts.
    pub fn unshared(self) -> Self {
        Self { varying: self.varying[..].into(), path: self.path[..].into(), ..self }
    }

    /// The least class that all rows allow.
    pub fn common_class(&self, columns: &Columns) -> Option<usize> {
        let mut sets = self.runs.iter().map(|run| &columns.sets[run.label as usize]);
        sets.next()?.iter().copied().find(|&class| sets.clone().all(|set| set.has(class)))
    }

    /// Whether one answer is right for all rows.
    pub fn is_pure(&self, columns: &Columns) -> bool {
        self.runs.len() <= 1 || (columns.determinize && self.common_class(columns).is_some())
    }

    /// Makes sure that there is a histogram. Returns the work done.
    pub fn count(&mut self, columns: &Columns) -> usize {
        if self.histogram.is_some() {
            return 0;
        }
        let (histogram, work) = Histogram::of_part(columns, self.part(), &self.varying);
        self.set_histogram(histogram);
        work
    }

    /// Gives each child that is not pure its histogram, if this node has one. Returns the work done.
    pub fn hand_down(&self, columns: &Columns, children: &mut [Self; 2]) -> usize {
        let wanted = children.each_ref().map(|child| !child.is_pure(columns));
        let Some(own) = self.histogram.as_ref().filter(|_| wanted != [false; 2]) else { return 0 };
        let (histograms, work) = own.of_children(columns, &self.runs, children.each_ref().map(Self::part), wanted);
        for (child, histogram) in children.iter_mut().zip(histograms) {
            histogram.into_iter().for_each(|histogram| child.set_histogram(histogram));
        }
        work
    }

    fn part(&self) -> Part<'_> {
        Part { ids: &self.ids, runs: &self.runs }
    }

    fn set_histogram(&mut self, histogram: Histogram) {
        let varying = || histogram.columns().map(|(column, _)| column).take_while(|&column| column < self.path.len());
        if varying().count() < self.varying.len() {
            self.varying = varying().collect();
        }
        self.histogram = Some(Arc::new(histogram));
    }

    /// Records that the node's test reads `variables`, before it is divided.
    pub fn extend_path(&mut self, variables: impl Iterator<Item = usize>) {
        let mut path: Arc<[u16]> = self.path[..].into();
        let counts = Arc::make_mut(&mut path);
        // A sum may name a variable twice, and is still one test.
        variables.for_each(|variable| counts[variable] = self.path[variable].saturating_add(1));
        self.path = path;
    }

    /// The rows whose cell in `column` is among `cells`, and the others. Either may be empty.
    pub fn divide_by_cells(&self, columns: &Columns, column: usize, cells: Range<usize>) -> [Self; 2] {
        let (first, count) = (cells.start, cells.len());
        with_codes!(&columns.columns[column].cells, codes => {
            let codes: &[_] = codes;
            self.divide(columns, move |_, row| (codes[row.index()] as usize).wrapping_sub(first) < count)
        })
    }

    /// The rows that pass, given their position and id, and the others. Either may be empty.
    #[inline]
    pub fn divide(&self, columns: &Columns, passes: impl Fn(usize, RowId) -> bool + Sync + Copy) -> [Self; 2] {
        let sides: [Vec<RowId>; 2] = if self.ids.len() <= 2 * BLOCK {
            divide_block(&self.ids, 0, passes)
        } else {
            let divide = |(block, ids): (usize, &[RowId])| divide_block(ids, block * BLOCK, passes);
            let blocks: Vec<[Vec<RowId>; 2]> = self.ids.par_chunks(BLOCK).enumerate().map(divide).collect();
            let join = |side: usize| blocks.iter().map(|block| &block[side][..]).collect::<Vec<&[RowId]>>().concat();
            rayon::join(|| join(0), || join(1)).into()
        };
        let small = usize::from(sides[1].len() < sides[0].len());
        let small_key = Key::of(columns, &sides[small]);
        let mut keys = [self.key - small_key; 2];
        keys[small] = small_key;
        let [yes, no] = sides;
        [self.child(yes, keys[0]), self.child(no, keys[1])]
    }

    fn child(&self, ids: Vec<RowId>, key: Key) -> Self {
        let mut runs: SmallVec<[Run; 4]> = SmallVec::with_capacity(self.runs.len().min(ids.len()));
        let mut start: usize = 0;
        for run in &self.runs {
            let last = self.ids[run.end as usize - 1];
            let window = &ids[start..ids.len().min(start + run.range().len())];
            let end = start + window.partition_point(|&row| row <= last);
            if end > start {
                runs.push(Run { label: run.label, start: start as u32, end: end as u32 });
            }
            start = end;
        }
        Self { ids, runs, key, histogram: None, varying: self.varying.clone(), path: self.path.clone() }
    }
}

#[inline]
fn divide_block(ids: &[RowId], offset: usize, passes: impl Fn(usize, RowId) -> bool) -> [Vec<RowId>; 2] {
    // Each row is written to both sides and kept on one, so there is no branch to mispredict.
    let (mut yes, mut no) = (ids.to_vec(), ids.to_vec());
    let mut passed: usize = 0;
    for (at, &row) in ids.iter().enumerate() {
        yes[passed] = row;
        no[at - passed] = row;
        passed += usize::from(passes(offset + at, row));
    }
    yes.truncate(passed);
    no.truncate(ids.len() - passed);
    [yes, no].map(|mut side| {
        // A small side may wait long for its turn, and must not hold its parent's memory meanwhile.
        if side.capacity() > 4 * side.len() + 256 {
            side = side.to_vec();
        }
        side
    })
}
