//! Files that are read against a tree's schema, to verify the tree or to ask it.

use stratree::read::{ErrorKind, StrategyReader};
use stratree::{Tree, TreeLearner, View};

use crate::storm::{command, scheduler};
use crate::support::*;

fn new() -> StrategyReader {
    StrategyReader::new()
}

fn fit(reader: &StrategyReader, file: &str) -> Tree {
    TreeLearner::new().greedy().fit(&read(reader, file).0).unwrap()
}

#[track_caller]
fn agrees(tree: &Tree, file: &str) -> bool {
    tree.verify(&read(&new().against(tree.schema().clone()), file).0).is_ok()
}

#[test]
fn every_sample_agrees_with_its_tree_in_both_views() {
    for (name, reader) in samples() {
        for reader in [reader.clone(), reader.view(View::Membership)] {
            let tree = fit(&reader, &sample(name));
            let (table, _) = read(&reader.against(tree.schema().clone()), sample(name));
            assert_eq!(tree.verify(&table), Ok(()), "{name}");
        }
    }
}

#[test]
fn single_rows_with_reordered_columns_are_judged_truly() {
    let file = "x,kind,a\n0.25,7,1\n0.26,7,2\n0.5,red,1\n0.5,blue,2\n0.5,green,1\n3,red,1.5\n";
    for view in [View::Policy, View::Membership] {
        let tree = fit(&new().view(view), file);
        for line in file.lines().skip(1) {
            let [x, kind, action] = line.split(',').collect::<Vec<_>>()[..] else { panic!() };
            for other in ["1", "2", "1.5"] {
                assert_eq!(
                    agrees(&tree, &format!("a;kind;x\n{other}e0;{kind};{x}\n")),
                    other == action,
                    "{line} {other}"
                );
            }
        }
        assert!(!agrees(&tree, "x,kind,a\n0.5,pink,1\n"));
    }
}

#[test]
fn rows_that_share_a_grid_point_are_not_merged() {
    let tree = fit(&new(), "x,a\n0.1,up\n0.1,down\n0.2,up\n");
    assert!(agrees(&tree, "x,a\n0.11,up\n0.11,down\n0.19,up\n0.21,up\n"));
    assert!(!agrees(&tree, "x,a\n0.11,up\n0.12,down\n"));
    assert!(!agrees(&tree, "x,y,a\n0.1,0,up\n0.1,1,down\n"));
}

#[test]
fn a_part_of_a_scheduler_gets_the_whole_s_action_names() {
    let choices = [command("t", "(x = 1)", ""), command("t", "(x = 2)", ""), command("t", &"x".repeat(50), "")];
    for view in [View::Policy, View::Membership] {
        for first in 0..3 {
            let tree = fit(&new().view(view), &scheduler(&[&choices[first..], &choices[..first]].concat()));
            for (at, choice) in choices.iter().enumerate() {
                assert_eq!(agrees(&tree, &scheduler(std::slice::from_ref(choice))), at == first);
            }
        }
    }
}

#[test]
fn actions_match_by_value_up_to_noise() {
    let tree = fit(&new(), "x,u\n1,0.3\n2,0.30000000000000004\n3,7\n");
    assert!(agrees(&tree, "x,u\n2,0.30000000000000004\n") && !agrees(&tree, "x,u\n2,0.3001\n"));
    let header = "#PERMISSIVE\n#BEGIN 1 2\n1,0.33333333333333331,";
    let tree = fit(&new(), &format!("{header}true\n2,250.5,false\n"));
    assert!(agrees(&tree, &format!("{header}1\n")) && !agrees(&tree, &format!("{header}0\n")));
}

#[test]
fn a_title_that_mentions_the_variables_is_no_header() {
    let file = "policy over x and y\nx,y,a\n1,2,up\n2,2,down\n";
    assert!(agrees(&fit(&new(), file), file));
    let tree = fit(&new(), "x,a\n0.5,up\n1.5,down\n");
    for (file, rows) in [("x\n0,5\n1,5\n", 2), ("Some states\nx\n0.5\n", 1), ("x\n", 0), ("y x\n1 0.5\n", 1)] {
        let found = new().valuations(file.as_bytes(), &tree).unwrap();
        assert!(found.rows() == rows && (rows == 0 || found.row(0) == [1]), "{file}");
    }
}

#[test]
fn the_report_counts_the_actions_of_the_file() {
    let tree = fit(&new(), "x,a\n1,up\n2,down\n3,up\n");
    assert_eq!(read(&new().against(tree.schema().clone()), "x,a\n1,up\n3,up\n").1.actions, Some(1));
}

#[test]
fn an_unknown_action_is_a_difference() {
    assert!(!agrees(&fit(&new(), "x,a\n1,up\n2,down\n"), "x,a\n1,left\n"));
    let tree = fit(&new().view(View::Membership), "x,a\n1,up\n2,down\n");
    let error = new().against(tree.schema().clone()).read("x,a\n1,left\n".as_bytes()).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Mismatch(_)));
}

#[test]
fn good_bad_tables_match_in_any_spelling() {
    let tree = fit(&new(), &sample("gate.csv"));
    assert!(agrees(&tree, "label,push,open,queue\nyes,0,0,0\nno,1,0,0\n"));
    assert!(!agrees(&tree, "label,push,open,queue\nno,0,0,0\n"));
    assert_refused(&new().against(tree.schema().clone()), "queue,open,push\n0,0,0\n", &["no column for the answer"]);
    assert_refused(&new().against(tree.schema().clone()), "(0,0)=go\n", &["Good/Bad"]);
    let policy = fit(&new().view(View::Policy).action_column("push"), &sample("gate.csv"));
    assert!(agrees(&policy, &sample("gate.csv")));
    assert_refused(&new().against(tree.schema().clone()), "queue,push,label\n0,0,1\n", &["\"open\""]);
}

#[test]
fn a_scots_controller_on_another_grid_is_converted() {
    let file = sample("boat.scs");
    let tree = fit(&new(), &file);
    let header = &file[..file.find("#BEGIN:12").unwrap()];
    let narrower = header.replace("-3.4000000000000004", "-3");
    assert!(agrees(&tree, &format!("{narrower}#BEGIN:6 1\n2 1\n1 0\n#END\n")));
    assert!(!agrees(&tree, &format!("{narrower}#BEGIN:6 1\n0 2 5\n#END\n")));
}

#[test]
fn valuations_keep_their_order_and_ignore_other_columns() {
    let tree = fit(&new(), &sample("boiler.csv"));
    let ask = |file: &str| new().valuations(file.as_bytes(), &tree).map_err(|error| error.to_string());
    let rows = ask("Title\naway;;season;note;note;demand;temperature\nYES;9;été;;;3e2;20,9961\n0;;winter;x;;0;-2\n0;;winter;;;0;-2\n").unwrap();
    assert_eq!(
        (0..rows.rows()).map(|row| rows.row(row)).collect::<Vec<_>>(),
        [[84, 300, 2, 1], [-8, 0, 1, 0], [-8, 0, 1, 0]]
    );
    let header = "temperature,demand,season,away\n";
    assert_eq!(ask(header).unwrap().rows(), 0);
    assert!(ask(&format!("{header}1,2,spring,no\n")).unwrap_err().starts_with("line 2, column 3: \"spring\""));
    assert!(ask(&format!("{header}1,2.5,winter,no\n")).unwrap_err().starts_with("line 2, column 2: \"2.5\""));
}

#[test]
fn a_membership_tree_is_asked_about_states_or_pairs() {
    let tree = fit(&new().view(View::Membership), "x,move\n0.1,up\n0.2,down\n");
    let ask = |file: &str| new().valuations(file.as_bytes(), &tree).unwrap().row(0);
    assert_eq!([ask("x\n0,2\n"), ask("move,x\nup,0.2\n"), ask("move,x\n1,0.2\n")], [vec![2], vec![2, 1], vec![2, 1]]);
}

#[test]
fn valuations_need_only_the_columns_that_the_tree_tests() {
    let tree = fit(&new(), "idle,x,mode,a\n7,1,hot,up\n7,2,hot,down\n8,1,cold,up\n8,2,cold,down\n");
    let ask = |file: &str| new().valuations(file.as_bytes(), &tree).map_err(|error| error.to_string());
    for file in ["x\n2\n", "A title\nx\n2\n", "note;x\n;2\n"] {
        assert_eq!(ask(file).unwrap().row(0), [7, 2, 0], "{file}");
    }
    assert_eq!(ask("mode,x\nhot,1\n").unwrap().row(0), [7, 1, 1]);
    assert!(ask("idle,mode\n7,hot\n").unwrap_err().contains("variable \"x\""));
    assert!(new().header(false).valuations("7,2\n".as_bytes(), &tree).is_err());

    let leaf = fit(&new(), "x,a\n1,up\n2,up\n");
    assert_eq!(new().valuations("other\n5\n6\n".as_bytes(), &leaf).unwrap().rows(), 2);
}

#[test]
fn a_membership_tree_is_not_asked_about_an_action_that_it_lacks() {
    let membership = || new().view(View::Membership);
    let refusal = |tree: &Tree, file: &str| new().valuations(file.as_bytes(), tree).unwrap_err().to_string();
    let tree = fit(&membership(), "x,a\n1,up\n2,down\n");
    assert!(refusal(&tree, "x,a\n1,up\n1,left\n").starts_with("line 3, column 2: \"left\""));
    assert!(refusal(&tree, "x,a\n1,2\n").contains("none of the tree's actions"));
    // Here 1 would be the number of `wait`.
    let tree = fit(&membership(), "x,a\n1,10\n2,wait\n");
    assert!(refusal(&tree, "x,a\n1,1\n").contains("none of the tree's actions"));
    let tree = fit(&membership().action_column("u").action_column("v"), "x,u,v\n1,0,0\n2,0,1\n");
    assert!(refusal(&tree, "x,u\n1,0\n").contains("variable \"v\""));
}

#[test]
fn a_scots_tree_of_the_first_release_agrees_with_its_file() {
    let grid = "#TYPE:UNIFORMGRID\n#MEMBER:DIM\n1\n#VECTOR:ETA\n#BEGIN:1\n0.33333333333333331\n#END\n\
                #VECTOR:LOWER_LEFT\n#BEGIN:1\n-1\n#END\n#VECTOR:UPPER_RIGHT\n#BEGIN:1\n1\n#END\n";
    let file = format!(
        "#TYPE:STATICCONTROLLER\n#SCOTS:STATE_SPACE\n{grid}#SCOTS:INPUT_SPACE\n{grid}\
         #TYPE:WINNINGDOMAIN\n#MATRIX:DATA\n#BEGIN:7 7\n3 3\n4 6\n#END\n"
    );
    let old = Tree::from_json(&sample("thirds.tree.json")).unwrap();
    assert_eq!(old.schema().action_names(), ["-0.00000000000001", "0.99999999999998"]);
    assert!(agrees(&old, &file) && !agrees(&old, &file.replace("4 6", "4 5")));
    assert!(agrees(&fit(&new(), &file), &file));
}
