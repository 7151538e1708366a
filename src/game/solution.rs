//! A solved game: who wins where, and how.

use super::check::Plays;
use super::solve::{self, Graph, Winning};
use super::{Game, GameError, Objective};
use crate::data::{Actions, Strategy, Table, View};
use crate::leaf::LeafModel;
use crate::learn::{Report, TreeLearner};
use crate::run::{Control, RunControl};
use crate::split::SplitCriterion;
use crate::tree::Tree;

/// The states that a strategy or a tree answers for. Of either kind, only those count in which the
/// controller has [a choice](Game::is_choice).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Coverage {
    /// Those that can be reached from the initial states while it is played.
    #[default]
    Reachable,
    /// The whole winning region.
    Winning,
}

/// The almost-sure winning region of a game, with a memoryless strategy that wins from all of it.
#[derive(Clone, Debug)]
pub struct Solution<'a> {
    pub(super) game: &'a Game,
    pub(super) objective: &'a Objective,
    pub(super) winning: Winning,
}

impl Game {
    /// Finds the states from which the controller can meet `objective` with probability 1, whatever
    /// the adversary does.
    ///
    /// Safety takes linear time, and so does reachability in a graph game. Otherwise reachability
    /// and Büchi are at worst quadratic and co-Büchi cubic, and parity is exponential in the number
    /// of priorities.
    pub fn solve<'a>(&'a self, objective: &'a Objective) -> Result<Solution<'a>, GameError> {
        self.solve_with(objective, &RunControl::new())
    }

    /// As [`solve`](Self::solve), but it fails with [`GameError::Stopped`] when `control` says so. It
    /// runs on the calling thread.
    pub fn solve_with<'a>(&'a self, objective: &'a Objective, control: &RunControl) -> Result<Solution<'a>, GameError> {
        objective.check(self)?;
        let control = Control::start(control);
        let winning = solve::solve(&Graph::new(self), objective, &[], &control)?;
        control.report(1.0, None);
        Ok(Solution { game: self, objective, winning })
    }
}

impl<'a> Solution<'a> {
    /// The game that was solved.
    pub fn game(&self) -> &'a Game {
        self.game
    }

    /// The objective that it was solved for.
    pub fn objective(&self) -> &'a Objective {
        self.objective
    }

    /// For each state, whether the controller wins from it.
    pub fn region(&self) -> &[bool] {
        &self.winning.states
    }

    /// The number of states from which the controller wins.
    pub fn winning_states(&self) -> usize {
        self.region().iter().filter(|&&wins| wins).count()
    }

    /// Whether the controller wins from every initial state.
    pub fn initial_wins(&self) -> bool {
        self.game.initial.iter().all(|&state| self.region()[state])
    }

    /// What the strategy plays in a state. There is no action where the controller loses, has no
    /// choice, or has already reached its target.
    ///
    /// # Panics
    ///
    /// If there is no such state.
    pub fn action(&self, state: usize) -> Option<usize> {
        self.game.action_of(self.chosen_move(state)?)
    }

    /// The strategy as a dataset, with one action for each state. It is its own policy view, and
    /// [`Strategy::into_table`] gives either view.
    pub fn strategy(&self, coverage: Coverage) -> Result<Strategy, GameError> {
        let plays = Plays::new(self.game, self.objective, &self.starts(coverage)?, |state, moves| {
            moves.extend(self.chosen_move(state));
        });
        self.game.strategy_of(plays.choices().map(|state| (state, self.action(state))).collect())
    }

    /// Learns the exact tree of the [`strategy`](Self::strategy) in one view. If the controller never
    /// has a choice, the tree is one leaf whose answer means nothing.
    pub fn tree<C: SplitCriterion, M: LeafModel>(
        &self,
        learner: &TreeLearner<C, M>,
        coverage: Coverage,
        view: View,
    ) -> Result<(Tree<M::Leaf>, Report), GameError> {
        Ok(learner.fit_with_report(&self.table(coverage, view)?)?)
    }

    /// The strategy's table, which has one row without meaning if there is no choice.
    pub(super) fn table(&self, coverage: Coverage, view: View) -> Result<Table, GameError> {
        self.game.table_of(self.strategy(coverage), view)
    }

    /// The states from which a strategy with this coverage wins, as [`Game::check_from`] takes them.
    /// Fails if there are none, or the coverage is of an initial state that loses.
    pub fn starts(&self, coverage: Coverage) -> Result<Vec<usize>, GameError> {
        let starts: Vec<usize> = match coverage {
            Coverage::Reachable if self.initial_wins() => self.game.initial.clone(),
            Coverage::Reachable => Vec::new(),
            Coverage::Winning => (0..self.game.states()).filter(|&state| self.region()[state]).collect(),
        };
        if starts.is_empty() { Err(GameError::NoWinningStrategy) } else { Ok(starts) }
    }

    fn chosen_move(&self, state: usize) -> Option<usize> {
        let open = self.region()[state] && !self.objective.is_met_at(state);
        self.game.preferred_move(state, &self.winning.progress).filter(|_| open)
    }
}

/// From a solver's moves to a table.
impl Game {
    /// Of the moves of a choice that make `progress`, the one with the first action. A fixed preference
    /// gives a more regular strategy, and so a smaller tree.
    pub(super) fn preferred_move(&self, state: usize, progress: &[bool]) -> Option<usize> {
        let moves = self.move_range(state).filter(|&at| self.is_choice(state) && progress[at]);
        moves.min_by_key(|&at| self.move_actions[at])
    }

    /// The dataset of some states, each with its action.
    pub(super) fn strategy_of(&self, choices: Vec<(usize, Option<usize>)>) -> Result<Strategy, GameError> {
        if choices.is_empty() {
            return Err(GameError::NoChoice);
        }
        let rows = choices.into_iter().map(|(state, action)| (self.values(state), action));
        Ok(Strategy::new(self.variables.clone(), self.actions.clone(), rows)?)
    }

    /// A strategy's table, or one row without meaning if there was no choice.
    pub(super) fn table_of(&self, strategy: Result<Strategy, GameError>, view: View) -> Result<Table, GameError> {
        let strategy = match strategy {
            Err(GameError::NoChoice) => {
                let listed = Some(&self.actions).filter(|actions| !actions.names().is_empty());
                let actions = listed.cloned().unwrap_or_else(|| Actions::named(["none"]));
                Strategy::new(self.variables.clone(), actions, [(self.values(self.initial[0]), [0])])?
            }
            strategy => strategy?,
        };
        Ok(strategy.into_table(view)?)
    }
}
