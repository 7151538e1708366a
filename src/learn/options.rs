//! What a caller chooses, and what is reported back.

use serde::Serialize;

use crate::names::named;
use crate::run::StopReason;
use crate::split::{Limit, Predicates};

/// The built-in ways to learn a tree.
///
/// The paper's three follow the code of its authors. For the paper's sizes, the schema must know its
/// [action variables](crate::Schema::is_action_variable).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Search with linear leaves. Unless it is stopped early, it is never worse than `LcEnt`.
    #[default]
    Search,
    /// Greedy, with linear leaves and [`Hybrid`](crate::split::Hybrid) splits.
    Hybrid,
    /// The paper's LC-auc: greedy, with linear leaves and
    /// [`AuthorsAuc`](crate::split::Criterion::AuthorsAuc) splits.
    LcAuc,
    /// The paper's LC-ent: greedy, with linear leaves and splits by information gain.
    LcEnt,
    /// The paper's NoLC: greedy, with pure leaves and splits by information gain.
    Basic,
}

named!(Method { Search = "search", Hybrid = "hybrid", LcAuc = "lc-auc", LcEnt = "lc-ent", Basic = "basic" });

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
    /// The limits on sums that applied, if inner nodes may have sums.
    pub limits: Vec<Limit>,
}

/// A wider class of tests that makes a tree much smaller. [`TreeLearner::probe`](super::TreeLearner::probe) finds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hint {
    /// The tests to allow.
    pub predicates: Predicates,
    /// The size of a greedy tree with them.
    pub size: usize,
}
