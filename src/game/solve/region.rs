//! The winning regions of safety, reachability and Büchi objectives.

use super::Graph;
use crate::game::Player;
use crate::game::lists::Lists;
use crate::run::Control;

/// The nodes that are not yet known to lose for one player, who is called the controller here.
pub(in crate::game) struct Region<'a> {
    graph: &'a Graph<'a>,
    player: Player,
    pub alive: Vec<bool>,
    /// If [timed](Self::timed), when each node was removed. The adversary makes the controller lose with
    /// positive probability by any moves that were removed no later than their states.
    pub removed_at: Vec<u32>,
    clock: u32,
    /// For each state, the number of its moves that are alive.
    moves_left: Vec<u32>,
    /// Whether the adversary is taken to help.
    cooperative: bool,
}

impl<'a> Region<'a> {
    pub fn new(graph: &'a Graph<'a>) -> Self {
        Self::of(graph, Player::Controller)
    }

    pub fn of(graph: &'a Graph<'a>, player: Player) -> Self {
        let moves_left = (0..graph.states).map(|state| graph.game.move_range(state).len() as u32);
        let (alive, moves_left) = (vec![true; graph.nodes()], moves_left.collect());
        Self { graph, player, alive, removed_at: Vec::new(), clock: 0, moves_left, cooperative: false }
    }

    pub fn timed(self) -> Self {
        Self { removed_at: vec![u32::MAX; self.alive.len()], ..self }
    }

    /// The states that could decide a play for the controller, under max-even priorities: those with
    /// an even one from which, if the adversary helps, no greater one need ever be met.
    pub fn hopeful(graph: &'a Graph<'a>, priorities: &[u32]) -> Vec<bool> {
        let levels = priorities.iter().max().map_or(0, |&top| top as usize + 1);
        let by_priority = Lists::grouped(levels, priorities.iter().copied().zip(0..));
        let mut region = Self { cooperative: true, ..Self::new(graph) };
        let mut hopeful = vec![false; graph.states];
        for priority in (0..levels).rev() {
            for &state in &by_priority[priority] {
                hopeful[state as usize] = priority % 2 == 0 && region.alive[state as usize];
            }
            region.remove(by_priority[priority].to_vec(), &[]);
        }
        hopeful
    }

    /// Removes `lost`, and every node from which the adversary and chance together can force a play
    /// there, except the `immune` states. Returns all that was removed.
    pub fn remove(&mut self, mut lost: Vec<u32>, immune: &[bool]) -> Vec<u32> {
        lost.retain(|&node| std::mem::take(&mut self.alive[node as usize]));
        let (given, mut done) = (lost.len(), 0);
        while let Some(&node) = lost.get(done) {
            if let Some(time) = self.removed_at.get_mut(node as usize) {
                self.clock += u32::from(done == 0 || done >= given);
                *time = self.clock;
            }
            done += 1;
            for before in self.graph.predecessors(node as usize) {
                if !self.alive[before] || immune.get(before) == Some(&true) {
                    continue;
                }
                if self.graph.owner(before).is_some_and(|owner| owner == self.player || self.cooperative) {
                    self.moves_left[before] -= 1;
                    if self.moves_left[before] > 0 {
                        continue;
                    }
                }
                self.alive[before] = false;
                lost.push(before as u32);
            }
        }
        lost
    }

    /// Shrinks the region until a target can be reached, with positive probability and without
    /// leaving the region, from all of it.
    ///
    /// Each node keeps the reason why it can, and a round looks again only at the nodes whose
    /// reason was removed. That keeps long chains linear, where starting afresh is quadratic.
    pub fn keep_reaching(&mut self, targets: &[bool], immune: &[bool], control: &Control) {
        let (graph, player) = (self.graph, self.player);
        let is_target = |node: usize| targets.get(node) == Some(&true);
        let needs_all = |node: usize| graph.owner(node).is_some_and(|owner| owner != player);
        let mut reasons: Vec<Option<u32>> = vec![None; graph.nodes()];
        // For each state of the adversary, the number of its moves that have no reason.
        let mut missing: Vec<u32> = (0..graph.states).map(|state| graph.game.move_range(state).len() as u32).collect();
        let mut doubted: Vec<u32> = (0..graph.nodes() as u32).filter(|&node| self.alive[node as usize]).collect();
        let mut found: Vec<(u32, u32)> = Vec::new();
        while !doubted.is_empty() && control.interruption().is_none() {
            for node in doubted.iter().map(|&node| node as usize) {
                let helps = |&next: &usize| self.alive[next] && reasons[next].is_some();
                let reason = match (is_target(node), needs_all(node)) {
                    (true, _) => Some(node),
                    (false, true) => None,
                    (false, false) => graph.successors(node).find(helps),
                };
                found.extend(reason.map(|reason| (node as u32, reason as u32)));
            }
            // Breadth first, since short chains of reasons are seldom cut.
            let mut done: usize = 0;
            while let Some(&(node, reason)) = found.get(done) {
                done += 1;
                if reasons[node as usize].is_some() {
                    continue;
                }
                reasons[node as usize] = Some(reason);
                for before in graph.predecessors(node as usize).filter(|&at| self.alive[at] && !is_target(at)) {
                    if needs_all(before) {
                        missing[before] -= 1;
                    }
                    if reasons[before].is_none() && (!needs_all(before) || missing[before] == 0) {
                        found.push((before as u32, node));
                    }
                }
            }
            found.clear();
            doubted.retain(|&node| reasons[node as usize].is_none());
            let mut cut = self.remove(std::mem::take(&mut doubted), immune);
            while let Some(node) = cut.pop() {
                for before in graph.predecessors(node as usize).filter(|&at| self.alive[at] && !is_target(at)) {
                    if needs_all(before) {
                        missing[before] += 1;
                    }
                    if reasons[before].is_some_and(|reason| reason == node || needs_all(before)) {
                        reasons[before] = None;
                        doubted.push(before as u32);
                        cut.push(before as u32);
                    }
                }
            }
        }
    }
}
