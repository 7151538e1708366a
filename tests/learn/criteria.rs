//! Each criterion's batch scores against its definition, computed naively.

use std::collections::BTreeMap;

use stratree::leaf::Pure;
use stratree::split::{Auc, Candidate, Candidates, Fallback, Hybrid, InformationGain, Predicates, area_under_curve};
use stratree::testing::{ColumnKind, Tables, proptest::prelude::*};
use stratree::tree::{Node, Predicate};
use stratree::{Rows, SplitCriterion, Table, TreeLearner, View, data::RowId};

use crate::{exact, grid, seeded};

type Definition = fn(&Rows<'_>, [&[RowId]; 2]) -> f64;

/// Scores as the criterion does, and asserts at every node that the definition agrees.
struct Checked<C>(C, Definition);

impl<C: SplitCriterion> SplitCriterion for Checked<C> {
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
        self.0.score(candidate)
    }

    fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
        self.0.score_all(candidates, scores);
        let rows = candidates.rows();
        for candidate in candidates.iter() {
            let (yes, no): (Vec<_>, Vec<_>) =
                rows.ids().iter().partition(|&&row| candidate.predicate().holds(&rows.values(row)));
            assert!(!yes.is_empty() && !no.is_empty());
            assert_eq!(candidate.counts().iter().map(|counts| counts[0]).sum::<usize>(), yes.len());
            let (score, expected) = (scores[candidate.position()].unwrap_or(0.0), self.1(rows, [&yes, &no]));
            assert!((score - expected).abs() < 1e-5, "{candidate:?} scores {score}, not {expected}");
            assert_eq!(candidate.sides(), [yes, no]);
        }
        assert_eq!(self.score(&candidates.iter().last().unwrap()), scores[scores.len() - 1]);
    }
}

fn check(criterion: impl SplitCriterion, definition: Definition, predicates: Predicates, table: &Table) {
    exact(&TreeLearner::new().criterion(Checked(criterion, definition)).leaves(Pure).predicates(predicates), table);
}

/// Rows times entropy.
fn mass(rows: &Rows<'_>, ids: &[RowId]) -> f64 {
    entropy_mass(ids.iter().map(|&row| rows.classes(row)))
}

pub fn entropy_mass(labels: impl ExactSizeIterator<Item: Ord>) -> f64 {
    let (total, mut counts) = (labels.len() as f64, BTreeMap::new());
    labels.for_each(|label| *counts.entry(label).or_insert(0.0) += 1.0);
    counts.values().map(|count: &f64| -count * (count / total).log2()).sum()
}

fn pairwise(bad: &[f64], good: &[f64]) -> f64 {
    let point = |b: f64, g: f64| if (g - b).abs() < 1e-9 { 0.5 } else { f64::from(g > b) };
    let points: f64 = bad.iter().flat_map(|&b| good.iter().map(move |&g| point(b, g))).sum();
    if bad.is_empty() || good.is_empty() { 1.0 } else { points / (bad.len() * good.len()) as f64 }
}

fn fitted_area(rows: &Rows<'_>, ids: &[RowId], bias: bool) -> f64 {
    let labels: Vec<f64> = ids.iter().map(|&row| if rows.classes(row).has(1) { 1.0 } else { -1.0 }).collect();
    let numeric = (0..rows.ranges().len()).filter(|&at| rows.schema().variables()[at].is_numeric());
    let columns = numeric.map(|at| ids.iter().map(|&row| rows.value(row, at) as f64).collect());
    area_of_projection(columns.chain(bias.then(|| vec![1.0; ids.len()])), &labels)
}

/// The AUC of the least-squares fit, found by projecting the labels ±1 on the columns (Gram-Schmidt).
pub fn area_of_projection(columns: impl Iterator<Item = Vec<f64>>, labels: &[f64]) -> f64 {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (mut basis, mut fitted): (Vec<Vec<f64>>, _) = (Vec::new(), vec![0.0; labels.len()]);
    for mut column in columns {
        for unit in &basis {
            let along = dot(&column, unit);
            column.iter_mut().zip(unit).for_each(|(value, unit)| *value -= along * unit);
        }
        let length = dot(&column, &column).sqrt();
        if length > 1e-7 {
            column.iter_mut().for_each(|value| *value /= length);
            let along = dot(&column, labels);
            fitted.iter_mut().zip(&column).for_each(|(value, unit)| *value += along * unit);
            basis.push(column);
        }
    }
    let of =
        |sign: f64| fitted.iter().zip(labels).filter(|pair| *pair.1 == sign).map(|pair| *pair.0).collect::<Vec<_>>();
    pairwise(&of(-1.0), &of(1.0))
}

fn modest_tables() -> BoxedStrategy<Table> {
    use ColumnKind::*;
    Tables::new().view(View::Membership).columns([Boolean, Small, Categorical, Constant, Duplicate]).strategy()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_area_equals_the_pairwise_count(bad in prop::collection::vec(-20i64..20, 0..60), good in prop::collection::vec(-9i64..30, 0..60)) {
        let real = |scores: &[i64]| scores.iter().map(|&score| score as f64).collect::<Vec<_>>();
        prop_assert!((area_under_curve(&bad, &good) - pairwise(&real(&bad), &real(&good))).abs() < 1e-12);
    }

    #[test]
    fn information_gain(table in Tables::new().max_rows(90).max_variables(14).strategy(), predicates in prop::sample::select(Predicates::ALL)) {
        let gain: Definition = |rows, [yes, no]| (mass(rows, rows.ids()) - mass(rows, yes) - mass(rows, no)) / rows.count() as f64;
        check(InformationGain, gain, predicates, &table);
    }

    #[test]
    fn the_fallback(table in Tables::new().view(View::Membership).strategy()) {
        let shares: Definition = |rows, sides| {
            let [yes, no] = sides.map(|ids| ids.iter().filter(|&&row| rows.classes(row).has(1)).count() as f64 / ids.len() as f64);
            ((1.0 - no) + yes).max(no + (1.0 - yes))
        };
        check(Fallback, shares, Predicates::Axis, &table);
    }

    #[test]
    fn auc(table in modest_tables(), predicates in prop::sample::select(Predicates::ALL)) {
        check(Auc::default(), |rows, sides| sides.iter().map(|ids| fitted_area(rows, ids, false)).sum(), predicates, &table);
    }

    #[test]
    fn hybrid(table in modest_tables()) {
        let cost: Definition = |rows, sides| {
            -sides.iter().map(|ids| (1.0 - fitted_area(rows, ids, true)) * mass(rows, ids)).sum::<f64>() / rows.count() as f64
        };
        check(Hybrid::default(), cost, Predicates::Axis, &table);
    }
}

#[test]
fn ties_go_to_the_first_variable_and_the_smallest_constant() {
    let tree = exact(
        &TreeLearner::new().criterion(InformationGain).leaves(Pure),
        &grid(&[4, 4], |x| (x[0] * 4 + x[1]) as usize),
    );
    assert!(matches!(tree.nodes()[0], Node::Test { predicate: Predicate::AtMost { variable: 0, value: 1 }, .. }));
    let tree = exact(&TreeLearner::new().criterion(InformationGain).leaves(Pure), &grid(&[3], |x| x[0] as usize));
    assert!(matches!(tree.nodes()[0], Node::Test { predicate: Predicate::AtMost { variable: 0, value: 0 }, .. }));
}

#[test]
fn a_path_penalty_turns_to_a_new_variable() {
    let table = grid(&[16, 2], |x| (x[0] / 2 * 2 + x[1] * i64::from(x[0] % 4 == 0)) as usize);
    let second_variable = |penalty| {
        let tree =
            exact(&TreeLearner::new().criterion(InformationGain.with_path_penalty(penalty)).leaves(Pure), &table);
        let Node::Test { predicate, .. } = &tree.nodes()[1] else { panic!("{tree}") };
        predicate.variables().next().unwrap()
    };
    assert_eq!([second_variable(0.0), second_variable(2.0)], [0, 1]);
}

#[test]
fn the_fallback_scores_candidates_that_gain_nothing() {
    let parity = grid(&[2, 2, 2], |x| x.iter().sum::<i64>() as usize % 2);
    check(Fallback, |rows, _| if rows.count() == 2 { 2.0 } else { 1.0 }, Predicates::Axis, &parity);
}

#[test]
fn counts_are_right_in_long_families() {
    let table = grid(&[300], |x| crate::noise(x) % 3);
    let boxed: Box<dyn SplitCriterion> = Box::new(InformationGain);
    check(
        boxed,
        |rows, [yes, no]| (mass(rows, rows.ids()) - mass(rows, yes) - mass(rows, no)) / rows.count() as f64,
        Predicates::Axis,
        &table,
    );
}
