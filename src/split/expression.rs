//! Parses a caller's candidate expression into a sum over stored values.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use num_integer::Integer;

use crate::Error;
use crate::data::{Decimal, Schema, VariableKind};
use crate::tree::{Polynomial, Term};

const MAX_NESTING: usize = 64;

/// The coefficient of each product of up to two variables, in ascending order. `[]` is the constant.
type Sum = BTreeMap<Vec<usize>, Decimal>;

/// A sum that orders the rows as `text` does in the variables' own units.
pub(super) fn parse(text: &str, schema: &Schema, ranges: &[RangeInclusive<i64>]) -> Result<Polynomial, Error> {
    let fail = |problem: String| Error::Expression { text: text.into(), problem };
    let mut parser = Parser { rest: text, schema, depth: 0 };
    let parsed: Result<Sum, String> = parser.sum().and_then(|sum| match parser.rest.trim_start() {
        "" => Ok(sum),
        _ => Err("expected +, - or *; give the expression alone, and the learner finds the threshold".into()),
    });
    let column = text[..text.len() - parser.rest.trim_start().len()].chars().count() + 1;
    let mut sum = parsed.map_err(|problem| fail(format!("at character {column}: {problem}")))?;
    sum.retain(|factors, weight| !factors.is_empty() && weight.mantissa() != 0);
    if sum.is_empty() {
        return Err(fail("it does not depend on any variable".into()));
    }
    let fits = |sum: &Polynomial| sum.magnitude(ranges).is_some_and(|bound| bound < i64::MAX / 2);
    with_integer_weights(&sum).filter(fits).ok_or_else(|| fail("its values pass 62 bits; use rounder numbers".into()))
}

/// The smallest positive multiple of `sum` whose weights are integers.
fn with_integer_weights(sum: &Sum) -> Option<Polynomial> {
    let exponent = sum.values().map(|weight| weight.exponent()).min()?;
    let weights: Vec<i128> = sum.values().map(|weight| weight.in_units_of(exponent)).collect::<Option<_>>()?;
    let divisor = weights.iter().fold(0, |common: u128, weight| common.gcd(&weight.unsigned_abs()));
    let term = |(factors, weight): (&Vec<usize>, i128)| {
        let weight: i64 = (weight / i128::try_from(divisor).ok()?).try_into().ok()?;
        Some(factors.get(1).map_or(Term::linear(weight, factors[0]), |&other| Term::product(weight, factors[0], other)))
    };
    sum.keys().zip(weights).map(term).collect::<Option<Vec<Term>>>().map(Polynomial::new)
}

struct Parser<'a> {
    rest: &'a str,
    schema: &'a Schema,
    depth: usize,
}

impl Parser<'_> {
    fn eat(&mut self, symbol: char) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Result<Sum, String> {
        let mut sum: Sum = self.product()?;
        // A minus is left in place, as the sign of the next factor.
        while self.eat('+') || self.rest.trim_start().starts_with('-') {
            for (factors, weight) in self.product()? {
                add(&mut sum, factors, Some(weight))?;
            }
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Sum, String> {
        let mut product = self.factor()?;
        while self.eat('*') {
            product = multiply(&product, &self.factor()?)?;
        }
        Ok(product)
    }

    fn factor(&mut self) -> Result<Sum, String> {
        let mut sign: i64 = 1;
        while self.eat('-') {
            sign = -sign;
        }
        let mut value = self.atom()?;
        if self.eat('^') {
            value = if self.eat('2') { multiply(&value, &value)? } else { return Err("the only power is ^2".into()) };
        }
        multiply(&Sum::from([(Vec::new(), sign.into())]), &value)
    }

    fn atom(&mut self) -> Result<Sum, String> {
        if self.eat('(') {
            self.depth += 1;
            if self.depth > MAX_NESTING {
                return Err(format!("brackets nest more than {MAX_NESTING} deep"));
            }
            let sum: Sum = self.sum()?;
            self.depth -= 1;
            return if self.eat(')') { Ok(sum) } else { Err("expected a closing bracket".into()) };
        }
        let text = self.rest.trim_start();
        let (word, rest, quoted) = match text.strip_prefix('`') {
            Some(inner) => inner.split_once('`').map(|(name, rest)| (name, rest, true)).ok_or("a ` is not closed")?,
            None => {
                let end = text.find(|c: char| !c.is_alphanumeric() && !"_.[]".contains(c)).unwrap_or(text.len());
                (&text[..end], &text[end..], false)
            }
        };
        let value: Sum = match word.parse::<Decimal>() {
            Ok(number) if !quoted => Sum::from([(Vec::new(), number)]),
            _ if word.is_empty() && !quoted => return Err("expected a number, a variable or a bracket".into()),
            _ => self.variable(word)?,
        };
        self.rest = rest;
        Ok(value)
    }

    fn variable(&self, name: &str) -> Result<Sum, String> {
        let position: usize = self.schema.position(name).ok_or_else(|| {
            let known: Vec<&str> = self.schema.variables().iter().map(|variable| variable.name()).take(20).collect();
            format!("there is no variable {name:?} (the first are {known:?}); put a name with symbols in `backticks`")
        })?;
        match self.schema.variables()[position].kind() {
            VariableKind::Categorical(_) => Err(format!("{name:?} is categorical, so it cannot enter a sum")),
            VariableKind::Decimal(grid) => Ok(Sum::from([(Vec::new(), grid.offset()), (vec![position], grid.step())])),
            VariableKind::Integer | VariableKind::Boolean => Ok(Sum::from([(vec![position], 1.into())])),
        }
    }
}

fn add(sum: &mut Sum, factors: Vec<usize>, weight: Option<Decimal>) -> Result<(), String> {
    let slot = sum.entry(factors).or_default();
    *slot = weight.and_then(|weight| slot.checked_add(weight)).ok_or("the numbers have too many digits")?;
    Ok(())
}

fn multiply(left: &Sum, right: &Sum) -> Result<Sum, String> {
    let mut product = Sum::new();
    for ((first, a), (second, b)) in left.iter().flat_map(|left| right.iter().map(move |right| (left, right))) {
        let mut factors = [&first[..], second].concat();
        if factors.len() > 2 {
            return Err("at most two variables may be multiplied".into());
        }
        factors.sort_unstable();
        add(&mut product, factors, a.checked_mul(*b))?;
    }
    Ok(product)
}
