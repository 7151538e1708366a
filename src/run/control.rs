//! One run under way: its clock, its threads, and what it has reported.

use std::sync::Mutex;
use std::time::Instant;

use super::options::Watcher;
use super::{Cancel, Effort, Progress, RunControl, StopReason};
use crate::Error;

/// The caller's hold on one run. The default never stops it.
#[derive(Default)]
pub(crate) struct Control {
    pub effort: Effort,
    threads: usize,
    cancels: Vec<Cancel>,
    deadline: Option<Instant>,
    watcher: Option<Watcher>,
    last: Mutex<Progress>,
}

impl Control {
    /// Starts the clock.
    pub fn start(options: &RunControl) -> Self {
        Self {
            effort: options.effort.unwrap_or_default(),
            threads: options.threads.unwrap_or(0),
            cancels: options.cancels.clone(),
            deadline: options.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            watcher: options.watcher.clone(),
            last: Mutex::default(),
        }
    }

    /// For a part of this run that has its own budget. It stops when this does, stays on the
    /// threads that it is called on, and reports nothing.
    pub fn nested(&self, effort: Effort) -> Self {
        Self { effort, cancels: self.cancels.clone(), deadline: self.deadline, ..Self::default() }
    }

    /// Does `work` on the threads that were asked for.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        if self.threads == 0 {
            return Ok(work());
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        Ok(pool.map_err(|error| Error::Threads(error.to_string()))?.install(work))
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancels.iter().any(Cancel::is_cancelled)
    }

    /// Why the run must end now, if it must. Once there is a reason, there stays one.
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
