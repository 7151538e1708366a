//! A dual simplex method in integers of any size, for programs that floating point cannot settle.

use num_bigint::{BigInt, Sign};

use super::program::{Constraint, Verdict};
use crate::work;

/// A basis, which may be kept while constraints are added.
#[derive(Clone)]
pub(super) struct Simplex {
    /// What each column stands for: the weights are numbered first, then each constraint's surplus. Each is zero now.
    columns: Vec<usize>,
    /// Each weight's coefficients for the columns, followed by its value, all times `denominator`.
    cells: Vec<Vec<BigInt>>,
    /// The determinant of the basis. It is positive.
    denominator: BigInt,
    /// The sign that each weight is priced with, or 0 while it is a column.
    signs: Vec<i64>,
}

impl Simplex {
    pub fn new(width: usize) -> Self {
        let unit = |row: usize| (0..=width).map(|column| u8::from(column == row).into()).collect();
        Self {
            columns: (0..width).collect(),
            cells: (0..width).map(unit).collect(),
            denominator: 1.into(),
            signs: vec![0; width],
        }
    }

    /// The weights of least L1 norm. It adds its work to `spent`, and gives up when that passes `limit`.
    /// `constraints` must include those of earlier calls.
    pub fn solve(&mut self, constraints: &[Constraint], spent: &mut usize, limit: usize) -> Verdict<Vec<f64>> {
        let width = self.columns.len();
        let mut pivots = 0;
        while *spent <= limit {
            pivots += 1;
            let words = self.denominator.bits() as usize / 64 + 1;
            *spent += work::exact_check(constraints.len(), width);
            let wrong_sign = (0..width).find(|&at| self.signs[at] * signum(&self.cells[at][width]) < 0);
            let (row, direction, leaving) = if let Some(at) = wrong_sign {
                (self.cells[at].clone(), self.signs[at], at)
            } else if let Some((at, row)) = self.violated(constraints, pivots > 8 * width) {
                (row, 1, width + at)
            } else {
                return self.weights().map_or(Verdict::Unknown, Verdict::Feasible);
            };
            *spent += work::exact_pivot(width, self.signs.iter().filter(|&&sign| sign != 0).count(), words);
            match (self.entering(&row, direction, wrong_sign.is_some()), wrong_sign) {
                (Some(column), _) => self.pivot(&row, direction, column, leaving),
                (None, Some(at)) => self.signs[at] *= -1,
                (None, None) => return Verdict::Infeasible,
            }
        }
        Verdict::Unknown
    }

    fn weights(&self) -> Option<Vec<f64>> {
        let real =
            |value: &BigInt| Some(i128::try_from((value << 64u8) / &self.denominator).ok()? as f64 / 2f64.powi(64));
        self.cells.iter().map(|row| real(&row[self.columns.len()])).collect()
    }

    /// The entry in one column of a combination of the weights.
    fn combine(&self, factors: &[i64], column: usize) -> BigInt {
        let pairs = factors.iter().zip(&self.cells).map(|(&factor, row)| (factor, &row[column]));
        pairs.filter(|(factor, cell)| factor.signum() * signum(cell) != 0).map(|(factor, cell)| cell * factor).sum()
    }

    /// The constraint that is furthest from being met, with its surplus in terms of the columns. With
    /// `first` it is the first that is not met: that is Bland's rule, which is slower but ends a cycle.
    fn violated(&self, constraints: &[Constraint], first: bool) -> Option<(usize, Vec<BigInt>)> {
        let width = self.columns.len();
        let surplus = |row: &Constraint| self.combine(&row.coefficients, width) - &self.denominator * row.least;
        let mut unmet = constraints.iter().map(surplus).zip(0..).filter(|(value, _)| signum(value) < 0);
        let (value, at) = if first { unmet.next() } else { unmet.min() }?;
        let row = (0..width).map(|column| self.combine(&constraints[at].coefficients, column));
        Some((at, row.chain([value]).collect()))
    }

    /// The column that raises `direction × row` at the least cost. A weight may move either way.
    /// With `may_flip` the row is a weight, which can instead keep its new sign for twice its price.
    fn entering(&self, row: &[BigInt], direction: i64, may_flip: bool) -> Option<usize> {
        let mut best = (None, BigInt::from(2), BigInt::from(u8::from(may_flip)));
        // Ties go to the lowest number, as Bland's rule asks.
        let mut order: Vec<usize> = (0..self.columns.len()).collect();
        order.sort_by_key(|&column| self.columns[column]);
        for column in order {
            let is_weight = self.columns[column] < self.columns.len();
            let way = direction * signum(&row[column]);
            if way == 0 || (way < 0 && !is_weight) {
                continue;
            }
            let cost = self.combine(&self.signs, column) * way + &self.denominator * u8::from(is_weight);
            let slope = &row[column] * signum(&row[column]);
            if &cost * &best.2 < &best.1 * &slope {
                best = (Some(column), cost, slope);
            }
        }
        best.0
    }

    /// Exchanges a column for `row`, which stands for `leaving`. The divisions
    /// leave no remainder, as in Bareiss's elimination.
    fn pivot(&mut self, row: &[BigInt], direction: i64, column: usize, leaving: usize) {
        let sign = signum(&row[column]);
        let pivot = &row[column] * sign;
        for cells in &mut self.cells {
            let factor = &cells[column] * sign;
            for (cell, entry) in cells.iter_mut().zip(row) {
                if signum(cell) != 0 || signum(&factor) != 0 {
                    *cell = (&*cell * &pivot - &factor * entry) / &self.denominator;
                }
            }
            cells[column] = factor;
        }
        self.denominator = pivot;
        let entering = std::mem::replace(&mut self.columns[column], leaving);
        for (number, sign) in [(entering, direction * sign), (leaving, 0)] {
            if let Some(slot) = self.signs.get_mut(number) {
                *slot = sign;
            }
        }
    }
}

fn signum(number: &BigInt) -> i64 {
    match number.sign() {
        Sign::Minus => -1,
        Sign::NoSign => 0,
        Sign::Plus => 1,
    }
}
