//! Plain CSV: a header, and a row for each state and action.

mod body;
mod head;
mod record;

pub(super) use body::Body;
pub(super) use head::Head;

use super::cell::Notation;
use super::column::Column;
use super::layout::{self, Purpose};
use super::options::Options;
use super::sheet::Sheet;
use super::valuations::Needs;
use super::{ReadReport, values};
use crate::read::error::quoted;
use crate::read::input::Lines;
use crate::read::limits::check_variable_count;
use crate::read::{ReadError, Remedy};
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
    let columns = header(&mut head, delimiter, options, trusted).map_err(|error| error.at_line(header_line))?;
    let Body { columns, mut source, .. } = Body::read(head, lines, delimiter, columns, report)?;
    source.notation = Notation { given: options.decimal_mark, delimiter, ..Notation::default() };
    if !trusted {
        check_header_is_no_row(&columns).map_err(|error| error.at_line(header_line))?;
    }
    let purpose = asked.map_or(Purpose::Learn, |needs| Purpose::Ask { needs, by_name: by_names.is_some() });
    layout::sheet(columns, source, options, purpose, report).map_err(|error| error.at_line(header_line))
}

/// The columns that the first line of `head` names, or that it has if it is a row.
fn header(head: &mut Head, delimiter: u8, options: &Options, trusted: bool) -> Result<Vec<Column>, ReadError> {
    let named = options.header != Some(false);
    let mut record = Record::default();
    let text = &head.lines[0].1;
    let text = text.strip_prefix("# ").filter(|_| named).unwrap_or(text);
    record.split(text, delimiter).map_err(|fault| body::quoting(&fault, &record))?;
    check_variable_count(record.width())?;
    if !named {
        let name = |at: usize| if at + 1 == record.width() { "action".into() } else { format!("x_{at}") };
        return Ok((0..record.width()).map(|at| Column::in_table(name(at), at)).collect());
    }
    // Such a row is wider than the header, which would pass for a title.
    let opens = |cell: &str| cell.strip_prefix(['(', '[']).is_some_and(head::is_value);
    if let Some(at) = record.cells().position(opens) {
        let message = format!(
            "{} starts a tuple that the delimiter cuts apart; put each tuple in quotes",
            quoted(record.cell(at))
        );
        return Err(ReadError::malformed(message).at_column(at as u64 + 1));
    }
    if let Some(at) = record.cells().position(head::is_value).filter(|_| !trusted) {
        // A data frame calls the columns of an array 0, 1, 2 and so on, and gives its index no name.
        let numbered = (at..record.width()).all(|k| record.cell(k) == (k - at).to_string());
        let has_index = numbered && (record.cell(0).is_empty() || (at > 0 && record.cell(at - 1).is_empty()));
        let numbered = numbered && record.width() > at + 1;
        if !has_index && (!numbered || options.best.is_none()) {
            let message = format!("the table has no header, since {} is a value", quoted(record.cell(at)));
            let best = values::CHOICES.into_iter().filter(|_| numbered);
            return Err(no_header(&message).with_remedies(best).at_column(at as u64 + 1));
        }
    }
    head.lines.pop_front();
    // Markdown draws a rule below the header.
    let is_rule = |text: &str| text.contains("--") && text.chars().all(|sign| "|-:+ ".contains(sign));
    if delimiter == b'|' && head.lines.front().is_some_and(|(_, text)| is_rule(text)) {
        head.lines.pop_front();
    }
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
