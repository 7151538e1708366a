//! `stratree export`.

use std::path::{Path, PathBuf};

use stratree::export::{Exporter, Target};
use stratree::read;

use crate::failure::Failure;
use crate::learning::one_of;
use crate::output::{self, Destination};

const EXAMPLES: &str = "\
Examples:
  stratree export tree.json --to dot | dot -Tsvg > tree.svg
  stratree export tree.json -o tree.html
  stratree export tree.json --name pump -o pump.c
  stratree export tree.json --name pump -o pump.h";

/// Turn a saved tree into a picture, a page or source code
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A tree that `fit` or `solve` saved; `-` is standard input
    #[arg(value_name = "TREE.json")]
    tree: PathBuf,
    /// What to write [default: by the extension of the output file]
    #[arg(long, value_name = "TARGET", value_parser = one_of(Target::ALL))]
    to: Option<Target>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The prefix of C names, the Rust or Verilog module, or the title of a picture [default: strategy]
    #[arg(long)]
    name: Option<String>,
}

fn by_extension(path: &Path) -> Option<Target> {
    let extension = path.extension()?;
    Target::ALL.iter().copied().find(|target| extension.eq_ignore_ascii_case(target.extension()))
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let path = args.output.as_deref().unwrap_or(Path::new("-"));
    let target: Target = args.to.or_else(|| by_extension(path)).ok_or_else(|| {
        let choices: Vec<&str> = Target::ALL.iter().map(|target| target.name()).collect();
        Failure::error(format_args!("say what to write with --to, which is one of {}", choices.join(", ")))
    })?;
    let destination = Destination::new(path, &[&args.tree])?;
    let tree = read::tree(&args.tree)?;
    let text = args.name.iter().fold(Exporter::new(target), Exporter::name).export(&tree)?;
    output::note_drawing(&tree, "whoever plays it must do the drawing, as the export says");
    destination.write(|out| out.write_all(text.as_bytes()))
}
