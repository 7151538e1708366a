//! One pass over the best tree, from the root down, that tries moves at every node.
//!
//! Large nodes are visited one at a time, with their moves in parallel. The subtrees below them are
//! then visited in parallel, each by one worker.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::memo::{Cost, Entries, Split};
use super::moves::Move;
use super::worker::Worker;
use crate::Error;
use crate::data::{Key, RowSet};
use crate::sample::Random;
use crate::work;

/// Moves that a large node tries at once. It is fixed, so that threads do not change the result.
const BATCH: usize = 4;

/// The most moves in one visit of a node.
const MAX_MOVES: usize = 16;
/// The chance that a visit goes on below a rival test that is slightly worse than the best. A fresh
/// subtree rarely beats a polished one until it has been polished too.
const EXPLORATION: f64 = 0.3;
/// Subtrees up to this size, or on few rows, are searched exhaustively.
const EXHAUSTIVE_SIZE: u32 = 4;
const EXHAUSTIVE_ROWS: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Sweep {
    pub seed: u64,
    /// The work to spend.
    pub budget: f64,
    /// Whether a move to the same size is taken even if it adds terms.
    pub sideways: bool,
    /// The work of one move, roughly, for each row of its node.
    pub work_per_row: f64,
}

impl Sweep {
    /// Whether a subtree with this much of the budget goes to one worker.
    fn is_task(self, budget: f64) -> bool {
        budget <= (self.budget / 8.0).max(2e5)
    }
}

impl Worker<'_> {
    pub fn sweep(&mut self, root: &RowSet, sweep: Sweep) -> Result<(), Error> {
        let mut tasks: Vec<(RowSet, f64)> = Vec::new();
        let visited = self.descend(root.clone(), sweep.budget, sweep, Some(&mut tasks))?;
        tasks.sort_by(|a, b| b.1.total_cmp(&a.1));
        let results = self.in_parallel(tasks, sweep.sideways, |worker, (row_set, budget)| {
            let visited = worker.descend(row_set.unshared(), budget, sweep, None)?;
            worker.add_up(visited, sweep);
            Ok(())
        });
        self.add_up(visited, sweep);
        results.into_iter().collect()
    }

    /// Runs each job on a layer of its own, and merges the layers in the order of the jobs.
    fn in_parallel<J: Send, R: Send>(
        &mut self,
        jobs: Vec<J>,
        sideways: bool,
        run: impl Fn(&mut Worker<'_>, J) -> R + Sync,
    ) -> Vec<R> {
        let run = |job: J| {
            let mut worker = Worker::new(self.context, self.memo.layer());
            let result = run(&mut worker, job);
            (result, worker.work(), worker.memo.own)
        };
        let done: Vec<(R, u64, Entries)> = jobs.into_par_iter().with_max_len(1).map(run).collect();
        let merge = |(result, work, entries): (R, u64, Entries)| {
            self.charge(work as usize + work::merge_memo(entries.len()));
            self.memo.absorb(entries, sideways);
            result
        };
        done.into_iter().map(merge).collect()
    }

    /// Visits nodes, parents first, and returns the split that it followed at each. With `tasks`,
    /// it leaves the small subtrees there.
    fn descend(
        &mut self,
        root: RowSet,
        budget: f64,
        sweep: Sweep,
        mut tasks: Option<&mut Vec<(RowSet, f64)>>,
    ) -> Result<Vec<(Key, Split)>, Error> {
        let mut visited: Vec<(Key, Split)> = Vec::new();
        let mut weights: FxHashMap<Key, f64> = FxHashMap::default();
        let mut pending = vec![(root, budget)];
        while let Some((mut row_set, budget)) = pending.pop() {
            if self.context.control.interruption().is_some() {
                break;
            }
            if let Some(tasks) = tasks.as_mut().filter(|_| sweep.is_task(budget)) {
                tasks.push((row_set, budget));
                continue;
            }
            let before = self.work();
            let total = self.weight(row_set.key, sweep, &mut weights);
            let allowance = budget * self.own_weight(row_set.key, sweep) / total;
            let Some(split) = self.visit(&mut row_set, allowance, sweep, tasks.is_some())? else { continue };
            let Some(sides) = self.context.splitter.divide_counted(&self.rows(&row_set), &split.test) else { continue };
            let rest = (budget - (self.work() - before) as f64).max((budget - allowance) * 0.8);
            let shares = split.children(row_set.key).map(|child| self.weight(child, sweep, &mut weights));
            visited.push((row_set.key, split));
            for (side, share) in sides.into_iter().zip(shares).filter(|&(_, share)| share > 0.0) {
                // A subtree whose share would not pay for reaching it gets enough now and then.
                let budget = rest * share / (shares[0] + shares[1]);
                let least = work::REACH_NODE as f64 + sweep.work_per_row * side.ids.len() as f64;
                if budget >= least * Random::new(!sweep.seed ^ side.key.0).unit() {
                    pending.push((side, budget.max(least)));
                }
            }
        }
        Ok(visited)
    }

    /// A node's claim on the budget grows with what there is to gain.
    fn own_weight(&self, key: Key, sweep: Sweep) -> f64 {
        self.memo.get(key).filter(|entry| entry.split.is_some()).map_or(0.0, |entry| {
            let spare = entry.cost.size.saturating_sub(entry.floor);
            let surplus_terms = !sweep.sideways && entry.cost.terms > entry.cost.size;
            // The power 3/4, from square roots, which give the same bits on every machine.
            let root = f64::from(spare + u32::from(surplus_terms)).sqrt();
            root * root.sqrt()
        })
    }

    /// The claims of all nodes in a subtree.
    fn weight(&mut self, root: Key, sweep: Sweep, weights: &mut FxHashMap<Key, f64>) -> f64 {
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

    /// Tries moves at one node, and returns the split to follow.
    fn visit(
        &mut self,
        row_set: &mut RowSet,
        allowance: f64,
        sweep: Sweep,
        parallel: bool,
    ) -> Result<Option<Split>, Error> {
        let mut random = Random::new(sweep.seed ^ row_set.key.0);
        let batch: usize = if parallel { BATCH } else { 1 };
        // A node that cannot afford a whole round of moves gets one now and then.
        if allowance
            < random.unit() * batch as f64 * (work::VISIT_NODE as f64 + sweep.work_per_row * row_set.ids.len() as f64)
        {
            return Ok(self.memo.split(row_set.key).cloned());
        }
        let (start, size) = (self.work(), self.memo.cost(row_set.key).size);
        let work = row_set.count(&self.context.splitter.columns);
        self.charge(work);
        if size <= EXHAUSTIVE_SIZE || (row_set.ids.len() <= EXHAUSTIVE_ROWS && size as usize <= EXHAUSTIVE_ROWS) {
            self.exhaust(row_set, (allowance / 2.0) as u64);
        }
        let slack: u32 = if sweep.sideways && random.unit() < EXPLORATION { 1 + size / 10 } else { 0 };
        let mut rivals: Vec<Split> = Vec::new();
        for _ in 0..MAX_MOVES.min(4 + 4 * size as usize).div_ceil(batch) {
            if self.own_weight(row_set.key, sweep) == 0.0 {
                break;
            }
            let moves: Vec<Move> =
                (0..batch).filter_map(|_| self.propose(row_set, &mut random).transpose()).collect::<Result<_, _>>()?;
            let limit = self.memo.cost(row_set.key).size + slack;
            let evaluate =
                |worker: &mut Worker<'_>, (test, policies): Move| worker.try_test(row_set, &test, policies, limit);
            let results: Vec<Result<Option<(Cost, Split)>, Error>> = if parallel {
                self.in_parallel(moves, false, evaluate)
            } else {
                moves.into_iter().map(|step| evaluate(self, step)).collect()
            };
            for result in results {
                let Some((cost, split)) = result? else { continue };
                let entry = self.memo.entry(row_set.key);
                if cost < entry.cost || (sweep.sideways && cost.size == entry.cost.size) {
                    (entry.cost, entry.split) = (cost, Some(split));
                } else if slack > 0 {
                    rivals.push(split);
                }
            }
            if (self.work() - start) as f64 >= allowance || self.context.control.interruption().is_some() {
                break;
            }
        }
        if rivals.is_empty() || self.memo.cost(row_set.key).size < size {
            return Ok(self.memo.split(row_set.key).cloned());
        }
        Ok(Some(rivals.swap_remove(random.below(rivals.len()))))
    }

    /// Brings the costs of the visited nodes up to date, children first.
    fn add_up(&mut self, visited: Vec<(Key, Split)>, sweep: Sweep) {
        for (key, split) in visited.into_iter().rev() {
            let [yes, no] = split.children(key).map(|child| self.memo.cost(child));
            let cost = Cost::node(self.context.splitter.terms(&split.test)) + yes + no;
            let entry = self.memo.entry(key);
            let same: bool = entry.split.as_ref() == Some(&split);
            if cost < entry.cost || ((sweep.sideways || same) && cost.size == entry.cost.size) {
                (entry.cost, entry.split) = (cost, Some(split));
            }
        }
    }
}
