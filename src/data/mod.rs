//! Datasets: rows of integers, each with a non-empty set of classes.

mod array;
mod audit;
mod class_set;
mod columns;
mod dataset;
mod decimal;
pub(crate) mod grid;
mod histogram;
mod ingest;
mod narrow;
mod row_index;
mod row_set;
mod rows;
mod schema;
mod strategy;
mod table;
mod value;
mod variable;

pub use array::Element;
pub use class_set::ClassSet;
#[cfg(feature = "read")]
pub(crate) use class_set::SetInterner;
pub use dataset::Dataset;
pub use decimal::{Decimal, Grid};
pub use histogram::Bin;
pub(crate) use narrow::Narrow;
pub use rows::{RowId, Rows};
pub use schema::{Actions, BAD, GOOD, Schema, View};
pub use strategy::Strategy;
pub use table::{Table, TableBuilder};
pub use value::Value;
pub use variable::{Variable, VariableKind};

pub(crate) use audit::most_listed;
pub(crate) use columns::Columns;
pub(crate) use histogram::Histogram;
pub(crate) use row_index::RowIndex;
pub(crate) use row_set::{Key, RowSet};

/// The greatest magnitude of a value: 2⁵³ − 1, so that values survive JSON and JavaScript.
pub const MAX_VALUE: i64 = (1 << 53) - 1;

/// The greatest number of rows in a dataset.
pub const MAX_ROWS: usize = i32::MAX as usize;
