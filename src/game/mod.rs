//! Turn-based stochastic games: solving them, and finding small trees that win them.

mod arena;
mod builder;
mod check;
mod error;
mod limit;
mod lists;
mod objective;
mod solution;
mod solve;

pub use arena::{Game, Player};
pub use builder::{GameBuilder, Moves};
#[cfg(feature = "read")]
pub(crate) use check::positions_in;
pub use check::{Cause, Loss, Step};
pub use error::GameError;
pub use limit::StateLimit;
pub use objective::{Convention, Objective};
pub use solution::{Coverage, Solution};
pub use solve::MAX_PRIORITIES;
