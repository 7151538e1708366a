//! Columns as `_columns.py` hands them over, and their values as a tree stores them.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use stratree::data::{MAX_VALUE, VariableKind};
use stratree::{Value, Variable};

use crate::failure::{Failure, Outcome};

/// A copy of a `_columns.Column`, which Python cannot change while other threads read it.
pub enum Column {
    Stored(Variable, Vec<i64>),
    Floats(String, Vec<f64>),
}

impl<'py> FromPyObject<'_, 'py> for Column {
    type Error = PyErr;

    fn extract(column: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (name, values): (String, _) = (column.getattr("name")?.extract()?, column.getattr("values")?);
        let kind = match &*column.getattr("kind")?.extract::<String>()? {
            "decimal" => return Ok(Self::Floats(name, PyBuffer::get(&values)?.to_vec(column.py())?)),
            "integer" => VariableKind::Integer,
            "boolean" => VariableKind::Boolean,
            _ => VariableKind::Categorical(column.getattr("categories")?.extract()?),
        };
        Ok(Self::Stored(Variable::new(name, kind), PyBuffer::get(&values)?.to_vec(column.py())?))
    }
}

impl Column {
    /// The stored values of a tree's `variable`. With `nearest`, a number that it cannot take counts as the nearest
    /// that it can, and a new category as none of its own.
    pub fn stored_as(self, variable: &Variable, nearest: bool) -> Outcome<Vec<i64>> {
        let store = |value: Value| {
            value.stored(variable).or_else(|error| substitute(variable, &value).filter(|_| nearest).ok_or(error))
        };
        let at = |row: usize, error| Failure::error(format_args!("row {row}, column {:?}: {error}", variable.name()));
        match self {
            Self::Floats(_, values) => values
                .into_iter()
                .enumerate()
                .map(|(row, value)| store(value.into()).map_err(|error| at(row, error)))
                .collect(),
            Self::Stored(own, mut values) => {
                let categories: Vec<Result<i64, stratree::Error>> = match own.kind() {
                    VariableKind::Categorical(names) => names.iter().map(|name| store(name.into())).collect(),
                    VariableKind::Boolean => vec![store(false.into()), store(true.into())],
                    _ if *variable.kind() == VariableKind::Integer => return Ok(values),
                    _ => Vec::new(),
                };
                for (row, value) in values.iter_mut().enumerate() {
                    let known = categories.get(*value as usize).cloned();
                    *value = known.unwrap_or_else(|| store((*value).into())).map_err(|error| at(row, error))?;
                }
                Ok(values)
            }
        }
    }
}

fn substitute(variable: &Variable, value: &Value) -> Option<i64> {
    let number = match *value {
        // Categories are only tested for equality, so this one fails every test.
        _ if !variable.is_numeric() => return Some(-1),
        Value::Integer(number) => number as f64,
        Value::Float(number) => number,
        Value::Boolean(truth) => return Value::Integer(truth.into()).stored(variable).ok(),
        _ => return None,
    };
    Some(match variable.kind() {
        VariableKind::Boolean => (number >= 0.5).into(),
        VariableKind::Integer => ((number + 0.5).floor() as i64).clamp(-MAX_VALUE, MAX_VALUE),
        _ => number.signum() as i64 * MAX_VALUE,
    })
}
