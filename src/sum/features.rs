//! The terms that a sum may have, its values, and the test that it becomes.

use std::ops::RangeInclusive;

use crate::data::{MAX_VALUE, RowId, Rows};
use crate::tree::{Polynomial, Predicate, Term};

/// The numeric variables that vary among `rows`.
pub(crate) fn linear_features(rows: &Rows<'_>) -> Vec<Term> {
    let numeric = rows.varying().iter().filter(|&&variable| rows.schema().variables()[variable].is_numeric());
    numeric.map(|&variable| Term::linear(1, variable)).collect()
}

/// The linear features, and the squares and products of the first ones.
pub(crate) fn quadratic_features(rows: &Rows<'_>) -> Vec<Term> {
    const MAX_FACTORS: usize = 24;
    let mut features = linear_features(rows);
    let factors: Vec<usize> = features.iter().take(MAX_FACTORS).map(|term| term.variable).collect();
    for (at, &first) in factors.iter().enumerate() {
        // The square of a variable with two values is linear in it.
        let two_valued = rows.ranges()[first].end() - rows.ranges()[first].start() == 1;
        let products = factors[at + usize::from(two_valued)..].iter().map(|&second| Term::product(1, first, second));
        let storable = |&term: &Term| Polynomial::new([term]).magnitude(rows.ranges()).is_some_and(|m| m <= MAX_VALUE);
        features.extend(products.filter(storable));
    }
    features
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
            Some(other) => sums.iter_mut().zip(ids).for_each(|(sum, &row)| {
                *sum += term.weight * rows.value(row, term.variable) * rows.value(row, other);
            }),
        }
    }
}

/// `-sum`.
pub(crate) fn negated(sum: &Polynomial) -> Polynomial {
    Polynomial::new(sum.terms().iter().map(|&term| Term { weight: -term.weight, ..term }))
}

/// The test `sum <= value`, written as a threshold if it is one.
pub(crate) fn at_most(sum: Polynomial, value: i64) -> Predicate {
    match *sum.terms() {
        [Term { weight: 1, variable, times: None }] => Predicate::AtMost { variable, value },
        _ => Predicate::SumAtMost { sum, value },
    }
}
