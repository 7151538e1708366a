//! The readers of strategies, and the command's `fit`, `show`, `eval`, `check` and `compare`.

#[cfg(feature = "cli")]
mod advice;
mod against;
mod arff;
#[cfg(feature = "cli")]
mod command;
mod corpus;
mod csv;
mod damage;
mod formats;
mod layouts;
#[cfg(feature = "cli")]
mod remedies;
mod saved_as;
mod storm;
mod support;
