//! Builds one tree from the root down, and checks every leaf against its rows.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::bound::lower_bound;
use super::choose::{Chooser, Streak};
use crate::Error;
use crate::data::{ClassSet, Columns, Key, RowSet, Rows};
use crate::leaf::LeafModel;
use crate::seal::Seal;
use crate::split::{Splitter, Test};
use crate::tree::{Leaf, Node, Rule};

/// A subtree with at least this many rows may go to another thread.
const TASK_ROWS: usize = 256;

/// One node of a grown tree.
pub(super) struct Step<L> {
    pub key: Key,
    pub rows: usize,
    /// The lower bound on the subtree's size, which is 0 just for pure rows.
    pub floor: usize,
    pub kind: StepKind<L>,
}

pub(super) enum StepKind<L> {
    Test(Test),
    Leaf(L),
}

/// A tree's nodes in preorder, `yes` before `no`.
pub(super) struct Grown<L> {
    pub steps: Vec<Step<L>>,
    pub work: u64,
}

/// Nodes in preorder, and the number of rows at each.
pub(super) type Nodes<L> = (Vec<Node<L>>, Vec<usize>);

impl<L> Grown<L> {
    pub fn into_nodes(self, splitter: &Splitter) -> Nodes<L> {
        let rows: Vec<usize> = self.steps.iter().map(|step| step.rows).collect();
        let mut nodes: Vec<Node<L>> = Vec::with_capacity(rows.len());
        let mut waiting: Vec<usize> = Vec::new();
        for (at, step) in self.steps.into_iter().enumerate() {
            if let Some(Node::Leaf(_)) = nodes.last()
                && let Some(Node::Test { no, .. }) = waiting.pop().map(|parent| &mut nodes[parent])
            {
                *no = at;
            }
            nodes.push(match step.kind {
                StepKind::Leaf(leaf) => Node::Leaf(leaf),
                StepKind::Test(test) => {
                    waiting.push(at);
                    Node::Test { predicate: splitter.predicate(&test), yes: at + 1, no: 0 }
                }
            });
        }
        (nodes, rows)
    }
}

/// What one task makes of a subtree, in preorder.
enum Piece<L> {
    Step(Step<L>),
    /// The subtree that went to this task.
    Task(usize),
    Failed(Error),
}

pub(super) struct Grower<'a, M> {
    pub splitter: &'a Splitter,
    pub model: &'a M,
    pub chooser: Chooser<'a>,
    /// The test that a search found for a set of rows. The chooser decides where there is none.
    pub plan: &'a (dyn Fn(Key) -> Option<Test> + Sync),
    /// Whether to look for fewer terms and smaller weights in each test, which is too slow for a mere trial.
    pub tidy: &'a (dyn Fn() -> bool + Sync),
    pub interrupted: &'a (dyn Fn() -> bool + Sync),
    /// Told the share of rows that have reached a leaf.
    pub progress: &'a (dyn Fn(f64) + Sync),
}

/// What the tasks of one run share.
struct Shared<L> {
    tasks: Mutex<Vec<Vec<Piece<L>>>>,
    work: AtomicU64,
    placed: AtomicUsize,
}

impl<M: LeafModel> Grower<'_, M> {
    /// Fails with [`Error::Cancelled`] if interrupted.
    pub fn grow(&self, root: RowSet) -> Result<Grown<M::Leaf>, Error> {
        let shared: Shared<M::Leaf> = Shared { tasks: Mutex::new(vec![Vec::new()]), work: 0.into(), placed: 0.into() };
        if Columns::worth_threads(root.ids.len(), root.varying.len()) {
            rayon::scope(|scope| self.run_task(&shared, Some(scope), 0, root, Streak::default()));
        } else {
            self.run_task(&shared, None, 0, root, Streak::default());
        }
        // Tasks are numbered as threads happened to start them, but their places in the tree are fixed.
        let mut tasks = shared.tasks.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut steps: Vec<Step<M::Leaf>> = Vec::with_capacity(tasks.iter().map(Vec::len).sum());
        let mut open = vec![std::mem::take(&mut tasks[0]).into_iter()];
        while let Some(pieces) = open.last_mut() {
            match pieces.next() {
                Some(Piece::Step(step)) => steps.push(step),
                Some(Piece::Task(task)) => open.push(std::mem::take(&mut tasks[task]).into_iter()),
                Some(Piece::Failed(error)) => return Err(error),
                None => drop(open.pop()),
            }
        }
        Ok(Grown { steps, work: shared.work.into_inner() })
    }

    fn run_task<'s>(
        &'s self,
        shared: &'s Shared<M::Leaf>,
        scope: Option<&rayon::Scope<'s>>,
        task: usize,
        row_set: RowSet,
        streak: Streak,
    ) {
        let tasks = || shared.tasks.lock().unwrap_or_else(PoisonError::into_inner);
        let meter = AtomicU64::new(0);
        let total = self.splitter.columns.rows();
        let mut placed: usize = 0;
        let mut pieces: Vec<Piece<M::Leaf>> = Vec::new();
        // A subtree to grow here, or the task that it went to.
        let mut pending = vec![Ok((row_set, streak))];
        while let Some(next) = pending.pop() {
            let (mut row_set, streak) = match next {
                Ok(subtree) => subtree,
                Err(task) => {
                    pieces.push(Piece::Task(task));
                    continue;
                }
            };
            let (key, rows) = (row_set.key, row_set.ids.len());
            let floor = lower_bound(self.splitter, &row_set, self.model.max_answers());
            match self.decide(&mut row_set, &meter, streak) {
                Err(error) => {
                    pieces.push(Piece::Failed(error));
                    break;
                }
                Ok((kind, None)) => {
                    pieces.push(Piece::Step(Step { key, rows, floor, kind }));
                    placed += rows;
                    if placed > total / 256 {
                        let before = shared.placed.fetch_add(placed, Ordering::Relaxed);
                        (self.progress)((before + std::mem::take(&mut placed)) as f64 / total as f64);
                    }
                }
                Ok((kind, Some(sides))) => {
                    pieces.push(Piece::Step(Step { key, rows, floor, kind }));
                    let streak = streak.after(&sides);
                    let both_large = sides.iter().all(|side| side.ids.len() >= TASK_ROWS && side.runs.len() > 1);
                    let [yes, no]: [RowSet; 2] = sides;
                    pending.push(match scope.filter(|_| both_large) {
                        None => Ok((no, streak)),
                        Some(scope) => {
                            let task = {
                                let mut tasks = tasks();
                                tasks.push(Vec::new());
                                tasks.len() - 1
                            };
                            scope.spawn(move |scope| self.run_task(shared, Some(scope), task, no.unshared(), streak));
                            Err(task)
                        }
                    });
                    pending.push(Ok((yes, streak)));
                }
            }
        }
        shared.work.fetch_add(meter.into_inner(), Ordering::Relaxed);
        tasks()[task] = pieces;
    }

    fn decide(&self, row_set: &mut RowSet, meter: &AtomicU64, streak: Streak) -> Result<Decision<M::Leaf>, Error> {
        if (self.interrupted)() {
            return Err(Error::Cancelled);
        }
        let broken = |problem: String| Error::Plugin { plugin: std::any::type_name::<M>(), problem };
        let rows = self.splitter.rows(row_set, meter);
        if let Some(leaf) = self.model.fit(&rows) {
            check_leaf(&rows, &leaf, self.model.max_answers()).map_err(broken)?;
            return Ok((StepKind::Leaf(leaf), None));
        }
        let tidied = |rows: &Rows<'_>, test: Test| {
            if test.on_column().is_none() && (self.tidy)() { self.splitter.tidied(rows, test) } else { test }
        };
        if let Some(test) = (self.plan)(row_set.key).map(|test| tidied(&rows, test))
            && let Some(sides) = self.splitter.divide_counted(&rows, &test)
        {
            return Ok((StepKind::Test(test), Some(sides)));
        }
        let Some(test) = self.chooser.choose(self.splitter, row_set, meter, streak)? else {
            return Err(contradiction(&self.splitter.rows(row_set, meter)).unwrap_or_else(|| {
                let row = self.splitter.columns.origin(row_set.ids[0]);
                broken(format!("it gave no leaf for row {row} alone; start the chain with `Pure`"))
            }));
        };
        let rows = self.splitter.rows(row_set, meter);
        let test = tidied(&rows, test);
        let sides = self.splitter.divide_counted(&rows, &test);
        Ok((StepKind::Test(test), Some(sides.expect("every candidate has rows on both sides"))))
    }
}

/// A node, and its children's rows if it is a test.
type Decision<L> = (StepKind<L>, Option<[RowSet; 2]>);

/// The error for rows with equal values, unless they have an answer in common.
fn contradiction(rows: &Rows<'_>) -> Option<Error> {
    let mut common = rows.group(0).0.to_vec();
    let (_, clashing) = rows.groups().skip(1).find(|(classes, _)| {
        common.retain(|&class| classes.has(class));
        common.is_empty() || !rows.determinize()
    })?;
    let [first, second] = [rows.ids()[0], clashing[0]].map(|row| rows.columns.origin(row));
    Some(Error::Contradiction {
        first: first.min(second),
        second: first.max(second),
        values: rows.values(rows.ids()[0]),
    })
}

fn check_leaf(rows: &Rows<'_>, leaf: &impl Leaf, max_answers: Option<usize>) -> Result<(), String> {
    let rule = leaf.as_rule();
    if let Some(rule) = rule {
        rule.check(rows.schema(), rows.ranges())?;
    }
    for (classes, ids) in rows.groups() {
        let wrong = |answer: &ClassSet| !rows.accepts(answer, classes);
        // Built-in leaves are checked a column at a time, which is much faster.
        let suspects = match rule.filter(|_| leaf.is_built_in(Seal)) {
            Some(Rule::Pure(answer)) => &ids[..usize::from(wrong(answer))],
            Some(Rule::Classifier { predicate, yes, no }) => {
                let wrong = [wrong(no), wrong(yes)];
                let first =
                    Splitter::passes(rows, predicate, ids).iter().position(|&passes| wrong[usize::from(passes)]);
                first.map_or(&[][..], |at| &ids[at..=at])
            }
            None => ids,
        };
        for &id in suspects {
            let (values, row) = (rows.values(id), rows.columns.origin(id));
            let answer = leaf.classify(&values);
            let shown = &answer[..];
            if wrong(answer) {
                return Err(format!(
                    "its leaf answers {shown:?} for row {row}, which has the classes {:?}",
                    &classes[..]
                ));
            }
            if rule.is_some_and(|rule| rule.classify(&values) != answer) {
                return Err(format!("its leaf answers {shown:?} for row {row}, but the rule from `as_rule` does not"));
            }
        }
    }
    // The lower bound counts on two answers even where a model claims fewer.
    if !rows.determinize() && max_answers.is_some_and(|most| rows.groups().len() > most.max(2)) {
        return Err("one of its leaves gives more answers than `max_answers` allows".into());
    }
    Ok(())
}
