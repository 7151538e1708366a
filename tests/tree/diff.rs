//! Differences between policies, against trying every state.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use stratree::diff::{DiffError, Difference};
use stratree::learn::Method;
use stratree::{Schema, Strategy, Table, Tree, TreeLearner, Value, Variable, View};

use crate::build::*;
use crate::cases::random_tree;

type State = Vec<(String, Value)>;
type Actions = BTreeSet<String>;

fn all_states(ranges: &[RangeInclusive<i64>]) -> Vec<Vec<i64>> {
    ranges.iter().fold(vec![Vec::new()], |states, range| {
        states.iter().flat_map(|state| range.clone().map(move |value| [&state[..], &[value]].concat())).collect()
    })
}

fn named(variables: &[Variable], values: &[i64]) -> State {
    variables
        .iter()
        .zip(values)
        .map(|(variable, &value)| (variable.name().into(), variable.format(value).into()))
        .collect()
}

fn ask(tree: &Tree, state: &State) -> Actions {
    let mut state = state.clone();
    state.extend(tree.schema().position("idle").map(|_| ("idle".to_owned(), 0.into())));
    tree.ask(state).unwrap().allowed().map(String::from).collect()
}

fn greedy() -> TreeLearner {
    TreeLearner::with_method(Method::Basic)
}

/// Each of `states` stands for `weight` of those that were compared.
fn assert_matches(difference: &Difference, trees: &[Tree; 2], states: &[State], weight: u128) {
    let region = difference.region(&greedy()).unwrap();
    let mut changes: BTreeMap<[Actions; 2], u128> = BTreeMap::new();
    for state in states {
        let answers = trees.each_ref().map(|tree| ask(tree, state));
        assert_eq!(ask(&region, state).contains("differs"), answers[0] != answers[1], "{state:?}");
        if answers[0] != answers[1] {
            *changes.entry(answers).or_default() += weight;
        }
    }
    let disjoint = changes.iter().filter(|([first, second], _)| first.is_disjoint(second)).map(|(_, count)| count);
    assert_eq!(difference.compared, states.len() as u128 * weight);
    assert_eq!((difference.differing, difference.disjoint), (changes.values().sum(), disjoint.sum()));
    assert_eq!(difference.changes.len(), changes.len());
    for change in &difference.changes {
        let answers = [&change.first, &change.second].map(|names| Actions::from_iter(names.clone()));
        let example = change.example.iter().filter(|(name, _)| name != "idle");
        let example: State = example.map(|(name, value)| (name.clone(), value.into())).collect();
        assert_eq!((changes[&answers], trees.each_ref().map(|tree| ask(tree, &example))), (change.states, answers));
    }
}

/// Two trees whose variables, categories and actions come in other orders, and the states that both have.
fn pair(seed: usize) -> ([Tree; 2], Vec<State>) {
    let (x, busy, y) = (Variable::integer("x"), Variable::boolean("busy"), Variable::decimal("y", grid("0", "0.25")));
    let gear = |names: [&str; 3]| Variable::categorical("gear", names);
    let first = Schema::policy([x.clone(), y.clone(), busy.clone(), gear(["low", "high", "off"])], ["a", "b", "c"]);
    let second = Schema::policy([gear(["mid", "high", "low"]), busy, y, x], ["c", "a", "d"]);
    let states =
        all_states(&[-4..=6, 0..=7, 0..=1, 0..=1]).iter().map(|state| named(first.variables(), state)).collect();
    let first = random_tree(first, &[-6..=6, 0..=7, 0..=1, 0..=2], 2 + seed, seed.is_multiple_of(2));
    ([first, random_tree(second, &[0..=2, 0..=1, -2..=7, -4..=9], 3 + 2 * seed, seed.is_multiple_of(3))], states)
}

#[test]
fn trees_differ_where_their_answers_do() {
    for seed in 0..24 {
        let (trees, states) = pair(seed);
        assert_matches(&Difference::between(&trees[0], &trees[1]).unwrap(), &trees, &states, 1);

        // A vast variable that no test reads makes the states too many to list.
        let vast = trees.each_ref().map(|small| {
            let variables = small.schema().variables().iter().cloned().chain([Variable::integer("idle")]);
            let ranges = [small.ranges(), &[0..=(1 << 50) - 1]].concat();
            tree(Schema::policy(variables, small.schema().classes()), &ranges, small.nodes().to_vec())
        });
        assert_matches(&Difference::between(&vast[0], &vast[1]).unwrap(), &vast, &states, 1 << 50);
        let same = Difference::between(&vast[0], &vast[0]).unwrap();
        assert!(same.is_empty() && same.region(&greedy()).unwrap().size() == 0);
    }
}

#[test]
fn tables_in_either_view_differ_as_their_trees_do() {
    for seed in 0..8 {
        let (trees, states) = pair(seed);
        let view = |side: usize| if seed >> side & 1 == 1 { View::Membership } else { View::Policy };
        let tables = [0, 1].map(|side| {
            let tree = &trees[side];
            let rows =
                all_states(tree.ranges()).into_iter().map(|state| (state.clone(), tree.classify(&state).to_vec()));
            let table = Table::from_rows(tree.schema().clone(), rows).unwrap();
            Strategy::from_policy(table).unwrap().into_table(view(side)).unwrap()
        });
        let difference = Difference::between(&tables[0], &tables[1]).unwrap();
        assert_matches(&difference, &trees, &states, 1);
        let only = [0, 1].map(|side| (all_states(trees[side].ranges()).len() - states.len()) as u128);
        assert_eq!([difference.only_in_first, difference.only_in_second], only);

        let known: Vec<State> = (all_states(&[-6..=6, 0..=7, 0..=1, 0..=1]).iter())
            .map(|state| named(trees[0].schema().variables(), state))
            .collect();
        let learned = greedy().fit(&tables[0]).unwrap();
        for difference in
            [Difference::between(&tables[0], &trees[1]), Difference::over(&tables[0], &learned, &trees[1])]
        {
            let difference = difference.unwrap();
            assert_matches(&difference, &trees, &known, 1);
            assert_eq!((difference.only_in_first, difference.only_in_second), (13 * 8 * 2, 0));
        }
        if view(0) == View::Policy {
            assert!(
                Difference::between(&greedy().determinize(true).fit(&tables[0]).unwrap(), &tables[0])
                    .unwrap()
                    .is_empty()
            );
        }
    }
}

#[test]
fn a_vast_triangle_is_counted_or_refused() {
    let below = |side: i64, bound: i64| {
        let schema = Schema::policy(["x", "y"].map(Variable::integer), ["in", "out"]);
        tree(schema, &[0..=side, 0..=side], vec![classifier(sum(&[(1, &[0]), (1, &[1])], bound), &[0], &[1])])
    };
    let difference = Difference::between(&below(9_999, 5_000), &below(9_999, 4_998)).unwrap();
    assert_eq!((difference.differing, difference.region(&greedy()).unwrap().size()), (5_001 + 5_000, 2));
    let judging =
        Schema::membership(["x", "action"].map(Variable::integer)).with_actions(stratree::data::Actions::named(["in"]));
    let judging = tree(judging, &[0..=9_999, 0..=0], vec![pure(&[1])]);
    assert!(matches!(Difference::between(&below(9_999, 0), &judging), Err(DiffError::TooManyStates(_))));
}

#[test]
fn actions_match_in_any_spelling_of_their_value() {
    let table = |names: [&str; 2]| {
        Table::from_rows(Schema::policy([Variable::integer("x")], names), [([0], [0]), ([1], [1])]).unwrap()
    };
    for (names, differing) in [(["False", "TRUE"], 0), (["0", "1.0"], 0), (["True", "False"], 2), (["no", "true"], 1)] {
        assert_eq!(Difference::between(&table(["false", "true"]), &table(names)).unwrap().differing, differing);
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_matches_files_by_their_numbers() {
    let folder = crate::tools::Folder::new("diff");
    let run = |line: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_stratree"));
        let output = command.args(line.split(' ')).current_dir(&folder.0).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    // On its own, each file would store 0.12 and 0.13 as 0.
    folder.write("a.csv", "level,action\n0.12,rest\n0.87,pump\n2.2,pump\n");
    folder.write("b.csv", "level;action\n0,13;pump\n0,87;pump\n2,20;rest\n");
    let (status, text) = run("diff a.csv b.csv -q");
    let counts = "1 of 2 states differs (50.0%)\n1 more state only in the first\n1 more state only in the second\n";
    assert!(
        status == 1 && text.starts_with(&format!("{counts}  1: pump -> rest, as at (level=2.2)\n\nif level")),
        "{text}"
    );
    for name in ["a", "b"] {
        assert_eq!(run(&format!("fit {name}.csv -o {name}.json")).0, 0);
    }
    assert_eq!(run("diff a.json a.csv -q"), (0, "no difference in 3 states\n".into()));
    for line in ["diff b.csv a.json", "diff a.json b.json --over b.csv"] {
        let (status, text) = run(&format!("{line} -q --json -o region.json"));
        let figures: serde_json::Value = serde_json::from_str(&text).unwrap();
        assert_eq!((status, &figures["compared"], &figures["differing"]), (1, &3.into(), &2.into()));
        assert!(run("show region.json").1.contains("differs"));
    }
    folder.write("q.csv", "level,action,q,visits\n0.12,rest,2,5\n0.12,pump,1,6\n0.87,pump,1,7\n2.2,pump,1,8\n");
    for files in ["q.csv a.csv", "a.csv q.csv"] {
        assert_eq!(
            run(&format!("diff {files} -q --best max --ignore visits")),
            (0, "no difference in 3 states\n".into())
        );
    }
    folder.write("c.csv", "depth,action\n1,rest\n");
    folder.write("d.csv", "level,action\n7,rest\n");
    for (line, problem) in [
        ("diff a.csv c.csv", "only one of them has the variable"),
        ("diff a.csv b.csv --ignore visits", "no column \"visits\""),
        ("diff a.csv d.csv", "no state in common"),
        ("diff a.csv b.json --over a.csv", "leave out --over"),
        ("diff a.json missing.csv", "missing.csv"),
        ("diff a.json b.json --ignore level", "name a strategy with --over"),
        ("map a.json --no-header", "name a strategy with --table"),
    ] {
        let (status, text) = run(line);
        assert!(status == 2 && text.contains(problem), "{line}: {text}");
    }
}
