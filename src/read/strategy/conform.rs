//! Reading columns as the variables of a given schema, whatever they would be on their own.

use rustc_hash::FxHashMap;

use super::cell::{Cell, Notation};
use super::column::{Column, listed};
use super::infer::Cells;
use super::names::Words;
use super::sheet::Source;
use crate::data::{Decimal, Variable, VariableKind, grid};
use crate::read::error::quoted;
use crate::read::{ReadError, Remedy, Setting};

/// Finds names by their text or, failing that, by their value: `1.0` finds `1`, `YES` finds `true`,
/// and `0.30000000000000004` finds `0.3`.
pub(super) struct Matcher {
    pub names: Words,
    /// The name that has each value, or `None` if several have it.
    by_value: FxHashMap<Decimal, Option<usize>>,
    /// The decimal place below which digits are noise, if some names are decimals.
    last_place: Option<i32>,
}

impl Matcher {
    pub fn new(names: &[String]) -> Self {
        let notation = Notation::default();
        let value = |(at, name): (usize, &String)| {
            notation.classify(name).number().filter(|_| !notation.may_be_code(name)).map(|number| (at, number))
        };
        let (places, numbers): (Vec<usize>, Vec<Decimal>) = names.iter().enumerate().filter_map(value).unzip();
        let last_place = numbers.iter().any(|n| n.exponent() < 0).then(|| grid::last_place(&numbers));
        let mut matcher: Self = Self { names: names.iter().collect(), by_value: FxHashMap::default(), last_place };
        for (at, number) in places.into_iter().zip(numbers) {
            matcher.by_value.entry(matcher.key(number)).and_modify(|found| *found = None).or_insert(Some(at));
        }
        matcher
    }

    fn key(&self, number: Decimal) -> Decimal {
        match self.last_place {
            Some(place) if number.mantissa() != 0 && grid::last_place(&[number]) <= place => {
                grid::rounded(number, place)
            }
            _ => number,
        }
    }

    pub fn find(&self, word: &str, cell: Cell) -> Option<usize> {
        self.names.find(word).or_else(|| *self.by_value.get(&self.key(cell.number()?))?)
    }

    /// The position of each word of a column. Unknown ones are added to the names.
    pub fn add_words(&mut self, cells: &Cells<'_>) -> Result<Vec<usize>, ReadError> {
        let position = |(at, word): (usize, &String)| match self.find(word, cells.cells[at]) {
            Some(position) => Ok(position),
            None if cells.cells[at] == Cell::Doubtful => Err(cells.doubtful(at)),
            None => Ok(self.names.intern(word)),
        };
        cells.column.words().iter().enumerate().map(position).collect()
    }
}

/// Takes the column of each variable out of `columns`, in the variables' order.
pub(super) fn select(columns: &mut Vec<Column>, variables: &[Variable], named: bool) -> Result<Vec<Column>, ReadError> {
    let names: Words = columns.iter().map(|column| &column.name).collect();
    let Some(missing) = variables.iter().find(|variable| names.find(variable.name()).is_none()) else {
        let mut rest: Vec<Option<Column>> = columns.drain(..).map(Some).collect();
        let selected: Vec<Column> = variables.iter().filter_map(|v| rest[names.find(v.name())?].take()).collect();
        columns.extend(rest.into_iter().flatten());
        return Ok(selected);
    };
    // Columns without names go by position, unless the tree's categories came from a configuration.
    if !named && columns.len() == variables.len() && variables.iter().all(Variable::is_numeric) {
        columns.iter_mut().zip(variables).for_each(|(column, variable)| column.name = variable.name().into());
        return Ok(std::mem::take(columns));
    }
    let error = ReadError::options(format!(
        "the tree has the variable {}, but the file has only {}",
        quoted(missing.name()),
        listed(columns)
    ));
    Err(if named {
        error
    } else {
        error.remedy(Remedy::Choose(Setting::ConfigFile, Vec::new()), "to name the file's columns")
    })
}

/// The value of `variable` that each word stands for, if any. Fails on text where a number belongs.
fn values(cells: &Cells<'_>, variable: &Variable) -> Result<Vec<Option<i64>>, ReadError> {
    if let VariableKind::Categorical(names) = variable.kind() {
        let matcher = Matcher::new(names);
        let found = cells.column.words().iter().zip(&cells.cells).map(|(word, &cell)| matcher.find(word, cell));
        return Ok(found.map(|at| at.map(|at| at as i64)).collect());
    }
    let value = |(word, cell): (usize, &Cell)| match (cell.number(), variable.kind()) {
        (Some(number), VariableKind::Decimal(grid)) => Ok(grid.position(number)),
        (Some(number), _) => Ok(number.to_integer().filter(|value| variable.domain().contains(value))),
        (None, _) if *cell == Cell::Doubtful => Err(cells.doubtful(word)),
        (None, _) => Err(no_value(cells, word, variable)),
    };
    cells.cells.iter().enumerate().map(value).collect()
}

fn no_value(cells: &Cells<'_>, word: usize, variable: &Variable) -> ReadError {
    let problem: String = match variable.kind() {
        VariableKind::Categorical(names) if names.len() <= 12 => format!("is none of the tree's categories {names:?}"),
        VariableKind::Categorical(_) => "is none of the tree's categories".into(),
        VariableKind::Boolean => "is not true or false".into(),
        VariableKind::Integer => "is not an integer in the accepted range".into(),
        VariableKind::Decimal(_) => "is not a number in the accepted range".into(),
    };
    cells.fail(word, ReadError::malformed, &problem)
}

/// Stores a column as `variable`, to ask a tree about it. Fails on any value that it cannot take.
pub(super) fn for_asking(column: &mut Column, variable: &Variable, source: &Source) -> Result<(), ReadError> {
    if column.stored_kind() != Some(variable.kind()) {
        column.spell_out();
        let cells = Cells::new(column, source)?;
        let known = |(word, value): (usize, Option<i64>)| value.ok_or_else(|| no_value(&cells, word, variable));
        let values: Vec<i64> =
            values(&cells, variable)?.into_iter().enumerate().map(known).collect::<Result<_, _>>()?;
        column.store(variable.kind().clone(), &values);
    }
    Ok(())
}

/// Stores a column as `variable`, to verify a tree against it.
///
/// If that would lose a value or merge two, the values become categories that are named after
/// themselves. Verification then converts them row by row, and reports those that it cannot.
pub(super) fn for_verifying(column: &mut Column, variable: &Variable, source: &Source) -> Result<(), ReadError> {
    if column.stored_kind() == Some(variable.kind()) {
        return Ok(());
    }
    column.spell_out();
    let cells = Cells::new(column, source)?;
    let values = values(&cells, variable)?;
    let mut numbers: FxHashMap<i64, Option<Decimal>> = FxHashMap::default();
    let faithful = |(value, cell): (&Option<i64>, &Cell)| {
        value.filter(|&value| *numbers.entry(value).or_insert(cell.number()) == cell.number())
    };
    if let Some(values) = values.iter().zip(&cells.cells).map(faithful).collect::<Option<Vec<i64>>>() {
        column.store(variable.kind().clone(), &values);
        return Ok(());
    }
    let name = |word: usize| match (cells.cells[word].number(), values[word]) {
        (Some(number), _) if variable.is_numeric() => number.to_string(),
        (_, Some(value)) => variable.format(value),
        _ => column.words()[word].clone(),
    };
    let mut names = Words::default();
    let codes: Vec<i64> = (0..values.len()).map(|word| names.intern(&name(word)) as i64).collect();
    column.store(VariableKind::Categorical(names.list().to_vec()), &codes);
    Ok(())
}

/// Stores a column that the schema lacks, just so that it keeps rows apart.
pub(super) fn verbatim(column: &mut Column) {
    if column.stored_kind().is_none() {
        let codes: Vec<i64> = (0..column.words().len() as i64).collect();
        column.store(VariableKind::Categorical(column.words().to_vec()), &codes);
    }
}
