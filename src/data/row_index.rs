//! Finding rows by their values, wherever those are stored.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Narrow;

/// The numbers of distinct rows. Each keeps enough of its hash for the index to grow without
/// reading the rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct RowIndex(HashTable<(Digest, u32)>);

/// A short hash of a row's values, under which a row that was not found can be inserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Digest(u32);

impl Digest {
    /// The table takes its tags from the highest bits, so they must not all be zero.
    #[inline]
    fn spread(self) -> u64 {
        u64::from(self.0).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26)
    }
}

impl RowIndex {
    /// The row with these values. `has_them` says whether a row does.
    #[inline]
    pub fn find<T: Hash>(&self, values: &[T], has_them: impl Fn(usize) -> bool) -> Result<usize, Digest> {
        let digest = Digest(FxBuildHasher.hash_one(values) as u32);
        let found = self.0.find(digest.spread(), |&(known, row)| known == digest && has_them(row as usize));
        found.map(|&(_, row)| row as usize).ok_or(digest)
    }

    /// The same for rows that are stored in `columns`.
    #[inline]
    pub fn find_in(&self, columns: &[Narrow], values: &[i64]) -> Result<usize, Digest> {
        self.find(values, |row| {
            columns.len() == values.len() && columns.iter().zip(values).all(|(column, &value)| column.get(row) == value)
        })
    }

    /// Adds a row that was just not found.
    #[inline]
    pub fn insert(&mut self, digest: Digest, row: usize) {
        self.0.insert_unique(digest.spread(), (digest, row as u32), |(digest, _)| digest.spread());
    }
}
