//! The work of one evaluation.

use crate::game::GameError;
use crate::run::Control;

/// How much work may pass between two looks at the clock and the switches.
const POLL: u64 = 1_000_000;

/// Counts work against a limit, and notices when the caller ends the run.
pub(super) struct Meter<'a> {
    control: &'a Control,
    spent: u64,
    limit: u64,
    next_poll: u64,
}

impl<'a> Meter<'a> {
    pub fn new(control: &'a Control, limit: u64) -> Self {
        Self { control, spent: 0, limit, next_poll: 0 }
    }

    #[inline]
    pub fn charge(&mut self, work: usize) -> Result<(), GameError> {
        self.spent += work as u64;
        if self.spent < self.next_poll {
            return Ok(());
        }
        self.next_poll = self.spent + POLL;
        self.control.interruption().map_or(Ok(()), |reason| Err(GameError::Stopped(reason)))
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The work that may still be done.
    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// Raises the limit so that at least this much is left.
    pub fn grant(&mut self, work: u64) {
        self.limit = self.limit.max(self.spent + work);
    }
}
