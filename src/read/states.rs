//! PRISM's states file (`.sta`), which strategies and explicit models both refer to.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ReadError;
use super::error::quoted;
use super::input::{Input, Line};
use super::limits::check_variable_count;
use crate::data::{Decimal, MAX_VALUE, Narrow, Variable};

/// The variables of a model, and their values in each numbered state.
#[derive(Debug)]
pub(crate) struct States {
    names: Vec<String>,
    /// Which variables are Boolean. The first state decides.
    booleans: Vec<bool>,
    columns: Vec<Narrow>,
    count: usize,
    /// The row of each state whose number is not its row.
    displaced: FxHashMap<usize, usize>,
    /// The rows of those states.
    displaced_rows: FxHashSet<usize>,
}

impl States {
    /// Reads a whole states file.
    pub fn read(input: Input<'_>) -> Result<Self, ReadError> {
        let mut lines = input.lines();
        let mut states: Option<Self> = None;
        while let Some(line) = lines.next_line()? {
            match &mut states {
                _ if line.is_remark() => {}
                Some(states) => states.push(line)?,
                None => states = Some(Self::from_header(line)?),
            }
        }
        states.ok_or_else(|| lines.locate(ReadError::malformed("the states file is empty")))
    }

    /// No states yet, over the variables in a line `(x,y)`.
    pub fn from_header(line: Line<'_>) -> Result<Self, ReadError> {
        let Some(names) = tuple(line.text) else {
            let found = quoted(line.text);
            return Err(
                line.malformed(format!("a states file starts with its variables, as in (x,y), but found {found}"))
            );
        };
        check_variable_count(names.clone().count()).map_err(|error| line.locate(error))?;
        let mut seen: FxHashSet<&str> = FxHashSet::default();
        if let Some(name) = names.clone().find(|name| !seen.insert(name)) {
            return Err(line.malformed(format!("two variables are called {}", quoted(name))));
        }
        Ok(Self {
            names: names.map(str::to_owned).collect(),
            booleans: Vec::new(),
            columns: vec![Narrow::default(); seen.len()],
            count: 0,
            displaced: FxHashMap::default(),
            displaced_rows: FxHashSet::default(),
        })
    }

    /// Adds the state in a line `3:(1,true)`.
    pub fn push(&mut self, line: Line<'_>) -> Result<(), ReadError> {
        let parts =
            line.text.split_once(':').and_then(|(number, rest)| Some((number.trim().parse().ok()?, tuple(rest)?)));
        let Some((number, cells)) = parts else {
            return Err(line.malformed(format!("expected a state such as 3:(1,true), but found {}", quoted(line.text))));
        };
        if self.row(number).is_some() {
            return Err(line.malformed(format!("state {number} is listed twice")));
        }
        let mut found: usize = 0;
        for (at, cell) in cells.enumerate() {
            found += 1;
            let Some(name) = self.names.get(at) else { continue };
            let parsed = value(cell);
            if self.count == 0 {
                self.booleans.push(parsed.is_some_and(|(_, boolean)| boolean));
            }
            match parsed {
                Some((value, boolean)) if boolean == self.booleans[at] => self.columns[at].push(value),
                _ => {
                    let expected: String = if self.booleans[at] {
                        "true or false".into()
                    } else {
                        format!("an integer within ±{MAX_VALUE}")
                    };
                    return Err(line.malformed(format!(
                        "{} should be {expected}, but is {}",
                        quoted(name),
                        quoted(cell)
                    )));
                }
            }
        }
        if found != self.names.len() {
            return Err(line.malformed(format!("the state has {found} values for {} variables", self.names.len())));
        }
        if number != self.count {
            self.displaced.insert(number, self.count);
            self.displaced_rows.insert(self.count);
        }
        self.count += 1;
        Ok(())
    }

    /// The number of states.
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn variables(&self) -> Vec<Variable> {
        let variable = |(at, name): (usize, &String)| match self.booleans.get(at) {
            Some(true) => Variable::boolean(name),
            _ => Variable::integer(name),
        };
        self.names.iter().enumerate().map(variable).collect()
    }

    /// The values of the state with this number, if it is listed.
    pub fn values(&self, number: usize) -> Option<impl Iterator<Item = i64>> {
        let row = self.row(number)?;
        Some(self.columns.iter().map(move |column| column.get(row)))
    }

    fn row(&self, number: usize) -> Option<usize> {
        let in_place = number < self.count && !self.displaced_rows.contains(&number);
        if in_place { Some(number) } else { self.displaced.get(&number).copied() }
    }
}

/// The cells of `(a,b)`.
pub(super) fn tuple(text: &str) -> Option<impl Iterator<Item = &str> + Clone> {
    Some(text.trim().strip_prefix('(')?.strip_suffix(')')?.split_terminator([',']).map(str::trim_ascii))
}

/// A value, and whether it is written as a Boolean.
#[inline]
fn value(cell: &str) -> Option<(i64, bool)> {
    let number: i64 = match cell.parse() {
        Ok(number) => number,
        Err(_) if cell.eq_ignore_ascii_case("true") => return Some((1, true)),
        Err(_) if cell.eq_ignore_ascii_case("false") => return Some((0, true)),
        Err(_) => cell.parse::<Decimal>().ok()?.to_integer()?,
    };
    (-MAX_VALUE..=MAX_VALUE).contains(&number).then_some((number, false))
}
