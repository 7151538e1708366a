//! What is left of a game while a tree is played, in files for PRISM and Storm.

mod drn;
mod explicit;
mod language;
mod module;
mod names;

use std::collections::BTreeMap;

use self::names::Identifiers;
use super::check::{DRAW, Goal};
use super::lists::Lists;
use super::{Game, GameError, Objective, ValueObjective};
use crate::data::VariableKind;
use crate::tree::{Leaf, Rule, Tree};

/// The states that plays reach while they follow a tree, with the moves that remain, their rewards and any labels.
/// It lets a model checker confirm a tree's value, or answer other questions about it.
///
/// In an MDP, a tree that names one action leaves a Markov chain. Otherwise an MDP is left whose choices are the
/// adversary's, so that its worst case is the tree's value. A tree need not answer once the objective is settled, so a
/// play stays for ever, without reward, at its target or where it fails.
///
/// States keep their order. In names, `_` replaces what an identifier cannot hold, and follows a keyword.
///
/// ```
/// use stratree::game::{Direction, GameBuilder, Player, ValueObjective};
/// use stratree::{TreeLearner, Variable, View, data::Actions};
///
/// let builder = GameBuilder::new([Variable::integer("coins")], Actions::named(["wait", "bet"]));
/// let game = builder.explore([[1]], |state, moves| {
///     if let &[coins @ 1..=3] = state {
///         moves.add_weighted(Some(0), [([coins], 1.0)]);
///         moves.add_weighted(Some(1), [([coins + 1], 0.5), ([coins - 1], 0.5)]);
///     }
///     Player::Controller
/// })?;
/// let rich = game.map_states(|state| state[0] == 4);
/// let objective = ValueObjective::probability(Direction::Maximize, rich.clone());
/// let (tree, _) = game.optimize(&objective)?.tree(&TreeLearner::new(), View::Policy)?;
///
/// let induced = game.induce_for_value(&objective, &tree)?.label("rich", &rich)?;
/// assert!(induced.is_chain() && induced.to_prism().contains("label \"rich\""));
/// assert!(induced.to_controller_module()?.contains("[bet]"));
/// # Ok::<(), stratree::game::GameError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Induced<'a, L = Rule> {
    game: &'a Game,
    tree: &'a Tree<L>,
    /// The game's states, ascending. A position here is a state of the files.
    states: Vec<usize>,
    /// For each, the game's moves that remain, or [`DRAW`]. There are none where plays end.
    moves: Lists,
    labels: Vec<(String, Vec<usize>)>,
}

/// One choice of a state, as the files have it.
struct Choice {
    /// It differs from those of the state's other choices.
    name: String,
    outcomes: BTreeMap<usize, f64>,
    rewards: Vec<f64>,
}

/// A variable as the files have it.
struct Column {
    name: String,
    is_boolean: bool,
    values: Vec<i64>,
}

impl Column {
    fn text(&self, state: usize) -> String {
        if self.is_boolean { (self.values[state] == 1).to_string() } else { self.values[state].to_string() }
    }
}

impl Game {
    /// What is left when `tree` is played for `objective`, which it need not win in the long run.
    ///
    /// The tree is matched and asked as by [`check`](Self::check). Fails with [`GameError::Loses`] if it has no answer
    /// somewhere or leaves the safe states, and with [`GameError::Objective`] if the game lacks its probabilities.
    pub fn induce<'a, L: Leaf>(
        &'a self,
        objective: &Objective,
        tree: &'a Tree<L>,
    ) -> Result<Induced<'a, L>, GameError> {
        objective.check(self)?;
        self.check_probabilities()?;
        Induced::new(self, tree, objective.into())
    }

    /// As [`induce`](Self::induce), for the plays that [`evaluate`](Self::evaluate) follows.
    pub fn induce_for_value<'a, L: Leaf>(
        &'a self,
        objective: &ValueObjective,
        tree: &'a Tree<L>,
    ) -> Result<Induced<'a, L>, GameError> {
        Induced::new(self, tree, Goal::End(&objective.on(self)?.ends))
    }
}

impl<'a, L: Leaf> Induced<'a, L> {
    fn new(game: &'a Game, tree: &'a Tree<L>, goal: Goal<'_>) -> Result<Self, GameError> {
        let plays = game.follow(tree, goal, &game.initial)?;
        let mut places: Vec<usize> = (0..plays.states.len()).collect();
        places.sort_unstable_by_key(|&place| plays.states[place]);
        let mut moves = Lists::default();
        places.iter().for_each(|&place| moves.push(plays.moves[place].iter().copied()));
        let states = places.iter().map(|&place| plays.states[place] as usize).collect();
        Ok(Self { game, tree, states, moves, labels: Vec::new() })
    }
}

impl<L> Induced<'_, L> {
    /// Adds a label. `members` has an entry for each state of the game.
    ///
    /// Both tools give `init` and `deadlock` their own meaning. So `init` is left out, and `deadlock` becomes `deadlock_`.
    pub fn label(mut self, name: &str, members: &[bool]) -> Result<Self, GameError> {
        if members.len() != self.game.states() {
            let (entries, states) = (members.len(), self.game.states());
            return Err(GameError::Invalid(format!("the label {name:?} has {entries} entries for {states} states")));
        }
        let members: Vec<usize> = (0..self.states.len()).filter(|&at| members[self.states[at]]).collect();
        if name != "init" && !(name == "deadlock" && members.is_empty()) {
            self.labels.push((name.into(), members));
        }
        Ok(self)
    }

    /// The game's states that are reached, ascending. The files number them by their position here.
    pub fn states(&self) -> &[usize] {
        &self.states
    }

    /// Whether no choice is left, so that the files hold a Markov chain and not an MDP.
    pub fn is_chain(&self) -> bool {
        (0..self.states.len()).all(|state| self.moves[state].len() <= 1)
    }

    fn position(&self, state: usize) -> usize {
        self.states.partition_point(|&other| other < state)
    }

    fn initial(&self) -> Vec<usize> {
        self.game.initial.iter().map(|&state| self.position(state)).collect()
    }

    fn label_names(&self) -> Vec<String> {
        Identifiers::default().all(self.labels.iter().map(|(name, _)| name.as_str()))
    }

    fn reward_names(&self) -> Vec<String> {
        Identifiers::default().all(self.game.rewards().map(|name| if name.is_empty() { "reward" } else { name }))
    }

    /// The variables that fit PRISM's integers, and then one that numbers the states.
    fn columns(&self) -> Vec<Column> {
        let names = self.game.variables.iter().map(|variable| variable.name());
        let mut names = Identifiers::default().all(names.chain(["chain_state"]));
        let number =
            names.pop().map(|name| Column { name, is_boolean: false, values: (0..self.states.len() as i64).collect() });
        let columns = names.into_iter().enumerate().map(|(at, name)| Column {
            name,
            is_boolean: *self.game.variables[at].kind() == VariableKind::Boolean,
            values: self.states.iter().map(|&state| self.game.columns[at].get(state)).collect(),
        });
        columns.filter(|column| column.values.iter().all(|value| value.abs() < i32::MAX.into())).chain(number).collect()
    }

    /// The choices of each state in turn.
    fn choices(&self) -> impl Iterator<Item = Vec<Choice>> {
        let game = self.game;
        let mut identifiers = Identifiers::default();
        let actions = identifiers.all(game.actions.names().iter().map(String::as_str));
        let [drawn, end, unnamed] = ["drawn", "end", "choice"].map(|name| identifiers.claim(name));
        self.states.iter().enumerate().map(move |(position, &state)| {
            let choice = |(number, &at): (usize, &u32)| {
                let at = at as usize;
                let (moves, name) = match at {
                    DRAW => (game.move_range(state), drawn.clone()),
                    _ => match game.action_of(at).filter(|_| game.is_choice(state)) {
                        Some(action) => (at..at + 1, actions[action].clone()),
                        None => (at..at + 1, format!("{unnamed}_{number}")),
                    },
                };
                let count = moves.len() as f64;
                let mut outcomes: BTreeMap<usize, f64> = BTreeMap::new();
                for (next, probability) in moves.clone().flat_map(|at| game.outcomes(at)) {
                    let sum = outcomes.entry(self.position(next)).or_default();
                    *sum = (*sum + probability / count).min(1.0);
                }
                let mean = |amounts: &[f64]| amounts[moves.clone()].iter().map(|amount| amount / count).sum();
                Choice { name, outcomes, rewards: game.rewards.iter().map(|reward| mean(&reward.amounts)).collect() }
            };
            match &self.moves[position] {
                [] => {
                    let rewards = vec![0.0; game.rewards.len()];
                    vec![Choice { name: end.clone(), outcomes: [(position, 1.0)].into(), rewards }]
                }
                moves => moves.iter().enumerate().map(choice).collect(),
            }
        })
    }
}
