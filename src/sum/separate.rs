//! Finds a sum with few terms and small integer weights that separates two sets of rows.
//!
//! Every solver works by cutting planes: it solves for a few rows, and adds rows that the solution
//! gets wrong. A dense simplex method screens each problem, because most have no solution and it
//! tells that in microseconds. Exact arithmetic decides where the screen cannot. The weights are
//! rounded, made smaller by branch and bound with minilp, and checked on every row in integers.

use super::exact::Simplex;
use super::features::at_most;
use super::problem::{Problem, Weights};
use super::program::{Constraint, Verdict};
use super::round::{Separator, round};
use super::screen;
use super::smallest::smallest;
use crate::data::{RowId, Rows};
use crate::tree::{Predicate, Term};
use crate::work;

/// A sum with more terms keeps them all. Trying to drop some would take too long.
const MAX_THINNED: usize = 24;

/// With more terms, one fewer is not worth exact arithmetic.
const MAX_THINNED_EXACTLY: usize = 8;

/// Branch and bound takes up to this many features.
const MAX_BRANCHED: usize = 12;

/// With more features the screen has the last word, because exact arithmetic would take seconds.
const MAX_RETRIED: usize = 48;

/// A weight above this is hard to read.
const MAX_READABLE: i64 = 999;

/// The number of terms in a separating sum. Much faster than [`separator`], and in rare cases too hopeful.
///
/// The error has a few rows that no sum separates, or no rows if that was not found out.
pub(crate) fn estimate(rows: &Rows<'_>, sides: [&[RowId]; 2], features: Vec<Term>) -> Result<usize, Vec<RowId>> {
    let mut problem = Problem::new(rows, sides, features);
    problem.screened().map(|weights| weights.len()).ok_or_else(|| problem.conflicting_rows())
}

/// A few rows that are about as hard to separate as all, and that cannot be if all cannot.
pub(crate) fn deciding_rows(rows: &Rows<'_>, sides: [&[RowId]; 2], features: Vec<Term>) -> Vec<RowId> {
    let mut problem = Problem::new(rows, sides, features);
    problem.screened();
    problem.pool.concat()
}

/// A test that holds on all rows of the first side and on none of the second, with few terms and
/// small weights. Neither side may be empty.
pub(crate) fn separator(rows: &Rows<'_>, sides: [&[RowId]; 2], features: Vec<Term>) -> Option<Predicate> {
    let mut problem = Problem::new(rows, sides, features);
    let weights = problem.screened()?;
    let weights = if weights.len() > MAX_THINNED { weights } else { problem.thinned(weights) };
    let too_large = |rounded: &Separator| rounded.magnitudes().sum::<i64>() > 2;
    let found = problem.integers(weights, too_large);
    let mut found = match found {
        Some(found) if is_readable(&found) => found,
        _ => problem.cancelling(too_large).filter(|other| found.is_none() || is_readable(other)).or(found)?,
    };
    // Other features may do with weights of one digit.
    if found.magnitudes().any(|weight| weight > 9)
        && (found.sum.terms().len() + 1..=MAX_BRANCHED).contains(&problem.features.len())
    {
        let features = problem.features.clone();
        found = smallest(&mut problem, &features, Some(found))?;
    }
    Some(at_most(found.sum, found.value))
}

/// The same with less care for terms and weights, for tests that are only proposed.
pub(crate) fn quick_separator(rows: &Rows<'_>, sides: [&[RowId]; 2], features: Vec<Term>) -> Option<Predicate> {
    let mut problem = Problem::new(rows, sides, features);
    let weights = problem.screened()?;
    let found = problem.integers(weights, |rounded| !is_readable(rounded))?;
    Some(at_most(found.sum, found.value))
}

fn is_readable(separator: &Separator) -> bool {
    separator.magnitudes().all(|weight| weight <= MAX_READABLE)
}

impl Problem<'_> {
    fn all(&self) -> Vec<usize> {
        (0..self.features.len()).collect()
    }

    /// Real weights that separate, on one feature if that is enough.
    fn screened(&mut self) -> Option<Weights> {
        for feature in 0..self.features.len() {
            if self.pool_is_separated_by(feature)
                && let Some(weights) = self.solve(&[feature])
            {
                return Some(weights);
            }
        }
        self.solve(&self.all())
    }

    /// Real weights from the screen, or from exact arithmetic where the screen cannot tell.
    fn solve(&mut self, features: &[usize]) -> Option<Weights> {
        match screen::solve(self, features) {
            Verdict::Feasible(weights) => Some(weights),
            Verdict::Infeasible => None,
            Verdict::Unknown => self.solve_exactly(features),
        }
    }

    fn solve_exactly(&mut self, features: &[usize]) -> Option<Weights> {
        self.solve_exactly_within(features, Vec::new())
    }

    /// The same among the weights that meet `constraints`.
    fn solve_exactly_within(&mut self, features: &[usize], mut constraints: Vec<Constraint>) -> Option<Weights> {
        if features.len() > MAX_RETRIED {
            return None;
        }
        let terms: Vec<Term> = features.iter().map(|&feature| self.features[feature]).collect();
        let mut simplex = Simplex::new(features.len());
        let mut spent = 0;
        let found = loop {
            let Verdict::Feasible(real) = simplex.solve(&constraints, &mut spent, work::FOR_EXACT_SEPARATION) else {
                break None;
            };
            // The screen's margin is 1 on either side.
            let scaled =
                features.iter().zip(real).map(|(&feature, weight)| (feature, 2.0 * weight / self.scale[feature]));
            let weights: Weights = scaled.filter(|&(_, weight)| weight != 0.0).collect();
            // A pair that comes back is in order, by less than floating point shows.
            match self.pair_too_close(&weights).map(|pair| self.ordering(&terms, pair)) {
                Some(ordering) if !constraints.contains(&ordering) => constraints.push(ordering),
                _ => break Some(weights),
            }
        };
        self.rows.charge(spent);
        found
    }

    /// A separator in which the [`trend`](Self::trend) cancels. Real weights can make use of a
    /// billionth of it, and then no small integers are near them.
    fn cancelling(&mut self, too_large: fn(&Separator) -> bool) -> Option<Separator> {
        let trend = self.trend()?;
        let level = |sign: i64| Constraint { coefficients: trend.iter().map(|step| sign * step).collect(), least: 0 };
        let weights = self.solve_exactly_within(&self.all(), vec![level(1), level(-1)])?;
        self.rounded(weights, too_large)
    }

    /// Drops the lightest features while the rest still separate. The least L1 norm is sparse, but
    /// not sparsest.
    fn thinned(&mut self, mut weights: Weights) -> Weights {
        const ATTEMPTS: usize = 3;
        let mut needed = Vec::new();
        // One feature alone was tried before the screen.
        while weights.len() > 2 && needed.len() < ATTEMPTS {
            let spare = weights.iter().filter(|(feature, _)| !needed.contains(feature));
            let Some(&(dropped, _)) = spare.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else { break };
            let rest: Vec<usize> = weights.iter().map(|&(feature, _)| feature).filter(|&f| f != dropped).collect();
            match screen::solve(self, &rest) {
                Verdict::Feasible(fewer) => weights = fewer,
                Verdict::Unknown if rest.len() <= MAX_THINNED_EXACTLY => match self.solve_exactly(&rest) {
                    Some(fewer) => weights = fewer,
                    None => needed.push(dropped),
                },
                _ => needed.push(dropped),
            }
        }
        weights
    }

    /// Integer weights for real ones. Smaller ones are sought if the first are `too_large`.
    fn integers(&mut self, weights: Weights, too_large: fn(&Separator) -> bool) -> Option<Separator> {
        // Rounding errors can make the screen see a separator that is none.
        self.rounded(weights, too_large)
            .or_else(|| self.solve_exactly(&self.all()).and_then(|exact| self.rounded(exact, too_large)))
    }

    /// The same with only the features that `weights` has.
    fn rounded(&mut self, weights: Weights, too_large: fn(&Separator) -> bool) -> Option<Separator> {
        let rounded = round(self, &weights);
        if weights.len() > MAX_BRANCHED || !rounded.as_ref().is_none_or(too_large) {
            return rounded;
        }
        let features: Vec<Term> = weights.iter().map(|&(feature, _)| self.features[feature]).collect();
        smallest(self, &features, rounded)
    }
}
