//! How good a tree must be.

use super::digits::{in_full, rounded};
use super::{Bounds, Direction};
use crate::game::GameError;

/// What is asked of a tree's value or size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Requirement {
    /// It is optimal within a relative 10⁻⁶.
    #[default]
    Optimal,
    /// It loses at most this share of the optimum: 0.01 for 1%.
    RelativeLoss(f64),
    /// It loses at most this much.
    AbsoluteLoss(f64),
    /// Its value is this, or better.
    Bound(f64),
    /// It has at most this size, and the best value that is found there.
    MaxSize(usize),
}

impl Requirement {
    /// The worst value that is accepted, given the bounds on the optimum. A loss counts from their
    /// better end, so it also holds against the true optimum. `MaxSize` sets none.
    ///
    /// Fails if a number is not finite, a loss is negative, or a bound is better than the optimum.
    pub fn bound(self, optimum: Bounds, direction: Direction) -> Result<Option<f64>, GameError> {
        let (best, sign) = (optimum.better(direction), direction.sign());
        let after =
            |loss: f64| Ok(Some(if best.is_finite() { (best - sign * loss).clamp(f64::MIN, f64::MAX) } else { best }));
        match self {
            // Where the optimum may be 0, no share of it can be proved.
            Self::Optimal if optimum.low < 0.0 && optimum.high > 0.0 => after(4.0 * (optimum.high - optimum.low)),
            Self::Optimal => after(1e-6 * best.abs()),
            Self::RelativeLoss(loss) | Self::AbsoluteLoss(loss) if !(loss.is_finite() && loss >= 0.0) => {
                Err(GameError::Objective(format!("the tolerance is {loss}, but it must be a number from 0 up")))
            }
            Self::RelativeLoss(share) => after(share * best.abs()),
            Self::AbsoluteLoss(loss) => after(loss),
            Self::Bound(bound) if !bound.is_finite() => {
                Err(GameError::Objective(format!("the bound is {bound}, but it must be a finite number")))
            }
            Self::Bound(bound) if sign * bound > sign * best => {
                // Seven digits may not show the difference.
                let optimum = if rounded(best) == rounded(bound) { in_full(best) } else { optimum.to_string() };
                let bound = in_full(bound);
                Err(GameError::Objective(format!("the bound {bound} is better than the optimum, which is {optimum}")))
            }
            Self::Bound(bound) => Ok(Some(bound)),
            Self::MaxSize(_) => Ok(None),
        }
    }
}
