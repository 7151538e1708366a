use serde_json::{Value, json};
use stratree::read::StrategyReader;
use stratree::{Dataset, Table};

use crate::support::*;

fn new() -> StrategyReader {
    StrategyReader::new()
}

pub fn command(label: &str, guard: &str, result: &str) -> Value {
    let transition = json!({"module": "m", "guard": guard, "updates": [{"prob": "1", "result": result}]});
    json!({"prob": 1.0, "origin": {"action-label": label, "transitions": [transition]}})
}

/// Entry `n` is for the state `n`.
pub fn scheduler(choices: &[Value]) -> String {
    let entry = |(n, choice): (usize, &Value)| match choice {
        Value::Object(_) => json!({"s": {"n": n}, "c": [choice]}),
        _ => json!({"s": {"n": n}, "c": choice}),
    };
    serde_json::to_string_pretty(&choices.iter().enumerate().map(entry).collect::<Vec<_>>()).unwrap()
}

/// Checks a table against a general JSON parser: the same states, and one class for each origin.
pub fn assert_agrees_with_serde(table: &Table, text: &str) {
    let entries: Vec<Value> = serde_json::from_str(text).unwrap();
    let kept: Vec<&Value> = entries.iter().filter(|entry| entry["c"][0]["origin"].is_object()).collect();
    let schema = table.schema();
    let mut origins = vec![None; schema.classes().len()];
    assert_eq!(table.rows(), kept.len());
    for (row, entry) in kept.iter().enumerate() {
        for (variable, value) in schema.variables().iter().zip(table.row(row)) {
            assert_eq!(variable.format(value), entry["s"][variable.name()].to_string());
        }
        let origin = entry["c"][0]["origin"].to_string();
        assert_eq!(*origins[table.class_set(row)[0]].get_or_insert(origin.clone()), origin);
    }
    assert_eq!(origins.iter().flatten().collect::<std::collections::HashSet<_>>().len(), origins.len());
}

#[test]
fn a_real_scheduler_agrees_with_a_general_parser() {
    let (table, report) = read(&new(), sample("courier.storm.json"));
    assert_agrees_with_serde(&table, &sample("courier.storm.json"));
    assert_eq!(table.schema().classes(), ["east", "north", "plug", "ramp"]);
    assert_eq!((report.entries, report.states, report.skipped[0].count), (77, 53, 24));
}

#[test]
fn entries_that_cross_the_buffer_s_edge_are_read_whole() {
    let choices: Vec<Value> =
        (0..4000).map(|n| command("a", &format!("x < {}", n * n % 701), &"u".repeat(n * n % 701))).collect();
    let text = scheduler(&choices);
    assert_agrees_with_serde(&read(&new(), &text).0, &text);
    let broken = text.replace("\"n\": 3999", "\"n\": ?");
    let line = broken.lines().position(|line| line.contains('?')).unwrap() + 1;
    for file in [broken.clone(), broken.replace('\n', "\r"), broken.replace('\n', "\r\n")] {
        assert_refused(&new(), file, &[&format!("line {line}, column 12")]);
    }
}

#[test]
fn names_are_short_distinct_and_independent_of_order() {
    let long = "x".repeat(50);
    let mut choices = vec![
        command("go", "true", ""),
        command("", "(x < 1)", ""),
        command("tick", "((x = 1) & (y > 2))", "(x' = 0)"),
        command("tick", "(x = 2)", "(x' = 1)"),
        command("tick", "(x = 2)", "(x' = 3)"),
        command("tick", &long, ""),
    ];
    let (table, report) = read(&new(), scheduler(&choices));
    // Saved trees hold these names, so the fingerprint must stay as it is.
    assert_eq!(table.schema().classes(), ["go", "m", "tick(x'=1)", "tick(x'=3)", "tick[x=1&y>2]", "tick_2b5b"]);
    assert_eq!(report.legend["tick(x'=3)"], "[tick] m: (x = 2) -> (x' = 3)");
    choices.reverse();
    assert_eq!(read(&new(), scheduler(&choices)).0.schema(), table.schema());
}

#[test]
fn layout_and_key_order_do_not_matter() {
    let file = r#"[{"s":{"a":1,"b":true},"c":[{"origin":{"action-label":"\u00e9","k":1}}],"note":[{}]},
        {"c": [{"origin": {"k": 1.0, "action-label": "é"}}], "s": {"b": false, "\u0061": 2.5}}]"#;
    assert_rows(&new(), file, &["a=1 b=true -> é", "a=2.5 b=false -> é"]);
}

#[test]
fn self_loops_are_dropped_only_among_origins() {
    let labelled = |labels: &[&str]| json!({"labels": labels});
    let report = assert_rows(
        &new(),
        &scheduler(&[labelled(&[]), command("go", "true", ""), json!({}), json!("undefined")]),
        &["n=1 -> go"],
    );
    assert_eq!(report.skipped.iter().map(|skipped| skipped.count).collect::<Vec<_>>(), [2, 1]);
    let file = scheduler(&[labelled(&[]), labelled(&["b", "a"]), labelled(&["a", "b"])]);
    assert_rows(&new(), &file, &["n=0 -> (unlabelled)", "n=1 -> a+b", "n=2 -> a+b"]);
}

#[test]
fn memory_is_a_variable() {
    let file = r#"[{"s":{"memory":5},"m":0,"c":[{"labels":["a"],"memory-updates":[{"m'":1,"s'":{"memory":5}}]}]},
        {"s":{"memory":5},"m":1,"c":[{"labels":["b"]}]}]"#;
    assert_rows(&new(), file, &["memory=5 memory_=0 -> a", "memory=5 memory_=1 -> b"]);
    assert_refused(&new(), file.replace("\"m\":1,", ""), &["line 2", "memory state"]);
    assert_refused(&new(), file.replace("\"m\":1,", "\"m\":0,"), &["line 2", "on line 1"]);
}

#[test]
fn a_distribution_needs_support() {
    let choice = |label: &str, probability: f64| json!({"labels": [label], "prob": probability});
    let file = scheduler(&[json!([choice("a", 0.5), choice("b", 0.5), choice("c", 0.0)])]);
    assert_refused(&new(), &file, &["line 2", ".support(true)"]);
    assert_rows(&new().support(true), &file, &["n=0 -> a|b"]);
    assert_rows(&new(), &scheduler(&[json!([choice("a", 0.0), choice("b", 1.0)])]), &["n=0 -> b"]);
}

#[test]
fn faults() {
    let first = r#"{"s":{"x":1,"y":1},"c":[{"labels":["a"]}]}"#;
    for (file, cause) in [
        (r#"[{"s":0,"c":[{"labels":["a"]}]}]"#.to_owned(), "--buildstateval"),
        (scheduler(&[json!({"index": 0})]), "--buildchoiceorig"),
        (scheduler(&[json!({"labels": []})]), "--buildchoiceorig"),
        (r#"[{"x":1}]"#.into(), "no Storm scheduler"),
        (format!("[{first},{}]", first.replace(",\"y\":1", "")), "lacks \"y\""),
        (format!("[{first},{}]", first.replace('y', "z")), "has \"z\""),
        (format!("[{}]", first.replace('y', "x")), "\"x\" twice"),
        (format!("[{}]", first.replace(":1}", ":null}")), "a number or a Boolean"),
        (format!("[{first}"), "cut off"),
        (format!("[{first}][{first}]"), "the end of the file"),
    ] {
        assert_refused(&new(), file, &["line ", cause]);
    }
}
