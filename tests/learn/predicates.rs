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

/// Each text is compared with the same function in Rust: only if both order the rows alike do
/// thresholds on the text tell all of the function's values apart, with one test for each.
#[test]
fn expressions_are_read_as_people_type_them() {
    type Function = fn(i64, i64) -> i64;
    let cases: [(&[&str], Function); 6] = [
        (
            &["1e-3*x + 2E-3*y", "x/2 + y", ".5*x + 1.*y", "+x - -2*y", "x ÷ 2 + y", "x + 2y", "x+2 y", "1e−1·x+y/5"],
            |x, y| x + 2 * y,
        ),
        (&["(x+y)/3 - y", "x − 2×y", "x/-2 + y", "x*2^-1 – y", "x/7/3 - y/10.5", "10⁻¹*x - 0.2y"], |x, y| {
            x - 2 * y
        }),
        (&["x/3 + y/7", "x/(1/7) + 3y", "x/0.3 + y/0.7", "(2^3^0 + 5)x + 3*y^1*x^0"], |x, y| 7 * x + 3 * y),
        (&["x**2 - 3*y", "x ** 2.0 - 3y", "x² − 3y", "-x^2 + 3y", "(-x)^(1+1) - 3y", "`x`²-3`y`"], |x, y| {
            x * x - 3 * y
        }),
        (&["(x+1)(y-2)", "x*y - 2(x - y/2)", "(x - x + x + 1) * (y - 2 + 0*x)"], |x, y| (x + 1) * (y - 2)),
        (&["2x² + (y-1)²/2"], |x, y| 4 * x * x + (y - 1).pow(2)),
    ];
    for (texts, function) in cases {
        let mut values: Vec<i64> = (0..81).map(|n| function(n / 9, n % 9)).collect();
        values.sort_unstable();
        values.dedup();
        let schema =
            Schema::policy(["x", "y"].map(Variable::integer), values.iter().map(|value| format!("is {value}")));
        let rows = (0..81).map(|n| ([n / 9, n % 9], [values.binary_search(&function(n / 9, n % 9)).unwrap()]));
        let table = Table::from_rows(schema, rows).unwrap();
        let size = |learner: TreeLearner| exact(&learner, &table).size();
        assert!(size(TreeLearner::with_method(Method::Basic)) >= values.len());
        for &text in texts {
            assert_eq!(size(TreeLearner::with_method(Method::Basic).expression(text)), values.len() - 1, "{text}");
        }
    }
}

#[test]
fn a_name_is_not_taken_for_a_power_or_a_product() {
    let schema = Schema::policy(["m", "m²", "2m"].map(Variable::integer), ["low", "high"]);
    let rows = (0..125).map(|n| [n / 25, n / 5 % 5, n % 5]).map(|x| (x, [usize::from(x[1] + 3 * x[2] > 7)]));
    let learner = TreeLearner::with_method(Method::Basic).expression("m² + 3*2m");
    assert_eq!(sums(&exact(&learner, &Table::from_rows(schema, rows).unwrap())), [[1, 3]]);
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
        ("speed^3", "character 6: at most two"),
        ("speed³", "at most two"),
        ("speed^0.5", "whole number"),
        ("2^speed", "whole number"),
        ("speed^-1", "dividing by a variable"),
        ("1 / (speed + 1) + 2", "character 5: dividing by a variable"),
        ("speed / (2 - 2)", "character 9: this divides by zero"),
        ("speed * 0^-1", "divides by zero"),
        ("speed * 9^9^9", "at most 1000"),
        ("sqrt(speed)", "no functions"),
        ("1,5 * speed", "without a comma"),
        ("1.2.3 * speed", "not a number"),
        ("1e999 * speed", "too large"),
        ("1/2speed", "character 4: expected +"),
        ("speed^2 speed", "expected +"),
        ("speed 2", "expected +"),
        ("speed // 2", "expected a number"),
        ("speed)", "not opened"),
        ("", "expected a number"),
        ("speed * speed * speed", "at most two"),
        ("speed - speed", "does not depend"),
        ("speed * 1e30 + `distance (m)`", "62 bits"),
        ("speed * 1e300^9", "too many digits"),
        (&deep, "nest"),
        (&format!("speed{}", "^1".repeat(9999)), "nest"),
    ] {
        let error = TreeLearner::new().expression(text).fit(&braking()).unwrap_err();
        assert!(matches!(error, Error::Expression { .. }) && error.to_string().contains(words), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn any_expression_gives_an_exact_tree_or_an_error(text in r"(x0|x1|[-+*/()^.²⁻−×e]|\^2|-?[0-9]{1,19}|0\.5|1e[0-9]{1,3}| |`|é){1,9}") {
        let table = grid(&[4, 4], |x| noise(x) % 3);
        match TreeLearner::with_method(Method::Basic).expression(text).fit(&table) {
            Ok(tree) => stratree::testing::assert_exact(&tree, &table),
            Err(error) => prop_assert!(matches!(error, Error::Expression { .. }), "{}", error),
        }
    }
}
