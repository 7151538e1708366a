//! What can go wrong in building a table, learning a tree or loading one.

use crate::data::{MAX_ROWS, MAX_VALUE};

/// An error in building a table, learning a tree or loading one. Rows count from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The dataset is empty.
    #[error("there are no rows; a tree needs at least one")]
    NoRows,
    /// The dataset has more than [`MAX_ROWS`] rows.
    #[error("there are more than {MAX_ROWS} rows")]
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
        "rows {first} and {second} have the same values {values:?} but different classes; \
         remove one, or add a variable that tells them apart"
    )]
    #[non_exhaustive]
    Contradiction {
        /// The earlier row.
        first: usize,
        /// The later row.
        second: usize,
        /// The values of both.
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
    /// A split criterion or a leaf model broke its contract.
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
}
