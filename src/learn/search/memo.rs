//! The best known subtree for each set of rows that the search has met.
//!
//! An entry holds only a test. Its children are the entries of the two subsets, so all trees share
//! what any of them has found, and the best tree is read off from the root's entry.

use std::ops::Add;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::data::Key;
use crate::split::Test;

/// The most ways of completing a subtree that one search has.
pub(super) const MAX_CHOOSERS: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost {
    pub size: u32,
    pub terms: u32,
}

impl Cost {
    pub const UNKNOWN: Self = Self { size: u32::MAX, terms: u32::MAX };

    pub fn node(terms: usize) -> Self {
        Self { size: 1, terms: terms.try_into().unwrap_or(u32::MAX) }
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { size: self.size.saturating_add(other.size), terms: self.terms.saturating_add(other.terms) }
    }
}

/// A test, and the key of the rows that pass it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Split {
    pub test: Test,
    pub yes: Key,
}

impl Split {
    pub fn children(&self, parent: Key) -> [Key; 2] {
        [self.yes, parent - self.yes]
    }
}

/// What is known about rows that are not pure. Pure rows have no entry.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// An upper bound: the children may have improved since it was added up.
    pub cost: Cost,
    /// `None` for a leaf, and while the cost is unknown.
    pub split: Option<Split>,
    /// No subtree within the search's candidates has a smaller size.
    pub floor: u32,
    /// Whether it is known if the rows have a leaf.
    pub asked: bool,
    /// Two bits for each chooser, which say that it has completed a subtree from here, with and without sums.
    pub tried: u8,
    /// The fingerprint of the last guide that was followed from here.
    pub guide: u16,
    /// For each chooser, the number of tests from the shortlist that it has completed.
    pub taken: [u8; MAX_CHOOSERS],
    /// The most promising tests, once they were ranked.
    pub shortlist: Option<Arc<Vec<Test>>>,
}

impl Entry {
    pub fn new(cost: Cost, split: Option<Split>) -> Self {
        Self {
            cost,
            split,
            floor: 1,
            asked: cost != Cost::UNKNOWN,
            tried: 0,
            guide: 0,
            taken: [0; MAX_CHOOSERS],
            shortlist: None,
        }
    }

    pub fn is_settled(&self) -> bool {
        self.cost.size <= self.floor
    }

    /// Takes the subtree if it is better.
    pub fn offer(&mut self, cost: Cost, split: Option<Split>) {
        if cost < self.cost {
            (self.cost, self.split) = (cost, split);
        }
    }

    /// Whether the rows are known to have no leaf.
    pub fn is_refused(&self) -> bool {
        self.asked && (self.split.is_some() || self.cost == Cost::UNKNOWN)
    }

    /// Adds what another worker knows. Its subtree wins a tie in size if `sideways`.
    fn absorb(&mut self, other: Self, sideways: bool) {
        if other.cost < self.cost || (sideways && other.cost.size == self.cost.size) {
            (self.cost, self.split) = (other.cost, other.split);
        }
        self.floor = self.floor.max(other.floor);
        self.asked |= other.asked;
        self.tried |= other.tried;
        self.guide = other.guide;
        self.taken = std::array::from_fn(|chooser| self.taken[chooser].max(other.taken[chooser]));
        self.shortlist = self.shortlist.take().or(other.shortlist);
    }
}

pub(super) type Entries = FxHashMap<Key, Entry>;

/// One worker's entries, over those that all workers of a round share and none changes. Workers
/// never see each other's, so the result does not depend on how they are scheduled.
#[derive(Default)]
pub(super) struct Memo<'a> {
    shared: Option<&'a Entries>,
    pub own: Entries,
}

impl Memo<'_> {
    /// A bottom layer.
    pub fn of(own: Entries) -> Self {
        Self { shared: None, own }
    }

    /// An empty layer over this memo, which must be the bottom one.
    pub fn layer(&self) -> Memo<'_> {
        debug_assert!(self.shared.is_none());
        Memo { shared: Some(&self.own), own: Entries::default() }
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<&Entry> {
        self.own.get(&key).or_else(|| self.shared?.get(&key))
    }

    /// The entry, which starts with an unknown cost if there is none.
    pub fn entry(&mut self, key: Key) -> &mut Entry {
        let shared = self.shared;
        let fresh = || shared.and_then(|all| all.get(&key)).cloned().unwrap_or(Entry::new(Cost::UNKNOWN, None));
        self.own.entry(key).or_insert_with(fresh)
    }

    /// The cost of a child of some known subtree.
    pub fn cost(&self, key: Key) -> Cost {
        self.get(key).map_or(Cost::default(), |entry| entry.cost)
    }

    pub fn split(&self, key: Key) -> Option<&Split> {
        self.get(key)?.split.as_ref()
    }

    pub fn absorb(&mut self, entries: Entries, sideways: bool) {
        for (key, entry) in entries {
            match self.own.entry(key) {
                std::collections::hash_map::Entry::Occupied(known) => known.into_mut().absorb(entry, sideways),
                std::collections::hash_map::Entry::Vacant(slot) => drop(slot.insert(entry)),
            }
        }
    }

    /// The keys of the entries in the best subtree of `root`, parents first.
    pub fn subtree(&self, root: Key) -> Vec<Key> {
        let mut keys: Vec<Key> = Vec::new();
        let mut pending = vec![root];
        // The bound ends the walk even if two sets of rows should ever share a key.
        while let Some(key) = pending.pop().filter(|_| keys.len() <= self.cost(root).size as usize) {
            if let Some(entry) = self.get(key) {
                keys.push(key);
                pending.extend(entry.split.iter().flat_map(|split| split.children(key)));
            }
        }
        keys
    }

    /// Forgets all but the best subtrees of `roots`.
    pub fn prune(&mut self, roots: impl Iterator<Item = Key>) {
        let keys: Vec<Key> = roots.flat_map(|root| self.subtree(root)).collect();
        self.own = keys.into_iter().filter_map(|key| self.own.remove_entry(&key)).collect();
    }
}
