//! Leaf models: what decides that a node's rows need no further test.

mod classifier;
mod model;

pub use classifier::{Linear, Quadratic};
pub use model::{LeafModel, Leaves, Or, Pure};
