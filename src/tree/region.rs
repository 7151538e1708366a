//! The rows on which two forms of one leaf are compared.

use std::ops::RangeInclusive;

use super::{Node, Predicate, Tree};
use crate::sample::Random;

/// The rows that are tried for the leaves of one tree together, and at least for each.
const ROWS_PER_TREE: usize = 1 << 18;
const ROWS_PER_LEAF: usize = 1 << 10;

/// A range for each variable. None is empty.
#[derive(Clone, Debug)]
pub(crate) struct Region(pub Vec<RangeInclusive<i64>>);

impl Region {
    /// How many rows to try for each of so many leaves.
    pub fn share(leaves: usize) -> usize {
        (ROWS_PER_TREE / leaves.max(1)).max(ROWS_PER_LEAF)
    }

    /// A region that has all of these rows on which `predicate` has the outcome `holds`, or `None`
    /// if there plainly are none.
    pub fn narrowed(&self, predicate: &Predicate, holds: bool) -> Option<Self> {
        let (variable, min, max) = match (predicate, holds) {
            (&Predicate::AtMost { variable, value }, true) => (variable, i64::MIN, value),
            (&Predicate::AtMost { variable, value }, false) => (variable, value + 1, i64::MAX),
            (&Predicate::Equals { variable, value }, true) => (variable, value, value),
            (&Predicate::Equals { variable, value }, false) => {
                let (min, max) = self.0[variable].clone().into_inner();
                (variable, min + i64::from(min == value), max - i64::from(max == value))
            }
            (Predicate::OneOf { variable, values }, true) => (*variable, values[0], values[values.len() - 1]),
            _ => return Some(self.clone()),
        };
        let mut region = self.clone();
        let range = &mut region.0[variable];
        *range = min.max(*range.start())..=max.min(*range.end());
        (!range.is_empty()).then_some(region)
    }

    /// Whether there are at most `count` rows.
    pub fn is_within(&self, count: usize) -> bool {
        let times =
            |rows: u64, range: &RangeInclusive<i64>| rows.saturating_mul(range.end().abs_diff(*range.start()) + 1);
        self.0.iter().fold(1, times) <= count as u64
    }

    /// Visits every row if there are at most `count`, and otherwise that many seeded ones.
    pub fn try_rows<E>(&self, count: usize, mut visit: impl FnMut(&[i64]) -> Result<(), E>) -> Result<(), E> {
        let mut row: Vec<i64> = self.0.iter().map(|range| *range.start()).collect();
        visit(&row)?;
        if !self.is_within(count) {
            visit(&self.0.iter().map(|range| *range.end()).collect::<Vec<_>>())?;
            let mut random = Random::new(0);
            return (0..count).try_for_each(|_| visit(&self.draw(&mut random)));
        }
        while let Some(at) = row.iter().zip(&self.0).position(|(value, range)| value < range.end()) {
            row[at] += 1;
            row[..at].iter_mut().zip(&self.0).for_each(|(value, range)| *value = *range.start());
            visit(&row)?;
        }
        Ok(())
    }

    /// Visits a few rows just on either side of each border of `predicate`.
    pub fn try_borders<E>(
        &self,
        predicate: &Predicate,
        random: &mut Random,
        mut visit: impl FnMut(&[i64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (variable, constants) = match predicate {
            Predicate::AtMost { variable, value } | Predicate::Equals { variable, value } => {
                (*variable, std::slice::from_ref(value))
            }
            Predicate::OneOf { variable, values } => (*variable, &values[..]),
            Predicate::SumAtMost { .. } => {
                let (yes, no): (Vec<_>, Vec<_>) =
                    (0..64).map(|_| self.draw(random)).partition(|row| predicate.holds(row));
                let mut rows = yes.into_iter().zip(no).flat_map(|(yes, no)| bisect(predicate, yes, no));
                return rows.try_for_each(|row| visit(&row));
            }
        };
        let near =
            constants.iter().flat_map(|value| value - 1..=value + 1).filter(|value| self.0[variable].contains(value));
        near.flat_map(|value| [value; 4]).try_for_each(|value| {
            let mut row = self.draw(random);
            row[variable] = value;
            visit(&row)
        })
    }

    /// A row in which about a quarter of the values are ends of their ranges.
    fn draw(&self, random: &mut Random) -> Vec<i64> {
        let value = |range: &RangeInclusive<i64>| match random.below(8) {
            0 => *range.start(),
            1 => *range.end(),
            _ => range.start() + (random.next() % (range.end().abs_diff(*range.start()) + 1)) as i64,
        };
        self.0.iter().map(value).collect()
    }
}

/// Moves a row that passes and one that fails towards each other until they are neighbours.
fn bisect(predicate: &Predicate, mut yes: Vec<i64>, mut no: Vec<i64>) -> [Vec<i64>; 2] {
    loop {
        let middle: Vec<i64> = yes.iter().zip(&no).map(|(&a, &b)| a.midpoint(b)).collect();
        if middle == yes || middle == no {
            return [yes, no];
        }
        let side = if predicate.holds(&middle) { &mut yes } else { &mut no };
        *side = middle;
    }
}

impl<L> Tree<L> {
    /// Each leaf's position, with a part of `whole` that has all the rows that reach it.
    pub(crate) fn regions(&self, whole: Region) -> impl Iterator<Item = (usize, Region)> {
        let mut pending = vec![(0, whole)];
        std::iter::from_fn(move || {
            loop {
                let (at, region) = pending.pop()?;
                let Node::Test { predicate, yes, no } = &self.nodes[at] else { return Some((at, region)) };
                for (child, holds) in [(*no, false), (*yes, true)] {
                    pending.extend(region.narrowed(predicate, holds).map(|region| (child, region)));
                }
            }
        })
    }
}
