//! Tells which candidates can still win, so that a dear criterion need not score the others.

use super::Candidate;

/// What a candidate's score is divided by before it is compared.
pub(super) type Divisor<'a> = &'a dyn Fn(&Candidate<'_>) -> f64;

/// A candidate is out once it is this far behind. The distance leaves room for rules on ties.
pub(super) const SLACK: f64 = 1e-5;

/// The best quotient so far. Without a divisor, every score is wanted and no candidate is out.
pub(super) struct Contest<'a> {
    divisor: Option<Divisor<'a>>,
    best: Option<f64>,
}

impl<'a> Contest<'a> {
    pub fn new(divisor: Option<Divisor<'a>>) -> Self {
        Self { divisor, best: None }
    }

    fn quotient(&self, candidate: &Candidate<'_>, score: f64) -> f64 {
        self.divisor.map_or(score, |divisor| score / divisor(candidate))
    }

    /// Whether the candidate matters if its score is at most `ceiling`.
    pub fn could_win(&self, candidate: &Candidate<'_>, ceiling: f64) -> bool {
        !self.best.is_some_and(|best| self.quotient(candidate, ceiling) < best - SLACK)
    }

    /// Takes the candidates with the least divisor out of `waiting`, in the same groups. It first
    /// drops those that could not win with their `ceiling`.
    pub fn take_favourites<'c>(
        &self,
        waiting: &mut Vec<Vec<Candidate<'c>>>,
        ceiling: impl Fn(&Candidate<'_>) -> f64,
    ) -> Vec<Vec<Candidate<'c>>> {
        let Some(divisor) = self.divisor else { return std::mem::take(waiting) };
        waiting.iter_mut().for_each(|group| group.retain(|candidate| self.could_win(candidate, ceiling(candidate))));
        // Divisors within a half of each other share a round, so that there are few rounds.
        let bar = 1.5 * waiting.iter().flatten().map(divisor).fold(f64::INFINITY, f64::min);
        let is_early = |candidate: &mut Candidate<'_>| divisor(candidate) <= bar;
        let mut round: Vec<Vec<_>> = waiting.iter_mut().map(|group| group.extract_if(.., is_early).collect()).collect();
        // Only divisors that are not positive numbers leave a round empty.
        if round.iter().all(Vec::is_empty) {
            round = std::mem::take(waiting);
        }
        round.retain(|group| !group.is_empty());
        waiting.retain(|group| !group.is_empty());
        round
    }

    /// Records that the candidate has at least this score.
    pub fn enter(&mut self, candidate: &Candidate<'_>, score: f64) {
        if self.divisor.is_some() {
            let quotient = self.quotient(candidate, score);
            self.best = Some(self.best.map_or(quotient, |best| best.max(quotient)));
        }
    }
}
