//! Verdicts on real models, against those of Storm, Spot and SYNTCOMP. They need `../shared/corpus`.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use stratree::game::{Coverage, Direction, Game, Objective, StateLimit, ValueObjective};
use stratree::learn::Method;
use stratree::read::model::{Environment, Model, ModelReader};
use stratree::synthesis::{self, Explorer};
use stratree::tree::Fallback;
use stratree::{Tree, TreeLearner, View};

use crate::circuits::{abc_proves, assert_extends};
use crate::oracle::is_narrow;
use crate::support::{always, skip};

fn corpus(folder: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus").join(folder);
    if !path.is_dir() {
        skip("../shared/corpus is absent");
    }
    path.is_dir().then_some(path)
}

fn expected(folder: &Path) -> Vec<HashMap<String, String>> {
    rows_of(&folder.join("expected.tsv"))
}

fn rows_of(table: &Path) -> Vec<HashMap<String, String>> {
    let text = fs::read_to_string(table).unwrap();
    let lines: Vec<Vec<String>> = text.lines().map(|line| line.split('\t').map(String::from).collect()).collect();
    assert!(lines.len() > 1);
    lines[1..].iter().map(|cells| lines[0].iter().cloned().zip(cells.iter().cloned()).collect()).collect()
}

/// The size of the winning region and, if the initial states win, a tree that was checked to.
fn solve(game: &Game, objective: &Objective) -> (usize, Option<Tree>) {
    let solution = game.solve(objective).unwrap();
    let learn =
        || solution.tree(&TreeLearner::with_method(Method::Basic), Coverage::Reachable, View::Policy).unwrap().0;
    let tree = solution.initial_wins().then(learn).inspect(|tree| drop(game.check(objective, tree).unwrap()));
    (solution.winning_states(), tree)
}

#[test]
fn mdps_have_the_regions_that_storm_computes() {
    let Some(folder) = corpus("models") else { return };
    for rows in expected(&folder).chunk_by(|a, b| a["name"] == b["name"]) {
        let mut paths =
            ["tra", "tra.gz"].into_iter().map(|suffix| folder.join(&rows[0]["name"]).with_extension(suffix));
        let Model::Prism(model) = ModelReader::new().read_path(paths.find(|path| path.exists()).unwrap()).unwrap()
        else {
            panic!()
        };
        for row in rows {
            let (kind, label) = row["objective"].split_once(' ').unwrap();
            let set = model.states_where(label).unwrap();
            let objective = match kind {
                "reach" => Objective::Reachability(set),
                "avoid" => Objective::Safety(set.iter().map(|bad| !bad).collect()),
                "buchi" => Objective::Buchi(set),
                _ => Objective::CoBuchi(set),
            };
            let (winning, tree) = solve(model.game(), &objective);
            assert_eq!(winning.to_string(), row["winning_states"], "{row:?}");
            assert_eq!(tree.is_some().to_string(), row["initial_wins"], "{row:?}");
        }
    }
}

#[test]
fn optima_and_the_values_of_trees_are_those_that_storm_computes() {
    let Some(folder) = corpus("values") else { return };
    for row in rows_of(&folder.join("index.tsv")) {
        let path = folder.join(&row["name"]).with_extension("tra.gz");
        let Model::Prism(model) = ModelReader::new().values(true).read_path(path).unwrap() else { panic!() };
        let (game, goal) = (model.game(), || model.states_where("goal").unwrap());
        let direction = if row["objective"].ends_with("min") { Direction::Minimize } else { Direction::Maximize };
        let objective = match (&row["objective"][..1], model.states_where("safe")) {
            ("p", Ok(safe)) => ValueObjective::probability_while(direction, safe, goal()),
            ("p", Err(_)) => ValueObjective::probability(direction, goal()),
            ("r", _) => ValueObjective::reward_until(direction, goal()),
            _ => ValueObjective::discounted_reward(direction, 0.99),
        };
        let optimum = game.optimize(&objective).unwrap();
        let (tree, _) = optimum.tree(&TreeLearner::with_method(Method::Basic), View::Policy).unwrap();
        let random = always(Fallback::DRAW_CLASS).with_fallback(Fallback::Random);
        let [exact, random] = [tree, random].map(|tree| game.evaluate(&objective, &tree).unwrap().value);
        for (bounds, column) in [(optimum.value(), "optimal"), (exact, "optimal"), (random, "random")] {
            let storms: f64 = row[column].parse().unwrap();
            assert!((bounds.estimate() / storms - 1.0).abs() < 1e-6, "{bounds:?} for {column} of {row:?}");
            assert!(is_narrow(bounds, 1e-9, 0.0), "{bounds:?} for {column} of {row:?}");
        }
    }
}

#[test]
fn automata_have_the_verdicts_that_spot_gives() {
    let Some(folder) = corpus("specs/hoa") else { return };
    for row in expected(&folder) {
        let model = ModelReader::new().read_path(folder.join(&row["file"]));
        if row["acc_name"].starts_with("generalized") {
            assert!(model.unwrap_err().to_string().contains("generalized-Buchi"));
            continue;
        }
        let Model::Hoa(automaton) = model.unwrap() else { panic!() };
        for (column, environment) in [("realizable", Environment::Adversarial), ("almost_sure", Environment::Random)] {
            let (game, objective) = automaton.game(environment, StateLimit::default()).unwrap();
            assert_eq!(solve(&game, &objective).1.is_some(), row[column] == "yes", "{column} of {row:?}");
        }
    }
}

#[test]
fn specifications_have_their_status_and_abc_proves_the_small_solutions() {
    let Some(folder) = corpus("specs/aiger") else { return };
    let mut has_abc = true;
    for row in expected(&folder) {
        let path = folder.join(&row["file"]);
        let Model::Aiger(specification) = ModelReader::new().read_path(&path).unwrap() else { panic!() };
        let explored = Explorer::new().explore(&specification).unwrap();
        let (_, tree) = solve(explored.game(), explored.objective());
        assert_eq!(tree.is_some(), row["realizable"] == "yes", "{row:?}");
        let Some(tree) = tree else { continue };
        synthesis::check(&specification, &tree, StateLimit::default()).unwrap();
        if row["small"] == "yes" && has_abc {
            let circuit = synthesis::circuit(&specification, &tree).unwrap();
            assert_extends(&circuit, &fs::read_to_string(&path).unwrap());
            has_abc = abc_proves(&circuit).inspect(|proved| assert!(proved, "{row:?}")).is_some();
        }
    }
}

#[test]
fn dialects_are_read_or_refused_for_a_true_reason() {
    let Some(folder) = corpus("dialects") else { return };
    let read = |name: &str| ModelReader::new().read_path(folder.join(name));
    for name in
        ["smg_example.tra", "mult2.aag", "handshake2-bad.aag", "starve.ehoa", "test1.ehoa", "aut2.ehoa", "no-aps.ehoa"]
    {
        let (game, objective) = match read(name).unwrap() {
            Model::Prism(model) => (model.game().clone(), Objective::Reachability(model.states_where("two").unwrap())),
            Model::Hoa(automaton) => automaton.game(Environment::Adversarial, StateLimit::default()).unwrap(),
            Model::Aiger(circuit) => {
                Explorer::new().explore(&circuit).map(|x| (x.game().clone(), x.objective().clone())).unwrap()
            }
            other => panic!("{other:?}"),
        };
        assert!(solve(&game, &objective).1.is_some(), "{name}");
    }
    for (name, reason) in [
        ("robot.exact.tra", "no .lab file"),
        ("gf_arbiter_unreal.aag", "constraints and justice"),
        ("mult2-binary.aig", "constraints"),
        ("test4.ehoa", "generalized-Buchi"),
        ("cartpole.scs", "is a strategy"),
        ("golf_multi.csv", "is a strategy"),
        ("leader2.prism", "is a strategy"),
        ("stratgenreach.strat", "is a strategy"),
        ("pacman.storm.json", "is a strategy"),
    ] {
        assert!(read(name).unwrap_err().to_string().contains(reason), "{name}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_finds_the_optima_that_prism_computes() {
    let Some(folder) = corpus("rewards") else { return };
    let cases = fs::read_to_string(folder.join("cases.tsv")).unwrap();
    assert!(cases.lines().count() > 1);
    for (line, optimal) in cases.lines().skip(1).map(|case| case.split_once('\t').unwrap()) {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_stratree"));
        let output =
            command.current_dir(&folder).args(line.split(' ')).args(["--json", "--method", "basic"]).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        let figures: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let (found, optimal): (f64, f64) = (figures["optimal"].as_f64().unwrap(), optimal.parse().unwrap());
        assert!((found - optimal).abs() <= 1e-5 * optimal, "{line}: {found}");
        assert_eq!(figures["format"], if line.contains(".umb") { "umb" } else { "prism" });
    }
}
