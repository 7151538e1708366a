//! How large a game may grow before it is refused.

use super::GameError;

/// The greatest number of states in a game, 5 million by default.
///
/// So that it bounds memory, it also allows 10 transitions, 200 values of variables and 40 rewards of
/// moves for each of those states. A transition is one successor of one move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateLimit(usize);

impl StateLimit {
    const TRANSITIONS_PER_STATE: usize = 10;
    const VALUES_PER_STATE: usize = 200;
    const REWARDS_PER_STATE: usize = 40;
    /// States, moves and transitions together are numbered in 32 bits.
    const MAX: usize = 300_000_000;

    /// A limit of `states`, or of 300 million if that is less.
    pub fn new(states: usize) -> Self {
        Self(states.min(Self::MAX))
    }

    /// The greatest number of states.
    pub fn states(self) -> usize {
        self.0
    }

    pub(crate) fn admit_states(self, states: usize, variables: usize) -> Result<(), GameError> {
        self.admit("states", states, 1)?;
        self.admit("values of variables", states.saturating_mul(variables), Self::VALUES_PER_STATE)
    }

    pub(crate) fn admit_transitions(self, transitions: usize) -> Result<(), GameError> {
        self.admit("transitions", transitions, Self::TRANSITIONS_PER_STATE)
    }

    pub(crate) fn admit_rewards(self, rewards: usize, moves: usize) -> Result<(), GameError> {
        self.admit("rewards of moves", rewards.saturating_mul(moves), Self::REWARDS_PER_STATE)
    }

    pub(crate) fn admit(self, what: &'static str, count: usize, per_state: usize) -> Result<(), GameError> {
        let allowed = self.0.saturating_mul(per_state);
        if count <= allowed {
            return Ok(());
        }
        let needed = Some(count.div_ceil(per_state)).filter(|&needed| needed <= Self::MAX);
        Err(GameError::TooLarge { what, allowed, limit: self.0, found: count, needed })
    }
}

impl Default for StateLimit {
    fn default() -> Self {
        Self(5_000_000)
    }
}
