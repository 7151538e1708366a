//! The shrinker's options, and one run from a solved game to a tree.

use std::time::Duration;

use serde::Serialize;

use super::draft::Draft;
use super::referee::Asker;
use super::sample::NestedLearner;
use super::stages;
use super::value::{Proved, Prover, Search, schema_with, with_small_weights};
use super::winning::WinReferee;
use crate::data::View;
use crate::game::solve::Graph;
use crate::game::{Bounds, Coverage, Frontier, FrontierPoint, GameError, Optimum, Requirement, Solution};
use crate::leaf::LeafModel;
use crate::learn::TreeLearner;
use crate::run::{Cancel, Control, Effort, Progress, RunControl, StopReason};
use crate::split::{Predicates, SplitCriterion};
use crate::tree::{Fallback, Leaf, Measures, Rule, Tree};

/// Looks for a small tree that wins a game, or that [keeps its value](Self::shrink_value). The [module's example](crate::game) shows a call.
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
    fallback: Fallback,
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

/// How the search for a tree that keeps a value went.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ValueReport<L = Rule> {
    /// Why it ended.
    pub stop: StopReason,
    /// The measures of the exact tree of the optimal strategy, which the result never exceeds.
    pub exact: Measures,
    /// The proved bounds on the tree's value.
    pub value: Bounds,
    /// Whether the worse end of those meets the requirement. It may not where that asks for the optimum
    /// to the last digit; the tree is then optimal within a relative 10⁻⁶.
    pub verified: bool,
    /// The chosen tree beside those of other sizes, with the optimum and the bound.
    pub frontier: Frontier<L>,
}

impl Shrinker {
    /// A shrinker with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the states that a winning tree must answer for.
    pub fn coverage(mut self, coverage: Coverage) -> Self {
        self.coverage = coverage;
        self
    }

    /// Sets what happens where a tree that keeps a value names an action that is not enabled. By
    /// default it must not. A winning tree never does.
    pub fn fallback(mut self, fallback: Fallback) -> Self {
        self.fallback = fallback;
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
            let referee = WinReferee { solution, starts: &starts, graph: &Graph::new(game), control };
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

    /// Finds a small tree whose value is proved to meet `requirement`, from the initial states. It is
    /// never larger than the [exact tree](Optimum::tree) from the same learner, which decides what
    /// tests and leaves there may be.
    ///
    /// ```
    /// use stratree::data::Actions;
    /// use stratree::game::{Direction, GameBuilder, Player, Requirement, Shrinker, ValueObjective};
    /// use stratree::{TreeLearner, Variable};
    ///
    /// // A gambler wants 20 coins, and wins a bet 4 times in 10.
    /// let builder = GameBuilder::new([Variable::integer("coins")], Actions::named(["one", "half", "bold"]));
    /// let game = builder.explore([[7]], |state, moves| {
    ///     if let &[coins @ 1..20] = state {
    ///         for (action, bet) in [1, (coins + 1) / 2, coins].into_iter().enumerate() {
    ///             moves.add_weighted(Some(action), [([(coins + bet).min(20)], 0.4), ([coins - bet], 0.6)]);
    ///         }
    ///     }
    ///     Player::Controller
    /// })?;
    /// let objective = ValueObjective::probability(Direction::Maximize, game.map_states(|state| state[0] == 20));
    /// let optimum = game.optimize(&objective)?;
    ///
    /// let requirement = Requirement::RelativeLoss(0.05);
    /// let (tree, report) = Shrinker::new().shrink_value(&optimum, requirement, &TreeLearner::new())?;
    /// assert!(report.verified && report.value.low >= 0.95 * optimum.value().high);
    /// assert!(tree.size() < report.exact.size);
    /// println!("{}", report.frontier.to_csv());
    /// # Ok::<(), stratree::game::GameError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the requirement [cannot be met](Requirement::bound), if no tree within a `MaxSize` is found
    /// that names only enabled actions and is not infinitely worse than the optimum, or as [`shrink`](Self::shrink) does.
    // An alias would hide from the reader that this returns a tree and a report.
    #[allow(clippy::type_complexity)]
    pub fn shrink_value<C, M>(
        &self,
        optimum: &Optimum<'_>,
        requirement: Requirement,
        learner: &TreeLearner<C, M>,
    ) -> Result<(Tree<M::Leaf>, ValueReport<M::Leaf>), GameError>
    where
        C: SplitCriterion + Clone,
        M: LeafModel<Leaf: Clone + Sync> + Clone,
    {
        let (game, direction) = (optimum.game(), optimum.objective().direction());
        let bound = requirement.bound(optimum.value(), direction)?;
        let optimal = Requirement::Optimal.bound(optimum.value(), direction)?.unwrap_or_default();
        let max_size = if let Requirement::MaxSize(size) = requirement { size } else { usize::MAX };
        let control = &self.start(learner);
        control.install(|| {
            let (tree, _) = learner.fit_under(&optimum.table(View::Policy)?, &learner.nested_in(control))?;
            let exact = Proved { value: game.evaluate(optimum.objective(), &tree)?.value, tree };
            let measures = exact.tree.measures();
            let schema = schema_with(game, self.fallback);
            let [quick, _] = NestedLearner::quick_and_full(learner, control, &schema);
            let (predicates, linear_leaves) = learner.sums();
            let search = Search {
                prover: Prover { optimum, fallback: self.fallback, schema: &schema },
                bound: bound.filter(|&bound| exact.value.meets(bound, direction)).unwrap_or(optimal),
                max_size,
                learner: &quick,
                predicates,
                linear_leaves,
                control,
            };
            let (proved, stop) = search.run(exact)?;
            let mut frontier = frontier(optimum, proved, bound, max_size, stop)?;
            let chosen = &mut frontier.points[frontier.chosen];
            if linear_leaves && chosen.tree.measures().terms > chosen.tree.size() {
                let asked = game.evaluate(optimum.objective(), &chosen.tree)?.asked;
                let tidy = with_small_weights(&chosen.tree, game, &asked, predicates >= Predicates::Linear, control)?;
                tidy.into_iter().for_each(|tidy| chosen.tree = tidy);
            }
            // The search had the evaluator play drafts. This plays the tree as its users get it.
            let value = game.evaluate(optimum.objective(), &chosen.tree)?.value;
            chosen.value = value;
            let (tree, verified) = (chosen.tree.clone(), bound.is_none_or(|bound| value.meets(bound, direction)));
            control.report(1.0, Some(tree.size()));
            Ok((tree, ValueReport { stop, exact: measures, value, verified, frontier }))
        })?
    }

    fn start<C, M>(&self, learner: &TreeLearner<C, M>) -> Control {
        Control::start(&self.own.or(&self.control).or(&learner.run_control()))
    }
}

/// The trees that are proved better than all smaller ones. The first of `proved` is the smallest that
/// meets the bound, and is chosen if its size is allowed.
fn frontier<L: Leaf>(
    optimum: &Optimum<'_>,
    mut proved: Vec<Proved<L>>,
    bound: Option<f64>,
    max_size: usize,
    stop: StopReason,
) -> Result<Frontier<L>, GameError> {
    let direction = optimum.objective().direction();
    let meets = |value: Bounds| bound.is_some_and(|bound| value.meets(bound, direction));
    let first = proved[0].tree.size();
    proved.sort_by_key(|proved| proved.tree.size());
    let enough = proved.iter().find(|proved| meets(proved.value)).map_or(first, |proved| proved.tree.size());
    let mut points: Vec<FrontierPoint<L>> = Vec::new();
    for Proved { tree, value } in proved {
        let beats =
            |last: &FrontierPoint<L>| direction.loss(value.worse(direction), last.value.better(direction)) > 0.0;
        if tree.size() == enough || points.last().is_none_or(beats) {
            points.push(FrontierPoint { tree, value });
        }
    }
    let chosen = points.iter().rposition(|point| point.tree.size() <= enough.min(max_size));
    let chosen = chosen.ok_or(GameError::NoTreeWithin { max_size, smallest: points[0].tree.size(), stop })?;
    Ok(Frontier {
        points,
        chosen,
        optimum: optimum.value(),
        bound,
        direction,
        quantity: optimum.objective().quantity(),
    })
}
