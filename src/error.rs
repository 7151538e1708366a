//! What can go wrong in building a table, learning a tree or loading one.

use crate::limits::{MAX_MEMBERSHIP_ROWS, MAX_MEMBERSHIP_VALUES, MAX_ROWS, MAX_VALUE};

/// An error in building a table, learning a tree, asking it or loading one. Rows count from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The dataset is empty.
    #[error("there are no rows; a tree needs at least one")]
    NoRows,
    /// The dataset has more than [`MAX_ROWS`] rows.
    #[error(
        "there are more rows than the limit of {MAX_ROWS}; split the table by one variable, and learn a tree for each part"
    )]
    TooManyRows,
    /// A row has the wrong number of values.
    #[error("row {row} has {found} values, but there are {expected} variables")]
    #[non_exhaustive]
    RaggedRow {
        /// The row.
        row: usize,
        /// The number of variables.
        expected: usize,
        /// The number of values in the row.
        found: usize,
    },
    /// Two rows have the same values, and no answer suits both: one is Good and one Bad, say.
    #[error(
        "rows {first} and {second} have the same values (stored as {values:?}) but different classes; \
         remove one, or add a variable that tells them apart"
    )]
    #[non_exhaustive]
    Contradiction {
        /// The earlier row.
        first: usize,
        /// The later row.
        second: usize,
        /// The stored values of both, in which a decimal is its position on the grid.
        values: Vec<i64>,
    },
    /// A value is past [`MAX_VALUE`], or is no value of its Boolean or categorical variable.
    #[error(
        "row {row}: {value} is out of range for {variable:?}, which takes {min} to {max} \
         (no variable goes past ±{MAX_VALUE})"
    )]
    #[non_exhaustive]
    ValueOutOfRange {
        /// The row.
        row: usize,
        /// The variable's name.
        variable: String,
        /// The value found.
        value: i64,
        /// The least value accepted.
        min: i64,
        /// The greatest value accepted.
        max: i64,
    },
    /// A row has an empty set of classes.
    #[error("row {row} has no class; give it one, or leave the row out")]
    #[non_exhaustive]
    NoClass {
        /// The row.
        row: usize,
    },
    /// A row has a class that the schema does not name.
    #[error("row {row} has class {class}, but classes must be below {classes}")]
    #[non_exhaustive]
    UnknownClass {
        /// The row.
        row: usize,
        /// The class found.
        class: usize,
        /// The number of classes.
        classes: usize,
    },
    /// An array has NaN or an infinity.
    #[error("row {row}, column {column}: {value} is not a finite number")]
    #[non_exhaustive]
    NotFinite {
        /// The row.
        row: usize,
        /// The column, from 0.
        column: usize,
        /// The value, as it prints.
        value: String,
    },
    /// Two rows of floats have different classes, and no grid keeps them apart.
    #[error(
        "rows {first} and {second} have different classes, but in column {column} they differ only past 14 digits \
         of its largest number; round the column, or take its logarithm if it spans many powers of ten"
    )]
    #[non_exhaustive]
    TooClose {
        /// The earlier row.
        first: usize,
        /// The later row.
        second: usize,
        /// The first column in which they differ, from 0.
        column: usize,
    },
    /// A tree was asked about a variable that it does not have.
    #[error("the tree has no variable {name:?}; it has {}", listed(known))]
    #[non_exhaustive]
    UnknownVariable {
        /// The name given.
        name: String,
        /// The names of the tree's variables.
        known: Vec<String>,
    },
    /// A tree was asked without a value for one of its variables.
    #[error("the variable {name:?} is missing; give it a value")]
    #[non_exhaustive]
    MissingVariable {
        /// The variable's name.
        name: String,
    },
    /// A tree was asked with two values for one variable.
    #[error("the variable {name:?} is given twice")]
    #[non_exhaustive]
    RepeatedVariable {
        /// The variable's name.
        name: String,
    },
    /// Variables, classes or actions do not fit together.
    #[error("invalid schema: {0}")]
    Schema(String),
    /// A text is not a value of the variable or number type that was asked to parse it.
    #[error("{text:?} {problem}")]
    #[non_exhaustive]
    Value {
        /// The text.
        text: String,
        /// What is wrong with it.
        problem: String,
    },
    /// A candidate expression cannot be used.
    #[error("in the expression {text:?}: {problem}")]
    #[non_exhaustive]
    Expression {
        /// The expression.
        text: String,
        /// What is wrong with it, and where.
        problem: String,
    },
    /// A dataset, a split criterion, a leaf model or a leaf broke its contract.
    #[error("the plug-in {plugin} broke its contract: {problem}")]
    #[non_exhaustive]
    Plugin {
        /// The plug-in's type.
        plugin: &'static str,
        /// What it did.
        problem: String,
    },
    /// Learning was cancelled before there was any exact tree to return.
    #[error("cancelled before the first tree was complete")]
    Cancelled,
    /// The threads that were asked for could not be started.
    #[error("cannot start threads: {0}")]
    Threads(String),
    /// Nodes do not form a tree, or a saved tree is damaged.
    #[error("invalid tree: {0}")]
    InvalidTree(String),
    /// A saved tree comes from a later release.
    #[error("the tree has format version {found}, but this release reads up to version {supported}; upgrade stratree")]
    #[non_exhaustive]
    NewerFormat {
        /// The version of the file.
        found: u64,
        /// The newest version that this release reads.
        supported: u64,
    },
    /// The membership view of a strategy would have too many rows or values. The message has the limits.
    #[error(
        "the membership view of {states} states and {actions} actions would have {} rows of {variables} values, \
         past the limit of {MAX_MEMBERSHIP_ROWS} rows or {MAX_MEMBERSHIP_VALUES} values; the policy view has {states} rows",
        *states as u128 * *actions as u128
    )]
    #[non_exhaustive]
    MembershipTooLarge {
        /// The number of states.
        states: usize,
        /// The number of actions.
        actions: usize,
        /// The number of state variables and action variables.
        variables: usize,
    },
}

fn listed(names: &[String]) -> String {
    const MOST: usize = 12;
    if names.len() <= MOST {
        format!("{names:?}")
    } else {
        format!("{:?} and {} more", &names[..MOST], names.len() - MOST)
    }
}
