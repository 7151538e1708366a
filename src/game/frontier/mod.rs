//! The trade between a tree's size and its value.

mod plot;
mod points;

pub use points::{Frontier, FrontierPoint};
