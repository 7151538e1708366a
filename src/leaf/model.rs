//! The trait for leaf models, the pure model, and chains of models.

use crate::data::{RowId, Rows};
use crate::tree::{Either, Leaf, Rule};

/// Given the rows of one node, returns a leaf that answers them all, or nothing.
///
/// # Contract
///
/// - For every row, [`Rows::accepts`] holds of the leaf's answer and the row's classes.
/// - Rows that all have the same values get a leaf. Start the chain with [`Pure`] to be sure.
/// - The same rows give the same leaf.
///
/// The learner checks the first two, and returns [`Error::Plugin`](crate::Error::Plugin) rather
/// than a wrong tree.
///
/// ```
/// use stratree::{ClassSet, LeafModel, Rows, Schema, Table, TreeLearner, Variable};
/// use stratree::{leaf::Pure, tree::Leaf};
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
/// struct ParityModel;
///
/// impl LeafModel for ParityModel {
///     type Leaf = Parity;
///
///     fn fit(&self, rows: &Rows<'_>) -> Option<Parity> {
///         let first = |parity| rows.ids().iter().find(|&&row| rows.value(row, 0).rem_euclid(2) == parity);
///         let leaf = Parity([rows.classes(*first(0)?).clone(), rows.classes(*first(1)?).clone()]);
///         let right = |&row| rows.accepts(leaf.classify(&rows.values(row)), rows.classes(row));
///         rows.ids().iter().all(right).then_some(leaf)
///     }
/// }
///
/// let schema = Schema::policy([Variable::integer("turn")], ["left", "right"]);
/// let table = Table::from_rows(schema, (0..100).map(|turn| ([turn], [turn as usize % 2])))?;
/// assert_eq!(TreeLearner::new().leaves(Pure.or(ParityModel)).fit(&table)?.size(), 1);
/// # Ok::<(), stratree::Error>(())
/// ```
pub trait LeafModel: Sync {
    /// The leaves that it makes.
    type Leaf: Leaf + Send;

    /// A leaf that is right on all `rows`, or `None` to have them split.
    fn fit(&self, rows: &Rows<'_>) -> Option<Self::Leaf>;

    /// About how many terms the leaf from [`fit`](Self::fit) would have, or `None` if there would
    /// be none. The search asks this very often, so override it if deciding is cheaper than
    /// building. A wrong estimate can make the tree larger, but not wrong.
    fn estimate(&self, rows: &Rows<'_>) -> Option<usize> {
        self.fit(rows).map(|leaf| leaf.terms())
    }

    /// Whether [`fit`](Self::fit) would give a leaf. The search asks this, and so does a criterion that
    /// looks ahead. The default asks [`estimate`](Self::estimate); override it to name an
    /// [`Obstacle`](Outlook::Obstacle), which saves most of the questions. A wrong answer can make the
    /// tree larger, but not wrong.
    fn foresee(&self, rows: &Rows<'_>) -> Outlook {
        self.estimate(rows).map_or(Outlook::NoLeaf, Outlook::Leaf)
    }

    /// The most distinct answers that one leaf can give, if there is a limit. It gives the search
    /// its lower bound, so too low a number would make it claim a false optimum.
    fn max_answers(&self) -> Option<usize> {
        None
    }

    /// Whether every linear classifier between two answers is a leaf of this model. The search for a
    /// tree that keeps a value then also makes such leaves itself, from rows that have weights.
    fn has_linear_classifiers(&self) -> bool {
        false
    }

    /// Asks `other` where this model has no leaf.
    fn or<B: LeafModel>(self, other: B) -> Or<Self, B>
    where
        Self: Sized,
    {
        Or(self, other)
    }
}

/// What [`LeafModel::foresee`] says about some rows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outlook {
    /// The model has a leaf for them, with about this many terms.
    Leaf(usize),
    /// It has none.
    NoLeaf,
    /// It has none, nor for any other set that includes these few of the rows.
    Obstacle(Vec<RowId>),
}

/// The row that stands for its group in an obstacle.
pub(super) fn middle(ids: &[RowId]) -> RowId {
    ids[ids.len() / 2]
}

macro_rules! forward_model {
    ($($pointer:ty),+) => {$(
        impl<M: LeafModel + ?Sized> LeafModel for $pointer {
            type Leaf = M::Leaf;

            fn fit(&self, rows: &Rows<'_>) -> Option<Self::Leaf> {
                (**self).fit(rows)
            }

            fn estimate(&self, rows: &Rows<'_>) -> Option<usize> {
                (**self).estimate(rows)
            }

            fn foresee(&self, rows: &Rows<'_>) -> Outlook {
                (**self).foresee(rows)
            }

            fn max_answers(&self) -> Option<usize> {
                (**self).max_answers()
            }

            fn has_linear_classifiers(&self) -> bool {
                (**self).has_linear_classifiers()
            }
        }
    )+};
}

forward_model!(&M, Box<M>);

/// A leaf wherever one answer is right for all rows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pure;

impl LeafModel for Pure {
    type Leaf = Rule;

    fn fit(&self, rows: &Rows<'_>) -> Option<Rule> {
        rows.common_answer().map(Rule::Pure)
    }

    fn foresee(&self, rows: &Rows<'_>) -> Outlook {
        if rows.common_answer().is_some() {
            return Outlook::Leaf(0);
        }
        let clashing = if rows.determinize() { usize::MAX } else { 2 };
        Outlook::Obstacle(rows.groups().take(clashing).map(|(_, ids)| middle(ids)).collect())
    }

    fn max_answers(&self) -> Option<usize> {
        Some(1)
    }
}

/// Two leaf models in turn. [`LeafModel::or`] makes one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Or<A, B>(A, B);

impl<A: LeafModel, B: LeafModel> LeafModel for Or<A, B> {
    type Leaf = Either<A::Leaf, B::Leaf>;

    fn fit(&self, rows: &Rows<'_>) -> Option<Self::Leaf> {
        self.0.fit(rows).map(Either::First).or_else(|| self.1.fit(rows).map(Either::Second))
    }

    fn estimate(&self, rows: &Rows<'_>) -> Option<usize> {
        self.0.estimate(rows).or_else(|| self.1.estimate(rows))
    }

    fn foresee(&self, rows: &Rows<'_>) -> Outlook {
        match self.0.foresee(rows) {
            leaf @ Outlook::Leaf(_) => leaf,
            first => match (first, self.1.foresee(rows)) {
                (_, leaf @ Outlook::Leaf(_)) => leaf,
                (Outlook::Obstacle(first), Outlook::Obstacle(second)) => Outlook::Obstacle([first, second].concat()),
                _ => Outlook::NoLeaf,
            },
        }
    }

    fn max_answers(&self) -> Option<usize> {
        Some(self.0.max_answers()?.max(self.1.max_answers()?))
    }

    fn has_linear_classifiers(&self) -> bool {
        self.0.has_linear_classifiers() || self.1.has_linear_classifiers()
    }
}
