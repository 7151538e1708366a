//! Whatever the options, the tree represents the table, and is the same every time.

use stratree::leaf::{Leaves, Linear, Pure, Quadratic};
use stratree::learn::{Effort, Method};
use stratree::split::{Auc, Coverage, Fallback, Hybrid, InformationGain, Isolation, Predicates};
use stratree::testing::{ColumnKind, Tables, proptest::prelude::*};
use stratree::tree::{Node, Rule};
use stratree::{Dataset, LeafModel, SplitCriterion, Tree, TreeLearner};

use crate::{exact, grid, noise, seeded, table};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_criterion_with_every_leaf_model(table in Tables::new().strategy(), determinize: bool) {
        let criteria: [&dyn SplitCriterion; 9] = [
            &InformationGain,
            &Fallback,
            &InformationGain.or(Fallback),
            &Auc::default(),
            &Hybrid::default(),
            &Hybrid::default().with_sample(0).or(Isolation),
            &Isolation,
            &Coverage,
            &Auc::default().with_path_penalty(0.5).or(InformationGain),
        ];
        for criterion in criteria {
            let learner = TreeLearner::new().criterion(criterion).determinize(determinize);
            exact(&learner.clone().leaves(Pure), &table);
            exact(&learner.clone().leaves(Linear::default()), &table);
            exact(&learner.leaves(Pure.or(Linear::default()).or(Quadratic::default())), &table);
        }
    }

}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn every_option_of_the_search(
        table in Tables::new().max_rows(50).max_classes(6).strategy(),
        predicates in prop::sample::select(Predicates::ALL),
        leaves in prop::sample::select(Leaves::ALL),
        determinize: bool,
    ) {
        let learner = TreeLearner::new().effort(Effort::Low).predicates(predicates).leaves(leaves).determinize(determinize);
        let tree = exact(&learner, &table);
        prop_assert_eq!(&Tree::<Rule>::from_json(&tree.to_json()?)?, &tree);
        prop_assert_eq!(&tree, &learner.clone().threads(1).fit(&table)?);
        prop_assert_eq!(&tree, &learner.threads(4).fit(&table)?);
    }

    #[test]
    fn wide_boolean_tables(
        table in Tables::new().max_rows(600).max_variables(150).columns([ColumnKind::Boolean, ColumnKind::Duplicate]).strategy(),
    ) {
        exact(&TreeLearner::with_method(Method::Basic), &table);
    }

    #[test]
    fn each_node_knows_its_rows(table in Tables::new().strategy(), method in prop::sample::select(Method::ALL)) {
        let tree = exact(&TreeLearner::with_method(method).greedy().simplify(true), &table);
        let mut counts = vec![0; tree.nodes().len()];
        (0..table.rows()).for_each(|row| tree.path(&table.row(row)).for_each(|node| counts[node] += 1));
        prop_assert_eq!(tree.rows(), counts);
    }
}

/// Large enough for every parallel path: reading, dividing, counting, subtrees and moves.
#[test]
fn threads_do_not_change_a_large_tree() {
    let sides = [7, 9, 5, 300, 2, 2];
    let table = grid(&sides, |x| usize::from((x[0] * x[1] + 3 * x[2] + x[3] / 40 * x[4]) % 5 < 2));
    for learner in [TreeLearner::with_method(Method::LcEnt), TreeLearner::new().effort(Effort::Low)] {
        assert_eq!(exact(&learner.clone().threads(1), &table), learner.threads(4).fit(&table).unwrap());
    }
    let table = grid(&[9, 8, 7, 6], |x| usize::from(x[0] * x[1] > 5 * x[2] + x[3]));
    let learner = TreeLearner::with_method(Method::LcAuc);
    assert_eq!(exact(&learner.clone().threads(1), &table), learner.threads(4).fit(&table).unwrap());
}

#[test]
fn the_order_of_rows_does_not_change_a_basic_tree() {
    let rows: Vec<_> = (0..500).map(|n| vec![n % 7, n / 7 % 9, n / 63]).map(|x| (x.clone(), noise(&x) % 3)).collect();
    let learner = TreeLearner::with_method(Method::Basic);
    assert_eq!(exact(&learner, &table(rows.clone())), exact(&learner, &table(rows.into_iter().rev())));
}

#[test]
fn a_table_without_variables_has_one_leaf() {
    for &method in Method::ALL {
        let tree = exact(&TreeLearner::with_method(method), &table([(vec![], 1)]));
        assert!(matches!(tree.nodes(), [Node::Leaf(Rule::Pure(_))]));
    }
}

#[test]
fn alternating_classes_are_not_peeled_a_row_at_a_time() {
    let tree = exact(&TreeLearner::with_method(Method::Basic), &grid(&[20_000], |x| x[0] as usize % 2));
    assert!(tree.measures().depth < 100, "{:?}", tree.measures());
}

#[test]
fn a_deep_tree_needs_little_stack() {
    /// Leaves every node to the learner, which takes the first candidate.
    struct Silent;
    impl SplitCriterion for Silent {
        fn score(&self, _: &stratree::split::Candidate<'_>) -> Option<f64> {
            None
        }
    }
    let table = grid(&[1000], |x| x[0] as usize % 2);
    let pool = rayon::ThreadPoolBuilder::new().stack_size(128 << 10).build().unwrap();
    let learner = TreeLearner::new().criterion(Silent).leaves(Pure);
    assert_eq!(pool.install(|| exact(&learner, &table)).measures().depth, 999);
    assert!(pool.install(|| exact(&learner.effort(Effort::Low), &table)).size() <= 999);
}
