//! Tilting a test into a sum, where rows have weights and need not be separable.

use num_integer::Integer;

use super::points::Points;
use crate::sample::Random;
use crate::tree::{Polynomial, Predicate, Term};
use crate::work;

/// What a term beyond the first costs, in nodes. It keeps sums short where that loses little.
pub(super) const TERM_PRICE: f64 = 0.01;
/// No sum that is tried passes this within the ranges of the variables.
const MAX_SUM: i64 = 1 << 50;
const MAX_WEIGHT: i64 = 200;

/// The sums that may be tried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Reach {
    /// Only the sum as it is, with another constant.
    #[default]
    Constant,
    /// Two variables, added or subtracted.
    Pairs,
    Linear,
}

/// A test, and the weight of the rows on its better side.
pub(super) struct Tilted {
    pub predicate: Predicate,
    /// Whether it is the rows that fail which count.
    pub negated: bool,
    pub score: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Climber {
    keys: Vec<i64>,
    trial: Vec<i64>,
    counts: Vec<f64>,
    sorted: Vec<(i64, f64)>,
    pub work: usize,
}

impl Climber {
    /// Looks for a test near `start` that passes the `rows` of positive weight, and not the others.
    /// It changes one weight of the sum at a time, and takes the best constant for each.
    pub fn climb(
        &mut self,
        points: &Points,
        rows: &[(u32, f64)],
        start: &Predicate,
        (reach, trials): (Reach, usize),
        random: &mut Random,
    ) -> Option<Tilted> {
        let mut sum = match *start {
            Predicate::SumAtMost { ref sum, .. } => sum.clone(),
            Predicate::AtMost { variable, .. } | Predicate::Equals { variable, .. } => {
                points.axes.iter().find(|axis| axis.variable == variable && axis.ordered)?;
                Polynomial::new([Term::linear(1, variable)])
            }
            _ => return None,
        };
        let fits = |sum: &Polynomial| sum.magnitude(&points.ranges).is_some_and(|most| most <= MAX_SUM);
        if !fits(&sum) {
            return None;
        }
        self.trial.clear();
        self.trial.extend(rows.iter().map(|&(node, _)| sum.evaluate(points.values(node)) as i64));
        let price = |sum: &Polynomial| TERM_PRICE * (sum.terms().len() - 1) as f64;
        let mut best = self.best_cut(rows);
        std::mem::swap(&mut self.keys, &mut self.trial);
        let ideal: f64 = rows.iter().map(|row| row.1.max(0.0)).sum();
        for _ in 0..if reach == Reach::Constant { 0 } else { trials } {
            let axis = &points.axes[random.below(points.axes.len())];
            let (variable, solved) = (axis.variable, best.is_some_and(|best| best.0 >= ideal - 1e-6));
            let own = sum.terms().iter().find(|term| (term.variable, term.times) == (variable, None));
            let own = own.map_or(0, |term| term.weight);
            if !axis.ordered || (solved && own == 0) {
                continue;
            }
            let spread = self.keys.iter().max()? - self.keys.iter().min()?;
            let ratio = (spread / (axis.tops[axis.tops.len() - 1] - axis.tops[0])).clamp(1, MAX_WEIGHT);
            let sign = [1, -1][random.below(2)];
            let (scale, step) = match random.below(8) {
                _ if solved => (1, -own),
                0 if own != 0 => (1, -own),
                1 => (2, sign),
                2..5 => (1, sign * (1 + random.below(1 + ratio as usize) as i64)),
                _ => (1, sign),
            };
            let scaled = sum.terms().iter().map(|&term| Term { weight: scale * term.weight, ..term });
            let next = Polynomial::new(scaled.chain([Term::linear(step, variable)]));
            let (limit, terms) = if reach == Reach::Pairs { (1, 2) } else { (MAX_WEIGHT, usize::MAX) };
            let small = next.terms().iter().all(|term| term.weight.abs() <= limit);
            if !small || !(1..=terms).contains(&next.terms().len()) || !fits(&next) {
                continue;
            }
            self.trial.clear();
            let key = |(key, row): (&i64, &(u32, f64))| scale * key + step * points.values(row.0)[variable];
            self.trial.extend(self.keys.iter().zip(rows).map(key));
            let cut = self.best_cut(rows);
            if cut.is_some_and(|cut| best.is_none_or(|best| cut.0 - price(&next) > best.0 - price(&sum) + 1e-9)) {
                (best, sum) = (cut, next);
                std::mem::swap(&mut self.keys, &mut self.trial);
            }
        }
        let (score, value, negated) = best?;
        let (predicate, flipped) = in_lowest_terms(&sum, value);
        Some(Tilted { predicate, negated: negated != flipped, score })
    }

    /// The best threshold on the trial's keys, with its score and whether the rows above it count.
    fn best_cut(&mut self, rows: &[(u32, f64)]) -> Option<(f64, i64, bool)> {
        let (low, high) = (*self.trial.iter().min()?, *self.trial.iter().max()?);
        self.sorted.clear();
        if high - low <= 4 * rows.len() as i64 {
            self.counts.clear();
            self.counts.resize((high - low + 1) as usize, 0.0);
            self.trial.iter().zip(rows).for_each(|(key, row)| self.counts[(key - low) as usize] += row.1);
            self.sorted.extend((low..).zip(self.counts.iter().copied()).filter(|&(_, weight)| weight != 0.0));
            self.work += work::tilt_by_counting(rows.len());
        } else {
            self.sorted.extend(self.trial.iter().zip(rows).map(|(&key, row)| (key, row.1)));
            self.sorted.sort_by_key(|&(key, _)| key);
            self.work += work::tilt_by_sorting(rows.len());
        }
        let total: f64 = self.sorted.iter().map(|&(_, weight)| weight).sum();
        let (mut below, mut best) = (0.0, None::<(f64, i64, bool)>);
        for pair in self.sorted.windows(2) {
            below += pair[0].1;
            let score = below.max(total - below);
            if pair[0].0 < pair[1].0 && best.is_none_or(|best| score > best.0) {
                best = Some((score, pair[0].0 + (pair[1].0 - pair[0].0 - 1) / 2, score != below));
            }
        }
        best
    }
}

/// `sum <= value` without a common factor and with a positive first weight, and whether it is now negated.
fn in_lowest_terms(sum: &Polynomial, value: i64) -> (Predicate, bool) {
    let divisor = sum.terms().iter().fold(0, |common: i64, term| common.gcd(&term.weight));
    let (sign, value) = (sum.terms()[0].weight.signum(), value.div_euclid(divisor));
    let sum = Polynomial::new(sum.terms().iter().map(|&term| Term { weight: sign * term.weight / divisor, ..term }));
    (crate::sum::at_most(sum, if sign < 0 { -value - 1 } else { value }), sign < 0)
}
