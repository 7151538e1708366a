//! Asks a criterion for the test of one node.

use std::sync::atomic::AtomicU64;

use crate::Error;
use crate::data::{Bin, RowSet};
use crate::split::{Candidate, Candidates, Comparisons, Offer, SplitCriterion, Splitter, Test, first_best};

/// After this many lopsided splits in a row, a subtree takes only balanced ones. Otherwise a column
/// of a million values with alternating classes would be peeled a row at a time, in quadratic time.
const MAX_LOPSIDED: u32 = 64;
/// A split is lopsided if its smaller side has less than one in this many rows.
const LOPSIDED: usize = 1024;

/// The number of lopsided splits directly above a node.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Streak(u32);

impl Streak {
    pub fn after(self, [yes, no]: &[RowSet; 2]) -> Self {
        let lopsided = yes.ids.len().min(no.ids.len()).saturating_mul(LOPSIDED) < yes.ids.len() + no.ids.len();
        Self(if lopsided || self.is_over() { (self.0 + 1).min(MAX_LOPSIDED) } else { 0 })
    }

    fn is_over(self) -> bool {
        self.0 == MAX_LOPSIDED
    }
}

/// A criterion, and the class of tests that it chooses from.
#[derive(Clone, Copy)]
pub(super) struct Chooser<'a> {
    pub criterion: &'a dyn SplitCriterion,
    pub offer: Offer<'a>,
    /// How the chosen test is written, which a search keeps the same for all its choosers.
    pub written: Comparisons,
}

impl Chooser<'_> {
    /// The same without sums.
    pub fn plain(self) -> Self {
        Self { offer: self.offer.plain(), ..self }
    }

    /// The best test, or `None` if all rows have the same values.
    pub fn choose(
        &self,
        splitter: &Splitter,
        row_set: &mut RowSet,
        meter: &AtomicU64,
        streak: Streak,
    ) -> Result<Option<Test>, Error> {
        let work = row_set.count(&splitter.columns);
        let rows = splitter.rows(row_set, meter);
        rows.charge(work);
        // An action variable with thousands of values has no balanced equality.
        let comparisons = if streak.is_over() { Comparisons::Thresholds } else { self.offer.comparisons };
        let candidates = Offer { comparisons, ..self.offer }.candidates(splitter, rows);
        if candidates.count() == 0 {
            return Ok(None);
        }
        let scores = if streak.is_over() {
            let mut scores = scores(self.criterion, &candidates)?;
            keep_balanced(&candidates, &mut scores);
            scores
        } else {
            let mut scores: Vec<Option<f64>> = vec![None; candidates.count()];
            self.criterion.score_contenders(&candidates, &|_| 1.0, &mut scores);
            finite(self.criterion, scores)?
        };
        let best = candidates.get(first_best(&scores));
        Ok(Some(if self.written == comparisons { best.test() } else { best.test_as_threshold() }))
    }
}

pub(super) fn scores(criterion: &dyn SplitCriterion, candidates: &Candidates<'_>) -> Result<Vec<Option<f64>>, Error> {
    let mut scores: Vec<Option<f64>> = vec![None; candidates.count()];
    criterion.score_all(candidates, &mut scores);
    finite(criterion, scores)
}

fn finite(criterion: &dyn SplitCriterion, scores: Vec<Option<f64>>) -> Result<Vec<Option<f64>>, Error> {
    match scores.iter().flatten().find(|score| !score.is_finite()) {
        Some(score) => Err(Error::Plugin { plugin: criterion.name(), problem: format!("it gave the score {score}") }),
        None => Ok(scores),
    }
}

/// Declines the candidates that are much less balanced than the most balanced one.
fn keep_balanced(candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
    let mut smaller: Vec<usize> = Vec::with_capacity(scores.len());
    for family in candidates.families() {
        let running = family.bins().iter().map(Bin::count).scan(0, |sum: &mut usize, count| {
            *sum += count;
            Some(*sum)
        });
        let before: Vec<usize> = std::iter::once(0).chain(running).collect();
        let passing = |candidate: Candidate<'_>| before[candidate.passing().end] - before[candidate.passing().start];
        smaller.extend(family.candidates().map(passing).map(|yes| yes.min(candidates.rows().count() - yes)));
    }
    let most = smaller.iter().copied().max().unwrap_or(0);
    for (score, smaller) in scores.iter_mut().zip(smaller) {
        *score = (2 * smaller >= most).then(|| score.unwrap_or(f64::MIN));
    }
}
