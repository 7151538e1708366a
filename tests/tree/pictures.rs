//! DOT under Graphviz, and HTML in a browser.

use serde_json::{Value, json};
use stratree::data::VariableKind;
use stratree::export::{Exporter, Target};
use stratree::tree::{Leaf, Node, Rule};
use stratree::{ClassSet, Schema, Variable};

use crate::build::*;
use crate::cases::{CASES, Case, HOSTILE, built_in, mixed_variables, random_tree};
use crate::tools::{Folder, installed};

#[test]
fn graphviz_draws_every_node_without_a_warning() {
    if !installed(&["dot"]) {
        return;
    }
    let folder = Folder::new("dot");
    for case in CASES.iter().filter(|case| case.tree.nodes().len() < 500) {
        folder.write(&format!("{}.dot", case.name), &case.export(Target::Dot));
        let picture = folder.run(&format!("dot -Tsvg {}.dot", case.name));
        let is_classifier = |node: &&Node<_>| matches!(node, Node::Leaf(leaf) if matches!(Leaf::as_rule(leaf), Some(Rule::Classifier { .. })));
        let nodes = case.tree.nodes().len() + 2 * case.tree.nodes().iter().filter(is_classifier).count();
        assert_eq!(picture.matches("class=\"node\"").count(), nodes, "{}", case.name);
    }
}

#[test]
fn graphviz_shows_names_as_the_text_does() {
    if !installed(&["dot"]) {
        return;
    }
    let (folder, long) = (Folder::new("dot-names"), "x".repeat(20_000));
    for name in HOSTILE.into_iter().chain([long.as_str()]) {
        let tree = tree(Schema::policy([], [name]), &[], vec![pure(&[0])]);
        folder.write("tree.dot", &Exporter::new(Target::Dot).name(name).export(&tree).unwrap());
        let picture = folder.run("dot -Tsvg tree.dot");
        let lines = picture.lines().filter_map(|line| Some(line.strip_suffix("</text>")?.split_once('>')?.1));
        let entities = [("&quot;", "\""), ("&lt;", "<"), ("&gt;", ">"), ("&#45;", "-"), ("&amp;", "&")];
        let shown = entities.iter().fold(lines.collect::<String>(), |text, (from, to)| text.replace(from, to));
        assert_eq!(shown, tree.to_string());
    }
}

/// What a reader enters. A decimal is put on the lower border of its cell, which belongs to it.
fn typed(variable: &Variable, value: i64) -> String {
    match variable.kind() {
        VariableKind::Decimal(grid) => grid.border_above(value - 1).to_string(),
        _ => value.to_string(),
    }
}

/// What `use_page.js` saw on the page of each case.
fn browse(cases: &[&Case], states: usize) -> Vec<Value> {
    let page = |case: &&Case| {
        let variables = case.tree.schema().variables();
        let texts = |(state, _): &(Vec<i64>, _)| {
            json!(variables.iter().zip(state).map(|(v, &k)| typed(v, k)).collect::<Vec<_>>())
        };
        (case.name, case.export(Target::Html), Value::from_iter(case.states.iter().take(states).map(texts)))
    };
    in_browser("html", &cases.iter().map(page).collect::<Vec<_>>(), include_str!("drivers/use_page.js"))
}

/// Opens each named page in a frame of one browser, and runs `driver` there with the page's `task`. Returns what it
/// put in `seen`.
pub fn in_browser(folder: &str, pages: &[(&str, String, Value)], driver: &str) -> Vec<Value> {
    let (folder, mut frames) = (Folder::new(folder), String::new());
    let post = "const bytes = [...new TextEncoder().encode(JSON.stringify(seen))];
        parent.postMessage(bytes.map((byte) => byte.toString(16).padStart(2, '0')).join(''), '*');";
    for (name, page, task) in pages {
        assert!(!page.contains("://") && page.matches("</script>").count() == 2);
        folder.write(&format!("{name}.html"), page);
        let script = format!("<script>(async (task, seen) => {{\n{driver}{post} }})({task}, {{}});</script></body>");
        folder.write(&format!("{name}-used.html"), &page.replace("</body>", &script));
        frames += &format!("<iframe src=\"{name}-used.html\" width=1400 height=900></iframe><p>none</p>\n");
    }
    let collect = "onmessage = (event) => { for (const frame of document.querySelectorAll('iframe'))
        if (frame.contentWindow === event.source) frame.nextSibling.textContent = event.data; }";
    folder.write("all.html", &format!("<script>{collect}</script>\n{frames}"));
    let mut flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir=profile"
        .to_owned();
    // Chromium's sandbox does not start as root, which is how CI runs.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&folder.0.metadata().unwrap()) == 0 {
        flags += " --no-sandbox";
    }
    let (dom, _) = folder.run_noisy(&format!("chromium {flags} --virtual-time-budget=600000 --dump-dom all.html"));
    let decode = |((name, ..), after): (&(&str, String, Value), &str)| {
        let hex = after.split_once("</p>").unwrap().0;
        assert_ne!(hex, "none", "the script of {name} failed");
        let bytes: Vec<u8> =
            (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect();
        serde_json::from_slice(&bytes).unwrap()
    };
    pages.iter().zip(dom.split("<p>").skip(1)).map(decode).collect()
}

#[test]
fn the_page_answers_folds_and_marks_paths() {
    if !installed(&["chromium"]) {
        return;
    }
    let (variables, ranges) = mixed_variables();
    let large = random_tree(Schema::policy(variables, ["rest", "pump", "drain"]), &ranges, 2500, false);
    let large = Case::sampled("large", built_in(large), 25);
    assert!(large.tree.nodes().len() >= 5000);
    let cases: Vec<&Case> = CASES.iter().chain([&large]).collect();
    let seen = browse(&cases, 25);
    assert_eq!(seen.len(), cases.len());
    for (case, seen) in cases.iter().zip(seen) {
        let (name, schema) = (case.name, case.tree.schema());
        let names = if case.has_actions() { schema.action_names() } else { schema.classes() };
        for (at, (state, answer)) in case.states.iter().take(25).enumerate() {
            let text = |set| Rule::Pure(set).describe(&Schema::policy([], names));
            let expected = ClassSet::new(answer.clone()).map_or("No action is allowed".into(), text);
            assert_eq!(seen["answers"][at], expected, "{name} at {state:?}");
            if state.len() == schema.variables().len() && !state.is_empty() {
                let path: Vec<usize> = case.tree.path(state).collect();
                let mut marked: Vec<usize> = serde_json::from_value(seen["marked"][at].clone()).unwrap();
                marked.retain(|&node| node < case.tree.nodes().len());
                assert!(!marked.is_empty() && path.ends_with(&marked), "{name}: {marked:?} is not on {path:?}");
            }
        }
        let text = case.tree.to_string();
        assert_eq!(seen["drawing"], text.lines().find(|line| line.contains("is drawn")).unwrap_or(""), "{name}");
        let labels: Vec<String> = serde_json::from_value(seen["labels"].clone()).unwrap();
        assert_eq!(labels.iter().collect::<std::collections::HashSet<_>>().len(), labels.len(), "{name}");
        assert_eq!((&seen["folded"], &seen["opened"]), (&json!(1), &json!(if case.tree.size() > 0 { 3 } else { 1 })));
        // Only what is on the screen is drawn, which keeps a large tree quick.
        assert!((1..400).contains(&seen["unfolded"].as_u64().unwrap()), "{name}: {}", seen["unfolded"]);
        if name == "large" {
            assert_eq!(seen["root"], "20,000 rows");
        }
    }
}
