//! Finds a sum with small integer weights that separates two sets of rows.
//!
//! Both solvers work by cutting planes: they solve for a small pool of rows, and add rows that the
//! solution gets wrong. A dense simplex method screens each problem, because most have no solution
//! and it tells that in microseconds. What passes goes to minilp. Neither is trusted: a result is
//! rounded to integers and checked on every row in exact arithmetic.

mod integer;
mod lp;
mod problem;
mod screen;

use crate::data::{RowId, Rows};
use crate::tree::{Polynomial, Predicate, Term};
use problem::Problem;

/// A sum with more terms is rounded as the screen found it. Polishing it would take too long.
const MAX_POLISHED: usize = 24;

/// With more features the screen has the last word, because minilp would take seconds.
const MAX_RETRIED: usize = 48;

/// What a solver found out.
enum Verdict {
    /// Each used feature with its weight. The sum is lower on the first side.
    Separable(Vec<(usize, f64)>),
    Inseparable,
    /// The numbers were too hard for it.
    Unknown,
}

/// The numeric variables that vary among `rows`, as features.
pub(crate) fn linear_features(rows: &Rows<'_>) -> Vec<Term> {
    let numeric = rows.varying().iter().filter(|&&variable| rows.schema().variables()[variable].is_numeric());
    numeric.map(|&variable| Term::linear(1, variable)).collect()
}

/// The number of terms in a separating sum, or `None` if none was found. Much faster than
/// [`separator`], and in rare cases too hopeful.
pub(crate) fn estimate(rows: &Rows<'_>, sides: [&[RowId]; 2], features: Vec<Term>) -> Option<usize> {
    Problem::new(rows, sides, features).screened().map(|weights| weights.len())
}

/// A test that holds on all rows of the first side and on none of the second, with few terms and
/// small weights. Neither side may be empty.
pub(crate) fn separator(rows: &Rows<'_>, sides: [&[RowId]; 2], features: Vec<Term>) -> Option<Predicate> {
    let mut problem = Problem::new(rows, sides, features);
    let weights = problem.screened()?;
    if weights.len() > MAX_POLISHED {
        return integer::round(&mut problem, &weights);
    }
    let weights = problem.sparsest(weights);
    let used: Vec<usize> = weights.iter().map(|&(feature, _)| feature).collect();
    if used.len() > 1
        && let Verdict::Separable(solved) = lp::solve(&mut problem, &used)
        && let Some(test) = integer::round(&mut problem, &solved)
    {
        return Some(test);
    }
    integer::round(&mut problem, &weights)
}

/// The same from the screen alone, for tests that are only proposed and need not be sparsest.
pub(crate) fn quick_separator(rows: &Rows<'_>, sides: [&[RowId]; 2], features: Vec<Term>) -> Option<Predicate> {
    let mut problem = Problem::new(rows, sides, features);
    let weights = problem.screened()?;
    integer::round(&mut problem, &weights)
}

/// The test `sum <= value`, written as a threshold if it is one.
pub(crate) fn at_most(sum: Polynomial, value: i64) -> Predicate {
    match *sum.terms() {
        [Term { weight: 1, variable, times: None }] => Predicate::AtMost { variable, value },
        _ => Predicate::SumAtMost { sum, value },
    }
}

/// Adds the value of `sum` in each of `ids` to the slot at the same position. The sum must have a
/// [`magnitude`](Polynomial::magnitude).
pub(crate) fn add_sum(rows: &Rows<'_>, terms: &[Term], ids: &[RowId], sums: &mut [i64]) {
    for term in terms {
        match term.times {
            None => rows.read(term.variable, ids, sums, |sum, value| *sum += term.weight * value),
            Some(other) => sums.iter_mut().zip(ids).for_each(|(sum, &row)| {
                *sum += term.weight * rows.value(row, term.variable) * rows.value(row, other);
            }),
        }
    }
}

impl Problem<'_> {
    /// Real weights from the screen, or from minilp where the screen cannot tell.
    fn screened(&mut self) -> Option<Vec<(usize, f64)>> {
        let all: Vec<usize> = (0..self.features.len()).collect();
        for &feature in &all {
            if self.pool_is_separated_by(feature)
                && let Verdict::Separable(weights) = screen::solve(self, &[feature])
            {
                return Some(weights);
            }
        }
        match screen::solve(self, &all) {
            Verdict::Separable(weights) => Some(weights),
            Verdict::Inseparable if self.is_tame() => None,
            _ if all.len() > MAX_RETRIED => None,
            _ => match lp::solve(self, &all) {
                Verdict::Separable(weights) => Some(weights),
                _ => None,
            },
        }
    }

    /// Drops the lightest features while the rest still separate. The least L1 norm is sparse, but
    /// not sparsest.
    fn sparsest(&mut self, mut weights: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
        const ATTEMPTS: usize = 3;
        let mut needed: Vec<usize> = Vec::new();
        // One feature alone was tried before the screen.
        while weights.len() > 2 && needed.len() < ATTEMPTS {
            let spare = weights.iter().filter(|(feature, _)| !needed.contains(feature));
            let Some(&(dropped, _)) = spare.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else { break };
            let rest: Vec<usize> = weights.iter().map(|&(feature, _)| feature).filter(|&f| f != dropped).collect();
            match screen::solve(self, &rest) {
                Verdict::Separable(fewer) => weights = fewer,
                _ => needed.push(dropped),
            }
        }
        weights
    }
}
