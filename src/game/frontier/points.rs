//! The trees of a frontier, and their table.

use std::fmt::Write;

use crate::game::value::in_full;
use crate::game::{Bounds, Direction};
use crate::tree::{Rule, Tree};

/// A tree and the proved bounds on its value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrontierPoint<L = Rule> {
    /// The tree.
    pub tree: Tree<L>,
    /// Its value.
    pub value: Bounds,
}

/// What each further node buys: trees of growing size, each with a better value than the last.
///
/// The search spends most of its budget near the chosen size, so trees far from it may not be the
/// best that it could find. There are at most 40.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frontier<L = Rule> {
    /// The trees, smallest first.
    pub points: Vec<FrontierPoint<L>>,
    /// The position of the tree that was chosen.
    pub chosen: usize,
    /// The value of an optimal strategy.
    pub optimum: Bounds,
    /// The worst value that was to be accepted, unless a size was asked for.
    pub bound: Option<f64>,
    /// Whether more is better.
    pub direction: Direction,
    /// What is measured, in a few words.
    pub quantity: String,
}

impl<L: crate::tree::Leaf> Frontier<L> {
    /// A table with the columns `size`, `terms`, `depth`, `value`, `low`, `high`, `loss` and `chosen`.
    /// The loss is absolute, and an infinite number is written `inf`.
    pub fn to_csv(&self) -> String {
        let mut text = String::from("size,terms,depth,value,low,high,loss,chosen\n");
        for (at, FrontierPoint { tree, value }) in self.points.iter().enumerate() {
            let measures = tree.measures();
            let loss = self.direction.loss(self.optimum.estimate(), value.estimate());
            let (size, terms, depth, chosen) = (measures.size, measures.terms, measures.depth, at == self.chosen);
            let numbers = [value.estimate(), value.low, value.high, loss].map(in_full).join(",");
            let _ = writeln!(text, "{size},{terms},{depth},{numbers},{chosen}");
        }
        text
    }
}
