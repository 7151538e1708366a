//! A dual simplex method in integers of any size, for programs that floating point cannot settle.

use num_bigint::{BigInt, Sign};

use super::program::{Constraint, Verdict};
use crate::work;

/// A basis, which may be kept while constraints are added.
#[derive(Clone)]
pub(super) struct Simplex {
    /// The weight that each column stands for, or `None` for a constraint's surplus. Each is zero now.
    columns: Vec<Option<usize>>,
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
            columns: (0..width).map(Some).collect(),
            cells: (0..width).map(unit).collect(),
            denominator: 1.into(),
            signs: vec![0; width],
        }
    }

    /// The weights of least L1 norm. It adds its work to `spent`, and gives up when that passes `limit`.
    /// `constraints` must include those of earlier calls.
    pub fn solve(&mut self, constraints: &[Constraint], spent: &mut usize, limit: usize) -> Verdict<Vec<f64>> {
        let width = self.columns.len();
        while *spent <= limit {
            let words = self.denominator.bits() as usize / 64 + 1;
            *spent += work::exact_check(constraints.len(), width);
            let wrong_sign = (0..width).find(|&at| self.signs[at] * signum(&self.cells[at][width]) < 0);
            let (row, direction) = if let Some(at) = wrong_sign {
                (self.cells[at].clone(), self.signs[at])
            } else if let Some(row) = self.most_violated(constraints) {
                (row, 1)
            } else {
                return self.weights().map_or(Verdict::Unknown, Verdict::Feasible);
            };
            *spent += work::exact_pivot(width, self.signs.iter().filter(|&&sign| sign != 0).count(), words);
            match (self.entering(&row, direction, wrong_sign.is_some()), wrong_sign) {
                (Some(column), _) => self.pivot(&row, direction, column, wrong_sign),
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

    /// The surplus of the constraint that is furthest from being met, in terms of the columns.
    fn most_violated(&self, constraints: &[Constraint]) -> Option<Vec<BigInt>> {
        let width = self.columns.len();
        let surplus = |row: &Constraint| self.combine(&row.coefficients, width) - &self.denominator * row.least;
        let (value, worst) = constraints.iter().map(surplus).zip(0..).min().filter(|(value, _)| signum(value) < 0)?;
        Some((0..width).map(|column| self.combine(&constraints[worst].coefficients, column)).chain([value]).collect())
    }

    /// The column that raises `direction × row` at the least cost. A weight may move either way.
    /// With `may_flip` the row is a weight, which can instead keep its new sign for twice its price.
    fn entering(&self, row: &[BigInt], direction: i64, may_flip: bool) -> Option<usize> {
        let mut best = (None, BigInt::from(2), BigInt::from(u8::from(may_flip)));
        for (column, weight) in self.columns.iter().enumerate() {
            let way = direction * signum(&row[column]);
            if way == 0 || (way < 0 && weight.is_none()) {
                continue;
            }
            let cost = self.combine(&self.signs, column) * way + &self.denominator * u8::from(weight.is_some());
            let slope = &row[column] * signum(&row[column]);
            if &cost * &best.2 < &best.1 * &slope {
                best = (Some(column), cost, slope);
            }
        }
        best.0
    }

    /// Exchanges a column for `row`, which is the weight `leaving` or else a surplus. The divisions
    /// leave no remainder, as in Bareiss's elimination.
    fn pivot(&mut self, row: &[BigInt], direction: i64, column: usize, leaving: Option<usize>) {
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
        if let Some(entering) = std::mem::replace(&mut self.columns[column], leaving) {
            self.signs[entering] = direction * sign;
        }
        if let Some(leaving) = leaving {
            self.signs[leaving] = 0;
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
