//! An automaton, and the game that it stands for.

use std::ops::Range;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::data::{Actions, Variable};
use crate::game::{Convention, Game, GameBuilder, Objective, Player, StateLimit};
use crate::read::ReadError;
use crate::read::model::formula::Formulas;
use crate::read::model::signals::{Names, Outputs, first_lanes, lanes_of, ones, valuations};

/// How the propositions that the controller does not set are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Environment {
    /// By an adversary.
    #[default]
    Adversarial,
    /// At random, with every valuation possible in every step.
    Random,
}

/// A deterministic parity automaton, some of whose propositions the controller sets.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(super) path: Option<PathBuf>,
    /// The name of each, and whether the controller sets it.
    pub(super) propositions: Vec<(String, bool)>,
    pub(super) labels: Formulas,
    /// The operations before this position belong to aliases.
    pub(super) aliases: usize,
    /// In ascending order of their numbers.
    pub(super) states: Vec<State>,
    pub(super) start: usize,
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

/// The priority of the states that only lead on to an edge, which thus never decides a play.
const PASSING: u32 = u32::MAX;
/// Trying a valuation takes far less than storing a state, so the state limit allows this many.
const VALUATIONS_PER_STATE: usize = 200;

impl Automaton {
    /// The number of states that the file lists or leads to.
    pub fn states(&self) -> usize {
        self.states.len()
    }

    /// The game in which, at each step, the environment sets its propositions and the controller
    /// then sets the others. The controller wins if the automaton accepts, so a missing edge loses.
    ///
    /// The variables are `state`, the automaton's state, and the environment's propositions. An
    /// action is named by the propositions that it makes true. The first [`states`](Self::states)
    /// states of the game are those of the automaton, in ascending order.
    ///
    /// Fails if the automaton is not deterministic, or the game is past the limit.
    pub fn game(&self, environment: Environment, limit: StateLimit) -> Result<(Game, Objective), ReadError> {
        self.build(environment, limit).map_err(|error| error.in_file(self.path.as_deref()))
    }

    fn build(&self, environment: Environment, limit: StateLimit) -> Result<(Game, Objective), ReadError> {
        let mut names = Names::default();
        let named: Vec<String> = self.propositions.iter().map(|(name, _)| names.claim(name)).collect();
        let (ours, theirs): (Vec<usize>, Vec<usize>) = (0..named.len()).partition(|&at| self.propositions[at].1);
        let tried = self.states().saturating_mul(valuations(named.len()));
        limit.admit_states(self.states().saturating_mul(valuations(theirs.len())), 1 + theirs.len())?;
        limit.admit("valuations of its propositions to try", tried, VALUATIONS_PER_STATE)?;

        let inputs = theirs.iter().map(|&at| Variable::boolean(&named[at]));
        let variables = [Variable::integer(names.claim("state"))].into_iter().chain(inputs);
        let mut builder = GameBuilder::new(variables, Actions::named([""; 0])).state_limit(limit);
        let mut priorities: Vec<u32> = Vec::new();
        let mut add = |builder: &mut GameBuilder, player: Player, state: i64, inputs: usize, priority: u32| {
            let bits = (0..theirs.len()).map(|bit| (inputs >> bit & 1) as i64);
            priorities.push(priority);
            builder.add_state(player, &[state].into_iter().chain(bits).collect::<Vec<i64>>())
        };
        for state in &self.states {
            add(&mut builder, Player::Adversary, state.number as i64, 0, PASSING)?;
        }
        let rejected = add(&mut builder, Player::Adversary, -1, 0, 1)?;
        builder.add_move(rejected, None, [rejected])?;

        // Priorities belong to states, so an edge passes through a state that has its priority.
        let mut arrivals: FxHashMap<(usize, u32), usize> = FxHashMap::default();
        let mut outputs = Outputs::default();
        let mut matcher = Matcher::new(self, [&ours[..], &theirs[..]].concat());
        for (source, state) in self.states.iter().enumerate() {
            let mut turns: Vec<usize> = Vec::new();
            for inputs in 0..valuations(theirs.len()) {
                let turn = add(&mut builder, Player::Controller, state.number as i64, inputs, PASSING)?;
                let mut missing: Option<usize> = None;
                for output in 0..valuations(ours.len()) {
                    let Some(edge) = matcher.edge(source, inputs << ours.len() | output)? else {
                        missing.get_or_insert(output);
                        continue;
                    };
                    let mut arrival = arrivals.get(&(edge.target, edge.priority)).copied();
                    if arrival.is_none() {
                        let new = add(&mut builder, Player::Adversary, edge.target as i64, 0, edge.priority)?;
                        builder.add_move(new, None, [self.position(edge.target)])?;
                        arrival = Some(*arrivals.entry((edge.target, edge.priority)).or_insert(new));
                    }
                    builder.add_move(turn, Some(outputs.action(output)), arrival)?;
                }
                // One losing move stands for all, so that a tree must still pick a lone good one.
                if let Some(output) = missing {
                    builder.add_move(turn, Some(outputs.action(output)), [rejected])?;
                }
                turns.push(turn);
            }
            match environment {
                Environment::Random => builder.add_move(source, None, turns)?,
                Environment::Adversarial => {
                    turns.iter().try_for_each(|&turn| builder.add_move(source, None, [turn]))?
                }
            }
        }
        let signals: Vec<(&str, Option<usize>)> =
            ours.iter().zip(0..).map(|(&at, bit)| (&*named[at], Some(bit))).collect();
        builder.set_actions(outputs.into_actions(&signals));
        Ok((builder.build([self.position(self.start)])?, Objective::Parity(priorities, Convention::MinEven)))
    }

    fn position(&self, number: usize) -> usize {
        self.states.partition_point(|state| state.number < number)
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
    fn new(automaton: &'a Automaton, propositions_by_bit: Vec<usize>) -> Self {
        let mut bits: Vec<usize> = vec![0; propositions_by_bit.len()];
        propositions_by_bit.into_iter().zip(0..).for_each(|(proposition, bit)| bits[proposition] = bit);
        Self { automaton, bits, values: vec![0; automaton.labels.ops.len()], cached: None, edges: [None; 64] }
    }

    fn edge(&mut self, source: usize, valuation: usize) -> Result<Option<&'a Edge>, ReadError> {
        let state = &self.automaton.states[source];
        if state.edges.first().is_some_and(|edge| edge.label.is_none()) {
            let position: usize = self.bits.iter().zip(0..).map(|(bit, at)| (valuation >> bit & 1) << at).sum();
            return Ok(Some(&state.edges[position]));
        }
        let block = valuation / 64;
        if self.cached.replace((source, block)) != Some((source, block)) {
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
