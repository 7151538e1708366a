//! Remedies as data, in the library's words and in the command's.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use stratree::game::StateLimit;
use stratree::read::model::ModelReader;
use stratree::read::{Best, DecimalMark, ReadError, Remedy, Setting, StrategyReader};
use stratree::{Tree, TreeLearner, View};
use tempfile::TempDir;

use crate::support::*;

/// A folder with `tree.json`, a tree over `x` and `y`.
struct Folder(TempDir, Tree);

impl Folder {
    fn new() -> Self {
        let tree = TreeLearner::new().fit(&read(&StrategyReader::new(), "x,y,a\n1,1,go\n2,1,stop\n").0).unwrap();
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("tree.json"), tree.to_json().unwrap()).unwrap();
        Self(folder, tree)
    }

    /// Whether the command succeeds on a file called `f`, and all that it prints. A shell splits the arguments.
    fn run(&self, arguments: &str, file: &str) -> (bool, String) {
        fs::write(self.0.path().join("f"), file).unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec \"$0\" {arguments} 2>&1"), env!("CARGO_BIN_EXE_stratree")]);
        let output = shell.current_dir(&self.0).output().unwrap();
        (output.status.success(), String::from_utf8(output.stdout).unwrap())
    }
}

fn choose(setting: Setting, names: &[&str]) -> Remedy {
    Remedy::Choose(setting, names.iter().map(|&name| name.into()).collect())
}

#[test]
fn each_remedy_is_data_and_the_command_words_it_with_its_own_flags() {
    use Remedy::*;
    let folder = Folder::new();
    let (new, model, tree) = (StrategyReader::new, ModelReader::new, &folder.1);
    type Call<'a> = Box<dyn Fn(&[u8]) -> ReadError + 'a>;
    let fit = |reader: StrategyReader| -> Call<'_> { Box::new(move |file| reader.read(file).unwrap_err()) };
    let solve = |reader: ModelReader| -> Call<'_> { Box::new(move |file| reader.read(file).unwrap_err()) };
    let eval = || -> Call<'_> { Box::new(|file| new().valuations(file, tree).unwrap_err()) };
    let check = || fit(new().against(tree.schema().clone()));
    let [aiger, hoa, tra, states, scots] =
        ["arbiter.aag", "arbiter.ehoa", "rover.tra", "lift.sta", "boat.scs"].map(sample);
    let (saved, stray_label) = (tree.to_json().unwrap(), sample("gate.csv") + "3,0,0,2\n");
    let bare_hoa = "HOA: v1\nStart: 0\nAP: 2 \"i\" \"o\"\nAcceptance: 0 t\n--BODY--\n--END--\n";
    let (table, text) = ("x,a\n1,go\n", || Categorical("x".into()));
    let marks = || [self::DecimalMark::Point, self::DecimalMark::Comma].map(Remedy::DecimalMark).to_vec();
    let bests = || [self::Best::Max, self::Best::Min].map(Remedy::Best).to_vec();
    let huge: String = ["s,a\n".into()].into_iter().chain((0..10_001).map(|n| format!("{n},a{n}\n"))).collect();
    let cases: Vec<(&str, Call<'_>, &str, Vec<Remedy>, &str)> = vec![
        ("fit f", fit(new()), "(1)=0.5:a+0.5:b\n", vec![Support], "; use --support to allow"),
        ("fit f", fit(new()), "1,go\n2,stop\n", vec![Header(false), Header(true)], "--no-header, or use --header if"),
        ("fit f", fit(new()), "x;a\n1,000;go\n", [marks(), vec![text()]].concat(), "comma, or use --categorical x"),
        ("fit f", fit(new()), "x,a\n1,go\nNA,go\n", vec![text()], "correct it, or use --categorical x if"),
        ("fit f", fit(new()), "x,a\n1,go\n2,go\nz,go\n", vec![text()], "--categorical x"),
        ("fit f", fit(new()), "x,a\n01,go\n001,stop\n", vec![text()], "--categorical x"),
        ("fit f", fit(new()), "x,a\n9007199254740992,go\n", vec![text()], "--categorical x"),
        ("fit f", fit(new()), "x,,a\n1,2,go\n", vec![Ignore("".into())], "--ignore ''"),
        ("fit f", fit(new()), &stray_label, vec![ActionColumn("label".into())], "--action-column label"),
        (
            "fit f --view policy",
            fit(new().view(self::View::Policy)),
            "x,label\n1,1\n",
            vec![choose(Setting::ActionColumn, &["x"]), ActionColumn("label".into())],
            "use --action-column to",
        ),
        ("fit f --ignore z", fit(new().ignore("z")), table, vec![choose(Setting::Ignore, &["x", "a"])], "--ignore"),
        ("fit f", fit(new()), "0=up\n", vec![choose(Setting::StatesFile, &[])], "--states"),
        ("fit f", fit(new()), &states, vec![choose(Setting::StatesFile, &[])], "--states for this file"),
        ("fit f", fit(new()), "{\"x_column_names\": []}", vec![choose(Setting::ConfigFile, &[])], "--config"),
        ("fit f --states s", fit(new().states_file("s")), table, vec![Unset(Setting::StatesFile)], "out --states"),
        ("fit f --no-header", fit(new().header(false)), &scots, vec![Unset(Setting::Header)], "--no-header"),
        ("fit f --value-column a", fit(new().value_column("a")), table, bests(), "--best max for rewards"),
        (
            "fit f --best max",
            fit(new().best(self::Best::Max)),
            "s,action,q,n\n0,l,1,5\n",
            vec![Ignore("n".into()), ValueColumn("q".into())],
            "--value-column q if",
        ),
        (
            "fit f --view membership",
            fit(new().view(self::View::Membership)),
            &huge,
            vec![View(self::View::Policy)],
            "--view policy",
        ),
        ("fit f", fit(new()), &aiger, vec![ReadModel], "`stratree solve`"),
        ("fit f", fit(new()), &saved, vec![ReadTree], "`stratree show`"),
        ("check tree.json f", check(), "(1)=go\n", vec![choose(Setting::ConfigFile, &[])], "--config"),
        ("check tree.json f", check(), "x;y;a\n1,000;1;go\n", marks(), "--decimal-mark point"),
        ("eval tree.json f", eval(), &scots, vec![Verify], "`stratree check`"),
        ("eval tree.json f", eval(), "x;y\n1,000;1\n", marks(), "--decimal-mark comma"),
        // `eval` has no flag for this remedy.
        ("eval tree.json f", eval(), &states, vec![choose(Setting::StatesFile, &[])], "not a strategy\n"),
        ("solve f", solve(model()), table, vec![ReadStrategy], "`stratree fit`"),
        ("solve f", solve(model()), &tra, vec![choose(Setting::LabelsFile, &[])], "--labels"),
        ("solve f", solve(model()), bare_hoa, vec![choose(Setting::Controllable, &["i", "o"])], "--controllable"),
        ("solve f --player 1", solve(model().player(1)), &hoa, vec![Unset(Setting::Player)], "leave out --player"),
        (
            "solve f --max-states 3",
            solve(model().state_limit(StateLimit::new(3))),
            &tra,
            vec![RaiseStateLimit(3)],
            "--max-states",
        ),
    ];
    // Only a note offers this one.
    assert!(folder.run("fit f", "s;a\n(1, 2);go\n").1.contains("use --unpack s to"));
    let mut covered = BTreeSet::from(["Unpack".to_owned()]);
    for (arguments, call, file, remedies, words) in cases {
        let error = call(file.as_bytes());
        assert_eq!(error.remedies().cloned().collect::<Vec<_>>(), remedies, "{error}");
        assert!(remedies.iter().all(|remedy| error.to_string().contains(&remedy.to_string())), "{error}");
        let (succeeded, message) = folder.run(arguments, file);
        assert!(!succeeded && message.contains(words) && !message.contains("`."), "{arguments}: {message}");
        let help = folder.run(&format!("{arguments} -h"), file).1;
        for flag in message.split([' ', ',', '\n']).filter(|word| word.starts_with("--")) {
            assert!(help.split_whitespace().any(|word| word == flag), "{arguments}: {message}");
        }
        covered.extend(remedies.iter().map(|remedy| format!("{remedy:?}").split('(').next().unwrap().to_owned()));
    }
    // The enum is non-exhaustive, so only its source can say that no variant lacks a case.
    let source = include_str!("../../src/read/remedy.rs").split_once("pub enum Remedy {").unwrap().1;
    let lines = source.lines().take_while(|&line| line != "}").map(str::trim);
    let variants =
        lines.filter(|line| line.starts_with(char::is_uppercase)).filter_map(|line| line.split(['(', ',', ' ']).next());
    assert_eq!(covered, variants.map(String::from).collect());
}

#[test]
fn a_suggested_flag_can_be_pasted_into_a_shell() {
    let folder = Folder::new();
    for name in ["x", "top speed", "it's", "-x", "-$x (m)", "größe"] {
        let file = format!("{name},a\n1,go\nNA,stop\n");
        let message = folder.run("fit f", &file).1;
        let flag = message.split_once(", or use ").unwrap().1.split_once(" if it is").unwrap().0;
        assert!(folder.run(&format!("fit f {flag}"), &file).0, "{flag}");
    }
}

#[test]
fn a_note_carries_its_remedy() {
    let folder = Folder::new();
    let (reader, file) = (StrategyReader::new().against(folder.1.schema().clone()), "x,y,z,a\n1,1,5,go\n");
    let report = read(&reader, file).1;
    assert_eq!(report.remedies(0).collect::<Vec<_>>(), [&choose(Setting::Ignore, &["z"])]);
    assert!(report.notes[0].contains("; use `.ignore(..)` to"));
    assert!(report.worded(|_| None).notes[0].ends_with("different states"));
    assert!(folder.run("check tree.json f", file).1.contains("; use --ignore to"));
    assert!(read(&reader.ignore("z"), file).1.notes.is_empty());
}
