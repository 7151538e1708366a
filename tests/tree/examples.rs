//! Runs the tests at the end of each example. As modules they need no binaries of their own.

#[path = "../../examples/bdd_leaf.rs"]
mod bdd_leaf;
#[path = "../../examples/custom_criterion.rs"]
mod custom_criterion;
#[path = "../../examples/own_storage.rs"]
mod own_storage;
#[path = "../../examples/two_channels.rs"]
mod two_channels;
