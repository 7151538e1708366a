//! A strategy from columns of states and of actions.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use stratree::data::{Actions, Decimal, Grid, TableBuilder, VariableKind};
use stratree::{Schema, Strategy, Variable};

use crate::columns::Column;
use crate::failure::{Failure, Outcome};

/// One part of the distinct actions: its variable, and for each action its stored value and its spelling.
struct Part {
    variable: Variable,
    values: Vec<i64>,
    names: Vec<String>,
}

/// `actions` has a row for each distinct action, and `played` has each state's position there.
pub fn strategy(states: Vec<Column>, actions: Vec<Column>, played: &[i64]) -> Outcome<Strategy> {
    let (mut variables, mut columns, mut floats) = (Vec::new(), Vec::new(), Vec::new());
    for (at, column) in states.into_iter().enumerate() {
        let (variable, values) = match column {
            Column::Stored(variable, values) => (variable, values),
            Column::Floats(name, values) => {
                let stored = Variable::from_floats(name, &values)?;
                floats.push((at, values));
                stored
            }
        };
        variables.push(variable);
        columns.push(values);
    }
    let (mut builder, mut values) = (TableBuilder::new(columns.len()), vec![0; columns.len()]);
    let (mut positions, mut firsts, mut merged) = (Vec::new(), Vec::new(), BTreeSet::new());
    for (row, &action) in played.iter().enumerate() {
        values.iter_mut().zip(&columns).for_each(|(value, column)| *value = column[row]);
        let position = builder.push(&values, [action as usize])?;
        if !floats.is_empty() {
            positions.push(position);
            firsts.extend((position == firsts.len()).then_some(row));
            merged.extend(floats.iter().any(|(_, column)| column[row] != column[firsts[position]]).then_some(position));
        }
    }
    let suspects = positions.into_iter().enumerate().filter(|(_, position)| merged.contains(position));
    if let Some((first, second, at)) = too_close(suspects, &floats, played) {
        return Err(Failure::error(format_args!(
            "rows {first} and {second} have different actions, but in column {:?} they differ only past 14 digits of \
             its largest number; round or rescale the column",
            variables[at].name()
        )));
    }
    let actions = listed(actions.into_iter().map(Part::new).collect::<Outcome<_>>()?);
    let schema = Schema::policy(variables, actions.names()).with_actions(actions);
    Ok(Strategy::from_policy(builder.finish(schema)?)?)
}

/// Two rows that the table holds as one, though their floats and the actions that go with those differ, and the
/// column that tells them apart. `rows` has each row's position in the table.
fn too_close(
    rows: impl Iterator<Item = (usize, usize)>,
    floats: &[(usize, Vec<f64>)],
    played: &[i64],
) -> Option<(usize, usize, usize)> {
    let mut states: BTreeMap<(usize, Vec<u64>), (usize, BTreeSet<i64>)> = BTreeMap::new();
    for (row, position) in rows {
        // Adding zero makes the two zeros one.
        let exact = floats.iter().map(|(_, column)| (column[row] + 0.0).to_bits()).collect();
        states.entry((position, exact)).or_insert((row, BTreeSet::new())).1.insert(played[row]);
    }
    let mut seen = HashMap::new();
    states.iter().find_map(|((position, _), (row, actions))| {
        let (other, others) = *seen.entry(position).or_insert((*row, actions));
        let (at, _) = floats.iter().find(|(_, column)| actions != others && column[*row] != column[other])?;
        Some((other.min(*row), other.max(*row), *at))
    })
}

/// Named as the reader of tables names them, so that a frame and its file give one tree.
fn listed(parts: Vec<Part>) -> Actions {
    let values = |action: usize| parts.iter().map(|part| part.values[action]).collect::<Vec<i64>>();
    let actions = 0..parts.first().map_or(0, |part| part.values.len());
    let [only] = &parts[..] else {
        let name = |action: usize| {
            let spelled = parts.iter().map(|part| part.variable.format(part.values[action]));
            let quoted = spelled.map(|text| if text.contains([',', '"']) { format!("{text:?}") } else { text });
            format!("({})", quoted.collect::<Vec<_>>().join(","))
        };
        return Actions::new(parts.iter().map(|part| part.variable.clone()), actions.map(|at| (name(at), values(at))));
    };
    // Words are numbered. Strings of digits stay categories, or they would come back as numbers.
    match !only.variable.is_numeric() && only.names.iter().any(|name| name.parse::<Decimal>().is_err()) {
        true => Actions::new(
            [Variable::integer(only.variable.name())],
            actions.map(|at| (&only.names[at], vec![at as i64])),
        ),
        false => Actions::new([only.variable.clone()], actions.map(|at| (&only.names[at], values(at)))),
    }
}

impl Part {
    fn new(column: Column) -> Outcome<Self> {
        match column {
            Column::Stored(variable, values) => {
                Ok(Self { names: values.iter().map(|&value| variable.format(value)).collect(), variable, values })
            }
            Column::Floats(name, floats) => {
                let variable = Variable::new(name, VariableKind::Decimal(finest(&floats)?));
                let names: Vec<String> = floats.iter().map(|float| format!("{float:?}")).collect();
                let values = names.iter().map(|name| variable.parse(name)).collect::<Result<_, _>>()?;
                Ok(Self { variable, values, names })
            }
        }
    }
}

/// An action is played, so unlike a state it keeps all its digits, up to 15 of the largest number.
fn finest(floats: &[f64]) -> Result<Grid, stratree::Error> {
    let (mut last, mut first) = (0, i16::MIN);
    for float in floats.iter().filter(|&&float| float != 0.0) {
        let number: Decimal = format!("{float:.14e}").parse()?;
        last = number.exponent().min(last);
        first = first.max(number.exponent() + number.mantissa().unsigned_abs().ilog10() as i16);
    }
    Grid::new(Decimal::default(), Decimal::new(1, last.max(first.saturating_sub(14))))
}
