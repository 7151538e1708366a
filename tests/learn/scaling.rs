//! Badly scaled tables get their classifiers, with small weights, and no solver panics on them.

use stratree::leaf::Leaves;
use stratree::learn::Method;
use stratree::split::Predicates;
use stratree::tree::{Node, Predicate, Rule};
use stratree::{Table, Tree, TreeLearner};

use crate::{exact, noise, table};

const KINDS: i64 = 7;

/// The tables that each test tries. `STRATREE_STRESS=100` tries a hundred times as many.
fn seeds(count: i64) -> std::ops::Range<i64> {
    0..count * std::env::var("STRATREE_STRESS").map_or(1, |factor| factor.parse().unwrap())
}

fn below(bound: i64, key: &[i64]) -> i64 {
    ((noise(key) << 24 | noise(&[noise(key) as i64, key[0]])) as i64) % bound
}

/// Distinct points of the kind that the seed selects.
fn points(seed: i64, count: i64, width: i64) -> Vec<Vec<i64>> {
    let value = |row: i64, column: i64| {
        let draw = |bound: i64, salt: i64| below(bound, &[seed, row, column, salt]);
        let shared = |bound: i64| below(bound, &[seed, row]);
        match seed % KINDS {
            0 => draw(10, 0),
            1 if draw(5, 1) == 0 => 1_000_000,
            2 if draw(5, 1) == 0 => [i32::MAX.into(), -999_999_999, 65_535][draw(3, 2) as usize],
            1 | 2 => draw(10, 0),
            3 => 1 + draw(10i64.pow(draw(10, 1) as u32), 0),
            // Nearly equal columns, multiples of one column, and columns of different sizes.
            4 => shared(1_000_000_000) + draw(3, 0),
            5 if column % 2 == 0 => shared(10_000_000) * (column + 1),
            _ => draw(10i64.pow(1 + 3 * column as u32 % 8), 0),
        }
    };
    let mut points: Vec<Vec<i64>> =
        (0..count).map(|row| (0..width).map(|column| value(row, column)).collect()).collect();
    points.sort();
    points.dedup();
    points
}

fn dot(weights: &[i64], point: &[i64]) -> i64 {
    weights.iter().zip(point).map(|(weight, value)| weight * value).sum()
}

/// Each point with its side of a hyperplane through one of them, with weights up to `reach`.
fn planted(seed: i64, points: Vec<Vec<i64>>, reach: i64) -> Vec<(Vec<i64>, usize)> {
    let weights: Vec<i64> =
        (0..points[0].len() as i64).map(|at| below(2 * reach + 1, &[seed, -1, at]) - reach).collect();
    sides(points, &weights)
}

fn sides(points: Vec<Vec<i64>>, weights: &[i64]) -> Vec<(Vec<i64>, usize)> {
    let level = dot(weights, &points[points.len() / 2]);
    points.into_iter().map(|point| (point.clone(), usize::from(dot(weights, &point) > level))).collect()
}

fn lc_ent(table: &Table) -> Tree {
    exact(&TreeLearner::with_method(Method::LcEnt), table)
}

/// The weight of each variable in a tree that is one sum.
fn weights(tree: &Tree, width: usize) -> Option<Vec<i64>> {
    let [Node::Leaf(Rule::Classifier { predicate: Predicate::SumAtMost { sum, .. }, .. })] = tree.nodes() else {
        return None;
    };
    Some(
        (0..width)
            .map(|at| sum.terms().iter().find(|term| term.variable == at).map_or(0, |term| term.weight))
            .collect(),
    )
}

#[test]
fn noise_gives_an_exact_tree() {
    for seed in seeds(140) {
        let (width, leaves, predicates) = match seed / KINDS % 10 {
            0 => (20, Leaves::Linear, Predicates::Axis),
            1 | 2 => (3, Leaves::Quadratic, Predicates::Axis),
            3 => (4, Leaves::Linear, Predicates::Linear),
            other => (other - 2, Leaves::Linear, Predicates::Axis),
        };
        let rows = points(seed, 50, width).into_iter().map(|point| (point.clone(), noise(&point) % 2));
        exact(&TreeLearner::with_method(Method::LcEnt).leaves(leaves).predicates(predicates), &table(rows));
    }
}

#[test]
fn a_planted_hyperplane_is_found() {
    let missed = seeds(280).filter(|&seed| {
        let width = [2, 3, 4, 4, 5, 6, 8, 16][(seed / KINDS % 8) as usize];
        lc_ent(&table(planted(seed, points(seed, 20 + below(130, &[seed]), width), 9))).nodes().len() > 1
    });
    assert_eq!(missed.collect::<Vec<_>>(), [0; 0]);
}

/// Such columns are clocks that were read at nearly the same time, and their differences decide.
#[test]
fn columns_that_rise_together_get_weights_that_cancel() {
    for seed in seeds(80) {
        let width = [3, 4, 5, 6, 8, 8, 12, 16][(seed % 8) as usize];
        let mut points = points(seed * KINDS + 4, 20 + below(130, &[seed]), width);
        let mut planted: Vec<i64> = (0..width).map(|at| below(19, &[seed, -1, at]) - 9).collect();
        // In some tables the last clock runs three times as fast.
        let rate = if seed % 3 == 0 { 3 } else { 1 };
        points.iter_mut().for_each(|point| point[width as usize - 1] *= rate);
        planted[0] -= planted.iter().sum::<i64>() + (rate - 1) * planted[width as usize - 1];
        let tree = lc_ent(&table(sides(points, &planted)));
        let found = weights(&tree, width as usize).unwrap_or_default();
        assert!(tree.nodes().len() == 1 && found.iter().all(|weight| weight.abs() < 1000), "seed {seed}: {tree}");
    }
}

/// Over the same variables none are smaller. Over others, as few of them, none are if a weight has two digits.
#[test]
fn brute_force_finds_no_smaller_weights() {
    const REACH: i64 = 5;
    let norm = |weights: &[i64]| weights.iter().map(|weight| weight.abs()).sum::<i64>();
    let terms = |weights: &[i64]| weights.iter().filter(|&&weight| weight != 0).count();
    let mut sums = 0;
    for seed in seeds(420) {
        let width = 2 + seed / KINDS % 3;
        let rows = planted(seed, points(seed, 6 + below(30, &[seed]), width), REACH);
        let Some(found) = weights(&lc_ent(&table(rows.clone())), width as usize) else { continue };
        sums += 1;
        let is_large = found.iter().any(|weight| weight.abs() > 9);
        for code in 0..(2 * REACH + 1).pow(width as u32) {
            let other: Vec<i64> =
                (0..width as u32).map(|at| code / (2 * REACH + 1).pow(at) % (2 * REACH + 1) - REACH).collect();
            let same_variables = other.iter().zip(&found).all(|(&other, &found)| other == 0 || found != 0);
            if norm(&other) < norm(&found) && (same_variables || (is_large && terms(&other) <= terms(&found))) {
                let side = |class: usize| rows.iter().filter(move |row| row.1 == class).map(|row| dot(&other, &row.0));
                assert!(side(0).max() >= side(1).min(), "seed {seed}: {other:?} is smaller than {found:?}");
            }
        }
    }
    assert!(sums > 100, "{sums}");
}

#[test]
fn a_sentinel_does_not_inflate_the_other_weights() {
    let rows = [([4, 4], 0), ([3, 9], 1), ([8, 7], 1), ([5_000_000, 0], 1), ([0, 5_000_000], 1)];
    let tree = lc_ent(&table(rows.map(|(point, class)| (point.to_vec(), class))));
    assert_eq!(weights(&tree, 2), Some(vec![1, 1]), "{tree}");
}
