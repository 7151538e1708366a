//! Tests of the data model, the tree, its text and its exports.

mod build;
mod cases;
mod code;
#[cfg(feature = "cli")]
mod command;
mod data;
mod evaluate;
mod examples;
#[cfg(feature = "proptest")]
mod generators;
mod pictures;
mod saved;
mod text;
mod tools;
