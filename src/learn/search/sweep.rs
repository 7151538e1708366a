//! One pass over the best tree, from the root down, that tries moves at every node.
//!
//! Large nodes are visited one at a time, with their moves in parallel. The subtrees below them are
//! then visited in parallel, each by one worker.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::memo::{Cost, Entries, Split};
use super::odds::{Odds, Records};
use super::worker::Worker;
use crate::Error;
use crate::data::{Key, RowSet};
use crate::sample::Random;
use crate::work;

/// A node knows the subtrees beside this many of the tests above it.
const MAX_BESIDE: usize = 6;

pub(super) struct Sweep {
    pub seed: u64,
    /// The work to spend.
    pub budget: f64,
    /// Whether a move to the same size is taken even if it adds terms.
    pub sideways: bool,
    /// The chance that a visit goes on below a rival test that is slightly worse than the best. A fresh
    /// subtree rarely beats a polished one until it has been polished too.
    pub exploration: f64,
    /// The work of one move, roughly, for each row of its node.
    pub work_per_row: f64,
    pub odds: Odds,
}

impl Sweep {
    /// Whether a subtree with this much of the budget goes to one worker.
    fn is_task(&self, budget: f64) -> bool {
        budget <= (self.budget / 8.0).max(2e5)
    }

    pub fn work_of_move(&self, row_set: &RowSet) -> f64 {
        self.work_per_row * row_set.ids.len() as f64
    }
}

/// A subtree that is still to be visited.
struct Task {
    row_set: RowSet,
    budget: f64,
    /// The subtrees beside its path, the nearest first.
    beside: Vec<Key>,
}

impl Worker<'_> {
    pub fn sweep(&mut self, root: &RowSet, sweep: &Sweep) -> Result<(), Error> {
        let mut tasks: Vec<Task> = Vec::new();
        let whole = Task { row_set: root.clone(), budget: sweep.budget, beside: Vec::new() };
        let visited = self.descend(whole, sweep, Some(&mut tasks))?;
        tasks.sort_by(|a, b| b.budget.total_cmp(&a.budget));
        let results = self.in_parallel(tasks, sweep.sideways, |worker, task| {
            let visited = worker.descend(Task { row_set: task.row_set.unshared(), ..task }, sweep, None)?;
            worker.add_up(visited, sweep.sideways);
            Ok(())
        });
        self.add_up(visited, sweep.sideways);
        results.into_iter().collect()
    }

    /// Runs each job on a layer of its own, and merges the layers in the order of the jobs.
    pub fn in_parallel<J: Send, R: Send>(
        &mut self,
        jobs: Vec<J>,
        sideways: bool,
        run: impl Fn(&mut Worker<'_>, J) -> R + Sync,
    ) -> Vec<R> {
        let run = |job: J| {
            let mut worker = Worker::new(self.context, self.memo.layer());
            let result = run(&mut worker, job);
            (result, worker.work(), worker.memo.own, worker.records)
        };
        let done: Vec<(R, u64, Entries, Records)> = jobs.into_par_iter().with_max_len(1).map(run).collect();
        let merge = |(result, work, entries, records): (R, u64, Entries, Records)| {
            self.charge(work as usize + work::merge_memo(entries.len()));
            self.memo.absorb(entries, sideways);
            self.records.absorb(&records);
            result
        };
        done.into_iter().map(merge).collect()
    }

    /// Visits nodes, parents first, and returns the split that it followed at each. With `tasks`,
    /// it leaves the small subtrees there.
    fn descend(
        &mut self,
        root: Task,
        sweep: &Sweep,
        mut tasks: Option<&mut Vec<Task>>,
    ) -> Result<Vec<(Key, Split)>, Error> {
        let mut visited: Vec<(Key, Split)> = Vec::new();
        let mut weights: FxHashMap<Key, f64> = FxHashMap::default();
        let mut pending = vec![root];
        while let Some(task) = pending.pop() {
            if self.context.control.interruption().is_some() {
                break;
            }
            if let Some(tasks) = tasks.as_mut().filter(|_| sweep.is_task(task.budget)) {
                tasks.push(task);
                continue;
            }
            let (Task { mut row_set, budget, beside }, before) = (task, self.work());
            let total = self.weight(row_set.key, sweep, &mut weights);
            let allowance = budget * self.own_weight(row_set.key, sweep) / total;
            let Some(split) = self.visit(&mut row_set, &beside, allowance, sweep, tasks.is_some())? else { continue };
            let Some(sides) = self.context.splitter.divide_counted(&self.rows(&row_set), &split.test) else { continue };
            let rest = (budget - (self.work() - before) as f64).max((budget - allowance) * 0.8);
            let shares = split.children(row_set.key).map(|child| self.weight(child, sweep, &mut weights));
            visited.push((row_set.key, split));
            for (side, share) in sides.into_iter().zip(shares).filter(|&(_, share)| share > 0.0) {
                // A subtree whose share would not pay for reaching it gets enough now and then.
                let budget = rest * share / (shares[0] + shares[1]);
                let least = work::REACH_NODE as f64 + sweep.work_of_move(&side);
                if budget >= least * Random::new(!sweep.seed ^ side.key.0).unit() {
                    let other = Some(row_set.key - side.key).filter(|&other| self.memo.cost(other).size > 2);
                    let beside = other.into_iter().chain(beside.iter().copied()).take(MAX_BESIDE).collect();
                    pending.push(Task { row_set: side, budget: budget.max(least), beside });
                }
            }
        }
        Ok(visited)
    }

    /// A node's claim on the budget grows with what there is to gain.
    pub fn own_weight(&self, key: Key, sweep: &Sweep) -> f64 {
        self.memo.get(key).filter(|entry| entry.split.is_some()).map_or(0.0, |entry| {
            let spare = entry.cost.size.saturating_sub(entry.floor);
            let surplus_terms = !sweep.sideways && entry.cost.terms > entry.cost.size;
            // The power 3/4, from square roots, which give the same bits on every machine.
            let root = f64::from(spare + u32::from(surplus_terms)).sqrt();
            root * root.sqrt()
        })
    }

    /// The claims of all nodes in a subtree.
    fn weight(&mut self, root: Key, sweep: &Sweep, weights: &mut FxHashMap<Key, f64>) -> f64 {
        if !weights.contains_key(&root) {
            let keys = self.memo.subtree(root);
            self.charge(work::weigh_subtree(keys.len()));
            for key in keys.into_iter().rev() {
                let children = self.memo.split(key).into_iter().flat_map(|split| split.children(key));
                let below: f64 = children.filter_map(|child| weights.get(&child)).sum();
                weights.insert(key, self.own_weight(key, sweep) + below);
            }
        }
        weights.get(&root).copied().unwrap_or(0.0)
    }

    /// Brings the costs of the visited nodes up to date, children first.
    pub fn add_up(&mut self, visited: Vec<(Key, Split)>, sideways: bool) {
        for (key, split) in visited.into_iter().rev() {
            let [yes, no] = split.children(key).map(|child| self.memo.cost(child));
            let cost = Cost::node(self.context.splitter.terms(&split.test)) + yes + no;
            let entry = self.memo.entry(key);
            let same: bool = entry.split.as_ref() == Some(&split);
            if cost < entry.cost || ((sideways || same) && cost.size == entry.cost.size) {
                (entry.cost, entry.split) = (cost, Some(split));
            }
        }
    }
}
