//! From an AIGER safety specification to a game, and from a winning tree to a circuit (feature `read`).
//!
//! ```
//! use stratree::game::{Shrinker, StateLimit};
//! use stratree::read::model::{Model, ModelReader};
//! use stratree::synthesis::{self, Explorer};
//!
//! let Model::Aiger(specification) = ModelReader::new().read_path("examples/data/arbiter.aag")? else { unreachable!() };
//! let explored = Explorer::new().widen(true).explore(&specification)?;
//! let solution = explored.game().solve(explored.objective())?;
//! let (tree, _) = Shrinker::new().shrink(&solution, &stratree::TreeLearner::new())?;
//!
//! synthesis::check(&specification, &tree, StateLimit::default())?;
//! assert!(synthesis::circuit(&specification, &tree)?.starts_with("aag "));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod circuit;
mod cubes;
mod error;
mod explorer;
mod logic;
mod search;
mod simulator;
mod valuations;
mod wiring;

pub use check::check;
pub use circuit::circuit;
pub use error::SynthesisError;
pub use explorer::{Explored, Explorer};
