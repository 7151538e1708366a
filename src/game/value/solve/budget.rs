//! The bound on the solver's work.

use crate::run::Control;

/// Why a method gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    /// It needs more work than it was allowed.
    Spent,
    /// More work would not help.
    Stuck,
}

/// Counts work. An interrupted run has none left.
pub(super) struct Budget<'a> {
    control: &'a Control,
    pub spent: u64,
    limit: u64,
    next_look: u64,
    interrupted: bool,
}

impl<'a> Budget<'a> {
    /// The work between two looks at the clock.
    const BETWEEN_LOOKS: u64 = 1_000_000;

    pub fn new(control: &'a Control, limit: u64) -> Self {
        Self { control, spent: 0, limit, next_look: 0, interrupted: false }
    }

    pub fn left(&self) -> u64 {
        if self.interrupted { 0 } else { self.limit.saturating_sub(self.spent) }
    }

    pub fn spend(&mut self, work: u64) -> Result<(), Halt> {
        self.spent += work;
        if self.spent >= self.next_look {
            self.next_look = self.spent + Self::BETWEEN_LOOKS;
            self.interrupted = self.control.interruption().is_some();
        }
        if self.left() == 0 { Err(Halt::Spent) } else { Ok(()) }
    }

    /// Lets `task` spend at most `allowance`.
    pub fn within<T>(&mut self, allowance: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let limit = self.limit;
        self.limit = limit.min(self.spent.saturating_add(allowance));
        let result = task(self);
        self.limit = limit;
        result
    }
}
