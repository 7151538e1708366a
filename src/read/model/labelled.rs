//! What the readers of MDPs and stochastic games share: their options, their result and the names of actions.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::labels::Labels;
use crate::data::Actions;
use crate::game::{Game, GameError, Induced, StateLimit};
use crate::names::named;
use crate::read::remedy::Advice;
use crate::read::{ReadError, Remedy, Setting};

pub(super) const SUPPORTED: &str = "only MDPs and turn-based games can be solved";

/// Each is described at the method of `ModelReader` that sets it.
#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub player: usize,
    pub adversary: Option<String>,
    pub states_file: Option<PathBuf>,
    pub labels_file: Option<PathBuf>,
    pub limit: StateLimit,
    pub values: bool,
    pub skips_rewards: bool,
    pub rewards_files: Vec<PathBuf>,
}

impl Options {
    pub fn reads_rewards(&self) -> bool {
        self.values && !self.skips_rewards
    }

    /// Fails unless the controller is among the `players`, of whom an MDP names none.
    pub fn check_player(&self, players: Option<usize>) -> Result<(), ReadError> {
        let controller = self.player;
        let error = ReadError::options(match players {
            _ if controller < players.unwrap_or(1) => return Ok(()),
            Some(players) => format!("there is no player {controller}; the game has {players}, numbered from 0"),
            None => format!("there is no player {controller}; an MDP has only player 0"),
        });
        Err(error.remedy(Remedy::Unset(Setting::Player), "to control player 0"))
    }
}

/// An MDP or a turn-based game from PRISM's explicit files or a UMB file, with its labels.
#[derive(Clone, Debug)]
pub struct LabelledGame {
    pub(super) game: Game,
    pub(super) format: LabelledFormat,
    pub(super) labels: Labels,
    pub(super) players: usize,
    /// Whether the file says neither that it is an MDP nor who owns its states.
    pub(super) may_lack_players: bool,
    pub(super) has_variables: bool,
    pub(super) omitted_variables: Vec<String>,
    pub(super) companions: Vec<PathBuf>,
}

impl LabelledGame {
    /// The game. Its states have the file's numbers, and those labelled `init` are initial.
    ///
    /// An action has the name that the file gives it. If it has none, or shares it within a state,
    /// `#` and the number of the choice are appended, as in `#0` or `send#1`.
    pub fn game(&self) -> &Game {
        &self.game
    }

    /// The format of the file.
    pub fn format(&self) -> LabelledFormat {
        self.format
    }

    /// The names of the labels.
    pub fn labels(&self) -> &[String] {
        &self.labels.names
    }

    /// The number of players in the file, which is 1 for an MDP.
    pub fn players(&self) -> usize {
        self.players
    }

    /// Whether the states came with their variables. Without them the only variable is `state`, the number.
    pub fn has_variables(&self) -> bool {
        self.has_variables
    }

    /// The real variables of a UMB file that the game lacks: those that are rewards, or not always whole numbers.
    pub fn omitted_variables(&self) -> &[String] {
        &self.omitted_variables
    }

    /// The files of states, labels and rewards that were read beside the transitions.
    pub fn companions(&self) -> &[PathBuf] {
        &self.companions
    }

    /// For each state, whether it satisfies `formula`: a label, or labels joined by `!`, `&`, `|`
    /// and parentheses. A label may be in double quotes.
    pub fn states_where(&self, formula: &str) -> Result<Vec<bool>, ReadError> {
        self.labels.select(formula, self.game.states())
    }

    /// Gives all the model's labels to what a tree induces in its [`game`](Self::game).
    pub fn label<'a, L>(&self, induced: Induced<'a, L>) -> Result<Induced<'a, L>, GameError> {
        self.labels().iter().try_fold(induced, |induced, name| {
            induced.label(name, &self.states_where(name).map_err(|error| GameError::Invalid(error.to_string()))?)
        })
    }

    pub(super) fn notes(&self, word: impl FnMut(&Remedy) -> Option<String>) -> Vec<String> {
        let mut notes: Vec<String> = Vec::new();
        if self.may_lack_players {
            let mut advice = Advice::default();
            advice.follows_another = true;
            advice.push(Remedy::Choose(Setting::Adversary, self.labels().to_vec()), "to name the adversary's states");
            let doubt = "the file names no players, so every choice is the controller's; if it is a game from \
                         PRISM-games before 3.2.2, which leaves them out, export it with a later version";
            notes.push(advice.after(doubt.into(), word));
        }
        if let names @ [_, ..] = self.omitted_variables() {
            notes.push(format!("left out the real variables {names:?}, which are rewards or not whole"));
        }
        notes
    }
}

/// The format that a [`LabelledGame`] was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LabelledFormat {
    /// PRISM's explicit text, in several files or joined in one.
    Prism,
    /// The unified Markov binary format.
    Umb,
}

named!(LabelledFormat { Prism = "prism", Umb = "umb" });

/// Numbers the actions of the controller's choices, in the order in which they come.
#[derive(Default)]
pub(super) struct ActionNumbers(FxHashMap<String, usize>);

impl ActionNumbers {
    /// The action of a state's `choice`, which the file calls `name`. `sorted` has the names of all
    /// the state's choices. One that has no name or shares it gets `#` and its number appended.
    pub fn of(&mut self, choice: usize, name: &str, sorted: &[&str]) -> usize {
        let shared = sorted.get(sorted.partition_point(|&other| other < name) + 1) == Some(&name);
        let numbered = (shared || name.is_empty() || name.contains('#')).then(|| format!("{name}#{choice}"));
        let (name, next) = (numbered.as_deref().unwrap_or(name), self.0.len());
        self.0.get(name).copied().unwrap_or_else(|| *self.0.entry(name.into()).or_insert(next))
    }

    pub fn into_actions(self) -> Actions {
        let mut actions: Vec<(usize, String)> = self.0.into_iter().map(|(name, number)| (number, name)).collect();
        actions.sort_unstable();
        Actions::named(actions.into_iter().map(|(_, name)| name))
    }
}
