//! Criteria that ask how well a linear classifier would do on each side.

use std::cell::LazyCell;

use rayon::prelude::*;

use super::contest::{Contest, Divisor};
use super::criterion::by_node;
use super::design::Design;
use super::shortlist::{SideMasses, shortlist};
use super::tally::UNIT;
use super::{Candidate, Candidates, Cholesky, LeastSquares, SplitCriterion};
use crate::sample::spread;

/// The paper's Algorithm 4: fit least squares on each side, and add the two areas under the curve.
///
/// By default it is as printed: labels are ±1, there is no bias term, and a pure side scores 1. It declines a node with more
/// than two groups. Of a variable with more than 1,024 candidates it scores 1,024: half by
/// information gain and half evenly spaced.
#[derive(Clone, Copy, Debug)]
pub struct Auc<S = Cholesky> {
    solver: S,
    bias: bool,
    look_ahead: bool,
}

impl Default for Auc {
    fn default() -> Self {
        Self::with_solver(Cholesky)
    }
}

impl<S: LeastSquares> Auc<S> {
    /// The criterion with another least-squares solver.
    pub fn with_solver(solver: S) -> Self {
        Self { solver, bias: false, look_ahead: false }
    }

    /// Fits with a bias term.
    #[must_use]
    pub fn with_bias(self) -> Self {
        Self { bias: true, ..self }
    }

    /// Gives a side that is [finished](Candidate::is_finished) an area of 1. Least squares often
    /// misses a separator that the leaf model finds.
    #[must_use]
    pub fn with_look_ahead(self) -> Self {
        Self { look_ahead: true, ..self }
    }
}

impl<S: LeastSquares> SplitCriterion for Auc<S> {
    by_node!();
}

impl<S: LeastSquares> Auc<S> {
    fn score_node(&self, candidates: &Candidates<'_>, divisor: Option<Divisor<'_>>, scores: &mut [Option<f64>]) {
        let rows = candidates.rows();
        if rows.groups().len() == 2 {
            let scorer = Scorer {
                design: Design::new(candidates, [rows.group(0).1, rows.group(1).1], self.bias),
                solver: &self.solver,
                limit: 1024,
                max_work: usize::MAX,
                patience: if self.look_ahead { usize::MAX } else { 0 },
                score: &|[yes, no], _| yes + no,
            };
            scorer.run(candidates, Contest::new(divisor), scores);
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
    patience: usize,
}

impl Default for Hybrid {
    fn default() -> Self {
        Self::with_solver(Cholesky)
    }
}

impl<S: LeastSquares> Hybrid<S> {
    /// The criterion with another least-squares solver.
    pub fn with_solver(solver: S) -> Self {
        Self { solver, sample: 4000, patience: 0 }
    }

    /// Fits on at most this many rows of a node, but at least one of each class. The default is 4,000.
    #[must_use]
    pub fn with_sample(self, rows: usize) -> Self {
        Self { sample: rows, ..self }
    }

    /// Gives a side that is [finished](Candidate::is_finished) an area of 1. Least squares often
    /// misses a separator that the leaf model finds.
    #[must_use]
    pub fn with_look_ahead(self) -> Self {
        self.with_patience(usize::MAX)
    }

    /// Looks ahead until the node has had this many [bare refusals](Candidates::bare_refusals).
    pub(super) fn with_patience(self, patience: usize) -> Self {
        Self { patience, ..self }
    }
}

impl<S: LeastSquares> SplitCriterion for Hybrid<S> {
    by_node!();
}

impl<S: LeastSquares> Hybrid<S> {
    fn score_node(&self, candidates: &Candidates<'_>, divisor: Option<Divisor<'_>>, scores: &mut [Option<f64>]) {
        let rows = candidates.rows();
        if rows.groups().len() == 2 && rows.varying().len() <= 256 {
            let [first, second] = [0, 1].map(|at| spread(rows.group(at).1, (self.sample / 2).max(1)));
            let per_row = 1.0 / rows.count() as f64;
            let score = |areas: [f64; 2], masses: [f64; 2]| {
                -per_row * areas.iter().zip(masses).map(|(area, mass)| (1.0 - area + 1e-7) * mass).sum::<f64>()
            };
            let scorer = Scorer {
                design: Design::new(candidates, [&first, &second], true),
                solver: &self.solver,
                limit: 64,
                max_work: 100_000_000,
                patience: self.patience,
                score: &score,
            };
            scorer.run(candidates, Contest::new(divisor), scores);
        }
    }
}

/// Scores the candidates of one node by their areas.
struct Scorer<'a> {
    design: Design,
    solver: &'a dyn LeastSquares,
    /// The most candidates of one family.
    limit: usize,
    /// Past this it leaves out the families that gain least.
    max_work: usize,
    /// It looks ahead until the node has had this many [bare refusals](Candidates::bare_refusals).
    patience: usize,
    /// From the AUC and rows × entropy of both sides. It does not fall as an area grows.
    score: &'a (dyn Fn([f64; 2], [f64; 2]) -> f64 + Sync),
}

/// Candidates of one family that are fitted together.
type Job<'a> = Vec<Candidate<'a>>;

impl Scorer<'_> {
    fn run(&self, candidates: &Candidates<'_>, mut contest: Contest<'_>, scores: &mut [Option<f64>]) {
        let masses = LazyCell::new(|| SideMasses::new(candidates));
        let score = |candidate: &Candidate<'_>, areas: [f64; 2]| (self.score)(areas, masses.of(candidate));
        let chosen = candidates.families().map(|family| shortlist(family, self.limit, &masses));
        let mut waiting = self.affordable(chosen, &masses);
        // The candidates with the least divisor go first. What they score usually rules out the rest.
        while !waiting.is_empty() {
            let round = contest.take_favourites(&mut waiting, |candidate| score(candidate, [1.0; 2]));
            let mut fitted = self.fit(&round);
            fitted.iter().for_each(|(candidate, areas)| contest.enter(candidate, score(candidate, *areas)));
            if self.patience > 0 {
                if self.patience < usize::MAX {
                    // The best fits are asked about while the patience lasts.
                    fitted.sort_by(|a, b| score(&b.0, b.1).total_cmp(&score(&a.0, a.1)));
                }
                fitted.retain_mut(|(candidate, areas)| {
                    let in_contest = candidates.bare_refusals() >= self.patience
                        || look_ahead(candidate, areas, |areas| contest.could_win(candidate, score(candidate, areas)));
                    contest.enter(candidate, score(candidate, *areas));
                    in_contest
                });
            }
            for (candidate, areas) in fitted {
                scores[candidate.position()] = Some(score(&candidate, areas));
            }
        }
    }

    /// Cuts the families into jobs, and keeps as many as `max_work` allows.
    fn affordable<'c>(&self, families: impl Iterator<Item = Job<'c>>, masses: &SideMasses) -> Vec<Job<'c>> {
        let mut jobs: Vec<Job<'c>> = Vec::new();
        families.for_each(|chosen| jobs.extend(chosen.chunks(self.design.job_length()).map(<[_]>::to_vec)));
        let mut work = self.work(&jobs);
        if work > self.max_work {
            jobs.sort_by_cached_key(|job| job.iter().map(|candidate| (masses.total(candidate) * UNIT) as u64).min());
            while work > self.max_work && jobs.len() > 4 {
                work -= jobs.pop().map_or(0, |job| self.design.work(job.len()));
            }
        }
        jobs
    }

    fn work(&self, jobs: &[Job<'_>]) -> usize {
        jobs.iter().map(|job| self.design.work(job.len())).sum()
    }

    /// The areas of the candidates for which the solver gave weights.
    fn fit<'c>(&self, jobs: &[Job<'c>]) -> Vec<(Candidate<'c>, [f64; 2])> {
        const PARALLEL_WORK: usize = 100_000;
        let work = self.work(jobs);
        jobs.iter().take(1).for_each(|job| job[0].rows().charge(work));
        let run = |job: &Job<'_>| self.design.areas(job[0].family(), job, self.solver);
        let areas: Vec<Vec<Option<[f64; 2]>>> = if work >= PARALLEL_WORK {
            jobs.par_iter().with_max_len(1).map(run).collect()
        } else {
            jobs.iter().map(run).collect()
        };
        let pairs = jobs.iter().flatten().zip(areas.into_iter().flatten());
        pairs.filter_map(|(&candidate, areas)| Some((candidate, areas?))).collect()
    }
}

/// Raises the area of each finished side to 1. It gives up, with `false`, as soon as the candidate
/// could not win even if the sides that are left were finished.
fn look_ahead(candidate: &Candidate<'_>, areas: &mut [f64; 2], could_win: impl Fn([f64; 2]) -> bool) -> bool {
    let mut hoped = [1.0; 2];
    // The larger side is the likelier to keep a known obstacle.
    let (larger, _) = candidate.larger_side();
    for side in [larger, larger.other()] {
        if !could_win(hoped) {
            return false;
        }
        if areas[side as usize] < 1.0 && !candidate.is_finished(side) {
            hoped[side as usize] = areas[side as usize];
        }
    }
    *areas = hoped;
    true
}
