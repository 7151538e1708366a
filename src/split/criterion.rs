//! The trait for split criteria, and the ways to combine them.

use super::{Candidate, Candidates};
use crate::work;

/// Scores the candidate predicates of one node. The highest score wins, and the first among equals.
///
/// # Contract
///
/// A score is a finite number, and the same each time; the learner returns
/// [`Error::Plugin`](crate::Error::Plugin) for one that is not finite. `None` declines a candidate.
/// If every candidate is declined, the next criterion in a chain is asked, and in the end the
/// learner takes the first candidate. So any criterion gives an exact tree.
///
/// The learner overrules a criterion in one case. Below 64 splits in a row that each peel off less
/// than a thousandth of the rows, it chooses only among the more balanced candidates, declined or not.
///
/// ```
/// use stratree::{Schema, SplitCriterion, Table, TreeLearner, Variable, split::Candidate};
///
/// /// Prefers the split whose smaller side is largest.
/// struct Balance;
///
/// impl SplitCriterion for Balance {
///     fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
///         let passing: usize = candidate.counts().iter().map(|[yes, _no]| yes).sum();
///         Some(passing.min(candidate.rows().count() - passing) as f64)
///     }
/// }
///
/// let schema = Schema::policy([Variable::integer("floor")], ["a", "b", "c", "d"]);
/// let table = Table::from_rows(schema, (0..8).map(|floor| ([floor], [floor as usize / 2])))?;
/// let tree = TreeLearner::new().criterion(Balance).fit(&table)?;
/// assert_eq!(tree.measures().depth, 2);
/// # Ok::<(), stratree::Error>(())
/// ```
pub trait SplitCriterion: Sync {
    /// The score of one candidate, or `None` to decline it.
    ///
    /// [`Auc`](super::Auc), [`Hybrid`](super::Hybrid) and the combinators work on whole nodes, so for them this costs as much
    /// as [`score_all`](Self::score_all). A criterion that wraps one should override that instead.
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64>;

    /// Scores all candidates of a node. `scores` has one `None` for each, at its
    /// [`position`](Candidate::position). The learner calls only this method, so override it to
    /// share work between candidates.
    fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
        for candidate in candidates.iter() {
            scores[candidate.position()] = self.score(&candidate);
            candidates.rows().charge(work::CALL_CRITERION);
        }
    }

    /// The name that errors use.
    fn name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }

    /// Asks `other` about the nodes where this criterion declines every candidate.
    fn or<B: SplitCriterion>(self, other: B) -> Or<Self, B>
    where
        Self: Sized,
    {
        Or(self, other)
    }

    /// Marks down candidates that read a variable which is already on the path, as the paper
    /// suggests. `penalty` is a share of the spread between the node's best and worst score, so 0
    /// changes nothing and more than 1 prefers any scored candidate on new variables.
    fn with_path_penalty(self, penalty: f64) -> PathPenalty<Self>
    where
        Self: Sized,
    {
        PathPenalty { criterion: self, penalty }
    }
}

macro_rules! forward_criterion {
    ($($pointer:ty),+) => {$(
        impl<C: SplitCriterion + ?Sized> SplitCriterion for $pointer {
            fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
                (**self).score(candidate)
            }

            fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
                (**self).score_all(candidates, scores);
            }

            fn name(&self) -> &'static str {
                (**self).name()
            }
        }
    )+};
}

forward_criterion!(&C, Box<C>);

/// One candidate's score under a criterion that works on whole nodes.
pub(super) fn score_in_batch(criterion: &impl SplitCriterion, candidate: &Candidate<'_>) -> Option<f64> {
    let mut scores: Vec<Option<f64>> = vec![None; candidate.siblings().count()];
    criterion.score_all(candidate.siblings(), &mut scores);
    scores[candidate.position()]
}

/// Two criteria in turn. [`SplitCriterion::or`] makes one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Or<A, B>(pub(crate) A, pub(crate) B);

impl<A: SplitCriterion, B: SplitCriterion> SplitCriterion for Or<A, B> {
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
        score_in_batch(self, candidate)
    }

    fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
        self.0.score_all(candidates, scores);
        if scores.iter().all(Option::is_none) {
            self.1.score_all(candidates, scores);
        }
    }
}

/// A criterion that prefers new variables. [`SplitCriterion::with_path_penalty`] makes one.
#[derive(Clone, Copy, Debug)]
pub struct PathPenalty<C> {
    criterion: C,
    penalty: f64,
}

impl<C: SplitCriterion> SplitCriterion for PathPenalty<C> {
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
        score_in_batch(self, candidate)
    }

    fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
        self.criterion.score_all(candidates, scores);
        let given = || scores.iter().flatten().copied();
        let spread = given().fold(f64::MIN, f64::max) - given().fold(f64::MAX, f64::min);
        let markdown = self.penalty * if spread > 0.0 { spread } else { 1.0 };
        for candidate in candidates.iter() {
            if let Some(score) = &mut scores[candidate.position()]
                && candidate.predicate().variables().any(|variable| candidates.rows().is_on_path(variable))
            {
                *score -= markdown;
            }
        }
    }
}
