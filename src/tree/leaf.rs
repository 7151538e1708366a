//! What can stand at the end of a path.

use serde::{Deserialize, Serialize};

use super::Predicate;
use crate::data::{ClassSet, Schema};
use crate::seal::Seal;

/// Anything that classifies a row can be a leaf.
///
/// # Contract
///
/// [`classify`](Self::classify) gives the same answer for the same values each time. The learner
/// checks it on every row that reaches the leaf.
///
/// ```
/// use stratree::{ClassSet, tree::Leaf};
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
/// let leaf = Parity([ClassSet::single(4), ClassSet::single(7)]);
/// assert!(leaf.classify(&[3]).has(7));
/// ```
pub trait Leaf {
    /// The answer for a row, given all of its values.
    fn classify(&self, values: &[i64]) -> &ClassSet;

    /// The leaf's share of [`Measures::terms`](super::Measures::terms).
    fn terms(&self) -> usize {
        1
    }

    /// One line for people to read, which the printed tree shows.
    fn describe(&self, schema: &Schema) -> String {
        let _ = schema;
        std::any::type_name::<Self>().into()
    }

    /// The built-in leaf that this one wraps, if any. A tree evaluates, measures, prints, saves and
    /// exports such a leaf as that [`Rule`], and the learner checks that
    /// [`classify`](Self::classify) agrees on its rows. Every other leaf adds 1 to the tree's size.
    fn as_rule(&self) -> Option<&Rule> {
        None
    }

    /// Wraps a built-in leaf, if this type can; the inverse of [`as_rule`](Self::as_rule).
    fn from_rule(rule: Rule) -> Option<Self>
    where
        Self: Sized,
    {
        let _ = rule;
        None
    }

    /// Whether [`classify`](Self::classify) is known to be that of [`as_rule`](Self::as_rule).
    #[doc(hidden)]
    fn is_built_in(&self, _: Seal) -> bool {
        false
    }
}

/// A leaf's answer in a tree. Its rule decides, so that no form of the tree can answer otherwise.
#[inline]
pub(crate) fn answer_of<'a>(leaf: &'a impl Leaf, values: &[i64]) -> &'a ClassSet {
    leaf.as_rule().map_or_else(|| leaf.classify(values), |rule| rule.classify(values))
}

/// The leaf that is `rule`, unless `L` has none or makes something else of it.
pub(crate) fn wrapped<L: Leaf>(rule: Rule) -> Option<L> {
    L::from_rule(rule.clone()).filter(|leaf| leaf.as_rule() == Some(&rule))
}

/// The leaf of all built-in leaf models.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Rule {
    /// One answer for every row. It adds nothing to the tree's size.
    Pure(ClassSet),
    /// A test that decides between two answers, such as a linear classifier.
    Classifier {
        /// The test.
        predicate: Predicate,
        /// The answer where the test holds.
        yes: ClassSet,
        /// The answer elsewhere.
        no: ClassSet,
    },
}

impl Leaf for Rule {
    #[inline]
    fn classify(&self, values: &[i64]) -> &ClassSet {
        match self {
            Self::Pure(answer) => answer,
            Self::Classifier { predicate, yes, .. } if predicate.holds(values) => yes,
            Self::Classifier { no, .. } => no,
        }
    }

    fn terms(&self) -> usize {
        match self {
            Self::Pure(_) => 0,
            Self::Classifier { predicate, .. } => predicate.terms(),
        }
    }

    fn describe(&self, schema: &Schema) -> String {
        self.one_line(schema)
    }

    #[inline]
    fn as_rule(&self) -> Option<&Rule> {
        Some(self)
    }

    fn from_rule(rule: Rule) -> Option<Self> {
        Some(rule)
    }

    fn is_built_in(&self, _: Seal) -> bool {
        true
    }
}

/// The leaf of one of two chained leaf models.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Either<A, B> {
    /// From the model that is asked first.
    First(A),
    /// From the model that is asked second.
    Second(B),
}

impl<A: Leaf, B: Leaf> Either<A, B> {
    fn inner(&self) -> &dyn Leaf {
        match self {
            Self::First(leaf) => leaf,
            Self::Second(leaf) => leaf,
        }
    }
}

impl<A: Leaf, B: Leaf> Leaf for Either<A, B> {
    #[inline]
    fn classify(&self, values: &[i64]) -> &ClassSet {
        self.inner().classify(values)
    }

    fn terms(&self) -> usize {
        self.inner().terms()
    }

    fn describe(&self, schema: &Schema) -> String {
        self.inner().describe(schema)
    }

    #[inline]
    fn as_rule(&self) -> Option<&Rule> {
        match self {
            Self::First(leaf) => leaf.as_rule(),
            Self::Second(leaf) => leaf.as_rule(),
        }
    }

    fn from_rule(rule: Rule) -> Option<Self> {
        A::from_rule(rule.clone()).map(Self::First).or_else(|| B::from_rule(rule).map(Self::Second))
    }

    fn is_built_in(&self, seal: Seal) -> bool {
        self.inner().is_built_in(seal)
    }
}

/// Flattens the leaves of chained built-in models: `tree.map_leaves(Rule::from)`.
impl<A: Into<Rule>, B: Into<Rule>> From<Either<A, B>> for Rule {
    fn from(leaf: Either<A, B>) -> Self {
        match leaf {
            Either::First(leaf) => leaf.into(),
            Either::Second(leaf) => leaf.into(),
        }
    }
}
