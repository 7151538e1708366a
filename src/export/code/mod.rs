//! The targets that are source code, and what they share.

pub(super) mod c;
mod expression;
mod header;
mod identifiers;
mod parts;
mod program;
pub(super) mod python;
pub(super) mod rust;
mod schedule;
pub(super) mod verilog;
