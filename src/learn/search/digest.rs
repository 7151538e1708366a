//! Searching on a few telling rows, where a small tree stands for very many.
//!
//! Every move costs time in proportion to its rows, but most rows of such a table say nothing new. So
//! sweeps run on a digest. Its best tree is then laid over all rows, and where it fails there, more
//! rows join. Keys are the same in both, so they share one memo.

use super::context::Context;
use super::memo::{Memo, Split};
use super::worker::{NO_LIMIT, Policy, Worker};
use crate::Error;
use crate::data::{Key, RowId, RowSet};
use crate::leaf::Outlook;
use crate::sample::spread;
use crate::split::Splitter;
use crate::{sum, work};

/// With fewer rows, the digest would soon hold most of them.
const MIN_ROWS_PER_NODE: usize = 60;
/// Rows of each group in a leaf that join the digest.
const ROWS_PER_REGION: usize = 8;

pub(super) struct Digest {
    /// The digest's rows by their ids among all rows, ascending.
    members: Vec<RowId>,
    splitter: Splitter,
    pub root: RowSet,
    /// The work of laying its tree over all rows, the last time.
    pub work: u64,
    /// The size of the tree that its first rows were chosen for.
    size: u32,
}

/// Whether a tree of this size has so many rows that a digest pays.
pub(super) fn pays(root: &RowSet, size: usize) -> bool {
    root.ids.len() / MIN_ROWS_PER_NODE >= size + 20
}

impl Worker<'_> {
    /// The digest of the best tree, unless that has too many leaves for the rows.
    pub fn digest(&mut self, root: &RowSet) -> Result<Option<Digest>, Error> {
        let size = self.memo.cost(root.key).size;
        if !pays(root, size as usize) {
            return Ok(None);
        }
        let (start, mut members) = (self.work(), Vec::new());
        self.lay_over(root, None, &mut members)?;
        let mut digest = self.gather(members, size, &[root.key])?;
        digest.iter_mut().for_each(|digest| digest.work = self.work() - start);
        Ok(digest)
    }

    /// Runs `job` on the digest's rows.
    pub fn within<R>(&mut self, digest: &Digest, job: impl FnOnce(&mut Worker<'_>) -> R) -> R {
        let context = Context { splitter: &digest.splitter, ..self.context.clone() };
        let mut worker = Worker::new(&context, Memo::of(std::mem::take(&mut self.memo.own)));
        worker.records = std::mem::take(&mut self.records);
        let result = job(&mut worker);
        self.charge(worker.work() as usize);
        (self.memo.own, self.records) = (worker.memo.own, worker.records);
        result
    }

    /// Brings what was found on the digest to all rows, and returns the digest to go on with.
    pub fn spread_out(&mut self, root: &RowSet, mut digest: Digest) -> Result<Option<Digest>, Error> {
        let (start, known) = (self.work(), digest.members.len());
        self.lay_over(root, Some(digest.root.key), &mut digest.members)?;
        // Many of the rows were chosen for leaves that are gone.
        if self.memo.cost(root.key).size < digest.size - digest.size / 5 {
            return self.digest(root);
        }
        let mut digest = match digest.members.len() > known {
            true => self.gather(digest.members, digest.size, &[digest.root.key, root.key])?,
            false => Some(digest),
        };
        digest.iter_mut().for_each(|digest| digest.work = self.work() - start);
        Ok(digest)
    }

    /// The digest of `members`, with a tree that follows the better of the `guides`, unless it has most rows.
    fn gather(&mut self, mut members: Vec<RowId>, size: u32, guides: &[Key]) -> Result<Option<Digest>, Error> {
        members.sort();
        members.dedup();
        if self.context.control.interruption().is_some() || 2 * members.len() > self.context.splitter.columns.rows() {
            return Ok(None);
        }
        let splitter = self.context.splitter.part(&members);
        self.charge(work::copy_rows(members.len(), splitter.columns.columns.len()));
        let digest = Digest { root: RowSet::root(&splitter.columns), members, splitter, work: 0, size };
        let mut found = None;
        for &guide in guides {
            let follow =
                |worker: &mut Worker<'_>| worker.complete(digest.root.clone(), Policy::Guided(guide), NO_LIMIT);
            found = self.within(&digest, follow)?;
        }
        Ok(found.map(|_| digest))
    }

    /// Lays the best tree of `guide` over all rows, and completes it where it fails. Rows of the new
    /// leaves join the `members`, so that it cannot fail in the same way again. Without a guide, all
    /// leaves of the rows' own tree count as new.
    fn lay_over(&mut self, root: &RowSet, guide: Option<Key>, members: &mut Vec<RowId>) -> Result<(), Error> {
        let context = self.context;
        let mut visited: Vec<(Key, Split)> = Vec::new();
        let mut pending = vec![(root.clone(), guide)];
        while let Some((row_set, guide)) = pending.pop() {
            if context.control.interruption().is_some() {
                return Ok(());
            }
            if guide == Some(row_set.key) {
                continue;
            }
            let followed = guide.unwrap_or(row_set.key);
            if let Some(split) = self.memo.split(followed).cloned() {
                // A test divides all rows if it divides some, unless two keys have collided.
                let Some(sides) = context.splitter.divide(&self.rows(&row_set), &split.test) else { return Ok(()) };
                let floor = context.floor(&row_set);
                let entry = self.memo.entry(row_set.key);
                (entry.floor, entry.asked) = (entry.floor.max(floor), true);
                let guides = split.children(followed).map(|child| guide.map(|_| child));
                visited.push((row_set.key, Split { test: split.test, yes: sides[0].key }));
                pending.extend(sides.into_iter().zip(guides));
            } else if guide.is_none() {
                self.admit(&row_set, members);
            } else if !row_set.is_pure(&context.splitter.columns) {
                let promised = self.memo.cost(followed).size;
                let Some(found) = self.complete(row_set.clone(), Policy::Greedy(0), NO_LIMIT)? else { return Ok(()) };
                if found.size > promised {
                    if let Outlook::Obstacle(obstacle) = context.offer.leaves.outlook(&self.rows(&row_set)) {
                        members.extend(obstacle.into_iter().filter(|row| row_set.ids.binary_search(row).is_ok()));
                    }
                    pending.push((row_set, None));
                }
            }
        }
        self.add_up(visited, true);
        Ok(())
    }

    /// Lets some rows of each group of a leaf join, and those that decide whether a sum separates two groups.
    fn admit(&self, row_set: &RowSet, members: &mut Vec<RowId>) {
        let (rows, before) = (self.rows(row_set), members.len());
        members.extend(rows.groups().flat_map(|(_, ids)| spread(ids, ROWS_PER_REGION)));
        if rows.groups().len() == 2 && self.context.max_answers != Some(1) && members.len() - before < rows.count() {
            members.extend(sum::deciding_rows(
                &rows,
                [0, 1].map(|group| rows.group(group).1),
                sum::linear_features(&rows),
            ));
        }
    }
}
