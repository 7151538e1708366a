//! Finds sums with small integer weights that score well on a sample of rows.

use super::features::{add_sum, fits, upright, weighted};
use crate::data::{RowId, Rows};
use crate::tree::{Polynomial, Term};

/// Features that are paired with every other one.
const SEEDS: usize = 4;
/// Features that enter at all, if there are more.
const MAX_FEATURES: usize = 64;
/// Pairs that are returned.
const PAIRS: usize = 3;
const MAX_STEPS: usize = 24;
const MAX_WEIGHT: i64 = 24;

/// Whether no sum that a descent forms from features like this one can overflow.
pub(crate) fn is_small(rows: &Rows<'_>, feature: Term) -> bool {
    Polynomial::new([feature]).magnitude(rows.ranges()).is_some_and(|bound| bound < 1 << 48)
}

/// The sums and differences of two features that cost least and, with `descend`, a longer sum that
/// costs less still. Each starts with a positive weight.
///
/// `features` are [small](is_small), and the best come first. `cost` gets a sum's values in `sample`.
pub(crate) fn promising(
    rows: &Rows<'_>,
    sample: &[RowId],
    features: &[Term],
    descend: bool,
    cost: impl FnMut(&[i64]) -> i64,
) -> Vec<Polynomial> {
    let features = &features[..features.len().min(MAX_FEATURES)];
    let mut descent = Descent::new(rows, sample, features, cost);
    let mut best = descent.pairs();
    if descend && let Some(pair) = best.first() {
        let descended = descent.descend(pair.clone());
        if descended.cost < pair.cost {
            best.push(descended);
        }
    }
    let sums = best.iter().filter_map(|scored| upright(weighted(features, &scored.weights)));
    sums.filter(|sum| fits(sum, rows.ranges())).collect()
}

/// The sum that a descent from `start` ends at. It may gain terms among `others`, which are [small](is_small).
pub(crate) fn varied(
    rows: &Rows<'_>,
    sample: &[RowId],
    start: &Polynomial,
    others: &[Term],
    mut cost: impl FnMut(&[i64]) -> i64,
) -> Option<Polynomial> {
    let mut features: Vec<Term> = start.terms().iter().map(|&term| Term { weight: 1, ..term }).collect();
    let has_room = start.magnitude(rows.ranges()).is_some_and(|bound| bound < 1 << 56);
    if features.len() > MAX_FEATURES || !has_room || !features.iter().all(|&feature| is_small(rows, feature)) {
        return Some(start.clone());
    }
    let new: Vec<Term> = others.iter().copied().filter(|other| !features.contains(other)).collect();
    features.extend(new.into_iter().take(MAX_FEATURES - features.len()));
    let weights =
        start.terms().iter().map(|term| term.weight).chain(std::iter::repeat(0)).take(features.len()).collect();
    let mut values = vec![0; sample.len()];
    add_sum(rows, start.terms(), sample, &mut values);
    let start = Scored { cost: cost(&values), weights };
    let end = Descent::new(rows, sample, &features, cost).descend(start);
    upright(weighted(&features, &end.weights)).filter(|sum| fits(sum, rows.ranges()))
}

/// A weight for each feature, and the cost of that sum.
#[derive(Clone)]
struct Scored {
    cost: i64,
    weights: Vec<i64>,
}

struct Descent<C> {
    /// The values of each feature in the sample.
    columns: Vec<Vec<i64>>,
    sums: Vec<i64>,
    cost: C,
}

impl<C: FnMut(&[i64]) -> i64> Descent<C> {
    fn new(rows: &Rows<'_>, sample: &[RowId], features: &[Term], cost: C) -> Self {
        let column = |&feature: &Term| {
            let mut values = vec![0; sample.len()];
            add_sum(rows, &[feature], sample, &mut values);
            values
        };
        Self { columns: features.iter().map(column).collect(), sums: Vec::new(), cost }
    }

    /// The cost of `base + weight × feature`.
    fn cost_with(&mut self, base: &[i64], feature: usize, weight: i64) -> i64 {
        self.sums.clear();
        self.sums.extend(base.iter().zip(&self.columns[feature]).map(|(base, value)| base + weight * value));
        (self.cost)(&self.sums)
    }

    fn pairs(&mut self) -> Vec<Scored> {
        let count = self.columns.len();
        let mut pairs = Vec::new();
        for first in 0..count.min(SEEDS) {
            let base = self.columns[first].clone();
            for (second, sign) in (first + 1..count).flat_map(|second| [(second, 1), (second, -1)]) {
                let mut weights = vec![0; count];
                (weights[first], weights[second]) = (1, sign);
                pairs.push(Scored { cost: self.cost_with(&base, second, sign), weights });
            }
        }
        pairs.sort_by_key(|pair| pair.cost);
        pairs.truncate(PAIRS);
        pairs
    }

    /// Changes one weight at a time by ±1 while that helps. When stuck, it doubles all weights,
    /// which allows finer steps.
    fn descend(&mut self, mut sum: Scored) -> Scored {
        let mut scale = 1;
        for _ in 0..MAX_STEPS {
            let mut base = vec![0; self.columns[0].len()];
            for (column, &weight) in self.columns.iter().zip(&sum.weights).filter(|(_, weight)| **weight != 0) {
                base.iter_mut().zip(column).for_each(|(sum, value)| *sum += scale * weight * value);
            }
            let steps = (0..sum.weights.len()).flat_map(|feature| [(feature, 1), (feature, -1)]);
            let best = steps.map(|(feature, step)| (self.cost_with(&base, feature, step), feature, step)).min();
            let room = sum.weights.iter().all(|weight| 2 * weight.abs() < MAX_WEIGHT);
            match best {
                // A new term must earn its place.
                Some((cost, feature, step)) if cost < sum.cost - sum.cost / 200 => {
                    sum.weights.iter_mut().for_each(|weight| *weight *= scale);
                    sum.weights[feature] += step;
                    (sum.cost, scale) = (cost, 1);
                }
                _ if scale == 1 && room && sum.cost > 0 => scale = 2,
                _ => break,
            }
        }
        sum
    }
}
