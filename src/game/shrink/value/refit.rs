//! Fitting a subtree to gains: growing one, and refitting its tests and answers in place.
//!
//! The score of a subtree is what its answers gain, less 1 for each of its tests.

use super::gains::{Gains, Row};
use super::points::Points;
use super::scan::{CLASSES, Lanes, Scan};
use super::sketch::{Fork, Sketch, Test};
use super::sums::{Climber, Reach, TERM_PRICE};
use crate::sample::Random;
use crate::tree::Predicate;
use crate::work;

/// Scores closer than this are equal.
pub(super) const TIE: f64 = 1e-4;
/// The most levels that one growth adds.
const MAX_GROWTH: usize = 40;

/// A subtree and its score.
pub(super) type Scored = (Sketch, f64);

/// The sums that the learner allows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sums {
    pub in_leaves: Reach,
    pub in_tests: Reach,
}

/// How tests are picked while growing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Style {
    /// The weight of purity against that of the gain at once.
    pub foresight: f64,
    pub noise: f64,
    /// How many tests in a row may fail to pay for themselves.
    pub patience: usize,
}

/// The best single answer for some rows.
#[derive(Clone, Copy)]
pub(super) struct Plain {
    pub class: usize,
    pub gain: f64,
    /// What the best answer for each row would gain beyond that.
    pub shortfall: f64,
}

pub(super) struct Fitter<'a> {
    pub points: &'a Points,
    pub gains: Gains,
    pub random: Random,
    pub style: Style,
    pub sums: Sums,
    /// A class that must not be answered in this step.
    pub banned: Option<usize>,
    pub work: usize,
    draw_class: Option<usize>,
    /// The gain of each class, which is zero between uses, and the classes that have one.
    totals: Vec<f64>,
    met: Vec<usize>,
    lanes: Vec<usize>,
    by_class: Scan<Lanes>,
    by_side: Scan<f64>,
    climber: Climber,
    /// Rows, each with how much better one side serves it than the other.
    leanings: Vec<(u32, f64)>,
}

impl<'a> Fitter<'a> {
    pub fn new(points: &'a Points, actions: usize, draw_class: Option<usize>, sums: Sums, random: Random) -> Self {
        Self {
            points,
            gains: Gains::default(),
            random,
            style: Style { foresight: 0.5, noise: 0.0, patience: 1 },
            sums,
            banned: None,
            work: 0,
            draw_class,
            totals: vec![0.0; actions + 1],
            met: Vec::new(),
            lanes: vec![CLASSES; actions + 1],
            by_class: Scan::new(points),
            by_side: Scan::new(points),
            climber: Climber::default(),
            leanings: Vec::new(),
        }
    }

    #[inline]
    pub fn gain(&self, row: &Row, tree: &Sketch) -> f64 {
        self.gains.of(row, tree.answer(self.points.values(row.node)))
    }

    pub fn score(&mut self, tree: &Sketch, rows: &[Row]) -> f64 {
        self.work += work::ask_rows(rows.len(), tree.size());
        let extra_terms = (tree.terms() - tree.size()) as f64;
        rows.iter().map(|row| self.gain(row, tree)).sum::<f64>() - tree.size() as f64 - TERM_PRICE * extra_terms
    }

    /// Moves the rows that pass to the front, and returns both sides.
    pub fn divide<'r>(&mut self, predicate: &Predicate, rows: &'r mut [Row]) -> (&'r mut [Row], &'r mut [Row]) {
        let mut passed = 0;
        for at in 0..rows.len() {
            let passes = predicate.holds(self.points.values(rows[at].node));
            rows.swap(passed, at);
            passed += usize::from(passes);
        }
        self.work += work::divide_rows(rows.len());
        rows.split_at_mut(passed)
    }

    /// Adds up each class's gains, as `counted` takes them, in `totals` and `met`.
    fn add_up(&mut self, rows: &[Row], counted: impl Fn(f32) -> f32) {
        self.met.drain(..).for_each(|class| self.totals[class] = 0.0);
        for &(class, gain) in rows.iter().flat_map(|row| self.gains.entries(row)) {
            let total = &mut self.totals[class as usize];
            if *total == 0.0 {
                self.met.push(class as usize);
                *total = f64::MIN_POSITIVE;
            }
            *total += f64::from(counted(gain));
        }
        self.met.retain(|&class| Some(class) != self.banned);
        self.banned.into_iter().for_each(|class| self.totals[class] = 0.0);
        self.work += work::add_gains(rows.len());
    }

    /// The best answer. Ties mostly go to the `present` one.
    pub fn plain(&mut self, rows: &[Row], present: usize) -> Plain {
        self.add_up(rows, |gain| gain);
        let present = Some(present).filter(|&class| Some(class) != self.banned);
        let mut best = (f64::NEG_INFINITY, 0);
        for class in self.met.iter().copied().chain(self.draw_class).chain(present) {
            let favour = if Some(class) == present { 0.9 } else { 0.0 };
            let marked = self.totals[class] + 0.1 * TIE * (favour + self.random.unit());
            best = if marked > best.0 { (marked, class) } else { best };
        }
        let (class, gain) = (best.1, self.totals[best.1]);
        Plain { class, gain, shortfall: rows.iter().map(|row| f64::from(row.best)).sum::<f64>() - gain }
    }

    /// A promising test for rows that get answers of their own on each side, and what it gains at once.
    pub fn promising_test(&mut self, rows: &[Row]) -> Option<(Predicate, f64)> {
        self.add_up(rows, |gain| gain.max(0.0));
        let mut leading = self.met.clone();
        leading.sort_by(|&a, &b| self.totals[b].total_cmp(&self.totals[a]));
        leading.truncate(CLASSES);
        leading.iter().enumerate().for_each(|(lane, &class)| self.lanes[class] = lane);
        let mut all = Lanes::default();
        for row in rows {
            let mut own = Lanes::default();
            self.gains.entries(row).iter().for_each(|&(class, gain)| own.0[self.lanes[class as usize]] = gain);
            own.0[CLASSES] = row.best;
            all = all + own;
            self.by_class.add(self.points, row.node, own);
        }
        leading.iter().for_each(|&class| self.lanes[class] = CLASSES);
        let Style { foresight, noise, .. } = self.style;
        let worth = |side: Lanes| foresight * side.purity() + (1.0 - foresight) * side.best();
        let whole = worth(all);
        let found =
            self.by_class.best(self.points, noise, &mut self.random, |yes| worth(yes) + worth(all - yes) - whole);
        self.work += work::scan_classes(rows.len() * self.points.axes.len(), self.by_class.scanned);
        found.map(|found| (found.predicate, found.passing.best() + (all - found.passing).best() - all.best()))
    }

    /// Grows a subtree greedily, and prunes what does not pay.
    pub fn grow(&mut self, rows: &mut [Row], present: usize) -> Scored {
        let plain = self.plain(rows, present);
        self.grow_beyond(rows, plain, self.style.patience, MAX_GROWTH)
    }

    fn grow_beyond(&mut self, rows: &mut [Row], plain: Plain, patience: usize, levels: usize) -> Scored {
        let leaf = (Sketch::Answer(plain.class), plain.gain);
        if plain.shortfall <= 1.0 + TIE || levels == 0 {
            return leaf;
        }
        let Some((predicate, gain)) = self.promising_test(rows) else { return leaf };
        let patience = match gain > 1.0 {
            true => self.style.patience,
            false if patience > 0 && plain.shortfall > 2.0 => patience - 1,
            false => return leaf,
        };
        let (yes, no) = self.divide(&predicate, rows);
        let [yes, no] = [yes, no].map(|side| {
            let plain = self.plain(side, plain.class);
            self.grow_beyond(side, plain, patience, levels - 1)
        });
        better(leaf, join(Test::inner(predicate), yes, no))
    }

    /// Refits each test to the subtrees below it, from the top down, and then the answers. It drops
    /// the tests that are not worth their price, and grows where more would be.
    pub fn polish(&mut self, mut tree: &Sketch, rows: &mut [Row]) -> Scored {
        let present = tree.answer(rows.first().map_or(self.points.values(0), |row| self.points.values(row.node)));
        let plain = self.plain(rows, present);
        if plain.shortfall <= 1.0 + TIE {
            return (Sketch::Answer(plain.class), plain.gain);
        }
        while let Sketch::Fork(fork) = tree {
            match self.refit(fork, rows) {
                Err(child) => tree = child,
                Ok((test, sides)) => {
                    return better((Sketch::Answer(plain.class), plain.gain), self.polish_sides(test, sides, rows));
                }
            }
        }
        self.grow_beyond(rows, plain, self.style.patience, MAX_GROWTH)
    }

    /// Polishes the subtrees of a test, which stays as it is.
    pub fn polish_sides(&mut self, test: Test, [on_yes, on_no]: [&Sketch; 2], rows: &mut [Row]) -> Scored {
        let (yes, no) = self.divide(&test.predicate, rows);
        let [yes, no] = [(on_yes, yes), (on_no, no)].map(|(tree, side)| match *tree {
            Sketch::Answer(class) if test.in_leaf => {
                let plain = self.plain(side, class);
                (Sketch::Answer(plain.class), plain.gain)
            }
            _ => self.polish(tree, side),
        });
        let in_leaf = test.in_leaf;
        let joined = join(test, yes, no);
        // A classifier cannot grow, so where it serves badly, plain tests get a turn.
        match in_leaf && rows.iter().map(|row| f64::from(row.best)).sum::<f64>() - joined.1 > 2.0 {
            true => better(joined, self.grow(rows, on_yes.answer(&[]))),
            false => joined,
        }
    }

    /// The best test between a fork's subtrees, with them in its order. Or the one that does better alone.
    fn refit<'t>(&mut self, fork: &'t Fork, rows: &[Row]) -> Result<(Test, [&'t Sketch; 2]), &'t Sketch> {
        let passed = rows.iter().filter(|row| fork.test.predicate.holds(self.points.values(row.node))).count();
        self.work += work::divide_rows(rows.len());
        if passed == 0 || passed == rows.len() {
            return Err(if passed == 0 { &fork.no } else { &fork.yes });
        }
        let (test, sides, score) = self.test_between(Some(&fork.test), [&fork.yes, &fork.no], rows).ok_or(&fork.yes)?;
        let total: f64 = self.leanings.iter().map(|leaning| leaning.1).sum();
        let alone = [(total + 1.0 + fork.no.size() as f64, &fork.yes), (1.0 + fork.yes.size() as f64, &fork.no)];
        let (gain, child) = alone[usize::from(alone[1].0 > alone[0].0)];
        if gain >= score - TIE { Err(child) } else { Ok((test, sides)) }
    }

    /// The best test that sends rows to one of two subtrees, with those in its order, and what it
    /// gains over sending all to the second. It is no worse than the `present` one.
    pub fn test_between<'t>(
        &mut self,
        present: Option<&Test>,
        [first, second]: [&'t Sketch; 2],
        rows: &[Row],
    ) -> Option<(Test, [&'t Sketch; 2], f64)> {
        let mut leanings = std::mem::take(&mut self.leanings);
        leanings.clear();
        leanings.extend(rows.iter().map(|row| (row.node, self.gain(row, first) - self.gain(row, second))));
        leanings.retain(|leaning| leaning.1 != 0.0);
        self.work += work::ask_rows(rows.len(), first.size()) + work::ask_rows(rows.len(), second.size());
        let (total, ideal) =
            leanings.iter().fold((0.0, 0.0), |(total, ideal), row| (total + row.1, ideal + row.1.max(0.0)));
        let price = |test: &Test| TERM_PRICE * (test.predicate.terms() - 1) as f64;
        let mut best: Option<(Test, bool, f64)> = present.map(|test| {
            let passing = leanings.iter().filter(|row| test.predicate.holds(self.points.values(row.0)));
            (test.clone(), false, passing.map(|row| row.1).sum::<f64>() - price(test))
        });
        // Now and then a test gives way to an equal one, which may serve other states better.
        let margin = if self.random.unit() < 0.15 { -TIE } else { TIE };
        let offer = |best: &mut Option<(Test, bool, f64)>, test: Test, negated: bool, score: f64| {
            let score = score - price(&test);
            if best.as_ref().is_none_or(|best| score > best.2 + margin) {
                *best = Some((test, negated, score));
            }
        };
        let improvable =
            |best: &Option<(Test, bool, f64)>, by: f64| best.as_ref().is_none_or(|best| ideal > best.2 + by);
        if improvable(&best, margin) {
            leanings.iter().for_each(|&(node, weight)| self.by_side.add(self.points, node, weight));
            let found = self.by_side.best(self.points, 0.0, &mut self.random, |yes| yes.max(total - yes));
            self.work += work::scan_sides(leanings.len() * self.points.axes.len(), self.by_side.scanned);
            found
                .into_iter()
                .for_each(|it| offer(&mut best, Test::inner(it.predicate), it.score != it.passing, it.score));
        }
        let in_leaf = first.size() + second.size() == 0 && self.sums.in_leaves != Reach::Constant;
        let reach = if in_leaf { self.sums.in_leaves } else { self.sums.in_tests };
        let coarse = |test: &Test| match test.predicate {
            Predicate::AtMost { variable, .. } => {
                self.points.axes.iter().any(|axis| axis.variable == variable && !axis.exact)
            }
            _ => test.predicate.terms() > 1,
        };
        let start = best.as_ref().map(|best| &best.0).filter(|test| reach != Reach::Constant || coarse(test));
        if let Some(start) = start.filter(|_| improvable(&best, 0.9 * TERM_PRICE)) {
            let trials = self.points.axes.len() * if present.is_some() { 1 } else { 6 };
            // Products come only from the learner, which decides where they may stand.
            let linear = !matches!(&start.predicate, Predicate::SumAtMost { sum, .. } if sum.terms().iter().any(|term| term.times.is_some()));
            let reach = if linear { reach } else { Reach::Constant };
            let tilted =
                self.climber.climb(self.points, &leanings, &start.predicate, (reach, trials), &mut self.random);
            self.work += std::mem::take(&mut self.climber.work);
            if let Some(tilted) = tilted {
                let is_sum = matches!(tilted.predicate, Predicate::SumAtMost { .. });
                let in_leaf = is_sum
                    && if reach == Reach::Constant {
                        start.in_leaf
                    } else {
                        in_leaf && self.sums.in_tests != Reach::Linear
                    };
                offer(&mut best, Test { predicate: tilted.predicate, in_leaf }, tilted.negated, tilted.score);
            }
        }
        self.leanings = leanings;
        best.map(|(test, negated, score)| (test, if negated { [second, first] } else { [first, second] }, score))
    }
}

fn join(test: Test, yes: Scored, no: Scored) -> Scored {
    if yes.0 == no.0 {
        let saved = yes.0.size() as f64 + TERM_PRICE * (yes.0.terms() - yes.0.size()) as f64;
        return (yes.0, yes.1 + no.1 + saved);
    }
    let score = yes.1 + no.1 - 1.0 - TERM_PRICE * (test.predicate.terms() - 1) as f64;
    (Sketch::fork(test, yes.0, no.0), score)
}

/// The first wins a tie.
pub(super) fn better(first: Scored, second: Scored) -> Scored {
    if second.1 > first.1 + TIE { second } else { first }
}
