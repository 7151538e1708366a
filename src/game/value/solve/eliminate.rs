//! The values of one policy, by eliminating states.
//!
//! The chance of leaving a state is the sum of its other probabilities, never 1 minus its loop. Without
//! subtraction nothing cancels, however long plays take (Grassmann, Taksar and Heyman).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::budget::{Budget, Halt};
use super::number::Number;
use super::system::{Guess, System};
use crate::work;

/// The most memory, in bytes, that new entries may take.
const MEMORY: usize = 300 << 20;
const ABSENT: u32 = u32::MAX;

/// A state's equation: its value times the sum of all weights is `gain` plus the weighted values of `entries`.
struct Row<N> {
    entries: Vec<(u32, N)>,
    /// The weight of the exits, whose values are part of `gain`.
    exit: N,
    gain: N,
}

/// Sets the values of `guess` to those of its policy. It is stuck if that circles for ever.
pub(super) fn evaluate<N: Number>(
    system: &System<'_, N>,
    guess: &mut Guess<N>,
    budget: &mut Budget<'_>,
) -> Result<(), Halt> {
    let states = system.subgame.states();
    budget.spend(work::start_elimination(states, N::COST))?;
    let mut rows: Vec<Row<N>> = guess.policy.iter().map(|&at| row(system, at as usize, &guess.values)).collect();
    // For each state, the rows that name it. Some of those may be eliminated, and are not counted.
    let mut users: Vec<Vec<u32>> = vec![Vec::new(); states];
    for (row, state) in rows.iter().zip(0..) {
        row.entries.iter().for_each(|&(next, _)| users[next as usize].push(state));
    }
    let mut counts: Vec<usize> = users.iter().map(Vec::len).collect();
    // The next to go is a state that adds the fewest entries (Markowitz). A key that has grown is renewed late.
    let fill =
        |state: usize, rows: &[Row<N>], counts: &[usize]| counts[state].saturating_mul(rows[state].entries.len());
    let mut keys: Vec<usize> = (0..states).map(|state| fill(state, &rows, &counts)).collect();
    let mut queue: BinaryHeap<_> = keys.iter().zip(0u32..).map(|(&key, state)| Reverse((key, state))).collect();
    let (mut order, mut gone, mut positions) = (Vec::new(), vec![false; states], vec![ABSENT; states]);
    let mut room = MEMORY / (32 + 2 * N::COST);
    while let Some(Reverse((key, pivot))) = queue.pop() {
        let at = pivot as usize;
        if gone[at] || key != keys[at] {
            continue;
        }
        keys[at] = fill(at, &rows, &counts);
        if keys[at] > key {
            queue.push(Reverse((keys[at], pivot)));
            continue;
        }
        let own = rows[at].take_scaled().ok_or(Halt::Stuck)?;
        let mut changed = std::mem::take(&mut users[at]);
        changed.retain(|&user| !gone[user as usize]);
        let mut touched = 0;
        for &user in &changed {
            let row = &mut rows[user as usize];
            let kept = row.entries.len() - 1;
            row.substitute(user, pivot, &own, &mut positions);
            for &(next, _) in &row.entries[kept..] {
                users[next as usize].push(user);
                counts[next as usize] += 1;
            }
            room = room.checked_sub(row.entries.len() - kept).ok_or(Halt::Stuck)?;
            touched += row.entries.len();
        }
        budget.spend(work::eliminate(changed.len(), own.entries.len(), touched, N::COST))?;
        own.entries.iter().for_each(|&(next, _)| counts[next as usize] -= 1);
        for &state in changed.iter().chain(own.entries.iter().map(|(next, _)| next)) {
            let key = fill(state as usize, &rows, &counts);
            if key < keys[state as usize] {
                keys[state as usize] = key;
                queue.push(Reverse((key, state)));
            }
        }
        (rows[at], gone[at]) = (own, true);
        order.push(at);
    }
    for &state in order.iter().rev() {
        let add = |sum: N, (next, weight): &(u32, N)| sum.plus(&weight.times(&guess.values[*next as usize]));
        guess.values[state] = rows[state].entries.iter().fold(rows[state].gain.clone(), add);
    }
    Ok(())
}

fn row<N: Number>(system: &System<'_, N>, of_move: usize, values: &[N]) -> Row<N> {
    let mut row = Row { entries: Vec::new(), exit: N::of(0.0), gain: system.gains[of_move].clone() };
    for (next, weight) in system.outcomes(of_move) {
        if next < system.subgame.states() {
            row.entries.push((next as u32, weight.clone()));
        } else {
            (row.exit, row.gain) = (row.exit.plus(weight), row.gain.plus(&weight.times(&values[next])));
        }
    }
    row
}

impl<N: Number> Row<N> {
    /// The same equation with weights that sum to 1, if there are any.
    fn take_scaled(&mut self) -> Option<Self> {
        let mut entries = std::mem::take(&mut self.entries);
        let total = Some(entries.iter().fold(self.exit.clone(), |sum, (_, w)| sum.plus(w))).filter(N::is_in_range)?;
        entries.iter_mut().for_each(|(_, weight)| *weight = weight.over(&total));
        Some(Self { entries, exit: self.exit.over(&total), gain: self.gain.over(&total) })
    }

    /// Replaces `pivot` by its scaled equation in this row of `state`. New entries come last.
    fn substitute(&mut self, state: u32, pivot: u32, equation: &Self, positions: &mut [u32]) {
        let found = self.entries.iter().position(|&(next, _)| next == pivot).expect("a user names the pivot");
        let share = self.entries.swap_remove(found).1;
        self.exit = self.exit.plus(&share.times(&equation.exit));
        self.gain = self.gain.plus(&share.times(&equation.gain));
        self.entries.iter().zip(0..).for_each(|(&(next, _), position)| positions[next as usize] = position);
        for (next, weight) in equation.entries.iter().filter(|&&(next, _)| next != state) {
            match self.entries.get_mut(positions[*next as usize] as usize) {
                Some((_, sum)) => *sum = sum.plus(&share.times(weight)),
                None => self.entries.push((*next, share.times(weight))),
            }
        }
        self.entries.iter().for_each(|&(next, _)| positions[next as usize] = ABSENT);
    }
}
