//! Where one step of an automaton leads, whether it is one edge or a move of each player.

use super::automaton::{Automaton, Edge, State};
use crate::read::ReadError;
use crate::read::model::formula::Op;
use crate::read::model::signals::{first_lanes, lanes_of, ones};

const TWO_STEP: &str = "of the games with spot-state-player, only those of synthesis are read: the players take \
                        turns, and each sets only its own propositions";

impl Automaton {
    /// Makes one step of each two edges in a game of Spot's. `is_ours` says who owns a state.
    pub(super) fn pair_edges(&mut self, is_ours: impl Fn(usize) -> bool) -> Result<(), ReadError> {
        let refuse =
            |problem: String, line: u64| Err(ReadError::unsupported(format!("{problem}; {TWO_STEP}")).at_line(line));
        // For each operation, whether it reads the environment's propositions, and the controller's.
        let mut reads: Vec<[bool; 2]> = Vec::new();
        for &op in &self.labels.ops {
            reads.push(match op {
                Op::Constant(_) => [false; 2],
                Op::Atom(at) => [!self.propositions[at].1, self.propositions[at].1],
                Op::Not(inner) => reads[inner],
                Op::And(left, right) | Op::Or(left, right) => [0, 1].map(|at| reads[left][at] || reads[right][at]),
            });
        }
        let all = [false, true].map(|ours| self.propositions.iter().any(|&(_, controllable)| controllable == ours));
        for state in &self.states {
            let (number, ours) = (state.number, is_ours(state.number));
            for edge in &state.edges {
                if is_ours(edge.target) == ours {
                    return refuse(format!("state {number} leads to a state of the same player"), edge.line);
                }
                if edge.label.map_or(all, |label| reads[label])[usize::from(!ours)] {
                    return refuse(
                        format!("an edge of state {number} reads the other player's propositions"),
                        edge.line,
                    );
                }
            }
        }
        let leader = is_ours(self.start);
        if self.moore && !leader {
            return Err(ReadError::malformed(
                "synt-moore has the controller move first, but spot-state-player gives the environment the start",
            ));
        }
        self.moore = leader;
        (self.states, self.halfway) =
            std::mem::take(&mut self.states).into_iter().partition(|state| is_ours(state.number) == leader);
        self.two_step = true;
        Ok(())
    }
}

/// Follows the automaton for one valuation of all propositions.
pub(super) struct Steps<'a> {
    automaton: &'a Automaton,
    /// One for each edge of a step.
    matchers: [Matcher<'a>; 2],
}

impl<'a> Steps<'a> {
    pub fn new(automaton: &'a Automaton, propositions_by_bit: &[usize]) -> Self {
        Self { automaton, matchers: [(); 2].map(|()| Matcher::new(automaton, propositions_by_bit)) }
    }

    /// The number of the next state and the step's priority, unless the run ends.
    pub fn step(&mut self, state: &'a State, valuation: usize) -> Result<Option<(usize, u32)>, ReadError> {
        let Automaton { two_step, moore, halfway, .. } = self.automaton;
        let Some(first) = self.edge(0, state, valuation, *two_step && !moore)? else { return Ok(None) };
        if !two_step {
            return Ok(Some((first.target, first.priority)));
        }
        let middle = &halfway[halfway.partition_point(|state| state.number < first.target)];
        Ok(self.edge(1, middle, valuation, *moore)?.map(|second| (second.target, first.priority.min(second.priority))))
    }

    fn edge(
        &mut self,
        half: usize,
        state: &'a State,
        valuation: usize,
        theirs: bool,
    ) -> Result<Option<Edge>, ReadError> {
        match self.matchers[half].edge(state, valuation)? {
            // As an automaton, this rejects. As a game, it keeps the environment from those inputs.
            None if theirs => Err(ReadError::ambiguous(format!(
                "spot-state-player gives state {} to the environment, but it has no edge for some inputs, which may \
                 mean that they lose or that they never come; add an edge for them",
                state.number
            ))
            .at_line(state.line.max(1))),
            edge => Ok(edge.copied()),
        }
    }
}

/// Finds the edge for a valuation, evaluating labels on 64 consecutive valuations at once.
struct Matcher<'a> {
    automaton: &'a Automaton,
    /// For each proposition, its bit in a valuation.
    bits: Vec<usize>,
    values: Vec<u64>,
    /// The state and the block of valuations that `edges` is for.
    cached: Option<(usize, usize)>,
    edges: [Option<&'a Edge>; 64],
}

impl<'a> Matcher<'a> {
    fn new(automaton: &'a Automaton, propositions_by_bit: &[usize]) -> Self {
        let mut bits: Vec<usize> = vec![0; propositions_by_bit.len()];
        propositions_by_bit.iter().zip(0..).for_each(|(&proposition, bit)| bits[proposition] = bit);
        Self { automaton, bits, values: vec![0; automaton.labels.ops.len()], cached: None, edges: [None; 64] }
    }

    fn edge(&mut self, state: &'a State, valuation: usize) -> Result<Option<&'a Edge>, ReadError> {
        if state.edges.first().is_some_and(|edge| edge.label.is_none()) {
            let position: usize = self.bits.iter().zip(0..).map(|(bit, at)| (valuation >> bit & 1) << at).sum();
            return Ok(Some(&state.edges[position]));
        }
        let block = valuation / 64;
        if self.cached.replace((state.number, block)) != Some((state.number, block)) {
            for ops in [0..self.automaton.aliases, state.ops.clone()] {
                self.automaton.labels.evaluate(ops, |atom| lanes_of(self.bits[atom], block), &mut self.values);
            }
            self.edges = [None; 64];
            for edge in &state.edges {
                for lane in ones(edge.label.map_or(0, |label| self.values[label]) & first_lanes(self.bits.len())) {
                    let earlier = self.edges[lane].get_or_insert(edge);
                    if (earlier.target, earlier.priority) != (edge.target, edge.priority) {
                        let problem = format!(
                            "this edge of state {} overlaps the one on line {}, so the automaton is not deterministic; \
                             only deterministic automata are games",
                            state.number, earlier.line
                        );
                        return Err(ReadError::unsupported(problem).at_line(edge.line));
                    }
                }
            }
        }
        Ok(self.edges[valuation % 64])
    }
}
