//! What a caller chooses, and what is reported back.

use std::fmt;

use serde::Serialize;

use crate::names::named;

/// The built-in ways to learn a tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Search with linear leaves. It is never worse than `Hybrid` or `LcEnt`.
    #[default]
    Search,
    /// Greedy, with linear leaves and [`Hybrid`](crate::split::Hybrid) splits.
    Hybrid,
    /// The paper's LC-auc: greedy, with linear leaves and [`Auc`](crate::split::Auc) splits.
    LcAuc,
    /// The paper's LC-ent: greedy, with linear leaves and splits by information gain.
    LcEnt,
    /// The paper's NoLC: greedy, with pure leaves and splits by information gain.
    Basic,
}

named!(Method { Search = "search", Hybrid = "hybrid", LcAuc = "lc-auc", LcEnt = "lc-ent", Basic = "basic" });

/// How much work the search may do beyond its greedy trees. Budgets count work, not time, so the
/// tree does not depend on the machine's speed or the number of threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// About a tenth of `Normal`.
    Low,
    /// A few seconds at most.
    #[default]
    Normal,
    /// A minute or two at most.
    High,
}

named!(Effort { Low = "low", Normal = "normal", High = "high" });

/// Why learning ended.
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

/// How learning went.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Why it ended.
    pub stop: StopReason,
    /// No exact tree with this leaf model has a smaller size, whatever its tests.
    pub lower_bound: usize,
    /// Whether the tree's size equals the lower bound.
    pub optimal: bool,
    /// The work done, in the units of [`Rows::charge`](crate::Rows::charge).
    pub work: u64,
}
