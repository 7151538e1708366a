//! How two policies differ.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use stratree::diff::{self, Policy};

use crate::failure::{self, Failure, Outcome};
use crate::learner::Learner;
use crate::options::Options;
use crate::run::{run, search};
use crate::table::{Table, doubts, reader};
use crate::tree::Tree;

#[pyclass(frozen, module = "stratree._native")]
pub struct Difference(Arc<diff::Difference>);

pub enum Side {
    Tree(Arc<stratree::Tree>),
    Table(Arc<stratree::Table>),
}

impl<'py> FromPyObject<'_, 'py> for Side {
    type Error = PyErr;

    fn extract(side: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(match side.cast::<Tree>() {
            Ok(tree) => Self::Tree(tree.get().0.clone()),
            Err(_) => Self::Table(side.cast::<Table>()?.get().0.clone()),
        })
    }
}

impl Side {
    fn policy(&self) -> Policy<'_> {
        match self {
            Self::Tree(tree) => Policy::Tree(tree),
            Self::Table(table) => Policy::Table(table),
        }
    }
}

#[pymethods]
impl Difference {
    #[staticmethod]
    fn between(first: Side, second: Side, over: Option<&Table>, watch: &Bound<'_, PyAny>) -> Outcome<Self> {
        let over = over.map(|table| table.0.clone());
        run(watch, move |job| {
            job.announce("comparing");
            Ok(Self(Arc::new(match (&first, &second, over) {
                (_, _, None) => diff::Difference::between(first.policy(), second.policy())?,
                (Side::Tree(first), Side::Tree(second), Some(states)) => {
                    diff::Difference::over(&states, first, second)?
                }
                _ => return Err(diff::DiffError::NeedlessStates.into()),
            })))
        })
    }

    /// The difference, and the doubts of the reader.
    #[staticmethod]
    fn of_files(
        first: PathBuf,
        second: PathBuf,
        over: Option<PathBuf>,
        options: Options<'_>,
        watch: &Bound<'_, PyAny>,
    ) -> Outcome<(Self, Vec<String>)> {
        let reader = reader(&options)?;
        run(watch, move |job| {
            job.announce("comparing");
            let (difference, reports) = diff::Difference::of_files(&reader, &first, &second, over.as_deref())?;
            let notes = reports.into_iter().flat_map(|report| doubts(&report.worded(failure::word)));
            Ok((Self(Arc::new(difference)), notes.collect()))
        })
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn to_json(&self) -> Outcome<String> {
        serde_json::to_string(&*self.0).map_err(Failure::bug)
    }

    fn region(&self, learner: &Learner, watch: &Bound<'_, PyAny>) -> Outcome<Tree> {
        let (difference, learner) = (self.0.clone(), learner.learner.clone());
        search(watch, move |job| Ok(difference.region(&learner.control(job.stage("learning")))?.into()))
    }
}
