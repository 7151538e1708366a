//! A game that is solved for a value: the best that the controller can get, and how.

use super::solve::solve;
use super::{Bounds, Direction, Problem, ValueObjective};
use crate::data::{Strategy, Table, View};
use crate::game::{Game, GameError};
use crate::leaf::LeafModel;
use crate::learn::{Report, TreeLearner};
use crate::run::{Control, RunControl};
use crate::split::SplitCriterion;
use crate::tree::Tree;

/// The optimal value of each state, with a memoryless strategy that attains it from all of them.
///
/// The bounds are proved for the game's numbers as `f64` stores them, rounding included, and hold for the
/// strategy's own value too. They lie within a relative 10⁻⁶ of each other, and mostly within 10⁻⁹. Where
/// discounted rewards have both signs, that is relative to the greatest magnitude of a reward if the value is
/// smaller. A value below 10⁻²⁸⁰ counts as that. A probability of 0 or 1 is exact.
#[derive(Clone, Debug)]
pub struct Optimum<'a> {
    objective: &'a ValueObjective,
    pub(in crate::game) problem: Problem<'a>,
    /// For each state, the estimate of its value. A probability is 0 or 1 only if that is exact.
    pub(in crate::game) values: Vec<f64>,
    bounds: Vec<Bounds>,
    /// For each move of a state of the controller that does not end plays, whether it is optimal. Each such
    /// state has one that is, and any way of picking among them keeps the bounds.
    pub(in crate::game) progress: Vec<bool>,
}

impl Game {
    /// Finds the best value that the controller can be sure of in each state, whatever the adversary does.
    ///
    /// The work is bounded. If it does not suffice to prove the precision of an [`Optimum`], the
    /// error is [`GameError::Imprecise`].
    ///
    /// ```
    /// use stratree::game::{Direction, GameBuilder, Player, ValueObjective};
    /// use stratree::{Variable, data::Actions};
    ///
    /// // A gambler has 1 coin and wants 4. Each bet is won with probability 0.4.
    /// let builder = GameBuilder::new([Variable::integer("coins")], Actions::named(["wait", "one", "two"]));
    /// let game = builder.explore([[1]], |state, moves| {
    ///     let coins = state[0];
    ///     for bet in 0..=coins.min(4 - coins) {
    ///         moves.add_weighted(Some(bet as usize), [([coins + bet], 0.4), ([coins - bet], 0.6)]);
    ///     }
    ///     Player::Controller
    /// })?;
    /// let objective = ValueObjective::probability(Direction::Maximize, game.map_states(|state| state == [4]));
    /// assert_eq!(game.optimize(&objective)?.value().to_string(), "0.16");
    /// # Ok::<(), stratree::game::GameError>(())
    /// ```
    pub fn optimize<'a>(&'a self, objective: &'a ValueObjective) -> Result<Optimum<'a>, GameError> {
        self.optimize_with(objective, &RunControl::new())
    }

    /// As [`optimize`](Self::optimize), but it fails with [`GameError::Stopped`] when `control` says so. It
    /// runs on the calling thread.
    pub fn optimize_with<'a>(
        &'a self,
        objective: &'a ValueObjective,
        control: &RunControl,
    ) -> Result<Optimum<'a>, GameError> {
        let problem = objective.on(self)?;
        let control = Control::start(control);
        let known = solve(&problem, &control)?;
        control.report(1.0, None);
        Ok(Optimum { objective, problem, values: known.estimates, bounds: known.bounds, progress: known.progress })
    }
}

impl<'a> Optimum<'a> {
    /// The game that was solved.
    pub fn game(&self) -> &'a Game {
        self.problem.game
    }

    /// The objective that it was solved for.
    pub fn objective(&self) -> &'a ValueObjective {
        self.objective
    }

    /// The value of the initial state that is worst for the controller.
    pub fn value(&self) -> Bounds {
        Bounds { low: self.worst(|state| self.bounds[state].low), high: self.worst(|state| self.bounds[state].high) }
    }

    /// The value of a play that starts in `state`.
    ///
    /// # Panics
    ///
    /// If there is no such state.
    pub fn value_at(&self, state: usize) -> Bounds {
        self.bounds[state]
    }

    /// What the strategy plays in a state. There is no action where the controller has no choice, or
    /// where plays end.
    ///
    /// # Panics
    ///
    /// If there is no such state.
    pub fn action(&self, state: usize) -> Option<usize> {
        self.game().action_of(self.chosen_move(state)?)
    }

    /// The strategy as a dataset, with one action for each choice that it can reach before plays end.
    pub fn strategy(&self) -> Result<Strategy, GameError> {
        self.game().strategy_of(self.choices())
    }

    /// Learns the exact tree of the [`strategy`](Self::strategy) in one view. If the controller never
    /// has a choice, the tree is one leaf whose answer means nothing.
    pub fn tree<C: SplitCriterion, M: LeafModel>(
        &self,
        learner: &TreeLearner<C, M>,
        view: View,
    ) -> Result<(Tree<M::Leaf>, Report), GameError> {
        Ok(learner.fit_with_report(&self.table(view)?)?)
    }

    /// The strategy's table, which has one row without meaning if there is no choice.
    pub(in crate::game) fn table(&self, view: View) -> Result<Table, GameError> {
        self.game().table_of(self.strategy(), view)
    }

    /// How much worse `value` is than the estimate of the optimum. It is 0 if it is not worse.
    pub(in crate::game) fn loss_of(&self, value: f64) -> f64 {
        let optimum = self.worst(|state| self.values[state]);
        if value == optimum { 0.0 } else { (self.problem.direction.sign() * (optimum - value)).max(0.0) }
    }

    fn worst(&self, of_state: impl Fn(usize) -> f64) -> f64 {
        let worse = if self.problem.direction == Direction::Maximize { f64::min } else { f64::max };
        self.game().initial.iter().map(|&state| of_state(state)).reduce(worse).expect("a game has an initial state")
    }

    fn chosen_move(&self, state: usize) -> Option<usize> {
        self.game().preferred_move(state, &self.progress).filter(|_| !self.problem.ends[state])
    }

    /// The choices that the strategy reaches, breadth first, each with its action.
    fn choices(&self) -> Vec<(usize, Option<usize>)> {
        let game = self.game();
        let (mut queue, mut seen, mut done) = (game.initial.clone(), vec![false; game.states()], 0);
        queue.iter().for_each(|&state| seen[state] = true);
        while let Some(&state) = queue.get(done) {
            done += 1;
            let moves = self.chosen_move(state).map_or(game.move_range(state), |at| at..at + 1);
            if !self.problem.ends[state] {
                let successors = game.successors.items()[game.successors.span(moves)].iter().map(|&next| next as usize);
                queue.extend(successors.filter(|&next| !std::mem::replace(&mut seen[next], true)));
            }
        }
        queue.into_iter().map(|state| (state, self.action(state))).filter(|(_, action)| action.is_some()).collect()
    }
}
