//! PRISM, SCOTS, UPPAAL and dtControl, and files that are no strategies.

use stratree::data::VariableKind;
use stratree::read::{StrategyFormat, StrategyReader};
use stratree::{Dataset, TreeLearner};

use crate::support::*;

fn new() -> StrategyReader {
    StrategyReader::new()
}

fn lift() -> StrategyReader {
    new().states_file(path("lift.sta"))
}

#[test]
fn prism_in_every_dialect() {
    let expected = ["floor=0 busy=true -> up", "floor=-1 busy=false -> (unlabelled)"];
    for file in [
        "2:up\n0:null",
        "2=up\n0=\n",
        "(0,true):up\n(-1,false):null\n",
        "(0,true)=up\n(-1,false)=\n",
        "2=1.0:up\n1=?\n0=1:",
    ] {
        assert_eq!(assert_rows(&lift(), file, &expected).format, StrategyFormat::Prism);
    }
    let expected = ["floor=0 busy=true memory=0 -> up", "floor=0 busy=true memory=1 -> down"];
    for file in ["2,0=up\n2,1=down\n", "(0,true),0=up\n(0,true),1=down\n", "2,0:up,1\n2,1:down,1\n"] {
        assert_rows(&lift(), file, &expected);
    }
    assert_rows(&new(), "(3,false)=up\n", &["x_0=3 x_1=false -> up"]);
}

#[test]
fn prism_randomised_needs_support() {
    let file = "0=1:up\n2=0.25:up+0.75:down+0.0:stay\n";
    assert_refused(&lift(), file, &["line 2", "randomised", ".support(true)"]);
    assert_rows(&lift().support(true), file, &["floor=-1 busy=false -> up", "floor=0 busy=true -> down|up"]);
}

#[test]
fn prism_faults() {
    assert_refused(&new(), "0=up\n", &["line 1", ".states_file(..)"]);
    assert_refused(&lift(), "0=up\n6=up\n", &["line 2", "state 6 is not in the states file"]);
    assert_refused(&lift(), "0=up\n0=down\n", &["line 2", "on line 1"]);
    assert_refused(&lift(), "0=up\n(1,true)=up\n", &["line 2", "another form"]);
    assert_refused(&lift(), "(1,true)=up\n(1)=up\n", &["line 2", "1 values for 2"]);
    assert_refused(&lift(), "(1,true)=up\n(2,fa", &["line 2", "expected a line"]);
    assert_refused(&new().states_file(path("gate.csv")), "0=up\n", &["gate.csv, line 1", "starts with its variables"]);
}

#[test]
fn prism_as_an_induced_model_or_an_older_list() {
    let expected = ["floor=-1 busy=false -> (unlabelled)", "floor=0 busy=true -> up"];
    for file in [
        "6 3\n0 0 1 \n2 4 0.9 up\n2 2 0.1 up\n",
        "6 ?\n0 0 1 -\n2 4 9/10 up\n2 2 1e-1 up\n",
        "6 3\n0 0 0 1\n2 0 4 0.9 up\n2 0 2 0.1 up\n",
        "# Transitions (MDP)\n6 2 3\n0 0 0 1\n2 0 4 [0.8,0.9] up\n2 0 2 [0.1,0.2] up\n",
        "6:2 2 2\n0:1 0 0 1\n2:0 0 4 1 up\n",
        "0 null\n1 -\n2 up\n\n",
    ] {
        assert_eq!(assert_rows(&lift(), file, &expected).format, StrategyFormat::Prism);
    }
    for file in ["$MD.strat-v0.1\nAdv:\n0 1\n1 -1\n2 0\n", "Adv: 0:1 1:-1 2:0\n", "0 1\n1 -\n2 0\n"] {
        let report = assert_rows(&lift(), file, &["floor=-1 busy=false -> 1", "floor=0 busy=true -> 0"]);
        assert!(report.notes[0].contains("numbers of choices"));
    }
    for file in ["6 3\n2 4 0.5 up\n2 0 0.25 down\n2 2 0.25 up\n", "6 1 1\n2 0 4 1 0.5:up+0.5:down\n"] {
        assert_refused(&lift(), file, &["line 2", "randomised"]);
        assert_rows(&lift().support(true), file, &["floor=0 busy=true -> down|up"]);
    }
    // A header makes the same lines a table.
    assert_rows(&new(), "state action\n0 up\n1 -\n", &["state=0 -> up", "state=1 -> -"]);
    assert_rows(&new(), "# state action\n0 up\n", &["state=0 -> up"]);
}

#[test]
fn an_induced_model_must_be_whole_and_fit_its_states() {
    for (file, parts) in [
        ("4 1\n0 0 1 up\n", ["4 states", "file has 6"]),
        ("6 2\n0 0 1 up\n", ["2 transitions", "cut off"]),
        ("6 2\n0 1 1\n1 0 1\n", ["no transition has a label", "line 3"]),
        ("6 2 2\n0 0 1 1 up\n0 1 1 1 down\n", ["line 3", "not a strategy"]),
        ("6 7 7\n0 0 1 1 up\n", ["line 1", "not a strategy"]),
        ("6 6 6 2\n- - 0 - 0\n", ["line 1", "not a strategy"]),
        ("6 2\n0 1 1 up\n1 0\n", ["line 3", "expected a transition"]),
        ("6 3\n0 1 1 up\n1 0 1 up\n0 1 1 down\n", ["line 4", "on line 2"]),
    ] {
        assert_refused(&lift(), file, &parts);
    }
}

#[test]
fn scots_inputs_are_multiples_of_a_step_that_has_no_last_digit() {
    for (parts, lowest, highest) in [(3.0, -3, 3), (7.0, -14, 7), (0.3, -1, 3), (3.0, 3, 9)] {
        let step: f64 = 1.0 / parts;
        let vector = |name: &str, value: f64| format!("#VECTOR:{name}\n#BEGIN:1\n{value:.16e}\n#END\n");
        let [eta, lower, upper] = [("ETA", 1), ("LOWER_LEFT", lowest), ("UPPER_RIGHT", highest)]
            .map(|(name, multiple)| vector(name, f64::from(multiple) * step));
        let (grid, count) = (format!("#TYPE:UNIFORMGRID\n#MEMBER:DIM\n1\n{eta}{lower}{upper}"), highest - lowest + 1);
        let cells: String = (0..count).map(|cell| format!("{cell} {cell}\n")).collect();
        let file = format!(
            "#TYPE:STATICCONTROLLER\n#SCOTS:STATE_SPACE\n{grid}#SCOTS:INPUT_SPACE\n{grid}#TYPE:WINNINGDOMAIN\n\
             #MATRIX:DATA\n#BEGIN:{count} 1\n{cells}#END\n"
        );
        let table = read(&new(), file).0;
        for (multiple, row) in (lowest..).zip(rows(&table)) {
            let (exact, input) = (f64::from(multiple) / parts, row.split_once("-> ").unwrap().1);
            assert!((input.parse::<f64>().unwrap() - exact).abs() < 1e-13, "{row}");
            assert!(exact.fract() != 0.0 || input == exact.to_string(), "{row}");
            assert!(multiple != 0 || row == "x_0=0 -> 0", "{row}");
        }
    }
}

#[test]
fn uppaal_inside_the_verifiers_log() {
    let text = sample("crossing.dump");
    let query =
        "\x1B[2K\nVerifying formula 1 at /tmp/a.q:1\n -- Throughput: 9 states/sec\r\x1B[2K -- Formula is satisfied.\n";
    let trace = "Showing example trace.\nState: ( Gate.Up ) cars=0\nTransition: Gate.Up->Gate.Up { 1, tau, 1 }\n";
    let log = format!("Options for the verification:\n  Seed is 1\n{}{trace}", query.repeat(900));
    let expected = rows(&read(&new(), &text).0);
    for file in
        [format!("{log}$v_gameInfoPlay{text}{query}{trace}"), format!("{query}{text}"), format!("{text}{query}")]
    {
        assert_eq!(rows(&read(&new(), file).0), expected);
    }
    assert_refused(&new(), &log, &["holds no strategy"]);
    assert_refused(&new(), format!("{query}{text}{query}{text}"), &["second strategy"]);
    let counter = read(&new(), format!("{query}$v_gameInfoCounterPlay{text}")).1;
    assert!(counter.notes[0].contains("counter-strategy"));
}

#[test]
fn a_states_file_may_list_states_in_any_order_but_only_once() {
    let folder = tempfile::tempdir().unwrap();
    let states = folder.path().join("s");
    let reader = new().states_file(&states);
    std::fs::write(&states, "(n)\n1:(10)\n0:(20)\n2:(30)\n99999999999:(40)\n").unwrap();
    assert_rows(&reader, "0:a\n1:b\n2:c\n99999999999:d\n", &["n=20 -> a", "n=10 -> b", "n=30 -> c", "n=40 -> d"]);
    assert_refused(&reader, "3:a\n", &["state 3 is not"]);
    std::fs::write(&states, "(n)\n0:(1)\n0:(2)\n").unwrap();
    assert_refused(&reader, "0:a\n", &["line 3", "listed twice"]);
}

#[test]
fn scots_is_shown_in_round_units_and_tested_on_borders() {
    let (table, _) = read(&new(), sample("boat.scs"));
    assert_eq!(rows(&table)[0], "x_0=-3.4 x_1=0.3 -> (0.3,1)|(0.3,2)");
    assert_eq!(
        rows(&table)[4..],
        ["x_0=-3 x_1=0.4 -> (0,1)", "x_0=-2.8 x_1=0.4 -> (-0.3,1)", "x_0=-2.8 x_1=0.5 -> (-0.3,1)"]
    );
    assert_eq!(table.schema().actions().unwrap().variables()[1].kind(), &VariableKind::Integer);
    let text = TreeLearner::new().fit(&table).unwrap().to_string();
    assert!(text.contains("-3.1") && text.contains("-2.9"), "{text}");
    let inline = sample("boat.scs").replace("#MATRIX:DATA\n#BEGIN:12 6", "#MATRIX:DATA:12 1");
    assert_eq!(rows(&read(&new(), inline).0), rows(&table));
}

#[test]
fn scots_faults() {
    for (from, to, cause) in [
        ("11 0", "12 0", "a cell 12 is outside"),
        ("11 0", "11 6", "an input 6 is outside"),
        ("11 0", "11 x", "found \"x\""),
        ("11 0", "7 1", "one line for each cell"),
        ("11 0 \n#END", "11 0", "cut off"),
        ("#BEGIN:12", "#BEGIN:13", "13 cells"),
        ("STATICCONTROLLER", "SYMBOLICSET", "SYMBOLICSET"),
        ("DIM\n2", "DIM\n99999999999", "limit"),
        ("0.20000000000000001", "0", "is empty or"),
        ("0.20000000000000001", "1e-300", "too many points"),
    ] {
        assert_refused(&new(), sample("boat.scs").replacen(from, to, 1), &["line ", cause]);
    }
}

#[test]
fn uppaal_has_categorical_locations_and_waiting() {
    let report = assert_rows(
        &new(),
        &sample("crossing.dump"),
        &[
            "Gate=Up Train(0)=Far cars=0 Gate.fault=0 -> wait",
            "Gate=Up Train(0)=Near cars=0 Gate.fault=0 -> Gate.Up->Gate.Down+Train(0).Near->Train(0).On",
            "Gate=Up Train(0)=Near cars=2 Gate.fault=0 -> Gate.Up->Gate.Up{cars--}|Gate.Up->Gate.Up{cars:=0}",
            "Gate=Down Train(0)=On cars=1 Gate.fault=1 -> wait",
        ],
    );
    assert!(report.legend["Gate.Up->Gate.Up{cars--}"].contains("cars > 0"));
    assert!(!read(&new(), sample("crossing.dump")).0.schema().variables()[0].is_numeric());
}

#[test]
fn uppaal_faults() {
    let text = sample("crossing.dump");
    let state = "( Gate.Up Train(0).Near ) cars=2 Gate.fault=0";
    assert_refused(&new(), text.replace("(y<2 && x<=3)", "(x>3)"), &["line 15", "zones decide", state]);
    assert_refused(&new(), text.replace("cars=2", "cars=0"), &["line 15", "on line 11"]);
    assert_refused(&new(), text.replace("cars=2", "vans=2"), &["line 15", "other processes or variables"]);
    assert_refused(&new(), &text[..text.rfind("While").unwrap()], &["line 19", "no rule"]);
    assert_refused(&new(), &text[..text.len() - 4], &["line 20", "whole rule"]);
    assert_refused(&new(), text.repeat(2), &["line 21", "second strategy"]);
}

#[test]
fn dtcontrol_with_and_without_its_configuration() {
    let (table, _) = stratree::read::strategy(path("crane.csv")).unwrap();
    assert_eq!(rows(&table)[0], "reach=0.25 load=empty -> (hold,-0.5)|(hoist,-0.5)");
    let (table, _) = new().no_config().read_path(path("crane.csv")).unwrap();
    assert_eq!(rows(&table)[0], "x_0=0.25 x_1=0 -> (0,-0.5)|(1,-0.5)");

    let file = "#NON-PERMISSIVE\n#CATEGORICAL 0\n#BEGIN 1 1\n1,2\n1.0,3\n";
    let report = assert_rows(&new(), file, &["x_0=1 -> 2|3"]);
    assert!(report.notes[0].contains("line 5"));
    assert!(!read(&new(), file).0.schema().variables()[0].is_numeric());
    assert_refused(&new(), "#PERMISSIVE\n#BEGIN 2 1\n1,2\n", &["line 3", "2 cells"]);
    assert_refused(&new(), "#PERMISSIVE\n1,2\n", &["line 2", "#BEGIN"]);
}

#[test]
fn a_configuration_applies_to_every_format_and_must_fit() {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("c.json");
    let reader = |text: &str| {
        std::fs::write(&config, text).unwrap();
        lift().config_file(&config)
    };
    let good = r#"{"x_column_names": ["f", "b"], "x_column_types": {"categorical": [1]}, "x_category_names": {"1": ["idle", "moving"]}}"#;
    assert_rows(&reader(good), "2=up\n", &["f=0 b=moving -> up"]);
    for (text, cause) in [
        (r#"{"x_column_names": ["f"]}"#, "1 names"),
        (r#"{"x_column_names": ["f", "f"]}"#, "twice"),
        (r#"{"x_column_types": {"categorical": [2]}}"#, "column 2"),
        (r#"{"x_category_names": {"busy": ["a", "b"]}}"#, "no categorical column"),
        (r#"{"x_column_types": {"categorical": [1]}, "x_category_names": {"busy": ["a"]}}"#, "strategy's line 1"),
        ("{\n\"x_column_names\": 3}", "line 2"),
    ] {
        assert_refused(&reader(text), "2=up\n", &["c.json", cause]);
    }
}

#[test]
fn other_files_are_named_for_what_they_are() {
    let tree = TreeLearner::new().fit(&read(&new(), sample("gate.csv")).0).unwrap().to_json().unwrap();
    for (file, what) in [
        ("# Transitions (MDP)\n2 2 2\n0 0 1 1 go\n1 0 0 1\n", "PRISM model"),
        ("2:2 2 2\n0:0 0 1 1\n1:1 0 0 1\n", "PRISM model"),
        ("(0,true),1.0:(0)=go\n(1,true),0.25:(1)+0.75:(2)=look\n", "POMDP"),
        ("(0),1.0E-4:(0,1)+0.9999:(1,1):go\n", "POMDP"),
        ("$SU.strat-v0.1\n// Stochastic Memory Update Strategy\nStates:\n2\n", "$SU"),
        ("$SB.strat-v0.1\n2,3\n", "$SB"),
        ("digraph M {\n0 -> 1 [label=\"1:go\"];\n}\n", "DOT picture"),
        ("parity 1;\n0 2 0 1;\n1 1 1 0,1;\n", "PGSolver"),
        ("0 2 0 1 \"a\";\n1 1 1 0,1 \"b\";\n", "PGSolver"),
        ("0=\"init\" 1=\"deadlock\"\n0: 0\n", "label file"),
        ("aag 1 1 0 1 0\n2\n2\n", "AIGER"),
        ("HOA: v1\nStates: 1\n", "HOA"),
        ("REALIZABLE\nHOA: v1\nStates: 1\n", "a solver's verdict"),
        ("{\"jani-version\": 1}", "JANI"),
        ("{\"type\": \"state->regressor\"}", "Stratego"),
        ("<?xml version=\"1.0\"?>\n<nta/>", "UPPAAL model"),
        ("PK\x03\x04", "zip"),
        (&sample("courier.prism"), "a model for PRISM or Storm"),
        (&sample("lift.sta"), "states file"),
        (&sample("crane_config.json"), "configuration"),
        (&tree, "saved tree"),
        (" \n", "empty"),
    ] {
        assert_refused(&new(), file, &[what]);
    }
}
