//! The tree's nodes, its invariants and its measures.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::{Fallback, Leaf, Predicate, Rule};
use crate::Error;
use crate::data::Schema;

/// One node of a [`Tree`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Node<L = Rule> {
    /// An inner node.
    Test {
        /// The test.
        predicate: Predicate,
        /// The position of the node for rows that pass.
        yes: usize,
        /// The position of the node for the other rows.
        no: usize,
    },
    /// The end of a path.
    Leaf(L),
}

/// How large a tree is. The order is that of preference: by size, then terms, then depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[non_exhaustive]
pub struct Measures {
    /// The number of tests plus the number of leaves that are not pure.
    pub size: usize,
    /// The number of non-zero coefficients in all of those.
    pub terms: usize,
    /// The greatest number of those on one path.
    pub depth: usize,
}

impl Measures {
    pub(crate) fn of_leaf(leaf: &impl Leaf) -> Self {
        let size = usize::from(!matches!(leaf.as_rule(), Some(Rule::Pure(_))));
        Self { size, terms: leaf.as_rule().map_or_else(|| leaf.terms(), Leaf::terms), depth: size }
    }

    /// The measures of the tree that has these nodes.
    pub(crate) fn of_nodes<L: Leaf>(nodes: &[Node<L>]) -> Self {
        let mut above: Vec<usize> = vec![0; nodes.len()];
        let mut total = Self::default();
        for (at, node) in nodes.iter().enumerate() {
            let own = match node {
                Node::Leaf(leaf) => Self::of_leaf(leaf),
                Node::Test { predicate, yes, no } => {
                    (above[*yes], above[*no]) = (above[at] + 1, above[at] + 1);
                    Self { size: 1, terms: predicate.terms(), depth: 1 }
                }
            };
            total.size += own.size;
            total.terms = total.terms.saturating_add(own.terms);
            total.depth = total.depth.max(above[at] + own.depth);
        }
        total
    }
}

/// A decision tree with leaves of type `L`.
///
/// Its nodes lie in one vector, the root first and every child after its parent, so nothing
/// recurses on the depth. Within the [`ranges`](Self::ranges), every sum in a test fits an `i64`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree<L = Rule> {
    pub(super) schema: Schema,
    pub(super) ranges: Vec<RangeInclusive<i64>>,
    pub(super) nodes: Vec<Node<L>>,
    pub(super) rows: Vec<usize>,
    pub(super) determinized: bool,
    pub(super) fallback: Fallback,
}

impl<L> Tree<L> {
    /// The names of the variables and classes.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// For each variable, its least and greatest stored value in the dataset.
    pub fn ranges(&self) -> &[RangeInclusive<i64>] {
        &self.ranges
    }

    /// All nodes. The root is at position 0, and every child comes after its parent.
    pub fn nodes(&self) -> &[Node<L>] {
        &self.nodes
    }

    /// For each node, the number of the dataset's rows that reach it.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// Whether an answer is only promised to be among the row's classes, rather than all of them.
    pub fn is_determinized(&self) -> bool {
        self.determinized
    }

    /// Marks the tree as determinized or not, which decides what [`verify`](Self::verify) demands.
    #[must_use]
    pub fn with_determinized(mut self, determinized: bool) -> Self {
        self.determinized = determinized;
        self
    }

    /// What happens in a state where the tree's action is not enabled.
    pub fn fallback(&self) -> Fallback {
        self.fallback
    }

    /// The answer that asks outright for a move to be drawn, as a position in
    /// [`Schema::action_names`]. Only a tree with [`Fallback::Random`] can have one.
    pub fn draw_action(&self) -> Option<usize> {
        let asks = |name: &String| name.trim_end_matches('\'') == Fallback::DRAW_CLASS;
        self.schema.action_names().iter().rposition(asks).filter(|_| self.fallback == Fallback::Random)
    }

    /// Sets what happens in a state where the tree's action is not enabled.
    #[must_use]
    pub fn with_fallback(mut self, fallback: Fallback) -> Self {
        self.fallback = fallback;
        self
    }

    /// The position and depth of every node, depth first, with `yes` before `no`.
    pub fn walk(&self) -> impl Iterator<Item = (usize, usize)> {
        let mut pending: Vec<(usize, usize)> = vec![(0, 0)];
        std::iter::from_fn(move || {
            let (at, depth) = pending.pop()?;
            if let Node::Test { yes, no, .. } = self.nodes[at] {
                pending.extend([(no, depth + 1), (yes, depth + 1)]);
            }
            Some((at, depth))
        })
    }

    /// The same tree with each leaf converted. Fails if a new leaf does not suit the schema.
    pub fn map_leaves<M: Leaf>(self, mut convert: impl FnMut(L) -> M) -> Result<Tree<M>, Error> {
        let nodes = self.nodes.into_iter().map(|node| match node {
            Node::Test { predicate, yes, no } => Node::Test { predicate, yes, no },
            Node::Leaf(leaf) => Node::Leaf(convert(leaf)),
        });
        let tree = Tree::new(self.schema, self.ranges, nodes.zip(self.rows))?;
        Ok(tree.with_determinized(self.determinized).with_fallback(self.fallback))
    }
}

impl<L: Leaf> Tree<L> {
    /// Assembles a tree from its nodes, each with the number of rows that reach it.
    ///
    /// Fails unless every node but the first is the child of exactly one earlier node, and all
    /// tests and answers suit the schema and the ranges.
    pub fn new(
        schema: Schema,
        ranges: Vec<RangeInclusive<i64>>,
        nodes: impl IntoIterator<Item = (Node<L>, usize)>,
    ) -> Result<Self, Error> {
        schema.check()?;
        Self::from_parts(schema, ranges, nodes.into_iter().unzip())
    }

    /// The same for a schema that is checked already, without copying the nodes.
    pub(crate) fn from_parts(
        schema: Schema,
        ranges: Vec<RangeInclusive<i64>>,
        (nodes, rows): (Vec<Node<L>>, Vec<usize>),
    ) -> Result<Self, Error> {
        let tree = Self { schema, ranges, nodes, rows, determinized: false, fallback: Fallback::None };
        tree.check().map_err(Error::InvalidTree)?;
        Ok(tree)
    }

    /// Size, terms and depth.
    pub fn measures(&self) -> Measures {
        Measures::of_nodes(&self.nodes)
    }

    /// The number of tests plus the number of leaves that are not pure.
    pub fn size(&self) -> usize {
        self.measures().size
    }

    fn check(&self) -> Result<(), String> {
        let variables = self.schema.variables();
        if self.ranges.len() != variables.len() {
            return Err(format!("there are {} ranges for {} variables", self.ranges.len(), variables.len()));
        }
        for (variable, range) in variables.iter().zip(&self.ranges) {
            if range.is_empty() || ![range.start(), range.end()].iter().all(|end| variable.domain().contains(end)) {
                return Err(format!("{range:?} is no range for {:?}", variable.name()));
            }
        }
        if self.nodes.is_empty() {
            return Err("there are no nodes".into());
        }
        let mut has_parent = vec![false; self.nodes.len()];
        for at in 0..self.nodes.len() {
            self.check_node(at, &mut has_parent).map_err(|problem| format!("node {at}: {problem}"))?;
        }
        Ok(())
    }

    fn check_node(&self, at: usize, has_parent: &mut [bool]) -> Result<(), String> {
        if at > 0 && !has_parent[at] {
            return Err("no earlier node leads to it".into());
        }
        match &self.nodes[at] {
            Node::Test { predicate, yes, no } => {
                for child in [*yes, *no] {
                    match has_parent.get_mut(child) {
                        Some(taken @ false) if child > at => *taken = true,
                        _ => return Err(format!("its child {child} is missing, earlier or shared")),
                    }
                }
                predicate.check(self.schema.variables(), &self.ranges)
            }
            Node::Leaf(leaf) => leaf.as_rule().map_or(Ok(()), |rule| rule.check(&self.schema, &self.ranges)),
        }
    }
}

impl Rule {
    /// Checks that the leaf suits a tree with this schema and these ranges.
    pub(crate) fn check(&self, schema: &Schema, ranges: &[RangeInclusive<i64>]) -> Result<(), String> {
        let known = |answer| schema.check_answer(answer);
        match self {
            Self::Pure(answer) => known(answer),
            Self::Classifier { predicate, yes, no } => {
                predicate.check(schema.variables(), ranges).and(known(yes)).and(known(no))
            }
        }
    }
}
