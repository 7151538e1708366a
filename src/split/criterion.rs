//! The trait for split criteria, and the ways to combine them.

use std::fmt;

use super::contest::{Divisor, SLACK};
use super::finishing::score_finishing;
use super::ties::{demand_margin, prefer_equalities};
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
    /// [`position`](Candidate::position). The learner never calls [`score`](Self::score) itself, so
    /// override this to share work between candidates.
    fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
        for candidate in candidates.iter() {
            scores[candidate.position()] = self.score(&candidate);
            candidates.rows().charge(work::CALL_CRITERION);
        }
    }

    /// As [`score_all`](Self::score_all), where only the winner matters: the candidate whose score,
    /// divided by its `divisor`, is the highest. It may decline those that fall short of it by more
    /// than 10⁻⁵. Override it if a bound on a score is much cheaper than the score.
    fn score_contenders(
        &self,
        candidates: &Candidates<'_>,
        divisor: &dyn Fn(&Candidate<'_>) -> f64,
        scores: &mut [Option<f64>],
    ) {
        let _ = divisor;
        self.score_all(candidates, scores);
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

    /// Divides each score by a positive number, such as one of the [`divisor`](super::divisor)s.
    /// That marks a candidate down only if its score is positive, as [`Hybrid`](super::Hybrid)'s is not.
    fn divided_by<D: Fn(&Candidate<'_>) -> f64 + Sync>(self, divisor: D) -> Divided<Self, D>
    where
        Self: Sized,
    {
        Divided { criterion: self, divisor }
    }

    /// Looks one step ahead: a split with two [finished](Candidate::is_finished) sides beats all
    /// others. It scores 1, plus 1 for each pure side, and this criterion is asked only about nodes
    /// that have no such split. Of a variable with more than 1,024 candidates it looks at 1,024.
    fn finishing_first(self) -> FinishingFirst<Self>
    where
        Self: Sized,
    {
        FinishingFirst { criterion: self, patience: usize::MAX }
    }

    /// Gives a tie for the best score to the first [equality](Candidate::is_equality) in it, by
    /// declining the tied candidates before that one.
    fn equalities_first(self) -> EqualitiesFirst<Self>
    where
        Self: Sized,
    {
        EqualitiesFirst(self)
    }

    /// Lets a later candidate take the lead only if it scores more than `margin` above the leader.
    fn with_margin(self, margin: f64) -> Margin<Self>
    where
        Self: Sized,
    {
        Margin { criterion: self, margin }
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

            fn score_contenders(
                &self,
                candidates: &Candidates<'_>,
                divisor: &dyn Fn(&Candidate<'_>) -> f64,
                scores: &mut [Option<f64>],
            ) {
                (**self).score_contenders(candidates, divisor, scores);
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

/// All scores, or with a `divisor` those of the contenders.
pub(super) fn ask(
    criterion: &impl SplitCriterion,
    candidates: &Candidates<'_>,
    divisor: Option<Divisor<'_>>,
    scores: &mut [Option<f64>],
) {
    match divisor {
        Some(divisor) => criterion.score_contenders(candidates, divisor, scores),
        None => criterion.score_all(candidates, scores),
    }
}

/// The divisor, if it is 1 throughout. A rule on ties looks at the leaders before any division, and
/// another divisor could have them left out.
fn if_uniform<'a>(divisor: Option<Divisor<'a>>, candidates: &Candidates<'_>) -> Option<Divisor<'a>> {
    divisor.filter(|divisor| candidates.iter().all(|candidate| divisor(&candidate) == 1.0))
}

/// The three scoring methods of a criterion, from its own `score_node`, which is like [`ask`].
macro_rules! by_node {
    () => {
        fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
            $crate::split::criterion::score_in_batch(self, candidate)
        }

        fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
            self.score_node(candidates, None, scores);
        }

        fn score_contenders(
            &self,
            candidates: &Candidates<'_>,
            divisor: &dyn Fn(&Candidate<'_>) -> f64,
            scores: &mut [Option<f64>],
        ) {
            self.score_node(candidates, Some(divisor), scores);
        }
    };
}
pub(super) use by_node;

/// Two criteria in turn. [`SplitCriterion::or`] makes one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Or<A, B>(pub(crate) A, pub(crate) B);

impl<A: SplitCriterion, B: SplitCriterion> SplitCriterion for Or<A, B> {
    by_node!();
}

impl<A: SplitCriterion, B: SplitCriterion> Or<A, B> {
    fn score_node(&self, candidates: &Candidates<'_>, divisor: Option<Divisor<'_>>, scores: &mut [Option<f64>]) {
        ask(&self.0, candidates, divisor, scores);
        if scores.iter().all(Option::is_none) {
            ask(&self.1, candidates, divisor, scores);
        }
    }
}

/// A criterion whose scores are divided. [`SplitCriterion::divided_by`] makes one.
#[derive(Clone, Copy)]
pub struct Divided<C, D> {
    criterion: C,
    divisor: D,
}

impl<C: fmt::Debug, D> fmt::Debug for Divided<C, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Divided").field("criterion", &self.criterion).finish_non_exhaustive()
    }
}

impl<C: SplitCriterion, D: Fn(&Candidate<'_>) -> f64 + Sync> SplitCriterion for Divided<C, D> {
    by_node!();
}

impl<C: SplitCriterion, D: Fn(&Candidate<'_>) -> f64 + Sync> Divided<C, D> {
    fn score_node(&self, candidates: &Candidates<'_>, divisor: Option<Divisor<'_>>, scores: &mut [Option<f64>]) {
        match divisor {
            Some(outer) => self.criterion.score_contenders(candidates, &|c| outer(c) * (self.divisor)(c), scores),
            None => self.criterion.score_all(candidates, scores),
        }
        for candidate in candidates.iter() {
            if let Some(score) = &mut scores[candidate.position()] {
                *score /= (self.divisor)(&candidate);
                candidates.rows().charge(work::CALL_CRITERION);
            }
        }
    }
}

/// A criterion that looks one step ahead. [`SplitCriterion::finishing_first`] makes one.
#[derive(Clone, Copy, Debug)]
pub struct FinishingFirst<C> {
    pub(super) criterion: C,
    /// It looks ahead until the node has had this many [bare refusals](Candidates::bare_refusals).
    pub(super) patience: usize,
}

impl<C: SplitCriterion> SplitCriterion for FinishingFirst<C> {
    by_node!();
}

impl<C: SplitCriterion> FinishingFirst<C> {
    fn score_node(&self, candidates: &Candidates<'_>, divisor: Option<Divisor<'_>>, scores: &mut [Option<f64>]) {
        score_finishing(candidates, divisor, self.patience, scores);
        if scores.iter().all(Option::is_none) {
            ask(&self.criterion, candidates, divisor, scores);
        }
    }
}

/// A criterion whose ties go to equalities. [`SplitCriterion::equalities_first`] makes one.
#[derive(Clone, Copy, Debug)]
pub struct EqualitiesFirst<C>(C);

impl<C: SplitCriterion> SplitCriterion for EqualitiesFirst<C> {
    by_node!();
}

impl<C: SplitCriterion> EqualitiesFirst<C> {
    fn score_node(&self, candidates: &Candidates<'_>, divisor: Option<Divisor<'_>>, scores: &mut [Option<f64>]) {
        ask(&self.0, candidates, if_uniform(divisor, candidates), scores);
        prefer_equalities(candidates, scores);
    }
}

/// A criterion whose near ties go to the earlier candidate. [`SplitCriterion::with_margin`] makes one.
#[derive(Clone, Copy, Debug)]
pub struct Margin<C> {
    criterion: C,
    margin: f64,
}

impl<C: SplitCriterion> SplitCriterion for Margin<C> {
    by_node!();
}

impl<C: SplitCriterion> Margin<C> {
    fn score_node(&self, candidates: &Candidates<'_>, divisor: Option<Divisor<'_>>, scores: &mut [Option<f64>]) {
        // With a wide margin, a candidate that is far behind can still keep the lead.
        let divisor = divisor.filter(|_| 100.0 * self.margin <= SLACK);
        ask(&self.criterion, candidates, if_uniform(divisor, candidates), scores);
        demand_margin(self.margin, scores);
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
