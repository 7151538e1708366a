//! The changes that the search tries at one node.

use std::sync::Arc;

use super::memo::{Cost, Entry, Split};
use super::worker::{Policy, Worker};
use crate::Error;
use crate::data::{Key, Part};
use crate::learn::choose::scores;
use crate::sample::Random;
use crate::split::{Candidates, Test};

#[derive(Clone, Debug)]
pub(super) enum Move {
    /// Put this test at the node, and complete its sides.
    Test(Test, [Policy; 2]),
    /// Let the subtree of these other rows serve the whole node.
    Adopt(Key),
}

impl Worker<'_> {
    /// The best tests of each criterion in turn. Within a ranking, a family's second test comes
    /// well after its first, because neighbouring thresholds lead to much the same tree.
    fn shortlist(&mut self, part: &Part) -> Result<Arc<Vec<Test>>, Error> {
        const LENGTH: usize = 48;
        if let Some(list) = self.memo.get(part.key).and_then(|entry| entry.shortlist.clone()) {
            return Ok(list);
        }
        let candidates: Candidates<'_> =
            Candidates::new(self.context.space, self.rows(part), self.context.space.predicates);
        let mut placed: Vec<(usize, usize)> = Vec::new();
        let families: Vec<usize> =
            candidates.families().enumerate().flat_map(|(at, family)| family.candidates().map(move |_| at)).collect();
        for criterion in &self.context.rankers {
            let scores: Vec<Option<f64>> = scores(*criterion, &candidates)?;
            let mut ranked: Vec<(f64, usize)> =
                scores.iter().zip(0..).filter_map(|(s, at)| Some(((*s)?, at))).collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            candidates.rows().charge(30 * ranked.len());
            let mut repeats: Vec<usize> = vec![0; candidates.families().len()];
            let mut distinct: usize = 0;
            for (_, at) in ranked {
                let repeat: &mut usize = &mut repeats[families[at]];
                placed.push((distinct + 2 * *repeat, at));
                distinct += usize::from(*repeat < 3);
                *repeat += 1;
            }
        }
        placed.extend((0..candidates.count().min(LENGTH)).map(|at| (usize::MAX, at)));
        placed.sort_by_key(|&(place, _)| place);
        let mut seen: Vec<bool> = vec![false; candidates.count()];
        let fresh = placed.into_iter().filter(|&(_, at)| !std::mem::replace(&mut seen[at], true));
        let list: Arc<Vec<Test>> = Arc::new(fresh.take(LENGTH).map(|(_, at)| candidates.get(at).test()).collect());
        self.memo.entry(part.key).shortlist = Some(list.clone());
        Ok(list)
    }

    /// A node below `key`, found by a random walk that favours large subtrees.
    fn descendant(&self, mut key: Key, random: &mut Random) -> Key {
        while let Some(split) = self.memo.split(key) {
            let [yes, no]: [Key; 2] = split.children(key);
            let sizes: [usize; 2] = [yes, no].map(|child| self.memo.cost(child).size as usize);
            if sizes == [0, 0] {
                break;
            }
            key = if random.below(sizes[0] + sizes[1]) < sizes[0] { yes } else { no };
            if random.unit() < 0.4 {
                break;
            }
        }
        key
    }

    /// The next move for a node that has a test and a histogram.
    pub fn propose(&mut self, part: &Part, random: &mut Random) -> Result<Option<Move>, Error> {
        let key: Key = part.key;
        let own: [Policy; 2] = [Policy::Guided(key); 2];
        let Some(children) = self.memo.split(key).map(|split| split.children(key)) else { return Ok(None) };
        let weights = [3.0, 3.0, 1.0, 1.0, 1.0];
        let mut draw: f64 = random.unit() * weights.iter().sum::<f64>();
        let kind = weights
            .iter()
            .position(|w| {
                draw -= w;
                draw < 0.0
            })
            .unwrap_or(0);
        let ranked =
            |list: &[Test], random: &mut Random| list[(random.unit().powi(2) * list.len() as f64) as usize].clone();
        Ok(match kind {
            0 => {
                let list: Arc<Vec<Test>> = self.shortlist(part)?;
                let choosers: usize = self.context.choosers.len();
                let entry: &mut Entry = self.memo.entry(key);
                let taken: usize = entry.taken.into();
                entry.taken = entry.taken.saturating_add(1);
                list.get(taken / choosers).map(|test| Move::Test(test.clone(), [Policy::Greedy(taken % choosers); 2]))
            }
            1 => self.memo.split(self.descendant(key, random)).map(|split| Move::Test(split.test.clone(), own)),
            2 => Some(Move::Test(ranked(&self.shortlist(part)?, random), own)),
            3 => {
                let test: Test = ranked(&self.shortlist(part)?, random);
                let Some(sides) = self.context.space.divide(&self.rows(part), &test) else { return Ok(None) };
                let old: &Test = &self.memo.split(key).expect("seen above").test;
                let guides = sides.map(|side| {
                    let sample = crate::sample::spread(&side.ids, 15);
                    let passing =
                        sample.iter().filter(|&&row| self.context.space.holds(&self.rows(part), old, row)).count();
                    Policy::Guided(children[usize::from(2 * passing < sample.len())])
                });
                Some(Move::Test(test, guides))
            }
            _ => Some(Move::Adopt(self.descendant(key, random))),
        })
    }

    /// The subtree that a move gives, unless its size passes `limit`.
    pub fn evaluate(&mut self, part: &Part, step: &Move, limit: u32) -> Result<Option<(Cost, Split)>, Error> {
        match step {
            Move::Test(test, policies) => self.try_test(part, test, *policies, limit),
            Move::Adopt(guide) => match self.memo.split(*guide).cloned() {
                Some(split) => self.try_test(part, &split.test, split.children(*guide).map(Policy::Guided), limit),
                None => Ok(None),
            },
        }
    }
}
