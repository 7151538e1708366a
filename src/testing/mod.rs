//! Property tests for plug-ins: awkward random tables, and an assertion that a tree is exact.
//!
//! It needs the feature `proptest`, usually as a dev-dependency.
//!
//! ```
//! use stratree::testing::{Tables, assert_exact, proptest::prelude::*};
//! use stratree::{TreeLearner, learn::Method};
//!
//! proptest!(ProptestConfig::with_cases(16), |(table in Tables::new().strategy())| {
//!     // Put your own criterion or leaf model into this learner.
//!     let tree = TreeLearner::with_method(Method::Basic).fit(&table)?;
//!     assert_exact(&tree, &table);
//! });
//! ```

mod exact;
mod tables;

pub use proptest;

pub use exact::assert_exact;
pub use tables::{ColumnKind, Tables};
