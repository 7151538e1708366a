//! What a caller can change so that a file is read. It is data, so that each front end words it in its own terms.

use std::fmt;

use super::{Best, DecimalMark, Setting};
use crate::data::View;

/// A change to the call that may settle a [`ReadError`](super::ReadError), or a note of a
/// [`ReadReport`](super::ReadReport). It prints as a clause for a caller in Rust, such as ``use `.header(false)` ``.
///
/// ```
/// use stratree::read::{DecimalMark, Remedy, StrategyReader};
///
/// let error = StrategyReader::new().read("level;valve\n1,000;open\n".as_bytes()).unwrap_err();
/// assert!(error.remedies().any(|remedy| *remedy == Remedy::DecimalMark(DecimalMark::Comma)));
///
/// let message = error.worded(|remedy| match remedy {
///     Remedy::Categorical(column) => Some(format!("pass categorical=[{column:?}]")),
///     _ => None,
/// });
/// assert!(message.ends_with(r#"; pass categorical=["level"] if it is text"#));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// Allow every action that has a positive probability.
    Support,
    /// Say that the first row names the columns, or that it does not.
    Header(bool),
    /// Read numbers with this decimal mark.
    DecimalMark(DecimalMark),
    /// Read this column as categories.
    Categorical(String),
    /// Leave out this column.
    Ignore(String),
    /// Take the action from this column.
    ActionColumn(String),
    /// Give this setting a value that only the caller knows. If it takes names from the file, those are listed.
    Choose(Setting, Vec<String>),
    /// Leave this setting at its default.
    Unset(Setting),
    /// Allow more states than this, which is the present [`StateLimit`](crate::game::StateLimit).
    RaiseStateLimit(usize),
    /// Read the file as a strategy.
    ReadStrategy,
    /// Read a model.
    ReadModel,
    /// Read the file as a saved tree.
    ReadTree,
    /// Verify the tree against the file, instead of asking it about the file's rows.
    Verify,
    /// Read a table of action values, and allow the best actions of each state.
    Best(Best),
    /// Split this column of tuples into a column for each part.
    Unpack(String),
    /// Take the actions' values from this column.
    ValueColumn(String),
    /// Read the strategy in this view.
    View(View),
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Support => write!(f, "use `.support(true)`"),
            Self::Header(header) => write!(f, "use `.header({header})`"),
            Self::DecimalMark(mark) => write!(f, "use `.decimal_mark(DecimalMark::{mark:?})`"),
            Self::Categorical(column) => write!(f, "use `.categorical({column:?})`"),
            Self::Ignore(column) => write!(f, "use `.ignore({column:?})`"),
            Self::ActionColumn(column) => write!(f, "use `.action_column({column:?})`"),
            Self::Choose(setting, _) => write!(f, "use `.{setting}(..)`"),
            Self::Unset(setting) => write!(f, "leave out `.{setting}(..)`"),
            Self::RaiseStateLimit(_) => write!(f, "use a larger `StateLimit`"),
            Self::Best(best) => write!(f, "use `.best(Best::{best:?})`"),
            Self::Unpack(column) => write!(f, "use `.unpack({column:?})`"),
            Self::ValueColumn(column) => write!(f, "use `.value_column({column:?})`"),
            Self::View(view) => write!(f, "use `.view(View::{view:?})`"),
            Self::ReadStrategy => write!(f, "use `StrategyReader`"),
            Self::ReadModel => write!(f, "use `ModelReader`"),
            Self::ReadTree => write!(f, "use `read::tree`"),
            Self::Verify => write!(f, "use `StrategyReader::against` and `Tree::verify`"),
        }
    }
}

/// The remedies that end a message, any one of which may do.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Advice {
    /// Each with the words that follow it, such as `if it is text`.
    choices: Vec<(Remedy, &'static str)>,
    /// Whether the message already ends in a way to mend the file itself.
    pub follows_another: bool,
}

impl Advice {
    pub fn push(&mut self, remedy: Remedy, purpose: &'static str) {
        self.choices.push((remedy, purpose));
    }

    pub fn remedies(&self) -> impl Iterator<Item = &Remedy> {
        self.choices.iter().map(|(remedy, _)| remedy)
    }

    /// `message`, followed by the remedies that `word` has words for.
    pub fn after(&self, mut message: String, mut word: impl FnMut(&Remedy) -> Option<String>) -> String {
        let mut joint = if self.follows_another { ", or " } else { "; " };
        for (remedy, purpose) in &self.choices {
            if let Some(clause) = word(remedy) {
                message.extend([joint, &clause, if purpose.is_empty() { "" } else { " " }, purpose]);
                joint = ", or ";
            }
        }
        message
    }
}

/// The library's own wording.
pub(super) fn in_rust(remedy: &Remedy) -> Option<String> {
    Some(remedy.to_string())
}
