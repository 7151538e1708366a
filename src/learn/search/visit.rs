//! Tries moves at one node.

use super::memo::{Cost, Split};
use super::moves::Move;
use super::sweep::Sweep;
use super::worker::Worker;
use crate::Error;
use crate::data::{Key, RowSet};
use crate::sample::Random;
use crate::work;

/// Moves that a large node tries at once. It is fixed, so that threads do not change the result.
const BATCH: usize = 4;
/// The most moves in one visit of a node.
const MAX_MOVES: usize = 16;
/// Subtrees up to this size, or on few rows, are searched exhaustively.
const EXHAUSTIVE_SIZE: u32 = 4;
const EXHAUSTIVE_ROWS: usize = 24;

/// A move, the position of its kind among the draws, and the work of proposing it.
type Proposal = (Move, usize, u64);

impl Worker<'_> {
    /// Tries moves for about `allowance` work, and returns the split to follow.
    pub fn visit(
        &mut self,
        row_set: &mut RowSet,
        beside: &[Key],
        allowance: f64,
        sweep: &Sweep,
        parallel: bool,
    ) -> Result<Option<Split>, Error> {
        let (key, mut random) = (row_set.key, Random::new(sweep.seed ^ row_set.key.0));
        let batch: usize = if parallel { BATCH } else { 1 };
        // A node that cannot afford a whole round of moves gets one now and then.
        if allowance < random.unit() * batch as f64 * (work::VISIT_NODE as f64 + sweep.work_of_move(row_set)) {
            return Ok(self.memo.split(key).cloned());
        }
        let (start, size) = (self.work(), self.memo.cost(key).size);
        if size <= EXHAUSTIVE_SIZE || row_set.ids.len().max(size as usize) <= EXHAUSTIVE_ROWS {
            self.exhaust(row_set, (allowance / 2.0) as u64);
        }
        let slack: u32 = if sweep.sideways && random.unit() < sweep.exploration { 1 + size / 10 } else { 0 };
        let mut rivals: Vec<Split> = Vec::new();
        for _ in 0..MAX_MOVES.min(4 + 4 * size as usize).div_ceil(batch) {
            if self.own_weight(key, sweep) == 0.0 {
                break;
            }
            let present = self.memo.cost(key).size;
            let mut draw = |_| self.draw(row_set, beside, sweep, &mut random).transpose();
            let proposals: Vec<Proposal> = (0..batch).filter_map(&mut draw).collect::<Result<_, _>>()?;
            let evaluate = |worker: &mut Worker<'_>, ((test, policies), kind, work): Proposal| {
                let before = worker.work();
                worker.plain = worker.context.draws[kind].plain;
                let found = worker.try_test(row_set, &test, policies, present + slack);
                worker.plain = false;
                let found = found?;
                worker.records.note(
                    kind,
                    work + worker.work() - before,
                    present,
                    found.as_ref().map(|found| found.0.size),
                );
                Ok(found)
            };
            let results: Vec<Result<Option<(Cost, Split)>, Error>> = match parallel {
                true => self.in_parallel(proposals, false, evaluate),
                false => proposals.into_iter().map(|proposal| evaluate(self, proposal)).collect(),
            };
            for result in results {
                let Some((cost, split)) = result? else { continue };
                let entry = self.memo.entry(key);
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
        if rivals.is_empty() || self.memo.cost(key).size < size {
            return Ok(self.memo.split(key).cloned());
        }
        Ok(Some(rivals.swap_remove(random.below(rivals.len()))))
    }

    fn draw(
        &mut self,
        row_set: &mut RowSet,
        beside: &[Key],
        sweep: &Sweep,
        random: &mut Random,
    ) -> Result<Option<Proposal>, Error> {
        let (draws, size, start) = (&self.context.draws, self.memo.cost(row_set.key).size, self.work());
        let kind = random.weighted(draws.iter().zip(sweep.odds.of(size)).map(|(draw, odds)| draw.weight * odds));
        let step = self.propose(draws[kind].kind, row_set, beside, random)?;
        let work = self.work() - start;
        if step.is_none() {
            self.records.note(kind, work, size, None);
        }
        Ok(step.map(|step| (step, kind, work)))
    }
}
