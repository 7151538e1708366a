//! One separation problem: its pool of rows, and the scan for rows that a solution gets wrong.

use super::add_sum;
use crate::data::{RowId, Rows};
use crate::tree::Term;
use crate::work;

/// Rows of each side in the first pool.
const FIRST_POOL: usize = 16;
/// Rows scanned at a time.
pub(super) const BLOCK: usize = 256;
/// A scan stops once it has this many wrong rows of each side, or one for each weight in use.
const ENOUGH: usize = 6;

/// The solvers see each feature shifted to 0 in one row, and scaled to about ±1 in the first pool.
/// They look for weights `w` and a bias `b` with `sign × (w·x + b) >= 1` in every row, where the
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
    /// The pool's rows that pinned the screen's last solution.
    pub support: Vec<usize>,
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
            support: Vec::new(),
            spread: 0.0,
            scans: 0,
        };
        problem.extend(sides.map(|side| crate::sample::spread(side, FIRST_POOL)));
        problem
    }

    /// Whether the numbers are small enough to believe the screen's "inseparable".
    pub fn is_tame(&self) -> bool {
        self.spread <= 1e5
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
