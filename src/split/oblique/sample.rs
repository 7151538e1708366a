//! Finds the best threshold of a sum on some rows of a node.

use crate::data::{RowId, Rows};
use crate::sample::spread;
use crate::split::tally::{Entropy, Tally};
use crate::sum::{add_sum, at_most};
use crate::tree::{Polynomial, Predicate};
use crate::work;

/// Some rows of a node, on which the thresholds of a sum are scored.
pub(super) struct Sample<'a> {
    rows: &'a Rows<'a>,
    pub ids: Vec<RowId>,
    /// The group of each row.
    pub groups: Vec<u32>,
    empty: Entropy<'a>,
    tally: Entropy<'a>,
    cells: Vec<u32>,
    sorted: Vec<(i64, u32)>,
}

impl<'a> Sample<'a> {
    pub fn new(rows: &'a Rows<'a>, group_targets: &'a [u32], size: usize) -> Self {
        let share = |ids: &[RowId]| (ids.len() as u64 * size as u64).div_ceil(rows.count() as u64) as usize;
        let picked: Vec<Vec<RowId>> = rows.groups().map(|(_, ids)| spread(ids, share(ids))).collect();
        let empty = Entropy::new(group_targets, picked.iter().map(Vec::len));
        Self {
            rows,
            ids: picked.concat(),
            groups: picked.iter().zip(0..).flat_map(|(ids, group)| std::iter::repeat_n(group, ids.len())).collect(),
            tally: empty.clone(),
            empty,
            cells: Vec::new(),
            sorted: Vec::new(),
        }
    }

    /// The entropy mass before any test.
    pub fn mass(&self) -> i64 {
        self.empty.mass()
    }

    pub fn is_whole(&self) -> bool {
        self.ids.len() == self.rows.count()
    }

    pub fn values(&self, sum: &Polynomial) -> Vec<i64> {
        let mut sums = vec![0; self.ids.len()];
        add_sum(self.rows, sum.terms(), &self.ids, &mut sums);
        self.rows.charge(work::apply_predicate(sums.len(), sum.terms().len()));
        sums
    }

    /// The test on `sum` that gains most, and its [`counts`](Self::counts).
    pub fn best_test(&mut self, sum: Polynomial) -> (Predicate, Vec<[usize; 2]>) {
        let values = self.values(&sum);
        let (_, cut) = self.best_cut(&values);
        (at_most(sum, cut), self.counts(&values, cut))
    }

    /// For each group, the rows whose value is at most `cut`, and the others.
    pub fn counts(&self, values: &[i64], cut: i64) -> Vec<[usize; 2]> {
        let mut counts: Vec<[usize; 2]> = vec![[0, 0]; self.rows.groups().len()];
        values
            .iter()
            .zip(&self.groups)
            .for_each(|(&value, &group)| counts[group as usize][usize::from(value > cut)] += 1);
        counts
    }

    /// The least entropy mass that a threshold on these values leaves, and that threshold.
    pub fn best_cut(&mut self, sums: &[i64]) -> (i64, i64) {
        let (min, max) = sums.iter().fold((i64::MAX, i64::MIN), |(min, max), &sum| (min.min(sum), max.max(sum)));
        let groups = self.rows.groups().len();
        let cells = (max.abs_diff(min) + 1).saturating_mul(groups as u64);
        self.tally.reset(&self.empty);
        let mut best = (i64::MAX, min);
        if cells <= 8 * sums.len() as u64 {
            self.cells.clear();
            self.cells.resize(cells as usize, 0);
            for (sum, &group) in sums.iter().zip(&self.groups) {
                self.cells[(sum - min) as usize * groups + group as usize] += 1;
            }
            for (counts, value) in self.cells.chunks_exact(groups).zip(min..max) {
                for (group, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
                    self.tally.shift(group, count as isize);
                }
                best = best.min((self.tally.mass(), value));
            }
            self.rows.charge(work::cut_by_counting(sums.len(), cells as usize));
        } else {
            self.sorted.clear();
            self.sorted.extend(sums.iter().copied().zip(self.groups.iter().copied()));
            self.sorted.sort_unstable_by_key(|&(sum, _)| sum);
            for pair in self.sorted.windows(2) {
                self.tally.shift(pair[0].1 as usize, 1);
                if pair[0].0 < pair[1].0 {
                    best = best.min((self.tally.mass(), pair[0].0));
                }
            }
            self.rows.charge(work::cut_by_sorting(sums.len()));
        }
        best
    }
}
