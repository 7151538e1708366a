//! One column of a file, before and after it is known what its cells mean.

use rustc_hash::FxHashMap;

use super::cell::plain_integer;
use super::names::Words;
use crate::data::{Narrow, Variable, VariableKind};
use crate::read::error::quoted;
use crate::read::{ReadError, Remedy, Setting};

/// The cells of one column, as they were written.
#[derive(Clone, Debug)]
pub(super) struct Column {
    pub name: String,
    /// Its place among the cells of a line, from 1, if the file is a table.
    pub place: Option<u64>,
    /// Whether its values are categories, even if they look like numbers.
    pub categorical: bool,
    codes: Narrow,
    rows: usize,
    coding: Coding,
}

/// What the codes of a column are.
#[derive(Clone, Debug)]
enum Coding {
    /// Stored values of this kind. A column of text starts out as integers, which most stay.
    Stored(VariableKind),
    Words(Words),
}

impl Column {
    pub fn new(name: impl Into<String>) -> Self {
        Self::of_kind(name, VariableKind::Integer)
    }

    /// A column that is filled by [`push_stored`](Self::push_stored).
    pub fn of_kind(name: impl Into<String>, kind: VariableKind) -> Self {
        let coding = Coding::Stored(kind);
        Self { name: name.into(), place: None, categorical: false, codes: Narrow::default(), rows: 0, coding }
    }

    pub fn in_table(name: impl Into<String>, position: usize) -> Self {
        Self { place: Some(position as u64 + 1), ..Self::new(name) }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The kind of the codes, unless they number words.
    pub fn stored_kind(&self) -> Option<&VariableKind> {
        match &self.coding {
            Coding::Stored(kind) => Some(kind),
            Coding::Words(_) => None,
        }
    }

    #[inline]
    pub fn code(&self, row: usize) -> i64 {
        self.codes.get(row)
    }

    #[inline]
    pub fn push_stored(&mut self, value: i64) {
        self.codes.push(value);
        self.rows += 1;
    }

    pub fn extend_stored(&mut self, values: impl ExactSizeIterator<Item = i64>) {
        self.rows += values.len();
        self.codes.extend(values);
    }

    /// The code of a cell that is a plain integer in a column of such. This is the fast path.
    #[inline]
    pub fn integer_code(&self, text: &[u8]) -> Option<i64> {
        plain_integer(text).filter(|_| matches!(self.coding, Coding::Stored(VariableKind::Integer)))
    }

    /// The code of a cell, unless the column must be spelled out first.
    #[inline]
    pub fn encode(&mut self, text: &str) -> Option<i64> {
        match &mut self.coding {
            Coding::Words(words) => Some(words.intern(text) as i64),
            Coding::Stored(_) => self.integer_code(text.as_bytes()),
        }
    }

    #[inline]
    pub fn push(&mut self, text: &str) {
        loop {
            match self.encode(text) {
                Some(code) => return self.push_stored(code),
                None => self.spell_out(),
            }
        }
    }

    /// Makes the codes positions in [`words`](Self::words).
    #[inline]
    pub fn spell_out(&mut self) {
        if let Coding::Stored(kind) = &self.coding {
            let variable = Variable::new("", kind.clone());
            let mut words = Words::default();
            let mut known: FxHashMap<i64, usize> = FxHashMap::default();
            self.recode(|value| *known.entry(value).or_insert_with(|| words.intern(&variable.format(value))) as i64);
            self.coding = Coding::Words(words);
        }
    }

    /// Replaces each word by a stored value.
    pub fn store(&mut self, kind: VariableKind, values: &[i64]) {
        self.recode(|code| values[code as usize]);
        self.coding = Coding::Stored(kind);
    }

    /// Keeps only these rows, and the words in them.
    pub fn keep(&mut self, rows: &[usize]) {
        let mut codes = Narrow::default();
        let mut words = Words::default();
        codes.extend(rows.iter().map(|&row| match &self.coding {
            Coding::Stored(_) => self.code(row),
            Coding::Words(all) => words.intern(&all.list()[self.code(row) as usize]) as i64,
        }));
        (self.codes, self.rows) = (codes, rows.len());
        if let Coding::Words(all) = &mut self.coding {
            *all = words;
        }
    }

    /// Whether it has no name, or the one that pandas gives to such a column when it reads it.
    pub fn is_nameless(&self) -> bool {
        self.name.is_empty() || self.name.strip_prefix("Unnamed: ").is_some_and(|rest| rest.parse::<usize>().is_ok())
    }

    /// Whether it is nameless and counts the rows, as the index of a data frame does.
    pub fn is_index(&self) -> bool {
        self.is_nameless()
            && self.stored_kind() == Some(&VariableKind::Integer)
            && (0..self.rows).all(|row| self.code(row) == self.code(0) + row as i64)
    }

    /// Whether its name is one of these, whatever the case and the signs between words.
    pub fn is_called(&self, names: &[&str]) -> bool {
        names.contains(&self.name.to_ascii_lowercase().replace(['_', '-', ' '], "").as_str())
    }

    pub fn is_called_action(&self) -> bool {
        self.is_called(&["action", "actions", "bestaction", "optimalaction", "chosenaction", "actionname", "actionid"])
    }

    fn recode(&mut self, mut convert: impl FnMut(i64) -> i64) {
        let mut codes = Narrow::default();
        codes.extend((0..self.rows).map(|row| convert(self.code(row))));
        self.codes = codes;
    }

    /// The distinct cells in order of first appearance. There are none while values are stored.
    pub fn words(&self) -> &[String] {
        match &self.coding {
            Coding::Stored(_) => &[],
            Coding::Words(words) => words.list(),
        }
    }

    /// The first row that holds a word.
    pub fn first_row(&self, word: usize) -> usize {
        (0..self.rows).find(|&row| self.code(row) == word as i64).unwrap_or(0)
    }

    pub fn codes(&self) -> &Narrow {
        &self.codes
    }

    pub fn into_codes(self) -> Narrow {
        self.codes
    }

    /// The variable of a column whose values are stored.
    pub fn variable(&self) -> Variable {
        Variable::new(&self.name, self.stored_kind().cloned().expect("the column's words were given values"))
    }
}

/// The names of some columns, for a message.
pub(super) fn listed(columns: &[Column]) -> String {
    let names: Vec<String> = columns.iter().take(12).map(|column| quoted(&column.name)).collect();
    match columns.len() - names.len() {
        _ if names.is_empty() => "its actions".into(),
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}

pub(super) fn names(columns: &[Column]) -> Vec<String> {
    columns.iter().map(|column| column.name.clone()).collect()
}

/// Removes the column that a setting names.
pub(super) fn take_column(columns: &mut Vec<Column>, name: &str, setting: Setting) -> Result<Column, ReadError> {
    match columns.iter().position(|column| column.name == name) {
        Some(at) => Ok(columns.remove(at)),
        None => Err(no_column(columns, name, setting)),
    }
}

pub(super) fn no_column(columns: &[Column], name: &str, setting: Setting) -> ReadError {
    let error = ReadError::options(format!("there is no column {}; the file has {}", quoted(name), listed(columns)));
    match columns {
        [] => error.remedy(Remedy::Unset(setting), ""),
        _ => error.remedy(Remedy::Choose(setting, names(columns)), "with one of these"),
    }
}
