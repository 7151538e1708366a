//! Solving a policy's equations by Gauss–Seidel sweeps, and proving the result afterwards.
//!
//! Beside the values `x`, the sweeps work out a margin `t`: the expected sum, along a play, of a small
//! allowance for each node. If no row's residual in `x` exceeds `λ` times what `t` falls by in that row,
//! then `x + λt` can only fall and `x - λt` can only rise, so the values lie between them.

use super::meter::Meter;
use super::system::System;
use crate::game::{Bounds, GameError};
use crate::work;

/// A node's allowance, relative to the terms of its row.
const ALLOWANCE: f64 = 2e-14;
/// The least allowance. Values far below it count as 0, since subnormal numbers are slow.
const FLOOR: f64 = 1e-280;
/// The relative width at which the sweeps end, even if the residuals could be smaller.
const NARROW: f64 = 1e-10;

pub(super) struct Iteration<'a> {
    system: &'a System,
    policy: &'a [usize],
    /// For each node, its position in a sweep. The fields below are in that order.
    positions: Vec<u32>,
    ends: Vec<u32>,
    targets: Vec<u32>,
    chances: Vec<f64>,
    /// The gain and the allowance.
    constants: Vec<[f64; 2]>,
    /// The value and the margin.
    state: Vec<[f64; 2]>,
    sweeps: usize,
    next_check: usize,
}

impl<'a> Iteration<'a> {
    pub fn new(system: &'a System, policy: &'a [usize], guess: Option<&[f64]>) -> Self {
        let order = downstream_first(system, policy);
        let mut positions: Vec<u32> = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&node, position)| positions[node] = position);
        let (mut ends, mut targets, mut chances, mut constants) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for row in order.iter().map(|&node| &system.rows[policy[node]]) {
            let total = system.weight(row);
            targets.extend(system.links_of(row).map(|(to, _)| positions[to]));
            chances.extend(system.links_of(row).map(|(_, weight)| weight / total));
            ends.push(targets.len() as u32);
            constants.push([row.gain.estimate() / total, FLOOR]);
        }
        let start = |&node: &usize| [guess.map(|guess| guess[node]).filter(|x| x.is_finite()).unwrap_or(0.0), 0.0];
        let state = order.iter().map(start).collect();
        Self { system, policy, positions, ends, targets, chances, constants, state, sweeps: 0, next_check: 2 }
    }

    /// Works until the meter shows `until`, and returns the values if it has them by then.
    pub fn advance(&mut self, until: u64, meter: &mut Meter<'_>) -> Result<Option<Vec<Bounds>>, GameError> {
        let parts = self.ends.len() + self.targets.len();
        while meter.spent() < until {
            self.sweep();
            self.sweeps += 1;
            meter.charge(work::sweep_equations(parts))?;
            if self.sweeps == self.next_check {
                self.next_check += 10 + self.sweeps / 6;
                meter.charge(work::handle_equations(parts))?;
                let factor = self.factor();
                let is_narrow = |&[x, t]: &[f64; 2]| factor * t <= NARROW * x.abs() + FLOOR / NARROW;
                if factor <= 1.01 || self.state.iter().all(is_narrow) {
                    return Ok(Some(self.bounds_by(factor)));
                }
                self.set_allowances();
            }
        }
        Ok(None)
    }

    /// What is proved so far.
    pub fn bounds(&self) -> Vec<Bounds> {
        self.bounds_by(self.factor())
    }

    fn bounds_by(&self, factor: f64) -> Vec<Bounds> {
        let of_node = |&position: &u32| match self.state[position as usize] {
            [x, t] if factor.is_finite() && t > 0.0 => Bounds::around(x, (factor * t).next_up()),
            _ => Bounds::ALL,
        };
        self.positions.iter().map(of_node).collect()
    }

    fn sweep(&mut self) {
        let mut start = 0;
        for (position, (&end, &constants)) in self.ends.iter().zip(&self.constants).enumerate() {
            let links = start..end as usize;
            let [mut x, mut t] = constants;
            for (&to, &chance) in self.targets[links.clone()].iter().zip(&self.chances[links]) {
                let [next_x, next_t] = self.state[to as usize];
                (x, t) = (x + chance * next_x, t + chance * next_t);
            }
            self.state[position] = [if x.abs() < FLOOR * 1e-9 { 0.0 } else { x }, t];
            start = end as usize;
        }
    }

    fn set_allowances(&mut self) {
        for (&row, &position) in self.policy.iter().zip(&self.positions) {
            let row = &self.system.rows[row];
            let term = |(to, weight): (usize, f64)| weight * self.state[self.positions[to] as usize][0].abs();
            let terms = row.gain.magnitude() + self.system.links_of(row).map(term).sum::<f64>();
            let allowance = row.gain.radius() + (ALLOWANCE + 4.0 * row.fuzz) * terms;
            self.constants[position as usize][1] = allowance / self.system.weight(row) + FLOOR;
        }
    }

    /// The least `λ` that is proved, which may be infinite.
    fn factor(&self) -> f64 {
        let mut factor: f64 = 0.0;
        for row in self.policy.iter().map(|&row| &self.system.rows[row]) {
            let lane = |lane: usize| move |node: usize| self.state[self.positions[node] as usize][lane];
            let fall = -self.system.excess(row, Bounds::exactly(0.0), lane(1)).high;
            if fall <= 0.0 {
                return f64::INFINITY;
            }
            factor = factor.max(self.system.excess(row, row.gain, lane(0)).magnitude() / fall);
        }
        factor.next_up()
    }
}

/// The nodes, each after its likeliest successor where a cycle does not prevent it.
fn downstream_first(system: &System, policy: &[usize]) -> Vec<usize> {
    let mut order: Vec<usize> = Vec::with_capacity(policy.len());
    let mut placed = vec![false; policy.len()];
    for first in 0..policy.len() {
        let start = order.len();
        let mut next = Some(first);
        while let Some(node) = next.filter(|&node| !placed[node]) {
            placed[node] = true;
            order.push(node);
            let links = system.links_of(&system.rows[policy[node]]);
            next = links.max_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0))).map(|(to, _)| to);
        }
        order[start..].reverse();
    }
    order
}
