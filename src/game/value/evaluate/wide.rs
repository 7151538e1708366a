//! Floating point that neither overflows nor underflows.

use std::ops::{Add, Div, Mul, Sub};

const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

const UNIT: f64 = power_of_two(512);
const LEAST: f64 = power_of_two(-256);
const BEYOND: f64 = power_of_two(256);

/// A number that rounds as an `f64` does, but whose exponent has no practical limit. The chance of
/// crossing a long chain against its drift is far below any `f64`, and may still decide a value.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
pub(super) struct Wide {
    /// Zero, or in magnitude at least `LEAST` and below `BEYOND`.
    digits: f64,
    /// The power of `UNIT` that they are multiplied by.
    scale: i32,
}

impl Wide {
    pub const ZERO: Self = Self { digits: 0.0, scale: i32::MIN / 2 };

    /// The same number, which must be finite.
    pub fn new(value: f64) -> Self {
        Self::scaled(value, 0)
    }

    #[inline]
    fn scaled(digits: f64, scale: i32) -> Self {
        if (LEAST..BEYOND).contains(&digits.abs()) { Self { digits, scale } } else { Self::rescaled(digits, scale) }
    }

    fn rescaled(mut digits: f64, mut scale: i32) -> Self {
        if digits == 0.0 {
            return Self::ZERO;
        }
        while digits.abs() < LEAST {
            (digits, scale) = (digits * UNIT, scale - 1);
        }
        while digits.abs() >= BEYOND && digits.is_finite() {
            (digits, scale) = (digits / UNIT, scale + 1);
        }
        Self { digits, scale }
    }

    pub fn is_zero(self) -> bool {
        self.digits == 0.0
    }

    /// The nearest `f64`, give or take the least positive one.
    pub fn narrow(self) -> f64 {
        let factor = if self.scale < 0 { 1.0 / UNIT } else { UNIT };
        (0..self.scale.unsigned_abs().min(3)).fold(self.digits, |value, _| value * factor)
    }

    /// Kahan's sum. For terms of one sign it is off by two roundings, however many there are.
    pub fn sum(terms: impl Iterator<Item = Self>) -> Self {
        let add = |(sum, excess): (Self, Self), term: Self| {
            let term = term - excess;
            let next = sum + term;
            (next, (next - sum) - term)
        };
        terms.fold((Self::ZERO, Self::ZERO), add).0
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.scale == other.scale {
            return Self::scaled(self.digits + other.digits, self.scale);
        }
        let (great, small) = if self.scale > other.scale { (self, other) } else { (other, self) };
        if small.scale + 1 == great.scale {
            Self::scaled(great.digits + small.digits / UNIT, great.scale)
        } else {
            great
        }
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.add(Self { digits: -other.digits, scale: other.scale })
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::scaled(self.digits * other.digits, self.scale + other.scale)
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::scaled(self.digits / other.digits, self.scale - other.scale)
    }
}
