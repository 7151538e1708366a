//! Tries every test on a column at every node of a small subtree, by branch and bound.

use super::memo::{Cost, Split};
use super::worker::Worker;
use crate::data::RowSet;
use crate::split::{Candidate, Test};

/// The work or the time ran out. The floors that were proved so far stay in the memo.
struct Spent;

impl Worker<'_> {
    /// Makes the subtree of `row_set` the smallest that the candidates allow, unless that takes more
    /// than `allowance`. It recurses once for each unit of the subtree's present size.
    pub fn exhaust(&mut self, row_set: &RowSet, allowance: u64) {
        let deadline = self.work() + allowance;
        let _ = self.smallest(row_set, self.memo.cost(row_set.key).size.saturating_sub(1), deadline);
    }

    /// The cost of the smallest subtree, if its size is at most `limit`.
    fn smallest(&mut self, row_set: &RowSet, limit: u32, deadline: u64) -> Result<Option<Cost>, Spent> {
        if row_set.is_pure(&self.context.splitter.columns) {
            return Ok(Some(Cost::default()));
        }
        if self.context.floor(row_set) > limit {
            return Ok(None);
        }
        let entry = self.meet(row_set);
        let (floor, mut target) = (entry.floor, limit.min(entry.cost.size - 1));
        if floor <= target {
            let mut row_set = row_set.clone();
            let work = row_set.count(&self.context.splitter.columns);
            self.charge(work);
            for (least, test) in self.bounded_tests(&row_set, target) {
                if least > target || floor > target {
                    break;
                }
                if self.work() > deadline || self.context.control.interruption().is_some() {
                    return Err(Spent);
                }
                if let Some((cost, split)) = self.smallest_with(&row_set, test, target, deadline)? {
                    self.memo.entry(row_set.key).offer(cost, Some(split));
                    target = cost.size - 1;
                }
            }
            self.memo.entry(row_set.key).floor = floor.max(target + 1);
        }
        Ok(Some(self.memo.cost(row_set.key)).filter(|cost| cost.size <= limit))
    }

    fn smallest_with(
        &mut self,
        row_set: &RowSet,
        test: Test,
        limit: u32,
        deadline: u64,
    ) -> Result<Option<(Cost, Split)>, Spent> {
        let Some([yes, no]) = self.context.splitter.divide(&self.rows(row_set), &test) else { return Ok(None) };
        let (first, second) = if yes.ids.len() <= no.ids.len() { (&yes, &no) } else { (&no, &yes) };
        let reserved = self.memo.get(second.key).map_or_else(|| self.context.floor(second), |entry| entry.floor);
        let mut cost = Cost::node(self.context.splitter.terms(&test));
        for (side, reserved) in [(first, reserved), (second, 0)] {
            let Some(limit) = limit.checked_sub(cost.size + reserved) else { return Ok(None) };
            let Some(found) = self.smallest(side, limit, deadline)? else { return Ok(None) };
            cost = cost + found;
        }
        Ok(Some((cost, Split { test, yes: yes.key })))
    }

    /// The tests that could give a size of at most `limit`, each with the least it could give.
    fn bounded_tests(&self, row_set: &RowSet, limit: u32) -> Vec<(u32, Test)> {
        let candidates = self.context.offer.plain().candidates(self.context.splitter, self.rows(row_set));
        let bounded = |candidate: Candidate<'_>| {
            let counts = candidate.counts();
            let groups = |side: usize| counts.iter().filter(|counts| counts[side] > 0).count();
            let least = 1 + self.context.floor_of_groups(groups(0)) + self.context.floor_of_groups(groups(1));
            (least <= limit).then(|| (least, candidate.test()))
        };
        let mut tests: Vec<(u32, Test)> = candidates.iter().filter_map(bounded).collect();
        tests.sort_by_key(|&(least, _)| least);
        tests
    }
}
