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
        let finest: i16 = grid.offset().exponent().min(grid.step().exponent()).min(0);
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
        let constant: BigInt = weights.remove(&[][..]).unwrap_or_default();
        weights.retain(|_, weight| weight.sign() != Sign::NoSign);
        Self { weights, constant, denominator }
    }

    /// The terms whose weights have this sign, each without it.
    fn side(&self, sign: Sign, divisor: &BigInt, variables: &[Variable]) -> Vec<String> {
        let mut terms: Vec<(&Vec<usize>, &BigInt)> = self.weights.iter().filter(|term| term.1.sign() == sign).collect();
        terms.sort_by_key(|(product, _)| std::cmp::Reverse(product.len()));
        let name = |at: usize| names::variable(variables[at].name());
        let term = |(product, weight): (&Vec<usize>, &BigInt)| {
            let product: String = match product[..] {
                [first, second] if first == second => format!("{}^2", name(first)),
                [first, second] => format!("{}*{}", name(first), name(second)),
                _ => name(product[0]).into(),
            };
            let weight: String = (weight / divisor).magnitude().to_string();
            if weight == "1" { product } else { format!("{weight}*{product}") }
        };
        terms.into_iter().map(term).collect()
    }
}

/// `Σ terms <= value` if `holds`, else its opposite. It has no negative weight and no common factor.
pub(super) fn comparison(terms: &[Term], value: i64, holds: bool, variables: &[Variable]) -> String {
    let common: i128 = terms.iter().fold(0, |common: i128, term| common.gcd(&term.weight.into())).max(1);
    let reduced = |term: &Term| Term { weight: (i128::from(term.weight) / common) as i64, ..*term };
    let sum: Expansion = Expansion::of(&terms.iter().map(reduced).collect::<Vec<Term>>(), variables);
    let mut bound: BigInt = i128::from(value).div_euclid(common) * &sum.denominator - &sum.constant;
    if sum.weights.is_empty() {
        return ((bound.sign() != Sign::Minus) == holds).to_string();
    }
    let has = |sign: Sign| sum.weights.values().any(|weight| weight.sign() == sign);
    let two_sided: bool = has(Sign::Plus) && has(Sign::Minus);
    // The stored sum is whole, so `a <= b - 1` is `a < b`.
    let mut strict: bool = !holds;
    if two_sided && bound == -&sum.denominator {
        (bound, strict) = (BigInt::ZERO, holds);
    }
    let mirrored: bool = match bound.sign() {
        _ if !two_sided => has(Sign::Minus),
        Sign::NoSign => holds,
        sign => sign == Sign::Minus,
    };
    let (divisor, places): (BigInt, u32) = divisor(sum.weights.values(), &bound);
    let sign: Sign = if mirrored { Sign::Minus } else { Sign::Plus };
    let left: Vec<String> = sum.side(sign, &divisor, variables);
    let mut right: Vec<String> = sum.side(-sign, &divisor, variables);
    if right.is_empty() || bound.sign() != Sign::NoSign {
        let bound: BigInt = if mirrored { -bound } else { bound };
        right.push(decimal(&(bound * BigInt::from(10).pow(places) / divisor), places as usize));
    }
    let relation: &str = if holds == mirrored { ">" } else { "<" };
    format!("{} {relation}{} {}", left.join(" + "), if strict { "" } else { "=" }, right.join(" + "))
}

/// The greatest factor of the weights that leaves `bound` a finite decimal, and enough places for it.
fn divisor<'a>(weights: impl Iterator<Item = &'a BigInt>, bound: &BigInt) -> (BigInt, u32) {
    let common: BigInt = weights.fold(BigInt::ZERO, |common, weight| common.gcd(weight));
    let places: u32 = common.bits() as u32;
    (common.gcd(&(bound * BigInt::from(10).pow(places))), places)
}

/// `digits × 10^-places`, without trailing zeros.
fn decimal(digits: &BigInt, places: usize) -> String {
    let magnitude: String = digits.magnitude().to_string();
    let padded: String = "0".repeat((places + 1).saturating_sub(magnitude.len())) + &magnitude;
    let (whole, fraction): (&str, &str) = padded.split_at(padded.len() - places);
    let sign: &str = if digits.sign() == Sign::Minus { "-" } else { "" };
    match fraction.trim_end_matches('0') {
        "" => format!("{sign}{whole}"),
        fraction => format!("{sign}{whole}.{fraction}"),
    }
}
