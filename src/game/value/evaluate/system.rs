//! The equations of one component, and what can be proved of them one row at a time.

use std::ops::Range;

use crate::game::Bounds;

/// More than all that one row can lose to underflow.
pub(super) const TINY: f64 = f64::MIN_POSITIVE;

impl Bounds {
    pub(super) const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub(super) const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub(super) const fn exactly(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// All that is within `radius` of `middle`.
    pub(super) fn around(middle: f64, radius: f64) -> Self {
        match radius == 0.0 {
            true => Self::exactly(middle),
            false => Self { low: (middle - radius).next_down(), high: (middle + radius).next_up() }.within(Self::ALL),
        }
    }

    /// A distance from the [`estimate`](Self::estimate) that covers both ends.
    pub(super) fn radius(self) -> f64 {
        let middle = self.estimate();
        (self.high - middle).max(middle - self.low) * (1.0 + 2.0 * f64::EPSILON)
    }

    pub(super) fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    pub(super) fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    /// Bounds on the greater of two values.
    pub(super) fn max(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.max(other.high) }
    }

    /// The least interval that holds both.
    pub(super) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The bounds times 1 or -1, with no negative zero.
    pub(super) fn signed(self, sign: f64) -> Self {
        let (low, high) = if sign > 0.0 { (self.low, self.high) } else { (-self.high, -self.low) };
        Self { low: low + 0.0, high: high + 0.0 }
    }
}

/// One way to go on from a node. If it is taken, the values `x` satisfy
/// `0 = gain + Σ weight · (x[to] - x[node]) - exit · x[node]`, summed over its links.
///
/// No link leads back to the node, and the weights need not sum to 1. So a loop costs no subtraction.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub node: usize,
    pub links: Range<usize>,
    /// The weight of leaving the system.
    pub exit: f64,
    /// The reward, plus the values outside the system times their weights.
    pub gain: Bounds,
    /// Twice the relative error that its weights and its exit may have, or a sum over them.
    pub fuzz: f64,
}

impl Row {
    /// Bounds on `gain / exit`. The values of a system are means of these.
    pub fn gain_by_exit(&self) -> Bounds {
        let end = |gain: f64, outwards: f64| match gain / self.exit {
            _ if gain == 0.0 => 0.0,
            ratio => ratio + outwards * (self.fuzz * ratio.abs() + TINY),
        };
        Bounds { low: end(self.gain.low, -1.0), high: end(self.gain.high, 1.0) }.within(Bounds::ALL)
    }
}

/// Nodes, each with at least one row. A policy takes one row for each node, and is proper if it leaves
/// the system with probability 1. There is one that is. A node's value is the greatest that any gives it.
#[derive(Clone, Debug, Default)]
pub(super) struct System {
    /// For each node, the end of its rows.
    pub ends: Vec<usize>,
    pub rows: Vec<Row>,
    /// The node that each link leads to, and its weight.
    pub links: Vec<(u32, f64)>,
}

impl System {
    pub fn clear(&mut self) {
        self.ends.clear();
        self.rows.clear();
        self.links.clear();
    }

    pub fn nodes(&self) -> usize {
        self.ends.len()
    }

    /// The number of rows and links.
    pub fn parts(&self) -> usize {
        self.rows.len() + self.links.len()
    }

    pub fn rows_of(&self, node: usize) -> Range<usize> {
        node.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[node]
    }

    pub fn links_of(&self, row: &Row) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + use<'_> {
        self.links[row.links.clone()].iter().map(|&(to, weight)| (to as usize, weight))
    }

    /// The sum of a row's weights and its exit.
    pub fn weight(&self, row: &Row) -> f64 {
        self.links_of(row).fold(row.exit, |total, (_, weight)| total + weight)
    }

    /// Bounds on the right side of a row's equation, with another `gain`. Since it works on
    /// differences, it is exactly 0 among equal values.
    pub fn excess(&self, row: &Row, gain: Bounds, x: impl Fn(usize) -> f64) -> Bounds {
        let own = x(row.node);
        let mut sum = -row.exit * own;
        let (mut magnitude, mut level) = (sum.abs(), row.exit == 0.0 || own == 0.0);
        for (to, weight) in self.links_of(row) {
            let rise = x(to) - own;
            sum += weight * rise;
            magnitude += weight * rise.abs();
            level &= rise == 0.0;
        }
        if level {
            return gain;
        }
        let error = |gain: f64| row.fuzz * (magnitude + gain.abs()) + TINY;
        Bounds { low: gain.low + sum - error(gain.low), high: gain.high + sum + error(gain.high) }.within(Bounds::ALL)
    }

    /// Bounds that hold for the values of all nodes.
    pub fn range(&self) -> Bounds {
        let of_row = |row: &Row| match row.exit > 0.0 {
            true => row.gain_by_exit(),
            false => Bounds {
                low: if row.gain.low < 0.0 { f64::NEG_INFINITY } else { f64::INFINITY },
                high: if row.gain.high > 0.0 { f64::INFINITY } else { f64::NEG_INFINITY },
            },
        };
        self.rows.iter().map(of_row).fold(Bounds::EMPTY, Bounds::hull)
    }
}
