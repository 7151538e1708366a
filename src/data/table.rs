//! The built-in dataset.

use super::class_set::SetInterner;
use super::narrow::Narrow;
use super::{ClassSet, Dataset, MAX_ROWS, RowIndex, Schema};
use crate::Error;
use crate::seal::Seal;

/// A [`Dataset`] in memory. It stores each column in the narrowest integer type, and each distinct
/// row once.
#[derive(Clone, Debug)]
pub struct Table {
    schema: Schema,
    columns: Vec<Narrow>,
    /// For each row, its position in `sets`.
    labels: Vec<u32>,
    sets: Vec<ClassSet>,
}

impl Table {
    /// A table from pairs of values and classes.
    ///
    /// In the policy view, a state that repeats allows all the actions given for it. In the
    /// membership view, a row that is both Good and Bad is an [`Error::Contradiction`].
    pub fn from_rows(
        schema: Schema,
        rows: impl IntoIterator<Item = (impl AsRef<[i64]>, impl IntoIterator<Item = usize>)>,
    ) -> Result<Self, Error> {
        let mut builder = TableBuilder::new(schema.variables().len());
        for (values, classes) in rows {
            builder.push(values.as_ref(), classes)?;
        }
        builder.finish(schema)
    }

    /// The same rows under other names or kinds.
    pub fn with_schema(mut self, schema: Schema) -> Result<Self, Error> {
        self.schema = schema;
        self.check()?;
        Ok(self)
    }

    /// The same rows, with a new name for each variable and each class. The kinds stay as they are.
    pub fn with_names(
        self,
        variables: impl IntoIterator<Item = impl Into<String>>,
        classes: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let schema = self.schema.renamed(variables.into_iter().map(Into::into).collect(), classes)?;
        self.with_schema(schema)
    }

    /// The classes of one row.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    pub fn class_set(&self, row: usize) -> &ClassSet {
        &self.sets[self.labels[row] as usize]
    }

    /// The values of one row.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    pub fn row(&self, row: usize) -> Vec<i64> {
        self.columns.iter().map(|column| column.get(row)).collect()
    }

    /// A table from rows that are known to be distinct.
    pub(crate) fn from_columns(
        schema: Schema,
        columns: Vec<Narrow>,
        labels: Vec<u32>,
        sets: Vec<ClassSet>,
    ) -> Result<Self, Error> {
        let table = Self { schema, columns, labels, sets };
        table.check()?;
        Ok(table)
    }

    fn check(&self) -> Result<(), Error> {
        if self.labels.is_empty() {
            return Err(Error::NoRows);
        }
        self.schema.check()?;
        let variables = self.schema.variables();
        if variables.len() != self.columns.len() {
            return Err(Error::RaggedRow { row: 0, expected: variables.len(), found: self.columns.len() });
        }
        for (variable, column) in variables.iter().zip(&self.columns) {
            variable.check(0, (0..self.rows()).map(|row| column.get(row)))?;
        }
        (0..self.rows()).try_for_each(|row| self.schema.check_classes(row, self.class_set(row)))
    }
}

impl Dataset for Table {
    fn schema(&self) -> Schema {
        self.schema.clone()
    }

    fn rows(&self) -> usize {
        self.labels.len()
    }

    #[inline]
    fn value(&self, row: usize, variable: usize) -> i64 {
        self.columns[variable].get(row)
    }

    #[inline]
    fn classes(&self, row: usize) -> impl IntoIterator<Item = usize> {
        self.class_set(row).iter().copied()
    }

    fn read_column(&self, variable: usize, first_row: usize, values: &mut [i64]) {
        self.columns[variable].read(first_row, values);
    }

    fn is_built_in(&self, _: Seal) -> bool {
        true
    }
}

/// Builds a [`Table`] row by row, for callers who know the names only at the end.
#[derive(Clone, Debug)]
pub struct TableBuilder {
    columns: Vec<Narrow>,
    labels: Vec<u32>,
    sets: SetInterner,
    index: RowIndex,
    /// For each distinct row, the call of `push` that first gave it.
    first_push: Vec<usize>,
    /// The same for each distinct set of classes.
    first_push_of_set: Vec<usize>,
    pushes: usize,
    /// Further sets given for a row. They are merged at the end, so that no partial union is stored.
    extra: Vec<(u32, u32)>,
    /// The first row that was repeated with other classes, and the call that repeated it.
    first_difference: Option<(usize, usize)>,
}

impl TableBuilder {
    /// A builder for rows of `variables` values.
    pub fn new(variables: usize) -> Self {
        Self {
            columns: vec![Narrow::default(); variables],
            labels: Vec::new(),
            sets: SetInterner::default(),
            index: RowIndex::default(),
            first_push: Vec::new(),
            first_push_of_set: Vec::new(),
            pushes: 0,
            extra: Vec::new(),
            first_difference: None,
        }
    }

    /// Adds a row, or adds `classes` to the earlier row with the same values.
    /// Returns the row's position in the table.
    pub fn push(&mut self, values: &[i64], classes: impl IntoIterator<Item = usize>) -> Result<usize, Error> {
        let push = self.pushes;
        if values.len() != self.columns.len() {
            return Err(Error::RaggedRow { row: push, expected: self.columns.len(), found: values.len() });
        }
        let label = self.sets.intern(classes).ok_or(Error::NoClass { row: push })?;
        self.pushes += 1;
        if label as usize == self.first_push_of_set.len() {
            self.first_push_of_set.push(push);
        }
        let digest = match self.index.find_in(&self.columns, values) {
            Ok(row) => {
                if self.labels[row] != label {
                    self.extra.push((row as u32, label));
                    self.first_difference.get_or_insert((row, push));
                }
                return Ok(row);
            }
            Err(digest) => digest,
        };
        let row = self.labels.len();
        if row == MAX_ROWS {
            return Err(Error::TooManyRows);
        }
        self.index.insert(digest, row);
        self.columns.iter_mut().zip(values).for_each(|(column, &value)| column.push(value));
        self.labels.push(label);
        self.first_push.push(push);
        Ok(row)
    }

    /// Checks the rows against `schema`, and returns the table. In errors, rows count the calls of
    /// [`push`](Self::push).
    pub fn finish(mut self, schema: Schema) -> Result<Table, Error> {
        if let (super::View::Membership, Some((row, second))) = (schema.view(), self.first_difference) {
            let values: Vec<i64> = self.columns.iter().map(|column| column.get(row)).collect();
            return Err(Error::Contradiction { first: self.first_push[row], second, values });
        }
        // Before the sets are merged, so that the error names the call that gave the class.
        for (set, &push) in self.sets.sets.iter().zip(&self.first_push_of_set) {
            schema.check_classes(push, set)?;
        }
        self.extra.sort_unstable();
        for repeats in self.extra.chunk_by(|a, b| a.0 == b.0) {
            let label = &mut self.labels[repeats[0].0 as usize];
            let parts = repeats.iter().map(|&(_, part)| part).chain([*label]);
            let union: Vec<usize> = parts.flat_map(|part| self.sets.sets[part as usize].iter().copied()).collect();
            *label = self.sets.intern(union).expect("a union of non-empty sets");
        }
        Table::from_columns(schema, self.columns, self.labels, self.sets.sets).map_err(|mut error| {
            if let Error::ValueOutOfRange { row, .. } = &mut error {
                *row = self.first_push[*row];
            }
            error
        })
    }
}
