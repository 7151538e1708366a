//! Telling from its names and cells where a table has action values.

use rustc_hash::FxHashMap;

use crate::data::{Decimal, Schema, Variable};
use crate::read::error::quoted;
use crate::read::strategy::cell::Cell;
use crate::read::strategy::column::{Column, listed, names};
use crate::read::strategy::infer::MISSING;
use crate::read::strategy::names::Words;
use crate::read::strategy::options::Options;
use crate::read::strategy::sheet::Source;
use crate::read::strategy::tuples::are_tuples;
use crate::read::{ReadError, Remedy, Setting};

/// A value. The order of the variants is theirs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Worth {
    Lowest,
    Finite(Decimal),
    Highest,
}

pub(super) fn infinity(word: &str) -> Option<Worth> {
    let magnitude = word.trim_start_matches(['+', '-', '−']);
    let negative = word.starts_with(['-', '−']);
    let is_infinite = ["inf", "infinity", "∞"].iter().any(|name| magnitude.eq_ignore_ascii_case(name));
    is_infinite.then_some(if negative { Worth::Lowest } else { Worth::Highest })
}

/// Whether a cell says that the state does not have the action.
pub(super) fn is_absent(word: &str) -> bool {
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
    column.is_called(&["q", "qvalue", "qvalues", "qval", "q(s,a)", "value", "values", "actionvalue", "actionvalues"])
        || column.is_called(&["reward", "cost", "utility", "score"])
}

/// Whether it has the name of an action in a textbook's problem.
fn is_called_move(column: &Column) -> bool {
    column.is_called(&["left", "right", "up", "down", "north", "south", "east", "west", "forward", "backward"])
        || column.is_called(&["stay", "wait", "noop", "hit", "stick", "stand", "buy", "sell", "hold"])
}

/// The least and the greatest value of a column of plain integers.
fn span(column: &Column) -> Option<(i128, i128)> {
    let values = (0..column.rows()).map(|row| i128::from(column.code(row)));
    column.stored_kind().and_then(|_| values.clone().min().zip(values.max()))
}

/// Whether a column lists states as a table of them does: by name, in order, or each number of a range once.
fn lists_states(column: &Column) -> bool {
    span(column).is_none_or(|(min, max)| {
        max - min + 1 == column.rows() as i128 || (0..column.rows()).map(|row| column.code(row)).is_sorted()
    })
}

/// Whether the leading columns list every state once, and several columns of integers of one scale follow.
fn has_integer_values(columns: &[Column], source: &Source) -> bool {
    let Some((low, high)) = columns.last().and_then(span).filter(|(low, high)| high - low > 2) else { return false };
    let is_alike = |column: &&Column| {
        span(column).is_some_and(|(min, max)| 2 * (max.min(high) - min.max(low)) >= max.max(high) - min.min(low))
    };
    let alike = columns.iter().rev().take_while(is_alike).count();
    let (mut key, mut combinations) = (0, 1usize);
    while alike > 1 && key + 2 < columns.len() && combinations < source.rows() {
        combinations = combinations.saturating_mul(Groups::by([&columns[key]], source).count);
        key += 1;
    }
    key + alike >= columns.len()
        && combinations == source.rows()
        && lists_states(&columns[0])
        && Groups::by(&columns[..key], source).are_single()
}

/// Whether the name is like `q_left`, `Q(left)` or `q0`.
fn is_called_q(column: &Column) -> bool {
    column.name.strip_prefix(['q', 'Q']).is_some_and(|rest| rest.starts_with(|sign: char| !sign.is_alphabetic()))
}

/// Whether a last column, in a table that names its action column, may hold values.
pub(in crate::read::strategy) fn follow_action(last: &Column, source: &Source) -> bool {
    is_float(last, source) || (is_called_value(last) && is_numeric(last, source))
}

/// Whether the last column looks more like values than like the action of a controller. `named` says that the
/// names are the file's.
pub(in crate::read::strategy) fn are_suspected(columns: &[Column], source: &Source, named: bool) -> bool {
    let [others @ .., before, last] = columns else { return false };
    let stem = last.name.trim_end_matches(|sign: char| sign.is_ascii_digit() || sign == '_').to_ascii_lowercase();
    // After left or right, `u` is up.
    let is_u = stem == "u" && !before.is_called(&["l", "r", "d"]);
    let is_answer = is_u || matches!(stem.as_str(), "input" | "control" | "label") || last.is_called_action();
    if is_called_value(last) && (are_tuples(last) || (are_tuples(before) && is_numeric(last, source))) {
        return true;
    }
    if (named && is_answer) || !is_numeric(last, source) {
        return false;
    }
    if is_called_move(last) && is_called_move(before) && is_numeric(before, source) {
        return true;
    }
    // A controller repeats its few actions, and has floats for all of its state or for none.
    let varied = 2 * last.words().len() > last.rows();
    let is_numbered = |column: &Column| column.name.parse::<usize>().is_ok();
    !others.is_empty()
        && (is_called_value(last)
            || before.is_called(&["move", "act", "choice", "decision"])
            || [is_called_q, is_numbered].iter().any(|test| test(last) && test(before))
            || (is_float(last, source) && (varied || (is_float(before, source) && !is_float(&others[0], source))))
            || has_integer_values(columns, source))
}

/// Whether the last columns are named after actions of a tree, and so hold their values.
pub(in crate::read::strategy) fn are_of_actions(columns: &[Column], schema: &Schema) -> bool {
    let is_action = |column: &Column| {
        let own = schema.actions().map_or(&[][..], |actions| actions.variables());
        schema.action_names().contains(&column.name)
            && schema.variables().iter().chain(own).all(|variable| variable.name() != column.name)
    };
    matches!(columns, [.., before, last] if is_action(before) && is_action(last))
}

/// The rows, grouped by what they have in some columns.
pub(super) struct Groups {
    pub of_row: Vec<usize>,
    pub count: usize,
}

impl Groups {
    pub fn by<'a>(columns: impl IntoIterator<Item = &'a Column>, source: &Source) -> Self {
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

    pub fn are_single(&self) -> bool {
        self.count == self.of_row.len()
    }
}

/// The position of the first column of values in a table without a named action column, if it shows.
/// All from there on are values.
pub(super) fn first_value(columns: &[Column], source: &Source, options: &Options) -> Option<usize> {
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
    let start = usize::from(columns.first()?.is_index());
    // An action with another name may stand before these, so they count only where the cells agree.
    let moves = trailing(&is_called_move).max(numeric);
    if moves + 1 < width && (moves == start || moves == floats) {
        return Some(moves);
    }
    // The state, with the action if that has a column, is the fewest columns that tell the rows apart.
    let (mut groups, mut key, mut combinations) = (Groups::by([], source), start, 1usize);
    while key < width && (key == start || key < numeric || !groups.are_single()) {
        groups.refine(&columns[key], source);
        combinations = combinations.saturating_mul(Groups::by([&columns[key]], source).count);
        key += 1;
    }
    let is_grid = key > start + 1 && combinations == source.rows();
    // Values may be whole numbers, but then nothing else may look more like values.
    let is_first = match columns.iter().position(|column| is_float(column, source)) {
        Some(first) => first == key,
        // Any few columns of values tell the rows apart too.
        None => start == 0 && (is_grid || key == numeric || key + 1 == width || lists_states(&columns[0])),
    };
    // An array of floats has its whole numbers as floats too.
    let is_array = || columns[floats..key].iter().all(|c| is_whole(c, source)) && !is_whole(&columns[key], source);
    let shows = key == floats || is_first || (floats < key && key < width && (is_grid || is_array()));
    if shows && (key + 1 < width || (key + 1 == width && key > start + 1)) {
        return Some(key);
    }
    // An index is the state, and so is the row's number in an array without a header.
    (floats == start && width > start + 1 && (start == 1 || options.header == Some(false))).then_some(start)
}

pub(super) fn unclear(columns: &[Column]) -> ReadError {
    let error = ReadError::ambiguous(format!(
        "the table does not show which of {} hold values, and which the state",
        listed(columns)
    ));
    match columns {
        [key, _] if are_tuples(key) => error.remedy(Remedy::Unpack(key.name.clone()), "if its last part is the action"),
        _ => error.remedy(Remedy::Choose(Setting::ValueColumn, names(columns)), "once for each column of values"),
    }
}

/// The one column of values in a table whose action is in the columns `actions`.
pub(super) fn only_value(
    columns: &[Column],
    actions: &[String],
    source: &Source,
    options: &Options,
) -> Result<usize, ReadError> {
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
