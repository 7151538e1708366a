//! What happens where a tree names an action that is not enabled.

use serde::{Deserialize, Serialize};

use crate::names::named;

/// What happens in a state where a tree's action is not enabled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fallback {
    /// Nothing is provided for it: the tree must name an enabled action wherever it is asked.
    #[default]
    None,
    /// One of the enabled moves is drawn, each with the same probability, and afresh at each visit.
    /// A leaf asks for that outright by the class [`DRAW_CLASS`](Self::DRAW_CLASS).
    Random,
}

named!(Fallback { None = "none", Random = "random" });

impl Fallback {
    /// The name of a class that stands for no action, so that a leaf which answers it always draws a move.
    ///
    /// If a real action has this name, the class comes after it and has `'` appended.
    /// [`Tree::draw_action`](super::Tree::draw_action) finds it.
    pub const DRAW_CLASS: &'static str = "(random)";
}
