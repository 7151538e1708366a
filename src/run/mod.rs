//! The one way to limit, watch and stop the learner, the solvers and the shrinker.

mod control;
mod options;
mod signals;

pub(crate) use control::Control;
pub use options::RunControl;
pub use signals::{Cancel, Effort, Progress, StopReason};
