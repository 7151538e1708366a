//! A naive judge of exactness. It shares no code with the tree's own evaluation.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use crate::data::Dataset;
use crate::tree::{Leaf, Node, Predicate, Rule, Term, Tree};

/// Asserts that `tree`, which was learned from `dataset`, represents it exactly.
///
/// Each row is walked through the nodes with unbounded integers. It must get exactly its classes
/// or, from a determinized tree, only classes that it has. [`Tree::classify`] must agree, and the
/// tree's schema must be the dataset's.
///
/// # Panics
///
/// If any of that fails. The message has the row and the tree.
#[track_caller]
pub fn assert_exact<L: Leaf, D: Dataset + ?Sized>(tree: &Tree<L>, dataset: &D) {
    assert_eq!(*tree.schema(), dataset.schema(), "the tree and the dataset have different schemas");
    let width = tree.schema().variables().len();
    for row in 0..dataset.rows() {
        let values: Vec<i64> = (0..width).map(|variable| dataset.value(row, variable)).collect();
        let expected: BTreeSet<usize> = dataset.classes(row).into_iter().collect();
        let answer = answer(tree, &values);
        let found: BTreeSet<usize> = answer.iter().copied().collect();
        let exact = if tree.is_determinized() { found.is_subset(&expected) } else { found == expected };
        assert!(exact, "row {row}, {values:?}, has the classes {expected:?}, but gets {found:?} from\n{tree}");
        assert_eq!(**tree.classify(&values), *answer, "`classify` is wrong on row {row}, {values:?}, of\n{tree}");
    }
}

fn answer<'a, L: Leaf>(tree: &'a Tree<L>, values: &[i64]) -> &'a [usize] {
    let mut node = &tree.nodes()[0];
    loop {
        match node {
            Node::Test { predicate, yes, no } => {
                node = &tree.nodes()[*if passes(predicate, values) { yes } else { no }]
            }
            Node::Leaf(leaf) => {
                return match leaf.as_rule() {
                    Some(Rule::Pure(answer)) => answer,
                    Some(Rule::Classifier { predicate, yes, .. }) if passes(predicate, values) => yes,
                    Some(Rule::Classifier { no, .. }) => no,
                    None => leaf.classify(values),
                };
            }
        }
    }
}

fn passes(predicate: &Predicate, values: &[i64]) -> bool {
    match predicate {
        Predicate::AtMost { variable, value } => values[*variable] <= *value,
        Predicate::Equals { variable, value } => values[*variable] == *value,
        Predicate::OneOf { variable, values: members } => members.contains(&values[*variable]),
        Predicate::SumAtMost { sum, value } => {
            let product = |term: &Term| {
                BigInt::from(term.weight) * values[term.variable] * term.times.map_or(1, |other| values[other])
            };
            sum.terms().iter().map(product).sum::<BigInt>() <= BigInt::from(*value)
        }
    }
}
