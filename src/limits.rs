//! The limits of a dataset.

/// The greatest magnitude of a value: 2⁵³ − 1, so that values survive JSON and JavaScript.
pub const MAX_VALUE: i64 = (1 << 53) - 1;

/// The greatest number of rows in a dataset.
pub const MAX_ROWS: usize = i32::MAX as usize;

/// The greatest number of rows that a strategy is expanded to for the membership view. A small file
/// can ask for any number, since the view has a row for every state with every action.
pub(crate) const MAX_MEMBERSHIP_ROWS: usize = 100_000_000;

/// The greatest number of values, which is rows times variables, in such a view.
pub(crate) const MAX_MEMBERSHIP_VALUES: u64 = 4_000_000_000;
