//! Split criteria, and the candidate predicates that they score.

mod area;
mod auc;
mod candidates;
mod contest;
mod criterion;
mod design;
pub mod divisor;
mod finishing;
mod foresight;
mod impurity;
mod least_squares;
mod oblique;
mod offer;
mod predicates;
mod preset;
mod shortlist;
mod subsets;
mod tally;
mod test;
mod ties;

pub use area::area_under_curve;
pub use auc::{Auc, Hybrid};
pub use candidates::{Candidate, Candidates, Family};
pub use criterion::{Divided, EqualitiesFirst, FinishingFirst, Margin, Or, PathPenalty, SplitCriterion};
pub use foresight::Side;
pub use impurity::{Coverage, Fallback, InformationGain, Isolation};
#[cfg(feature = "lapack")]
pub use least_squares::Lapack;
pub use least_squares::{Cholesky, LeastSquares};
pub use predicates::{Comparisons, Limit, Predicates};
pub use preset::Criterion;

pub(crate) use foresight::Foresee;
pub(crate) use oblique::limits;
pub(crate) use offer::Offer;
pub(crate) use test::{Splitter, Test};
pub(crate) use ties::first_best;
