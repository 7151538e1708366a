//! Ctrl-C. The first one ends a search with its best tree; any other ends the process cleanly.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use stratree::learn::Cancel;

use crate::failure::INTERRUPTED;

struct State {
    search: Option<Cancel>,
    /// A file that is being written, and must not be left behind.
    temporary: Option<PathBuf>,
}

static STATE: Mutex<State> = Mutex::new(State { search: None, temporary: None });

fn state() -> MutexGuard<'static, State> {
    static INSTALL: Once = Once::new();
    // Without the handler Ctrl-C simply ends the process, which still leaves every output whole.
    INSTALL.call_once(|| drop(ctrlc::set_handler(handle)));
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn handle() {
    let mut state = state();
    match state.search.take() {
        Some(cancel) => cancel.cancel(),
        None => {
            let _ = state.temporary.take().map(std::fs::remove_file);
            std::process::exit(INTERRUPTED.into());
        }
    }
}

/// Runs `search` with a switch that the first Ctrl-C throws.
pub fn cancelling<T>(search: impl FnOnce(&Cancel) -> T) -> T {
    let cancel = Cancel::new();
    state().search = Some(cancel.clone());
    let result = search(&cancel);
    state().search = None;
    result
}

/// Names the file that Ctrl-C removes before it ends the process.
pub fn set_temporary(path: Option<PathBuf>) {
    state().temporary = path;
}
