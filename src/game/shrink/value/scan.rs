//! Finding the best test on one variable, by adding up rows in bins.

use std::ops::{Add, Sub};

use super::points::{MAX_BINS, Points};
use crate::sample::Random;
use crate::tree::Predicate;

/// The most classes that are weighed at once.
pub(super) const CLASSES: usize = 11;

/// The gain of each of some classes, and then that of each row's best answer.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lanes(pub [f32; CLASSES + 1]);

impl Add for Lanes {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] + other.0[at]))
    }
}

impl Sub for Lanes {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] - other.0[at]))
    }
}

impl Lanes {
    /// The gain of the best class.
    #[inline]
    pub fn best(&self) -> f64 {
        self.0[..CLASSES].iter().fold(0.0, |best: f32, &gain| if gain > best { gain } else { best }).into()
    }

    /// A smooth stand-in for that, like Gini's index, which also sees progress towards a later gain.
    #[inline]
    pub fn purity(&self) -> f64 {
        let squares: f32 = self.0[..CLASSES].iter().map(|&gain| if gain > 0.0 { gain * gain } else { 0.0 }).sum();
        (squares / (self.0[CLASSES] + 1e-3).max(1e-3)).into()
    }
}

/// A test, its score, and the sum of the rows that pass it.
pub(super) struct Found<T> {
    pub predicate: Predicate,
    pub score: f64,
    pub passing: T,
}

/// Sums by bin. They are zero between scans.
#[derive(Clone, Debug)]
pub(super) struct Scan<T> {
    sums: Vec<T>,
    /// For each axis, a bit for each bin that has a row.
    filled: Vec<[u64; MAX_BINS / 64]>,
    bins: Vec<usize>,
    /// The number of bins with rows in the last scan.
    pub scanned: usize,
}

impl<T: Copy + Default + Add<Output = T> + Sub<Output = T>> Scan<T> {
    pub fn new(points: &Points) -> Self {
        let (sums, filled) = (vec![T::default(); points.bin_count], vec![[0; _]; points.axes.len()]);
        Self { sums, filled, bins: Vec::new(), scanned: 0 }
    }

    #[inline]
    pub fn add(&mut self, points: &Points, node: u32, amount: T) {
        for ((axis, &bin), filled) in points.axes.iter().zip(points.bins(node)).zip(&mut self.filled) {
            let sum = &mut self.sums[axis.offset + usize::from(bin)];
            *sum = *sum + amount;
            filled[usize::from(bin) / 64] |= 1 << (bin % 64);
        }
    }

    /// The test whose passing rows have the highest `score`, which is marked down by up to `noise` of
    /// itself for each variable. Ties are drawn, and so is a threshold's place between two rows.
    pub fn best(
        &mut self,
        points: &Points,
        noise: f64,
        random: &mut Random,
        score: impl Fn(T) -> f64,
    ) -> Option<Found<T>> {
        // The marked score, the axis, the bins that pass or lie in the gap, and whether it is an equality.
        let mut best: Option<(f64, usize, [usize; 2], bool, T)> = None;
        self.scanned = 0;
        for (at, (axis, filled)) in points.axes.iter().zip(&mut self.filled).enumerate() {
            self.bins.clear();
            for (word, mut bits) in std::mem::take(filled).into_iter().enumerate() {
                while bits != 0 {
                    self.bins.push(64 * word + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
            }
            self.scanned += self.bins.len();
            let (mut salt, markdown) = (random.next(), 1.0 - noise * random.unit());
            let mut offer = |passing: T, span: [usize; 2], equality: bool| {
                salt = salt.rotate_left(7);
                let marked = score(passing) * markdown + f64::from(salt as u16) * 1e-10;
                if best.is_none_or(|best| marked > best.0) {
                    best = Some((marked, at, span, equality, passing));
                }
            };
            let mut below = T::default();
            for (place, &bin) in self.bins.iter().enumerate() {
                let own = std::mem::take(&mut self.sums[axis.offset + bin]);
                below = below + own;
                if let (Some(&next), true) = (self.bins.get(place + 1), axis.ordered) {
                    offer(below, [bin, next], false);
                }
                if axis.exact && self.bins.len() > 1 && (!axis.ordered || (1..axis.tops.len() - 1).contains(&bin)) {
                    offer(own, [bin; 2], true);
                }
            }
        }
        let (_, at, [bin, next], equality, passing) = best?;
        let predicate = match equality {
            true => points.axes[at].only(bin),
            false => points.axes[at].up_to([bin, (bin + next - 1) / 2, next - 1][random.below(3)]),
        };
        Some(Found { predicate, score: score(passing), passing })
    }
}
