//! One separation problem: its pool of rows, and the scan for rows that a solution gets wrong.

use super::features::add_sum;
use super::program::Constraint;
use crate::data::{RowId, Rows};
use crate::tree::Term;
use crate::work;

/// Rows of each side in the first pool.
const FIRST_POOL: usize = 16;
/// Rows scanned at a time.
pub(super) const BLOCK: usize = 256;
/// A scan stops once it has this many wrong rows of each side, or one for each weight in use.
const ENOUGH: usize = 6;
/// Exact arithmetic stops adding rows to a pool of this size.
const MAX_POOL: usize = 1 << 14;
/// Rows count as inseparable once it is shown that weights would need a greater norm than this.
const MAX_SOUGHT_NORM: f64 = 1e6;

/// Each used feature with its scaled weight. The sum is lower on the first side.
pub(super) type Weights = Vec<(usize, f64)>;

/// The screen sees each feature shifted to 0 in one row, and scaled to about ±1 in the first pool.
/// It looks for weights `w` and a bias `b` with `sign × (w·x + b) >= 1` in every row, where the
/// sign is -1 on the first side and 1 on the second.
pub(super) struct Problem<'a> {
    pub rows: &'a Rows<'a>,
    pub sides: [&'a [RowId]; 2],
    pub features: Vec<Term>,
    origin: Vec<i64>,
    pub scale: Vec<f64>,
    /// The pool's rows of each side.
    pub pool: [Vec<RowId>; 2],
    /// `sign × x`, feature by feature, with `stride` slots for each.
    matrix: Vec<f64>,
    stride: usize,
    pub signs: Vec<f64>,
    /// The row behind each sign.
    ids: Vec<RowId>,
    /// The pool's rows that pinned the screen's last solution.
    pub support: Vec<usize>,
    /// The pool's rows that contradicted each other, if the screen's last verdict was "infeasible".
    pub conflict: Vec<(usize, f64)>,
    /// The greatest distance from the origin in the pool, before scaling.
    spread: f64,
    scans: usize,
}

impl<'a> Problem<'a> {
    pub fn new(rows: &'a Rows<'a>, sides: [&'a [RowId]; 2], features: Vec<Term>) -> Self {
        let first = sides[0][0];
        let origin = features.iter().map(|term| term.variables().map(|v| rows.value(first, v)).product());
        let mut problem: Self = Self {
            rows,
            sides,
            origin: origin.collect(),
            scale: Vec::new(),
            features,
            pool: [Vec::new(), Vec::new()],
            matrix: Vec::new(),
            stride: 0,
            signs: Vec::new(),
            ids: Vec::new(),
            support: Vec::new(),
            conflict: Vec::new(),
            spread: 0.0,
            scans: 0,
        };
        problem.extend(sides.map(|side| crate::sample::spread(side, FIRST_POOL)));
        problem
    }

    /// Whether the numbers are small enough to believe the screen's "infeasible" unchecked.
    pub fn is_tame(&self) -> bool {
        self.spread <= 1e5
    }

    /// Small integers in whose proportions several features rise together, as timestamps do, if
    /// that is all but a thousandth of how the pool's rows differ.
    pub fn trend(&self) -> Option<Vec<i64>> {
        const MAX_STEP: i64 = 12;
        const NOISE: f64 = 1e-3;
        let row = |at: usize| (0..self.features.len()).map(move |f| self.column(f)[at] / self.scale[f]);
        let reach = |at: usize| row(at).fold(0.0, |most: f64, value| most.max(value.abs()));
        let far = (0..self.signs.len()).max_by(|&a, &b| reach(a).total_cmp(&reach(b)))?;
        let length = reach(far);
        let lead = row(far).position(|value| value.abs() == length && length > 0.0)?;
        let follows = |trend: &Vec<i64>| {
            (0..self.signs.len()).all(|at| {
                let unit = self.column(lead)[at] / self.scale[lead] / trend[lead] as f64;
                row(at).zip(trend).all(|(value, &step)| (value - unit * step as f64).abs() <= NOISE * length)
            })
        };
        let steps = |top: i64| row(far).map(|value| (value * top as f64 / length).round() as i64).collect();
        let trend = (1..=MAX_STEP).map(steps).find(follows)?;
        (trend.iter().filter(|&&step| step != 0).count() > 1).then_some(trend)
    }

    /// Whether the pool holds every row.
    pub fn is_complete(&self) -> bool {
        self.sides.iter().all(|side| side.len() <= FIRST_POOL)
    }

    /// `sign × x` of one feature in each row of the pool.
    #[inline]
    pub fn column(&self, feature: usize) -> &[f64] {
        &self.matrix[feature * self.stride..][..self.signs.len()]
    }

    /// Whether a threshold on one feature separates the pool.
    pub fn pool_is_separated_by(&self, feature: usize) -> bool {
        let (mut low, mut high) = ([f64::MAX; 2], [f64::MIN; 2]);
        // From the end, where the rows are that defeated earlier solutions.
        self.column(feature).iter().zip(&self.signs).rev().all(|(value, sign)| {
            let side = usize::from(*sign > 0.0);
            (low[side], high[side]) = (low[side].min(value * sign), high[side].max(value * sign));
            high[0] < low[1] || high[1] < low[0]
        })
    }

    /// The objective's price for a scaled weight: the L1 norm of the unscaled weights, with
    /// products dearer and a slight slope that breaks ties towards earlier features.
    pub fn cost(&self, feature: usize) -> f64 {
        let degree = if self.features[feature].times.is_some() { 2.0 } else { 1.0 };
        degree * (1.0 + 1e-3 * (feature as f64).sqrt()) * self.scale[feature]
    }

    /// Adds rows of each side to the pool.
    pub fn extend(&mut self, added: [Vec<RowId>; 2]) {
        let ids = added.concat();
        let (old, new) = (self.signs.len(), self.signs.len() + ids.len());
        if new > self.stride {
            let stride = if self.is_complete() { new } else { 2 * new };
            let mut matrix = vec![0.0; stride * self.features.len()];
            for (feature, column) in matrix.chunks_exact_mut(stride).enumerate() {
                column[..old].copy_from_slice(self.column(feature));
            }
            (self.matrix, self.stride) = (matrix, stride);
        }
        self.signs.resize(old + added[0].len(), -1.0);
        self.signs.resize(new, 1.0);
        for (feature, column) in self.matrix.chunks_exact_mut(self.stride).enumerate() {
            let slots: &mut [f64] = &mut column[old..new];
            add_feature(self.rows, self.features[feature], self.origin[feature], 1.0, &ids, slots);
            let spread = slots.iter().fold(1.0, |most: f64, value| if value.abs() > most { value.abs() } else { most });
            self.spread = self.spread.max(spread);
            if old == 0 {
                self.scale.push(1.0 / spread);
            }
            slots.iter_mut().zip(&self.signs[old..]).for_each(|(slot, sign)| *slot *= sign * self.scale[feature]);
        }
        self.pool.iter_mut().zip(added).for_each(|(pool, added)| pool.extend(added));
        self.rows.charge(work::pool_rows(ids.len(), self.features.len()));
        self.ids.extend(ids);
    }

    /// That a sum of `features` is lower in the first row of `pair`.
    pub fn ordering(&self, features: &[Term], pair: [RowId; 2]) -> Constraint {
        let value = |term: &Term, row: RowId| term.variables().map(|v| self.rows.value(row, v)).product::<i64>();
        Constraint::ordering(features.iter().map(|term| value(term, pair[1]) - value(term, pair[0])).collect())
    }

    /// The rows of the [`conflict`](Self::conflict).
    pub fn conflicting_rows(&self) -> Vec<RowId> {
        self.conflict.iter().map(|&(at, _)| self.ids[at]).collect()
    }

    /// Each pair of a supporting row of the first side and one of the second.
    pub fn supporting_pairs(&self) -> impl Iterator<Item = [RowId; 2]> {
        let side =
            move |sign: f64| self.support.iter().filter(move |&&at| self.signs[at] == sign).map(|&at| self.ids[at]);
        side(-1.0).flat_map(move |low| side(1.0).map(move |high| [low, high]))
    }

    /// A row of each side that the scaled `weights` put in the wrong order, or apart by less than
    /// three quarters of the two margins.
    pub fn pair_too_close(&mut self, weights: &[(usize, f64)]) -> Option<[RowId; 2]> {
        let mut rounds: usize = 0;
        loop {
            rounds += 1;
            let mut worst = [(f64::INFINITY, self.ids[0]); 2];
            for (at, (&sign, &row)) in self.signs.iter().zip(&self.ids).enumerate() {
                let margin: f64 = weights.iter().map(|&(feature, weight)| weight * self.column(feature)[at]).sum();
                let worst = &mut worst[usize::from(sign > 0.0)];
                if margin < worst.0 {
                    *worst = (margin, row);
                }
            }
            self.rows.charge(work::try_weights(self.ids.len(), weights.len()));
            let [(first, low), (second, high)] = worst;
            // Rounding errors could bring the same rows back without end.
            if first + second < 1.5 || rounds > 4 || self.ids.len() > MAX_POOL {
                return Some([low, high]);
            }
            if !self.add_wrong_rows(weights, (first - second) / 2.0) {
                return None;
            }
        }
    }

    /// Whether the two sides overlap, given a share for some rows of the pool. They do if the two
    /// weighted means are equal. If these differ by at most `d` in each feature's own units, integer
    /// weights that separate have a norm of at least `1 / d`.
    pub fn overlap(&self, features: &[usize], shares: &[(usize, f64)]) -> bool {
        let total = |sign: f64| shares.iter().filter(|&&(at, _)| self.signs[at] == sign).map(|(_, share)| share).sum();
        let totals: [f64; 2] = [total(-1.0), total(1.0)];
        let is_level = |&feature: &usize| {
            let part = |&(at, share): &(usize, f64)| {
                self.column(feature)[at] * share / totals[usize::from(self.signs[at] > 0.0)]
            };
            let (gap, size) =
                shares.iter().map(part).fold((0.0, 0.0), |(gap, size), part| (gap + part, size + part.abs()));
            f64::abs(gap) + size * f64::EPSILON <= self.scale[feature] / MAX_SOUGHT_NORM
        };
        totals.iter().all(|&total| total > 0.0) && features.iter().all(is_level)
    }

    /// Adds rows that the scaled `weights` and `bias` get wrong to the pool. Returns whether there
    /// were any. It asks for half the margin only, so rounding never brings a row back.
    pub fn add_wrong_rows(&mut self, weights: &[(usize, f64)], bias: f64) -> bool {
        if self.is_complete() {
            return false;
        }
        self.scans += 1;
        let enough = ENOUGH.max(weights.len());
        let mut sums = [0.0; BLOCK];
        let wrong: [Vec<RowId>; 2] = [(0, -1.0), (1, 1.0)].map(|(side, sign): (usize, f64)| {
            let mut wrong: Vec<RowId> = Vec::new();
            // Neighbouring rows are alike, so blocks are visited in a scattered order.
            let block = (self.sides[side].len() / enough).clamp(16, BLOCK);
            for at in crate::sample::scattered(self.sides[side].len().div_ceil(block), self.scans) {
                let rest = &self.sides[side][at * block..];
                let ids = &rest[..rest.len().min(block)];
                let sums: &mut [f64] = &mut sums[..ids.len()];
                sums.fill(sign * bias);
                for &(feature, weight) in weights {
                    let weight = sign * weight * self.scale[feature];
                    add_feature(self.rows, self.features[feature], self.origin[feature], weight, ids, sums);
                }
                self.rows.charge(work::try_weights(ids.len(), weights.len()));
                wrong.extend(least_below(sums, 0.5).map(|worst| ids[worst]));
                if wrong.len() == enough {
                    break;
                }
            }
            wrong
        });
        let any = wrong.iter().any(|side| !side.is_empty());
        if any {
            self.extend(wrong);
        }
        any
    }
}

/// The position of the least value, if it is below `limit`.
#[inline]
pub(super) fn least_below(values: &[f64], limit: f64) -> Option<usize> {
    let (fours, rest): (&[[f64; 4]], &[f64]) = values.as_chunks();
    let lesser = |a: f64, b: f64| if b < a { b } else { a };
    let lanes = fours.iter().fold([limit; 4], |lanes, four| std::array::from_fn(|i| lesser(lanes[i], four[i])));
    let least = lanes.iter().chain(rest).copied().fold(limit, lesser);
    if least < limit { values.iter().position(|&value| value == least) } else { None }
}

#[inline]
fn add_feature(rows: &Rows<'_>, feature: Term, origin: i64, weight: f64, ids: &[RowId], sums: &mut [f64]) {
    if feature.times.is_none() {
        return rows.read(feature.variable, ids, sums, |sum, value| *sum += weight * (value - origin) as f64);
    }
    let mut values = vec![-origin; ids.len()];
    add_sum(rows, &[feature], ids, &mut values);
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value as f64);
}
