//! The changes that the search tries at one node.

use std::sync::Arc;

use super::kinds::Kind;
use super::worker::{Policy, Worker};
use crate::Error;
use crate::data::{Key, RowSet};
use crate::learn::choose::scores;
use crate::sample::{Random, spread};
use crate::split::{Candidate, Test};
use crate::work;

/// A test to put at a node, and how to complete its two sides.
pub(super) type Move = (Test, [Policy; 2]);

impl Worker<'_> {
    /// A move for a node, given the subtrees `beside` its path. A draw may come to nothing.
    pub fn propose(
        &mut self,
        kind: Kind,
        row_set: &mut RowSet,
        beside: &[Key],
        random: &mut Random,
    ) -> Result<Option<Move>, Error> {
        let key = row_set.key;
        let present = [Policy::Within(key); 2];
        self.charge(work::DRAW_MOVE);
        if !matches!(kind, Kind::Lift | Kind::Promote | Kind::Borrow) {
            let work = row_set.count(&self.context.splitter.columns);
            self.charge(work);
        }
        let neighbour = |random: &mut Random| beside.get(random.below(beside.len())).copied();
        Ok(match kind {
            Kind::Rollout(chooser) => {
                let list = self.shortlist(row_set)?;
                let taken = &mut self.memo.entry(key).taken[chooser];
                let next: usize = std::mem::replace(taken, taken.saturating_add(1)).into();
                list.get(next).map(|test| (test.clone(), [Policy::Greedy(chooser); 2]))
            }
            Kind::Lift => self.memo.split(self.descendant(key, random)).map(|split| (split.test.clone(), present)),
            Kind::Insert => self.listed(row_set, random)?.map(|test| (test, present)),
            Kind::Replace => self.listed(row_set, random)?.and_then(|test| self.replacement(row_set, test)),
            Kind::Nudge => self.nudged(row_set, random).and_then(|test| self.replacement(row_set, test)),
            Kind::Promote => self.borrowed(row_set, self.descendant(key, random)),
            Kind::Borrow => neighbour(random).and_then(|guide| self.borrowed(row_set, guide)),
            Kind::Adapt => {
                let near = neighbour(random).filter(|_| random.percent(50)).unwrap_or(key);
                let source = if random.percent(30) { near } else { self.descendant(near, random) };
                let split = self.memo.split(source);
                match split.and_then(|split| self.context.offer.adapted(&self.rows(row_set), &split.test)) {
                    Some(test) if random.percent(50) => Some((test, present)),
                    test => test.and_then(|test| self.replacement(row_set, test)),
                }
            }
            Kind::Peel => self.peeling(row_set, random).map(|test| (test, present)),
            Kind::Refit => self.refitted(row_set, random).and_then(|test| self.replacement(row_set, test)),
        })
    }

    /// The best tests of each criterion in turn. Within a ranking, a family's second test comes
    /// well after its first, because neighbouring thresholds lead to much the same tree.
    fn shortlist(&mut self, row_set: &RowSet) -> Result<Arc<Vec<Test>>, Error> {
        const LENGTH: usize = 48;
        if let Some(list) = self.memo.get(row_set.key).and_then(|entry| entry.shortlist.clone()) {
            return Ok(list);
        }
        let candidates = self.context.offer.candidates(self.context.splitter, self.rows(row_set));
        let mut placed: Vec<(usize, usize)> = Vec::new();
        let families: Vec<usize> =
            candidates.families().enumerate().flat_map(|(at, family)| family.candidates().map(move |_| at)).collect();
        for chooser in &self.context.completions {
            let scores = scores(chooser.criterion, &candidates)?;
            let mut ranked: Vec<(f64, usize)> =
                scores.iter().zip(0..).filter_map(|(s, at)| Some(((*s)?, at))).collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            candidates.rows().charge(work::rank(ranked.len()));
            let mut repeats: Vec<usize> = vec![0; candidates.families().len()];
            let mut distinct: usize = 0;
            for (_, at) in ranked {
                let repeat = &mut repeats[families[at]];
                placed.push((distinct + 2 * *repeat, at));
                distinct += usize::from(*repeat < 3);
                *repeat += 1;
            }
        }
        placed.extend((0..candidates.count().min(LENGTH)).map(|at| (usize::MAX, at)));
        placed.sort_by_key(|&(place, _)| place);
        let mut seen = vec![false; candidates.count()];
        let fresh = placed.into_iter().filter(|&(_, at)| !std::mem::replace(&mut seen[at], true));
        let list: Arc<Vec<Test>> = Arc::new(fresh.take(LENGTH).map(|(_, at)| candidates.get(at).test()).collect());
        self.memo.entry(row_set.key).shortlist = Some(list.clone());
        Ok(list)
    }

    /// A node below `key`, found by a random walk that favours large subtrees.
    fn descendant(&self, mut key: Key, random: &mut Random) -> Key {
        while let Some(split) = self.memo.split(key) {
            let [yes, no] = split.children(key);
            let sizes = [yes, no].map(|child| self.memo.cost(child).size as usize);
            if sizes == [0, 0] {
                break;
            }
            key = [yes, no][random.weighted(sizes.into_iter())];
            if random.unit() < 0.4 {
                break;
            }
        }
        key
    }

    /// One of the shortlist, more often an early one.
    fn listed(&mut self, row_set: &RowSet, random: &mut Random) -> Result<Option<Test>, Error> {
        let list = self.shortlist(row_set)?;
        let draw = random.unit();
        Ok(list.get((draw * draw * list.len() as f64) as usize).cloned())
    }

    /// Follows `guide` from its first test that divides a sample of the rows.
    fn borrowed(&self, row_set: &RowSet, mut guide: Key) -> Option<Move> {
        let (rows, sample) = (self.rows(row_set), spread(&row_set.ids, 24));
        loop {
            let split = self.memo.split(guide)?;
            let passing =
                self.context.splitter.outcomes(&rows, &split.test, &sample).into_iter().filter(|&p| p).count();
            if (1..sample.len()).contains(&passing) {
                return Some((split.test.clone(), split.children(guide).map(Policy::Guided)));
            }
            guide = split.children(guide)[usize::from(passing == 0)];
        }
    }

    /// One of the nearest tests on the column of the present one.
    fn nudged(&self, row_set: &RowSet, random: &mut Random) -> Option<Test> {
        const NEAREST: usize = 4;
        let present = &self.memo.split(row_set.key)?.test;
        let (column, value) = present.on_column()?;
        let candidates = self.context.offer.plain().candidates(self.context.splitter, self.rows(row_set));
        let family = candidates.families().find(|family| family.variable() == Some(column as usize))?;
        let mut tests: Vec<Test> =
            family.candidates().map(|c: Candidate<'_>| c.test()).filter(|t| t != present).collect();
        tests.sort_by_key(|test| test.on_column().map(|(_, other)| value.abs_diff(other)));
        tests.get(random.below(tests.len().min(NEAREST))).cloned()
    }

    fn replacement(&self, row_set: &RowSet, test: Test) -> Option<Move> {
        let (old, rows) = (self.memo.split(row_set.key)?, self.rows(row_set));
        let sample = spread(&row_set.ids, 48);
        let [new, present] = [&test, &old.test].map(|test| self.context.splitter.outcomes(&rows, test, &sample));
        let agreeing = new.iter().zip(present).filter(|&(&new, present)| new == present).count();
        // The two sides take different children, in the way that moves fewer rows.
        let [yes, no] = old.children(row_set.key).map(Policy::Guided);
        Some((test, if 2 * agreeing >= sample.len() { [yes, no] } else { [no, yes] }))
    }
}
