//! The options of an export, and the call that makes one.

use super::code::{c, python, rust, verilog};
use super::{ExportError, ExportLeaf, Target, dot, html};
use crate::Tree;

/// Writes trees in one [`Target`]. The same tree always gives the same text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exporter {
    target: Target,
    name: String,
}

impl Exporter {
    /// An exporter whose [`name`](Self::name) is `strategy`.
    pub fn new(target: Target) -> Self {
        Self { target, name: "strategy".into() }
    }

    /// Sets the prefix of every C name, the Rust or Verilog module, or the title of a graph or page.
    ///
    /// In source code it is an ASCII letter followed by letters, digits and underscores, and no
    /// keyword. A title may be any text.
    #[must_use]
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// The text of the file. Its size and the time taken are about linear in the size of the tree.
    pub fn export<L: ExportLeaf>(&self, tree: &Tree<L>) -> Result<String, ExportError> {
        match self.target {
            Target::Dot => Ok(dot::write(tree, &self.name)),
            Target::Html => html::write(tree, &self.name),
            Target::C => c::write(tree, &self.name),
            Target::CHeader => c::write_header(tree, &self.name),
            Target::Rust => rust::write(tree, &self.name),
            Target::Python => python::write(tree, &self.name),
            Target::Verilog => verilog::write(tree, &self.name),
        }
    }
}
