//! [`TreeLearner`]: greedy construction and search.

mod bound;
mod choose;
mod control;
mod grow;
mod learner;
mod options;
mod search;
mod simplify;

pub use control::{Cancel, Progress};
pub use learner::TreeLearner;
pub use options::{Effort, Method, Report, StopReason};
