//! Trees under construction: bare nodes that can be cut and grafted.

use crate::tree::{Leaf, Measures, Node, Rule};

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
                Node::Leaf(leaf) => return leaf.classify(values),
            }
        }
    }

    /// A copy in depth-first order, with each node treated as `edit` says.
    pub fn edited<'a>(&'a self, variables: usize, edit: impl Fn(usize) -> Edit<'a, L>) -> Self {
        let mut nodes: Vec<Node<L>> = Vec::with_capacity(self.nodes.len());
        // What to copy, whether it is grafted, and the new node whose `no` it is.
        let mut pending: Vec<(&[Node<L>], usize, bool, Option<usize>)> = vec![(&self.nodes, 0, false, None)];
        while let Some((source, at, grafted, parent)) = pending.pop() {
            match if grafted { Edit::Keep } else { edit(at) } {
                Edit::Hoist(below) => pending.push((source, below, false, parent)),
                Edit::Graft(graft) => pending.push((graft, 0, true, parent)),
                Edit::Keep => {
                    let position: usize = nodes.len();
                    if let Some(Node::Test { no, .. }) = parent.map(|parent| &mut nodes[parent]) {
                        *no = position;
                    }
                    nodes.push(source[at].clone());
                    if let Node::Test { yes, no, .. } = &mut nodes[position] {
                        pending.extend([(source, *no, grafted, Some(position)), (source, *yes, grafted, None)]);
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
                let pure = [yes, no].into_iter().filter_map(|answer| L::from_rule(Rule::Pure(answer.clone())));
                let with_leaf = |leaf: L| {
                    let mut nodes: Vec<Node<L>> = self.nodes.clone();
                    nodes[at] = Node::Leaf(leaf);
                    Self::new(nodes, variables)
                };
                pure.map(with_leaf).collect()
            }
        }
    }
}
