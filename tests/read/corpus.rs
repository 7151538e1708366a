//! Files that other people's tools wrote. They are not shipped, so these tests may be skipped.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use stratree::read::{self, StrategyReader};
use stratree::{Dataset, View};

fn corpus(folder: &str) -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus").join(folder);
    if !folder.is_dir() {
        // The test harness would hide `eprintln!` in a test that passes.
        let _ = writeln!(std::io::stderr(), "skipped: there is no {}", folder.display());
    }
    folder.is_dir().then_some(folder)
}

fn index(path: PathBuf) -> Vec<HashMap<String, String>> {
    let text = std::fs::read_to_string(path).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let header = lines.next().unwrap();
    lines.map(|cells| header.clone().zip(cells).collect()).collect()
}

#[test]
fn controllers_have_the_published_counts() {
    let Some(folder) = corpus("controllers") else { return };
    for row in index(folder.join("index.tsv")) {
        let path = folder.join(&row["file"]);
        let (table, report) = read::strategy(&path).unwrap();
        assert_eq!(
            [&report.states.to_string(), &report.actions.unwrap().to_string()],
            [&row["rows"], &row["actions"]],
            "{path:?}"
        );
        if row["file"].contains(".storm.") && report.states < 1100 {
            let mut text = String::new();
            flate2::read::GzDecoder::new(std::fs::File::open(&path).unwrap()).read_to_string(&mut text).unwrap();
            crate::storm::assert_agrees_with_serde(&table, &text);
        }
    }
    assert_eq!(read::strategy(folder.join("tworooms.dump.gz")).unwrap().1.states, 245_185);
}

#[test]
fn the_paper_s_strategies_give_the_paper_s_tables() {
    let Some(folder) = corpus("paper") else { return };
    for row in index(folder.join("index.tsv")) {
        let membership = StrategyReader::new().view(View::Membership);
        let (table, report) = membership.read_path(folder.join(format!("{}.prism.gz", row["name"]))).unwrap();
        assert_eq!([&report.states.to_string(), &table.rows().to_string()], [&row["states"], &row["rows"]]);
        let (table, report) = read::strategy(folder.join(format!("{}.csv.gz", row["name"]))).unwrap();
        assert_eq!([&report.variables.to_string(), &table.rows().to_string()], [&row["variables"], &row["rows"]]);
    }
}

#[test]
fn dialects_are_read_with_their_counts_or_refused_for_a_reason() {
    let Some(folder) = corpus("dialects") else { return };
    let reasons = [
        ("_states.prism", "states file"),
        (".sta", "states file"),
        (".strat", "no states file"),
        (".tra", "PRISM model"),
        (".lab", "label file"),
        ("-empty.scs", "no state an action"),
        ("_config.json", "configuration"),
        (".aag", "AIGER"),
        (".aig", "AIGER"),
        (".ehoa", "HOA"),
        ("bare.json", "--buildstateval"),
        ("no_valuations.json", "--buildstateval"),
        ("neither.json", "--buildchoiceorig"),
    ];
    let outcome = |path: PathBuf| match reasons.iter().find(|(end, _)| path.to_str().unwrap().ends_with(end)) {
        Some((_, reason)) => {
            assert!(read::strategy(&path).unwrap_err().to_string().contains(reason), "{path:?}");
            None
        }
        None => Some(read::strategy(&path).unwrap().1),
    };
    for row in index(folder.join("SOURCES.tsv")) {
        if let Some(report) = outcome(folder.join(&row["file"])) {
            assert_eq!(
                [&report.states.to_string(), &report.actions.unwrap().to_string()],
                [&row["states"], &row["distinct_actions"]]
            );
        }
    }
    let files = std::fs::read_dir(folder.join("storm")).unwrap().map(|entry| entry.unwrap().path());
    for report in files.filter(|path| path.extension().unwrap() == "json").filter_map(outcome) {
        assert_eq!(report.entries, report.states + report.skipped.iter().map(|skipped| skipped.count).sum::<usize>());
    }
}
