//! Proposes tests on sums of variables.
//!
//! There are too many sums to list, so each node gets the few that two searches find: a descent
//! over small integer weights, and separators that keep every class on one side.

use super::tally::{Entropy, Tally, group_targets};
use super::{Candidates, InformationGain, Predicates, SplitCriterion};
use crate::data::{RowId, Rows};
use crate::sample::spread;
use crate::separate::{add_sum, at_most, linear_features, quick_separator};
use crate::tree::{Polynomial, Predicate, Term};
use crate::work;

/// Rows on which sums are compared.
const SAMPLE: usize = 512;
/// Variables that are paired with every other one.
const SEEDS: usize = 4;
/// Variables that enter a descent at all, if there are more.
const MAX_VARIABLES: usize = 64;
/// Pairs that are proposed.
const PAIRS: usize = 3;
const MAX_STEPS: usize = 24;
const MAX_WEIGHT: i64 = 24;
/// Groups that are tried against all the others.
const MAX_ISOLATED: usize = 40;

pub(super) fn propose(axis: &Candidates<'_>, predicates: Predicates) -> Vec<Predicate> {
    let rows = axis.rows();
    let variables = by_gain(axis);
    if variables.len() < 2 {
        return Vec::new();
    }
    let group_targets = group_targets(rows);
    let mut sample = Sample::new(rows, &group_targets, &variables, SAMPLE);
    let mut pairs: Vec<Form> = Vec::new();
    for first in 0..variables.len().min(SEEDS) {
        for (second, sign) in (first + 1..variables.len()).flat_map(|second| [(second, 1), (second, -1)]) {
            let mass = sample.best_cut(&sample.columns[first].clone(), second, sign).0;
            let mut weights: Vec<i64> = vec![0; variables.len()];
            (weights[first], weights[second]) = (1, sign);
            pairs.push(Form { mass, weights });
        }
    }
    pairs.sort_by_key(|form| form.mass);
    pairs.truncate(PAIRS);
    let mut proposals: Vec<Predicate> = Vec::new();
    if predicates == Predicates::Linear {
        let descended = sample.descend(pairs[0].clone());
        if descended.mass < pairs[0].mass {
            pairs.push(descended);
        }
        proposals.extend(isolating(rows, &group_targets));
    }
    let sums = pairs
        .iter()
        .map(|form| Polynomial::new(form.weights.iter().zip(&variables).map(|(&w, &v)| Term::linear(w, v))));
    // Proposals with fewer terms come first, and so win ties.
    proposals.extend(sums.filter_map(|sum| with_best_threshold(rows, &group_targets, sum)));
    proposals.sort_by_key(Predicate::terms);
    proposals
}

/// The numeric variables whose sums stay small, those with the best threshold first.
fn by_gain(axis: &Candidates<'_>) -> Vec<usize> {
    let mut scores: Vec<Option<f64>> = vec![None; axis.count()];
    InformationGain.score_all(axis, &mut scores);
    let rows = axis.rows();
    let usable = |&variable: &usize| {
        let range = &rows.ranges()[variable];
        rows.schema().variables()[variable].is_numeric() && range.start().abs().max(range.end().abs()) < 1 << 48
    };
    let best = |family: super::Family<'_>| {
        let gain = family.candidates().filter_map(|candidate| scores[candidate.position()]).fold(0.0, f64::max);
        Some((gain, family.variable().filter(usable)?))
    };
    let mut ranked: Vec<(f64, usize)> = axis.families().filter_map(best).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().take(MAX_VARIABLES).map(|(_, variable)| variable).collect()
}

/// A weight for each of a sample's variables, and the entropy mass that its best threshold leaves.
#[derive(Clone)]
struct Form {
    mass: i64,
    weights: Vec<i64>,
}

/// Some rows of a node, with their values at hand.
struct Sample<'a> {
    rows: &'a Rows<'a>,
    columns: Vec<Vec<i64>>,
    groups: Vec<u32>,
    empty: Entropy<'a>,
    tally: Entropy<'a>,
    sums: Vec<i64>,
    counts: Vec<u32>,
    sorted: Vec<(i64, u32)>,
}

impl<'a> Sample<'a> {
    fn new(rows: &'a Rows<'a>, group_targets: &'a [u32], variables: &[usize], size: usize) -> Self {
        let share = |ids: &[RowId]| (ids.len() as u64 * size as u64).div_ceil(rows.count() as u64) as usize;
        let picked: Vec<Vec<RowId>> = rows.groups().map(|(_, ids)| spread(ids, share(ids))).collect();
        let ids = picked.concat();
        let column = |&variable: &usize| {
            let mut values: Vec<i64> = vec![0; ids.len()];
            rows.read(variable, &ids, &mut values, |slot, value| *slot = value);
            values
        };
        let empty = Entropy::new(group_targets, picked.iter().map(Vec::len));
        Self {
            rows,
            columns: variables.iter().map(column).collect(),
            groups: picked.iter().zip(0..).flat_map(|(ids, group)| std::iter::repeat_n(group, ids.len())).collect(),
            tally: empty.clone(),
            empty,
            sums: Vec::new(),
            counts: Vec::new(),
            sorted: Vec::new(),
        }
    }

    /// The least mass over the thresholds of `base + weight × variable`, and that threshold.
    fn best_cut(&mut self, base: &[i64], variable: usize, weight: i64) -> (i64, i64) {
        self.sums.clear();
        self.sums.extend(base.iter().zip(&self.columns[variable]).map(|(base, value)| base + weight * value));
        self.best_cut_of_sums()
    }

    fn best_cut_of_sums(&mut self) -> (i64, i64) {
        let (min, max) = self.sums.iter().fold((i64::MAX, i64::MIN), |(min, max), &sum| (min.min(sum), max.max(sum)));
        let groups = self.rows.groups().len();
        let cells = (max.abs_diff(min) + 1).saturating_mul(groups as u64);
        self.tally.reset(&self.empty);
        let mut best = (i64::MAX, min);
        if cells <= 8 * self.sums.len() as u64 {
            self.counts.clear();
            self.counts.resize(cells as usize, 0);
            for (sum, &group) in self.sums.iter().zip(&self.groups) {
                self.counts[(sum - min) as usize * groups + group as usize] += 1;
            }
            for (counts, value) in self.counts.chunks_exact(groups).zip(min..max) {
                for (group, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
                    self.tally.shift(group, count as isize);
                }
                best = best.min((self.tally.mass(), value));
            }
            self.rows.charge(work::cut_by_counting(self.sums.len(), cells as usize));
        } else {
            self.sorted.clear();
            self.sorted.extend(self.sums.iter().copied().zip(self.groups.iter().copied()));
            self.sorted.sort_unstable_by_key(|&(sum, _)| sum);
            for pair in self.sorted.windows(2) {
                self.tally.shift(pair[0].1 as usize, 1);
                if pair[0].0 < pair[1].0 {
                    best = best.min((self.tally.mass(), pair[0].0));
                }
            }
            self.rows.charge(work::cut_by_sorting(self.sums.len()));
        }
        best
    }

    /// Changes one weight at a time by ±1 while that helps. When stuck, it doubles all weights,
    /// which allows finer steps.
    fn descend(&mut self, mut form: Form) -> Form {
        let mut scale: i64 = 1;
        for _ in 0..MAX_STEPS {
            let mut base: Vec<i64> = vec![0; self.groups.len()];
            for (column, &weight) in self.columns.iter().zip(&form.weights).filter(|(_, weight)| **weight != 0) {
                base.iter_mut().zip(column).for_each(|(sum, value)| *sum += scale * weight * value);
            }
            let steps = (0..form.weights.len()).flat_map(|variable| [(variable, 1), (variable, -1)]);
            let best = steps.map(|(variable, step)| (self.best_cut(&base, variable, step).0, variable, step)).min();
            let room = form.weights.iter().all(|weight| 2 * weight.abs() < MAX_WEIGHT);
            match best {
                // A new term must earn its place.
                Some((mass, variable, step)) if mass < form.mass - form.mass / 200 => {
                    form.weights.iter_mut().for_each(|weight| *weight *= scale);
                    form.weights[variable] += step;
                    (form.mass, scale) = (mass, 1);
                }
                _ if scale == 1 && room && form.mass > 0 => scale = 2,
                _ => break,
            }
        }
        form
    }
}

/// The test on `sum` that gains most on all the rows.
fn with_best_threshold(rows: &Rows<'_>, group_targets: &[u32], sum: Polynomial) -> Option<Predicate> {
    let negate = sum.terms().first()?.weight < 0;
    let sum = Polynomial::new(
        sum.terms().iter().map(|&term| Term { weight: if negate { -term.weight } else { term.weight }, ..term }),
    );
    sum.magnitude(rows.ranges()).filter(|&bound| bound < i64::MAX / 2)?;
    let mut all = Sample::new(rows, group_targets, &[], rows.count());
    all.sums = vec![0; rows.count()];
    add_sum(rows, sum.terms(), rows.ids(), &mut all.sums);
    let threshold = all.best_cut_of_sums().1;
    Some(at_most(sum, threshold))
}

/// Tests that split off one target exactly. Such a test never costs a node too many.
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
