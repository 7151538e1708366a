//! AIGER safety specifications, as the synthesis competition SYNTCOMP uses them.

mod netlist;
mod parse;
mod specification;

pub(super) use parse::{parse, without_comments};
pub use specification::Specification;
