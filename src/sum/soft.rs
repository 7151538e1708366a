//! Sums that put most rows on their side, where none puts all of them there.
//!
//! The loss is a squared hinge that levels off, so a row far on the wrong side counts as one error
//! and no more. Reweighted least squares minimises it, with arithmetic that gives the same bits on
//! every machine. Features join in batches for as long as they lower it.

use super::features::{fits, upright};
use super::gauss::{eliminate, solve_normal};
use crate::data::{RowId, Rows};
use crate::tree::{Polynomial, Term};
use crate::work;

/// The price of a squared weight, for features of variance 1.
const RIDGE: f64 = 1e-4;
/// Features that a fit starts with.
const FIRST_BATCH: usize = 28;
const MAX_TERMS: usize = 128;
/// How soon the loss of a row levels off.
const BEND: f32 = 0.7;

/// Some rows, with each feature scaled to mean 0 and variance 1.
pub(crate) struct Soft<'a> {
    rows: &'a Rows<'a>,
    count: usize,
    /// The bias, and then the features that vary.
    columns: Vec<Column>,
}

struct Column {
    /// What one unit of its integer weight adds to a sum.
    unit: Vec<Term>,
    deviation: f64,
    values: Vec<f32>,
}

/// Real weights for some columns.
#[derive(Clone)]
pub(crate) struct Fit {
    weights: Vec<(usize, f64)>,
    /// The sum in each row. It is meant to have the sign of the row's label.
    pub scores: Vec<f32>,
}

impl Fit {
    /// The rows that have the wrong sign.
    pub fn errors(&self, labels: &[f32]) -> usize {
        self.scores.iter().zip(labels).filter(|&(score, label)| score * label <= 0.0).count()
    }
}

#[derive(Clone, Copy)]
enum Loss {
    /// Grows linearly, and has one minimum.
    Convex,
    Bounded,
}

impl Loss {
    /// The loss of a row that is `short` of its margin, and its weight in least squares.
    #[inline]
    fn of(self, short: f32) -> (f32, f32) {
        let grown = 1.0 + BEND * short * short;
        match self {
            Self::Convex => (2.0 / BEND * (grown.sqrt() - 1.0), 1.0 / grown.sqrt()),
            Self::Bounded => (short * short / grown, 1.0 / (grown * grown)),
        }
    }
}

#[inline]
fn shortfall(score: f32, label: f32) -> f32 {
    (1.0 - score * 1f32.copysign(label)).max(0.0)
}

impl<'a> Soft<'a> {
    /// The most promising of the `features` come first. They are [small](super::is_small).
    pub fn new(rows: &'a Rows<'a>, ids: &[RowId], features: &[Term]) -> Self {
        // Far from 0, a square is all but linear. So factors count from their value nearest to 0.
        let mut factors: Vec<Option<(i64, Vec<f64>)>> = vec![None; rows.ranges().len()];
        for variable in features.iter().flat_map(Term::variables) {
            factors[variable].get_or_insert_with(|| {
                let mut values: Vec<i64> = vec![0; ids.len()];
                rows.read(variable, ids, &mut values, |slot, value| *slot = value);
                let (min, max) = values.iter().fold((i64::MAX, i64::MIN), |(min, max), &v| (min.min(v), max.max(v)));
                let origin = Some(0.clamp(min, max)).filter(|origin| origin.abs() > 2 * (max - min)).unwrap_or(0);
                (origin, values.into_iter().map(|value| (value - origin) as f64).collect())
            });
        }
        let factor = |variable: usize| factors[variable].as_ref().expect("just read");
        let mut columns = vec![Column { unit: Vec::new(), deviation: 1.0, values: vec![1.0; ids.len()] }];
        for &feature in features {
            let (mut unit, mut values) = (vec![feature], factor(feature.variable).1.clone());
            if let Some(other) = feature.times {
                values.iter_mut().zip(&factor(other).1).for_each(|(value, times)| *value *= times);
                unit.push(Term::linear(-factor(other).0, feature.variable));
                unit.push(Term::linear(-factor(feature.variable).0, other));
            }
            let mean = values.iter().sum::<f64>() / ids.len() as f64;
            let deviation = (values.iter().map(|v| (v - mean) * (v - mean)).sum::<f64>() / ids.len() as f64).sqrt();
            if values.iter().any(|&value| value != values[0]) {
                let values = values.iter().map(|value| ((value - mean) / deviation) as f32).collect();
                columns.push(Column { unit, deviation, values });
            }
        }
        rows.charge(work::soft_matrix(ids.len(), features.len()));
        Self { rows, count: ids.len(), columns }
    }

    /// Fits to a label for each row: its side by the sign, and its importance by the magnitude.
    pub fn fit(&self, labels: &[f32]) -> Fit {
        let weights = (0..self.columns.len().min(1 + FIRST_BATCH)).map(|column| (column, 0.0)).collect();
        let mut fit = Fit { weights, scores: vec![0.0; self.count] };
        let mut loss = self.descend(&mut fit, labels, Loss::Convex, 4);
        while fit.weights.len() < self.columns.len().min(1 + MAX_TERMS) && fit.errors(labels) > 0 {
            let mut wider = self.widened(&fit, labels);
            let lower = self.descend(&mut wider, labels, Loss::Convex, 4);
            if lower > 0.9 * loss {
                break;
            }
            (fit, loss) = (wider, lower);
        }
        self.descend(&mut fit, labels, Loss::Bounded, 8);
        fit
    }

    /// `fit` with half as many columns again: those along which the loss falls fastest.
    fn widened(&self, fit: &Fit, labels: &[f32]) -> Fit {
        let pull = |(&score, &label): (&f32, &f32)| {
            let short = shortfall(score, label);
            label * short * Loss::Convex.of(short).1
        };
        let pulls: Vec<f32> = fit.scores.iter().zip(labels).map(pull).collect();
        let unused = (0..self.columns.len()).filter(|&column| fit.weights.iter().all(|used| used.0 != column));
        let mut slopes: Vec<(f32, usize)> =
            unused.map(|at| (dot(&self.columns[at].values, &pulls).abs(), at)).collect();
        self.rows.charge(work::soft_pass(self.count, slopes.len()));
        slopes.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut wider = fit.clone();
        wider.weights.extend(
            slopes
                .iter()
                .take((fit.weights.len() / 2).min(1 + MAX_TERMS - fit.weights.len()))
                .map(|&(_, column)| (column, 0.0)),
        );
        wider
    }

    /// Takes up to so many steps, and returns the loss.
    fn descend(&self, fit: &mut Fit, labels: &[f32], loss: Loss, steps: usize) -> f64 {
        let mut change: Vec<f32> = vec![0.0; self.count];
        let mut direction: Vec<f64> = vec![0.0; fit.weights.len()];
        let loss_at = |fit: &Fit, change: &[f32], direction: &[f64], length: f32| {
            let rows = fit.scores.iter().zip(change).zip(labels);
            let of_rows = rows.map(|((s, c), &label)| label.abs() * loss.of(shortfall(s + length * c, label)).0);
            let weights = fit.weights.iter().zip(direction).map(|((_, w), d)| w + f64::from(length) * d);
            f64::from(of_rows.sum::<f32>()) + RIDGE * weights.map(|weight| weight * weight).sum::<f64>()
        };
        let mut present = loss_at(fit, &change, &direction, 0.0);
        for _ in 0..steps {
            let weigh = |(row, (&score, &label)): (usize, (&f32, &f32))| {
                let short = Some(shortfall(score, label)).filter(|&short| short > 0.0)?;
                Some((row, label.abs() * loss.of(short).1, short.copysign(label)))
            };
            let counted: Vec<(usize, f32, f32)> = fit.scores.iter().zip(labels).enumerate().filter_map(weigh).collect();
            let (mut matrix, mut moments) = self.equations(&fit.weights, &counted);
            direction = solve_normal(&mut matrix, &mut moments);
            change.fill(0.0);
            for (&(column, _), &step) in fit.weights.iter().zip(&direction) {
                change
                    .iter_mut()
                    .zip(&self.columns[column].values)
                    .for_each(|(sum, value)| *sum += step as f32 * value);
            }
            self.rows.charge(work::soft_pass(self.count, fit.weights.len()));
            // Reweighting makes steps too short, and rows that enter the margin make them too long.
            let mut best = (loss_at(fit, &change, &direction, 1.0), 1.0);
            let factor: f32 = if best.0 < present { 2.0 } else { 0.4 };
            for _ in 0..4 {
                let next = (loss_at(fit, &change, &direction, best.1 * factor), best.1 * factor);
                if next.0 >= best.0 {
                    break;
                }
                best = next;
            }
            if best.0 >= present || best.0.is_nan() {
                break;
            }
            fit.scores.iter_mut().zip(&change).for_each(|(score, change)| *score += best.1 * change);
            fit.weights.iter_mut().zip(&direction).for_each(|((_, weight), step)| *weight += f64::from(best.1) * step);
            if std::mem::replace(&mut present, best.0) < 1.01 * best.0 {
                break;
            }
        }
        present
    }

    /// The normal equations for a step from `weights`, given the position, weight and residual of some rows.
    fn equations(&self, weights: &[(usize, f64)], counted: &[(usize, f32, f32)]) -> (Vec<f64>, Vec<f64>) {
        let (size, length) = (weights.len(), counted.len());
        let roots: Vec<f32> = counted.iter().map(|row| row.1.sqrt()).collect();
        let residuals: Vec<f32> = counted.iter().zip(&roots).map(|(row, root)| row.2 * root).collect();
        let mut gathered: Vec<f32> = Vec::with_capacity(size * length);
        for values in weights.iter().map(|&(column, _)| &self.columns[column].values) {
            gathered.extend(counted.iter().zip(&roots).map(|(row, root)| values[row.0] * root));
        }
        let mut matrix = gram(&gathered, size, length);
        // The damping outweighs the rounding errors of single precision.
        matrix.iter_mut().step_by(size + 1).for_each(|cell| *cell += RIDGE + 2e-6 * *cell);
        let moment = |at: usize| f64::from(dot(&gathered[at * length..][..length], &residuals)) - RIDGE * weights[at].1;
        self.rows.charge(work::soft_step(length, size));
        (matrix, (0..size).map(moment).collect())
    }

    /// Sums with integer weights near those of `fit`, from the coarsest to the finest.
    ///
    /// The weights are rounded one by one, and those still to come make up for each error as far as
    /// they can in the rows near the border. That drops the terms that are not needed.
    pub fn roundings(&self, fit: &Fit) -> impl Iterator<Item = Polynomial> {
        let mut weights = fit.weights.clone();
        // The last is rounded first: the one whose unit weighs most, or the least needed among like units.
        let rank = |&(column, weight): &(usize, f64)| {
            (
                column > 0,
                (self.columns[column].deviation as u64).checked_ilog(4),
                std::cmp::Reverse(weight.abs().to_bits()),
            )
        };
        weights.sort_by_key(rank);
        let near = |(row, score): (usize, &f32)| {
            (row, 1.0 / ((1.0 + 0.25 * score * score) * (1.0 + 0.25 * score * score)), 0.0)
        };
        let counted: Vec<(usize, f32, f32)> =
            fit.scores.iter().enumerate().map(near).filter(|row| row.1 > 1e-3).collect();
        let (mut matrix, mut moments) = self.equations(&weights, &counted);
        eliminate(&mut matrix, &mut moments);
        let (size, mass): (usize, f64) = (weights.len(), counted.iter().map(|row| f64::from(row.1)).sum());
        let deviation = move |column: usize| self.columns[column].deviation;
        let largest = weights[1..].iter().fold(0.0, |most: f64, &(at, weight)| most.max(weight.abs() / deviation(at)));
        let tops = std::iter::successors(Some(1.0), |top: &f64| Some((top * 1.3).floor().max(top + 1.0)));
        let mut last: Vec<Term> = Vec::new();
        tops.take_while(move |&top| top < 1e5 && largest > 0.0).filter_map(move |top| {
            let (mut errors, mut terms, mut harm) = (vec![0.0; size], Vec::new(), 0.0);
            for at in (1..size).rev() {
                let (row, (column, weight)) = (&matrix[at * size..][at..size], weights[at]);
                let pushed: f64 = row[1..].iter().zip(&errors[at + 1..]).map(|(cell, error)| cell * error).sum();
                let (wanted, step) = (weight - pushed / row[0], deviation(column) * largest / top);
                let whole = (wanted / step).round().clamp(-1e6, 1e6);
                errors[at] = whole * step - weight;
                harm += row[0] * (whole * step - wanted) * (whole * step - wanted);
                for term in &self.columns[column].unit {
                    terms.push(Term { weight: term.weight.checked_mul(whole as i64)?, ..*term });
                }
            }
            self.rows.charge(work::soft_step(0, size) / 8);
            // Moving the rows near the border by much more than the margin leaves nothing of the fit.
            let fresh = harm < 4.0 * mass && std::mem::replace(&mut last, terms.clone()) != terms;
            upright(Polynomial::new(terms)).filter(|sum| fresh && fits(sum, self.rows.ranges()))
        })
    }
}

/// The upper triangle of the products of `size` columns of one `length`.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn gram(columns: &[f32], size: usize, length: usize) -> Vec<f64> {
    let column = |at: usize| &columns[at * length..][..length];
    let mut matrix = vec![0.0; size * size];
    for first in 0..size {
        for second in first..size {
            matrix[first * size + second] = dot(column(first), column(second)).into();
        }
    }
    matrix
}

#[inline(always)]
fn dot(first: &[f32], second: &[f32]) -> f32 {
    const LANES: usize = 16;
    let ((first, rest), (second, more)) = (first.as_chunks::<LANES>(), second.as_chunks::<LANES>());
    let mut sums: [f32; LANES] = [0.0; LANES];
    for (first, second) in first.iter().zip(second) {
        sums = std::array::from_fn(|lane| sums[lane] + first[lane] * second[lane]);
    }
    let fours: [f32; 4] = std::array::from_fn(|at| (sums[at] + sums[at + 8]) + (sums[at + 4] + sums[at + 12]));
    rest.iter().zip(more).fold((fours[0] + fours[2]) + (fours[1] + fours[3]), |sum, (a, b)| sum + a * b)
}
