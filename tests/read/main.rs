//! The readers of strategies, and the command's `fit`, `show`, `eval`, `check` and `compare`.

mod against;
#[cfg(feature = "cli")]
mod command;
mod corpus;
mod csv;
mod damage;
mod formats;
#[cfg(feature = "cli")]
mod remedies;
mod saved_as;
mod storm;
mod support;
