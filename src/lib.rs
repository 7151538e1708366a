//! Small decision trees that represent the strategy of a game, MDP or controller exactly.
//!
//! ```
//! use stratree::{Schema, Table, TreeLearner, Variable};
//!
//! let schema = Schema::policy(["level", "demand"].map(Variable::integer), ["rest", "pump"]);
//! let states = (0..10).flat_map(|level| (0..5).map(move |demand| [level, demand]));
//! let table = Table::from_rows(schema, states.map(|state| (state, [usize::from(state[0] < 2 * state[1])])))?;
//!
//! let tree = TreeLearner::new().fit(&table)?;
//! tree.verify(&table)?;
//! assert_eq!(tree.size(), 1);
//! assert_eq!(tree.choose(&[3, 2]), Some(1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | hand over a strategy | [`Table`], [`Strategy`], or [`Dataset`] for your own storage |
//! | learn a tree | [`TreeLearner`] |
//! | ask, check, print or save it | [`Tree`] |
//! | turn it into a picture or code | [`export`] |
//! | see where two policies differ | [`diff`] |
//! | start from a game or an MDP, to win it or to keep its value | [`game`] |
//! | stop, watch or limit long work | [`learn::RunControl`] |
//! | bring your own splits or leaves | [`SplitCriterion`], [`LeafModel`] |
//!
//! # Features
//!
//! - `read`: the modules `read`, for files from Storm, PRISM, SCOTS and others, and `synthesis`.
//! - `cli`: the `stratree` command.
//! - `proptest`: the module `testing`, with generators and an assertion for testing plug-ins.
//! - `lapack`: `split::Lapack`, a least-squares solver on the system's OpenBLAS.

#[macro_use]
mod emit;

pub mod data;
pub mod diff;
mod error;
pub mod export;
pub mod game;
pub mod leaf;
pub mod learn;
mod limits;
mod names;
#[cfg(feature = "read")]
pub mod read;
mod run;
mod sample;
mod seal;
pub mod split;
mod sum;
mod svg;
#[cfg(feature = "read")]
pub mod synthesis;
#[cfg(feature = "proptest")]
pub mod testing;
pub mod tree;
mod work;

pub use ndarray;

pub use data::{ClassSet, Dataset, Rows, Schema, Strategy, Table, Value, Variable, View};
pub use error::Error;
pub use leaf::LeafModel;
pub use learn::TreeLearner;
pub use split::SplitCriterion;
pub use tree::Tree;

#[cfg(all(doctest, feature = "read"))]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/plug-ins.md")]
struct PlugIns;

#[cfg(doctest)]
#[doc = include_str!("../docs/paper.md")]
struct Paper;
