//! What can go wrong in reading a file, and where.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use super::Remedy;
use super::remedy::{Advice, in_rust};
use crate::game::GameError;

/// An error in reading a file. It prints as `FILE, line 3, column 2: cause; remedies`.
///
/// Its [`source`](std::error::Error::source) is the [`io::Error`] or the [`Error`](crate::Error) behind it, if any.
#[derive(Debug)]
pub struct ReadError(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    path: Option<PathBuf>,
    position: Position,
    advice: Advice,
}

/// The cause of a [`ReadError`]. It prints without the place and the remedies.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be opened or read, or its compressed data is damaged.
    #[error("{0}")]
    Io(#[source] io::Error),
    /// The content breaks the rules of its format.
    #[error("{0}")]
    Malformed(String),
    /// The content can be read in more than one way. Where a setting decides, each reading has a [`Remedy`].
    #[error("{0}")]
    Ambiguous(String),
    /// The content is well formed, but is not what was asked for, or cannot be represented.
    #[error("{0}")]
    Unsupported(String),
    /// The content is past a stated limit.
    #[error("{0}")]
    Limit(String),
    /// An option does not suit the file.
    #[error("{0}")]
    Options(String),
    /// The file plays an action that the schema it is read against cannot express.
    #[error("{0}")]
    Mismatch(String),
    /// The rows do not form a table.
    #[error("{0}")]
    Data(#[source] crate::Error),
}

/// A place in a file, as far as it is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The line, from 1.
    pub line: Option<u64>,
    /// The column, from 1: the cell in a table, and the byte of the line elsewhere.
    pub column: Option<u64>,
    /// The number of bytes before the place, after unpacking.
    pub byte: Option<u64>,
}

impl ReadError {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The file at fault, which may be a companion of the one asked for. A stream has none.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The place in that file.
    pub fn position(&self) -> Position {
        self.0.position
    }

    /// The changes to the call that may settle the error. Where there are several, the caller picks one.
    pub fn remedies(&self) -> impl Iterator<Item = &Remedy> {
        self.0.advice.remedies()
    }

    /// The message for another front end than Rust. `word` turns a remedy into a clause such as
    /// `pass header=False`, or into `None` if the front end does not offer it. See [`Remedy`] for an example.
    pub fn worded(&self, word: impl FnMut(&Remedy) -> Option<String>) -> String {
        let Position { line, column, byte } = self.0.position;
        let place: Vec<String> = [
            self.path().map(|path| path.display().to_string()),
            line.map(|line| format!("line {line}")),
            column.map(|column| format!("column {column}")),
            byte.filter(|_| line.is_none()).map(|byte| format!("byte {byte}")),
        ]
        .into_iter()
        .flatten()
        .collect();
        let mut message = if place.is_empty() { String::new() } else { place.join(", ") + ": " };
        // A message may hold names from the file, which must not steer a terminal.
        for sign in self.0.advice.after(self.0.kind.to_string(), word).chars() {
            if sign.is_control() { message.extend(sign.escape_default()) } else { message.push(sign) }
        }
        message
    }

    pub(crate) fn new(kind: ErrorKind) -> Self {
        Self(Box::new(Details { kind, path: None, position: Position::default(), advice: Advice::default() }))
    }

    pub(crate) fn malformed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed(message.into()))
    }

    pub(crate) fn ambiguous(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Ambiguous(message.into()))
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported(message.into()))
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit(message.into()))
    }

    pub(crate) fn options(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Options(message.into()))
    }

    /// Adds a remedy, with the words that follow it in the message.
    pub(crate) fn remedy(mut self, remedy: Remedy, purpose: &'static str) -> Self {
        self.0.advice.push(remedy, purpose);
        self
    }

    pub(crate) fn with_remedies(self, remedies: impl IntoIterator<Item = (Remedy, &'static str)>) -> Self {
        remedies.into_iter().fold(self, |error, (remedy, purpose)| error.remedy(remedy, purpose))
    }

    /// As [`remedy`](Self::remedy), for a message that ends in a way to mend the file itself.
    pub(crate) fn or_remedy(mut self, remedy: Remedy, purpose: &'static str) -> Self {
        self.0.advice.follows_another = true;
        self.remedy(remedy, purpose)
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, path: Option<&Path>) -> Self {
        self.0.path = self.0.path.take().or_else(|| path.map(Path::to_owned));
        self
    }

    /// Names the line, unless one is named already.
    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.0.position.line.get_or_insert(line);
        self
    }

    pub(crate) fn at_column(mut self, column: u64) -> Self {
        self.0.position.column = Some(column);
        self
    }

    pub(crate) fn at_byte(mut self, byte: u64) -> Self {
        self.0.position.byte = Some(byte);
        self
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(in_rust))
    }
}

impl std::error::Error for ReadError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.kind.source()
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::new(ErrorKind::Io(error))
    }
}

impl From<crate::Error> for ReadError {
    fn from(error: crate::Error) -> Self {
        Self::new(ErrorKind::Data(error))
    }
}

impl From<GameError> for ReadError {
    fn from(error: GameError) -> Self {
        match error {
            GameError::TooLarge { needed: None, .. } => Self::limit(error.to_string()),
            GameError::TooLarge { limit, .. } => {
                Self::limit(error.to_string()).remedy(Remedy::RaiseStateLimit(limit), "")
            }
            GameError::Learn(error) => error.into(),
            _ => Self::malformed(error.to_string()),
        }
    }
}

/// A piece of the input for a message: in quotes, with control codes escaped, and cut if long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
