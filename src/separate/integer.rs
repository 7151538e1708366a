//! Turns real weights into the smallest integers that separate every row exactly.

use super::problem::{BLOCK, Problem};
use super::{add_sum, at_most};
use crate::data::RowId;
use crate::tree::{Polynomial, Predicate, Term};
use crate::work;

/// Scales the weights so that the largest is 1, 2, 3 and so on, until their rounding separates.
pub(super) fn round(problem: &mut Problem<'_>, weights: &[(usize, f64)]) -> Option<Predicate> {
    let real: Vec<(Term, f64)> = weights.iter().map(|&(f, w)| (problem.features[f], w * problem.scale[f])).collect();
    let largest = real.iter().fold(0.0, |most: f64, (_, weight)| most.max(weight.abs()));
    let next = |&top: &f64| Some(if top < 64.0 { top + 1.0 } else { (top * 1.1).round() });
    for top in std::iter::successors(Some(1.0), next).take_while(|&top| top < 1e15) {
        let rounded =
            real.iter().map(|&(term, weight)| Term { weight: (weight / largest * top).round() as i64, ..term });
        let sum = Polynomial::new(rounded);
        sum.magnitude(problem.rows.ranges()).filter(|&bound| bound < i64::MAX / 2)?;
        // The pool holds the rows that decided so far, so most failures show there.
        let [(low, _), (high, _)] = extremes(problem, &sum, [&problem.pool[0], &problem.pool[1]]);
        if low >= high {
            continue;
        }
        let [(low, low_row), (high, high_row)] = extremes(problem, &sum, problem.sides);
        if low < high {
            return Some(at_most(sum, low.max((high - 1).min(0))));
        }
        problem.extend([vec![low_row], vec![high_row]]);
    }
    None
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
