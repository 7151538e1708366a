//! `stratree show`.

use std::path::PathBuf;

use stratree::read;

use crate::failure::Failure;
use crate::{console, learning, output};

/// Print a saved tree
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  stratree show tree.json | less")]
pub struct Args {
    /// A tree that `fit` or `solve` saved; `-` is standard input
    #[arg(value_name = "TREE.json")]
    tree: PathBuf,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let tree = read::tree(&args.tree)?;
    console::note(learning::measures(&tree));
    output::print_tree(&tree)
}
