//! The predicates that could split one node.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::foresight::Foresight;
use super::{Comparisons, Foresee, Side, Splitter, Test};
use crate::data::{Bin, RowId, Rows, Variable};
use crate::tree::Predicate;
use crate::work;

/// A variable with more bins in a node offers no equality with a rare value, and only some of the
/// thresholds inside a run of one group. Entropy is concave, so its ends gain at least as much.
const MANY_BINS: usize = 16_384;

/// What a family's bins count.
enum Quantity<'a> {
    Column(u32, &'a [Bin]),
    /// 0 where the predicate holds and 1 elsewhere.
    Outcome(Arc<Predicate>, Vec<Bin>),
}

/// All candidates for one node. Each leaves at least one row on both sides.
///
/// They are ordered by variable and then by constant, as [`Comparisons`] shows, with sums and
/// membership tests last. The first of the best wins.
pub struct Candidates<'a> {
    splitter: &'a Splitter,
    rows: Rows<'a>,
    families: Vec<(Quantity<'a>, Range<usize>)>,
    /// For each candidate, the bins of its family that pass.
    cuts: Vec<Range<u32>>,
    /// For each family, the rows of each group before every [`stride`](Self::stride) bins.
    checkpoints: OnceLock<Vec<Vec<usize>>>,
    /// For each family, the number of distinct values before each bin and at the end.
    value_counts: OnceLock<Vec<Vec<u32>>>,
    comparisons: Comparisons,
    foresight: Foresight<'a>,
}

impl<'a> Candidates<'a> {
    /// The thresholds and equalities. `rows` must have a histogram.
    pub(super) fn of_columns(
        splitter: &'a Splitter,
        rows: Rows<'a>,
        comparisons: Comparisons,
        leaves: &'a dyn Foresee,
    ) -> Self {
        let histogram = rows.row_set.histogram.as_deref().expect("rows are counted before they are split");
        let mut all = Self {
            splitter,
            rows,
            families: Vec::with_capacity(histogram.columns().len()),
            cuts: Vec::with_capacity(histogram.len()),
            checkpoints: OnceLock::new(),
            value_counts: OnceLock::new(),
            comparisons,
            foresight: Foresight::new(leaves),
        };
        for (column, bins) in histogram.columns() {
            let first = all.cuts.len();
            let variable = rows.schema().variables().get(column);
            let ordered = variable.is_none_or(|variable| variable.is_numeric())
                && !comparisons.only_equalities(rows.schema(), column);
            let by_equalities = comparisons == Comparisons::Equalities && variable.is_some();
            let greatest = bins[bins.len() - 1].value();
            let mut start: u32 = 0;
            let thinned = ordered && bins.len() > MANY_BINS;
            for (pair, end) in bins.windows(2).zip(1..) {
                if pair[0].value() != pair[1].value() {
                    let alone = end - start == 1;
                    let next_alone = || bins.get(end as usize + 1).is_none_or(|bin| bin.value() != pair[1].value());
                    let inside_run =
                        || alone && next_alone() && pair[0].group() == pair[1].group() && !start.is_multiple_of(256);
                    let threshold = ordered && !(thinned && inside_run());
                    let rare = thinned && alone && pair[0].count() * MANY_BINS < rows.count();
                    if by_equalities {
                        let (least, last) = (start == 0, pair[1].value() == greatest);
                        all.cuts.extend((if least { !last } else { !rare }).then_some(start..end));
                        all.cuts.extend((threshold && !least && !last).then_some(0..end));
                        all.cuts.extend(last.then_some(end..bins.len() as u32));
                    } else {
                        all.cuts.extend(threshold.then_some(0..end));
                        all.cuts.extend((!ordered || (start > 0 && variable.is_some() && !rare)).then_some(start..end));
                    }
                    start = end;
                }
            }
            if !ordered && !by_equalities && all.cuts.len() > first + 1 {
                all.cuts.push(start..bins.len() as u32);
            }
            all.families.push((Quantity::Column(column as u32, bins), first..all.cuts.len()));
        }
        rows.charge(work::list_candidates(histogram.len()));
        all
    }

    /// Appends a test, unless all rows go one way.
    pub(super) fn add(&mut self, predicate: Predicate) {
        let passes = Splitter::passes(&self.rows, &predicate, self.rows.ids());
        let mut rest: &[bool] = &passes;
        let (mut yes, mut no): (Vec<Bin>, Vec<Bin>) = (Vec::new(), Vec::new());
        for (group, (_, ids)) in self.rows.groups().enumerate() {
            let passed = rest.split_off(..ids.len()).unwrap_or_default().iter().filter(|&&p| p).count();
            yes.extend((passed > 0).then(|| Bin::new(0, group, passed)));
            no.extend((passed < ids.len()).then(|| Bin::new(1, group, ids.len() - passed)));
        }
        if !yes.is_empty() && !no.is_empty() {
            self.cuts.push(0..yes.len() as u32);
            yes.extend(no);
            self.families.push((Quantity::Outcome(Arc::new(predicate), yes), self.cuts.len() - 1..self.cuts.len()));
        }
    }

    /// The node's rows.
    pub fn rows(&self) -> &Rows<'a> {
        &self.rows
    }

    pub(super) fn splitter(&self) -> &'a Splitter {
        self.splitter
    }

    /// The number of candidates.
    pub fn count(&self) -> usize {
        self.cuts.len()
    }

    /// Each candidate, in order.
    pub fn iter(&self) -> impl Iterator<Item = Candidate<'_>> {
        self.families().flat_map(|family| family.candidates())
    }

    /// The candidates in families, in order, for criteria that score many in one sweep.
    pub fn families(&self) -> impl ExactSizeIterator<Item = Family<'_>> {
        (0..self.families.len()).map(|at| Family { all: self, at })
    }

    fn stride(&self) -> usize {
        self.rows.groups().len().max(32)
    }

    /// The rows of each group in the first `end` bins of a family.
    fn counts_before(&self, family: Family<'_>, end: usize) -> Vec<usize> {
        let (stride, groups) = (self.stride(), self.rows.groups().len());
        let add = |counts: &mut [usize], bins: &[Bin]| bins.iter().for_each(|bin| counts[bin.group()] += bin.count());
        let checkpoints = |family: Family<'_>| {
            let mut all: Vec<usize> = vec![0; groups];
            for (at, bins) in family.bins().chunks_exact(stride).enumerate() {
                all.extend_from_within(at * groups..);
                add(&mut all[(at + 1) * groups..], bins);
            }
            all
        };
        let mut counts: Vec<usize> = match end / stride {
            0 => vec![0; groups],
            at => self.checkpoints.get_or_init(|| self.families().map(checkpoints).collect())[family.at][at * groups..]
                [..groups]
                .to_vec(),
        };
        add(&mut counts, &family.bins()[end - end % stride..end]);
        counts
    }

    /// The most groups that a [finished](Candidate::is_finished) side can have.
    pub(super) fn max_groups_in_leaf(&self) -> usize {
        self.foresight.max_groups(&self.rows)
    }

    /// How many sides the leaf model has refused without naming an obstacle, which settles no other.
    pub(super) fn bare_refusals(&self) -> usize {
        self.foresight.bare_refusals()
    }

    pub(crate) fn get(&self, position: usize) -> Candidate<'_> {
        let at = self.families.partition_point(|(_, positions)| positions.end <= position);
        Candidate { family: Family { all: self, at }, position }
    }
}

/// Candidates that test the same quantity, such as all thresholds of one variable.
#[derive(Clone, Copy)]
pub struct Family<'a> {
    all: &'a Candidates<'a>,
    at: usize,
}

impl<'a> Family<'a> {
    /// The node's histogram of the quantity, sorted by value and then by group.
    #[inline]
    pub fn bins(&self) -> &'a [Bin] {
        match &self.all.families[self.at].0 {
            Quantity::Column(_, bins) => bins,
            Quantity::Outcome(_, bins) => bins,
        }
    }

    /// The family's candidates. Those whose [`passing`](Candidate::passing) bins start at 0 come
    /// in ascending order.
    #[inline]
    pub fn candidates(&self) -> impl ExactSizeIterator<Item = Candidate<'a>> + Clone + use<'a> {
        let family = *self;
        self.all.families[self.at].1.clone().map(move |position| Candidate { family, position })
    }

    /// The variable, if the quantity is one.
    pub fn variable(&self) -> Option<usize> {
        match self.all.families[self.at].0 {
            Quantity::Column(column, _) => Some(column as usize).filter(|&at| at < self.all.rows.ranges().len()),
            Quantity::Outcome(..) => None,
        }
    }

    /// The quantity's value in each of `rows`.
    pub fn values(&self, rows: &[RowId]) -> Vec<i64> {
        match &self.all.families[self.at].0 {
            Quantity::Column(column, _) => {
                let mut values: Vec<i64> = vec![0; rows.len()];
                self.all.splitter.columns.columns[*column as usize].zip(rows, &mut values, |slot, value| *slot = value);
                values
            }
            Quantity::Outcome(predicate, _) => {
                Splitter::passes(&self.all.rows, predicate, rows).into_iter().map(|passes| i64::from(!passes)).collect()
            }
        }
    }
}

/// One way to split a node.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    family: Family<'a>,
    position: usize,
}

impl<'a> Candidate<'a> {
    /// The node's rows.
    pub fn rows(&self) -> &'a Rows<'a> {
        &self.family.all.rows
    }

    /// The test.
    pub fn predicate(&self) -> Predicate {
        self.family.all.splitter.predicate(&self.test())
    }

    /// For each of the node's [`groups`](Rows::groups), how many rows pass and how many do not.
    pub fn counts(&self) -> Vec<[usize; 2]> {
        let [before, through] =
            [self.passing().start, self.passing().end].map(|end| self.siblings().counts_before(self.family, end));
        self.rows().charge(work::count_sides(before.len()));
        let passing = through.into_iter().zip(before).map(|(through, before)| through - before);
        passing.zip(self.rows().groups()).map(|(yes, (_, ids))| [yes, ids.len() - yes]).collect()
    }

    /// The rows that pass, and the rows that do not. Unlike [`counts`](Self::counts), this visits
    /// every row.
    pub fn sides(&self) -> [Vec<RowId>; 2] {
        let sides = self.family.all.splitter.divide(self.rows(), &self.test());
        sides.map(|sides| sides.map(|side| side.ids)).unwrap_or_default()
    }

    /// The side with more rows, or the passing one of equal sides, and its number of rows.
    pub fn larger_side(&self) -> (Side, usize) {
        let passing: usize = self.counts().iter().map(|[yes, _]| yes).sum();
        let failing = self.rows().count() - passing;
        if passing >= failing { (Side::Passing, passing) } else { (Side::Failing, failing) }
    }

    /// The number of distinct values of the family's quantity on one side.
    pub(super) fn values_on(&self, side: Side) -> usize {
        let count = |family: Family<'_>| {
            let mut counts: Vec<u32> = vec![0];
            for (bins, values) in family.bins().chunk_by(|a, b| a.value() == b.value()).zip(1..) {
                counts.resize(counts.len() + bins.len(), values);
            }
            counts
        };
        let all = self.siblings();
        let before = &all.value_counts.get_or_init(|| all.families().map(count).collect())[self.family.at];
        let passing = before[self.passing().end] - before[self.passing().start];
        (if side == Side::Passing { passing } else { before[before.len() - 1] - passing }) as usize
    }

    /// The positions of the groups that have rows on one side.
    fn groups_on(&self, side: Side) -> impl Iterator<Item = usize> + Clone {
        self.counts().into_iter().enumerate().filter(move |(_, counts)| counts[side as usize] > 0).map(|(at, _)| at)
    }

    /// Whether one answer is right for all rows of a side.
    pub fn is_pure(&self, side: Side) -> bool {
        let mut sets = self.groups_on(side).map(|group| self.rows().group(group).0);
        match sets.next() {
            Some(first) if self.rows().determinize() => {
                first.iter().any(|&class| sets.clone().all(|set| set.has(class)))
            }
            _ => sets.next().is_none(),
        }
    }

    /// Whether a side needs no further test: it is pure, or the learner's leaf model
    /// [foresees](crate::LeafModel::foresee) a leaf for it.
    ///
    /// This may visit every row, but each answer is remembered, and an obstacle that the model names
    /// settles all the sides that keep it. So the work depends on the order of the questions: ask
    /// them from one thread, for the search to stay the same in every run.
    pub fn is_finished(&self, side: Side) -> bool {
        let all = self.siblings();
        self.is_pure(side)
            || (self.groups_on(side).count() <= all.max_groups_in_leaf()
                && all.foresight.has_leaf(all.splitter, &all.rows, (self.position, &self.test()), side))
    }

    /// Whether a side is known not to be finished, without asking the leaf model.
    pub(super) fn is_obstructed(&self, side: Side) -> bool {
        let all = self.siblings();
        self.groups_on(side).count() > all.max_groups_in_leaf()
            || all.foresight.is_obstructed(all.splitter, &all.rows, &self.test(), side)
    }

    /// Whether the test is `x == c`.
    pub fn is_equality(&self) -> bool {
        matches!(self.test(), Test::Equals { .. })
    }

    /// The position among all the node's candidates, which is that of its score.
    #[inline]
    pub fn position(&self) -> usize {
        self.position
    }

    /// All the node's candidates, this one included.
    pub fn siblings(&self) -> &'a Candidates<'a> {
        self.family.all
    }

    /// The family that it belongs to.
    pub fn family(&self) -> Family<'a> {
        self.family
    }

    /// The positions of the family's [`bins`](Family::bins) that pass.
    #[inline]
    pub fn passing(&self) -> Range<usize> {
        let cut = &self.family.all.cuts[self.position];
        cut.start as usize..cut.end as usize
    }

    pub(crate) fn test(&self) -> Test {
        let passing = self.passing();
        match self.family.all.families[self.family.at].0 {
            Quantity::Outcome(ref predicate, _) => Test::General(predicate.clone()),
            Quantity::Column(column, bins) => {
                let value = bins[passing.end - 1].value();
                let by_equalities = self.siblings().comparisons == Comparisons::Equalities;
                let is_equality = |variable: &Variable| {
                    !variable.is_numeric() || passing.start > 0 || (by_equalities && value == bins[0].value())
                };
                if self.rows().schema().variables().get(column as usize).is_some_and(is_equality) {
                    Test::Equals { column, value }
                } else {
                    Test::AtMost { column, value }
                }
            }
        }
    }

    /// The same split as [`Comparisons::Thresholds`] writes it, which may swap the sides.
    pub(crate) fn test_as_threshold(&self) -> Test {
        let (bins, passing) = (self.family.bins(), self.passing());
        match self.test() {
            Test::Equals { column, value } if self.rows().schema().variables()[column as usize].is_numeric() => {
                match passing.start {
                    0 => Test::AtMost { column, value },
                    start if passing.end == bins.len() => Test::AtMost { column, value: bins[start - 1].value() },
                    _ => Test::Equals { column, value },
                }
            }
            test => test,
        }
    }
}

impl fmt::Debug for Candidates<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl fmt::Debug for Family<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.candidates()).finish()
    }
}

impl fmt::Debug for Candidate<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.predicate().fmt(f)
    }
}
