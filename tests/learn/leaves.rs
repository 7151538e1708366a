//! Classifiers are found where they exist, and are as plain as they can be.

use stratree::leaf::Leaves;
use stratree::learn::Method;
use stratree::testing::proptest::{collection::vec, prelude::*};
use stratree::tree::{Node, Predicate, Rule};
use stratree::{Schema, Table, TreeLearner, Variable};

use crate::{exact, grid, seeded, table};

fn lc_ent() -> TreeLearner {
    TreeLearner::with_method(Method::LcEnt)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn planted_hyperplanes_are_found(
        weights in vec(-9i64..=9, 1..12),
        points in vec(vec(-1_000_000i64..=1_000_000, 12), 2..250),
        (offset, spread) in prop::sample::select(&[(0, 2), (0, 8), (-40, 50), (999_990, 20), (-1_000_000, 5), (0, 1_000_001)][..]),
    ) {
        let points: Vec<Vec<i64>> = points.iter().map(|point| point[..weights.len()].iter().map(|x| offset + x % spread).collect()).collect();
        let height = |point: &[i64]| point.iter().zip(&weights).map(|(x, w)| x * w).sum::<i64>();
        let planted = table(points.iter().map(|point| (point.clone(), usize::from(height(point) > height(&points[0])))));
        prop_assert_eq!(exact(&lc_ent(), &planted).nodes().len(), 1);
    }

    #[test]
    fn planted_discs_are_found(x in 2i64..12, y in 2i64..12, radius in 2i64..40) {
        let disc = grid(&[14, 14], |p| usize::from((p[0] - x).pow(2) + (p[1] - y).pow(2) <= radius));
        prop_assert_eq!(exact(&lc_ent().leaves(Leaves::Quadratic), &disc).nodes().len(), 1);
    }
}

#[test]
fn a_margin_of_one_in_a_million_is_enough() {
    let near = (0..200).flat_map(|n| [0, 1].map(|gap| (vec![n * 5003, n * 5003 + gap], gap as usize)));
    assert_eq!(exact(&lc_ent(), &table(near)).to_string().lines().next(), Some("if x0 >= x1: c0"));
}

#[test]
fn weights_are_few_and_small() {
    let tree = exact(&lc_ent(), &grid(&[9, 3, 9, 4], |x| usize::from(2 * x[0] - 3 * x[2] > 1)));
    let [Node::Leaf(Rule::Classifier { predicate: Predicate::SumAtMost { sum, .. }, .. })] = tree.nodes() else {
        panic!("{tree}")
    };
    assert_eq!(sum.terms().iter().map(|term| (term.variable, term.weight.abs())).collect::<Vec<_>>(), [(0, 2), (2, 3)]);
}

#[test]
fn one_variable_is_preferred_to_a_sum_of_wider_ones() {
    let rows =
        [([0, 0, 0], 0), ([900, 0, 0], 0), ([0, 900, 0], 0), ([800, 800, 1], 1), ([2000, 0, 1], 1), ([0, 2000, 1], 1)];
    assert_eq!(exact(&lc_ent(), &table(rows.map(|(x, class)| (x.to_vec(), class)))).measures().terms, 1);
}

#[test]
fn a_categorical_variable_is_never_ordered() {
    let schema = Schema::policy([Variable::categorical("mode", ["a", "b", "c", "d", "e", "f"])], ["low", "high"]);
    let table = Table::from_rows(schema, (0..6).map(|mode| ([mode], [usize::from(mode > 2)]))).unwrap();
    let tree = exact(&lc_ent().leaves(Leaves::Quadratic), &table);
    assert!(matches!(tree.nodes(), [Node::Test { predicate: Predicate::OneOf { .. }, .. }, _, _]), "{tree}");
}

#[test]
fn determinizing_lets_a_classifier_pass_between_rows_that_allow_both() {
    let allowed = |x: i64, y: i64| match x + y {
        ..=7 => vec![0, 2 + (x % 2) as usize],
        8..=10 if x % 2 == 0 => vec![0, 1],
        8..=10 => vec![0, 1, 3],
        _ => vec![1],
    };
    let schema = Schema::policy(["x", "y"].map(Variable::integer), ["a", "b", "c", "d"]);
    let table = Table::from_rows(schema, (0..100).map(|n| ([n / 10, n % 10], allowed(n / 10, n % 10)))).unwrap();
    assert_eq!(exact(&lc_ent().determinize(true), &table).size(), 1);
    assert!(exact(&TreeLearner::new(), &table).size() >= 4);
}
