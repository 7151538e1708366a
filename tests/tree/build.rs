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
