//! The values of a system in which the adversary has choices.
//!
//! Policy iteration proposes a policy, whose values are lower bounds. Upper bounds are any numbers that
//! no row's equation would raise. They are sought as the policy's values plus a correction, and checked.

use super::chain;
use super::meter::Meter;
use super::system::{Row, System};
use crate::game::lists::Lists;
use crate::game::{Bounds, GameError};
use crate::work;

/// A relative difference that may be mere rounding.
const NOISE: f64 = 1e-14;
/// Values this near, relatively, are taken for equal where a proof needs that.
const LEVEL: f64 = 1e-11;
/// The relative gap between the bounds at which no better proof is sought.
const NARROW: f64 = 1e-9;
/// Below this, all numbers are as good as 0.
const FLOOR: f64 = 1e-270;
/// The most sweeps between two solutions of a policy.
const SWEEPS: usize = 12;
/// The most policies that are tried one by one.
const FEW_POLICIES: usize = 4096;

/// Bounds on the values, which are known to lie in `range`, and the best policy found.
/// Nodes that have the same of the `leaders` are known to have the same value.
pub(super) fn solve(
    system: &System,
    range: Bounds,
    leaders: &[usize],
    meter: &mut Meter<'_>,
) -> Result<(Vec<Bounds>, Vec<usize>), GameError> {
    let (attained, mut policy) = improve(system, if range.low.is_finite() { range.low } else { 0.0 }, meter)?;
    let attained: Vec<Bounds> = attained.into_iter().map(|value| value.within(range)).collect();
    let is_no_better = |(at, row): (usize, &Row)| {
        let favouring = |node: usize| if node == row.node { attained[node].low } else { attained[node].high };
        policy[row.node] == at || system.excess(row, row.gain, favouring).high <= 0.0
    };
    meter.charge(work::handle_equations(system.parts()))?;
    if system.rows.iter().enumerate().all(is_no_better) {
        return Ok((attained, policy));
    }

    let mut values: Vec<Bounds> = attained.iter().map(|value| Bounds { low: value.low, high: range.high }).collect();
    let is_narrow = |values: &[Bounds]| {
        let near = |(value, attained): (&Bounds, &Bounds)| {
            value.high - attained.high <= NARROW * attained.magnitude() + attained.radius() + FLOOR
        };
        values.iter().zip(&attained).all(near)
    };
    for (levelled, slack) in [(false, 1.0), (true, 1.0), (true, 1e3)] {
        if is_narrow(&values) || meter.left() == 0 || !attained.iter().all(|value| value.is_finite()) {
            break;
        }
        let groups = groups(system, leaders, levelled.then_some(&attained));
        for (value, high) in values.iter_mut().zip(ceilings(system, &attained, &groups, slack, meter)?) {
            value.high = value.high.min(high);
        }
    }
    if !is_narrow(&values) {
        try_all(system, &mut values, &mut policy, meter)?;
    }
    Ok((values, policy))
}

/// Some proper policy.
pub(super) fn any_policy(system: &System) -> Vec<usize> {
    Exits::new(system).any_policy()
}

/// Finds out how a system can be left.
struct Exits<'a> {
    system: &'a System,
    /// For each node, the rows that link to it.
    arrivals: Lists,
}

impl<'a> Exits<'a> {
    fn new(system: &'a System) -> Self {
        let links =
            system.rows.iter().zip(0..).flat_map(|(row, at)| system.links_of(row).map(move |(to, _)| (to as u32, at)));
        Self { system, arrivals: Lists::grouped(system.nodes(), links) }
    }

    /// For each node, the first row of a shortest way out, by the rows of `policy` or else by any.
    fn ways(&self, policy: Option<&[usize]>) -> Vec<Option<usize>> {
        let rows = &self.system.rows;
        let mut ways = vec![None; self.system.nodes()];
        let mut queue: std::collections::VecDeque<usize> = (0..rows.len()).filter(|&at| rows[at].exit > 0.0).collect();
        while let Some(at) = queue.pop_front() {
            let node = rows[at].node;
            if ways[node].is_none() && policy.is_none_or(|policy| policy[node] == at) {
                ways[node] = Some(at);
                queue.extend(self.arrivals[node].iter().map(|&row| row as usize));
            }
        }
        ways
    }

    fn any_policy(&self) -> Vec<usize> {
        self.ways(None).into_iter().map(|way| way.expect("a system has a proper policy")).collect()
    }
}

/// Policy iteration, from the guess `start` for each value. Returns a proper policy after its values.
fn improve(system: &System, start: f64, meter: &mut Meter<'_>) -> Result<(Vec<Bounds>, Vec<usize>), GameError> {
    let exits = Exits::new(system);
    let mut policy = exits.any_policy();
    let mut x = vec![start; system.nodes()];
    let mut values: Vec<Bounds> = Vec::new();
    loop {
        let mut next = policy.clone();
        for _ in 0..SWEEPS {
            meter.charge(work::sweep_equations(2 * system.parts()))?;
            if !switch(system, &mut x, &mut next) {
                break;
            }
        }
        // Nodes that would no longer get out keep their rows, which leaves the policy proper.
        meter.charge(work::handle_equations(2 * system.parts()))?;
        let next: Vec<usize> =
            exits.ways(Some(&next)).iter().zip(&policy).map(|(new, &old)| new.unwrap_or(old)).collect();
        if !values.is_empty() && next == policy {
            return Ok((values, policy));
        }
        let reached = chain::solve(system, &next, Some(&x), meter)?;
        if !values.is_empty() && meter.left() == 0 {
            return Ok((values, policy));
        }
        let rises = values.is_empty() || reached.iter().zip(&values).any(|(new, old)| new.low > old.high);
        if !rises || meter.left() == 0 {
            return Ok((reached, next));
        }
        x = reached.iter().map(|value| value.estimate()).collect();
        (values, policy) = (reached, next);
    }
}

/// One sweep that takes the best row of each node, and its value. Returns whether the policy changed.
fn switch(system: &System, x: &mut [f64], policy: &mut [usize]) -> bool {
    let mut changed = false;
    for node in 0..system.nodes() {
        let worth = |at: usize| {
            let row = &system.rows[at];
            let gain = row.gain.estimate();
            let add = |(sum, terms, total): (f64, f64, f64), (to, weight): (usize, f64)| {
                (sum + weight * x[to], terms + weight * x[to].abs(), total + weight)
            };
            let (sum, terms, total) = system.links_of(row).fold((gain, gain.abs(), row.exit), add);
            (sum / total, NOISE * terms / total)
        };
        let held = policy[node];
        let (mut best, noise) = worth(held);
        for at in system.rows_of(node).filter(|&at| at != held) {
            let (value, _) = worth(at);
            if value > best + noise {
                (best, policy[node], changed) = (value, at, true);
            }
        }
        x[node] = best;
    }
    changed
}

/// Numbers the groups of nodes that share one upper bound. Any grouping is sound. One is needed where the
/// adversary can linger among equal values, since each step there would add to the correction.
/// With `values`, all nodes of a row are grouped if it stays among nearly equal ones for free.
fn groups(system: &System, leaders: &[usize], values: Option<&Vec<Bounds>>) -> Vec<usize> {
    fn root(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let mut parents = leaders.to_vec();
    if let Some(values) = values {
        for row in system.rows.iter().filter(|row| row.exit == 0.0 && row.gain.magnitude() == 0.0) {
            let own = values[row.node].estimate();
            if system.links_of(row).all(|(to, _)| (values[to].estimate() - own).abs() <= LEVEL * own.abs()) {
                for (to, _) in system.links_of(row) {
                    let (a, b) = (root(&mut parents, row.node), root(&mut parents, to));
                    parents[a.max(b)] = a.min(b);
                }
            }
        }
    }
    let count = |next: &mut usize, (node, &parent): (usize, &usize)| {
        Some(std::mem::replace(next, *next + usize::from(node == parent)))
    };
    let numbers: Vec<usize> = parents.iter().enumerate().scan(0, count).collect();
    (0..parents.len()).map(|node| numbers[root(&mut parents, node)]).collect()
}

/// Upper bounds on the values, or none if the check fails.
///
/// The correction to `attained` is the value of another system, with one node for each group, whose gains
/// are the excesses of the rows. It is solved with some `slack` on them, so that it passes without.
fn ceilings(
    system: &System,
    attained: &[Bounds],
    groups: &[usize],
    slack: f64,
    meter: &mut Meter<'_>,
) -> Result<Vec<f64>, GameError> {
    meter.charge(work::handle_equations(4 * system.parts()))?;
    let members = groups.iter().zip(0..).map(|(&group, node)| (group as u32, node));
    let members = Lists::grouped(groups.iter().max().map_or(0, |last| last + 1), members);
    let of_group = |group: usize| members[group].iter().map(|&node| node as usize);
    let top = |group: usize| of_group(group).map(|node| attained[node].estimate()).fold(f64::NEG_INFINITY, f64::max);
    let base: Vec<f64> = (0..members.len()).map(top).collect();

    let (mut rest, mut excesses) = (System::default(), Vec::new());
    for group in 0..members.len() {
        for row in of_group(group).flat_map(|node| &system.rows[system.rows_of(node)]) {
            let excess = system.excess(row, row.gain, |node| base[groups[node]]).high;
            let start = rest.links.len();
            let links = system.links_of(row).map(|(to, weight)| (groups[to] as u32, weight));
            rest.links.extend(links.filter(|&(to, _)| to as usize != group));
            let mut row_left = Row { node: group, links: start..rest.links.len(), ..*row };
            let weight = rest.weight(&row_left);
            if weight == 0.0 && excess <= 0.0 {
                continue;
            } else if weight == 0.0 || !excess.is_finite() {
                return Ok(Vec::new());
            }
            let room = |node: usize| f64::EPSILON * attained[node].magnitude() + LEVEL * attained[node].radius();
            let onward: f64 =
                system.links_of(row).filter(|&(to, _)| groups[to] != group).map(|(to, w)| w * room(to)).sum();
            row_left.gain = Bounds::exactly(excess + slack * (onward + weight * (room(row.node) + FLOOR * 1e-6)));
            rest.rows.push(row_left);
            excesses.push(Bounds::exactly(excess));
        }
        rest.ends.push(rest.rows.len());
    }
    let correction: Vec<f64> = improve(&rest, 0.0, meter)?.0.iter().map(|value| value.estimate()).collect();
    let passes = |(row, &excess): (&Row, &Bounds)| rest.excess(row, excess, |group| correction[group]).high <= 0.0;
    if !correction.iter().all(|value| value.is_finite()) || !rest.rows.iter().zip(&excesses).all(passes) {
        return Ok(Vec::new());
    }
    Ok(groups.iter().map(|&group| (base[group] + correction[group]).next_up()).collect())
}

/// Narrows `values` by solving each proper policy, if there are few, and makes `best` the best of them.
/// It is for systems that are left so slowly that no row shows what a choice is worth.
fn try_all(
    system: &System,
    values: &mut [Bounds],
    best: &mut Vec<usize>,
    meter: &mut Meter<'_>,
) -> Result<(), GameError> {
    let nodes = 0..system.nodes();
    let count = nodes.clone().fold(1, |count: usize, node| count.saturating_mul(system.rows_of(node).len()));
    if count > FEW_POLICIES {
        return Ok(());
    }
    let exits = Exits::new(system);
    let mut greatest = vec![Bounds::exactly(f64::NEG_INFINITY); system.nodes()];
    let mut best_total: f64 = values.iter().map(|value| value.low).sum();
    for number in 0..count {
        let digit = |rest: &mut usize, node: usize| {
            let rows = system.rows_of(node);
            Some(rows.start + std::mem::replace(rest, *rest / rows.len()) % rows.len())
        };
        let policy: Vec<usize> = nodes.clone().scan(number, digit).collect();
        meter.charge(work::handle_equations(system.parts()))?;
        if meter.left() == 0 {
            return Ok(());
        }
        if exits.ways(Some(&policy)).iter().all(Option::is_some) {
            let reached = chain::solve(system, &policy, None, meter)?;
            greatest.iter_mut().zip(&reached).for_each(|(greatest, &value)| *greatest = greatest.max(value));
            let total: f64 = reached.iter().map(|value| value.low).sum();
            if total > best_total {
                (best_total, *best) = (total, policy);
            }
        }
    }
    values.iter_mut().zip(greatest).for_each(|(value, greatest)| *value = value.within(greatest));
    Ok(())
}
