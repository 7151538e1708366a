//! Notes and progress on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use stratree::learn::Progress;
use stratree::read::ReadReport;

static QUIET: AtomicBool = AtomicBool::new(false);

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

pub fn is_quiet() -> bool {
    QUIET.load(Ordering::Relaxed)
}

/// One line of text in which names from a file cannot steer the terminal.
pub fn harmless(text: &str) -> String {
    let steers = |sign: char| sign.is_control() || matches!(sign, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let mut shown = String::with_capacity(text.len());
    text.chars().for_each(|sign| if steers(sign) { shown.extend(sign.escape_default()) } else { shown.push(sign) });
    shown
}

/// Prints to standard error, even under `--quiet`.
pub fn alert(message: impl Display) {
    let text: String = message.to_string().split('\n').map(|line| harmless(line) + "\n").collect();
    // With standard error closed there is nowhere left to complain.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Prints to standard error, unless `--quiet` was given.
pub fn note(message: impl Display) {
    if !is_quiet() {
        alert(message);
    }
}

/// Prints what was read. `--quiet` leaves only the doubts.
pub fn report(report: &ReadReport) {
    match QUIET.load(Ordering::Relaxed) {
        true => report.doubts().for_each(|doubt| alert(format_args!("note: {doubt}"))),
        false => alert(report),
    }
}

/// A line that shows work in progress, only on a terminal. It is cleared when this is dropped.
pub struct Activity(ProgressBar);

impl Activity {
    /// A spinner with a title such as `reading`.
    pub fn start(title: impl Into<String>) -> Self {
        let bar = if is_quiet() { ProgressBar::hidden() } else { ProgressBar::new(1000) };
        let bar: ProgressBar = bar
            .with_style(style("{spinner} {prefix} {elapsed}"))
            .with_prefix(title.into())
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self(bar)
    }

    /// Turns the spinner into a bar that follows a learner; pass it to `TreeLearner::on_progress`.
    pub fn watcher(&self) -> impl Fn(&Progress) + Send + Sync + 'static {
        let bar = self.0.clone();
        bar.set_style(style("{spinner} {prefix} [{bar:24}] {elapsed} {msg}"));
        move |progress: &Progress| {
            bar.set_position((progress.fraction * 1000.0) as u64);
            if let Some(size) = progress.best_size {
                bar.set_message(format!("size {size} so far; Ctrl-C keeps it"));
            }
        }
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("a valid template").progress_chars("=> ").tick_chars("|/-\\ ")
}
