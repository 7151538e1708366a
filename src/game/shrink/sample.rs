//! Some states of a game, each with the actions that a tree may play there.

use crate::data::{Dataset, Schema};
use crate::game::Game;

/// A dataset that reads its values from the game.
pub(super) struct Sample<'a> {
    pub game: &'a Game,
    pub schema: &'a Schema,
    pub rows: Vec<(usize, Vec<usize>)>,
}

impl Dataset for Sample<'_> {
    fn schema(&self) -> Schema {
        self.schema.clone()
    }

    fn rows(&self) -> usize {
        self.rows.len()
    }

    fn value(&self, row: usize, variable: usize) -> i64 {
        self.game.columns[variable].get(self.rows[row].0)
    }

    fn classes(&self, row: usize) -> impl IntoIterator<Item = usize> {
        self.rows[row].1.iter().copied()
    }
}
