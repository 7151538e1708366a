//! Numbering names, and putting them in an order that does not depend on the file's.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Distinct texts, numbered in order of first appearance.
#[derive(Clone, Debug, Default)]
pub(super) struct Words {
    list: Vec<String>,
    index: HashTable<usize>,
}

impl Words {
    pub fn list(&self) -> &[String] {
        &self.list
    }

    #[inline]
    pub fn find(&self, word: &str) -> Option<usize> {
        self.index.find(FxBuildHasher.hash_one(word), |&at| self.list[at] == word).copied()
    }

    #[inline]
    pub fn intern(&mut self, word: &str) -> usize {
        self.find(word).unwrap_or_else(|| {
            self.list.push(word.to_owned());
            let rehash = |&at: &usize| FxBuildHasher.hash_one(self.list[at].as_str());
            *self.index.insert_unique(FxBuildHasher.hash_one(word), self.list.len() - 1, rehash).get()
        })
    }
}

impl<T: AsRef<str>> FromIterator<T> for Words {
    fn from_iter<I: IntoIterator<Item = T>>(texts: I) -> Self {
        let mut words = Self::default();
        for text in texts {
            words.intern(text.as_ref());
        }
        words
    }
}

/// Alphabetical order, except that `a2` comes before `a10`.
pub(super) fn natural_order(left: &str, right: &str) -> Ordering {
    fn parts(text: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
        let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        runs.map(|run| (if run[0].is_ascii_digit() { b'0' } else { run[0] }, run.len(), run))
    }
    parts(left).cmp(parts(right))
}

/// The positions of `count` items in sorted order, and for each item its place in that order.
pub(super) fn sorted(count: usize, compare: impl Fn(usize, usize) -> Ordering) -> (Vec<usize>, Vec<usize>) {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&left, &right| compare(left, right));
    let mut places: Vec<usize> = vec![0; count];
    order.iter().enumerate().for_each(|(place, &item)| places[item] = place);
    (order, places)
}

/// What a choice without a label is called.
pub(super) const UNLABELLED: &str = "(unlabelled)";

/// An action that is known by name.
#[derive(Clone, Debug)]
pub(super) struct Action {
    /// Possible names, the best first. It gets the first that no other action of the file could
    /// have. Each depends on this action alone, so a part of a file can be matched with the whole.
    pub candidates: Vec<String>,
    /// The command or edge that it stands for, if the name does not say all.
    pub description: Option<String>,
}

impl Action {
    pub fn called(name: &str) -> Self {
        Self { candidates: vec![name.into()], description: None }
    }

    /// An action with some readable names, and as a last resort the first of them with a
    /// fingerprint of `identity`.
    pub fn described(mut candidates: Vec<String>, identity: &str, description: Option<String>) -> Self {
        // FNV-1a. Saved trees hold these names, so the function must never change.
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3);
        let hash = identity.bytes().fold(0xCBF2_9CE4_8422_2325, step);
        let short = (hash ^ (hash >> 16) ^ (hash >> 32) ^ (hash >> 48)) & 0xFFFF;
        candidates.dedup();
        candidates.extend([format!("{}_{short:04x}", candidates[0]), format!("{}_{hash:016x}", candidates[0])]);
        Self { candidates, description }
    }
}
