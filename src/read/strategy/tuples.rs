//! Cells that hold a whole tuple or list, as Python and NumPy print them.

use super::ReadReport;
use super::cell::Cell;
use super::column::{Column, no_column};
use super::infer::Cells;
use super::names::Words;
use super::options::Options;
use super::sheet::Source;
use crate::read::error::quoted;
use crate::read::limits::check_variable_count;
use crate::read::{ReadError, Remedy, Setting};

/// The values in one cell, with nested tuples flattened.
#[derive(Default)]
struct Tuple<'a> {
    parts: Vec<&'a str>,
    /// The names of a named tuple's fields, or a dictionary's keys.
    keys: Vec<&'a str>,
    /// The brackets, with a dot for each part. Tuples of two shapes could be flattened to one.
    shape: String,
}

impl<'a> Tuple<'a> {
    /// Takes `(0, (1, 'a'))`, `[0. 1.5]`, `array([0, 1], dtype=int8)`, `(np.int64(0), True)`, `S(x=0, y=1)` and `0;1`.
    fn parse(cell: &'a str) -> Option<Self> {
        let separator = [';', ','].into_iter().find(|&sign| cell.contains(sign));
        let separates = |sign: char| separator.map_or(sign.is_whitespace(), |separator| sign == separator);
        let mut tuple = Self::default();
        // For each open bracket, whether it is a call's, which says nothing about the shape.
        let mut calls: Vec<bool> = Vec::new();
        let mut key: Option<&str> = None;
        let mut rest = cell.trim();
        while let Some(first) = rest.chars().next() {
            let in_quotes = matches!(first, '\'' | '"');
            let is_name = first.is_alphabetic() || first == '_';
            let ends = |sign: char| separates(sign) || "()[]{}".contains(sign) || (is_name && "=:".contains(sign));
            let (word, after) = match in_quotes {
                true => rest[1..].split_once(first)?,
                false => rest.split_at(rest.find(ends).unwrap_or(rest.len())),
            };
            let (word, next) = (word.trim(), after.chars().next());
            match next {
                Some('(' | '[' | '{') if word.is_empty() || is_name => {
                    calls.push(!word.is_empty());
                    tuple.shape.extend(word.is_empty().then_some('('));
                }
                Some('=' | ':') => key = Some(word),
                // NumPy leaves out the middle of a long array.
                _ if word == "..." || next.is_some_and(|sign| !separates(sign) && !")]}".contains(sign)) => {
                    return None;
                }
                _ => {
                    if (in_quotes || !word.is_empty())
                        && key.take_if(|key| matches!(*key, "dtype" | "device")).is_none()
                    {
                        tuple.parts.push(word);
                        tuple.keys.extend(key.take());
                        tuple.shape.push('.');
                    }
                    if next.is_some_and(|sign| !separates(sign)) && !calls.pop()? {
                        tuple.shape.push(')');
                    }
                }
            }
            rest = after[next.map_or(0, char::len_utf8)..].trim_start();
        }
        (calls.is_empty() && !tuple.parts.is_empty()).then_some(tuple)
    }

    fn is_like(&self, other: &Tuple<'_>) -> bool {
        self.shape == other.shape && self.keys == other.keys
    }

    /// The names of the columns that `column` becomes.
    fn names(&self, column: &Column) -> Vec<String> {
        let stem = if column.is_nameless() { "x" } else { &column.name };
        let keyed = self.keys.iter().collect::<Words>().list().len() == self.parts.len();
        let name = |at: usize| if keyed { format!("{stem}_{}", self.keys[at]) } else { format!("{stem}_{at}") };
        (0..self.parts.len()).map(name).collect()
    }
}

fn first_tuple(column: &Column) -> Option<Tuple<'_>> {
    Tuple::parse(column.words().first()?)
}

/// The first cell of a column, if it is plainly a tuple: not a name such as `Train(0)`, or two words.
fn bracketed(column: &Column) -> Option<Tuple<'_>> {
    let has_bracket = column.words().first()?.ends_with([')', ']', '}']);
    first_tuple(column).filter(|first| has_bracket && (first.parts.len() > 1 || first.shape.starts_with('(')))
}

pub(super) fn are_tuples(column: &Column) -> bool {
    bracketed(column).is_some()
}

/// The first cell of a column, if it is several numbers without brackets, such as `0,1,2`. Since `0,1` is one number
/// too, that counts only in a column that is called the whole state.
fn bare<'a>(column: &'a Column, source: &Source) -> Option<Tuple<'a>> {
    let first = first_tuple(column).filter(|first| first.parts.len() > 1)?;
    let is_number = |word: &str| source.notation.classify(word) != Cell::Word;
    let is_state = column.is_called(&["state", "obs", "observation"]) && source.notation.delimiter == b',';
    (first.parts.iter().all(|part| part.parse::<f64>().is_ok()) && (is_state || !is_number(&column.words()[0])))
        .then_some(first)
}

fn split(column: &mut Column, source: &Source) -> Result<Vec<Column>, ReadError> {
    column.spell_out();
    let cells = Cells::new(column, source)?;
    let parse = |(at, word): (usize, _)| {
        Tuple::parse(word).ok_or_else(|| cells.fail(at, ReadError::malformed, "is not a whole tuple or list"))
    };
    let tuples: Vec<Tuple<'_>> =
        column.words().iter().map(String::as_str).enumerate().map(parse).collect::<Result<_, _>>()?;
    let Some(first) = tuples.first() else { return Ok(vec![column.clone()]) };
    if let Some(at) = tuples.iter().position(|tuple| !tuple.is_like(first)) {
        let problem = format!("has other parts than {}; give all the same", quoted(&column.words()[0]));
        return Err(cells.fail(at, ReadError::malformed, &problem));
    }
    check_variable_count(first.parts.len())?;
    let part = |(at, name): (usize, String)| {
        let mut part = Column::new(name);
        part.place = column.place;
        (0..column.rows()).for_each(|row| part.push(tuples[column.code(row) as usize].parts[at]));
        part
    };
    Ok(first.names(column).into_iter().enumerate().map(part).collect())
}

/// Splits the columns that the caller names, a nameless index of tuples, a list of action values, and the columns
/// whose parts are among a tree's `known` variables. Returns the names of the action columns, if the caller
/// gave them or the action was split.
pub(super) fn unpack(
    columns: &mut Vec<Column>,
    source: &Source,
    options: &Options,
    known: &Words,
) -> Result<Vec<String>, ReadError> {
    let names: Words = columns.iter().map(|column| &column.name).collect();
    if let Some(name) = options.unpack.iter().find(|name| names.find(name).is_none()) {
        return Err(no_column(columns, name, Setting::Unpack));
    }
    let is_wanted = |name: &String| known.find(name).is_some() && names.find(name).is_none();
    let mut actions = options.action_columns.clone();
    for at in (0..columns.len()).rev() {
        let column = &columns[at];
        let by_itself = known.find(&column.name).is_none()
            && !options.categorical.contains(&column.name)
            && ((at == 0 && column.is_nameless() && bracketed(column).is_some())
                || first_tuple(column).is_some_and(|first| first.names(column).iter().all(is_wanted)));
        let is_last = at > 0 && at + 1 == columns.len();
        let are_values = is_last
            && options.best.is_some()
            && options.value_columns.is_empty()
            && actions.is_empty()
            && !by_itself
            && !columns.iter().any(Column::is_called_action)
            && bracketed(column).is_some_and(|first| first.parts.iter().all(|part| part.parse::<f64>().is_ok()));
        if by_itself || are_values || options.unpack.contains(&column.name) {
            let name = column.name.clone();
            let mut parts = split(&mut columns[at], source)?;
            if are_values {
                // The positions or keys are the actions.
                let stem = if columns[at].is_nameless() { "x" } else { &name }.len() + 1;
                parts.iter_mut().for_each(|part| part.name.replace_range(..stem, ""));
            } else if actions.contains(&name) || (actions.is_empty() && is_last && options.best.is_none() && !by_itself)
            {
                actions.retain(|action| *action != name);
                actions.extend(parts.iter().map(|part| part.name.clone()));
            }
            columns.splice(at..=at, parts);
            check_variable_count(columns.len())?;
        }
    }
    Ok(actions)
}

/// Points out the state columns whose tuples stay whole, since a tree can then only list them.
pub(super) fn note(states: &[Column], source: &Source, options: &Options, report: &mut ReadReport) {
    for column in states.iter().filter(|column| !column.categorical && !options.categorical.contains(&column.name)) {
        let Some(first) = bracketed(column).or_else(|| bare(column, source)) else { continue };
        let alike = column.words().iter().all(|word| Tuple::parse(word).is_some_and(|tuple| tuple.is_like(&first)));
        if !alike && !are_tuples(column) {
            continue;
        }
        let (name, shapes) = (quoted(&column.name), if alike { "" } else { " of several shapes" });
        let unpack = alike.then(|| (Remedy::Unpack(column.name.clone()), "to make each part a variable"));
        report.doubt(
            format!("column {name} seems to hold tuples{shapes}, but a tree cannot test their parts"),
            unpack.into_iter().chain([(Remedy::Categorical(column.name.clone()), "if they are names")]),
        );
    }
}
