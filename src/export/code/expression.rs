//! A test as an expression.

use super::program::Program;
use crate::tree::{Polynomial, Predicate, Term};

/// How a language spells the pieces of a test. Variables are positions in the tree's schema.
pub(super) trait Syntax {
    const NOT: &'static str = "!";

    fn program(&self) -> &Program<'_>;

    fn variable(&self, variable: usize) -> String;

    /// A stored value, to be compared with its variable.
    fn value(&self, variable: usize, value: i64) -> String;

    /// A variable in a sum that needs this many signed bits.
    fn factor(&self, variable: usize, bits: u32) -> String;

    /// A weight or a bound in such a sum.
    fn number(&self, number: i64, _bits: u32) -> String {
        number.to_string()
    }

    /// Whether the variable has one of several values or, unless `holds`, none of them.
    fn one_of(&self, variable: usize, values: Vec<String>, holds: bool) -> String {
        let (relation, joint) = if holds { ("==", " || ") } else { ("!=", " && ") };
        let variable = self.variable(variable);
        join(values.iter().map(|value| format!("{variable} {relation} {value}")).collect(), joint)
    }

    /// An expression that is true where `predicate` holds or, unless `holds`, where it fails.
    fn condition(&self, predicate: &Predicate, holds: bool) -> String {
        let (order, equality) = if holds { ("<=", "==") } else { (">", "!=") };
        let compare = |at: usize, relation: &str, value: i64| {
            format!("{} {relation} {}", self.variable(at), self.value(at, value))
        };
        match predicate {
            Predicate::Equals { variable, value } if self.program().field(*variable).is_boolean() => {
                format!("{}{}", if holds == (*value == 1) { "" } else { Self::NOT }, self.variable(*variable))
            }
            Predicate::Equals { variable, value } => compare(*variable, equality, *value),
            Predicate::AtMost { variable, value } => compare(*variable, order, *value),
            Predicate::OneOf { variable, values } => {
                self.one_of(*variable, values.iter().map(|&value| self.value(*variable, value)).collect(), holds)
            }
            Predicate::SumAtMost { sum, value } => {
                let bits = self.program().bits(sum);
                format!("{} {order} {}", total(self, sum, bits), self.number(*value, bits))
            }
        }
    }
}

/// Compilers recurse on the length of an expression, so long ones are bracketed in groups of this many.
const GROUP: usize = 64;

fn total<S: Syntax + ?Sized>(syntax: &S, sum: &Polynomial, bits: u32) -> String {
    let group = |terms: &[Term]| {
        let mut text = String::new();
        for term in terms {
            text.push_str(match (text.is_empty(), term.weight < 0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            });
            let weight = (term.weight.abs() != 1).then(|| syntax.number(term.weight.abs(), bits));
            let factors = weight.into_iter().chain(term.variables().map(|variable| syntax.factor(variable, bits)));
            text.push_str(&factors.collect::<Vec<String>>().join(" * "));
        }
        if sum.terms().len() > GROUP { format!("({text})") } else { text }
    };
    join(sum.terms().chunks(GROUP).map(group).collect(), " + ")
}

fn join(mut operands: Vec<String>, joint: &str) -> String {
    while operands.len() > GROUP {
        let bracket = |group: &[String]| format!("({})", group.join(joint));
        operands = operands.chunks(GROUP).map(bracket).collect();
    }
    operands.join(joint)
}
