//! Reading a table in the terms of other variables, which have the same names.

use rustc_hash::FxHashMap;

use super::{Dataset, Table, Value, Variable, VariableKind};

/// Whether a stored value of `from` means the same as one of `to`.
pub(crate) fn is_stored_alike(from: &Variable, to: &Variable) -> bool {
    from.kind() == to.kind() || (from.kind(), to.kind()) == (&VariableKind::Boolean, &VariableKind::Integer)
}

/// Turns the stored values of one variable into those of another.
pub(crate) struct Conversion {
    /// None if they are stored alike.
    variables: Option<(Variable, Variable)>,
    known: FxHashMap<i64, Option<i64>>,
}

impl Conversion {
    pub fn new(from: &Variable, to: &Variable) -> Self {
        let variables = (!is_stored_alike(from, to)).then(|| (from.clone(), to.clone()));
        Self { variables, known: FxHashMap::default() }
    }

    /// None if the other variable has no such value.
    pub fn apply(&mut self, value: i64) -> Option<i64> {
        let Some((from, to)) = &self.variables else { return Some(value) };
        *self.known.entry(value).or_insert_with(|| Value::Text(spelled(from, value, to.is_numeric())).stored(to).ok())
    }
}

/// A value as text, in which a Boolean may be a number.
pub(crate) fn spelled(variable: &Variable, value: i64, as_number: bool) -> String {
    if as_number && *variable.kind() == VariableKind::Boolean { value.to_string() } else { variable.format(value) }
}

/// Some variables of a table, in other terms.
pub(crate) struct Recast<'a> {
    table: &'a Table,
    sources: Vec<(usize, Conversion)>,
    values: Vec<i64>,
}

impl<'a> Recast<'a> {
    /// Fails with the name of a variable that the table lacks.
    pub fn new(table: &'a Table, wanted: &[Variable]) -> Result<Self, String> {
        let schema = table.schema();
        let positions: FxHashMap<&str, usize> = schema.variables().iter().map(Variable::name).zip(0..).collect();
        let source = |to: &Variable| match positions.get(to.name()) {
            Some(&at) => Ok((at, Conversion::new(&schema.variables()[at], to))),
            None => Err(to.name().to_owned()),
        };
        Ok(Self { table, sources: wanted.iter().map(source).collect::<Result<_, _>>()?, values: vec![0; wanted.len()] })
    }

    /// None if one of the variables cannot take its value.
    pub fn row(&mut self, row: usize) -> Option<&[i64]> {
        for ((at, conversion), value) in self.sources.iter_mut().zip(&mut self.values) {
            *value = conversion.apply(self.table.value(row, *at))?;
        }
        Some(&self.values)
    }
}
