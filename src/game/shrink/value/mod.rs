//! Looking for a small tree whose value is close enough to the optimum.
//!
//! Everything here works on estimates, and only proposes trees. The evaluator then proves their values.
//!
//! | Files | Their job |
//! |---|---|
//! | `process`, `chain`, `play` | what a tree loses, and in which states |
//! | `referee` | the judge of the walks that repair trees with the caller's learner |
//! | `points`, `gains`, `scan`, `sums`, `refit`, `revise` | changing a `sketch` where answers have gains |
//! | `descent`, `prices` | the walk that trades size against loss |
//! | `search`, `lone`, `findings`, `records`, `proof`, `weights` | running the walks, and proving what they find |

mod chain;
mod descent;
mod findings;
mod gains;
mod lone;
mod play;
mod points;
mod prices;
mod process;
mod proof;
mod records;
mod referee;
mod refit;
mod revise;
mod scan;
mod search;
mod sketch;
mod sums;
mod weights;

pub(super) use proof::{Proved, Prover};
pub(super) use search::{Search, schema_with};
pub(super) use weights::with_small_weights;
