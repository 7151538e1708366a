//! A strategy's table, from a file or from columns.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use stratree::Dataset;
use stratree::read::{Best, DecimalMark, ReadReport, StrategyFormat, StrategyReader};

use crate::columns::Column;
use crate::difference::Side;
use crate::failure::{self, Failure, Outcome};
use crate::frame;
use crate::options::Options;
use crate::run::run;

#[pyclass(frozen, module = "stratree._native")]
pub struct Table(pub Arc<stratree::Table>);

impl From<stratree::Table> for Table {
    fn from(table: stratree::Table) -> Self {
        Self(Arc::new(table))
    }
}

/// What a file held.
#[derive(IntoPyObject)]
pub struct Input {
    summary: String,
    doubts: Vec<String>,
    legend: std::collections::BTreeMap<String, String>,
}

pub fn doubts(report: &ReadReport) -> Vec<String> {
    report.doubts().map(String::from).collect()
}

#[pymethods]
impl Table {
    /// Reads a file, in the view and on the grids of the policy `against` if there is one.
    #[staticmethod]
    fn read(
        path: PathBuf,
        options: Options<'_>,
        against: Option<Side>,
        watch: &Bound<'_, PyAny>,
    ) -> Outcome<(Self, Input)> {
        let schema = against.map(|side| match side {
            Side::Tree(tree) => tree.schema().clone(),
            Side::Table(table) => table.schema(),
        });
        let reader = schema.into_iter().fold(reader(&options)?, StrategyReader::against);
        run(watch, move |job| {
            job.announce("reading");
            let (table, report) = reader.read_path(path)?;
            let report = report.worded(failure::word);
            Ok((table.into(), Input { summary: report.to_string(), doubts: doubts(&report), legend: report.legend }))
        })
    }

    /// The table, and the number of distinct states. `played` has each row's position among the distinct `actions`.
    #[staticmethod]
    fn from_columns(
        states: Vec<Column>,
        actions: Vec<Column>,
        played: PyBuffer<i64>,
        options: Options<'_>,
        watch: &Bound<'_, PyAny>,
    ) -> Outcome<(Self, usize)> {
        let (view, played) = (options.view()?.unwrap_or_default(), played.to_vec(watch.py())?);
        run(watch, move |job| {
            job.announce("reading");
            let strategy = frame::strategy(states, actions, &played)?;
            let distinct = strategy.rows();
            Ok((strategy.into_table(view)?.into(), distinct))
        })
    }
}

pub fn reader(options: &Options<'_>) -> Outcome<StrategyReader> {
    let [actions, ignored, categorical] =
        [options.texts("action")?, options.texts("ignore")?, options.texts("categorical")?];
    if let Some(name) = ignored.iter().find(|name| actions.contains(name) || categorical.contains(name)) {
        return Err(Failure::error(format_args!("ignore= leaves out {name:?}, which another argument uses")));
    }
    let mut reader = StrategyReader::new().support(options.flag("support")?);
    reader = actions.into_iter().fold(reader, StrategyReader::action_column);
    reader = ignored.into_iter().fold(reader, StrategyReader::ignore);
    reader = categorical.into_iter().fold(reader, StrategyReader::categorical);
    reader = options.texts("unpack")?.into_iter().fold(reader, StrategyReader::unpack);
    reader = options.texts("value_column")?.into_iter().fold(reader, StrategyReader::value_column);
    reader = options.one_of("best", Best::ALL)?.into_iter().fold(reader, StrategyReader::best);
    reader = options.text("encoding")?.into_iter().fold(reader, StrategyReader::encoding);
    reader = options.view()?.into_iter().fold(reader, StrategyReader::view);
    reader = options.one_of("format", StrategyFormat::ALL)?.into_iter().fold(reader, StrategyReader::format);
    reader = options.path("states")?.into_iter().fold(reader, StrategyReader::states_file);
    reader = options.get("header", "True or False")?.into_iter().fold(reader, StrategyReader::header);
    reader = delimiter(options)?.into_iter().fold(reader, StrategyReader::delimiter);
    let marks = [("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];
    reader = options.word("decimal_mark", &marks)?.into_iter().fold(reader, StrategyReader::decimal_mark);
    Ok(match options.raw("config").and_then(|config| config.extract().ok()) {
        Some(false) => reader.no_config(),
        Some(true) => reader,
        None => {
            options.get::<PathBuf>("config", "a path, or False")?.into_iter().fold(reader, StrategyReader::config_file)
        }
    })
}

fn delimiter(options: &Options<'_>) -> Outcome<Option<char>> {
    let sign = |text: String| match &*text {
        "tab" => Ok('\t'),
        "space" => Ok(' '),
        _ => {
            text.parse().ok().filter(char::is_ascii).ok_or_else(|| options.invalid("delimiter", "one ASCII character"))
        }
    };
    options.text("delimiter")?.map(sign).transpose()
}
