//! The flags that say how to read a file, and reading with notes.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use stratree::read::{self, Best, DecimalMark, ReadError, ReadReport, StrategyFormat, StrategyReader};
use stratree::{Table, Tree, View};

use crate::console::{self, Activity};
use crate::failure::Failure;
use crate::learning::one_of;
use crate::remedy;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ViewArg {
    Policy,
    Membership,
}

impl From<ViewArg> for View {
    fn from(view: ViewArg) -> Self {
        match view {
            ViewArg::Policy => Self::Policy,
            ViewArg::Membership => Self::Membership,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum MarkArg {
    Point,
    Comma,
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().ok().filter(char::is_ascii).ok_or("expected one ASCII character, `tab` or `space`"),
    }
}

/// The flags for any table, with or without actions.
#[derive(Debug, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct TableArgs {
    /// The character between cells, or `tab` or `space` [default: from the content]
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<char>,
    /// Settle numbers such as 1,000: with `point` that is a thousand, with `comma` it is one
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<MarkArg>,
    /// The first row names the columns, even if it looks like data
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is data
    #[arg(long)]
    no_header: bool,
    /// Split a column of tuples such as (0, 1) into NAME_0, NAME_1, ... (may be repeated)
    #[arg(long, value_name = "NAME")]
    unpack: Vec<String>,
    /// The text's encoding, such as windows-1251 or shift_jis [default: UTF-8 or UTF-16, else windows-1252]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// A dtControl configuration that names columns and categories [default: NAME_config.json]
    #[arg(long, value_name = "FILE", conflicts_with = "no_config")]
    config: Option<PathBuf>,
    /// Do not use NAME_config.json
    #[arg(long)]
    no_config: bool,
}

impl TableArgs {
    pub fn reader(&self) -> StrategyReader {
        let mut reader = StrategyReader::new();
        reader = self.delimiter.into_iter().fold(reader, StrategyReader::delimiter);
        reader = self.unpack.iter().fold(reader, StrategyReader::unpack);
        reader = self.encoding.iter().fold(reader, StrategyReader::encoding);
        reader = self.config.iter().fold(reader, StrategyReader::config_file);
        reader = match self.decimal_mark {
            Some(MarkArg::Point) => reader.decimal_mark(DecimalMark::Point),
            Some(MarkArg::Comma) => reader.decimal_mark(DecimalMark::Comma),
            None => reader,
        };
        reader = if self.header || self.no_header { reader.header(self.header) } else { reader };
        if self.no_config { reader.no_config() } else { reader }
    }
}

/// The flags for a strategy.
#[derive(Debug, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadArgs {
    /// The file's format [default: from the content]
    #[arg(long, value_parser = one_of(StrategyFormat::ALL))]
    format: Option<StrategyFormat>,
    /// The states file of a PRISM strategy [default: NAME.sta or NAME_states.prism]
    #[arg(long, value_name = "FILE")]
    states: Option<PathBuf>,
    /// Accept a randomised strategy, and allow every action that has a positive probability
    #[arg(long)]
    support: bool,
    /// A table's column that holds the action, or part of it (may be repeated) [default: the last]
    #[arg(long, value_name = "NAME")]
    action_column: Vec<String>,
    /// Read a table of action values, such as a Q-table, and allow the best actions of each state
    #[arg(long, value_parser = one_of(Best::ALL))]
    best: Option<Best>,
    /// A column of values for --best (may be repeated) [default: from the content]
    #[arg(long, value_name = "NAME")]
    value_column: Vec<String>,
    /// Leave out this variable or column (may be repeated)
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,
    /// Read this variable or column as categories, even if it holds numbers (may be repeated)
    #[arg(long, value_name = "NAME")]
    categorical: Vec<String>,
    #[command(flatten)]
    table: TableArgs,
}

impl ReadArgs {
    /// Fails if the flags contradict each other.
    pub fn reader(&self) -> Result<StrategyReader, Failure> {
        if let Some(name) =
            self.ignore.iter().find(|name| self.action_column.contains(name) || self.categorical.contains(name))
        {
            return Err(Failure::error(format_args!("--ignore leaves out {name:?}, which another flag uses")));
        }
        let mut reader = self.table.reader().support(self.support);
        reader = self.format.into_iter().fold(reader, StrategyReader::format);
        reader = self.states.iter().fold(reader, StrategyReader::states_file);
        reader = self.action_column.iter().fold(reader, StrategyReader::action_column);
        reader = self.best.into_iter().fold(reader, StrategyReader::best);
        reader = self.value_column.iter().fold(reader, StrategyReader::value_column);
        reader = self.ignore.iter().fold(reader, StrategyReader::ignore);
        Ok(self.categorical.iter().fold(reader, StrategyReader::categorical))
    }

    /// Fails if any of these flags is given, for a run that reads no strategy. `flag` would name one.
    pub fn expect_none(&self, flag: &str) -> Result<(), Failure> {
        if *self == Self::default() {
            return Ok(());
        }
        Err(Failure::error(format_args!(
            "the flags for reading a strategy do nothing to a saved tree; leave them out, or name a strategy with {flag}"
        )))
    }
}

/// A strategy to learn from.
#[derive(Debug, clap::Args)]
pub struct InputArgs {
    /// A strategy from Storm, PRISM, SCOTS, UPPAAL or dtControl, or a CSV or ARFF table; `-` is standard input
    pub input: PathBuf,
    /// Whether the tree gives a state's actions, or calls a state and an action Good or Bad, as in the
    /// paper [default: policy; membership for a Good/Bad table]
    #[arg(long, help_heading = "Learning")]
    view: Option<ViewArg>,
    #[command(flatten)]
    options: ReadArgs,
}

impl InputArgs {
    pub fn read(&self, determinize: bool) -> Result<(Table, ReadReport), Failure> {
        if determinize && self.view == Some(ViewArg::Membership) {
            return Err(Failure::error(
                "--determinize chooses among a state's actions, which --view membership has not",
            ));
        }
        let reader = self.view.map(View::from).into_iter().fold(self.options.reader()?, StrategyReader::view);
        let (table, report) = read_strategy(&reader, &self.input)?;
        if determinize && report.actions.is_none() {
            console::note("note: --determinize changes nothing in a Good/Bad table; see --view policy");
        }
        Ok((table, report))
    }
}

/// Reads a strategy, and says on standard error what it held.
pub fn read_strategy(reader: &StrategyReader, path: &Path) -> Result<(Table, ReadReport), ReadError> {
    // A spinner would run through what is being typed.
    let activity = (!(is_stdin(path) && io::stdin().is_terminal())).then(|| Activity::start("reading"));
    let (table, report) = reader.read_path(path)?;
    drop(activity);
    let report = report.worded(remedy::word);
    console::report(&report);
    Ok((table, report))
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Loads a saved tree that is used together with the file `other`.
pub fn load_tree_for(path: &Path, other: &Path) -> Result<Tree, Failure> {
    if is_stdin(path) && is_stdin(other) {
        return Err(Failure::error("only one of the two files can be standard input"));
    }
    Ok(read::tree(path)?)
}
