//! What is compared, and what comes of it.

use std::fmt;

use serde::Serialize;

use crate::tree::text::names;
use crate::{Error, Table, Tree, TreeLearner};

/// One side of a comparison. A reference to a tree or to a table converts to it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Policy<'a> {
    /// A tree, which answers in every state.
    Tree(&'a Tree),
    /// A table, which has its own states.
    Table(&'a Table),
}

impl<'a> From<&'a Tree> for Policy<'a> {
    fn from(tree: &'a Tree) -> Self {
        Self::Tree(tree)
    }
}

impl<'a> From<&'a Table> for Policy<'a> {
    fn from(table: &'a Table) -> Self {
        Self::Table(table)
    }
}

/// How two policies differ. It prints as a few lines with the counts and the commonest changes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The number of states in which both answer.
    pub compared: u128,
    /// In how many of those they differ.
    pub differing: u128,
    /// In how many of those they have no action in common.
    pub disjoint: u128,
    /// The number of states that only the first has. A tree lacks a state only if it does not know one of its values.
    pub only_in_first: u128,
    /// The same for the second.
    pub only_in_second: u128,
    /// Each pair of answers that differ, the commonest first.
    pub changes: Vec<Change>,
    #[serde(skip)]
    pub(super) region: Region,
}

/// The states in which one answer became another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The actions that the first policy allows.
    pub first: Vec<String>,
    /// Those that the second allows.
    pub second: Vec<String>,
    /// The number of such states.
    pub states: u128,
    /// One of them: the name of each variable, with its value as people read it.
    pub example: Vec<(String, String)>,
}

/// Where the policies differ.
#[derive(Clone, Debug)]
pub(super) enum Region {
    Listed(Table),
    Described(Tree),
}

pub(super) const CLASSES: [&str; 2] = ["same", "differs"];

impl Difference {
    /// Whether both policies have the same states, and differ in none.
    pub fn is_empty(&self) -> bool {
        [self.differing, self.only_in_first, self.only_in_second] == [0; 3]
    }

    /// A tree that answers `same` or `differs`, exactly, for each state that was compared.
    ///
    /// Where two trees have too many states to list, it is made of their own tests, and `learner` is not used.
    pub fn region(&self, learner: &TreeLearner) -> Result<Tree, Error> {
        match &self.region {
            Region::Listed(table) => learner.fit(table),
            Region::Described(tree) => Ok(tree.clone()),
        }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 5;
        let Self { compared, differing, disjoint, changes, .. } = self;
        let plural = |count: u128| if count == 1 { "" } else { "s" };
        if *differing == 0 {
            write!(f, "no difference in {compared} state{}", plural(*compared))?;
        } else {
            let share = match 100.0 * *differing as f64 / *compared as f64 {
                ..0.1 => "under 0.1".into(),
                99.9.. if differing < compared => "over 99.9".into(),
                share => format!("{share:.1}"),
            };
            let verb = if *differing == 1 { "differs" } else { "differ" };
            write!(f, "{differing} of {compared} state{} {verb} ({share}%)", plural(*compared))?;
        }
        if disjoint < differing {
            write!(f, "; in {disjoint} of them no action is in common")?;
        }
        for (count, side) in [(self.only_in_first, "first"), (self.only_in_second, "second")] {
            if count > 0 {
                write!(f, "\n{count} more state{} only in the {side}", plural(count))?;
            }
        }
        let answer = |actions: &[String]| match actions {
            [] => "no action".into(),
            _ => actions.iter().map(|name| names::class(name)).collect::<Vec<_>>().join(" | "),
        };
        let width = changes.first().map_or(0, |change| change.states.to_string().len());
        for Change { first, second, states, example } in changes.iter().take(SHOWN) {
            let values: Vec<String> = example.iter().map(|(name, value)| format!("{name}={value}")).collect();
            let values = names::visible(&values.join(", "));
            write!(f, "\n  {states:>width$}: {} -> {}, as at ({values})", answer(first), answer(second))?;
        }
        match changes.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, "\n  and {more} other change{}", plural(more as u128)),
        }
    }
}

/// Why two policies could not be compared.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DiffError {
    /// A table lacks a state variable of the other table, or of a tree.
    #[error("only one of them has the variable {0:?}, so their states cannot be matched")]
    MissingVariable(String),
    /// No state is in both.
    #[error("they have no state in common")]
    NoCommonState,
    /// Two trees cannot be compared on all states within their ranges, for the reason given. [`Difference::over`] can
    /// compare them.
    #[error("the trees have too many states to list, and {0}")]
    TooManyStates(&'static str),
    /// The states do not form a table.
    #[error(transparent)]
    Data(#[from] Error),
    /// A file could not be read.
    #[cfg(feature = "read")]
    #[error(transparent)]
    Read(#[from] crate::read::ReadError),
    /// States were given, although one of the policies is a table that has its own.
    #[cfg(feature = "read")]
    #[error("a file of states applies only to two trees")]
    NeedlessStates,
}
