//! The limits of a dataset.

/// The greatest magnitude of a value: 2⁵³ − 1, so that values survive JSON and JavaScript.
pub const MAX_VALUE: i64 = (1 << 53) - 1;

/// The greatest number of rows in a dataset.
pub const MAX_ROWS: usize = i32::MAX as usize;
