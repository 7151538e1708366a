//! Telling this crate's own implementations of a public trait from its users'.

/// Other crates cannot name this type, so they can neither call nor override a method that takes it.
#[derive(Clone, Copy, Debug)]
pub struct Seal;
