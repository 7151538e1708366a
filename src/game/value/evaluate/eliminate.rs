//! Solving a policy's equations by eliminating one node after another, without a subtraction.
//!
//! By the matrix-tree theorem, a value is a sum of gains times ratios of two polynomials in the weights,
//! whose terms are positive and take at most one factor from each row. So a relative error `d` in one
//! row changes each ratio by at most `(1 + d)²`, however slowly the system is left. Eliminating a node
//! is exact but for such an error in each row that links to it, and these errors are added up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::meter::Meter;
use super::system::{System, TINY};
use super::wide::Wide;
use crate::game::{Bounds, GameError};
use crate::work;

/// The most links that are added, at about 30 bytes each.
const MOST_FILL: usize = 12_000_000;

const NOWHERE: u32 = u32::MAX;

/// A row. Once its node is eliminated, its weights and its exit sum to 1.
struct Equation {
    links: Vec<(u32, Wide)>,
    exit: Wide,
    /// The middle of the gain, its radius, and the magnitude of the middle.
    gain: [Wide; 3],
}

pub(super) struct Elimination {
    equations: Vec<Equation>,
    /// For each node, those that link to it. Some may be eliminated already.
    sources: Vec<Vec<u32>>,
    /// For each node, how many of those are not, or `NOWHERE` once it is eliminated itself.
    degrees: Vec<u32>,
    /// Nodes by the links that their elimination may add. A cost that has since risen is put right on the way out.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    /// For each node, the least cost that it is queued with.
    queued: Vec<u32>,
    order: Vec<u32>,
    /// For each node, where the row at hand links to it, or `NOWHERE`.
    slots: Vec<u32>,
    /// For each link of the row at hand, the last row that had it too.
    met_in: Vec<u32>,
    fill: usize,
    /// The sum of the relative errors so far.
    error: f64,
}

impl Elimination {
    pub fn new(system: &System, policy: &[usize]) -> Self {
        let nodes = policy.len();
        let (mut slots, mut sources) = (vec![NOWHERE; nodes], vec![Vec::new(); nodes]);
        let mut error = 4.0 * f64::EPSILON;
        let equation = |&row: &usize| {
            let row = &system.rows[row];
            let mut links: Vec<(u32, Wide)> = Vec::with_capacity(row.links.len());
            for (to, weight) in system.links_of(row) {
                if let Some((_, earlier)) = links.get_mut(slots[to] as usize) {
                    *earlier = *earlier + Wide::new(weight);
                } else {
                    slots[to] = links.len() as u32;
                    links.push((to as u32, Wide::new(weight)));
                    sources[to].push(row.node as u32);
                }
            }
            links.iter().for_each(|&(to, _)| slots[to as usize] = NOWHERE);
            error += row.fuzz;
            let middle = row.gain.estimate();
            Equation {
                links,
                exit: Wide::new(row.exit),
                gain: [middle, row.gain.radius(), middle.abs()].map(Wide::new),
            }
        };
        let mut this = Self {
            equations: policy.iter().map(equation).collect(),
            degrees: sources.iter().map(|sources| sources.len() as u32).collect(),
            sources,
            queue: BinaryHeap::new(),
            queued: Vec::new(),
            order: Vec::with_capacity(nodes),
            slots,
            met_in: Vec::new(),
            fill: 0,
            error,
        };
        this.queued = (0..nodes).map(|node| this.cost(node)).collect();
        this.queue = this.queued.iter().copied().zip(0..).map(Reverse).collect();
        this
    }

    pub fn is_too_large(&self) -> bool {
        self.fill > MOST_FILL
    }

    /// Works until the meter shows `until`, and returns the values if it has them by then.
    pub fn advance(&mut self, until: u64, meter: &mut Meter<'_>) -> Result<Option<Vec<Bounds>>, GameError> {
        while self.order.len() < self.equations.len() {
            if meter.spent() >= until || self.is_too_large() {
                return Ok(None);
            }
            let Some(Reverse((cost, node))) = self.queue.pop() else { break };
            let node = node as usize;
            if self.degrees[node] == NOWHERE || cost != self.queued[node] {
                continue;
            }
            if self.cost(node) > cost {
                self.enqueue(node);
            } else {
                meter.charge(self.eliminate(node))?;
            }
        }
        Ok(Some(self.values()))
    }

    fn cost(&self, node: usize) -> u32 {
        self.degrees[node].saturating_mul(self.equations[node].links.len() as u32)
    }

    fn enqueue(&mut self, node: usize) {
        self.queued[node] = self.cost(node);
        self.queue.push(Reverse((self.queued[node], node as u32)));
    }

    fn enqueue_if_cheaper(&mut self, node: usize) {
        if self.cost(node) < self.queued[node] {
            self.enqueue(node);
        }
    }

    /// Returns the work.
    fn eliminate(&mut self, node: usize) -> usize {
        let own = &mut self.equations[node];
        let total = Wide::sum(own.links.iter().map(|&(_, weight)| weight).chain([own.exit]));
        let weights = own.links.iter_mut().map(|(_, weight)| weight);
        weights.chain([&mut own.exit]).chain(&mut own.gain).for_each(|part| *part = *part / total);
        let pivot = Equation { links: std::mem::take(&mut own.links), ..*own };
        // Five roundings in each row that links here, counted twice, and those of working out the node's value.
        self.error += (6 * self.degrees[node] as usize + pivot.links.len() + 3) as f64 * f64::EPSILON;
        self.degrees[node] = NOWHERE;
        self.order.push(node as u32);

        self.met_in.clear();
        self.met_in.resize(pivot.links.len(), NOWHERE);
        pivot.links.iter().zip(0..).for_each(|(&(to, _), slot)| self.slots[to as usize] = slot);
        let mut work = 3 * work::substitute_equation(pivot.links.len());
        for source in std::mem::take(&mut self.sources[node]) {
            if self.degrees[source as usize] != NOWHERE {
                work += work::substitute_equation(pivot.links.len() + self.equations[source as usize].links.len());
                self.substitute(node as u32, &pivot, source);
                self.enqueue_if_cheaper(source as usize);
            }
        }
        for &(to, _) in &pivot.links {
            self.slots[to as usize] = NOWHERE;
            self.degrees[to as usize] -= 1;
            self.enqueue_if_cheaper(to as usize);
        }
        self.equations[node] = pivot;
        work
    }

    /// Replaces the link from `source` to `node` by the node's equation, less any link back.
    fn substitute(&mut self, node: u32, pivot: &Equation, source: u32) {
        let row = &mut self.equations[source as usize];
        let Some(at) = row.links.iter().position(|&(to, _)| to == node) else { return };
        let (_, share) = row.links.swap_remove(at);
        row.exit = row.exit + share * pivot.exit;
        row.gain = std::array::from_fn(|part| row.gain[part] + share * pivot.gain[part]);
        for (to, weight) in &mut row.links {
            let slot = self.slots[*to as usize] as usize;
            if let Some(&(_, onward)) = pivot.links.get(slot) {
                *weight = *weight + share * onward;
                self.met_in[slot] = source;
            }
        }
        for (&(to, onward), &met_in) in pivot.links.iter().zip(&self.met_in) {
            if met_in != source && to != source {
                row.links.push((to, share * onward));
                self.sources[to as usize].push(source);
                self.degrees[to as usize] += 1;
                self.fill += 1;
            }
        }
    }

    fn values(&mut self) -> Vec<Bounds> {
        let mut values = vec![Bounds::ALL; self.equations.len()];
        // The sum stands for a product of factors, and for errors in the error, only while it is small.
        if self.error > 0.01 {
            return values;
        }
        for node in self.order.iter().rev().map(|&node| node as usize) {
            let add = |sum: [Wide; 3], &(to, weight): &(u32, Wide)| {
                std::array::from_fn(|part| sum[part] + weight * self.equations[to as usize].gain[part])
            };
            let solved = self.equations[node].links.iter().fold(self.equations[node].gain, add);
            self.equations[node].gain = solved;
            let [middle, radius, magnitude] = solved.map(Wide::narrow);
            let underflow = if solved.iter().all(|part| part.is_zero()) { 0.0 } else { TINY };
            values[node] =
                Bounds::around(middle, (radius + self.error * magnitude) * (1.0 + 8.0 * self.error) + underflow);
        }
        values
    }
}
