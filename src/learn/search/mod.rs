//! The search for a tree smaller than the greedy ones.
//!
//! It builds the greedy trees, and then sweeps over the best tree again and again. At each node it
//! tries other tests, and completes their sides greedily or along the present subtree. It works on
//! estimates, so the tree that it settles on is built and checked like any other, and is returned
//! only if it really is the best.

mod exhaustive;
mod memo;
mod moves;
mod sweep;
mod worker;

use std::sync::atomic::AtomicU64;

use super::bound::{bound_by_groups, lower_bound};
use super::choose::Chooser;
use super::control::Control;
use super::grow::{Grower, Grown, Nodes, StepKind};
use super::simplify::merge_equal_subtrees;
use super::{Effort, StopReason};
use crate::Error;
use crate::data::{Key, Part, Rows};
use crate::leaf::LeafModel;
use crate::sample::Random;
use crate::split::{Coverage, Criterion, Hybrid, Isolation, Predicates, Space, SplitCriterion};
use crate::tree::{Leaf, Measures};
use memo::{Cost, Entry, Memo, Split};
use sweep::Sweep;
use worker::Worker;

/// Past this many entries the memo keeps only the best tree. An entry takes about 70 bytes.
const MAX_ENTRIES: usize = 1_200_000;
/// The most work in one sweep, which bounds what a sweep adds to the memo.
const MAX_SWEEP: f64 = 1.5e9;

pub(super) struct Outcome<L> {
    pub nodes: Nodes<L>,
    pub stop: StopReason,
    pub work: u64,
}

/// What all workers of a search share.
struct Context<'a> {
    space: &'a Space,
    estimate: &'a (dyn Fn(&Rows<'_>) -> Option<usize> + Sync),
    max_answers: Option<usize>,
    /// The criteria that rank a node's tests.
    rankers: Vec<&'a dyn SplitCriterion>,
    /// The ways to complete a subtree greedily, and the one that fills in where a guide ends.
    choosers: Vec<Chooser<'a>>,
    filler: usize,
    control: &'a Control,
}

impl Context<'_> {
    fn floor(&self, part: &Part) -> u32 {
        lower_bound(self.space, part, self.max_answers) as u32
    }

    fn floor_of_groups(&self, groups: usize) -> u32 {
        bound_by_groups(self.space, groups, self.max_answers) as u32
    }
}

pub(super) fn run<M: LeafModel>(
    space: &Space,
    root: Part,
    model: &M,
    extra: Option<&dyn SplitCriterion>,
    effort: Effort,
    control: &Control,
) -> Result<Outcome<M::Leaf>, Error> {
    let hybrid = Hybrid::default().with_sample(200).or(Criterion::Gain);
    let ranking_hybrid = Hybrid::default().with_sample(500);
    let (isolation, coverage) = (Isolation.or(Criterion::Gain), Coverage.or(Criterion::Gain));
    // For each criterion: as it builds a greedy tree, as it ranks tests, and as it completes subtrees.
    let mut criteria: Vec<[&dyn SplitCriterion; 3]> = vec![[&Criterion::Gain; 3]];
    criteria.extend(extra.map(|criterion| [criterion; 3]));
    if root.runs.len() > 2 {
        criteria.push([&isolation; 3]);
    }
    if space.columns.determinize {
        criteria.push([&coverage; 3]);
    }
    let mut completions: usize = criteria.len();
    if model.max_answers() != Some(1) {
        criteria.push([&Criterion::Hybrid, &ranking_hybrid, &hybrid]);
        completions += usize::from(root.runs.len() == 2);
    }
    let chooser = |criterion, predicates| Chooser { criterion, predicates };
    let context: Context<'_> = Context {
        space,
        estimate: &|rows| model.estimate(rows),
        max_answers: model.max_answers(),
        rankers: criteria.iter().map(|uses| uses[1]).collect(),
        choosers: criteria[..completions].iter().map(|uses| chooser(uses[2], space.predicates)).collect(),
        filler: 0,
        control,
    };
    let mut worker: Worker<'_> = Worker { context: &context, memo: Memo::default(), meter: AtomicU64::new(0) };
    let floor: usize = context.floor(&root) as usize;
    let mut best: Option<(Measures, Nodes<M::Leaf>)> = None;
    let mut keep_better = |grown: Grown<M::Leaf>| {
        let nodes: Nodes<M::Leaf> = merge_equal_subtrees(grown.into_nodes(space));
        let measures: Measures = Measures::of_nodes(&nodes.0);
        if best.as_ref().is_none_or(|(known, _)| measures < *known) {
            best = Some((measures, nodes));
        }
        best.as_ref().map_or(measures, |(measures, _)| *measures)
    };

    let mut starts: Vec<Chooser<'_>> = criteria.iter().map(|uses| chooser(uses[0], space.predicates)).collect();
    if space.predicates != Predicates::Axis {
        starts.push(chooser(&Criterion::Gain, Predicates::Axis));
    }
    let mut first_work: u64 = 0;
    for (at, &start) in starts.iter().enumerate() {
        let grower: Grower<'_, M> = Grower {
            space,
            model,
            chooser: start,
            plan: &|_| None,
            interrupted: &|| if at == 0 { control.is_cancelled() } else { control.interruption().is_some() },
            progress: &|fraction| control.report(0.2 * (at as f64 + fraction) / starts.len() as f64, None),
        };
        let grown: Grown<M::Leaf> = match grower.grow(root.clone()) {
            Err(Error::Cancelled) if at > 0 => break,
            grown => grown?,
        };
        first_work = if at == 0 { grown.work } else { first_work };
        worker.remember(&grown);
        let measures: Measures = keep_better(grown);
        control.report(0.0, Some(measures.size));
        if measures.size <= floor && measures.terms <= floor {
            break;
        }
    }

    let greedy: Cost = worker.memo.cost(root.key);
    let stop: StopReason = worker.improve(&root, effort, first_work as f64)?;
    if worker.memo.cost(root.key) < greedy {
        let grower: Grower<'_, M> = Grower {
            space,
            model,
            chooser: starts[0],
            plan: &|key| worker.memo.split(key).map(|split| split.test.clone()),
            interrupted: &|| false,
            progress: &|_| {},
        };
        keep_better(grower.grow(root)?);
    }
    let (measures, nodes) = best.expect("the first greedy tree is complete");
    let stop: StopReason = if measures.size <= floor { StopReason::Optimal } else { stop };
    Ok(Outcome { nodes, stop, work: worker.work() })
}

impl Worker<'_> {
    /// Enters every subtree of a greedy tree in the memo.
    fn remember<L: Leaf>(&mut self, grown: &Grown<L>) {
        self.charge(grown.work as usize);
        let mut subtrees: Vec<(Key, Cost)> = Vec::new();
        for step in grown.steps.iter().rev() {
            let (cost, split): (Cost, Option<Split>) = match &step.kind {
                StepKind::Leaf(_) if step.floor == 0 => (Cost::default(), None),
                StepKind::Leaf(leaf) => (Cost::node(Measures::of_leaf(leaf).terms), None),
                StepKind::Test(test) => {
                    let [(yes, first), (_, second)] =
                        [(); 2].map(|()| subtrees.pop().expect("a test has two children"));
                    (
                        Cost::node(self.context.space.terms(test)) + first + second,
                        Some(Split { test: test.clone(), yes }),
                    )
                }
            };
            if step.floor > 0 {
                let entry: &mut Entry = self.memo.entry(step.key);
                entry.offer(cost, split);
                entry.floor = step.floor as u32;
            }
            subtrees.push((step.key, if step.floor > 0 { self.memo.cost(step.key) } else { Cost::default() }));
        }
    }

    /// Sweeps until there is a reason to stop. `unit` is the work of one greedy tree.
    fn improve(&mut self, root: &Part, effort: Effort, unit: f64) -> Result<StopReason, Error> {
        // The most work, the same in greedy trees, and the greedy trees' worth of vain work to put up with.
        let (most, trees, patience): (f64, f64, f64) = match effort {
            Effort::Low => (3e8, 100.0, 50.0),
            Effort::Normal => (3e9, 3000.0, 1000.0),
            Effort::High => (1.2e11, 200_000.0, 50_000.0),
        };
        let unit: f64 = unit.max(20_000.0);
        let budget: f64 = most.min(trees * unit);
        let start: u64 = self.work();
        let mut sweep: Sweep =
            Sweep { seed: 0, sideways: true, task_budget: 0.0, work_per_row: 0.5 * unit / root.ids.len() as f64 };
        let mut random: Random = Random::new(0);
        let (mut spent, mut last_gain): (f64, f64) = (0.0, 0.0);
        let stop: StopReason = loop {
            let Some(before) = self.memo.get(root.key).filter(|entry| !entry.is_settled()).map(|entry| entry.cost)
            else {
                break StopReason::Converged;
            };
            if let Some(reason) = self.context.control.interruption() {
                return Ok(reason);
            }
            if spent >= 0.92 * budget {
                break StopReason::Budget;
            }
            if spent - last_gain > last_gain + patience * unit {
                break StopReason::Converged;
            }
            let share: f64 = (budget * 0.2).min(100.0 * unit).min(MAX_SWEEP).min(0.95 * budget - spent);
            sweep = Sweep { seed: random.next(), task_budget: (share / 8.0).max(2e5), ..sweep };
            self.sweep(root.clone(), share, sweep)?;
            self.charge(1000);
            spent = (self.work() - start) as f64;
            let size: u32 = self.memo.cost(root.key).size;
            last_gain = if size < before.size { spent } else { last_gain };
            self.context.control.report(0.2 + 0.8 * spent / budget, Some(size as usize));
            if self.memo.own.len() > MAX_ENTRIES {
                self.memo.prune(root.key);
            }
        };
        // Among trees of this size, look for fewer terms.
        let share: f64 = (0.07 * budget).min(0.1 * spent + 10.0 * unit).min(MAX_SWEEP);
        self.sweep(
            root.clone(),
            share,
            Sweep { seed: random.next(), sideways: false, task_budget: (share / 8.0).max(2e5), ..sweep },
        )?;
        Ok(self.context.control.interruption().unwrap_or(stop))
    }
}
