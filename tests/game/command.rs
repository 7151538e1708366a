//! `stratree solve`, as a user runs it.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::circuits::{abc_proves, assert_extends};
use crate::support::sample;

/// A folder with copies of the samples.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for name in
            ["rover.tra", "rover.sta", "rover.lab", "arbiter.aag", "arbiter.ehoa", "channels.csv", "delivery.umb"]
        {
            fs::copy(sample(name), folder.path(name)).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// The exit status, standard output and standard error.
    pub fn run(&self, line: &str) -> (i32, String, String) {
        let output =
            Command::new(env!("CARGO_BIN_EXE_stratree")).current_dir(&self.0).args(line.split(' ')).output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    pub fn output(&self, line: &str) -> String {
        let (status, output, notes) = self.run(line);
        assert_eq!(status, 0, "{notes}");
        output
    }

    pub fn json(&self, line: &str, keys: &[&str]) -> Value {
        let all: Value = serde_json::from_str(&self.output(&format!("{line} --json"))).unwrap();
        keys.iter().map(|&key| all[key].clone()).collect()
    }
}

#[test]
fn a_umb_file_serves_both_kinds_of_objective() {
    let folder = Folder::new();
    fs::copy(sample("delivery.umb"), folder.0.path().join("delivery.umb")).unwrap();
    let keys = ["format", "states", "initial_wins"];
    assert_eq!(folder.json("solve delivery.umb --reach finished --method basic", &keys), json!(["umb", 1133, true]));
    assert_eq!(folder.json("solve delivery.umb --reach delivered", &keys), json!(["umb", 1133, false]));
    let line = "solve delivery.umb --minimize reward --reach finished --method basic";
    assert_eq!(folder.json(line, &["format", "verified"]), json!(["umb", true]));
}

#[test]
fn rewards_are_named_as_files_and_chosen_by_name() {
    let folder = Folder::new();
    for (file, name, body) in [("a", "time", "40 1\n0 2\n"), ("b", "fuel", "40 0\n"), ("c", "other", "41 0\n")] {
        fs::write(folder.0.path().join(file), format!("# Reward structure \"{name}\"\n{body}")).unwrap();
    }
    let line = "solve rover.tra --maximize reward --discount 0.5 --method basic";
    assert!(
        folder.json(&format!("{line} --rewards a --rewards b --reward time"), &["optimal"])[0].as_f64() > Some(2.0)
    );
    for (flags, message) in [
        (
            "",
            "the model has no rewards; export it with them; .srew and .trew files go beside a .tra file, or after --rewards",
        ),
        (" --rewards a --rewards b", "does not say which counts; choose one with --reward"),
        (" --rewards a --reward fuel", "the model has no reward \"fuel\", only \"time\""),
        (
            " --rewards c",
            "c, line 2: the header announces 41 states, but the model has 40; these may be the rewards of",
        ),
    ] {
        let (status, _, notes) = folder.run(&format!("{line}{flags}"));
        assert!(status == 2 && notes.contains(message), "{status} {notes}");
    }
}

#[test]
fn the_figures_say_who_wins_and_where_the_tree_answers() {
    let folder = Folder::new();
    let keys = ["states", "winning_states", "initial_wins", "verified", "coverage"];
    for (flags, expected) in [
        ("rover.tra --reach sampled&home", json!([40, 38, true, true, "reachable"])),
        ("rover.tra --avoid crater --view membership", json!([40, 38, true, true, "reachable"])),
        (
            "rover.tra --buchi sampled&home --shrink --method basic --effort low",
            json!([40, 38, true, true, "reachable"]),
        ),
        ("rover.tra --parity sampled&home", json!([40, 38, true, true, "reachable"])),
        ("rover.tra --cobuchi home&!sampled", json!([40, 0, false, null, null])),
        ("rover.tra --avoid home|crater --coverage winning", json!([40, 36, false, true, "winning"])),
        ("arbiter.ehoa --shrink --threads 1", json!([5, 5, true, true, "reachable"])),
        ("arbiter.ehoa --controllable g0", json!([5, 0, false, null, null])),
        ("arbiter.ehoa --controllable g0 --random-env", json!([5, 5, true, true, "reachable"])),
    ] {
        assert_eq!(folder.json(&format!("solve {flags}"), &keys), expected, "{flags}");
    }
    assert_eq!(folder.json("solve rover.tra --avoid crater --coverage winning", &["answered_states"]), json!([38]));
    let (_, output, notes) = folder.run("solve rover.tra --reach sampled");
    assert!(output.starts_with("WINNING\nif ") && notes.contains("it answers only for"), "{output}{notes}");
}

#[test]
fn a_saved_tree_works_with_eval() {
    let folder = Folder::new();
    fs::write(folder.path("states.csv"), "loaded,y,x\nfalse,3,4\n").unwrap();
    for flags in ["", " --shrink", " --view membership"] {
        assert_eq!(folder.output(&format!("solve rover.tra --reach sampled -o tree.json{flags}")), "WINNING\n");
        assert_eq!(folder.output("eval tree.json states.csv"), "drill\n", "{flags}");
    }
    fs::write(folder.path("states.csv"), "request_a,request_b,waiting_a,waiting_b,urgent_a,urgent_b\n0,0,0,0,0,1\n")
        .unwrap();
    folder.output("solve arbiter.aag --shrink --coverage winning -o tree.json");
    assert_eq!(folder.output("eval tree.json states.csv"), "{controllable_grant_b}\n");
}

#[test]
fn a_saved_tree_is_played_and_a_loss_is_shown() {
    let folder = Folder::new();
    folder.output("solve rover.tra --reach sampled --shrink -o rover.json");
    assert_eq!(folder.output("solve rover.tra --reach sampled --play rover.json"), "the tree wins\n");
    let (status, output, _) = folder.run("solve rover.tra --avoid sampled --play rover.json");
    assert!(status == 1 && output.contains("loaded=true)\nwhose last state is not safe"), "{output}");
    assert_eq!(folder.run("solve arbiter.aag --play rover.json").0, 2);
    let circuit = folder.output("solve arbiter.aag -o arbiter.json --circuit -");
    assert_eq!(format!("REALIZABLE\n{}", folder.output("solve arbiter.aag --play arbiter.json --circuit -")), circuit);
}

#[test]
fn a_circuit_follows_the_verdict_and_a_lost_game_writes_none() {
    let folder = Folder::new();
    let specification = fs::read_to_string(sample("arbiter.aag")).unwrap();
    fs::write(folder.path("lost.aag"), specification.replace("controllable_grant_b", "grant_b")).unwrap();
    assert_eq!(folder.output("solve lost.aag --circuit out.aag"), "UNREALIZABLE\n");
    assert!(!folder.path("out.aag").exists());

    folder.output("solve arbiter.aag --shrink --circuit out.aag");
    let circuit = fs::read_to_string(folder.path("out.aag")).unwrap();
    assert_eq!(folder.output("solve arbiter.aag --shrink --circuit -"), format!("REALIZABLE\n{circuit}"));
    assert_extends(&circuit, &specification);
    assert_ne!(abc_proves(&circuit), Some(false));
}

#[test]
fn bad_usage_exits_with_2_and_says_why() {
    let folder = Folder::new();
    for (flags, expected) in [
        ("rover.tra", "needs an objective"),
        ("rover.tra --reach hom", "no label \"hom\""),
        ("rover.tra --reach home --avoid crater", "cannot be used with"),
        ("rover.tra --reach home --player 1", "an MDP has only player 0"),
        ("rover.tra --reach home --max-states 39", "raise it with --max-states"),
        ("rover.tra --reach home -o rover.sta", "it is also an input"),
        ("rover.tra --reach home --circuit out.aag", "only to AIGER"),
        ("rover.tra --reach home --shrink --view membership", "policy view"),
        ("rover.sta --reach home", "name its .tra file"),
        ("channels.csv", "stratree fit"),
        ("arbiter.aag --reach home", "its own objective"),
        ("arbiter.aag --random-env", "only to HOA"),
        ("arbiter.aag --max-states 5", "raise it with --max-states"),
        ("arbiter.aag --circuit arbiter.aag", "it is also an input"),
        ("arbiter.aag --circuit same -o ./same", "the same file"),
        ("arbiter.aag --circuit - --json", "standard output"),
        ("arbiter.ehoa --player 1", "only to PRISM"),
        ("arbiter.ehoa --controllable g2", "no proposition \"g2\""),
    ] {
        let (status, output, message) = folder.run(&format!("solve {flags}"));
        assert!(status == 2 && output.is_empty() && message.contains(expected), "{flags}: {status} {output} {message}");
    }
}
