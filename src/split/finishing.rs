//! Looks for a split whose two sides are both leaves.

use std::cell::LazyCell;

use super::contest::{Contest, Divisor};
use super::shortlist::{SideMasses, shortlist};
use super::{Candidate, Candidates, Side};

/// The most candidates of one family that are looked at.
const MAX_CANDIDATES: usize = 1024;

/// Scores the splits with two finished sides: 1, plus 1 for each side that is pure. With a
/// `divisor`, it leaves out those that cannot win. It gives up after `patience`
/// [bare refusals](Candidates::bare_refusals).
pub(super) fn score_finishing(
    candidates: &Candidates<'_>,
    divisor: Option<Divisor<'_>>,
    patience: usize,
    scores: &mut [Option<f64>],
) {
    if candidates.rows().groups().len() > candidates.max_groups_in_leaf().saturating_mul(2) {
        return;
    }
    let masses = LazyCell::new(|| SideMasses::new(candidates));
    let mut open: Vec<(f64, Candidate<'_>)> = Vec::new();
    for candidate in candidates.families().flat_map(|family| shortlist(family, MAX_CANDIDATES, &masses)) {
        let pure = [Side::Passing, Side::Failing].into_iter().filter(|&side| candidate.is_pure(side)).count();
        open.push((1.0 + pure as f64, candidate));
    }
    open.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut contest = Contest::new(divisor);
    for (score, candidate) in open {
        if candidates.bare_refusals() >= patience {
            break;
        }
        // The larger side is the likelier to have no leaf, and its obstacle serves more candidates.
        let (larger, _) = candidate.larger_side();
        if contest.could_win(&candidate, score)
            && !candidate.is_obstructed(larger.other())
            && candidate.is_finished(larger)
            && candidate.is_finished(larger.other())
        {
            scores[candidate.position()] = Some(score);
            contest.enter(&candidate, score);
        }
    }
}
