//! Tests of the data model, the tree, its text and its exports.

mod build;
mod cases;
mod code;
mod pictures;
mod text;
mod tools;
