//! Optimal values with proved bounds.
//!
//! The graph decides the values 0, 1 and infinity. The other states are solved one strongly connected
//! component at a time, successors first. Iteration only guesses their values and moves. Each bound is then
//! proved for one player's moves against all of the other's, so the controller's bound is one on its strategy too.

mod agenda;
mod budget;
mod ceiling;
mod components;
mod cyclic;
mod decide;
mod eliminate;
mod form;
mod number;
mod policies;
mod single;
mod subgame;
mod system;

use budget::Budget;
use form::{Form, Known, PROMISE, relative_width};
use single::Single;
use subgame::Subgame;

use super::{Payoff, Problem};
use crate::game::GameError;
use crate::game::lists::Lists;
use crate::run::Control;
use crate::work;

/// Each state's value in the objective's own sign, and the controller's optimal moves.
pub(super) fn solve(problem: &Problem<'_>, control: &Control) -> Result<Known, GameError> {
    let (game, form) = (problem.game, Form::new(problem));
    let stopped = || control.interruption().map_or(Ok(()), |reason| Err(GameError::Stopped(reason)));
    let (mut known, open) = decide::decide(problem, &form, control);
    stopped()?;
    let components = components_of(&form, &open);
    let mut budget = Budget::new(control, work::for_values(game.successors.items().len()));
    let (mut single, mut places) = (Single::default(), Vec::new());
    for number in 0..components.len() {
        let states = &components[number];
        if number % 1024 == 0 || states.len() > 1 {
            stopped()?;
            control.report(0.1 + 0.9 * components.span(0..number).len() as f64 / open.len() as f64, None);
        }
        if states.len() > 1 || single.solve(&form, states[0] as usize, &mut known).is_none() {
            let subgame = Subgame::new(&form, &known, states, &mut places);
            cyclic::solve(&form, &subgame, &mut known, &mut budget);
        }
        let mut bounds = states.iter().map(|&state| known.bounds[state as usize]);
        if let Some(wide) = bounds.find(|&bounds| relative_width(bounds, form.promised_floor) > PROMISE) {
            stopped()?;
            let super::Bounds { low, high } = wide.times(form.sign);
            return Err(GameError::Imprecise(format!("between {low:e} and {high:e}")));
        }
    }
    if let Payoff::Probability { .. } = problem.payoff {
        for state in open.iter().map(|&state| state as usize) {
            known.estimates[state] = known.estimates[state].clamp(0f64.next_up(), 1f64.next_down());
        }
    }
    known.estimates.truncate(game.states());
    known.bounds.truncate(game.states());
    known.estimates.iter_mut().for_each(|estimate| *estimate = form.sign * *estimate + 0.0);
    known.bounds.iter_mut().for_each(|bounds| *bounds = bounds.times(form.sign));
    Ok(known)
}

/// The components of the `open` states, successors first. Each keeps their order.
fn components_of(form: &Form<'_>, open: &[u32]) -> Lists {
    let game = form.game;
    let mut is_open = vec![false; game.states()];
    open.iter().for_each(|&state| is_open[state as usize] = true);
    let neighbours = |state: usize| {
        let successors = &game.successors.items()[game.successors.span(game.move_range(state))];
        successors.iter().copied().filter(|&next| is_open[next as usize])
    };
    let (numbers, count) = components::components(game.states(), open.iter().copied(), neighbours);
    Lists::grouped(count, open.iter().map(|&state| (numbers[state as usize], state)))
}
