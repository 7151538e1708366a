//! From a sheet to a table.

use rustc_hash::FxHashMap;

use super::actions::{self, Classes};
use super::column::Column;
use super::infer::{Role, infer};
use super::report::counted;
use super::sheet::{Answers, Plays, Repeats, Sheet, Source};
use super::{ReadReport, StrategyReader, conform, labels};
use crate::Error;
use crate::data::{Actions, ClassSet, Dataset, Schema, Strategy, Table, TableBuilder, Variable, View};
use crate::read::ReadError;
use crate::read::error::quoted;

pub(super) fn table(sheet: Sheet, options: &StrategyReader, report: &mut ReadReport) -> Result<Table, ReadError> {
    let Sheet { variables, answers, source, named, repeats, .. } = sheet;
    if source.rows() == 0 {
        let skipped: String = report.skipped.iter().map(|s| format!(" (skipped {}: {})", s.count, s.reason)).collect();
        return Err(ReadError::unsupported(format!("the file gives no state an action{skipped}, so there is no tree")));
    }
    let against: Option<&Schema> = options.against.as_ref();
    let view: Option<View> = against.map(Schema::view).or(options.view);
    let mut rows: Rows<'_> = Rows { columns: variables, unmerged: Vec::new(), source: &source, named, against };
    let (classes, plays): (Classes, Option<Plays>) = match answers {
        Answers::Labels { label, columns } => return rows.good_bad(label, columns, view, report),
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
    let policy: Table = rows.policy(&classes.actions, 0..source.rows(), played, repeats, report)?;
    Ok(Strategy::from_policy(policy)?.into_table(view.unwrap_or_default())?)
}

/// The columns of the variables.
struct Rows<'a> {
    columns: Vec<Column>,
    /// The columns in which noise was merged, as they were written.
    unmerged: Vec<Column>,
    source: &'a Source,
    named: bool,
    against: Option<&'a Schema>,
}

impl Rows<'_> {
    /// Gives all columns stored values: those of `wanted` if there is a schema to read against.
    fn store(&mut self, wanted: &[Variable], report: &mut ReadReport) -> Result<(), ReadError> {
        if self.against.is_none() {
            for column in &mut self.columns {
                self.unmerged.extend(infer(column, Role::State, self.source, report)?);
            }
            return Ok(());
        }
        let mut selected: Vec<Column> = conform::select(&mut self.columns, wanted, self.named)?;
        for (column, variable) in selected.iter_mut().zip(wanted) {
            conform::for_verifying(column, variable, self.source)?;
        }
        if !self.columns.is_empty() {
            let extra: String = conform::listed(&self.columns);
            report.note(format!("the tree does not know {extra}; rows that differ there count as different states"));
        }
        self.columns.iter_mut().for_each(conform::verbatim);
        self.columns.splice(..0, selected);
        Ok(())
    }

    fn variables(&self) -> Vec<Variable> {
        self.columns.iter().map(Column::variable).collect()
    }

    #[inline]
    fn fill(&self, row: usize, values: &mut [i64]) {
        values.iter_mut().zip(&self.columns).for_each(|(value, column)| *value = column.code(row));
    }

    /// Two rows that should agree and do not.
    fn conflict(&self, first: usize, second: usize, problem: &str, explanation: &str) -> ReadError {
        let shown = |column: &Column| format!("{}={}", column.name, column.variable().format(column.code(second)));
        let values: Vec<String> = self.columns.iter().take(40).map(shown).collect();
        let more: &str = if values.len() < self.columns.len() { ", ..." } else { "" };
        let (values, earlier): (String, u64) = (values.join(", "), self.source.line(first));
        ReadError::ambiguous(format!("({values}{more}) {problem} on line {earlier}; {explanation}"))
            .at_line(self.source.line(second))
    }

    fn policy<P: Iterator<Item = usize>>(
        &self,
        actions: &Actions,
        rows: impl Iterator<Item = usize> + Clone,
        played: impl Fn(usize) -> P,
        repeats: Repeats,
        report: &mut ReadReport,
    ) -> Result<Table, ReadError> {
        let mut builder: TableBuilder = TableBuilder::new(self.columns.len());
        let mut values: Vec<i64> = vec![0; self.columns.len()];
        let mut first_rows: Vec<usize> = Vec::new();
        let mut widened: Option<usize> = None;
        let mut spelled: FxHashMap<(usize, Vec<i64>), (usize, Vec<usize>)> = FxHashMap::default();
        for row in rows {
            self.fill(row, &mut values);
            let state: usize = builder.push(&values, played(row))?;
            if !self.unmerged.is_empty() {
                let spelling: Vec<i64> = self.unmerged.iter().map(|column| column.code(row)).collect();
                spelled.entry((state, spelling)).or_insert((row, Vec::new())).1.extend(played(row));
            }
            match first_rows.get(state) {
                None => first_rows.push(row),
                Some(_) if repeats == Repeats::Allowed => {}
                Some(&first) if ClassSet::new(played(first)) == ClassSet::new(played(row)) => {}
                Some(&first) => match repeats {
                    Repeats::Refused(why) => return Err(self.conflict(first, row, "has other actions than", why)),
                    _ => widened = widened.or(Some(row)),
                },
            }
        }
        let schema: Schema = Schema::policy(self.variables(), actions.names()).with_actions(actions.clone());
        let table: Table = builder.finish(schema)?;
        // Merging noise must not change what any state allows.
        let changed = spelled.into_iter().filter_map(|((state, _), (row, actions))| {
            (ClassSet::new(actions).as_ref() != Some(table.class_set(state))).then_some((row, state))
        });
        if let Some((row, state)) = changed.max() {
            let why: String = format!(
                "the two differ only past the 15th digit of {}; scale or round it",
                quoted(&self.unmerged[0].name)
            );
            return Err(self.conflict(first_rows[state], row, "has other actions than", &why));
        }
        if let Some(row) = widened {
            let line: u64 = self.source.line(row);
            report.note(format!(
                "the file says NON-PERMISSIVE, but line {line} gives a state a second action; both count"
            ));
        }
        (report.states, report.variables) = (table.rows(), self.columns.len());
        report.actions = Some(actions.names().len());
        Ok(table)
    }

    fn good_bad(
        mut self,
        mut label: Column,
        mut action_columns: Vec<Column>,
        view: Option<View>,
        report: &mut ReadReport,
    ) -> Result<Table, ReadError> {
        let (names, good): ([String; 2], Vec<bool>) = labels::read(&mut label, self.source)?;
        let is_good = |row: usize| good[label.code(row) as usize];
        let classes: Option<Classes> = match (action_columns.is_empty(), view) {
            (true, Some(View::Policy)) => {
                return Err(ReadError::options(format!(
                    "a Good/Bad table has a policy view only if --action-column names the columns that describe the \
                     action; if {} itself holds the actions, name that",
                    quoted(&label.name)
                )));
            }
            (true, _) => None,
            (false, _) => Some(actions::from_columns(&mut action_columns, self.source, self.against, report)?),
        };
        self.store(
            self.against.map_or(&[], |schema| match classes {
                Some(_) => schema.state_variables(),
                None => schema.variables(),
            }),
            report,
        )?;
        let state_width: usize = self.columns.len();
        if let Some(Classes { actions, positions }) = &classes {
            for (at, variable) in actions.variables().iter().enumerate() {
                let mut column: Column = Column::of_kind(variable.name(), variable.kind().clone());
                positions.iter().for_each(|&action| column.push_stored(actions.values()[action][at]));
                self.columns.push(column);
            }
        }
        let mut builder: TableBuilder = TableBuilder::new(self.columns.len());
        let mut values: Vec<i64> = vec![0; self.columns.len()];
        for row in 0..self.source.rows() {
            self.fill(row, &mut values);
            builder.push(&values, [usize::from(is_good(row))])?;
        }
        let names: &[String] = self.against.filter(|s| s.view() == View::Membership).map_or(&names, Schema::classes);
        let schema: Schema = Schema::membership(self.variables()).with_classes(names);
        let schema: Schema =
            classes.iter().fold(schema, |schema, classes| schema.with_actions(classes.actions.clone()));
        let table: Table = builder.finish(schema).map_err(|error| match error {
            Error::Contradiction { first, second, .. } => {
                let problem: &str = if is_good(second) { "is Good here but Bad" } else { "is Bad here but Good" };
                self.conflict(first, second, problem, "remove one of the lines, or add a column that tells them apart")
            }
            error => error.into(),
        })?;
        (report.states, report.variables) = (table.rows(), self.columns.len());
        let (Some(classes), Some(View::Policy)) = (classes, view) else {
            return Ok(table);
        };
        self.columns.truncate(state_width);
        let good_rows = (0..self.source.rows()).filter(|&row| is_good(row));
        report.note(format!("the policy view comes from {}", counted(good_rows.clone().count(), "Good row")));
        self.policy(
            &classes.actions,
            good_rows,
            |row| std::iter::once(classes.positions[row]),
            Repeats::Allowed,
            report,
        )
    }
}
