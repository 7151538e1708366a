//! Reading games: PRISM's explicit models, UMB files, AIGER safety specifications and HOA parity automata.
//!
//! ```
//! use stratree::read::model::{Model, ModelReader};
//!
//! let Model::Prism(model) = ModelReader::new().read_path("examples/data/rover.tra")? else { unreachable!() };
//! let objective = stratree::game::Objective::Reachability(model.states_where("sampled & home")?);
//! assert!(model.game().solve(&objective)?.initial_wins());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aiger;
mod formula;
mod hoa;
mod labelled;
mod labels;
mod prism;
mod probability;
mod recognise;
pub(crate) mod signals;
mod umb;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use aiger::Specification;
pub use hoa::{Automaton, Environment};
pub use labelled::{LabelledFormat, LabelledGame};
use recognise::{Preamble, Syntax};

use super::input::Input;
use super::{ReadError, Remedy, Setting};
use crate::game::StateLimit;

/// The greatest size of an AIGER or HOA file, after unpacking: 256 MiB.
pub const MAX_SPECIFICATION_BYTES: usize = 256 << 20;

/// What a file of a game holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant)]
pub enum Model {
    /// An MDP or a turn-based game, from PRISM's explicit files or a UMB file.
    Prism(LabelledGame),
    /// An AIGER safety specification.
    Aiger(Specification),
    /// A parity automaton in the extended HOA format.
    Hoa(Automaton),
}

impl Model {
    /// What the user should know about how the file was read, such as a header that contradicts another.
    ///
    /// `word` turns a remedy into a clause, as for [`ReadError::worded`]. In Rust that is `|remedy| Some(remedy.to_string())`.
    pub fn notes(&self, word: impl FnMut(&Remedy) -> Option<String>) -> Vec<String> {
        match self {
            Self::Prism(model) => model.notes(word),
            Self::Aiger(circuit) => circuit.doubts.clone(),
            Self::Hoa(automaton) => automaton.notes(),
        }
    }

    /// Those of the [`notes`](Self::notes) which say that the game is probably not the one that was meant.
    /// Show these even where the others are left out.
    pub fn doubts(&self) -> impl Iterator<Item = &str> {
        let doubts: &[String] = match self {
            Self::Prism(_) => &[],
            Self::Aiger(circuit) => &circuit.doubts,
            Self::Hoa(automaton) => &automaton.doubts,
        };
        doubts.iter().map(String::as_str)
    }
}

/// Reads a [`Model`]. The format is recognised from the content, and gzip and xz are transparent.
#[derive(Clone, Debug, Default)]
pub struct ModelReader {
    controllable: Option<Vec<String>>,
    labelled: labelled::Options,
}

impl ModelReader {
    /// A reader with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Which player of a PRISM or UMB game is the controller; 0 by default. All others are adversaries.
    #[must_use]
    pub fn player(mut self, player: usize) -> Self {
        self.labelled.player = player;
        self
    }

    /// Gives the adversary the states of a PRISM model that satisfy a [formula](LabelledGame::states_where) over its labels.
    /// That restores a game whose file has lost its players, as those from PRISM-games before 3.2.2 have.
    #[must_use]
    pub fn adversary(mut self, formula: impl Into<String>) -> Self {
        self.labelled.adversary = Some(formula.into());
        self
    }

    /// The states of a PRISM model. By default they are in the `.sta` file beside it, if there is one.
    #[must_use]
    pub fn states_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.labelled.states_file = Some(path.into());
        self
    }

    /// The labels of a PRISM model. By default they are in the `.lab` file beside it.
    #[must_use]
    pub fn labels_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.labelled.labels_file = Some(path.into());
        self
    }

    /// Whether a PRISM or UMB model keeps its probabilities and rewards, which a
    /// [`ValueObjective`](crate::game::ValueObjective) needs. It is off by default, since winning does not.
    ///
    /// The probabilities of each choice must then sum to 1 but for the file's rounding, and are scaled to do so.
    #[must_use]
    pub fn values(mut self, values: bool) -> Self {
        self.labelled.values = values;
        self
    }

    /// Whether [`values`](Self::values) include the rewards, as they do by default. Without them, no
    /// file of rewards is opened.
    #[must_use]
    pub fn rewards(mut self, rewards: bool) -> Self {
        self.labelled.skips_rewards = !rewards;
        self
    }

    /// Adds a file of state or transition rewards for a PRISM model that is read with its [`values`](Self::values).
    /// Such files replace the default: the rewards joined to the model, or else those beside it in
    /// `NAME.srew`, `NAME.trew`, `NAME1.srew` and so on.
    #[must_use]
    pub fn rewards_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.labelled.rewards_files.push(path.into());
        self
    }

    /// The propositions of an automaton that the controller sets, in place of its `controllable-AP`.
    /// One that the automaton lacks is left false, with a [note](Model::notes).
    #[must_use]
    pub fn controllable(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.controllable = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// How large a PRISM or UMB model may be. The other formats meet their limit when they become games.
    #[must_use]
    pub fn state_limit(mut self, limit: StateLimit) -> Self {
        self.labelled.limit = limit;
        self
    }

    /// Reads a file, or standard input if `path` is `-`.
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<Model, ReadError> {
        let input = Input::open(path.as_ref())?;
        let path = input.path().map(Path::to_owned);
        self.read_input(input).map_err(|error| error.in_file(path.as_deref()))
    }

    /// Reads a stream. A PRISM model needs its companion files named, or joined to it.
    pub fn read(&self, reader: impl Read) -> Result<Model, ReadError> {
        self.read_input(Input::from_reader(reader)?)
    }

    fn read_input(&self, mut input: Input<'_>) -> Result<Model, ReadError> {
        let preamble = recognise::skip_verdict(&mut input)?;
        let syntax = recognise::syntax(&mut input)?;
        let labelled::Options { player, states_file, labels_file, rewards_files, adversary, .. } = &self.labelled;
        for (given, setting, what, owner) in [
            (
                *player != 0 && syntax != Syntax::Umb,
                Setting::Player,
                "a choice of player applies only to PRISM models",
                Syntax::Prism,
            ),
            (
                adversary.is_some(),
                Setting::Adversary,
                "an adversary's labels apply only to PRISM models",
                Syntax::Prism,
            ),
            (states_file.is_some(), Setting::StatesFile, "a states file applies only to PRISM models", Syntax::Prism),
            (labels_file.is_some(), Setting::LabelsFile, "a labels file applies only to PRISM models", Syntax::Prism),
            (
                !rewards_files.is_empty(),
                Setting::RewardsFile,
                "a rewards file applies only to PRISM models",
                Syntax::Prism,
            ),
            (
                self.controllable.is_some(),
                Setting::Controllable,
                "propositions apply only to HOA automata",
                Syntax::Hoa,
            ),
        ] {
            if given && syntax != owner {
                let is_whole = (syntax, owner) == (Syntax::Umb, Syntax::Prism);
                let what = if is_whole { "a UMB file holds its own states, labels and rewards" } else { what };
                return Err(ReadError::options(what).remedy(Remedy::Unset(setting), ""));
            }
        }
        // Blank lines in place of the preamble keep the numbers of the others.
        let padding = "\n".repeat(preamble.as_ref().map_or(0, |preamble| preamble.lines));
        let verdict = preamble.map(|Preamble { verdict, .. }| {
            format!("the file starts with a solver's verdict, {verdict}, so it may hold a finished strategy")
        });
        Ok(match syntax {
            Syntax::Prism => Model::Prism(prism::read(input, &self.labelled)?),
            Syntax::Umb => Model::Prism(umb::read(input, &self.labelled)?),
            Syntax::AsciiAiger | Syntax::BinaryAiger => {
                let mut bytes = input.into_bytes(MAX_SPECIFICATION_BYTES)?;
                bytes.splice(..0, padding.bytes());
                if syntax == Syntax::AsciiAiger {
                    let text = Input::from_reader(aiger::without_comments(&bytes))?.into_text(usize::MAX)?;
                    bytes = text.into_bytes();
                }
                let mut circuit = aiger::parse(&bytes)?;
                circuit.doubts.extend(verdict);
                Model::Aiger(circuit)
            }
            Syntax::Hoa => {
                let path = input.path().map(Path::to_owned);
                let mut text = input.into_text(MAX_SPECIFICATION_BYTES)?;
                text.insert_str(0, &padding);
                let mut automaton = hoa::parse(&text, path, self.controllable.as_deref())?;
                automaton.doubts.extend(verdict);
                Model::Hoa(automaton)
            }
        })
    }
}
