//! The changes that the search tries at one node.

use std::sync::Arc;

use super::worker::{Policy, Worker};
use crate::Error;
use crate::data::{Key, RowSet};
use crate::learn::choose::scores;
use crate::sample::{Random, spread};
use crate::split::Test;
use crate::work;

/// A test to put at a node, and how to complete its two sides.
pub(super) type Move = (Test, [Policy; 2]);

#[derive(Clone, Copy)]
enum Kind {
    /// The next test of the shortlist, with both sides built afresh.
    Rollout,
    /// A test from further down, with the present subtree on both sides.
    Lift,
    /// A test of the shortlist, with the present subtree on both sides.
    Insert,
    /// A test of the shortlist, in place of the present one, over the present children.
    Replace,
    /// A subtree from further down, in place of the whole.
    Promote,
}

/// How often each kind is drawn.
const KINDS: [(Kind, usize); 5] =
    [(Kind::Rollout, 3), (Kind::Lift, 4), (Kind::Insert, 1), (Kind::Replace, 1), (Kind::Promote, 1)];

impl Worker<'_> {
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
        for criterion in &self.context.rankers {
            let scores = scores(*criterion, &candidates)?;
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

    /// A move for a node that has a histogram. A draw may come to nothing.
    pub fn propose(&mut self, row_set: &RowSet, random: &mut Random) -> Result<Option<Move>, Error> {
        let key = row_set.key;
        let present = [Policy::Guided(key); 2];
        self.charge(work::DRAW_MOVE);
        let step: Option<Move> = match KINDS[random.weighted(KINDS.iter().map(|&(_, weight)| weight))].0 {
            Kind::Rollout => {
                let list = self.shortlist(row_set)?;
                let chooser = random.weighted(self.context.completions.iter().map(|&(_, weight)| weight));
                let taken = &mut self.memo.entry(key).taken[chooser];
                let next: usize = std::mem::replace(taken, taken.saturating_add(1)).into();
                list.get(next).map(|test| (test.clone(), [Policy::Greedy(chooser); 2]))
            }
            Kind::Lift => self.memo.split(self.descendant(key, random)).map(|split| (split.test.clone(), present)),
            Kind::Insert => self.listed(row_set, random)?.map(|test| (test, present)),
            Kind::Replace => self.listed(row_set, random)?.and_then(|test| self.replacement(row_set, test)),
            Kind::Promote => {
                let below = self.descendant(key, random);
                self.memo.split(below).map(|split| (split.test.clone(), split.children(below).map(Policy::Guided)))
            }
        };
        Ok(step)
    }

    fn replacement(&self, row_set: &RowSet, test: Test) -> Option<Move> {
        let (old, rows) = (self.memo.split(row_set.key)?, self.rows(row_set));
        let mut votes: [[usize; 2]; 2] = [[0; 2]; 2];
        for row in spread(&row_set.ids, 48) {
            let [new, old] = [&test, &old.test].map(|test| usize::from(!self.context.splitter.holds(&rows, test, row)));
            votes[new][old] += 1;
            rows.charge(work::COMPARE_TESTS);
        }
        // The two sides take different children, in the way that moves fewer rows.
        let [yes, no] = old.children(row_set.key).map(Policy::Guided);
        Some((test, if votes[0][0] + votes[1][1] >= votes[0][1] + votes[1][0] { [yes, no] } else { [no, yes] }))
    }
}
