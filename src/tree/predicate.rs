//! The tests in a tree. This is the one place that defines what they mean.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::data::{MAX_VALUE, Variable};

/// A weight times one variable, or times the product of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Term {
    /// The position of the variable.
    pub variable: usize,
    /// The position of the second variable, in a quadratic term.
    #[serde(default)]
    pub times: Option<usize>,
    /// The coefficient.
    pub weight: i64,
}

impl Term {
    /// `weight × variable`.
    pub fn linear(weight: i64, variable: usize) -> Self {
        Self { variable, times: None, weight }
    }

    /// `weight × first × second`.
    pub fn product(weight: i64, first: usize, second: usize) -> Self {
        Self { variable: first.min(second), times: Some(first.max(second)), weight }
    }

    /// The one or two variables.
    pub fn variables(&self) -> impl Iterator<Item = usize> + use<> {
        std::iter::once(self.variable).chain(self.times)
    }
}

/// A sum of [`Term`]s over stored values.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Polynomial {
    terms: Vec<Term>,
}

impl Polynomial {
    /// The sum of `terms`, sorted by variable, with like terms merged and zeros dropped.
    pub fn new(terms: impl IntoIterator<Item = Term>) -> Self {
        let mut terms: Vec<Term> = terms.into_iter().collect();
        terms.sort_unstable();
        terms.dedup_by(|next, kept| {
            let like = (next.variable, next.times) == (kept.variable, kept.times);
            let merged = kept.weight.checked_add(next.weight).filter(|_| like);
            merged.map(|weight| kept.weight = weight).is_some()
        });
        terms.retain(|term| term.weight != 0);
        Self { terms }
    }

    /// The terms.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The value for one row. It is exact unless it passes ±2¹²⁷, where it saturates; within the
    /// ranges of a tree's variables it always fits an `i64`.
    ///
    /// # Panics
    ///
    /// If `values` lacks one of the variables.
    #[inline]
    pub fn evaluate(&self, values: &[i64]) -> i128 {
        self.terms.iter().fold(0, |sum: i128, term| {
            let linear = i128::from(term.weight) * i128::from(values[term.variable]);
            sum.saturating_add(term.times.map_or(linear, |other| linear.saturating_mul(values[other].into())))
        })
    }

    /// The magnitudes of the weights, added.
    pub(crate) fn norm(&self) -> u128 {
        self.terms.iter().map(|term| u128::from(term.weight.unsigned_abs())).sum()
    }

    /// A bound on the magnitude of every product and partial sum while each variable stays in its
    /// range, or `None` if that passes `i64`.
    pub(crate) fn magnitude(&self, ranges: &[RangeInclusive<i64>]) -> Option<i64> {
        self.terms.iter().try_fold(0, |sum: i64, term| {
            let size = term.variables().try_fold(term.weight.checked_abs()?, |product, variable| {
                let range = ranges.get(variable)?;
                product.checked_mul(range.start().checked_abs()?.max(range.end().checked_abs()?).max(1))
            })?;
            sum.checked_add(size)
        })
    }
}

/// A test on the stored values of one row. Variables are given by position.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Predicate {
    /// `variable <= value`, for a numeric variable.
    AtMost {
        /// The variable.
        variable: usize,
        /// The greatest value that passes.
        value: i64,
    },
    /// `variable == value`.
    Equals {
        /// The variable.
        variable: usize,
        /// The value that passes.
        value: i64,
    },
    /// The variable has one of several values.
    OneOf {
        /// The variable.
        variable: usize,
        /// The values that pass, in ascending order.
        values: Vec<i64>,
    },
    /// `sum <= value`, over numeric variables.
    SumAtMost {
        /// The linear or quadratic sum.
        sum: Polynomial,
        /// The greatest sum that passes.
        value: i64,
    },
}

impl Predicate {
    /// Whether a row passes the test.
    ///
    /// # Panics
    ///
    /// If `values` lacks one of the variables.
    #[inline]
    pub fn holds(&self, values: &[i64]) -> bool {
        match self {
            Self::AtMost { variable, value } => values[*variable] <= *value,
            Self::Equals { variable, value } => values[*variable] == *value,
            Self::OneOf { variable, values: members } => members.binary_search(&values[*variable]).is_ok(),
            Self::SumAtMost { sum, value } => sum.evaluate(values) <= i128::from(*value),
        }
    }

    /// The number of non-zero coefficients. A membership test counts its values.
    pub fn terms(&self) -> usize {
        match self {
            Self::AtMost { .. } | Self::Equals { .. } => 1,
            Self::OneOf { values, .. } => values.len(),
            Self::SumAtMost { sum, .. } => sum.terms.len(),
        }
    }

    /// The variables that the test reads. One that is in several terms is repeated.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        let (single, terms): (Option<usize>, &[Term]) = match self {
            Self::AtMost { variable, .. } | Self::Equals { variable, .. } | Self::OneOf { variable, .. } => {
                (Some(*variable), &[])
            }
            Self::SumAtMost { sum, .. } => (None, &sum.terms),
        };
        single.into_iter().chain(terms.iter().flat_map(Term::variables))
    }

    /// Checks what evaluation and the exports rely on.
    pub(crate) fn check(&self, variables: &[Variable], ranges: &[RangeInclusive<i64>]) -> Result<(), String> {
        let ordered = matches!(self, Self::AtMost { .. } | Self::SumAtMost { .. });
        for position in self.variables() {
            let variable = variables.get(position).ok_or_else(|| format!("there is no variable {position}"))?;
            if ordered && !variable.is_numeric() {
                return Err(format!("{:?} is categorical, so it has no order and no sum", variable.name()));
            }
        }
        let suits = |variable: usize, value: &i64| variables[variable].domain().contains(value);
        let problem = match self {
            Self::AtMost { value, .. } if !(-MAX_VALUE..=MAX_VALUE).contains(value) => "a threshold is out of range",
            Self::Equals { variable, value } if !suits(*variable, value) => "a test names a value out of range",
            Self::OneOf { variable, values } if !values.iter().all(|value| suits(*variable, value)) => {
                "a test names a value out of range"
            }
            Self::OneOf { values, .. } if values.is_empty() || !values.is_sorted_by(|a, b| a < b) => {
                "the values of a membership test must be ascending, and at least one"
            }
            Self::SumAtMost { sum, .. } if sum.terms.is_empty() || sum.terms.iter().any(|term| term.weight == 0) => {
                "a sum is empty or has a zero weight"
            }
            Self::SumAtMost { sum, value }
                if sum.magnitude(ranges).is_none() || !(-i64::MAX..i64::MAX).contains(value) =>
            {
                "a sum can pass 64 bits within the ranges of its variables"
            }
            _ => return Ok(()),
        };
        Err(problem.into())
    }
}
