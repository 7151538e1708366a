//! The tree: its tests and leaves, evaluation, verification and the saved format.

mod ask;
mod evaluate;
mod fallback;
mod leaf;
mod predicate;
pub(crate) mod region;
mod saved;
pub(crate) mod steps;
mod structure;
pub(crate) mod text;
mod verify;

pub use ask::Answer;
pub use fallback::Fallback;
pub use leaf::{Either, Leaf, Rule};
pub(crate) use leaf::{answer_of, wrapped};
pub use predicate::{Polynomial, Predicate, Term};
pub use saved::FORMAT_VERSION;
pub use structure::{Measures, Node, Tree};
pub use text::Explanation;
pub use verify::{Counterexample, VerifyError};
