//! The trees without a test. The walks may pass them by, and they are few enough to try one by one.

use rustc_hash::FxHashSet;

use super::process::Process;
use crate::game::value::Problem;

/// The classes that a lone leaf may answer: any if moves may be drawn, starting with the class that asks for
/// that, and otherwise the actions that are enabled wherever they lead.
pub(super) fn lone_answers(process: &Process<'_>) -> impl Iterator<Item = usize> {
    let draw = process.draw_class();
    let actions = 0..process.game().actions.names().len();
    draw.into_iter()
        .chain(actions.filter(move |&action| draw.is_some() || stays_enabled(&process.optimum.problem, action)))
}

/// Whether each choice has `action`, in the plays that always take it.
fn stays_enabled(problem: &Problem<'_>, action: usize) -> bool {
    let game = problem.game;
    let mut pending = game.initial.clone();
    let mut seen: FxHashSet<usize> = pending.iter().copied().collect();
    while let Some(state) = pending.pop() {
        let moves = match game.move_with(state, action) {
            _ if problem.ends[state] => continue,
            _ if !game.is_choice(state) => game.move_range(state),
            Some(at) => at..at + 1,
            None => return false,
        };
        let successors = game.successors.items()[game.successors.span(moves)].iter().map(|&next| next as usize);
        pending.extend(successors.filter(|&next| seen.insert(next)));
    }
    true
}
