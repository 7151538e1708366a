//! A game as one graph, in which a move is a node where chance picks.

use crate::game::lists::Lists;
use crate::game::{Game, Player};

/// The nodes are the game's states, followed by its moves.
pub(in crate::game) struct Graph<'a> {
    pub game: &'a Game,
    pub states: usize,
    /// For each state, the moves that may lead to it.
    arrivals: Lists,
    /// For each move, its state.
    sources: Vec<u32>,
}

impl<'a> Graph<'a> {
    pub fn new(game: &'a Game) -> Self {
        let states = game.states();
        let sources = (0..states).flat_map(|state| game.move_range(state).map(move |_| state as u32));
        Self { game, states, arrivals: game.successors.inverted(states), sources: sources.collect() }
    }

    pub fn nodes(&self) -> usize {
        self.states + self.sources.len()
    }

    /// Who picks at a node; `None` is chance.
    #[inline]
    pub fn owner(&self, node: usize) -> Option<Player> {
        self.game.players.get(node).copied()
    }

    #[inline]
    pub fn successors(&self, node: usize) -> impl Iterator<Item = usize> + use<'a> {
        let states = self.states;
        let (moves, targets): (_, &[u32]) = match node.checked_sub(states) {
            None => (self.game.move_range(node), &[]),
            Some(at) => (0..0, &self.game.successors[at]),
        };
        moves.map(move |at| states + at).chain(targets.iter().map(|&state| state as usize))
    }

    #[inline]
    pub fn predecessors(&self, node: usize) -> impl Iterator<Item = usize> {
        let (list, offset): (&[u32], usize) = match node.checked_sub(self.states) {
            None => (&self.arrivals[node], self.states),
            Some(at) => (&self.sources[at..=at], 0),
        };
        list.iter().map(move |&other| other as usize + offset)
    }
}
