//! A small dense dual simplex method for the least L1 norm of separating weights.
//!
//! The tableau has a row only for the bias and the weights in use. A constraint's row is computed
//! when it is found violated, so a pivot costs features × weights in use, whatever the pool's size.

use super::problem::{Problem, Weights, least_below};
use super::program::Verdict;
use crate::work;

const EPSILON: f64 = 1e-9;
/// After this many pivots any separating weights will do, not only those of the least norm.
const PIVOTS_FOR_SPARSITY: usize = 300;

/// What a column of the tableau stands for. Each is zero in the current solution.
#[derive(Clone, Copy, PartialEq)]
enum Free {
    Bias,
    Weight(usize),
    /// The surplus of this row of the pool.
    Surplus(usize),
}

struct Tableau {
    columns: Vec<Free>,
    /// For each weight column its price, else 0.
    prices: Vec<f64>,
    /// The bias or a weight with its sign, for each row.
    basics: Vec<(Free, f64)>,
    /// Each basic variable's coefficients for the columns, followed by its value.
    cells: Vec<f64>,
    /// The same for the cost of the basic weights.
    objective: Vec<f64>,
}

// AVX2 halves the time on wide problems. Nothing is fused or reordered, so the bits are the same.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn solve(problem: &mut Problem<'_>, features: &[usize]) -> Verdict<Weights> {
    let width = features.len() + 2;
    problem.conflict.clear();
    let mut tableau: Tableau = Tableau {
        columns: std::iter::once(Free::Bias).chain(features.iter().map(|&feature| Free::Weight(feature))).collect(),
        prices: std::iter::once(0.0).chain(features.iter().map(|&feature| problem.cost(feature))).collect(),
        basics: Vec::with_capacity(width.min(32)),
        cells: Vec::with_capacity(width * width.min(32)),
        objective: vec![0.0; width],
    };
    let mut row = vec![0.0; width];
    let mut margins: Vec<f64> = Vec::new();
    let mut work: usize = 0;
    let mut verdict = Verdict::Unknown;
    for pivots in 0..PIVOTS_FOR_SPARSITY + 40 * width {
        work += work::pivot(width, tableau.basics.len(), problem.signs.len());
        // Rows come before signs, because most problems end as inseparable, which signs cannot change.
        let leaving: Free = if let Some(worst) = tableau.worst_row(problem, &mut margins) {
            tableau.constraint(problem, worst, &mut row);
            Free::Surplus(worst)
        } else if let Some(at) = tableau.weight_with_wrong_sign().filter(|_| pivots < PIVOTS_FOR_SPARSITY) {
            let (weight, sign) = tableau.basics[at];
            row.iter_mut().zip(&tableau.cells[at * width..]).for_each(|(slot, cell)| *slot = sign * cell);
            weight
        } else {
            let (weights, bias) = tableau.solution();
            if problem.add_wrong_rows(&weights, bias) {
                continue;
            }
            let tight =
                tableau.columns.iter().filter_map(|free| if let Free::Surplus(at) = free { Some(*at) } else { None });
            problem.support = tight.collect();
            if !weights.is_empty() && weights.iter().all(|(_, weight)| weight.is_finite()) {
                verdict = Verdict::Feasible(weights);
            }
            break;
        };
        // A weight need not return to zero: it can keep its new sign, for twice its price.
        let alternative = if let Free::Weight(feature) = leaving { Some(problem.cost(feature)) } else { None };
        match (tableau.entering(&row, alternative.map(|price| 2.0 * price)), alternative) {
            (Some(entering), _) => tableau.pivot(&mut row, entering, leaving, problem),
            (None, Some(price)) => tableau.flip(leaving, price, &row),
            (None, None) => {
                let conflict = tableau.conflict(leaving, &row);
                if problem.is_tame() || problem.overlap(features, &conflict) {
                    (verdict, problem.conflict) = (Verdict::Infeasible, conflict);
                }
                break;
            }
        }
    }
    problem.rows.charge(work);
    verdict
}

#[inline(always)]
fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(slot, value)| *slot += factor * value);
}

impl Tableau {
    fn rows(&self) -> impl Iterator<Item = (&(Free, f64), &[f64])> {
        self.basics.iter().zip(self.cells.chunks_exact(self.objective.len()))
    }

    /// The weight that is furthest on the wrong side of zero.
    fn weight_with_wrong_sign(&self) -> Option<usize> {
        let weights = self.rows().enumerate().filter(|(_, ((free, _), _))| *free != Free::Bias);
        let signed = weights.map(|(at, ((_, sign), row))| (sign * row[row.len() - 1], at));
        signed.filter(|&(value, _)| value < -1e-7).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| at)
    }

    fn solution(&self) -> (Vec<(usize, f64)>, f64) {
        let (mut weights, mut bias): (Vec<(usize, f64)>, f64) = (Vec::with_capacity(self.basics.len()), 0.0);
        for (&(free, _), row) in self.rows() {
            match (free, row[row.len() - 1]) {
                (Free::Weight(feature), weight) if weight.abs() > 1e-7 || weight.is_nan() => {
                    weights.push((feature, weight))
                }
                (Free::Bias, value) => bias = value,
                _ => {}
            }
        }
        weights.sort_unstable_by_key(|&(feature, _)| feature);
        (weights, bias)
    }

    #[inline(always)]
    fn worst_row(&self, problem: &Problem<'_>, margins: &mut Vec<f64>) -> Option<usize> {
        margins.clear();
        margins.resize(problem.signs.len(), 0.0);
        for (&(free, _), row) in self.rows() {
            let column: &[f64] =
                if let Free::Weight(feature) = free { problem.column(feature) } else { &problem.signs };
            add_scaled(margins, row[row.len() - 1], column);
        }
        least_below(margins, 1.0 - 1e-5)
    }

    /// Writes the surplus of one row of the pool in terms of the columns.
    #[inline(always)]
    fn constraint(&self, problem: &Problem<'_>, at: usize, row: &mut [f64]) {
        let coefficient = |free: Free| match free {
            Free::Bias => problem.signs[at],
            Free::Weight(feature) => problem.column(feature)[at],
            Free::Surplus(_) => 0.0,
        };
        row.iter_mut().zip(&self.columns).for_each(|(slot, &free)| *slot = coefficient(free));
        row[self.columns.len()] = -1.0;
        for (&(free, _), cells) in self.rows() {
            let factor = coefficient(free);
            if factor != 0.0 {
                add_scaled(row, factor, cells);
            }
        }
    }

    /// The rows of the pool that contradict each other, each with its share, when nothing repairs `row`.
    fn conflict(&self, violated: Free, row: &[f64]) -> Vec<(usize, f64)> {
        let shares = self.columns.iter().zip(row).map(|(&free, slope)| (free, -slope)).chain([(violated, 1.0)]);
        let of_row = |(free, share)| if let Free::Surplus(at) = free { Some((at, share)) } else { None };
        shares.filter_map(of_row).filter(|&(_, share)| share > 0.0).collect()
    }

    /// Changes the sign that a weight is priced with. `row` is the weight times its old sign.
    fn flip(&mut self, weight: Free, price: f64, row: &[f64]) {
        add_scaled(&mut self.objective, -2.0 * price, row);
        self.basics.iter_mut().filter(|(free, _)| *free == weight).for_each(|(_, sign)| *sign = -*sign);
    }

    /// The column that repairs a violated row at the least cost, if that is below `limit`. A weight
    /// may move either way.
    fn entering(&self, row: &[f64], limit: Option<f64>) -> Option<usize> {
        let mut best: Option<usize> = None;
        let (mut best_cost, mut best_slope) = limit.map_or((1.0, 0.0), |limit| (limit, 1.0));
        for (at, ((free, price), (&slope, &cost))) in
            self.columns.iter().zip(&self.prices).zip(row.iter().zip(&self.objective)).enumerate()
        {
            let sign = if matches!(free, Free::Surplus(_)) { 1.0 } else { 1f64.copysign(slope) };
            let (slope, cost) = (sign * slope, price + sign * cost + 1e-13);
            if slope > EPSILON && cost * best_slope < best_cost * slope {
                (best, best_cost, best_slope) = (Some(at), cost, slope);
            }
        }
        best
    }

    /// Makes `row`, which stands for `leaving`, zero by moving the variable of column `at`.
    #[inline(always)]
    fn pivot(&mut self, row: &mut [f64], at: usize, leaving: Free, problem: &Problem<'_>) {
        let width = row.len();
        let slope = row[at];
        row[at] = -1.0;
        let scale = -1.0 / slope;
        row.iter_mut().for_each(|cell| *cell *= scale);
        for cells in self.cells.chunks_exact_mut(width).chain([&mut self.objective[..]]) {
            let factor = std::mem::take(&mut cells[at]);
            if factor != 0.0 {
                add_scaled(cells, factor, row);
            }
        }
        let entering = std::mem::replace(&mut self.columns[at], leaving);
        let price = std::mem::take(&mut self.prices[at]);
        if !matches!(entering, Free::Surplus(_)) {
            self.basics.push((entering, slope.signum()));
            self.cells.extend_from_slice(row);
            add_scaled(&mut self.objective, slope.signum() * price, row);
        }
        if let Free::Weight(feature) = leaving
            && let Some(old) = self.basics.iter().position(|&(free, _)| free == leaving)
        {
            // The column now stands for sign × weight. Turn it into the weight, which is priced apart.
            let sign = self.basics.swap_remove(old).1;
            let last = self.cells.len() - width;
            self.cells.copy_within(last.., old * width);
            self.cells.truncate(last);
            self.prices[at] = problem.cost(feature);
            self.objective[at] = sign * (self.objective[at] - self.prices[at]);
            self.cells.chunks_exact_mut(width).for_each(|cells| cells[at] *= sign);
        }
    }
}
