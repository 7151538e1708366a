//! Leaf models: what decides that a node's rows need no further test.

mod classifier;
mod model;
mod preset;

pub use classifier::{Linear, Quadratic};
pub use model::{LeafModel, Or, Outlook, Pure};
pub use preset::Leaves;
