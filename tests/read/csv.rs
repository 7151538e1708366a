use stratree::data::VariableKind;
use stratree::read::{DecimalMark, ErrorKind, StrategyReader};
use stratree::{Dataset, TreeLearner, View};

use crate::support::*;

fn new() -> StrategyReader {
    StrategyReader::new()
}

#[test]
fn kinds_come_from_the_cells() {
    let (table, report) = read(&new(), sample("boiler.csv"));
    let schema = table.schema();
    let kinds: Vec<&VariableKind> = schema.variables().iter().map(|variable| variable.kind()).collect();
    assert!(matches!(kinds[0], VariableKind::Decimal(grid) if grid.step().to_string() == "0.25"));
    let seasons = VariableKind::Categorical(["autumn", "winter", "été"].map(String::from).into());
    assert_eq!(kinds[1..], [&VariableKind::Integer, &seasons, &VariableKind::Boolean]);
    assert_eq!(rows(&table)[2], "temperature=19.25 demand=1200 season=winter away=false -> heat|preheat");
    assert_eq!(report.entries, 12);
    assert_eq!(report.to_string(), "CSV table: 11 states, 4 variables, 4 actions (in \"action\")");
}

#[test]
fn the_order_of_rows_does_not_change_the_schema() {
    let text = sample("boiler.csv");
    let mut lines: Vec<&str> = text.lines().collect();
    lines[1..].reverse();
    assert_eq!(read(&new(), lines.join("\n")).0.schema(), read(&new(), &text).0.schema());
}

#[test]
fn actions_keep_their_spelling_and_their_exact_values() {
    assert_rows(&new(), "x,a\n1,007\n2,1.0\n3,1\n4,0.50\n", &["x=1 -> 007", "x=2 -> 1", "x=3 -> 1", "x=4 -> 0.50"]);
    let reader = new().action_column("v").action_column("u");
    let (table, _) = read(&reader, "u,x,v\n0.12,1,\"a,b\"\n0.87,2,c\n");
    assert_eq!(rows(&table), ["x=1 -> (0.12,\"a,b\")", "x=2 -> (0.87,c)"]);
    assert_eq!(table.schema().actions().unwrap().values(), [[12, 0], [87, 1]]);
}

#[test]
fn the_membership_view_pairs_every_state_with_every_action() {
    let expected = ["x=1 move=0 -> Bad", "x=1 move=1 -> Good", "x=2 move=0 -> Good", "x=2 move=1 -> Bad"];
    assert_rows(&new().view(View::Membership), "x,move\n1,up\n2,down\n", &expected);
}

#[test]
fn good_bad_tables() {
    assert_rows(&new(), "x,Label\n1,TRUE\n2,FALSE\n1,TRUE\n", &["x=1 -> TRUE", "x=2 -> FALSE"]);
    assert_eq!(read(&new(), "x,label\n1,yes\n").0.schema().classes(), ["no", "yes"]);
    assert_eq!(read(&new(), "x,label\n1,left\n2,right\n").0.schema().view(), View::Policy);
    assert_refused(&new(), "x,label\n1,1\n\n2,0\n1,0\n", &["line 5: (x=1) is Bad here but Good on line 2"]);
    assert_refused(&new(), sample("gate.csv") + "3,0,0,2\n", &["line 12, column 4", "neither Good"]);
    assert_rows(&new().action_column("label"), "x,label\n1,1\n1,0\n", &["x=1 -> 0|1"]);

    let policy = new().view(View::Policy);
    assert_refused(&policy, sample("gate.csv"), &[".action_column(..)"]);
    assert_eq!(
        rows(&read(&policy.action_column("push"), sample("gate.csv")).0)[..2],
        ["queue=0 open=0 -> 0", "queue=0 open=1 -> 1"]
    );
    let tree = TreeLearner::new().fit(&read(&new().action_column("push"), sample("gate.csv")).0).unwrap();
    assert_eq!((tree.choose(&[0, 1]), tree.choose(&[1, 1])), (Some(1), Some(0)));
}

#[test]
fn what_is_ambiguous_is_refused_with_its_place() {
    for (file, parts) in [
        ("1,2,go\n3,4,stop\n", ["line 1, column 1", ".header(false)"]),
        ("hot,go\ncold,stop\nwarm,go\n", ["line 1, column 2", ".header(false)"]),
        ("x,y,a\n1,2,go\n3,,stop\n", ["line 3, column 2", "empty"]),
        ("x,y,a\n1,2,go\n3,4,\n", ["line 3, column 3", "empty"]),
        ("x;a\n5;go\n1,000;stop\n", ["line 3, column 1", ".decimal_mark("]),
        ("x;a\n0,5;go\n1.000;stop\n", ["line 3, column 1", ".decimal_mark("]),
        ("x,a\n5,go\n1,000,stop\n6,go\n", ["line 3, column 3", "needs quotes"]),
        ("x,a\n1,go\n2,go\nthree,stop\n", ["line 4, column 1", "\"three\""]),
        ("x,a\ntrue,go\nfalse,go\nfalse,go\nture,stop\n", ["line 5, column 1", "\"ture\""]),
        ("x,a\n1,1\n2,1\n3,2\n4,l\n", ["line 5, column 2", "\"l\""]),
        ("x,a\n1,go\n2,#N/A\n", ["line 3, column 2", "missing value"]),
        ("x,a\n01,go\n001,stop\n", ["line 3, column 1", "different codes"]),
        ("x,a\n\"1,2\",go\n\"1,20\",stop\n", ["line 3, column 1", "different codes"]),
        ("x,x,a\n1,2,go\n", ["line 1, column 2", "two columns"]),
        ("x,,a\n1,2,go\n", ["line 1, column 2", "no name"]),
        ("x,y,a\n1,2,go\n3,stop\n4,5,go\n", ["line 3, column 3", "2 cells"]),
        ("x,a\n1,2,go\n3,4,stop\n", ["line 2", "3 cells"]),
        ("x,a\n1,\"go\n2,stop\n", ["line 2, column 2", "never closed"]),
        ("x,a\n1,\"go\"ing\n", ["line 2, column 2", "follows the quote"]),
        ("x,a\n9007199254740992,go\n", ["line 2, column 1", "is past"]),
        ("x,a\n0.3,go\n0.30000000000000004,stop\n", ["line 3", "14th digit"]),
        ("x\x1B,label\n1,1\n1,0\n", ["line 3", "(x\\u{1b}=1)"]),
        ("x,a\n", ["no state", "no tree"]),
        ("# nothing\n", ["only", "comments"]),
        ("words\nonly\n", ["line 1", "no known format"]),
    ] {
        assert_refused(&new(), file, &parts);
    }
}

#[test]
fn options_settle_what_is_ambiguous() {
    assert_rows(&new().header(false), "Run 7\n1,2,go\n3,4,stop\n", &["x_0=1 x_1=2 -> go", "x_0=3 x_1=4 -> stop"]);
    assert_rows(&new().header(true), "0,1\n5,go\n", &["0=5 -> go"]);
    assert_rows(&new().decimal_mark(DecimalMark::Point), "x;a\n1,000;go\n", &["x=1000 -> go"]);
    assert_rows(&new().decimal_mark(DecimalMark::Comma), "x;a\n1,000;go\n2.000;go\n", &["x=1 -> go", "x=2000 -> go"]);
    assert_rows(&new().categorical("x"), "x,a\n01,go\n001,stop\n", &["x=01 -> go", "x=001 -> stop"]);
    assert_rows(&new().ignore("why"), "x,a,why\n1,go,\n2,stop,tired\n", &["x=1 -> go", "x=2 -> stop"]);
    assert_rows(&new().delimiter('/'), "x/a\n1,5/go\n2/go\n", &["x=1.5 -> go", "x=2 -> go"]);
    assert_refused(&new().ignore("z"), "x,a\n1,go\n", &["no column \"z\"", ".ignore(..)", "\"x\", \"a\""]);
    assert_refused(&new().states_file("x.sta"), "x,a\n1,go\n", &["states file does not apply"]);
}

#[test]
fn odd_but_clear_tables_are_read() {
    assert_rows(&new(), "colour,a\n#f00,stop\n#0f0,go\n", &["colour=#f00 -> stop", "colour=#0f0 -> go"]);
    assert_rows(&new(), "#cars,a\n1,go\n", &["#cars=1 -> go"]);
    assert_rows(&new(), "\"top\nspeed\",a\n1,\"go\n\nfast\"\n", &["top\nspeed=1 -> go\n\nfast"]);
    assert_rows(&new(), "time,a\n12:30,go\n13:00,stop\n", &["time=12:30 -> go", "time=13:00 -> stop"]);
    assert_rows(&new(), "x,a\n1,b;c\n2,d;e\n", &["x=1 -> b;c", "x=2 -> d;e"]);
    let report =
        assert_rows(&new(), "x,a\n0.3,go\n0.30000000000000004,go\n0.4,stop\n", &["x=0.3 -> go", "x=0.4 -> stop"]);
    assert!(report.notes[0].contains("past 14 digits"));
    assert!(read(&new(), "x,a\n1,Go\n2,go\n").1.notes[0].contains("look alike"));
}

#[test]
fn a_column_may_widen_or_stop_being_integers_at_any_row() {
    for late in [1, 127, 128, 129, 700] {
        let cells =
            |row: i64| if row == late { "1099511627776,0.5,-129".to_owned() } else { format!("{row},{},1", row % 3) };
        let file: String = (0..800).map(|row| format!("{},go\n", cells(row))).collect();
        let found: Vec<String> = rows(&read(&new(), format!("x,y,z,a\n{file}")).0);
        let spelled =
            |row: &String| row.replace("x=", "").replace(" y=", ",").replace(" z=", ",").replace(" -> ", ",") + "\n";
        assert_eq!(found.iter().map(spelled).collect::<String>(), file);
    }
}

#[test]
fn an_error_has_a_kind_a_file_and_a_position() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("t.csv");
    std::fs::write(&file, "x,y,a\n1,,go\n").unwrap();
    let error = stratree::read::strategy(&file).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Ambiguous(_)));
    assert_eq!((error.path(), error.position().line, error.position().column), (Some(&*file), Some(2), Some(2)));
    assert!(matches!(stratree::read::strategy(folder.path().join("none")).unwrap_err().kind(), ErrorKind::Io(_)));
    fn shareable<T: Send + Sync>(_: T) {}
    shareable((error, new()));
}

/// This is checked when it compiles.
#[test]
fn the_public_types_can_be_shared_between_threads() {
    use stratree::read::{ReadReport, Valuations, model};
    use stratree::synthesis::{Explored, Explorer, SynthesisError};
    fn shareable<T: Send + Sync + Clone + std::fmt::Debug>() {}
    shareable::<(ReadReport, Valuations, model::Model, model::ModelReader, Explorer, Explored, SynthesisError)>();
}

#[test]
fn doubles_with_all_their_digits_are_answered_rightly() {
    // The last rows lie on a border of each grid.
    let borders = (0..15).map(|places| format!("0.{}5", "1".repeat(places)).parse().unwrap());
    let values: Vec<f64> = (0..3000).map(|row| f64::from(row).sin()).chain(borders).collect();
    let spellings: [fn(f64) -> String; 3] =
        [|x| format!("{x:?}"), |x| format!("{x:.18e}"), |x| format!("{:e}", x * 1e25)];
    for spell in spellings {
        let action = |value: f64| usize::from((value * 50.0).sin() > 0.0);
        let lines: String = values.iter().map(|&value| format!("{},{}\n", spell(value), action(value))).collect();
        let file = format!("x,action\n{lines}");
        let tree = stratree::TreeLearner::new().greedy().fit(&read(&new(), &file).0).unwrap();
        let tree: stratree::Tree = stratree::Tree::from_json(&tree.to_json().unwrap()).unwrap();
        assert_eq!(tree.verify(&read(&new().against(tree.schema().clone()), &file).0), Ok(()));
        let asked = new().valuations(file.as_bytes(), &tree).unwrap();
        for (row, &value) in values.iter().enumerate() {
            assert_eq!(tree.choose(&asked.row(row)), Some(action(value)));
            let double: f64 = spell(value).parse().unwrap();
            assert_eq!(asked.row(row), [tree.schema().variables()[0].parse(&double.to_string()).unwrap()]);
        }
    }
}
