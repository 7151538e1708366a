//! The Bellman equations of a part, and two ways to solve them nearly. Nothing here needs to be trusted.

use std::ops::Range;

use super::agenda::Agenda;
use super::budget::{Budget, Halt};
use super::eliminate::evaluate;
use super::number::Number;
use super::part::Part;
use crate::work;

/// A part with its numbers.
#[derive(Clone)]
pub(super) struct System<'a, N> {
    pub part: &'a Part,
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
        let span = self.part.successors.span(of_move..of_move + 1);
        self.part.successors.items()[span.clone()].iter().map(|&node| node as usize).zip(&self.weights[span])
    }

    #[inline]
    pub fn moves(&self, state: usize) -> impl Iterator<Item = usize> {
        self.part.move_range(state).filter(|&at| self.only.is_none_or(|only| only[at]))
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
        work::sweep(self.part.states(), self.part.states(), self.weights.len(), N::COST)
    }

    /// Updates each `stale` state of a `window` in turn, and returns whether a move changed. It changes only for
    /// a clearly better one, so values that rise from below never lead the reacher into a circle.
    fn sweep(
        &self,
        guess: &mut Guess<N>,
        window: Range<usize>,
        stale: &mut [bool],
        reacher_may_change: bool,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Halt> {
        let (part, Guess { values, policy }) = (self.part, guess);
        let (mut changed, mut visits, mut transitions) = (false, 0, 0);
        for state in window.clone() {
            if !std::mem::take(&mut stale[state]) {
                continue;
            }
            visits += 1;
            transitions += part.successors.span(part.move_range(state)).len();
            let maximizes = part.reaches[state] || self.only.is_some();
            let held = policy[state] as usize;
            let (mut value, mut noise) = self.value_and_noise(held, values);
            if (reacher_may_change || !maximizes) && part.move_range(state).len() > 1 {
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
                part.parents[state].iter().for_each(|&parent| stale[parent as usize] = true);
            }
        }
        budget.spend(work::sweep(window.len(), visits, transitions, N::COST)).map(|()| changed)
    }

    /// Gauss-Seidel value iteration, until only noise is left.
    pub fn iterate_values(&self, guess: &mut Guess<N>, budget: &mut Budget<'_>) -> Result<(), Halt> {
        let mut agenda = Agenda::new(self.part);
        while let Some(window) = agenda.window() {
            self.sweep(guess, window, &mut agenda.stale, true, budget)?;
        }
        Ok(())
    }

    /// Policy iteration for the reacher, each of whose policies is valued against the staller's best reply.
    pub fn iterate_policies(&self, guess: &mut Guess<N>, budget: &mut Budget<'_>) -> Result<(), Halt> {
        if budget.left() < 3 * work::start_elimination(self.part.states(), N::COST) {
            return Err(Halt::Spent);
        }
        let mut trend = Trend::default();
        loop {
            if self.only.is_none() {
                self.part.make_ending(&mut guess.policy);
            }
            *guess = self.best_reply(guess.clone(), budget)?;
            if trend.has_stalled(&guess.values, &self.floor, 1.0) || !self.improve(guess, true, budget)? {
                return Ok(());
            }
        }
    }

    fn best_reply(&self, mut guess: Guess<N>, budget: &mut Budget<'_>) -> Result<Guess<N>, Halt> {
        let chooses = |state: usize| !self.part.reaches[state] && self.part.move_range(state).len() > 1;
        let staller_chooses = self.only.is_none() && (0..self.part.states()).any(chooses);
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
        let mut stale = vec![true; self.part.states()];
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
