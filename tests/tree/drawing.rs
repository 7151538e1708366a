//! A tree that may draw a move says so, in whatever form it is read.

use stratree::data::Actions;
use stratree::export::{Exporter, Target};
use stratree::tree::Fallback;
use stratree::{Schema, Tree, Variable};

use crate::build::*;

const SAVED: &str = include_str!("fixtures/v2/draw_class.json");
const LEGEND: &str = "where the action is (random) or not enabled, an enabled move is drawn uniformly at random";

fn drawing() -> Tree {
    Tree::from_json(SAVED).unwrap()
}

#[test]
fn the_text_and_explanations_end_with_the_rule() {
    let tree = drawing();
    assert_eq!(tree.to_string(), format!("if level <= 2: pump\nelse if level <= 6: (random)\nelse: rest\n{LEGEND}"));
    assert_eq!(tree.explain(&[1]).to_string(), format!("level <= 2  (level = 1)\n=> pump\n{LEGEND}"));
    assert!(include_str!("../../docs/exports.md").contains(LEGEND));
    let plain: Tree = Tree::from_json(include_str!("fixtures/v2/fallback_only.json")).unwrap();
    assert_eq!(plain.to_string(), format!("rest\n{}", LEGEND.replace("(random) or ", "")));
}

#[test]
fn an_answer_says_whether_to_draw() {
    let said = |tree: &Tree, level: i64| {
        let answer = tree.ask([("level", level)]).unwrap();
        assert_eq!(answer.fallback(), tree.fallback());
        (answer.action().unwrap().to_owned(), answer.draws(), answer.to_string())
    };
    assert_eq!(said(&drawing(), 1), ("pump".into(), false, "pump, or a random move if that is not enabled".into()));
    assert_eq!(said(&drawing(), 4), ("(random)".into(), true, "(random)".into()));
    assert_eq!(said(&drawing().with_fallback(Fallback::None), 4), ("(random)".into(), false, "(random)".into()));
}

#[test]
fn a_membership_tree_draws_where_it_allows_nothing() {
    let actions = Actions::new([Variable::integer("u")], [("stay", vec![0]), ("go", vec![1])]);
    let schema = Schema::membership([Variable::integer("x"), Variable::integer("u")]).with_actions(actions);
    let tree = tree(schema, &[0..=1, 0..=1], vec![pure(&[0])]).with_fallback(Fallback::Random);
    let answer = tree.ask([("x", 0)]).unwrap();
    assert!(answer.draws() && answer.action().is_none() && answer.to_string() == "(random)");
    assert!(!tree.ask([("x", 0), ("u", 1)]).unwrap().draws());
    assert!(tree.to_string().contains("where no action is allowed, or the action is not enabled"));
}

#[test]
fn a_real_action_may_have_the_name_of_the_draw_class() {
    let tree = tree(Schema::policy([], ["(random)", "go", "(random)'"]), &[], vec![pure(&[0])]);
    assert_eq!(tree.draw_action(), None);
    assert_eq!(tree.with_fallback(Fallback::Random).draw_action(), Some(2));
}

#[test]
fn every_export_says_so_and_only_then() {
    for &target in Target::ALL {
        let [with, without] = [Fallback::Random, Fallback::None]
            .map(|fallback| Exporter::new(target).export(&drawing().with_fallback(fallback)).unwrap());
        let words = match target {
            Target::Dot | Target::Html => "uniformly",
            _ => "DRAW_ACTION or not enabled,",
        };
        assert!(with.contains(words), "{with}");
        assert!(!without.contains("uniformly") && !without.contains("DRAW_ACTION"), "{without}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_commands_say_so_beside_their_results() {
    let folder = crate::tools::Folder::new("drawing");
    folder.write("tree.json", SAVED);
    folder.write("states.csv", "level\n1\n4\n");
    folder.write("strategy.csv", "level,action\n1,pump\n8,rest\n");
    let run = |arguments: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_stratree"));
        let output = command.args(arguments.split(' ')).current_dir(&folder.0).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    };
    assert_eq!(run("eval tree.json states.csv")[0], "pump\n(random)\n");
    for arguments in ["eval tree.json states.csv", "check tree.json strategy.csv", "export tree.json --to c"] {
        assert!(run(arguments)[1].contains("may draw a move"), "{arguments}");
    }
    for arguments in ["show tree.json", "eval tree.json states.csv --explain"] {
        assert!(run(arguments)[0].contains(LEGEND), "{arguments}");
    }
}
