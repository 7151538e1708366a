//! Split criteria, and the candidate predicates that they score.

mod area;
mod auc;
mod candidates;
mod criterion;
mod design;
mod impurity;
mod least_squares;
mod oblique;
mod offer;
mod predicates;
mod preset;
mod subsets;
mod tally;
mod test;

pub use area::area_under_curve;
pub use auc::{Auc, Hybrid};
pub use candidates::{Candidate, Candidates, Family};
pub use criterion::{Or, PathPenalty, SplitCriterion};
pub use impurity::{Coverage, Fallback, InformationGain, Isolation};
#[cfg(feature = "lapack")]
pub use least_squares::Lapack;
pub use least_squares::{Cholesky, LeastSquares};
pub use predicates::Predicates;
pub use preset::Criterion;

pub(crate) use offer::candidates;
pub(crate) use test::{Splitter, Test};
