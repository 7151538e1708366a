//! What can go wrong between a specification and its circuit.

use crate::game::GameError;

/// An error in solving a specification, or in joining a tree to it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SynthesisError {
    /// The game is too large, the tree reads a signal that it cannot see, or the tree loses.
    #[error(transparent)]
    Game(#[from] GameError),
    /// The tree's actions do not set this controllable input to true or false.
    #[error("the tree's actions do not set the input {0:?} to true or false")]
    UnsetInput(String),
    /// The tree has a leaf of a caller's own type, for which there are no gates.
    #[error("node {0} is not a built-in leaf, so it cannot be turned into gates")]
    CustomLeaf(usize),
    /// The tree has a [`fallback`](crate::Tree::fallback), which needs a source of randomness.
    #[error("the tree may draw a move at random, which a circuit cannot do; find a tree without a fallback")]
    Draws,
}
