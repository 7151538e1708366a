//! Turning a tree into a picture, a [`Map`], a page or source code. `docs/exports.md` describes each target.
//!
//! ```
//! use stratree::export::{Exporter, Target};
//! use stratree::{Schema, Table, TreeLearner, Variable};
//!
//! let schema = Schema::policy([Variable::integer("level")], ["rest", "pump"]);
//! let table = Table::from_rows(schema, [([0], [1]), ([1], [1]), ([2], [0])])?;
//! let tree = TreeLearner::new().fit(&table)?;
//!
//! let source = Exporter::new(Target::C).name("tank").export(&tree)?;
//! assert!(source.contains("int32_t tank_choose(const tank_state *state)"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod audit;
mod code;
mod diagram;
mod dot;
mod error;
mod exporter;
mod html;
mod map;
mod picture;
mod plane;
mod target;

pub use diagram::{Branch, Diagram, ExportLeaf};
pub use error::ExportError;
pub use exporter::Exporter;
pub use map::Map;
pub use target::Target;
