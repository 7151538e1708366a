//! Turns real weights into integers that separate the rows, and checks them in exact arithmetic.

use super::features::{add_sum, fits, weighted};
use super::problem::{BLOCK, Problem};
use crate::data::RowId;
use crate::tree::{Polynomial, Term};
use crate::work;

/// Up to here the largest weight grows by 1 at a time, and then by a tenth.
const FINE_STEPS: f64 = 64.0;

/// A sum that is at most `value` in every row of the first side, and greater in every row of the second.
pub(super) struct Separator {
    pub sum: Polynomial,
    pub value: i64,
}

impl Separator {
    /// The magnitudes of the weights.
    pub fn magnitudes(&self) -> impl Iterator<Item = i64> {
        self.sum.terms().iter().map(|term| term.weight.abs())
    }
}

/// Scales the weights so that the largest is 1, 2, 3 and so on, until their rounding separates.
pub(super) fn round(problem: &mut Problem<'_>, weights: &[(usize, f64)]) -> Option<Separator> {
    let features: Vec<Term> = weights.iter().map(|&(feature, _)| problem.features[feature]).collect();
    let real = weights.iter().map(|&(feature, weight)| weight * problem.scale[feature]);
    let largest = real.clone().fold(0.0, |most: f64, weight| most.max(weight.abs()));
    let shares: Vec<f64> = real.map(|weight| weight / largest).collect();
    let next = |&top: &f64| Some(if top < FINE_STEPS { top + 1.0 } else { (top * 1.1).round() });
    for top in std::iter::successors(Some(1.0), next).take_while(|&top| top < 1e15) {
        let nearest: Vec<i64> = shares.iter().map(|share| (share * top).round() as i64).collect();
        // A tiny weight is often there for a few huge values, and then any weight of its sign will do.
        let keep = |(&weight, share): (&i64, &f64)| match weight {
            0 if share.abs() < 0.5 / FINE_STEPS => share.signum() as i64,
            _ => weight,
        };
        let kept = Some(nearest.iter().zip(&shares).map(keep).collect()).filter(|kept| *kept != nearest);
        for weights in std::iter::once(nearest).chain(kept) {
            let sum = Some(weighted(&features, &weights)).filter(|sum| fits(sum, problem.rows.ranges()))?;
            if let Ok(separator) = check(problem, sum) {
                return Some(separator);
            }
        }
    }
    None
}

/// The separator that `sum` makes, or a row of each side that it has in the wrong order. The sum must [fit](fits).
pub(super) fn check(problem: &mut Problem<'_>, sum: Polynomial) -> Result<Separator, [RowId; 2]> {
    // The pool holds the rows that decided so far, so most failures show there.
    let [(low, low_row), (high, high_row)] = extremes(problem, &sum, [&problem.pool[0], &problem.pool[1]]);
    if low >= high {
        return Err([low_row, high_row]);
    }
    let [(low, low_row), (high, high_row)] = extremes(problem, &sum, problem.sides);
    if low >= high {
        problem.extend([vec![low_row], vec![high_row]]);
        return Err([low_row, high_row]);
    }
    Ok(Separator { sum, value: roundest(low, high - 1) })
}

/// The number nearest to 0 from `low` to `high`. Where there is much room, it is the one that ends in most zeros.
fn roundest(low: i64, high: i64) -> i64 {
    let nearest = 0.clamp(low, high);
    let multiple = |unit: i64| nearest.abs().checked_add(unit - 1).map(|sum| sum / unit * unit * nearest.signum());
    let mut multiples = (2..19).rev().filter_map(|zeros| multiple(10i64.pow(zeros)));
    multiples.find(|value| high - low >= 100 && (low..=high).contains(value)).unwrap_or(nearest)
}

/// The greatest sum on the first side and the least on the second, each with its row.
fn extremes(problem: &Problem<'_>, sum: &Polynomial, sides: [&[RowId]; 2]) -> [(i64, RowId); 2] {
    [(0, 1), (1, -1)].map(|(side, sign): (usize, i64)| {
        let mut extreme = (i64::MIN, sides[side][0]);
        let mut sums: Vec<i64> = Vec::new();
        for ids in sides[side].chunks(BLOCK) {
            sums.clear();
            sums.resize(ids.len(), 0);
            add_sum(problem.rows, sum.terms(), ids, &mut sums);
            for (&value, &row) in sums.iter().zip(ids) {
                if sign * value > extreme.0 {
                    extreme = (sign * value, row);
                }
            }
        }
        problem.rows.charge(work::try_integers(sides[side].len(), sum.terms().len()));
        (sign * extreme.0, extreme.1)
    })
}
