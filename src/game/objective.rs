//! What the controller wants of a play.

use super::{Game, GameError};

/// Which priority decides a play, of those that it meets infinitely often, and when that wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Convention {
    /// The least must be even, as in the paper.
    #[default]
    MinEven,
    /// The least must be odd.
    MinOdd,
    /// The greatest must be even.
    MaxEven,
    /// The greatest must be odd.
    MaxOdd,
}

/// What the controller wants of a play. Each vector has one entry for each state;
/// [`Game::map_states`] makes one from the variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// Visit only these states.
    Safety(Vec<bool>),
    /// Visit one of these states. What happens afterwards does not matter.
    Reachability(Vec<bool>),
    /// Visit these states infinitely often.
    Buchi(Vec<bool>),
    /// From some time on, visit only these states.
    CoBuchi(Vec<bool>),
    /// The priority of each state, and how priorities decide a play.
    Parity(Vec<u32>, Convention),
}

impl Objective {
    /// Whether a play that comes to `state` is won, whatever follows.
    #[inline]
    pub(super) fn is_met_at(&self, state: usize) -> bool {
        matches!(self, Self::Reachability(targets) if targets[state])
    }

    pub(super) fn check(&self, game: &Game) -> Result<(), GameError> {
        game.check_entries(match self {
            Self::Safety(set) | Self::Reachability(set) | Self::Buchi(set) | Self::CoBuchi(set) => set.len(),
            Self::Parity(priorities, _) => priorities.len(),
        })
    }
}

impl Game {
    /// Checks the length of one of an objective's vectors.
    pub(super) fn check_entries(&self, entries: usize) -> Result<(), GameError> {
        let states = self.states();
        if entries == states {
            return Ok(());
        }
        Err(GameError::Invalid(format!("the objective has {entries} entries, but there are {states} states")))
    }

    /// Checks that chance has probabilities wherever it picks.
    pub(super) fn check_probabilities(&self) -> Result<(), GameError> {
        let Some(state) = self.unweighted else { return Ok(()) };
        Err(GameError::Objective(format!(
            "a value needs probabilities, but a move of state {state} has several successors and none; \
             add moves with their probabilities, or have the reader keep them"
        )))
    }
}
