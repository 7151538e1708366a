//! The flags that choose a learner, and one run of it.

use std::fmt::Display;
use std::str::FromStr;
use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use stratree::leaf::Leaves;
use stratree::learn::{Effort, Method, Report, StopReason};
use stratree::split::Predicates;
use stratree::tree::Measures;
use stratree::{Table, Tree, TreeLearner};

use crate::console::Activity;
use crate::failure::Failure;
use crate::interrupt;

/// A flag's parser for one of the library's enums, which lists the values in help and completions.
pub fn one_of<T>(all: &[T]) -> impl TypedValueParser<Value = T>
where
    T: Display + FromStr<Err: Into<Box<dyn std::error::Error + Send + Sync>>> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().map(T::to_string)).try_map(|name: String| name.parse::<T>())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit: Option<Duration> = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.filter(|limit| limit.as_secs() < 1 << 32).ok_or("expected a number of seconds, such as 2.5")
}

/// All the learning flags.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Learning")]
pub struct LearnArgs {
    /// `search` looks for a small tree within a budget. The others are greedy; the last three are the paper's, whose
    /// sizes on a Good/Bad table need its --action-column
    #[arg(long, default_value_t, value_parser = one_of(Method::ALL))]
    pub method: Method,
    /// What a leaf may hold: one answer, or a test that picks one of two [default: linear; pure for basic]
    #[arg(long, value_parser = one_of(Leaves::ALL))]
    pub leaves: Option<Leaves>,
    #[command(flatten)]
    pub shared: SharedArgs,
}

/// The learning flags that suit every method.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Learning")]
pub struct SharedArgs {
    /// How long the search goes on: about a second, a few seconds or a few minutes [default: normal]
    #[arg(long, value_parser = one_of(Effort::ALL))]
    pub effort: Option<Effort>,
    /// The tests at inner nodes: on one variable, also on x+y and x-y, on sums, or on sums with squares and products
    #[arg(long, default_value_t, value_parser = one_of(Predicates::ALL))]
    pub predicates: Predicates,
    /// Also test this expression, such as 'speed * 2 - distance' (may be repeated)
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub expression: Vec<String>,
    /// Answer with one of the allowed actions, not all of them, which makes trees far smaller
    #[arg(long)]
    pub determinize: bool,
    /// End the search after this long, with the best tree so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// The number of threads; the tree does not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl LearnArgs {
    /// Fails if the flags contradict each other.
    pub fn learner(&self) -> Result<TreeLearner, Failure> {
        let method = self.method;
        let search_flag = self.shared.effort.map(|_| "--effort").or(self.shared.time_limit.map(|_| "--time-limit"));
        if let Some(flag) = search_flag.filter(|_| method != Method::Search) {
            return Err(Failure::error(format_args!(
                "{flag} limits the search, but --method {method} does not search"
            )));
        }
        match self.leaves {
            None => Ok(self.shared.learner(method)),
            Some(leaves) if method == Method::Basic && leaves != Leaves::Pure => Err(Failure::error(format_args!(
                "--method basic has pure leaves; for --leaves {leaves} use --method lc-ent"
            ))),
            Some(Leaves::Pure) if matches!(method, Method::LcEnt | Method::LcAuc) => Err(Failure::error(format_args!(
                "--method {method} has classifiers in its leaves; for --leaves pure use --method basic or search"
            ))),
            Some(leaves) => Ok(self.shared.learner(method).leaves(leaves)),
        }
    }
}

impl SharedArgs {
    /// The learner of one method. The search's limits apply only if that is the search.
    pub fn learner(&self, method: Method) -> TreeLearner {
        let mut learner = TreeLearner::with_method(method)
            .predicates(self.predicates)
            .determinize(self.determinize)
            .threads(self.threads.map_or(0, usize::from));
        if method == Method::Search {
            learner = self.effort.into_iter().fold(learner, TreeLearner::effort);
            learner = self.time_limit.into_iter().fold(learner, TreeLearner::time_limit);
        }
        self.expression.iter().fold(learner, TreeLearner::expression)
    }
}

/// Runs `work` with the learner shown as a progress bar, and stopped by Ctrl-C.
pub fn watched<T>(title: &str, learner: TreeLearner, work: impl FnOnce(TreeLearner) -> T) -> T {
    let activity = Activity::start(title);
    interrupt::cancelling(|cancel| work(learner.on_progress(activity.watcher()).cancel_on(cancel.clone())))
}

/// A tree that was verified against its table.
pub struct Learned {
    pub tree: Tree,
    pub report: Report,
    /// The time for learning, without that for verifying.
    pub seconds: f64,
}

pub fn learn(title: &str, learner: TreeLearner, table: &Table) -> Result<Learned, Failure> {
    let learned = watched(title, learner, |learner| {
        let start = Instant::now();
        learner.fit_with_report(table).map(|(tree, report)| Learned {
            tree,
            report,
            seconds: start.elapsed().as_secs_f64(),
        })
    })?;
    match learned.tree.verify(table) {
        Ok(()) => Ok(learned),
        Err(error) => Err(Failure::error(format_args!("the tree is not exact, which is a bug in stratree: {error}"))),
    }
}

/// `size 3, terms 4, depth 2`.
pub fn measures(tree: &Tree) -> String {
    let Measures { size, terms, depth, .. } = tree.measures();
    format!("size {size}, terms {terms}, depth {depth}")
}

/// Why learning stopped, and whether the size is the least possible.
pub fn verdict(report: &Report) -> String {
    let optimality: String = match report.optimal {
        true => "the size is optimal".into(),
        false => format!("the size is not proved optimal (lower bound {})", report.lower_bound),
    };
    match report.stop {
        StopReason::Greedy => format!("no search: {optimality}"),
        StopReason::Optimal => format!("search stopped: {optimality}"),
        stop => format!("search stopped, as {stop}; {optimality}"),
    }
}
