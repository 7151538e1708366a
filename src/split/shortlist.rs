//! Picks a few of a long family's candidates, for criteria that visit every row for each.

use std::cell::LazyCell;

use super::tally::{Binary, Masses, UNIT, sweep};
use super::{Candidate, Candidates, Family};
use crate::sample::spread;

/// Rows × entropy of both sides of every candidate, with the largest group against the rest.
pub(super) struct SideMasses([Vec<Option<f64>>; 2]);

impl SideMasses {
    pub fn new(candidates: &Candidates<'_>) -> Self {
        let table = Masses::new();
        Self([0, 1].map(|side| {
            let mut masses: Vec<Option<f64>> = vec![None; candidates.count()];
            sweep(candidates, Binary::new(candidates.rows()), &mut masses, |t| {
                Some(table.entropy(t.sides[side]) as f64 / UNIT)
            });
            masses
        }))
    }

    pub fn of(&self, candidate: &Candidate<'_>) -> [f64; 2] {
        self.0.each_ref().map(|side| side[candidate.position()].unwrap_or_default())
    }

    pub fn total(&self, candidate: &Candidate<'_>) -> f64 {
        self.of(candidate).iter().sum()
    }
}

/// Up to `limit` candidates in their order: half by information gain, and half evenly spaced.
pub(super) fn shortlist<'a>(
    family: Family<'a>,
    limit: usize,
    masses: &LazyCell<SideMasses, impl FnOnce() -> SideMasses>,
) -> Vec<Candidate<'a>> {
    let mut chosen: Vec<Candidate<'a>> = family.candidates().collect();
    if chosen.len() > limit {
        let thresholds: Vec<Candidate<'a>> = family.candidates().filter(|c| c.passing().start == 0).collect();
        chosen.select_nth_unstable_by(limit / 2, |a, b| {
            masses.total(a).total_cmp(&masses.total(b)).then(a.position().cmp(&b.position()))
        });
        chosen.truncate(limit / 2);
        chosen.extend(spread(&thresholds, limit / 2));
        chosen.sort_unstable_by_key(Candidate::position);
        chosen.dedup_by_key(|candidate| candidate.position());
    }
    chosen
}
