//! The limits that a caller sets on a run.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::time::Duration;

use super::{Cancel, Effort, Progress};

/// The budget, threads, time limit, cancellation and progress of a run.
///
/// One value serves a [`TreeLearner`](crate::TreeLearner::control), a
/// [`Shrinker`](crate::game::Shrinker::control), a [solver](crate::game::Game::solve_with) and the
/// explorer of a specification. The first two also have these setters themselves. Where both are
/// used, their own effort, threads and watcher win, and either time limit or switch stops the run.
///
/// ```
/// use std::time::Duration;
/// use stratree::learn::{Cancel, RunControl};
/// use stratree::{Table, TreeLearner, ndarray::array};
///
/// let cancel = Cancel::new();
/// let control = RunControl::new().threads(2).time_limit(Duration::from_secs(60)).cancel_on(cancel.clone());
/// let learner = TreeLearner::new().control(control);
///
/// let table = Table::from_good_bad(array![[0], [1]].view(), array![[2]].view())?;
/// assert_eq!(learner.fit(&table)?.size(), 1);
/// cancel.cancel();
/// assert_eq!(learner.fit(&table), Err(stratree::Error::Cancelled));
/// # Ok::<(), stratree::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RunControl {
    pub(crate) effort: Option<Effort>,
    pub(super) threads: Option<usize>,
    pub(super) time_limit: Option<Duration>,
    pub(super) cancels: Vec<Cancel>,
    pub(super) watcher: Option<Watcher>,
}

#[derive(Clone)]
pub(super) struct Watcher(pub Arc<dyn Fn(&Progress) + Send + Sync>);

// A run keeps nothing in its watcher, so a panic leaves no state of ours half changed.
impl UnwindSafe for Watcher {}
impl RefUnwindSafe for Watcher {}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Watcher")
    }
}

impl RunControl {
    /// Normal effort on rayon's current pool, with no time limit, switch or watcher.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the budget of a search. Greedy learning and solving have none.
    pub fn effort(mut self, effort: Effort) -> Self {
        self.effort = Some(effort);
        self
    }

    /// Starts this many threads for each run of a learner or a shrinker. With 0 it uses rayon's current pool.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Ends each run this long after its start. A search then gives its best tree so far, but
    /// finishes its first. A solver has nothing to give, and fails.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Ends a run when `cancel` is switched on, with the best tree so far or else with an error.
    pub fn cancel_on(mut self, cancel: Cancel) -> Self {
        self.cancels = vec![cancel];
        self
    }

    /// Calls `watcher` as a run advances, from any thread. One run never calls it from two at once,
    /// but runs that share it and go on side by side may.
    pub fn on_progress(mut self, watcher: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.watcher = Some(Watcher(Arc::new(watcher)));
        self
    }

    /// These options, with those of `other` where none is set. What stops either stops the result.
    pub(crate) fn or(&self, other: &Self) -> Self {
        Self {
            effort: self.effort.or(other.effort),
            threads: self.threads.or(other.threads),
            time_limit: self.time_limit.into_iter().chain(other.time_limit).min(),
            cancels: [&self.cancels[..], &other.cancels].concat(),
            watcher: self.watcher.clone().or_else(|| other.watcher.clone()),
        }
    }
}
