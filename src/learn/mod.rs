//! [`TreeLearner`]: greedy construction and search.

mod bound;
mod choose;
mod grow;
mod learner;
mod options;
mod probe;
mod search;
mod simplify;

pub use learner::TreeLearner;
pub use options::{Hint, Method, Report};

pub use crate::run::{Cancel, Effort, Progress, RunControl, StopReason};
