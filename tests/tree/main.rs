//! Tests of the data model, the tree, its text and its exports.

mod ask;
mod build;
mod cases;
mod code;
#[cfg(feature = "cli")]
mod command;
mod data;
mod diff;
mod doubles;
mod drawing;
mod evaluate;
mod examples;
mod expansions;
#[cfg(feature = "proptest")]
mod generators;
mod map;
mod pictures;
mod saved;
mod text;
mod tools;
