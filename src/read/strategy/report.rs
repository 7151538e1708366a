//! What was read, and what was left out.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use serde::{Serialize, Serializer};

use crate::names::named;
use crate::read::error::quoted;
use crate::read::remedy::{Advice, in_rust};
use crate::read::{Remedy, Setting};

/// The formats of strategy files. `Display` and `FromStr` use their names in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StrategyFormat {
    /// A table with a header.
    #[default]
    Csv,
    /// dtControl's CSV, which starts with `#PERMISSIVE` or `#NON-PERMISSIVE`.
    DtControl,
    /// A strategy exported by PRISM or PRISM-games.
    Prism,
    /// A static controller of SCOTS 0.2.
    Scots,
    /// A scheduler in Storm's JSON.
    Storm,
    /// A strategy printed by UPPAAL TIGA or Stratego.
    Uppaal,
    /// A table in Weka's ARFF.
    Arff,
}

named!(StrategyFormat {
    Csv = "csv",
    DtControl = "dtcontrol",
    Prism = "prism",
    Scots = "scots",
    Storm = "storm",
    Uppaal = "uppaal",
    Arff = "arff",
});

impl StrategyFormat {
    /// What a file of this format is called in a sentence.
    fn noun(self) -> &'static str {
        match self {
            Self::Arff => "ARFF table",
            Self::Csv => "CSV table",
            Self::DtControl => "dtControl table",
            Self::Prism => "PRISM strategy",
            Self::Scots => "SCOTS controller",
            Self::Storm => "Storm scheduler",
            Self::Uppaal => "UPPAAL strategy",
        }
    }
}

/// Parts of a file that were left out for one reason.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// How many.
    pub count: usize,
    /// What they are, in words for people.
    pub reason: String,
}

/// What was read from a file, and what was left out. It prints as a few lines for people.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ReadReport {
    /// The file's format.
    pub format: StrategyFormat,
    /// The other files that were used: a states file, a configuration.
    #[serde(serialize_with = "lossy_paths")]
    pub companions: Vec<PathBuf>,
    /// The file's rows, entries or blocks, before any were skipped or merged.
    pub entries: usize,
    /// The number of distinct states. In a Good/Bad table, that of distinct rows.
    pub states: usize,
    /// The number of state variables. In a Good/Bad table, that of all variables.
    pub variables: usize,
    /// The number of actions, unless the file is a Good/Bad table.
    pub actions: Option<usize>,
    /// The columns of a CSV or ARFF table that were taken to hold the action, or each action's values.
    pub action_columns: Vec<String>,
    /// For the actions that the reader had to name, the command or edge behind each name.
    pub legend: BTreeMap<String, String>,
    /// What was left out, and why.
    pub skipped: Vec<Skipped>,
    /// Decisions that the reader took, and limits of what the file says.
    pub notes: Vec<String>,
    /// The notes that have remedies: the position of each, its text before them, and the remedies.
    #[serde(skip)]
    advised: Vec<(usize, String, Advice)>,
    /// The positions of the notes that are doubts.
    #[serde(skip)]
    doubted: Vec<usize>,
}

fn lossy_paths<S: Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

impl ReadReport {
    /// The changes to the call that would settle the note at this position of [`notes`](Self::notes).
    pub fn remedies(&self, note: usize) -> impl Iterator<Item = &Remedy> {
        self.advised.iter().filter(move |(at, ..)| *at == note).flat_map(|(.., advice)| advice.remedies())
    }

    /// Those of the [`notes`](Self::notes) which say that the table is probably not the strategy that was meant.
    /// Show these even where the others are left out.
    pub fn doubts(&self) -> impl Iterator<Item = &str> {
        self.doubted.iter().filter_map(|&at| self.notes.get(at)).map(String::as_str)
    }

    /// The report with its notes worded for another front end, as in [`ReadError::worded`](crate::read::ReadError::worded).
    #[must_use]
    pub fn worded(mut self, mut word: impl FnMut(&Remedy) -> Option<String>) -> Self {
        for (at, text, advice) in &self.advised {
            if let Some(note) = self.notes.get_mut(*at) {
                *note = advice.after(text.clone(), &mut word);
            }
        }
        self
    }

    pub(super) fn skip(&mut self, count: usize, reason: &str) {
        match self.skipped.iter_mut().find(|skipped| skipped.reason == reason) {
            Some(skipped) => skipped.count += count,
            None if count > 0 => self.skipped.push(Skipped { count, reason: reason.into() }),
            None => {}
        }
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(super) fn guessed_encoding(&mut self, what: &str) {
        self.advise(
            format!("{what} is not UTF-8, and was read as Windows-1252"),
            [(Remedy::Choose(Setting::Encoding, Vec::new()), "if it is in another, such as windows-1251 for Cyrillic")],
        );
    }

    /// As [`advise`](Self::advise), for one of the [`doubts`](Self::doubts).
    pub(super) fn doubt(&mut self, note: String, remedies: impl IntoIterator<Item = (Remedy, &'static str)>) {
        self.doubted.push(self.notes.len());
        self.advise(note, remedies);
    }

    /// Adds a note with remedies, each with the words that follow it.
    pub(super) fn advise(&mut self, note: String, remedies: impl IntoIterator<Item = (Remedy, &'static str)>) {
        let mut advice = Advice::default();
        remedies.into_iter().for_each(|(remedy, purpose)| advice.push(remedy, purpose));
        self.notes.push(advice.after(note.clone(), in_rust));
        self.advised.push((self.notes.len() - 1, note, advice));
    }
}

/// `1 state`, `2 states`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl fmt::Display for ReadReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, variables) = (self.format.noun(), counted(self.variables, "variable"));
        match self.actions {
            Some(actions) => {
                write!(f, "{name}: {}, {variables}, {}", counted(self.states, "state"), counted(actions, "action"))?;
            }
            None => write!(f, "Good/Bad table: {}, {variables}", counted(self.states, "row"))?,
        }
        if !self.action_columns.is_empty() {
            write!(
                f,
                " (in {})",
                self.action_columns.iter().map(|name| quoted(name)).collect::<Vec<String>>().join(", ")
            )?;
        }
        self.companions.iter().try_for_each(|path| write!(f, "\nalso read: {}", path.display()))?;
        self.skipped.iter().try_for_each(|skipped| write!(f, "\nskipped {}: {}", skipped.count, skipped.reason))?;
        self.notes.iter().try_for_each(|note| write!(f, "\nnote: {note}"))
    }
}
