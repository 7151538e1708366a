//! Tables of action values, such as Q-tables: a column for each action, or a row for each state and action.

mod shape;

pub(super) use shape::{are_of_actions, are_suspected, follow_action};

use std::cmp::Ordering;

use super::ReadReport;
use super::cell::Cell;
use super::column::{Column, listed, names, take_column};
use super::infer::Cells;
use super::names::{Action, Words};
use super::options::Options;
use super::report::counted;
use super::sheet::{Answers, Plays, Repeats, Source};
use crate::data::Schema;
use crate::read::error::quoted;
use crate::read::{Best, ReadError, Remedy, Setting};
use shape::{Groups, Worth, first_value, infinity, is_absent, only_value, unclear};

/// What to offer for a table that may hold action values.
pub(super) const CHOICES: [(Remedy, &str); 2] =
    [(Remedy::Best(Best::Max), "if it holds the actions' rewards"), (Remedy::Best(Best::Min), "if their costs")];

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
            let mut actions: Vec<Column> = match found[..] {
                [] => columns.pop().into_iter().collect(),
                _ => columns.extract_if(.., |column| found.contains(&column.name)).collect(),
            };
            if columns.is_empty() {
                return Err(ReadError::malformed(
                    "a table with one column of values needs columns for the state and the action",
                ));
            }
            actions.iter_mut().filter(|column| column.name.is_empty()).for_each(|column| column.name = "action".into());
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
