//! Tables of action values, and tuples in one cell.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use stratree::TreeLearner;
use stratree::read::{Best, StrategyReader};

use crate::support::*;

fn new() -> StrategyReader {
    StrategyReader::new()
}

fn max() -> StrategyReader {
    new().best(Best::Max)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn both_layouts_allow_exactly_the_best_actions(
        values in prop::collection::vec(prop::array::uniform3(prop::sample::select(
            vec![f64::NAN, f64::NEG_INFINITY, -0.5, -0.0, 0.0, 0.3, 0.1 + 0.2, 1e-300, 2.0, f64::INFINITY],
        )), 6),
        least in any::<bool>(),
    ) {
        let (mut wide, mut long, mut expected) = ("x,y,a,b,c\n".to_owned(), Vec::new(), Vec::new());
        for (state, values) in values.iter().enumerate() {
            let (x, y) = (state / 2, state % 2);
            wide += &format!("{x},{y},{:?},{:?},{:?}\n", values[0], values[1], values[2]);
            let named: BTreeMap<&str, f64> = ["a", "b", "c"].into_iter().zip(*values).collect();
            long.extend(named.iter().map(|(action, value)| format!("{action},{x},{y},{value:?}\n")));
            let top = values.iter().copied().fold(f64::NAN, if least { f64::min } else { f64::max });
            let best: Vec<&str> = named.keys().copied().filter(|action| named[action] == top).collect();
            expected.extend((!best.is_empty()).then(|| format!("x={x} y={y} -> {}", best.join("|"))));
        }
        long.sort();
        let reader = new().best(if least { Best::Min } else { Best::Max });
        for file in [wide, format!("action,x,y,q\n{}", long.concat())] {
            let mut found = rows(&read(&reader, &file).0);
            found.sort();
            prop_assert_eq!(&found, &expected, "{}", file);
        }
    }
}

#[test]
fn value_tables_as_programs_write_them() {
    let expected = ["x_0=0 -> 1", "x_0=1 -> 0|1", "x_0=2 -> 0"];
    for (reader, file) in [
        (max(), ",0,1\n0,0.0,0.5\n1,0.0,0.0\n2,1.0,\n"),
        (max(), "0,1\n0.0,0.5\n0.0,0.0\n1.0,-inf\n"),
        (max(), "x_0;0;1\n0;0;0,5\n1;0;0\n2;1;0\n"),
        (max().header(false), "0.0e+00 5.0e-01\n0.0e+00 0.0e+00\n1.0e+00 0.0e+00\n"),
        (max(), "x_0,0,1\n0.0,0.0,0.5\n1.0,0.0,0.0\n2.0,1.0,0.0\n"),
        (max().header(false), "0.0 0.25 0.5\n1.0 0.0 0.0\n2.0 1.0 0.0\n"),
        (max(), "q,action,x_0\n1,0,0\n2,1,0\n2,0,1\n2,1,1\n3,0,2\n"),
        (max(), ",,0\n0,0,1.0\n0,1,2.0\n1,0,2.0\n1,1,2.0\n2,0,3.0\n"),
        (max(), "x_0,move,worth\n0,0,1\n0,1,2\n1,0,2\n1.0,1,2.0\n2,0,3\n"),
        (max(), ",x_0,q,action\n0,0,1,0\n1,0,2,1\n2,1,2,0\n3,1,2,1\n4,2,3,0\n5,2,3,0\n"),
    ] {
        let table = read(&reader, file).0;
        assert_eq!(rows(&table), expected, "{file}");
        let tree = TreeLearner::new().fit(&table).unwrap();
        assert_eq!(tree.verify(&read(&reader.against(tree.schema().clone()), file).0), Ok(()), "{file}");
    }
    let grid = ",p,v,l,r\n0,0.5,0.1,1.5,2.0\n1,0.5,0.2,1.25,1.0\n2,1.5,0.1,0.5,0.0\n3,1.5,0.2,0.0,0.5\n";
    assert_rows(&max(), grid, &["p=0.5 v=0.1 -> r", "p=0.5 v=0.2 -> l", "p=1.5 v=0.1 -> l", "p=1.5 v=0.2 -> r"]);
    assert_rows(&new().best(Best::Min), "s,l,r\n0,4,5\n1,4,3\n", &["s=0 -> l", "s=1 -> r"]);
    assert_rows(&max(), "s,l,r\nhot,0.5,1\ncold,1.5,1\n", &["s=hot -> r", "s=cold -> l"]);
}

#[test]
fn unclear_value_tables_are_refused() {
    for (file, parts) in [
        ("p,v,l,r\n0.1,0.7,0.5,0.25\n0.2,0.3,0.5,0.75\n", ["does not show", ".value_column(..)"]),
        ("s,l,r,u\n0,0,0.5,0.25\n1,0,0.5,0.75\n", ["does not show", "line 1"]),
        ("s,action,q\n0,l,0.5\n0,l,0.75\n", ["line 3", "another value on line 2"]),
        ("s,0,1\n0,0.5,0.25\n0,0.5,0.75\n", ["line 3", "one row for each state"]),
        ("s,l,r,action\n0,0.5,0.25,l\n", ["does not show", "line 1"]),
        ("l,r,s\n0.5,0.25,0\n0.75,0.5,1\n", ["does not show", "line 1"]),
        ("s,l,r\n0,0.5,0.25\n1,0.75,0.5\n2,#REF!,0.5\n", ["line 4, column 2", "no action's value"]),
        (";l;r\n(0, 1);0.5;1.5\nTotal;0.5;1.5\n", ["line 3, column 1", "other parts"]),
        ("(1)=go\n", ["does not apply", ".best(..)"]),
    ] {
        assert_refused(&max(), file, &parts);
    }
    assert_refused(
        &max().value_column("l").value_column("r"),
        "s,l,r\n0,1,high\n",
        &["line 2, column 3", "not a number"],
    );
}

#[test]
fn value_tables_are_doubted_and_then_read() {
    let by_row = ["x_0=0 -> 1", "x_0=1 -> 0", "x_0=2 -> 0"];
    for (reader, file, expected) in [
        (new(), "s,fill,drain\n0,1,9\n1,8,2\n2,5,4\n", ["s=0 -> drain", "s=1 -> fill", "s=2 -> fill"]),
        (new(), "s,move,worth\n0,a,1\n0,b,2\n1,a,1\n2,a,1\n", ["s=0 -> b", "s=1 -> a", "s=2 -> a"]),
        (new(), "up,down\n7,9\n3,2\n5,1\n", ["x_0=0 -> down", "x_0=1 -> up", "x_0=2 -> up"]),
        (new(), ",0,1\n0,0,1\n1,1,0\n2,2,1\n", by_row),
        (new().header(false), "0.25,0.5,0.1\n0.75,0.25,0.2\n0.5,0.1,0.3\n", by_row),
        (new(), "x_0;q\n0;[0.5, 1.5]\n1;[2, 1]\n2;[0, -inf]\n", by_row),
        (
            new(),
            "s;q\n0;{'a': 1, 'b': 2}\n1;{'a': 1, 'b': 0}\n2;{'a': 3, 'b': 2}\n",
            ["s=0 -> b", "s=1 -> a", "s=2 -> a"],
        ),
    ] {
        assert!(read(&reader, file).1.doubts().any(|doubt| doubt.contains("Best::Max")), "{file}");
        let reader = reader.best(Best::Max);
        assert_eq!(assert_rows(&reader, file, &expected).doubts().count(), 0);
    }
    assert_rows(&max(), "s,,0\n0,l,1.0\n0,r,2.0\n", &["s=0 -> r"]);
    // The first two columns tell these rows apart by chance.
    assert_refused(&max(), "a,b,c,d\n7,1,4,4\n2,9,5,3\n7,3,8,6\n", &["does not show"]);
    let file = "s,l,r\n0,0.5,1.5\n1,1.5,0.5\n";
    assert_refused(&new().against(stratree::Dataset::schema(&read(&max(), file).0)), file, &["Best::Max"]);
}

#[test]
fn states_in_other_dress() {
    for file in [",,0\n0,0,go\n0,1,stop\n", ",,action\n0,0,go\n0,1,stop\n"] {
        assert_rows(&new(), file, &["x_0=0 x_1=0 -> go", "x_0=0 x_1=1 -> stop"]);
        let tree = TreeLearner::new().fit(&read(&new(), file).0).unwrap();
        assert_eq!(tree.verify(&read(&new().against(tree.schema().clone()), file).0), Ok(()));
    }
    for (file, doubts) in [
        ("state,a\n\"1,1\",go\n\"1,2\",stop\n", 1),
        ("s,a\n1;2;3,go\n1;2;4,stop\n1;3;4,stop\n", 1),
        ("level,a\n\"1,5\",go\n\"2,5\",stop\n", 0),
        ("state;a\n1,5;go\n2,5;stop\n", 0),
    ] {
        let reader = new().delimiter(if file.starts_with("state;") { ';' } else { ',' });
        assert_eq!(read(&reader, file).1.doubts().filter(|doubt| doubt.contains(".unpack(")).count(), doubts, "{file}");
    }
    for reader in [new(), new().header(true)] {
        assert_refused(&reader, "s,a\n(0, 0),go\n(0, 1),stop\n(1, 1),go\n", &["line 2, column 1", "in quotes"]);
    }
}

#[test]
fn a_controller_is_not_taken_for_a_value_table() {
    for file in [
        "x,y,u\n0.1,0.2,0.5\n0.2,0.2,0.75\n",
        "x,y,force\n0.1,0.2,0.5\n0.2,0.2,0.5\n0.3,0.2,1.5\n0.4,0.2,1.5\n",
        "x,y,order\n0,0,0\n0,9,4\n9,0,5\n9,9,9\n",
        "x,y,order\n7,1,0\n2,9,4\n4,0,9\n",
    ] {
        assert_eq!(read(&new(), file).1.notes, [""; 0]);
    }
}

#[test]
fn tuples_as_python_prints_them() {
    for [first, second] in [
        ["(0, -1.5)", "(1, 2)"],
        ["[0,-1.5]", "[1,2]"],
        ["[ 0.  -1.5]", "[1.e+00\n 2.e+00]"],
        ["array([ 0. , -1.5], dtype=float32)", "array([1., 2.], dtype=float32)"],
        ["(np.int64(0), np.float64(-1.5))", "(1, 2.0)"],
        ["((0,), ['-1.5'])", "((1,), ['2'])"],
        ["(0; -1,5)", "(1; 2)"],
        ["0 -1.5", "1 2"],
    ] {
        let file = format!("s,a\n\"{first}\",go\n\"{second}\",stop\n");
        assert_rows(&new().unpack("s"), &file, &["s_0=0 s_1=-1.5 -> go", "s_0=1 s_1=2 -> stop"]);
        // A tree that knows the parts needs no setting.
        let tree = TreeLearner::new().fit(&read(&new().unpack("s"), &file).0).unwrap();
        assert_eq!(tree.verify(&read(&new().against(tree.schema().clone()), &file).0), Ok(()));
        assert_eq!(tree.choose(&new().valuations(file.as_bytes(), &tree).unwrap().row(1)), Some(1));
    }
    for cell in ["State(x=1, on=True)", "{'x': 1, 'on': True}"] {
        assert_rows(&new().unpack("s"), &format!("s\ta\n{cell}\tgo\n"), &["s_x=1 s_on=true -> go"]);
    }
    assert_rows(&new(), ";a\n(1, 'far, (very)');go\n", &["x_0=1 x_1=far, (very) -> go"]);
    assert_rows(&new().unpack("s").ignore("s_0"), "s;a\n(1, 2);go\n", &["s_1=2 -> go"]);
    assert_rows(&new().unpack("a"), "s;a\n1;(2, 3)\n", &["s=1 -> (2,3)"]);
}

#[test]
fn tuples_must_be_whole_and_alike() {
    for (cell, cause) in [
        ("((1,), 2)", "other parts"),
        ("((1,), (2, 3))", "other parts"),
        ("((1, 2), (3,)", "whole"),
        ("[1 ... 3]", "whole"),
    ] {
        assert_refused(
            &new().unpack("s"),
            format!("s;a\n((1, 2), (3,));go\n{cell};go\n"),
            &["line 3, column 1", cause],
        );
    }
    assert_refused(&new().unpack("s"), "s;s_0;a\n(1, 2);3;go\n", &["two columns are called \"s_0\""]);
    assert_refused(&new().unpack("t"), "s;a\n(1, 2);go\n", &["no column \"t\""]);
}
