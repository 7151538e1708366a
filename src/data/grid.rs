//! Choosing the grid on which a decimal column is stored.

use super::{Decimal, Grid};

/// The digits that survive a trip through an `f64`.
const DIGITS: i32 = 15;

/// The number as a multiple of `10^exponent`, rounded down. It must fit.
fn units(number: Decimal, exponent: i32) -> i128 {
    let shift = i32::from(number.exponent()) - exponent;
    match 10i128.checked_pow(shift.unsigned_abs()) {
        Some(scale) if shift >= 0 => number.mantissa() * scale,
        Some(scale) => number.mantissa().div_euclid(scale),
        None => -i128::from(number.mantissa() < 0),
    }
}

/// The finest decimal place that is more than floating-point noise among these numbers.
pub(crate) fn last_place(numbers: &[Decimal]) -> i32 {
    let first_place = |number: &Decimal| {
        number.mantissa().unsigned_abs().checked_ilog10().map(|digits| digits as i32 + i32::from(number.exponent()))
    };
    numbers.iter().filter_map(first_place).max().unwrap_or(0) + 1 - DIGITS
}

/// The number rounded to a place no finer than its [`last_place`]: 0.20000000000000001 gives 0.2.
#[cfg(feature = "read")]
pub(crate) fn rounded(number: Decimal, place: i32) -> Decimal {
    Decimal::new((units(number, place - 1) + 5).div_euclid(10), place as i16)
}

fn grid(exponent: i32) -> Option<Grid> {
    Grid::new(Decimal::default(), Decimal::new(1, exponent as i16)).ok()
}

/// The grid that has every number as a point, up to noise. Actions need it, as they are played.
#[cfg(feature = "read")]
pub(crate) fn finest(numbers: &[Decimal]) -> Option<Grid> {
    let place = last_place(numbers);
    let exponents = numbers.iter().map(|&number| rounded(number, place)).filter(|number| number.mantissa() != 0);
    grid(exponents.map(|number| number.exponent().into()).min().unwrap_or(0))
}

/// The grid of a state variable. Halves and quarters keep their own step rather than a finer one,
/// so that thresholds fall midway between them.
pub(crate) fn for_states(numbers: &[Decimal]) -> Option<Grid> {
    let decimal = coarsest(numbers)?;
    let own = [Decimal::new(5, -1), Decimal::new(25, -2)].into_iter().filter(|&step| step > decimal.step());
    let fits = |grid: &Grid| numbers.iter().all(|&number| grid.nearest(number).map(|k| grid.point(k)) == Some(number));
    Some(own.filter_map(|step| Grid::new(Decimal::default(), step).ok()).find(fits).unwrap_or(decimal))
}

/// The coarsest grid, with a step that is a power of ten and at most 1 if possible, that keeps
/// ascending numbers apart. Numbers that differ only by noise may share a point.
///
/// It keeps them clear of its cell borders too, so that any way of rounding finds the same cell.
/// Among very many long numbers every grid has one near a border. The grid then has at most 14
/// digits, which lets doubles be compared with its borders exactly.
fn coarsest(numbers: &[Decimal]) -> Option<Grid> {
    let place = last_place(numbers);
    let search = |place: i32, point: &dyn Fn(Decimal, i32) -> Option<i128>| {
        let same_but_for_noise = |a: Decimal, b: Decimal| (units(a, place - 1) - units(b, place - 1)).abs() < 10;
        let suits = |&exponent: &i32| {
            let mut previous: Option<(i128, Decimal)> = None;
            numbers.iter().all(|&number| {
                point(number, exponent).is_some_and(|point| match previous.replace((point, number)) {
                    Some((before, neighbour)) => before != point || same_but_for_noise(neighbour, number),
                    None => true,
                })
            })
        };
        (place..=place.max(0)).rev().find(suits)
    };
    let any_point = |number: Decimal, exponent: i32| grid(exponent)?.position(number).map(i128::from);
    grid(search(place, &clear_point).or_else(|| search(place + 1, &any_point)).unwrap_or(place + 1))
}

/// The nearest multiple of `10^exponent`, unless rounding in `f64` could come to another.
fn clear_point(number: Decimal, exponent: i32) -> Option<i128> {
    const PARTS: i128 = 1_000_000;
    let from_border = units(number, exponent - 6) + PARTS / 2;
    let within = from_border.rem_euclid(PARTS);
    // A millionth of a step, plus about four units in the last place of an `f64`.
    let margin = 1 + from_border.abs() / (2 * 10i128.pow(DIGITS as u32));
    (within.min(PARTS - within) > margin).then_some(from_border.div_euclid(PARTS))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(choose: fn(&[Decimal]) -> Option<Grid>, numbers: &str) -> String {
        choose(&numbers.split(' ').map(|text| text.parse().unwrap()).collect::<Vec<_>>()).unwrap().step().to_string()
    }

    #[test]
    fn the_coarsest_grid_avoids_borders() {
        assert_eq!(step(coarsest, "0.1 0.2 0.3"), "0.1");
        assert_eq!(step(coarsest, "0.12 0.87"), "1");
        assert_eq!(step(coarsest, "-1.5 0.5 2.5"), "0.1");
        assert_eq!(step(coarsest, "0.25 0.5 0.75"), "0.01");
        assert_eq!(step(coarsest, "0.14999999999999999 0.34999999999999998"), "0.01");
        assert_eq!(step(coarsest, "0 5.5e-17 0.3 0.30000000000000004"), "0.1");
        assert_eq!(step(coarsest, "1e-30 2e-30"), Decimal::new(1, -30).to_string());
    }

    #[test]
    fn halves_and_quarters_keep_their_step() {
        assert_eq!(step(for_states, "-1.5 20.5 21"), "0.5");
        assert_eq!(step(for_states, "0.25 0.5 0.75"), "0.25");
        assert_eq!(step(for_states, "0.5 1 1.1"), "0.1");
        assert_eq!(step(for_states, "0.25 0.75"), "1");
    }

    #[test]
    #[cfg(feature = "read")]
    fn the_finest_grid_keeps_every_digit_but_noise() {
        assert_eq!(step(finest, "0.12 0.87"), "0.01");
        assert_eq!(step(finest, "-0.89999999999999991 1.1e-16 0.29999999999999999"), "0.1");
    }
}
