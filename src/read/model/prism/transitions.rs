//! PRISM's transitions file (`.tra`), for MDPs and turn-based games.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::data::Actions;
use crate::game::{GameBuilder, Player};
use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::input::Line;
use crate::read::model::labelled::{ActionNumbers, Options, SUPPORTED};
use crate::read::model::probability::{self, COARSEST, Digits, Rounding, Sum};

/// Turns the rows of a transitions file into moves.
pub(super) struct Transitions {
    pub builder: GameBuilder,
    pub states: usize,
    /// The number of players, if the model is a game.
    pub players: Option<usize>,
    controller: usize,
    /// The numbers of choices and of rows that the header announces, and those found so far.
    announced: [usize; 2],
    found: [usize; 2],
    /// The owner of each state that has had rows.
    pub owners: Vec<Option<Player>>,
    actions: ActionNumbers,
    /// The state whose rows are being read, its player, and its choices so far.
    source: Option<(usize, usize)>,
    choices: Vec<Choice>,
    outcomes: Vec<(usize, f64)>,
    names: String,
    /// Present if the probabilities are kept.
    rounding: Option<Rounding>,
    /// Present if rewards may follow.
    index: Option<Index>,
}

/// What rewards need to find their transitions, beside the builder.
#[derive(Default)]
struct Index {
    /// The moves of each state.
    moves: Vec<Range<u32>>,
    /// A number for each move and target that has a row with probability 0.
    impossible: FxHashMap<(usize, usize), usize>,
}

struct Choice {
    line: u64,
    probability: f64,
    digits: Digits,
    name: Range<usize>,
    outcomes: Range<usize>,
}

impl Transitions {
    /// No rows yet, after the header `states choices rows` or `states:players choices rows`.
    pub fn from_header(line: Line<'_>, options: &Options) -> Result<Self, ReadError> {
        let Options { player: controller, limit, .. } = *options;
        let fields: Vec<&str> = line.text.split_whitespace().take(5).collect();
        let refuse = |what: &str| line.locate(ReadError::unsupported(format!("{what}; {SUPPORTED}")));
        let numbers: Option<Vec<(usize, Option<usize>)>> = fields.iter().map(|field| with_player(field)).collect();
        let (states, players, choices, rows) = match numbers.as_deref() {
            Some(&[(states, players), (choices, None), (rows, None)]) => (states, players, choices, rows),
            Some([_, _]) => return Err(refuse("a header of two numbers means a Markov chain, or the \"rows\" layout")),
            Some([_, _, _, _]) => return Err(refuse("a header of four numbers means a POMDP")),
            _ => {
                let found = quoted(line.text);
                return Err(
                    line.malformed(format!("expected the numbers of states, choices and rows, but found {found}"))
                );
            }
        };
        options.check_player(players).map_err(|error| line.locate(error))?;
        limit.admit_states(states, 0).and(limit.admit_transitions(rows)).map_err(|error| line.locate(error.into()))?;
        Ok(Self {
            builder: GameBuilder::new([], Actions::named([""; 0])).state_limit(limit),
            states,
            players,
            controller,
            announced: [choices, rows],
            found: [0, 0],
            owners: Vec::new(),
            actions: ActionNumbers::default(),
            source: None,
            choices: Vec::new(),
            outcomes: Vec::new(),
            names: String::new(),
            rounding: options.values.then(Rounding::default),
            index: options.reads_rewards().then(Index::default),
        })
    }

    /// Adds a row `source choice target probability [action]`.
    pub fn push(&mut self, line: Line<'_>) -> Result<(), ReadError> {
        self.push_row(line.text, line.number).map_err(|error| line.locate(error))
    }

    fn push_row(&mut self, text: &str, line: u64) -> Result<(), ReadError> {
        let mut fields = text.split_ascii_whitespace();
        let [source, choice, target, probability, name]: [&str; 5] =
            std::array::from_fn(|_| fields.next().unwrap_or(""));
        let refuse = |what: &str| Err(ReadError::unsupported(format!("{what}; {SUPPORTED}")));
        if probability.starts_with('[') {
            return refuse("a probability that is an interval means an interval MDP");
        }
        let (Some((source, player)), Ok(choice), Ok(target), None) =
            (with_player(source), choice.parse::<usize>(), target.parse::<usize>(), fields.next())
        else {
            if choice.contains(':') {
                return refuse("this is the \"rows\" layout; export without -exportrows");
            }
            let problem = format!("expected source choice target probability [action], but found {}", quoted(text));
            return Err(ReadError::malformed(problem));
        };
        let player: usize = match (player, self.players) {
            (None, None) => 0,
            (Some(player), Some(players)) if player < players => player,
            (None, Some(_)) => return refuse("a state without a player means a concurrent game"),
            (Some(player), _) => return Err(ReadError::malformed(format!("the header announces no player {player}"))),
        };
        if let Some(state) = [source, target].into_iter().find(|&state| state >= self.states) {
            let states = self.states;
            return Err(ReadError::malformed(format!("there is no state {state}; the header announces {states}")));
        }
        let value = probability::parse(probability)
            .ok_or_else(|| ReadError::malformed(format!("{} is not a probability", quoted(probability))))?;
        self.enter(source, player)?;
        if choice == self.choices.len() {
            let (start, end) = (self.names.len(), self.outcomes.len());
            self.names.push_str(name);
            let name = start..self.names.len();
            self.choices.push(Choice { line, probability: 0.0, digits: Digits::default(), name, outcomes: end..end });
            self.found[0] += 1;
        }
        let count = self.choices.len();
        let Some(current) = self.choices.last_mut().filter(|_| choice == count - 1) else {
            return Err(ReadError::malformed(format!(
                "choice {choice} of state {source} is out of order; choices count from 0, with their rows together"
            )));
        };
        if self.names[current.name.clone()] != *name {
            let problem = format!("choice {choice} of state {source} has another action on line {}", current.line);
            return Err(ReadError::malformed(problem));
        }
        if value > 0.0 {
            self.outcomes.push((target, value));
        } else if let Some(Index { impossible, .. }) = &mut self.index {
            impossible.insert((self.found[0] - 1, target), self.found[1]);
        }
        if self.rounding.is_some() {
            current.digits = current.digits.widest(Digits::of(probability));
        }
        current.probability += value;
        current.outcomes.end = self.outcomes.len();
        self.found[1] += 1;
        if self.found[1] > self.announced[1] {
            return Err(ReadError::malformed(format!("the header announces only {} rows", self.announced[1])));
        }
        Ok(())
    }

    /// Makes `source` the current state.
    fn enter(&mut self, source: usize, player: usize) -> Result<(), ReadError> {
        match self.source {
            Some(current) if current == (source, player) => return Ok(()),
            Some((state, other)) if state == source => {
                return Err(ReadError::malformed(format!("state {state} belongs to both player {other} and {player}")));
            }
            _ => self.flush()?,
        }
        self.owners.resize(self.owners.len().max(source + 1), None);
        let owner = if player == self.controller { Player::Controller } else { Player::Adversary };
        if self.owners[source].replace(owner).is_some() {
            return Err(ReadError::malformed(format!(
                "state {source} had rows before; sort the rows by state and choice"
            )));
        }
        self.source = Some((source, player));
        Ok(())
    }

    /// Adds the moves of the current state.
    fn flush(&mut self) -> Result<(), ReadError> {
        let Some((source, player)) = self.source.take() else { return Ok(()) };
        let mut names: Vec<&str> = Vec::new();
        if player == self.controller && self.choices.len() > 1 {
            names.extend(self.choices.iter().map(|choice| &self.names[choice.name.clone()]));
            names.sort_unstable();
        }
        for (number, choice) in self.choices.iter().enumerate() {
            let sum = Sum { state: source, choice: number, line: Some(choice.line), total: choice.probability };
            if sum.miss() > COARSEST {
                return Err(sum.refusal(""));
            }
            let name = &self.names[choice.name.clone()];
            let action: Option<usize> = (!names.is_empty()).then(|| self.actions.of(number, name, &names));
            let outcomes = self.outcomes[choice.outcomes.clone()].iter();
            if let Some(rounding) = &mut self.rounding {
                rounding.note(sum, choice.digits, outcomes.clone().map(|&(_, p)| p));
                self.builder.add_weighted_move(source, action, outcomes.map(|&(next, p)| (next, p / sum.total)))?;
            } else {
                self.builder.add_move(source, action, outcomes.map(|&(next, _)| next))?;
            }
        }
        if let Some(Index { moves, .. }) = &mut self.index {
            moves.resize(self.owners.len(), 0..0);
            moves[source] = (self.found[0] - self.choices.len()) as u32..self.found[0] as u32;
        }
        self.choices.clear();
        self.outcomes.clear();
        self.names.clear();
        Ok(())
    }

    /// Checks that all rows so far are the whole model.
    pub fn close(&mut self) -> Result<(), ReadError> {
        if self.found != self.announced {
            let ([choices, rows], [found_choices, found_rows]) = (self.announced, self.found);
            let cut = if found_rows < rows { "; the file may be cut off" } else { "" };
            return Err(ReadError::malformed(format!(
                "the header announces {choices} choices in {rows} rows, but there are {found_choices} in {found_rows}{cut}"
            )));
        }
        self.flush()?;
        self.rounding.as_ref().map_or(Ok(()), Rounding::check)
    }

    /// The number of choices in all states.
    pub fn choices(&self) -> usize {
        self.found[0]
    }

    /// The position of a state's choice among all that were read.
    pub fn move_of(&self, state: usize, choice: usize) -> Option<usize> {
        Some(self.index.as_ref()?.moves.get(state)?.clone().nth(choice)? as usize)
    }

    /// A number that identifies a move's transition to `target`, and its probability.
    pub fn transition(&self, of_move: usize, target: usize) -> Option<(usize, f64)> {
        let impossible = || Some((self.found[1] + self.index.as_ref()?.impossible.get(&(of_move, target))?, 0.0));
        self.builder.transition(of_move, target).or_else(impossible)
    }

    /// Closes the rows, and gives the builder its actions.
    pub fn finish(&mut self) -> Result<(), ReadError> {
        self.close()?;
        self.builder.set_actions(std::mem::take(&mut self.actions).into_actions());
        Ok(())
    }
}

/// The numbers in `3` or `3:1`.
pub(super) fn with_player(field: &str) -> Option<(usize, Option<usize>)> {
    match field.split_once(':') {
        None => Some((field.parse().ok()?, None)),
        Some((number, player)) => Some((number.parse().ok()?, Some(player.parse().ok()?))),
    }
}
