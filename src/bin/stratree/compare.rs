//! `stratree compare`.

use serde::Serialize;
use stratree::learn::{Method, Report, StopReason};
use stratree::tree::Measures;

use crate::failure::Failure;
use crate::learning::{self, Learned, SharedArgs};
use crate::reading::InputArgs;
use crate::{console, output};

const EXAMPLES: &str = "\
Examples:
  stratree compare scheduler.json
  stratree compare model.strat --view membership --effort low

Every tree is verified. The search runs last, and Ctrl-C ends it with its best tree so far.";

/// Learn a tree with each method, and print their sizes and times side by side
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print a JSON list with one object for each method
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    learning: SharedArgs,
}

#[derive(Serialize)]
struct Figures {
    method: String,
    #[serde(flatten)]
    measures: Measures,
    #[serde(flatten)]
    report: Report,
    fit_seconds: f64,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let table = args.input.read(args.learning.determinize)?.0;
    let mut results: Vec<Figures> = Vec::new();
    // The quick methods come first, and each line is printed as soon as it is known.
    for &method in Method::ALL.iter().rev() {
        let Learned { tree, report, seconds } =
            learning::learn(&method.to_string(), args.learning.learner(method), &table)?;
        let Measures { size, terms, depth, .. } = tree.measures();
        if !args.json {
            if results.is_empty() {
                output::line(format_args!(
                    "{:<8} {:>8} {:>8} {:>6} {:>9}",
                    "method", "size", "terms", "depth", "seconds"
                ))?;
            }
            output::line(format_args!("{method:<8} {size:>8} {terms:>8} {depth:>6} {seconds:>9.3}"))?;
        }
        if report.stop != StopReason::Greedy {
            console::note(learning::verdict(&report));
        }
        results.push(Figures { method: method.to_string(), measures: tree.measures(), report, fit_seconds: seconds });
    }
    if args.json { output::line(serde_json::to_string(&results)?) } else { Ok(()) }
}
