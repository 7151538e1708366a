//! The quantity that the controller makes as great or as small as it can.

use std::borrow::Cow;

use crate::game::{Game, GameError};

/// Whether the controller wants a value great or small. The adversary wants the opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    /// As great as possible.
    Maximize,
    /// As small as possible.
    Minimize,
}

impl Direction {
    /// The factor that turns a value into one of which more is better.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Maximize { 1.0 } else { -1.0 }
    }

    /// How much worse `value` is than `best`, and 0 if it is not.
    pub(crate) fn loss(self, best: f64, value: f64) -> f64 {
        (self.sign() * (best - value)).max(0.0) + 0.0
    }
}

/// A probability or an expected reward, and the direction in which the controller wants it.
///
/// Each vector has one entry for each state; [`Game::map_states`] makes one from the variables. With
/// several initial states, the value is that of the one that is worst for the controller.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct ValueObjective {
    direction: Direction,
    quantity: Quantity,
    reward: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
enum Quantity {
    Probability { targets: Vec<bool>, safe: Option<Vec<bool>> },
    RewardUntil(Vec<bool>),
    Discounted(f64),
}

impl ValueObjective {
    /// The probability of visiting one of the `targets`.
    pub fn probability(direction: Direction, targets: Vec<bool>) -> Self {
        Self { direction, quantity: Quantity::Probability { targets, safe: None }, reward: None }
    }

    /// The probability of visiting one of the `targets`, and only `safe` states before it.
    pub fn probability_while(direction: Direction, safe: Vec<bool>, targets: Vec<bool>) -> Self {
        Self { direction, quantity: Quantity::Probability { targets, safe: Some(safe) }, reward: None }
    }

    /// The expected sum of the rewards before one of the `targets` is visited. It is infinite if
    /// they can be missed. No reward on the way may be negative.
    pub fn reward_until(direction: Direction, targets: Vec<bool>) -> Self {
        Self { direction, quantity: Quantity::RewardUntil(targets), reward: None }
    }

    /// The expected sum of all rewards, where that of step `n` counts `discount` to the power `n`.
    /// The first step is step 0, and `discount` lies strictly between 0 and 1.
    pub fn discounted_reward(direction: Direction, discount: f64) -> Self {
        Self { direction, quantity: Quantity::Discounted(discount), reward: None }
    }

    /// Counts the reward with this name. A game with just one needs no name.
    pub fn reward(self, name: impl Into<String>) -> Self {
        Self { reward: Some(name.into()), ..self }
    }

    /// The direction that the controller wants.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// What is measured, in a few words, such as `probability` or `expected time`.
    pub fn quantity(&self) -> String {
        let reward = self.reward.as_deref().filter(|name| !name.is_empty()).unwrap_or("reward");
        match self.quantity {
            Quantity::Probability { .. } => "probability".into(),
            Quantity::RewardUntil(_) => format!("expected {reward}"),
            Quantity::Discounted(_) => format!("discounted {reward}"),
        }
    }

    /// Checks the objective against a game.
    pub(in crate::game) fn on<'a>(&'a self, game: &'a Game) -> Result<Problem<'a>, GameError> {
        game.check_probabilities()?;
        let (payoff, ends): (Payoff<'a>, Cow<'a, [bool]>) = match &self.quantity {
            Quantity::Probability { targets, safe } => {
                if let Some(name) = &self.reward {
                    return Err(GameError::Objective(format!("a probability counts no reward, but {name:?} is named")));
                }
                std::iter::once(targets).chain(safe).try_for_each(|set| game.check_entries(set.len()))?;
                let ends =
                    |safe: &Vec<bool>| targets.iter().zip(safe).map(|(&target, &safe)| target || !safe).collect();
                (Payoff::Probability { targets }, safe.as_ref().map_or(Cow::Borrowed(targets), ends))
            }
            Quantity::RewardUntil(targets) => {
                game.check_entries(targets.len())?;
                (Payoff::RewardUntil { rewards: self.rewards_before(game, targets)? }, Cow::Borrowed(targets))
            }
            &Quantity::Discounted(discount) if discount > 0.0 && discount < 1.0 => {
                (Payoff::Discounted { rewards: self.rewards(game)?.1, discount }, vec![false; game.states()].into())
            }
            Quantity::Discounted(discount) => {
                let problem = format!("the discount is {discount}, but it must lie strictly between 0 and 1");
                return Err(GameError::Objective(problem));
            }
        };
        Ok(Problem { game, direction: self.direction, payoff, ends })
    }

    fn rewards<'a>(&self, game: &'a Game) -> Result<(&'a str, &'a [f64]), GameError> {
        let found = match (&self.reward, &game.rewards[..]) {
            (None, [only]) => Some(only),
            (name, all) => all.iter().find(|reward| Some(&reward.name) == name.as_ref()),
        };
        found.map(|reward| (&reward.name[..], &reward.amounts[..])).ok_or_else(|| GameError::WhichReward {
            wanted: self.reward.clone(),
            known: game.rewards().map(String::from).collect(),
        })
    }

    fn rewards_before<'a>(&self, game: &'a Game, targets: &[bool]) -> Result<&'a [f64], GameError> {
        let (name, amounts) = self.rewards(game)?;
        for state in (0..game.states()).filter(|&state| !targets[state]) {
            if let Some(at) = game.move_range(state).find(|&at| amounts[at] < 0.0) {
                let action = game.action_of(at).map(|action| format!(" for {:?}", game.actions.names()[action]));
                let name = if name.is_empty() { String::new() } else { format!(" {name:?}") };
                return Err(GameError::Objective(format!(
                    "the reward{name} is {}{} in state {state}, but a reward until a target cannot be negative; \
                     a discounted one can",
                    super::in_full(amounts[at]),
                    action.unwrap_or_default()
                )));
            }
        }
        Ok(amounts)
    }
}

/// An objective that suits its game.
#[derive(Clone, Debug)]
pub(in crate::game) struct Problem<'a> {
    pub game: &'a Game,
    pub direction: Direction,
    pub payoff: Payoff<'a>,
    /// For each state, whether a play ends there: at a target, or outside the safe states.
    pub ends: Cow<'a, [bool]>,
}

/// What a play earns. Rewards are by move.
#[derive(Clone, Copy, Debug)]
pub(in crate::game) enum Payoff<'a> {
    /// 1 if it ends at a target, and otherwise 0.
    Probability {
        targets: &'a [bool],
    },
    /// The sum of its rewards if it ends, and otherwise infinity.
    RewardUntil {
        rewards: &'a [f64],
    },
    Discounted {
        rewards: &'a [f64],
        discount: f64,
    },
}

impl<'a> Payoff<'a> {
    /// The rewards, of which a probability has none, and the factor on each further step.
    pub fn rewards_and_discount(self) -> (&'a [f64], f64) {
        match self {
            Self::Probability { .. } => (&[], 1.0),
            Self::RewardUntil { rewards } => (rewards, 1.0),
            Self::Discounted { rewards, discount } => (rewards, discount),
        }
    }
}
