//! The options of an export, and the call that makes one.

use super::code::{c, python, rust, verilog};
use super::{Diagram, ExportError, ExportLeaf, Map, Target, dot};
use crate::{Dataset, Tree};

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
    ///
    /// Users' leaves are first compared with what they expand to, as [`ExportLeaf`] describes.
    pub fn export<L: ExportLeaf>(&self, tree: &Tree<L>) -> Result<String, ExportError> {
        match self.target {
            Target::Dot => Ok(dot::write(tree, &self.name)),
            Target::Html => Map::new(tree).title(&self.name).to_html(),
            Target::C => c::write(tree, &self.name),
            Target::CHeader => c::write_header(tree, &self.name),
            Target::Rust => rust::write(tree, &self.name),
            Target::Python => python::write(tree, &self.name),
            Target::Verilog => verilog::write(tree, &self.name),
        }
    }

    /// As [`export`](Self::export), but first [verifies](Tree::verify) the tree against `dataset`,
    /// and compares users' leaves with their expansions on each row that lies within the ranges.
    pub fn export_checked<L: ExportLeaf, D: Dataset + ?Sized>(
        &self,
        tree: &Tree<L>,
        dataset: &D,
    ) -> Result<String, ExportError> {
        let (diagram, _) = Diagram::unaudited(tree)?;
        let mut outcome = Ok(());
        let compare = |row: &[i64]| {
            if outcome.is_ok() {
                outcome = diagram.compare(tree, row);
            }
        };
        tree.verify_visiting(dataset, compare).map_err(ExportError::Inexact)?;
        outcome.and_then(|()| self.export(tree))
    }
}
