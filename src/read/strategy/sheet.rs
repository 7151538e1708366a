//! What every format's reader hands over: columns of cells, and what is played in each row.

use super::cell::Notation;
use super::column::Column;
use super::names::Action;
use crate::data::SetInterner;
use crate::read::{ReadError, Remedy};

pub(super) struct Sheet {
    pub variables: Vec<Column>,
    pub answers: Answers,
    pub source: Source,
    /// Whether the variables have names of their own, and not just `x_0`, `x_1` and so on.
    pub named: bool,
    /// Whether the last variable is the strategy's memory.
    pub memory: bool,
    pub repeats: Repeats,
}

impl Sheet {
    pub fn new(variables: Vec<Column>, answers: Answers, source: Source, repeats: Repeats) -> Self {
        Self { variables, answers, source, named: true, memory: false, repeats }
    }
}

pub(super) enum Answers {
    /// Actions that have only names.
    Named { actions: Vec<Action>, plays: Plays },
    /// Actions that are tuples of values. The columns have a row for each action of `plays` or,
    /// without those, for each row of the sheet.
    Tuples { columns: Vec<Column>, plays: Option<Plays> },
    /// A Good/Bad table, with those of its columns that are known to describe the action.
    Labels { label: Column, columns: Vec<Column> },
}

/// What it means that a state comes again with other actions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    /// All of them are allowed.
    Allowed,
    /// The same, although the file says that it is not permissive.
    Unexpected,
    /// The file is refused, with this explanation.
    Refused(&'static str),
}

/// The set of actions in each row.
#[derive(Default)]
pub(super) struct Plays {
    sets: SetInterner,
    rows: Vec<u32>,
}

impl Plays {
    /// Adds a row, which must have an action.
    pub fn push(&mut self, actions: impl IntoIterator<Item = usize>) {
        self.rows.push(self.sets.intern(actions).expect("readers skip the states that have no action"));
    }

    #[inline]
    pub fn get(&self, row: usize) -> &[usize] {
        &self.sets.sets[self.rows[row] as usize]
    }
}

/// Where each row was in the file, and how its numbers were written.
#[derive(Default)]
pub(super) struct Source {
    pub notation: Notation,
    /// The row and line at which each run of consecutive lines starts.
    runs: Vec<(usize, u64)>,
    rows: usize,
}

impl Source {
    #[inline]
    pub fn push(&mut self, line: u64) {
        if self.runs.last().is_none_or(|&(row, first)| first + (self.rows - row) as u64 != line) {
            self.runs.push((self.rows, line));
        }
        self.rows += 1;
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn line(&self, row: usize) -> u64 {
        let run = self.runs.partition_point(|&(first, _)| first <= row);
        self.runs[..run].last().map_or(1, |&(first, line)| line + (row - first) as u64)
    }

    /// Learns from the numbers in some columns which decimal mark the file uses.
    pub fn observe<'a>(&mut self, columns: impl Iterator<Item = &'a Column>) {
        columns
            .filter(|column| !column.categorical)
            .flat_map(Column::words)
            .for_each(|word| self.notation.observe(word));
    }

    /// Keeps only these rows, here and in `columns`.
    pub fn keep(&mut self, rows: &[usize], columns: &mut [Column]) {
        if rows.len() < self.rows {
            let mut kept = Self { notation: self.notation, ..Self::default() };
            rows.iter().for_each(|&row| kept.push(self.line(row)));
            *self = kept;
            columns.iter_mut().for_each(|column| column.keep(rows));
        }
    }

    /// Places an error at the first cell of `column` that holds `word`.
    pub fn locate(&self, error: ReadError, column: &Column, word: usize) -> ReadError {
        // A column with one row for each action has no lines.
        if column.rows() != self.rows {
            return error;
        }
        column.place.into_iter().fold(error.at_line(self.line(column.first_row(word))), ReadError::at_column)
    }
}

/// The column for a strategy's memory, under a name that no variable has.
pub(super) fn memory_column(variables: &[Column]) -> Column {
    let mut name: String = "memory".into();
    while variables.iter().any(|column| column.name == name) {
        name.push('_');
    }
    Column::new(name)
}

/// The refusal of a randomised choice.
pub(super) fn randomised() -> ReadError {
    ReadError::unsupported("the strategy is randomised here, and a tree holds no probabilities")
        .remedy(Remedy::Support, "to allow every action that has a positive probability")
}
