//! Between trees and Storm's schedulers, which name a move by its number in its state.

use stratree::game::{Game, GameError};
use stratree::read::model::LabelledGame;
use stratree::tree::Fallback;
use stratree::{Strategy, Tree, Variable};

use crate::failure::{Failure, Outcome};

/// Visits each state that plays reach, where `step` adds the successors of a state.
fn follow(game: &Game, mut step: impl FnMut(usize, &mut Vec<usize>) -> Outcome<()>) -> Outcome<Vec<bool>> {
    let mut seen = vec![false; game.states()];
    let mut pending = game.initial_states().to_vec();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut seen[state], true) {
            step(state, &mut pending)?;
        }
    }
    Ok(seen)
}

/// For each memory state, `scheduler` has the ascending pairs of a state and the number of a move that it allows.
pub fn strategy(game: &Game, mut scheduler: Vec<Vec<(usize, usize)>>, reachable: bool) -> Outcome<Strategy> {
    let mut variables = game.variables().to_vec();
    match &mut scheduler[..] {
        [pairs] if reachable => {
            let reached = follow(game, |state, pending| {
                for (number, (_, successors)) in game.moves(state).enumerate() {
                    if !game.is_choice(state) || pairs.binary_search(&(state, number)).is_ok() {
                        pending.extend(successors);
                    }
                }
                Ok(())
            })?;
            pairs.retain(|&(state, _)| reached[state]);
        }
        [_] => {}
        _ if reachable => return Err(Failure::error(r#"coverage="reachable" needs a scheduler without memory"#)),
        _ => {
            let mut name = String::from("memory");
            while variables.iter().any(|variable| variable.name() == name) {
                name.push('_');
            }
            variables.push(Variable::integer(name));
        }
    }
    let width = variables.len();
    let plays = scheduler.iter().zip(0..).flat_map(|(pairs, memory)| {
        pairs.iter().filter(|&&(state, _)| game.is_choice(state)).map(move |&(state, number)| {
            let values: Vec<i64> = game.values(state).into_iter().chain([memory]).take(width).collect();
            (values, game.moves(state).nth(number).and_then(|(action, _)| action))
        })
    });
    Strategy::new(variables, game.actions().clone(), plays).map_err(|error| match error {
        stratree::Error::NoRows => Failure::error("the scheduler never has a choice, so there is nothing to learn"),
        _ => error.into(),
    })
}

/// The tree's first enabled move in each state. A state without one gets move 0, provided that no play comes to it
/// before the states of the formula `until`.
pub fn moves(model: &LabelledGame, tree: &Tree, until: Option<&str>) -> Outcome<Vec<usize>> {
    let game = model.game();
    let ends = until.map_or_else(|| Ok(vec![false; game.states()]), |formula| model.states_where(formula))?;
    let source = |wanted: &Variable| {
        let found = game.variables().iter().position(|variable| variable.name() == wanted.name());
        found.ok_or_else(|| GameError::UnknownVariable(wanted.name().into()))
    };
    let variables = tree.schema().state_variables();
    let sources: Vec<usize> = variables.iter().map(source).collect::<Result<_, _>>()?;
    let (ours, theirs) = (tree.schema().action_names(), game.actions().names());
    let chosen = |state: usize| {
        let values = game.values(state);
        let store =
            |(variable, &at): (&Variable, &usize)| variable.parse(&game.variables()[at].format(values[at])).ok();
        let values: Vec<i64> = variables.iter().zip(&sources).map(store).collect::<Option<_>>()?;
        let enabled = |answer: usize| {
            game.moves(state).position(|(action, _)| action.is_some_and(|at| theirs[at] == ours[answer]))
        };
        tree.allowed(&values).find_map(enabled)
    };
    let moves: Vec<Option<usize>> =
        (0..game.states()).map(|state| if game.is_choice(state) { chosen(state) } else { Some(0) }).collect();
    follow(game, |state, pending| match moves[state] {
        _ if ends[state] => Ok(()),
        Some(number) => {
            pending.extend(game.moves(state).nth(number).into_iter().flat_map(|(_, successors)| successors));
            Ok(())
        }
        None => Err(unanswered(game, tree, state)),
    })?;
    Ok(moves.into_iter().map(Option::unwrap_or_default).collect())
}

fn unanswered(game: &Game, tree: &Tree, state: usize) -> Failure {
    let shown = |(variable, value): (&Variable, i64)| format!("{}={}", variable.name(), variable.format(value));
    let values = game.variables().iter().zip(game.values(state)).map(shown).collect::<Vec<_>>().join(", ");
    let place = format!("state {state} ({values}), which its plays reach");
    match tree.fallback() {
        Fallback::Random => Failure::error(format_args!(
            "the tree draws a move in {place}, but stormpy cannot make a randomised scheduler; pass chain= to solve"
        )),
        _ => Failure::refuted(format_args!(
            "the tree names no enabled action in {place}; if plays end before that, pass their last states as until="
        )),
    }
}
