//! The rules of the authors' code: each on a table that is worked out here, and all of them together
//! against a naive implementation.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use stratree::data::Actions;
use stratree::leaf::{Leaves, Linear, Outlook, Pure};
use stratree::learn::{Effort, Method};
use stratree::split::divisor::{inner_equality, repeats, thin_slice};
use stratree::split::{
    Auc, Candidate, Candidates, Comparisons, Criterion, Fallback, Hybrid, InformationGain, Predicates, Side,
};
use stratree::testing::{ColumnKind, Tables, proptest::prelude::*};
use stratree::tree::{Node, Predicate, Rule};
use stratree::{Dataset, LeafModel, Rows, Schema, SplitCriterion, Strategy, Table, Tree, TreeLearner, Variable, View};

use crate::criteria::{area_of_projection, entropy_mass};
use crate::{exact, grid, noise, seeded};

/// The same rows as a Good/Bad table whose last variables describe the action.
fn with_actions(table: Table, count: usize) -> Table {
    let schema = Schema::membership(table.schema().variables().to_vec()).with_action_variables(count);
    table.with_schema(schema).unwrap()
}

/// One variable, whose value n has the class at position n.
fn line(classes: &[usize]) -> Table {
    grid(&[classes.len() as i64], |x| classes[x[0] as usize])
}

fn text(predicate: &Predicate) -> String {
    match predicate {
        Predicate::AtMost { variable, value } => format!("x{variable}<={value}"),
        Predicate::Equals { variable, value } => format!("x{variable}={value}"),
        other => format!("{other:?}"),
    }
}

fn root<L>(tree: &Tree<L>) -> String {
    let Node::Test { predicate, .. } = &tree.nodes()[0] else { panic!("the root is a leaf") };
    text(predicate)
}

/// Shows every node to a function, and takes the first candidate.
struct Probe<F>(F);

impl<F: Fn(&Candidates<'_>) + Sync> SplitCriterion for Probe<F> {
    fn score(&self, _: &Candidate<'_>) -> Option<f64> {
        None
    }

    fn score_all(&self, candidates: &Candidates<'_>, _: &mut [Option<f64>]) {
        self.0(candidates);
    }
}

/// For each inner node in preorder, its candidates, each with what `note` says of it.
fn survey(table: &Table, leaves: impl LeafModel, note: impl Fn(&Candidate<'_>) -> String + Sync) -> Vec<String> {
    let seen = Mutex::new(Vec::new());
    let probe = Probe(|candidates: &Candidates<'_>| {
        let notes: Vec<String> = candidates.iter().map(|c| text(&c.predicate()) + &note(&c)).collect();
        seen.lock().unwrap().push(notes.join(" "));
    });
    exact(&TreeLearner::new().criterion(probe).comparisons(Comparisons::Equalities).leaves(leaves), table);
    seen.into_inner().unwrap()
}

fn scored(table: &Table, leaves: Leaves, criterion: impl SplitCriterion) -> String {
    survey(table, leaves, |c| criterion.score(c).map_or(":-".into(), |score| format!(":{score:.2}"))).remove(0)
}

#[test]
fn a_variable_has_every_equality_and_the_other_thresholds() {
    let listed = |table: &Table| survey(table, Pure, |_| String::new()).remove(0);
    let table = grid(&[2, 3, 5], |x| noise(x) % 2);
    assert_eq!(listed(&table), "x0=1 x1=0 x1=1 x1=2 x2=0 x2=1 x2<=1 x2=2 x2<=2 x2=3 x2=4");
    assert_eq!(listed(&with_actions(table, 1)), "x0=1 x1=0 x1=1 x1=2 x2=0 x2=1 x2=2 x2=3 x2=4");
}

#[test]
fn an_action_variable_is_tested_for_equality_and_still_enters_sums() {
    // Of six actions the first three are Good: one threshold, or three equalities, or one classifier.
    let plain = line(&[1, 1, 1, 0, 0, 0]);
    let marked = with_actions(plain.clone(), 1);
    let size = |method, table: &Table| exact(&TreeLearner::with_method(method), table).size();
    assert_eq!([size(Method::Basic, &plain), size(Method::Basic, &marked), size(Method::LcEnt, &marked)], [1, 3, 1]);
    assert_eq!(exact(&TreeLearner::new().leaves(Pure), &marked).size(), 1);

    // The membership view of a strategy knows its action variables by itself.
    let actions = Actions::named(["a", "b", "c", "d", "e", "f"]);
    let strategy = Strategy::new([Variable::integer("state")], actions, [([0], [0, 1, 2])]).unwrap();
    assert_eq!(size(Method::Basic, &strategy.clone().into_table(View::Membership).unwrap()), 3);
    assert!(!strategy.schema().is_action_variable(0));

    let tree = exact(&TreeLearner::with_method(Method::Basic), &marked);
    assert_eq!(Tree::from_json(&tree.to_json().unwrap()).unwrap(), tree);
}

#[test]
fn a_categorical_action_variable_gets_no_membership_test() {
    let schema = Schema::membership([Variable::categorical("move", ["a", "b", "c", "d"])]);
    let size = |schema: Schema| {
        let table = Table::from_rows(schema, (0..4).map(|n| ([n], [n as usize % 2]))).unwrap();
        exact(&TreeLearner::with_method(Method::Basic), &table).size()
    };
    assert_eq!([size(schema.clone()), size(schema.with_action_variables(1))], [1, 2]);
}

#[test]
fn action_variables_must_suit_the_schema() {
    let variables = || ["state", "action"].map(Variable::integer);
    for (schema, words) in [
        (Schema::policy(variables(), ["a", "b"]).with_action_variables(1), "only the membership view"),
        (Schema::membership(variables()).with_action_variables(3), "more action variables than variables"),
        (Schema::membership(variables()).with_action_variables(2).with_actions(Actions::named(["a"])), "differs"),
    ] {
        let error = Table::from_rows(schema, [([0, 0], [1])]).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_tie_in_gain_goes_to_an_equality_then_the_first_variable_then_the_least_constant() {
    // `x0 <= 1`, `x1 == 1` and `x2 == 1` all separate the classes.
    let table = crate::table((0..4).map(|n| (vec![n, n / 2, n / 2], n as usize / 2)));
    let basic = TreeLearner::with_method(Method::Basic);
    assert_eq!(root(&exact(&basic, &table)), "x1=1");
    assert_eq!(root(&exact(&basic.clone().criterion(Criterion::Gain), &table)), "x0<=1");
    // Either end leaves two of one class and one of the other.
    assert_eq!(root(&exact(&basic, &line(&[0, 1, 0, 1]))), "x0=0");
    // An equality that gains less does not win.
    assert_eq!(root(&exact(&basic, &line(&[0, 0, 1, 1]))), "x0<=1");
}

#[test]
fn a_bias_term_lets_the_fit_fall() {
    // Beside `x0 == 0` are the values 1, 2, 3, 4 with the labels +, +, +, -. A line through the origin has
    // the slope (1 + 2 + 3 - 4) / 30 > 0, and so ranks every pair wrongly.
    let table = line(&[0, 1, 1, 1, 0]);
    assert!(scored(&table, Leaves::Pure, Auc::default()).starts_with("x0=0:1.00 "));
    assert!(scored(&table, Leaves::Pure, Auc::default().with_bias()).starts_with("x0=0:2.00 "));
}

#[test]
fn a_finished_side_scores_one() {
    // With x0 = 0, the Good rows are those with x1 = 9. Least squares fits 0.18 x1 + 0.26 x2 - 1.56, which is
    // 0.06 in the Good row (9, 0) and 0.14 in the Bad row (8, 1). So one pair of six is ranked wrongly.
    let rows = [[0, 1], [6, 0], [8, 1], [9, 0], [9, 2]].map(|[a, b]| (vec![0, a, b], usize::from(a == 9)));
    let table = crate::table(rows.into_iter().chain([(vec![1, 9, 0], 0), (vec![1, 0, 1], 1)]));
    let first = |leaves, criterion: &dyn SplitCriterion| scored(&table, leaves, criterion)[..9].to_owned();
    let plain = Auc::default().with_bias();
    assert_eq!(first(Leaves::Linear, &plain), "x0=1:1.83");
    assert_eq!(first(Leaves::Linear, &plain.with_look_ahead()), "x0=1:2.00");
    assert_eq!(first(Leaves::Pure, &plain.with_look_ahead()), "x0=1:1.83");
}

#[test]
fn two_finished_sides_beat_all_and_pure_ones_are_better() {
    // A side of a line is finished if its class changes at most once.
    let criterion = Fallback.finishing_first();
    assert_eq!(
        scored(&line(&[0, 0, 1, 1, 0]), Leaves::Linear, criterion),
        "x0=0:- x0=1:- x0<=1:2.00 x0=2:- x0<=2:1.00 x0=3:- x0=4:2.00"
    );
    assert_eq!(scored(&line(&[0, 1, 0]), Leaves::Linear, criterion), "x0=0:2.00 x0=1:3.00 x0=2:2.00");
    // With no such split, the criterion itself decides.
    let table = line(&[0, 1, 0, 1, 0, 1]);
    assert_eq!(scored(&table, Leaves::Linear, criterion), scored(&table, Leaves::Linear, Fallback));
}

/// Has a leaf for any three rows, and names no obstacles.
struct FewRows;

impl LeafModel for FewRows {
    type Leaf = Rule;

    fn fit(&self, rows: &Rows<'_>) -> Option<Rule> {
        Pure.fit(rows)
    }

    fn estimate(&self, rows: &Rows<'_>) -> Option<usize> {
        (rows.count() <= 3).then_some(1)
    }
}

#[test]
fn the_look_ahead_asks_the_learners_leaf_model() {
    // A line may change its class once, and a parabola twice.
    let table = line(&[0, 1, 0, 1, 0, 1]);
    let note = |c: &Candidate<'_>| if c.is_finished(Side::Passing) && !c.is_equality() { "!" } else { "" }.to_owned();
    let finished = |survey: Vec<String>| survey[0].split(' ').filter(|c| c.ends_with('!')).collect::<String>();
    assert_eq!(finished(survey(&table, Pure, note)), "");
    assert_eq!(finished(survey(&table, Leaves::Linear, note)), "x0<=1!");
    assert_eq!(finished(survey(&table, Leaves::Quadratic, note)), "x0<=1!x0<=2!");
    assert_eq!(finished(survey(&table, Pure.or(FewRows), note)), "x0<=1!x0<=2!");
}

#[test]
fn each_test_on_the_path_adds_one_to_the_divisor() {
    // The probe peels off x0 = 0, x0 = 1 and x0 = 2, with one test on x1 beside each.
    let table = grid(&[4, 2], |x| (x[0] + x[1]) as usize % 2);
    let nodes = survey(&table, Pure, |c| format!("/{}", repeats(c)));
    assert_eq!([&nodes[2], &nodes[4]], ["x0=1/2 x0=2/2 x0=3/2 x1=1/1", "x0=3/3 x1=1/1"]);
    assert_eq!(survey(&with_actions(table, 2), Pure, |c| format!("/{}", repeats(c)))[4], "x0=3/1 x1=1/1");
}

#[test]
fn an_inner_equality_is_halved() {
    let table = with_actions(grid(&[4, 3], |x| noise(x) % 2), 1);
    let nodes = survey(&table, Pure, |c| format!("/{}", inner_equality(c)));
    assert_eq!(nodes[0], "x0=0/1 x0=1/2 x0<=1/1 x0=2/2 x0=3/1 x1=0/1 x1=1/1 x1=2/1");
}

#[test]
fn a_thin_slice_is_divided_by_the_values_that_are_left() {
    // One row has x0 = 0, and the others have x0 = 1, 2 or 3.
    let divisor = |others: i64, class: fn(i64) -> i64| {
        let rows = (0..others).map(|n| (vec![1 + n % 3, n / 3], class(n) as usize));
        let table = crate::table(rows.chain([(vec![0, 0], 1), (vec![0, 1], 0)]));
        survey(&table, Leaves::Linear, |c| format!("/{}", thin_slice(c)))[0][..13].to_owned()
    };
    assert_eq!(divisor(199, |n| n % 2), "x0=0/3 x0=1/1");
    // 198 of 200 rows are not over 99%.
    assert_eq!(divisor(198, |n| n % 2), "x0=0/1 x0=1/1");
    // Here `x1 <= 29` finishes the large side.
    assert_eq!(divisor(199, |n| i64::from(n >= 90)), "x0=0/1 x0=1/1");
}

/// The score at each position.
struct Listed(&'static [f64]);

impl SplitCriterion for Listed {
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
        self.0.get(candidate.position()).copied()
    }
}

#[test]
fn a_later_candidate_must_win_by_the_margin_and_divisors_multiply() {
    let table = line(&[0, 1, 0, 1, 0]);
    let pick = |criterion: &dyn SplitCriterion| root(&exact(&TreeLearner::new().criterion(criterion), &table));
    // The candidates are <=0, <=1, =1, <=2, =2, <=3 and =3.
    let scores = || Listed(&[1.0, 1.0 + 0.6e-8, 1.0 + 1.2e-8, 1.0 + 1.8e-8]);
    assert_eq!([pick(&scores()), pick(&scores().with_margin(1e-8))], ["x0<=2", "x0=1"]);
    let halved = || Listed(&[1.0, 0.0, 3.0]).divided_by(inner_equality);
    assert_eq!([pick(&halved()), pick(&halved().divided_by(inner_equality))], ["x0=1", "x0<=0"]);
}

#[test]
fn a_divisor_that_is_no_positive_number_does_not_hang_the_pruning() {
    let table = grid(&[5, 4], |x| noise(x) % 2);
    let learner =
        |bad: f64| TreeLearner::new().criterion(Auc::default().divided_by(move |c| [1.0, bad][c.position() % 2]));
    exact(&learner(-2.0), &table);
    exact(&learner(f64::INFINITY), &table);
    for bad in [0.0, f64::NAN] {
        assert!(learner(bad).fit(&table).unwrap_err().to_string().contains("it gave the score"));
    }
}

/// Counts the questions to a model.
struct Counted<M>(M, AtomicUsize);

impl<M: LeafModel> LeafModel for Counted<M> {
    type Leaf = M::Leaf;

    fn fit(&self, rows: &Rows<'_>) -> Option<M::Leaf> {
        self.0.fit(rows)
    }

    fn foresee(&self, rows: &Rows<'_>) -> Outlook {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.foresee(rows)
    }
}

/// Hides all that saves work: a model's obstacles, or a criterion's `score_contenders`.
struct Plain<T>(T);

impl<M: LeafModel> LeafModel for Plain<M> {
    type Leaf = M::Leaf;

    fn fit(&self, rows: &Rows<'_>) -> Option<M::Leaf> {
        self.0.fit(rows)
    }

    fn estimate(&self, rows: &Rows<'_>) -> Option<usize> {
        self.0.estimate(rows)
    }
}

impl<C: SplitCriterion> SplitCriterion for Plain<C> {
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
        self.0.score(candidate)
    }

    fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
        self.0.score_all(candidates, scores);
    }
}

#[test]
fn obstacles_and_divisors_save_most_of_the_questions() {
    let table = grid(&[9, 8, 7], |x| usize::from(x[0] * x[1] % 11 > x[2]));
    let learner = || TreeLearner::with_method(Method::LcAuc).comparisons(Comparisons::Equalities);
    let (fast, slow) = (Counted(Linear::default(), 0.into()), Counted(Plain(Linear::default()), 0.into()));
    let tree = exact(&learner().leaves(&fast), &table);
    assert_eq!(tree, exact(&learner().criterion(Plain(Criterion::AuthorsAuc)).leaves(&slow), &table));
    let [fast, slow] = [fast.1, slow.1].map(AtomicUsize::into_inner);
    assert!(2 * fast < slow, "{fast} against {slow}");
}

#[test]
fn obstacles_also_save_questions_when_determinizing() {
    let schema = Schema::policy(["x", "y"].map(Variable::integer), ["a", "b", "c", "d", "e"]);
    let rows = (0..400).map(|n| {
        let (x, y) = (n as i64, n as i64 * 37 % 401);
        let first = (x / 100 + y / 150) as usize;
        ([x, y], BTreeSet::from([first % 5, (first + n / 200) % 5]).into_iter().collect::<Vec<_>>())
    });
    let table = Table::from_rows(schema, rows).unwrap();
    let learner = || TreeLearner::with_method(Method::LcAuc).determinize(true);
    let (fast, slow) = (Counted(Linear::default(), 0.into()), Counted(Plain(Linear::default()), 0.into()));
    assert_eq!(exact(&learner().leaves(&fast), &table), exact(&learner().leaves(&slow), &table));
    let [fast, slow] = [fast.1, slow.1].map(AtomicUsize::into_inner);
    assert!(5 * fast < slow, "{fast} against {slow}");
}

#[test]
fn hybrid_soon_stops_asking_a_model_that_names_no_obstacles() {
    // Each node has hundreds of candidates.
    let table = grid(&[600], |x| (x[0] / 150 % 2) as usize);
    let model = Counted(Plain(Pure), 0.into());
    let size = exact(&TreeLearner::with_method(Method::Hybrid).leaves(&model), &table).size();
    let questions = model.1.into_inner();
    assert!(questions <= 66 * size, "{questions} for {size} tests");
}

#[test]
fn a_rule_on_ties_may_come_before_a_divisor() {
    fn same_without_pruning(criterion: impl SplitCriterion) {
        for seed in 0..20 {
            let table = grid(&[6, 5], |x| noise(&[x[0], x[1], seed]) % 2);
            let learner = || TreeLearner::new().comparisons(Comparisons::Equalities).leaves(Pure);
            let pruned = exact(&learner().criterion(&criterion), &table);
            assert_eq!(pruned, exact(&learner().criterion(Plain(&criterion)), &table), "{seed}");
        }
    }
    let first_is_dear = |candidate: &Candidate<'_>| if candidate.family().variable() == Some(0) { 4.0 } else { 1.0 };
    same_without_pruning(Auc::default().equalities_first().divided_by(first_is_dear));
    same_without_pruning(Auc::default().with_margin(1e-8).divided_by(first_is_dear));
}

#[test]
fn the_methods_are_made_of_the_public_pieces() {
    let table = drawn(1);
    let gain = InformationGain.or(Fallback).equalities_first();
    let areas = Auc::default().with_bias().with_look_ahead();
    let auc = areas.divided_by(repeats).divided_by(inner_equality).divided_by(thin_slice).with_margin(1e-8);
    let learner = || TreeLearner::new().comparisons(Comparisons::Equalities);
    let named = |method| exact(&TreeLearner::with_method(method), &table);
    assert_eq!(named(Method::Basic), exact(&learner().criterion(gain).leaves(Pure), &table));
    assert_eq!(named(Method::LcEnt), exact(&learner().criterion(gain), &table));
    assert_eq!(named(Method::LcAuc), exact(&learner().criterion(auc.or(gain).finishing_first()), &table));
    let searched = exact(&TreeLearner::with_method(Method::LcAuc).effort(Effort::Low), &table);
    assert!(searched.size() <= named(Method::LcAuc).size());
}

#[test]
fn long_families_keep_their_ends_and_all_actions() {
    // More bins than the guard against quadratic time allows.
    let table = grid(&[20_000], |x| usize::from(x[0] == 0 || x[0] == 19_999));
    assert_eq!(exact(&TreeLearner::with_method(Method::Basic), &table).size(), 2);
    let table = with_actions(grid(&[20_000], |x| usize::from(x[0] == 777)), 1);
    for method in [Method::Basic, Method::LcAuc] {
        assert_eq!(root(&exact(&TreeLearner::with_method(method), &table)), "x0=777");
    }
}

#[test]
fn thousands_of_actions_are_not_peeled_one_by_one() {
    // 64 equalities, and then the guard allows the threshold.
    let table = with_actions(grid(&[4000], |x| usize::from(x[0] < 2000)), 1);
    assert!(exact(&TreeLearner::with_method(Method::Basic), &table).size() < 80);
}

proptest! {
    #![proptest_config(seeded(120))]

    /// Also with many classes, sums, quadratic leaves and determinizing.
    #[test]
    fn saving_work_changes_no_tree(
        table in Tables::new().columns([ColumnKind::Boolean, ColumnKind::Small, ColumnKind::Categorical]).max_variables(5).strategy(),
        leaves in prop::sample::select(Leaves::ALL),
        predicates in prop::sample::select(Predicates::ALL),
        determinize: bool,
    ) {
        let hybrid = Hybrid::default().with_look_ahead().or(Criterion::Gain).finishing_first();
        for criterion in [&Criterion::AuthorsAuc as &dyn SplitCriterion, &hybrid] {
            let learner = || TreeLearner::new().comparisons(Comparisons::Equalities).predicates(predicates).determinize(determinize);
            let fast = exact(&learner().criterion(criterion).leaves(leaves), &table);
            prop_assert_eq!(fast, learner().criterion(Plain(criterion)).leaves(Plain(leaves)).fit(&table).unwrap());
        }
    }
}

// The rules once more, with nothing shared and nothing skipped.

type Row = (Vec<i64>, bool);

/// Three state variables with some rare values, and one action variable. The labels follow a few
/// random half-spaces, but for some noise.
fn drawn(seed: i64) -> Table {
    let draw = |key: &[i64], bound: i64| noise(&[&[seed], key].concat()) as i64 % bound;
    let rows = (0..[25, 70, 220][seed as usize % 3]).map(|n| {
        let value = |at: i64| if draw(&[n, at, 0], 150) == 0 { 7 } else { draw(&[n, at], 2 + draw(&[at], 6)) };
        let x: Vec<i64> = (0..4).map(value).collect();
        let above =
            |plane: i64| (0..4).map(|at| (x[at as usize] - 1) * (draw(&[-1, plane, at], 5) - 2)).sum::<i64>() > 0;
        let good = above(x[3] % 3) ^ (draw(&x, 25) == 0);
        (x, usize::from(good))
    });
    with_actions(crate::table(rows), 1)
}

fn is_pure(rows: &[Row]) -> bool {
    rows.iter().all(|row| row.1 == rows[0].1)
}

fn is_separable(rows: &[Row]) -> bool {
    let mut program = minilp::Problem::new(minilp::OptimizationDirection::Minimize);
    // Each weight, and the bias, is the difference of two variables.
    let weights: Vec<[minilp::Variable; 2]> =
        (0..5).map(|_| [(); 2].map(|()| program.add_var(1.0, (0.0, f64::INFINITY)))).collect();
    for (values, good) in rows {
        let signed = values.iter().chain(&[1]).map(|&value| if *good { value } else { -value } as f64);
        let terms = weights.iter().zip(signed).flat_map(|(&[plus, minus], value)| [(plus, value), (minus, -value)]);
        program.add_constraint(terms.collect::<Vec<_>>(), minilp::ComparisonOp::Ge, 1.0);
    }
    program.solve().is_ok()
}

fn values(rows: &[Row], variable: usize) -> Vec<i64> {
    rows.iter().map(|row| row.0[variable]).collect::<BTreeSet<i64>>().into_iter().collect()
}

fn divide(rows: &[Row], test: &Predicate) -> [Vec<Row>; 2] {
    [true, false].map(|side| rows.iter().filter(|row| test.holds(&row.0) == side).cloned().collect())
}

const ACTION: usize = 3;

fn tests(rows: &[Row]) -> Vec<(usize, Predicate)> {
    let mut tests = Vec::new();
    for variable in 0..4 {
        let values = values(rows, variable);
        for (at, &value) in values.iter().enumerate() {
            if values.len() > 2 || at == 1 {
                tests.push((variable, Predicate::Equals { variable, value }));
            }
            if variable != ACTION && at > 0 && at + 2 < values.len() {
                tests.push((variable, Predicate::AtMost { variable, value }));
            }
        }
    }
    tests
}

fn first_best(scored: impl Iterator<Item = (f64, Predicate)>) -> Predicate {
    scored.reduce(|best, next| if next.0 > best.0 + 1e-8 { next } else { best }).unwrap().1
}

fn by_gain(rows: &[Row]) -> Predicate {
    let mass = |rows: &[Row]| entropy_mass(rows.iter().map(|row| row.1));
    let gain = |test: &Predicate| mass(rows) - divide(rows, test).iter().map(|side| mass(side)).sum::<f64>();
    let shares = |test: &Predicate| {
        let [yes, no] =
            divide(rows, test).map(|side| side.iter().filter(|row| row.1).count() as f64 / side.len() as f64);
        (yes - no).abs()
    };
    let mut tests: Vec<Predicate> = tests(rows).into_iter().map(|(_, test)| test).collect();
    tests.sort_by_key(|test| !matches!(test, Predicate::Equals { .. }));
    let gains = tests.iter().any(|test| gain(test) > 1e-8);
    first_best(tests.into_iter().map(|test| (if gains { gain(&test) } else { shares(&test) }, test)))
}

/// Leaves out the rule with the number `without`.
fn by_auc(rows: &[Row], path: &[usize], without: usize) -> Predicate {
    first_best(tests(rows).into_iter().map(|(variable, test)| {
        let sides = divide(rows, &test);
        let finished = sides.each_ref().map(|side| is_pure(side) || is_separable(side));
        if finished == [true; 2] && without != 1 {
            return (10.0 + sides.iter().filter(|side| is_pure(side)).count() as f64, test);
        }
        let area = |side: &[Row]| {
            let columns = (0..5).map(|at| side.iter().map(|row| *row.0.get(at).unwrap_or(&1) as f64).collect());
            area_of_projection(columns, &side.iter().map(|row| if row.1 { 1.0 } else { -1.0 }).collect::<Vec<_>>())
        };
        let mut score: f64 = (0..2).map(|at| if finished[at] && without != 2 { 1.0 } else { area(&sides[at]) }).sum();
        let all = values(rows, variable);
        if variable != ACTION && without != 3 {
            score /= 1.0 + path.iter().filter(|&&tested| tested == variable).count() as f64;
        }
        let inner = matches!(test, Predicate::Equals { value, .. } if value != all[0] && value != all[all.len() - 1]);
        if variable != ACTION && inner && without != 4 {
            score /= 2.0;
        }
        for (side, finished) in sides.iter().zip(finished) {
            if all.len() > 2 && !finished && 100 * side.len() > 99 * rows.len() && without != 5 {
                score /= values(side, variable).len() as f64;
            }
        }
        (score, test)
    }))
}

/// Shows `check` each test of the method's tree, with its rows and the variables on its path.
fn walk(method: Method, table: &Table, mut check: impl FnMut(&Predicate, &[Row], &[usize])) {
    let tree = exact(&TreeLearner::with_method(method), table);
    let rows: Vec<Row> = (0..table.rows()).map(|row| (table.row(row), table.class_set(row).has(1))).collect();
    let mut pending = vec![(0, rows, Vec::new())];
    while let Some((at, rows, mut path)) = pending.pop() {
        if let Node::Test { predicate, yes, no } = &tree.nodes()[at] {
            assert!(!is_pure(&rows) && (method == Method::Basic || !is_separable(&rows)));
            check(predicate, &rows, &path);
            path.extend(predicate.variables());
            pending.extend(
                [*yes, *no].into_iter().zip(divide(&rows, predicate)).map(|(at, rows)| (at, rows, path.clone())),
            );
        }
    }
}

#[test]
fn basic_and_lc_ent_pick_what_the_rules_pick() {
    for seed in 0..60 {
        for method in [Method::Basic, Method::LcEnt] {
            walk(method, &drawn(seed), |test, rows, _| assert_eq!(*test, by_gain(rows), "seed {seed}"));
        }
    }
}

#[test]
fn lc_auc_picks_what_the_rules_pick() {
    let mut unproved: Vec<usize> = (1..=5).collect();
    for seed in 0..60 {
        walk(Method::LcAuc, &drawn(seed), |test, rows, path| {
            assert_eq!(*test, by_auc(rows, path, 0), "seed {seed}");
            unproved.retain(|&rule| by_auc(rows, path, rule) == *test);
        });
    }
    assert_eq!(unproved, [0; 0], "these rules decided no node");
}
