//! Trees that share their subtrees, so that trying a change copies only one path.
//!
//! Work on them recurses, which [`MAX_DEPTH`] bounds. Deeper trees stay drafts.

use std::sync::Arc;

use crate::data::ClassSet;
use crate::game::shrink::draft::Draft;
use crate::tree::{Leaf, Node, Predicate, Rule};

pub(super) const MAX_DEPTH: usize = 150;

/// A tree with one class in each leaf. A classifier is a test with two such leaves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Sketch {
    Answer(usize),
    Fork(Arc<Fork>),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Fork {
    size: u32,
    terms: u32,
    depth: u32,
    pub test: Test,
    pub yes: Sketch,
    pub no: Sketch,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Test {
    pub predicate: Predicate,
    /// Whether the learner allows it only as the classifier of a leaf.
    pub in_leaf: bool,
}

impl Test {
    pub fn inner(predicate: Predicate) -> Self {
        Self { predicate, in_leaf: false }
    }
}

impl Sketch {
    pub fn fork(test: Test, yes: Self, no: Self) -> Self {
        debug_assert!(!test.in_leaf || yes.size() + no.size() == 0);
        let size = (1 + yes.size() + no.size()) as u32;
        let terms = (test.predicate.terms() + yes.terms() + no.terms()) as u32;
        let depth = (1 + yes.depth().max(no.depth())) as u32;
        Self::Fork(Arc::new(Fork { size, terms, depth, test, yes, no }))
    }

    pub fn as_fork(&self) -> Option<&Fork> {
        if let Self::Fork(fork) = self { Some(fork) } else { None }
    }

    pub fn size(&self) -> usize {
        self.as_fork().map_or(0, |fork| fork.size as usize)
    }

    pub fn terms(&self) -> usize {
        self.as_fork().map_or(0, |fork| fork.terms as usize)
    }

    pub fn depth(&self) -> usize {
        self.as_fork().map_or(0, |fork| fork.depth as usize)
    }

    #[inline]
    pub fn answer(&self, values: &[i64]) -> usize {
        let mut at = self;
        loop {
            match at {
                Self::Answer(class) => return *class,
                Self::Fork(fork) => at = if fork.test.predicate.holds(values) { &fork.yes } else { &fork.no },
            }
        }
    }

    /// The number of tests and answers. They are numbered in preorder.
    pub fn nodes(&self) -> usize {
        2 * self.size() + 1
    }

    /// The subtree at one node.
    pub fn at(&self, mut position: usize) -> &Self {
        let mut at = self;
        while let (Self::Fork(fork), Some(rest)) = (at, position.checked_sub(1)) {
            (at, position) = rest.checked_sub(fork.yes.nodes()).map_or((&fork.yes, rest), |rest| (&fork.no, rest));
        }
        at
    }

    /// A copy with another subtree at one node, which is not an answer of a classifier unless `new` is one too.
    pub fn with(&self, position: usize, new: Self) -> Self {
        let (Self::Fork(fork), Some(rest)) = (self, position.checked_sub(1)) else { return new };
        match rest.checked_sub(fork.yes.nodes()) {
            None => Self::fork(fork.test.clone(), fork.yes.with(rest, new), fork.no.clone()),
            Some(rest) => Self::fork(fork.test.clone(), fork.yes.clone(), fork.no.with(rest, new)),
        }
    }

    /// There is none if the draft is too deep, or has a leaf that is not built in.
    pub fn of_draft<L: Leaf>(draft: &Draft<L>) -> Option<Self> {
        let mut built: Vec<Option<Self>> = vec![None; draft.nodes.len()];
        let answer = |classes: &ClassSet| Self::Answer(classes[0]);
        for (at, node) in draft.nodes.iter().enumerate().rev().filter(|_| draft.measures.depth <= MAX_DEPTH) {
            built[at] = Some(match node {
                Node::Test { predicate, yes, no } => {
                    Self::fork(Test::inner(predicate.clone()), built[*yes].take()?, built[*no].take()?)
                }
                Node::Leaf(leaf) => match leaf.as_rule()? {
                    Rule::Pure(classes) => answer(classes),
                    Rule::Classifier { predicate, yes, no } => {
                        let in_leaf = matches!(predicate, Predicate::SumAtMost { .. });
                        Self::fork(Test { predicate: predicate.clone(), in_leaf }, answer(yes), answer(no))
                    }
                },
            });
        }
        built[0].take()
    }

    /// There is none if `L` cannot hold built-in leaves.
    pub fn to_draft<L: Leaf + Clone>(&self, variables: usize) -> Option<Draft<L>> {
        let mut nodes: Vec<Node<L>> = Vec::with_capacity(self.nodes());
        self.write(&mut nodes)?;
        Some(Draft::new(nodes, variables))
    }

    fn write<L: Leaf>(&self, nodes: &mut Vec<Node<L>>) -> Option<()> {
        let at = nodes.len();
        let rule = match self {
            Self::Answer(class) => Rule::Pure(ClassSet::single(*class)),
            Self::Fork(fork) => match &**fork {
                &Fork {
                    test: Test { ref predicate, in_leaf: true },
                    yes: Self::Answer(yes),
                    no: Self::Answer(no),
                    ..
                } => Rule::Classifier {
                    predicate: predicate.clone(),
                    yes: ClassSet::single(yes),
                    no: ClassSet::single(no),
                },
                Fork { test, yes, no, .. } => {
                    nodes.push(Node::Test { predicate: test.predicate.clone(), yes: at + 1, no: 0 });
                    yes.write(nodes)?;
                    nodes[at] = Node::Test { predicate: test.predicate.clone(), yes: at + 1, no: nodes.len() };
                    return no.write(nodes);
                }
            },
        };
        nodes.push(Node::Leaf(L::from_rule(rule)?));
        Some(())
    }
}
