//! Tests of the data model, the tree, its text and its exports.

mod build;
mod cases;
mod code;
mod data;
mod evaluate;
mod pictures;
mod saved;
mod text;
mod tools;
