//! What the reader of a tree that may draw a move must know.

use super::names;
use crate::data::View;
use crate::tree::{Fallback, Tree};

impl<L> Tree<L> {
    /// When a move is drawn, as a clause that can follow "where" or "if". `draw` spells the answer
    /// that asks for it.
    pub(crate) fn draw_condition(&self, draw: impl FnOnce(&str) -> String) -> Option<String> {
        (self.fallback == Fallback::Random).then(|| {
            let outright = self.draw_action().map(|action| draw(&self.schema.action_names()[action]) + " or ");
            let silent = if self.schema.view() == View::Membership { "no action is allowed, or " } else { "" };
            format!("{silent}the action is {}not enabled", outright.unwrap_or_default())
        })
    }

    /// The line that ends the text of a tree that may draw a move, and stands under its pictures.
    pub(crate) fn draw_legend(&self) -> Option<String> {
        let condition = self.draw_condition(|name| names::class(name).into())?;
        Some(format!("where {condition}, an enabled move is drawn uniformly at random"))
    }
}
