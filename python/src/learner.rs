//! The learning options, and one fit.

use std::time::Duration;

use pyo3::prelude::*;
use stratree::game::Shrinker;
use stratree::leaf::Leaves;
use stratree::learn::{Effort, Method, StopReason};
use stratree::split::Predicates;
use stratree::{TreeLearner, View};

use crate::failure::{Failure, Outcome};
use crate::options::Options;
use crate::run;
use crate::table::Table;
use crate::tree::Tree;

#[pyclass(frozen, module = "stratree._native")]
pub struct Learner {
    pub learner: TreeLearner,
    pub shrinker: Shrinker,
    /// The size of the pool that the work is to run on, or 0 for a thread on each core.
    #[pyo3(get)]
    threads: usize,
}

#[derive(IntoPyObject)]
pub struct Report {
    stop: String,
    lower_bound: usize,
    optimal: bool,
    limits: Vec<String>,
}

/// The reason as the command's JSON spells it.
pub fn spelled(stop: StopReason) -> String {
    serde_json::json!(stop).as_str().unwrap_or_default().into()
}

#[pymethods]
impl Learner {
    /// Shrinking is a search of its own, so with `shrinks` the search's limits also suit a greedy method.
    #[new]
    fn new(options: Options<'_>, shrinks: bool) -> Outcome<Self> {
        let method = options.one_of("method", Method::ALL)?.unwrap_or_default();
        let mut learner = TreeLearner::with_method(method)
            .predicates(options.one_of("predicates", Predicates::ALL)?.unwrap_or_default())
            .determinize(options.flag("determinize")?);
        learner = options.texts("expression")?.into_iter().fold(learner, TreeLearner::expression);
        learner = leaves(&options, method)?.into_iter().fold(learner, TreeLearner::leaves);

        let (effort, limit) = (options.one_of("effort", Effort::ALL)?, time_limit(&options)?);
        if method == Method::Search {
            learner = effort.into_iter().fold(learner, TreeLearner::effort);
            learner = limit.into_iter().fold(learner, TreeLearner::time_limit);
        } else if let Some(name) = options.any_of(&["effort", "time_limit"]).filter(|_| !shrinks) {
            return Err(Failure::error(format!("{name}= limits the search, but method=\"{method}\" does not search")));
        }
        if options.view()? == Some(View::Membership) && options.flag("determinize")? {
            return Err(Failure::error(
                "determinize= chooses among a state's actions, which view=\"membership\" has not",
            ));
        }
        let shrinker = limit.into_iter().fold(Shrinker::new().effort(effort.unwrap_or_default()), Shrinker::time_limit);
        const THREADS: &str = "a number from 1 to 1024";
        match options.number("threads", THREADS)? {
            Some(0 | 1025..) => Err(options.invalid("threads", THREADS)),
            threads => Ok(Self { learner, shrinker, threads: threads.unwrap_or(0) }),
        }
    }

    /// Learns a tree, and verifies it against the table.
    fn fit(&self, table: &Table, watch: &Bound<'_, PyAny>) -> Outcome<(Tree, Report)> {
        let (learner, table) = (self.learner.clone(), table.0.clone());
        run::search(watch, move |job| {
            let (tree, report) = learner.control(job.stage("learning")).fit_with_report(&*table)?;
            job.announce("checking");
            tree.verify(&*table).map_err(Failure::bug)?;
            let (stop, limits) = (spelled(report.stop), report.limits.iter().map(ToString::to_string).collect());
            Ok((tree.into(), Report { stop, lower_bound: report.lower_bound, optimal: report.optimal, limits }))
        })
    }
}

fn time_limit(options: &Options<'_>) -> Outcome<Option<Duration>> {
    const EXPECTED: &str = "a number of seconds, such as 2.5";
    let limit = |seconds| Duration::try_from_secs_f64(seconds).map_err(|_| options.invalid("time_limit", EXPECTED));
    options.number("time_limit", EXPECTED)?.map(limit).transpose()
}

fn leaves(options: &Options<'_>, method: Method) -> Outcome<Option<Leaves>> {
    Err(Failure::error(match (options.one_of("leaves", Leaves::ALL)?, method) {
        (Some(Leaves::Pure), Method::LcEnt | Method::LcAuc) => {
            format!(r#"method="{method}" has classifiers in its leaves; for leaves="pure" use "basic" or "search""#)
        }
        (Some(leaves), Method::Basic) if leaves != Leaves::Pure => {
            format!(r#"method="basic" has pure leaves; for leaves="{leaves}" use "lc-ent""#)
        }
        (leaves, _) => return Ok(leaves),
    }))
}
