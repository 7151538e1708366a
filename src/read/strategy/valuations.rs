//! Rows to ask a tree about.

use super::column::Column;
use super::conform;
use super::names::Words;
use super::sheet::Source;
use crate::data::{Schema, Variable, View};
use crate::read::ReadError;

/// The rows of a table, in the file's order and as the stored values of a schema's variables.
///
/// [`StrategyReader::valuations`](super::StrategyReader::valuations) reads them.
#[derive(Clone, Debug)]
pub struct Valuations {
    columns: Vec<Column>,
    rows: usize,
}

impl Valuations {
    pub(super) fn new(
        mut columns: Vec<Column>,
        source: &Source,
        named: bool,
        schema: &Schema,
    ) -> Result<Self, ReadError> {
        let present: Words = columns.iter().map(|column| &column.name).collect();
        let complete: bool = schema.variables().iter().all(|variable| present.find(variable.name()).is_some());
        let variables: &[Variable] = if complete { schema.variables() } else { schema.state_variables() };
        let mut columns: Vec<Column> = conform::select(&mut columns, variables, named)?;
        if let (true, View::Membership, Some(last)) = (complete, schema.view(), columns.last_mut()) {
            store_action_names(last, schema);
        }
        for (column, variable) in columns.iter_mut().zip(variables) {
            conform::for_asking(column, variable, source)?;
        }
        Ok(Self { columns, rows: source.rows() })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of values in a row. They are those of all the schema's variables or, if the view
    /// is membership and the table lacks the action variables, those of its state variables.
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// The values of one row.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    pub fn row(&self, row: usize) -> Vec<i64> {
        assert!(row < self.rows, "there is no row {row}");
        self.columns.iter().map(|column| column.code(row)).collect()
    }
}

/// Lets the one action variable of a membership view be given by the actions' names.
fn store_action_names(column: &mut Column, schema: &Schema) {
    if let Some(actions) = schema.actions()
        && let [variable] = actions.variables()
    {
        column.spell_out();
        let names: Words = actions.names().iter().collect();
        let values: Option<Vec<i64>> =
            column.words().iter().map(|word| Some(actions.values()[names.find(word)?][0])).collect();
        if let Some(values) = values {
            column.store(variable.kind().clone(), &values);
        }
    }
}
