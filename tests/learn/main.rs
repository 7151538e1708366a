//! The learner and its plug-ins, through the public API.

mod authors;
mod control;
#[cfg(feature = "read")]
mod corpus;
mod criteria;
mod exact;
mod laws;
mod leaves;
mod lies;
mod paper;
mod plugins;
mod predicates;
mod scaling;
mod search;

use stratree::testing::proptest::test_runner::{Config, RngSeed};
use stratree::testing::{assert_exact, proptest::prelude::*};
use stratree::{LeafModel, Schema, SplitCriterion, Table, Tree, TreeLearner, Variable};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2019), failure_persistence: None, ..ProptestConfig::default() }
}

/// Learns a tree, and has the naive evaluator judge it.
#[track_caller]
fn exact<C: SplitCriterion, M: LeafModel>(learner: &TreeLearner<C, M>, table: &Table) -> Tree<M::Leaf> {
    let tree = learner.fit(table).unwrap();
    assert_exact(&tree, table);
    tree
}

/// A policy table over `x0`, `x1` and so on, with the classes `c0`, `c1` and so on.
fn table(rows: impl IntoIterator<Item = (Vec<i64>, usize)>) -> Table {
    let rows: Vec<_> = rows.into_iter().map(|(values, class)| (values, [class])).collect();
    let variables = (0..rows[0].0.len()).map(|at| Variable::integer(format!("x{at}")));
    let classes = (0..=rows.iter().map(|row| row.1[0]).max().unwrap()).map(|at| format!("c{at}"));
    Table::from_rows(Schema::policy(variables, classes), rows).unwrap()
}

/// Every point of a box, with the class that `class` gives it.
fn grid(sides: &[i64], class: impl Fn(&[i64]) -> usize) -> Table {
    table((0..sides.iter().product()).map(|mut rest: i64| {
        let digit = |side: &i64| {
            let value = rest % side;
            rest /= side;
            value
        };
        let point: Vec<i64> = sides.iter().map(digit).collect();
        let class = class(&point);
        (point, class)
    }))
}

/// A number that looks random, for tables without structure.
fn noise(values: &[i64]) -> usize {
    let mix = |hash: u64, &value: &i64| (hash.rotate_left(29) ^ value as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (values.iter().chain(&[1, 2]).fold(7, mix) >> 40) as usize
}
