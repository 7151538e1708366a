//! AIGER safety specifications, as the synthesis competition SYNTCOMP uses them.

mod netlist;
mod parse;
mod specification;

pub(super) use parse::parse;
pub use specification::Specification;
