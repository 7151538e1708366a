//! `stratree export`.

use std::fs;
use std::process::{Command, Output};

use stratree::export::{Exporter, Target};

use crate::build::chain;
use crate::tools::Folder;

fn export(folder: &Folder, arguments: &str) -> Output {
    folder.write("tree.json", &chain(3).to_json().unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_stratree"));
    command.arg("export").args(arguments.split(' ')).current_dir(&folder.0).output().unwrap()
}

#[test]
fn it_writes_what_the_library_does() {
    let folder = Folder::new("command");
    for &target in Target::ALL {
        let printed = export(&folder, &format!("tree.json --to {target}"));
        assert_eq!(String::from_utf8(printed.stdout).unwrap(), Exporter::new(target).export(&chain(3)).unwrap());

        let file = format!("out.{}", target.extension());
        let saved = export(&folder, &format!("tree.json --name parity -o {file}"));
        assert!(saved.status.success() && saved.stdout.is_empty());
        let expected = Exporter::new(target).name("parity").export(&chain(3)).unwrap();
        assert_eq!(fs::read_to_string(folder.0.join(file)).unwrap(), expected);
    }
}

#[test]
fn a_mistake_is_named_and_leaves_the_output_alone() {
    let folder = Folder::new("command-errors");
    folder.write("old.c", "previous");
    folder.write("table.csv", "x,action\n1,go\n");
    let cases = [
        ("tree.json", "--to"),
        ("tree.json -o out.txt", "--to"),
        ("tree.json --to java -o old.c", "verilog"),
        ("tree.json --name my-tree -o old.c", "\"my-tree\""),
        ("missing.json -o old.c", "missing.json"),
        ("table.csv -o old.c", "table.csv"),
        ("tree.json --to c -o tree.json", "also an input"),
    ];
    for (arguments, problem) in cases {
        let output = export(&folder, arguments);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && message.contains(problem), "{arguments}: {message}");
        assert_eq!(fs::read_to_string(folder.0.join("old.c")).unwrap(), "previous");
    }
}
