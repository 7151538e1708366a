//! Storm computes a tree's value from the files that are written for it.

use std::fs;
use std::process::Command;

use stratree::Variable;
use stratree::data::Actions;
use stratree::game::{Direction, GameBuilder, GameError, Player, ValueObjective};
use stratree::tree::Fallback;

use crate::command::Folder;
use crate::support::{always, sample, skip};

/// Storm's least value over the initial states for each file and property, if stormpy is installed.
fn storm(folder: &Folder, questions: &[(String, String)]) -> Option<Vec<f64>> {
    let python = || Command::new(std::env::var_os("STRATREE_PYTHON").unwrap_or("python3".into()));
    if !python().args(["-c", "import stormpy"]).output().is_ok_and(|output| output.status.success()) {
        assert!(std::env::var_os("STRATREE_REQUIRE_TOOLS").is_none(), "stormpy is required, but not installed");
        skip("stormpy is not installed");
        return None;
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/game/drivers/storm_value.py");
    let arguments = questions.iter().flat_map(|(file, property)| [file, property]);
    let output = python().arg(script).args(arguments).current_dir(folder.path("")).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{text}{}", String::from_utf8_lossy(&output.stderr));
    let least = |line: &str| line.split(' ').map(|value| value.parse().unwrap()).fold(f64::INFINITY, f64::min);
    let values: Vec<f64> = text.lines().filter_map(|line| line.strip_prefix("value ")).map(least).collect();
    assert_eq!(values.len(), questions.len());
    Some(values)
}

fn assert_storm_agrees(folder: &Folder, questions: &[(String, String)], ours: &[f64]) {
    for ((theirs, ours), question) in storm(folder, questions).unwrap_or_default().iter().zip(ours).zip(questions) {
        assert!((theirs - ours).abs() <= 1e-5 * ours.abs(), "{question:?}: Storm has {theirs}, and we have {ours}");
    }
}

#[test]
fn storm_gives_each_file_the_value_of_the_tree() {
    let folder = Folder::new();
    let (reward, chance) = ("--minimize reward --reach finished", "--maximize probability --reach delivered");
    let (minutes, delivered) = ("Rmax=? [F \"finished\"]", "Pmin=? [F \"delivered\"]");
    let (mut questions, mut ours) = (Vec::new(), Vec::new());
    for (at, (model, flags, property)) in [
        ("delivery.umb", format!("{reward} --max-size 3 --effort low"), minutes),
        ("delivery.umb", format!("{reward} --method lc-ent"), minutes),
        ("delivery.umb", format!("{chance} --method lc-ent --view membership"), delivered),
        ("delivery.umb", format!("{chance} --max-size 0 --effort low --fallback random"), delivered),
        (
            "rover.tra",
            "--maximize probability --reach sampled&home --method basic".into(),
            "Pmin=? [F \"sampled\" & \"home\"]",
        ),
    ]
    .into_iter()
    .enumerate()
    {
        let mut files = vec![format!("c{at}.prism"), format!("c{at}.tra"), format!("c{at}.drn")];
        let chains: String = files.iter().map(|file| format!(" --chain {file}")).collect();
        let value =
            folder.json(&format!("solve {model} {flags}{chains} -o tree.json"), &["value"])[0].as_f64().unwrap();
        let objective = flags.split(' ').take(4).collect::<Vec<_>>().join(" ");
        let (status, _, notes) = folder.run(&format!("solve {model} {objective} --play tree.json --module m.prism"));
        if flags.contains("random") {
            assert!(status == 2 && notes.contains("draws a move") && notes.contains("use --chain"), "{notes}");
        } else {
            assert_eq!(status, 0, "{notes}");
            let parts = [sample(model).with_extension("prism"), folder.path("m.prism")];
            files.push(format!("steered{at}.prism"));
            folder.write(&files[3], &parts.map(|part| fs::read_to_string(part).unwrap()).concat());
        }
        ours.extend(files.iter().map(|_| value));
        questions.extend(files.into_iter().map(|file| (file, property.to_owned())));
    }
    folder.output("solve rover.tra --reach sampled&home --method basic --chain won.prism");
    questions.push(("won.prism".into(), "P=? [F \"sampled\" & loaded]".into()));
    ours.push(1.0);
    assert_storm_agrees(&folder, &questions, &ours);
}

#[test]
fn a_game_leaves_the_adversarys_mdp_whatever_its_names() {
    let variables = [Variable::integer("module"), Variable::boolean("their turn"), Variable::integer("chain_state")];
    let mut builder = GameBuilder::new(variables, Actions::named(["go#1", "go_1"]));
    for (at, player) in
        [Player::Controller, Player::Adversary, Player::Controller, Player::Controller].into_iter().enumerate()
    {
        builder.add_state(player, &[-(at as i64), (at == 1).into(), 1 << 40]).unwrap();
    }
    for (state, action, outcomes, cost) in [
        (0, Some(0), [(1, 0.25), (3, 0.75)], 3e10),
        (0, Some(1), [(1, 0.5), (2, 0.5)], 0.5),
        (1, None, [(0, 0.5), (3, 0.5)], 2e10),
        (1, None, [(2, 0.125), (3, 0.875)], 7.0),
        (2, None, [(2, 0.5), (3, 0.5)], 1e9),
    ] {
        builder.add_weighted_move(state, action, outcomes).unwrap();
        builder.add_move_reward("fuel used", cost).unwrap();
    }
    let game = builder.build([0, 1]).unwrap();
    let goal = vec![false, false, false, true];
    let objective = ValueObjective::reward_until(Direction::Maximize, goal.clone());
    let (folder, mut questions, mut ours) = (Folder::new(), Vec::new(), Vec::new());
    for (at, tree) in [always("go#1"), always("neither").with_fallback(Fallback::Random)].iter().enumerate() {
        let induced = game.induce_for_value(&objective, tree).unwrap().label("at \"goal\"", &goal).unwrap();
        assert!(!induced.is_chain() && matches!(induced.to_controller_module(), Err(GameError::NoModule(_))));
        let others = [(".prism".into(), induced.to_prism()), (".drn".into(), induced.to_drn())];
        induced
            .to_explicit()
            .iter()
            .chain(&others)
            .for_each(|(ending, text)| folder.write(&format!("g{at}{ending}"), text));
        for ending in ["prism", "drn", "tra"] {
            questions.push((format!("g{at}.{ending}"), "Rmin=? [F \"at__goal_\"]".to_owned()));
            ours.push(game.evaluate(&objective, tree).unwrap().value.estimate());
        }
    }
    assert_storm_agrees(&folder, &questions, &ours);
}

#[test]
fn a_chain_never_replaces_the_model() {
    let folder = Folder::new();
    fs::rename(folder.path("rover.lab"), folder.path("c.lab")).unwrap();
    for chain in ["rover.tra", "c.tra"] {
        let (status, _, notes) = folder.run(&format!("solve rover.tra --labels c.lab --reach home --chain {chain}"));
        assert!(status == 2 && notes.contains("it is also an input") && !folder.path("c.tra").exists(), "{notes}");
    }
    assert!(folder.run("solve arbiter.aag --chain c.drn").2.contains("only to PRISM and UMB"));
}
