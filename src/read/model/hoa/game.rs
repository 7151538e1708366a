//! The game that an automaton stands for.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::automaton::Automaton;
use super::steps::Steps;
use crate::data::{Actions, Variable};
use crate::game::{Convention, Game, GameBuilder, GameError, Objective, Player, StateLimit};
use crate::read::ReadError;
use crate::read::model::signals::{Names, Outputs, valuations};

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

/// The priority of the states that only lead on to an edge, which thus never decides a play.
const PASSING: u32 = u32::MAX;
/// Trying a valuation takes far less than storing a state, so the state limit allows this many.
const VALUATIONS_PER_STATE: usize = 200;

impl Automaton {
    /// The game in which, at each step, the environment sets its propositions and the controller
    /// then sets the others. The controller wins if the automaton accepts, so a missing edge loses.
    /// If it [is Moore](Self::is_moore), the order is the reverse, and `state` is the only variable.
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
        let unused: Vec<String> = self.unused_outputs.iter().map(|name| names.claim(name)).collect();
        let (first, second) = if self.moore { (&ours, &theirs) } else { (&theirs, &ours) };
        let seen: &[usize] = if self.moore { &[] } else { &theirs };
        let tried = self.states().saturating_mul(valuations(named.len()));
        limit.admit_states(self.states().saturating_mul(valuations(first.len())), 1 + seen.len())?;
        limit.admit("valuations of its propositions to try", tried, VALUATIONS_PER_STATE)?;

        let inputs = seen.iter().map(|&at| Variable::boolean(&named[at]));
        let variables = [Variable::integer(names.claim("state"))].into_iter().chain(inputs);
        let mut arena = Arena {
            automaton: self,
            builder: GameBuilder::new(variables, Actions::named([""; 0])).state_limit(limit),
            inputs: seen.len(),
            environment,
            priorities: Vec::new(),
            arrivals: FxHashMap::default(),
            outputs: Outputs::default(),
        };
        let leader = if self.moore { Player::Controller } else { Player::Adversary };
        for state in &self.states {
            arena.add(leader, state.number as i64, 0, PASSING)?;
        }
        let rejected = arena.add(Player::Adversary, -1, 0, 1)?;
        arena.builder.add_move(rejected, None, [rejected])?;

        let mut steps = Steps::new(self, &[&second[..], &first[..]].concat());
        for (source, state) in self.states.iter().enumerate() {
            let mut turns = Options::new(leader, rejected);
            for opening in 0..valuations(first.len()) {
                let follower = if self.moore { Player::Adversary } else { Player::Controller };
                let turn = arena.add(follower, state.number as i64, opening, PASSING)?;
                let mut replies = Options::new(follower, rejected);
                for reply in 0..valuations(second.len()) {
                    let step = steps.step(state, opening << second.len() | reply)?;
                    let arrival = step.map(|step| arena.arrival(step)).transpose()?;
                    arena.offer(turn, &mut replies, reply, arrival)?;
                }
                arena.close(turn, replies)?;
                arena.offer(source, &mut turns, opening, Some(turn))?;
            }
            arena.close(source, turns)?;
        }
        let Arena { mut builder, priorities, outputs, .. } = arena;
        let signals = ours.iter().zip(0..).map(|(&at, bit)| (&*named[at], Some(bit)));
        let signals: Vec<(&str, Option<usize>)> = signals.chain(unused.iter().map(|name| (&**name, None))).collect();
        builder.set_actions(outputs.into_actions(&signals));
        Ok((builder.build([self.position(self.start)])?, Objective::Parity(priorities, Convention::MinEven)))
    }

    fn position(&self, number: usize) -> usize {
        self.states.partition_point(|state| state.number < number)
    }
}

/// The game of an automaton while it is built.
struct Arena<'a> {
    automaton: &'a Automaton,
    builder: GameBuilder,
    /// The number of inputs that are variables.
    inputs: usize,
    environment: Environment,
    priorities: Vec<u32>,
    /// Priorities belong to states, so a step passes through a state that has its target and its priority.
    arrivals: FxHashMap<(usize, u32), usize>,
    outputs: Outputs,
}

/// What one player may do in one state, as far as it is not yet in the builder.
struct Options {
    player: Player,
    rejected: usize,
    /// The first valuation without an edge.
    missing: Option<usize>,
    /// Where the environment can go.
    successors: BTreeSet<usize>,
}

impl Options {
    fn new(player: Player, rejected: usize) -> Self {
        Self { player, rejected, missing: None, successors: BTreeSet::new() }
    }
}

impl Arena<'_> {
    fn add(&mut self, player: Player, state: i64, inputs: usize, priority: u32) -> Result<usize, GameError> {
        let bits = (0..self.inputs).map(|bit| (inputs >> bit & 1) as i64);
        self.priorities.push(priority);
        self.builder.add_state(player, &[state].into_iter().chain(bits).collect::<Vec<i64>>())
    }

    fn arrival(&mut self, (target, priority): (usize, u32)) -> Result<usize, GameError> {
        if let Some(&known) = self.arrivals.get(&(target, priority)) {
            return Ok(known);
        }
        let new = self.add(Player::Adversary, target as i64, 0, priority)?;
        self.builder.add_move(new, None, [self.automaton.position(target)])?;
        self.arrivals.insert((target, priority), new);
        Ok(new)
    }

    fn offer(
        &mut self,
        from: usize,
        options: &mut Options,
        valuation: usize,
        to: Option<usize>,
    ) -> Result<(), GameError> {
        match (options.player, to) {
            (Player::Adversary, _) => drop(options.successors.insert(to.unwrap_or(options.rejected))),
            (Player::Controller, Some(to)) => {
                self.builder.add_move(from, Some(self.outputs.action(valuation)), [to])?
            }
            (Player::Controller, None) => drop(options.missing.get_or_insert(valuation)),
        }
        Ok(())
    }

    fn close(&mut self, from: usize, options: Options) -> Result<(), GameError> {
        let Options { player, rejected, missing, successors } = options;
        match (player, self.environment) {
            // One losing move stands for all, so that a tree must still pick a lone good one.
            (Player::Controller, _) => missing
                .map_or(Ok(()), |output| self.builder.add_move(from, Some(self.outputs.action(output)), [rejected])),
            (Player::Adversary, Environment::Random) => self.builder.add_move(from, None, successors),
            (Player::Adversary, Environment::Adversarial) => {
                successors.into_iter().try_for_each(|to| self.builder.add_move(from, None, [to]))
            }
        }
    }
}
