//! Linear programs solved by minilp. No other module uses that crate.
//!
//! minilp panics when it factorises a basis and finds no pivot of 10⁻⁸ or more, and when a norm
//! overflows after pivots on tiny entries. Both come from its fixed tolerance: it takes any entry
//! of the tableau above 10⁻⁸ for a pivot, even the rounding error of a zero, and a true pivot below
//! that for zero. Its other assertions guard calls that are not made here.
//!
//! So it gets only programs in which zero is far from everything else, whichever bases it visits.
//! The coefficients are integers, and no square submatrix has a determinant above some `D`. By
//! Cramer's rule, each entry of a tableau and each pivot of a factorisation is a ratio of two such
//! determinants: it is zero, or between `1 / D` and `D`. Rounding errors are of the order of
//! `D² × 2⁻⁵³`. Each program is solved afresh, so they do not build up from one to the next.

use minilp::{ComparisonOp, Error, LinearExpr, OptimizationDirection, Problem};

use super::program::{Constraint, Verdict};

/// The `D` above. Rounding errors are then about 2 × 10⁻⁹ at worst, and true entries at least 2 × 10⁻⁴.
const MAX_DETERMINANT: f64 = 4096.0;

/// The weights of least L1 norm, to within 10⁻⁵ of it, or `Unknown` if minilp cannot take the program.
pub(super) fn solve(width: usize, constraints: &[Constraint]) -> Verdict<Vec<f64>> {
    let modest = constraints.iter().all(|constraint| constraint.least.abs() as f64 <= MAX_DETERMINANT);
    if !modest || determinant_bound(width, constraints) > MAX_DETERMINANT {
        return Verdict::Unknown;
    }
    let mut program = Problem::new(OptimizationDirection::Minimize);
    // A weight is the difference of two variables that are not negative, which leaves the determinants as
    // they are. minilp has no rule against cycling, so unequal costs break the ties that it could cycle on.
    let cost = |at: usize| 1.0 + 1e-5 * ((at + 1) as f64 / (width + 1) as f64).sqrt();
    let pairs: Vec<_> =
        (0..width).map(|at| [(); 2].map(|()| program.add_var(cost(at), (0.0, f64::INFINITY)))).collect();
    for constraint in constraints {
        let mut sum = LinearExpr::empty();
        for (&[plus, minus], &coefficient) in pairs.iter().zip(&constraint.coefficients).filter(|(_, c)| **c != 0) {
            sum.add(plus, coefficient as f64);
            sum.add(minus, -coefficient as f64);
        }
        program.add_constraint(sum, ComparisonOp::Ge, constraint.least as f64);
    }
    // A true fraction is at least `1 / D` from an integer.
    let snap = |weight: f64| if (weight - weight.round()).abs() < 1e-6 { weight.round() } else { weight };
    match program.solve() {
        Ok(found) => Verdict::Feasible(pairs.iter().map(|&[plus, minus]| snap(found[plus] - found[minus])).collect()),
        Err(Error::Infeasible) => Verdict::Infeasible,
        Err(Error::Unbounded) => Verdict::Unknown,
    }
}

/// Hadamard's bound on the determinant of any square submatrix: the product of the lengths of its
/// rows, or of its columns.
fn determinant_bound(width: usize, constraints: &[Constraint]) -> f64 {
    let square = |coefficient: i64| (coefficient as f64).powi(2);
    let greatest = |mut values: Vec<f64>| {
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        values.into_iter().take(width)
    };
    let rows = constraints.iter().map(|row| row.coefficients.iter().copied().map(square).sum::<f64>().max(1.0));
    let column =
        |at: usize| greatest(constraints.iter().map(|row| square(row.coefficients[at])).collect()).sum::<f64>();
    let by_columns: f64 = (0..width).map(|at| column(at).max(1.0)).product();
    greatest(rows.collect()).product::<f64>().min(by_columns).sqrt()
}

#[cfg(test)]
mod tests {
    use super::super::exact::Simplex;
    use super::*;
    use crate::sample::Random;
    use crate::work;

    /// Rows that are nearly or wholly dependent, scaled to both sides of the limit.
    fn program(random: &mut Random) -> (usize, Vec<Constraint>) {
        let width = 2 + random.below(7);
        let reach = 1 + random.below(MAX_DETERMINANT.powf(1.0 / width as f64) as usize);
        let mut draw = |reach: usize| random.below(2 * reach + 1) as i64 - reach as i64;
        let reaches: Vec<usize> =
            (0..width).map(|at| if draw(1) == 0 { reach } else { [reach * reach, 1][at % 2] }).collect();
        let planted: Vec<i64> = (0..width).map(|_| draw(9)).collect();
        let mut constraints: Vec<Constraint> = Vec::new();
        for _ in 0..21 + draw(20) {
            let mut row: Vec<i64> = match constraints.last().filter(|_| draw(1) != 0) {
                Some(last) => last.coefficients.iter().map(|c| c + draw(2) / 2).collect(),
                None => reaches.iter().map(|&reach| draw(reach) * draw(1)).collect(),
            };
            let height: i64 = row.iter().zip(&planted).map(|(a, b)| a * b).sum();
            if (height < 0) != (draw(20) == 0) {
                row.iter_mut().for_each(|c| *c = -*c);
            }
            constraints.push(Constraint { coefficients: row, least: i64::from(height != 0) });
        }
        // Branch and bound adds bounds on single weights, of any size.
        for _ in 0..draw(3) {
            let (at, sign) = (draw(width - 1).unsigned_abs() as usize, draw(1) | 1);
            let least = if draw(1) == 0 { draw(MAX_DETERMINANT as usize) } else { sign * planted[at] };
            constraints.push(Constraint::bound(width, at, sign, least));
        }
        (width, constraints)
    }

    #[test]
    fn minilp_agrees_with_exact_arithmetic_on_all_that_it_is_given() {
        let mut random = Random::new(1);
        let norm = |weights: &[f64]| weights.iter().map(|weight| weight.abs()).sum::<f64>();
        let (mut feasible, mut infeasible, mut refused) = (0, 0, 0);
        let factor = std::env::var("STRATREE_STRESS").map_or(1, |factor| factor.parse().unwrap());
        for _ in 0..6000 * factor {
            let (width, constraints) = program(&mut random);
            let verdict = solve(width, &constraints);
            if let Verdict::Unknown = verdict {
                refused += 1;
                continue;
            }
            match (verdict, Simplex::new(width).solve(&constraints, &mut 0, work::FOR_EXACT_SEPARATION)) {
                (Verdict::Feasible(ours), Verdict::Feasible(exact)) => {
                    assert!((norm(&ours) - norm(&exact)).abs() <= 1e-5 * norm(&exact), "{constraints:?}");
                    assert!(constraints.iter().all(|row| row.shortfall(&ours).max(row.shortfall(&exact)) < 1e-6));
                    feasible += 1;
                }
                (Verdict::Infeasible, Verdict::Infeasible) => infeasible += 1,
                verdicts => panic!("{verdicts:?} for {constraints:?}"),
            }
        }
        assert!(feasible.min(infeasible).min(refused) > 300, "{feasible} {infeasible} {refused}");
    }
}
