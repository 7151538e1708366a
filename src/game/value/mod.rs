//! The values of strategies: probabilities and expected rewards, with proved bounds.

mod bounds;
mod digits;
pub(super) mod evaluate;
mod objective;
mod optimum;
mod requirement;
mod solve;

pub use bounds::Bounds;
pub(super) use digits::{in_full, rounded};
pub use evaluate::Evaluation;
pub use objective::{Direction, ValueObjective};
pub(super) use objective::{Payoff, Problem};
pub use optimum::Optimum;
pub use requirement::Requirement;
