//! Turning as much of a specification into a game as it takes to decide it.

use super::SynthesisError;
use super::search::{Search, Status};
use super::simulator::bit;
use crate::data::{Actions, Variable};
use crate::game::{Game, GameBuilder, GameError, Objective, Player, StateLimit};
use crate::read::model::Specification;
use crate::read::model::signals::{Outputs, valuations};
use crate::run::{Control, RunControl};

/// Widening stops after this many operations of the simulator, or at this many states or moves.
const WIDENING_WORK: usize = 1_000_000_000;
const WIDENING_STATES: usize = 200_000;
const WIDENING_MOVES: usize = 4_000_000;

/// Solves a [`Specification`] on the fly, and gives the part that was proved to win as a game.
///
/// It simulates 64 valuations of the inputs at once and goes through all of them in each state that
/// it visits, so the time doubles with every input. Latches and inputs that cannot affect the error
/// signal are left out.
#[derive(Clone, Debug, Default)]
pub struct Explorer {
    limit: StateLimit,
    widen: bool,
    control: RunControl,
}

/// What an [`Explorer`] found.
#[derive(Clone, Debug)]
pub struct Explored {
    game: Game,
    objective: Objective,
    states: usize,
    winning_states: usize,
}

impl Explored {
    /// The game. The controller wins it exactly if the specification is realizable.
    ///
    /// Its variables are the latches and the environment's inputs, and an action is named by the
    /// controllable inputs that it sets. It has the moves between the states that were proved to
    /// win. In each state, one losing move stands for all others.
    pub fn game(&self) -> &Game {
        &self.game
    }

    /// The game's safety objective.
    pub fn objective(&self) -> &Objective {
        &self.objective
    }

    /// The number of valuations of the latches that were visited.
    pub fn states(&self) -> usize {
        self.states
    }

    /// How many of those were proved to win. Others may win too.
    pub fn winning_states(&self) -> usize {
        self.winning_states
    }
}

impl Explorer {
    /// An explorer with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how far to go before refusing. Each valuation of the latches counts once for each
    /// valuation of the environment's inputs. The limit also allows 2,000 gates to be simulated for
    /// each state.
    #[must_use]
    pub fn state_limit(mut self, limit: StateLimit) -> Self {
        self.limit = limit;
        self
    }

    /// Whether to go on, within a fixed budget, to winning states that the first strategy does not
    /// need. That leaves a search for a small tree more ways to win.
    #[must_use]
    pub fn widen(mut self, widen: bool) -> Self {
        self.widen = widen;
        self
    }

    /// Makes the exploration fail with [`GameError::Stopped`] when `control` says so.
    #[must_use]
    pub fn control(mut self, control: RunControl) -> Self {
        self.control = control;
        self
    }

    /// Decides a specification.
    pub fn explore(&self, specification: &Specification) -> Result<Explored, SynthesisError> {
        let mut search = Search::new(specification, self.limit)?;
        let initial: Vec<usize> = (0..search.initial).collect();
        let control = Control::start(&self.control);
        let decided = search.solve(&initial, |_| control.interruption().is_some())?;
        if self.widen && decided && initial.iter().all(|&state| search.status[state] == Status::Won) {
            self.widen_search(&mut search, &control);
        }
        if let Some(reason) = control.interruption() {
            return Err(GameError::Stopped(reason).into());
        }
        Ok(self.build(specification, search)?)
    }

    /// Decides the successors of winning states, breadth first.
    fn widen_search(&self, search: &mut Search<'_>, control: &Control) {
        let (ours, theirs) = (search.simulator.ours.len(), search.simulator.theirs.len());
        let by_states = WIDENING_STATES.min(self.limit.states() / 2) >> theirs;
        let by_moves = WIDENING_MOVES.min(self.limit.states()) >> (ours + theirs);
        let deadline = search.simulator.work + WIDENING_WORK;
        let won = |search: &Search<'_>| search.status.iter().filter(|&&status| status == Status::Won).count();
        let mut expanded: Vec<bool> = Vec::new();
        loop {
            let room = by_states.min(by_moves).saturating_sub(won(search));
            let last_state = search.states.len() + room;
            let spent = |search: &Search<'_>| {
                search.simulator.work > deadline
                    || search.states.len() >= last_state
                    || control.interruption().is_some()
            };
            let mut roots: Vec<usize> = Vec::new();
            expanded.resize(search.states.len(), false);
            for (state, expanded) in expanded.iter_mut().enumerate() {
                if search.status[state] == Status::Won && !*expanded && roots.len() <= room / 8 && !spent(search) {
                    *expanded = true;
                    search.for_each_move(state, |search, _, next| {
                        let next = search.intern(next);
                        roots.extend((search.status[next] != Status::Won).then_some(next));
                    });
                }
            }
            // What is proved stays proved, so running into a limit here is no error.
            if roots.is_empty() || search.solve(&roots, spent) != Ok(true) {
                return;
            }
        }
    }

    fn build(&self, specification: &Specification, mut search: Search<'_>) -> Result<Explored, GameError> {
        let simulator = &search.simulator;
        let (latches, ours, theirs) = (simulator.latches.len(), simulator.ours.len(), simulator.theirs.len());
        let seen = simulator.latches.iter().chain(&simulator.theirs);
        let variables = seen.map(|&variable| Variable::boolean(&specification.signal(variable).name));
        let mut builder = GameBuilder::new(variables, Actions::named([""; 0])).state_limit(self.limit);
        let won: Vec<usize> = (0..search.states.len()).filter(|&state| search.status[state] == Status::Won).collect();
        self.limit.admit_states(won.len().saturating_mul(valuations(theirs) + 1), latches + theirs)?;

        // The error comes first. Then each valuation of the latches has a state of the adversary,
        // followed by one of the controller for each valuation of the adversary's inputs.
        let mut values: Vec<i64> = vec![0; latches + theirs];
        let error = builder.add_state(Player::Adversary, &values)?;
        builder.add_move(error, None, [error])?;
        let place = |state: usize| won.binary_search(&state).ok().map(|at| 1 + at * (valuations(theirs) + 1));
        let mut outputs = Outputs::default();
        let mut moves: Vec<(usize, usize)> = Vec::new();
        for &state in &won {
            moves.clear();
            search.for_each_move(state, |search, inputs, next| {
                moves.extend(search.states.find(next).and_then(place).map(|next| (inputs, next)));
            });
            values.fill(0);
            (0..latches).for_each(|latch| values[latch] = bit(search.states.get(state), latch).into());
            let source = builder.add_state(Player::Adversary, &values)?;
            let mut rest: &[(usize, usize)] = &moves;
            for input in 0..valuations(theirs) {
                (0..theirs).for_each(|signal| values[latches + signal] = (input >> signal & 1) as i64);
                let turn = builder.add_state(Player::Controller, &values)?;
                builder.add_move(source, None, [turn])?;
                let answers: &[(usize, usize)];
                (answers, rest) = rest.split_at(rest.iter().take_while(|(inputs, _)| inputs >> ours == input).count());
                let mut missing: usize = 0;
                for &(inputs, next) in answers {
                    let output = inputs - (input << ours);
                    missing += usize::from(missing == output);
                    builder.add_move(turn, Some(outputs.action(output)), [next])?;
                }
                if missing < valuations(ours) {
                    builder.add_move(turn, Some(outputs.action(missing)), [error])?;
                }
            }
        }
        let signal = |variable: usize| {
            (&*specification.signal(variable).name, search.simulator.ours.binary_search(&variable).ok())
        };
        builder.set_actions(outputs.into_actions(&specification.input_variables(true).map(signal).collect::<Vec<_>>()));
        let game = builder.build((0..search.initial).map(|state| place(state).unwrap_or(error)))?;
        let objective: Objective = Objective::Safety((0..game.states()).map(|state| state != error).collect());
        Ok(Explored { game, objective, states: search.states.len(), winning_states: won.len() })
    }
}
