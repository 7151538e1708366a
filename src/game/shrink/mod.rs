//! Looking for the smallest tree that wins, rather than one that copies a strategy.

mod draft;
mod referee;
mod repair;
mod sample;
mod walk;

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::{Duration, Instant};

use draft::Draft;
use rayon::prelude::*;
use referee::Referee;
use serde::Serialize;
use walk::{Shared, Walk};

use super::{Coverage, GameError, Solution};
use crate::Error;
use crate::data::View;
use crate::leaf::LeafModel;
use crate::learn::{Cancel, Effort, Progress, StopReason, TreeLearner};
use crate::split::SplitCriterion;
use crate::tree::{Leaf, Measures, Tree};

/// The number of independent walks. It is fixed, so that the tree does not depend on the threads.
const WALKS: u64 = 4;
/// The walks are compared after each stage, which takes at most about this share of the budget.
const STAGES: u64 = 16;

type Watcher = Arc<dyn Fn(&Progress) + Send + Sync>;

/// Looks for the smallest tree that wins a game. The [module's example](super) shows a call.
///
/// Such a tree need not copy any one strategy. It has to name a move only in the states that it
/// lets plays reach, and any move will do that keeps winning. The search learns a tree on a few
/// states, plays it, and adds the states where it goes wrong. It repeats that for parts of the
/// tree, and drops every test that the tree can win without.
///
/// The same game and options give the same tree on any number of threads, unless a time limit or a
/// cancellation cuts the search short.
#[derive(Clone, Default)]
#[must_use]
pub struct Shrinker {
    coverage: Coverage,
    effort: Effort,
    threads: usize,
    time_limit: Option<Duration>,
    cancel: Option<Cancel>,
    watcher: Option<Watcher>,
}

/// How shrinking went.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ShrinkReport {
    /// Why it ended.
    pub stop: StopReason,
    /// The measures of the exact tree of the solver's strategy, which the result never exceeds.
    pub exact: Measures,
}

impl fmt::Debug for Shrinker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Shrinker");
        fields.field("coverage", &self.coverage).field("effort", &self.effort).field("threads", &self.threads);
        fields.field("time_limit", &self.time_limit).finish_non_exhaustive()
    }
}

impl Shrinker {
    /// A shrinker with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the states that the tree must answer for.
    pub fn coverage(mut self, coverage: Coverage) -> Self {
        self.coverage = coverage;
        self
    }

    /// Sets the budget of the search among winning trees. The learner keeps its own.
    pub fn effort(mut self, effort: Effort) -> Self {
        self.effort = effort;
        self
    }

    /// Starts this many threads, in place of the learner's. The default, 0, uses rayon's current pool.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Ends the search after this long, with the best tree so far. The first tree always finishes.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Stops when `cancel` is switched on, with the best tree so far. Before there is one, that is
    /// an [`Error::Cancelled`].
    pub fn cancel_on(mut self, cancel: Cancel) -> Self {
        self.cancel = Some(cancel);
        self
    }

    /// Calls `watcher` as the search advances, in place of the learner's.
    pub fn on_progress(mut self, watcher: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.watcher = Some(Arc::new(watcher));
        self
    }

    /// Finds a small tree that wins, in the policy view, with one action for each state. It is
    /// never larger than the [exact tree](Solution::tree) from the same learner.
    ///
    /// The learner decides what tests and leaves there may be. Its greedy form makes the many small
    /// repairs, and the learner itself relearns the best tree.
    pub fn shrink<C, M>(
        &self,
        solution: &Solution<'_>,
        learner: &TreeLearner<C, M>,
    ) -> Result<(Tree<M::Leaf>, ShrinkReport), GameError>
    where
        C: SplitCriterion + Clone,
        M: LeafModel<Leaf: Clone + Sync> + Clone,
    {
        if self.threads > 0 {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
            let pool = pool.map_err(|error| Error::Threads(error.to_string()))?;
            return pool.install(|| self.clone().threads(0).shrink(solution, learner));
        }
        let deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let interruption = || match deadline {
            _ if self.cancel.as_ref().is_some_and(Cancel::is_cancelled) => Some(StopReason::Cancelled),
            Some(deadline) if Instant::now() >= deadline => Some(StopReason::TimeLimit),
            _ => None,
        };
        let full = || {
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let quiet = learner.clone().threads(0).on_progress(|_| {});
            self.cancel
                .iter()
                .cloned()
                .fold(left.into_iter().fold(quiet, TreeLearner::time_limit), TreeLearner::cancel_on)
        };
        let starts = solution.starts(self.coverage)?;
        let (exact, _) = solution.tree(&full(), self.coverage, View::Policy)?;
        let interrupted = || interruption().is_some();
        let shared = Shared::new(solution, &starts, &interrupted);
        let first = Draft::new(exact.nodes().to_vec(), solution.game.variables.len());
        let (best, stop) = self.search(&shared, first, || full().determinize(true))?;
        let stop = if best.measures.size == 0 { StopReason::Optimal } else { interruption().unwrap_or(stop) };
        let report = ShrinkReport { stop, exact: exact.measures() };
        let tree = finish(&shared, best).unwrap_or(exact);
        self.watcher.iter().for_each(|watcher| watcher(&Progress { fraction: 1.0, best_size: Some(tree.size()) }));
        Ok((tree, report))
    }

    /// Runs the walks in stages. Whenever they are stuck or spent, the full learner has a turn.
    fn search<C: SplitCriterion, M: LeafModel<Leaf: Clone + Sync>>(
        &self,
        shared: &Shared<'_>,
        mut best: Draft<M::Leaf>,
        full: impl Fn() -> TreeLearner<C, M>,
    ) -> Result<(Draft<M::Leaf>, StopReason), GameError> {
        // The work of one walk, and how many stages it may go without gain.
        let (budget, patience): (u64, usize) = match self.effort {
            Effort::Low => (150_000_000, 2),
            Effort::Normal => (1_500_000_000, 8),
            Effort::High => (20_000_000_000, 80),
        };
        let quick = full().greedy();
        let mut walks: Vec<Walk<'_, M::Leaf>> =
            (0..WALKS).map(|seed| Walk::new(shared, seed, budget, best.clone())).collect();
        walks[0].adopt(best.clone());
        let mut idle: usize = 0;
        while best.measures.size > 0 {
            let used: u64 = walks.iter().map(|walk| walk.referee.work.min(budget)).sum();
            let progress =
                Progress { fraction: used as f64 / (WALKS * budget) as f64, best_size: Some(best.measures.size) };
            self.watcher.iter().for_each(|watcher| watcher(&progress));
            let spent = walks.iter().all(Walk::must_stop);
            if spent || idle >= patience {
                let mut polish = Walk::new(shared, WALKS, budget, best.clone());
                polish.relearn(&full(), best.clone())?;
                if spent || polish.best.measures.size == best.measures.size {
                    return Ok((polish.best, if spent { StopReason::Budget } else { StopReason::Converged }));
                }
                walks[0].adopt(polish.best);
            }
            let steps = 10 + 4 * best.measures.size;
            walks.par_iter_mut().try_for_each(|walk| walk.run(&quick, steps, budget / STAGES))?;
            idle += 1;
            for walk in &walks {
                if walk.best.measures < best.measures {
                    idle = if walk.best.measures.size < best.measures.size { 0 } else { idle };
                    best = walk.best.clone();
                }
            }
        }
        Ok((best, StopReason::Optimal))
    }
}

/// The tree of a winning draft, with the ranges and counts of all the states that it is asked
/// about. There is none if it is never asked, or if a sum could overflow within those ranges.
fn finish<L: Leaf + Clone>(shared: &Shared<'_>, draft: Draft<L>) -> Option<Tree<L>> {
    let states = Referee::new(shared.solution, shared.starts).judge(&draft)?;
    let values = |state: usize| shared.solution.game.values(state);
    let mut ranges: Vec<RangeInclusive<i64>> =
        values(*states.first()?).into_iter().map(|value| value..=value).collect();
    let mut rows: Vec<usize> = vec![0; draft.nodes.len()];
    for values in states.into_iter().map(values) {
        draft.path(&values).for_each(|at| rows[at] += 1);
        for (range, value) in ranges.iter_mut().zip(values) {
            *range = value.min(*range.start())..=value.max(*range.end());
        }
    }
    Some(Tree::new(shared.schema.clone(), ranges, draft.nodes.into_iter().zip(rows)).ok()?.with_determinized(true))
}
