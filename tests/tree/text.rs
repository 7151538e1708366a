//! Trees, tests and explanations as text.

use stratree::data::Actions;
use stratree::tree::{Leaf, Rule};
use stratree::{Schema, Tree, Variable};

use crate::build::*;
use crate::tools::{Folder, installed};

fn schema() -> Schema {
    let variables = [
        Variable::integer("a"),
        Variable::integer("b"),
        Variable::boolean("busy"),
        Variable::categorical("gear", ["low", "mid", "high", "top gear", "back"]),
        Variable::decimal("x", grid("-1", "0.1")),
        Variable::decimal("y", grid("0.5", "0.1")),
        Variable::decimal("z", grid("0", "0.3")),
    ];
    Schema::policy(variables, ["rest", "pump", "a|b"])
}

#[test]
fn tests_take_their_most_natural_form() {
    let cases = [
        (at_most(0, -3), "a <= -3"),
        (equals(0, 3), "a == 3"),
        (one_of(0, &[1, 5]), "a in {1, 5}"),
        (at_most(2, 0), "!busy"),
        (equals(2, 0), "!busy"),
        (equals(2, 1), "busy"),
        (at_most(2, 1), "true"),
        (at_most(2, -1), "false"),
        (sum(&[(-1, &[2])], -1), "busy"),
        (equals(3, 3), "gear == \"top gear\""),
        (one_of(3, &[0, 2]), "gear in {low, high}"),
        (one_of(3, &[0, 2, 3]), "gear not in {mid, back}"),
        (one_of(3, &[0, 1, 2, 3]), "gear != back"),
        (at_most(4, 12), "x < 0.25"),
        (equals(4, 12), "x == 0.2"),
        (sum(&[(-2, &[4])], -25), "x >= 0.25"),
        (sum(&[(3, &[0])], -4), "a <= -2"),
        (sum(&[(1, &[0]), (-1, &[1])], -1), "b > a"),
        (sum(&[(1, &[0]), (-1, &[1])], 0), "b >= a"),
        (sum(&[(1, &[0]), (-1, &[1])], 3), "a <= b + 3"),
        (sum(&[(1, &[0]), (-2, &[1])], -3), "2*b >= a + 3"),
        (sum(&[(-2, &[0]), (-4, &[1])], -7), "a + 2*b >= 4"),
        (sum(&[(1, &[0]), (5, &[2])], -1), "a + 5*busy <= -1"),
        (sum(&[(1, &[0, 0]), (2, &[0, 1]), (-1, &[1])], 9), "a^2 + 2*a*b <= b + 9"),
        (sum(&[(1, &[4]), (-1, &[5])], 14), "y > x"),
        (sum(&[(1, &[4]), (1, &[5])], 12), "x + y <= 0.7"),
        (sum(&[(1, &[4]), (1, &[6])], 12), "3*x + z <= 0.6"),
        (sum(&[(1, &[4]), (36, &[2])], 205), "3.6*busy + x <= 19.5"),
        (sum(&[(7, &[4]), (1, &[0])], 6), "a + 70*x <= -64"),
        (sum(&[(1, &[4, 4])], 25), "x^2 + 2*x <= -0.75"),
    ];
    for (predicate, expected) in cases {
        assert_eq!(predicate.describe(&schema()), expected, "{predicate:?}");
    }
}

fn pump() -> Tree {
    let nodes = vec![
        test(at_most(0, 2), 1, 4),
        test(at_most(2, 0), 2, 3),
        classifier(sum(&[(1, &[0]), (-1, &[1])], -1), &[1], &[0, 2]),
        pure(&[0]),
        classifier(at_most(4, 12), &[0], &[1]),
    ];
    tree(schema(), &[0..=9, 0..=9, 0..=1, 0..=4, 0..=20, 0..=9, 0..=9], nodes)
}

#[test]
fn a_tree_prints_as_if_and_else() {
    let expected = "if a <= 2:\n  if busy: rest\n  else if b > a: pump\n  else: rest | \"a|b\"\nelse if x < 0.25: rest\nelse: pump";
    assert_eq!(pump().to_string(), expected);
    assert_eq!(chain(0).to_string(), "even");
    let rule = Rule::Classifier { predicate: equals(2, 1), yes: set(&[0]), no: set(&[0, 1]) };
    assert_eq!(rule.describe(&schema()), "if busy then rest else rest | pump");
}

#[test]
fn an_explanation_has_what_is_true_on_the_path() {
    let expected = "a <= 2  (a = 1)\n!busy   (busy = false)\na >= b  (a = 1, b = 0)\n=> rest | \"a|b\"";
    assert_eq!(pump().explain(&[1, 0, 0, 0, 0, 0, 0]).to_string(), expected);
    assert_eq!(
        pump().explain(&[3, 0, 0, 0, 13, 0, 0]).to_string(),
        "a > 2      (a = 3)\nx >= 0.25  (x = 0.3)\n=> pump"
    );
}

#[test]
fn numbered_actions_go_by_name() {
    let schema = Schema::membership([Variable::integer("n"), Variable::integer("action")])
        .with_actions(Actions::named(["wait", "left", "right"]));
    let nodes = vec![test(at_most(1, 1), 1, 2), classifier(sum(&[(1, &[0]), (-1, &[1])], 0), &[1], &[0]), pure(&[0])];
    let tree = tree(schema, &[0..=3, 0..=2], nodes);
    let legend = "where action is 0 for wait, 1 for left, 2 for right";
    assert_eq!(tree.to_string(), format!("if action == right: Bad\nelse if action >= n: Good\nelse: Bad\n{legend}"));
    assert_eq!(tree.explain(&[1, 2]).to_string(), "action == right  (action = right)\n=> Bad");
    let all = tree.explain(&[1]).to_string();
    assert!(all.starts_with("wait:\n  action != right  (action = wait)\n"), "{all}");
    assert!(all.contains("  => Good\nright:\n") && all.ends_with(legend), "{all}");
}

#[test]
fn names_stay_distinct_and_carry_no_control_codes() {
    let cases = [
        ("größe", "größe"),
        ("P.count[2]", "P.count[2]"),
        ("", r#""""#),
        ("if", r#""if""#),
        ("a-b", r#""a-b""#),
        ("7", r#""7""#),
        ("a\"b\\", r#""a\"b\\""#),
        ("\x1b[2J\n", r#""\u{1b}[2J\n""#),
        ("a\u{202e}\u{9b}", r#""a\u{202e}\u{9b}""#),
    ];
    for (name, shown) in cases {
        let schema = Schema::policy([Variable::integer(name)], ["\x07", "(0.5, -1)"]);
        let tree = tree(schema, &[0..=1], vec![classifier(at_most(0, 0), &[0], &[1])]);
        assert_eq!(tree.to_string(), format!("if {shown} <= 0: \"\\u{{7}}\"\nelse: (0.5, -1)"));
    }
}

/// Python reads each printed test with exact fractions, and must agree with the stored test.
#[test]
fn printed_tests_mean_exactly_what_is_stored() {
    if !installed(&["python3"]) {
        return;
    }
    let grids = [
        ("0", "1"),
        ("-1.5", "0.25"),
        ("0.007", "0.03"),
        ("1e9", "7e3"),
        ("1.23456789012345", "9.87e-15"),
        ("0", "3e-40"),
    ];
    let mut variables: Vec<_> = grids
        .iter()
        .zip(["a", "b", "c", "d", "e", "f"])
        .map(|(g, name)| Variable::decimal(name, grid(g.0, g.1)))
        .collect();
    variables.extend([Variable::integer("n"), Variable::integer("m"), Variable::boolean("on")]);
    let (schema, mut ranges) = (Schema::policy(variables, ["yes", "no"]), vec![-3..=3; 8]);
    ranges.push(0..=1);
    let (mut dice, mut lines) = (Dice(5), String::new());
    for _ in 0..1500 {
        let tight = dice.row(&ranges);
        let predicate = dice.predicate(&schema, &ranges, &tight);
        let tree = tree(schema.clone(), &ranges, vec![classifier(predicate.clone(), &[0], &[1])]);
        for row in [
            tight.clone(),
            tight.iter().map(|&value| if dice.below(3) == 0 { 0 } else { value }).collect(),
            dice.row(&ranges),
        ] {
            let values: Vec<String> =
                schema.variables().iter().zip(&row).map(|(v, &k)| format!("{}={}", v.name(), v.format(k))).collect();
            let explanation = tree.explain(&row).to_string();
            let true_form = explanation.split_once("  (").unwrap().0;
            lines += &format!(
                "{};{};{};{true_form}\n",
                values.join(" "),
                predicate.holds(&row),
                predicate.describe(&schema)
            );
        }
    }
    let folder = Folder::new("text");
    folder.write("tests.txt", &lines);
    folder.write("main.py", include_str!("drivers/read_tests.py"));
    assert_eq!(folder.run("python3 main.py").trim(), "4500");
}

#[test]
fn a_test_that_is_true_only_of_grid_points_says_so() {
    let last_line = |predicate| {
        let (yes, no) = (stratree::ClassSet::single(0), stratree::ClassSet::single(1));
        let root = stratree::tree::Node::Leaf(Rule::Classifier { predicate, yes, no });
        Tree::new(schema(), vec![0..=1; 7], [(root, 1)]).unwrap().to_string().lines().last().unwrap().to_owned()
    };
    assert_eq!(last_line(equals(6, 1)), "where z is rounded to steps of 0.3");
    assert_eq!(
        last_line(sum(&[(1, &[0]), (1, &[4]), (1, &[6])], 1)),
        "where x is rounded to steps of 0.1; z is rounded to steps of 0.3"
    );
    for plain in [at_most(4, 0), sum(&[(-2, &[4])], -1), sum(&[(1, &[0]), (1, &[1])], 1)] {
        assert!(last_line(plain).starts_with("else"));
    }
}
