//! Separability decided by minilp. No other module uses that crate, and none of its failures get out.

use std::panic::{AssertUnwindSafe, catch_unwind};

use minilp::{ComparisonOp, LinearExpr, OptimizationDirection, Variable};

use super::Verdict;
use super::problem::{Problem, least_below};
use crate::work;

/// How the rows are presented in one attempt.
#[derive(Clone, Copy)]
struct Frame {
    /// Whether features have their own units rather than the problem's scale.
    own_units: bool,
    /// Added to every feature.
    shift: f64,
}

/// minilp can panic on a singular basis, or lose its way on badly scaled rows. Either is often
/// cured by moving and stretching the rows.
pub(super) fn solve(problem: &mut Problem<'_>, features: &[usize]) -> Verdict {
    for (own_units, shift) in [(false, 0.0), (true, 0.0), (false, 0.618)] {
        match catch_unwind(AssertUnwindSafe(|| attempt(problem, features, Frame { own_units, shift }))) {
            Ok(Verdict::Unknown) | Err(_) => {}
            Ok(verdict) => return verdict,
        }
    }
    Verdict::Unknown
}

fn attempt(problem: &mut Problem<'_>, features: &[usize], frame: Frame) -> Verdict {
    let stretch: Vec<f64> =
        features.iter().map(|&f| if frame.own_units { 1.0 / problem.scale[f] } else { 1.0 }).collect();
    let costs: Vec<f64> = features.iter().zip(&stretch).map(|(&f, stretch)| problem.cost(f) * stretch).collect();
    let dearest = costs.iter().copied().fold(0.0, f64::max);
    let mut program = minilp::Problem::new(OptimizationDirection::Minimize);
    // Each weight, and last the bias, is the difference of two variables that are not negative.
    let mut pair = |cost: f64| [(); 2].map(|()| program.add_var(cost, (0.0, f64::INFINITY)));
    let pairs: Vec<[Variable; 2]> = costs.iter().map(|cost| cost / dearest).chain([0.0]).map(&mut pair).collect();
    let constraint = |problem: &Problem<'_>, row: usize| {
        let sign = problem.signs[row];
        let values = features.iter().zip(&stretch).map(|(&f, s)| problem.column(f)[row] * s + sign * frame.shift);
        let mut sum = LinearExpr::empty();
        for ([plus, minus], value) in pairs.iter().zip(values.chain([sign])).filter(|(_, value)| *value != 0.0) {
            sum.add(*plus, value);
            sum.add(*minus, -value);
        }
        sum
    };
    let mut added: Vec<usize> = if problem.support.is_empty() { vec![0] } else { problem.support.clone() };
    for &row in &added {
        program.add_constraint(constraint(problem, row), ComparisonOp::Ge, 1.0);
    }
    let mut result = program.solve();
    for _ in 0..100 + 40 * features.len() {
        let solution = match result {
            Ok(solution) => solution,
            Err(minilp::Error::Infeasible) => return Verdict::Inseparable,
            Err(minilp::Error::Unbounded) => return Verdict::Unknown,
        };
        problem.rows.charge(work::linear_program(added.len(), features.len()));
        let values: Vec<f64> = pairs.iter().map(|&[plus, minus]| solution[plus] - solution[minus]).collect();
        let bias = values[features.len()] + frame.shift * values[..features.len()].iter().sum::<f64>();
        let scaled = features.iter().zip(&values).zip(&stretch).map(|((&f, value), stretch)| (f, value * stretch));
        let weights: Vec<(usize, f64)> = scaled.filter(|(_, weight)| weight.abs() > 1e-7).collect();
        let worst = |problem: &Problem<'_>| {
            let margin = |row: usize| weights.iter().map(|&(f, w)| w * problem.column(f)[row]).sum::<f64>();
            let margins: Vec<f64> =
                problem.signs.iter().enumerate().map(|(row, sign)| margin(row) + sign * bias).collect();
            least_below(&margins, 1.0 - 1e-4)
        };
        let row = match worst(problem) {
            None if !problem.add_wrong_rows(&weights, bias) && !weights.is_empty() => {
                return Verdict::Separable(weights);
            }
            None => worst(problem),
            row => row,
        };
        let Some(row) = row.filter(|row| !added.contains(row)) else { return Verdict::Unknown };
        added.push(row);
        result = solution.add_constraint(constraint(problem, row), ComparisonOp::Ge, 1.0);
    }
    Verdict::Unknown
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::{linear_features, screen};
    use super::*;
    use crate::data::{Columns, Dataset, RowSet, Rows, Table};

    proptest! {
        #![proptest_config(ProptestConfig { cases: 1500, rng_seed: proptest::test_runner::RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

        #[test]
        fn the_screen_agrees_with_minilp(
            points in prop::collection::btree_set(prop::array::uniform12(0i64..3), 2..120),
            weights in prop::array::uniform12(-9i64..10),
            flipped in 0usize..120,
        ) {
            let side = |(at, x): (usize, &[i64; 12])| usize::from((x.iter().zip(weights).map(|(x, w)| x * w).sum::<i64>() > 0) != (at == flipped));
            let classes: ndarray::Array1<usize> = points.iter().enumerate().map(side).collect();
            let matrix = ndarray::Array2::from(points.into_iter().collect::<Vec<_>>());
            let table = Table::from_matrix(matrix.view(), classes.view()).unwrap();
            let columns = Columns::new(&table, table.schema(), false).unwrap();
            let rows = Rows { columns: &columns, row_set: &RowSet::root(&columns), meter: &0.into() };
            prop_assume!(rows.groups().len() == 2);
            let problem = || Problem::new(&rows, [rows.group(0).1, rows.group(1).1], linear_features(&rows));
            let all: Vec<usize> = (0..problem().features.len()).collect();
            match (screen::solve(&mut problem(), &all), solve(&mut problem(), &all)) {
                (Verdict::Separable(_), Verdict::Separable(_)) | (Verdict::Inseparable, Verdict::Inseparable) => {}
                _ => prop_assert!(false, "the verdicts differ"),
            }
        }
    }
}
