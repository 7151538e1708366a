//! An interval that is proved to hold a value.

use std::fmt;

use super::Direction;

/// An interval that is proved to hold a value. Both ends of an infinite expected reward are infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// The value is at least this.
    pub low: f64,
    /// The value is at most this.
    pub high: f64,
}

impl Bounds {
    /// The middle of the interval.
    pub fn estimate(self) -> f64 {
        if self.low == self.high { self.low } else { self.low.midpoint(self.high) }
    }

    /// The end that is worse for the controller.
    pub fn worse(self, direction: Direction) -> f64 {
        if direction == Direction::Maximize { self.low } else { self.high }
    }

    /// Whether the value is proved to be `bound` or better.
    pub fn meets(self, bound: f64, direction: Direction) -> bool {
        direction.sign() * self.worse(direction) >= direction.sign() * bound
    }

    /// The end that is better for the controller.
    pub fn better(self, direction: Direction) -> f64 {
        if direction == Direction::Maximize { self.high } else { self.low }
    }

    /// The bounds of the value times a `sign` of 1 or -1.
    pub(super) fn times(self, sign: f64) -> Self {
        let (low, high) = if sign < 0.0 { (-self.high, -self.low) } else { (self.low, self.high) };
        Self { low: low + 0.0, high: high + 0.0 }
    }

    /// What these and `other` bounds of the same value say together. An end that is not a number says nothing.
    pub(super) fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }
}

/// Prints the [`estimate`](Self::estimate) to seven significant digits.
impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&rounded(self.estimate()))
    }
}

/// A value to seven significant digits. One with more before the point gets an exponent, as zeros would look exact.
pub(crate) fn rounded(value: f64) -> String {
    match format!("{value:.6e}").parse::<f64>().unwrap_or(value) + 0.0 {
        f64::INFINITY => "infinity".into(),
        short if short != 0.0 && !(1e-5..1e7).contains(&short.abs()) => format!("{short:e}"),
        short => short.to_string(),
    }
}

/// A value with all its digits, and with an exponent in place of a long row of zeros.
pub(crate) fn in_full(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}
