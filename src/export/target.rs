//! The languages that a tree can be written in.

use crate::names::named;

/// What to write. It prints and parses as the command's `--to` spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// A graph for Graphviz.
    Dot,
    /// One self-contained page that draws the tree and its [`Map`](super::Map), and follows the values that the reader types.
    Html,
    /// One C99 file that needs neither a heap nor a C library.
    C,
    /// The declarations of [`C`](Self::C), for the files that call it.
    CHeader,
    /// One Rust module that uses only `core`.
    Rust,
    /// One Python 3 module that uses only the standard library.
    Python,
    /// A combinational, synthesizable Verilog-2001 module.
    Verilog,
}

named!(Target {
    Dot = "dot",
    Html = "html",
    C = "c",
    CHeader = "c-header",
    Rust = "rust",
    Python = "python",
    Verilog = "verilog",
});

impl Target {
    /// The usual file extension, without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Dot => "dot",
            Self::Html => "html",
            Self::C => "c",
            Self::CHeader => "h",
            Self::Rust => "rs",
            Self::Python => "py",
            Self::Verilog => "v",
        }
    }
}
