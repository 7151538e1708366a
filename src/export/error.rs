//! What can go wrong in an export.

use super::Target;
use crate::tree::VerifyError;

/// Why a tree could not be exported.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The name given to [`Exporter::name`](super::Exporter::name) is no identifier in the target.
    #[error("{name:?} cannot be the name of a {target} export: {problem}")]
    #[non_exhaustive]
    Name {
        /// The name.
        name: String,
        /// The target.
        target: Target,
        /// What is wrong with the name.
        problem: String,
    },
    /// A test or an answer does not suit the tree's variables, ranges or classes.
    #[error("cannot export a test or an answer: {0}")]
    Unsuitable(String),
    /// A user's leaf declined to be exported, for the reason given.
    #[error("cannot export a leaf: {0}")]
    Leaf(String),
    /// A user's leaf expands to something that answers otherwise than the leaf does.
    #[error("the plug-in {plugin} broke its contract: {problem}")]
    #[non_exhaustive]
    Plugin {
        /// The type of the tree's leaves.
        plugin: &'static str,
        /// What it did.
        problem: String,
    },
    /// An option of a [`Map`](super::Map) does not suit the tree.
    #[error("cannot draw the map: {0}")]
    Map(String),
    /// The tree does not represent the dataset given to [`export_checked`](super::Exporter::export_checked).
    #[error("the tree does not represent the data: {0}")]
    Inexact(VerifyError),
}
