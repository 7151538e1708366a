//! The readers' settings, as data.

use crate::names::named;

/// A setting of a [`StrategyReader`](super::StrategyReader) or a [`ModelReader`](super::model::ModelReader)
/// that a [`Remedy`](super::Remedy) can be about. It prints as the name of its method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// A column that holds the action.
    ActionColumn,
    /// A column to read as categories.
    Categorical,
    /// A dtControl configuration.
    ConfigFile,
    /// The propositions that the controller sets.
    Controllable,
    /// The decimal mark.
    DecimalMark,
    /// The character between cells.
    Delimiter,
    /// Whether a table has a header.
    Header,
    /// A column to leave out.
    Ignore,
    /// The labels of a PRISM model.
    LabelsFile,
    /// The controller of a PRISM game.
    Player,
    /// The rewards of a PRISM model.
    RewardsFile,
    /// The states of a PRISM strategy or model.
    StatesFile,
    /// Which values of a table of action values are the best.
    Best,
    /// The encoding of the text.
    Encoding,
    /// A column of tuples.
    Unpack,
    /// A column that holds action values.
    ValueColumn,
    /// The adversary's states in a PRISM model.
    Adversary,
}

named!(Setting {
    ActionColumn = "action_column",
    Categorical = "categorical",
    ConfigFile = "config_file",
    Controllable = "controllable",
    DecimalMark = "decimal_mark",
    Delimiter = "delimiter",
    Header = "header",
    Ignore = "ignore",
    LabelsFile = "labels_file",
    Player = "player",
    RewardsFile = "rewards_file",
    StatesFile = "states_file",
    Best = "best",
    Encoding = "encoding",
    Unpack = "unpack",
    ValueColumn = "value_column",
    Adversary = "adversary",
});

/// The sign between the whole and the fractional part of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,000.5`: commas group digits.
    Point,
    /// `1.000,5`: points group digits.
    Comma,
}

/// Which actions a table of action values allows. `Display` and `FromStr` use `max` and `min`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Best {
    /// Those with the greatest value, as for rewards.
    Max,
    /// Those with the least value, as for costs.
    Min,
}

named!(Best { Max = "max", Min = "min" });
