//! Proposes tests on sums of variables.
//!
//! There are too many sums to list, so each node gets the few that some searches find, from the
//! plainest sums to the widest. A test that divides no group is as good as any: the smallest tree
//! falls into a tree for each side, with one node to spare. So the first such test ends the list.

mod borders;
mod features;
mod near;
mod sample;
mod unions;

use super::tally::group_targets;
use super::{Candidates, InformationGain, Predicates, SplitCriterion, first_best};
use crate::data::{RowId, Rows};
use crate::sum::{promising, quick_separator, varied};
use crate::tree::{Polynomial, Predicate, Term};
use crate::work;
use sample::Sample;
use unions::Union;

pub(crate) use features::limits;

/// Rows on which sums are compared.
const SAMPLE: usize = 512;

pub(super) fn propose(axis: &Candidates<'_>, predicates: Predicates) -> Vec<Predicate> {
    let rows = axis.rows();
    let mut gains: Vec<Option<f64>> = vec![None; axis.count()];
    InformationGain.score_all(axis, &mut gains);
    let linear = features::by_gain(axis, &gains);
    let best = axis.get(first_best(&gains)).counts();
    if linear.len() < 2 - usize::from(predicates == Predicates::Quadratic) || divides_no_group(&best) {
        return Vec::new();
    }
    let targets = group_targets(rows);
    let mut node = Node {
        axis,
        targets: &targets,
        sample: Sample::new(rows, &targets, SAMPLE),
        all: Sample::new(rows, &targets, rows.count()),
        seeds: Union::by_majority(&targets, &best).into_iter().collect(),
        found: Vec::new(),
    };
    node.search(&linear, predicates);
    // Proposals with fewer terms come first, and so win ties.
    node.found.sort_by_key(Predicate::terms);
    node.found
}

/// A test that has the two `sides` apart, if it is quick to find.
pub(super) fn separator(rows: &Rows<'_>, sides: [&[RowId]; 2], predicates: Predicates) -> Option<Predicate> {
    if sides.iter().any(|side| side.is_empty()) {
        return None;
    }
    let sets = features::sets(rows, &features::in_order(rows), predicates).into_iter();
    sets.filter(|set| features::are_few(rows, set)).find_map(|set| quick_separator(rows, sides, set))
}

/// The best test on `sum`, or on a sum that a descent from it finds.
pub(super) fn adapted(rows: &Rows<'_>, sum: &Polynomial) -> Option<Predicate> {
    let targets = group_targets(rows);
    let mut sample = Sample::new(rows, &targets, SAMPLE);
    let sum = varied(rows, &sample.ids.clone(), sum, &features::in_order(rows), |sums| sample.best_cut(sums).0)?;
    Some(Sample::new(rows, &targets, rows.count()).best_test(sum).0)
}

/// Whether a test with these rows of each group on its two sides divides the node, but no group.
fn divides_no_group(counts: &[[usize; 2]]) -> bool {
    counts.iter().all(|counts| counts.contains(&0)) && counts.iter().any(|counts| counts[1] > 0)
}

/// The searches at one node. Each says whether it found a test that divides no group.
struct Node<'a> {
    axis: &'a Candidates<'a>,
    targets: &'a [u32],
    sample: Sample<'a>,
    all: Sample<'a>,
    /// The unions that the tests so far come nearest to.
    seeds: Vec<Union>,
    found: Vec<Predicate>,
}

impl Node<'_> {
    fn search(&mut self, linear: &[Term], predicates: Predicates) {
        let (rows, any_weights) = (self.axis.rows(), predicates > Predicates::Octagon);
        let sums = promising(rows, &self.sample.ids.clone(), linear, any_weights, |sums| self.sample.best_cut(sums).0);
        if sums.into_iter().any(|sum| self.offer(sum)) || !any_weights {
            return;
        }
        let (sets, natural) = (features::sets(rows, linear, predicates), unions::natural(rows, self.targets));
        let _ = sets.iter().any(|features| self.exact_border(&natural, features))
            || sets.iter().any(|features| self.near_borders(&natural, features));
    }

    /// Proposes the best test on `sum`.
    fn offer(&mut self, sum: Polynomial) -> bool {
        let (test, counts) = self.all.best_test(sum);
        if !self.found.contains(&test) {
            self.found.push(test);
        }
        let seed = Union::by_majority(self.targets, &counts).filter(|seed| !self.seeds.contains(seed));
        self.seeds.extend(seed);
        divides_no_group(&counts)
    }

    /// Proposes the first exact border of a seed or of one of the `natural` unions.
    fn exact_border(&mut self, natural: &[Union], features: &[Term]) -> bool {
        let rows = self.axis.rows();
        if !features::are_few(rows, features) {
            return false;
        }
        let end = rows.spent() + work::for_exact_borders(rows.count());
        let unions = self.seeds.iter().filter(|seed| !natural.contains(seed)).chain(natural);
        let mut affordable = unions.take_while(|_| rows.spent() <= end);
        let border = affordable.find_map(|union| borders::exact(rows, &self.sample, union, features));
        border.map(|border| self.found.push(border)).is_some()
    }
}
