//! Exact decimal numbers, and the grids that turn them into integers.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::MAX_VALUE;
use crate::Error;

/// An exact decimal number of up to 38 digits: `mantissa × 10^exponent`.
///
/// It parses from text such as `-1.25` or `3e-4`, and prints without an exponent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Decimal {
    /// Has no trailing zeros, so that equal numbers have equal fields.
    mantissa: i128,
    exponent: i16,
}

impl Decimal {
    /// The greatest magnitude of an exponent in parsed text. It covers every `f64`.
    const MAX_EXPONENT: i64 = 400;

    /// The number `mantissa × 10^exponent`.
    pub fn new(mut mantissa: i128, mut exponent: i16) -> Self {
        if mantissa == 0 {
            return Self::default();
        }
        while mantissa % 10 == 0 && exponent < i16::MAX {
            mantissa /= 10;
            exponent += 1;
        }
        Self { mantissa, exponent }
    }

    /// The digits, without trailing zeros.
    pub fn mantissa(self) -> i128 {
        self.mantissa
    }

    /// The power of ten that scales the digits.
    pub fn exponent(self) -> i16 {
        self.exponent
    }

    /// The number as an integer, if it is one and fits.
    pub fn to_integer(self) -> Option<i64> {
        self.in_units_of(0)?.try_into().ok()
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        format!("{}e{}", self.mantissa, self.exponent).parse().unwrap_or(f64::NAN)
    }

    /// The number as a multiple of `10^exponent`, if it is one and fits.
    pub(crate) fn in_units_of(self, exponent: i16) -> Option<i128> {
        if self.mantissa == 0 {
            return Some(0);
        }
        let shift: u32 = (i32::from(self.exponent) - i32::from(exponent)).try_into().ok()?;
        self.mantissa.checked_mul(10i128.checked_pow(shift)?)
    }

    /// The same, rounded down.
    fn floor_in_units_of(self, exponent: i16) -> Option<i128> {
        if self.exponent >= exponent {
            return self.in_units_of(exponent);
        }
        Some(match 10i128.checked_pow(exponent.abs_diff(self.exponent).into()) {
            Some(unit) => self.mantissa.div_euclid(unit),
            None => -i128::from(self.mantissa < 0),
        })
    }
}

impl From<i64> for Decimal {
    fn from(value: i64) -> Self {
        Self::new(value.into(), 0)
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let exponent = self.exponent.min(other.exponent);
        // At most one side is scaled up. If it overflows, it has the greater magnitude.
        match (self.in_units_of(exponent), other.in_units_of(exponent)) {
            (Some(left), Some(right)) => left.cmp(&right),
            (None, _) => self.mantissa.cmp(&0),
            (_, None) => 0.cmp(&other.mantissa),
        }
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let fail = |problem: &str| Error::Value { text: text.into(), problem: problem.into() };
        let (number, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = whole.bytes().chain(fraction.bytes());
        let well_formed = whole.len() + fraction.len() > 0 && digits.clone().all(|d| d.is_ascii_digit());
        let (true, Ok(power)) = (well_formed, power.parse::<i32>()) else {
            return Err(fail("is not a number"));
        };
        let zeros = digits.clone().rev().take_while(|&digit| digit == b'0').count();
        let mantissa: i128 = digits
            .take(whole.len() + fraction.len() - zeros)
            .try_fold(0i128, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))
            .ok_or_else(|| fail("has more than 38 digits"))?;
        let exponent = i64::from(power) + zeros as i64 - fraction.len() as i64;
        if mantissa != 0 && exponent.abs() > Self::MAX_EXPONENT {
            return Err(fail("is too large or too small"));
        }
        Ok(Self::new(if number.starts_with('-') { -mantissa } else { mantissa }, exponent as i16))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // `pad` would cut the digits off at a precision, which `pad_integral` ignores.
        let digits = self.mantissa.unsigned_abs().to_string();
        let places: usize = self.exponent.unsigned_abs().into();
        if self.exponent >= 0 {
            return f.pad_integral(self.mantissa >= 0, "", &(digits + &"0".repeat(places)));
        }
        let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = padded.split_at(padded.len() - places);
        f.pad_integral(self.mantissa >= 0, "", &format!("{whole}.{fraction}"))
    }
}

impl TryFrom<String> for Decimal {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Decimal> for String {
    fn from(number: Decimal) -> Self {
        number.to_string()
    }
}

/// The points `offset + step × k` on which a decimal variable is stored as the integer `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "GridFields")]
pub struct Grid {
    offset: Decimal,
    step: Decimal,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GridFields {
    offset: Decimal,
    step: Decimal,
}

impl TryFrom<GridFields> for Grid {
    type Error = Error;

    fn try_from(fields: GridFields) -> Result<Self, Error> {
        Self::new(fields.offset, fields.step)
    }
}

impl Grid {
    /// A grid. Fails unless `step` is positive, and both numbers have at most 18 digits when they
    /// are written to the same decimal place.
    pub fn new(offset: Decimal, step: Decimal) -> Result<Self, Error> {
        let grid = Self { offset, step };
        let fits = |number: Decimal| {
            i64::from(number.exponent).abs() <= Decimal::MAX_EXPONENT
                && number.in_units_of(grid.exponent()).is_some_and(|n| n.unsigned_abs() < 10u128.pow(18))
        };
        if step.mantissa > 0 && fits(offset) && fits(step) {
            return Ok(grid);
        }
        Err(Error::Schema(format!(
            "a grid needs a positive step, and at most 18 digits, but has offset {offset} and step {step}"
        )))
    }

    /// The point stored as 0.
    pub fn offset(self) -> Decimal {
        self.offset
    }

    /// The distance between neighbouring points.
    pub fn step(self) -> Decimal {
        self.step
    }

    /// The point stored as `k`.
    pub fn point(self, k: i64) -> Decimal {
        let (offset, step) = self.in_units();
        Decimal::new(offset + step * i128::from(k), self.exponent())
    }

    /// The border between the points `k` and `k + 1`. The border itself counts as `k + 1`.
    pub fn border_above(self, k: i64) -> Decimal {
        let (offset, step) = self.in_units();
        Decimal::new(10 * (offset + step * i128::from(k)) + 5 * step, self.exponent() - 1)
    }

    /// The `k` of the point nearest to `number`, or `None` if that is past [`MAX_VALUE`].
    pub fn nearest(self, number: Decimal) -> Option<i64> {
        let (offset, step) = self.in_units();
        // Borders are whole in tenths of a unit, so dropping finer digits cannot cross one.
        let tenths = number.floor_in_units_of(self.exponent() - 1)?;
        let k = tenths.checked_add(5 * step - 10 * offset)?.div_euclid(10 * step);
        (k.abs() <= i128::from(MAX_VALUE)).then_some(k as i64)
    }

    /// As [`nearest`](Self::nearest), for a number that a program wrote. `0.14999999999999999` is
    /// how `%.17g` prints the double 0.15, so it belongs with that double, above the border 0.15.
    pub(crate) fn position(self, number: Decimal) -> Option<i64> {
        const SHORT: u128 = 10u128.pow(15);
        let k = self.nearest(number)?;
        let magnitude = number.mantissa.unsigned_abs();
        if magnitude < SHORT {
            return Some(k);
        }
        // Printing is slow, so it is left to the numbers that are about as near as a double's error.
        let raised = Decimal::new(number.mantissa.saturating_add((magnitude / SHORT) as i128), number.exponent);
        if self.nearest(raised).is_none_or(|above| above == k) {
            return Some(k);
        }
        let border = self.border_above(k);
        let printed = format!("{:.*e}", magnitude.ilog10() as usize, border.to_f64());
        let is_border = border.mantissa.unsigned_abs() < SHORT && printed.parse() == Ok(number);
        Some(k + i64::from(is_border && number != self.point(k)))
    }

    /// Doubles `[a, b, c]` such that `(a + b × k) / c` is the double nearest to the border below the
    /// point `k`, for each `k` up to this magnitude. A double then is at least that one exactly if
    /// the decimal that it prints as is at least the border.
    pub(crate) fn exact_borders(self, magnitude: i64) -> Option<[f64; 3]> {
        let (offset, step) = self.in_units();
        let scale = |exponent: i16| (exponent <= 22).then(|| 10i128.pow(exponent.max(0) as u32));
        let (whole, divisor) = (scale(self.exponent())?, 2 * scale(-self.exponent())?);
        let greatest = (2 * offset.abs() + step * (2 * i128::from(magnitude) + 1)).checked_mul(whole)?;
        // Up to here every step but the division is exact, and no two borders share a double.
        (greatest <= 8 * 10i128.pow(14))
            .then(|| [(2 * offset - step) * whole, 2 * step * whole, divisor].map(|n| n as f64))
    }

    fn exponent(self) -> i16 {
        if self.offset.mantissa == 0 { self.step.exponent } else { self.offset.exponent.min(self.step.exponent) }
    }

    fn in_units(self) -> (i128, i128) {
        let units = |number: Decimal| number.in_units_of(self.exponent()).expect("checked by Grid::new");
        (units(self.offset), units(self.step))
    }
}
