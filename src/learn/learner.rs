//! The learner's options, and one run from a dataset to a tree.

use std::sync::atomic::AtomicU64;
use std::time::Duration;

use super::bound::lower_bound;
use super::choose::Chooser;
use super::grow::Grower;
use super::search::{self, Outcome};
use super::simplify::merge_equal_subtrees;
use super::{Hint, Method, Report, probe};
use crate::Error;
use crate::data::{Columns, Dataset, RowSet};
use crate::leaf::{LeafModel, Leaves};
use crate::run::{Cancel, Control, Effort, Progress, RunControl, StopReason};
use crate::split::{Comparisons, Criterion, Offer, Predicates, SplitCriterion, Splitter, limits};
use crate::tree::Tree;

/// Learns a tree that represents a dataset exactly, from a split criterion and a leaf model.
///
/// The same dataset and options give the same tree on any number of threads, unless a time limit or
/// a cancellation cuts the search short. The order of different setters does not matter;
/// [`effort`](Self::effort) and [`greedy`](Self::greedy) set the same option, so the later one counts.
///
/// ```
/// use stratree::leaf::{Linear, Pure};
/// use stratree::ndarray::array;
/// use stratree::split::{Fallback, InformationGain};
/// use stratree::{LeafModel, SplitCriterion, Table, TreeLearner};
///
/// let table = Table::from_good_bad(array![[0, 1], [1, 2], [0, 2]].view(), array![[0, 0], [1, 1], [2, 2]].view())?;
///
/// let best = TreeLearner::new().fit(&table)?;
/// assert_eq!(best.size(), 1);
///
/// // The paper's LC-ent as printed, from parts.
/// let learner = TreeLearner::new().criterion(InformationGain.or(Fallback)).leaves(Pure.or(Linear::default()));
/// assert!(learner.fit(&table)?.verify(&table).is_ok());
/// # Ok::<(), stratree::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct TreeLearner<C = Criterion, M = Leaves> {
    criterion: C,
    model: M,
    settings: Settings,
}

/// Each setter writes fields of its own, and what is not set follows from the method when it is read.
#[derive(Clone, Debug, Default)]
struct Settings {
    /// `None` once the caller has given a criterion.
    method: Option<Method>,
    search: Option<bool>,
    simplify: Option<bool>,
    predicates: Predicates,
    comparisons: Option<Comparisons>,
    expressions: Vec<String>,
    determinize: bool,
    own: RunControl,
    control: RunControl,
}

impl Settings {
    fn searches(&self) -> bool {
        self.search.unwrap_or(self.method == Some(Method::Search))
    }

    fn simplifies(&self) -> bool {
        self.simplify.unwrap_or(matches!(self.method, Some(Method::Search | Method::Hybrid)))
    }

    /// The comparisons of the criterion's own greedy tree.
    fn comparisons(&self) -> Comparisons {
        let of_paper = matches!(self.method, Some(Method::Basic | Method::LcEnt | Method::LcAuc));
        self.comparisons.unwrap_or(if of_paper { Comparisons::Equalities } else { Comparisons::Thresholds })
    }

    /// Whether the criterion is not one that the search uses anyway.
    fn criterion_is_extra(&self) -> bool {
        !matches!(self.method, Some(Method::Search | Method::LcEnt | Method::Basic))
    }
}

impl Default for TreeLearner {
    fn default() -> Self {
        Self::new()
    }
}

impl TreeLearner {
    /// The best default: search at normal effort, with axis tests and linear leaves.
    pub fn new() -> Self {
        Self::with_method(Method::Search)
    }

    /// One of the built-in methods, which include the paper's three.
    pub fn with_method(method: Method) -> Self {
        let (criterion, model) = match method {
            Method::Search => (Criterion::Gain, Leaves::Linear),
            Method::Hybrid => (Criterion::Hybrid, Leaves::Linear),
            Method::LcAuc => (Criterion::AuthorsAuc, Leaves::Linear),
            Method::LcEnt => (Criterion::AuthorsGain, Leaves::Linear),
            Method::Basic => (Criterion::AuthorsGain, Leaves::Pure),
        };
        Self { criterion, model, settings: Settings { method: Some(method), ..Settings::default() } }
    }
}

impl<C, M> TreeLearner<C, M> {
    /// Splits by this criterion. The tree is then the criterion's own greedy tree, unless
    /// [`effort`](Self::effort) asks for search, which uses it beside the built-in ones.
    pub fn criterion<D: SplitCriterion>(self, criterion: D) -> TreeLearner<D, M> {
        TreeLearner { criterion, model: self.model, settings: Settings { method: None, ..self.settings } }
    }

    /// Ends paths with the leaves of this model.
    pub fn leaves<N: LeafModel>(self, model: N) -> TreeLearner<C, N> {
        TreeLearner { criterion: self.criterion, model, settings: self.settings }
    }

    /// Searches for a tree smaller than the greedy ones, with this budget.
    pub fn effort(mut self, effort: Effort) -> Self {
        (self.settings.search, self.settings.own.effort) = (Some(true), Some(effort));
        self
    }

    /// Builds the criterion's greedy tree, and does not search.
    pub fn greedy(mut self) -> Self {
        (self.settings.search, self.settings.own.effort) = (Some(false), None);
        self
    }

    /// Whether to remove each test whose two subtrees are equal from a greedy tree. The paper does
    /// not, so its three methods and a [`criterion`](Self::criterion) of your own keep them unless
    /// this is set. Search always removes them.
    pub fn simplify(mut self, simplify: bool) -> Self {
        self.settings.simplify = Some(simplify);
        self
    }

    /// Allows this class of tests at inner nodes.
    pub fn predicates(mut self, predicates: Predicates) -> Self {
        self.settings.predicates = predicates;
        self
    }

    /// Compares a variable with constants in this way. The default is [`Comparisons::Equalities`] for
    /// the paper's three methods, and [`Comparisons::Thresholds`] otherwise and in any search.
    pub fn comparisons(mut self, comparisons: Comparisons) -> Self {
        self.settings.comparisons = Some(comparisons);
        self
    }

    /// Also allows tests that compare this expression with a constant, such as
    /// `speed * 2 - distance`. It may be called again.
    ///
    /// An expression is a polynomial of degree at most 2 in numeric variables, in their own units and
    /// in exact arithmetic. It may use `+`, `-`, `*`, division by a number, whole powers (`x^2`, `x**2`,
    /// `x²`), brackets, numbers such as `.5` and `1e-3`, products such as `2x`, and `−`, `×`, `·` and
    /// `÷`. A name with other characters than letters, digits and `_.[]` goes in backticks.
    /// [`fit`](Self::fit) reports a bad one.
    pub fn expression(mut self, expression: impl Into<String>) -> Self {
        self.settings.expressions.push(expression.into());
        self
    }

    /// Lets the tree answer with just one of a row's classes, chosen to keep the tree small.
    pub fn determinize(mut self, determinize: bool) -> Self {
        self.settings.determinize = determinize;
        self
    }

    /// Starts this many threads for each fit. The default, 0, uses rayon's current pool.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.own = self.settings.own.threads(threads);
        self
    }

    /// Ends the search after this long, with the best tree so far. The first greedy tree always
    /// finishes. The result then depends on the machine's speed.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.settings.own = self.settings.own.time_limit(limit);
        self
    }

    /// Stops when `cancel` is switched on, with the best tree so far. Before there is one, that is
    /// an [`Error::Cancelled`].
    pub fn cancel_on(mut self, cancel: Cancel) -> Self {
        self.settings.own = self.settings.own.cancel_on(cancel);
        self
    }

    /// Calls `watcher` as learning advances, from any thread. One fit never calls it from two at once.
    pub fn on_progress(mut self, watcher: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.settings.own = self.settings.own.on_progress(watcher);
        self
    }

    /// Takes the effort, threads, time limit, switch and watcher from `control`, as far as they are
    /// not set here. Its effort does not make a greedy learner search.
    pub fn control(mut self, control: RunControl) -> Self {
        self.settings.control = control;
        self
    }

    pub(crate) fn run_control(&self) -> RunControl {
        self.settings.own.or(&self.settings.control)
    }

    /// The control of this learner's fits within a larger run.
    pub(crate) fn nested_in(&self, control: &Control) -> Control {
        control.nested(self.run_control().effort.unwrap_or_default())
    }
}

impl<C: SplitCriterion, M: LeafModel> TreeLearner<C, M> {
    /// Learns a tree that is right on every row of `dataset`.
    ///
    /// # Errors
    ///
    /// If the dataset breaks the contract of [`Dataset`], a plug-in breaks its own, an expression is
    /// bad, or the learner is cancelled before it has any tree.
    pub fn fit<D: Dataset + Sync + ?Sized>(&self, dataset: &D) -> Result<Tree<M::Leaf>, Error> {
        self.fit_with_report(dataset).map(|(tree, _)| tree)
    }

    /// As [`fit`](Self::fit), and also says why learning ended and what was proved.
    pub fn fit_with_report<D: Dataset + Sync + ?Sized>(&self, dataset: &D) -> Result<(Tree<M::Leaf>, Report), Error> {
        self.fit_under(dataset, &Control::start(&self.run_control()))
    }

    /// Looks whether sums at inner nodes would at least halve `size`, the size of this learner's tree.
    ///
    /// It takes about half a second at most, and so misses large trees. A size below 12 gets no hint,
    /// and neither does a dataset of more than four million values.
    ///
    /// # Errors
    ///
    /// As for [`fit`](Self::fit).
    pub fn probe<D: Dataset + Sync + ?Sized>(&self, dataset: &D, size: usize) -> Result<Option<Hint>, Error> {
        let (settings, control) = (&self.settings, Control::start(&self.run_control()));
        let schema = dataset.schema();
        if !probe::suits(size, dataset.rows(), schema.variables().len()) || settings.predicates == Predicates::Quadratic
        {
            return Ok(None);
        }
        control.install(|| {
            let columns = Columns::new(dataset, schema, settings.determinize)?;
            probe::run(
                &Splitter::new(columns, &settings.expressions)?,
                &self.model,
                (settings.predicates, size),
                &control,
            )
        })?
    }

    /// The sums that its trees may have: at inner nodes, and whether linear ones in the leaves.
    pub(crate) fn sums(&self) -> (Predicates, bool) {
        (self.settings.predicates, self.model.has_linear_classifiers())
    }

    /// Learns under `control`, in place of the learner's own run options.
    pub(crate) fn fit_under<D: Dataset + Sync + ?Sized>(
        &self,
        dataset: &D,
        control: &Control,
    ) -> Result<(Tree<M::Leaf>, Report), Error> {
        let schema = dataset.schema();
        let large = Columns::worth_threads(dataset.rows(), schema.variables().len());
        let run = || self.learn(Columns::new(dataset, schema, self.settings.determinize)?, control);
        // Entering the pool once is cheaper than entering it for each parallel step.
        control.install(|| if large || self.settings.searches() { rayon::scope(|_| run()) } else { run() })?
    }

    fn learn(&self, columns: Columns, control: &Control) -> Result<(Tree<M::Leaf>, Report), Error> {
        let settings = &self.settings;
        let splitter = Splitter::new(columns, &settings.expressions)?;
        let root = RowSet::root(&splitter.columns);
        let lower_bound = lower_bound(&splitter, &root, self.model.max_answers());
        let limits = limits(&splitter.rows(&root, &AtomicU64::new(0)), settings.predicates);
        let offer = Offer { predicates: settings.predicates, comparisons: settings.comparisons(), leaves: &self.model };
        let chooser = Chooser { criterion: &self.criterion, offer, written: offer.comparisons };
        let Outcome { nodes, stop, work } = match settings.searches() {
            true => {
                let comparisons = settings.comparisons.unwrap_or_default();
                let extra = settings.criterion_is_extra().then_some(Chooser { written: comparisons, ..chooser });
                search::run(&splitter, root, &self.model, Offer { comparisons, ..offer }, extra, control)?
            }
            false => {
                let grower: Grower<'_, M> = Grower {
                    splitter: &splitter,
                    model: &self.model,
                    chooser,
                    plan: &|_| None,
                    tidy: &|| true,
                    interrupted: &|| control.is_cancelled(),
                    progress: &|fraction| control.report(fraction, None),
                };
                let grown = grower.grow(root)?;
                let (work, nodes) = (grown.work, grown.into_nodes(&splitter));
                Outcome {
                    work,
                    stop: StopReason::Greedy,
                    nodes: if settings.simplifies() { merge_equal_subtrees(nodes) } else { nodes },
                }
            }
        };
        let Columns { schema, ranges, determinize, .. } = splitter.columns;
        let tree = Tree::from_parts(schema, ranges, nodes)?.with_determinized(determinize);
        let size = tree.size();
        if size < lower_bound {
            let problem: String = "one of its leaves gives more answers than `max_answers` allows".into();
            return Err(Error::Plugin { plugin: std::any::type_name::<M>(), problem });
        }
        control.report(1.0, Some(size));
        Ok((tree, Report { stop, lower_bound, optimal: size == lower_bound, work, limits }))
    }
}
