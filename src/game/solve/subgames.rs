//! Nested subgames, their attractors, and the recursive algorithm for parity objectives.

use std::ops::Range;

use super::Graph;
use crate::game::Player;
use crate::run::Control;

/// An order of the nodes in which every subgame under consideration is a prefix, named by its
/// length. Chance never leaves a subgame, and both players can stay in it.
pub(super) struct Subgames<'a> {
    graph: &'a Graph<'a>,
    control: &'a Control,
    order: Vec<u32>,
    positions: Vec<u32>,
    /// Within one attractor: the distance of a node that is in it, else how many successors it
    /// still waits for, or 0 if those have not been counted.
    counts: Vec<u32>,
    /// For each move, whether its state's latest winning argument allows it.
    pub progress: Vec<bool>,
}

impl<'a> Subgames<'a> {
    pub fn new(graph: &'a Graph<'a>, control: &'a Control) -> Self {
        let order: Vec<u32> = (0..graph.nodes() as u32).collect();
        let progress = vec![false; graph.nodes() - graph.states];
        Self { graph, control, positions: order.clone(), counts: vec![0; order.len()], order, progress }
    }

    pub fn contains(&self, game: usize, node: usize) -> bool {
        (self.positions[node] as usize) < game
    }

    /// Moves the nodes that are `chosen` to the end of `game`, and returns the number of others.
    pub fn set_aside(&mut self, game: usize, chosen: impl Fn(usize) -> bool) -> usize {
        let mut rest: usize = game;
        for at in (0..game).rev() {
            if chosen(self.order[at] as usize) {
                rest -= 1;
                self.swap(at, rest);
            }
        }
        rest
    }

    /// As [`set_aside`](Self::set_aside), for the nodes at some positions.
    fn set_aside_block(&mut self, game: usize, block: Range<usize>) -> usize {
        let rest = game - block.len();
        block.rev().zip((rest..game).rev()).for_each(|(from, to)| self.swap(from, to));
        rest
    }

    fn swap(&mut self, first: usize, second: usize) {
        self.order.swap(first, second);
        self.positions[self.order[first] as usize] = first as u32;
        self.positions[self.order[second] as usize] = second as u32;
    }

    /// Sets aside the nodes of `game` from which `player`, helped by chance, can force a play to the
    /// nodes from position `seeds` on. Returns the subgame that is left.
    pub fn attract(&mut self, player: Player, game: usize, seeds: usize) -> usize {
        let graph = self.graph;
        self.order[..game].iter().for_each(|&node| self.counts[node as usize] = 0);
        let (mut rest, mut next) = (seeds, game);
        while next > rest {
            next -= 1;
            let node = self.order[next] as usize;
            for before in graph.predecessors(node) {
                if !self.contains(rest, before) {
                    continue;
                }
                if graph.owner(before).is_some_and(|owner| owner != player) {
                    if self.counts[before] == 0 {
                        self.counts[before] =
                            graph.successors(before).filter(|&to| self.contains(game, to)).count() as u32;
                    }
                    self.counts[before] -= 1;
                    if self.counts[before] > 0 {
                        continue;
                    }
                }
                self.counts[before] = self.counts[node] + 1;
                rest -= 1;
                self.swap(self.positions[before] as usize, rest);
            }
        }
        if player == Player::Controller {
            self.allow(rest..seeds, |this, state, to| {
                (rest..game).contains(&(this.positions[to] as usize)) && this.counts[to] < this.counts[state]
            });
        }
        rest
    }

    /// Lets the states from position `seeds` on play whatever stays in `game`.
    pub fn allow_staying(&mut self, game: usize, seeds: usize) {
        self.allow(seeds..game, |this, _, to| this.contains(game, to));
    }

    fn allow(&mut self, block: Range<usize>, allowed: impl Fn(&Self, usize, usize) -> bool) {
        for at in block {
            let state = self.order[at] as usize;
            if self.graph.owner(state) == Some(Player::Controller) {
                for to in self.graph.successors(state) {
                    self.progress[to - self.graph.states] = allowed(self, state, to);
                }
            }
        }
    }

    /// Solves `game` for the greatest recurring priority being even with probability 1. The nodes
    /// that win end up first, and their number is returned.
    ///
    /// This is Zielonka's algorithm with chance on the side of whoever attracts. Each call removes
    /// the top priority before it recurses, so the depth is at most the number of priorities.
    pub fn solve_parity(&mut self, mut game: usize, priorities: &[u32]) -> usize {
        loop {
            let top = self.order[..game].iter().filter_map(|&node| priorities.get(node as usize)).max();
            let (Some(&top), None) = (top, self.control.interruption()) else { return 0 };
            let is_top = |node: usize| priorities.get(node) == Some(&top);
            let lost: Range<usize> = if top % 2 == 0 {
                let seeds = self.set_aside(game, is_top);
                let rest = self.attract(Player::Controller, game, seeds);
                self.solve_parity(rest, priorities)..rest
            } else {
                0..self.peel_winning_layers(game, priorities, is_top)
            };
            let unrefuted = self.set_aside_block(game, lost);
            game = self.attract(Player::Adversary, game, unrefuted);
            // If nothing else leads into the lost part, the argument for the rest still stands.
            if game == unrefuted {
                if top % 2 == 0 {
                    let seeds = self.set_aside(game, is_top);
                    self.allow_staying(game, seeds);
                }
                return game;
            }
        }
    }

    /// With an odd top priority: sets aside, layer by layer, what wins without that priority and
    /// what is attracted to it. Returns the subgame that is left, all of which loses.
    ///
    /// If nothing is left, all of `game` wins: the first layer that a play keeps coming back to
    /// holds it in the end. Otherwise chance may lead from the layers to a loss.
    fn peel_winning_layers(&mut self, mut game: usize, priorities: &[u32], is_top: impl Fn(usize) -> bool) -> usize {
        loop {
            let seeds = self.set_aside(game, &is_top);
            let rest = self.attract(Player::Adversary, game, seeds);
            let won = self.solve_parity(rest, priorities);
            if won == 0 {
                return game;
            }
            let seeds = self.set_aside_block(game, 0..won);
            game = self.attract(Player::Controller, game, seeds);
        }
    }
}
