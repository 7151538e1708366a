//! `stratree diff`.

use std::path::{Path, PathBuf};

use stratree::diff::{DiffError, Difference};

use crate::console::{self, Activity};
use crate::failure::Failure;
use crate::learning::{self, LearnArgs};
use crate::output::{self, Destination};
use crate::reading::ReadArgs;
use crate::remedy;

const EXAMPLES: &str = "\
Examples:
  stratree diff old.csv new.csv                      on the states that both have
  stratree diff tree.json scheduler.json             on the file's states
  stratree diff old.json new.json                    on all states within the ranges of both trees
  stratree diff old.json new.json --over policy.csv  on the states that matter

The exit status is 0 if they have the same states and agree in all, and 1 if not.";

/// Count the states in which two policies differ, and show where as a small tree
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A saved tree, or a strategy in any format that `fit` reads; `-` is standard input
    first: PathBuf,
    /// Another
    second: PathBuf,
    /// Compare two trees only on the states of this strategy
    #[arg(long, value_name = "FILE")]
    over: Option<PathBuf>,
    /// Save the tree of the differing region here instead of printing it
    #[arg(short, long, value_name = "TREE.json")]
    output: Option<PathBuf>,
    /// Print the counts and all changes as one JSON object instead
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: ReadArgs,
    #[command(flatten)]
    learning: LearnArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let (reader, learner) = (args.options.reader()?, args.learning.learner()?);
    let inputs: Vec<&Path> = [&args.first, &args.second].into_iter().chain(&args.over).map(PathBuf::as_path).collect();
    if inputs.iter().filter(|&&path| path == Path::new("-")).count() > 1 {
        return Err(Failure::error("only one of the files can be standard input"));
    }
    let destination = args.output.as_ref().map(|path| Destination::new(path, &inputs)).transpose()?;
    let saves_to_stdout = destination.as_ref().is_some_and(Destination::is_stdout);
    if args.json && saves_to_stdout {
        return Err(Failure::error("--json and this --output would both write to standard output"));
    }
    let activity = Activity::start("comparing");
    let outcome = Difference::of_files(&reader, &args.first, &args.second, args.over.as_deref());
    drop(activity);
    let (difference, reports) = outcome.map_err(with_remedy)?;
    if reports.is_empty() {
        args.options.expect_none("--over")?;
        console::note("comparing all states within the ranges of both trees; --over names those of a strategy");
    }
    for report in reports {
        for companion in &report.companions {
            destination.iter().try_for_each(|destination| destination.spare(companion))?;
        }
        console::report(&report.worded(remedy::word));
    }
    match (args.json, saves_to_stdout) {
        (true, _) => output::line(serde_json::to_string(&difference)?)?,
        (false, true) => console::note(&difference),
        (false, false) => output::line(&difference)?,
    }
    if destination.is_some() || (!args.json && difference.differing > 0) {
        let region = learning::watched("learning", learner, |learner| difference.region(&learner))?;
        match &destination {
            Some(destination) => destination.save_tree(&region)?,
            None => output::line(format_args!("\n{region}"))?,
        }
    }
    if difference.is_empty() { Ok(()) } else { Err(Failure::Refuted) }
}

fn with_remedy(error: DiffError) -> Failure {
    match error {
        DiffError::Read(error) => error.into(),
        DiffError::TooManyStates(_) => Failure::error(format_args!("{error}; use --over to name a strategy's states")),
        DiffError::NeedlessStates => Failure::error(format_args!("{error}; leave out --over")),
        _ => error.into(),
    }
}
