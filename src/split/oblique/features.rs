//! Which variables and products the sums of a node may have.

use crate::data::Rows;
use crate::split::{Candidates, Family, Limit, Predicates};
use crate::sum::{MAX_FACTORS, is_small, linear_features, products};
use crate::tree::Term;

/// The most variables that a node's sums are formed from.
const MAX_VARIABLES: usize = 128;
/// With more features, it takes long to show that many rows cannot be separated.
pub(super) const FEW: usize = 48;

/// The numeric variables whose sums stay small.
pub(super) fn in_order(rows: &Rows<'_>) -> Vec<Term> {
    linear_features(rows).into_iter().filter(|&feature| is_small(rows, feature)).take(MAX_VARIABLES).collect()
}

/// The same, but those with the best threshold first.
pub(super) fn by_gain(axis: &Candidates<'_>, gains: &[Option<f64>]) -> Vec<Term> {
    let rows = axis.rows();
    let usable = |&variable: &usize| {
        rows.schema().variables()[variable].is_numeric() && is_small(rows, Term::linear(1, variable))
    };
    let best = |family: Family<'_>| {
        let gain = family.candidates().filter_map(|candidate| gains[candidate.position()]).fold(0.0, f64::max);
        Some((gain, family.variable().filter(usable)?))
    };
    let mut ranked: Vec<(f64, usize)> = axis.families().filter_map(best).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().take(MAX_VARIABLES).map(|(_, variable)| Term::linear(1, variable)).collect()
}

/// The `linear` features, and then those with their products where `predicates` allow.
pub(super) fn sets(rows: &Rows<'_>, linear: &[Term], predicates: Predicates) -> Vec<Vec<Term>> {
    let mut sets = vec![linear.to_vec()];
    if predicates == Predicates::Quadratic {
        let products = products(linear, rows.ranges()).into_iter().filter(|&product| is_small(rows, product));
        sets.push(linear.iter().copied().chain(products).collect());
        sets.dedup();
    }
    sets
}

/// Whether it is quick to find out if a sum of `features` separates some of the rows.
pub(super) fn are_few(rows: &Rows<'_>, features: &[Term]) -> bool {
    !features.is_empty() && (features.len() <= FEW || rows.count() <= (3 * features.len()).min(400))
}

/// The limits that keep some terms out of the sums for these rows.
pub(crate) fn limits(rows: &Rows<'_>, predicates: Predicates) -> Vec<Limit> {
    let (linear, quadratic) = (linear_features(rows), predicates == Predicates::Quadratic);
    // No product is larger than the largest square.
    let largest = |term: &Term| if quadratic { Term::product(1, term.variable, term.variable) } else { *term };
    let limits = [
        (Limit::Variables, linear.len() > MAX_VARIABLES),
        (Limit::Factors, quadratic && linear.len() > MAX_FACTORS),
        (Limit::Magnitude, linear.iter().any(|term| !is_small(rows, largest(term)))),
    ];
    limits
        .into_iter()
        .filter(|&(_, applies)| applies && predicates > Predicates::Axis)
        .map(|(limit, _)| limit)
        .collect()
}
