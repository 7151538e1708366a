//! Building AND gates for the tests of a tree.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::tree::Predicate;

pub(super) const FALSE: usize = 0;
pub(super) const TRUE: usize = 1;

/// The value of one of a tree's variables.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    /// 1 where this literal is true, and 0 elsewhere.
    Signal(usize),
    Constant(i64),
}

/// New gates over literals. Constants are folded, and equal gates are shared.
#[derive(Debug)]
pub(super) struct Logic {
    /// The variable of the first gate.
    first: usize,
    pub gates: Vec<[usize; 2]>,
    known: FxHashMap<[usize; 2], usize>,
}

impl Logic {
    pub fn new(first: usize) -> Self {
        Self { first, gates: Vec::new(), known: FxHashMap::default() }
    }

    pub fn and(&mut self, left: usize, right: usize) -> usize {
        match [left.max(right), left.min(right)] {
            [_, FALSE] => FALSE,
            [other, TRUE] => other,
            [high, low] if high == low => high,
            [high, low] if high == low ^ 1 => FALSE,
            operands => *self.known.entry(operands).or_insert_with(|| {
                self.gates.push(operands);
                2 * (self.first + self.gates.len() - 1)
            }),
        }
    }

    pub fn or(&mut self, left: usize, right: usize) -> usize {
        self.and(left ^ 1, right ^ 1) ^ 1
    }

    pub fn select(&mut self, condition: usize, yes: usize, no: usize) -> usize {
        match (yes, no) {
            _ if yes == no => yes,
            (TRUE, _) => self.or(condition, no),
            (_, TRUE) => self.or(condition ^ 1, yes),
            _ => {
                let (then, otherwise) = (self.and(condition, yes), self.and(condition ^ 1, no));
                self.or(then, otherwise)
            }
        }
    }

    /// The sum and the carry.
    fn half_add(&mut self, left: usize, right: usize) -> (usize, usize) {
        let (both, either) = (self.and(left, right), self.or(left, right));
        (self.and(either, both ^ 1), both)
    }

    /// A literal that is true where `predicate` holds.
    pub fn test(&mut self, predicate: &Predicate, values: &[Value]) -> usize {
        let (variable, holds): (usize, &dyn Fn(i64) -> bool) = match predicate {
            Predicate::AtMost { variable, value } => (*variable, &move |found| found <= *value),
            Predicate::Equals { variable, value } => (*variable, &move |found| found == *value),
            Predicate::OneOf { variable, values } => (*variable, &move |found| values.contains(&found)),
            Predicate::SumAtMost { sum, value } => {
                let mut terms: Vec<(i128, usize)> = Vec::new();
                for term in sum.terms() {
                    let factor = |(weight, literal): (i128, usize), variable: usize| match values[variable] {
                        Value::Signal(signal) => (weight, self.and(literal, signal)),
                        Value::Constant(constant) => (weight.saturating_mul(constant.into()), literal),
                    };
                    terms.push(term.variables().fold((term.weight.into(), TRUE), factor));
                }
                return self.at_most(terms, (*value).into());
            }
        };
        match values[variable] {
            Value::Signal(literal) => self.select(literal, holds(1).into(), holds(0).into()),
            Value::Constant(constant) => holds(constant).into(),
        }
    }

    /// Whether the weights of the true literals add up to at most `bound`.
    fn at_most(&mut self, mut terms: Vec<(i128, usize)>, mut bound: i128) -> usize {
        for (weight, literal) in &mut terms {
            if *weight < 0 {
                (*weight, *literal, bound) = (-*weight, *literal ^ 1, bound.saturating_sub(*weight));
            }
            if *literal == TRUE {
                (*literal, bound) = (FALSE, bound.saturating_sub(*weight));
            }
        }
        if bound < 0 {
            return FALSE;
        }
        // A weight above the bound rules its literal out, which takes no adder.
        let mut allowed: usize = TRUE;
        terms.retain(|&(weight, literal)| {
            allowed = if weight > bound { self.and(allowed, literal ^ 1) } else { allowed };
            weight <= bound && literal != FALSE
        });
        if terms.iter().fold(0, |total: i128, (weight, _)| total.saturating_add(*weight)) <= bound {
            return allowed;
        }
        // Each binary digit of the sum is added up in turn, and compared on the way.
        let mut within: usize = TRUE;
        let mut carries: Vec<usize> = Vec::new();
        for digit in 0..127 {
            let own = terms.iter().filter(|(weight, _)| weight >> digit & 1 == 1).map(|&(_, literal)| literal);
            let mut column: VecDeque<usize> = own.chain(carries.drain(..)).collect();
            while column.len() > 1 {
                let [a, b, c]: [usize; 3] = std::array::from_fn(|_| column.pop_front().unwrap_or(FALSE));
                let (partial, first_carry) = self.half_add(a, b);
                let (sum, second_carry) = self.half_add(partial, c);
                column.push_back(sum);
                carries.push(self.or(first_carry, second_carry));
            }
            let zero = column.pop_front().unwrap_or(FALSE) ^ 1;
            within = if bound >> digit & 1 == 1 { self.or(zero, within) } else { self.and(zero, within) };
        }
        self.and(allowed, within)
    }
}
