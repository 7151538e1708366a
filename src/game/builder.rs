//! Building a game state by state, or by exploring a successor function.

use super::arena::NO_ACTION;
use super::lists::Lists;
use super::rewards::{RewardDraft, add_at};
use super::{Game, GameError, Player, StateLimit};
use crate::data::{Actions, Narrow, RowIndex, Variable};

/// Builds a [`Game`], either state by state or with [`explore`](Self::explore).
///
/// ```
/// use stratree::game::{GameBuilder, Objective, Player};
/// use stratree::{Variable, data::Actions};
///
/// let mut builder = GameBuilder::new([Variable::boolean("heads")], Actions::named(["keep", "toss"]));
/// let tails = builder.add_state(Player::Controller, &[0])?;
/// let heads = builder.add_state(Player::Controller, &[1])?;
/// builder.add_move(tails, Some(0), [tails])?;
/// builder.add_move(tails, Some(1), [tails, heads])?;
/// let game = builder.build([tails])?;
///
/// let objective = Objective::Reachability(vec![false, true]);
/// assert_eq!(game.solve(&objective)?.action(tails), Some(1));
/// # Ok::<(), stratree::game::GameError>(())
/// ```
#[derive(Clone, Debug)]
pub struct GameBuilder {
    variables: Vec<Variable>,
    actions: Actions,
    limit: StateLimit,
    columns: Vec<Narrow>,
    players: Vec<Player>,
    sources: Vec<u32>,
    move_actions: Vec<u32>,
    successors: Lists,
    /// As in the game, and 1 for each successor of a move that was given none.
    probabilities: Vec<f64>,
    unweighted: Option<usize>,
    rewards: Vec<RewardDraft>,
    buffer: Vec<u32>,
    outcomes: Vec<(u32, f64)>,
}

/// Takes the moves of one state from the successor function of [`GameBuilder::explore`].
#[derive(Debug)]
pub struct Moves<'a> {
    builder: &'a mut GameBuilder,
    index: &'a mut RowIndex,
    source: usize,
    outcome: Result<(), GameError>,
}

impl Moves<'_> {
    /// Adds a move as [`GameBuilder::add_move`] does, with each successor given by its values.
    /// If something is wrong with it, the exploration ends with that error.
    pub fn add(&mut self, action: Option<usize>, successors: impl IntoIterator<Item = impl AsRef<[i64]>>) {
        if self.outcome.is_ok() {
            let states = successors.into_iter().map(|values| self.builder.intern(self.index, values.as_ref()));
            let states: Result<Vec<usize>, GameError> = states.collect();
            self.outcome = states.and_then(|states| self.builder.add_move(self.source, action, states));
        }
    }

    /// Adds a move as [`GameBuilder::add_weighted_move`] does, with each successor given by its values.
    pub fn add_weighted(
        &mut self,
        action: Option<usize>,
        outcomes: impl IntoIterator<Item = (impl AsRef<[i64]>, f64)>,
    ) {
        if self.outcome.is_ok() {
            let possible = outcomes.into_iter().filter(|&(_, probability)| probability != 0.0);
            let states = possible.map(|(values, p)| Ok((self.builder.intern(self.index, values.as_ref())?, p)));
            let states: Result<Vec<(usize, f64)>, GameError> = states.collect();
            self.outcome = states.and_then(|states| self.builder.add_weighted_move(self.source, action, states));
        }
    }

    /// Adds to the reward `name` of the move that was last added to this state.
    pub fn add_move_reward(&mut self, name: &str, amount: f64) {
        if self.outcome.is_ok() {
            self.outcome = match self.builder.sources.last() == Some(&(self.source as u32)) {
                true => self.builder.add_move_reward(name, amount),
                false => invalid(format!("state {} has no move yet to take the reward {name:?}", self.source)),
            };
        }
    }

    /// Adds to the reward `name` that each step from this state earns.
    pub fn add_state_reward(&mut self, name: &str, amount: f64) {
        if self.outcome.is_ok() {
            self.outcome = self.builder.add_state_reward(self.source, name, amount);
        }
    }
}

impl GameBuilder {
    /// A builder for a game with these state variables and actions.
    pub fn new(variables: impl IntoIterator<Item = Variable>, actions: Actions) -> Self {
        let variables: Vec<Variable> = variables.into_iter().collect();
        Self {
            columns: vec![Narrow::default(); variables.len()],
            variables,
            actions,
            limit: StateLimit::default(),
            players: Vec::new(),
            sources: Vec::new(),
            move_actions: Vec::new(),
            successors: Lists::default(),
            probabilities: Vec::new(),
            unweighted: None,
            rewards: Vec::new(),
            buffer: Vec::new(),
            outcomes: Vec::new(),
        }
    }

    /// Sets how large the game may grow.
    #[must_use]
    pub fn state_limit(mut self, limit: StateLimit) -> Self {
        self.limit = limit;
        self
    }

    /// Replaces the actions, for callers who know them only once all moves are added.
    pub fn set_actions(&mut self, actions: Actions) {
        self.actions = actions;
    }

    /// Replaces the variables, before any state is added.
    #[cfg(feature = "read")]
    pub(crate) fn set_variables(&mut self, variables: Vec<Variable>) {
        self.columns = vec![Narrow::default(); variables.len()];
        self.variables = variables;
    }

    /// Adds a state, and returns its number. States in which the controller has a choice must
    /// differ in their values, since a tree sees nothing else.
    pub fn add_state(&mut self, player: Player, values: &[i64]) -> Result<usize, GameError> {
        let state = self.players.len();
        self.limit.admit_states(state + 1, self.variables.len())?;
        if values.len() != self.variables.len() {
            let (found, expected) = (values.len(), self.variables.len());
            return invalid(format!("state {state} has {found} values, but there are {expected} variables"));
        }
        if let Some((variable, value)) = self.variables.iter().zip(values).find(|(v, x)| !v.domain().contains(x)) {
            return invalid(format!("in state {state}, {value} is out of range for {:?}", variable.name()));
        }
        self.columns.iter_mut().zip(values).for_each(|(column, &value)| column.push(value));
        self.players.push(player);
        Ok(state)
    }

    /// Adds a move from `state`, after which chance picks one of `successors`. States may be added
    /// after the moves that name them.
    ///
    /// `action` is a position among the actions. Where the controller has several moves, each needs
    /// an action of its own. Other moves need none.
    pub fn add_move(
        &mut self,
        state: usize,
        action: Option<usize>,
        successors: impl IntoIterator<Item = usize>,
    ) -> Result<(), GameError> {
        self.buffer.clear();
        self.buffer.extend(successors.into_iter().map(clip));
        self.buffer.sort_unstable();
        self.buffer.dedup();
        self.push_move(state, action)?;
        if self.buffer.len() > 1 {
            self.unweighted.get_or_insert(state);
        }
        if !self.probabilities.is_empty() {
            self.probabilities.resize(self.successors.items().len(), 1.0);
        }
        Ok(())
    }

    /// Adds a move as [`add_move`](Self::add_move) does, with the probability of each successor.
    ///
    /// The probabilities must sum to 1 within 10⁻⁶, and are scaled to do so. Those of a successor that
    /// is repeated add up, and one with 0 is left out.
    pub fn add_weighted_move(
        &mut self,
        state: usize,
        action: Option<usize>,
        outcomes: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<(), GameError> {
        self.outcomes.clear();
        self.outcomes.extend(outcomes.into_iter().filter(|&(_, p)| p != 0.0).map(|(next, p)| (clip(next), p)));
        if let Some((_, p)) = self.outcomes.iter().find(|(_, p)| !p.is_finite() || *p < 0.0) {
            return invalid(format!("a move of state {state} has the probability {p}"));
        }
        let total = self.outcomes.iter().fold(0.0, |total, (_, p)| total + p);
        if (total - 1.0).abs() > 1e-6 {
            return invalid(format!("the probabilities of a move of state {state} sum to {total}, not to 1"));
        }
        self.outcomes.sort_by_key(|&(next, _)| next);
        self.outcomes.dedup_by(|later, kept| (later.0 == kept.0).then(|| kept.1 += later.1).is_some());
        self.buffer.clear();
        self.buffer.extend(self.outcomes.iter().map(|&(next, _)| next));
        let earlier = self.successors.items().len();
        self.push_move(state, action)?;
        self.probabilities.resize(earlier, 1.0);
        self.probabilities.extend(self.outcomes.iter().map(|(_, p)| p / total));
        Ok(())
    }

    /// Adds a move to the successors in the buffer.
    fn push_move(&mut self, state: usize, action: Option<usize>) -> Result<(), GameError> {
        if self.buffer.is_empty() {
            return invalid(format!("a move of state {state} has no successor"));
        }
        self.limit.admit_transitions(self.successors.items().len() + self.buffer.len())?;
        self.sources.push(clip(state));
        self.move_actions.push(action.map_or(NO_ACTION, clip));
        self.successors.push(self.buffer.iter().copied());
        Ok(())
    }

    /// Adds to the reward `name` of the move that was added last. Where a reward depends on the
    /// successor, give its expected value. A name is known from its first use, even with 0.
    pub fn add_move_reward(&mut self, name: &str, amount: f64) -> Result<(), GameError> {
        let Some(last) = self.sources.len().checked_sub(1) else {
            return invalid(format!("there is no move yet to take the reward {name:?}"));
        };
        add_at(&mut RewardDraft::named(&mut self.rewards, name).of_moves, last, amount);
        Ok(())
    }

    /// Adds to the reward `name` that each step from `state` earns, which must have been added.
    pub fn add_state_reward(&mut self, state: usize, name: &str, amount: f64) -> Result<(), GameError> {
        if state >= self.players.len() {
            return invalid(format!("there is no state {state} yet to take the reward {name:?}"));
        }
        add_at(&mut RewardDraft::named(&mut self.rewards, name).of_states, state, amount);
        Ok(())
    }

    /// Builds the game of all states that can be reached from the `initial` ones. `expand` is
    /// called once for each: it adds the state's moves, and returns its owner.
    ///
    /// States are told apart by their values alone, so whose turn it is must follow from them.
    /// The [module's example](super) shows a call.
    pub fn explore(
        mut self,
        initial: impl IntoIterator<Item = impl AsRef<[i64]>>,
        mut expand: impl FnMut(&[i64], &mut Moves<'_>) -> Player,
    ) -> Result<Game, GameError> {
        if !self.players.is_empty() || !self.sources.is_empty() {
            return invalid("exploring needs a builder without states or moves".into());
        }
        let mut index = RowIndex::default();
        let initial = initial.into_iter().map(|values| self.intern(&mut index, values.as_ref()));
        let initial: Vec<usize> = initial.collect::<Result<_, _>>()?;
        let mut values: Vec<i64> = Vec::new();
        let mut source: usize = 0;
        while source < self.players.len() {
            values.clear();
            values.extend(self.columns.iter().map(|column| column.get(source)));
            let mut moves = Moves { builder: &mut self, index: &mut index, source, outcome: Ok(()) };
            let player = expand(&values, &mut moves);
            moves.outcome?;
            self.players[source] = player;
            source += 1;
        }
        drop(index);
        self.build(initial)
    }

    /// Checks the states and moves, and returns the game in which plays start in `initial`.
    pub fn build(mut self, initial: impl IntoIterator<Item = usize>) -> Result<Game, GameError> {
        let states = self.players.len();
        let mut initial: Vec<usize> = initial.into_iter().collect();
        initial.sort_unstable();
        initial.dedup();
        let in_moves = self.sources.iter().chain(self.successors.items()).map(|&state| state as usize);
        if let Some(state) = in_moves.chain(initial.last().copied()).find(|&state| state >= states) {
            return invalid(format!("state {state} is used, but there are only {states} states"));
        }
        if initial.is_empty() {
            return invalid("there is no initial state".into());
        }
        let actions = self.actions.names().len();
        if let Some(action) = self.move_actions.iter().find(|&&at| at != NO_ACTION && at as usize >= actions) {
            return invalid(format!("action {action} is used, but there are only {actions} actions"));
        }
        self.limit.admit_rewards(self.rewards.len(), self.sources.len().max(states))?;
        let by_state = Lists::grouped(states, self.sources.iter().copied().zip(0..));
        let mut game = Game {
            variables: self.variables,
            actions: self.actions,
            columns: self.columns,
            players: self.players,
            initial,
            first_move: vec![0],
            move_actions: Vec::with_capacity(self.sources.len()),
            successors: Lists::default(),
            probabilities: Vec::with_capacity(self.probabilities.len()),
            unweighted: self.unweighted,
            rewards: Vec::new(),
            deadlocks: 0,
        };
        self.sources = Vec::new();
        for state in 0..states {
            for &at in &by_state[state] {
                game.move_actions.push(self.move_actions[at as usize]);
                game.successors.push(self.successors[at as usize].iter().copied());
                let given = self.probabilities.get(self.successors.span(at as usize..at as usize + 1));
                game.probabilities.extend(given.unwrap_or_default());
            }
            if by_state[state].is_empty() {
                game.deadlocks += 1;
                game.move_actions.push(NO_ACTION);
                game.successors.push([state as u32]);
                game.probabilities.extend((!self.probabilities.is_empty()).then_some(1.0));
            }
            game.first_move.push(game.move_actions.len() as u32);
        }
        for reward in self.rewards {
            let moves = (0..states).flat_map(|state| {
                let added = by_state[state].iter().map(move |&at| (state, Some(at as usize)));
                added.chain(by_state[state].is_empty().then_some((state, None)))
            });
            game.rewards.push(reward.finish(moves)?);
        }
        game.schema().check()?;
        check_choices(&game)?;
        Ok(game)
    }

    fn intern(&mut self, index: &mut RowIndex, values: &[i64]) -> Result<usize, GameError> {
        index.find_in(&self.columns, values).or_else(|digest| {
            let state = self.add_state(Player::Controller, values)?;
            index.insert(digest, state);
            Ok(state)
        })
    }
}

/// For readers, whose files list the rewards apart from the moves. Moves count in the order in which they were added.
#[cfg(feature = "read")]
impl GameBuilder {
    /// The position among all transitions of that from a weighted move to `target`, and its probability.
    pub(crate) fn transition(&self, of_move: usize, target: usize) -> Option<(usize, f64)> {
        let within = self.successors[of_move].binary_search(&clip(target)).ok()?;
        let at = self.successors.span(of_move..of_move + 1).start + within;
        Some((at, self.probabilities[at]))
    }

    /// Fails if the limit has no room for so many rewards of so many moves.
    pub(crate) fn admit_rewards(&self, rewards: usize, moves: usize) -> Result<(), GameError> {
        self.limit.admit_rewards(rewards, moves)
    }

    pub(crate) fn set_state_rewards(&mut self, name: &str, amounts: Vec<f64>) {
        RewardDraft::named(&mut self.rewards, name).of_states = amounts;
    }

    pub(crate) fn set_move_rewards(&mut self, name: &str, amounts: Vec<f64>) {
        RewardDraft::named(&mut self.rewards, name).of_moves = amounts;
    }
}

/// Checks that a tree can tell the controller's choices apart, and name each of their moves.
fn check_choices(game: &Game) -> Result<(), GameError> {
    let mut index = RowIndex::default();
    let mut last_seen_in = vec![usize::MAX; game.actions.names().len()];
    for state in (0..game.states()).filter(|&state| game.is_choice(state)) {
        let values = game.values(state);
        match index.find_in(&game.columns, &values) {
            Err(digest) => index.insert(digest, state),
            Ok(twin) => {
                return invalid(format!(
                    "states {twin} and {state} both have the values {values:?}, and both offer a choice"
                ));
            }
        }
        for action in game.move_range(state).map(|at| game.action_of(at)) {
            let Some(action) = action else {
                return invalid(format!("state {state} offers a choice, so each of its moves needs an action"));
            };
            if std::mem::replace(&mut last_seen_in[action], state) == state {
                return invalid(format!("state {state} has two moves with action {:?}", game.actions.names()[action]));
            }
        }
    }
    Ok(())
}

/// Whatever is clipped here is far out of range, so `build` still refuses it.
fn clip(number: usize) -> u32 {
    number.min(NO_ACTION as usize - 1) as u32
}

fn invalid<T>(problem: String) -> Result<T, GameError> {
    Err(GameError::Invalid(problem))
}
