//! Policy iteration, which solves the equations nearly where plays last too long for sweeps.

use super::budget::{Budget, Halt};
use super::eliminate::evaluate;
use super::number::Number;
use super::system::{Guess, System};
use crate::work;

impl<N: Number> System<'_, N> {
    /// Policy iteration for the reacher, each of whose policies is valued against the staller's best reply.
    pub fn iterate_policies(&self, guess: &mut Guess<N>, budget: &mut Budget<'_>) -> Result<(), Halt> {
        if budget.left() < 3 * work::start_elimination(self.subgame.states(), N::COST) {
            return Err(Halt::Spent);
        }
        let mut trend = Trend::default();
        loop {
            if self.only.is_none() {
                self.subgame.make_ending(&mut guess.policy);
            }
            *guess = self.best_reply(guess.clone(), budget)?;
            if trend.has_stalled(&guess.values, &self.floor, 1.0) || !self.improve(guess, true, budget)? {
                return Ok(());
            }
        }
    }

    fn best_reply(&self, mut guess: Guess<N>, budget: &mut Budget<'_>) -> Result<Guess<N>, Halt> {
        let chooses = |state: usize| !self.subgame.reaches[state] && self.subgame.move_range(state).len() > 1;
        let staller_chooses = self.only.is_none() && (0..self.subgame.states()).any(chooses);
        let mut trend = Trend::default();
        loop {
            evaluate(self, &mut guess, budget)?;
            let is_final = !staller_chooses || trend.has_stalled(&guess.values, &self.floor, -1.0);
            if is_final || !self.improve(&mut guess, false, budget)? {
                return Ok(guess);
            }
        }
    }

    /// Whether a move changed. Sweeps cost far less than an elimination, so it goes on while they change some.
    fn improve(&self, guess: &mut Guess<N>, reacher_may_change: bool, budget: &mut Budget<'_>) -> Result<bool, Halt> {
        let mut stale = vec![true; self.subgame.states()];
        let mut sweeps = 0;
        while sweeps < 32 && self.sweep(guess, 0..stale.len(), &mut stale, reacher_may_change, budget)? {
            sweeps += 1;
        }
        Ok(sweeps > 0)
    }
}

/// Notices when policy iteration only follows its own rounding errors.
struct Trend<N> {
    last: Vec<N>,
    setbacks: usize,
}

impl<N> Default for Trend<N> {
    fn default() -> Self {
        Self { last: Vec::new(), setbacks: 0 }
    }
}

impl<N: Number> Trend<N> {
    fn has_stalled(&mut self, values: &[N], floor: &N, direction: f64) -> bool {
        let change = |(new, old): (&N, &N)| new.minus(old).over(&new.magnitude().plus(&old.magnitude()).plus(floor));
        let total = values.iter().zip(&self.last).map(change).fold(N::of(0.0), |sum, change| sum.plus(&change));
        let advanced = self.last.is_empty() || total.times(&N::of(direction)) > N::of(0.0);
        self.setbacks += usize::from(!advanced);
        self.last = values.to_vec();
        self.setbacks > 3
    }
}
