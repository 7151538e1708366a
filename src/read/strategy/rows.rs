//! The columns of the variables as the rows of a table, and what happens to rows that repeat.

use rustc_hash::FxHashMap;

use super::column::{Column, listed, names};
use super::infer::{Role, infer};
use super::sheet::{Repeats, Source};
use super::{ReadReport, conform};
use crate::Error;
use crate::data::{Actions, ClassSet, Dataset, MAX_ROWS, Schema, SetInterner, Table, TableBuilder, Variable};
use crate::read::error::quoted;
use crate::read::{ReadError, Remedy, Setting};

#[derive(Clone)]
pub(super) struct Rows<'a> {
    pub columns: Vec<Column>,
    /// The columns in which noise was merged, as they were written.
    unmerged: Vec<Column>,
    pub source: &'a Source,
    named: bool,
    pub against: Option<&'a Schema>,
}

impl<'a> Rows<'a> {
    pub fn new(columns: Vec<Column>, source: &'a Source, named: bool, against: Option<&'a Schema>) -> Self {
        Self { columns, unmerged: Vec::new(), source, named, against }
    }

    /// Gives all columns stored values: those of `wanted` if there is a schema to read against.
    pub fn store(&mut self, wanted: &[Variable], report: &mut ReadReport) -> Result<(), ReadError> {
        if self.against.is_none() {
            for column in &mut self.columns {
                self.unmerged.extend(infer(column, Role::State, self.source, report)?);
            }
            return Ok(());
        }
        let mut selected = conform::select(&mut self.columns, wanted, self.named)?;
        for (column, variable) in selected.iter_mut().zip(wanted) {
            conform::for_verifying(column, variable, self.source)?;
        }
        if !self.columns.is_empty() {
            let extra = listed(&self.columns);
            report.advise(
                format!("the tree does not know {extra}, so rows that differ there count as different states"),
                [(Remedy::Choose(Setting::Ignore, names(&self.columns)), "to leave a column out")],
            );
        }
        self.columns.iter_mut().for_each(conform::verbatim);
        self.columns.splice(..0, selected);
        Ok(())
    }

    pub fn variables(&self) -> Vec<Variable> {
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
        let more = if values.len() < self.columns.len() { ", ..." } else { "" };
        let (values, earlier) = (values.join(", "), self.source.line(first));
        ReadError::ambiguous(format!("({values}{more}) {problem} on line {earlier}; {explanation}"))
            .at_line(self.source.line(second))
    }

    /// Whether the rows are sure to differ, as they usually do. Their columns then are the table's.
    fn are_distinct(&self) -> bool {
        const BLOCK: usize = 2048;
        let mut hashes: Vec<u64> = vec![0; self.source.rows()];
        let mut values: [i64; BLOCK] = [0; BLOCK];
        for (block, hashes) in hashes.chunks_mut(BLOCK).enumerate() {
            for column in &self.columns {
                column.codes().read(block * BLOCK, &mut values);
                for (hash, &value) in hashes.iter_mut().zip(&values) {
                    *hash = (hash.rotate_left(26) ^ value as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                }
            }
        }
        hashes.sort_unstable();
        hashes.len() <= MAX_ROWS && hashes.windows(2).all(|pair| pair[0] != pair[1])
    }

    fn into_distinct<C: IntoIterator<Item = usize>>(
        self,
        schema: Schema,
        classes: impl Fn(usize) -> C,
    ) -> Result<Table, Error> {
        let mut sets = SetInterner::default();
        let label = |row: usize| sets.intern(classes(row)).ok_or(Error::NoClass { row });
        let labels: Vec<u32> = (0..self.source.rows()).map(label).collect::<Result<_, _>>()?;
        Table::from_columns(schema, self.columns.into_iter().map(Column::into_codes).collect(), labels, sets.sets)
    }

    pub fn into_membership(
        self,
        schema: Schema,
        is_good: impl Fn(usize) -> bool,
        report: &mut ReadReport,
    ) -> Result<Table, ReadError> {
        let class = |row: usize| [usize::from(is_good(row))];
        report.variables = self.columns.len();
        let table: Table = if self.are_distinct() {
            self.into_distinct(schema, class)?
        } else {
            let mut builder = TableBuilder::new(self.columns.len());
            let mut values: Vec<i64> = vec![0; self.columns.len()];
            for row in 0..self.source.rows() {
                self.fill(row, &mut values);
                builder.push(&values, class(row))?;
            }
            builder.finish(schema).map_err(|error| match error {
                Error::Contradiction { first, second, .. } => {
                    let problem = if is_good(second) { "is Good here but Bad" } else { "is Bad here but Good" };
                    self.conflict(
                        first,
                        second,
                        problem,
                        "remove one of the lines, or add a column that tells them apart",
                    )
                }
                error => error.into(),
            })?
        };
        report.states = table.rows();
        Ok(table)
    }

    /// The policy view of some of the rows, which are given in ascending order.
    pub fn into_policy<P: Iterator<Item = usize>>(
        self,
        actions: &Actions,
        rows: impl Iterator<Item = usize> + Clone,
        played: impl Fn(usize) -> P,
        repeats: Repeats,
        report: &mut ReadReport,
    ) -> Result<Table, ReadError> {
        let schema = Schema::policy(self.variables(), actions.names()).with_actions(actions.clone());
        (report.variables, report.actions) = (self.columns.len(), Some(actions.names().len()));
        let table = if rows.clone().count() == self.source.rows() && self.are_distinct() {
            self.into_distinct(schema, played)?
        } else {
            self.merge_repeats(schema, rows, played, repeats, report)?
        };
        report.states = table.rows();
        Ok(table)
    }

    fn merge_repeats<P: Iterator<Item = usize>>(
        &self,
        schema: Schema,
        rows: impl Iterator<Item = usize>,
        played: impl Fn(usize) -> P,
        repeats: Repeats,
        report: &mut ReadReport,
    ) -> Result<Table, ReadError> {
        let mut builder = TableBuilder::new(self.columns.len());
        let mut values: Vec<i64> = vec![0; self.columns.len()];
        let mut first_rows: Vec<usize> = Vec::new();
        let mut widened: Option<usize> = None;
        let mut spelled: FxHashMap<(usize, Vec<i64>), (usize, Vec<usize>)> = FxHashMap::default();
        for row in rows {
            self.fill(row, &mut values);
            let state = builder.push(&values, played(row))?;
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
        let table = builder.finish(schema)?;
        // Merging noise must not change what any state allows.
        let changed = spelled.into_iter().filter_map(|((state, _), (row, actions))| {
            (ClassSet::new(actions).as_ref() != Some(table.class_set(state))).then_some((row, state))
        });
        if let Some((row, state)) = changed.max() {
            let why = format!(
                "the two differ only past the 14th digit of the largest {}; round that column so that they are one state, \
                 or take its logarithm if it spans many powers of ten",
                quoted(&self.unmerged[0].name)
            );
            return Err(self.conflict(first_rows[state], row, "has other actions than", &why));
        }
        if let Some(row) = widened {
            let line = self.source.line(row);
            report.note(format!(
                "the file says NON-PERMISSIVE, but line {line} gives a state a second action; both count"
            ));
        }
        Ok(table)
    }
}
