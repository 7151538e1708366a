//! The values of the choices, laid out for asking trees and for counting.

use std::ops::RangeInclusive;

use super::process::Process;
use crate::data::VariableKind;
use crate::tree::Predicate;

/// A variable with more values shares its bins among them.
pub(super) const MAX_BINS: usize = 256;

/// One variable that varies among the choices.
pub(super) struct Axis {
    pub variable: usize,
    /// The greatest value in each bin.
    pub tops: Vec<i64>,
    /// Where its bins start among those of all axes.
    pub offset: usize,
    /// Whether it may be compared with a threshold, and enter a sum.
    pub ordered: bool,
    /// Whether each bin has just one value.
    pub exact: bool,
    boolean: bool,
}

impl Axis {
    /// The test that the bins up to `bin` pass.
    pub fn up_to(&self, bin: usize) -> Predicate {
        match self.boolean {
            true => self.only(bin),
            false => Predicate::AtMost { variable: self.variable, value: self.tops[bin] },
        }
    }

    /// The test that just one bin passes, on an exact axis.
    pub fn only(&self, bin: usize) -> Predicate {
        Predicate::Equals { variable: self.variable, value: self.tops[bin] }
    }
}

pub(super) struct Points {
    pub axes: Vec<Axis>,
    pub ranges: Vec<RangeInclusive<i64>>,
    /// The number of bins of all axes.
    pub bin_count: usize,
    values: Vec<i64>,
    bins: Vec<u8>,
}

impl Points {
    pub fn new(process: &Process<'_>) -> Self {
        let (game, states) = (process.game(), &process.states[..process.choices]);
        let mut points =
            Self { axes: Vec::new(), ranges: Vec::new(), bin_count: 0, values: Vec::new(), bins: Vec::new() };
        for (variable, (column, declared)) in game.columns.iter().zip(&game.variables).enumerate() {
            let all = (0..game.states()).map(|state| column.get(state));
            points.ranges.push(all.clone().min().unwrap_or(0)..=all.max().unwrap_or(0));
            let mut tops: Vec<i64> = states.iter().map(|&state| column.get(state as usize)).collect();
            tops.sort_unstable();
            tops.dedup();
            let (exact, ordered) = (tops.len() <= MAX_BINS, declared.is_numeric());
            if !exact {
                tops = (1..=MAX_BINS).map(|bin| tops[bin * tops.len() / MAX_BINS - 1]).collect();
            }
            if tops.len() > 1 && (exact || ordered) {
                let (offset, boolean) = (points.bin_count, *declared.kind() == VariableKind::Boolean);
                points.bin_count += tops.len();
                points.axes.push(Axis { variable, tops, offset, ordered, exact, boolean });
            }
        }
        for &state in states {
            let values = game.values(state as usize);
            let bin = |axis: &Axis| axis.tops.partition_point(|&top| top < values[axis.variable]) as u8;
            points.bins.extend(points.axes.iter().map(bin));
            points.values.extend(values);
        }
        points
    }

    /// The value of each variable at a choice.
    #[inline]
    pub fn values(&self, node: u32) -> &[i64] {
        &self.values[node as usize * self.ranges.len()..][..self.ranges.len()]
    }

    /// The bin of each axis at a choice.
    #[inline]
    pub fn bins(&self, node: u32) -> &[u8] {
        &self.bins[node as usize * self.axes.len()..][..self.axes.len()]
    }
}
