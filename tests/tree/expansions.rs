//! How far an export checks what a user's leaf expands to.

use std::ops::RangeInclusive;

use stratree::export::{Branch, Diagram, ExportError, ExportLeaf, Exporter, Target};
use stratree::tree::{Either, Leaf, Node, Predicate, Rule};
use stratree::{ClassSet, Schema, Table, Tree, Variable};

use crate::build::{at_most, equals, set, sum, test, tree};

/// Answers by `truth`, and expands to the conjunction of `claim`.
struct Claim {
    truth: fn(&[i64]) -> bool,
    claim: Vec<Predicate>,
    answers: [ClassSet; 2],
}

impl Leaf for Claim {
    fn classify(&self, values: &[i64]) -> &ClassSet {
        &self.answers[usize::from((self.truth)(values))]
    }
}

impl ExportLeaf for Claim {
    fn expand(&self, diagram: &mut Diagram<'_>) -> Result<Branch, ExportError> {
        let (no, yes) = (diagram.answer(&self.answers[0])?, diagram.answer(&self.answers[1])?);
        self.claim.iter().try_fold(yes, |yes, predicate| diagram.test(predicate.clone(), yes, no))
    }
}

const WIDE: RangeInclusive<i64> = 0..=1_000_000_000;

fn schema() -> Schema {
    Schema::policy(["x", "y"].map(Variable::integer), ["no", "yes"])
}

/// The leaf, below tests that must all pass.
fn below(path: &[Predicate], truth: fn(&[i64]) -> bool, claim: &[Predicate]) -> Tree<Either<Rule, Claim>> {
    let mut nodes = Vec::new();
    for predicate in path {
        nodes.push(test(predicate.clone(), nodes.len() + 2, nodes.len() + 1));
        nodes.push(Node::Leaf(Either::First(Rule::Pure(set(&[0])))));
    }
    nodes.push(Node::Leaf(Either::Second(Claim { truth, claim: claim.to_vec(), answers: [set(&[0]), set(&[1])] })));
    tree(schema(), &[WIDE, WIDE], nodes)
}

fn complaint(tree: &Tree<Either<Rule, Claim>>) -> String {
    let error = Exporter::new(Target::C).export(tree).unwrap_err();
    assert!(matches!(error, ExportError::Plugin { plugin, .. } if plugin.contains("Claim")), "{error}");
    error.to_string()
}

#[test]
fn a_small_region_is_tried_whole() {
    let small = [at_most(0, 511), at_most(1, 511)];
    assert!(complaint(&below(&small, |row| row != [317, 402], &[])).contains("(x=317, y=402)"));
}

#[test]
fn a_large_region_is_tried_at_borders_and_on_samples() {
    assert!(complaint(&below(&[], |row| row[0] < 123_456, &[at_most(0, 123_456)])).contains("x=123456,"));
    assert!(complaint(&below(&[], |_| false, &[equals(0, 777), equals(1, 888)])).contains("(x=777, y=888)"));
    complaint(&below(&[], |row| row[0] + row[1] < 987_654_321, &[sum(&[(1, &[0]), (1, &[1])], 987_654_321)]));
    complaint(&below(&[], |row| row[1] % 1000 != 567, &[]));
}

#[test]
fn rows_that_do_not_reach_the_leaf_do_not_count() {
    let path = [at_most(0, 5000), sum(&[(1, &[0]), (-1, &[1])], 0)];
    let honest = below(&path, |row| row[0] <= 5000 && row[0] <= row[1], &[]);
    assert!(Exporter::new(Target::C).export(&honest).is_ok());
}

#[test]
fn a_dataset_finds_what_samples_miss() {
    let tree = below(&[], |row| row != [31_415, 92_653], &[]);
    let table = |rows: &[([i64; 2], [usize; 1])]| Table::from_rows(schema(), rows.to_vec()).unwrap();
    let exporter = Exporter::new(Target::Python);
    assert_eq!(exporter.export_checked(&tree, &table(&[([1, 2], [1])])), Ok(exporter.export(&tree).unwrap()));
    let rare = table(&[([1, 2], [1]), ([31_415, 92_653], [0])]);
    assert!(matches!(exporter.export_checked(&tree, &rare), Err(ExportError::Plugin { .. })));
    assert!(matches!(exporter.export_checked(&tree, &table(&[([1, 2], [0])])), Err(ExportError::Inexact(_))));
}

#[test]
fn the_same_tree_gives_the_same_text() {
    for case in crate::cases::CASES.iter() {
        let copy = Tree::<Either<Rule, crate::cases::Parity>>::from_json(&case.tree.to_json().unwrap()).unwrap();
        for exporter in Target::ALL.iter().copied().map(Exporter::new) {
            assert!(exporter.export(&case.tree) == exporter.export(&copy), "{}", case.name);
        }
    }
}
