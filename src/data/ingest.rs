//! Checks a dataset and copies it into [`Columns`].

use std::ops::Range;

use rayon::prelude::*;

use super::audit::{broken, most_listed, reread};
use super::class_set::SetInterner;
use super::columns::{Codes, Column, Columns, with_codes};
use super::{ClassSet, Dataset, MAX_ROWS, RowId, Schema, Variable};
use crate::Error;
use crate::seal::Seal;

/// Rows read at a time. A block of a dataset that is stored by rows stays in the cache.
const BLOCK: usize = 2048;

/// Below this many values, threads cost more than they save.
const PARALLEL_VALUES: usize = 1 << 15;

/// One block of one column, as read.
enum Chunk {
    Offsets { min: i64, max: i64, offsets: Codes },
    Wide(Vec<i64>),
}

impl Chunk {
    fn new(values: &[i64]) -> Self {
        // Most columns are small and not negative, which one vectorised pass can tell.
        if values.iter().fold(0, |bits: i64, value| bits | value) as u64 <= u8::MAX.into() {
            let bytes: Vec<u8> = values.iter().map(|&value| value as u8).collect();
            let max: i64 = bytes.iter().copied().max().unwrap_or(0).into();
            return Self::Offsets { min: 0, max, offsets: Codes::U8(bytes) };
        }
        let (min, max) = bounds(values);
        if max.abs_diff(min) >= u32::MAX.into() {
            return Self::Wide(values.to_vec());
        }
        let mut offsets = Codes::zeros(values.len(), (max - min) as usize + 1);
        with_codes!(&mut offsets, slots => for (slot, value) in slots.iter_mut().zip(values) {
            *slot = (value - min) as _;
        });
        Self::Offsets { min, max, offsets }
    }

    /// Bounds on the values. The lower one may be 0 rather than the least value.
    fn bounds(&self) -> (i64, i64) {
        match self {
            Self::Offsets { min, max, .. } => (*min, *max),
            Self::Wide(values) => bounds(values),
        }
    }

    /// Calls `visit` with each value and the next of `beside`.
    #[inline]
    fn zip<T>(&self, beside: impl Iterator<Item = T>, mut visit: impl FnMut(i64, T)) {
        match self {
            &Self::Offsets { min, ref offsets, .. } => with_codes!(offsets, offsets => {
                offsets.iter().zip(beside).for_each(|(&offset, item)| visit(min + i64::from(offset), item));
            }),
            Self::Wide(values) => values.iter().zip(beside).for_each(|(&value, item)| visit(value, item)),
        }
    }
}

fn bounds(values: &[i64]) -> (i64, i64) {
    values.iter().fold((i64::MAX, i64::MIN), |(min, max), &value| (min.min(value), max.max(value)))
}

/// Each row's label, and its position once rows are sorted by label.
struct Order {
    labels: Vec<u32>,
    positions: Vec<u32>,
    label_ends: Vec<u32>,
}

impl Order {
    fn read<D: Dataset + ?Sized>(dataset: &D, rows: usize, schema: &Schema) -> Result<(Self, Vec<ClassSet>), Error> {
        let mut sets = SetInterner::default();
        let mut labels: Vec<u32> = Vec::with_capacity(rows);
        let mut counts: Vec<u32> = Vec::new();
        let most = most_listed(schema);
        for row in 0..rows {
            let mut classes = dataset.classes(row).into_iter().fuse();
            let Some(label) = sets.intern(classes.by_ref().take(most)) else { return Err(Error::NoClass { row }) };
            if classes.next().is_some() {
                return Err(broken::<D>(format!("it lists more than {most} classes for row {row}")));
            }
            if label as usize == counts.len() {
                schema.check_classes(row, &sets.sets[label as usize])?;
                counts.push(0);
            }
            counts[label as usize] += 1;
            labels.push(label);
        }
        // Labels follow the order of their sets, not the order of first appearance.
        let mut sorted: Vec<usize> = (0..counts.len()).collect();
        sorted.sort_unstable_by_key(|&label| &sets.sets[label]);
        let mut renamed: Vec<u32> = vec![0; counts.len()];
        let mut next: Vec<u32> = Vec::with_capacity(counts.len());
        let mut total: u32 = 0;
        for &label in &sorted {
            renamed[label] = next.len() as u32;
            next.push(total);
            total += counts[label];
        }
        let place = |label: &mut u32| {
            *label = renamed[*label as usize];
            next[*label as usize] += 1;
            next[*label as usize] - 1
        };
        let positions: Vec<u32> = labels.iter_mut().map(place).collect();
        let sets: Vec<ClassSet> = sorted.iter().map(|&label| sets.sets[label].clone()).collect();
        Ok((Self { labels, positions, label_ends: next }, sets))
    }

    fn column(&self, chunks: &[Chunk]) -> Column {
        let (min, max) =
            chunks.iter().map(Chunk::bounds).fold((i64::MAX, i64::MIN), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        let pairs = (max.abs_diff(min).saturating_add(1)).saturating_mul(self.label_ends.len() as u64);
        if pairs <= 4 * self.labels.len() as u64 + 256 {
            self.column_by_counting(chunks, min, pairs as usize)
        } else {
            self.column_by_sorting(chunks)
        }
    }

    fn column_by_counting(&self, chunks: &[Chunk], min: i64, pairs: usize) -> Column {
        let width = self.label_ends.len();
        let pair = move |value: i64, label: u32| (value - min) as usize * width + label as usize;
        // Neighbouring rows often share a pair. Several tallies keep them from waiting on each other.
        let shift: usize = if pairs <= self.labels.len() / 16 { 2 } else { 0 };
        let mut table: Vec<u32> = vec![0; pairs << shift];
        for (chunk, labels) in chunks.iter().zip(self.labels.chunks(BLOCK)) {
            let (table, mask): (&mut [u32], usize) = (&mut table, (1 << shift) - 1);
            chunk.zip(labels.iter().enumerate(), move |value, (at, &label)| {
                table[pair(value, label) << shift | at & mask] += 1
            });
        }
        if shift > 0 {
            table = table.chunks_exact(1 << shift).map(|tallies| tallies.iter().sum()).collect();
        }
        let mut column = self.empty_column(table.iter().filter(|&&count| count > 0).count());
        for (at, slot) in table.iter_mut().enumerate().filter(|(_, count)| **count > 0) {
            column.counts.push(std::mem::replace(slot, column.values.len() as u32));
            column.values.push(min + (at / width) as i64);
            column.labels.push((at % width) as u32);
        }
        let blocks = chunks.iter().zip(self.labels.chunks(BLOCK).zip(self.positions.chunks(BLOCK)));
        with_codes!(&mut column.cells, cells => for (chunk, (labels, positions)) in blocks {
            let (cells, table): (&mut [_], &[u32]) = (cells, &table);
            chunk.zip(labels.iter().zip(positions), move |value, (&label, &position)| {
                cells[position as usize] = table[pair(value, label)] as _;
            });
        });
        column
    }

    fn column_by_sorting(&self, chunks: &[Chunk]) -> Column {
        let mut entries: Vec<(i64, u32, u32)> = Vec::with_capacity(self.labels.len());
        for (chunk, (labels, positions)) in
            chunks.iter().zip(self.labels.chunks(BLOCK).zip(self.positions.chunks(BLOCK)))
        {
            chunk.zip(labels.iter().zip(positions), |value, (&label, &at)| entries.push((value, label, at)));
        }
        entries.sort_unstable_by_key(|&(value, label, _)| (value, label));
        let runs = || entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        let mut column = self.empty_column(runs().count());
        for (cell, run) in runs().enumerate() {
            column.values.push(run[0].0);
            column.labels.push(run[0].1);
            column.counts.push(run.len() as u32);
            with_codes!(&mut column.cells, cells => run.iter().for_each(|entry| cells[entry.2 as usize] = cell as _));
        }
        column
    }

    fn empty_column(&self, cells: usize) -> Column {
        Column {
            cells: Codes::zeros(self.labels.len(), cells),
            values: Vec::with_capacity(cells),
            labels: Vec::with_capacity(cells),
            counts: Vec::with_capacity(cells),
            bit: None,
        }
    }
}

fn blocks(rows: usize) -> impl IndexedParallelIterator<Item = Range<usize>> {
    (0..rows.div_ceil(BLOCK)).into_par_iter().map(move |block| block * BLOCK..rows.min((block + 1) * BLOCK))
}

/// The chunks of each variable.
fn read_values<D: Dataset + Sync + ?Sized>(
    dataset: &D,
    rows: usize,
    variables: &[Variable],
) -> Result<Vec<Vec<Chunk>>, Error> {
    let read_block = |rows: Range<usize>| -> Result<Vec<Chunk>, Error> {
        let mut values: Vec<i64> = vec![0; rows.len()];
        let read = |(at, variable): (usize, &Variable)| {
            dataset.read_column(at, rows.start, &mut values);
            let chunk = Chunk::new(&values);
            let (min, max) = chunk.bounds();
            if !variable.domain().contains(&min) || !variable.domain().contains(&max) {
                variable.check(rows.start, values.iter().copied())?;
            }
            Ok(chunk)
        };
        variables.iter().enumerate().map(read).collect()
    };
    let read: Vec<Result<Vec<Chunk>, Error>> = blocks(rows).map(read_block).collect();
    let mut columns: Vec<Vec<Chunk>> = variables.iter().map(|_| Vec::with_capacity(read.len())).collect();
    for block in read {
        columns.iter_mut().zip(block?).for_each(|(column, chunk)| column.push(chunk));
    }
    Ok(columns)
}

impl Columns {
    /// Whether a dataset is large enough for threads to help a greedy learner.
    pub fn worth_threads(rows: usize, variables: usize) -> bool {
        rows.saturating_mul(variables) >= PARALLEL_VALUES
    }

    pub fn new<D: Dataset + Sync + ?Sized>(dataset: &D, schema: Schema, determinize: bool) -> Result<Self, Error> {
        schema.check()?;
        let rows = dataset.rows();
        match rows {
            0 => return Err(Error::NoRows),
            1..=MAX_ROWS => {}
            _ => return Err(Error::TooManyRows),
        }
        let parallel = Self::worth_threads(rows, schema.variables().len());
        let (order, values) =
            (|| Order::read(dataset, rows, &schema), || read_values(dataset, rows, schema.variables()));
        let (order, values) = if parallel { rayon::join(order, values) } else { (order(), values()) };
        let ((order, sets), values) = (order?, values?);
        let columns: Vec<Column> = if parallel {
            values.into_par_iter().with_max_len(1).map(|chunks| order.column(&chunks)).collect()
        } else {
            values.iter().map(|chunks| order.column(chunks)).collect()
        };
        let mut origins = order.labels;
        for (row, &position) in order.positions.iter().enumerate() {
            origins[position as usize] = row as u32;
        }
        let ranges = columns.iter().map(Column::range).collect();
        let label_ends = order.label_ends;
        let mut copy =
            Self { schema, ranges, determinize, columns, sets, label_ends, origins, bits: Vec::new(), words: 0 };
        if !dataset.is_built_in(Seal) {
            reread(dataset, &copy)?;
        }
        copy.pack_bits();
        Ok(copy)
    }

    /// Appends a column whose values `compute` derives from the others.
    pub fn derive(&mut self, compute: impl Fn(&Self, &[RowId], &mut [i64]) + Sync) {
        let chunk = |rows: Range<usize>| {
            let rows: Vec<RowId> = rows.map(RowId::new).collect();
            let mut values: Vec<i64> = vec![0; rows.len()];
            compute(self, &rows, &mut values);
            Chunk::new(&values)
        };
        let chunks: Vec<Chunk> = blocks(self.rows()).map(chunk).collect();
        let order: Order = Order {
            labels: (0..self.rows()).map(|row| self.label(RowId::new(row)) as u32).collect(),
            positions: (0..self.rows() as u32).collect(),
            label_ends: self.label_ends.clone(),
        };
        self.columns.push(order.column(&chunks));
    }
}
