//! What circuits and automata share: named Boolean signals, and going through all their values.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::data::{Actions, Variable};

/// Hands out names that differ from all earlier ones.
#[derive(Debug, Default)]
pub(crate) struct Names {
    taken: FxHashSet<String>,
    repeats: usize,
}

impl Names {
    /// `wanted`, with a number appended if it is taken.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name: String = wanted.into();
        while !self.taken.insert(name.clone()) {
            self.repeats += 1;
            name = format!("{wanted}_{}", self.repeats);
        }
        name
    }
}

/// Valuations are numbered, with bit `k` of the number for signal `k`, and taken in blocks of 64.
/// This is the value of one signal in each valuation of a block.
#[inline]
pub(crate) fn lanes_of(signal: usize, block: usize) -> u64 {
    const WITHIN_BLOCK: [u64; 6] = [
        0xAAAA_AAAA_AAAA_AAAA,
        0xCCCC_CCCC_CCCC_CCCC,
        0xF0F0_F0F0_F0F0_F0F0,
        0xFF00_FF00_FF00_FF00,
        0xFFFF_0000_FFFF_0000,
        0xFFFF_FFFF_0000_0000,
    ];
    WITHIN_BLOCK.get(signal).copied().unwrap_or_else(|| ((block >> (signal - 6)) as u64 & 1).wrapping_neg())
}

/// The first `2^signals` lanes of a block, or all.
pub(crate) fn first_lanes(signals: usize) -> u64 {
    u64::MAX >> (64 - (1 << signals.min(6)))
}

/// The number of valuations of `signals`, or `usize::MAX` if it is more.
pub(crate) fn valuations(signals: usize) -> usize {
    u32::try_from(signals).ok().and_then(|bits| 1usize.checked_shl(bits)).unwrap_or(usize::MAX)
}

/// The positions of the ones in `lanes`.
pub(crate) fn ones(lanes: u64) -> impl Iterator<Item = usize> + Clone {
    let rests = std::iter::successors(Some(lanes), |&rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// Numbers the valuations of the controller's signals that occur in moves.
#[derive(Debug, Default)]
pub(crate) struct Outputs {
    numbers: FxHashMap<usize, usize>,
    valuations: Vec<usize>,
}

impl Outputs {
    pub fn action(&mut self, valuation: usize) -> usize {
        *self.numbers.entry(valuation).or_insert_with(|| {
            self.valuations.push(valuation);
            self.valuations.len() - 1
        })
    }

    /// The actions, each named by the set of signals that it makes true. A signal is a name and
    /// its bit in a valuation; one without a bit is always false.
    pub fn into_actions(mut self, signals: &[(&str, Option<usize>)]) -> Actions {
        if self.valuations.is_empty() {
            self.action(0);
        }
        let mut names = Names::default();
        let action = |&valuation: &usize| {
            let is_set = |bit: Option<usize>| bit.is_some_and(|bit| valuation >> bit & 1 == 1);
            let set: Vec<&str> = signals.iter().filter(|(_, bit)| is_set(*bit)).map(|&(name, _)| name).collect();
            let values: Vec<i64> = signals.iter().map(|&(_, bit)| is_set(bit).into()).collect();
            (names.claim(&format!("{{{}}}", set.join(" "))), values)
        };
        Actions::new(signals.iter().map(|&(name, _)| Variable::boolean(name)), self.valuations.iter().map(action))
    }
}
