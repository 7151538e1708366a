//! The changes that are tried on a tree, under fixed gains.

use super::gains::Row;
use super::refit::{Fitter, Scored, TIE};
use super::sketch::{Sketch, Test};
use super::sums::Reach;

#[derive(Clone, Copy, PartialEq)]
enum Change {
    /// Only refit what is there.
    Refit,
    /// Grow the subtree afresh.
    Regrow,
    /// Put a test from further down on top, with the present subtree on both sides.
    Lift,
    /// The same with a new test.
    Insert,
    /// Put a test on top that sends some rows straight to an answer.
    Shortcut,
    /// Put a subtree from further down in place of the whole.
    Promote,
    /// Put a new test over the present children.
    Replace,
    /// Put one classifier in place of the whole.
    Classify,
}

impl Fitter<'_> {
    /// Tries a change at each of these nodes, which are ascending, from the bottom up. It keeps those
    /// that lose less than `slack`.
    pub fn revise(&mut self, tree: &Sketch, rows: &mut [Row], positions: &[usize], slack: f64) -> Sketch {
        self.revise_at(tree, 0, rows, positions, slack)
    }

    fn revise_at(&mut self, tree: &Sketch, own: usize, rows: &mut [Row], positions: &[usize], slack: f64) -> Sketch {
        let (mut here, below) = positions.split_at(positions.partition_point(|&at| at == own));
        let mut tree = tree.clone();
        match tree.as_fork() {
            Some(fork) if fork.test.in_leaf => here = positions,
            Some(fork) if !below.is_empty() => {
                let second = own + 1 + fork.yes.nodes();
                let (on_yes, on_no) = below.split_at(below.partition_point(|&at| at < second));
                let (yes, no) = self.divide(&fork.test.predicate, rows);
                let yes = self.revise_at(&fork.yes, own + 1, yes, on_yes, slack);
                let no = self.revise_at(&fork.no, second, no, on_no, slack);
                tree = Sketch::fork(fork.test.clone(), yes, no);
            }
            _ => {}
        }
        if here.is_empty() {
            return tree;
        }
        let mut score = self.score(&tree, rows);
        for _ in here {
            let Some(mut changed) = self.change(&tree, rows) else { continue };
            for round in 0..3 {
                // A change that is far behind does not catch up.
                let behind = score - changed.1 - slack;
                if changed.0 == tree || behind > 2.0 + 0.15 * tree.size() as f64 {
                    break;
                }
                let again = self.polish(&changed.0, rows);
                let gained = again.1 - changed.1;
                changed = again;
                if gained <= TIE || (round > 0 && gained < behind / 2.0) {
                    break;
                }
            }
            if changed.1 >= score - slack - TIE {
                (tree, score) = changed;
            }
        }
        tree
    }

    fn change(&mut self, tree: &Sketch, rows: &mut [Row]) -> Option<Scored> {
        use Change::*;
        let classify = if self.sums.in_leaves == Reach::Constant || tree.size() > 6 { 0 } else { 3 };
        let changes = [
            (Refit, 1),
            (Regrow, 2),
            (Lift, 4),
            (Insert, 1),
            (Shortcut, 2),
            (Promote, 2),
            (Replace, 1),
            (Classify, classify),
        ];
        let change = changes[self.random.weighted(changes.iter().map(|change| change.1))].0;
        let Some(some_row) = rows.get(self.random.below(rows.len())) else { return Some(self.polish(tree, rows)) };
        let present = tree.answer(self.points.values(some_row.node));
        let Some(fork) = tree.as_fork().filter(|_| change != Regrow) else { return Some(self.grow(rows, present)) };
        Some(match change {
            Refit | Regrow => self.polish(tree, rows),
            Lift => {
                let test = self.descendant(tree).as_fork().map(|below| &below.test).filter(|test| !test.in_leaf)?;
                self.polish_sides(test.clone(), [tree; 2], rows)
            }
            Promote => {
                let below = self.descendant(tree);
                self.polish(below, rows)
            }
            Insert | Replace => {
                let noise = std::mem::replace(&mut self.style.noise, 1.0);
                let found = self.promising_test(rows);
                self.style.noise = noise;
                let sides = [[tree; 2], [&fork.yes, &fork.no], [&fork.no, &fork.yes]];
                let sides = sides[if change == Insert { 0 } else { 1 + self.random.below(2) }];
                self.polish_sides(Test::inner(found?.0), sides, rows)
            }
            Shortcut => {
                let answer = Sketch::Answer(self.wanted_class(tree, rows)?);
                let (test, sides, _) = self.test_between(None, [&answer, tree], rows)?;
                self.polish_sides(test, sides, rows)
            }
            Classify => {
                let first = Sketch::Answer(self.plain(rows, present).class);
                let second = Sketch::Answer(self.wanted_class(&first, rows)?);
                let (test, sides, _) = self.test_between(None, [&first, &second], rows)?;
                self.polish_sides(test, sides, rows)
            }
        })
    }

    /// A subtree below the root, found by a random walk that favours large ones.
    fn descendant<'t>(&mut self, mut tree: &'t Sketch) -> &'t Sketch {
        while let Some(fork) = tree.as_fork().filter(|_| tree.size() > 1) {
            tree = if self.random.below(tree.size() - 1) < fork.yes.size() { &fork.yes } else { &fork.no };
            if self.random.percent(40) {
                break;
            }
        }
        tree
    }

    /// A good answer for some row, more often for one that `tree` serves badly.
    fn wanted_class(&mut self, tree: &Sketch, rows: &[Row]) -> Option<usize> {
        let mut best: Option<(f64, &Row)> = None;
        for _ in 0..rows.len().min(24) {
            let row = &rows[self.random.below(rows.len())];
            let want = (f64::from(row.best) - self.gain(row, tree) + TIE) * self.random.unit();
            best = best.filter(|best| best.0 >= want).or(Some((want, row)));
        }
        let (_, row) = best?;
        let good: Vec<u32> = self.gains.entries(row).iter().filter(|own| own.1 >= row.best).map(|own| own.0).collect();
        good.get(self.random.below(good.len())).map(|&class| class as usize)
    }
}
