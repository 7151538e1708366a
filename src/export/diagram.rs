//! The form that every target runs: tests and answers, with equal subtrees held once.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::ExportError;
use crate::data::{ClassSet, Schema, VariableKind, View};
use crate::tree::{Either, Leaf, Node, Predicate, Rule, Tree};

/// A leaf that can be exported, because it can restate itself as tests and answers.
///
/// One method serves every target. Pictures show the leaf as one box with its
/// [`describe`](Leaf::describe) text.
///
/// # Contract
///
/// Within [`Diagram::ranges`], the returned branch gives the same answers as
/// [`classify`](Leaf::classify), and it is the same each time. A leaf that has an
/// [`as_rule`](Leaf::as_rule) is exported as that rule instead.
///
/// An export that runs the expansion compares the two, and fails with [`ExportError::Plugin`] if
/// they differ. The leaves share 2¹⁸ rows, and each gets at least 1,024. A leaf is tried on every row
/// of the box that the tests above it leave, if its share is enough for that. Otherwise it is tried
/// on that many seeded rows and beside the borders of each of its tests, which can miss a rare
/// difference. [`Exporter::export_checked`](super::Exporter::export_checked) adds a dataset's rows.
///
/// ```
/// use stratree::export::{Branch, Diagram, ExportError, ExportLeaf, Exporter, Target};
/// use stratree::tree::{Leaf, Node, Predicate};
/// use stratree::{ClassSet, Schema, Tree, Variable};
///
/// /// Answers by the parity of the first variable.
/// struct Parity([ClassSet; 2]);
///
/// impl Leaf for Parity {
///     fn classify(&self, values: &[i64]) -> &ClassSet {
///         &self.0[values[0].rem_euclid(2) as usize]
///     }
/// }
///
/// impl ExportLeaf for Parity {
///     fn expand(&self, diagram: &mut Diagram<'_>) -> Result<Branch, ExportError> {
///         let values = diagram.ranges()[0].clone().filter(|value| value % 2 == 0).collect();
///         let (even, odd) = (diagram.answer(&self.0[0])?, diagram.answer(&self.0[1])?);
///         diagram.test(Predicate::OneOf { variable: 0, values }, even, odd)
///     }
/// }
///
/// let schema = Schema::policy([Variable::integer("turn")], ["mine", "yours"]);
/// let leaf = Parity([ClassSet::single(0), ClassSet::single(1)]);
/// let tree = Tree::new(schema, vec![0..=5], [(Node::Leaf(leaf), 6)])?;
/// assert!(Exporter::new(Target::Python).export(&tree)?.contains("if s.turn in (0, 2, 4):"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait ExportLeaf: Leaf {
    /// Adds the leaf's tests and answers to `diagram`, from the answers upwards, and returns the
    /// topmost. A leaf that cannot returns [`ExportError::Leaf`].
    fn expand(&self, diagram: &mut Diagram<'_>) -> Result<Branch, ExportError>;
}

impl ExportLeaf for Rule {
    fn expand(&self, diagram: &mut Diagram<'_>) -> Result<Branch, ExportError> {
        match self {
            Self::Pure(answer) => diagram.answer(answer),
            Self::Classifier { predicate, yes, no } => {
                let (yes, no) = (diagram.answer(yes)?, diagram.answer(no)?);
                diagram.test(predicate.clone(), yes, no)
            }
        }
    }
}

impl<A: ExportLeaf, B: ExportLeaf> ExportLeaf for Either<A, B> {
    fn expand(&self, diagram: &mut Diagram<'_>) -> Result<Branch, ExportError> {
        match self {
            Self::First(leaf) => leaf.expand(diagram),
            Self::Second(leaf) => leaf.expand(diagram),
        }
    }
}

const FOREIGN: &str = "uses a branch of another diagram";

/// A test or an answer in a [`Diagram`]. It may be used any number of times, in that diagram only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Branch(pub(super) usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Vertex {
    Answer(ClassSet),
    Test { predicate: Predicate, yes: usize, no: usize },
}

/// The tests and answers of an export, to which an [`ExportLeaf`] adds its own. Equal branches are
/// held once, so a leaf that is a graph stays as small as it is.
#[derive(Debug)]
pub struct Diagram<'a> {
    schema: &'a Schema,
    ranges: Vec<RangeInclusive<i64>>,
    /// Children come before their parents.
    pub(super) vertices: Vec<Vertex>,
    positions: FxHashMap<Vertex, usize>,
    /// The topmost vertex of each user's leaf, by the position of its node.
    pub(super) expansions: FxHashMap<usize, usize>,
}

impl<'a> Diagram<'a> {
    pub(super) fn new<L>(tree: &'a Tree<L>) -> Self {
        let (schema, mut ranges) = (tree.schema(), tree.ranges().to_vec());
        for (variable, range) in schema.variables().iter().zip(&mut ranges) {
            if matches!(variable.kind(), VariableKind::Boolean | VariableKind::Categorical(_)) {
                *range = variable.domain();
            }
        }
        if let (View::Membership, Some(actions)) = (schema.view(), schema.actions()) {
            for values in actions.values() {
                for (range, &value) in ranges[schema.state_variables().len()..].iter_mut().zip(values) {
                    *range = value.min(*range.start())..=value.max(*range.end());
                }
            }
        }
        Self { schema, ranges, vertices: Vec::new(), positions: FxHashMap::default(), expansions: FxHashMap::default() }
    }

    /// The diagram of a whole tree, and the position of its root.
    pub(super) fn of<L: ExportLeaf>(tree: &'a Tree<L>) -> Result<(Self, usize), ExportError> {
        let (diagram, root) = Self::unaudited(tree)?;
        diagram.audit(tree)?;
        Ok((diagram, root))
    }

    pub(super) fn unaudited<L: ExportLeaf>(tree: &'a Tree<L>) -> Result<(Self, usize), ExportError> {
        let mut diagram = Self::new(tree);
        let mut branches = vec![Branch(0); tree.nodes().len()];
        for (at, node) in tree.nodes().iter().enumerate().rev() {
            branches[at] = match node {
                Node::Test { predicate, yes, no } => diagram.test(predicate.clone(), branches[*yes], branches[*no])?,
                Node::Leaf(leaf) => diagram.leaf(at, leaf)?,
            };
        }
        Ok((diagram, branches[0].0))
    }

    /// Adds the leaf at node `at`.
    pub(super) fn leaf<L: ExportLeaf>(&mut self, at: usize, leaf: &L) -> Result<Branch, ExportError> {
        if let Some(rule) = leaf.as_rule() {
            return rule.expand(self);
        }
        let plugin = std::any::type_name::<L>();
        let top = leaf.expand(self).and_then(|branch| self.own(branch)).map_err(|error| match error {
            ExportError::Unsuitable(problem) => ExportError::Unsuitable(format!("{problem}, in the plug-in {plugin}")),
            ExportError::Leaf(reason) if reason == FOREIGN => {
                ExportError::Leaf(format!("the plug-in {plugin} {FOREIGN}"))
            }
            other => other,
        })?;
        self.expansions.insert(at, top);
        Ok(Branch(top))
    }

    /// The tree's variables and classes.
    pub fn schema(&self) -> &'a Schema {
        self.schema
    }

    /// For each variable, the stored values that the export must handle: the tree's range, widened
    /// to both Booleans, every category and every listed action.
    pub fn ranges(&self) -> &[RangeInclusive<i64>] {
        &self.ranges
    }

    /// A branch that answers `classes`. Fails if the schema lacks one of them.
    pub fn answer(&mut self, classes: &ClassSet) -> Result<Branch, ExportError> {
        Rule::Pure(classes.clone()).check(self.schema, &self.ranges).map_err(ExportError::Unsuitable)?;
        Ok(self.intern(Vertex::Answer(classes.clone())))
    }

    /// A branch that continues with `yes` where `predicate` holds, and with `no` elsewhere. Fails
    /// if the test could not stand in the tree; see [`Tree::new`].
    pub fn test(&mut self, mut predicate: Predicate, yes: Branch, no: Branch) -> Result<Branch, ExportError> {
        predicate.check(self.schema.variables(), &self.ranges).map_err(ExportError::Unsuitable)?;
        let (yes, no) = (self.own(yes)?, self.own(no)?);
        Ok(match self.simplify(&mut predicate) {
            Some(holds) => Branch(if holds { yes } else { no }),
            None if yes == no => Branch(yes),
            None => self.intern(Vertex::Test { predicate, yes, no }),
        })
    }

    fn own(&self, branch: Branch) -> Result<usize, ExportError> {
        let foreign = || ExportError::Leaf(FOREIGN.into());
        (branch.0 < self.vertices.len()).then_some(branch.0).ok_or_else(foreign)
    }

    /// The test's outcome, if the ranges decide it. Otherwise its constants are left within the
    /// ranges, and so fit the types of the variables, and a Boolean is tested by `Equals`.
    fn simplify(&self, predicate: &mut Predicate) -> Option<bool> {
        match predicate {
            &mut Predicate::AtMost { variable, value } => {
                if *self.schema.variables()[variable].kind() == VariableKind::Boolean {
                    *predicate = Predicate::Equals { variable, value: 0 };
                }
                let range = &self.ranges[variable];
                (value < *range.start() || value >= *range.end()).then_some(value >= *range.end())
            }
            Predicate::Equals { variable, value } => (!self.ranges[*variable].contains(value)).then_some(false),
            Predicate::OneOf { variable, values } => {
                let range = &self.ranges[*variable];
                values.retain(|value| range.contains(value));
                if values.is_empty() || values.len() as i64 > range.end() - range.start() {
                    return Some(!values.is_empty());
                }
                if let [value] = values[..] {
                    *predicate = Predicate::Equals { variable: *variable, value };
                }
                None
            }
            Predicate::SumAtMost { sum, value } => {
                let magnitude = sum.magnitude(&self.ranges)?;
                (*value < -magnitude || *value >= magnitude).then_some(*value >= magnitude)
            }
        }
    }

    fn intern(&mut self, vertex: Vertex) -> Branch {
        let add = |vertex: &Vertex| {
            self.vertices.push(vertex.clone());
            self.vertices.len() - 1
        };
        Branch(*self.positions.entry(vertex).or_insert_with_key(add))
    }
}
