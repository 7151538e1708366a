//! Variables: a name, and what the stored integers stand for.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::{Decimal, Grid, MAX_VALUE};
use crate::Error;

/// One column of a dataset.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variable {
    name: String,
    kind: VariableKind,
}

/// What a variable's stored integers stand for.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VariableKind {
    /// Themselves.
    Integer,
    /// 0 is false and 1 is true. A Boolean may enter a sum.
    Boolean,
    /// Points of a grid.
    Decimal(Grid),
    /// Positions in this list of names. Such a variable is only tested for equality or membership.
    Categorical(Vec<String>),
}

impl Variable {
    /// A variable of any kind.
    pub fn new(name: impl Into<String>, kind: VariableKind) -> Self {
        Self { name: name.into(), kind }
    }

    /// An integer variable.
    pub fn integer(name: impl Into<String>) -> Self {
        Self::new(name, VariableKind::Integer)
    }

    /// A Boolean variable.
    pub fn boolean(name: impl Into<String>) -> Self {
        Self::new(name, VariableKind::Boolean)
    }

    /// A decimal variable, stored as positions on `grid`.
    pub fn decimal(name: impl Into<String>, grid: Grid) -> Self {
        Self::new(name, VariableKind::Decimal(grid))
    }

    /// A categorical variable, stored as positions in `categories`.
    pub fn categorical(name: impl Into<String>, categories: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(name, VariableKind::Categorical(categories.into_iter().map(Into::into).collect()))
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the stored integers stand for.
    pub fn kind(&self) -> &VariableKind {
        &self.kind
    }

    /// Whether the values are ordered and may enter a sum, which holds for all but categories.
    pub fn is_numeric(&self) -> bool {
        !matches!(self.kind, VariableKind::Categorical(_))
    }

    /// A stored value as people read it: `3`, `true`, `0.25` or a category's name.
    pub fn format(&self, value: i64) -> String {
        match &self.kind {
            VariableKind::Boolean if self.domain().contains(&value) => (value == 1).to_string(),
            VariableKind::Categorical(names) if self.domain().contains(&value) => names[value as usize].clone(),
            VariableKind::Decimal(grid) => grid.point(value).to_string(),
            _ => value.to_string(),
        }
    }

    /// The stored value that `text` stands for; the inverse of [`format`](Self::format).
    ///
    /// A decimal counts as the nearest grid point. `true`, `yes`, `false` and `no`, in any case,
    /// count as 1 and 0.
    pub fn parse(&self, text: &str) -> Result<i64, Error> {
        let is = |words: [&str; 2]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
        let value: Option<i64> = match &self.kind {
            VariableKind::Categorical(names) => names.iter().position(|name| name == text).map(|at| at as i64),
            VariableKind::Decimal(grid) => text.parse().ok().and_then(|number| grid.position(number)),
            _ if is(["true", "yes"]) => Some(1),
            _ if is(["false", "no"]) => Some(0),
            _ => text.parse().ok().or_else(|| text.parse::<Decimal>().ok()?.to_integer()),
        };
        value.filter(|value| self.domain().contains(value)).ok_or_else(|| {
            let expected: String = match &self.kind {
                VariableKind::Integer => format!("an integer within ±{MAX_VALUE}"),
                VariableKind::Boolean => "true or false".into(),
                VariableKind::Decimal(_) => "a number within reach of its grid".into(),
                VariableKind::Categorical(names) if names.len() <= 12 => format!("one of {names:?}"),
                VariableKind::Categorical(names) => format!("one of its {} categories", names.len()),
            };
            Error::Value { text: text.into(), problem: format!("is no value of {:?}; expected {expected}", self.name) }
        })
    }

    /// The values that this kind of variable accepts.
    pub(crate) fn domain(&self) -> RangeInclusive<i64> {
        match &self.kind {
            VariableKind::Boolean => 0..=1,
            VariableKind::Categorical(names) => 0..=names.len() as i64 - 1,
            VariableKind::Integer | VariableKind::Decimal(_) => -MAX_VALUE..=MAX_VALUE,
        }
    }

    /// Checks consecutive values of this variable, the first of which is in `first_row`.
    pub(crate) fn check(&self, first_row: usize, values: impl IntoIterator<Item = i64>) -> Result<(), Error> {
        let domain = self.domain();
        match values.into_iter().enumerate().find(|(_, value)| !domain.contains(value)) {
            None => Ok(()),
            Some((offset, value)) => Err(Error::ValueOutOfRange {
                row: first_row + offset,
                variable: self.name.clone(),
                value,
                min: *domain.start(),
                max: *domain.end(),
            }),
        }
    }
}
