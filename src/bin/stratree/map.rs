//! `stratree map`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use stratree::export::Map;
use stratree::read;

use crate::failure::Failure;
use crate::output::Destination;
use crate::reading::{self, ReadArgs};

const EXAMPLES: &str = "\
Examples:
  stratree map tree.json -o map.svg
  stratree map tree.json --axes gap,speed --at lead=4.5 -o map.svg
  stratree map tree.json --table controller.scs -o map.html      with sliders, beside the tree";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Form {
    Svg,
    Html,
}

/// Draw which actions a saved tree allows, over two of its variables
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A tree that `fit` or `solve` saved; `-` is standard input
    #[arg(value_name = "TREE.json")]
    tree: PathBuf,
    /// The variables that run to the right and upwards [default: those that the tree tests most]
    #[arg(long, value_name = "X,Y")]
    axes: Option<String>,
    /// Hold another variable at a value (may be repeated) [default: a plane with many answers]
    #[arg(long, value_name = "NAME=VALUE")]
    at: Vec<String>,
    /// Hatch the states that this strategy lacks, for which the tree promises nothing
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// What to write [default: html if the output file ends so, and else svg]
    #[arg(long, value_name = "FORM")]
    to: Option<Form>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The title [default: strategy]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    options: ReadArgs,
}

/// Splits a flag's value at a sign that a variable's name may hold too.
fn split<'a>(
    text: &'a str,
    sign: char,
    is_variable: impl Fn(&str) -> bool,
    form: &str,
) -> Result<(&'a str, &'a str), Failure> {
    let splits = text.match_indices(sign).map(|(at, _)| (text[..at].trim(), text[at + 1..].trim()));
    let found = splits.clone().find(|(name, _)| is_variable(name)).or_else(|| splits.clone().next());
    found.ok_or_else(|| Failure::error(format_args!("expected {form}, but found {text:?}")))
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let path = args.output.as_deref().unwrap_or(Path::new("-"));
    let form = match (args.to, path.extension().map(|extension| extension.to_ascii_lowercase())) {
        (Some(form), _) => form,
        (None, Some(extension)) if extension == "html" || extension == "htm" => Form::Html,
        (None, Some(extension)) if extension != "svg" => {
            return Err(Failure::error("a map is written as .svg or .html; for another name, say which with --to"));
        }
        (None, _) => Form::Svg,
    };
    let inputs: Vec<&Path> = args.table.as_deref().into_iter().chain([&*args.tree]).collect();
    let destination = Destination::new(path, &inputs)?;
    let (tree, table) = match &args.table {
        None => {
            args.options.expect_none("--table")?;
            (read::tree(&args.tree)?, None)
        }
        Some(file) => {
            let tree = reading::load_tree_for(&args.tree, file)?;
            let (table, report) = reading::read_strategy(&args.options.reader()?.against(tree.schema().clone()), file)?;
            report.companions.iter().try_for_each(|companion| destination.spare(companion))?;
            (tree, Some(table))
        }
    };
    let is_variable = |name: &str| tree.schema().position(name).is_some();
    let mut map = table.iter().fold(args.name.iter().fold(Map::new(&tree), Map::title), Map::table);
    if let Some(axes) = &args.axes {
        let (x, y) = split(axes, ',', is_variable, "--axes X,Y")?;
        map = map.axes(x, y);
    }
    for held in &args.at {
        let (name, value) = split(held, '=', is_variable, "--at NAME=VALUE")?;
        map = map.at(name, value);
    }
    let text = if form == Form::Html { map.to_html()? } else { map.to_svg()? };
    destination.write(|out| out.write_all(text.as_bytes()))
}
