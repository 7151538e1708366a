//! Turning a file's actions into named, ordered classes.

use rustc_hash::FxHashMap;

use super::ReadReport;
use super::cell::Cell;
use super::column::Column;
use super::conform::Matcher;
use super::infer::{Cells, Role, infer};
use super::names::{Action, Words, natural_order, sorted};
use super::sheet::Source;
use crate::data::{Actions, Schema, Variable, VariableKind, View};
use crate::read::error::quoted;
use crate::read::{ErrorKind, ReadError};

/// The actions of a table, and for each action as the file's reader numbered them its position.
pub(super) struct Classes {
    pub actions: Actions,
    pub positions: Vec<usize>,
}

pub(super) fn from_names(
    actions: &[Action],
    against: Option<&Schema>,
    report: &mut ReadReport,
) -> Result<Classes, ReadError> {
    let mut claims: FxHashMap<&str, usize> = FxHashMap::default();
    actions.iter().flat_map(|action| &action.candidates).for_each(|name| *claims.entry(name).or_default() += 1);
    let known: Words = against.map_or(&[][..], Schema::action_names).iter().collect();
    let mut names: Vec<&str> = Vec::new();
    for action in actions {
        let mut own = action.candidates.iter().map(String::as_str).filter(|name| claims[name] == 1);
        let name = own.clone().rfind(|name| known.find(name).is_some()).or(own.next()).ok_or_else(|| {
            ReadError::unsupported(format!("two actions would both be called {}", quoted(&action.candidates[0])))
        })?;
        report.legend.extend(action.description.clone().map(|description| (name.to_owned(), description)));
        names.push(name);
    }
    if let Some(schema) = against {
        return from_known_names(schema, names.into_iter());
    }
    let (order, positions) = sorted(names.len(), |a, b| natural_order(names[a], names[b]));
    Ok(Classes { actions: Actions::named(order.iter().map(|&action| names[action])), positions })
}

/// The actions in `columns`, with a position for each row of them.
pub(super) fn from_columns(
    columns: &mut [Column],
    source: &Source,
    against: Option<&Schema>,
    report: &mut ReadReport,
) -> Result<Classes, ReadError> {
    if let [column] = columns {
        return from_one_column(column, source, against, report);
    }
    let known = against.and_then(Schema::actions).filter(|a| a.variables().len() == columns.len());
    for (at, column) in columns.iter_mut().enumerate() {
        match known {
            Some(actions) => {
                let names: Words = actions.values().iter().map(|v| actions.variables()[at].format(v[at])).collect();
                let mut matcher = Matcher::new(names.list());
                column.spell_out();
                let codes: Vec<i64> =
                    matcher.add_words(&Cells::new(column, source)?)?.iter().map(|&at| at as i64).collect();
                column.store(VariableKind::Categorical(matcher.names.list().to_vec()), &codes);
            }
            None => drop(infer(column, Role::Action, source, report)?),
        }
    }
    let variables: Vec<Variable> = columns.iter().map(Column::variable).collect();
    let mut numbers: FxHashMap<Vec<i64>, usize> = FxHashMap::default();
    let mut tuples: Vec<Vec<i64>> = Vec::new();
    let mut tuple: Vec<i64> = Vec::new();
    let mut number = |row: usize| {
        tuple.clear();
        tuple.extend(columns.iter().map(|column| column.code(row)));
        numbers.get(&tuple).copied().unwrap_or_else(|| {
            numbers.insert(tuple.clone(), tuples.len());
            tuples.push(tuple.clone());
            tuples.len() - 1
        })
    };
    let rows: Vec<usize> = (0..columns[0].rows()).map(&mut number).collect();
    let classes = match against {
        Some(schema) => from_known_names(schema, tuples.iter().map(|values| tuple_name(&variables, values)))?,
        None => {
            let (order, positions) = sorted(tuples.len(), |a, b| tuples[a].cmp(&tuples[b]));
            let listed = order.iter().map(|&at| (tuple_name(&variables, &tuples[at]), tuples[at].clone()));
            Classes { actions: Actions::new(variables.clone(), listed), positions }
        }
    };
    Ok(Classes { positions: rows.iter().map(|&tuple| classes.positions[tuple]).collect(), ..classes })
}

fn tuple_name(variables: &[Variable], values: &[i64]) -> String {
    let part = |(variable, &value): (&Variable, &i64)| match variable.format(value) {
        text if text.contains([',', '"']) => format!("{text:?}"),
        text => text,
    };
    format!("({})", variables.iter().zip(values).map(part).collect::<Vec<String>>().join(","))
}

/// The actions of one column keep the names that the file gives them.
fn from_one_column(
    column: &mut Column,
    source: &Source,
    against: Option<&Schema>,
    report: &mut ReadReport,
) -> Result<Classes, ReadError> {
    // A grid that the file states is kept, and so are the names that a configuration gives.
    let stated = column.stored_kind().filter(|_| !column.categorical).map(|_| column.variable());
    column.categorical |= matches!(column.stored_kind(), Some(VariableKind::Categorical(_)));
    column.spell_out();
    let cells = Cells::new(column, source)?;
    let words = column.words();
    let classes: Classes = match (against, stated) {
        (Some(schema), _) => {
            let mut matcher = Matcher::new(schema.action_names());
            let positions = matcher.add_words(&cells)?;
            extended(schema, &matcher.names, positions)?
        }
        (None, Some(variable)) if variable.is_numeric() => {
            let values: Vec<i64> = words.iter().map(|word| variable.parse(word)).collect::<Result<_, _>>()?;
            by_value(variable, words, &values)
        }
        (None, _) => {
            let meaning = cells.meaning(Role::Action, report)?;
            match meaning.kind {
                // Names are numbered, so that the membership view has the paper's one action number.
                VariableKind::Categorical(_) => by_value(Variable::integer(&column.name), words, &meaning.values),
                kind => {
                    let spell = |(word, cell): (&String, &Cell)| match cell {
                        Cell::Number(number) if word.contains(',') => number.to_string(),
                        _ => word.clone(),
                    };
                    let names: Vec<String> = words.iter().zip(&cells.cells).map(spell).collect();
                    by_value(Variable::new(&column.name, kind), &names, &meaning.values)
                }
            }
        }
    };
    let rows = (0..column.rows()).map(|row| classes.positions[column.code(row) as usize]);
    Ok(Classes { positions: rows.collect(), ..classes })
}

/// One action for each distinct value, named by the shortest of its spellings.
fn by_value(variable: Variable, words: &[String], values: &[i64]) -> Classes {
    let key = |word: usize| (values[word], words[word].len(), &words[word]);
    let mut order = sorted(words.len(), |a, b| key(a).cmp(&key(b))).0;
    order.dedup_by_key(|word| values[*word]);
    Classes {
        positions: values.iter().map(|&value| order.partition_point(|&word| values[word] < value)).collect(),
        actions: Actions::new([variable], order.iter().map(|&word| (&words[word], vec![values[word]]))),
    }
}

fn from_known_names(schema: &Schema, names: impl Iterator<Item = impl AsRef<str>>) -> Result<Classes, ReadError> {
    let mut all: Words = schema.action_names().iter().collect();
    let positions: Vec<usize> = names.map(|name| all.intern(name.as_ref())).collect();
    extended(schema, &all, positions)
}

/// The classes for `names`, which are the schema's actions followed by those that it lacks.
fn extended(schema: &Schema, names: &Words, positions: Vec<usize>) -> Result<Classes, ReadError> {
    let actions = match (names.list().get(schema.action_names().len()), schema.actions()) {
        (None, Some(actions)) => actions.clone(),
        (Some(name), _) if schema.view() == View::Membership => {
            let message = format!("the file plays {}, which is none of the tree's actions", quoted(name));
            return Err(ReadError::new(ErrorKind::Mismatch(message)));
        }
        _ => Actions::named(names.list()),
    };
    Ok(Classes { actions, positions })
}
