//! Quadratic tests find the borders that were planted in a table.

use stratree::leaf::{Leaves, Pure};
use stratree::learn::{Effort, Method};
use stratree::split::{Limit, Predicates};
use stratree::testing::proptest::prelude::*;
use stratree::tree::{Polynomial, Rule, Term};
use stratree::{Schema, Table, Tree, TreeLearner, Variable};

use crate::{exact, grid, noise, seeded, table};

const SIDE: i64 = 13;

fn quadratic() -> TreeLearner {
    TreeLearner::new().effort(Effort::Low).predicates(Predicates::Quadratic)
}

fn points() -> impl Iterator<Item = [i64; 3]> {
    (0..SIDE.pow(3)).map(|at| [at % SIDE - 3, at / SIDE % SIDE - 3, at / SIDE / SIDE - 3])
}

fn policy(classes: impl Fn(&[i64; 3]) -> Vec<usize>) -> Table {
    let schema = Schema::policy(["x", "y", "z"].map(Variable::integer), ["a", "b", "c", "d"]);
    Table::from_rows(schema, points().map(|point| (point, classes(&point)))).unwrap()
}

/// Two products and one or two variables with small weights, at most a constant that cuts off a good share.
#[derive(Clone, Debug)]
struct Border(Polynomial, i128);

impl Border {
    fn holds(&self, point: &[i64]) -> bool {
        self.0.evaluate(point) <= self.1
    }
}

fn border() -> impl Strategy<Value = Border> {
    let weight = || prop_oneof![-4..=-1i64, 1..=4i64];
    let product = (weight(), 0..3usize, 0..3usize).prop_map(|(weight, a, b)| Term::product(weight, a, b));
    let linear = (weight(), 0..3usize).prop_map(|(weight, variable)| Term::linear(3 * weight, variable));
    (prop::collection::vec(product, 2), prop::collection::vec(linear, 1..=2), 25..75usize).prop_map(
        |(products, linear, percent)| {
            let sum = Polynomial::new(products.into_iter().chain(linear));
            let mut values: Vec<i128> = points().map(|point| sum.evaluate(&point)).collect();
            values.sort_unstable();
            Border(sum, values[values.len() * percent / 100])
        },
    )
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn one_planted_border_is_found_with_no_more_terms(border in border()) {
        let tree = exact(&quadratic().leaves(Pure), &policy(|x| vec![border.holds(x).into()]));
        prop_assert!(tree.size() <= 1 && tree.measures().terms <= border.0.terms().len(), "{tree}");
    }

    #[test]
    fn two_planted_borders_give_about_the_planted_size(first in border(), second in border()) {
        // The classes on each side of both borders, the planted size, and by how much it may be missed.
        type Shape = (fn(bool, bool) -> Vec<usize>, usize, usize);
        let shapes: [Shape; 4] = [
            (|a, b| vec![if a { 0 } else { 1 + usize::from(b) }], 2, 0),
            (|a, b| vec![2 * usize::from(a) + usize::from(b)], 3, 0),
            (|a, b| [true, a, a && b].into_iter().zip(0..).filter_map(|(is, at)| is.then_some(at)).collect(), 2, 0),
            (|a, b| vec![usize::from(a && b)], 2, 2),
        ];
        for (classes, planted, slack) in shapes {
            let tree = exact(&quadratic(), &policy(|x| classes(first.holds(x), second.holds(x))));
            prop_assert!(tree.size() <= planted + slack, "{tree}");
        }
    }
}

#[test]
fn a_border_may_part_the_groups_that_allow_an_action() {
    // No single set of actions can be cut off, as the other action alternates from row to row.
    let allowed = |&[x, y, z]: &[i64; 3]| {
        let third = (x + y + z).rem_euclid(3) as usize + 1;
        if x * x + 2 * y > 3 * z + 9 { vec![0, third] } else { vec![third] }
    };
    let learner = TreeLearner::with_method(Method::Basic).criterion(stratree::split::Isolation);
    let text = exact(&learner.predicates(Predicates::Quadratic), &policy(allowed)).to_string();
    assert!(text.starts_with("if x^2 + 2*y >= 3*z + 10:"), "{}", &text[..80]);
}

#[test]
fn a_border_is_found_although_one_test_holds_its_exceptions() {
    let class = |&[x, y, z]: &[i64; 3]| vec![usize::from(x * x + 3 * y > 5 * z + 7 && y < 9)];
    let tree = exact(&quadratic().leaves(Pure), &policy(class));
    assert_eq!((tree.size(), tree.measures().terms), (2, 4), "{tree}");
}

#[test]
fn one_variable_is_enough_for_a_square() {
    let band = grid(&[30], |x| usize::from((8..=17).contains(&x[0])));
    assert_eq!(exact(&quadratic().leaves(Pure), &band).size(), 1);
}

#[test]
fn a_border_is_found_far_from_zero() {
    let rows = points().map(|[x, y, z]| (vec![x + 40_000, y - 9_000, z], usize::from(x * y + 2 * z > 11)));
    assert_eq!(exact(&quadratic().leaves(Pure), &table(rows)).size(), 1);
}

#[test]
fn a_law_has_a_round_constant_where_the_rows_leave_room() {
    let rows = (0..400).map(|at| [noise(&[at, 0]), noise(&[at, 1])].map(|value| (value % 3001) as i64));
    let disc = table(rows.map(|[x, y]| (vec![x, y], usize::from(x * x + y * y > 4_000_000))));
    let text = exact(&quadratic().leaves(Pure), &disc).to_string();
    assert!(text.starts_with("if x0^2 + x1^2 <= 4000000:"), "{text}");
}

#[test]
fn a_time_limit_does_not_wait_for_a_tree_with_sums() {
    let table = grid(&[9, 9, 9], |x| noise(x) % 3);
    let tree = exact(&quadratic().leaves(Pure).time_limit(std::time::Duration::ZERO), &table);
    assert_eq!(tree.measures().terms, tree.size());
}

#[test]
fn the_report_says_which_limits_applied() {
    let limits = |predicates, table: &Table| {
        let learner = TreeLearner::with_method(Method::LcEnt).predicates(predicates).leaves(Leaves::Linear);
        let (tree, report) = learner.fit_with_report(table).unwrap();
        tree.verify(table).unwrap();
        // Loading checks that every sum fits 64 bits.
        Tree::<Rule>::from_json(&tree.to_json().unwrap()).unwrap();
        report.limits
    };
    let random = |variables: i64, scale: i64| {
        let values =
            move |row: i64| (0..variables).map(|at| (noise(&[row, at]) % 9) as i64 * scale + row % 2).collect();
        table((0..120).map(|row| (values(row), noise(&[row]) % 3)))
    };
    assert_eq!(limits(Predicates::Quadratic, &random(24, 1 << 20)), []);
    assert_eq!(limits(Predicates::Quadratic, &random(25, 1)), [Limit::Factors]);
    assert_eq!(limits(Predicates::Quadratic, &random(400, 1)), [Limit::Variables, Limit::Factors]);
    assert_eq!(limits(Predicates::Quadratic, &random(4, 1 << 21)), [Limit::Magnitude]);
    assert_eq!(limits(Predicates::Linear, &random(25, 1 << 44)), []);
    assert_eq!(limits(Predicates::Linear, &random(4, 1 << 49)), [Limit::Magnitude]);
    assert_eq!(limits(Predicates::Axis, &random(400, 1 << 49)), []);
}

#[test]
fn a_probe_names_the_plainest_tests_that_shrink_a_tree_a_lot() {
    let learner = TreeLearner::with_method(Method::LcEnt);
    let probe = |table: &Table| {
        let hint = learner.probe(table, exact(&learner, table).size()).unwrap()?;
        let followed = learner.clone().predicates(hint.predicates).effort(Effort::Low);
        assert!(exact(&followed, table).size() <= hint.size);
        Some((hint.predicates, hint.size))
    };
    let bands = |value: i64| vec![usize::from(value > 5) + usize::from(value > 14)];
    assert_eq!(probe(&policy(|&[x, y, z]| bands(3 * x - 2 * y + z))), Some((Predicates::Linear, 2)));
    assert_eq!(probe(&policy(|&[x, y, z]| bands(x * x - y * z))), Some((Predicates::Quadratic, 2)));
    assert_eq!(probe(&grid(&[6, 6], |x| (x[0] * 6 + x[1]) as usize)), None);
}
