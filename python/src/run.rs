//! Long work on threads of its own, while the caller's thread shows progress and handles signals.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use stratree::learn::{Cancel, Progress, RunControl};

use crate::failure::{Failure, Outcome};

const TICK: Duration = Duration::from_millis(50);
/// That of a program's main thread, on which the crate's bounded recursions are tested.
const STACK_BYTES: usize = 8 << 20;

/// What the work is doing, and how far it has come.
type News = (&'static str, Option<Progress>);

/// The work's link to its caller.
#[derive(Clone, Default)]
pub struct Job {
    cancel: Cancel,
    news: Arc<Mutex<News>>,
}

impl Job {
    /// Starts a stage, and returns what watches and stops it.
    pub fn stage(&self, title: &'static str) -> RunControl {
        self.tell((title, None));
        let job = self.clone();
        RunControl::new().cancel_on(self.cancel.clone()).on_progress(move |progress| job.tell((title, Some(*progress))))
    }

    /// Starts a stage that can neither be watched nor stopped.
    pub fn announce(&self, title: &'static str) {
        self.tell((title, None));
    }

    fn tell(&self, news: News) {
        *self.news.lock().unwrap_or_else(PoisonError::into_inner) = news;
    }

    fn show(&self, watch: &Bound<'_, PyAny>) -> PyResult<()> {
        let (title, progress) = *self.news.lock().unwrap_or_else(PoisonError::into_inner);
        let (fraction, size) = (progress.map(|now| now.fraction), progress.and_then(|now| now.best_size));
        if title.is_empty() { Ok(()) } else { watch.call_method1("show", (title, fraction, size)).map(drop) }
    }
}

/// Does short work on this thread. A panic becomes an ordinary exception.
pub fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Failure::bug(text.unwrap_or("a panic")))
    })
}

/// Does `work` without the GIL, and tells `watch`, a `_progress.Watch`, about it.
///
/// An exception from a signal or from the watch is raised at once. Work that cannot be stopped, such as reading,
/// then ends unobserved, which is why it must own its data.
pub fn run<T: Send + 'static>(
    watch: &Bound<'_, PyAny>,
    work: impl FnOnce(&Job) -> Outcome<T> + Send + 'static,
) -> Outcome<T> {
    let (job, mut wait) = start(watch, work)?;
    loop {
        if let Some(outcome) = wait() {
            return outcome;
        }
        watch.py().check_signals().and_then(|()| job.show(watch)).inspect_err(|_| job.cancel.cancel())?;
    }
}

/// As [`run`], for a search. After an exception it waits for the best result so far, and leaves the exception
/// to the watch. A second one ends the wait.
pub fn search<T: Send + 'static>(
    watch: &Bound<'_, PyAny>,
    work: impl FnOnce(&Job) -> Outcome<T> + Send + 'static,
) -> Outcome<T> {
    let (job, mut wait) = start(watch, work)?;
    let stop = loop {
        if let Some(outcome) = wait() {
            return outcome;
        }
        if let Err(stop) = watch.py().check_signals().and_then(|()| job.show(watch)) {
            break stop;
        }
    };
    job.cancel.cancel();
    loop {
        match wait() {
            None => watch.py().check_signals()?,
            Some(Err(_)) => return Err(stop.into()),
            Some(Ok(best)) => {
                watch.call_method1("postpone", (stop,))?;
                return Ok(best);
            }
        }
    }
}

/// Starts the work, and returns a function that waits one tick for its outcome.
fn start<'py, T: Send + 'static, W: FnOnce(&Job) -> Outcome<T> + Send + 'static>(
    watch: &Bound<'py, PyAny>,
    work: W,
) -> Outcome<(Job, impl FnMut() -> Option<Outcome<T>> + use<'py, T, W>)> {
    let threads: usize = watch.getattr("threads")?.extract()?;
    // Rayon's global pool has no threads in a forked process, so that `multiprocessing` would hang on it.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|error| stratree::Error::Threads(error.to_string()))?;
    let (job, (sender, mut receiver)) = (Job::default(), mpsc::channel());
    let own = job.clone();
    pool.spawn(move || drop(sender.send(guarded(|| work(&own)))));
    let py = watch.py();
    let wait = move || {
        let (_running, receiver) = (&pool, &mut receiver);
        match py.detach(move || receiver.recv_timeout(TICK)) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(Failure::bug("the work ended without a result"))),
        }
    };
    Ok((job, wait))
}
