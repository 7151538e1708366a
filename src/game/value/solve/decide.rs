//! The values that the graph alone decides: 0, 1 and infinity.

use super::form::{Form, Known};
use super::subgame::Subgame;
use crate::game::Player;
use crate::game::solve::{Graph, Region};
use crate::game::value::{Bounds, Payoff, Problem};
use crate::run::Control;

/// Returns what is decided, and the states that stay open. Those come in the order of their distance from
/// where value arises, in which iteration is fastest. An interruption leaves nothing of use.
///
/// From an open state the reacher can make plays come to a decided one with probability 1.
pub(super) fn decide(problem: &Problem<'_>, form: &Form<'_>, control: &Control) -> (Known, Vec<u32>) {
    let (game, ends) = (form.game, &problem.ends[..]);
    let (graph, states) = (Graph::new(game), game.states());
    let controller_reaches = form.reacher == Player::Controller;
    let earning = || (states..graph.nodes()).filter(|node| form.reward(node - states) != 0.0).map(|node| node as u32);
    let mut known = Known {
        estimates: vec![0.0; states + 1],
        bounds: vec![Bounds { low: 0.0, high: 0.0 }; states + 1],
        progress: vec![false; graph.nodes() - states],
    };
    let mut open = vec![true; states];
    let mut settle = |value: f64, holds: &dyn Fn(usize) -> bool, allows: &dyn Fn(usize, usize) -> bool| {
        for state in (0..states).filter(|&state| holds(state)) {
            open[state] = false;
            known.set(state, value, Bounds { low: value, high: value });
            game.move_range(state).for_each(|at| known.progress[at] = allows(state, states + at));
        }
    };
    // The nodes that have the best value for the reacher, provided that it also arrives.
    let mut sure: Vec<bool> = Vec::new();
    match problem.payoff {
        Payoff::Probability { targets } => {
            let listed = |holds: &dyn Fn(usize) -> bool| (0..states as u32).filter(|&at| holds(at as usize)).collect();
            let mut avoiding = Region::of(&graph, opponent(form.reacher));
            avoiding.remove(listed(&|state| targets[state]), ends);
            settle(0.0, &|state| avoiding.alive[state], &|_, node| avoiding.alive[node]);
            let mut reaching = Region::of(&graph, form.reacher);
            reaching.remove(listed(&|state| avoiding.alive[state]), ends);
            reaching.keep_reaching(targets, ends, control);
            settle(1.0, &|state| reaching.alive[state], &|_, node| reaching.alive[node]);
            sure = reaching.alive;
        }
        Payoff::RewardUntil { .. } => {
            let mut reaching = Region::of(&graph, form.reacher).timed();
            reaching.keep_reaching(ends, ends, control);
            let spoils = |state: usize, node: usize| reaching.removed_at[node] <= reaching.removed_at[state];
            settle(f64::NEG_INFINITY, &|at| !reaching.alive[at], &|at, node| controller_reaches || spoils(at, node));
            reaching.remove(earning().collect(), ends);
            reaching.keep_reaching(ends, ends, control);
            settle(0.0, &|state| reaching.alive[state], &|_, node| reaching.alive[node]);
            sure = reaching.alive;
        }
        Payoff::Discounted { .. } if form.range.low == 0.0 || form.range.high == 0.0 => {
            let mut idle =
                Region::of(&graph, if form.range.high == 0.0 { form.reacher } else { opponent(form.reacher) });
            idle.remove(earning().collect(), ends);
            settle(0.0, &|state| idle.alive[state], &|_, node| idle.alive[node]);
        }
        Payoff::Discounted { .. } => {}
    }
    if controller_reaches && !sure.is_empty() && control.interruption().is_none() {
        keep_arriving(form, (0..states).filter(|&state| sure[state] && !ends[state]), &mut known);
    }
    let best = (0..known.progress.len()).map(|at| form.reward(at)).fold(f64::NEG_INFINITY, f64::max);
    let is_source = |&state: &usize| match problem.payoff {
        Payoff::Discounted { .. } => game.move_range(state).any(|at| form.reward(at) == best),
        _ => sure[state],
    };
    let order = backwards(&graph, (0..states).filter(is_source), open);
    (known, order)
}

fn opponent(player: Player) -> Player {
    if player == Player::Controller { Player::Adversary } else { Player::Controller }
}

/// Takes from the progress moves of some states those with which a play could stay among them for ever.
fn keep_arriving(form: &Form<'_>, states: impl Iterator<Item = usize>, known: &mut Known) {
    let states: Vec<u32> = states.map(|state| state as u32).collect();
    let subgame = Subgame::new(form, known, &states, &mut Vec::new());
    let mut allowed: Vec<bool> = subgame.moves.iter().map(|&at| known.progress[at as usize]).collect();
    let ranks = subgame.attract(&allowed, |_, _| true).0;
    subgame.keep_ending(&mut allowed, &ranks);
    subgame.set_progress(form, &allowed, known);
}

/// The `open` states, breadth first from `sources` against the moves, and then the rest of them.
fn backwards(graph: &Graph<'_>, sources: impl Iterator<Item = usize>, mut open: Vec<bool>) -> Vec<u32> {
    let mut queue: Vec<usize> = sources.collect();
    let mut order: Vec<u32> = queue.iter().filter(|&&at| std::mem::take(&mut open[at])).map(|&at| at as u32).collect();
    let mut done = 0;
    while let Some(&state) = queue.get(done) {
        done += 1;
        for before in graph.predecessors(state).flat_map(|node| graph.predecessors(node)) {
            if std::mem::take(&mut open[before]) {
                queue.push(before);
                order.push(before as u32);
            }
        }
    }
    order.extend((0..open.len() as u32).rev().filter(|&state| open[state as usize]));
    order
}
