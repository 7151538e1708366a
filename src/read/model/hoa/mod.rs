//! Deterministic parity automata in the extended HOA format, and their games.

mod acceptance;
mod automaton;
mod parse;
mod steps;
mod tokens;

pub use automaton::{Automaton, Environment};
pub(super) use parse::parse;
