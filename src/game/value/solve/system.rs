//! The Bellman equations of a subgame, and value iteration. Nothing here needs to be trusted.

use std::ops::Range;

use super::agenda::Agenda;
use super::budget::{Budget, Halt};
use super::number::Number;
use super::subgame::Subgame;
use crate::work;

/// A subgame with its numbers.
#[derive(Clone)]
pub(super) struct System<'a, N> {
    pub subgame: &'a Subgame,
    /// One for each of the successors' items.
    pub weights: &'a [N],
    /// For each move, what it earns.
    pub gains: &'a [N],
    /// If given, only these moves count, and both players maximise.
    pub only: Option<&'a [bool]>,
    pub floor: N,
}

/// A value for each node and a move for each state.
#[derive(Clone)]
pub(super) struct Guess<N> {
    pub values: Vec<N>,
    pub policy: Vec<u32>,
}

impl<N: Number> System<'_, N> {
    #[inline(always)]
    pub fn outcomes(&self, of_move: usize) -> impl ExactSizeIterator<Item = (usize, &N)> {
        let span = self.subgame.successors.span(of_move..of_move + 1);
        self.subgame.successors.items()[span.clone()].iter().map(|&node| node as usize).zip(&self.weights[span])
    }

    #[inline]
    pub fn moves(&self, state: usize) -> impl Iterator<Item = usize> {
        self.subgame.move_range(state).filter(|&at| self.only.is_none_or(|only| only[at]))
    }

    #[inline]
    pub fn value_of(&self, of_move: usize, values: &[N]) -> N {
        self.outcomes(of_move)
            .fold(self.gains[of_move].clone(), |sum, (to, weight)| sum.plus(&weight.times(&values[to])))
    }

    /// A difference in a move's value that rounding seldom explains.
    #[inline]
    pub fn noise(&self, of_move: usize, values: &[N]) -> N {
        self.value_and_noise(of_move, values).1
    }

    #[inline(always)]
    fn value_and_noise(&self, of_move: usize, values: &[N]) -> (N, N) {
        let (gain, outcomes) = (&self.gains[of_move], self.outcomes(of_move));
        let roundings = N::of(f64::from(16 + outcomes.len() as u32));
        let (mut value, mut size) = (gain.clone(), gain.magnitude().plus(&self.floor));
        for (to, weight) in outcomes {
            let term = weight.times(&values[to]);
            (value, size) = (value.plus(&term), size.plus(&term.magnitude()));
        }
        (value, size.times(&roundings.times(&N::unit())))
    }

    pub fn sweep_work(&self) -> u64 {
        work::sweep(self.subgame.states(), self.subgame.states(), self.weights.len(), N::COST)
    }

    /// Updates each `stale` state of a `window` in turn, and returns whether a move changed. It changes only for
    /// a clearly better one, so values that rise from below never lead the reacher into a circle.
    pub fn sweep(
        &self,
        guess: &mut Guess<N>,
        window: Range<usize>,
        stale: &mut [bool],
        reacher_may_change: bool,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Halt> {
        let (subgame, Guess { values, policy }) = (self.subgame, guess);
        let (mut changed, mut visits, mut transitions) = (false, 0, 0);
        for state in window.clone() {
            if !std::mem::take(&mut stale[state]) {
                continue;
            }
            visits += 1;
            transitions += subgame.successors.span(subgame.move_range(state)).len();
            let maximizes = subgame.reaches[state] || self.only.is_some();
            let held = policy[state] as usize;
            let (mut value, mut noise) = self.value_and_noise(held, values);
            if (reacher_may_change || !maximizes) && subgame.move_range(state).len() > 1 {
                let mut to_beat = if maximizes { value.plus(&noise) } else { value.minus(&noise) };
                for at in self.moves(state).filter(|&at| at != held) {
                    let other = self.value_of(at, values);
                    if if maximizes { other > to_beat } else { other < to_beat } {
                        (policy[state], to_beat) = (at as u32, other);
                    }
                }
                if policy[state] as usize != held {
                    (value, noise, changed) = (to_beat, self.noise(policy[state] as usize, values), true);
                }
            }
            if value.minus(&values[state]).magnitude() > noise.times(&N::of(0.25)) {
                values[state] = value;
                subgame.parents[state].iter().for_each(|&parent| stale[parent as usize] = true);
            }
        }
        budget.spend(work::sweep(window.len(), visits, transitions, N::COST)).map(|()| changed)
    }

    /// Gauss-Seidel value iteration, until only noise is left.
    pub fn iterate_values(&self, guess: &mut Guess<N>, budget: &mut Budget<'_>) -> Result<(), Halt> {
        let mut agenda = Agenda::new(self.subgame);
        while let Some(window) = agenda.window() {
            self.sweep(guess, window, &mut agenda.stale, true, budget)?;
        }
        Ok(())
    }
}
