//! Which columns of a table hold the state, and which the answer.

use super::column::{Column, take_column};
use super::names::Words;
use super::options::Options;
use super::sheet::{Answers, Repeats, Sheet, Source};
use super::valuations::Needs;
use super::values::{self, Values};
use super::{ReadReport, labels, tuples};
use crate::data::{Schema, Variable, View};
use crate::read::error::quoted;
use crate::read::{ReadError, Remedy, Setting};

/// What a table is read for.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'a> {
    /// It is a strategy.
    Learn,
    /// It has rows to ask a tree about. `by_name` says that its header names what the tree tests.
    Ask { needs: &'a Needs<'a>, by_name: bool },
}

pub(super) fn sheet(
    mut columns: Vec<Column>,
    mut source: Source,
    options: &Options,
    purpose: Purpose<'_>,
    report: &mut ReadReport,
) -> Result<Sheet, ReadError> {
    let named = options.header != Some(false);
    let schema = match purpose {
        Purpose::Learn => options.against.as_ref(),
        Purpose::Ask { needs, .. } => Some(needs.schema),
    };
    let known: Words = schema.map_or(&[][..], Schema::variables).iter().map(Variable::name).collect();
    // The other names may be those of a tuple's parts.
    let (whole, parts): (Vec<&String>, Vec<&String>) =
        options.ignore.iter().partition(|&name| columns.iter().any(|column| column.name == *name));
    columns.retain(|column| !whole.contains(&&column.name));
    columns.retain(|column| !column.name.is_empty() || (column.rows() > 0 && column.words() != [""]));
    let mut actions = tuples::unpack(&mut columns, &source, options, &known)?;
    for name in parts {
        take_column(&mut columns, name, Setting::Ignore)?;
        actions.retain(|action| action != name);
    }
    let (answers, repeats) = match (purpose, options.best) {
        (Purpose::Ask { by_name, .. }, _) => {
            if by_name {
                columns.retain(|column| known.find(&column.name).is_some());
            }
            let index_is_state = known.find("x_0").is_some() && columns.iter().all(|column| column.name != "x_0");
            check_names(&mut columns, index_is_state, index_is_state, report)?;
            (Answers::Tuples { columns: Vec::new(), plays: None }, Repeats::Allowed)
        }
        (Purpose::Learn, Some(best)) => {
            let values = Values::take(&mut columns, &mut source, options, &actions, report)?;
            let index_is_state = columns.len() == 1;
            check_names(&mut columns, index_is_state, true, report)?;
            values.best(best, &mut columns, &mut source, report)?
        }
        (Purpose::Learn, None) => {
            if actions.is_empty() && schema.is_some_and(|schema| values::are_of_actions(&columns, schema)) {
                return Err(ReadError::ambiguous("the table has columns for the tree's actions, as a Q-table does")
                    .with_remedies(values::CHOICES));
            }
            let suspect = actions.is_empty() && schema.is_none() && values::are_suspected(&columns, &source, named);
            let choices = || values::CHOICES.into_iter().filter(|_| suspect);
            // The index of a series may have several levels.
            let has_levels = matches!(&columns[..], [levels @ .., last]
                if levels.len() > 1 && levels.iter().all(|level| level.name.is_empty()) && !last.is_nameless());
            let index_is_state = has_levels || columns.len() == 2;
            check_names(&mut columns, index_is_state, has_levels, report)
                .map_err(|error| error.with_remedies(choices()))?;
            let answers = answers(&mut columns, &source, options, &actions, report)?;
            if let Answers::Tuples { columns: taken, .. } = &answers
                && actions.is_empty()
                && schema.is_none()
            {
                note_doubts(&columns, &taken[0], &source, choices().collect(), report);
            }
            (answers, Repeats::Allowed)
        }
    };
    if let Answers::Tuples { columns, .. } = &answers {
        report.action_columns = columns.iter().map(|column| column.name.clone()).collect();
    }
    if schema.is_none() {
        tuples::note(&columns, &source, options, report);
    }
    Ok(Sheet { named, ..Sheet::new(columns, answers, source, repeats) })
}

/// Drops a nameless first column that only numbers the rows, and sees to it that the others have
/// distinct names. If `first_is_state` that column is kept, as `x_0`. If `name_all`, every nameless
/// column that is kept gets such a name.
fn check_names(
    columns: &mut Vec<Column>,
    first_is_state: bool,
    name_all: bool,
    report: &mut ReadReport,
) -> Result<(), ReadError> {
    if !first_is_state && columns.first().is_some_and(Column::is_index) {
        report.note("the first column has no name and numbers the rows, so it was left out");
        columns.remove(0);
    }
    let mut seen = Words::default();
    for (at, column) in columns.iter_mut().enumerate() {
        let is_state = name_all || (first_is_state && at == 0);
        if is_state && (column.name.is_empty() || column.is_index()) {
            column.name = format!("x_{at}");
        }
        let error = match seen.intern(&column.name) {
            _ if column.name.is_empty() => ReadError::ambiguous("the column has no name; give it one")
                .or_remedy(Remedy::Ignore(String::new()), "if it is no part of the state"),
            earlier if earlier != at => {
                ReadError::ambiguous(format!("two columns are called {}; rename one", quoted(&column.name)))
            }
            _ => continue,
        };
        return Err(column.place.into_iter().fold(error, ReadError::at_column));
    }
    Ok(())
}

/// Says so if `action`, which was taken for being last, may not be the action, or not all of it.
fn note_doubts(
    states: &[Column],
    action: &Column,
    source: &Source,
    best: Vec<(Remedy, &'static str)>,
    report: &mut ReadReport,
) {
    let (name, plain) = (quoted(&action.name), Remedy::ActionColumn(action.name.clone()));
    let is_part =
        |column: &Column| column.name.to_ascii_lowercase().starts_with("action") && !column.is_called_action();
    let parts: Vec<String> = states.iter().chain([action]).filter(|c| is_part(c)).map(|c| c.name.clone()).collect();
    let in_parts = (is_part(action) && parts.len() > 1)
        .then(|| (Remedy::Choose(Setting::ActionColumn, parts.clone()), "once for each part of the action"));
    if !best.is_empty() {
        let note = format!("{name} was taken for the action, but looks like the values of a Q-table");
        report.doubt(note, best.into_iter().chain([in_parts.unwrap_or((plain, "if it is the action"))]));
    } else if let Some(label) = states.iter().find(|column| column.is_called(&["label"]) && !action.is_called_action())
    {
        let mut label = label.clone();
        label.spell_out();
        if labels::are_in(&label, source) {
            let note = format!(
                "{name} was taken for the action; for a Good/Bad table, make {} the last column",
                quoted(&label.name)
            );
            report.doubt(note, [(plain, "if this is none")]);
        }
    } else if in_parts.is_some() {
        let note = format!("only {name} was taken for the action, and {} for a state variable", quoted(&parts[0]));
        report.doubt(note, in_parts);
    }
}

/// The refusal of a table in which the column at `called` is called action, but that at `last` would be taken.
fn misplaced_action(columns: &[Column], called: usize, last: usize, source: &Source) -> ReadError {
    let (action, other) = (&columns[called], &columns[last]);
    let message = format!(
        "{} is not the last column, so the action may be there or in {}",
        quoted(&action.name),
        quoted(&other.name)
    );
    let best = values::CHOICES.into_iter().filter(|_| values::follow_action(other, source));
    let ignore = (called + 1 == last).then(|| (Remedy::Ignore(other.name.clone()), "if that is no part of the state"));
    let error = ReadError::ambiguous(message)
        .with_remedies(best)
        .remedy(Remedy::ActionColumn(action.name.clone()), "if all other columns are the state")
        .with_remedies(ignore)
        .remedy(Remedy::ActionColumn(other.name.clone()), "if that is the action");
    action.place.into_iter().fold(error, ReadError::at_column)
}

/// Takes the columns that hold the answer out of `columns`.
fn answers(
    columns: &mut Vec<Column>,
    source: &Source,
    options: &Options,
    action_columns: &[String],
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
    let mut names = if action_columns.is_empty() && usable { known } else { action_columns.to_vec() };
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
    if let Some(called) = columns.iter().position(|column| column.is_called_action() && !is_state(column))
        && !columns[at].is_called_action()
    {
        return Err(misplaced_action(columns, called, at, source));
    }
    Ok(Answers::Tuples { columns: vec![columns.remove(at)], plays: None })
}
