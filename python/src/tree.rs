//! A tree: asking it, checking it and writing it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};
use stratree::data::{Decimal, VariableKind};
use stratree::export::{Exporter, Map, Target};
use stratree::tree::{Node, Rule, VerifyError};
use stratree::{Value, Variable};

use crate::columns::Column;
use crate::failure::{Failure, Outcome};
use crate::options::Options;
use crate::run::{guarded, run};
use crate::table::Table;

/// Fewer values than this are not worth starting threads for.
const FEW_VALUES: usize = 20_000;

#[pyclass(frozen, eq, module = "stratree._native")]
#[derive(PartialEq)]
pub struct Tree(pub Arc<stratree::Tree>);

impl From<stratree::Tree> for Tree {
    fn from(tree: stratree::Tree) -> Self {
        Self(Arc::new(tree))
    }
}

/// A value as Python has it. The order matters, since a Boolean is an integer too.
#[derive(FromPyObject, IntoPyObject)]
pub enum Scalar {
    Boolean(bool),
    Integer(i64),
    Float(f64),
    Text(String),
}

impl Scalar {
    fn of(variable: &Variable, stored: i64) -> Self {
        match variable.kind() {
            VariableKind::Integer => Self::Integer(stored),
            VariableKind::Boolean => Self::Boolean(stored == 1),
            VariableKind::Decimal(grid) => Self::Float(grid.point(stored).to_f64()),
            _ => Self::Text(variable.format(stored)),
        }
    }

    /// The number or Boolean that an action's name spells, if that is the value of its one variable.
    fn spelled_by(name: &str, variable: &Variable, stored: i64) -> Option<Self> {
        match Self::of(variable, stored) {
            Self::Float(_) => name.parse().ok().map(Self::Float),
            Self::Integer(_) if name.parse::<Decimal>().ok()?.to_integer()? != stored => None,
            Self::Boolean(truth) if !name.eq_ignore_ascii_case(&truth.to_string()) => None,
            Self::Text(_) => None,
            value => Some(value),
        }
    }
}

impl From<Scalar> for Value {
    fn from(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Boolean(truth) => truth.into(),
            Scalar::Integer(number) => number.into(),
            Scalar::Float(number) => number.into(),
            Scalar::Text(text) => text.into(),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Described {
    name: String,
    kind: &'static str,
    range: Option<(Scalar, Scalar)>,
    categories: Vec<String>,
    tested: bool,
}

impl Tree {
    /// Whether it is a membership tree that lists no actions, and so can only call a row Good or Bad.
    fn judges(&self) -> bool {
        self.0.schema().action_names().is_empty()
    }

    fn answer(&self, state: &[i64], answer: &mut Vec<usize>) {
        answer.clear();
        if self.judges() { answer.extend(self.0.classify(state).iter()) } else { answer.extend(self.0.allowed(state)) }
    }

    fn answer_rows(
        &self,
        columns: Vec<Option<Column>>,
        rows: usize,
        nearest: bool,
    ) -> Outcome<(Vec<u8>, Vec<Vec<usize>>)> {
        let variables = self.0.schema().state_variables();
        let mut stored: Vec<(usize, Vec<i64>)> = Vec::new();
        for (at, (column, variable)) in columns.into_iter().zip(variables).enumerate() {
            stored.extend(
                column.map(|column| column.stored_as(variable, nearest)).transpose()?.map(|values| (at, values)),
            );
        }
        let (mut state, mut answer) = (vec![0; variables.len()], Vec::new());
        let (mut distinct, mut numbers) = (Vec::new(), HashMap::<Vec<usize>, u32>::new());
        let mut bytes = Vec::with_capacity(4 * rows);
        for row in 0..rows {
            stored.iter().for_each(|(at, values)| state[*at] = values[row]);
            self.answer(&state, &mut answer);
            let number = numbers.get(&answer).copied().unwrap_or_else(|| {
                distinct.push(answer.clone());
                *numbers.entry(answer.clone()).or_insert(distinct.len() as u32 - 1)
            });
            bytes.extend(number.to_ne_bytes());
        }
        Ok((bytes, distinct))
    }
}

#[pymethods]
impl Tree {
    #[staticmethod]
    fn read(path: PathBuf, watch: &Bound<'_, PyAny>) -> Outcome<Self> {
        run(watch, |_| Ok(stratree::read::tree(path)?.into()))
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, text: String) -> Outcome<Self> {
        py.detach(|| guarded(|| Ok(stratree::Tree::from_json(&text)?.into())))
    }

    fn to_json(&self, py: Python<'_>) -> Outcome<String> {
        py.detach(|| guarded(|| Ok(self.0.to_json()?)))
    }

    fn text(&self, py: Python<'_>) -> Outcome<String> {
        py.detach(|| guarded(|| Ok(self.0.to_string())))
    }

    fn picture(&self, tests: usize) -> Outcome<String> {
        guarded(|| Ok(self.0.to_svg(tests)))
    }

    /// Size, terms, depth and rows.
    fn measures(&self) -> (usize, usize, usize, usize) {
        let measures = self.0.measures();
        (measures.size, measures.terms, measures.depth, self.0.rows()[0])
    }

    #[getter]
    fn view(&self) -> &'static str {
        if self.0.schema().view() == stratree::View::Policy { "policy" } else { "membership" }
    }

    #[getter]
    fn determinized(&self) -> bool {
        self.0.is_determinized()
    }

    #[getter]
    fn fallback(&self) -> &'static str {
        self.0.fallback().name()
    }

    /// The state variables.
    fn variables(&self) -> Vec<Described> {
        let mut tested = vec![false; self.0.ranges().len()];
        for node in self.0.nodes() {
            if let Node::Test { predicate, .. } | Node::Leaf(Rule::Classifier { predicate, .. }) = node {
                predicate.variables().for_each(|at| tested[at] = true);
            }
        }
        let describe = |(at, variable): (usize, &Variable)| {
            let (low, high) = self.0.ranges()[at].clone().into_inner();
            let (kind, categories) = match variable.kind() {
                VariableKind::Integer => ("integer", Vec::new()),
                VariableKind::Boolean => ("boolean", Vec::new()),
                VariableKind::Categorical(names) => ("categorical", names.clone()),
                _ => ("decimal", Vec::new()),
            };
            let range = variable.is_numeric().then(|| (Scalar::of(variable, low), Scalar::of(variable, high)));
            Described { name: variable.name().into(), kind, range, categories, tested: tested[at] }
        };
        self.0.schema().state_variables().iter().enumerate().map(describe).collect()
    }

    /// Each answer as the data had it: a number, a Boolean, a tuple of values, or else its name.
    fn actions<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let schema = self.0.schema();
        let listed = schema.actions().map_or((&[][..], &[][..]), |actions| (actions.variables(), actions.values()));
        let names = if self.judges() { schema.classes() } else { schema.action_names() };
        let typed: Option<Vec<Scalar>> = match listed {
            ([only], values) => {
                names.iter().zip(values).map(|(name, values)| Scalar::spelled_by(name, only, values[0])).collect()
            }
            (variables @ [_, _, ..], values) => {
                let parts = |values: &Vec<i64>| {
                    PyTuple::new(py, variables.iter().zip(values).map(|(variable, &value)| Scalar::of(variable, value)))
                };
                return values.iter().map(|values| Ok(parts(values)?.into_any())).collect();
            }
            _ => None,
        };
        let labels = typed.unwrap_or_else(|| names.iter().cloned().map(Scalar::Text).collect());
        labels.into_iter().map(|label| label.into_bound_py_any(py)).collect()
    }

    /// The positions of the answers for one state.
    fn ask(&self, state: Vec<(String, Scalar)>) -> Outcome<Vec<usize>> {
        guarded(|| {
            let (answer, names) = (self.0.ask(state)?, self.0.schema().action_names());
            Ok(match answer.is_good().filter(|_| self.judges()) {
                Some(good) => vec![good.into()],
                None => answer.allowed().filter_map(|name| names.iter().position(|known| known == name)).collect(),
            })
        })
    }

    fn explain(&self, state: Vec<(String, Scalar)>) -> Outcome<String> {
        guarded(|| Ok(self.0.ask(state)?.explain().to_string()))
    }

    /// The distinct answers, after the number of each row's as a `u32`. There is a column for each state variable,
    /// or `None` for one that is not tested.
    fn answers<'py>(
        &self,
        columns: Vec<Option<Column>>,
        rows: usize,
        nearest: bool,
        watch: &Bound<'py, PyAny>,
    ) -> Outcome<(Bound<'py, PyBytes>, Vec<Vec<usize>>)> {
        let (tree, few) = (Self(self.0.clone()), rows * columns.len() < FEW_VALUES);
        let work = move || tree.answer_rows(columns, rows, nearest);
        let (bytes, distinct) = if few { guarded(work) } else { run(watch, |_| work()) }?;
        Ok((PyBytes::new(watch.py(), &bytes), distinct))
    }

    fn verify(&self, table: &Table, watch: &Bound<'_, PyAny>) -> Outcome<()> {
        let (tree, table) = (self.0.clone(), table.0.clone());
        run(watch, move |job| {
            job.announce("checking");
            tree.verify(&*table).map_err(|error| match error {
                VerifyError::Differs(counterexample) => Failure::refuted(counterexample),
                _ => Failure::error(error),
            })
        })
    }

    /// The map as SVG, or as a page.
    fn map(
        &self,
        options: Options<'_>,
        at: Vec<(String, Scalar)>,
        table: Option<&Table>,
        page: bool,
        watch: &Bound<'_, PyAny>,
    ) -> Outcome<String> {
        let (axes, title) = (options.get::<[String; 2]>("axes", "a pair of variables' names")?, options.text("name")?);
        let (tree, table) = (self.0.clone(), table.map(|table| table.0.clone()));
        run(watch, move |_| {
            let mut map = title.into_iter().fold(Map::new(&*tree), Map::title);
            map = table.as_deref().into_iter().fold(map, Map::table);
            map = axes.into_iter().fold(map, |map, [x, y]| map.axes(x, y));
            map = at.into_iter().fold(map, |map, (name, value)| map.at(name, value));
            Ok(if page { map.to_html() } else { map.to_svg() }?)
        })
    }

    /// The name of each target, with its file extension.
    #[staticmethod]
    fn targets() -> Vec<(&'static str, &'static str)> {
        Target::ALL.iter().map(|target| (target.name(), target.extension())).collect()
    }

    fn export(&self, options: Options<'_>, watch: &Bound<'_, PyAny>) -> Outcome<String> {
        let target = options.one_of("to", Target::ALL)?.unwrap_or(Target::Html);
        let (exporter, tree) =
            (options.text("name")?.into_iter().fold(Exporter::new(target), Exporter::name), self.0.clone());
        run(watch, move |_| Ok(exporter.export(&tree)?))
    }
}
