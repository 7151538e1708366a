//! The reader's options, and the steps from a file to a table.

use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::column::{Column, no_column, take_column};
use super::config::Config;
use super::options::Options;
use super::sheet::{Answers, Sheet};
use super::valuations::Needs;
use super::{ReadReport, StrategyFormat, Valuations};
use super::{arff, assemble, csv, detect, dtcontrol, fence, prism, scots, storm, uppaal};
use crate::data::{Schema, Table, View};
use crate::read::encoding::{self, Charset};
use crate::read::input::Input;
use crate::read::{Best, DecimalMark, ErrorKind, ReadError, Remedy, Setting};
use crate::tree::{Leaf, Tree};

/// Reads a strategy in any of the [`StrategyFormat`]s, which it recognises from the content.
///
/// What it finds ambiguous is an error, with a [`Remedy`] for each reading that a setting can select.
/// What it decided or left out is in the [`ReadReport`].
///
/// ```
/// use stratree::read::StrategyReader;
/// use stratree::{Dataset, View};
///
/// let file = "level;valve\n0,5;open\n1,5;open\n1,5;shut\n";
/// let (table, report) = StrategyReader::new().read(file.as_bytes())?;
/// assert_eq!((report.states, report.variables, report.actions), (2, 1, Some(2)));
/// assert_eq!(table.class_set(1).len(), 2);
///
/// let (good_bad, _) = StrategyReader::new().view(View::Membership).read(file.as_bytes())?;
/// assert_eq!(good_bad.rows(), 4);
/// # Ok::<(), stratree::read::ReadError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct StrategyReader {
    format: Option<StrategyFormat>,
    config: ConfigChoice,
    encoding: Option<String>,
    options: Options,
}

#[derive(Clone, Debug, Default)]
enum ConfigChoice {
    #[default]
    ByName,
    File(PathBuf),
    None,
}

impl StrategyReader {
    /// A reader that takes everything from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The view of the table. By default it is membership for a Good/Bad table, and else policy.
    pub fn view(mut self, view: View) -> Self {
        self.options.view = Some(view);
        self
    }

    /// Reads the file against a tree's schema, so that [`Tree::verify`] judges it
    /// truly: in that view, on those grids, and with those names, even if the file has only some
    /// of the states, or another order. This overrides [`view`](Self::view).
    pub fn against(mut self, schema: Schema) -> Self {
        self.options.against = Some(schema);
        self
    }

    /// Takes the file to be in this format, whatever it looks like.
    pub fn format(self, format: StrategyFormat) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Whether a randomised choice allows every action that has a positive probability. By default
    /// a randomised strategy is refused.
    pub fn support(mut self, support: bool) -> Self {
        self.options.support = support;
        self
    }

    /// The states file of a PRISM strategy. By default it is `NAME.sta` or `NAME_states.prism`.
    pub fn states_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.states = Some(path.into());
        self
    }

    /// A dtControl configuration, for any format. By default it is `NAME_config.json`, if that exists.
    pub fn config_file(self, path: impl Into<PathBuf>) -> Self {
        Self { config: ConfigChoice::File(path.into()), ..self }
    }

    /// Uses no configuration, even if there is one beside the file.
    pub fn no_config(self) -> Self {
        Self { config: ConfigChoice::None, ..self }
    }

    /// Names a column of a CSV or ARFF table that holds the action, or a part of it. It may be repeated.
    /// By default the action is in the last column.
    pub fn action_column(mut self, name: impl Into<String>) -> Self {
        self.options.action_columns.push(name.into());
        self
    }

    /// Leaves out a variable or column. It may be repeated.
    pub fn ignore(mut self, name: impl Into<String>) -> Self {
        self.options.ignore.push(name.into());
        self
    }

    /// Reads a variable or column as categories, even if it holds numbers. It may be repeated.
    pub fn categorical(mut self, name: impl Into<String>) -> Self {
        self.options.categorical.push(name.into());
        self
    }

    /// Splits a column of tuples or lists, such as `(0, 1)` or `[0.5 2.]`, into the columns `NAME_0`,
    /// `NAME_1` and so on. It may be repeated.
    pub fn unpack(mut self, name: impl Into<String>) -> Self {
        self.options.unpack.push(name.into());
        self
    }

    /// Reads a table of action values, such as a Q-table, and allows the best actions of each state.
    /// It has a column for each action, or a row for each state and action.
    ///
    /// ```
    /// use stratree::read::{Best, StrategyReader};
    ///
    /// let file = "cell,left,right\n0,0.25,0.5\n1,0.5,0.5\n";
    /// let (table, _) = StrategyReader::new().best(Best::Max).read(file.as_bytes())?;
    /// assert_eq!((table.class_set(0).len(), table.class_set(1).len()), (1, 2));
    /// # Ok::<(), stratree::read::ReadError>(())
    /// ```
    pub fn best(mut self, best: Best) -> Self {
        self.options.best = Some(best);
        self
    }

    /// Names a column of action values for [`best`](Self::best), where the table does not show
    /// which they are: each action's column in turn, or the one column that has the values of all.
    pub fn value_column(mut self, name: impl Into<String>) -> Self {
        self.options.value_columns.push(name.into());
        self
    }

    /// The encoding of a file without a byte-order mark, by a label such as `windows-1251`, `koi8-r`
    /// or `shift_jis`. By default it is UTF-8 or UTF-16 or, failing that, Windows-1252.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// The ASCII character between the cells of a CSV table. A space stands for any run of blanks.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.options.delimiter = Some(delimiter);
        self
    }

    /// Settles what numbers such as `1,000` mean.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.options.decimal_mark = Some(mark);
        self
    }

    /// Whether the first row of a CSV table names the columns, even if it looks like data. Without
    /// a header they are called `x_0`, `x_1` and so on, and the last is called `action`.
    pub fn header(mut self, header: bool) -> Self {
        self.options.header = Some(header);
        self
    }

    /// Reads a file, or standard input if `path` is `-`. Companion files are found by name.
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<(Table, ReadReport), ReadError> {
        self.table(Input::open_as(path.as_ref(), self.code_page()?)?)
    }

    /// Reads a stream, which need not be buffered.
    pub fn read(&self, reader: impl Read) -> Result<(Table, ReadReport), ReadError> {
        self.table(Input::from_reader_as(reader, self.code_page()?)?)
    }

    /// Reads rows to ask a tree about from a CSV, ARFF or dtControl table, or from standard input if
    /// `path` is `-`. Columns are matched to the tree's variables by name, and others are ignored.
    /// The variables that the tree never tests need no column.
    pub fn valuations_path<L: Leaf>(&self, path: impl AsRef<Path>, tree: &Tree<L>) -> Result<Valuations, ReadError> {
        self.rows(Input::open_as(path.as_ref(), self.code_page()?)?, &Needs::of(tree))
    }

    /// As [`valuations_path`](Self::valuations_path), from a stream.
    pub fn valuations<L: Leaf>(&self, reader: impl Read, tree: &Tree<L>) -> Result<Valuations, ReadError> {
        self.rows(Input::from_reader_as(reader, self.code_page()?)?, &Needs::of(tree))
    }

    /// The reader without a setting that suits only some files, unless it has none.
    pub(crate) fn without(&self, setting: Setting) -> Option<Self> {
        let mut reader = self.clone();
        let options = &mut reader.options;
        let had = match setting {
            Setting::Best | Setting::ValueColumn => {
                options.value_columns.clear();
                options.best.take().is_some()
            }
            Setting::ActionColumn => !std::mem::take(&mut options.action_columns).is_empty(),
            Setting::Ignore => !std::mem::take(&mut options.ignore).is_empty(),
            Setting::Unpack => !std::mem::take(&mut options.unpack).is_empty(),
            Setting::StatesFile => options.states.take().is_some(),
            Setting::Header => options.header.take().is_some(),
            Setting::Delimiter => options.delimiter.take().is_some(),
            Setting::DecimalMark => options.decimal_mark.take().is_some(),
            _ => false,
        };
        had.then_some(reader)
    }

    fn code_page(&self) -> Result<Option<&'static Encoding>, ReadError> {
        self.encoding.as_deref().map(encoding::by_label).transpose()
    }

    fn table(&self, input: Input<'_>) -> Result<(Table, ReadReport), ReadError> {
        let path = input.path().map(Path::to_owned);
        let mut report = ReadReport::default();
        let sheet = self.sheet(input, None, &mut report);
        let table = sheet.and_then(|sheet| assemble::table(sheet, &self.options, &mut report));
        Ok((table.map_err(|error| completed(error, path.as_deref()))?, report))
    }

    fn rows(&self, input: Input<'_>, needs: &Needs<'_>) -> Result<Valuations, ReadError> {
        let path = input.path().map(Path::to_owned);
        self.sheet(input, Some(needs), &mut ReadReport::default())
            .and_then(|sheet| Valuations::new(sheet.variables, &sheet.source, sheet.named, needs))
            .map_err(|error| completed(error, path.as_deref()))
    }

    /// The cells of a strategy or, if `asked` is given, of rows for a tree with those needs.
    fn sheet(&self, input: Input<'_>, asked: Option<&Needs<'_>>, report: &mut ReadReport) -> Result<Sheet, ReadError> {
        let mut input = fence::strip(input, report)?;
        let start = detect::start(&mut input, self.format, &self.options)?;
        report.format = start.format;
        report.skip(start.titles, "title lines");
        self.check_options(start.format, asked.is_some())?;
        let config = match &self.config {
            ConfigChoice::ByName => input.companion("_config.json"),
            ConfigChoice::File(path) => Some(path.clone()),
            ConfigChoice::None => None,
        };
        let (mut sheet, charset) = if start.format == StrategyFormat::Storm {
            storm::read(input, &start, &self.options, report)?
        } else {
            let mut lines = input.lines();
            for _ in 0..start.lines {
                lines.next_line()?;
            }
            let sheet = match start.format {
                StrategyFormat::Arff => arff::read(&mut lines, &self.options, asked, report)?,
                StrategyFormat::DtControl => dtcontrol::read(&mut lines, &self.options, report)?,
                StrategyFormat::Prism => prism::read(&mut lines, &self.options, report)?,
                StrategyFormat::Scots => scots::read(&mut lines, &self.options, report)?,
                StrategyFormat::Uppaal => uppaal::read(&mut lines, report)?,
                _ => csv::read(&mut lines, &self.options, asked, report)?,
            };
            (sheet, lines.charset())
        };
        if charset == Charset::Windows1252 {
            report.guessed_encoding("the file");
        }
        if let Some(path) = config {
            Config::read(&path, self.code_page()?, report)
                .and_then(|config| config.apply(&mut sheet, report))
                .map_err(|error| error.in_file(Some(&path)))?;
            report.companions.push(path);
        }
        self.adjust_columns(&mut sheet, start.format)?;
        if sheet.source.notation.comma_seen && self.options.decimal_mark.is_none() {
            report.note("commas in numbers were read as decimal marks");
        }
        Ok(sheet)
    }

    /// Refuses options that would have no effect on this format.
    fn check_options(&self, format: StrategyFormat, asking: bool) -> Result<(), ReadError> {
        let is_table = matches!(format, StrategyFormat::Csv | StrategyFormat::DtControl);
        let has_columns = matches!(format, StrategyFormat::Csv | StrategyFormat::Arff);
        let options = &self.options;
        if options.best.is_none() && !options.value_columns.is_empty() {
            return Err(ReadError::options("columns of values are named, but not which values are the best")
                .remedy(Remedy::Best(Best::Max), "for rewards")
                .remedy(Remedy::Best(Best::Min), "for costs"));
        }
        if asking && !is_table && !has_columns {
            return Err(ReadError::unsupported(format!(
                "the file is a strategy in the format {format}, but rows to evaluate come in a CSV table"
            ))
            .remedy(Remedy::Verify, "to test a tree against a strategy"));
        }
        let misplaced = [
            (Setting::StatesFile, "states file", self.options.states.is_some() && format != StrategyFormat::Prism),
            (
                Setting::ActionColumn,
                "choice of action columns",
                !self.options.action_columns.is_empty() && !has_columns,
            ),
            (Setting::ValueColumn, "choice of value columns", !options.value_columns.is_empty() && !has_columns),
            (Setting::Best, "choice of the best values", options.best.is_some() && !has_columns),
            (Setting::Unpack, "column of tuples", !options.unpack.is_empty() && !has_columns),
            (Setting::Header, "header", self.options.header.is_some() && format != StrategyFormat::Csv),
            (Setting::Delimiter, "delimiter", self.options.delimiter.is_some() && !is_table),
            (Setting::DecimalMark, "choice of decimal mark", self.options.decimal_mark.is_some() && !is_table),
        ]
        .into_iter()
        .find_map(|(setting, what, misplaced)| misplaced.then_some((setting, what)));
        match misplaced {
            Some((setting, what)) => {
                Err(ReadError::options(format!("a {what} does not apply to a file in the format {format}"))
                    .remedy(Remedy::Unset(setting), ""))
            }
            None => Ok(()),
        }
    }

    /// Drops and marks the columns that the caller named.
    fn adjust_columns(&self, sheet: &mut Sheet, format: StrategyFormat) -> Result<(), ReadError> {
        // These tables drop their own, since that decides which column is the last.
        if !matches!(format, StrategyFormat::Csv | StrategyFormat::Arff) {
            for name in &self.options.ignore {
                take_column(&mut sheet.variables, name, Setting::Ignore)?;
            }
        }
        let actions: &mut [Column] = match &mut sheet.answers {
            Answers::Named { .. } => &mut [],
            Answers::Tuples { columns, .. } | Answers::Labels { columns, .. } => columns,
        };
        for name in &self.options.categorical {
            match sheet.variables.iter_mut().chain(&mut *actions).find(|column| column.name == *name) {
                Some(column) => column.categorical = true,
                None => return Err(no_column(&sheet.variables, name, Setting::Categorical)),
            }
        }
        sheet.source.observe(sheet.variables.iter().chain(&*actions));
        Ok(())
    }
}

/// Adds what the parsers cannot know to an error: the file, and that this reader takes an encoding.
fn completed(error: ReadError, path: Option<&Path>) -> ReadError {
    let error = error.in_file(path);
    match error.kind() {
        // A line of a legacy code page can happen to be valid UTF-8.
        ErrorKind::Malformed(message) if message == encoding::MIXED && error.path() == path => {
            error.or_remedy(Remedy::Choose(Setting::Encoding, Vec::new()), "if all of it is in one other encoding")
        }
        _ => error,
    }
}
