//! Small decision trees that represent a strategy exactly.

pub mod data;
mod error;
pub mod export;
pub mod game;
pub mod leaf;
pub mod learn;
mod names;
#[cfg(feature = "read")]
pub mod read;
mod sample;
mod separate;
pub mod split;
#[cfg(feature = "read")]
pub mod synthesis;
#[cfg(feature = "proptest")]
pub mod testing;
pub mod tree;

pub use ndarray;

pub use data::{ClassSet, Dataset, Rows, Schema, Strategy, Table, Variable, View};
pub use error::Error;
pub use leaf::LeafModel;
pub use learn::TreeLearner;
pub use split::SplitCriterion;
pub use tree::Tree;

#[cfg(all(doctest, feature = "read"))]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;
