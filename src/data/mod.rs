//! Datasets: rows of integers, each with a non-empty set of classes.

mod class_set;
mod dataset;
mod decimal;
mod narrow;
mod schema;
mod strategy;
mod table;
mod variable;

pub use class_set::ClassSet;
pub use dataset::Dataset;
pub use decimal::{Decimal, Grid};
pub(crate) use narrow::Narrow;
pub use schema::{Actions, BAD, GOOD, Schema, View};
pub use strategy::Strategy;
pub use table::{Table, TableBuilder};
pub use variable::{Variable, VariableKind};

/// The greatest magnitude of a value: 2⁵³ − 1, so that values survive JSON and JavaScript.
pub const MAX_VALUE: i64 = (1 << 53) - 1;

/// The greatest number of rows in a dataset.
pub const MAX_ROWS: usize = i32::MAX as usize;
