//! Branch and bound for the integer weights whose magnitudes have the least sum.
//!
//! minilp solves the linear programs. Those that it cannot take are solved in exact arithmetic.

use super::exact::Simplex;
use super::features::{fits, weighted};
use super::lp;
use super::problem::Problem;
use super::program::{Constraint, Verdict};
use super::round::{Separator, check};
use crate::tree::Term;
use crate::work;

/// The weights within some bounds. None of them that separate have a norm below `norm`.
struct Branch {
    bounds: Vec<Constraint>,
    norm: i64,
    /// Where exact arithmetic goes on from.
    simplex: Simplex,
}

/// A separator over `features` with smaller weights than `best` and no more terms, or else `best`.
/// It has the least norm of those, unless the work runs out.
pub(super) fn smallest(problem: &mut Problem<'_>, features: &[Term], mut best: Option<Separator>) -> Option<Separator> {
    let width = features.len();
    let norm_of = |best: &Option<Separator>| best.as_ref().map_or(i64::MAX, |best| best.magnitudes().sum());
    let max_terms = best.as_ref().map_or(width, |best| best.sum.terms().len());
    let mut orderings: Vec<Constraint> =
        problem.supporting_pairs().map(|pair| problem.ordering(features, pair)).collect();
    let mut open = vec![Branch { bounds: Vec::new(), norm: 1, simplex: Simplex::new(width) }];
    let mut spent = 0;
    while let Some(at) = (0..open.len()).rev().min_by_key(|&at| open[at].norm) {
        let Branch { bounds, norm, mut simplex } = open.remove(at);
        let limit = work::for_smaller_weights(norm_of(&best));
        if norm >= norm_of(&best) || spent > limit {
            break;
        }
        let Verdict::Feasible(real) =
            relax(width, &mut simplex, &[&orderings[..], &bounds].concat(), &mut spent, limit)
        else {
            continue;
        };
        let norm = norm.max((real.iter().map(|weight| weight.abs()).sum::<f64>() * (1.0 - 2e-5)).ceil() as i64);
        let nearest: Vec<i64> = real.iter().map(|weight| weight.round() as i64).collect();
        let sum = weighted(features, &nearest);
        if norm >= norm_of(&best) || !fits(&sum, problem.rows.ranges()) {
            continue;
        }
        match check(problem, sum) {
            Ok(found) if found.sum.terms().len() <= max_terms && found.magnitudes().sum::<i64>() < norm_of(&best) => {
                best = Some(found);
            }
            Ok(_) => {}
            Err(pair) => {
                let ordering = problem.ordering(features, pair);
                if ordering.shortfall(&real) > 1e-6 && !orderings.contains(&ordering) {
                    orderings.push(ordering);
                    open.push(Branch { bounds, norm, simplex });
                    continue;
                }
            }
        }
        let narrower = divide(&real, &bounds, max_terms).into_iter();
        open.extend(narrower.map(|added| Branch {
            bounds: [&bounds[..], &added].concat(),
            norm,
            simplex: simplex.clone(),
        }));
    }
    problem.rows.charge(spent);
    best
}

/// The real weights of least norm.
fn relax(
    width: usize,
    simplex: &mut Simplex,
    constraints: &[Constraint],
    spent: &mut usize,
    limit: usize,
) -> Verdict<Vec<f64>> {
    match lp::solve(width, constraints) {
        Verdict::Unknown => simplex.solve(constraints, spent, limit),
        verdict => {
            *spent += work::linear_program(constraints.len(), width);
            verdict
        }
    }
}

/// The further bounds of each part of a branch whose best real weights are `real`.
fn divide(real: &[f64], bounds: &[Constraint], max_terms: usize) -> Vec<Vec<Constraint>> {
    let width = real.len();
    let at_least = |at: usize, value: f64| Constraint::bound(width, at, 1, value as i64);
    let at_most = |at: usize, value: f64| Constraint::bound(width, at, -1, -value as i64);
    let lightest = |among: &dyn Fn(usize) -> bool| {
        (0..width).filter(|&at| among(at)).min_by(|&a, &b| real[a].abs().total_cmp(&real[b].abs()))
    };
    let is_needed = |at: usize| bounds.iter().any(|bound| bound.coefficients[at] != 0 && bound.least > 0);
    if (0..width).filter(|&at| is_needed(at)).count() > max_terms {
        Vec::new()
    } else if real.iter().filter(|&&weight| weight != 0.0).count() > max_terms
        && let Some(at) = lightest(&|at| real[at] != 0.0 && !is_needed(at))
    {
        vec![vec![at_most(at, -1.0)], vec![at_least(at, 1.0)], vec![at_least(at, 0.0), at_most(at, 0.0)]]
    } else if let Some(at) = lightest(&|at| real[at].fract() != 0.0) {
        vec![vec![at_most(at, real[at].floor())], vec![at_least(at, real[at].ceil())]]
    } else {
        Vec::new()
    }
}
