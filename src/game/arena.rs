//! The game: states, their owners and their moves.

use std::ops::Range;

use super::lists::Lists;
use super::rewards::Reward;
use crate::data::{Actions, Narrow, Schema, Variable};

/// In place of an action, for a move that has none.
pub(super) const NO_ACTION: u32 = u32::MAX;

/// Who picks the move in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Player {
    /// The player whose strategy is wanted.
    Controller,
    /// Everyone else.
    Adversary,
}

/// A turn-based stochastic game over integer variables. Make one with a
/// [`GameBuilder`](super::GameBuilder).
///
/// In each state its owner picks a move, and chance then picks one of that move's successors. In a
/// graph game each move has one successor, and in an MDP the controller owns every state.
/// Probabilities and rewards are optional, since winning depends only on which successors are possible.
///
/// States are numbered from 0. Methods that take a state panic if there is no such state.
#[derive(Clone, Debug)]
pub struct Game {
    pub(super) variables: Vec<Variable>,
    pub(super) actions: Actions,
    pub(super) columns: Vec<Narrow>,
    pub(super) players: Vec<Player>,
    pub(super) initial: Vec<usize>,
    /// Moves are numbered state by state. Every state has one, since a deadlock gets a loop.
    pub(super) first_move: Vec<u32>,
    pub(super) move_actions: Vec<u32>,
    pub(super) successors: Lists,
    /// One for each of the successors' items, or none if no move was given any.
    pub(super) probabilities: Vec<f64>,
    /// A state with a move that has several successors, but no probabilities.
    pub(super) unweighted: Option<usize>,
    pub(super) rewards: Vec<Reward>,
    pub(super) deadlocks: usize,
}

impl Game {
    /// The state variables.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The actions.
    pub fn actions(&self) -> &Actions {
        &self.actions
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.players.len()
    }

    /// The number of states that were given no move. A play that comes to one stays there forever.
    pub fn deadlocks(&self) -> usize {
        self.deadlocks
    }

    /// The states in which a play may start, in ascending order. The controller must win from all.
    pub fn initial_states(&self) -> &[usize] {
        &self.initial
    }

    /// Who owns a state.
    pub fn player(&self, state: usize) -> Player {
        self.players[state]
    }

    /// The values of the variables in a state.
    pub fn values(&self, state: usize) -> Vec<i64> {
        self.columns.iter().map(|column| column.get(state)).collect()
    }

    /// The moves of a state: for each its action, if it has one, and its successors.
    /// A deadlock has one move, which leads back to it.
    pub fn moves(&self, state: usize) -> impl Iterator<Item = (Option<usize>, impl Iterator<Item = usize>)> {
        self.move_range(state).map(|at| (self.action_of(at), self.successors[at].iter().map(|&next| next as usize)))
    }

    /// The names of the rewards.
    pub fn rewards(&self) -> impl ExactSizeIterator<Item = &str> {
        self.rewards.iter().map(|reward| reward.name.as_str())
    }

    /// Whether the controller owns the state and has several moves there. A strategy or a tree
    /// answers only for such states.
    #[inline]
    pub fn is_choice(&self, state: usize) -> bool {
        self.players[state] == Player::Controller && self.move_range(state).len() > 1
    }

    /// For each state, what `property` says of its values. That is how an
    /// [`Objective`](super::Objective) takes a set of states or their priorities.
    pub fn map_states<T>(&self, mut property: impl FnMut(&[i64]) -> T) -> Vec<T> {
        let mut values: Vec<i64> = vec![0; self.columns.len()];
        let of_state = |state: usize| {
            values.iter_mut().zip(&self.columns).for_each(|(value, column)| *value = column.get(state));
            property(&values)
        };
        (0..self.states()).map(of_state).collect()
    }

    #[inline]
    pub(super) fn move_range(&self, state: usize) -> Range<usize> {
        self.first_move[state] as usize..self.first_move[state + 1] as usize
    }

    /// The successors of a move, ascending, each with its probability. Those are positive, and sum
    /// to 1 but for rounding. They mean nothing in a game that is `unweighted`.
    #[inline]
    pub(super) fn outcomes(&self, of_move: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        let outcome = |at: usize| (self.successors.items()[at] as usize, *self.probabilities.get(at).unwrap_or(&1.0));
        self.successors.span(of_move..of_move + 1).map(outcome)
    }

    #[inline]
    pub(super) fn action_of(&self, of_move: usize) -> Option<usize> {
        Some(self.move_actions[of_move]).filter(|&action| action != NO_ACTION).map(|action| action as usize)
    }

    #[inline]
    pub(super) fn move_with(&self, state: usize, action: usize) -> Option<usize> {
        self.move_range(state).find(|&at| self.move_actions[at] as usize == action)
    }

    /// The schema of the controller's strategies, in the policy view.
    pub(super) fn schema(&self) -> Schema {
        Schema::policy(self.variables.clone(), self.actions.names()).with_actions(self.actions.clone())
    }
}
