//! The criteria of the built-in methods.

use super::contest::Divisor;
use super::criterion::{ask, by_node};
use super::divisor::{inner_equality, repeats, thin_slice};
use super::{Auc, Candidate, Candidates, Fallback, FinishingFirst, Hybrid, InformationGain, SplitCriterion};

/// With more variables, asking for a leaf takes longer than the fit, and an obstacle has so many
/// rows that few sides keep it.
const MAX_LOOK_AHEAD_VARIABLES: usize = 32;

/// A leaf model that names no obstacles would be asked about every candidate, at the price of a fit
/// each. So both steps of the look-ahead stop after this many such answers.
const PATIENCE: usize = 32;

/// The criterion of one of the built-in methods, chosen at run time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Criterion {
    /// [`InformationGain`], then [`Fallback`]: the paper's Algorithm 2.
    #[default]
    Gain,
    /// [`Auc`], the paper's Algorithm 4 as printed, and `Gain` where there are more than two groups.
    Auc,
    /// [`Hybrid`], and `Gain` where there are more than two groups. It looks ahead in nodes where up
    /// to 32 variables vary, until the leaf model has refused 64 sides without naming an
    /// [obstacle](crate::leaf::Outlook::Obstacle).
    Hybrid,
    /// `Gain` as the paper's authors ran it: its ties go to equalities.
    AuthorsGain,
    /// `Auc` as the paper's authors ran it: with a bias term, the look-ahead and the three
    /// [`divisor`](super::divisor)s. With more than two groups, `AuthorsGain` follows the look-ahead.
    AuthorsAuc,
}

impl SplitCriterion for Criterion {
    by_node!();
}

impl Criterion {
    fn score_node(&self, candidates: &Candidates<'_>, divisor: Option<Divisor<'_>>, scores: &mut [Option<f64>]) {
        let gain = InformationGain.or(Fallback);
        match self {
            Self::Gain => ask(&gain, candidates, divisor, scores),
            Self::Auc => ask(&Auc::default().or(gain), candidates, divisor, scores),
            Self::Hybrid if candidates.rows().varying().len() > MAX_LOOK_AHEAD_VARIABLES => {
                ask(&Hybrid::default().or(gain), candidates, divisor, scores);
            }
            Self::Hybrid => {
                let criterion = Hybrid::default().with_patience(2 * PATIENCE).or(gain);
                ask(&FinishingFirst { criterion, patience: PATIENCE }, candidates, divisor, scores);
            }
            Self::AuthorsGain => gain.equalities_first().score_all(candidates, scores),
            Self::AuthorsAuc => {
                let areas = Auc::default().with_bias().with_look_ahead();
                let divided = areas.divided_by(repeats).divided_by(inner_equality).divided_by(thin_slice);
                ask(
                    &divided.with_margin(1e-8).or(gain.equalities_first()).finishing_first(),
                    candidates,
                    divisor,
                    scores,
                );
            }
        }
    }
}
