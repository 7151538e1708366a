//! Answers in terms that both policies share, and the count of those that differ.

use rustc_hash::FxHashMap;

use super::difference::{Change, Difference, Region};
use crate::data::{Decimal, Schema};

/// A set of actions, by its number in a [`Tally`].
pub(super) type Answer = usize;

#[derive(Default)]
pub(super) struct Tally {
    names: Vec<String>,
    /// For each policy, the positions in `names` of its actions.
    actions: [Vec<usize>; 2],
    determinized: [bool; 2],
    sets: Vec<Vec<usize>>,
    numbers: FxHashMap<Vec<usize>, Answer>,
    buffer: Vec<usize>,
    changes: FxHashMap<[Answer; 2], Change>,
    pub compared: u128,
    pub only_in: [u128; 2],
}

/// The number that an action's name spells. As in a table, a Boolean counts as 0 or 1.
fn value(name: &str) -> Option<Decimal> {
    let truth = ["false", "true"].iter().position(|word| name.eq_ignore_ascii_case(word));
    truth.map_or(name, |at| ["0", "1"][at]).parse().ok()
}

impl Tally {
    pub fn new(schemas: [&Schema; 2], determinized: [bool; 2]) -> Self {
        let lists =
            schemas.map(|schema| if schema.judges_actions() { schema.action_names() } else { schema.classes() });
        let mut names = lists[0].to_vec();
        let by_name: FxHashMap<&String, usize> = lists[0].iter().zip(0..).collect();
        // `1.0` is the action `1` and `True` is `true`, unless that has its match already.
        let unmatched = lists[0].iter().zip(0..).filter(|(name, _)| value(name).is_some() && !lists[1].contains(name));
        let mut by_value: FxHashMap<Decimal, usize> =
            unmatched.filter_map(|(name, at)| Some((value(name)?, at))).collect();
        let position = |name: &String| {
            by_name.get(name).copied().or_else(|| by_value.remove(&value(name)?)).unwrap_or_else(|| {
                names.push(name.clone());
                names.len() - 1
            })
        };
        let actions = [(0..lists[0].len()).collect(), lists[1].iter().map(position).collect()];
        Self { names, actions, determinized, ..Self::default() }
    }

    /// The answer that allows some of one policy's actions.
    pub fn answer(&mut self, side: usize, actions: impl IntoIterator<Item = usize>) -> Answer {
        self.buffer.clear();
        self.buffer.extend(actions.into_iter().map(|action| self.actions[side][action]));
        self.buffer.sort_unstable();
        self.numbers.get(&self.buffer).copied().unwrap_or_else(|| {
            self.sets.push(self.buffer.clone());
            *self.numbers.entry(self.buffer.clone()).or_insert(self.sets.len() - 1)
        })
    }

    pub fn differ(&self, answers: [Answer; 2]) -> bool {
        let picks_from_other = |side: usize| {
            let [own, other] = [side, 1 - side].map(|side| &self.sets[answers[side]]);
            self.determinized[side] && !own.is_empty() && own.iter().all(|action| other.contains(action))
        };
        answers[0] != answers[1] && !picks_from_other(0) && !picks_from_other(1)
    }

    /// Counts states whose answers differ.
    pub fn count(&mut self, answers: [Answer; 2], states: u128, example: impl FnOnce() -> Vec<(String, String)>) {
        let names = |side: usize| self.sets[answers[side]].iter().map(|&at| self.names[at].clone()).collect();
        let new = || Change { first: names(0), second: names(1), states: 0, example: example() };
        self.changes.entry(answers).or_insert_with(new).states += states;
    }

    pub fn finish(self, region: Region) -> Difference {
        let mut changes: Vec<Change> = self.changes.into_values().collect();
        changes.sort_unstable_by(|a, b| (b.states, &a.first, &a.second).cmp(&(a.states, &b.first, &b.second)));
        let disjoint = changes.iter().filter(|change| !change.first.iter().any(|name| change.second.contains(name)));
        Difference {
            compared: self.compared,
            differing: changes.iter().map(|change| change.states).sum(),
            disjoint: disjoint.map(|change| change.states).sum(),
            only_in_first: self.only_in[0],
            only_in_second: self.only_in[1],
            changes,
            region,
        }
    }
}
