//! Plain CSV: a header, and a row for each state and action.

mod body;
mod head;
mod record;

pub(super) use body::Body;
pub(super) use head::Head;

use super::cell::Notation;
use super::column::{Column, take_column};
use super::names::Words;
use super::options::Options;
use super::sheet::{Answers, Repeats, Sheet, Source};
use super::valuations::Needs;
use super::{ReadReport, labels};
use crate::data::{Schema, Variable, VariableKind, View};
use crate::read::error::quoted;
use crate::read::input::Lines;
use crate::read::limits::check_variable_count;
use crate::read::{ReadError, Remedy, Setting};
use record::Record;

/// Reads a strategy or, if `asked` is given, rows that need only hold what a tree tests.
pub(super) fn read(
    lines: &mut Lines<'_>,
    options: &Options,
    asked: Option<&Needs<'_>>,
    report: &mut ReadReport,
) -> Result<Sheet, ReadError> {
    let mut head = Head::read(lines)?;
    let named = options.header != Some(false);
    let mut by_names: Option<(u8, usize)> = None;
    if let Some(schema) = asked.map(|needs| needs.schema).or(options.against.as_ref()).filter(|_| named) {
        by_names = head.find_names(schema.state_variables(), options.delimiter)?;
    }
    if let Some(needs) = asked.filter(|_| named && by_names.is_none()) {
        by_names = head.find_names(&needs.tested_state_variables(), options.delimiter)?;
    }
    let (delimiter, first) = match by_names {
        Some(found) => found,
        None => {
            let delimiter = head.delimiter(options.delimiter)?;
            (delimiter, head.first_row(delimiter, options.header)?)
        }
    };
    report
        .skip(head.lines.drain(..first).filter(|(_, text)| !text.trim().is_empty()).count(), "title and comment lines");
    let header_line = head.lines[0].0;
    let trusted = by_names.is_some() || options.header.is_some();
    let columns = header(&mut head, delimiter, named, trusted).map_err(|error| error.at_line(header_line))?;
    let Body { mut columns, mut source, .. } = Body::read(head, lines, delimiter, columns, report)?;
    source.notation = Notation { given: options.decimal_mark, delimiter, ..Notation::default() };
    if !trusted {
        check_header_is_no_row(&columns).map_err(|error| error.at_line(header_line))?;
    }
    for name in &options.ignore {
        take_column(&mut columns, name, Setting::Ignore)?;
    }
    // Of rows to evaluate, only the columns that the tree reads must be in order.
    if let Some(needs) = asked.filter(|_| by_names.is_some()) {
        let wanted: Words = needs.schema.variables().iter().map(Variable::name).collect();
        columns.retain(|column| wanted.find(&column.name).is_some());
    }
    check_names(&mut columns, report).map_err(|error| error.at_line(header_line))?;
    let answers = match asked {
        Some(_) => Answers::Tuples { columns: Vec::new(), plays: None },
        None => answers(&mut columns, &source, options, report).map_err(|error| error.at_line(header_line))?,
    };
    if let Answers::Tuples { columns, .. } = &answers {
        report.action_columns = columns.iter().map(|column| column.name.clone()).collect();
    }
    Ok(Sheet { named, ..Sheet::new(columns, answers, source, Repeats::Allowed) })
}

/// The columns that the first line of `head` names, or that it has if it is a row.
fn header(head: &mut Head, delimiter: u8, named: bool, trusted: bool) -> Result<Vec<Column>, ReadError> {
    let mut record = Record::default();
    let text = &head.lines[0].1;
    let text = text.strip_prefix("# ").filter(|_| named).unwrap_or(text);
    record.split(text, delimiter).map_err(|fault| body::quoting(&fault, &record))?;
    check_variable_count(record.width())?;
    if !named {
        let name = |at: usize| if at + 1 == record.width() { "action".into() } else { format!("x_{at}") };
        return Ok((0..record.width()).map(|at| Column::in_table(name(at), at)).collect());
    }
    if let Some(at) = record.cells().position(head::is_value).filter(|_| !trusted) {
        let message = format!("the table has no header, since {} is a value", quoted(record.cell(at)));
        return Err(no_header(&message).at_column(at as u64 + 1));
    }
    head.lines.pop_front();
    Ok(record.cells().take(record.width() + 1).enumerate().map(|(at, name)| Column::in_table(name, at)).collect())
}

fn no_header(problem: &str) -> ReadError {
    ReadError::ambiguous(format!("{problem}; add a line that names the columns"))
        .or_remedy(Remedy::Header(false), "")
        .or_remedy(Remedy::Header(true), "if this line names them")
}

/// In a table that is all text, a header can only be told from a row by its words not recurring.
fn check_header_is_no_row(columns: &[Column]) -> Result<(), ReadError> {
    let is_text = |column: &Column| column.stored_kind().is_none() && !column.words().iter().all(|w| head::is_value(w));
    let recurring = columns.iter().find(|column| !column.name.is_empty() && column.words().contains(&column.name));
    match recurring.filter(|_| columns.iter().all(is_text)) {
        None => Ok(()),
        Some(column) => {
            let name = quoted(&column.name);
            let message = format!("the table may have no header, since {name} recurs as a value");
            Err(column.place.into_iter().fold(no_header(&message), ReadError::at_column))
        }
    }
}

/// Drops the nameless columns that hold nothing or only number the rows. The others need distinct names.
fn check_names(columns: &mut Vec<Column>, report: &mut ReadReport) -> Result<(), ReadError> {
    columns.retain(|column| !column.name.is_empty() || (column.rows() > 0 && column.words() != [""]));
    if let Some(first) = columns.first()
        && matches!(first.name.as_str(), "" | "Unnamed: 0")
        && first.stored_kind() == Some(&VariableKind::Integer)
        && (0..first.rows()).all(|row| first.code(row) == first.code(0) + row as i64)
    {
        report.note("the first column has no name and numbers the rows, so it was left out");
        columns.remove(0);
    }
    let mut seen = Words::default();
    for (at, column) in columns.iter().enumerate() {
        let error = match seen.intern(&column.name) {
            _ if column.name.is_empty() => {
                ReadError::ambiguous("the column has no name; give it one").or_remedy(Remedy::Ignore(String::new()), "")
            }
            earlier if earlier != at => {
                ReadError::ambiguous(format!("two columns are called {}; rename one", quoted(&column.name)))
            }
            _ => continue,
        };
        return Err(column.place.into_iter().fold(error, ReadError::at_column));
    }
    Ok(())
}

/// Takes the columns that hold the answer out of `columns`.
fn answers(
    columns: &mut Vec<Column>,
    source: &Source,
    options: &Options,
    report: &mut ReadReport,
) -> Result<Answers, ReadError> {
    if columns.len() < 2 {
        return Err(ReadError::malformed(
            "the file is in no known format: as a table it has one column, but a strategy needs a state and an action",
        ));
    }
    let against: Option<&Schema> = options.against.as_ref();
    let position = |columns: &[Column], name: &str| columns.iter().position(|column| column.name == name);
    let known: Vec<String> = against
        .and_then(Schema::actions)
        .map_or(Vec::new(), |actions| actions.variables().iter().map(|variable| variable.name().into()).collect());
    let states: Words = against.map_or(&[][..], Schema::state_variables).iter().map(Variable::name).collect();
    let is_state = |column: &Column| states.find(&column.name).is_some();
    let is_label = |column: &Column| column.name.eq_ignore_ascii_case("label") && !is_state(column);
    let last_other = |columns: &[Column]| {
        columns.iter().rposition(|column| !is_state(column)).ok_or_else(|| {
            ReadError::malformed("the table has only the tree's variables, and no column for the answer")
        })
    };
    if against.is_some_and(|schema| schema.action_names().is_empty()) {
        let at = columns.iter().rposition(is_label).map_or_else(|| last_other(columns), Ok)?;
        return Ok(Answers::Labels { label: columns.remove(at), columns: Vec::new() });
    }
    let usable = known.iter().all(|name| position(columns, name).is_some_and(|at| !is_state(&columns[at])));
    let mut names = if options.action_columns.is_empty() && usable { known } else { options.action_columns.clone() };
    // Action columns keep the file's order, or the tree's, whatever the order of the options.
    match against.and_then(Schema::actions) {
        Some(actions) => names.sort_by_key(|name| actions.variables().iter().position(|v| v.name() == name)),
        None => names.sort_by_key(|name| position(columns, name)),
    }
    names.dedup();
    let last_is_action = columns.last().is_some_and(|last| names.contains(&last.name));
    let actions: Vec<Column> =
        names.iter().map(|name| take_column(columns, name, Setting::ActionColumn)).collect::<Result<_, _>>()?;

    // Against a schema, the label is known by its name wherever it stands.
    let label = match against {
        Some(_) => columns.iter().rposition(is_label),
        None => columns.len().checked_sub(1).filter(|&last| !last_is_action && is_label(&columns[last])),
    };
    let wants_policy = against.is_some_and(|schema| schema.view() == View::Policy) && actions.is_empty();
    if let Some(at) = label.filter(|_| !wants_policy) {
        columns[at].spell_out();
        if labels::are_in(&columns[at], source) {
            return Ok(Answers::Labels { label: columns.remove(at), columns: actions });
        }
        report
            .note(format!("{} holds more than Good and Bad, so this is no Good/Bad table", quoted(&columns[at].name)));
    }
    if !actions.is_empty() {
        return Ok(Answers::Tuples { columns: actions, plays: None });
    }
    let at = last_other(columns)?;
    Ok(Answers::Tuples { columns: vec![columns.remove(at)], plays: None })
}
