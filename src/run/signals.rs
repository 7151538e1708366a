//! What passes between a caller and a run: the effort, the switch, progress, and why it ended.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use crate::names::named;

/// A switch that stops a run from another thread. Clones share it, and it stays on.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every run that has this switch to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// From 0 to 1, and never less than before. A search often ends early.
    pub fraction: f64,
    /// The size of the best tree so far, once there is one. During a search it rests on the leaf
    /// model's estimates, so in rare cases the final size is larger.
    pub best_size: Option<usize>,
}

/// How much work a search may do beyond its first trees. Budgets count work, not time, so the
/// tree does not depend on the machine's speed or the number of threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// About a quarter of `Normal`, or less.
    Low,
    /// Seconds.
    #[default]
    Normal,
    /// Up to a few minutes.
    High,
}

named!(Effort { Low = "low", Normal = "normal", High = "high" });

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StopReason {
    /// The greedy tree was complete, and no search was asked for.
    Greedy,
    /// The size met the lower bound.
    Optimal,
    /// The search had long found nothing better.
    Converged,
    /// The budget of the [`Effort`] was spent.
    Budget,
    /// The time limit passed.
    TimeLimit,
    /// The caller cancelled.
    Cancelled,
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Greedy => "the greedy tree is complete",
            Self::Optimal => "the size meets the lower bound",
            Self::Converged => "the search finds nothing smaller",
            Self::Budget => "the budget is spent",
            Self::TimeLimit => "the time limit has passed",
            Self::Cancelled => "it was cancelled",
        })
    }
}
