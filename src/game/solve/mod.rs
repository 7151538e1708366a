//! Almost-sure winning, by graph algorithms alone.

mod graph;
mod region;
mod subgames;

pub(super) use graph::Graph;
pub(super) use region::Region;
use subgames::Subgames;

use super::{Convention, GameError, MAX_PRIORITIES, Objective, Player};
use crate::run::Control;

/// What a solver finds out.
#[derive(Clone, Debug)]
pub(super) struct Winning {
    /// For each state, whether the controller wins from it.
    pub states: Vec<bool>,
    /// For each move, whether all of its successors win.
    pub safe: Vec<bool>,
    /// For each move of a winning state of the controller, whether it is safe and brings the
    /// objective closer. Any way of picking among such moves wins.
    pub progress: Vec<bool>,
}

/// Solves the game in which the controller may not play the `banned` moves.
pub(super) fn solve(
    graph: &Graph<'_>,
    objective: &Objective,
    banned: &[usize],
    control: &Control,
) -> Result<Winning, GameError> {
    let priorities: Vec<u32> = match objective {
        Objective::CoBuchi(stay) => stay.iter().map(|&inside| u32::from(!inside)).collect(),
        Objective::Parity(priorities, convention) => max_even(priorities, *convention)?,
        _ => Vec::new(),
    };
    let mut region = Region::new(graph);
    let immune: &[bool] = if let Objective::Reachability(targets) = objective { targets } else { &[] };
    region.remove(banned.iter().map(|at| (graph.states + at) as u32).collect(), immune);
    match objective {
        Objective::Safety(safe) => {
            region.remove((0..graph.states as u32).filter(|&state| !safe[state as usize]).collect(), immune);
        }
        Objective::Reachability(targets) | Objective::Buchi(targets) => region.keep_reaching(targets, immune, control),
        // This removes only what loses anyway, but far faster than the general algorithm does on
        // long chains. For co-Büchi in an MDP it removes all of that.
        Objective::CoBuchi(_) | Objective::Parity(..) => {
            region.keep_reaching(&Region::hopeful(graph, &priorities), immune, control)
        }
    }
    // The long loops break off when interrupted, and leave nothing of use.
    let stopped = || control.interruption().map_or(Ok(()), |reason| Err(GameError::Stopped(reason)));
    stopped()?;
    let mut subgames = Subgames::new(graph, control);
    let mut game = subgames.set_aside(graph.nodes(), |node| !region.alive[node]);
    drop(region);
    match objective {
        Objective::Safety(_) => subgames.allow_staying(game, 0),
        Objective::Reachability(targets) | Objective::Buchi(targets) => {
            let seeds = subgames.set_aside(game, |node| targets.get(node) == Some(&true));
            subgames.allow_staying(game, seeds);
            subgames.attract(Player::Controller, game, seeds);
        }
        Objective::CoBuchi(_) | Objective::Parity(..) => game = subgames.solve_parity(game, &priorities),
    }
    stopped()?;
    Ok(Winning {
        states: (0..graph.states).map(|state| subgames.contains(game, state)).collect(),
        safe: (graph.states..graph.nodes()).map(|node| subgames.contains(game, node)).collect(),
        progress: subgames.progress,
    })
}

/// The least priorities that say the same under the max-even convention.
fn max_even(priorities: &[u32], convention: Convention) -> Result<Vec<u32>, GameError> {
    let least_decides = matches!(convention, Convention::MinEven | Convention::MinOdd);
    let odd_wins = matches!(convention, Convention::MinOdd | Convention::MaxOdd);
    let strength = |&priority: &u32| if least_decides { !priority } else { priority };
    let mut distinct = priorities.to_vec();
    distinct.sort_unstable_by_key(strength);
    distinct.dedup();
    let mut level: u32 = 0;
    let next_level = |priority: &u32| {
        level += u32::from((priority % 2 == u32::from(odd_wins)) != level.is_multiple_of(2));
        level
    };
    let levels: Vec<u32> = distinct.iter().map(next_level).collect();
    if level as usize > MAX_PRIORITIES {
        return Err(GameError::TooManyPriorities);
    }
    let level_of = |priority: &u32| levels[distinct.partition_point(|other| strength(other) < strength(priority))];
    Ok(priorities.iter().map(level_of).collect())
}
