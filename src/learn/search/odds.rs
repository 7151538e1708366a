//! Which moves have paid so far, so that a search draws those more often.
//!
//! That depends on the table: fresh subtrees do well in a large and rough tree, and hardly ever beat
//! a polished one.

use super::kinds::MAX_KINDS;

/// Subtrees are told apart by the logarithm of their size, to the base 4.
const CLASSES: usize = 4;
/// What another subtree of the same size counts as gaining, since it may lead on.
const SIDEWAYS_GAIN: f64 = 0.02;
/// Records fade once they hold this much gain.
const MEMORY: f64 = 40.0;

#[derive(Clone, Copy, Default)]
struct Record {
    moves: f64,
    work: f64,
    gain: f64,
}

/// The work and the gain of each kind of move, on subtrees of each class of sizes.
#[derive(Clone, Default)]
pub(super) struct Records(Box<[[Record; MAX_KINDS]; CLASSES]>);

/// How often each kind is drawn, in thousandths of its usual share.
pub(super) struct Odds(Vec<[usize; MAX_KINDS]>);

fn class(size: u32) -> usize {
    ((size / 2).max(1).ilog(4) as usize).min(CLASSES - 1)
}

impl Records {
    /// Counts a move that turned a subtree of one size into another, unless it came to nothing.
    pub fn note(&mut self, kind: usize, work: u64, before: u32, after: Option<u32>) {
        let record = &mut self.0[class(before)][kind];
        (record.moves, record.work) = (record.moves + 1.0, record.work + work as f64);
        let gain = after.and_then(|after| before.checked_sub(after));
        record.gain += gain.map_or(0.0, |gain| f64::from(gain).max(SIDEWAYS_GAIN));
    }

    pub fn absorb(&mut self, other: &Self) {
        for (own, other) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            *own = Record { moves: own.moves + other.moves, work: own.work + other.work, gain: own.gain + other.gain };
        }
    }

    /// The odds for the next sweep. They grow with the gain for the work, and fall where one move is
    /// dearer than most, so that such moves do not take all the time. The records then count for less.
    pub fn odds(&mut self) -> Odds {
        let of_class = |records: &mut [Record; MAX_KINDS]| {
            let (work, gain) =
                records.iter().fold((1.0, 1.0), |sum, record| (sum.0 + record.work, sum.1 + record.gain));
            let mean = work / records.iter().fold(1.0, |sum, record| sum + record.moves);
            let fade: f64 = if gain > MEMORY { 0.7 } else { 1.0 };
            records.each_mut().map(|record| {
                // Each kind starts as if it had made one gain at the mean rate.
                let rate = (record.gain + 1.0) / (record.work * gain / work + 1.0);
                let price = ((record.work / mean + 1.0) / (record.moves + 1.0)).max(1.0);
                *record = Record { moves: fade * record.moves, work: fade * record.work, gain: fade * record.gain };
                1 + (1000.0 * rate.clamp(0.05, 8.0) / (price * price.sqrt()).sqrt()) as usize
            })
        };
        Odds(self.0.iter_mut().map(of_class).collect())
    }
}

impl Odds {
    pub fn of(&self, size: u32) -> &[usize] {
        &self.0[class(size)]
    }
}
