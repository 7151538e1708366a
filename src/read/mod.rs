//! Reading the files that other tools write (feature `read`).
#![allow(dead_code)]

mod encoding;
mod error;
mod input;
mod states;

pub use error::{ErrorKind, Position, ReadError};

/// The greatest length of a line, and of one entry of a JSON scheduler: 16 MiB.
pub const MAX_LINE_BYTES: usize = 16 << 20;

/// The greatest number of variables or columns in a file.
pub const MAX_VARIABLES: usize = 100_000;

fn check_variable_count(count: usize) -> Result<(), ReadError> {
    if count > MAX_VARIABLES {
        return Err(ReadError::limit(format!("there are more variables than the limit of {MAX_VARIABLES}")));
    }
    Ok(())
}
