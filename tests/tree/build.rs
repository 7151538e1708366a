//! Short ways to write trees by hand.

use std::ops::RangeInclusive;

use stratree::data::Grid;
use stratree::tree::{Leaf, Node, Polynomial, Predicate, Rule, Term};
use stratree::{ClassSet, Schema, Tree, Variable};

pub fn grid(offset: &str, step: &str) -> Grid {
    Grid::new(offset.parse().unwrap(), step.parse().unwrap()).unwrap()
}

pub fn at_most(variable: usize, value: i64) -> Predicate {
    Predicate::AtMost { variable, value }
}

pub fn equals(variable: usize, value: i64) -> Predicate {
    Predicate::Equals { variable, value }
}

pub fn one_of(variable: usize, values: &[i64]) -> Predicate {
    Predicate::OneOf { variable, values: values.to_vec() }
}

/// Each term is a weight with one or two variables.
pub fn sum(terms: &[(i64, &[usize])], value: i64) -> Predicate {
    let term = |&(weight, variables): &(i64, &[usize])| match *variables {
        [first, second] => Term::product(weight, first, second),
        _ => Term::linear(weight, variables[0]),
    };
    Predicate::SumAtMost { sum: Polynomial::new(terms.iter().map(term)), value }
}

pub fn set(classes: &[usize]) -> ClassSet {
    ClassSet::new(classes.iter().copied()).unwrap()
}

pub fn test<L>(predicate: Predicate, yes: usize, no: usize) -> Node<L> {
    Node::Test { predicate, yes, no }
}

pub fn pure(classes: &[usize]) -> Node {
    Node::Leaf(Rule::Pure(set(classes)))
}

pub fn classifier(predicate: Predicate, yes: &[usize], no: &[usize]) -> Node {
    Node::Leaf(Rule::Classifier { predicate, yes: set(yes), no: set(no) })
}

pub fn tree<L: Leaf>(schema: Schema, ranges: &[RangeInclusive<i64>], nodes: Vec<Node<L>>) -> Tree<L> {
    Tree::new(schema, ranges.to_vec(), nodes.into_iter().map(|node| (node, 1))).unwrap()
}

/// A chain of `depth` tests that answers the parity of `x`. It continues on alternating sides.
pub fn chain(depth: usize) -> Tree {
    let mut nodes = Vec::new();
    for level in 0..depth {
        let (leaf, next, x) = (2 * level + 1, 2 * level + 2, level as i64);
        nodes.push(match level % 2 {
            0 => test(at_most(0, x), leaf, next),
            _ => test(sum(&[(-1, &[0])], -x - 1), next, leaf),
        });
        nodes.push(pure(&[level % 2]));
    }
    nodes.push(pure(&[depth % 2]));
    tree(Schema::policy([Variable::integer("x")], ["even", "odd"]), &[0..=depth as i64], nodes)
}

/// A small seeded generator.
pub struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self, range: RangeInclusive<i64>) -> i64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let mixed = (self.0 ^ (self.0 >> 32)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 8;
        range.start() + (mixed % (range.end().abs_diff(*range.start()) + 1)) as i64
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.roll(0..=count as i64 - 1) as usize
    }

    /// A row that is often at the ends of the ranges, where arithmetic overflows.
    pub fn row(&mut self, ranges: &[RangeInclusive<i64>]) -> Vec<i64> {
        let value = |range: &RangeInclusive<i64>| match self.below(6) {
            0 => *range.start(),
            1 => *range.end(),
            _ => self.roll(range.clone()),
        };
        ranges.iter().map(value).collect()
    }

    /// A test of any kind that `row` passes, often only just.
    pub fn predicate(&mut self, schema: &Schema, ranges: &[RangeInclusive<i64>], row: &[i64]) -> Predicate {
        let numeric: Vec<usize> = (0..row.len()).filter(|&at| schema.variables()[at].is_numeric()).collect();
        let (at, kind) = (self.below(row.len()), self.below(6));
        match kind {
            0 => equals(at, row[at]),
            _ if kind == 1 || !numeric.contains(&at) => {
                let values = std::collections::BTreeSet::from([row[at], self.row(ranges)[at], self.row(ranges)[at]]);
                Predicate::OneOf { variable: at, values: values.into_iter().collect() }
            }
            2 => at_most(at, row[at]),
            _ => {
                let small = |at: usize| ranges[at].start().abs().max(*ranges[at].end()) < 1 << 28;
                let mut terms = Vec::new();
                for _ in 0..self.roll(1..=4) {
                    let [first, second] = [(); 2].map(|()| numeric[self.below(numeric.len())]);
                    let (weight, product) = (self.roll(-9..=9), kind == 5 && small(first) && small(second));
                    terms.push(if product {
                        Term::product(weight, first, second)
                    } else {
                        Term::linear(weight, first)
                    });
                }
                let sum = Polynomial::new(terms);
                let value = sum.evaluate(row) as i64;
                if sum.terms().is_empty() { at_most(at, row[at]) } else { Predicate::SumAtMost { sum, value } }
            }
        }
    }
}
