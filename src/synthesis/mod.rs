//! From an AIGER safety specification to a game, and from a winning tree to a circuit (feature `read`).
//!
//! ```
//! use stratree::read::model::{Model, ModelReader};
//! use stratree::synthesis::{self, Explorer};
//!
//! let Model::Aiger(specification) = ModelReader::new().read_path("examples/data/arbiter.aag")? else { unreachable!() };
//! let explored = Explorer::new().explore(&specification)?;
//! let solution = explored.game().solve(explored.objective())?;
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
