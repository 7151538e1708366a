//! Watching and stopping a learner.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::StopReason;

/// A switch that stops a learner from another thread. Clones share it, and it stays on.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every learner that has this switch to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How far a learner has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// From 0 to 1, and never less than before. A search often ends early.
    pub fraction: f64,
    /// The size of the best tree so far, once there is one. During a search it rests on the leaf
    /// model's estimates, so in rare cases the final size is larger.
    pub best_size: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Watcher(pub Arc<dyn Fn(&Progress) + Send + Sync>);

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Watcher")
    }
}

/// The caller's hold on one run.
#[derive(Default)]
pub(super) struct Control {
    pub cancel: Option<Cancel>,
    pub deadline: Option<Instant>,
    pub watcher: Option<Watcher>,
    pub last: Mutex<Progress>,
}

impl Control {
    pub fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(Cancel::is_cancelled)
    }

    pub fn interruption(&self) -> Option<StopReason> {
        if self.is_cancelled() {
            return Some(StopReason::Cancelled);
        }
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline).then_some(StopReason::TimeLimit)
    }

    /// Tells the watcher, one call at a time, if there is news.
    pub fn report(&self, fraction: f64, best_size: Option<usize>) {
        let Some(watcher) = &self.watcher else { return };
        // Waiting could deadlock: a watcher that uses rayon may pick up a task that reports.
        let Ok(mut last) = self.last.try_lock() else { return };
        let now = Progress { fraction: fraction.clamp(last.fraction, 1.0), best_size: best_size.or(last.best_size) };
        if now.fraction >= (last.fraction + 0.005).min(1.0) || now.best_size != last.best_size {
            *last = now;
            watcher.0(&now);
        }
    }
}
