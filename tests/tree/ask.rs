//! Asking a tree in the caller's own units, and tables from arrays.

use stratree::data::Actions;
use stratree::ndarray::{Array1, Array2, array};
use stratree::{Dataset, Error, Strategy, Table, Tree, TreeLearner, Value, Variable, View};

use crate::build::{Dice, grid};

const GEARS: [&str; 3] = ["low", "2.0", "top gear"];
const ACTIONS: [&str; 3] = ["rest", "pump", "drain"];

fn plays([level, gear, busy, queue]: [i64; 4]) -> Vec<usize> {
    match (level + queue > 5, gear, busy) {
        (true, 2, _) => vec![0, 2],
        (true, _, _) => vec![2],
        (false, _, 1) => vec![0],
        _ => vec![1],
    }
}

fn states() -> impl Iterator<Item = [i64; 4]> {
    (0..8 * 3 * 2 * 4).map(|at| [at % 8, at / 8 % 3, at / 24 % 2, at / 48])
}

fn learned(view: View) -> Tree {
    let variables = [
        Variable::decimal("level", grid("-0.2", "0.1")),
        Variable::categorical("gear", GEARS),
        Variable::boolean("busy"),
        Variable::integer("queue"),
    ];
    let strategy = Strategy::new(variables, Actions::named(ACTIONS), states().map(|state| (state, plays(state))));
    TreeLearner::new().greedy().fit(&strategy.unwrap().into_table(view).unwrap()).unwrap()
}

fn state(level: f64, gear: i64, busy: i64, queue: i64) -> Vec<(&'static str, Value)> {
    let gear = GEARS[gear as usize];
    vec![("queue", queue.into()), ("level", level.into()), ("busy", (busy == 1).into()), ("gear", gear.into())]
}

#[test]
fn both_views_answer_by_name() {
    for tree in [View::Policy, View::Membership].map(learned) {
        for stored @ [level, gear, busy, queue] in states() {
            let expected: Vec<_> = plays(stored).into_iter().map(|action| ACTIONS[action]).collect();
            for noise in [0.0, -0.049, 0.049] {
                let answer = tree.ask(state(-0.2 + 0.1 * level as f64 + noise, gear, busy, queue)).unwrap();
                assert_eq!(answer.allowed().collect::<Vec<_>>(), expected);
                assert_eq!((answer.action(), answer.is_good()), (Some(expected[0]), None));
                assert_eq!(answer.explain(), tree.explain(&stored));
                assert!(answer.is_within_ranges());
            }
        }
        assert!(!tree.ask(state(9.0, 0, 0, 0)).unwrap().is_within_ranges());
        let spelled = tree.ask([("level", "3e-1"), ("gear", "top gear"), ("busy", "No"), ("queue", "3.0")]);
        assert_eq!(spelled.unwrap().to_string(), "rest|drain");
        let numbers = tree.ask([("level", 0), ("gear", 2), ("busy", 1), ("queue", 0)]).unwrap();
        assert_eq!(numbers.explain(), tree.explain(&[2, 1, 1, 0]));
    }
}

#[test]
fn every_kind_of_number_and_reference_is_a_value() {
    let small = [7i8.into(), 7i16.into(), 7i32.into(), 7isize.into(), 7u8.into(), 7u16.into(), 7u32.into()];
    let others = [7u64.into(), 7usize.into(), Value::from(&7i64), Value::from(&Value::Integer(7))];
    assert!(small.iter().chain(&others).all(|value| *value == Value::Integer(7)));
    assert_eq!([Value::from(&true), Value::from(&"a")], [Value::Boolean(true), Value::from(&String::from("a"))]);
    assert_eq!(Value::from(u64::MAX).to_string(), "18446744073709551615");

    let tree = learned(View::Policy);
    let with = |name: &'static str, value: Value| {
        let others = state(0.0, 0, 0, 3).into_iter().filter(move |(other, _)| *other != name);
        tree.ask(others.chain([(name, value)])).map(|answer| answer.explain())
    };
    // 0.35 is a border of the grid, and belongs to the point above. As an `f32` it is a little less.
    assert_eq!(Value::from(0.35f32), Value::Float(0.35));
    assert_eq!(with("level", 0.35f32.into()), Ok(tree.explain(&[6, 0, 0, 3])));
    for (name, value) in [("level", f32::NAN.into()), ("level", f32::INFINITY.into()), ("queue", u64::MAX.into())] {
        assert!(with(name, value).unwrap_err().to_string().contains(name));
    }
    let map = std::collections::BTreeMap::from(["level", "gear", "busy", "queue"].map(|name| (name.to_owned(), 0u8)));
    assert!(tree.ask(&map).unwrap_err().to_string().contains("gear"));
}

#[test]
fn a_membership_tree_judges_one_action() {
    let tree = learned(View::Membership);
    let ask = |action: Value| tree.ask(state(0.5, 2, 0, 3).into_iter().chain([("action", action)]));
    let verdict = |action: Value| ask(action).map(|answer| (answer.is_good(), answer.action(), answer.to_string()));
    assert_eq!(verdict("drain".into()), Ok((Some(true), Some("drain"), "Good".into())));
    assert_eq!(verdict(1.into()), Ok((Some(false), None, "Bad".into())));
    for unknown in ["fly".into(), 3.into()] {
        assert!(verdict(unknown).unwrap_err().to_string().contains("none of the tree's actions"));
    }
}

#[test]
fn a_bad_question_is_told_why() {
    let tree = learned(View::Policy);
    let with = |name: &'static str, value: Value| {
        let others = state(0.0, 0, 0, 0).into_iter().filter(move |(other, _)| *other != name);
        tree.ask(others.chain([(name, value)])).unwrap_err().to_string()
    };
    for (name, value, words) in [
        ("levle", Value::from(1), r#"no variable "levle"; it has ["level", "gear""#),
        ("level", f64::NAN.into(), r#""NaN" is no value of "level""#),
        ("level", f64::INFINITY.into(), r#"no value of "level""#),
        ("level", 1e300.into(), "within reach of its grid"),
        ("level", true.into(), r#"is a Boolean, but "level" takes a number"#),
        ("queue", 1.5.into(), "expected an integer"),
        ("queue", i64::MAX.into(), "expected an integer"),
        ("queue", "many".into(), "expected an integer"),
        ("busy", 2.into(), "expected true or false"),
        ("gear", "reverse".into(), r#"expected one of ["low""#),
        ("gear", 0.into(), r#"expected one of ["low""#),
    ] {
        assert!(with(name, value.clone()).contains(words), "{}", with(name, value));
    }
    let missing = tree.ask(state(0.0, 0, 0, 0).into_iter().skip(1));
    assert!(matches!(missing, Err(Error::MissingVariable { name, .. }) if name == "queue"));
    let twice = tree.ask(state(0.0, 0, 0, 0).into_iter().chain([("busy", true.into())]));
    assert!(matches!(twice, Err(Error::RepeatedVariable { name, .. }) if name == "busy"));
}

#[test]
fn stored_rows_of_the_wrong_length_panic() {
    let calls: [fn(&Tree, &[i64]) -> usize; 3] = [
        |tree, row| tree.classify(row).len(),
        |tree, row| tree.path(row).count(),
        |tree, row| tree.allowed(row).count(),
    ];
    for tree in [View::Policy, View::Membership].map(learned) {
        for (call, length) in calls.into_iter().flat_map(|call| [(call, 3), (call, 6)]) {
            assert!(std::panic::catch_unwind(|| call(&tree, &vec![0; length])).is_err());
        }
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_answers_the_same_on_and_off_the_grid() {
    let folder = crate::tools::Folder::new("ask");
    for (view, with_action) in [(View::Policy, false), (View::Membership, false), (View::Membership, true)] {
        let (tree, mut dice) = (learned(view), Dice(5));
        // Every fifth level lies on a border between two points.
        let question = |at: i64| {
            let mut state = state((at - 40) as f64 / 100.0, dice.roll(0..=2), dice.roll(0..=1), dice.roll(-1..=4));
            state.extend(with_action.then(|| ("action", ACTIONS[dice.below(3)].into())));
            state
        };
        let questions: Vec<_> = (0..120).map(question).collect();
        let line = |cells: Vec<String>| cells.join(",") + "\n";
        let mut csv = line(questions[0].iter().map(|(name, _)| name.to_string()).collect());
        csv.extend(questions.iter().map(|row| line(row.iter().map(|(_, value)| value.to_string()).collect())));
        folder.write("states.csv", &csv);
        folder.write("tree.json", &tree.to_json().unwrap());
        let eval = |flags: &[&str]| {
            let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_stratree"));
            let output = command.args(["eval", "tree.json", "states.csv"]).args(flags).current_dir(&folder.0).output();
            String::from_utf8(output.unwrap().stdout).unwrap()
        };
        let answers: Vec<_> = questions.into_iter().map(|question| tree.ask(question).unwrap()).collect();
        assert_eq!(eval(&[]), answers.iter().map(|answer| format!("{answer}\n")).collect::<String>());
        let explained: Vec<_> = answers.iter().map(|answer| format!("{}\n", answer.explain())).collect();
        assert_eq!(eval(&["--explain"]), explained.join("\n"));
    }
}

#[test]
fn floats_of_any_scale_get_their_actions() {
    let mut dice = Dice(11);
    let columns: [fn(f64) -> f64; 7] = [
        |k| k,
        |k| 0.1 * (k % 30.0),
        |k| (k % 9.0) / 4.0 - 1.0,
        |k| k.sin(),
        |k| k.sin() * 1e-310,
        |k| k.sin() * f64::MAX,
        |k| 1e9 + k / 7.0,
    ];
    for (first, second) in columns.iter().flat_map(|first| columns.iter().map(move |second| (first, second))) {
        let states = Array2::from_shape_fn((60, 2), |(_, at)| [first, second][at](dice.roll(0..=999) as f64));
        let actions = Array1::from_shape_fn(60, |_| dice.below(3));
        let table = Table::from_array(states.view(), actions.view()).unwrap();
        let tree = TreeLearner::new().greedy().fit(&table).unwrap();
        for state in states.outer_iter() {
            let twins = states.outer_iter().zip(&actions).filter(|(other, _)| *other == state);
            let expected: std::collections::BTreeSet<_> = twins.map(|(_, action)| action.to_string()).collect();
            let answer = tree.ask([("x0", state[0]), ("x1", state[1])]).unwrap();
            assert!(answer.allowed().eq(&expected), "{state}");
        }
    }
}

#[test]
fn very_many_floats_still_find_a_grid() {
    let states = Array2::from_shape_fn((100_000, 1), |(row, _)| (row as f64).sin());
    let actions = states.column(0).mapv(|value| usize::from(value > 0.3));
    let table = Table::from_array(states.view(), actions.view()).unwrap();
    let tree = TreeLearner::new().greedy().fit(&table).unwrap();
    for (&value, &action) in states.iter().zip(&actions) {
        assert_eq!(tree.ask([("x0", value)]).unwrap().action(), Some(["0", "1"][action]));
    }
}

#[test]
fn floats_that_cannot_be_stored_are_named() {
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let error = Table::from_array(array![[0.0, 1.0], [1.0, 2.0], [2.0, bad]].view(), array![0, 1, 0].view());
        assert_eq!(error.unwrap_err().to_string(), format!("row 2, column 1: {bad} is not a finite number"));
        let error = Table::from_good_bad_arrays(array![[0.0]].view(), array![[bad]].view());
        assert!(matches!(error, Err(Error::NotFinite { row: 1, column: 0, .. })));
    }
    let close = array![[0.0, 0.3], [0.0, 1.0], [-0.0, 0.1 + 0.2]];
    let error = Table::from_array(close.view(), array![0, 0, 1].view());
    assert!(matches!(error, Err(Error::TooClose { first: 0, second: 2, column: 1, .. })));
    assert_eq!(Table::from_array(close.view(), array![0, 1, 0].view()).unwrap().rows(), 2);
    assert_eq!(Table::from_array(Array2::<f64>::zeros((0, 2)).view(), array![].view()).unwrap_err(), Error::NoRows);
}

#[test]
fn booleans_give_both_views_and_take_names() {
    let (good, bad) = (array![[true, false], [false, true]], array![[true, true], [false, false]]);
    let table = Table::from_good_bad_arrays(good.view(), bad.t()).unwrap_err();
    assert!(matches!(table, Error::Contradiction { first: 0, second: 2, .. }));
    assert!(table.to_string().contains("stored as"));
    let table = Table::from_good_bad_arrays(good.view(), bad.view()).unwrap();
    assert!(table.clone().with_names(["a"], ["no", "yes"]).unwrap_err().to_string().contains("1 names for 2"));
    let tree = TreeLearner::new().fit(&table.with_names(["a", "b"], ["no", "yes"]).unwrap()).unwrap();
    assert_eq!(tree.schema().variables(), ["a", "b"].map(Variable::boolean));
    for (a, b) in [(false, false), (false, true), (true, false), (true, true)] {
        assert_eq!(tree.ask([("a", a), ("b", b)]).unwrap().is_good(), Some(a != b));
    }
    let tree = TreeLearner::new().fit(&Table::from_array(good.view(), array![1, 0].view()).unwrap()).unwrap();
    assert_eq!(tree.ask([("x0", true), ("x1", false)]).unwrap().action(), Some("1"));
}
