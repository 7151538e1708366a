//! `stratree fit`.

use std::path::PathBuf;
use std::time::Instant;

use serde::Serialize;
use stratree::learn::{Hint, Report, StopReason};
use stratree::read::ReadReport;
use stratree::tree::Measures;
use stratree::{Dataset, Table, Tree, TreeLearner, View};

use crate::console;
use crate::failure::Failure;
use crate::learning::{self, LearnArgs, Learned};
use crate::output::{self, Destination};
use crate::reading::InputArgs;

const EXAMPLES: &str = "\
Examples:
  stratree fit policy.csv                               print the tree
  stratree fit scheduler.json.gz -o tree.json           save it
  stratree fit controller.scs --determinize             keep one action in each state
  stratree fit model.strat --states model.sta --json    print figures for a script
  stratree fit policy.csv --view membership --method lc-ent

Ctrl-C ends the search and keeps the best tree so far.";

/// Learn a tree that represents a strategy exactly
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Save the tree here instead of printing it
    #[arg(short, long, value_name = "TREE.json")]
    output: Option<PathBuf>,
    /// Print figures as one JSON object instead of the tree
    #[arg(long)]
    json: bool,
    /// Also list the command or edge behind each action of a Storm or UPPAAL strategy
    #[arg(long)]
    legend: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    learning: LearnArgs,
}

#[derive(Serialize)]
struct Figures<'a> {
    rows: usize,
    variables: usize,
    classes: usize,
    view: View,
    method: String,
    #[serde(flatten)]
    measures: Measures,
    exact: bool,
    determinized: bool,
    #[serde(flatten)]
    report: &'a Report,
    read_seconds: f64,
    fit_seconds: f64,
    input: &'a ReadReport,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let learner = args.learning.learner()?;
    let destination: Option<Destination> =
        args.output.as_ref().map(|path| Destination::new(path, &[&args.input.input])).transpose()?;
    if args.json && destination.as_ref().is_some_and(Destination::is_stdout) {
        return Err(Failure::error("--json and this --output would both write to standard output"));
    }
    let start = Instant::now();
    let (table, mut input) = args.input.read(args.learning.shared.determinize)?;
    let read_seconds = start.elapsed().as_secs_f64();
    if let Some(destination) = &destination {
        input.companions.iter().try_for_each(|companion| destination.spare(companion))?;
    }
    if !args.legend {
        input.legend.clear();
    } else if !args.json {
        input.legend.iter().for_each(|(name, meaning)| console::alert(format_args!("action {name}: {meaning}")));
    }

    let Learned { tree, report, seconds } = learning::learn("learning", learner.clone(), &table)?;
    console::note(format_args!("exact tree: {}, in {seconds:.2} s", learning::measures(&tree)));
    console::note(learning::verdict(&report));
    report.limits.iter().for_each(console::note);
    if let Some(destination) = &destination {
        destination.save_tree(&tree)?;
    }
    if !args.json {
        if destination.is_none() {
            output::print_tree(&tree)?;
        }
        return suggest_sums(learner, &table, &tree, &report);
    }
    output::line(serde_json::to_string(&Figures {
        rows: table.rows(),
        variables: tree.schema().variables().len(),
        classes: tree.schema().classes().len(),
        view: tree.schema().view(),
        method: args.learning.method.to_string(),
        measures: tree.measures(),
        // `learn` has verified the tree, and fails otherwise.
        exact: true,
        determinized: tree.is_determinized(),
        report: &report,
        read_seconds,
        fit_seconds: seconds,
        input: &input,
    })?)
}

fn suggest_sums(learner: TreeLearner, table: &Table, tree: &Tree, report: &Report) -> Result<(), Failure> {
    // A user who chose a greedy method or stopped the search does not want to wait for a hint.
    if matches!(report.stop, StopReason::Budget | StopReason::Converged) && !console::is_quiet() {
        let hint = learning::watched("probing", learner, |learner| learner.probe(table, tree.size()))?;
        if let Some(Hint { predicates, size, .. }) = hint {
            console::note(format_args!("hint: --predicates {predicates} would give a size of about {size}"));
        }
    }
    Ok(())
}
