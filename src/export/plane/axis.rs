//! The values of one variable along a side of the map.

use std::ops::{Range, RangeInclusive};

use num_integer::Integer;

use crate::data::{Variable, VariableKind};

/// The most cells along one side.
pub const MAX_CELLS: u64 = 512;

/// Evenly spaced stored values, which are called points and numbered from 0.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub min: i64,
    pub step: i64,
    pub points: u64,
}

impl Axis {
    /// In place of a variable that the tree does not have.
    pub const NONE: Self = Self { min: 0, step: 1, points: 1 };

    /// The widest spacing that has both ends of the range and all `values`. Without any values it is 1.
    pub fn new(variable: &Variable, range: &RangeInclusive<i64>, values: impl Iterator<Item = i64>) -> Self {
        let (min, span) = (*range.start(), range.end() - range.start());
        let spacing = values.map(|value| value - min).reduce(|a, b| a.gcd(&b)).filter(|_| variable.is_numeric());
        let step = spacing.map_or(1, |spacing| spacing.gcd(&span).max(1));
        Self { min, step, points: (span / step) as u64 + 1 }
    }

    pub fn value(self, point: u64) -> i64 {
        self.min + point as i64 * self.step
    }

    pub fn point(self, value: i64) -> u64 {
        ((value - self.min) / self.step) as u64
    }

    /// The number of points in each cell but the last.
    pub fn per_cell(self) -> u64 {
        self.points.div_ceil(MAX_CELLS)
    }

    pub fn cells(self) -> usize {
        self.points.div_ceil(self.per_cell()) as usize
    }

    pub fn cell_of(self, point: u64) -> usize {
        (point / self.per_cell()) as usize
    }

    fn points_in(self, cell: usize) -> Range<u64> {
        let start = cell as u64 * self.per_cell();
        start.min(self.points)..(start + self.per_cell()).min(self.points)
    }

    /// The value that a cell shows.
    pub fn middle(self, cell: usize) -> i64 {
        let Range { start, end } = self.points_in(cell);
        self.value((start + end - 1) / 2)
    }

    /// Where a cell starts, as a share of the side.
    pub fn border(self, cell: usize) -> f64 {
        self.points_in(cell).start as f64 / self.points as f64
    }

    /// Round values in the user's units, each with its place as a share of the side.
    pub fn ticks(self, variable: &Variable) -> Vec<(f64, String)> {
        const MOST: u64 = 16;
        let place = |value: i64| ((value - self.min) as f64 / self.step as f64 + 0.5) / self.points as f64;
        let tick = |value: i64| (place(value), variable.format(value));
        let evenly = |most: u64| {
            let points = (0..self.points).step_by(self.points.div_ceil(most) as usize);
            points.map(|point| tick(self.value(point))).collect()
        };
        let last = self.value(self.points - 1);
        let [low, high] = [self.min, last].map(|value| variable.format(value).parse::<f64>().unwrap_or(0.0));
        let least = (high - low) / 9.0;
        if self.points <= MOST || !least.is_normal() || matches!(variable.kind(), VariableKind::Categorical(_)) {
            return evenly(MOST);
        }
        let power = least.log10().floor() as i32;
        let factor =
            [1, 2, 5].into_iter().find(|&factor| f64::from(factor) * 10_f64.powi(power) >= least).unwrap_or(10);
        let first = (low / (f64::from(factor) * 10_f64.powi(power))).floor() as i128;
        let round = (0..12).filter_map(|at| {
            let text = format!("{}e{power}", first.checked_add(at)?.checked_mul(factor.into())?);
            let number: crate::data::Decimal = text.parse().ok()?;
            let share = (number.to_f64() - low) / (high - low);
            let place = (share * (self.points - 1) as f64 + 0.5) / self.points as f64;
            (0.0..=1.0).contains(&place).then(|| (place, number.to_string()))
        });
        Some(round.collect::<Vec<_>>()).filter(|ticks| ticks.len() > 1).unwrap_or_else(|| evenly(4))
    }
}
