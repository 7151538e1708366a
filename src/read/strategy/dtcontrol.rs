//! dtControl's CSV: `#PERMISSIVE` or `#NON-PERMISSIVE`, `#BEGIN n m`, and rows without a header.

use super::ReadReport;
use super::cell::Notation;
use super::column::Column;
use super::config::make_categorical;
use super::csv::{Body, Head};
use super::options::Options;
use super::sheet::{Answers, Repeats, Sheet};
use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::input::Lines;
use crate::read::limits::check_variable_count;

pub(super) fn read(lines: &mut Lines<'_>, options: &Options, report: &mut ReadReport) -> Result<Sheet, ReadError> {
    let mut repeats = Repeats::Allowed;
    let mut categorical: Vec<usize> = Vec::new();
    let (states, actions): (usize, usize) = loop {
        let Some(line) = lines.next_line()? else {
            return Err(lines.locate(ReadError::malformed("the file ends before its line #BEGIN")));
        };
        let mut words = line.text.split([' ', '\t', ',', ';', '"']).filter(|word| !word.is_empty());
        let keyword = words.next().unwrap_or("#");
        match (keyword, words.map(str::parse).collect::<Result<Vec<usize>, _>>().as_deref()) {
            ("#NON-PERMISSIVE", _) => repeats = Repeats::Unexpected,
            ("#CATEGORICAL", Ok(columns)) => categorical = columns.to_vec(),
            ("#BEGIN", Ok(&[states, actions])) if actions > 0 => break (states, actions),
            _ if keyword.starts_with('#') && !matches!(keyword, "#BEGIN" | "#CATEGORICAL") => {}
            _ => {
                let expected = "#BEGIN with the numbers of state columns and action columns";
                return Err(line.malformed(format!("expected {expected}, but found {}", quoted(line.text))));
            }
        }
    };
    check_variable_count(states.saturating_add(actions)).map_err(|error| lines.locate(error))?;
    if let Some(at) = categorical.iter().find(|&&at| at >= states) {
        let message = format!("#CATEGORICAL lists column {at}, but there are {states}, counted from 0");
        return Err(lines.locate(ReadError::malformed(message)));
    }
    let head = Head::read(lines)?;
    let delimiter = head.delimiter(options.delimiter)?;
    let name = |at: usize| if at < states { format!("x_{at}") } else { format!("u_{}", at - states) };
    let columns: Vec<Column> = (0..states + actions).map(|at| Column::in_table(name(at), at)).collect();
    let mut body = Body::read(head, lines, delimiter, columns, report)?;
    body.source.notation = Notation { given: options.decimal_mark, delimiter, ..Notation::default() };
    categorical.iter().for_each(|&at| make_categorical(&mut body.columns[at], &body.source));
    let answers = Answers::Tuples { columns: body.columns.split_off(states), plays: None };
    Ok(Sheet { named: false, ..Sheet::new(body.columns, answers, body.source, repeats) })
}
