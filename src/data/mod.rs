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
pub(crate) mod recast;
mod row_id;
mod row_index;
mod row_set;
mod rows;
mod schema;
mod strategy;
mod table;
mod value;
mod variable;

pub use crate::limits::{MAX_ROWS, MAX_VALUE};
pub use array::Element;
pub use class_set::ClassSet;
#[cfg(feature = "read")]
pub(crate) use class_set::SetInterner;
pub use dataset::Dataset;
pub use decimal::{Decimal, Grid};
pub use histogram::Bin;
pub(crate) use narrow::Narrow;
pub use row_id::RowId;
pub use rows::Rows;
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
