//! An interval that is proved to hold a value.

use std::fmt;

use super::Direction;
use super::digits::rounded;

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
    pub(crate) fn worse(self, direction: Direction) -> f64 {
        if direction == Direction::Maximize { self.low } else { self.high }
    }

    /// Whether the value is proved to be `bound` or better.
    pub fn meets(self, bound: f64, direction: Direction) -> bool {
        direction.sign() * self.worse(direction) >= direction.sign() * bound
    }

    /// The end that is better for the controller.
    pub(crate) fn better(self, direction: Direction) -> f64 {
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
