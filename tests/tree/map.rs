//! Maps, cell by cell against the tree: as SVG, and on the page in a browser.

use serde_json::{Value, json};
use stratree::export::{ExportError, Map};
use stratree::learn::Method;
use stratree::tree::Node;
use stratree::{Schema, Strategy, Table, Tree, TreeLearner, Variable, View};

use crate::build::*;
use crate::cases::{CASES, HOSTILE, mixed_variables, random_tree};
use crate::pictures::in_browser;
use crate::tools::installed;

/// The plane of `speed` and `level` has so many cells.
const CELLS: [usize; 2] = [13, 16];

/// The state in a cell, where the other variables are as in `others`.
fn state_in(cell: usize, others: &[i64]) -> Vec<i64> {
    vec![(cell / CELLS[0]) as i64 - 8, others[1], others[2], others[3], (cell % CELLS[0]) as i64, others[5]]
}

const FIRST: [i64; 6] = [0, 2, 1, 3, 0, 0];
const SECOND: [i64; 6] = [0, 2, 1, 3, 0, -1];

fn is_covered(state: &[i64]) -> bool {
    (state[0] + 2 * state[4] + state[5]) % 5 != 0
}

/// Trees with every kind of test and leaf, with few and many answers and in both views, and a table that has gaps.
fn samples() -> (Vec<Tree>, Table) {
    let (variables, mut ranges) = mixed_variables();
    (ranges[1], ranges[5]) = (0..=3, -2..=2);
    let schema = Schema::policy(variables, ["rest", "pump", "drain", "2", "-1.5", "10"]);
    let disc = classifier(sum(&[(1, &[0, 0]), (2, &[4, 4]), (-20, &[4]), (9, &[5, 0])], -15), &[0, 1], &[2]);
    let curved =
        tree(schema.clone(), &ranges, vec![test(sum(&[(2, &[0]), (-3, &[4]), (5, &[5])], 0), 1, 2), disc, pure(&[3])]);
    let states = [FIRST, SECOND]
        .into_iter()
        .flat_map(|others| (0..CELLS[0] * CELLS[1]).map(move |cell| state_in(cell, &others)));
    let rows = states.filter(|state| is_covered(state)).map(|state| (state.clone(), curved.classify(&state).to_vec()));
    let table = Table::from_rows(schema.clone(), rows).unwrap();
    let judged = Strategy::from_policy(table.clone()).unwrap().into_table(View::Membership).unwrap();
    let judging = TreeLearner::with_method(Method::LcEnt).fit(&judged).unwrap();
    let judging = tree(judging.schema().clone(), &[&ranges[..], &[0..=5]].concat(), judging.nodes().to_vec());
    (
        vec![curved, random_tree(schema.clone(), &ranges, 12, false), random_tree(schema, &ranges, 400, true), judging],
        table,
    )
}

fn map_at<'a>(tree: &'a Tree, table: &'a Table, others: &[i64]) -> Map<'a> {
    let variables = tree.schema().variables();
    let map = Map::new(tree).axes("speed", "level").table(table);
    [1, 2, 3, 5].into_iter().fold(map, |map, at| map.at(variables[at].name(), variables[at].format(others[at])))
}

/// For each cell, the element of this class whose rectangles hold its middle.
fn painted<'a>(svg: &'a str, class: &str) -> Vec<Option<&'a str>> {
    let numbers =
        |text: &str| -> Vec<f64> { text.split(['M', ' ', 'H', 'V']).filter_map(|part| part.parse().ok()).collect() };
    let rectangles = |line: &'a str| {
        line.split(" d=\"").nth(1).unwrap().split('"').next().unwrap().split_terminator('z').map(numbers)
    };
    let frame =
        rectangles(svg.lines().find(|line| line.contains("d=\"M0 0H") && line.contains("fill=\"none\"")).unwrap())
            .next()
            .unwrap();
    let element = |cell: usize| {
        let x = frame[2] * ((cell % CELLS[0]) as f64 + 0.5) / CELLS[0] as f64;
        let y = frame[3] * (1.0 - ((cell / CELLS[0]) as f64 + 0.5) / CELLS[1] as f64);
        let mut lines = svg.lines().filter(|line| line.contains(&format!("class=\"{class}\"")));
        lines.find(|line| rectangles(line).any(|at| (at[0]..at[2]).contains(&x) && (at[1]..at[3]).contains(&y)))
    };
    (0..CELLS[0] * CELLS[1]).map(element).collect()
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

#[test]
fn each_cell_has_the_trees_answer_and_each_answer_its_own_colour() {
    let (trees, table) = samples();
    for (tree, others) in trees.iter().flat_map(|tree| [(tree, FIRST), (tree, SECOND)]) {
        let svg = map_at(tree, &table, &others).to_svg().unwrap();
        for (cell, (area, hatch)) in painted(&svg, "answer").into_iter().zip(painted(&svg, "uncovered")).enumerate() {
            let state = state_in(cell, &others);
            let mut allowed: Vec<&str> =
                tree.allowed(&state).map(|action| &*tree.schema().action_names()[action]).collect();
            let mut shown: Vec<&str> =
                between(area.unwrap(), "<title>", "<").split(" | ").filter(|&name| name != "no action").collect();
            allowed.sort_unstable();
            shown.sort_unstable();
            assert_eq!((shown, hatch.is_none()), (allowed, is_covered(&state)), "{state:?}");
        }
        let fills: Vec<&str> =
            svg.lines().filter(|line| line.contains("\"answer\"")).map(|line| between(line, "fill=\"", "\"")).collect();
        assert_eq!(fills.iter().collect::<std::collections::HashSet<_>>().len(), fills.len());
        assert!([">-1.5<", ">-8<", "gear = top gear"].iter().all(|text| svg.contains(text)), "{svg}");
    }
}

#[test]
fn the_page_draws_the_same_map_and_ties_it_to_the_tree() {
    if !installed(&["chromium"]) {
        return;
    }
    let (trees, table) = samples();
    let nodes = |tree: &Tree| -> Vec<usize> {
        let reached = |node: &usize| tree.schema().view() == View::Policy || *node < 3;
        (0..tree.nodes().len()).filter(reached).step_by(tree.nodes().len().div_ceil(6)).collect()
    };
    let page = |(name, tree): (&'static str, &Tree)| {
        let task = json!({ "cells": CELLS, "slider": [5, 1], "nodes": nodes(tree) });
        (name, map_at(tree, &table, &FIRST).to_html().unwrap(), task)
    };
    let pages: Vec<_> = ["curved", "few", "many", "judging"].into_iter().zip(&trees).map(page).collect();
    for (tree, seen) in trees.iter().zip(in_browser("map", &pages, include_str!("drivers/use_map.js"))) {
        let states = |others: Vec<i64>| (0..CELLS[0] * CELLS[1]).map(move |cell| state_in(cell, &others));
        for (key, others) in [("first", FIRST), ("second", SECOND)] {
            let answer =
                |state: Vec<i64>| tree.allowed(&state).map(|action| action.to_string()).collect::<Vec<_>>().join(",");
            let svg = map_at(tree, &table, &others).to_svg().unwrap();
            let fills = painted(&svg, "answer").into_iter().map(|area| between(area.unwrap(), "fill=\"", "\""));
            assert_eq!(seen[key]["answers"], Value::from_iter(states(others.into()).map(answer)));
            assert_eq!(seen[key]["fills"], Value::from_iter(fills));
            assert_eq!(
                seen[key]["uncovered"],
                Value::from_iter(states(others.into()).map(|state| !is_covered(&state)))
            );
        }
        assert_eq!(seen["sliders"], json!(["pendingB = 2", "busy = true", "gear = \"top gear\"", "angle = -0.023"]));

        let variables = tree.schema().state_variables();
        for (state, click) in states(SECOND.into()).step_by(17).zip(seen["clicks"].as_array().unwrap()) {
            assert_eq!(
                [&click["typed"][0], &click["typed"][4]],
                [0, 4].map(|at| json!(variables[at].format(state[at]))).each_ref()
            );
            assert!(click["marked"].as_array().unwrap().contains(&click["lit"]));
            assert_eq!(click["remark"] == "This state is not in the table.", !is_covered(&state));
            if tree.schema().view() == View::Policy {
                let leaf = tree.path(&state).last().unwrap();
                assert!(
                    matches!(tree.nodes()[leaf], Node::Leaf(_))
                        && click["marked"].as_array().unwrap().contains(&json!(leaf))
                );
            }
        }
        assert_eq!(seen["followed"], variables[5].format(SECOND[5] + 1));
        assert_eq!(seen["places"][0], seen["places"][1]);
        for (node, lit) in nodes(tree).into_iter().zip(seen["nodes"].as_array().unwrap()) {
            let value = |at: usize| tree.ranges()[at].start() + lit["points"][at].as_i64().unwrap();
            let actions =
                if tree.schema().view() == View::Policy { vec![vec![]] } else { (0..6).map(|at| vec![at]).collect() };
            let visits =
                |state: &[i64]| actions.iter().any(|action| tree.path(&[state, action].concat()).any(|at| at == node));
            let unlit: Vec<bool> = states((0..6).map(value).collect()).map(|state| !visits(&state)).collect();
            assert_eq!(lit["unlit"], json!(unlit), "node {node}");
            assert!(unlit.contains(&false) || tree.nodes().len() > 100, "node {node} is lit nowhere");
        }
    }
}

#[test]
fn a_long_legend_lists_each_large_region_and_has_room_for_capitals() {
    let schema = Schema::policy([Variable::integer("x")], (0..60).map(|at| format!("WWWWWWWWWW{at}")));
    let table = Table::from_rows(schema, (0..120).map(|x| ([x], [if x < 60 { x as usize } else { 31 }]))).unwrap();
    let svg = Map::new(&TreeLearner::with_method(Method::Basic).fit(&table).unwrap()).to_svg().unwrap();
    let listed = |at: usize| {
        svg.lines().find(|line| line.ends_with(&format!("\">WWWWWWWWWW{at}</text>")) && !line.contains("middle"))
    };
    assert!(listed(32).is_none());
    let number = |text: &str, start: &str, end: &str| between(text, start, end).parse::<f64>().unwrap();
    let start = number(&svg, "translate(", " ") + number(listed(31).unwrap(), "x=\"", "\"");
    assert!(start + 130.0 < number(&svg, "width=\"", "\""));
}

#[test]
fn every_tree_has_a_map_or_a_reason() {
    for case in CASES.iter() {
        match Map::new(&case.tree).to_svg() {
            Ok(svg) => assert!(svg.contains("class=\"answer\"") && !svg.contains("NaN"), "{}", case.name),
            Err(_) => assert!(case.tree.schema().state_variables().is_empty(), "{}", case.name),
        }
    }
    for name in HOSTILE {
        let named = tree(Schema::policy([Variable::categorical(name, [name])], [name]), &[0..=0], vec![pure(&[0])]);
        let svg = Map::new(&named).title(name).to_svg().unwrap();
        let elements = ["svg", "title", "pattern", "path", "rect", "g", "text"];
        assert!(
            svg.split('<')
                .skip(1)
                .all(|tag| elements.contains(&tag.trim_start_matches('/').split([' ', '>']).next().unwrap()))
        );
        assert!(!svg.contains(|sign: char| sign.is_control() && sign != '\n'));
    }
    let (trees, table) = samples();
    let (map, other) = (|| Map::new(&trees[0]), chain(2));
    for (result, problem) in [
        (map().axes("speed", "depth").to_svg(), "no variable \"depth\""),
        (map().axes("speed", "speed").to_svg(), "both axes"),
        (map().axes("speed", "level").at("level", 0).to_svg(), "is an axis"),
        (map().at("level", 99).to_html(), "only from -8 to 7"),
        (map().at("gear", "reverse").to_svg(), "no value of \"gear\""),
        (map().at("level", 0).at("level", 1).to_svg(), "held twice"),
        (Map::new(&other).table(&table).to_svg(), "the table does not"),
    ] {
        assert!(matches!(&result, Err(ExportError::Map(text)) if text.contains(problem)), "{problem}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_draws_what_the_library_does() {
    let folder = crate::tools::Folder::new("map-command");
    folder.write("t.csv", "x,y,a=b,action\n0,0.5,0,rest\n10,0.5,0,pump\n30,1.5,0,rest\n30,1.5,1,pump\n");
    let run = |line: &str| folder.run(&format!("{} {line} -q", env!("CARGO_BIN_EXE_stratree")));
    run("fit t.csv -o tree.json");
    let tree = stratree::read::tree(folder.0.join("tree.json")).unwrap();
    let (table, _) = stratree::read::strategy(folder.0.join("t.csv")).unwrap();
    let map = Map::new(&tree).axes("y", "x").at("a=b", 0).table(&table).title("tank");
    let line = "map tree.json --axes y,x --at a=b=0 --table t.csv --name tank";
    assert_eq!(run(line), map.to_svg().unwrap());
    // The table has only multiples of 10.
    assert!(run(line).contains(">20<") && !run(line).contains(">5<"));
    run(&format!("{line} -o map.html"));
    assert_eq!(std::fs::read_to_string(folder.0.join("map.html")).unwrap(), map.to_html().unwrap());
}
