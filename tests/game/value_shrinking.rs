//! Trees that need only keep a value.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::select;
use stratree::data::{Actions, RowId, Rows};
use stratree::game::{
    Bounds, Direction, Game, GameBuilder, GameError, Optimum, Player, Requirement, Shrinker, ValueObjective,
    ValueReport,
};
use stratree::leaf::Pure;
use stratree::learn::{Cancel, Effort, Method, StopReason};
use stratree::split::Predicates;
use stratree::tree::{Fallback, Leaf};
use stratree::{ClassSet, LeafModel, Tree, TreeLearner, Variable, View};

use crate::oracle::{Case, DRAW, Exact, Oracle, cases};
use crate::support::seeded;

/// The true value of a strategy that names `action(x)`, and whether it ever has to draw a move.
fn true_value(case: &Case, direction: Direction, action: impl Fn(usize) -> usize) -> (Exact, bool) {
    let options = case.options(|x| vec![Some(action(x)).filter(|&at| at < case.states[x].1.len()).unwrap_or(DRAW)]);
    let mut reached = case.initial.clone();
    for _ in &options {
        let open = reached.iter().filter(|&&x| !case.ends_at(x));
        let next: Vec<usize> =
            open.flat_map(|&x| options[x].iter().flat_map(move |&at| case.successors(x, at))).collect();
        reached = (0..options.len()).filter(|x| reached.contains(x) || next.contains(x)).collect();
    }
    let oracle = Oracle::new(case);
    let draws = reached.iter().any(|&x| options[x] == [DRAW]);
    (oracle.at_start(direction, &oracle.sure(direction, &options)), draws)
}

fn requirements() -> impl Strategy<Value = Requirement> {
    use Requirement::*;
    select(vec![
        Optimal,
        RelativeLoss(0.0),
        RelativeLoss(0.05),
        RelativeLoss(0.6),
        AbsoluteLoss(0.3),
        MaxSize(0),
        MaxSize(1),
    ])
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn every_tree_of_a_search_has_the_value_that_brute_force_finds(
        case in cases(7),
        direction in select(vec![Direction::Maximize, Direction::Minimize]),
        requirement in requirements(),
        fallback in select(Fallback::ALL),
    ) {
        let (game, objective) = (case.game(), case.objective(direction));
        let optimum = game.optimize(&objective).unwrap();
        let learner = TreeLearner::with_method(Method::LcEnt);
        let shrunk = Shrinker::new().effort(Effort::Low).fallback(fallback).shrink_value(&optimum, requirement, &learner);
        if let Err(GameError::NoTreeWithin { max_size, .. }) = shrunk {
            // Every choice has the first action, so only an infinite loss rules out a lone leaf.
            let lone_is_infinite = true_value(&case, direction, |_| 0).0.is(f64::INFINITY);
            prop_assert!(lone_is_infinite != optimum.value().low.is_infinite() && max_size < 2);
            return Ok(());
        }
        let (tree, report) = shrunk.unwrap();
        let frontier = &report.frontier;
        prop_assert_eq!(report.exact, optimum.tree(&learner, View::Policy).unwrap().0.measures());
        prop_assert!(tree.size() <= report.exact.size);
        prop_assert_eq!(&frontier.points[frontier.chosen].tree, &tree);
        prop_assert!(frontier.points.is_sorted_by(|a, b| a.tree.size() < b.tree.size()));
        for (tree, value) in frontier.points.iter().map(|point| (&point.tree, point.value)).chain([(&tree, report.value)]) {
            let (truth, draws) = true_value(&case, direction, |x| tree.choose(&[x as i64]).unwrap());
            prop_assert!(truth.lies_in(value), "{value:?} for {tree}");
            prop_assert!(!draws || tree.fallback() == Fallback::Random && fallback == Fallback::Random);
        }
        let Some(bound) = frontier.bound else {
            prop_assert!(matches!(requirement, Requirement::MaxSize(size) if tree.size() <= size));
            return Ok(());
        };
        let slack = if direction == Direction::Maximize { report.value.low - bound } else { bound - report.value.high };
        prop_assert_eq!(report.verified, slack >= 0.0 || report.value.low == bound && report.value.high == bound);
        let is_strict = requirement == Requirement::RelativeLoss(0.0) || case.cancelling() > 0.0;
        prop_assert!(report.verified || is_strict, "{:?} against {bound}", report.value);
    }
}

/// A walk over ice to the far corner. Holes end it, and a step may slip to the side or break the ice.
fn lake(side: i64) -> (Game, ValueObjective) {
    let is_hole = move |x: i64, y: i64| x < 0 || (5 * x + 3 * y) % 11 == 7 && x + y < 2 * side - 3;
    let variables = [Variable::integer("x"), Variable::integer("y")];
    let builder = GameBuilder::new(variables, Actions::named(["east", "north", "west", "south"]));
    let game = builder.explore([[0, 0]], |state, moves| {
        let [x, y] = [state[0], state[1]];
        let to = |dx: i64, dy: i64| [(x + dx).clamp(0, side - 1), (y + dy).clamp(0, side - 1)];
        for (action, (dx, dy)) in [(1, 0), (0, 1), (-1, 0), (0, -1)].into_iter().enumerate() {
            if !is_hole(x, y) && to(dx, dy) != [x, y] {
                let outcomes = [(to(dx, dy), 0.79), (to(dy, dx), 0.1), (to(-dy, -dx), 0.1), ([-1, -1], 0.01)];
                moves.add_weighted(Some(action), outcomes);
            }
        }
        Player::Controller
    });
    let game = game.unwrap();
    let objective = ValueObjective::probability(Direction::Maximize, game.map_states(|state| state == [side - 1; 2]));
    (game, objective)
}

fn quick() -> Shrinker {
    Shrinker::new().effort(Effort::Low)
}

fn shrink(optimum: &Optimum<'_>, requirement: Requirement) -> (Tree, ValueReport) {
    quick().shrink_value(optimum, requirement, &TreeLearner::with_method(Method::LcEnt)).unwrap()
}

#[test]
fn a_tolerance_buys_a_smaller_tree_and_it_is_the_same_on_any_number_of_threads() {
    let (game, objective) = lake(8);
    let optimum = game.optimize(&objective).unwrap();
    let requirement = Requirement::RelativeLoss(0.1);
    let on =
        |threads| quick().threads(threads).shrink_value(&optimum, requirement, &TreeLearner::new().effort(Effort::Low));
    let (tree, report) = on(1).unwrap();
    assert!(report.verified && report.value.low >= 0.9 * optimum.value().high);
    assert!(3 * tree.size() < 2 * report.exact.size, "{} of {}", tree.size(), report.exact.size);
    assert_eq!(game.evaluate(&objective, &tree).unwrap().value, report.value);
    let points = &report.frontier.points;
    assert!(points.len() > 4 && points.is_sorted_by(|a, b| a.value.high < b.value.low));
    assert!(points[..report.frontier.chosen].iter().all(|point| point.value.low < report.frontier.bound.unwrap()));
    assert_eq!(on(3).unwrap(), (tree, report));
}

#[test]
fn a_size_limit_gives_the_best_tree_within_it_or_an_error() {
    let (game, objective) = lake(6);
    let optimum = game.optimize(&objective).unwrap();
    let (tree, report) = shrink(&optimum, Requirement::MaxSize(3));
    assert!(tree.size() <= 3 && report.value.low > 0.0 && report.frontier.bound.is_none());
    let within = report.frontier.points.iter().filter(|point| point.tree.size() <= 3);
    assert!(within.into_iter().all(|point| point.value.low <= report.value.high));

    let (tree, report) = shrink(&optimum, Requirement::MaxSize(usize::MAX));
    assert!(tree.size() <= report.exact.size && report.value.low >= (1.0 - 1e-6) * optimum.value().high);

    // No action is enabled at every wall.
    let lone = |shrinker: Shrinker| shrinker.shrink_value(&optimum, Requirement::MaxSize(0), &TreeLearner::new());
    assert!(matches!(lone(quick()), Err(GameError::NoTreeWithin { max_size: 0, smallest: 1, .. })));
    let (tree, report) = lone(quick().fallback(Fallback::Random)).unwrap();
    assert_eq!((tree.size(), tree.fallback()), (0, Fallback::Random));
    assert!(game.evaluate(&objective, &tree).unwrap().drawn > 0 && report.value.low > 0.0);
}

/// One choice in each of `states`, which are equally likely. The action `right(state)` reaches the target.
fn quiz(states: &[[i64; 2]], actions: usize, right: impl Fn(i64, i64) -> usize) -> (Game, ValueObjective) {
    let variables = [Variable::integer("x"), Variable::integer("y")];
    let builder = GameBuilder::new(variables, Actions::named((0..actions).map(|action| format!("a{action}"))));
    let game = builder.explore([[-1, -1]], |state, moves| {
        match *state {
            [-1, -1] => moves.add_weighted(None, states.iter().map(|&state| (state, 1.0 / states.len() as f64))),
            [-2, _] => moves.add_weighted(None, [([-2, state[1]], 1.0)]),
            _ => (0..actions).for_each(|action| {
                moves.add_weighted(Some(action), [([-2, i64::from(action == right(state[0], state[1]))], 1.0)]);
            }),
        };
        Player::Controller
    });
    let game = game.unwrap();
    let objective = ValueObjective::probability(Direction::Maximize, game.map_states(|state| state == [-2, 1]));
    (game, objective)
}

fn square(side: i64) -> Vec<[i64; 2]> {
    (0..side * side).map(|at| [at / side, at % side]).collect()
}

#[test]
fn the_search_uses_just_the_sums_that_the_learner_allows() {
    // A slanted border, with scattered exceptions that are not worth a test.
    let right = |x: i64, y: i64| usize::from((2 * x + 3 * y > 35) != ((7 * x + 13 * y) % 59 == 3));
    let (game, objective) = quiz(&square(15), 2, right);
    let optimum = game.optimize(&objective).unwrap();
    let requirement = Requirement::RelativeLoss(0.025);
    let (tree, report) = shrink(&optimum, requirement);
    assert!(report.exact.size > 5);
    assert!(tree.size() == 1 && tree.to_string().contains("2*x + 3*y"), "{tree}");

    let pure = TreeLearner::with_method(Method::Basic).leaves(Pure);
    let (tree, report) = quick().shrink_value(&optimum, requirement, &pure).unwrap();
    assert!(tree.size() > 4 && report.frontier.points.iter().all(|it| it.tree.measures().terms == it.tree.size()));
    let (tree, _) = quick().shrink_value(&optimum, requirement, &pure.predicates(Predicates::Linear)).unwrap();
    assert_eq!(tree.size(), 1, "{tree}");
}

#[test]
fn quadratic_tests_serve_a_value() {
    let (game, objective) = quiz(&square(15), 3, |x, y| usize::from(x * x > 9 * y) + usize::from(x * x > 9 * y + 70));
    let learner = TreeLearner::with_method(Method::Basic).predicates(Predicates::Quadratic);
    let optimum = game.optimize(&objective).unwrap();
    let (tree, report) = quick().shrink_value(&optimum, Requirement::RelativeLoss(0.001), &learner).unwrap();
    assert!(tree.size() == 2 && report.verified && tree.to_string().contains("x^2"), "{tree}");
    assert!(
        square(15)
            .iter()
            .all(|&[x, y]| tree.choose(&[x, y]) == Some((x * x > 9 * y) as usize + (x * x > 9 * y + 70) as usize))
    );
}

/// A leaf that no built-in rule can stand for: it answers by the parity of the sum of the variables.
#[derive(Clone, Debug, PartialEq)]
struct Parity([ClassSet; 2]);

impl Leaf for Parity {
    fn classify(&self, values: &[i64]) -> &ClassSet {
        &self.0[values.iter().sum::<i64>().rem_euclid(2) as usize]
    }
}

#[derive(Clone)]
struct ParityModel;

impl LeafModel for ParityModel {
    type Leaf = Parity;

    fn fit(&self, rows: &Rows<'_>) -> Option<Parity> {
        let groups: Vec<(&ClassSet, &[RowId])> = rows.groups().collect();
        let sets = || groups.iter().map(|group| ClassSet::single(group.0[0]));
        let fits = |leaf: &Parity| {
            groups.iter().all(|(set, own)| own.iter().all(|&row| set.contains(&leaf.classify(&rows.values(row))[0])))
        };
        sets().flat_map(|even| sets().map(move |odd| Parity([even.clone(), odd]))).find(fits)
    }
}

#[test]
fn the_search_keeps_a_plug_ins_leaves() {
    let right = |x: i64, y: i64| if [x, y] == [4, 3] { 2 } else { (x + y) as usize % 2 };
    let (game, objective) = quiz(&square(8), 3, right);
    let optimum = game.optimize(&objective).unwrap();
    let learner = TreeLearner::with_method(Method::Basic).leaves(Pure.or(ParityModel));
    let (tree, report) = quick().shrink_value(&optimum, Requirement::AbsoluteLoss(0.02), &learner).unwrap();
    assert!(report.verified && report.exact.size > 2 && tree.size() == 1, "{} of {:?}", tree.size(), report.exact);
    let alone = TreeLearner::with_method(Method::Basic).leaves(ParityModel);
    let (tree, report) = quick().shrink_value(&optimum, Requirement::AbsoluteLoss(0.02), &alone).unwrap();
    assert!(report.verified && tree.size() == 1 && (report.value.estimate() - 63.0 / 64.0).abs() < 1e-12);
}

#[test]
fn a_tree_does_not_wait_for_ever_although_waiting_has_no_regret() {
    let builder = GameBuilder::new([Variable::integer("x")], Actions::named(["wait", "left", "right"]));
    let game = builder.explore([[0]], |state, moves| {
        let x = state[0];
        moves.add_weighted(Some(0), [([x], 1.0)]);
        if (0..9).contains(&x) {
            let good = 1 + usize::from(x >= 5);
            moves.add_weighted(Some(good), [([x + 1], 0.99), ([-1], 0.01)]);
            moves.add_weighted(Some(3 - good), [([-1], 1.0)]);
        }
        Player::Controller
    });
    let game = game.unwrap();
    let objective = ValueObjective::probability(Direction::Maximize, game.map_states(|state| state == [9]));
    let (tree, report) = shrink(&game.optimize(&objective).unwrap(), Requirement::RelativeLoss(0.5));
    assert_eq!(tree.size(), 1);
    assert!((report.value.estimate() - 0.99_f64.powi(9)).abs() < 1e-9);
}

#[test]
fn stopping_early_keeps_a_proved_tree() {
    let (game, objective) = lake(8);
    let optimum = game.optimize(&objective).unwrap();
    let (requirement, learner) = (Requirement::RelativeLoss(0.1), TreeLearner::with_method(Method::Basic));
    let (cancel, seen) = (Cancel::new(), Arc::new(Mutex::new(Vec::new())));
    let (switch, sink) = (cancel.clone(), seen.clone());
    let shrinker = Shrinker::new().cancel_on(cancel).on_progress(move |now| {
        sink.lock().unwrap().push(now.fraction);
        if now.fraction > 0.0 {
            switch.cancel();
        }
    });
    let (tree, report) = shrinker.shrink_value(&optimum, requirement, &learner).unwrap();
    assert!(report.stop == StopReason::Cancelled && report.verified && tree.size() < report.exact.size);
    let seen = seen.lock().unwrap().clone();
    assert!(seen.is_sorted() && seen.last() == Some(&1.0), "{seen:?}");
    assert_eq!(shrinker.shrink_value(&optimum, requirement, &learner).unwrap_err(), stratree::Error::Cancelled.into());

    let (_, report) = Shrinker::new().time_limit(Duration::ZERO).shrink_value(&optimum, requirement, &learner).unwrap();
    assert!(report.stop == StopReason::TimeLimit && report.verified);
}

#[test]
fn a_requirement_counts_from_the_better_end_and_must_be_possible() {
    let (game, objective) = lake(6);
    let value: Bounds = game.optimize(&objective).unwrap().value();
    let bound = |requirement: Requirement, direction| requirement.bound(value, direction).map_err(|it| it.to_string());
    assert_eq!(bound(Requirement::AbsoluteLoss(0.25), Direction::Maximize), Ok(Some(value.high - 0.25)));
    assert_eq!(bound(Requirement::RelativeLoss(0.5), Direction::Minimize), Ok(Some(1.5 * value.low)));
    assert_eq!(bound(Requirement::Bound(-3.0), Direction::Maximize), Ok(Some(-3.0)));
    for (impossible, direction) in [(1.5, Direction::Maximize), (-1.0, Direction::Minimize)] {
        let expected = format!("the bound {impossible} is better than the optimum, which is {value}");
        assert_eq!(bound(Requirement::Bound(impossible), direction), Err(expected));
    }
    for bad in [Requirement::RelativeLoss(-0.1), Requirement::AbsoluteLoss(f64::NAN), Requirement::Bound(f64::INFINITY)]
    {
        assert!(bound(bad, Direction::Maximize).unwrap_err().contains("must be a"));
    }
}

#[test]
fn the_frontier_is_written_as_a_table_and_a_plot_in_which_names_stay_text() {
    let (game, objective) = lake(6);
    let mut frontier = shrink(&game.optimize(&objective).unwrap(), Requirement::RelativeLoss(0.1)).1.frontier;
    let csv = frontier.to_csv();
    let rows: Vec<Vec<&str>> = csv.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), frontier.points.len());
    for (at, (row, point)) in rows.iter().zip(&frontier.points).enumerate() {
        let number = |column: usize| row[column].parse::<f64>().unwrap();
        assert_eq!([number(0), number(4), number(5)], [point.tree.size() as f64, point.value.low, point.value.high]);
        assert!((number(3) + number(6) - frontier.optimum.estimate()).abs() < 1e-9);
        assert_eq!(row[7] == "true", at == frontier.chosen);
    }
    frontier.quantity = "<script>&\0".into();
    let svg = frontier.to_svg();
    assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script") && !svg.contains('\0'));
    assert_eq!(svg.matches("<title>").count(), frontier.points.len());
    assert!(["optimum 0.", "bound 0.", "chosen: size"].iter().all(|mark| svg.contains(mark)) && !svg.contains("NaN"));
}

#[test]
fn the_plot_has_room_for_any_name_and_any_value() {
    let (game, objective) = lake(4);
    let mut frontier = shrink(&game.optimize(&objective).unwrap(), Requirement::RelativeLoss(0.1)).1.frontier;
    frontier.quantity = "long ".repeat(50);
    let mut plot = |value: f64, bound: f64| {
        for bounds in frontier.points.iter_mut().map(|point| &mut point.value).chain([&mut frontier.optimum]) {
            (bounds.low, bounds.high) = (value, value);
        }
        frontier.bound = Some(bound);
        frontier.to_svg()
    };
    for (value, bound) in
        [(1.0, f64::MIN), (f64::MAX, f64::MIN), (5e-324, 0.0), (f64::INFINITY, 3.0), (-1.23456e-200, -1.23457e-200)]
    {
        let svg = plot(value, bound);
        assert!(!svg.contains("NaN") && svg.contains("…"), "{svg}");
        let labels: Vec<&str> = svg.lines().filter(|line| line.contains("text-anchor=\"end\"")).collect();
        assert!(labels.len() > 1, "{svg}");
        for label in labels {
            let (x, text) = (label.split('"').nth(1).unwrap(), label.split(['>', '<']).nth(2).unwrap());
            assert!(x.parse::<usize>().unwrap() >= 7 * text.len(), "{label}");
        }
    }
    let svg = plot(f64::INFINITY, f64::INFINITY);
    assert!(svg.matches("\"end\">").count() == 1 && svg.contains("\"end\">infinity<"), "{svg}");
}
