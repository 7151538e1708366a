//! Small decision trees that represent a strategy exactly.

pub mod data;
mod error;
pub mod export;
pub mod game;
#[cfg(feature = "read")]
pub mod read;
#[cfg(feature = "proptest")]
pub mod testing;
pub mod tree;

pub use ndarray;

pub use data::{ClassSet, Dataset, Schema, Strategy, Table, Variable, View};
pub use error::Error;
pub use tree::Tree;
