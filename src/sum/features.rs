//! The terms that a sum may have, its values, and the test that it becomes.

use std::ops::RangeInclusive;

use crate::data::{MAX_VALUE, RowId, Rows};
use crate::tree::{Polynomial, Predicate, Term};

/// The numeric variables that vary among `rows`.
pub(crate) fn linear_features(rows: &Rows<'_>) -> Vec<Term> {
    let numeric = rows.varying().iter().filter(|&&variable| rows.schema().variables()[variable].is_numeric());
    numeric.map(|&variable| Term::linear(1, variable)).collect()
}

/// Products are formed among this many variables.
pub(crate) const MAX_FACTORS: usize = 24;

/// The linear features, and their [`products`].
pub(crate) fn quadratic_features(rows: &Rows<'_>) -> Vec<Term> {
    let linear = linear_features(rows);
    [&linear[..], &products(&linear, rows.ranges())].concat()
}

/// The squares and products of the first of some `linear` features, as far as their values can be stored.
pub(crate) fn products(linear: &[Term], ranges: &[RangeInclusive<i64>]) -> Vec<Term> {
    let factors = &linear[..linear.len().min(MAX_FACTORS)];
    let mut products: Vec<Term> = Vec::new();
    for (at, first) in factors.iter().map(|term| term.variable).enumerate() {
        // The square of a variable with two values is linear in it.
        let two_valued = ranges[first].end() - ranges[first].start() == 1;
        let all = factors[at + usize::from(two_valued)..].iter().map(|second| Term::product(1, first, second.variable));
        products.extend(all.filter(|&term| Polynomial::new([term]).magnitude(ranges).is_some_and(|m| m <= MAX_VALUE)));
    }
    products
}

/// Each feature times its weight.
pub(super) fn weighted(features: &[Term], weights: &[i64]) -> Polynomial {
    Polynomial::new(features.iter().zip(weights).map(|(&feature, &weight)| Term { weight, ..feature }))
}

/// Whether the values of `sum`, and their differences, fit an `i64`.
pub(super) fn fits(sum: &Polynomial, ranges: &[RangeInclusive<i64>]) -> bool {
    sum.magnitude(ranges).is_some_and(|bound| bound < i64::MAX / 2)
}

/// Adds the sum of `terms` in each of `ids` to the slot at the same position. The sum must [fit](fits).
pub(crate) fn add_sum(rows: &Rows<'_>, terms: &[Term], ids: &[RowId], sums: &mut [i64]) {
    for term in terms {
        match term.times {
            None => rows.read(term.variable, ids, sums, |sum, value| *sum += term.weight * value),
            Some(other) => {
                const BLOCK: usize = 64;
                for (ids, sums) in ids.chunks(BLOCK).zip(sums.chunks_mut(BLOCK)) {
                    let mut products = [term.weight; BLOCK];
                    for variable in [term.variable, other] {
                        rows.read(variable, ids, &mut products, |product, value| *product *= value);
                    }
                    sums.iter_mut().zip(&products[..ids.len()]).for_each(|(sum, product)| *sum += product);
                }
            }
        }
    }
}

/// `-sum`.
pub(crate) fn negated(sum: &Polynomial) -> Polynomial {
    Polynomial::new(sum.terms().iter().map(|&term| Term { weight: -term.weight, ..term }))
}

/// `sum` or `-sum`, whichever starts with a positive weight, unless it has no terms.
pub(super) fn upright(sum: Polynomial) -> Option<Polynomial> {
    Some(if sum.terms().first()?.weight < 0 { negated(&sum) } else { sum })
}

/// The test `sum <= value`, written as a threshold if it is one.
pub(crate) fn at_most(sum: Polynomial, value: i64) -> Predicate {
    match *sum.terms() {
        [Term { weight: 1, variable, times: None }] => Predicate::AtMost { variable, value },
        _ => Predicate::SumAtMost { sum, value },
    }
}
