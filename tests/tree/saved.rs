//! The saved format. The files in `fixtures` never change: every later release must open them.

use std::fs;
use std::path::Path;

use stratree::export::{Exporter, Target};
use stratree::tree::{Either, FORMAT_VERSION, Fallback, Rule};
use stratree::{Error, Tree};

use crate::build::Dice;
use crate::cases::{CASES, Parity};

type AnyTree = Tree<Either<Rule, Parity>>;

/// The text of each saved tree, and that of the answers which it must give.
fn fixtures() -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tree/fixtures");
    let files = (1..=FORMAT_VERSION).flat_map(|version| fs::read_dir(folder.join(format!("v{version}"))).unwrap());
    let mut paths: Vec<_> = files.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    paths.sort();
    assert_eq!(paths.len(), 12);
    let read = |path: &Path| fs::read_to_string(path).unwrap();
    paths.iter().map(|path| (read(path), read(&path.with_extension("txt")))).collect()
}

#[test]
fn trees_of_each_version_give_their_answers() {
    for (saved, answers) in fixtures() {
        let tree = AnyTree::from_json(&saved).unwrap();
        let schema = tree.schema();
        for line in answers.lines() {
            let (values, expected) = line.split_once("=>").unwrap();
            let values = schema.variables().iter().zip(values.split_whitespace());
            let state: Vec<i64> = values.map(|(variable, text)| variable.parse(text).unwrap()).collect();
            let found: Vec<&String> = match schema.action_names() {
                [] => tree.classify(&state).iter().map(|&class| &schema.classes()[class]).collect(),
                names => tree.allowed(&state).map(|action| &names[action]).collect(),
            };
            assert_eq!(found, expected.split_whitespace().collect::<Vec<_>>(), "{line} in {saved}");
        }
        assert_eq!(saved.contains("\"custom\""), Tree::<Rule>::from_json(&saved).is_err());
        assert_eq!(tree.fallback() == Fallback::Random, saved.contains("\"version\":2"));
        // A tree is written in the earliest version that holds it, so the fixtures pin the writer too.
        assert_eq!(tree.to_json().unwrap(), saved.trim_end());
    }
}

#[test]
fn trees_survive_saving_and_editors() {
    for case in CASES.iter() {
        assert!(AnyTree::from_json(&case.tree.to_json().unwrap()).unwrap() == case.tree, "{}", case.name);
        // A `Value` sorts the keys.
        let value = serde_json::to_value(&case.tree).unwrap();
        let edited = format!("\u{feff}{value:#}\n").replace('\n', "\r\n");
        assert!(AnyTree::from_json(&edited).unwrap() == case.tree, "{}", case.name);
        assert!(serde_json::from_value::<AnyTree>(value).unwrap() == case.tree, "{}", case.name);
    }
}

/// Binary serde formats give the fields in order, and without their names.
#[test]
fn trees_load_from_their_fields_in_order() {
    for (saved, _) in fixtures() {
        let value: serde_json::Value = serde_json::from_str(&saved).unwrap();
        let keys = ["format", "version", "schema", "ranges", "determinized", "fallback", "nodes"];
        let fields = keys.iter().filter_map(|key| value.get(key).cloned()).collect();
        assert!(serde_json::from_value::<AnyTree>(fields).unwrap() == AnyTree::from_json(&saved).unwrap());
    }
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let newer = r#"{"format": "stratree", "version": 3, "forest": []}"#;
    assert!(matches!(AnyTree::from_json(newer), Err(Error::NewerFormat { found: 3, supported: 2, .. })));
    assert!(serde_json::from_str::<Tree>(newer).unwrap_err().to_string().contains("format version 3"));
    assert!(matches!(
        AnyTree::from_json(r#"{"nodes": 7, "version": 9, "format": "stratree"}"#),
        Err(Error::NewerFormat { .. })
    ));
}

#[test]
fn damage_is_named() {
    let saved = include_str!("fixtures/v1/decimal_at_most.json");
    let nested = "[".repeat(100_000);
    let cases = [
        (saved, "", "not a saved tree"),
        (saved, "[1]", "not a saved tree"),
        ("stratree", "other", "not a saved tree"),
        ("\"version\":1", "\"version\":0", "no format version 0"),
        ("\"version\":1", "\"version\":2", "version 2 needs the key `fallback`"),
        ("\"nodes\"", "\"fallback\":\"random\",\"nodes\"", "version 1 has no key `fallback`"),
        ("\"version\":1", "\"version\":2,\"fallback\":\"first\"", "unknown variant `first`"),
        ("\"yes\":1", "\"yes\":0", "node 0: its child 0"),
        ("\"yes\":1", "\"yes\":-1", "line 1 column"),
        ("\"pure\":[1]", "\"pure\":[]", "is empty"),
        ("\"pure\":[1]", "\"pure\":[2]", "node 2: there is no class 2"),
        ("\"step\":\"0.25\"", "\"step\":\"0\"", "positive step"),
        ("[[0,12]]", "[[12,0]]", "no range for \"speed\""),
        ("[[0,12]]", &nested, "line"),
        ("at_most", "at_least", "unknown variant `at_least`"),
        ("\"rows\":8", "\"rows\":8,\"\\u001b\":1", "unknown field `\\u{1b}`"),
        ("}]}", "}]} x", "trailing characters"),
    ];
    for (from, to, problem) in cases {
        let error = AnyTree::from_json(&saved.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(problem), "{problem}: {error}");
    }
    for end in 0..saved.trim_end().len() {
        assert!(AnyTree::from_json(&saved[..end]).is_err());
    }
}

#[test]
fn whatever_loads_can_be_asked_printed_and_exported() {
    let numbers = [
        "0",
        "1",
        "2",
        "-1",
        "400",
        "9007199254740991",
        "9223372036854775807",
        "-9223372036854775808",
        "1e-400",
        "null",
    ];
    let (mut dice, mut loaded) = (Dice(3), 0);
    for (saved, _) in fixtures().into_iter().filter(|(saved, _)| !saved.contains("\"custom\"")) {
        for _ in 0..1500 {
            let mut text = saved.clone();
            for _ in 0..dice.roll(1..=3) {
                let digits: Vec<usize> = text.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
                let at = digits[dice.below(digits.len())];
                text.replace_range(at..=at, numbers[dice.below(numbers.len())]);
            }
            let Ok(tree) = Tree::<Rule>::from_json(&text) else { continue };
            let row = dice.row(tree.ranges());
            assert!(tree.explain(&row).to_string().contains("=> ") && !tree.to_string().is_empty());
            assert!(tree.allowed(&row[..tree.schema().state_variables().len()]).is_sorted());
            for &target in Target::ALL {
                let result = Exporter::new(target).export(&tree);
                assert!(result.as_ref().err().is_none_or(|error| error.to_string().contains("64 bits")), "{result:?}");
            }
            loaded += 1;
        }
    }
    assert!(loaded > 1000, "{loaded}");
}

#[test]
fn the_manuals_example_loads_and_prints_as_it_says() {
    let page = include_str!("../../docs/saved-format.md");
    let block = |fence: &str| page.split_once(fence).unwrap().1.split_once("```").unwrap().0.trim().replace('\r', "");
    assert_eq!(Tree::<Rule>::from_json(&block("```json")).unwrap().to_string(), block("```text"));
}
