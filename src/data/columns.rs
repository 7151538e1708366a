//! The learner's compact copy of a dataset.
//!
//! Rows are renumbered so that equal sets of classes, called labels, are adjacent. A column stores
//! for each row the rank of its pair (value, label), called its cell. One count per cell is then
//! the column's whole histogram, and a threshold is a comparison of ranks.

use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

use super::{ClassSet, RowId, Schema};

/// Integers from 0 up, in the narrowest type that holds them.
#[derive(Debug)]
pub(super) enum Codes {
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
}

/// Runs one expression on the vector, whatever its type.
macro_rules! with_codes {
    ($codes:expr, $vector:ident => $body:expr) => {
        match $codes {
            $crate::data::columns::Codes::U8($vector) => $body,
            $crate::data::columns::Codes::U16($vector) => $body,
            $crate::data::columns::Codes::U32($vector) => $body,
        }
    };
}
pub(super) use with_codes;

impl Codes {
    /// `len` zeros, with room for codes below `bound`.
    pub fn zeros(len: usize, bound: usize) -> Self {
        match bound {
            0..=0x100 => Self::U8(vec![0; len]),
            0x101..=0x1_0000 => Self::U16(vec![0; len]),
            _ => Self::U32(vec![0; len]),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Column {
    /// The cell of each row.
    pub(super) cells: Codes,
    /// The value, the label and the number of rows of each cell.
    pub(super) values: Vec<i64>,
    pub(super) labels: Vec<u32>,
    pub(super) counts: Vec<u32>,
    /// The column's bit in [`Columns::bits`], if it is packed there.
    pub(super) bit: Option<usize>,
}

impl Column {
    pub fn range(&self) -> RangeInclusive<i64> {
        self.values[0]..=self.values[self.values.len() - 1]
    }

    /// The cells whose value is in `values`.
    pub fn cells_in(&self, values: RangeInclusive<i64>) -> Range<usize> {
        self.values.partition_point(|v| v < values.start())..self.values.partition_point(|v| v <= values.end())
    }

    #[inline]
    pub fn value(&self, row: RowId) -> i64 {
        self.values[with_codes!(&self.cells, cells => cells[row.index()] as usize)]
    }

    /// Calls `visit` with each slot and the value of the row at the same position.
    #[inline]
    pub fn zip<T>(&self, rows: &[RowId], slots: &mut [T], visit: impl Fn(&mut T, i64)) {
        with_codes!(&self.cells, cells => for (slot, row) in slots.iter_mut().zip(rows) {
            visit(slot, self.values[cells[row.index()] as usize]);
        })
    }

    fn part(&self, ids: &[RowId]) -> Self {
        let old: Vec<u32> =
            with_codes!(&self.cells, cells => ids.iter().map(|row| cells[row.index()] as usize as u32).collect());
        let mut counts: Vec<u32> = vec![0; self.values.len()];
        old.iter().for_each(|&cell| counts[cell as usize] += 1);
        let kept: Vec<usize> = (0..counts.len()).filter(|&cell| counts[cell] > 0).collect();
        let mut ranks: Vec<u32> = vec![0; counts.len()];
        kept.iter().zip(0..).for_each(|(&cell, rank)| ranks[cell] = rank);
        let mut cells = Codes::zeros(ids.len(), kept.len());
        with_codes!(&mut cells, cells => cells.iter_mut().zip(old).for_each(|(new, old)| *new = ranks[old as usize] as _));
        counts.retain(|&count| count > 0);
        let (values, labels) = kept.into_iter().map(|cell| (self.values[cell], self.labels[cell])).unzip();
        Self { cells, values, labels, counts, bit: None }
    }

    fn is_binary(&self) -> bool {
        let (min, max) = self.range().into_inner();
        min < max && self.values.iter().all(|&value| value == min || value == max)
    }
}

#[derive(Debug)]
pub(crate) struct Columns {
    pub schema: Schema,
    pub ranges: Vec<RangeInclusive<i64>>,
    pub determinize: bool,
    /// One for each variable, then one for each candidate expression.
    pub columns: Vec<Column>,
    /// The set of classes of each label, and where its rows end.
    pub sets: Vec<ClassSet>,
    pub(super) label_ends: Vec<u32>,
    /// The position in the dataset of each row.
    pub(super) origins: Vec<u32>,
    /// The two-valued columns once more, `words` words to a row, for counting 64 at a time.
    pub(super) bits: Vec<u64>,
    pub(super) words: usize,
}

impl Columns {
    pub fn rows(&self) -> usize {
        self.origins.len()
    }

    /// A copy with only some rows, which are ascending and have every label. The ranges stay.
    pub fn part(&self, ids: &[RowId]) -> Self {
        let end = |&end: &u32| ids.partition_point(|row| row.index() < end as usize) as u32;
        let mut part = Self {
            schema: self.schema.clone(),
            ranges: self.ranges.clone(),
            determinize: self.determinize,
            columns: self.columns.iter().map(|column| column.part(ids)).collect(),
            sets: self.sets.clone(),
            label_ends: self.label_ends.iter().map(end).collect(),
            origins: ids.iter().map(|row| self.origins[row.index()]).collect(),
            bits: Vec::new(),
            words: 0,
        };
        part.pack_bits();
        part
    }

    #[inline]
    pub fn origin(&self, row: RowId) -> usize {
        self.origins[row.index()] as usize
    }

    pub(super) fn label(&self, row: RowId) -> usize {
        self.label_ends.partition_point(|&end| end as usize <= row.index())
    }

    /// Packs the two-valued columns, if there are enough of them for it to pay.
    pub(super) fn pack_bits(&mut self) {
        const MIN_COLUMNS: usize = 8;
        const BLOCK: usize = 2048;
        let binary: Vec<usize> = (0..self.columns.len()).filter(|&at| self.columns[at].is_binary()).collect();
        if binary.len() < MIN_COLUMNS {
            return;
        }
        for (bit, &at) in binary.iter().enumerate() {
            self.columns[at].bit = Some(bit);
        }
        let words = binary.len().div_ceil(64);
        let mut bits: Vec<u64> = vec![0; self.rows() * words];
        bits.par_chunks_mut(BLOCK * words).enumerate().for_each(|(block, bits)| {
            // Eight columns are gathered in bytes first, because byte loops vectorise.
            for (byte, eight) in binary.chunks(8).enumerate() {
                let mut bytes: [u8; BLOCK] = [0; BLOCK];
                for (shift, &at) in eight.iter().enumerate() {
                    let column = &self.columns[at];
                    let first_high = column.cells_in(column.values[0]..=column.values[0]).end;
                    with_codes!(&column.cells, cells => for (slot, &cell) in bytes.iter_mut().zip(&cells[block * BLOCK..]) {
                        *slot |= if cell >= first_high as _ { 1 << shift } else { 0 };
                    });
                }
                for (row, &packed) in bits.chunks_exact_mut(words).zip(&bytes) {
                    row[byte / 8] |= u64::from(packed) << (byte % 8 * 8);
                }
            }
        });
        (self.bits, self.words) = (bits, words);
    }
}
