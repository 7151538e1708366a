//! The search against brute force, and against the greedy methods.

use std::collections::HashMap;

use stratree::leaf::{Leaves, Pure};
use stratree::learn::{Effort, Method, StopReason};
use stratree::split::Fallback;
use stratree::testing::{ColumnKind, Tables, proptest::prelude::*};
use stratree::tree::Node;
use stratree::{Dataset, Table, Tree, TreeLearner};

use crate::{exact, grid, noise, seeded, table};

/// The smallest size over all trees with `<=` and `==` tests, by trying them all. Two variables
/// with values from -3 to 4 are separable, if at all, by weights of at most 14.
fn optimum(
    table: &Table,
    rows: Vec<usize>,
    linear: bool,
    determinize: bool,
    known: &mut HashMap<Vec<usize>, usize>,
) -> usize {
    let pure = |rows: &[usize]| match determinize {
        true => table.class_set(rows[0]).iter().any(|&class| rows.iter().all(|&row| table.class_set(row).has(class))),
        false => rows.iter().all(|&row| table.class_set(row) == table.class_set(rows[0])),
    };
    if pure(&rows) {
        return 0;
    }
    if let Some(&size) = known.get(&rows) {
        return size;
    }
    let mut weights = (0..=14).flat_map(|a| (-14..=14).map(move |b| [a, b]));
    let separates = |weights: [i64; 2]| {
        let height = |&row: &usize| table.row(row).iter().zip(weights).map(|(x, w)| x * w).sum::<i64>();
        let mut sorted = rows.clone();
        sorted.sort_by_cached_key(height);
        (1..rows.len())
            .any(|at| pure(&sorted[..at]) && pure(&sorted[at..]) && height(&sorted[at - 1]) < height(&sorted[at]))
    };
    let mut best = if linear && weights.any(separates) { 1 } else { usize::MAX };
    for &pivot in &rows {
        for (variable, value) in table.row(pivot).into_iter().enumerate() {
            for passes in [i64::le, i64::eq] {
                let (yes, no): (Vec<_>, Vec<_>) =
                    rows.iter().partition(|&&row| passes(&table.value(row, variable), &value));
                if !no.is_empty() && best > 1 {
                    best = best.min(
                        1 + optimum(table, yes, linear, determinize, known)
                            + optimum(table, no, linear, determinize, known),
                    );
                }
            }
        }
    }
    known.insert(rows, best);
    best
}

fn shape(tree: &Tree, at: usize) -> String {
    match &tree.nodes()[at] {
        Node::Test { predicate, yes, no } => format!("({predicate:?} {} {})", shape(tree, *yes), shape(tree, *no)),
        leaf => format!("{leaf:?}"),
    }
}

fn has_twins(tree: &Tree) -> bool {
    tree.nodes().iter().any(|node| matches!(node, Node::Test { yes, no, .. } if shape(tree, *yes) == shape(tree, *no)))
}

fn tiny(variables: usize, rows: usize) -> BoxedStrategy<Table> {
    Tables::new().max_rows(rows).max_variables(variables).columns([ColumnKind::Small, ColumnKind::Boolean]).strategy()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn with_pure_leaves_tiny_tables_get_the_optimum(table in tiny(4, 13), determinize: bool) {
        let (tree, report) = TreeLearner::new().leaves(Pure).determinize(determinize).fit_with_report(&table)?;
        prop_assert_eq!(tree.size(), optimum(&table, (0..table.rows()).collect(), false, determinize, &mut HashMap::new()));
        prop_assert!(report.lower_bound <= tree.size());
        prop_assert_eq!(report.optimal, report.stop == StopReason::Optimal);
    }

    #[test]
    fn with_linear_leaves_tiny_tables_get_the_optimum(table in tiny(2, 10), determinize: bool) {
        let tree = exact(&TreeLearner::new().determinize(determinize), &table);
        prop_assert_eq!(tree.size(), optimum(&table, (0..table.rows()).collect(), true, determinize, &mut HashMap::new()));
    }

    #[test]
    fn search_is_never_worse_than_a_greedy_method(table in Tables::new().max_rows(120).strategy(), determinize: bool) {
        let learner = TreeLearner::new().determinize(determinize);
        let tree = exact(&learner.clone().criterion(Fallback).effort(Effort::Low), &table);
        prop_assert!(!has_twins(&tree));
        prop_assert!(tree.measures() <= exact(&learner.criterion(Fallback), &table).measures());
        for method in [Method::LcEnt, Method::Hybrid] {
            prop_assert!(tree.measures() <= exact(&TreeLearner::with_method(method).determinize(determinize), &table).measures());
        }
    }
}

#[test]
fn a_test_with_equal_subtrees_stays_only_where_the_paper_has_it() {
    // Nothing gains at the root, so the fallback takes the first variable, which does not matter.
    let table = grid(&[2, 2, 2], |x| (x[1] ^ x[2]) as usize);
    let basic = TreeLearner::with_method(Method::Basic);
    assert!(has_twins(&exact(&basic, &table)));
    assert_eq!(exact(&basic.simplify(true), &table).size(), 3);
    assert!(!has_twins(&exact(&TreeLearner::with_method(Method::Hybrid), &table)));
}

#[test]
fn search_sees_through_noise_variables() {
    let table = grid(&[5, 3, 2, 2, 2, 4], |x| (x[2] ^ x[3] ^ x[4]) as usize ^ usize::from(x == [0, 0, 0, 0, 0, 0]));
    let learner = TreeLearner::new().leaves(Leaves::Pure);
    assert!(exact(&learner.clone().greedy(), &table).size() > 20);
    assert_eq!(exact(&learner, &table).size(), 10);
}

/// So many rows for each leaf that the search works on a digest of them.
#[test]
fn a_search_on_few_of_many_rows_finds_the_rare_ones() {
    let rule = |x: &[i64]| if x[0] % 4 == 1 { x[1] > 2 * x[2] } else { (x[3] > 4) != (x[1] > 20) };
    let table = grid(&[8, 40, 20, 9], |x| usize::from(rule(x) != (x == [3, 17, 5, 2] || x == [5, 31, 19, 8])));
    for leaves in [Leaves::Pure, Leaves::Linear] {
        let greedy = exact(&TreeLearner::with_method(Method::LcEnt).leaves(leaves), &table);
        let learner = TreeLearner::new().effort(Effort::Low).leaves(leaves);
        let tree = exact(&learner.clone().threads(1), &table);
        assert!(tree.size() < greedy.size(), "{} against {}", tree.size(), greedy.size());
        assert_eq!(tree, learner.threads(3).fit(&table).unwrap());
    }
}

/// The first raised request selects seven inputs that decide. Gain looks at the inputs first, and the
/// more there are, the fewer moves the budget pays for.
#[test]
fn a_search_on_many_wide_rows_keeps_up_with_hybrid() {
    for requests in [3, 4, 5] {
        let table = table((0..30_000).map(|row| {
            let x: Vec<i64> = (0..8 * requests).map(|at| noise(&[row, at as i64]) as i64 % 2).collect();
            let served = x[..requests].iter().position(|&raised| raised == 1).map_or(0, |request| {
                let y = &x[requests + 7 * request..];
                (y[0] & y[1]) | (y[2] & y[3]) | (y[4] & !y[5] & y[6])
            });
            (x, served as usize)
        }));
        let hybrid = exact(&TreeLearner::with_method(Method::Hybrid), &table).size();
        let search = exact(&TreeLearner::new().effort(Effort::Low), &table).size();
        assert!(search <= 2 * hybrid, "{requests} requests: {search} against {hybrid}");
    }
}

#[test]
fn the_report_claims_an_optimum_only_with_proof() {
    let report = |learner: TreeLearner, table: &Table| learner.fit_with_report(table).unwrap().1;
    let bands = grid(&[20, 3], |x| x[0] as usize / 4);
    let proved = report(TreeLearner::new(), &bands);
    assert_eq!((proved.stop, proved.lower_bound, proved.optimal), (StopReason::Optimal, 4, true));
    assert_eq!(report(TreeLearner::new().greedy(), &bands).stop, StopReason::Greedy);
    assert_eq!(report(TreeLearner::new().determinize(true), &bands).lower_bound, 1);
    let open = report(TreeLearner::new().effort(Effort::Low), &grid(&[9, 9, 9], |x| noise(x) % 2));
    assert_eq!((open.stop, open.lower_bound, open.optimal), (StopReason::Budget, 1, false));
}

#[test]
fn a_small_tree_over_many_values_is_searched_within_its_budget() {
    let (tree, report) = TreeLearner::new()
        .effort(Effort::Low)
        .fit_with_report(&grid(&[30_000], |x| (x[0] / 7500 % 2) as usize))
        .unwrap();
    assert!(tree.size() == 3 && report.work < 600_000_000, "{report:?}");
}

#[test]
fn determinizing_many_single_classes_is_no_more_work_than_a_few_greedy_trees() {
    let table = grid(&[8000], |x| x[0] as usize / 20);
    let work = |learner: TreeLearner| learner.determinize(true).fit_with_report(&table).unwrap().1.work;
    assert!(work(TreeLearner::new().effort(Effort::Low)) < 200 * work(TreeLearner::with_method(Method::LcEnt)));
}
