//! Bringing the values of one variable, which each policy stores in its own way, to common terms.

use std::collections::BTreeSet;

use crate::data::recast::spelled;
use crate::data::{Dataset, Decimal, Table, Variable, VariableKind, grid};

/// A variable that holds each value of these columns, and keeps unequal ones apart.
///
/// A reader keeps decimals as categories where a grid would lose digits. Those become numbers again.
pub(super) fn common(columns: &[(&Table, &Variable, usize)]) -> Variable {
    let first = columns[0].1;
    let hides_decimals = |names: &[String]| {
        names.iter().all(|name| name.parse::<Decimal>().is_ok())
            && names.iter().any(|name| name.parse::<i64>().is_err())
    };
    let is_plain = !matches!(first.kind(), VariableKind::Categorical(names) if hides_decimals(names));
    if is_plain && columns.iter().all(|(_, variable, _)| variable.kind() == first.kind()) {
        return first.clone();
    }
    let texts = |as_number: bool| {
        let of_column = |&(table, variable, at): &(&Table, &Variable, usize)| {
            let values: BTreeSet<i64> = (0..table.rows()).map(|row| table.value(row, at)).collect();
            values.into_iter().map(|value| spelled(variable, value, as_number)).collect::<Vec<String>>()
        };
        columns.iter().flat_map(of_column).collect::<BTreeSet<String>>()
    };
    let numbers: Option<BTreeSet<Decimal>> = texts(true).iter().map(|text| text.parse().ok()).collect();
    let numeric = numbers.map(Vec::from_iter).and_then(|numbers| {
        let integer = Variable::integer(first.name());
        match numbers.iter().all(|number| number.to_integer().is_some_and(|value| integer.domain().contains(&value))) {
            true => Some(integer),
            false => Some(Variable::decimal(first.name(), grid::for_states(&numbers)?)),
        }
    });
    numeric.unwrap_or_else(|| Variable::categorical(first.name(), texts(false)))
}
