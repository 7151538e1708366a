//! `stratree eval`.

use std::path::PathBuf;

use crate::failure::Failure;
use crate::reading::{self, TableArgs};
use crate::{console, output};

const EXAMPLES: &str = "\
Examples:
  stratree eval tree.json states.csv
  printf 'pendingA,pendingB\\n1,2\\n' | stratree eval tree.json - --explain

Each row gets one line, with several actions joined by `|`. A tree in the membership view says Good
or Bad if the table has the action's columns, and otherwise lists the allowed actions.";

/// Print a tree's answer for each row of a table
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A tree that `fit` or `solve` saved
    #[arg(value_name = "TREE.json")]
    tree: PathBuf,
    /// A table with a column for each variable that the tree tests, in any order; `-` is standard input
    #[arg(value_name = "STATES.csv")]
    states: PathBuf,
    /// Show the tests on each row's path, with their values
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    table: TableArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let tree = reading::load_tree_for(&args.tree, &args.states)?;
    let schema = tree.schema();
    let rows = args.table.reader().valuations_path(&args.states, &tree)?;
    let complete = rows.width() == schema.variables().len();
    let names: &[String] = if complete { schema.classes() } else { schema.action_names() };
    let names: Vec<String> = names.iter().map(|name| console::harmless(name)).collect();
    let mut outside: Vec<usize> = Vec::new();
    output::to_stdout(|out| {
        for row in 0..rows.rows() {
            let values = rows.row(row);
            outside
                .extend(values.iter().zip(tree.ranges()).any(|(value, range)| !range.contains(value)).then_some(row));
            if args.explain {
                writeln!(out, "{}{}", if row > 0 { "\n" } else { "" }, tree.explain(&values))?;
                continue;
            }
            let answer: Vec<usize> =
                if complete { tree.classify(&values).to_vec() } else { tree.allowed(&values).collect() };
            writeln!(out, "{}", answer.iter().map(|&class| names[class].as_str()).collect::<Vec<&str>>().join("|"))?;
        }
        Ok(())
    })?;
    if !args.explain {
        output::note_drawing(&tree, "where its answer is not an enabled action, play an enabled move drawn uniformly");
    }
    if let Some(first) = outside.first() {
        console::note(format_args!(
            "note: the tree promises nothing outside the ranges that it was learned on, \
             as for row {} ({} of {} rows)",
            first + 1,
            outside.len(),
            rows.rows()
        ));
    }
    Ok(())
}
