//! The least-squares fit on both sides of each candidate, from Gram matrices.
//!
//! The rows are cut into segments at the candidates' constants, and one Gram matrix is accumulated
//! for each segment. Prefix sums then give both sides of every candidate.

use std::ops::Range;

use ndarray::{Array1, ArrayView1, ArrayView2};

use super::area::area;
use super::{Candidate, Candidates, Family, LeastSquares};
use crate::data::{Bin, RowId};
use crate::sum::eliminate;
use crate::work;

/// Fitted values count as tied when they agree to this many parts of the labels' ±1.
const RESOLUTION: f64 = 1e8;

/// Sets of weights that are applied in one pass over the rows: two for each candidate.
const LANES: usize = 4;

/// The matrix X of some rows of two classes, stored sparsely by rows.
pub(super) struct Design {
    ids: Vec<RowId>,
    /// The rows before this one have the label -1, and the others +1.
    first_positive: usize,
    width: usize,
    entries: Vec<(u32, f32)>,
    ends: Vec<usize>,
    /// XᵀX in its upper triangle, followed by Xᵀy.
    total: Vec<f64>,
}

impl Design {
    pub fn new(candidates: &Candidates<'_>, classes: [&[RowId]; 2], bias: bool) -> Self {
        const BLOCK: usize = 256;
        let rows = candidates.rows();
        let numeric = |variable: &usize| rows.schema().variables()[*variable].is_numeric();
        let varying: Vec<(usize, Family<'_>)> =
            candidates.families().filter_map(|family| Some((family.variable().filter(numeric)?, family))).collect();
        // A variable that is constant here, and not zero, acts as a bias.
        let mut constant =
            (0..rows.ranges().len()).filter(numeric).filter(|v| rows.varying().binary_search(v).is_err());
        let bias = bias || constant.any(|variable| rows.value(classes[0][0], variable) != 0);
        // With a bias, a shift changes no fitted value. Shifting by the mode makes most entries zero.
        let shifts: Vec<i64> = varying.iter().map(|(_, family)| if bias { mode(family.bins()) } else { 0 }).collect();
        let ids = classes.concat();
        let width = varying.len() + usize::from(bias);
        let (mut entries, mut ends): (Vec<(u32, f32)>, Vec<usize>) = (Vec::new(), vec![0]);
        let mut block = vec![1.0; width * BLOCK.min(ids.len())];
        let stride = BLOCK.min(ids.len());
        for ids in ids.chunks(BLOCK) {
            let columns = block.chunks_exact_mut(stride).skip(bias.into());
            for ((&(variable, _), shift), slots) in varying.iter().zip(&shifts).zip(columns) {
                rows.read(variable, ids, slots, |slot, value| *slot = (value - shift) as f32);
            }
            for row in 0..ids.len() {
                let mut end = entries.len();
                entries.resize(end + width, (0, 0.0));
                for column in 0..width {
                    entries[end] = (column as u32, block[column * stride + row]);
                    end += usize::from(entries[end].1 != 0.0);
                }
                entries.truncate(end);
                ends.push(end);
            }
        }
        rows.charge(work::design_matrix(ids.len(), width));
        let mut design = Self { ids, first_positive: classes[0].len(), width, entries, ends, total: Vec::new() };
        design.total = design.gram_of_all();
        design.drop_dependent_columns();
        design.sort_by_length();
        design
    }

    /// About the work of scoring this many candidates of one family.
    pub fn work(&self, candidates: usize) -> usize {
        work::least_squares(candidates, self.ids.len(), self.entries.len(), self.width)
    }

    /// The most candidates to score at once. Each takes a Gram matrix, so this bounds the memory.
    pub fn job_length(&self) -> usize {
        ((1 << 21) / self.total.len().max(1)).clamp(2, 64)
    }

    fn gram_of_all(&self) -> Vec<f64> {
        let mut gram = vec![0.0; self.width * (self.width + 1)];
        (0..self.ids.len()).for_each(|row| self.accumulate(row, &mut gram));
        gram
    }

    /// A column that depends on others does so on both sides of every candidate too.
    fn drop_dependent_columns(&mut self) {
        let kept = eliminate(&mut self.total[..self.width * self.width].to_vec(), &mut vec![0.0; self.width]);
        if kept.len() == self.width {
            return;
        }
        let mut renamed: Vec<Option<u32>> = vec![None; self.width];
        kept.iter().zip(0..).for_each(|(&old, new)| renamed[old] = Some(new));
        let (mut start, mut length): (usize, usize) = (0, 0);
        for end in &mut self.ends[1..] {
            for at in std::mem::replace(&mut start, *end)..*end {
                if let Some(column) = renamed[self.entries[at].0 as usize] {
                    self.entries[length] = (column, self.entries[at].1);
                    length += 1;
                }
            }
            *end = length;
        }
        self.entries.truncate(length);
        let old_rows = kept.iter().copied().chain([self.width]);
        self.total = old_rows
            .flat_map(|row| kept.iter().map(move |&at| (row, at)))
            .map(|(row, at)| self.total[row * self.width + at])
            .collect();
        self.width = kept.len();
    }

    /// Makes rows of equal length adjacent within each class, so that loops over them are predictable.
    fn sort_by_length(&mut self) {
        let mut order: Vec<usize> = (0..self.ids.len()).collect();
        order.sort_by_key(|&row| (row >= self.first_positive, self.row(row).len()));
        let mut entries: Vec<(u32, f32)> = Vec::with_capacity(self.entries.len());
        let mut ends: Vec<usize> = vec![0];
        for &row in &order {
            entries.extend_from_slice(self.row(row));
            ends.push(entries.len());
        }
        (self.ids, self.entries, self.ends) = (order.iter().map(|&row| self.ids[row]).collect(), entries, ends);
    }

    #[inline]
    fn row(&self, row: usize) -> &[(u32, f32)] {
        &self.entries[self.ends[row]..self.ends[row + 1]]
    }

    #[inline]
    fn accumulate(&self, row: usize, gram: &mut [f64]) {
        let label = if row < self.first_positive { -1.0 } else { 1.0 };
        let entries = self.row(row);
        let (gram, moments) = gram.split_at_mut(self.width * self.width);
        for (at, &(column, value)) in entries.iter().enumerate() {
            let (target, value): (&mut [f64], f64) =
                (&mut gram[column as usize * self.width..][..self.width], value.into());
            entries[at..].iter().for_each(|&(other, times)| target[other as usize] += value * f64::from(times));
            moments[column as usize] += value * label;
        }
    }

    /// For each of `chosen`, which belong to `family`, the AUC of the fit on the passing and on the
    /// failing side. A side with one class has 1.
    pub fn areas(
        &self,
        family: Family<'_>,
        chosen: &[Candidate<'_>],
        solver: &dyn LeastSquares,
    ) -> Vec<Option<[f64; 2]>> {
        let bins = family.bins();
        let mut borders: Vec<usize> = chosen.iter().flat_map(|c| [c.passing().start, c.passing().end]).collect();
        borders.extend([0, bins.len()]);
        borders.sort_unstable();
        borders.dedup();
        let starts: Vec<i64> = borders[1..borders.len() - 1].iter().map(|&at| bins[at].value()).collect();
        let segment = |value: i64| starts.partition_point(|&start| start <= value) as u32;
        let segments: Vec<u32> = family.values(&self.ids).into_iter().map(segment).collect();
        let (prefixes, counts) = self.prefix_sums(&segments, starts.len() + 1);
        let size = self.total.len();
        let mut gram = vec![0.0; size];
        let mut values: Vec<[i64; LANES]> = vec![[0; LANES]; self.ids.len()];
        let mut sides: [Vec<i64>; 2] = [0, 1].map(|_| vec![0; self.ids.len() + 1]);
        let mut scratch: Vec<[u64; 2]> = Vec::new();
        let mut areas: Vec<Option<[f64; 2]>> = Vec::with_capacity(chosen.len());
        for block in chosen.chunks(LANES / 2) {
            let mut weights = vec![[0.0; LANES]; self.width];
            let mut fits: Vec<(Range<u32>, [[usize; 2]; 2], bool)> = Vec::with_capacity(block.len());
            for (lane, candidate) in (0..).step_by(2).zip(block) {
                let passing = candidate.passing();
                let [from, to] = [passing.start, passing.end].map(|at| borders.partition_point(|&border| border < at));
                let yes: [usize; 2] = [0, 1].map(|class| counts[to][class] - counts[from][class]);
                let no: [usize; 2] = [0, 1].map(|class| counts[counts.len() - 1][class] - yes[class]);
                let mut sound: bool = true;
                for (side, _) in [yes, no].iter().enumerate().filter(|(_, counts)| !counts.contains(&0)) {
                    let parts = prefixes[to * size..].iter().zip(&prefixes[from * size..]).zip(&self.total);
                    for (cell, ((to, from), total)) in gram.iter_mut().zip(parts) {
                        *cell = if side == 0 { to - from } else { total - (to - from) };
                    }
                    let solved = self.solve(&mut gram, solver);
                    sound &= solved.is_some();
                    weights
                        .iter_mut()
                        .zip(solved.iter().flatten())
                        .for_each(|(w, value)| w[lane + side] = value * RESOLUTION);
                }
                fits.push((from as u32..to as u32, [yes, no], sound));
            }
            self.multiply(&weights, &mut values);
            for (lane, (passing, counts, sound)) in (0..).step_by(2).zip(fits) {
                let [yes, no] = sides.each_mut().map(Vec::as_mut_slice);
                let mut passed: usize = 0;
                for (row, (values, segment)) in values.iter().zip(&segments).enumerate() {
                    (yes[passed], no[row - passed]) = (values[lane], values[lane + 1]);
                    passed += usize::from(segment.wrapping_sub(passing.start) < passing.end - passing.start);
                }
                let both = [(yes, counts[0]), (no, counts[1])].map(|(scores, [negative, positive])| {
                    let (negatives, positives) = scores[..negative + positive].split_at_mut(negative);
                    area(negatives, positives, &mut scratch)
                });
                areas.push(sound.then_some(both));
            }
        }
        areas
    }

    /// For each border between segments, the Gram matrix and the class counts of the rows before it.
    fn prefix_sums(&self, segments: &[u32], count: usize) -> (Vec<f64>, Vec<[usize; 2]>) {
        let size = self.total.len();
        let mut counts: Vec<[usize; 2]> = vec![[0, 0]; count + 1];
        for (row, &segment) in segments.iter().enumerate() {
            counts[segment as usize + 1][usize::from(row >= self.first_positive)] += 1;
        }
        // The largest segment is not accumulated: it is what the others leave of the total.
        let largest: usize = (1..=count).max_by_key(|&at| counts[at][0] + counts[at][1]).unwrap_or(1);
        let mut grams = vec![0.0; size * (count + 1)];
        for (row, &segment) in segments.iter().enumerate().filter(|(_, segment)| **segment as usize + 1 != largest) {
            self.accumulate(row, &mut grams[(segment as usize + 1) * size..][..size]);
        }
        let mut rest = self.total.clone();
        for gram in grams.chunks_exact(size.max(1)).skip(1) {
            rest.iter_mut().zip(gram).for_each(|(cell, other)| *cell -= other);
        }
        grams[largest * size..][..size].copy_from_slice(&rest);
        for at in 1..=count {
            let (before, own) = grams[(at - 1) * size..].split_at_mut(size);
            own.iter_mut().zip(before).for_each(|(cell, before)| *cell += *before);
            counts[at] = [0, 1].map(|class| counts[at][class] + counts[at - 1][class]);
        }
        (grams, counts)
    }

    fn solve(&self, gram: &mut [f64], solver: &dyn LeastSquares) -> Option<Array1<f64>> {
        let width = self.width;
        for row in 1..width {
            (0..row).for_each(|column| gram[row * width + column] = gram[column * width + row]);
        }
        let (gram, moments) = gram.split_at(width * width);
        let weights = solver.solve(ArrayView2::from_shape((width, width), gram).ok()?, ArrayView1::from(moments));
        let sound = weights.len() == width && weights.iter().all(|weight| weight.is_finite());
        sound.then_some(weights)
    }

    /// Each row's fitted value under each set of weights, rounded to an integer.
    fn multiply(&self, weights: &[[f64; LANES]], values: &mut [[i64; LANES]]) {
        /// Adding this rounds to an integer, and leaves bits that are in the order of the numbers.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        for (values, ends) in values.iter_mut().zip(self.ends.windows(2)) {
            let mut sums = [0.0; LANES];
            for &(column, value) in &self.entries[ends[0]..ends[1]] {
                sums.iter_mut()
                    .zip(&weights[column as usize])
                    .for_each(|(sum, weight)| *sum += weight * f64::from(value));
            }
            *values = sums.map(|sum| (sum + ROUNDER).to_bits() as i64);
        }
    }
}

fn mode(bins: &[Bin]) -> i64 {
    let values = bins.chunk_by(|a, b| a.value() == b.value());
    values.max_by_key(|bins| bins.iter().map(Bin::count).sum::<usize>()).map_or(0, |bins| bins[0].value())
}
