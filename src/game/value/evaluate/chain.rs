//! The values of one policy, by whichever of two methods gets there first.

use super::eliminate::Elimination;
use super::iterate::Iteration;
use super::meter::Meter;
use super::system::System;
use crate::game::{Bounds, GameError};
use crate::work;

/// Up to so many nodes, elimination is cheap however they are linked.
const FEW_NODES: usize = 48;

/// Bounds on the values that a proper `policy` gives. A `guess` at them may save time.
///
/// Elimination does not mind how slowly the system is left, but may fill in too many links. Iteration
/// is the reverse. So they take turns, which grow longer.
pub(super) fn solve(
    system: &System,
    policy: &[usize],
    guess: Option<&[f64]>,
    meter: &mut Meter<'_>,
) -> Result<Vec<Bounds>, GameError> {
    let rows = policy.iter().map(|&row| &system.rows[row]);
    if !rows.clone().all(|row| row.gain.is_finite() && row.exit.is_finite()) {
        return Ok(vec![Bounds::ALL; policy.len()]);
    }
    let parts: usize = rows.map(|row| 1 + row.links.len()).sum();
    let mut turn = 2 * work::arrange_equations(parts) as u64;
    let mut iterates = policy.len() > FEW_NODES && parts > 3 * policy.len();
    let (mut iteration, mut elimination): (Option<Iteration<'_>>, Option<Elimination>) = (None, None);
    let mut may_eliminate = true;
    while meter.left() > 0 {
        let until = meter.spent() + if policy.len() > FEW_NODES { turn.min(meter.left()) } else { meter.left() };
        if iterates || !may_eliminate {
            if iteration.is_none() {
                meter.charge(work::arrange_equations(parts))?;
            }
            let iteration = iteration.get_or_insert_with(|| Iteration::new(system, policy, guess));
            if let Some(values) = iteration.advance(until, meter)? {
                return Ok(values);
            }
        } else {
            if elimination.is_none() {
                meter.charge(work::arrange_equations(parts))?;
            }
            let under_way = elimination.get_or_insert_with(|| Elimination::new(system, policy));
            if let Some(values) = under_way.advance(until, meter)? {
                return Ok(values);
            }
            if under_way.is_too_large() {
                (elimination, may_eliminate) = (None, false);
            }
        }
        iterates = !iterates;
        turn += turn / 2;
    }
    Ok(iteration.map_or_else(|| vec![Bounds::ALL; policy.len()], |iteration| iteration.bounds()))
}
