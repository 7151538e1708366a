//! The value of a tree in a game. It shares no logic with the solver.
//!
//! Once the tree has fixed the controller's moves, only chance and the adversary are left. The graph
//! alone settles the places where plays never end. The others are taken by strongly connected
//! components, last first. Each is a system of equations, whose solution is enclosed with all rounding
//! counted. Signs are turned so that the adversary always wants a great value.

mod adversary;
mod chain;
mod components;
mod eliminate;
mod endless;
mod iterate;
mod meter;
mod system;
mod wide;

use self::components::Values;
use self::meter::Meter;
use super::{Bounds, Payoff, Problem, ValueObjective};
use crate::game::check::{DRAW, Goal, Plays, Traps};
use crate::game::{Game, GameError, Loss, Player};
use crate::run::{Control, RunControl};
use crate::tree::{Leaf, Tree};
use crate::work;

/// What a tree achieves in a game.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// Its value, from the initial state that is worst for the controller.
    pub value: Bounds,
    /// The states in which the tree was asked, nearest first.
    pub asked: Vec<usize>,
    /// In how many of those a move is drawn, by [`Fallback::Random`](crate::tree::Fallback::Random).
    pub drawn: usize,
    /// A shortest path to a cycle in which a play can stay for ever without ending, and that cycle.
    ///
    /// If the tree is asked on any such cycle, it is asked in the first state of this one. A state that
    /// merely loops, as failures in a model do, comes last. There is none for a discounted reward.
    pub circling: Option<Loss>,
}

impl Game {
    /// The value of playing `tree` against an adversary who answers best.
    ///
    /// The tree is matched and asked as by [`check`](Self::check). Where it allows several actions,
    /// the worst counts. If it names an action that is not enabled and has no
    /// [`fallback`](Tree::fallback), the error is [`GameError::Loses`], with a path to that state.
    ///
    /// The bounds are proved, with the rounding of floating point counted. As a rule they are as narrow as
    /// those of an [`Optimum`](crate::game::Optimum). They may be wider, and that is no error, where the
    /// adversary has many choices and can make plays last billions of steps, where a value is beyond `f64`, and
    /// where a large part of the game is left so slowly that the limit on work is reached.
    ///
    /// ```
    /// use stratree::data::Actions;
    /// use stratree::game::{Direction, GameBuilder, Player, ValueObjective};
    /// use stratree::tree::{Node, Rule};
    /// use stratree::{ClassSet, Schema, Tree, Variable};
    ///
    /// // A gambler has 1 coin and wants 4. Each bet wins or loses one.
    /// let builder = GameBuilder::new([Variable::integer("coins")], Actions::named(["bet", "wait"]));
    /// let game = builder.explore([[1]], |state, moves| {
    ///     if let &[coins @ 1..=3] = state {
    ///         moves.add_weighted(Some(0), [([coins + 1], 0.5), ([coins - 1], 0.5)]);
    ///         moves.add_weighted(Some(1), [([coins], 1.0)]);
    ///     }
    ///     Player::Controller
    /// })?;
    /// let objective = ValueObjective::probability(Direction::Maximize, game.map_states(|state| state[0] == 4));
    ///
    /// let always_bet = Node::Leaf(Rule::Pure(ClassSet::single(0)));
    /// let tree = Tree::new(Schema::policy([], ["bet"]), Vec::new(), [(always_bet, 0)])?;
    /// let value = game.evaluate(&objective, &tree)?.value;
    /// assert!(value.low <= 0.25 && 0.25 <= value.high && value.high - value.low < 1e-12);
    /// # Ok::<(), stratree::game::GameError>(())
    /// ```
    pub fn evaluate<L: Leaf>(&self, objective: &ValueObjective, tree: &Tree<L>) -> Result<Evaluation, GameError> {
        self.evaluate_with(objective, tree, &RunControl::new())
    }

    /// As [`evaluate`](Self::evaluate), but fails with [`GameError::Stopped`] when `control` ends the run.
    pub fn evaluate_with<L: Leaf>(
        &self,
        objective: &ValueObjective,
        tree: &Tree<L>,
        control: &RunControl,
    ) -> Result<Evaluation, GameError> {
        let control = Control::start(control);
        let problem = objective.on(self)?;
        let plays = self.follow(tree, Goal::End(&problem.ends), &self.initial)?;
        let Outcome { value, asked, .. } = outcome(&problem, &plays, &control, false)?;
        let drawn = plays.moves.items().iter().filter(|&&at| at as usize == DRAW).count();
        let circling = if matches!(problem.payoff, Payoff::Discounted { .. }) { None } else { circling(self, &plays) };
        Ok(Evaluation { value, asked, drawn, circling })
    }
}

/// What a strategy achieves.
#[derive(Clone, Debug)]
pub(in crate::game) struct Outcome {
    pub value: Bounds,
    /// The states in which the strategy was asked, nearest first.
    pub asked: Vec<usize>,
    /// The initial state that is worst for the controller.
    pub start: usize,
    /// Each reached state where the adversary has several moves, with the best.
    pub replies: Vec<(usize, usize)>,
    pub work: u64,
}

/// Plays the strategy that makes the move `answer(state)` at each choice, or draws one if that is none.
/// It gives up on narrow bounds sooner than [`Game::evaluate`].
pub(in crate::game) fn play(
    problem: &Problem<'_>,
    answer: &mut dyn FnMut(usize) -> Option<usize>,
    control: &Control,
) -> Result<Outcome, GameError> {
    let game = problem.game;
    let plays = Plays::new(game, Goal::End(&problem.ends), &game.initial, |state, moves| {
        moves.push(answer(state).unwrap_or(DRAW));
    });
    outcome(problem, &plays, control, true)
}

fn outcome(problem: &Problem<'_>, plays: &Plays<'_>, control: &Control, in_search: bool) -> Result<Outcome, GameError> {
    let transitions = plays.targets.items().len();
    let mut meter = Meter::new(control, work::for_evaluation(transitions, in_search));
    meter.charge(work::analyse_plays(plays.states.len(), transitions))?;
    let Values { bounds, best } = Values::of(problem, plays, &mut meter)?;

    let starts = &bounds[..plays.starts];
    let worst = (0..starts.len()).rev().max_by(|&a, &b| starts[a].high.total_cmp(&starts[b].high)).unwrap_or(0);
    let value = starts.iter().fold(starts[worst], |value, &start| value.max(start));
    let state = |place: usize| plays.states[place] as usize;
    let has_reply =
        |&place: &usize| plays.steps(place).len() > 1 && problem.game.player(state(place)) == Player::Adversary;
    let reply = |place: usize| (state(place), plays.moves_in(place, best[place] as usize).start);
    Ok(Outcome {
        value: value.signed(-problem.direction.sign()),
        asked: plays.choices().collect(),
        start: state(worst),
        replies: (0..plays.states.len()).filter(has_reply).map(reply).collect(),
        work: meter.spent(),
    })
}

fn circling(game: &Game, plays: &Plays<'_>) -> Option<Loss> {
    let mut traps = Traps::new(plays);
    let ranks = traps.by_ref().flat_map(|places| {
        let alone = places.len() == 1;
        places.into_iter().map(move |place| match game.is_choice(plays.states[place as usize] as usize) {
            true => (0, place),
            false => (1 + u8::from(alone), place),
        })
    });
    let (_, place) = ranks.min()?;
    Some(traps.loss_at(place as usize))
}
