//! Criteria that need only the number of rows of each group on each side.

use rustc_hash::FxHashMap;

use super::tally::{Binary, Entropy, Masses, Request, Tally, UNIT, group_targets};
use super::{Candidate, Candidates, SplitCriterion};
use crate::data::Rows;
use crate::work;

/// Implements the trait by the type's `serve`.
macro_rules! by_tally {
    ($criterion:ty) => {
        impl SplitCriterion for $criterion {
            fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
                let mut score: Option<f64> = None;
                Self::serve(Request::One(candidate, &mut score));
                score
            }

            fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
                Self::serve(Request::All(candidates, scores));
            }
        }
    };
}

/// The most that the rounding of masses can add up to, which must not pass for a gain.
fn rounding_noise(rows: &Rows<'_>) -> i64 {
    4 + 2 * rows.groups().len() as i64 + rows.count() as i64 / 4096
}

/// The decrease in entropy, in bits per row. It declines a candidate that gains nothing.
///
/// Each distinct set of classes counts as one outcome. When determinizing, a row counts as the
/// commonest class that it allows.
#[derive(Clone, Copy, Debug, Default)]
pub struct InformationGain;

by_tally!(InformationGain);

impl InformationGain {
    fn serve(request: Request<'_>) {
        let rows = request.rows();
        let per_row = 1.0 / (UNIT * rows.count() as f64);
        let noise = rounding_noise(rows);
        let gain = |gain: i64| (gain > noise).then_some(gain as f64 * per_row);
        if rows.groups().len() == 2 {
            let (masses, tally) = (Masses::new(), Binary::new(rows));
            let before = masses.entropy(tally.sides[1]);
            request.answer(tally, |t| gain(before - masses.entropy(t.sides[0]) - masses.entropy(t.sides[1])));
        } else {
            let group_targets = group_targets(rows);
            let tally = Entropy::new(&group_targets, rows.groups().map(|(_, ids)| ids.len()));
            let before = tally.mass();
            request.answer(tally, |tally| gain(before - tally.mass()));
        }
    }
}

/// The paper's stand-in for nodes where nothing gains information: the share of one class on one
/// side plus the share of the other class on the other side. It scores every candidate.
///
/// With more than two groups it takes the largest against the rest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fallback;

by_tally!(Fallback);

impl Fallback {
    fn serve(request: Request<'_>) {
        let tally = Binary::new(request.rows());
        request.answer(tally, |tally| {
            let [yes, no] = tally.sides.map(|[rest, chosen]| chosen as f64 / (rest + chosen) as f64);
            Some(1.0 + (yes - no).abs())
        });
    }
}

/// Prefers the split that divides the fewest groups, relative to the information that it gains.
///
/// With many classes, a split that keeps each on one side is free: `k` classes need `k - 1` tests
/// anyway. It declines a candidate that gains nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Isolation;

by_tally!(Isolation);

impl Isolation {
    fn serve(request: Request<'_>) {
        let rows = request.rows();
        let group_targets = group_targets(rows);
        let tally = Entropy::new(&group_targets, rows.groups().map(|(_, ids)| ids.len()));
        let before = tally.mass();
        let noise = rounding_noise(rows);
        request.answer(tally, |tally| {
            let gain = before - tally.mass();
            (gain > noise).then(|| gain as f64 / before as f64 / (tally.divided as f64 + 1e-6))
        });
    }
}

/// For determinizing: prefers the split after which the commonest class of each side is allowed in
/// most of its rows. It declines a candidate that does not help, and whole nodes unless
/// determinizing, or if no row has a choice, or if there are more than 256 classes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage;

/// For each side and class, the number of rows that allow it.
#[derive(Clone)]
struct Support<'a> {
    /// The classes of each group, renumbered from 0.
    members: &'a [Vec<usize>],
    allowing: [Vec<u32>; 2],
    rows: [u32; 2],
}

impl Tally for Support<'_> {
    fn shift(&mut self, group: usize, count: isize) {
        for (side, count) in [(0, count as i32), (1, -count as i32)] {
            self.rows[side] = self.rows[side].wrapping_add_signed(count);
            let allowing: &mut [u32] = &mut self.allowing[side];
            self.members[group].iter().for_each(|&class| allowing[class] = allowing[class].wrapping_add_signed(count));
        }
    }
}

impl Support<'_> {
    /// Concave in the rows left uncovered, so that finishing one side beats helping both a little.
    fn cost(&self) -> f64 {
        let side = |side: usize| {
            let uncovered = self.rows[side] - self.allowing[side].iter().copied().max().unwrap_or(0);
            (f64::from(uncovered) * f64::from(self.rows[side])).sqrt()
        };
        side(0) + side(1)
    }
}

by_tally!(Coverage);

impl Coverage {
    const MAX_CLASSES: usize = 256;

    fn serve(request: Request<'_>) {
        let rows = request.rows();
        if !rows.determinize() || rows.groups().all(|(classes, _)| classes.len() == 1) {
            return;
        }
        let mut numbers: FxHashMap<usize, usize> = FxHashMap::default();
        let mut number = |&class: &usize| {
            let next = numbers.len();
            *numbers.entry(class).or_insert(next)
        };
        let members: Vec<Vec<usize>> = rows.groups().map(|(set, _)| set.iter().map(&mut number).collect()).collect();
        if numbers.len() > Self::MAX_CLASSES {
            return;
        }
        let mut tally = Support {
            members: &members,
            allowing: [0, 1].map(|_| vec![0; numbers.len()]),
            rows: [0, rows.count() as u32],
        };
        for (classes, (_, ids)) in members.iter().zip(rows.groups()) {
            classes.iter().for_each(|&class| tally.allowing[1][class] += ids.len() as u32);
        }
        if let Request::All(candidates, _) = &request {
            let mean = members.iter().map(Vec::len).sum::<usize>().div_ceil(members.len());
            let bins: usize = candidates.families().map(|family| family.bins().len()).sum();
            rows.charge(work::score_coverage(mean * bins, numbers.len(), candidates.count()));
        }
        let before = tally.cost();
        request.answer(tally, |tally| Some(1.0 - tally.cost() / before).filter(|&gain| gain > 1e-9));
    }
}
