//! dtControl's `NAME_config.json`, which names columns and categories.

use std::collections::BTreeMap;
use std::path::Path;

use encoding_rs::Encoding;
use serde::Deserialize;

use super::ReadReport;
use super::cell::Cell;
use super::column::Column;
use super::names::Words;
use super::sheet::{Answers, Sheet, Source};
use crate::data::{Decimal, VariableKind};
use crate::read::error::quoted;
use crate::read::input::Input;
use crate::read::{MAX_LINE_BYTES, ReadError};

#[derive(Debug, Default, Deserialize)]
#[serde(default, expecting = "a dtControl configuration")]
pub(super) struct Config {
    x_column_names: Option<Vec<String>>,
    x_column_types: Types,
    x_category_names: BTreeMap<String, Vec<String>>,
    y_column_names: Option<Vec<String>>,
    y_column_types: Types,
    y_category_names: BTreeMap<String, Vec<String>>,
    #[serde(flatten)]
    unknown: BTreeMap<String, serde::de::IgnoredAny>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Types {
    numeric: Vec<usize>,
    categorical: Vec<usize>,
}

/// What a configuration says about the state columns (`x`) or the action columns (`y`).
struct Side<'a> {
    letter: char,
    names: Option<&'a [String]>,
    types: &'a Types,
    categories: &'a BTreeMap<String, Vec<String>>,
}

impl Config {
    /// `encoding` is the strategy's. JSON is UTF-8 as a rule, so it applies only if this file is not.
    pub fn read(path: &Path, encoding: Option<&'static Encoding>, report: &mut ReadReport) -> Result<Self, ReadError> {
        let bytes = Input::open(path)?.into_bytes(MAX_LINE_BYTES)?;
        let is_legacy = std::str::from_utf8(&bytes).is_err();
        if is_legacy && encoding.is_none() {
            report.guessed_encoding("the configuration");
        }
        let input = Input::from_reader_as(bytes.as_slice(), encoding.filter(|_| is_legacy))?;
        serde_json::from_str(&input.into_text(3 * MAX_LINE_BYTES)?).map_err(|error| {
            let message = error.to_string();
            let cause: &str = message.rsplit_once(" at line ").map_or(&message, |(cause, _)| cause);
            ReadError::malformed(format!("in the configuration: {cause}"))
                .at_line(error.line() as u64)
                .at_column(error.column().max(1) as u64)
        })
    }

    pub fn apply(&self, sheet: &mut Sheet, report: &mut ReadReport) -> Result<(), ReadError> {
        let names = self.x_column_names.as_deref();
        let x = Side { letter: 'x', names, types: &self.x_column_types, categories: &self.x_category_names };
        let without_memory = sheet.variables.len() - usize::from(sheet.memory);
        let covered =
            if names.is_some_and(|n| n.len() == without_memory) { without_memory } else { sheet.variables.len() };
        x.apply(&mut sheet.variables[..covered], &sheet.source)?;
        sheet.named |= names.is_some();

        let names = self.y_column_names.as_deref();
        let y = Side { letter: 'y', names, types: &self.y_column_types, categories: &self.y_category_names };
        match &mut sheet.answers {
            Answers::Tuples { columns, .. } if !columns.is_empty() => y.apply(columns, &sheet.source)?,
            _ if y.categories.is_empty() => {}
            _ => report.note("the configuration's y_category_names are not used, since the file names its actions"),
        }
        for key in self.unknown.keys() {
            report.note(format!("the configuration's key {} is not used", quoted(key)));
        }
        Ok(())
    }
}

impl Side<'_> {
    fn apply(&self, columns: &mut [Column], source: &Source) -> Result<(), ReadError> {
        let (letter, count) = (self.letter, columns.len());
        let fail = |key: &str, problem: String| Err(ReadError::malformed(format!("{letter}_{key} {problem}")));
        if let Some(names) = self.names {
            if names.len() != count {
                return fail(
                    "column_names",
                    format!("has {} names, but the strategy has {count} columns", names.len()),
                );
            }
            if let Some(name) = repeated(names) {
                return fail("column_names", format!("has {} twice", quoted(name)));
            }
            columns.iter_mut().zip(names).for_each(|(column, name)| column.name.clone_from(name));
        }
        if let Some(at) = self.types.numeric.iter().chain(&self.types.categorical).find(|&&at| at >= count) {
            return fail("column_types", format!("lists column {at}, but the strategy has {count}, counted from 0"));
        }
        self.types.categorical.iter().for_each(|&at| make_categorical(&mut columns[at], source));
        if let Some(at) = self.types.numeric.iter().find(|at| self.types.categorical.contains(at)) {
            return fail("column_types", format!("lists column {at} as both numeric and categorical"));
        }
        for (key, names) in self.categories {
            let at = columns.iter().position(|column| column.name == *key).or_else(|| key.parse().ok());
            let Some(column) = at.and_then(|at| columns.get_mut(at)).filter(|column| column.categorical) else {
                return fail("category_names", format!("has the key {}, which is no categorical column", quoted(key)));
            };
            if let Some(name) = repeated(names) {
                return fail("category_names", format!("has {} twice for {}", quoted(name), quoted(key)));
            }
            if let Err(word) = name_categories(column, names, source) {
                let line = source.line(column.first_row(word));
                let place = if column.rows() == source.rows() {
                    format!(" on the strategy's line {line}")
                } else {
                    String::new()
                };
                let (value, name) = (quoted(&column.words()[word]), quoted(&column.name));
                return fail("category_names", format!("has no name for the value {value} of {name}{place}"));
            }
        }
        Ok(())
    }
}

fn repeated(names: &[String]) -> Option<&String> {
    let mut seen = Words::default();
    names.iter().enumerate().find(|(at, name)| seen.intern(name) != *at).map(|(_, name)| name)
}

/// Takes each value as a position in `names`, or as one of them. The error is a word that is neither.
fn name_categories(column: &mut Column, names: &[String], source: &Source) -> Result<(), usize> {
    column.spell_out();
    let known: Words = names.iter().collect();
    let position = |(code, word): (usize, &String)| {
        let number = source.notation.classify(word).number().and_then(Decimal::to_integer);
        let listed: Option<i64> = number.filter(|at| (0..names.len() as i64).contains(at));
        listed.or_else(|| known.find(word).map(|at| at as i64)).ok_or(code)
    };
    let values: Vec<i64> = column.words().iter().enumerate().map(position).collect::<Result<_, _>>()?;
    column.store(VariableKind::Categorical(names.to_vec()), &values);
    Ok(())
}

/// Marks a column as categorical in dtControl's sense: `1` and `1.0` are the same category.
pub(super) fn make_categorical(column: &mut Column, source: &Source) {
    let plain = |word: &String| match source.notation.classify(word) {
        Cell::Number(number) => number.to_string(),
        _ => word.clone(),
    };
    column.categorical = true;
    if column.stored_kind().is_none() {
        let mut names = Words::default();
        let values: Vec<i64> = column.words().iter().map(|word| names.intern(&plain(word)) as i64).collect();
        column.store(VariableKind::Categorical(names.list().to_vec()), &values);
        column.spell_out();
    }
}
