//! The arithmetic of the solver: `f64`, and longer numbers for games in which plays take very long.

use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};

/// Floating-point numbers. An operation errs by at most half a [`unit`](Self::unit), relatively.
pub(super) trait Number: Clone + PartialOrd {
    /// How many times slower than `f64` they are.
    const COST: usize;

    /// Exact, for a finite `value`.
    fn of(value: f64) -> Self;
    /// Off by less than two steps of `f64`.
    fn rounded(&self) -> f64;
    fn unit() -> Self;
    /// How many times its rounding noise a proof leaves to spare in each step.
    fn slack() -> Self;
    /// Whether a result that cannot be zero is far from both underflow and overflow.
    fn is_in_range(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn over(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    fn magnitude(&self) -> Self;

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }
}

impl Number for f64 {
    const COST: usize = 1;

    #[inline]
    fn of(value: f64) -> Self {
        value
    }

    #[inline]
    fn rounded(&self) -> f64 {
        *self
    }

    #[inline]
    fn unit() -> Self {
        Self::EPSILON
    }

    #[inline]
    fn slack() -> Self {
        4.0
    }

    #[inline]
    fn is_in_range(&self) -> bool {
        (1e-300..1e300).contains(&self.abs())
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    #[inline]
    fn over(&self, other: &Self) -> Self {
        self / other
    }

    #[inline]
    fn negated(&self) -> Self {
        -self
    }

    #[inline]
    fn magnitude(&self) -> Self {
        self.abs()
    }
}

/// `digits` times 2 to the power `exponent`, cut to `BITS` binary digits. It cannot overflow or underflow.
#[derive(Clone, Debug)]
pub(super) struct Long<const BITS: usize> {
    digits: BigInt,
    exponent: i64,
}

impl<const BITS: usize> Long<BITS> {
    fn new(digits: BigInt, exponent: i64) -> Self {
        let excess = digits.bits().saturating_sub(BITS as u64);
        let (sign, magnitude) = digits.into_parts();
        Self { digits: BigInt::from_biguint(sign, magnitude >> excess), exponent: exponent + excess as i64 }
    }

    /// The exponent of the least power of 2 above the magnitude.
    fn top(&self) -> i64 {
        if self.digits.sign() == Sign::NoSign { i64::MIN / 2 } else { self.exponent + self.digits.bits() as i64 }
    }
}

impl<const BITS: usize> PartialEq for Long<BITS> {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl<const BITS: usize> PartialOrd for Long<BITS> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.minus(other).digits.sign().cmp(&Sign::NoSign))
    }
}

impl<const BITS: usize> Number for Long<BITS> {
    const COST: usize = 60 + BITS / 16 + BITS * BITS / 16_384;

    fn of(value: f64) -> Self {
        let (biased, fraction) = ((value.to_bits() >> 52 & 0x7ff) as i64, (value.to_bits() & ((1 << 52) - 1)) as i64);
        let digits = if biased == 0 { fraction } else { fraction | 1 << 52 };
        Self::new(BigInt::from(if value < 0.0 { -digits } else { digits }), biased.max(1) - 1075)
    }

    fn rounded(&self) -> f64 {
        let short = Long::<63>::new(self.digits.clone(), self.exponent);
        let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
        let exponent = short.exponent.clamp(-1800, 1800);
        let digits = i64::try_from(short.digits).expect("63 bits fit");
        digits as f64 * power(exponent / 2) * power(exponent - exponent / 2)
    }

    fn unit() -> Self {
        Self::new(1.into(), 2 - BITS as i64)
    }

    fn slack() -> Self {
        Self::new(1.into(), BITS as i64 / 4)
    }

    fn is_in_range(&self) -> bool {
        self.digits.sign() != Sign::NoSign
    }

    fn plus(&self, other: &Self) -> Self {
        let lead = self.top() - other.top();
        if lead.abs() > BITS as i64 + 2 || !self.is_in_range() {
            return if lead > 0 { self.clone() } else { other.clone() };
        }
        let (fine, coarse) = if self.exponent < other.exponent { (self, other) } else { (other, self) };
        Self::new((&coarse.digits << (coarse.exponent - fine.exponent)) + &fine.digits, fine.exponent)
    }

    fn times(&self, other: &Self) -> Self {
        Self::new(&self.digits * &other.digits, self.exponent + other.exponent)
    }

    fn over(&self, other: &Self) -> Self {
        let shift = BITS as i64 + 1 + other.digits.bits() as i64 - self.digits.bits() as i64;
        Self::new((&self.digits << shift) / &other.digits, self.exponent - other.exponent - shift)
    }

    fn negated(&self) -> Self {
        Self { digits: -&self.digits, exponent: self.exponent }
    }

    fn magnitude(&self) -> Self {
        if self.digits.sign() == Sign::Minus { self.negated() } else { self.clone() }
    }
}
