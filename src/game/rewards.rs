//! The named rewards of a game.

use super::GameError;

/// What each move earns under one name: the reward of its state plus its own.
#[derive(Clone, Debug)]
pub(super) struct Reward {
    pub name: String,
    pub amounts: Vec<f64>,
}

/// One reward while the game is built. Each vector ends at its last entry that was given.
#[derive(Clone, Debug, Default)]
pub(super) struct RewardDraft {
    pub name: String,
    pub of_states: Vec<f64>,
    /// In the order in which the moves were added.
    pub of_moves: Vec<f64>,
}

impl RewardDraft {
    /// The draft with this name, which is added if it is new.
    pub fn named<'a>(all: &'a mut Vec<Self>, name: &str) -> &'a mut Self {
        let at = all.iter().position(|reward| reward.name == name).unwrap_or_else(|| {
            all.push(Self { name: name.into(), ..Self::default() });
            all.len() - 1
        });
        &mut all[at]
    }

    /// Puts the amounts in the game's order. `moves` has the state of each of its moves, and the
    /// position at which that was added, unless it is the loop of a deadlock.
    pub fn finish(self, moves: impl Iterator<Item = (usize, Option<usize>)>) -> Result<Reward, GameError> {
        let amount = |(state, added): (usize, Option<usize>)| {
            let own = added.and_then(|added| self.of_moves.get(added));
            let total = self.of_states.get(state).unwrap_or(&0.0) + own.unwrap_or(&0.0);
            match total.is_finite() {
                true => Ok(total),
                false => Err(GameError::Invalid(format!("in state {state}, the reward {:?} is {total}", self.name))),
            }
        };
        Ok(Reward { amounts: moves.map(amount).collect::<Result<_, _>>()?, name: self.name })
    }
}

/// Adds to one entry of a draft.
pub(super) fn add_at(amounts: &mut Vec<f64>, at: usize, amount: f64) {
    amounts.resize(amounts.len().max(at + 1), 0.0);
    amounts[at] += amount;
}
