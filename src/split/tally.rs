//! Running counts of the rows on each side of a split, for scoring a family in one sweep.

use std::sync::LazyLock;

use smallvec::{SmallVec, smallvec};

use super::{Candidate, Candidates};
use crate::data::{Bin, Rows};
use crate::work;

/// Masses are fixed-point numbers with this unit. Their sums are exact, so a sweep does not drift
/// and equal splits tie.
pub(super) const UNIT: f64 = (1u64 << 24) as f64;

/// `n log₂ n` in fixed point.
#[derive(Clone, Copy)]
pub(super) struct Masses(&'static Tables);

const TABULATED: usize = 4096;

/// They are boxed one by one, since building them in place would take 100 kB of stack.
struct Tables {
    masses: Box<[i64; TABULATED]>,
    /// The logarithm and the reciprocal of each number in the upper half of that range.
    anchors: Box<[(f64, f64); TABULATED / 2]>,
}

fn tabulate<T, const LENGTH: usize>(first: usize, entry: impl Fn(f64) -> T) -> Box<[T; LENGTH]> {
    let entries: Box<[T]> = (first..first + LENGTH).map(|n| entry(n as f64)).collect();
    entries.try_into().ok().expect("the range has that length")
}

impl Masses {
    pub fn new() -> Self {
        static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
            masses: tabulate(0, |n| (n * n.max(1.0).log2() * UNIT + 0.5) as i64),
            anchors: tabulate(TABULATED / 2, |n| (n.log2(), n.recip())),
        });
        Self(&TABLES)
    }

    #[inline]
    pub fn of(self, n: usize) -> i64 {
        if let Some(&mass) = self.0.masses.get(n) {
            return mass;
        }
        // n = anchor × 2^shift × (1 + excess), and the excess is so small that a short series gives
        // its logarithm to full precision, several times faster than the library's function.
        let shift = n.ilog2() - (TABULATED / 2).ilog2();
        let (logarithm, reciprocal) = self.0.anchors[(n >> shift) % (TABULATED / 2)];
        let unit = f64::from_bits(u64::from(1023 - shift) << 52);
        let excess = f64::from((n & ((1 << shift) - 1)) as u32) * unit * reciprocal;
        let series = excess * (1.0 - excess * (0.5 - excess * (1.0 / 3.0)));
        (f64::from(n as u32) * UNIT * (f64::from(shift) + logarithm + series * std::f64::consts::LOG2_E) + 0.5) as i64
    }

    /// Rows times entropy, for two classes.
    #[inline]
    pub fn entropy(self, [first, second]: [usize; 2]) -> i64 {
        self.of(first + second) - self.of(first) - self.of(second)
    }
}

/// Counts that start with every row on the failing side.
pub(super) trait Tally: Clone {
    /// Moves rows of one group to the passing side, or back if `count` is negative.
    fn shift(&mut self, group: usize, count: isize);

    /// Becomes equal to `empty`, the tally that this one started as.
    fn reset(&mut self, empty: &Self) {
        self.clone_from(empty);
    }
}

/// What a criterion was asked to score, with the place for the result.
pub(super) enum Request<'a> {
    One(&'a Candidate<'a>, &'a mut Option<f64>),
    All(&'a Candidates<'a>, &'a mut [Option<f64>]),
}

impl<'a> Request<'a> {
    pub fn rows(&self) -> &'a Rows<'a> {
        match self {
            Self::One(candidate, _) => candidate.rows(),
            Self::All(candidates, _) => candidates.rows(),
        }
    }

    /// Scores from a tally of the two sides.
    #[inline]
    pub fn answer<T: Tally>(self, mut tally: T, score: impl Fn(&T) -> Option<f64>) {
        match self {
            Self::All(candidates, scores) => sweep(candidates, tally, scores, score),
            Self::One(candidate, slot) => {
                candidate.counts().iter().enumerate().for_each(|(group, [yes, _])| tally.shift(group, *yes as isize));
                *slot = score(&tally);
            }
        }
    }
}

/// Scores every candidate from a tally of its two sides.
#[inline]
pub(super) fn sweep<T: Tally>(
    candidates: &Candidates<'_>,
    mut prefix: T,
    scores: &mut [Option<f64>],
    score: impl Fn(&T) -> Option<f64>,
) {
    let shift = |tally: &mut T, bins: &[Bin], sign: isize| {
        bins.iter().for_each(|bin| tally.shift(bin.group(), sign * bin.count() as isize));
    };
    let empty = prefix.clone();
    let mut window = prefix.clone();
    let groups = candidates.rows().groups().len();
    let mut work: usize = 0;
    for family in candidates.families() {
        let bins = family.bins();
        let mut passed: usize = 0;
        for candidate in family.candidates() {
            let passing = candidate.passing();
            scores[candidate.position()] = if passing.start == 0 {
                shift(&mut prefix, &bins[passed..passing.end], 1);
                passed = passing.end;
                score(&prefix)
            } else {
                shift(&mut window, &bins[passing.clone()], 1);
                let result = score(&window);
                shift(&mut window, &bins[passing], -1);
                result
            };
        }
        if 4 * passed < groups {
            shift(&mut prefix, &bins[..passed], -1)
        } else {
            prefix.reset(&empty)
        }
        work += work::score_family(bins.len(), family.candidates().len());
    }
    candidates.rows().charge(work);
}

/// One group against the rest.
#[derive(Clone, Copy)]
pub(super) struct Binary {
    chosen: usize,
    /// For the passing and the failing side, the rows of the rest and of the chosen group.
    pub sides: [[usize; 2]; 2],
}

impl Binary {
    /// The largest group against the rest.
    pub fn new(rows: &Rows<'_>) -> Self {
        let sizes = rows.groups().map(|(_, ids)| ids.len()).enumerate();
        let (chosen, size) = sizes.max_by_key(|&(_, size)| size).unwrap_or_default();
        Self { chosen, sides: [[0, 0], [rows.count() - size, size]] }
    }
}

impl Tally for Binary {
    #[inline]
    fn shift(&mut self, group: usize, count: isize) {
        let chosen: isize = if group == self.chosen { count } else { 0 };
        for (class, count) in [count - chosen, chosen].into_iter().enumerate() {
            self.sides[0][class] = self.sides[0][class].wrapping_add_signed(count);
            self.sides[1][class] = self.sides[1][class].wrapping_add_signed(-count);
        }
    }
}

/// One target of an [`Entropy`].
#[derive(Clone, Copy)]
struct Target {
    passing: u32,
    total: u32,
    /// The masses of its rows on the two sides, added.
    mass: i64,
}

/// The entropy of both sides over any number of targets, kept up to date in constant time.
#[derive(Clone)]
pub(super) struct Entropy<'a> {
    masses: Masses,
    /// The target of each group.
    group_targets: &'a [u32],
    targets: SmallVec<[Target; 8]>,
    pub passing: usize,
    pub total: usize,
    mass: i64,
    /// The number of targets that have rows on both sides.
    pub divided: usize,
}

impl<'a> Entropy<'a> {
    /// `group_targets` and `sizes` give each group's target and number of rows.
    pub fn new(group_targets: &'a [u32], sizes: impl Iterator<Item = usize>) -> Self {
        let masses = Masses::new();
        let mut targets: SmallVec<[Target; 8]> =
            smallvec![Target { passing: 0, total: 0, mass: 0 }; group_targets.len()];
        group_targets.iter().zip(sizes).for_each(|(&aim, size)| targets[aim as usize].total += size as u32);
        targets.iter_mut().for_each(|target| target.mass = masses.of(target.total as usize));
        let (total, mass) = targets.iter().fold((0, 0), |(n, mass), t| (n + t.total as usize, mass + t.mass));
        Self { masses, group_targets, targets, passing: 0, total, mass, divided: 0 }
    }

    /// Rows times entropy, added over both sides.
    #[inline]
    pub fn mass(&self) -> i64 {
        self.masses.of(self.passing) + self.masses.of(self.total - self.passing) - self.mass
    }
}

impl Tally for Entropy<'_> {
    #[inline]
    fn reset(&mut self, empty: &Self) {
        self.targets.copy_from_slice(&empty.targets);
        (self.passing, self.mass, self.divided) = (empty.passing, empty.mass, empty.divided);
    }

    #[inline(always)]
    fn shift(&mut self, group: usize, count: isize) {
        let target = &mut self.targets[self.group_targets[group] as usize];
        let is_divided = |target: &Target| usize::from(target.passing.wrapping_sub(1) < target.total - 1);
        self.divided -= is_divided(target);
        target.passing = target.passing.wrapping_add_signed(count as i32);
        self.divided += is_divided(target);
        let mass = self.masses.of(target.passing as usize) + self.masses.of((target.total - target.passing) as usize);
        self.mass += mass - std::mem::replace(&mut target.mass, mass);
        self.passing = self.passing.wrapping_add_signed(count);
    }
}

pub(super) type GroupTargets = SmallVec<[u32; 16]>;

/// For each group, the first group that aims at the same answer. That is the group itself, unless
/// determinizing: then each aims at the commonest class that it allows.
pub(super) fn group_targets(rows: &Rows<'_>) -> GroupTargets {
    if !rows.determinize() {
        return (0..rows.groups().len() as u32).collect();
    }
    let mut support: rustc_hash::FxHashMap<usize, (usize, Option<u32>)> = Default::default();
    for (classes, ids) in rows.groups() {
        classes.iter().for_each(|&class| support.entry(class).or_default().0 += ids.len());
        rows.charge(work::weigh_classes(classes.len()));
    }
    let aim = |((classes, _), group): ((&crate::ClassSet, _), u32)| {
        let commonest = classes.iter().rev().copied().max_by_key(|class| support[class].0).unwrap_or_default();
        *support.entry(commonest).or_default().1.get_or_insert(group)
    };
    rows.groups().zip(0..).map(aim).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masses_agree_with_the_logarithm() {
        for n in (1..20_000).chain((1..200_000).map(|n| n * 10_007)) {
            let exact = n as f64 * (n as f64).log2() * UNIT;
            assert!((Masses::new().of(n) as f64 - exact).abs() <= 1.0 + exact * 1e-14, "{n}");
        }
    }
}
