//! The search for a tree smaller than the greedy ones.
//!
//! It builds the greedy trees, and then sweeps over the best tree again and again. At each node it
//! tries other tests, and completes their sides greedily or along the present subtree. It works on
//! estimates, so the tree that it settles on is built and checked like any other, and is returned
//! only if it really is the best.

mod context;
mod digest;
mod exhaustive;
mod kinds;
mod memo;
mod moves;
mod odds;
mod regions;
mod schedule;
mod sweep;
mod visit;
mod worker;

use super::choose::Chooser;
use super::grow::{Grower, Grown, Nodes, StepKind};
use super::simplify::merge_equal_subtrees;
use crate::Error;
use crate::data::{Key, RowSet, Rows};
use crate::leaf::LeafModel;
use crate::run::{Control, Effort, StopReason};
use crate::split::{Offer, Predicates, Splitter};
use crate::tree::{Leaf, Measures};
use context::Context;
use memo::{Cost, Memo, Split};
use schedule::{GREEDY_PROGRESS, QUICK_TREE};
use worker::Worker;

pub(super) struct Outcome<L> {
    pub nodes: Nodes<L>,
    pub stop: StopReason,
    pub work: u64,
}

/// A finished tree.
struct Best<L>(Measures, Nodes<L>);

impl<L: Leaf> Best<L> {
    fn of(known: Option<Self>, grown: Grown<L>, splitter: &Splitter) -> Self {
        let nodes = merge_equal_subtrees(grown.into_nodes(splitter));
        let measures = Measures::of_nodes(&nodes.0);
        known.filter(|known| known.0 < measures).unwrap_or(Self(measures, nodes))
    }
}

pub(super) fn run<M: LeafModel>(
    splitter: &Splitter,
    root: RowSet,
    model: &M,
    offer: Offer<'_>,
    extra: Option<Chooser<'_>>,
    control: &Control,
) -> Result<Outcome<M::Leaf>, Error> {
    let estimate = |rows: &Rows<'_>| model.estimate(rows);
    let context = Context::new(splitter, control, (&estimate, model.max_answers()), offer, extra);
    let mut worker = Worker::new(&context, Memo::default());
    let floor = context.floor(&root) as usize;
    let greedy = |at: usize, interrupted: &(dyn Fn() -> bool + Sync)| {
        let progress =
            |part: f64| control.report(GREEDY_PROGRESS * (at as f64 + part) / context.starts.len() as f64, None);
        Grower {
            splitter,
            model,
            chooser: context.starts[at],
            plan: &|_| None,
            tidy: &|| false,
            interrupted,
            progress: &progress,
        }
        .grow(root.clone())
    };

    let first = greedy(0, &|| control.is_cancelled())?;
    let mut unit = first.work;
    // Sweeps over a digest overtake the dear start, but only if the budget pays for many moves near the root.
    let may_put_off = control.effort < Effort::High && unit <= QUICK_TREE;
    let mut put_off: Option<usize> = None;
    worker.remember(&first);
    let mut best = Best::of(None, first, splitter);
    for at in 1..context.starts.len() {
        control.report(0.0, Some(best.0.size));
        if best.0.size <= floor && best.0.terms <= floor {
            break;
        }
        if context.dear == Some(at) && may_put_off && digest::pays(&root, best.0.size) {
            put_off = Some(at);
            continue;
        }
        let grown = match greedy(at, &|| control.interruption().is_some()) {
            Err(Error::Cancelled) => break,
            grown => grown?,
        };
        unit = if at == context.usual { grown.work } else { unit };
        worker.remember(&grown);
        best = Best::of(Some(best), grown, splitter);
    }
    control.report(0.0, Some(best.0.size));

    let mut stop = worker.improve(&root, control.effort, unit)?;
    // Sweeps that gain less than a third may have missed what that start sees at once.
    if let Some(at) = put_off.filter(|_| 3 * worker.memo.cost(root.key).size as usize > 2 * best.0.size) {
        match greedy(at, &|| control.interruption().is_some()) {
            Err(Error::Cancelled) => stop = control.interruption().unwrap_or(stop),
            grown => {
                let grown = grown?;
                worker.remember(&grown);
                best = Best::of(Some(best), grown, splitter);
            }
        }
    }
    let found = worker.memo.cost(root.key);
    let is_untidy = offer.predicates >= Predicates::Linear && control.interruption().is_none();
    if is_untidy || (found.size as usize, found.terms as usize) < (best.0.size, best.0.terms) {
        let plan = |key: Key| worker.memo.split(key).map(|split| split.test.clone());
        let grower = Grower {
            splitter,
            model,
            chooser: context.starts[0],
            plan: &plan,
            tidy: &|| control.interruption().is_none(),
            interrupted: &|| false,
            progress: &|_| {},
        };
        best = Best::of(Some(best), grower.grow(root)?, splitter);
    }
    let stop = if best.0.size <= floor { StopReason::Optimal } else { stop };
    Ok(Outcome { nodes: best.1, stop, work: worker.work() })
}

impl Worker<'_> {
    /// Enters every subtree of a greedy tree in the memo.
    fn remember<L: Leaf>(&mut self, grown: &Grown<L>) {
        self.charge(grown.work as usize);
        let mut subtrees: Vec<(Key, Cost)> = Vec::new();
        for step in grown.steps.iter().rev() {
            let (cost, split) = match &step.kind {
                StepKind::Leaf(_) if step.floor == 0 => (Cost::default(), None),
                StepKind::Leaf(leaf) => (Cost::node(Measures::of_leaf(leaf).terms), None),
                StepKind::Test(test) => {
                    let [(yes, first), (_, second)] =
                        [(); 2].map(|()| subtrees.pop().expect("a test has two children"));
                    (
                        Cost::node(self.context.splitter.terms(test)) + first + second,
                        Some(Split { test: test.clone(), yes }),
                    )
                }
            };
            if step.floor > 0 {
                let entry = self.memo.entry(step.key);
                entry.offer(cost, split);
                (entry.floor, entry.asked) = (step.floor as u32, true);
            }
            subtrees.push((step.key, if step.floor > 0 { self.memo.cost(step.key) } else { Cost::default() }));
        }
    }
}
