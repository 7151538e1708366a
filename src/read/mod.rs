//! Reading the files that other tools write (feature `read`).
//!
//! [`strategy`] reads a strategy in any known format, and [`StrategyReader`] does so with options.
//! Every reader takes gzip, a byte-order mark, UTF-16, Windows-1252 and any line ending.

mod encoding;
mod error;
mod input;
pub mod model;
mod states;
mod strategy;

pub use error::{ErrorKind, Position, ReadError};
pub use strategy::{DecimalMark, ReadReport, Skipped, StrategyFormat, StrategyReader, Valuations};

/// The greatest length of a line, and of one entry of a JSON scheduler: 16 MiB.
pub const MAX_LINE_BYTES: usize = 16 << 20;

/// The greatest number of variables or columns in a file.
pub const MAX_VARIABLES: usize = 100_000;

/// The greatest depth of lists and objects in a JSON scheduler.
pub const MAX_NESTING: usize = 512;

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

fn check_variable_count(count: usize) -> Result<(), ReadError> {
    if count > MAX_VARIABLES {
        return Err(ReadError::limit(format!("there are more variables than the limit of {MAX_VARIABLES}")));
    }
    Ok(())
}
