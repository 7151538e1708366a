//! The values of strategies: probabilities and expected rewards, with proved bounds.

mod bounds;
mod objective;

pub use bounds::Bounds;
pub use objective::{Direction, ValueObjective};
pub(super) use objective::{Payoff, Problem};
