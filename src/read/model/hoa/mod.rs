//! Deterministic parity automata in the extended HOA format, and their games.

mod acceptance;
mod automaton;
mod game;
mod parse;
mod steps;
mod tokens;

pub use automaton::Automaton;
pub use game::Environment;
pub(super) use parse::parse;
