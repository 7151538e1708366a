//! Reading the files that other tools write (feature `read`).
//!
//! [`strategy`] reads a strategy in any known format, and [`StrategyReader`] does so with options.
//! Every reader takes gzip, xz, a byte-order mark, UTF-16, Windows-1252 and any line ending.

mod encoding;
mod error;
mod foreign;
mod input;
mod limits;
pub mod model;
mod remedy;
mod setting;
mod states;
mod strategy;

pub use error::{ErrorKind, Position, ReadError};
pub use limits::{MAX_LINE_BYTES, MAX_NESTING, MAX_VARIABLES};
pub use remedy::Remedy;
pub use setting::{Best, DecimalMark, Setting};
pub use strategy::{ReadReport, Skipped, StrategyFormat, StrategyReader, Valuations};

/// Reads a strategy file of any format, and says what it held. See [`StrategyReader`] for options.
///
/// ```
/// let (table, report) = stratree::read::strategy("examples/data/channels.csv")?;
/// eprintln!("{report}");
/// println!("{}", stratree::TreeLearner::new().fit(&table)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn strategy(path: impl AsRef<std::path::Path>) -> Result<(crate::Table, ReadReport), ReadError> {
    StrategyReader::new().read_path(path)
}

/// Loads a saved tree from a file, or from standard input if `path` is `-`. The limit is 1 GiB.
pub fn tree(path: impl AsRef<std::path::Path>) -> Result<crate::Tree, ReadError> {
    let input = input::Input::open(path.as_ref())?;
    let name: Option<std::path::PathBuf> = input.path().map(Into::into);
    crate::Tree::from_json(&input.into_text(1 << 30)?).map_err(|error| ReadError::from(error).in_file(name.as_deref()))
}
