//! Rows to ask a tree about.

use std::ops::RangeInclusive;

use super::cell::{Cell, Notation};
use super::column::Column;
use super::conform::{self, Matcher};
use super::infer::Cells;
use super::names::Words;
use super::sheet::Source;
use crate::data::{Actions, Schema, Variable, View};
use crate::read::ReadError;
use crate::tree::{Leaf, Node, Rule, Tree};

/// What a tree needs of the rows that it is asked about.
pub(super) struct Needs<'a> {
    pub schema: &'a Schema,
    ranges: &'a [RangeInclusive<i64>],
    /// For each variable, whether an answer can depend on it.
    tested: Vec<bool>,
}

impl<'a> Needs<'a> {
    pub fn of<L: Leaf>(tree: &'a Tree<L>) -> Self {
        let mut tested = vec![false; tree.ranges().len()];
        for node in tree.nodes() {
            match node {
                Node::Test { predicate, .. } => predicate.variables().for_each(|at| tested[at] = true),
                Node::Leaf(leaf) => match leaf.as_rule() {
                    Some(Rule::Classifier { predicate, .. }) => predicate.variables().for_each(|at| tested[at] = true),
                    Some(Rule::Pure(_)) => {}
                    None => {
                        // A user's leaf may read anything.
                        tested.fill(true);
                        break;
                    }
                },
            }
        }
        Self { schema: tree.schema(), ranges: tree.ranges(), tested }
    }

    pub fn tested_state_variables(&self) -> Vec<Variable> {
        let variables = self.schema.state_variables().iter().zip(&self.tested);
        variables.filter(|&(_, &tested)| tested).map(|(variable, _)| variable.clone()).collect()
    }
}

/// The rows of a table, in the file's order and as the stored values of a tree's variables.
///
/// [`StrategyReader::valuations`](super::StrategyReader::valuations) reads them.
#[derive(Clone, Debug)]
pub struct Valuations {
    /// The columns that the file has, each with the position of its variable.
    columns: Vec<(usize, Column)>,
    /// The values of the variables that it lacks.
    defaults: Vec<i64>,
    rows: usize,
}

impl Valuations {
    pub(super) fn new(
        mut columns: Vec<Column>,
        source: &Source,
        named: bool,
        needs: &Needs<'_>,
    ) -> Result<Self, ReadError> {
        let (schema, all) = (needs.schema, needs.schema.variables());
        let names: Words = columns.iter().map(|column| &column.name).collect();
        let present = |variable: &Variable| names.find(variable.name()).is_some();
        let states = schema.state_variables().len();
        // Without names, columns are told apart only by position, so none may be left out.
        let has_action = if named { all[states..].iter().any(present) } else { all.iter().all(present) };
        let width = if has_action { all.len() } else { states };
        let places: Vec<usize> = (0..width).filter(|&at| !named || needs.tested[at] || present(&all[at])).collect();
        let variables: Vec<Variable> = places.iter().map(|&at| all[at].clone()).collect();
        let selected = conform::select(&mut columns, &variables, named)?;
        let mut columns: Vec<(usize, Column)> = places.into_iter().zip(selected).collect();
        for (at, column) in &mut columns {
            if let Some(actions) = schema.actions().filter(|_| schema.view() == View::Membership && *at >= states) {
                store_action_names(column, actions, source)?;
            }
            conform::for_asking(column, &all[*at], source)?;
        }
        let defaults: Vec<i64> = needs.ranges[..width].iter().map(|range| *range.start()).collect();
        Ok(Self { columns, defaults, rows: source.rows() })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of values in a row. They are those of all the tree's variables or, if the view
    /// is membership and the table lacks the action variables, those of its state variables.
    pub fn width(&self) -> usize {
        self.defaults.len()
    }

    /// The values of one row. A variable that the table lacks, and the tree never tests, has the
    /// least value of its range.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    pub fn row(&self, row: usize) -> Vec<i64> {
        assert!(row < self.rows, "there is no row {row}");
        let mut values = self.defaults.clone();
        self.columns.iter().for_each(|(at, column)| values[*at] = column.code(row));
        values
    }
}

/// Lets the one action variable of a membership view be given by the actions' names.
fn store_action_names(column: &mut Column, actions: &Actions, source: &Source) -> Result<(), ReadError> {
    let [variable] = actions.variables() else { return Ok(()) };
    column.spell_out();
    let (cells, matcher) = (Cells::new(column, source)?, Matcher::new(actions.names()));
    // An action may be given by its number, unless that could be taken for a name.
    let by_number = actions.are_numbered()
        && actions.names().iter().all(|name| !matches!(Notation::default().classify(name), Cell::Number(_)));
    let mut values: Vec<i64> = Vec::new();
    for (at, word) in column.words().iter().enumerate() {
        let number: Option<usize> = word.parse().ok().filter(|&number| by_number && number < actions.names().len());
        match matcher.find(word, cells.cells[at]).or(number) {
            Some(action) => values.push(actions.values()[action][0]),
            None if actions.are_numbered() => {
                return Err(cells.fail(at, ReadError::malformed, "is none of the tree's actions"));
            }
            None => return Ok(()),
        }
    }
    column.store(variable.kind().clone(), &values);
    Ok(())
}
