//! `stratree check`.

use std::fmt::Display;
use std::path::PathBuf;

use stratree::Dataset;
use stratree::read::ErrorKind;
use stratree::tree::VerifyError;

use crate::failure::Failure;
use crate::reading::{self, ReadArgs};
use crate::{console, output};

const EXAMPLES: &str = "\
Example:
  stratree check tree.json scheduler.json

The file is read in the tree's view, on its grids and with its names, so it may hold only some of
the states, in any order. The exit status is 0 if the tree is right on all of them, and 1 if not.";

/// Check a saved tree against a strategy
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A tree that `fit` or `solve` saved
    #[arg(value_name = "TREE.json")]
    tree: PathBuf,
    /// A strategy in any format that `fit` reads; `-` is standard input
    input: PathBuf,
    #[command(flatten)]
    options: ReadArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let reader = args.options.reader()?;
    let tree = reading::load_tree_for(&args.tree, &args.input)?;
    output::note_drawing(&tree, "only the names that it answers are compared here; `solve --play` gives its value");
    let table = match reading::read_strategy(&reader.against(tree.schema().clone()), &args.input) {
        Err(error) if matches!(error.kind(), ErrorKind::Mismatch(_)) => return differs(error.kind()),
        result => result?.0,
    };
    let rows: String = if table.rows() == 1 { "the one row".into() } else { format!("all {} rows", table.rows()) };
    match tree.verify(&table) {
        Ok(()) if tree.is_determinized() => {
            output::line(format_args!("exact: the tree gives an allowed answer on {rows}"))
        }
        Ok(()) => output::line(format_args!("exact: the tree agrees with {rows}")),
        Err(VerifyError::Differs(counterexample)) => differs(counterexample),
        Err(error) => Err(error.into()),
    }
}

fn differs(difference: impl Display) -> Result<(), Failure> {
    output::line(console::harmless(&format!("differs: {difference}")))?;
    Err(Failure::Refuted)
}
