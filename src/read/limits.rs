//! The limits that all readers share.

use super::ReadError;

/// The greatest length of a line, and of one entry of a JSON scheduler: 16 MiB.
pub const MAX_LINE_BYTES: usize = 16 << 20;

/// The greatest number of variables or columns in a file.
pub const MAX_VARIABLES: usize = 100_000;

/// The greatest depth of lists and objects in a JSON scheduler.
pub const MAX_NESTING: usize = 512;

pub(super) fn check_variable_count(count: usize) -> Result<(), ReadError> {
    if count > MAX_VARIABLES {
        return Err(ReadError::limit(format!(
            "{count} are more variables than the limit of {MAX_VARIABLES}; write the file without those that the \
             strategy does not read"
        )));
    }
    Ok(())
}
