//! MDPs and turn-based stochastic games: solving them, and finding small trees that win them or keep their value.
//!
//! Build a [`Game`], [solve](Game::solve) it for an [`Objective`], and then either learn the exact
//! tree of the [`Solution`] or let a [`Shrinker`] look for a smaller tree that wins.
//! [`Game::check`] plays any tree in the game. Winning always means with probability 1.
//!
//! ```
//! use stratree::data::Actions;
//! use stratree::game::{GameBuilder, Objective, Player, Shrinker};
//! use stratree::{TreeLearner, Variable};
//!
//! // A tank must stay between 1 and 9. The pump adds 2 or 3, and at rest it loses 1 or 2.
//! let builder = GameBuilder::new([Variable::integer("level")], Actions::named(["rest", "pump"]));
//! let game = builder.explore([[5]], |state, moves| {
//!     if let &[level @ 1..=9] = state {
//!         moves.add(Some(0), [[level - 1], [level - 2]]);
//!         moves.add(Some(1), [[level + 2], [level + 3]]);
//!     }
//!     Player::Controller
//! })?;
//! let objective = Objective::Safety(game.map_states(|state| (1..=9).contains(&state[0])));
//!
//! let solution = game.solve(&objective)?;
//! assert_eq!(solution.winning_states(), 9);
//! let (tree, _) = Shrinker::new().shrink(&solution, &TreeLearner::new())?;
//! assert_eq!(tree.size(), 1);
//! game.check(&objective, &tree)?;
//! # Ok::<(), stratree::game::GameError>(())
//! ```
//!
//! The best probability or expected reward takes the same steps.
//!
//! | Step | To win | For a value |
//! |---|---|---|
//! | state the aim | [`Objective`] | [`ValueObjective`] |
//! | solve | [`Game::solve`] | [`Game::optimize`] |
//! | learn the exact tree | [`Solution::tree`] | [`Optimum::tree`] |
//! | find a smaller one | [`Shrinker::shrink`] | [`Shrinker::shrink_value`] |
//! | play any tree | [`Game::check`] | [`Game::evaluate`] |
//! | hand it to a model checker | [`Game::induce`] | [`Game::induce_for_value`] |

mod arena;
mod builder;
mod check;
mod error;
mod frontier;
mod induced;
mod limit;
mod lists;
mod objective;
mod rewards;
mod shrink;
mod solution;
mod solve;
mod value;

pub use arena::{Game, Player};
pub use builder::{GameBuilder, Moves};
#[cfg(feature = "read")]
pub(crate) use check::positions_in;
pub use check::{Cause, Loss, Step};
pub use error::{GameError, MAX_PRIORITIES};
pub use frontier::{Frontier, FrontierPoint};
pub use induced::Induced;
pub use limit::StateLimit;
pub use objective::{Convention, Objective};
pub use shrink::{ShrinkReport, Shrinker, ValueReport};
pub use solution::{Coverage, Solution};
pub use value::{Bounds, Direction, Evaluation, Optimum, Requirement, ValueObjective};
