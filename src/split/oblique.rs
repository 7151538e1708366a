//! Proposes tests on sums of variables.
//!
//! There are too many sums to list, so each node gets the few that two searches find: a descent
//! over small integer weights, and separators that keep every class on one side.

use super::tally::{Entropy, Tally, group_targets};
use super::{Candidates, InformationGain, Predicates, SplitCriterion};
use crate::data::{RowId, Rows};
use crate::sample::spread;
use crate::sum::{add_sum, at_most, is_small, linear_features, promising, quick_separator};
use crate::tree::{Polynomial, Predicate, Term};
use crate::work;

/// Rows on which sums are compared.
const SAMPLE: usize = 512;
/// Groups that are tried against all the others.
const MAX_ISOLATED: usize = 40;

pub(super) fn propose(axis: &Candidates<'_>, predicates: Predicates) -> Vec<Predicate> {
    let rows = axis.rows();
    let features = by_gain(axis);
    if features.len() < 2 {
        return Vec::new();
    }
    let group_targets = group_targets(rows);
    let linear = predicates == Predicates::Linear;
    let mut sample = Sample::new(rows, &group_targets, SAMPLE);
    let sums = promising(rows, &sample.ids.clone(), &features, linear, |sums| sample.best_cut(sums).0);
    let mut proposals = if linear { isolating(rows, &group_targets) } else { Vec::new() };
    let mut all = Sample::new(rows, &group_targets, rows.count());
    proposals.extend(sums.into_iter().map(|sum| all.best_test(sum)));
    // Proposals with fewer terms come first, and so win ties.
    proposals.sort_by_key(Predicate::terms);
    proposals
}

/// The numeric variables whose sums stay small, those with the best threshold first.
fn by_gain(axis: &Candidates<'_>) -> Vec<Term> {
    let mut scores: Vec<Option<f64>> = vec![None; axis.count()];
    InformationGain.score_all(axis, &mut scores);
    let rows = axis.rows();
    let usable = |&variable: &usize| {
        rows.schema().variables()[variable].is_numeric() && is_small(rows, Term::linear(1, variable))
    };
    let best = |family: super::Family<'_>| {
        let gain = family.candidates().filter_map(|candidate| scores[candidate.position()]).fold(0.0, f64::max);
        Some((gain, family.variable().filter(usable)?))
    };
    let mut ranked: Vec<(f64, usize)> = axis.families().filter_map(best).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().map(|(_, variable)| Term::linear(1, variable)).collect()
}

/// Some rows of a node, on which the thresholds of a sum are scored.
struct Sample<'a> {
    rows: &'a Rows<'a>,
    ids: Vec<RowId>,
    groups: Vec<u32>,
    empty: Entropy<'a>,
    tally: Entropy<'a>,
    counts: Vec<u32>,
    sorted: Vec<(i64, u32)>,
}

impl<'a> Sample<'a> {
    fn new(rows: &'a Rows<'a>, group_targets: &'a [u32], size: usize) -> Self {
        let share = |ids: &[RowId]| (ids.len() as u64 * size as u64).div_ceil(rows.count() as u64) as usize;
        let picked: Vec<Vec<RowId>> = rows.groups().map(|(_, ids)| spread(ids, share(ids))).collect();
        let empty = Entropy::new(group_targets, picked.iter().map(Vec::len));
        Self {
            rows,
            ids: picked.concat(),
            groups: picked.iter().zip(0..).flat_map(|(ids, group)| std::iter::repeat_n(group, ids.len())).collect(),
            tally: empty.clone(),
            empty,
            counts: Vec::new(),
            sorted: Vec::new(),
        }
    }

    /// The test on `sum` that gains most.
    fn best_test(&mut self, sum: Polynomial) -> Predicate {
        let mut sums = vec![0; self.ids.len()];
        add_sum(self.rows, sum.terms(), &self.ids, &mut sums);
        at_most(sum, self.best_cut(&sums).1)
    }

    /// The least entropy mass that a threshold on these values leaves, and that threshold.
    fn best_cut(&mut self, sums: &[i64]) -> (i64, i64) {
        let (min, max) = sums.iter().fold((i64::MAX, i64::MIN), |(min, max), &sum| (min.min(sum), max.max(sum)));
        let groups = self.rows.groups().len();
        let cells = (max.abs_diff(min) + 1).saturating_mul(groups as u64);
        self.tally.reset(&self.empty);
        let mut best = (i64::MAX, min);
        if cells <= 8 * sums.len() as u64 {
            self.counts.clear();
            self.counts.resize(cells as usize, 0);
            for (sum, &group) in sums.iter().zip(&self.groups) {
                self.counts[(sum - min) as usize * groups + group as usize] += 1;
            }
            for (counts, value) in self.counts.chunks_exact(groups).zip(min..max) {
                for (group, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
                    self.tally.shift(group, count as isize);
                }
                best = best.min((self.tally.mass(), value));
            }
            self.rows.charge(work::cut_by_counting(sums.len(), cells as usize));
        } else {
            self.sorted.clear();
            self.sorted.extend(sums.iter().copied().zip(self.groups.iter().copied()));
            self.sorted.sort_unstable_by_key(|&(sum, _)| sum);
            for pair in self.sorted.windows(2) {
                self.tally.shift(pair[0].1 as usize, 1);
                if pair[0].0 < pair[1].0 {
                    best = best.min((self.tally.mass(), pair[0].0));
                }
            }
            self.rows.charge(work::cut_by_sorting(sums.len()));
        }
        best
    }
}

/// Tests that have the rows of one target on one side, and all others on the other.
fn isolating(rows: &Rows<'_>, group_targets: &[u32]) -> Vec<Predicate> {
    const ENOUGH: usize = 3;
    let size = |target: u32| {
        rows.groups().zip(group_targets).filter(|(_, aim)| **aim == target).map(|((_, ids), _)| ids.len()).sum()
    };
    let targets =
        (0..group_targets.len() as u32).filter(|&group| group_targets[group as usize] == group).take(8 * MAX_ISOLATED);
    let mut targets: Vec<(usize, u32)> = targets.map(|target| (size(target), target)).collect();
    targets.sort_by_key(|&(size, _)| std::cmp::Reverse(size));
    targets.truncate(if targets.len() <= 2 { targets.len() - 1 } else { MAX_ISOLATED });
    let isolate = |(_, target): (usize, u32)| {
        let mut sides: [Vec<RowId>; 2] = Default::default();
        for ((_, ids), &aim) in rows.groups().zip(group_targets) {
            sides[usize::from(aim != target)].extend(ids);
        }
        rows.charge(work::gather_sides(rows.count(), group_targets.len()));
        quick_separator(rows, [&sides[0], &sides[1]], linear_features(rows))
    };
    targets.into_iter().filter_map(isolate).take(ENOUGH).collect()
}
