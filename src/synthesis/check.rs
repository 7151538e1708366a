//! Playing a tree on the circuit itself, with none of the search's logic or its simulator.

use super::SynthesisError;
use super::valuations::Valuations;
use super::wiring::Wiring;
use crate::data::Variable;
use crate::game::{Cause, GameError, Loss, StateLimit, Step};
use crate::read::model::Specification;
use crate::read::model::signals::valuations;
use crate::tree::{Leaf, Tree};

/// One step of a play: a state, a valuation of the environment's inputs, and the tree's action.
#[derive(Clone, Copy)]
struct Turn {
    state: usize,
    input: usize,
    action: Option<usize>,
}

/// Checks that the error signal stays 0 while `tree` sets the controllable inputs, whatever the
/// environment does. Returns the number of valuations of the latches that can then be reached.
///
/// The tree's variables and action variables are matched with the signals by name. If it allows
/// several actions, it must win whichever is played. If it loses, the error is a
/// [`GameError::Loses`] with a shortest counterexample.
pub fn check<L: Leaf>(
    specification: &Specification,
    tree: &Tree<L>,
    limit: StateLimit,
) -> Result<usize, SynthesisError> {
    let wiring = Wiring::new(specification, tree)?;
    let cone = specification.cone(wiring.reads.iter().copied());
    let latches: Vec<usize> = specification.latch_variables().filter(|&variable| cone[variable]).collect();
    let inputs: Vec<usize> = specification.input_variables(false).filter(|&variable| cone[variable]).collect();
    let mut play: Play<'_, L> = Play {
        specification,
        tree,
        states: Valuations::initial(specification, &latches, limit)?,
        arrivals: Vec::new(),
        signals: vec![0; cone.len()],
        wiring,
        latches,
        inputs,
    };
    play.arrivals.resize(play.states.len(), None);
    let mut pending: Vec<Turn> = Vec::new();
    let mut values: Vec<i64> = vec![0; play.wiring.reads.len()];
    let mut seen = vec![false; cone.len()];
    let mut state: usize = 0;
    while state < play.states.len() {
        limit.admit_states(play.states.len().saturating_mul(valuations(play.inputs.len())), play.latches.len())?;
        for input in 0..valuations(play.inputs.len()) {
            let turn = Turn { state, input, action: None };
            play.visible(turn).for_each(|(variable, value)| seen[variable] = value);
            values.iter_mut().zip(&play.wiring.reads).for_each(|(value, &variable)| *value = seen[variable].into());
            let before = pending.len();
            pending.extend(tree.allowed(&values).map(|action| Turn { action: Some(action), ..turn }));
            if pending.len() == before {
                return Err(play.loss(turn, Cause::NoAction));
            }
            if pending.len() >= 64 {
                play.advance(&mut pending)?;
            }
        }
        state += 1;
        if state == play.states.len() {
            play.advance(&mut pending)?;
        }
    }
    Ok(state)
}

struct Play<'a, L> {
    specification: &'a Specification,
    tree: &'a Tree<L>,
    wiring: Wiring,
    latches: Vec<usize>,
    inputs: Vec<usize>,
    states: Valuations,
    /// For each state, the turn that first led to it.
    arrivals: Vec<Option<Turn>>,
    /// For each variable, its value in each of up to 64 turns.
    signals: Vec<u64>,
}

impl<L: Leaf> Play<'_, L> {
    /// The variables and values of the latches and of the environment's inputs.
    fn visible(&self, turn: Turn) -> impl Iterator<Item = (usize, bool)> {
        let state = self.states.get(turn.state);
        let latches =
            self.latches.iter().zip(0..).map(|(&variable, at)| (variable, state[at / 64] >> (at % 64) & 1 == 1));
        latches.chain(self.inputs.iter().zip(0..).map(move |(&variable, at)| (variable, turn.input >> at & 1 == 1)))
    }

    /// Takes the pending turns, and adds the states that they lead to.
    fn advance(&mut self, pending: &mut Vec<Turn>) -> Result<(), SynthesisError> {
        let specification = self.specification;
        let mut signals = std::mem::take(&mut self.signals);
        let of = |signals: &[u64], literal: u32| signals[literal as usize / 2] ^ u64::from(literal % 2).wrapping_neg();
        let mut next: Vec<u64> = vec![0; self.states.words];
        for turns in pending.chunks(64) {
            signals[..specification.gate_variables().start].fill(0);
            for (lane, &turn) in turns.iter().enumerate() {
                let driven =
                    self.wiring.drives.iter().map(|(at, values)| (*at, turn.action.is_some_and(|a| values[a])));
                self.visible(turn).chain(driven).for_each(|(at, value)| signals[at] |= u64::from(value) << lane);
            }
            for (variable, &[left, right]) in specification.gate_variables().zip(&specification.gates) {
                signals[variable] = of(&signals, left) & of(&signals, right);
            }
            for (lane, &turn) in turns.iter().enumerate() {
                if specification.errors.iter().any(|&error| of(&signals, error) >> lane & 1 == 1) {
                    return Err(self.loss(turn, Cause::Unsafe));
                }
                next.fill(0);
                for (at, &variable) in self.latches.iter().enumerate() {
                    next[at / 64] |= (of(&signals, specification.latch(variable).next) >> lane & 1) << (at % 64);
                }
                if self.states.insert(&next) == self.arrivals.len() {
                    self.arrivals.push(Some(turn));
                }
            }
        }
        pending.clear();
        self.signals = signals;
        Ok(())
    }

    fn loss(&self, last: Turn, cause: Cause) -> SynthesisError {
        let step = |turn: Turn| {
            let named =
                |(at, value): (usize, bool)| (Variable::boolean(&self.specification.signal(at).name), i64::from(value));
            let (variables, values): (Vec<Variable>, Vec<i64>) = self.visible(turn).map(named).unzip();
            Step::new(
                &variables,
                &values,
                None,
                turn.action.map(|action| self.tree.schema().action_names()[action].clone()),
            )
        };
        let mut path: Vec<Step> =
            std::iter::successors(Some(last), |turn| self.arrivals[turn.state]).map(step).collect();
        path.reverse();
        GameError::Loses(Box::new(Loss { path, cause, for_value: false })).into()
    }
}
