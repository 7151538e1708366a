//! The values of a component with cycles: guess them, then prove a bound for each player's moves.

use super::budget::{Budget, Halt};
use super::ceiling::ceiling;
use super::form::{AIM, Form, Known, PROMISE, TIE, relative_width};
use super::number::{Long, Number};
use super::subgame::Subgame;
use super::system::{Guess, System};
use crate::game::Player;
use crate::game::value::Bounds;
use crate::work;

/// About the most memory, in bytes, that a subgame may take in long numbers.
const LONG_MEMORY: usize = 500 << 20;

/// Solves a subgame whose exits are known. Its bounds are true, but may be wide if the budget did not suffice.
pub(super) fn solve(form: &Form<'_>, subgame: &Subgame, known: &mut Known, budget: &mut Budget<'_>) {
    let exits = subgame.nodes[subgame.states()..].iter().map(|&exit| known.bounds[exit as usize]);
    let inherited = exits.map(|bounds| relative_width(bounds, form.floor)).fold(0.0, f64::max);
    let policy = subgame.attract(&vec![true; subgame.moves.len()], |_, _| true).1;
    let mut solver = Solver { form, subgame, known, aim: AIM.max(1.01 * inherited), width: f64::INFINITY, policy };
    subgame.nodes[..subgame.states()].iter().for_each(|&state| solver.known.set(state as usize, 0.0, form.range));
    let start = budget.spent;
    solver.attempt::<f64>(budget);
    let polishing = work::for_polishing(budget.spent - start).min(budget.left() / 16);
    for attempt in [Solver::attempt::<Long<192>>, Solver::attempt::<Long<768>>, Solver::attempt::<Long<3072>>] {
        if solver.width > solver.aim && budget.left() > 0 {
            let is_enough = solver.widest(form.promised_floor) <= PROMISE / 10.0;
            budget.within(if is_enough { polishing } else { u64::MAX }, |budget| attempt(&mut solver, budget));
            if is_enough {
                break;
            }
        }
    }
}

struct Solver<'a> {
    form: &'a Form<'a>,
    subgame: &'a Subgame,
    /// Holds the best result so far.
    known: &'a mut Known,
    /// The relative width that is sought, and that of the best result.
    aim: f64,
    width: f64,
    /// The moves of the latest guess.
    policy: Vec<u32>,
}

impl Solver<'_> {
    fn widest(&self, floor: f64) -> f64 {
        let bounds = self.subgame.nodes[..self.subgame.states()].iter().map(|&state| self.known.bounds[state as usize]);
        bounds.map(|bounds| relative_width(bounds, floor)).fold(0.0, f64::max)
    }

    /// Guesses and proves with one kind of number, and keeps the result if it is clearly the best.
    fn attempt<N: Number>(&mut self, budget: &mut Budget<'_>) -> Option<()> {
        let (form, subgame, start) = (self.form, self.subgame, budget.spent);
        let transitions = subgame.successors.items().len();
        if N::COST > 1 && transitions > LONG_MEMORY / (4 * N::COST) {
            return None;
        }
        budget.spend(work::sweep(0, subgame.states(), 4 * transitions, N::COST)).ok()?;
        let mut weights: Vec<N> = Vec::with_capacity(transitions);
        let moves = subgame.moves.iter().zip(&subgame.sources);
        let gains =
            moves.map(|(&at, &state)| form.weigh(subgame.nodes[state as usize] as usize, at as usize, &mut weights));
        let gains: Vec<N> = gains.collect::<Option<_>>()?;
        let system = System { subgame, weights: &weights, gains: &gains, only: None, floor: N::of(form.floor) };
        let mut guess = self.guess(&system, budget)?;
        let ranks = subgame.make_ending(&mut guess.policy);
        self.policy.clone_from(&guess.policy);
        let patience = budget.spent - start;

        let reaches = form.reacher == Player::Controller;
        let theirs = self.ties(&system, &guess, !reaches, None);
        let theirs = self.bound(&system, &guess, !reaches, &theirs, patience, budget)?;
        let mut tried: Vec<bool> = Vec::new();
        // Near ties can add up over a long play. Then the controller gets less freedom.
        for tie in [Some(N::of(TIE)), Some(N::unit().times(&N::of(32.0))), None] {
            let mut allowed = self.ties(&system, &guess, reaches, tie);
            if reaches {
                subgame.keep_ending(&mut allowed, &ranks);
            }
            if allowed == tried {
                continue;
            }
            if let Some(ours) = self.bound(&system, &guess, reaches, &allowed, patience, budget) {
                let (low, high) = if reaches { (&ours, &theirs) } else { (&theirs, &ours) };
                self.offer(&guess.values, low, high, &allowed);
            }
            if self.width <= self.aim {
                break;
            }
            tried = allowed;
        }
        Some(())
    }

    /// Value iteration and policy iteration take turns, each twice as long as the last, until one is done.
    fn guess<N: Number>(&mut self, system: &System<'_, N>, budget: &mut Budget<'_>) -> Option<Guess<N>> {
        let (form, subgame) = (self.form, self.subgame);
        let exits = subgame.nodes[subgame.states()..].iter().map(|&exit| self.known.estimates[exit as usize]);
        // From above, a circle that earns nothing would hold values up.
        let steps = if form.discount < 1.0 { 1.0 / (1.0 - form.discount) } else { 16.0 * subgame.states() as f64 };
        let least_gain = system.gains.iter().map(N::rounded).fold(0.0, f64::min);
        let below = (exits.clone().fold(0.0, f64::min) + steps * least_gain).max(-1e290);
        let values = std::iter::repeat_n(below, subgame.states()).chain(exits).map(N::of).collect();
        let mut guess = Guess { values, policy: self.policy.clone() };
        if N::COST > 1 {
            return system.iterate_policies(&mut guess, budget).ok().map(|()| guess);
        }
        let mut allowance = 16 * system.sweep_work();
        let mut outcome = Err(Halt::Spent);
        // The rest is for the proofs, and for longer numbers.
        budget.within(budget.left() / 2, |budget| {
            while outcome.is_err() && budget.left() > 0 {
                if budget.within(allowance, |budget| system.iterate_values(&mut guess, budget)).is_ok() {
                    outcome = Ok(());
                } else if outcome == Err(Halt::Spent) {
                    let turn = work::for_policies(allowance, subgame.states(), subgame.branches(), N::COST);
                    outcome = budget.within(turn, |budget| system.iterate_policies(&mut guess, budget));
                } else if allowance > work::patience_with_sweeps(system.sweep_work()) {
                    break;
                }
                allowance *= 2;
            }
        });
        self.policy.clone_from(&guess.policy);
        outcome.ok().map(|()| guess)
    }

    /// One player's guessed moves and those within a relative `tie` of them, and all moves of the other.
    fn ties<N: Number>(&self, system: &System<'_, N>, guess: &Guess<N>, reacher: bool, tie: Option<N>) -> Vec<bool> {
        let mut allowed = vec![true; self.subgame.moves.len()];
        for state in (0..self.subgame.states()).filter(|&state| self.subgame.reaches[state] == reacher) {
            let held = guess.policy[state] as usize;
            let value = system.value_of(held, &guess.values);
            let margin = tie.as_ref().map(|tie| value.magnitude().plus(&system.floor).times(tie));
            let is_near = |at, margin: &N| system.value_of(at, &guess.values).minus(&value).magnitude() <= *margin;
            for at in self.subgame.move_range(state) {
                allowed[at] = at == held || margin.as_ref().is_some_and(|margin| is_near(at, margin));
            }
        }
        allowed
    }

    /// What one player is sure of with any of its `allowed` moves. The reacher's must make every play leave.
    fn bound<N: Number>(
        &self,
        system: &System<'_, N>,
        guess: &Guess<N>,
        reacher: bool,
        allowed: &[bool],
        patience: u64,
        budget: &mut Budget<'_>,
    ) -> Option<Vec<f64>> {
        let (subgame, sign) = (self.subgame, if reacher { -1.0 } else { 1.0 });
        let signed = |numbers: &[N]| -> Vec<N> { numbers.iter().map(|number| number.times(&N::of(sign))).collect() };
        let (gains, estimates) = (signed(system.gains), signed(&guess.values[..subgame.states()]));
        let exits =
            subgame.nodes[subgame.states()..].iter().map(|&at| N::of(self.known.bounds[at as usize].times(sign).high));
        let start = Guess { values: estimates.iter().cloned().chain(exits).collect(), policy: guess.policy.clone() };
        let is_close = |values: &[N]| {
            let between = |(low, high): (&N, &N)| Bounds { low: low.rounded(), high: high.rounded() };
            estimates.iter().zip(values).all(|pair| relative_width(between(pair), self.form.floor) <= self.aim)
        };
        let system = System { gains: &gains, only: Some(allowed), ..system.clone() };
        let values = budget.within(budget.left() / 2, |budget| ceiling(&system, start, is_close, patience, budget))?;
        Some(values[..subgame.states()].iter().map(|value| sign * value.rounded().next_up().next_up()).collect())
    }

    fn offer<N: Number>(&mut self, estimates: &[N], low: &[f64], high: &[f64], allowed: &[bool]) {
        let form = self.form;
        let bounds = low.iter().zip(high).map(|(&low, &high)| Bounds { low, high }.within(form.range));
        let width = bounds.clone().map(|bounds| relative_width(bounds, form.floor)).fold(0.0, f64::max);
        if width <= self.aim || width <= self.width / 2.0 || width <= self.width && self.width > PROMISE {
            self.width = width;
            for ((bounds, estimate), &state) in bounds.zip(estimates).zip(&self.subgame.nodes) {
                self.known.set(state as usize, estimate.rounded(), bounds);
            }
            self.subgame.set_progress(form, allowed, self.known);
        }
    }
}
