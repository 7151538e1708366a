//! The criteria of the built-in methods.

use super::criterion::score_in_batch;
use super::{Auc, Candidate, Candidates, Fallback, Hybrid, InformationGain, SplitCriterion};

/// The criterion of one of the built-in methods, chosen at run time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Criterion {
    /// [`InformationGain`], then [`Fallback`]: the paper's Algorithm 2.
    #[default]
    Gain,
    /// [`Auc`], the paper's Algorithm 4, and `Gain` where there are more than two groups.
    Auc,
    /// [`Hybrid`], and `Gain` where there are more than two groups.
    Hybrid,
}

impl SplitCriterion for Criterion {
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
        score_in_batch(self, candidate)
    }

    fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
        let gain = InformationGain.or(Fallback);
        match self {
            Self::Gain => gain.score_all(candidates, scores),
            Self::Auc => Auc::default().or(gain).score_all(candidates, scores),
            Self::Hybrid => Hybrid::default().or(gain).score_all(candidates, scores),
        }
    }
}
