//! Criteria that ask how well a linear classifier would do on each side.

use rayon::prelude::*;

use super::criterion::score_in_batch;
use super::design::Design;
use super::tally::{Binary, Masses, UNIT, sweep};
use super::{Candidate, Candidates, Cholesky, Family, LeastSquares, SplitCriterion};
use crate::sample::spread;

/// The paper's Algorithm 4: fit least squares on each side, and add the two areas under the curve.
///
/// Labels are ±1, there is no bias term, and a pure side scores 1. It declines a node with more
/// than two groups. Of a variable with more than 1,024 candidates it scores 1,024: half by
/// information gain and half evenly spaced.
#[derive(Clone, Copy, Debug)]
pub struct Auc<S = Cholesky> {
    solver: S,
}

impl Default for Auc {
    fn default() -> Self {
        Self::with_solver(Cholesky)
    }
}

impl<S: LeastSquares> Auc<S> {
    /// The criterion with another least-squares solver.
    pub fn with_solver(solver: S) -> Self {
        Self { solver }
    }
}

impl<S: LeastSquares> SplitCriterion for Auc<S> {
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
        score_in_batch(self, candidate)
    }

    fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
        let rows = candidates.rows();
        if rows.groups().len() == 2 {
            let design = Design::new(candidates, [rows.group(0).1, rows.group(1).1], false);
            let score = |[yes, no]: [f64; 2], _| yes + no;
            score_by_areas(candidates, &design, (1024, usize::MAX), &self.solver, scores, &score);
        }
    }
}

/// AUC weighted by entropy: it minimises the sum over both sides of (1 − AUC) × rows × entropy.
///
/// Unlike [`Auc`] it gains little from peeling off a few pure rows. The fit has a bias term and
/// uses a sample with equally many rows of each class. Ties go to the lower entropy. It declines a
/// node with more than two groups, or more than 256 variables that vary. It scores up to 64
/// candidates of each variable, half by information gain and half evenly spaced, and in very wide
/// nodes only the variables that gain most.
#[derive(Clone, Copy, Debug)]
pub struct Hybrid<S = Cholesky> {
    solver: S,
    sample: usize,
}

impl Default for Hybrid {
    fn default() -> Self {
        Self::with_solver(Cholesky)
    }
}

impl<S: LeastSquares> Hybrid<S> {
    /// The criterion with another least-squares solver.
    pub fn with_solver(solver: S) -> Self {
        Self { solver, sample: 4000 }
    }

    /// Fits on at most this many rows of a node, but at least one of each class. The default is 4,000.
    #[must_use]
    pub fn with_sample(self, rows: usize) -> Self {
        Self { sample: rows, ..self }
    }
}

impl<S: LeastSquares> SplitCriterion for Hybrid<S> {
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
        score_in_batch(self, candidate)
    }

    fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
        let rows = candidates.rows();
        if rows.groups().len() == 2 && rows.varying().len() <= 256 {
            let [first, second] = [0, 1].map(|at| spread(rows.group(at).1, (self.sample / 2).max(1)));
            let design = Design::new(candidates, [&first, &second], true);
            let per_row = 1.0 / rows.count() as f64;
            let score = |areas: [f64; 2], masses: [f64; 2]| {
                -per_row * areas.iter().zip(masses).map(|(area, mass)| (1.0 - area + 1e-7) * mass).sum::<f64>()
            };
            score_by_areas(candidates, &design, (64, 100_000_000), &self.solver, scores, &score);
        }
    }
}

/// Scores up to `limit` candidates of each family, from the AUC and rows × entropy of both sides.
/// Past `max_work` it leaves out the families that gain least.
fn score_by_areas(
    candidates: &Candidates<'_>,
    design: &Design,
    (limit, max_work): (usize, usize),
    solver: &dyn LeastSquares,
    scores: &mut [Option<f64>],
    score: &(dyn Fn([f64; 2], [f64; 2]) -> f64 + Sync),
) {
    const PARALLEL_WORK: usize = 100_000;
    let table = Masses::new();
    let [yes, no] = [0, 1].map(|side| {
        let mut masses: Vec<Option<f64>> = vec![None; candidates.count()];
        sweep(candidates, Binary::new(candidates.rows()), &mut masses, |t| {
            Some(table.entropy(t.sides[side]) as f64 / UNIT)
        });
        masses
    });
    let masses = |candidate: &Candidate<'_>| [&yes, &no].map(|side| side[candidate.position()].unwrap_or_default());
    let mass = |candidate: &Candidate<'_>| masses(candidate).iter().sum::<f64>();
    let mut jobs: Vec<(Family<'_>, Vec<Candidate<'_>>)> = Vec::new();
    for family in candidates.families() {
        let mut chosen: Vec<Candidate<'_>> = family.candidates().collect();
        if chosen.len() > limit {
            let thresholds: Vec<Candidate<'_>> = family.candidates().filter(|c| c.passing().start == 0).collect();
            chosen.select_nth_unstable_by(limit / 2, |a, b| {
                mass(a).total_cmp(&mass(b)).then(a.position().cmp(&b.position()))
            });
            chosen.truncate(limit / 2);
            chosen.extend(spread(&thresholds, limit / 2));
            chosen.sort_unstable_by_key(Candidate::position);
            chosen.dedup_by_key(|candidate| candidate.position());
        }
        jobs.extend(chosen.chunks(design.job_length()).map(|chunk| (family, chunk.to_vec())));
    }
    let mut work: usize = jobs.iter().map(|(_, chosen)| design.work(chosen.len())).sum();
    if work > max_work {
        jobs.sort_by_cached_key(|(_, chosen)| chosen.iter().map(|candidate| (mass(candidate) * UNIT) as u64).min());
        while work > max_work && jobs.len() > 4 {
            work -= jobs.pop().map_or(0, |(_, chosen)| design.work(chosen.len()));
        }
    }
    candidates.rows().charge(work);
    let run = |(family, chosen): &(Family<'_>, Vec<Candidate<'_>>)| design.areas(*family, chosen, solver);
    let areas: Vec<Vec<Option<[f64; 2]>>> = if work >= PARALLEL_WORK {
        jobs.par_iter().with_max_len(1).map(run).collect()
    } else {
        jobs.iter().map(run).collect()
    };
    for (candidate, areas) in jobs.iter().flat_map(|(_, chosen)| chosen).zip(areas.into_iter().flatten()) {
        scores[candidate.position()] = areas.map(|areas| score(areas, masses(candidate)));
    }
}
