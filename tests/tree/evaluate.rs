//! Building, asking, measuring and verifying trees.

use std::fmt::Debug;

use stratree::data::{self, Actions, MAX_VALUE};
use stratree::export::{self, Exporter, Target};
use stratree::ndarray::array;
use stratree::tree::{self, Either, Node, Polynomial, Rule, Term, VerifyError};
use stratree::{ClassSet, Error, Schema, Strategy, Table, Tree, Variable, View};

use crate::build::*;

fn schema() -> Schema {
    Schema::policy([Variable::integer("n"), Variable::categorical("gear", ["low", "high"])], ["rest", "pump"])
}

fn small() -> Tree {
    let nodes = vec![test(equals(1, 0), 2, 1), pure(&[0, 1]), classifier(at_most(0, 2), &[1], &[0])];
    tree(schema(), &[0..=5, 0..=1], nodes)
}

#[test]
fn a_tree_classifies_walks_and_measures() {
    let tree = small();
    assert_eq!((tree.classify(&[2, 0]), tree.choose(&[3, 0])), (&set(&[1]), Some(0)));
    assert!(tree.allowed(&[0, 1]).eq([0, 1]) && tree.path(&[0, 0]).eq([0, 2]));
    assert!(tree.walk().eq([(0, 0), (2, 1), (1, 1)]));
    assert_eq!(tree.classify_rows(array![[2, 3], [0, 0]].t()).unwrap(), [&set(&[1]), &set(&[0])]);
    assert!(tree.classify_rows(array![[2]].view()).is_err());
    let measures = tree.measures();
    assert_eq!((measures.size, measures.terms, measures.depth), (2, 2, 2));
    let wrapped: Tree<Either<Rule, Rule>> = tree.clone().map_leaves(Either::Second).unwrap();
    assert_eq!((wrapped.measures(), wrapped.map_leaves(Rule::from).unwrap()), (measures, tree));
}

#[test]
fn sums_are_normalised_and_never_wrap() {
    let terms = [Term::linear(2, 1), Term::product(1, 1, 0), Term::linear(-2, 1), Term::product(4, 0, 1)];
    assert_eq!(Polynomial::new(terms).terms(), [Term::product(5, 0, 1)]);
    let square = sum(&[(i64::MAX, &[0, 0])], 0);
    assert!(!square.holds(&[i64::MIN]) && !square.holds(&[1 << 32]) && square.holds(&[0]));
}

#[test]
fn nodes_that_are_no_tree_are_refused() {
    let leaf = |predicate| vec![classifier(predicate, &[0], &[1])];
    let cases: [(Vec<Node>, &str); 13] = [
        (vec![], "no nodes"),
        (vec![test(at_most(0, 1), 0, 1), pure(&[0])], "child 0"),
        (vec![test(at_most(0, 1), 1, 1), pure(&[0])], "child 1"),
        (vec![test(at_most(0, 1), 1, 2), pure(&[0])], "child 2"),
        (vec![pure(&[0]), pure(&[0])], "node 1: no earlier node"),
        (vec![pure(&[2])], "no class 2"),
        (leaf(at_most(2, 0)), "no variable 2"),
        (leaf(at_most(1, 0)), "categorical"),
        (leaf(sum(&[(1, &[0, 1])], 0)), "categorical"),
        (leaf(equals(1, 2)), "out of range"),
        (leaf(one_of(0, &[2, 1])), "ascending"),
        (leaf(sum(&[], 0)), "empty"),
        (leaf(sum(&[(1, &[0, 0])], 0)), "64 bits"),
    ];
    for (nodes, problem) in cases {
        let error = Tree::new(schema(), vec![0..=MAX_VALUE, 0..=1], nodes.into_iter().map(|node| (node, 1)));
        assert!(matches!(&error, Err(Error::InvalidTree(text)) if text.contains(problem)), "{problem}: {error:?}");
    }
    assert!(Tree::new(schema(), vec![0..=1], [(pure(&[0]), 1)]).is_err());
    assert!(Tree::new(schema(), vec![0..=1, 0..=2], [(pure(&[0]), 1)]).is_err());
    assert!(Tree::new(Schema::membership([]), vec![], [(pure(&[0, 1]), 1)]).is_err());
}

fn difference(tree: &Tree, table: &Table) -> String {
    match tree.verify(table) {
        Err(VerifyError::Differs(found)) => format!("{}: {found}", found.row),
        other => panic!("{other:?}"),
    }
}

#[test]
fn verification_finds_the_first_difference() {
    let table =
        |classes: &[usize]| Table::from_rows(schema(), [([0, 1], vec![0, 1]), ([3, 0], classes.to_vec())]).unwrap();
    assert_eq!(small().verify(&table(&[0])), Ok(()));
    assert_eq!(
        difference(&small(), &table(&[0, 1])),
        "1: at (n=3, gear=low) the data has rest|pump, but the tree gives rest"
    );
    let determinized = small().with_determinized(true);
    assert_eq!(determinized.verify(&table(&[0, 1])), Ok(()));
    assert!(difference(&determinized, &table(&[1])).starts_with("1: "));
}

#[test]
fn verification_matches_by_name() {
    let variables =
        [Variable::categorical("gear", ["high", "\x1b[2J", "low"]), Variable::decimal("n", grid("1", "0.5"))];
    let table = |row, class| {
        Table::from_rows(Schema::policy(variables.clone(), ["pump", "new", "rest"]), [(row, [class])]).unwrap()
    };
    assert_eq!((small().verify(&table([2, 2], 0)), small().verify(&table([2, 4], 2))), (Ok(()), Ok(())));
    assert!(difference(&small(), &table([2, 2], 1)).contains("has new, but the tree gives pump"));
    assert!(difference(&small(), &table([2, 1], 0)).contains("n=1.5"));
    assert!(
        difference(&small(), &table([1, 2], 0))
            .contains(r"(gear=\u{1b}[2J, n=2) the data has pump, but the tree does not")
    );
    let narrow = Table::from_rows(Schema::policy([Variable::integer("n")], ["rest"]), [([0], [0])]).unwrap();
    assert_eq!(small().verify(&narrow), Err(VerifyError::MissingVariable("gear".into())));
}

#[test]
fn a_membership_tree_chooses_and_matches_actions_by_name() {
    let variables = [Variable::integer("n"), Variable::integer("action")];
    let nodes = vec![classifier(sum(&[(1, &[0]), (-1, &[1])], 0), &[1], &[0])];
    let unlisted = tree(Schema::membership(variables.clone()), &[0..=2, 0..=1], nodes.clone());
    assert_eq!(unlisted.choose(&[0, 0]), None);
    let tree = tree(Schema::membership(variables).with_actions(Actions::named(["stop", "go"])), &[0..=2, 0..=1], nodes);
    assert!(tree.allowed(&[0]).eq([0, 1]));
    assert_eq!((tree.choose(&[1]), tree.choose(&[2])), (Some(1), None));
    let pairs = |names: [&str; 2], action| {
        let strategy = Strategy::new([Variable::integer("n")], Actions::named(names), [([1], [action])]);
        strategy.unwrap().into_table(View::Membership).unwrap()
    };
    assert_eq!((tree.verify(&pairs(["stop", "go"], 1)), tree.verify(&pairs(["go", "stop"], 0))), (Ok(()), Ok(())));
    assert!(tree.verify(&pairs(["go", "stop"], 1)).is_err());
}

#[test]
fn a_tree_100_000_deep_needs_no_stack_and_linear_text() {
    const DEPTH: usize = 100_000;
    let work = || {
        let tree: Tree = Tree::from_json(&chain(DEPTH).to_json().unwrap()).unwrap();
        assert_eq!((tree.measures().depth, tree.walk().count()), (DEPTH, 2 * DEPTH + 1));
        assert_eq!((tree.choose(&[99_999]), tree.choose(&[100_000])), (Some(1), Some(0)));
        assert_eq!(tree.explain(&[100_000]).to_string().lines().count(), DEPTH + 1);
        assert!(tree.to_string().len() < 30 * DEPTH && tree.clone() == tree && !format!("{tree:?}").is_empty());
        for &target in Target::ALL {
            let size = Exporter::new(target).export(&tree).unwrap().len();
            assert!(size < 300 * DEPTH, "{target}: {size}");
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

/// This is checked when it compiles.
#[test]
fn public_types_cross_threads_and_print() {
    fn check<T: Send + Sync + Debug + Unpin>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    check::<(Table, Strategy, Schema, Variable, View, ClassSet, Actions)>();
    check::<(data::TableBuilder, data::Decimal, data::Grid, data::VariableKind)>();
    check::<(Tree, Node, Rule, Either<Rule, Rule>, tree::Predicate, Polynomial, Term)>();
    check::<(tree::Measures, tree::Counterexample, tree::Explanation)>();
    check::<(Exporter, Target, export::Branch, export::Diagram<'static>)>();
    error::<Error>();
    error::<VerifyError>();
    error::<export::ExportError>();
}
