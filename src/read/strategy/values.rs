//! Tables of action values, such as Q-tables: a column for each action, or a row for each state and action.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::ReadReport;
use super::cell::Cell;
use super::column::{Column, listed, names, take_column};
use super::infer::{Cells, MISSING};
use super::names::{Action, Words};
use super::options::Options;
use super::report::counted;
use super::sheet::{Answers, Plays, Repeats, Source};
use crate::data::{Decimal, Schema, Variable};
use crate::read::error::quoted;
use crate::read::{Best, ReadError, Remedy, Setting};

/// What to offer for a table that may hold action values.
pub(super) const CHOICES: [(Remedy, &str); 2] =
    [(Remedy::Best(Best::Max), "if it holds the actions' rewards"), (Remedy::Best(Best::Min), "if their costs")];

/// A value. The order of the variants is theirs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Worth {
    Lowest,
    Finite(Decimal),
    Highest,
}

fn infinity(word: &str) -> Option<Worth> {
    let magnitude = word.trim_start_matches(['+', '-', '−']);
    let negative = word.starts_with(['-', '−']);
    let is_infinite = ["inf", "infinity", "∞"].iter().any(|name| magnitude.eq_ignore_ascii_case(name));
    is_infinite.then_some(if negative { Worth::Lowest } else { Worth::Highest })
}

/// Whether a cell says that the state does not have the action.
fn is_absent(word: &str) -> bool {
    // The others are a spreadsheet's errors.
    word.is_empty() || (MISSING.contains(&word) && !word.ends_with('!'))
}

fn is_value(word: &str, source: &Source) -> bool {
    matches!(source.notation.classify(word), Cell::Number(_) | Cell::Doubtful)
        || is_absent(word)
        || infinity(word).is_some()
}

/// Whether most cells are numbers. A slip in a column of values must not make it one of the state.
fn is_numeric(column: &Column, source: &Source) -> bool {
    let others = column.words().iter().filter(|word| !is_value(word, source)).count();
    !column.categorical && (others == 0 || 2 * others < column.words().len())
}

/// Whether a column is written as floats are, even if it is all `0.0`.
fn is_float(column: &Column, source: &Source) -> bool {
    column.words().iter().any(|word| word.parse::<i64>().is_err() && is_value(word, source))
        && is_numeric(column, source)
}

fn is_whole(column: &Column, source: &Source) -> bool {
    column.words().iter().all(|word| source.notation.classify(word).number().is_some_and(|n| n.exponent() >= 0))
}

fn is_called_value(column: &Column) -> bool {
    column.is_called(&["q", "qvalue", "qval", "q(s,a)", "value", "actionvalue", "reward", "cost", "utility", "score"])
}

/// Whether the name is like `q_left`, `Q(left)` or `q0`.
fn is_called_q(column: &Column) -> bool {
    column.name.strip_prefix(['q', 'Q']).is_some_and(|rest| rest.starts_with(|sign: char| !sign.is_alphabetic()))
}

/// Whether a last column, in a table that names its action column, may hold values.
pub(super) fn follow_action(last: &Column, source: &Source) -> bool {
    is_float(last, source) || (is_called_value(last) && is_numeric(last, source))
}

/// Whether the last column looks more like values than like the action of a controller.
pub(super) fn are_suspected(columns: &[Column], source: &Source) -> bool {
    let [others @ .., before, last] = columns else { return false };
    let stem = last.name.trim_end_matches(|sign: char| sign.is_ascii_digit() || sign == '_').to_ascii_lowercase();
    let is_input = matches!(stem.as_str(), "u" | "input" | "control") || last.is_called_action();
    if is_input || others.is_empty() || !is_numeric(last, source) {
        return false;
    }
    // A controller repeats its few actions, and has floats for all of its state or for none.
    let varied = 2 * last.words().len() > last.rows();
    is_called_value(last)
        || (is_called_q(last) && is_called_q(before))
        || (is_float(last, source) && (varied || (is_float(before, source) && !is_float(&others[0], source))))
}

/// The rows, grouped by what they have in some columns.
struct Groups {
    of_row: Vec<usize>,
    count: usize,
}

impl Groups {
    fn by<'a>(columns: impl IntoIterator<Item = &'a Column>, source: &Source) -> Self {
        let mut groups = Self { of_row: vec![0; source.rows()], count: source.rows().min(1) };
        columns.into_iter().for_each(|column| groups.refine(column, source));
        groups
    }

    fn refine(&mut self, column: &Column, source: &Source) {
        // `1` and `1.0` will be one value, unless the column is text.
        let numbers: Option<Vec<Decimal>> =
            column.words().iter().map(|w| source.notation.classify(w).number()).collect();
        let numbers = numbers.filter(|numbers| !column.categorical && !numbers.is_empty());
        let mut known: FxHashMap<(usize, Decimal), usize> = FxHashMap::default();
        for (row, group) in self.of_row.iter_mut().enumerate() {
            let (code, next) = (column.code(row), known.len());
            let value = numbers.as_ref().map_or_else(|| code.into(), |numbers| numbers[code as usize]);
            *group = *known.entry((*group, value)).or_insert(next);
        }
        self.count = known.len();
    }

    fn are_single(&self) -> bool {
        self.count == self.of_row.len()
    }
}

/// The position of the first column of values in a table without a named action column, if it shows.
/// All from there on are values.
fn first_value(columns: &[Column], source: &Source, options: &Options) -> Option<usize> {
    let width = columns.len();
    let trailing =
        |test: &dyn Fn(&Column) -> bool| columns.iter().rposition(|column| !test(column)).map_or(0, |at| at + 1);
    let (numeric, floats) = (trailing(&|c| is_numeric(c, source)), trailing(&|c| is_float(c, source)));
    if let Some(schema) = options.against.as_ref().filter(|_| options.header != Some(false)) {
        let all: Words = columns.iter().map(|column| &column.name).collect();
        let places: Option<Vec<usize>> = schema.state_variables().iter().map(|v| all.find(v.name())).collect();
        let first = places.and_then(|places| Some(numeric.max(places.into_iter().max()? + 1)));
        if first.is_some_and(|first| first < width) {
            return first;
        }
    }
    let by_name = trailing(&|column| column.name.parse::<usize>().is_ok()).min(trailing(&is_called_q)).max(numeric);
    // Names such as q1 may be those of integer variables too.
    if by_name + 1 < width && (by_name == floats || !is_called_q(&columns[by_name]) || (floats == width && by_name > 0))
    {
        return Some(by_name);
    }
    // The state, with the action if that has a column, is the fewest columns that tell the rows apart.
    let start = usize::from(columns.first()?.is_index());
    let (mut groups, mut key, mut combinations) = (Groups::by([], source), start, 1usize);
    while key < width && (key == start || key < numeric || !groups.are_single()) {
        groups.refine(&columns[key], source);
        combinations = combinations.saturating_mul(Groups::by([&columns[key]], source).count);
        key += 1;
    }
    let is_grid = key > start + 1 && combinations == source.rows();
    let has_floats = columns.iter().any(|column| is_float(column, source));
    // An array of floats has its whole numbers as floats too.
    let is_array = || columns[floats..key].iter().all(|c| is_whole(c, source)) && !is_whole(&columns[key], source);
    let shows =
        key == floats || (!has_floats && start == 0) || (floats < key && key < width && (is_grid || is_array()));
    if shows && (key + 1 < width || (key + 1 == width && key > start + 1)) {
        return Some(key);
    }
    // An index is the state, and so is the row's number in an array without a header.
    (floats == start && width > start + 1 && (start == 1 || options.header == Some(false))).then_some(start)
}

fn unclear(columns: &[Column]) -> ReadError {
    ReadError::ambiguous(format!(
        "the table does not show which of {} hold values, and which the state",
        listed(columns)
    ))
    .remedy(Remedy::Choose(Setting::ValueColumn, names(columns)), "once for each column of values")
}

/// The one column of values in a table whose action is in the columns `actions`.
fn only_value(columns: &[Column], actions: &[String], source: &Source, options: &Options) -> Result<usize, ReadError> {
    let states: Words = options.against.iter().flat_map(Schema::state_variables).map(Variable::name).collect();
    let is_action = |at: &usize| actions.contains(&columns[*at].name);
    let is_other = |at: &usize| !is_action(at) && states.find(&columns[*at].name).is_none();
    let called: Vec<usize> = (0..columns.len()).filter(is_other).filter(|&at| is_called_value(&columns[at])).collect();
    let value = match called[..] {
        [] => columns.len().checked_sub(1).filter(is_other),
        [value] => Some(value),
        _ => None,
    };
    let value = value.filter(|&at| is_numeric(&columns[at], source)).ok_or_else(|| unclear(columns))?;
    // Counts of visits and the like stand after the action, and would split each state.
    let action = (0..columns.len()).find(is_action).unwrap_or(0);
    let follows_state = (0..action).any(|at| at != value && !columns[at].is_index());
    match (action..columns.len()).filter(is_other).find(|&at| at != value && follows_state) {
        None => Ok(value),
        Some(at) => {
            let stray = &columns[at].name;
            Err(ReadError::ambiguous(format!(
                "{} follows the action, so it may be no part of the state",
                quoted(stray)
            ))
            .remedy(Remedy::Ignore(stray.clone()), "if it is not")
            .remedy(Remedy::ValueColumn(columns[value].name.clone()), "if it is"))
        }
    }
}

/// The columns of values, and those of the action if one column has the values of all actions.
pub(super) struct Values {
    columns: Vec<Column>,
    actions: Vec<Column>,
}

impl Values {
    /// Takes them out of `columns`. `actions` are the action columns that the caller named.
    pub fn take(
        columns: &mut Vec<Column>,
        source: &mut Source,
        options: &Options,
        actions: &[String],
        report: &mut ReadReport,
    ) -> Result<Self, ReadError> {
        columns.iter_mut().for_each(|column| column.categorical |= options.categorical.contains(&column.name));
        source.observe(columns.iter());
        let named = options.header != Some(false);
        let known = options.against.as_ref().and_then(Schema::actions).map_or(&[][..], |actions| actions.variables());
        let is_action = |column: &&Column| match actions {
            [] => named && (column.is_called_action() || known.iter().any(|variable| variable.name() == column.name)),
            _ => actions.contains(&column.name),
        };
        let found: Vec<String> = columns.iter().filter(is_action).map(|column| column.name.clone()).collect();
        let mut values: Vec<Column> = match (&options.value_columns[..], &found[..]) {
            ([], []) => columns.split_off(first_value(columns, source, options).ok_or_else(|| unclear(columns))?),
            ([], _) => vec![columns.remove(only_value(columns, &found, source, options)?)],
            (given, _) => {
                let given: Words = given.iter().collect();
                let take = |name: &String| take_column(columns, name, Setting::ValueColumn);
                given.list().iter().map(take).collect::<Result<_, _>>()?
            }
        };
        values.sort_by_key(|column| column.place);
        if options.value_columns.is_empty() {
            // The state's own value would tie with its best action everywhere.
            let is_summary =
                |column: &&Column| column.is_called(&["value", "statevalue", "max", "maxq", "qmax", "best", "visits"]);
            if let Some(summary) = values.iter().find(is_summary).filter(|_| values.len() > 1) {
                return Err(ReadError::ambiguous(format!("{} may be no action's column", quoted(&summary.name)))
                    .remedy(Remedy::Ignore(summary.name.clone()), "if it is not")
                    .remedy(Remedy::Choose(Setting::ValueColumn, names(&values)), "once for each action if it is"));
            }
            let all: Vec<String> = [names(columns), names(&values)].concat();
            let choice = (Remedy::Choose(Setting::ValueColumn, all), "if they are in others");
            report.advise(format!("the values were taken from {}", listed(&values)), [choice]);
        }
        if let Some(name) = actions.iter().find(|name| !found.contains(name)) {
            take_column(columns, name, Setting::ActionColumn)?;
        }
        if values.len() == 1 {
            let actions: Vec<Column> = match found[..] {
                [] => columns.pop().into_iter().collect(),
                _ => columns.extract_if(.., |column| found.contains(&column.name)).collect(),
            };
            if columns.is_empty() {
                return Err(ReadError::malformed(
                    "a table with one column of values needs columns for the state and the action",
                ));
            }
            return Ok(Self { columns: values, actions });
        }
        if let Some(name) = found.first() {
            let error =
                ReadError::options(format!("each action has a column of values, yet {} holds actions", quoted(name)));
            return Err(match actions {
                [] => error.remedy(Remedy::Ignore(name.clone()), ""),
                _ => error.remedy(Remedy::Unset(Setting::ActionColumn), ""),
            });
        }
        for (at, column) in values.iter_mut().enumerate().filter(|(_, column)| !named || column.name.is_empty()) {
            column.name = at.to_string();
        }
        if columns.is_empty() {
            report.note("no column is left for the state, so it is the row's number from 0, x_0");
            columns.push(Column::new("x_0"));
            columns[0].extend_stored((0..source.rows()).map(|row| row as i64));
        }
        Ok(Self { columns: values, actions: Vec::new() })
    }

    /// Keeps the best actions of each state, and drops the rows that then have none.
    pub fn best(
        mut self,
        best: Best,
        states: &mut [Column],
        source: &mut Source,
        report: &mut ReadReport,
    ) -> Result<(Answers, Repeats), ReadError> {
        let worths: Vec<Vec<Option<Worth>>> =
            self.columns.iter_mut().map(|c| worths(c, source)).collect::<Result<_, _>>()?;
        let worth = |at: usize, row: usize| worths[at][self.columns[at].code(row) as usize];
        let better = |a: &Worth, b: &Worth| -> Ordering { if best == Best::Max { a.cmp(b) } else { b.cmp(a) } };
        let mut kept: Vec<usize> = Vec::new();
        if self.actions.is_empty() {
            let mut plays = Plays::default();
            for row in 0..source.rows() {
                if let Some(top) = (0..worths.len()).filter_map(|at| worth(at, row)).max_by(better) {
                    plays.push((0..worths.len()).filter(|&at| worth(at, row) == Some(top)));
                    kept.push(row);
                }
            }
            report.skip(source.rows() - kept.len(), "states in which no action has a value");
            report.action_columns = names(&self.columns);
            source.keep(&kept, states);
            let actions: Vec<Action> = self.columns.iter().map(|column| Action::called(&column.name)).collect();
            return Ok((
                Answers::Named { actions, plays },
                Repeats::Refused("a table of values has one row for each state"),
            ));
        }
        let groups = Groups::by(&*states, source);
        let pairs = Groups::by(states.iter().chain(&self.actions), source);
        let mut first_rows: Vec<Option<usize>> = vec![None; pairs.count];
        let mut tops: Vec<Option<Worth>> = vec![None; groups.count];
        for row in 0..source.rows() {
            let first = *first_rows[pairs.of_row[row]].get_or_insert(row);
            if worth(0, first) != worth(0, row) {
                let message =
                    format!("this state and action have another value on line {}; keep one", source.line(first));
                return Err(ReadError::ambiguous(message).at_line(source.line(row)));
            }
            let top = &mut tops[groups.of_row[row]];
            *top = top.iter().copied().chain(worth(0, row)).max_by(better);
        }
        if groups.are_single() {
            report.note(format!(
                "each of the {} has one action, so no values were compared",
                counted(groups.count, "state")
            ));
        }
        report.skip(tops.iter().filter(|top| top.is_none()).count(), "states in which no action has a value");
        kept.extend(
            (0..source.rows()).filter(|&row| worth(0, row).is_some_and(|w| tops[groups.of_row[row]] == Some(w))),
        );
        self.actions.iter_mut().for_each(|column| column.keep(&kept));
        source.keep(&kept, states);
        Ok((Answers::Tuples { columns: self.actions, plays: None }, Repeats::Allowed))
    }
}

/// The value of each word of a column, if it gives one.
fn worths(column: &mut Column, source: &Source) -> Result<Vec<Option<Worth>>, ReadError> {
    column.spell_out();
    let cells = Cells::with_gaps(column, source);
    let worth = |(at, word): (usize, &String)| match cells.cells[at] {
        Cell::Number(number) => Ok(Some(Worth::Finite(number))),
        Cell::Doubtful => Err(cells.doubtful(at)),
        _ if is_absent(word) || infinity(word).is_some() => Ok(infinity(word)),
        _ => Err(cells.fail(at, ReadError::malformed, "is not a number, so it is no action's value")),
    };
    column.words().iter().enumerate().map(worth).collect()
}
