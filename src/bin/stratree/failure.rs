//! How a command fails, and its exit status.

use std::fmt::Display;
use std::process::ExitCode;

use stratree::read::ReadError;

use crate::{console, remedy};

/// The status of a process that Ctrl-C ended.
pub const INTERRUPTED: u8 = 130;

/// Why a command does not end with status 0. `?` turns any error into one.
#[derive(Debug)]
pub enum Failure {
    /// Bad input or usage.
    Error(String),
    /// `check` found a difference, or a played tree loses. The counterexample has been printed.
    Refuted,
    /// Ctrl-C came before there was anything to save.
    Interrupted,
}

impl Failure {
    pub fn error(message: impl Display) -> Self {
        Self::Error(message.to_string())
    }

    pub fn report(self) -> ExitCode {
        match self {
            Self::Error(message) => {
                console::alert(format_args!("error: {message}"));
                ExitCode::from(2)
            }
            Self::Refuted => ExitCode::from(1),
            Self::Interrupted => {
                console::alert("interrupted before the first tree was complete");
                ExitCode::from(INTERRUPTED)
            }
        }
    }
}

impl<E: std::error::Error + 'static> From<E> for Failure {
    fn from(error: E) -> Self {
        let error: &(dyn std::error::Error + 'static) = &error;
        let mut causes = std::iter::successors(Some(error), |&e| e.source());
        let cancelled = causes.any(|cause| matches!(cause.downcast_ref(), Some(stratree::Error::Cancelled)));
        match error.downcast_ref::<ReadError>() {
            _ if cancelled => Self::Interrupted,
            Some(error) => Self::Error(error.worded(remedy::word)),
            None => Self::error(error),
        }
    }
}
