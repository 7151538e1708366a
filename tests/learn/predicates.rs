//! Sums at inner nodes, and callers' own expressions.

use stratree::data::{Decimal, Grid};
use stratree::leaf::Pure;
use stratree::learn::Method;
use stratree::split::Predicates;
use stratree::testing::proptest::prelude::*;
use stratree::tree::{Node, Predicate};
use stratree::{Error, Schema, Table, Tree, TreeLearner, Variable};

use crate::{exact, grid, noise, seeded};

fn sums(tree: &Tree) -> Vec<Vec<i64>> {
    let weights = |node: &Node| match node {
        Node::Test { predicate: Predicate::SumAtMost { sum, .. }, .. } => {
            Some(sum.terms().iter().map(|t| t.weight).collect())
        }
        _ => None,
    };
    tree.nodes().iter().filter_map(weights).collect()
}

#[test]
fn each_class_of_tests_finds_its_own_bands() {
    let size = |predicates, table: &Table| exact(&TreeLearner::new().leaves(Pure).predicates(predicates), table).size();
    let diagonal = grid(&[12, 12, 3], |x| ((x[0] - x[1] + 11) / 6) as usize);
    assert!(size(Predicates::Axis, &diagonal) > 20);
    assert_eq!(size(Predicates::Octagon, &diagonal), 3);
    let slanted = grid(&[9, 9, 9], |x| ((3 * x[0] - 2 * x[1] + x[2] + 16) / 13) as usize);
    assert!(size(Predicates::Octagon, &slanted) > 20);
    assert_eq!(size(Predicates::Linear, &slanted), 3);
}

#[test]
fn each_class_of_tests_keeps_to_its_shape() {
    let table = grid(&[7, 7, 5], |x| ((2 * x[0] + x[1] * x[2]) / 5 % 3) as usize);
    assert_eq!(sums(&exact(&TreeLearner::new(), &table)), Vec::<Vec<i64>>::new());
    let octagon = sums(&exact(&TreeLearner::with_method(Method::LcEnt).predicates(Predicates::Octagon), &table));
    assert!(!octagon.is_empty() && octagon.iter().all(|sum| matches!(sum[..], [1, 1 | -1])), "{octagon:?}");
}

/// Three bands of `2 * speed - distance`, where the two have different grids.
fn braking() -> Table {
    let decimal = |name, offset, step| {
        Variable::decimal(name, Grid::new(Decimal::new(offset, -1), Decimal::new(step, -1)).unwrap())
    };
    let variables = [decimal("speed", 5, 5), decimal("distance (m)", -10, 3), Variable::categorical("gear", ["low"])];
    let band = |speed: i64, distance: i64| ((2 * (5 + 5 * speed) - (-10 + 3 * distance) + 40) / 70) as usize;
    let rows = (0..15 * 20).map(|n| ([n / 20, n % 20, 0], [band(n / 20, n % 20)]));
    Table::from_rows(Schema::policy(variables, ["go", "coast", "brake"]), rows).unwrap()
}

#[test]
fn an_expression_is_read_in_the_variables_own_units() {
    for text in ["speed * 2 - `distance (m)`", "-(`distance (m)` - 2*speed) * 0.5 + 7", "speed+speed--1-`distance (m)`"]
    {
        let tree = exact(&TreeLearner::with_method(Method::Basic).expression("speed^2").expression(text), &braking());
        assert_eq!(sums(&tree), [[10, -3], [10, -3]], "{text}");
    }
    let rings = grid(&[15, 15], |x| (((x[0] - 7).pow(2) + (x[1] - 6).pow(2)) / 40) as usize);
    assert_eq!(exact(&TreeLearner::new().expression("(x0 - 7)^2 + (x1 - 6) * (x1 - 6)"), &rings).size(), 2);
}

#[test]
fn a_bad_expression_is_told_where_and_why() {
    let deep = format!("{}speed{}", "(".repeat(9999), ")".repeat(9999));
    for (text, words) in [
        ("speed + sped", "character 9: there is no variable \"sped\""),
        ("speed +", "character 8: expected a number"),
        ("speed <= 3", "character 7: expected +"),
        ("(speed", "closing bracket"),
        ("`speed", "not closed"),
        ("gear + 1", "categorical"),
        ("speed^3", "only power"),
        ("speed * speed * speed", "at most two"),
        ("speed - speed", "does not depend"),
        ("speed * 1e30 + `distance (m)`", "62 bits"),
        ("speed * 1e300 + speed", "too many digits"),
        (&deep, "nest"),
    ] {
        let error = TreeLearner::new().expression(text).fit(&braking()).unwrap_err();
        assert!(matches!(error, Error::Expression { .. }) && error.to_string().contains(words), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn any_expression_gives_an_exact_tree_or_an_error(text in r"(x0|x1|[-+*()]|\^2|-?[0-9]{1,19}|0\.5|1e[0-9]{1,3}| |`|é){1,9}") {
        let table = grid(&[4, 4], |x| noise(x) % 3);
        match TreeLearner::with_method(Method::Basic).expression(text).fit(&table) {
            Ok(tree) => stratree::testing::assert_exact(&tree, &table),
            Err(error) => prop_assert!(matches!(error, Error::Expression { .. }), "{}", error),
        }
    }
}
