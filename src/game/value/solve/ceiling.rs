//! Proofs of bounds.
//!
//! A *ceiling* gives each state a value that none of its moves exceeds, in exact arithmetic. Then no way of
//! playing those moves that leaves the subgame with probability 1 earns more. Lower bounds are ceilings of the
//! negated system. [`raise`] alone decides what is a ceiling.

use super::agenda::Agenda;
use super::budget::{Budget, Halt};
use super::number::Number;
use super::system::{Guess, System};
use crate::work;

/// A ceiling near the values of `guess`, whose policy leaves the subgame by moves of the system.
///
/// Raising values step by step takes about as many sweeps as plays take steps. So it takes turns with policy
/// iteration, which makes room for rounding by a bonus on each step. If that room is more than `is_close`
/// accepts, or is itself lost in rounding, raising goes on until a turn has cost `patience`, or a few times that.
pub(super) fn ceiling<N: Number>(
    system: &System<'_, N>,
    mut guess: Guess<N>,
    is_close: impl Fn(&[N]) -> bool,
    patience: u64,
    budget: &mut Budget<'_>,
) -> Option<Vec<N>> {
    let mut raised = guess.values.clone();
    let mut gains: Option<Vec<N>> = None;
    let mut by_policies: Result<Vec<N>, Halt> = Err(Halt::Spent);
    let mut has_policy = false;
    // Long numbers are for long plays, where raising seldom wins.
    let (head_start, handicap) = if N::COST > 1 { (2 * patience, 16) } else { (patience / 2, 1) };
    let mut allowance = (8 * system.sweep_work()).max(head_start);
    while budget.left() > 0 {
        match budget.within(allowance / handicap, |budget| raise(system, &mut raised, budget)) {
            Ok(()) => return Some(raised),
            Err(Halt::Stuck) => break,
            Err(Halt::Spent) => {}
        }
        if by_policies == Err(Halt::Spent) {
            let gains = gains.get_or_insert_with(|| with_bonus(system, &guess.values));
            let turn = work::for_policies(allowance, system.subgame.states(), system.subgame.branches(), N::COST);
            by_policies = budget.within(turn, |budget| {
                System { gains, ..system.clone() }.iterate_policies(&mut guess, budget)?;
                has_policy = true;
                let mut values = guess.values.clone();
                raise(system, &mut values, budget).map(|()| values)
            });
        }
        match &by_policies {
            Ok(values) if is_close(values) || allowance > patience => break,
            Err(Halt::Spent) if has_policy && allowance / 4 > patience => break,
            Err(Halt::Stuck) if allowance / 64 > patience => break,
            _ => allowance *= 2,
        }
    }
    by_policies.ok()
}

/// The gains with room for rounding. A circle that earns nothing gets none, or it would earn without end.
fn with_bonus<N: Number>(system: &System<'_, N>, values: &[N]) -> Vec<N> {
    let is_free = |at: usize| system.only.is_none_or(|only| only[at]) && system.gains[at] == N::of(0.0);
    let circling = system.subgame.circling((0..system.gains.len()).map(is_free).collect());
    let bonus = |at: usize| if circling[at] { N::of(0.0) } else { system.noise(at, values).times(&N::slack()) };
    system.gains.iter().enumerate().map(|(at, gain)| gain.plus(&bonus(at))).collect()
}

/// Raises values until they are a ceiling.
fn raise<N: Number>(system: &System<'_, N>, values: &mut [N], budget: &mut Budget<'_>) -> Result<(), Halt> {
    let subgame = system.subgame;
    let mut agenda = Agenda::new(subgame);
    while let Some(window) = agenda.window() {
        let (stale, mut visits, mut transitions) = (&mut agenda.stale, 0, 0);
        for state in window.clone() {
            if !std::mem::take(&mut stale[state]) {
                continue;
            }
            visits += 1;
            // A move that passes still does so when its own state's value rises.
            for at in system.moves(state) {
                transitions += 2 * system.outcomes(at).len();
                if let Some(value) = needed(system, at, &values[state], values)? {
                    values[state] = value;
                    subgame.parents[state].iter().for_each(|&parent| stale[parent as usize] = true);
                }
            }
        }
        budget.spend(work::sweep(window.len(), visits, transitions, N::COST))?;
    }
    Ok(())
}

/// A greater value for a state, unless its `own` is proved to be at least that of a move.
///
/// The sum is over differences, so its error is small where values are close, and their common factor does not
/// affect its sign. With `k` successors a term has `k + 5` roundings, and adding up makes `k` more.
#[inline]
fn needed<N: Number>(system: &System<'_, N>, of_move: usize, own: &N, values: &[N]) -> Result<Option<N>, Halt> {
    let (zero, gain) = (N::of(0.0), &system.gains[of_move]);
    let (mut excess, mut size, mut top) = (gain.clone(), gain.magnitude().plus(&system.floor), own);
    for (next, weight) in system.outcomes(of_move) {
        let term = weight.times(&values[next].minus(own));
        (excess, size) = (excess.plus(&term), size.plus(&term.magnitude()));
        top = if values[next] > *top { &values[next] } else { top };
    }
    // The floor in `size` covers underflow. This catches overflow, and what is not a number.
    if !size.is_in_range() {
        return Err(Halt::Stuck);
    }
    let roundings = N::of(8.0 + system.outcomes(of_move).len() as f64);
    let excess = excess.plus(&size.times(&roundings.times(&N::unit())));
    if excess <= zero || *gain <= zero && top == own {
        return Ok(None);
    }
    // The margin covers the rounding of this sum, and spares many small steps. Without a gain the greatest
    // successor is always enough, which keeps a circle from raising itself.
    let margin = system.noise(of_move, values).times(&N::slack()).plus(&size.times(&roundings.times(&N::unit())));
    let value = own.plus(&excess).plus(&margin);
    Ok(Some(if *gain <= zero && *top < value { top.clone() } else { value }))
}
