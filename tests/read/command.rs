use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::*;

/// A folder with the samples, in which the command runs.
struct Folder(TempDir);

struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for name in ["channels.csv", "boiler.csv", "gate.csv", "courier.storm.json"] {
            folder.write(name, &sample(name));
        }
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stratree"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn feed(&self, arguments: &str, input: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    fn run(&self, arguments: &str) -> String {
        let outcome = self.feed(arguments, "");
        assert_eq!(outcome.status, 0, "{arguments}: {}", outcome.err);
        outcome.out
    }
}

/// A table with no structure, so that its tree is large and its search long.
fn noise(rows: u64) -> String {
    let row = |n: u64| {
        format!(
            "{},{},{},a{}\n",
            n % 31,
            n / 31 % 31,
            n / 961,
            n.wrapping_mul(n).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 62
        )
    };
    format!("x,y,z,action\n{}", (0..rows).map(row).collect::<String>())
}

#[test]
fn fit_prints_the_tree_that_show_prints() {
    let folder = Folder::new();
    let fitted = folder.feed("fit -", &sample("channels.csv"));
    assert!(fitted.out.starts_with("if ") && fitted.out.contains("responseA"));
    assert!(fitted.err.contains("12 states, 2 variables, 3 actions") && fitted.err.contains("search stopped"));
    assert_eq!(folder.run("fit channels.csv -o t.json"), "");
    assert_eq!(folder.run("show t.json"), fitted.out);
    assert_eq!(folder.feed("show -", &folder.run("fit channels.csv -o -")).out, fitted.out);
    assert_eq!(folder.feed("fit channels.csv --quiet", "").err, "");
}

#[test]
fn fit_json_has_the_figures() {
    let figures: Value =
        serde_json::from_str(&Folder::new().run("fit courier.storm.json --json --legend --method basic")).unwrap();
    assert_eq!([&figures["rows"], &figures["variables"], &figures["classes"]], [53, 4, 4]);
    assert_eq!([&figures["stop"], &figures["input"]["format"], &figures["view"]], ["greedy", "storm", "policy"]);
    assert!(
        ["size", "terms", "depth", "read_seconds", "fit_seconds", "lower_bound"]
            .iter()
            .all(|&key| figures[key].is_number())
    );
    assert!(
        figures["exact"] == true && figures["optimal"].is_boolean() && figures["input"]["legend"]["plug"].is_string()
    );
}

#[test]
fn the_learning_flags_reach_the_learner() {
    let folder = Folder::new();
    let cells = |n: i32| (n % 7 - 3, n / 7 - 3);
    let table = |inside: fn(i32, i32) -> bool| {
        (0..49).map(cells).fold("x,y,a\n".to_owned(), |text, (x, y)| format!("{text}{x},{y},{}\n", inside(x, y)))
    };
    folder.write("slope.csv", &table(|x, y| 2 * x > y));
    folder.write("diagonal.csv", &table(|x, y| x > y));
    folder.write("disc.csv", &table(|x, y| x * x + y * y < 6));
    folder.write("either.csv", "x,a\n1,p\n1,q\n2,q\n2,r\n3,q\n");
    let size = |flags: &str| {
        serde_json::from_str::<Value>(&folder.run(&format!("fit --json {flags}"))).unwrap()["size"].as_u64().unwrap()
    };
    for (plain, flag, smallest) in [
        ("slope.csv --method basic", "--expression -y+2*x", 1),
        ("diagonal.csv --leaves pure --effort low", "--predicates octagon", 1),
        ("disc.csv --method lc-ent --threads 1", "--leaves quadratic", 1),
        ("disc.csv --method basic", "--predicates quadratic", 1),
        ("either.csv --time-limit 5", "--determinize", 0),
    ] {
        assert!(size(plain) > smallest, "{plain}");
        assert_eq!(size(&format!("{plain} {flag}")), smallest, "{flag}");
    }
}

#[test]
fn the_summary_suggests_sums_and_names_their_limits() {
    let folder = Folder::new();
    folder.write("lander.csv", include_str!("../../examples/data/lander.csv"));
    let said = folder.feed("fit lander.csv", "").err;
    assert!(said.contains("size 19,"), "the README has this size: {said}");
    assert!(said.contains("--predicates quadratic would give a size of about 2"), "{said}");
    let followed = folder.feed("fit lander.csv --predicates quadratic", "");
    assert!(followed.err.contains("size 2,") && !followed.err.contains("would give"), "{}", followed.err);
    assert!(include_str!("../../README.md").contains(&followed.out), "{}", followed.out);

    folder.write("far.csv", "x,y,a\n0,0,p\n90000000,1,q\n1,1,p\n");
    let far = folder.feed("fit far.csv --predicates quadratic --json", "");
    assert!(far.err.contains("2^48") && far.out.contains(r#""limits":["magnitude"]"#), "{}", far.err);
}

#[test]
fn eval_prints_classes_as_the_input_wrote_them() {
    let folder = Folder::new();
    folder.run("fit gate.csv -o gate.json");
    assert_eq!(folder.feed("eval gate.json -", "push,open,queue\n1,0,0\n0,0,0\n").out, "0\n1\n");
    for view in ["policy", "membership"] {
        folder.run(&format!("fit boiler.csv -o t.json --effort low --view {view}"));
        let rows = "temperature,demand,season,away\n19.25,1200,winter,no\n24.75,0,été,yes\n";
        assert_eq!(folder.feed("eval t.json -", rows).out, "heat|preheat\nvent\n");
        assert!(folder.feed("eval t.json - --explain", rows).out.contains("=> "));
    }
    assert!(folder.feed("eval gate.json -", "push,open,queue\n1,0,99\n").err.contains("row 1 (1 of 1"));
}

#[test]
fn check_tells_agreement_difference_and_bad_input_apart() {
    let folder = Folder::new();
    for view in ["policy", "membership"] {
        folder.run(&format!("fit channels.csv -o t.json --view {view}"));
        assert!(folder.run("check t.json channels.csv").starts_with("exact"));
        for (row, status) in [("2,1,responseA", 0), ("2,1,wait", 1), ("2,1,sleep", 1), ("2,x,wait", 2)] {
            let outcome = folder.feed("check t.json -", &format!("pendingA,pendingB,action\n{row}\n"));
            assert_eq!((outcome.status, outcome.out.starts_with("differs")), (status, status == 1), "{row}");
        }
    }
}

#[test]
fn check_wants_exactly_the_tree_s_actions_or_more_if_it_is_determinized() {
    let folder = Folder::new();
    folder.write("either.csv", "x,a\n1,p\n1,q\n2,q\n2,r\n");
    folder.run("fit either.csv -o all.json");
    folder.run("fit either.csv -o one.json --determinize");
    for (actions, statuses) in [("pq", [0, 0]), ("q", [1, 0]), ("pqr", [1, 0]), ("p", [1, 1]), ("pr", [1, 1])] {
        let file = actions.chars().fold("x,a\n".to_owned(), |file, action| format!("{file}1,{action}\n"));
        let status = |tree| folder.feed(&format!("check {tree}.json -"), &file).status;
        assert_eq!(["all", "one"].map(status), statuses, "{actions}");
    }
}

#[test]
fn compare_has_a_line_for_each_method() {
    let folder = Folder::new();
    let table = folder.run("compare gate.csv --effort low");
    let methods: Vec<&str> = table.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(methods, ["method", "basic", "lc-ent", "lc-auc", "hybrid", "search"]);
    let list: Vec<Value> = serde_json::from_str(&folder.run("compare gate.csv --json")).unwrap();
    assert!(list[4]["size"].as_u64() < list[0]["size"].as_u64());
}

#[test]
fn bad_usage_ends_with_status_2_and_a_cause() {
    let folder = Folder::new();
    for (arguments, cause) in [
        ("fit gate.csv --method basic --effort high", "does not search"),
        ("fit gate.csv --method hybrid --time-limit 1", "does not search"),
        ("fit gate.csv --method basic --leaves linear", "pure leaves"),
        ("fit gate.csv --method lc-ent --leaves pure", "classifiers"),
        ("fit gate.csv --method lc-auc --leaves pure", "classifiers"),
        ("fit gate.csv --view membership --determinize", "--determinize"),
        ("fit gate.csv --header --no-header", "cannot be used with"),
        ("fit gate.csv --ignore push --action-column push", "--ignore"),
        ("fit gate.csv --json -o -", "both write"),
        ("fit gate.csv --threads 0", "--threads"),
        ("fit gate.csv --time-limit nan", "seconds"),
        ("fit gate.csv --expression speed", "speed"),
        ("fit gate.csv -o ./gate.csv", "also an input"),
        ("fit gate.csv -o none/t.json", "cannot write none/t.json"),
        ("fit gate.csv -o .", "folder"),
        ("fit none.csv", "none.csv"),
        ("show gate.csv", "gate.csv"),
        ("check - -", "standard input"),
    ] {
        let outcome = folder.feed(arguments, "");
        assert_eq!((outcome.status, outcome.out.as_str()), (2, ""), "{arguments}");
        assert!(outcome.err.contains(cause), "{arguments}: {}", outcome.err);
    }
    assert_eq!(folder.read("gate.csv"), sample("gate.csv"));
}

#[test]
fn help_has_examples_and_completions_have_flags() {
    let folder = Folder::new();
    for command in ["", "fit ", "show ", "eval ", "check ", "compare ", "completions "] {
        let help = folder.run(&format!("{command}--help"));
        assert!(help.contains("Example") && !help.contains('\x1B'), "{command}");
    }
    assert!(folder.run("completions bash").contains("lc-auc"));
}

#[test]
fn names_cannot_steer_the_terminal() {
    let folder = Folder::new();
    let file = "x\x1B[2J,a\n1,\x1B]0;up\x07\n2,\"do\nwn\"\n";
    folder.write("odd.csv", file);
    folder.write("other.csv", &file.replace("\n1,", "\n2,"));
    for arguments in [
        "fit odd.csv -o t.json",
        "show t.json",
        "eval t.json odd.csv --explain",
        "check t.json other.csv",
        "check t.json gate.csv",
    ] {
        let outcome = folder.feed(arguments, "");
        assert!(!(outcome.out + &outcome.err).contains(['\x1B', '\x07']), "{arguments}");
    }
    assert_eq!(folder.run("eval t.json odd.csv"), "\\u{1b}]0;up\\u{7}\ndo\\nwn\n");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    folder.write("noise.csv", &noise(20_000));
    let mut child = folder.command("fit noise.csv --method basic --quiet").spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(0), &b""[..]));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn output_follows_links_and_keeps_permissions() {
        let folder = Folder::new();
        let at = |name: &str| folder.0.path().join(name);
        let mode = |name: &str| fs::metadata(at(name)).unwrap().permissions().mode() & 0o777;
        symlink("real.json", at("link.json")).unwrap();
        folder.run("fit gate.csv -o link.json");
        assert_eq!(mode("real.json"), mode("gate.csv"));
        fs::set_permissions(at("real.json"), fs::Permissions::from_mode(0o640)).unwrap();
        folder.run("fit channels.csv -o link.json");
        assert!(at("link.json").is_symlink() && mode("real.json") == 0o640);
        assert_eq!(folder.run("fit channels.csv -o /dev/stdout"), folder.read("real.json"));
        folder.run("fit channels.csv -o /dev/null");
        assert_eq!(fs::read_dir(at(".")).unwrap().count(), 6);
    }

    #[test]
    fn a_write_that_fails_leaves_the_previous_file() {
        let folder = Folder::new();
        folder.write("noise.csv", &noise(500));
        folder.write("t.json", "previous");
        let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" fit noise.csv --method basic -o t.json";
        let mut shell = Command::new("sh");
        let output =
            shell.args(["-c", script, env!("CARGO_BIN_EXE_stratree")]).current_dir(folder.0.path()).output().unwrap();
        assert_eq!((output.status.code(), folder.read("t.json").as_str()), (Some(2), "previous"));
        assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 6);
    }

    #[test]
    fn ctrl_c_saves_the_best_tree_so_far() {
        let folder = Folder::new();
        folder.write("noise.csv", &noise(3000));
        // A signal that comes before the first tree saves nothing, so each attempt waits longer.
        for delay in [300, 1500, 8000] {
            let mut child = folder.command("fit noise.csv --effort high --json -o t.json").spawn().unwrap();
            let mut notes = BufReader::new(child.stderr.take().unwrap());
            notes.read_line(&mut String::new()).unwrap();
            std::thread::sleep(std::time::Duration::from_millis(delay));
            Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
            let output = child.wait_with_output().unwrap();
            if output.status.success() {
                assert_eq!(serde_json::from_slice::<Value>(&output.stdout).unwrap()["stop"], "cancelled");
                return assert!(folder.run("check t.json noise.csv").starts_with("exact"));
            }
            assert_eq!(output.status.code(), Some(130));
            assert!(!folder.0.path().join("t.json").exists());
        }
        panic!("no attempt got as far as a first tree");
    }
}
