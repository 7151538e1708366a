//! The learner's own form of a predicate, and how it divides rows.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crate::Error;
use crate::data::{Columns, RowId, RowSet, Rows};
use crate::sum::{self, add_sum, at_most};
use crate::tree::{Polynomial, Predicate, Term};
use crate::work;

/// A predicate that is cheap to copy and to apply.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    /// On a column: a variable or a candidate expression.
    AtMost {
        column: u32,
        value: i64,
    },
    Equals {
        column: u32,
        value: i64,
    },
    General(Arc<Predicate>),
}

impl Test {
    pub(super) fn of(predicate: Predicate) -> Self {
        match predicate {
            Predicate::AtMost { variable, value } => Self::AtMost { column: variable as u32, value },
            predicate => Self::General(Arc::new(predicate)),
        }
    }

    /// The column and the constant, if the test is on a column.
    pub fn on_column(&self) -> Option<(u32, i64)> {
        match *self {
            Self::AtMost { column, value } | Self::Equals { column, value } => Some((column, value)),
            Self::General(_) => None,
        }
    }

    /// The sum, if the learner found the test by itself.
    pub(super) fn sum(&self) -> Option<&Polynomial> {
        match self {
            Self::General(predicate) if let Predicate::SumAtMost { sum, .. } = &**predicate => Some(sum),
            _ => None,
        }
    }
}

/// The rows, and the tests that may split them.
#[derive(Debug)]
pub(crate) struct Splitter {
    pub columns: Columns,
    /// The sum behind each column after the variables.
    expressions: Vec<Polynomial>,
}

impl Splitter {
    pub fn new(mut columns: Columns, expressions: &[String]) -> Result<Self, Error> {
        let parse = |text: &String| sum::parse(text, &columns.schema, &columns.ranges);
        let expressions: Vec<Polynomial> = expressions.iter().map(parse).collect::<Result<_, _>>()?;
        for sum in &expressions {
            let row_set = RowSet::root(&columns);
            columns.derive(|columns, ids, sums| {
                add_sum(&Rows { columns, row_set: &row_set, meter: &AtomicU64::new(0) }, sum.terms(), ids, sums);
            });
        }
        Ok(Self { columns, expressions })
    }

    /// The same tests on [part](Columns::part) of the rows.
    pub fn part(&self, ids: &[RowId]) -> Self {
        Self { columns: self.columns.part(ids), expressions: self.expressions.clone() }
    }

    pub fn rows<'a>(&'a self, row_set: &'a RowSet, meter: &'a AtomicU64) -> Rows<'a> {
        Rows { columns: &self.columns, row_set, meter }
    }

    fn expression(&self, column: u32) -> Option<&Polynomial> {
        self.expressions.get((column as usize).checked_sub(self.columns.ranges.len())?)
    }

    pub fn predicate(&self, test: &Test) -> Predicate {
        match *test {
            Test::AtMost { column, value } => match self.expression(column) {
                Some(sum) => at_most(sum.clone(), value),
                None => Predicate::AtMost { variable: column as usize, value },
            },
            Test::Equals { column, value } => Predicate::Equals { variable: column as usize, value },
            Test::General(ref predicate) => Predicate::clone(predicate),
        }
    }

    pub fn terms(&self, test: &Test) -> usize {
        match test {
            Test::AtMost { column, .. } => self.expression(*column).map_or(1, |sum| sum.terms().len()),
            Test::Equals { .. } => 1,
            Test::General(predicate) => predicate.terms(),
        }
    }

    pub fn holds(&self, rows: &Rows<'_>, test: &Test, row: RowId) -> bool {
        match *test {
            Test::AtMost { column, value } => self.columns.columns[column as usize].value(row) <= value,
            Test::Equals { column, value } => self.columns.columns[column as usize].value(row) == value,
            Test::General(ref predicate) => Self::passes(rows, predicate, &[row])[0],
        }
    }

    /// Whether each of `ids` passes.
    pub fn outcomes(&self, rows: &Rows<'_>, test: &Test, ids: &[RowId]) -> Vec<bool> {
        let (column, passing) = match *test {
            Test::AtMost { column, value } => (column, i64::MIN..=value),
            Test::Equals { column, value } => (column, value..=value),
            Test::General(ref predicate) => return Self::passes(rows, predicate, ids),
        };
        let mut passes = vec![false; ids.len()];
        self.columns.columns[column as usize].zip(ids, &mut passes, |slot, value| *slot = passing.contains(&value));
        rows.charge(work::apply_predicate(ids.len(), 1));
        passes
    }

    /// A test that divides the rows as `test` does, with fewer terms, smaller weights or a rounder constant if it can.
    pub fn tidied(&self, rows: &Rows<'_>, test: Test) -> Test {
        let is_plain = |sum: &Polynomial| sum.norm() <= 2 && sum.terms().iter().all(|term| term.times.is_none());
        let Some(sum) = test.sum().filter(|sum| !is_plain(sum)) else { return test };
        let Some([yes, no]) = self.divide(rows, &test) else { return test };
        let features = sum.terms().iter().map(|&term| Term { weight: 1, ..term }).collect();
        let bulk = |sum: &Polynomial| (sum.terms().len(), sum.norm());
        let tidy = sum::separator(rows, [&yes.ids, &no.ids], features).map(Test::of);
        tidy.filter(|tidy| tidy.sum().is_none_or(|own| bulk(own) <= bulk(sum))).unwrap_or(test)
    }

    /// The rows that pass `test` and the others, or `None` if they all go one way. The children
    /// have no histograms yet.
    pub fn divide(&self, rows: &Rows<'_>, test: &Test) -> Option<[RowSet; 2]> {
        let by_cells = |column: u32, values| {
            let column = column as usize;
            rows.row_set.divide_by_cells(&self.columns, column, self.columns.columns[column].cells_in(values))
        };
        let mut sides = match *test {
            Test::AtMost { column, value } => by_cells(column, i64::MIN..=value),
            Test::Equals { column, value } => by_cells(column, value..=value),
            Test::General(ref predicate) => {
                let passes: &[bool] = &Self::passes(rows, predicate, rows.ids());
                rows.row_set.divide(&self.columns, move |at, _| passes[at])
            }
        };
        rows.charge(work::divide(rows.count(), rows.groups().len()));
        if sides.iter().any(|side| side.ids.is_empty()) {
            return None;
        }
        match *test {
            Test::General(ref predicate) => sides[0].extend_path(predicate.variables()),
            _ => sides[0].extend_path(self.predicate(test).variables()),
        }
        sides[1].path = sides[0].path.clone();
        Some(sides)
    }

    /// The same, and the children inherit histograms if the parent has one.
    pub fn divide_counted(&self, rows: &Rows<'_>, test: &Test) -> Option<[RowSet; 2]> {
        let mut sides = self.divide(rows, test)?;
        rows.charge(rows.row_set.hand_down(&self.columns, &mut sides));
        Some(sides)
    }

    /// Whether each of `ids` passes a predicate, which must have passed [`Predicate::check`].
    pub fn passes(rows: &Rows<'_>, predicate: &Predicate, ids: &[RowId]) -> Vec<bool> {
        const BLOCK: usize = 1024;
        let mut passes = vec![false; ids.len()];
        match predicate {
            Predicate::AtMost { variable, value } => rows.read(*variable, ids, &mut passes, |p, v| *p = v <= *value),
            Predicate::Equals { variable, value } => rows.read(*variable, ids, &mut passes, |p, v| *p = v == *value),
            Predicate::OneOf { variable, values } => {
                rows.read(*variable, ids, &mut passes, |p, v| *p = values.binary_search(&v).is_ok());
            }
            Predicate::SumAtMost { sum, value } => {
                for (ids, passes) in ids.chunks(BLOCK).zip(passes.chunks_mut(BLOCK)) {
                    let mut sums: Vec<i64> = vec![0; ids.len()];
                    add_sum(rows, sum.terms(), ids, &mut sums);
                    passes.iter_mut().zip(sums).for_each(|(passes, sum)| *passes = sum <= *value);
                }
            }
        }
        rows.charge(work::apply_predicate(ids.len(), predicate.terms()));
        passes
    }
}
