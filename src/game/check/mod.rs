//! Playing a tree in a game. It shares no logic with the solver: it follows plays forwards and
//! looks for end components, where the solver computes attractors backwards.

mod loss;
mod plays;
mod traps;

use rustc_hash::FxHashMap;

pub use loss::{Cause, Loss, Step};
pub(super) use plays::Plays;
pub(super) use traps::Traps;

use super::{Game, GameError, Objective};
use crate::data::{Schema, Variable, VariableKind};
use crate::tree::{Leaf, Tree};

impl Game {
    /// Checks that playing `tree` from the initial states meets `objective` with probability 1.
    /// Returns the states in which the tree was asked, or [`GameError::Loses`] with a counterexample.
    ///
    /// The tree may be in either view, and variables and actions are matched by name. It is asked
    /// only where the controller has [a choice](Self::is_choice). If it allows several actions,
    /// each must have a move, and it must win whichever is played.
    pub fn check<L: Leaf>(&self, objective: &Objective, tree: &Tree<L>) -> Result<Vec<usize>, GameError> {
        self.check_from(&self.initial, objective, tree)
    }

    /// As [`check`](Self::check), for plays that start in any of `starts`.
    pub fn check_from<L: Leaf>(
        &self,
        starts: &[usize],
        objective: &Objective,
        tree: &Tree<L>,
    ) -> Result<Vec<usize>, GameError> {
        objective.check(self)?;
        if let Some(state) = starts.iter().find(|&&state| state >= self.states()) {
            return Err(GameError::Invalid(format!("there is no state {state}")));
        }
        let sources = positions_in(&self.variables, tree.schema())?;
        let names = tree.schema().action_names();
        let numbers: FxHashMap<&String, usize> = self.actions.names().iter().zip(0..).collect();
        let actions: Vec<Option<usize>> = names.iter().map(|name| numbers.get(name).copied()).collect();
        let mut values: Vec<i64> = vec![0; sources.len()];
        let mut unanswered: Option<(usize, Cause)> = None;
        let plays = Plays::new(self, objective, starts, |state, moves| {
            values.iter_mut().zip(&sources).for_each(|(value, &source)| *value = self.columns[source].get(state));
            for answer in tree.allowed(&values) {
                match actions[answer].and_then(|action| self.move_with(state, action)) {
                    Some(at) => moves.push(at),
                    None => drop(unanswered.get_or_insert_with(|| (state, Cause::NotEnabled(names[answer].clone())))),
                }
            }
            if moves.is_empty() {
                unanswered.get_or_insert((state, Cause::NoAction));
            }
        });
        let Some((place, cause)) = self.find_fault(&plays, unanswered) else {
            return Ok(plays.choices().collect());
        };
        let sources = starts.iter().collect::<rustc_hash::FxHashSet<&usize>>().len();
        let route: Vec<(usize, usize)> =
            if place < sources { Vec::new() } else { plays.route(0..sources, place, |_| true) };
        let mut path: Vec<Step> = route.into_iter().map(|(place, step)| self.step(&plays, place, Some(step))).collect();
        path.push(self.step(&plays, place, None));
        Err(GameError::Loses(Box::new(Loss { path, cause })))
    }

    /// A place where the plays are lost, and why.
    fn find_fault(&self, plays: &Plays<'_>, unanswered: Option<(usize, Cause)>) -> Option<(usize, Cause)> {
        for (place, state) in plays.states.iter().map(|&state| state as usize).enumerate() {
            match &unanswered {
                Some((there, cause)) if *there == state => return Some((place, cause.clone())),
                _ if plays.is_unsafe(state) => return Some((place, Cause::Unsafe)),
                _ => {}
            }
        }
        let mut traps = Traps::new(plays);
        let place: usize = traps.next()?[0] as usize;
        let cycle = plays.route(place..place + 1, place, |step| traps.usable[step]);
        Some((
            place,
            Cause::Trapped(cycle.into_iter().map(|(place, step)| self.step(plays, place, Some(step))).collect()),
        ))
    }

    fn step(&self, plays: &Plays<'_>, place: usize, step: Option<usize>) -> Step {
        let state = plays.states[place] as usize;
        let action = step.and_then(|step| self.action_of(plays.moves.items()[step] as usize));
        let name = action.map(|action| self.actions.names()[action].clone());
        Step::new(&self.variables, &self.values(state), Some(state), name)
    }
}

/// For each state variable of a tree, its position among `variables`.
pub(crate) fn positions_in(variables: &[Variable], tree: &Schema) -> Result<Vec<usize>, GameError> {
    let positions: FxHashMap<&str, usize> = variables.iter().map(Variable::name).zip(0..).collect();
    let plain = |variable: &Variable| matches!(variable.kind(), VariableKind::Integer | VariableKind::Boolean);
    let position = |wanted: &Variable| {
        let suits = |&at: &usize| variables[at] == *wanted || (plain(&variables[at]) && plain(wanted));
        let found = positions.get(wanted.name()).copied().filter(suits);
        found.ok_or_else(|| GameError::UnknownVariable(wanted.name().into()))
    };
    tree.state_variables().iter().map(position).collect()
}
