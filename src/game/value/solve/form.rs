//! One form for all objectives, and what is known of each state's value in it.
//!
//! The *reacher* wants plays to end, and signs are chosen so that it maximises. It is the maximiser of a
//! probability and the minimiser of a reward until a target. Its opponent is the *staller*. A discount is a
//! chance of stopping in each step, so every play ends, and the controller is taken as the reacher.

use super::number::Number;
use crate::game::value::{Bounds, Direction, Payoff, Problem};
use crate::game::{Game, Player};

/// The relative width of bounds beyond which solving fails, and the width that is sought.
pub(super) const PROMISE: f64 = 1e-6;
pub(super) const AIM: f64 = 1e-9;
/// Moves whose values are relatively this close are tried as equally good.
pub(super) const TIE: f64 = 1e-12;

/// Values below this count as this in a relative error, since `f64` cannot go much lower.
const TINY: f64 = 1e-280;

pub(super) struct Form<'a> {
    pub game: &'a Game,
    pub reacher: Player,
    /// The factor between the objective's values and the solver's.
    pub sign: f64,
    pub rewards: &'a [f64],
    pub discount: f64,
    /// No finite value lies outside this.
    pub range: Bounds,
    /// Precision is sought relative to a value's magnitude or this, whichever is greater.
    pub floor: f64,
    /// The same for the precision that is promised.
    pub promised_floor: f64,
}

impl<'a> Form<'a> {
    pub fn new(problem: &Problem<'a>) -> Self {
        let (rewards, discount) = problem.payoff.rewards_and_discount();
        let (reaching, low, high) = match problem.payoff {
            Payoff::Probability { .. } => (Direction::Maximize, 0.0, 1.0),
            Payoff::RewardUntil { .. } => (Direction::Minimize, f64::NEG_INFINITY, 0.0),
            Payoff::Discounted { .. } => {
                let occurs = |side: f64| rewards.iter().any(|reward| side * problem.direction.sign() * reward > 0.0);
                let end = |side: f64| if occurs(side) { side * f64::INFINITY } else { 0.0 };
                (problem.direction, end(-1.0), end(1.0))
            }
        };
        let cancelling = if low < 0.0 && high > 0.0 { rewards } else { &[] };
        let magnitudes = cancelling.iter().map(|reward| reward.abs()).filter(|&magnitude| magnitude > 0.0);
        Self {
            game: problem.game,
            reacher: if problem.direction == reaching { Player::Controller } else { Player::Adversary },
            sign: reaching.sign(),
            rewards,
            discount,
            range: Bounds { low, high },
            floor: magnitudes.clone().reduce(f64::min).unwrap_or(0.0).max(TINY),
            promised_floor: magnitudes.fold(TINY, f64::max),
        }
    }

    pub fn reward(&self, of_move: usize) -> f64 {
        self.rewards.get(of_move).map_or(0.0, |reward| self.sign * reward)
    }

    /// Where a move leads, other than back to its `state`. The number after the last state stands for stopping.
    pub fn successors(&self, state: usize, of_move: usize) -> impl Iterator<Item = usize> + use<'a> {
        let others = self.game.successors[of_move].iter().map(|&next| next as usize).filter(move |&next| next != state);
        others.chain((self.discount < 1.0).then_some(self.game.states()))
    }

    /// The moves of an open state, but for those that only wait or that risk an infinite cost. Only the
    /// reacher has such moves, and it has others too.
    pub fn useful_moves(&self, state: usize, known: &Known) -> impl Iterator<Item = usize> {
        self.game.move_range(state).filter(move |&at| {
            self.successors(state, at).next().is_some()
                && self.successors(state, at).all(|next| known.estimates[next] > f64::NEG_INFINITY)
        })
    }

    /// Repeats a move until it leaves its state. Adds the probability of each of its
    /// [`successors`](Self::successors) to `weights` and returns what it earns, unless a number is out of range.
    ///
    /// With `k` successors, each result is off by `k + 3` roundings and a common factor of `2k + 2` more.
    pub fn weigh<N: Number>(&self, state: usize, of_move: usize, weights: &mut Vec<N>) -> Option<N> {
        let (first, discount) = (weights.len(), N::of(self.discount));
        let mut total = N::of(0.0);
        for (next, probability) in self.game.outcomes(of_move) {
            let probability = N::of(probability);
            weights.extend((next != state).then(|| probability.times(&discount)));
            total = total.plus(&probability);
        }
        weights.extend((self.discount < 1.0).then(|| N::of(1.0).minus(&discount).times(&total)));
        let leaving = weights[first..].iter().fold(N::of(0.0), |sum, weight| sum.plus(weight));
        for weight in &mut weights[first..] {
            *weight = weight.is_in_range().then(|| weight.over(&leaving))?;
        }
        let reward = N::of(self.reward(of_move));
        let gain = reward.times(&total).over(&leaving);
        (self.reward(of_move) == 0.0 || reward.is_in_range() && gain.is_in_range()).then_some(gain)
    }
}

/// The results so far. The values have a last entry of 0, for having stopped.
#[derive(Clone, Debug)]
pub(in crate::game::value) struct Known {
    pub estimates: Vec<f64>,
    pub bounds: Vec<Bounds>,
    /// For each move of the controller, whether its bound allows for it.
    pub progress: Vec<bool>,
}

impl Known {
    pub(super) fn set(&mut self, state: usize, estimate: f64, bounds: Bounds) {
        (self.estimates[state], self.bounds[state]) = (estimate.max(bounds.low).min(bounds.high), bounds);
    }
}

/// The width of `bounds`, relative to their least magnitude or to `floor`.
pub(super) fn relative_width(bounds: Bounds, floor: f64) -> f64 {
    let width = (bounds.high - bounds.low) / bounds.low.max(-bounds.high).max(floor);
    if width.is_nan() { f64::INFINITY } else { width }
}
