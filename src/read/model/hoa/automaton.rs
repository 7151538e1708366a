//! An automaton as its file has it.

use std::ops::Range;
use std::path::PathBuf;

use crate::read::model::formula::Formulas;

/// A deterministic parity automaton, some of whose propositions the controller sets.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(super) path: Option<PathBuf>,
    /// The name of each, and whether the controller sets it.
    pub(super) propositions: Vec<(String, bool)>,
    /// The propositions that the caller gave the controller, and the file lacks.
    pub(super) unused_outputs: Vec<String>,
    pub(super) labels: Formulas,
    /// The operations before this position belong to aliases.
    pub(super) aliases: usize,
    /// Those where a step starts, in ascending order of their numbers.
    pub(super) states: Vec<State>,
    /// The same for the states between the two edges of a step.
    pub(super) halfway: Vec<State>,
    pub(super) two_step: bool,
    pub(super) moore: bool,
    pub(super) start: usize,
    pub(in crate::read::model) doubts: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub number: usize,
    pub line: u64,
    /// The operations of its labels.
    pub ops: Range<usize>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// Without a label, the edge's position among its state's edges gives the valuation.
    pub label: Option<usize>,
    pub target: usize,
    /// Min-even.
    pub priority: u32,
    pub line: u64,
}

impl Automaton {
    /// The number of states that the file lists or leads to. In a game of Spot's, in which each player's
    /// move is an edge, only those count where a step starts.
    pub fn states(&self) -> usize {
        self.states.len()
    }

    /// Whether the controller moves first in each step, and so does not see that step's inputs.
    pub fn is_moore(&self) -> bool {
        self.moore
    }

    pub(in crate::read::model) fn notes(&self) -> Vec<String> {
        let facts = [
            (self.two_step, "it is a two-step game: an edge of each player is one step, which starts in `state`"),
            (self.moore, "the controller is a Moore machine: it moves before it sees a step's inputs"),
        ];
        facts.iter().filter(|(holds, _)| *holds).map(|&(_, note)| note.into()).chain(self.doubts.clone()).collect()
    }
}
