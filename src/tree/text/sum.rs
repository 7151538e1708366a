//! A comparison of a sum over stored values, rewritten exactly in original units.

use std::collections::BTreeMap;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;

use super::names;
use crate::data::{Decimal, Variable, VariableKind};
use crate::tree::Term;

/// How a variable is stored: as `(scale × value − offset) / step`, all integers.
struct Storage {
    scale: BigInt,
    offset: BigInt,
    step: BigInt,
}

impl Storage {
    fn of(variable: &Variable) -> Self {
        let VariableKind::Decimal(grid) = variable.kind() else {
            return Self { scale: 1.into(), offset: BigInt::ZERO, step: 1.into() };
        };
        let finest = grid.offset().exponent().min(grid.step().exponent()).min(0);
        let power = |exponent: i16| BigInt::from(10).pow(exponent.abs_diff(finest).into());
        let whole = |number: Decimal| number.mantissa() * power(number.exponent());
        Self { scale: power(0), offset: whole(grid.offset()), step: whole(grid.step()) }
    }
}

/// A sum over stored values, as `(Σ weight × product + constant) / denominator` over original ones.
struct Expansion {
    /// Keyed by the one or two variables of the product. No weight is zero.
    weights: BTreeMap<Vec<usize>, BigInt>,
    constant: BigInt,
    denominator: BigInt,
}

impl Expansion {
    fn of(terms: &[Term], variables: &[Variable]) -> Self {
        let steps = |term: &Term| term.variables().map(|at| Storage::of(&variables[at]).step).product::<BigInt>();
        let denominator: BigInt = terms.iter().fold(1.into(), |common: BigInt, term| common.lcm(&steps(term)));
        let mut weights: BTreeMap<Vec<usize>, BigInt> = BTreeMap::new();
        for term in terms {
            let mut parts: Vec<(Vec<usize>, BigInt)> = vec![(Vec::new(), term.weight * &denominator / steps(term))];
            for at in term.variables() {
                let Storage { scale, offset, .. } = Storage::of(&variables[at]);
                let multiplied = |(product, weight): (Vec<usize>, BigInt)| {
                    [([&product[..], &[at]].concat(), &weight * &scale), (product, -weight * &offset)]
                };
                parts = parts.into_iter().flat_map(multiplied).collect();
            }
            for (mut product, weight) in parts {
                product.sort_unstable();
                *weights.entry(product).or_default() += weight;
            }
        }
        let constant = weights.remove(&[][..]).unwrap_or_default();
        weights.retain(|_, weight| weight.sign() != Sign::NoSign);
        Self { weights, constant, denominator }
    }

    /// The weight of the only decimal term of a linear sum, so that the test reads in that variable's unit, or else
    /// the greatest common factor of the weights; in each case only if all quotients are finite.
    fn unit(&self, bound: &BigInt, variables: &[Variable]) -> Unit {
        let is_decimal = |at: &usize| matches!(variables[*at].kind(), VariableKind::Decimal(_));
        let decimals: Vec<(&Vec<usize>, &BigInt)> =
            self.weights.iter().filter(|term| term.0.iter().any(is_decimal)).collect();
        let finite = |wish: Unit| {
            let numbers = self.weights.values().chain([bound]);
            Unit(numbers.fold(wish.0.clone(), |unit, number| unit.gcd(&wish.shifted(number))))
        };
        if let [(_, weight)] = decimals[..]
            && self.weights.keys().all(|product| product.len() == 1)
            && let unit = finite(Unit(weight.magnitude().clone().into()))
            && unit.0.magnitude() == weight.magnitude()
        {
            return unit;
        }
        finite(Unit(self.weights.values().fold(BigInt::ZERO, |common, weight| common.gcd(weight))))
    }

    /// The terms whose weights have this sign, each without it.
    fn side(&self, sign: Sign, unit: &Unit, variables: &[Variable]) -> Vec<String> {
        let mut terms: Vec<(&Vec<usize>, &BigInt)> = self.weights.iter().filter(|term| term.1.sign() == sign).collect();
        terms.sort_by_key(|(product, _)| std::cmp::Reverse(product.len()));
        let name = |at: usize| names::variable(variables[at].name());
        let term = |(product, weight): (&Vec<usize>, &BigInt)| {
            let product: String = match product[..] {
                [first, second] if first == second => format!("{}^2", name(first)),
                [first, second] => format!("{}*{}", name(first), name(second)),
                _ => name(product[0]).into(),
            };
            let weight: String = unit.show(&weight.magnitude().clone().into());
            if weight == "1" { product } else { format!("{weight}*{product}") }
        };
        terms.into_iter().map(term).collect()
    }
}

/// `Σ terms <= value` if `holds`, else its opposite. It has no negative weight.
pub(super) fn comparison(terms: &[Term], value: i64, holds: bool, variables: &[Variable]) -> String {
    let common: i128 = terms.iter().fold(0, |common: i128, term| common.gcd(&term.weight.into())).max(1);
    let reduced = |term: &Term| Term { weight: (i128::from(term.weight) / common) as i64, ..*term };
    let sum = Expansion::of(&terms.iter().map(reduced).collect::<Vec<Term>>(), variables);
    let mut bound = i128::from(value).div_euclid(common) * &sum.denominator - &sum.constant;
    if sum.weights.is_empty() {
        return ((bound.sign() != Sign::Minus) == holds).to_string();
    }
    let has = |sign: Sign| sum.weights.values().any(|weight| weight.sign() == sign);
    let two_sided = has(Sign::Plus) && has(Sign::Minus);
    // The stored sum is whole, so `a <= b - 1` is `a < b`.
    let mut strict = !holds;
    if two_sided && bound == -&sum.denominator {
        (bound, strict) = (BigInt::ZERO, holds);
    }
    let mirrored = match bound.sign() {
        _ if !two_sided => has(Sign::Minus),
        Sign::NoSign => holds,
        sign => sign == Sign::Minus,
    };
    let unit = sum.unit(&bound, variables);
    let sign = if mirrored { Sign::Minus } else { Sign::Plus };
    let left = sum.side(sign, &unit, variables);
    let mut right = sum.side(-sign, &unit, variables);
    if right.is_empty() || bound.sign() != Sign::NoSign {
        right.push(unit.show(&if mirrored { -bound } else { bound }));
    }
    let relation = if holds == mirrored { ">" } else { "<" };
    format!("{} {relation}{} {}", left.join(" + "), if strict { "" } else { "=" }, right.join(" + "))
}

/// What both sides of a comparison are divided by.
struct Unit(BigInt);

impl Unit {
    /// Enough places for every quotient that is a finite decimal.
    fn places(&self) -> u32 {
        self.0.bits() as u32
    }

    fn shifted(&self, number: &BigInt) -> BigInt {
        number * BigInt::from(10).pow(self.places())
    }

    /// The quotient, which must be a finite decimal, without trailing zeros.
    fn show(&self, number: &BigInt) -> String {
        let (digits, places) = ((self.shifted(number) / &self.0).magnitude().to_string(), self.places() as usize);
        let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = padded.split_at(padded.len() - places);
        let sign = if number.sign() == Sign::Minus { "-" } else { "" };
        match fraction.trim_end_matches('0') {
            "" => format!("{sign}{whole}"),
            fraction => format!("{sign}{whole}.{fraction}"),
        }
    }
}
