//! The languages that a tree can be written in.

use std::fmt;
use std::str::FromStr;

use super::ExportError;

/// What to write. It prints and parses as the command's `--to` spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// A graph for Graphviz.
    Dot,
    /// One self-contained page that draws the tree and follows the values that the reader types.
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

impl Target {
    /// Every target.
    pub const ALL: &[Self] = &[Self::Dot, Self::Html, Self::C, Self::CHeader, Self::Rust, Self::Python, Self::Verilog];

    /// The usual file extension, without its dot.
    pub fn extension(self) -> &'static str {
        self.spellings().1
    }

    fn spellings(self) -> (&'static str, &'static str) {
        match self {
            Self::Dot => ("dot", "dot"),
            Self::Html => ("html", "html"),
            Self::C => ("c", "c"),
            Self::CHeader => ("c-header", "h"),
            Self::Rust => ("rust", "rs"),
            Self::Python => ("python", "py"),
            Self::Verilog => ("verilog", "v"),
        }
    }

    pub(super) fn names() -> String {
        Self::ALL.iter().map(|target| target.spellings().0).collect::<Vec<&str>>().join(", ")
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.spellings().0)
    }
}

impl FromStr for Target {
    type Err = ExportError;

    fn from_str(text: &str) -> Result<Self, ExportError> {
        let found: Option<&Self> = Self::ALL.iter().find(|target| text.eq_ignore_ascii_case(target.spellings().0));
        found.copied().ok_or_else(|| ExportError::UnknownTarget(text.into()))
    }
}
