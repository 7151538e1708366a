//! From a sheet to a table.

use rustc_hash::FxHashSet;

use super::actions::{self, Classes};
use super::column::{self, Column};
use super::options::Options;
use super::report::counted;
use super::rows::Rows;
use super::sheet::{Answers, Repeats, Sheet};
use super::{ReadReport, labels};
use crate::Error;
use crate::data::{Schema, Strategy, Table, Variable, View};
use crate::read::{ReadError, Remedy, Setting};

pub(super) fn table(sheet: Sheet, options: &Options, report: &mut ReadReport) -> Result<Table, ReadError> {
    let Sheet { variables, answers, source, named, repeats, .. } = sheet;
    if source.rows() == 0 {
        let skipped: String = report.skipped.iter().map(|s| format!(" (skipped {}: {})", s.count, s.reason)).collect();
        return Err(ReadError::unsupported(format!("the file gives no state an action{skipped}, so there is no tree")));
    }
    let against: Option<&Schema> = options.against.as_ref();
    let view = against.map(Schema::view).or(options.view);
    let mut rows = Rows::new(variables, &source, named, against);
    let (classes, plays) = match answers {
        Answers::Labels { label, columns } => return good_bad(rows, label, columns, view, report),
        _ if against.is_some_and(|schema| schema.action_names().is_empty()) => {
            return Err(ReadError::unsupported(
                "the tree comes from a Good/Bad table and does not know its actions by name, \
                 so only such a table can be checked against it",
            ));
        }
        Answers::Named { actions, plays } => (actions::from_names(&actions, against, report)?, Some(plays)),
        Answers::Tuples { mut columns, plays } => {
            (actions::from_columns(&mut columns, &source, against, report)?, plays)
        }
    };
    rows.store(against.map_or(&[], Schema::state_variables), report)?;
    let played = |row: usize| {
        let (listed, own): (&[usize], Option<usize>) = plays.as_ref().map_or((&[], Some(row)), |p| (p.get(row), None));
        listed.iter().copied().chain(own).map(|action| classes.positions[action])
    };
    let policy = rows.into_policy(&classes.actions, 0..source.rows(), played, repeats, report)?;
    if against.is_some() {
        // The table has all of the schema's actions, but the report is about the file.
        report.actions = Some(classes.positions.iter().collect::<FxHashSet<&usize>>().len());
    }
    Strategy::from_policy(policy)?.into_table(view.unwrap_or_default()).map_err(|error| match error {
        Error::MembershipTooLarge { .. } if against.is_some() => {
            ReadError::limit(format!("{error}; split the file, and check the tree against each part"))
        }
        Error::MembershipTooLarge { .. } => ReadError::limit(error.to_string()).remedy(Remedy::View(View::Policy), ""),
        error => error.into(),
    })
}

fn good_bad(
    mut rows: Rows<'_>,
    mut label: Column,
    mut action_columns: Vec<Column>,
    view: Option<View>,
    report: &mut ReadReport,
) -> Result<Table, ReadError> {
    let (names, good) = labels::read(&mut label, rows.source)?;
    let is_good = |row: usize| good[label.code(row) as usize];
    let against = rows.against;
    let names: &[String] = against.filter(|s| s.view() == View::Membership).map_or(&names, Schema::classes);
    if action_columns.is_empty() {
        if view == Some(View::Policy) {
            return Err(ReadError::options("a Good/Bad table has a policy view only if its action columns are known")
                .remedy(Remedy::Choose(Setting::ActionColumn, column::names(&rows.columns)), "to name them")
                .remedy(Remedy::ActionColumn(label.name), "if that column itself holds the actions"));
        }
        rows.store(against.map_or(&[], Schema::variables), report)?;
        let schema = Schema::membership(rows.variables()).with_classes(names);
        return rows.into_membership(schema, is_good, report);
    }
    let Classes { actions, positions } = actions::from_columns(&mut action_columns, rows.source, against, report)?;
    rows.store(against.map_or(&[], Schema::state_variables), report)?;
    let states = (view == Some(View::Policy)).then(|| rows.clone());
    let column = |(at, variable): (usize, &Variable)| {
        let mut column = Column::of_kind(variable.name(), variable.kind().clone());
        column.extend_stored(positions.iter().map(|&action| actions.values()[action][at]));
        column
    };
    rows.columns.extend(actions.variables().iter().enumerate().map(column));
    let schema = Schema::membership(rows.variables()).with_classes(names).with_actions(actions.clone());
    // This is built for the policy view too, since it finds the rows that are both Good and Bad.
    let membership = rows.into_membership(schema, is_good, report)?;
    let Some(states) = states else {
        return Ok(membership);
    };
    let good_rows = (0..positions.len()).filter(|&row| is_good(row));
    report.note(format!("the policy view comes from {}", counted(good_rows.clone().count(), "Good row")));
    states.into_policy(&actions, good_rows, |row| std::iter::once(positions[row]), Repeats::Allowed, report)
}
