//! One pass over the best tree, from the root down, that tries moves at every node.
//!
//! Large nodes are visited one at a time, with their moves in parallel. The subtrees below them are
//! then visited in parallel, each by one worker.

use std::sync::atomic::AtomicU64;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::memo::{Cost, Entries, Entry, Split};
use super::moves::Move;
use super::worker::Worker;
use crate::Error;
use crate::data::{Key, Part};
use crate::sample::Random;

/// Moves that a large node tries at once. It is fixed, so that threads do not change the result.
const BATCH: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Sweep {
    pub seed: u64,
    /// Whether a move to the same size is taken even if it adds terms.
    pub sideways: bool,
    /// A subtree with a budget up to this goes to one worker.
    pub task_budget: f64,
    /// The work of one move, roughly, for each row of its node.
    pub work_per_row: f64,
}

impl Worker<'_> {
    /// Spends about `budget` on the subtree of `root`.
    pub fn sweep(&mut self, root: Part, budget: f64, sweep: Sweep) -> Result<(), Error> {
        let mut tasks: Vec<(Part, f64)> = Vec::new();
        let visited: Vec<(Key, Split)> = self.descend(root, budget, sweep, Some(&mut tasks))?;
        tasks.sort_by(|a, b| b.1.total_cmp(&a.1));
        let results = self.in_parallel(tasks, sweep.sideways, |worker, (part, budget)| {
            let visited: Vec<(Key, Split)> = worker.descend(part, budget, sweep, None)?;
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
            let mut worker: Worker<'_> =
                Worker { context: self.context, memo: self.memo.layer(), meter: AtomicU64::new(0) };
            let result: R = run(&mut worker, job);
            (result, worker.work(), worker.memo.own)
        };
        let done: Vec<(R, u64, Entries)> = jobs.into_par_iter().with_max_len(1).map(run).collect();
        let merge = |(result, work, entries): (R, u64, Entries)| {
            self.charge(work as usize + 40 * entries.len());
            self.memo.absorb(entries, sideways);
            result
        };
        done.into_iter().map(merge).collect()
    }

    /// Visits nodes, parents first, and returns the split that it followed at each. With `tasks`,
    /// it leaves the small subtrees there.
    fn descend(
        &mut self,
        root: Part,
        budget: f64,
        sweep: Sweep,
        mut tasks: Option<&mut Vec<(Part, f64)>>,
    ) -> Result<Vec<(Key, Split)>, Error> {
        let mut visited: Vec<(Key, Split)> = Vec::new();
        let mut weights: FxHashMap<Key, f64> = FxHashMap::default();
        let mut pending: Vec<(Part, f64)> = vec![(root, budget)];
        while let Some((mut part, budget)) = pending.pop() {
            if self.context.control.interruption().is_some() {
                break;
            }
            if let Some(tasks) = tasks.as_mut().filter(|_| budget <= sweep.task_budget) {
                tasks.push((part, budget));
                continue;
            }
            let before: u64 = self.work();
            let total: f64 = self.weight(part.key, sweep, &mut weights);
            let allowance: f64 = budget * self.own_weight(part.key, sweep) / total;
            let Some(split) = self.visit(&mut part, allowance, sweep, tasks.is_some())? else { continue };
            let Some(sides) = self.context.space.divide_counted(&self.rows(&part), &split.test) else { continue };
            let rest: f64 = (budget - (self.work() - before) as f64).max((budget - allowance) * 0.8);
            let shares: [f64; 2] = split.children(part.key).map(|child| self.weight(child, sweep, &mut weights));
            visited.push((part.key, split));
            let open = sides.into_iter().zip(shares).filter(|&(_, share)| share > 0.0);
            pending.extend(open.map(|(side, share)| (side, rest * share / (shares[0] + shares[1]))));
        }
        Ok(visited)
    }

    /// A node's claim on the budget grows with what there is to gain.
    fn own_weight(&self, key: Key, sweep: Sweep) -> f64 {
        self.memo.get(key).filter(|entry| entry.split.is_some()).map_or(0.0, |entry| {
            let spare: u32 = entry.cost.size.saturating_sub(entry.floor);
            let surplus_terms: bool = !sweep.sideways && entry.cost.terms > entry.cost.size;
            f64::from(spare + u32::from(surplus_terms))
        })
    }

    /// The claims of all nodes in a subtree.
    fn weight(&mut self, root: Key, sweep: Sweep, weights: &mut FxHashMap<Key, f64>) -> f64 {
        if !weights.contains_key(&root) {
            let keys: Vec<Key> = self.memo.subtree(root);
            self.charge(50 * keys.len());
            for key in keys.into_iter().rev() {
                let children = self.memo.split(key).into_iter().flat_map(|split| split.children(key));
                let below: f64 = children.filter_map(|child| weights.get(&child)).sum();
                weights.insert(key, self.own_weight(key, sweep) + below);
            }
        }
        weights.get(&root).copied().unwrap_or(0.0)
    }

    /// Tries moves at one node, and returns the split to follow.
    fn visit(&mut self, part: &mut Part, allowance: f64, sweep: Sweep, parallel: bool) -> Result<Option<Split>, Error> {
        let mut random: Random = Random::new(sweep.seed ^ part.key.0);
        let start: u64 = self.work();
        let batch: usize = if parallel { BATCH } else { 1 };
        // A node that cannot afford a whole round of moves gets one now and then.
        let round: f64 = batch as f64 * (2000.0 + sweep.work_per_row * part.ids.len() as f64);
        let size: u32 = self.memo.cost(part.key).size;
        let mut rival: Option<(Cost, Split)> = None;
        if allowance >= round * random.unit() {
            let work: usize = part.count(&self.context.space.columns);
            self.charge(work);
            if size <= 5 || (part.ids.len() <= 24 && size <= 24) {
                self.exhaust(part, (allowance * 0.5) as u64);
            }
            let explore: bool = sweep.sideways && random.unit() < 0.0;
            for _ in 0..(48).min(4 + 4 * size as usize).div_ceil(batch) {
                if self.own_weight(part.key, sweep) == 0.0 {
                    break;
                }
                let moves: Vec<Option<Move>> =
                    (0..batch).map(|_| self.propose(part, &mut random)).collect::<Result<_, _>>()?;
                let moves: Vec<Move> = moves.into_iter().flatten().collect();
                let size: u32 = self.memo.cost(part.key).size;
                let limit: u32 = size + if explore { 1 + (size as f64 * 0.1) as u32 } else { 0 };
                let results: Vec<Result<Option<(Cost, Split)>, Error>> = if parallel {
                    self.in_parallel(moves, false, |worker, step| worker.evaluate(part, &step, limit))
                } else {
                    moves.iter().map(|step| self.evaluate(part, step, limit)).collect()
                };
                for result in results {
                    let Some((cost, split)) = result? else { continue };
                    let entry: &mut Entry = self.memo.entry(part.key);
                    if cost < entry.cost || (sweep.sideways && cost.size == entry.cost.size) {
                        (entry.cost, entry.split) = (cost, Some(split));
                    } else if explore && rival.as_ref().is_none_or(|(known, _)| cost < *known) {
                        rival = Some((cost, split));
                    }
                }
                if (self.work() - start) as f64 >= allowance || self.context.control.interruption().is_some() {
                    break;
                }
            }
        }
        let improved: bool = self.memo.cost(part.key).size < size;
        Ok(rival.filter(|_| !improved).map(|(_, split)| split).or_else(|| self.memo.split(part.key).cloned()))
    }

    /// Brings the costs of the visited nodes up to date, children first.
    fn add_up(&mut self, visited: Vec<(Key, Split)>, sweep: Sweep) {
        for (key, split) in visited.into_iter().rev() {
            let [yes, no]: [Cost; 2] = split.children(key).map(|child| self.memo.cost(child));
            let cost: Cost = Cost::node(self.context.space.terms(&split.test)) + yes + no;
            let entry: &mut Entry = self.memo.entry(key);
            let same: bool = entry.split.as_ref() == Some(&split);
            if cost < entry.cost || ((sweep.sideways || same) && cost.size == entry.cost.size) {
                (entry.cost, entry.split) = (cost, Some(split));
            }
        }
    }
}
