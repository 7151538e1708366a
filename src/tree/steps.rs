//! A tree as its readers see it, where a classifier leaf is one more test with two answers.

use super::{Leaf, Node, Predicate, Rule, Tree};
use crate::data::ClassSet;

pub(crate) enum Step<'a, L> {
    Test { predicate: &'a Predicate, yes: usize, no: usize },
    Answer(&'a ClassSet),
    Custom(&'a L),
}

impl<'a, L> Step<'a, L> {
    pub fn predicate(&self) -> Option<&'a Predicate> {
        match self {
            Self::Test { predicate, .. } => Some(predicate),
            Self::Answer(_) | Self::Custom(_) => None,
        }
    }
}

impl<L: Leaf> Tree<L> {
    /// One step for each node, at the node's position, and then the answers of the classifiers.
    pub(crate) fn steps(&self) -> Vec<Step<'_, L>> {
        let mut steps: Vec<Step<'_, L>> = Vec::with_capacity(self.nodes.len());
        let mut answers: Vec<Step<'_, L>> = Vec::new();
        for node in &self.nodes {
            steps.push(match node {
                Node::Test { predicate, yes, no } => Step::Test { predicate, yes: *yes, no: *no },
                Node::Leaf(leaf) => match leaf.as_rule() {
                    None => Step::Custom(leaf),
                    Some(Rule::Pure(answer)) => Step::Answer(answer),
                    Some(Rule::Classifier { predicate, yes, no }) => {
                        let at = self.nodes.len() + answers.len();
                        answers.extend([Step::Answer(yes), Step::Answer(no)]);
                        Step::Test { predicate, yes: at, no: at + 1 }
                    }
                },
            });
        }
        steps.append(&mut answers);
        steps
    }
}

/// How deeply a test's text nests, given that of its branches.
///
/// The shallower branch goes inside the `if`, and the other continues at the same level. This is
/// the Strahler number, so it is at most log₂ of the number of leaves however deep the tree is.
pub(crate) fn nesting(yes: u8, no: u8) -> u8 {
    yes.max(no).max(yes.min(no) + 1)
}
