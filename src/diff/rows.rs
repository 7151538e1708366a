//! Comparing state by state.

use rustc_hash::FxHashMap;

use super::columns::common;
use super::difference::{CLASSES, DiffError, Difference, Policy, Region};
use super::tally::{Answer, Tally};
use crate::data::recast::Recast;
use crate::data::{Dataset, GOOD, Schema, Table, TableBuilder, Variable};
use crate::tree::Tree;

fn position(schema: &Schema, wanted: &Variable) -> Result<usize, DiffError> {
    let found = schema.state_variables().iter().position(|variable| variable.name() == wanted.name());
    found.ok_or_else(|| DiffError::MissingVariable(wanted.name().into()))
}

fn recast<'a>(table: &'a Table, wanted: &[Variable]) -> Result<Recast<'a>, DiffError> {
    let schema = table.schema();
    wanted.iter().try_for_each(|variable| position(&schema, variable).map(drop))?;
    Recast::new(table, wanted).map_err(DiffError::MissingVariable)
}

/// A row of each state of a table, with the state's actions.
fn states<'a>(table: &'a Table, schema: &Schema) -> Box<dyn Iterator<Item = (usize, Vec<usize>)> + 'a> {
    let Some(listed) = schema.actions().filter(|_| schema.judges_actions()) else {
        return Box::new((0..table.rows()).map(|row| (row, table.class_set(row).to_vec())));
    };
    let actions: FxHashMap<&[i64], usize> = listed.values().iter().map(Vec::as_slice).zip(0..).collect();
    let mut numbers: FxHashMap<Vec<i64>, usize> = FxHashMap::default();
    let mut states: Vec<(usize, Vec<usize>)> = Vec::new();
    for row in 0..table.rows() {
        let mut state = table.row(row);
        let action = state.split_off(schema.state_variables().len());
        let number = *numbers.entry(state).or_insert_with(|| {
            states.push((row, Vec::new()));
            states.len() - 1
        });
        states[number].1.extend(actions.get(&action[..]).filter(|_| table.class_set(row).has(GOOD)));
    }
    Box::new(states.into_iter())
}

/// The compared states, as rows of one table, and what was found in them.
struct Findings<'a> {
    tally: Tally,
    table: &'a Table,
    schema: Schema,
    variables: Vec<Variable>,
    reading: Recast<'a>,
    region: TableBuilder,
}

impl<'a> Findings<'a> {
    /// The variables are those of all `tables`, and the rows those of the first.
    fn new(tally: Tally, tables: &[&'a Table]) -> Result<Self, DiffError> {
        let schemas: Vec<Schema> = tables.iter().map(|table| table.schema()).collect();
        schemas
            .iter()
            .flat_map(Schema::state_variables)
            .try_for_each(|variable| position(&schemas[0], variable).map(drop))?;
        let unite = |variable: &Variable| {
            let columns = tables
                .iter()
                .zip(&schemas)
                .map(|(&table, schema)| position(schema, variable).map(|at| (table, &schema.variables()[at], at)));
            columns.collect::<Result<Vec<_>, _>>().map(|columns| common(&columns))
        };
        let variables: Vec<Variable> = schemas[0].state_variables().iter().map(unite).collect::<Result<_, _>>()?;
        let (reading, region) = (recast(tables[0], &variables)?, TableBuilder::new(variables.len()));
        Ok(Self { tally, table: tables[0], schema: schemas[0].clone(), variables, reading, region })
    }

    fn add(&mut self, row: usize, answers: [Option<Answer>; 2]) -> Result<(), DiffError> {
        let table = self.table;
        let ([Some(first), Some(second)], Some(values)) = (answers, self.reading.row(row)) else {
            (0..2).for_each(|side| self.tally.only_in[side] += u128::from(answers[side].is_some()));
            return Ok(());
        };
        let differs = self.tally.differ([first, second]);
        self.region.push(values, [usize::from(differs)])?;
        self.tally.compared += 1;
        if differs {
            let shown =
                |(at, variable): (usize, &Variable)| (variable.name().into(), variable.format(table.value(row, at)));
            self.tally
                .count([first, second], 1, || self.schema.state_variables().iter().enumerate().map(shown).collect());
        }
        Ok(())
    }

    fn finish(self) -> Result<Difference, DiffError> {
        if self.tally.compared == 0 {
            return Err(DiffError::NoCommonState);
        }
        Ok(self.tally.finish(Region::Listed(self.region.finish(Schema::policy(self.variables, CLASSES))?)))
    }
}

pub(super) fn of_tables(tables: [&Table; 2]) -> Result<Difference, DiffError> {
    let schemas = tables.map(Dataset::schema);
    let mut findings = Findings::new(Tally::new(schemas.each_ref(), [false; 2]), &tables)?;
    let mut reading = recast(tables[1], &findings.variables)?;
    // For each state of the second table, its answer and whether the first has it too.
    let mut theirs: FxHashMap<Box<[i64]>, (Answer, bool)> = FxHashMap::default();
    for (row, actions) in states(tables[1], &schemas[1]) {
        let answer = findings.tally.answer(1, actions);
        match reading.row(row) {
            Some(values) => drop(theirs.insert(values.into(), (answer, false))),
            None => findings.tally.only_in[1] += 1,
        }
    }
    for (row, actions) in states(tables[0], &schemas[0]) {
        let first = findings.tally.answer(0, actions);
        let second = findings.reading.row(row).and_then(|values| theirs.get_mut(values)).map(|(answer, shared)| {
            *shared = true;
            *answer
        });
        findings.add(row, [Some(first), second])?;
    }
    findings.tally.only_in[1] += theirs.values().filter(|(_, shared)| !shared).count() as u128;
    findings.finish()
}

/// Compares on the states of `table`. A policy that is a table is that one.
pub(super) fn over(table: &Table, policies: [Policy<'_>; 2]) -> Result<Difference, DiffError> {
    let schema = table.schema();
    let trees: [Option<&Tree>; 2] =
        policies.map(|policy| if let Policy::Tree(tree) = policy { Some(tree) } else { None });
    let schemas = trees.map(|tree| tree.map_or(&schema, Tree::schema));
    let tally = Tally::new(schemas, trees.map(|tree| tree.is_some_and(Tree::is_determinized)));
    let mut findings = Findings::new(tally, &[table])?;
    let [first, second] = schemas.map(|schema| recast(table, schema.state_variables()));
    let mut readings = [first?, second?];
    for (row, actions) in states(table, &schema) {
        let answers = [0, 1].map(|side| {
            let Some(tree) = trees[side] else { return Some(findings.tally.answer(side, actions.iter().copied())) };
            let state = readings[side].row(row)?;
            Some(match tree.schema().judges_actions() {
                true => findings.tally.answer(side, tree.allowed(state)),
                false => findings.tally.answer(side, tree.classify(state).iter().copied()),
            })
        });
        findings.add(row, answers)?;
    }
    findings.finish()
}
