//! Following a message's advice gives the table that the advice promises.

use std::process::Command;

use stratree::read::{Best, Remedy, Setting, StrategyReader};
use stratree::{Tree, View};

use crate::support::*;

/// The remedies of the error, or else of all notes.
fn offered(reader: &StrategyReader, file: &[u8]) -> Vec<Remedy> {
    match reader.read(file) {
        Err(error) => error.remedies().cloned().collect(),
        Ok((_, report)) => (0..report.notes.len()).flat_map(|note| report.remedies(note)).cloned().collect(),
    }
}

/// The reader with a remedy applied. `choice` has the values of a setting that only the user knows.
fn follow(reader: StrategyReader, remedy: &Remedy, choice: &[&str]) -> StrategyReader {
    let choice = choice.iter().copied();
    match remedy.clone() {
        Remedy::Support => reader.support(true),
        Remedy::Header(header) => reader.header(header),
        Remedy::DecimalMark(mark) => reader.decimal_mark(mark),
        Remedy::Categorical(name) => reader.categorical(name),
        Remedy::Ignore(name) => reader.ignore(name),
        Remedy::ActionColumn(name) => reader.action_column(name),
        Remedy::Best(best) => reader.best(best),
        Remedy::Unpack(name) => reader.unpack(name),
        Remedy::ValueColumn(name) => reader.value_column(name),
        Remedy::View(view) => reader.view(view),
        Remedy::Choose(Setting::ActionColumn, _) => choice.fold(reader, StrategyReader::action_column),
        Remedy::Choose(Setting::ValueColumn, _) => choice.fold(reader, StrategyReader::value_column),
        Remedy::Choose(Setting::Encoding, _) => choice.fold(reader, StrategyReader::encoding),
        Remedy::Choose(Setting::StatesFile, _) => choice.map(path).fold(reader, StrategyReader::states_file),
        other => panic!("{other:?}"),
    }
}

/// Each remedy that is offered for `file`, in their order, must give the rows in `tables`, and settle the matter.
#[track_caller]
fn assert_advice(reader: StrategyReader, file: impl AsRef<[u8]>, choice: &[&str], tables: &[&str]) {
    let file = file.as_ref();
    let remedies = offered(&reader, file);
    let table = |remedy: &Remedy| {
        let followed = follow(reader.clone(), remedy, choice);
        assert!(!offered(&followed, file).contains(remedy), "{remedy:?} is offered again");
        rows(&read(&followed, file).0).join("; ")
    };
    assert_eq!(remedies.iter().map(table).collect::<Vec<_>>(), tables, "{remedies:?}");
}

#[test]
fn advice_on_cells() {
    let new = StrategyReader::new;
    assert_advice(new(), "x;a\n1,000;go\n", &[], &["x=1000 -> go", "x=1 -> go", "x=1,000 -> go"]);
    assert_advice(new(), "x;a\n1,000.5;go\n", &[], &["x=1000.5 -> go", "x=1,000.5 -> go"]);
    assert_advice(new(), "x;a\n1.000.000;go\n", &[], &["x=1000000 -> go", "x=1.000.000 -> go"]);
    assert_advice(
        new(),
        "x;a\n1.000;go\n0,5;stop\n",
        &[],
        &["x=1000 -> go; x=0.5 -> stop", "x=1.000 -> go; x=0,5 -> stop"],
    );
    assert_advice(new(), "x,a\nEU,go\nNA,stop\n", &[], &["x=EU -> go; x=NA -> stop"]);
    assert_advice(new(), "x,a\n1,go\n2,go\nz,stop\n", &[], &["x=1 -> go; x=2 -> go; x=z -> stop"]);
    assert_advice(new(), "x,a\n01,go\n001,stop\n", &[], &["x=01 -> go; x=001 -> stop"]);
    assert_advice(new(), "x,a\n9007199254740993,go\n", &[], &["x=9007199254740993 -> go"]);
    assert_advice(new(), "s;a\n(1, 2);go\n", &[], &["s_0=1 s_1=2 -> go", "s=(1, 2) -> go"]);
    assert_advice(new(), b"x,a\n1,\xE4\xE0\n", &["windows-1251"], &["x=1 -> да"]);
    assert_advice(new(), b"x,a\n1,\xC4\xB8\n2,\xE4\xE0\n", &["windows-1251"], &["x=1 -> Дё; x=2 -> да"]);
}

#[test]
fn advice_on_columns() {
    let new = StrategyReader::new;
    assert_advice(new(), "1,go\n2,stop\n", &[], &["x_0=1 -> go; x_0=2 -> stop", "1=2 -> stop"]);
    assert_advice(new(), ",x,,,a\n,1,7,8,go\n", &[], &["x=1 -> go"]);
    assert_advice(new(), "Action,x,y\ngo,1,2\n", &[], &["x=1 y=2 -> go", "Action=go x=1 -> 2"]);
    assert_advice(new(), "x,action_1,action_2\n1,2,3\n", &["action_1", "action_2"], &["x=1 -> (2,3)"]);
    assert_advice(
        new().view(View::Policy),
        "x,u,label\n1,2,1\n1,3,0\n",
        &["u"],
        &["x=1 -> 2", "x=1 u=2 -> 1; x=1 u=3 -> 0"],
    );
    assert_advice(new(), "label,x,u\n1,2,3\n", &[], &["label=1 x=2 -> 3"]);
    assert_advice(new(), "s;a\n(1, 2);go\n(1,);go\n", &[], &["s=(1, 2) -> go; s=(1,) -> go"]);
    let stray: String = (1..=9).map(|x| format!("{x},{}\n", x / 9 + 1)).collect();
    let table: Vec<String> = (1..=9).map(|x| format!("x={x} -> {}", x / 9 + 1)).collect();
    assert_advice(new(), format!("x,label\n{stray}"), &[], &[&table.join("; ")]);
    // Nothing need be advised where the nameless column is all that can be the state.
    for file in [",action\n0,go\n1,stop\n", ",0\n0,go\n1,stop\n"] {
        assert_rows(&new(), file, &["x_0=0 -> go", "x_0=1 -> stop"]);
    }
}

#[test]
fn advice_on_values() {
    let (new, max) = (StrategyReader::new, || StrategyReader::new().best(Best::Max));
    assert_advice(new(), ",l,u\n0,0.5,1.5\n", &[], &["x_0=0 -> u", "x_0=0 -> l", "l=0.5 -> 1.5"]);
    assert_advice(new(), "s,l,r\n0,0.5,1.5\n", &[], &["s=0 -> r", "s=0 -> l", "s=0 l=0.5 -> 1.5"]);
    assert_advice(
        new(),
        "s,action,q\n0,l,1\n0,r,2\n",
        &[],
        &["s=0 -> r", "s=0 -> l", "s=0 q=1 -> l; s=0 q=2 -> r", "s=0 -> l|r", "s=0 action=l -> 1; s=0 action=r -> 2"],
    );
    assert_advice(
        new(),
        "s,0,1\nhot,0.5,1.5\n",
        &[],
        &["x_0=s x_1=0 -> 1; x_0=hot x_1=0.5 -> 1.5", "s=hot 0=0.5 -> 1.5", "s=hot -> 1", "s=hot -> 0"],
    );
    assert_advice(max(), "p,l,r\n0.25,0.5,1.5\n0.5,1.5,0.5\n", &["l", "r"], &["p=0.25 -> r; p=0.5 -> l"]);
    assert_advice(max(), "s,action,q,n\n0,l,1,5\n0,r,2,6\n", &[], &["s=0 -> r", "s=0 n=5 -> l; s=0 n=6 -> r"]);
    assert_advice(max().value_column("l").value_column("r"), "s,l,r,action\n0,1,2,l\n", &[], &["s=0 -> r"]);
    assert_advice(max(), "s,l,r,value\n0,0.5,1.5,1.5\n", &["l", "r", "value"], &["s=0 -> r", "s=0 -> r|value"]);
    assert_advice(max(), "k;q\n(0, 'l');1\n(0, 'r');2\n", &[], &["k_0=0 -> r"]);
    assert_advice(
        new(),
        "s,action_0,action_1\n0,0.5,1.5\n",
        &["action_0", "action_1"],
        &["s=0 -> action_1", "s=0 -> action_0", "s=0 -> (0.5,1.5)"],
    );
    assert_advice(new().value_column("q"), "s,a,q\n0,l,1\n0,r,2\n", &[], &["s=0 -> r", "s=0 -> l"]);
}

#[test]
fn advice_on_prism() {
    let (new, first) = (StrategyReader::new, "floor=-1 busy=false -> up");
    assert_advice(new(), "(1)=0.5:a+0.5:b\n", &[], &["x_0=1 -> a|b"]);
    assert_advice(new(), "0=up\n", &["lift.sta"], &[first]);
    assert_advice(new(), "6 1\n0 2 1 up\n", &["lift.sta"], &[first]);
    assert_advice(new(), "0 up\n", &["lift.sta"], &[first, "x_0=0 -> up"]);
}

#[test]
fn a_membership_view_past_the_limit_is_refused_with_its_size() {
    let file: String = (0..20_000).map(|n| format!("{n},a{}\n", n % 10_000)).collect();
    let (reader, file) = (StrategyReader::new().view(View::Membership), format!("s,action\n{file}"));
    assert_refused(&reader, &file, &["20000 states and 10000 actions", "200000000 rows", "limit"]);
    let [remedy] = &offered(&reader, file.as_bytes())[..] else { panic!() };
    assert_eq!(read(&follow(reader, remedy, &[]), &file).1.states, 20_000);
}

#[test]
fn the_commands_flags_are_the_readers_settings() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("f"), b"s;w;\xE4\xE0;r\n(0, 1);0.5;1;2\n(1, 1);0.5;2;1\n").unwrap();
    let run = |arguments: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stratree"));
        let output = command.args(arguments.split(' ')).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let flags = "--encoding cp1251 --best min --value-column да --value-column r";
    run(&format!("fit f {flags} --unpack s -o t.json"));
    let tree: Tree = stratree::read::tree(folder.path().join("t.json")).unwrap();
    assert_eq!(tree.schema().variables().iter().map(|v| v.name()).collect::<Vec<_>>(), ["s_0", "s_1", "w"]);
    assert_eq!(run("eval t.json f --encoding cp1251"), "да\nr\n");
    assert!(run(&format!("check t.json f {flags}")).starts_with("exact"));
}

#[test]
fn quiet_keeps_only_the_doubts() {
    let folder = tempfile::tempdir().unwrap();
    for (file, doubts) in [(",s,l,r\n0,0,0.5,1.5\n", 1), (",s,a\n0,\"(0, 1)\",go\n", 1), (",s,a\n0,1,go\n", 0)] {
        std::fs::write(folder.path().join("f"), file).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_stratree"));
        let output = command.args(["fit", "f", "--quiet"]).current_dir(&folder).output().unwrap();
        let notes = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && notes.lines().all(|line| line.contains("; use --")), "{notes}");
        assert_eq!(notes.lines().count(), doubts, "{file}");
    }
}
