//! `stratree solve` for a probability or a reward, as a user runs it.

use std::fs;

use serde_json::{Value, json};

use crate::command::Folder;

const DELIVERY: &str = "solve delivery.umb --maximize probability --reach delivered --method lc-ent";

/// A folder with `toll.tra`. Each of two gates opens by `pay`, for 2 coins, or in half of the cases by `push`,
/// which otherwise jams it. At the first gate one may also `wait`.
fn toll() -> Folder {
    let folder = Folder::new();
    let moves =
        "0 0 0 1 wait\n0 1 1 1 pay\n0 2 1 0.5 push\n0 2 3 0.5 push\n1 0 2 1 pay\n1 1 2 0.5 push\n1 1 3 0.5 push\n";
    folder.write("toll.tra", &format!("4 7 9\n{moves}2 0 2 1\n3 0 3 1\n"));
    folder.write("toll.sta", "(gate)\n0:(0)\n1:(1)\n2:(2)\n3:(3)\n");
    folder.write("toll.lab", "0=\"init\" 1=\"through\" 2=\"jammed\" 3=\"second\"\n0: 0\n1: 3\n2: 1\n3: 2\n");
    folder.write("toll.trew", "# Reward structure \"coins\"\n4 7 2\n0 1 1 2\n1 0 2 2\n");
    folder
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn each_objective_has_the_value_that_is_worked_out_by_hand() {
    let folder = toll();
    for (flags, expected) in [
        ("--maximize probability --reach jammed", 0.75),
        ("--maximize probability --reach jammed --while !second", 0.5),
        ("--minimize probability --reach through|jammed", 0.0),
        ("--minimize reward --reach through", 4.0),
        ("--minimize reward --reach through|jammed --reward coins", 0.0),
        ("--maximize reward --discount 0.5", 3.0),
    ] {
        let found = folder.json(&format!("solve toll.tra {flags}"), &["optimal", "value", "verified", "value_bounds"]);
        assert!((0..2).all(|at| (number(&found[at]) - expected).abs() < 1e-9) && found[2] == true, "{flags}: {found}");
        assert!(number(&found[3][0]) <= expected && expected <= number(&found[3][1]), "{flags}: {found}");
    }
    let found = folder.json("solve toll.tra --maximize reward --reach through --shrink", &["optimal", "value", "size"]);
    assert_eq!(found, json!(["infinity", "infinity", 0]));
}

#[test]
fn each_requirement_is_met_and_the_saved_tree_plays_to_the_same_value() {
    let folder = Folder::new();
    let exact = folder.json(DELIVERY, &["optimal", "size", "frontier"]);
    let (optimum, exact_size) = (number(&exact[0]), number(&exact[1]));
    assert_eq!(exact[2], json!([]));
    for (flags, least, largest) in [
        ("--tolerance 5%", 0.95 * optimum, exact_size / 2.0),
        ("--tolerance 0.1 --fallback random", optimum - 0.1, exact_size / 2.0),
        ("--bound 0.25", 0.25, exact_size / 2.0),
        ("--max-size 4", 0.0, 4.0),
    ] {
        let keys = ["value_bounds", "size", "verified", "frontier", "value"];
        let found = folder.json(&format!("{DELIVERY} --effort low {flags} -o tree.json"), &keys);
        assert!(number(&found[0][0]) >= least && number(&found[1]) <= largest && found[2] == true, "{flags}: {found}");
        assert!(found[3].as_array().unwrap().iter().any(|point| point["size"] == found[1]));
        let played =
            folder.json("solve delivery.umb --maximize probability --reach delivered --play tree.json", &["value"]);
        assert_eq!(played[0], found[4]);
    }
}

#[test]
fn the_readmes_example_prints_what_it_shows() {
    let line = "solve delivery.umb --maximize probability --reach delivered --tolerance 5% -q";
    let output = Folder::new().output(line);
    assert!(include_str!("../../README.md").contains(&output), "{output}");
}

#[test]
fn the_frontier_goes_to_a_plot_and_a_table() {
    let folder = Folder::new();
    let line = format!("{DELIVERY} --effort low --tolerance 5% --frontier sizes.svg --frontier sizes.CSV");
    let points = folder.json(&line, &["frontier"])[0].as_array().unwrap().len();
    let read = |name: &str| fs::read_to_string(folder.path(name)).unwrap();
    assert_eq!(read("sizes.CSV").lines().count(), 1 + points);
    assert_eq!(read("sizes.svg").matches("<title>size").count(), points);
}

#[test]
fn playing_shows_where_a_tree_circles_or_names_what_is_not_enabled() {
    let folder = toll();
    let play = |strategy: &str, flags: &str| {
        folder.write("strategy.csv", &format!("gate,action\n{strategy}"));
        folder.output("fit strategy.csv -o tree.json");
        folder.run(&format!("solve toll.tra --maximize probability --reach through --play tree.json{flags}"))
    };
    let (status, output, _) = play("0,wait\n1,pay\n", "");
    assert!(status == 0 && output.contains("value of the tree: 0 ") && output.contains("gate=0"), "{output}");

    let (status, output, notes) = play("0,pay\n1,wait\n", "");
    assert!(status == 1 && output.contains("gate=1") && notes.contains("--fallback random"), "{output}{notes}");
    let (status, output, _) = play("0,pay\n1,wait\n", " --fallback random");
    assert!(status == 0 && output.contains("value of the tree: 0.75 (25.00% less)"), "{output}");

    let (status, _, notes) = play("0,push\n1,pay\n", " --tolerance 10%");
    assert!(status == 1 && notes.contains("not verified"), "{notes}");
    let (status, _, notes) = play("0,push\n1,pay\n", " --bound 0.4");
    assert!(status == 0 && notes.contains("verified tree"), "{notes}");
}

#[test]
fn playing_an_optimal_tree_does_not_blame_it_for_the_models_failures() {
    let folder = Folder::new();
    let play = "solve delivery.umb --maximize probability --reach delivered --play tree.json";
    folder.output(&format!("{DELIVERY} -o tree.json"));
    assert!(!folder.output(play).contains("never reach"));
    folder.output(&format!("{DELIVERY} --effort low --max-size 1 -o tree.json"));
    assert!(folder.output(play).contains("never reach"));
}

#[test]
fn a_bound_that_rounding_cannot_prove_is_not_called_verified() {
    let (status, output, notes) = Folder::new().run(&format!("{DELIVERY} --effort low --tolerance 0 --json"));
    let found: Value = serde_json::from_str(&output).unwrap();
    assert!(number(&found["value_bounds"][0]) < number(&found["bound"]));
    assert!(status == 1 && found["verified"] == false && !notes.contains("verified tree"), "{notes}");
}

#[test]
fn what_makes_no_objective_is_refused_with_the_cause() {
    let folder = toll();
    for (flags, expected) in [
        ("--maximize probability", "add --reach"),
        ("--maximize reward", "--discount D"),
        ("--maximize reward --discount 1", "strictly between 0 and 1"),
        ("--maximize reward --discount -0.5", "strictly between 0 and 1"),
        ("--maximize probability --discount 0.5", "only to a reward"),
        ("--minimize reward --reach through --while second", "only to a probability"),
        ("--minimize reward --reach through --reward time", "no reward \"time\", only \"coins\""),
        ("--maximize probability --reach jammed --bound 0.8", "better than the optimum, which is 0.75"),
        ("--maximize probability --reach jammed --tolerance -1%", "from 0 up"),
        ("--maximize probability --reach jammed --tolerance 1% --bound 0", "cannot be used with"),
        ("--maximize probability --reach jammed --frontier plot.png", ".svg"),
        ("--maximize probability --avoid jammed", "cannot be used with"),
        ("--reach jammed --tolerance 1%", "--maximize"),
    ] {
        let (status, _, notes) = folder.run(&format!("solve toll.tra {flags}"));
        assert!(status == 2 && notes.contains(expected), "{flags}: {notes}");
    }
}

#[test]
fn a_size_limit_is_met_by_a_lone_leaf_or_the_error_has_the_true_cause() {
    let folder = Folder::new();
    assert_eq!(folder.json(&format!("{DELIVERY} --effort low --max-size 0"), &["size"]), json!([0]));
    let hurried = format!("{DELIVERY} --max-size 3 --time-limit 0 --fallback random");
    assert_eq!(folder.json(&hurried, &["size", "stop"])[0], 0);

    // Only `a` and then `b` is sure to arrive.
    folder.write("two.tra", "4 6 6\n0 0 1 1 a\n0 1 3 1 b\n1 0 3 1 a\n1 1 2 1 b\n2 0 2 1\n3 0 3 1\n");
    folder.write("two.lab", "0=\"init\" 1=\"goal\"\n0: 0\n2: 1\n");
    folder.write("two.srew", "4 1\n0 1\n");
    for (flags, end) in [
        ("", "raise --max-size, or allow --fallback random"),
        (" --fallback random", "has size 1; raise --max-size"),
        (" --time-limit 0", "as the time limit has passed; its smallest has size 1; raise --time-limit"),
    ] {
        let (status, _, notes) =
            folder.run(&format!("solve two.tra --minimize reward --reach goal --max-size 0{flags}"));
        assert!(status == 2 && notes.trim_end().ends_with(end), "{notes}");
    }
}

#[test]
fn very_large_and_very_small_values_are_printed_with_an_exponent() {
    let folder = toll();
    for (amount, expected) in [("1e300", "1e300"), ("1.5e-200", "1.5e-200"), ("1234567890123", "1.234568e12")] {
        folder.write("toll.trew", &format!("4 7 1\n0 1 1 {amount}\n"));
        let (_, output, notes) = folder.run("solve toll.tra --minimize reward --reach through --frontier sizes.csv");
        let all = format!("{output}{notes}{}", fs::read_to_string(folder.path("sizes.csv")).unwrap());
        assert!(all.contains(&format!("reward: {expected}\n")) && !all.contains(&"0".repeat(20)), "{all}");
    }
    let found = folder.json("solve toll.tra --maximize reward --discount 0.5 --tolerance 1e300%", &["bound"]);
    assert!(number(&found[0]) < 0.0);
    folder.write("toll.trew", "4 7 1\n0 1 1 -1\n");
    let (_, _, notes) = folder.run("solve toll.tra --minimize reward --reach through");
    assert!(notes.contains("the reward is -1 for \"pay\" in state 0"), "{notes}");
}
