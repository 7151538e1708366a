//! The `stratree` command: arguments, progress and messages around the library.

mod check;
mod compare;
mod console;
mod diff;
mod eval;
mod export;
mod failure;
mod fit;
mod interrupt;
mod learning;
mod map;
mod output;
mod reading;
mod remedy;
mod show;
mod solve;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use clap_complete::Shell;

use failure::Failure;

const EXAMPLES: &str = "\
Examples:
  stratree fit scheduler.json                 learn a tree and print it
  stratree fit controller.scs -o tree.json    learn a tree and save it
  stratree check tree.json controller.scs     confirm that the tree is exact
  stratree export tree.json --to c            turn it into code
  stratree solve model.tra --reach goal       solve a game and learn a winning tree

Exit status: 0 on success, 1 if `check` or `diff` finds a difference or the tree of `solve --play`
loses, 2 on bad input or usage, 130 if interrupted with nothing to save.";

/// Small decision trees that represent the strategy of a game, MDP or controller exactly
#[derive(Debug, Parser)]
#[command(name = "stratree", bin_name = "stratree", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print no progress and no notes, only results, errors and likely misreads
    #[arg(short, long, global = true, display_order = 900)]
    quiet: bool,
}

#[derive(Debug, Subcommand)]
enum Command {
    Fit(fit::Args),
    Show(show::Args),
    Eval(eval::Args),
    Check(check::Args),
    Diff(diff::Args),
    Compare(compare::Args),
    Export(export::Args),
    Map(map::Args),
    Solve(Box<solve::Args>),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(stratree completions bash)")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Fit(args) => fit::run(&args),
        Command::Show(args) => show::run(&args),
        Command::Eval(args) => eval::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Diff(args) => diff::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Map(args) => map::run(&args),
        Command::Solve(args) => solve::run(&args),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it writes to memory.
            let mut script: Vec<u8> = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "stratree", &mut script);
            output::to_stdout(|out| out.write_all(&script))
        }
    }
}

fn main() -> ExitCode {
    let mut command = Cli::command();
    let matches = command.get_matches_mut();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if let Some(running) = matches.subcommand_name().and_then(|name| command.find_subcommand(name)) {
        remedy::restrict_to(running);
    }
    console::set_quiet(cli.quiet);
    run(cli.command).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

#[test]
fn the_flags_are_consistent() {
    Cli::command().debug_assert();
}
