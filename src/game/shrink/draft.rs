//! Trees under construction: bare nodes that can be cut and grafted.

use std::ops::RangeInclusive;

use crate::data::Schema;
use crate::tree::{Leaf, Measures, Node, Rule, Tree, answer_of, wrapped};

/// The nodes of a tree, with the root first and each child after its parent.
#[derive(Clone, Debug)]
pub(super) struct Draft<L> {
    pub nodes: Vec<Node<L>>,
    /// The variables that it may read, so that the others need not be fetched.
    pub reads: Vec<usize>,
    pub measures: Measures,
}

/// What to put in the place of a node.
pub(super) enum Edit<'a, L> {
    Keep,
    /// Another node of the same tree, below this one, to which edits apply in turn.
    Hoist(usize),
    Graft(&'a [Node<L>]),
}

/// A node that is yet to be copied, from a graft or else from the tree itself.
struct Pending<'a, L> {
    graft: Option<&'a [Node<L>]>,
    at: usize,
    /// The new node whose `no` child it becomes. A `yes` child simply comes next.
    no_of: Option<usize>,
}

impl<L: Leaf + Clone> Draft<L> {
    pub fn new(nodes: Vec<Node<L>>, variables: usize) -> Self {
        let mut reads: Vec<usize> = Vec::new();
        for node in &nodes {
            match node {
                Node::Test { predicate, .. } => reads.extend(predicate.variables()),
                Node::Leaf(leaf) => match leaf.as_rule() {
                    Some(Rule::Pure(_)) => {}
                    Some(Rule::Classifier { predicate, .. }) => reads.extend(predicate.variables()),
                    None => reads.extend(0..variables),
                },
            }
        }
        reads.sort_unstable();
        reads.dedup();
        Self { measures: Measures::of_nodes(&nodes), nodes, reads }
    }

    /// The tree, with the ranges and counts of the `rows` that it is asked about. There is none if it
    /// is never asked, or if a sum could overflow within those ranges.
    pub fn into_tree(self, schema: Schema, rows: impl Iterator<Item = Vec<i64>>) -> Option<Tree<L>> {
        let mut rows = rows.peekable();
        let mut ranges: Vec<RangeInclusive<i64>> = rows.peek()?.iter().map(|&value| value..=value).collect();
        let mut counts: Vec<usize> = vec![0; self.nodes.len()];
        for values in rows {
            self.path(&values).for_each(|at| counts[at] += 1);
            for (range, value) in ranges.iter_mut().zip(values) {
                *range = value.min(*range.start())..=value.max(*range.end());
            }
        }
        Some(Tree::new(schema, ranges, self.nodes.into_iter().zip(counts)).ok()?.with_determinized(true))
    }

    /// Whether the two are known to be the same. Leaves of a caller's own type cannot be compared.
    pub fn is_like(&self, other: &Self) -> bool {
        let same = |pair: (&Node<L>, &Node<L>)| match pair {
            (Node::Leaf(ours), Node::Leaf(theirs)) => ours.as_rule().is_some() && ours.as_rule() == theirs.as_rule(),
            (Node::Test { predicate, yes, no }, Node::Test { predicate: test, yes: then, no: otherwise }) => {
                (predicate, yes, no) == (test, then, otherwise)
            }
            _ => false,
        };
        self.nodes.len() == other.nodes.len() && self.nodes.iter().zip(&other.nodes).all(same)
    }

    /// The nodes that a row visits, from the root to its leaf.
    pub fn path(&self, values: &[i64]) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(0), move |&at: &usize| match &self.nodes[at] {
            Node::Test { predicate, yes, no } => Some(if predicate.holds(values) { *yes } else { *no }),
            Node::Leaf(_) => None,
        })
    }

    #[inline]
    pub fn answer(&self, values: &[i64]) -> &[usize] {
        let mut at: usize = 0;
        loop {
            match &self.nodes[at] {
                Node::Test { predicate, yes, no } => at = if predicate.holds(values) { *yes } else { *no },
                Node::Leaf(leaf) => return answer_of(leaf, values),
            }
        }
    }

    /// A copy in depth-first order, with each node treated as `edit` says.
    pub fn edited<'a>(&'a self, variables: usize, edit: impl Fn(usize) -> Edit<'a, L>) -> Self {
        let mut nodes: Vec<Node<L>> = Vec::with_capacity(self.nodes.len());
        let mut pending: Vec<Pending<'a, L>> = vec![Pending { graft: None, at: 0, no_of: None }];
        while let Some(Pending { graft, at, no_of }) = pending.pop() {
            match if graft.is_some() { Edit::Keep } else { edit(at) } {
                Edit::Hoist(below) => pending.push(Pending { graft, at: below, no_of }),
                Edit::Graft(graft) => pending.push(Pending { graft: Some(graft), at: 0, no_of }),
                Edit::Keep => {
                    let position = nodes.len();
                    if let Some(Node::Test { no, .. }) = no_of.map(|parent| &mut nodes[parent]) {
                        *no = position;
                    }
                    nodes.push(graft.unwrap_or(&self.nodes)[at].clone());
                    if let Node::Test { yes, no, .. } = &mut nodes[position] {
                        pending.push(Pending { graft, at: *no, no_of: Some(position) });
                        pending.push(Pending { graft, at: *yes, no_of: None });
                        *yes = position + 1;
                    }
                }
            }
        }
        Self::new(nodes, variables)
    }

    /// The ways to drop the test at one node: by either child, or by either answer of a classifier.
    pub fn cuts(&self, at: usize, variables: usize) -> Vec<Self> {
        let hoist =
            |child: usize| self.edited(variables, |node| if node == at { Edit::Hoist(child) } else { Edit::Keep });
        match &self.nodes[at] {
            Node::Test { yes, no, .. } => [*yes, *no].map(hoist).into(),
            Node::Leaf(leaf) => {
                let Some(Rule::Classifier { yes, no, .. }) = leaf.as_rule() else { return Vec::new() };
                let pure = [yes, no].into_iter().filter_map(|answer| wrapped(Rule::Pure(answer.clone())));
                let with_leaf = |leaf: L| {
                    let mut nodes = self.nodes.clone();
                    nodes[at] = Node::Leaf(leaf);
                    Self::new(nodes, variables)
                };
                pure.map(with_leaf).collect()
            }
        }
    }
}
