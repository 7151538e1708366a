//! Sets of classes, and a store that holds each distinct set once.

use std::borrow::Borrow;
use std::ops::Deref;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A non-empty set of classes. It dereferences to their numbers in ascending order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "Vec<usize>")]
pub struct ClassSet(Box<[usize]>);

impl ClassSet {
    /// The set of the given classes, or `None` if there are none.
    pub fn new(classes: impl IntoIterator<Item = usize>) -> Option<Self> {
        let mut classes: Vec<usize> = classes.into_iter().collect();
        classes.sort_unstable();
        classes.dedup();
        (!classes.is_empty()).then(|| Self(classes.into()))
    }

    /// The set of one class.
    pub fn single(class: usize) -> Self {
        Self(Box::new([class]))
    }

    /// Whether `class` is a member.
    pub fn has(&self, class: usize) -> bool {
        self.0.binary_search(&class).is_ok()
    }

    /// Whether every member is also in `other`.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|&class| other.has(class))
    }
}

impl Deref for ClassSet {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}

impl Borrow<[usize]> for ClassSet {
    fn borrow(&self) -> &[usize] {
        &self.0
    }
}

impl TryFrom<Vec<usize>> for ClassSet {
    type Error = crate::Error;

    fn try_from(classes: Vec<usize>) -> Result<Self, Self::Error> {
        Self::new(classes).ok_or_else(|| crate::Error::Schema("a set of classes is empty".into()))
    }
}

/// Numbers distinct sets in order of first appearance.
#[derive(Clone, Debug, Default)]
pub(crate) struct SetInterner {
    pub sets: Vec<ClassSet>,
    numbers: FxHashMap<ClassSet, u32>,
    /// The number of `{class}` for small classes, which spares most rows the hash look-up.
    singles: Vec<u32>,
    buffer: Vec<usize>,
}

impl SetInterner {
    const UNSEEN: u32 = u32::MAX;
    const SMALL: usize = 4096;

    /// The number of the set, or `None` if it is empty.
    #[inline]
    pub fn intern(&mut self, classes: impl IntoIterator<Item = usize>) -> Option<u32> {
        let mut classes = classes.into_iter();
        let (first, second) = (classes.next()?, classes.next());
        if second.is_none()
            && let Some(&number) = self.singles.get(first)
            && number != Self::UNSEEN
        {
            return Some(number);
        }
        self.buffer.clear();
        self.buffer.push(first);
        if let Some(second) = second {
            self.buffer.push(second);
            self.buffer.extend(classes);
        }
        Some(self.intern_buffer())
    }

    fn intern_buffer(&mut self) -> u32 {
        self.buffer.sort_unstable();
        self.buffer.dedup();
        if let Some(&number) = self.numbers.get(self.buffer.as_slice()) {
            return number;
        }
        let number = self.sets.len() as u32;
        if let [class @ ..Self::SMALL] = self.buffer[..] {
            self.singles.resize(self.singles.len().max(class + 1), Self::UNSEEN);
            self.singles[class] = number;
        }
        let set: ClassSet = ClassSet(self.buffer.as_slice().into());
        self.numbers.insert(set.clone(), number);
        self.sets.push(set);
        number
    }
}
