//! Which score is the best, and which count as equal to it.

use super::Candidates;

/// Scores that differ by less than this share differ only by rounding.
const ROUNDING: f64 = 1e-14;

/// The position of the first of the best scores, or 0 if there is no score.
pub(crate) fn first_best(scores: &[Option<f64>]) -> usize {
    let (mut best, mut bar): (usize, f64) = (0, f64::NEG_INFINITY);
    for (at, score) in scores.iter().enumerate() {
        if let Some(score) = score.filter(|&score| score > bar) {
            (best, bar) = (at, score + ROUNDING * score.abs());
        }
    }
    best
}

/// If an equality is among the best, declines the best ones that come before it.
pub(super) fn prefer_equalities(candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
    let first = first_best(scores);
    let Some(best) = scores.get(first).copied().flatten() else { return };
    let is_tied = |score: Option<f64>| score.is_some_and(|score| score >= best - ROUNDING * best.abs());
    if let Some(equality) = (first..scores.len()).find(|&at| is_tied(scores[at]) && candidates.get(at).is_equality()) {
        scores[..equality].iter_mut().filter(|score| is_tied(**score)).for_each(|score| *score = None);
    }
}

/// Lowers each score that leads by no more than `margin` to the one that it would overtake.
pub(super) fn demand_margin(margin: f64, scores: &mut [Option<f64>]) {
    let mut leading: Option<f64> = None;
    for score in scores.iter_mut().flatten().filter(|score| score.is_finite()) {
        match leading {
            Some(leading) if *score <= leading + margin.max(0.0) => *score = score.min(leading),
            _ => leading = Some(*score),
        }
    }
}
