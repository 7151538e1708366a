//! Parses a caller's expression into a sum over stored values, in exact fractions.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;

use super::features::fits;
use crate::Error;
use crate::data::{Decimal, Schema, VariableKind};
use crate::tree::{Polynomial, Term};

const MAX_NESTING: usize = 64;
const MAX_POWER: u32 = 1000;
/// The size of a numerator or denominator. It covers the square of any number that can be written.
const MAX_BITS: u64 = 4096;

const MINUS: [char; 3] = ['-', '−', '–'];
const TIMES: [char; 5] = ['*', '×', '·', '⋅', '∗'];
const OVER: [char; 4] = ['/', '÷', '∕', '⁄'];
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// A sum that orders the rows as `text` does in the variables' own units.
pub(crate) fn parse(text: &str, schema: &Schema, ranges: &[RangeInclusive<i64>]) -> Result<Polynomial, Error> {
    let fail = |problem: String| Error::Expression { text: text.into(), problem };
    let mut parser = Parser { rest: text, schema, depth: 0 };
    let parsed = parser.sum().and_then(|sum| parser.end("").map(|()| sum));
    let column = text[..text.len() - parser.rest.trim_start().len()].chars().count() + 1;
    let mut sum = parsed.map_err(|problem| fail(format!("at character {column}: {problem}")))?;
    sum.numerators.remove(&Vec::new());
    if sum.numerators.is_empty() {
        return Err(fail("it does not depend on any variable".into()));
    }
    let integers = sum.with_integer_weights().filter(|sum| fits(sum, ranges));
    integers.ok_or_else(|| fail("its values pass 62 bits; use rounder numbers".into()))
}

/// A polynomial whose coefficients are fractions with one positive denominator.
#[derive(Clone)]
struct Rational {
    /// For each product of up to two variables, in ascending order. `[]` is the constant. None is zero.
    numerators: BTreeMap<Vec<usize>, BigInt>,
    denominator: BigInt,
}

/// A value, or what is wrong at the parser's position.
type Parsed<T = Rational> = Result<T, String>;

impl Rational {
    fn new(terms: impl IntoIterator<Item = (Vec<usize>, BigInt)>, denominator: BigInt) -> Parsed<Self> {
        let mut numerators: BTreeMap<Vec<usize>, BigInt> = BTreeMap::new();
        terms.into_iter().for_each(|(factors, weight)| *numerators.entry(factors).or_default() += weight);
        numerators.retain(|_, weight| weight.sign() != Sign::NoSign);
        let common = numerators
            .values()
            .fold(denominator.magnitude().clone().into(), |common: BigInt, weight| common.gcd(weight));
        let common = if denominator.sign() == Sign::Minus { -common } else { common };
        numerators.values_mut().for_each(|weight| *weight /= &common);
        let denominator = denominator / common;
        if numerators.values().chain([&denominator]).any(|number| number.bits() > MAX_BITS) {
            return Err("the numbers have too many digits".into());
        }
        Ok(Self { numerators, denominator })
    }

    /// `weight` times the variables in `factors`.
    fn term(weight: impl Into<Decimal>, factors: &[usize]) -> Parsed<Self> {
        let weight: Decimal = weight.into();
        let ten_to = |power: i16| BigInt::from(10).pow(power.max(0) as u32);
        Self::new([(factors.to_vec(), ten_to(weight.exponent()) * weight.mantissa())], ten_to(-weight.exponent()))
    }

    /// The numerator, if there is no variable.
    fn constant(&self) -> Option<BigInt> {
        self.numerators.keys().all(Vec::is_empty).then(|| self.numerators.values().sum())
    }

    fn plus(&self, other: &Self) -> Parsed<Self> {
        let terms = [(self, other), (other, self)].into_iter().flat_map(|(this, that)| {
            this.numerators.iter().map(|(factors, weight)| (factors.clone(), weight * &that.denominator))
        });
        Self::new(terms, &self.denominator * &other.denominator)
    }

    fn times(&self, other: &Self) -> Parsed<Self> {
        let degree = |sum: &Self| sum.numerators.keys().map(Vec::len).max().unwrap_or(0);
        if degree(self) + degree(other) > 2 {
            return Err("at most two variables may be multiplied, as the degree is at most 2".into());
        }
        let pairs = self.numerators.iter().flat_map(|left| other.numerators.iter().map(move |right| (left, right)));
        let terms = pairs.map(|((first, a), (second, b))| {
            let mut factors = [&first[..], second].concat();
            factors.sort_unstable();
            (factors, a * b)
        });
        Self::new(terms, &self.denominator * &other.denominator)
    }

    fn inverse(&self) -> Parsed<Self> {
        match self.constant() {
            None => Err("dividing by a variable does not give a polynomial".into()),
            Some(numerator) if numerator.sign() == Sign::NoSign => Err("this divides by zero".into()),
            Some(numerator) => Self::new([(Vec::new(), self.denominator.clone())], numerator),
        }
    }

    fn to_the(&self, power: &Self) -> Parsed<Self> {
        let whole = power.constant().filter(|_| power.denominator == 1.into());
        let power = whole.ok_or("a power must be a whole number")?;
        let count = u32::try_from(power.magnitude()).ok().filter(|&count| count <= MAX_POWER);
        let count = count.ok_or_else(|| format!("a power may be at most {MAX_POWER}"))?;
        let base = if power.sign() == Sign::Minus { self.inverse()? } else { self.clone() };
        (0..count).try_fold(Self::term(1, &[])?, |product, _| product.times(&base))
    }

    /// The positive multiple whose weights are integers without a common factor. There must be no constant.
    fn with_integer_weights(&self) -> Option<Polynomial> {
        let common = self.numerators.values().fold(BigInt::default(), |common, weight| common.gcd(weight));
        let term = |(factors, weight): (&Vec<usize>, &BigInt)| {
            Some(Term {
                weight: (weight / &common).try_into().ok()?,
                variable: factors[0],
                times: factors.get(1).copied(),
            })
        };
        self.numerators.iter().map(term).collect::<Option<Vec<Term>>>().map(Polynomial::new)
    }
}

struct Parser<'a> {
    rest: &'a str,
    schema: &'a Schema,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, symbols: &[char]) -> bool {
        self.rest.trim_start().strip_prefix(symbols).map(|rest| self.rest = rest).is_some()
    }

    /// Moves back to `start` if there is a problem, which is then reported there.
    fn blame(&mut self, start: &'a str, result: Parsed) -> Parsed {
        result.inspect_err(|_| self.rest = start)
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(format!("brackets and powers nest more than {MAX_NESTING} deep"));
        }
        parse(self).inspect(|_| self.depth -= 1)
    }

    /// Passes what ends a sum: a closing bracket, or with `""` the end of the text.
    fn end(&mut self, closing: &str) -> Parsed<()> {
        let rest = self.rest.trim_start();
        let problem = match rest.strip_prefix(closing) {
            Some(after) if !closing.is_empty() || after.is_empty() => {
                self.rest = after;
                return Ok(());
            }
            _ if rest.starts_with(['<', '>', '=', '≤', '≥']) => {
                "expected +, -, * or /; give the expression alone, and the learner finds the threshold"
            }
            _ if rest.starts_with(',') => "expected +, -, * or /; write a number as 1234.5, without a comma",
            _ if rest.starts_with(')') => "this bracket was not opened",
            _ if rest.is_empty() => "expected a closing bracket",
            _ => "expected +, -, * or /",
        };
        Err(problem.into())
    }

    fn sum(&mut self) -> Parsed {
        let mut sum = self.product()?;
        // A minus is left in place, as the sign of the next factor.
        while self.eat(&['+']) || self.rest.trim_start().starts_with(MINUS) {
            sum = sum.plus(&self.product()?)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Parsed {
        let mut start = self.rest;
        let mut product = self.factor()?;
        let mut divides = false;
        loop {
            // `2x` and `(x + 1)(x - 1)` are products. People differ on `1/2x` and `x^2y`.
            let last =
                start[..start.len() - self.rest.len()].trim_start_matches(|c: char| is_sign(c) || c.is_whitespace());
            let is_plain = number_length(last) == last.len() || (last.starts_with('(') && last.ends_with(')'));
            let adjoins = self.rest.trim_start().starts_with(|c: char| c.is_alphabetic() || "(`".contains(c));
            let implied = is_plain && adjoins && !divides;
            divides = self.eat(&OVER);
            if !(divides || implied || self.eat(&TIMES)) {
                return Ok(product);
            }
            start = self.rest;
            let factor = self.factor()?;
            let factor = if divides { factor.inverse() } else { Ok(factor) };
            product = self.blame(start, factor.and_then(|factor| product.times(&factor)))?;
        }
    }

    /// A signed power. As in mathematics, `-x^2` is `-(x^2)` and `2^3^2` is `2^(3^2)`.
    fn factor(&mut self) -> Parsed {
        let mut sign = 1;
        loop {
            if self.eat(&MINUS) {
                sign = -sign;
            } else if !self.eat(&['+']) {
                break;
            }
        }
        let mut value = self.atom()?;
        let start = self.rest;
        if let Some(power) = self.power()? {
            value = self.blame(start, value.to_the(&power))?;
        }
        value.times(&Rational::term(sign, &[])?)
    }

    fn power(&mut self) -> Parsed<Option<Rational>> {
        let text = self.rest.trim_start();
        if let Some(rest) = text.strip_prefix("**").or(text.strip_prefix('^')) {
            self.rest = rest;
            return self.nested(Self::factor).map(Some);
        }
        let (sign, digits) = text.strip_prefix('⁻').map_or((1, text), |digits| (-1, digits));
        let values = digits.chars().map_while(|c| SUPERSCRIPTS.iter().position(|&digit| digit == c));
        let Some(power) = values.map(|digit| digit as i64).reduce(|power, digit| (10 * power + digit).min(1 << 32))
        else {
            return Ok(None);
        };
        self.rest = digits.trim_start_matches(SUPERSCRIPTS);
        Rational::term(sign * power, &[]).map(Some)
    }

    fn atom(&mut self) -> Parsed {
        if self.eat(&['(']) {
            let sum = self.nested(Self::sum)?;
            return self.end(")").map(|()| sum);
        }
        let text = self.rest.trim_start();
        let (value, rest) = if let Some(quoted) = text.strip_prefix('`') {
            let (name, rest) = quoted.split_once('`').ok_or("a ` is not closed")?;
            (self.variable(name)?, rest)
        } else {
            let word = text.split(|c: char| !c.is_alphanumeric() && !"_.[]".contains(c)).next().unwrap_or(text);
            let digits = number_length(text);
            // A variable may be called `2nd` or `m²`.
            let is_name = digits != word.len() && self.schema.position(word).is_some();
            let name = if is_name { word } else { word.split(SUPERSCRIPTS).next().unwrap_or(word) };
            if digits > 0 && (digits == name.len() || self.schema.position(name).is_none()) {
                let number = text[..digits].replace(MINUS, "-").parse::<Decimal>();
                (Rational::term(number.map_err(|error| error.to_string())?, &[])?, &text[digits..])
            } else if name.is_empty() {
                return Err("expected a number, a variable or a bracket".into());
            } else if text[name.len()..].starts_with('(') && self.schema.position(name).is_none() {
                return Err(format!("{name:?} is no variable, and a polynomial has no functions"));
            } else {
                (self.variable(name)?, &text[name.len()..])
            }
        };
        self.rest = rest;
        Ok(value)
    }

    fn variable(&self, name: &str) -> Parsed {
        let position = self.schema.position(name).ok_or_else(|| {
            let known: Vec<&str> = self.schema.variables().iter().map(|variable| variable.name()).take(20).collect();
            format!("there is no variable {name:?} (the first are {known:?}); put a name with symbols in `backticks`")
        })?;
        match self.schema.variables()[position].kind() {
            VariableKind::Categorical(_) => Err(format!("{name:?} is categorical, so it cannot enter a sum")),
            VariableKind::Decimal(grid) => {
                Rational::term(grid.step(), &[position])?.plus(&Rational::term(grid.offset(), &[])?)
            }
            VariableKind::Integer | VariableKind::Boolean => Rational::term(1, &[position]),
        }
    }
}

fn is_sign(symbol: char) -> bool {
    symbol == '+' || MINUS.contains(&symbol)
}

/// The length of the unsigned number that `text` starts with, such as `.5` or `1e-3`, or 0.
fn number_length(text: &str) -> usize {
    let is_digit = |c: char| c.is_ascii_digit();
    let rest = text.trim_start_matches(|c: char| is_digit(c) || c == '.');
    if !text[..text.len() - rest.len()].contains(is_digit) {
        return 0;
    }
    let power = rest.strip_prefix(['e', 'E']).map(|power| power.strip_prefix(is_sign).unwrap_or(power));
    text.len()
        - power
            .filter(|power| power.starts_with(is_digit))
            .map_or(rest, |power| power.trim_start_matches(is_digit))
            .len()
}
