//! How a search spends its budget on sweeps, and when it stops.

use super::digest::Digest;
use super::sweep::Sweep;
use super::worker::Worker;
use crate::Error;
use crate::data::RowSet;
use crate::run::{Effort, StopReason};
use crate::sample::Random;
use crate::split::Predicates;

/// Past this many entries the memo keeps only the best tree. An entry takes about 70 bytes.
const MAX_ENTRIES: usize = 1_200_000;
/// The most work in one sweep, which bounds what a sweep adds to the memo.
const MAX_SWEEP: f64 = 1.5e9;
/// The same in greedy trees.
const TREES_IN_SWEEP: f64 = 40.0;
/// Sweeps over a digest go on for this many times the work of laying its tree over all rows.
const DIGEST_ROUND: f64 = 6.0;
/// The share of the budget that goes to the size. The rest goes to the terms.
const FOR_SIZE: f64 = 0.93;
/// The share of a search's progress that its greedy trees stand for.
pub(super) const GREEDY_PROGRESS: f64 = 0.2;
/// The budget of low effort without sums.
const LOW_BUDGET: f64 = 3.4e8;
/// The most work in a greedy tree of which even that budget pays for ten.
pub(super) const QUICK_TREE: u64 = LOW_BUDGET as u64 / 10;

struct Budget {
    work: f64,
    /// The search gives up when this much work, plus all that led to the last gain, brings nothing.
    patience: f64,
}

impl Budget {
    /// `unit` is the work of one greedy tree, and `size` the size of the best.
    fn new(effort: Effort, predicates: Predicates, unit: f64, size: u32) -> Self {
        // A tree of thousands of nodes improves in many small places at once, and so gets most of
        // its gain early. Only high effort pays for the rest. Sums are dear to find, and get more.
        let early = (1200.0 / f64::from(size)).clamp(0.3, 1.0);
        let has_sums = predicates >= Predicates::Linear;
        let (most, trees, patience) = match effort {
            Effort::Low => (if has_sums { 8e8 } else { LOW_BUDGET * early }, 100.0, 50.0),
            Effort::Normal => (if has_sums { 8e9 } else { 1.5e9 * early }, 6000.0, 2000.0),
            Effort::High => (6e10, 100_000.0, 20_000.0),
        };
        Self { work: most.min(trees * unit), patience: patience * unit }
    }
}

/// What the sweeps of one search have in common.
struct Sweeps {
    random: Random,
    /// Whether the last third of the work has gained nothing.
    stuck: bool,
    work_per_row: f64,
}

impl Sweeps {
    /// The work of one greedy tree on these rows.
    fn unit(&self, root: &RowSet) -> f64 {
        2.0 * self.work_per_row * root.ids.len() as f64
    }

    /// One sweep with at most `budget` work.
    fn run(&mut self, worker: &mut Worker<'_>, root: &RowSet, budget: f64, sideways: bool) -> Result<f64, Error> {
        let budget = budget.min(TREES_IN_SWEEP * self.unit(root)).min(MAX_SWEEP);
        let (seed, odds) = (self.random.next(), worker.records.odds());
        let exploration: f64 = if self.stuck { 0.3 } else { 0.05 };
        worker.sweep(root, &Sweep { seed, budget, sideways, exploration, work_per_row: self.work_per_row, odds })?;
        // A sweep may draw no move at all, and must still bring the end nearer.
        worker.charge((budget / 50.0) as usize + 1);
        Ok(budget)
    }

    fn run_on_digest(&mut self, worker: &mut Worker<'_>, digest: &Digest, left: f64) -> Result<(), Error> {
        let round = (DIGEST_ROUND * digest.work as f64).min(left);
        worker.within(digest, |worker| {
            while (worker.work() as f64) < round && worker.context.control.interruption().is_none() {
                self.run(worker, &digest.root, round, true)?;
            }
            Ok(())
        })
    }
}

impl Worker<'_> {
    /// Sweeps until there is a reason to stop. `unit` is the work of one greedy tree.
    pub fn improve(&mut self, root: &RowSet, effort: Effort, unit: u64) -> Result<StopReason, Error> {
        let unit = unit.max(20_000) as f64;
        let budget = Budget::new(effort, self.context.offer.predicates, unit, self.memo.cost(root.key).size);
        let mut sweeps =
            Sweeps { random: Random::new(0), stuck: false, work_per_row: 0.5 * unit / root.ids.len() as f64 };
        let start = self.work();
        let (mut spent, mut last_gain) = (0.0, 0.0);
        let is_settled = |worker: &Self| worker.memo.get(root.key).is_none_or(|entry| entry.is_settled());
        let mut digest = if is_settled(self) { None } else { self.digest(root)? };
        let stop = loop {
            if is_settled(self) || spent > 2.0 * last_gain + budget.patience {
                break StopReason::Converged;
            }
            if let Some(reason) = self.context.control.interruption() {
                return Ok(reason);
            }
            let left = FOR_SIZE * budget.work - spent;
            if left < 0.02 * budget.work {
                break StopReason::Budget;
            }
            let before = self.memo.cost(root.key).size;
            match digest.take() {
                Some(part) => {
                    sweeps.run_on_digest(self, &part, left)?;
                    digest = self.spread_out(root, part)?;
                }
                None => drop(sweeps.run(self, root, (budget.work / 8.0).min(left), true)?),
            }
            spent = (self.work() - start) as f64;
            let size = self.memo.cost(root.key).size;
            last_gain = if size < before { spent } else { last_gain };
            sweeps.stuck = spent > 1.5 * last_gain;
            let fraction = GREEDY_PROGRESS + (1.0 - GREEDY_PROGRESS) * (spent / budget.work).min(0.99);
            self.context.control.report(fraction, Some(size as usize));
            if self.memo.own.len() > MAX_ENTRIES {
                self.memo.prune(digest.iter().map(|digest| digest.root.key).chain([root.key]));
            }
        };
        let mut left = ((1.0 - FOR_SIZE) * budget.work).min(0.1 * spent + TREES_IN_SWEEP * unit);
        while left > 0.0 && self.memo.own.len() <= MAX_ENTRIES {
            left -= sweeps.run(self, root, left, false)?;
        }
        Ok(self.context.control.interruption().unwrap_or(stop))
    }
}
