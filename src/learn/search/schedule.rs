//! How a search spends its budget on sweeps, and when it stops.

use super::sweep::Sweep;
use super::worker::Worker;
use crate::Error;
use crate::data::RowSet;
use crate::run::{Effort, StopReason};
use crate::sample::Random;

/// Past this many entries the memo keeps only the best tree. An entry takes about 70 bytes.
const MAX_ENTRIES: usize = 1_200_000;
/// The most work in one sweep, which bounds what a sweep adds to the memo.
const MAX_SWEEP: f64 = 1.5e9;
/// The share of the budget that goes to the size. The rest goes to the terms.
const FOR_SIZE: f64 = 0.93;
/// The share of a search's progress that its greedy trees stand for.
pub(super) const GREEDY_PROGRESS: f64 = 0.2;

struct Budget {
    work: f64,
    /// The search gives up when this much work, plus all that led to the last gain, brings nothing.
    patience: f64,
}

impl Budget {
    /// `unit` is the work of one greedy tree, and `size` the size of the best.
    fn new(effort: Effort, unit: f64, size: u32) -> Self {
        // A tree of thousands of nodes improves in many small places at once, and so gets most of
        // its gain early. Only high effort pays for the rest.
        let early = (600.0 / f64::from(size)).clamp(0.15, 1.0);
        let (most, trees, patience) = match effort {
            Effort::Low => (3e8 * early, 100.0, 50.0),
            Effort::Normal => (3e9 * early, 6000.0, 2000.0),
            Effort::High => (6e10, 100_000.0, 20_000.0),
        };
        Self { work: most.min(trees * unit), patience: patience * unit }
    }
}

impl Worker<'_> {
    /// Sweeps until there is a reason to stop. `unit` is the work of one greedy tree.
    pub fn improve(&mut self, root: &RowSet, effort: Effort, unit: u64) -> Result<StopReason, Error> {
        let unit = unit.max(20_000) as f64;
        let budget = Budget::new(effort, unit, self.memo.cost(root.key).size);
        let work_per_row = 0.5 * unit / root.ids.len() as f64;
        let mut random = Random::new(0);
        let start = self.work();
        let (mut spent, mut last_gain) = (0.0, 0.0);
        let stop = loop {
            if self.memo.get(root.key).is_none_or(|entry| entry.is_settled())
                || spent > 2.0 * last_gain + budget.patience
            {
                break StopReason::Converged;
            }
            if let Some(reason) = self.context.control.interruption() {
                return Ok(reason);
            }
            let left = FOR_SIZE * budget.work - spent;
            if left < 0.02 * budget.work {
                break StopReason::Budget;
            }
            let before = self.memo.cost(root.key);
            let share = (budget.work / 5.0).min(40.0 * unit).min(MAX_SWEEP).min(left);
            self.sweep(root, Sweep { seed: random.next(), budget: share, sideways: true, work_per_row })?;
            // A sweep may draw no move at all, and must still bring the end nearer.
            self.charge((unit / 10.0) as usize);
            spent = (self.work() - start) as f64;
            let size = self.memo.cost(root.key).size;
            last_gain = if size < before.size { spent } else { last_gain };
            let fraction = GREEDY_PROGRESS + (1.0 - GREEDY_PROGRESS) * (spent / budget.work).min(0.99);
            self.context.control.report(fraction, Some(size as usize));
            if self.memo.own.len() > MAX_ENTRIES {
                self.memo.prune(root.key);
            }
        };
        let mut left = ((1.0 - FOR_SIZE) * budget.work).min(0.1 * spent + 40.0 * unit);
        while left > 0.0 && self.memo.own.len() <= MAX_ENTRIES {
            let share = left.min(40.0 * unit).min(MAX_SWEEP);
            self.sweep(root, Sweep { seed: random.next(), budget: share, sideways: false, work_per_row })?;
            left -= share;
        }
        Ok(self.context.control.interruption().unwrap_or(stop))
    }
}
