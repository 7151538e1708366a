//! One thread's share of a search, and how it completes a subtree.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};

use super::context::Context;
use super::memo::{Cost, Entry, Memo, Split};
use super::odds::Records;
use crate::Error;
use crate::data::{Key, RowId, RowSet, Rows};
use crate::leaf::Outlook;
use crate::learn::choose::Streak;
use crate::split::Test;
use crate::work;

/// A worker remembers this many obstacles, unless they come from so few rows that asking is as quick.
const MAX_OBSTACLES: usize = 32;
const FEW_ROWS: usize = 24;
/// The limit of a completion that must succeed.
pub(super) const NO_LIMIT: u32 = u32::MAX - 1;

/// How the tests of a subtree are chosen.
#[derive(Clone, Copy, Debug)]
pub(super) enum Policy {
    /// By the chooser at this position of [`Context::completions`].
    Greedy(usize),
    /// As in the best subtree of these other rows, skipping tests that do not divide ours, and
    /// greedily where that ends. This keeps what the search has already gained.
    Guided(Key),
    /// The same, where those rows include ours.
    Within(Key),
}

impl Policy {
    fn guide(self) -> Option<Key> {
        match self {
            Self::Greedy(_) => None,
            Self::Guided(guide) | Self::Within(guide) => Some(guide),
        }
    }
}

/// What a completion leaves on an entry, so that it is not run there again.
#[derive(Clone, Copy)]
enum Mark {
    Chooser(u8),
    Guide(u16),
}

impl Mark {
    fn is_on(self, entry: &Entry) -> bool {
        match self {
            Self::Chooser(bit) => entry.tried & bit != 0,
            Self::Guide(fingerprint) => entry.guide == fingerprint,
        }
    }

    fn put_on(self, entry: &mut Entry) {
        match self {
            Self::Chooser(bit) => entry.tried |= bit,
            Self::Guide(fingerprint) => entry.guide = fingerprint,
        }
    }
}

/// A test whose children are being completed.
struct Frame {
    key: Key,
    split: Split,
    mark: Mark,
    /// The greatest size that the caller accepts, and the greatest that is worth finding.
    limit: u32,
    target: u32,
    cost: Cost,
    waiting: Option<(RowSet, Policy)>,
    streak: Streak,
    /// The rows, while it is open whether they have a leaf. They have none if a child has none.
    unasked: Option<RowSet>,
}

pub(super) struct Worker<'a> {
    pub context: &'a Context<'a>,
    pub memo: Memo<'a>,
    pub meter: AtomicU64,
    pub records: Records,
    /// Whether greedy completions do without sums.
    pub plain: bool,
    /// The latest first.
    obstacles: VecDeque<Vec<RowId>>,
}

impl<'a> Worker<'a> {
    pub fn new(context: &'a Context<'a>, memo: Memo<'a>) -> Self {
        Self {
            context,
            memo,
            meter: AtomicU64::new(0),
            records: Records::default(),
            plain: false,
            obstacles: VecDeque::new(),
        }
    }

    pub fn work(&self) -> u64 {
        self.meter.load(Ordering::Relaxed)
    }

    pub fn charge(&mut self, work: usize) {
        *self.meter.get_mut() += work as u64;
    }

    pub fn rows<'r>(&'r self, row_set: &'r RowSet) -> Rows<'r> {
        self.context.splitter.rows(row_set, &self.meter)
    }

    /// The entry of rows that are not pure. It is a leaf if the model has one.
    pub fn meet(&mut self, row_set: &RowSet) -> &Entry {
        if !self.enter(row_set).asked {
            let leaf = self.ask(row_set);
            let entry = self.memo.entry(row_set.key);
            entry.asked = true;
            leaf.into_iter().for_each(|terms| entry.offer(Cost::node(terms), None));
        }
        self.memo.get(row_set.key).expect("just entered")
    }

    /// The terms of the rows' leaf, if they have one. Moves at one node meet much the same rows, so
    /// a recent obstacle often answers.
    fn ask(&mut self, row_set: &RowSet) -> Option<usize> {
        if row_set.runs.len() != 2 || self.context.max_answers == Some(1) {
            return (self.context.estimate)(&self.rows(row_set));
        }
        let is_kept = |obstacle: &Vec<RowId>| obstacle.iter().all(|row| row_set.ids.binary_search(row).is_ok());
        let known = self.obstacles.iter().position(is_kept);
        self.charge(work::recall_obstacles(known.unwrap_or(self.obstacles.len()), row_set.ids.len()));
        let obstacle = match known.and_then(|at| self.obstacles.remove(at)) {
            Some(obstacle) => obstacle,
            None => match self.context.offer.leaves.outlook(&self.rows(row_set)) {
                Outlook::Leaf(terms) => return Some(terms),
                Outlook::Obstacle(obstacle) if !obstacle.is_empty() && row_set.ids.len() > FEW_ROWS => obstacle,
                _ => return None,
            },
        };
        self.obstacles.push_front(obstacle);
        self.obstacles.truncate(MAX_OBSTACLES);
        None
    }

    /// As [`meet`](Self::meet), without asking the model.
    fn enter(&mut self, row_set: &RowSet) -> &Entry {
        self.charge(work::LOOK_UP);
        if self.memo.get(row_set.key).is_none() {
            self.memo.entry(row_set.key).floor = self.context.floor(row_set);
        }
        self.memo.get(row_set.key).expect("just inserted")
    }

    /// Completes both sides of `test`. Returns the split and its cost, unless its size passes `limit`.
    pub fn try_test(
        &mut self,
        row_set: &RowSet,
        test: &Test,
        policies: [Policy; 2],
        limit: u32,
    ) -> Result<Option<(Cost, Split)>, Error> {
        let Some(sides) = self.divide(row_set, test, policies[0]) else { return Ok(None) };
        let split = Split { test: test.clone(), yes: sides[0].key };
        let mut cost = Cost::node(self.context.splitter.terms(test));
        let [(first, first_policy), (second, second_policy)] = smaller_first(sides, policies);
        for (row_set, policy, reserved) in
            [(first, first_policy, self.context.floor(&second)), (second, second_policy, 0)]
        {
            let Some(limit) = limit.checked_sub(cost.size.saturating_add(reserved)) else { return Ok(None) };
            let Some(side) = self.complete(row_set, policy, limit)? else { return Ok(None) };
            cost = cost + side;
        }
        Ok(Some((cost, split)))
    }

    fn divide(&self, row_set: &RowSet, test: &Test, policy: Policy) -> Option<[RowSet; 2]> {
        match policy {
            Policy::Greedy(_) => self.context.splitter.divide_counted(&self.rows(row_set), test),
            _ => self.context.splitter.divide(&self.rows(row_set), test),
        }
    }

    /// Builds a subtree by `policy`, and records every part of it that is the best known. Returns
    /// the best known cost, unless its size passes `limit`; it gives up as soon as that is certain.
    pub fn complete(&mut self, row_set: RowSet, policy: Policy, limit: u32) -> Result<Option<Cost>, Error> {
        let mut frames: Vec<Frame> = Vec::new();
        let mut next = (row_set, policy, limit, Streak::default());
        loop {
            let (row_set, policy, limit, streak) = next;
            let mut result = match self.open(row_set, policy, limit, streak)? {
                Opened::Done(cost) => cost,
                Opened::Split(frame, first, policy, limit) => {
                    next = (first, policy, limit, frame.streak);
                    frames.push(frame);
                    continue;
                }
            };
            next = loop {
                let Some(frame) = frames.last_mut() else { return Ok(result) };
                frame.cost = frame.cost + result.unwrap_or(Cost::UNKNOWN);
                if let (Some((row_set, policy)), Some(limit)) =
                    (frame.waiting.take(), frame.target.checked_sub(frame.cost.size))
                {
                    break (row_set, policy, limit, frame.streak);
                }
                let frame = frames.pop().expect("just seen");
                if let Some(row_set) = &frame.unasked {
                    let is_refused = |&child: &Key| self.memo.get(child).is_some_and(Entry::is_refused);
                    if frame.split.children(frame.key).iter().any(is_refused) {
                        self.memo.entry(frame.key).asked = true;
                    } else {
                        self.meet(row_set);
                    }
                }
                let entry = self.memo.entry(frame.key);
                if result.is_some() && frame.cost.size <= frame.target {
                    entry.offer(frame.cost, Some(frame.split));
                }
                if entry.cost.size <= frame.limit {
                    frame.mark.put_on(entry);
                }
                result = Some(entry.cost).filter(|cost| cost.size <= frame.limit);
            };
        }
    }

    /// Whether to put off asking for a leaf. Under a large guide there is seldom one, and the children
    /// usually show that for nothing.
    fn is_patient(&self, policy: Policy) -> bool {
        policy.guide().is_some_and(|guide| self.memo.cost(guide).size > 3)
    }

    /// Answers for `row_set` at once, or divides it.
    fn open(&mut self, mut row_set: RowSet, mut policy: Policy, limit: u32, streak: Streak) -> Result<Opened, Error> {
        let context = self.context;
        if row_set.is_pure(&context.splitter.columns) {
            return Ok(Opened::Done(Some(Cost::default())));
        }
        let limit = match policy {
            // A subtree that outgrows its guide by this much will not be made up for elsewhere.
            Policy::Guided(guide) if limit < NO_LIMIT / 2 => {
                limit.min(self.memo.cost(guide).size.saturating_mul(2).saturating_add(8))
            }
            _ => limit,
        };
        if context.floor(&row_set) > limit || (row_set.ids.len() > 4096 && context.control.interruption().is_some()) {
            return Ok(Opened::Done(None));
        }
        if let Policy::Within(guide) = policy
            && let Some(&Entry { cost, split: None, .. }) = self.memo.get(guide)
            && cost.size == 1
            && self.memo.get(row_set.key).is_none()
        {
            // A leaf also serves part of its rows.
            *self.memo.entry(row_set.key) = Entry::new(cost, None);
        }
        let mark = match policy {
            Policy::Greedy(chooser) => Mark::Chooser(1 << (2 * chooser + usize::from(self.plain))),
            // A guide that has improved is worth following again.
            Policy::Guided(guide) | Policy::Within(guide) => {
                Mark::Guide((guide.0 as u32).wrapping_add(self.memo.cost(guide).size << 1) as u16 | 1)
            }
        };
        let patient = row_set.runs.len() == 2 && limit > 2 && self.is_patient(policy);
        let entry = if patient { self.enter(&row_set) } else { self.meet(&row_set) };
        let (known, mut asked) = (Some(entry.cost).filter(|cost| cost.size <= limit), entry.asked);
        let target = limit.min(entry.cost.size - 1);
        if target < entry.floor || mark.is_on(entry) || policy.guide() == Some(row_set.key) {
            return Ok(Opened::Done(known));
        }
        let (test, sides, policies) = loop {
            if !asked && !self.is_patient(policy) {
                let entry = self.meet(&row_set);
                if !entry.is_refused() {
                    return Ok(Opened::Done(Some(entry.cost)));
                }
                asked = true;
            }
            match policy {
                Policy::Guided(guide) | Policy::Within(guide) => {
                    let Some(split) = self.memo.split(guide) else {
                        policy = Policy::Greedy(0);
                        continue;
                    };
                    let follow = if let Policy::Within(_) = policy { Policy::Within } else { Policy::Guided };
                    let policies = split.children(guide).map(follow);
                    match self.divide(&row_set, &split.test, policy) {
                        Some(sides) => break (split.test.clone(), sides, policies),
                        None => {
                            let passes = context.splitter.holds(&self.rows(&row_set), &split.test, row_set.ids[0]);
                            policy = policies[usize::from(!passes)];
                        }
                    }
                }
                Policy::Greedy(chooser) => {
                    let chooser = context.completions[chooser];
                    let chooser = if self.plain { chooser.plain() } else { chooser };
                    let test = chooser.choose(context.splitter, &mut row_set, &self.meter, streak)?;
                    match test.and_then(|test| Some((self.divide(&row_set, &test, policy)?, test))) {
                        Some((sides, test)) => break (test, sides, [policy; 2]),
                        None => return Ok(Opened::Done(known)),
                    }
                }
            }
        };
        let cost = Cost::node(context.splitter.terms(&test));
        let (split, streak) = (Split { test, yes: sides[0].key }, streak.after(&sides));
        let [(first, policy), second] = smaller_first(sides, policies);
        let Some(first_limit) = target.checked_sub(1 + self.context.floor(&second.0)) else {
            return Ok(Opened::Done(known));
        };
        let frame = Frame {
            key: row_set.key,
            split,
            mark,
            limit,
            target,
            cost,
            waiting: Some(second),
            streak,
            unasked: (!asked).then_some(row_set),
        };
        Ok(Opened::Split(frame, first, policy, first_limit))
    }
}

// It lives only from a return to a match, so boxing the large variant would only cost time.
#[allow(clippy::large_enum_variant)]
enum Opened {
    Done(Option<Cost>),
    /// With the child to complete first, its policy and its limit.
    Split(Frame, RowSet, Policy, u32),
}

/// The smaller side is cheaper to complete, and tightens the limit for the larger.
fn smaller_first([yes, no]: [RowSet; 2], [on_yes, on_no]: [Policy; 2]) -> [(RowSet, Policy); 2] {
    if yes.ids.len() <= no.ids.len() { [(yes, on_yes), (no, on_no)] } else { [(no, on_no), (yes, on_yes)] }
}
