//! Finds sums that move a region: the rows of one class that reach one leaf.
//!
//! A tree's size is one less than the number of its regions. So it shrinks when a test joins two of them.

use super::worker::Worker;
use crate::data::{RowId, RowSet};
use crate::sample::Random;
use crate::split::Test;
use crate::work;

impl Worker<'_> {
    /// The rows of the group of `row` that reach the same leaf.
    fn region(&self, row_set: &RowSet, group: usize, row: RowId) -> Vec<RowId> {
        let (rows, splitter) = (self.rows(row_set), self.context.splitter);
        let (mut region, mut key) = (rows.group(group).1.to_vec(), row_set.key);
        while let Some(split) = self.memo.split(key) {
            let side = splitter.holds(&rows, &split.test, row);
            let mut passes = splitter.outcomes(&rows, &split.test, &region).into_iter();
            region.retain(|_| passes.next() == Some(side));
            key = split.children(key)[usize::from(!side)];
        }
        region
    }

    /// A group, more often a large one, and a draw of its regions.
    fn some_regions(&self, row_set: &RowSet, random: &mut Random, count: usize) -> (usize, Vec<RowId>) {
        let rows = self.rows(row_set);
        let group = random.weighted(rows.groups().map(|(_, ids)| ids.len().isqrt()));
        let (mut left, mut chosen): (Vec<RowId>, Vec<RowId>) = (rows.group(group).1.to_vec(), Vec::new());
        for _ in 0..count {
            let Some(&row) = left.get(random.below(left.len())) else { break };
            chosen.extend(self.region(row_set, group, row));
            chosen.sort();
            left.retain(|row| chosen.binary_search(row).is_err());
        }
        (group, chosen)
    }

    /// A sum that parts one or two regions of a group from all other groups.
    pub fn peeling(&self, row_set: &RowSet, random: &mut Random) -> Option<Test> {
        let count = 1 + usize::from(random.percent(80));
        let (rows, (group, peeled)) = (self.rows(row_set), self.some_regions(row_set, random, count));
        let others = rows.groups().enumerate().filter(|&(at, _)| at != group);
        let others: Vec<RowId> = others.flat_map(|(_, (_, ids))| ids.iter().copied()).collect();
        rows.charge(work::gather_sides(rows.count(), rows.groups().len()));
        self.context.offer.separator(&rows, [&peeled, &others])
    }

    /// A sum that divides the rows as the present test does, but for one region.
    pub fn refitted(&self, row_set: &RowSet, random: &mut Random) -> Option<Test> {
        let (rows, (_, moved)) = (self.rows(row_set), self.some_regions(row_set, random, 1));
        let passes = self.context.splitter.outcomes(&rows, &self.memo.split(row_set.key)?.test, rows.ids());
        let mut sides: [Vec<RowId>; 2] = Default::default();
        for (&row, passes) in rows.ids().iter().zip(passes) {
            sides[usize::from(passes == moved.binary_search(&row).is_ok())].push(row);
        }
        rows.charge(work::check_obstacles(rows.count()));
        self.context.offer.separator(&rows, [&sides[0], &sides[1]])
    }
}
