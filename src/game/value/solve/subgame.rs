//! Some states of a game as a graph of their own, and the ways in which plays leave it.

use std::collections::VecDeque;
use std::ops::Range;

use super::components::components;
use super::form::{Form, Known};
use crate::game::lists::Lists;

const NONE: u32 = u32::MAX;

/// The nodes are the subgame's states, and after them its exits. Only useful moves are kept, without their loops.
pub(super) struct Subgame {
    /// For each node, its state in the game.
    pub nodes: Vec<u32>,
    /// For each state, whether the reacher owns it.
    pub reaches: Vec<bool>,
    first_move: Vec<u32>,
    /// For each move, its number in the game.
    pub moves: Vec<u32>,
    /// For each move, its state.
    pub sources: Vec<u32>,
    pub successors: Lists,
    /// For each node, the moves that may lead to it.
    arrivals: Lists,
    /// For each state, the states that may lead to it.
    pub parents: Lists,
    /// The mean distance between the numbers of a state and a parent, rounded up.
    pub stride: usize,
}

impl Subgame {
    /// `places` is scratch space, which saves time over many parts of one game.
    pub fn new(form: &Form<'_>, known: &Known, states: &[u32], places: &mut Vec<u32>) -> Self {
        places.resize(form.game.states() + 1, NONE);
        states.iter().zip(0..).for_each(|(&state, place)| places[state as usize] = place);
        let (mut nodes, mut first_move, mut successors) = (states.to_vec(), vec![0], Lists::default());
        let (mut moves, mut sources) = (Vec::new(), Vec::new());
        for (&state, place) in states.iter().zip(0..) {
            for at in form.useful_moves(state as usize, known) {
                successors.push(form.successors(state as usize, at).map(|next| {
                    if places[next] == NONE {
                        places[next] = nodes.len() as u32;
                        nodes.push(next as u32);
                    }
                    places[next]
                }));
                moves.push(at as u32);
                sources.push(place);
            }
            first_move.push(moves.len() as u32);
        }
        nodes.iter().for_each(|&state| places[state as usize] = NONE);
        let (arrivals, mut parents) = (successors.inverted(nodes.len()), Lists::default());
        for state in 0..states.len() {
            let by_source = arrivals[state].chunk_by(|&a, &b| sources[a as usize] == sources[b as usize]);
            parents.push(by_source.map(|moves| sources[moves[0] as usize]));
        }
        let reaches = states.iter().map(|&state| form.game.player(state as usize) == form.reacher).collect();
        let distances = (0..states.len()).flat_map(|at| parents[at].iter().map(move |&to| to.abs_diff(at as u32)));
        let stride = 1 + (distances.map(u64::from).sum::<u64>() / parents.items().len().max(1) as u64) as usize;
        Self { nodes, reaches, first_move, moves, sources, successors, arrivals, parents, stride }
    }

    pub fn states(&self) -> usize {
        self.reaches.len()
    }

    /// Whether moves have more than one and a half successors on average.
    pub fn branches(&self) -> bool {
        2 * self.successors.items().len() > 3 * self.moves.len()
    }

    #[inline]
    pub fn move_range(&self, state: usize) -> Range<usize> {
        self.first_move[state] as usize..self.first_move[state + 1] as usize
    }

    /// Makes the `allowed` moves the only progress moves of these states.
    pub fn set_progress(&self, form: &Form<'_>, allowed: &[bool], known: &mut Known) {
        for &state in &self.nodes[..self.states()] {
            known.progress[form.game.move_range(state as usize)].fill(false);
        }
        self.moves.iter().zip(allowed).for_each(|(&at, &allowed)| known.progress[at as usize] = allowed);
    }

    /// For each node, in how many steps the reacher and chance can force a play to an exit, and for each state
    /// a move that does so. The reacher plays `allowed` moves: `preferred` ones of a state, and others only
    /// where it must.
    pub fn attract(&self, allowed: &[bool], preferred: impl Fn(usize, usize) -> bool) -> (Vec<u32>, Vec<u32>) {
        let mut ranks = vec![NONE; self.states()];
        ranks.resize(self.nodes.len(), 0);
        let mut policy = self.first_move[..self.states()].to_vec();
        let mut missing: Vec<u32> = (0..self.states()).map(|state| self.move_range(state).len() as u32).collect();
        let mut seen = vec![false; self.moves.len()];
        let mut queue: VecDeque<usize> = (self.states()..self.nodes.len()).collect();
        let mut reserve: VecDeque<u32> = VecDeque::new();
        let mut rank = 0;
        loop {
            let (arrivals, forced) = match queue.pop_front() {
                Some(node) => {
                    rank = ranks[node];
                    (&self.arrivals[node], false)
                }
                None => match reserve.pop_front() {
                    Some(at) => (&[at][..], true),
                    None => break,
                },
            };
            for &at in arrivals {
                let state = self.sources[at as usize] as usize;
                if ranks[state] != NONE || std::mem::replace(&mut seen[at as usize], true) && !forced {
                    continue;
                }
                missing[state] -= u32::from(!forced);
                let usable = self.reaches[state] && allowed[at as usize];
                if usable && (forced || preferred(state, at as usize)) || !self.reaches[state] && missing[state] == 0 {
                    (ranks[state], policy[state]) = (rank + 1, at);
                    queue.push_back(state);
                } else if usable {
                    reserve.push_back(at);
                }
            }
        }
        assert!(!ranks.contains(&NONE), "the reacher can leave every subgame");
        (ranks, policy)
    }

    /// Changes the reacher's moves where the staller could otherwise keep a play here for ever, and returns
    /// the ranks that show that it cannot.
    pub fn make_ending(&self, policy: &mut [u32]) -> Vec<u32> {
        let (ranks, ending) = self.attract(&vec![true; self.moves.len()], |state, at| policy[state] as usize == at);
        (0..self.states()).filter(|&state| self.reaches[state]).for_each(|state| policy[state] = ending[state]);
        ranks
    }

    /// Forbids the reacher's moves that lie in an end component and do not lower the rank. Then every play
    /// of `allowed` moves leaves: an end component's state of least rank would have no move within it.
    pub fn keep_ending(&self, allowed: &mut [bool], ranks: &[u32]) {
        let circling = self.circling(allowed.to_vec());
        for at in (0..self.moves.len()).filter(|&at| circling[at]) {
            let state = self.sources[at] as usize;
            allowed[at] =
                !self.reaches[state] || self.successors[at].iter().any(|&to| ranks[to as usize] < ranks[state]);
        }
    }

    /// Of some moves, those that lie in an end component of such moves. Where it would take many rounds to
    /// tell, a few others remain.
    pub fn circling(&self, mut inside: Vec<bool>) -> Vec<bool> {
        const ROUNDS: usize = 16;
        let count = |state: usize| self.move_range(state).filter(|&at| inside[at]).count() as u32;
        let mut left: Vec<u32> = (0..self.states()).map(count).collect();
        let dead_ends = (0..self.nodes.len()).filter(|&node| left.get(node).is_none_or(|&moves| moves == 0));
        let mut leaving: Vec<u32> = dead_ends.flat_map(|node| &self.arrivals[node]).copied().collect();
        for _ in 0..ROUNDS {
            while let Some(at) = leaving.pop() {
                if std::mem::take(&mut inside[at as usize]) {
                    let state = self.sources[at as usize] as usize;
                    left[state] -= 1;
                    if left[state] == 0 {
                        leaving.extend(self.arrivals[state].iter().filter(|&&at| inside[at as usize]));
                    }
                }
            }
            let neighbours =
                |state| self.move_range(state).filter(|&at| inside[at]).flat_map(|at| &self.successors[at]).copied();
            let numbers = components(self.states(), 0..self.states() as u32, neighbours).0;
            let crosses = |at: usize| {
                self.successors[at].iter().any(|&next| numbers[next as usize] != numbers[self.sources[at] as usize])
            };
            leaving.extend((0..self.moves.len()).filter(|&at| inside[at] && crosses(at)).map(|at| at as u32));
            if leaving.is_empty() {
                break;
            }
        }
        inside
    }
}
