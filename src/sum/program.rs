//! Linear programs with integer coefficients, which ask for the weights of least L1 norm.

use num_integer::Integer;

/// The condition `coefficients · weights >= least`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Constraint {
    pub coefficients: Vec<i64>,
    pub least: i64,
}

impl Constraint {
    /// That a sum is greater in one row than in another, given the differences of their features.
    /// Integer weights meet it just as well without a common factor.
    pub fn ordering(mut differences: Vec<i64>) -> Self {
        let factor = differences.iter().fold(0, |factor: i64, difference| factor.gcd(difference)).max(1);
        differences.iter_mut().for_each(|difference| *difference /= factor);
        Self { coefficients: differences, least: 1 }
    }

    /// `sign × weights[at] >= least`, among `width` weights.
    pub fn bound(width: usize, at: usize, sign: i64, least: i64) -> Self {
        Self { coefficients: (0..width).map(|other| if other == at { sign } else { 0 }).collect(), least }
    }

    /// By how much `weights` fall short. It is not positive if they meet the condition.
    pub fn shortfall(&self, weights: &[f64]) -> f64 {
        self.least as f64 - self.coefficients.iter().zip(weights).map(|(&c, weight)| c as f64 * weight).sum::<f64>()
    }
}

/// What a solver found out.
#[derive(Debug)]
pub(super) enum Verdict<W> {
    Feasible(W),
    Infeasible,
    /// The numbers were too hard for it, or it ran out of work.
    Unknown,
}
