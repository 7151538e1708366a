//! Trees that need only win.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use proptest::prelude::*;
use stratree::data::Actions;
use stratree::game::{Convention, Coverage, Game, GameBuilder, GameError, Objective, Player, Shrinker};
use stratree::leaf::{Linear, Pure};
use stratree::learn::{Cancel, Effort, Method, RunControl, StopReason};
use stratree::{LeafModel, TreeLearner, Variable, View};

use crate::brute_force::tiny;
use crate::support::seeded;

proptest! {
    #![proptest_config(seeded(1_500))]

    #[test]
    fn a_shrunk_tree_wins_by_brute_force_and_is_no_larger(tiny in tiny(9), whole_region in any::<bool>()) {
        let game = tiny.game();
        let solution = game.solve(&tiny.objective).unwrap();
        let coverage = if whole_region { Coverage::Winning } else { Coverage::Reachable };
        let learner = TreeLearner::with_method(Method::Basic);
        let shrunk = Shrinker::new().coverage(coverage).effort(Effort::Low).shrink(&solution, &learner);
        let Ok(starts) = solution.starts(coverage) else {
            prop_assert_eq!(shrunk.unwrap_err(), GameError::NoWinningStrategy);
            return Ok(());
        };
        let (tree, report) = shrunk.unwrap();
        prop_assert_eq!(report.exact, solution.tree(&learner, coverage, View::Policy).unwrap().0.measures());
        prop_assert!(tree.measures() <= report.exact);
        let wins = tiny.wins_with(|x| vec![tree.choose(&[x as i64]).unwrap().min(game.moves(x).count() - 1)]);
        prop_assert!(starts.iter().all(|start| wins >> start & 1 == 1));
        let asked = game.check_from(&starts, &tiny.objective, &tree).unwrap();
        prop_assert!(asked.iter().all(|&x| tree.ranges()[0].contains(&(x as i64))));
        prop_assert_eq!(tree.rows()[0], asked.len().max(1));
    }
}

/// A walk to the far corner of a grid, with scattered cells from which a jump is a short cut.
fn grid() -> (Game, Objective) {
    let variables = [Variable::integer("x"), Variable::integer("y")];
    let game =
        GameBuilder::new(variables, Actions::named(["jump", "east", "north"])).explore([[0, 0]], |state, moves| {
            let [x, y] = [state[0], state[1]];
            if (7 * x + 11 * y) % 5 < 2 {
                moves.add(Some(0), [[(x + 2).min(14), (y + 1).min(14)], [(x + 1).min(14), (y + 2).min(14)]]);
            }
            moves.add(Some(1), [[(x + 1).min(14), y], [x, y]]);
            moves.add(Some(2), [[x, (y + 1).min(14)], [x, y]]);
            Player::Controller
        });
    let game = game.unwrap();
    let objective = Objective::Reachability(game.map_states(|state| state == [14, 14]));
    (game, objective)
}

#[test]
fn it_finds_the_simple_way_on_any_number_of_threads_and_with_chained_leaves() {
    let (game, objective) = grid();
    let solution = game.solve(&objective).unwrap();
    let learner = TreeLearner::new().leaves(Pure.or(Linear::default())).effort(Effort::Low);
    let (tree, report) = Shrinker::new().threads(1).shrink(&solution, &learner).unwrap();
    assert!(report.exact.size > 3);
    assert_eq!((tree.size(), report.stop), (1, StopReason::Converged));
    game.check(&objective, &tree).unwrap();
    assert_eq!(Shrinker::new().threads(3).shrink(&solution, &learner).unwrap().0, tree);
    // A winning tree names one action, and draws no move even where it may.
    assert!((0..game.states()).all(|state| tree.allowed(&game.values(state)).count() == 1));
    assert_eq!(Shrinker::new().fallback(stratree::tree::Fallback::Random).shrink(&solution, &learner).unwrap().0, tree);
}

#[test]
fn cancelling_keeps_a_tree_that_wins() {
    let (game, objective) = grid();
    let cancel = Cancel::new();
    let shrinker = Shrinker::new().cancel_on(cancel.clone()).on_progress(move |_| cancel.cancel());
    let (tree, report) =
        shrinker.shrink(&game.solve(&objective).unwrap(), &TreeLearner::with_method(Method::Basic)).unwrap();
    assert_eq!(report.stop, StopReason::Cancelled);
    game.check(&objective, &tree).unwrap();
}

#[test]
fn the_learners_switch_and_time_limit_stop_the_shrinker_even_if_it_has_its_own() {
    let (game, objective) = grid();
    let solution = game.solve(&objective).unwrap();
    for shrinker in [Shrinker::new(), Shrinker::new().cancel_on(Cancel::new()).time_limit(Duration::MAX)] {
        let cancel = Cancel::new();
        let learner = TreeLearner::with_method(Method::Basic).cancel_on(cancel.clone());
        let learner = learner.on_progress(move |_| cancel.cancel());
        let (tree, report) = shrinker.shrink(&solution, &learner).unwrap();
        assert_eq!(report.stop, StopReason::Cancelled);
        game.check(&objective, &tree).unwrap();
        assert_eq!(shrinker.shrink(&solution, &learner).unwrap_err(), stratree::Error::Cancelled.into());

        let (tree, report) = shrinker.shrink(&solution, &TreeLearner::new().time_limit(Duration::ZERO)).unwrap();
        assert_eq!((report.stop, tree.measures()), (StopReason::TimeLimit, report.exact));
    }
}

#[test]
fn one_control_serves_the_solver_the_learner_and_the_shrinker() {
    let (game, objective) = grid();
    let (cancel, seen) = (Cancel::new(), Arc::new(Mutex::new(Vec::new())));
    let sink = seen.clone();
    let control = RunControl::new().effort(Effort::Low).threads(3).cancel_on(cancel.clone());
    let control =
        control.on_progress(move |now| sink.lock().unwrap().push((now.fraction, rayon::current_num_threads())));
    let solution = game.solve_with(&objective, &control).unwrap();
    assert_eq!(std::mem::take(&mut *seen.lock().unwrap()).last().unwrap().0, 1.0);
    let shrinker = Shrinker::new().control(control.clone());
    shrinker.shrink(&solution, &TreeLearner::new()).unwrap();
    let shrinking = std::mem::take(&mut *seen.lock().unwrap());
    assert!(shrinking.is_sorted_by(|a, b| a.0 <= b.0) && shrinking.last() == Some(&(1.0, 3)), "{shrinking:?}");

    cancel.cancel();
    let cancelled = GameError::from(stratree::Error::Cancelled);
    assert_eq!(shrinker.shrink(&solution, &TreeLearner::new()).unwrap_err(), cancelled);
    let learner = TreeLearner::new().control(control.clone());
    assert_eq!(solution.tree(&learner, Coverage::Reachable, View::Policy).unwrap_err(), cancelled);
    let set = game.map_states(|state| state[0] > 3);
    let priorities = Objective::Parity(game.map_states(|state| state[0] as u32 % 4), Convention::MinEven);
    for objective in [objective.clone(), Objective::Safety(set.clone()), Objective::CoBuchi(set), priorities] {
        assert_eq!(game.solve_with(&objective, &control).unwrap_err(), GameError::Stopped(StopReason::Cancelled));
        let late = RunControl::new().time_limit(Duration::ZERO);
        assert_eq!(game.solve_with(&objective, &late).unwrap_err(), GameError::Stopped(StopReason::TimeLimit));
    }
}

#[cfg(feature = "read")]
#[test]
fn exploring_a_specification_can_be_stopped() {
    use stratree::read::model::{Model, ModelReader};
    use stratree::synthesis::{Explorer, SynthesisError};

    let Ok(Model::Aiger(circuit)) = ModelReader::new().read_path(crate::support::sample("arbiter.aag")) else {
        panic!()
    };
    let stopped = Explorer::new().control(RunControl::new().time_limit(Duration::ZERO)).explore(&circuit);
    assert!(matches!(stopped, Err(SynthesisError::Game(GameError::Stopped(StopReason::TimeLimit)))));
}

#[test]
fn the_shrinkers_setters_commute() {
    let setters: [fn(Shrinker) -> Shrinker; 7] = [
        |shrinker| shrinker.coverage(Coverage::Winning),
        |shrinker| shrinker.control(RunControl::new().effort(Effort::High).threads(5)),
        |shrinker| shrinker.effort(Effort::Low),
        |shrinker| shrinker.threads(2),
        |shrinker| shrinker.time_limit(Duration::MAX),
        |shrinker| shrinker.cancel_on(Cancel::new()),
        |shrinker| shrinker.on_progress(|_| {}),
    ];
    for (first, second) in setters.iter().flat_map(|first| setters.iter().map(move |second| (first, second))) {
        assert_eq!(format!("{:?}", first(second(Shrinker::new()))), format!("{:?}", second(first(Shrinker::new()))));
    }
}

#[test]
fn the_washing_example_prints_both_trees() {
    let text = crate::washing_tanks::report(&[2]).unwrap();
    let size = |title: &str| text.split(title).nth(1).unwrap().split(',').next().unwrap().parse::<usize>().unwrap();
    assert!(size("winning tree: size ") <= size("exact tree: size "), "{text}");
    assert!(text.contains("fill1") && text.contains("drain2"), "{text}");
    assert!(crate::washing_tanks::report(&[3, 2]).unwrap().contains("no schedule"));
}
