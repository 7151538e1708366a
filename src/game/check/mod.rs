//! Playing a tree in a game. It shares no logic with the solver: it follows plays forwards and
//! looks for end components, where the solver computes attractors backwards.

mod loss;
mod plays;
mod pruning;
mod traps;

use rustc_hash::FxHashMap;

pub use loss::{Cause, Loss, Step};
pub(super) use plays::{DRAW, Goal, Plays};
pub(super) use pruning::Pruning;
pub(super) use traps::Traps;

use super::{Game, GameError, Objective};
use crate::data::{Schema, Variable, VariableKind};
use crate::tree::{Fallback, Leaf, Tree};

impl Game {
    /// Checks that playing `tree` from the initial states meets `objective` with probability 1.
    /// Returns the states in which the tree was asked, or [`GameError::Loses`] with a counterexample.
    ///
    /// The tree may be in either view, and variables and actions are matched by name. It is asked
    /// only where the controller has [a choice](Self::is_choice). If it allows several actions,
    /// each must have a move, and it must win whichever is played. With [`Fallback::Random`],
    /// chance draws a move in place of an action that has none, and where no action is allowed.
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
        let plays = self.follow(tree, objective.into(), starts)?;
        let mut traps = Traps::new(&plays);
        match traps.next() {
            None => Ok(plays.choices().collect()),
            Some(places) => Err(GameError::Loses(Box::new(traps.loss_at(places[0] as usize)))),
        }
    }

    /// The plays that `tree` allows. Fails at the nearest state that is not safe, or has no answer.
    pub(super) fn follow<'a, L: Leaf>(
        &'a self,
        tree: &Tree<L>,
        goal: Goal<'a>,
        starts: &[usize],
    ) -> Result<Plays<'a>, GameError> {
        let sources = positions_in(&self.variables, tree.schema())?;
        let names = tree.schema().action_names();
        let numbers: FxHashMap<&String, usize> = self.actions.names().iter().zip(0..).collect();
        let actions: Vec<Option<usize>> = names.iter().map(|name| numbers.get(name).copied()).collect();
        let draw = (tree.fallback() == Fallback::Random).then_some(DRAW);
        let mut values: Vec<i64> = vec![0; sources.len()];
        let mut unanswered: Option<(usize, Cause)> = None;
        let plays = Plays::new(self, goal, starts, |state, moves| {
            values.iter_mut().zip(&sources).for_each(|(value, &source)| *value = self.columns[source].get(state));
            for answer in tree.allowed(&values) {
                match actions[answer].and_then(|action| self.move_with(state, action)).or(draw) {
                    Some(DRAW) if moves.contains(&DRAW) => {}
                    Some(at) => moves.push(at),
                    None => drop(unanswered.get_or_insert_with(|| (state, Cause::NotEnabled(names[answer].clone())))),
                }
            }
            if moves.is_empty() {
                moves.extend(draw);
            }
            if moves.is_empty() {
                unanswered.get_or_insert((state, Cause::NoAction));
            }
        });
        let fault =
            plays.states.iter().map(|&state| state as usize).enumerate().find_map(|(place, state)| match &unanswered {
                Some((there, cause)) if *there == state => Some((place, cause.clone())),
                _ => plays.is_unsafe(state).then_some((place, Cause::Unsafe)),
            });
        match fault {
            Some((place, cause)) => Err(GameError::Loses(Box::new(plays.loss_at(place, cause)))),
            None => Ok(plays),
        }
    }
}

impl Plays<'_> {
    fn loss_at(&self, place: usize, cause: Cause) -> Loss {
        let route = if place < self.starts { Vec::new() } else { self.route(0..self.starts, place, |_| true) };
        let steps = route.into_iter().map(|(place, step)| (place, Some(step))).chain([(place, None)]);
        let path = steps.map(|(place, step)| self.shown(place, step)).collect();
        Loss { path, cause, for_value: matches!(self.goal, Goal::End(_)) }
    }

    fn shown(&self, place: usize, step: Option<usize>) -> Step {
        let (game, state) = (self.game, self.states[place] as usize);
        let name = step.and_then(|step| match self.moves.items()[step] as usize {
            DRAW => Some(Fallback::DRAW_CLASS.into()),
            at => game.action_of(at).map(|action| game.actions.names()[action].clone()),
        });
        Step::new(&game.variables, &game.values(state), Some(state), name)
    }
}

impl Traps<'_> {
    /// The way to a place in one of the traps that were found, and a cycle through it.
    pub(in crate::game) fn loss_at(&self, place: usize) -> Loss {
        let plays = self.left.plays;
        let cycle = plays.route(place..place + 1, place, |step| self.left.usable[step]);
        let cycle = cycle.into_iter().map(|(place, step)| plays.shown(place, Some(step)));
        plays.loss_at(place, Cause::Trapped(cycle.collect()))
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
