//! A faulty plug-in or dataset gives an error, never a wrong tree or a hang.

use stratree::leaf::{Linear, Pure};
use stratree::learn::{Effort, Method};
use stratree::split::{Auc, Candidate, LeastSquares};
use stratree::tree::{Leaf, Polynomial, Predicate, Rule, Term};
use stratree::{
    ClassSet, Dataset, Error, LeafModel, Rows, Schema, SplitCriterion, Table, TreeLearner, Variable, ndarray,
};

use crate::{exact, grid, noise};

fn mixed() -> Table {
    grid(&[6, 5], |x| noise(x) % 2)
}

struct Model<L>(fn(&Rows<'_>) -> Option<L>);

impl<L: Leaf + Send> LeafModel for Model<L> {
    type Leaf = L;

    fn fit(&self, rows: &Rows<'_>) -> Option<L> {
        self.0(rows)
    }
}

#[track_caller]
fn assert_blamed<C: SplitCriterion, M: LeafModel>(learner: TreeLearner<C, M>, words: &str) {
    let learner = learner.greedy();
    for error in [learner.fit(&mixed()).err(), learner.effort(Effort::Low).fit(&mixed()).err()] {
        let error = error.expect("an error");
        assert!(matches!(error, Error::Plugin { .. }) && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_wrong_leaf_is_caught() {
    struct Constant(ClassSet);
    impl Leaf for Constant {
        fn classify(&self, _: &[i64]) -> &ClassSet {
            &self.0
        }
    }
    fn classifier(predicate: Predicate) -> Option<Rule> {
        Some(Rule::Classifier { predicate, yes: ClassSet::single(0), no: ClassSet::single(1) })
    }
    assert_blamed(TreeLearner::new().leaves(Model(|_| Some(Constant(ClassSet::single(0))))), "answers [0] for row");
    let rules: [(Model<Rule>, &str); 6] = [
        (Model(|_| Some(Rule::Pure(ClassSet::single(1)))), "answers [1] for row"),
        (Model(|_| ClassSet::new([0, 1]).map(Rule::Pure)), "answers [0, 1] for row"),
        (Model(|_| Some(Rule::Pure(ClassSet::single(9)))), "no class 9"),
        (Model(|_| classifier(Predicate::AtMost { variable: 0, value: 2 })), "for row"),
        (Model(|_| classifier(Predicate::AtMost { variable: 7, value: 2 })), "no variable 7"),
        (
            Model(|_| classifier(Predicate::SumAtMost { sum: Polynomial::new([Term::linear(i64::MAX, 0)]), value: 0 })),
            "64 bits",
        ),
    ];
    for (model, words) in rules {
        assert_blamed(TreeLearner::new().leaves(model), words);
    }
}

#[test]
fn a_model_without_leaves_is_told_about_pure() {
    assert_blamed(TreeLearner::new().leaves(Model::<Rule>(|_| None)), "`Pure`");
}

#[test]
fn a_score_that_is_not_finite_is_caught() {
    struct Constant(f64);
    impl SplitCriterion for Constant {
        fn score(&self, _: &Candidate<'_>) -> Option<f64> {
            Some(self.0)
        }
    }
    assert_blamed(TreeLearner::new().criterion(Constant(f64::NAN)), "NaN");
    assert_blamed(TreeLearner::new().criterion(Constant(f64::INFINITY)), "Constant");
    exact(&TreeLearner::new().criterion(Constant(f64::MIN)), &mixed());
}

#[test]
fn wrong_estimates_leave_the_tree_exact_and_no_worse() {
    struct Boastful;
    impl LeafModel for Boastful {
        type Leaf = Rule;
        fn fit(&self, rows: &Rows<'_>) -> Option<Rule> {
            Linear::default().fit(rows)
        }
        fn estimate(&self, rows: &Rows<'_>) -> Option<usize> {
            (rows.count() < 20).then_some(usize::MAX)
        }
    }
    let greedy = exact(&TreeLearner::with_method(Method::LcEnt), &mixed());
    assert!(exact(&TreeLearner::new().leaves(Boastful), &mixed()).size() <= greedy.size());
}

#[test]
fn a_solver_that_fails_only_costs_size() {
    struct Broken(usize);
    impl LeastSquares for Broken {
        fn solve(&self, _: ndarray::ArrayView2<'_, f64>, _: ndarray::ArrayView1<'_, f64>) -> ndarray::Array1<f64> {
            ndarray::Array1::from_elem(self.0, f64::NAN)
        }
    }
    for length in [0, 2, 50] {
        exact(&TreeLearner::new().criterion(Auc::with_solver(Broken(length))).leaves(Pure), &mixed());
    }
}

/// One Boolean and one integer variable, and two classes.
struct Listed(Vec<([i64; 2], Vec<usize>)>);

impl Dataset for Listed {
    fn schema(&self) -> Schema {
        Schema::policy([Variable::boolean("on"), Variable::integer("level")], ["a", "b"])
    }
    fn rows(&self) -> usize {
        self.0.len()
    }
    fn value(&self, row: usize, variable: usize) -> i64 {
        self.0[row].0[variable]
    }
    fn classes(&self, row: usize) -> impl IntoIterator<Item = usize> {
        self.0[row].1.clone()
    }
}

#[test]
fn a_faulty_dataset_is_told_the_row() {
    let with = |last: ([i64; 2], Vec<usize>)| {
        let rows = (0..5000).map(|level| ([level % 2, level], vec![usize::from(level > 9)]));
        TreeLearner::new().fit(&Listed(rows.chain([last]).collect())).unwrap_err()
    };
    assert!(matches!(with(([2, -1], vec![0])), Error::ValueOutOfRange { row: 5000, value: 2, .. }));
    assert!(matches!(with(([0, i64::MIN], vec![0])), Error::ValueOutOfRange { row: 5000, .. }));
    assert!(matches!(with(([0, 1 << 53], vec![0])), Error::ValueOutOfRange { row: 5000, .. }));
    assert!(matches!(with(([0, -1], vec![])), Error::NoClass { row: 5000, .. }));
    assert!(matches!(with(([0, -1], vec![usize::MAX])), Error::UnknownClass { row: 5000, .. }));
    assert!(matches!(with(([0, 4], vec![1])), Error::Contradiction { first: 4, second: 5000, .. }));
    assert_eq!(TreeLearner::new().fit(&Listed(Vec::new())), Err(Error::NoRows));
}

#[test]
fn equal_rows_with_a_common_class_can_be_determinized() {
    let rows = Listed(vec![([0, 0], vec![0, 1]), ([0, 0], vec![1]), ([1, 0], vec![0])]);
    assert!(TreeLearner::new().determinize(true).fit(&rows).unwrap().verify(&rows).is_ok());
    let rows = Listed(vec![([0, 0], vec![0]), ([0, 0], vec![0, 1]), ([0, 0], vec![1])]);
    assert!(matches!(
        TreeLearner::new().determinize(true).fit(&&rows),
        Err(Error::Contradiction { first: 0, second: 2, .. })
    ));
}
