//! Checking a tree against a dataset, row by row. It shares no code with the learner.

use std::fmt;

use rustc_hash::FxHashMap;

use super::text::names;
use super::{Leaf, Tree};
use crate::data::{Actions, Dataset, Schema, Variable, VariableKind, most_listed};

/// A row on which a tree and a dataset differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The row's position in the dataset, from 0.
    pub row: usize,
    /// The name of each of the dataset's variables, with its value as people read it.
    pub values: Vec<(String, String)>,
    /// The names of the dataset's classes for the row.
    pub expected: Vec<String>,
    /// The names of the classes that the tree gives. There are none if the row has a value that
    /// the tree's variable cannot take, such as a new category.
    pub found: Vec<String>,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values: Vec<String> = self.values.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let found: String = match self.found.as_slice() {
            [] => "does not know one of these values".into(),
            classes => format!("gives {}", classes.join("|")),
        };
        let (values, expected) = (values.join(", "), self.expected.join("|"));
        f.write_str(&names::visible(&format!("at ({values}) the data has {expected}, but the tree {found}")))
    }
}

/// Why [`Tree::verify`] failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// The tree is wrong on this row, and right on all rows before it.
    #[error("{0}")]
    Differs(Box<Counterexample>),
    /// The dataset has no variable with this name, and the tree has.
    #[error("the tree has the variable {0:?}, but the data does not")]
    MissingVariable(String),
    /// The dataset's classes for this row seem not to end.
    #[error("the data lists classes without end for row {0}")]
    EndlessClasses(usize),
}

impl<L: Leaf> Tree<L> {
    /// Checks that the tree gives every row exactly its classes or, if it is determinized, only
    /// classes that the row has.
    ///
    /// Variables, categories, classes and numbered actions are matched by name, so their order may
    /// differ.
    pub fn verify<D: Dataset + ?Sized>(&self, dataset: &D) -> Result<(), VerifyError> {
        self.verify_visiting(dataset, |_| {})
    }

    /// The same, and calls `visit` with the tree's stored values of each row that is right.
    pub(crate) fn verify_visiting<D: Dataset + ?Sized>(
        &self,
        dataset: &D,
        mut visit: impl FnMut(&[i64]),
    ) -> Result<(), VerifyError> {
        let schema = dataset.schema();
        let sources = Source::all(&self.schema, &schema)?;
        let numbers: FxHashMap<&String, usize> = self.schema.classes().iter().zip(0..).collect();
        let translated: Vec<Option<usize>> = schema.classes().iter().map(|name| numbers.get(name).copied()).collect();
        let mut values: Vec<i64> = vec![0; sources.len()];
        let mut expected: Vec<Option<usize>> = Vec::new();
        let most = most_listed(&schema);
        for row in 0..dataset.rows() {
            expected.clear();
            let classes = || dataset.classes(row).into_iter().take(most + 1);
            expected.extend(classes().map(|class| translated.get(class).copied().flatten()));
            if expected.len() > most {
                return Err(VerifyError::EndlessClasses(row));
            }
            expected.sort_unstable();
            expected.dedup();
            let known = sources.iter().zip(&mut values).all(|(source, slot)| {
                source.translate(dataset.value(row, source.position)).map(|value| *slot = value).is_some()
            });
            let found: &[usize] = if known { self.classify(&values) } else { &[] };
            let allowed = found.iter().all(|&class| expected.binary_search(&Some(class)).is_ok());
            if known && allowed && (self.determinized || found.len() == expected.len()) {
                visit(&values);
                continue;
            }
            let name = |names: &[String], class: usize| names.get(class).cloned().unwrap_or_else(|| class.to_string());
            let shown = |(at, variable): (usize, &Variable)| {
                (variable.name().to_owned(), variable.format(dataset.value(row, at)))
            };
            return Err(VerifyError::Differs(Box::new(Counterexample {
                row,
                values: schema.variables().iter().enumerate().map(shown).collect(),
                expected: classes().map(|class| name(schema.classes(), class)).collect(),
                found: found.iter().map(|&class| name(self.schema.classes(), class)).collect(),
            })));
        }
        Ok(())
    }
}

/// Where one of the tree's variables is in the dataset.
struct Source<'a> {
    position: usize,
    conversion: Conversion<'a>,
}

/// How a value of the dataset becomes one of the tree.
enum Conversion<'a> {
    Same,
    /// The tree's number for each of the dataset's names.
    Renumbered(Vec<Option<i64>>),
    /// Printed by the dataset's variable, and parsed by the tree's.
    Text(&'a Variable, &'a Variable),
}

/// What the values of a variable are called, if it numbers categories or the listed actions.
fn value_names(schema: &Schema, position: usize) -> Option<&[String]> {
    match schema.variables()[position].kind() {
        VariableKind::Categorical(names) => Some(names),
        _ if position < schema.state_variables().len() => None,
        _ => schema.actions().filter(|actions| actions.are_numbered()).map(Actions::names),
    }
}

impl<'a> Source<'a> {
    fn all(tree: &'a Schema, data: &'a Schema) -> Result<Vec<Self>, VerifyError> {
        let positions: FxHashMap<&str, usize> = data.variables().iter().map(Variable::name).zip(0..).collect();
        let plain = |variable: &Variable| matches!(variable.kind(), VariableKind::Integer | VariableKind::Boolean);
        let source = |(at, ours): (usize, &'a Variable)| {
            let position: usize =
                *positions.get(ours.name()).ok_or_else(|| VerifyError::MissingVariable(ours.name().into()))?;
            let theirs = &data.variables()[position];
            let conversion: Conversion<'a> = match (value_names(tree, at), value_names(data, position)) {
                (Some(our_names), Some(their_names)) if our_names != their_names => {
                    let numbers: FxHashMap<&String, i64> = our_names.iter().zip(0..).collect();
                    Conversion::Renumbered(their_names.iter().map(|name| numbers.get(name).copied()).collect())
                }
                (Some(_), Some(_)) => Conversion::Same,
                _ if ours == theirs || (plain(theirs) && *ours.kind() == VariableKind::Integer) => Conversion::Same,
                _ => Conversion::Text(theirs, ours),
            };
            Ok(Self { position, conversion })
        };
        tree.variables().iter().enumerate().map(source).collect()
    }

    #[inline]
    fn translate(&self, value: i64) -> Option<i64> {
        match &self.conversion {
            Conversion::Same => Some(value),
            Conversion::Renumbered(numbers) => *numbers.get(usize::try_from(value).ok()?)?,
            Conversion::Text(theirs, ours) => ours.parse(&theirs.format(value)).ok(),
        }
    }
}
