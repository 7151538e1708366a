//! Looking for a small tree that does a strategy's job, rather than one that copies it.
//!
//! `draft` edits trees, and a `Referee` judges them. `repair`, `walk` and `stages` search with the
//! two, and know nothing of the objective.

mod draft;
mod referee;
mod repair;
mod sample;
mod shrinker;
mod stages;
mod value;
mod walk;
mod winning;

pub use shrinker::{ShrinkReport, Shrinker, ValueReport};
