//! The shrinker's options, and one run from a solved game to a tree.

use std::time::Duration;

use serde::Serialize;

use super::draft::Draft;
use super::referee::{Asker, Referee};
use super::sample::NestedLearner;
use super::stages;
use super::winning::WinReferee;
use crate::data::View;
use crate::game::solve::Graph;
use crate::game::{Coverage, GameError, Solution};
use crate::leaf::LeafModel;
use crate::learn::TreeLearner;
use crate::run::{Cancel, Control, Effort, Progress, RunControl, StopReason};
use crate::split::SplitCriterion;
use crate::tree::{Measures, Tree};

/// Looks for a small tree that wins a game. The [module's example](crate::game) shows a call.
///
/// Such a tree need not copy any one strategy. It has to name a move only in the states that it
/// lets plays reach, and any move will do that keeps winning. The search learns a tree on a few
/// states, plays it, and adds the states where it goes wrong. It repeats that for parts of the
/// tree, and drops every test that the tree can win without.
///
/// The effort, threads and watcher that are not set here are the learner's. The learner's time limit
/// and switch stop the whole search, as these do.
///
/// The same game and options give the same tree on any number of threads, unless a time limit or a
/// cancellation cuts the search short.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Shrinker {
    coverage: Coverage,
    own: RunControl,
    control: RunControl,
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

    /// Takes the options below from `control`, as far as they are not set here.
    pub fn control(mut self, control: RunControl) -> Self {
        self.control = control;
        self
    }

    /// Sets the budget of the search among trees. The learner keeps its own for each fit.
    pub fn effort(self, effort: Effort) -> Self {
        Self { own: self.own.effort(effort), ..self }
    }

    /// Starts this many threads. With 0 it uses rayon's current pool.
    pub fn threads(self, threads: usize) -> Self {
        Self { own: self.own.threads(threads), ..self }
    }

    /// Ends the search after this long, with the best tree so far. The first tree always finishes.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { own: self.own.time_limit(limit), ..self }
    }

    /// Stops when `cancel` is switched on, with the best tree so far. Before there is one, that is
    /// an [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel_on(self, cancel: Cancel) -> Self {
        Self { own: self.own.cancel_on(cancel), ..self }
    }

    /// Calls `watcher` as the search advances.
    pub fn on_progress(self, watcher: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { own: self.own.on_progress(watcher), ..self }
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
        let control = &self.start(learner);
        control.install(|| {
            let (game, starts) = (solution.game, solution.starts(self.coverage)?);
            let table = solution.table(self.coverage, View::Policy)?;
            let (exact, _) = learner.fit_under(&table, &learner.nested_in(control))?;
            let schema = game.schema();
            let mut referee = WinReferee { solution, starts: &starts, graph: &Graph::new(game), control };
            let [quick, full] = NestedLearner::quick_and_full(learner, control, &schema);
            let first = Draft::new(exact.nodes().to_vec(), game.variables.len());
            let (best, stop) = stages::search(game, &referee, [&quick, &full], first, control)?;
            let report = ShrinkReport { stop, exact: exact.measures() };
            let asked = referee.judge(&mut Asker::new(game), &best).unwrap_or_default();
            let tree = best.into_tree(schema, asked.into_iter().map(|state| game.values(state))).unwrap_or(exact);
            control.report(1.0, Some(tree.size()));
            Ok((tree, report))
        })?
    }

    fn start<C, M>(&self, learner: &TreeLearner<C, M>) -> Control {
        Control::start(&self.own.or(&self.control).or(&learner.run_control()))
    }
}
