//! The tree as text.

use std::fmt;

use super::{Leaf, Node, Tree};

impl<L: Leaf> fmt::Display for Tree<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, depth) in self.walk() {
            write!(f, "{}", "  ".repeat(depth))?;
            match &self.nodes[at] {
                Node::Test { predicate, .. } => writeln!(f, "{predicate:?}")?,
                Node::Leaf(leaf) => match leaf.as_rule() {
                    Some(rule) => writeln!(f, "{rule:?}")?,
                    None => writeln!(f, "{}", leaf.describe(&self.schema))?,
                },
            }
        }
        Ok(())
    }
}
