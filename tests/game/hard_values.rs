//! Values that are known in closed form, in games on which plain value iteration fails, and what is refused.

use std::time::Duration;

use stratree::data::Actions;
use stratree::game::Direction::{Maximize, Minimize};
use stratree::game::{Bounds, Cause, Game, GameBuilder, GameError, Player, ValueObjective};
use stratree::learn::{Cancel, Method, RunControl, StopReason};
use stratree::{TreeLearner, Variable, View};

use crate::oracle::{ACTIONS, is_narrow};
use crate::support::always;

/// A reward, and the successors with their probabilities.
type Move = (f64, Vec<(i64, f64)>);

/// The game that starts in 0, where `owner` has the `moves` of each state.
fn game_of(owner: Player, moves: impl Fn(i64) -> Vec<Move>) -> Game {
    let builder = GameBuilder::new([Variable::integer("x")], Actions::named(ACTIONS));
    let game = builder.explore([[0]], |state, added| {
        for (action, (reward, outcomes)) in moves(state[0]).into_iter().enumerate() {
            added.add_weighted(Some(action), outcomes.into_iter().map(|(next, chance)| ([next], chance)));
            added.add_move_reward("cost", reward);
        }
        owner
    });
    game.unwrap()
}

fn mdp(moves: impl Fn(i64) -> Vec<Move>) -> Game {
    game_of(Player::Controller, moves)
}

fn to(next: i64) -> Move {
    (0.0, vec![(next, 1.0)])
}

fn at(game: &Game, states: &[i64]) -> Vec<bool> {
    game.map_states(|state| states.contains(&state[0]))
}

#[track_caller]
fn assert_holds(bounds: Bounds, value: f64) {
    assert!(bounds.low <= value && value <= bounds.high && is_narrow(bounds, 1e-6, 0.0), "{bounds:?} for {value}");
}

/// Asserts the optimum, and that its tree has that value.
#[track_caller]
fn assert_optimum(game: &Game, objective: &ValueObjective, value: f64) {
    let optimum = game.optimize(objective).unwrap();
    assert_holds(optimum.value(), value);
    let (tree, _) = optimum.tree(&TreeLearner::with_method(Method::Basic), View::Policy).unwrap();
    assert_holds(game.evaluate(objective, &tree).unwrap().value, value);
}

/// Haddad and Monmege's chain. From 0 a play heads for `-n` or `n`, and each step may throw it back.
fn haddad_monmege(n: i64, x: i64, chances_down: &[f64]) -> Vec<Move> {
    match x {
        0 => chances_down.iter().map(|&down| (1.0, vec![(-1, down), (1, 1.0 - down)])).collect(),
        _ if x.abs() == n => vec![],
        _ => vec![(0.0, vec![(x + x.signum(), 0.5), (0, 0.5)])],
    }
}

#[test]
fn haddad_and_monmeges_chain_has_its_value_however_slowly_it_is_left() {
    for n in [5, 20, 45, 100, 300] {
        let chain = mdp(|x| haddad_monmege(n, x, &[0.75]));
        assert_optimum(&chain, &ValueObjective::probability(Maximize, at(&chain, &[-n])), 0.75);
        let choice = mdp(|x| haddad_monmege(n, x, &[0.5, 0.75, 0.25]));
        assert_optimum(&choice, &ValueObjective::probability(Maximize, at(&choice, &[-n])), 0.75);
        assert_optimum(&choice, &ValueObjective::probability(Minimize, at(&choice, &[-n])), 0.25);
        let theirs = game_of(Player::Adversary, |x| haddad_monmege(n, x, &[0.5, 0.75, 0.25]));
        assert_optimum(&theirs, &ValueObjective::probability(Maximize, at(&theirs, &[-n])), 0.25);
        let rounds = ValueObjective::reward_until(Minimize, at(&chain, &[-n, n]));
        assert_optimum(&chain, &rounds, 2f64.powi(n as i32 - 1));
    }
}

#[test]
fn a_value_beyond_the_solvers_numbers_is_an_error() {
    let game = mdp(|x| if x < 2 { vec![(1e308, vec![(1 - x, 0.75), (2, 0.25)])] } else { vec![] });
    let rounds = ValueObjective::reward_until(Minimize, at(&game, &[2]));
    assert!(matches!(game.optimize(&rounds), Err(GameError::Imprecise(_))));
    let value = game.evaluate(&rounds, &always("a")).unwrap().value;
    assert!(value.low.is_finite() && value.high == f64::INFINITY, "{value:?}");
}

#[test]
fn the_strategy_does_not_wait_though_waiting_keeps_the_value() {
    let gamble = |x: i64| vec![to(x), to(1 - x), (3.0, vec![(2, 0.25 + 0.25 * x as f64), (3, 0.75 - 0.25 * x as f64)])];
    let game = mdp(|x| if x < 2 { gamble(x) } else { vec![] });
    let (win, end) = (at(&game, &[2]), at(&game, &[2, 3]));
    assert_optimum(&game, &ValueObjective::probability(Maximize, win.clone()), 0.5);
    assert_optimum(&game, &ValueObjective::probability(Maximize, end.clone()), 1.0);
    assert_optimum(&game, &ValueObjective::probability(Minimize, win.clone()), 0.0);
    assert_optimum(&game, &ValueObjective::reward_until(Minimize, end), 3.0);

    let pacing = game.evaluate(&ValueObjective::probability(Maximize, win), &always("b")).unwrap();
    assert_holds(pacing.value, 0.0);
    let play = "the tree allows the play\n  (x=0)\nwhich can go on with\n  (x=0) b\n  (x=1) b\n";
    assert_eq!(pacing.circling.unwrap().to_string(), format!("{play}again and again, and never reach a target"));
}

#[test]
fn a_cycle_without_reward_is_no_cheap_way_to_the_target() {
    let ring = |x: i64| if x < 100 { vec![to((x + 1) % 100), (107.0 - x as f64, vec![(100, 1.0)])] } else { vec![] };
    for (owner, direction) in [(Player::Controller, Minimize), (Player::Adversary, Maximize)] {
        let game = game_of(owner, ring);
        assert_optimum(&game, &ValueObjective::reward_until(direction, at(&game, &[100])), 8.0);
    }
}

#[test]
fn a_reward_is_infinite_if_the_target_can_be_missed() {
    let game = mdp(|x| if x == 0 { vec![(1.0, vec![(1, 1.0), (2, 1e-200)]), (5.0, vec![(1, 1.0)])] } else { vec![] });
    let cost = |direction, target| ValueObjective::reward_until(direction, at(&game, &[target]));
    assert_optimum(&game, &cost(Minimize, 1), 5.0);
    assert_optimum(&game, &cost(Maximize, 1), f64::INFINITY);
    assert_optimum(&game, &cost(Minimize, 2), f64::INFINITY);
    let risky = game.evaluate(&cost(Minimize, 1), &always("a")).unwrap();
    assert_eq!((risky.value.low, risky.value.to_string()), (f64::INFINITY, "infinity".into()));
    assert_eq!(risky.circling.unwrap().path.len(), 2);
}

#[test]
fn a_cycle_is_shown_rather_than_a_nearer_state_that_only_loops() {
    let game = mdp(|x| match x {
        0 => vec![(0.0, vec![(1, 0.5), (2, 0.5)])],
        1 => vec![],
        _ => vec![to(if x == 4 { 3 } else { x + 1 })],
    });
    let found = game.evaluate(&ValueObjective::probability(Maximize, at(&game, &[])), &always("a")).unwrap();
    assert!(matches!(found.circling.unwrap().cause, Cause::Trapped(cycle) if cycle.len() == 2));
}

#[test]
fn the_first_step_is_not_discounted() {
    let game = mdp(|x| if x == 0 { vec![(4.0, vec![(1, 1.0)]), to(0)] } else { vec![(-1.0, vec![(1, 1.0)])] });
    assert_optimum(&game, &ValueObjective::discounted_reward(Maximize, 0.5), 3.0);
    assert_optimum(&game, &ValueObjective::discounted_reward(Minimize, 0.875), -3.0);
}

/// A fair walk from 0 until `-n` or `3n`, in which one may also pause.
fn fair_walk(owner: Player, n: i64) -> Game {
    let moves = |x: i64| vec![(1.0, vec![(x - 1, 0.5), (x + 1, 0.5)]), to(x)];
    game_of(owner, |x| if x == -n || x == 3 * n { vec![] } else { moves(x) })
}

#[test]
fn long_chains_need_neither_recursion_nor_many_sweeps() {
    let n = 25_000;
    let line = mdp(|x| if x < 4 * n { vec![(1.0, vec![(x, 0.5), (x + 1, 0.5)]), to(x)] } else { vec![] });
    assert_optimum(&line, &ValueObjective::reward_until(Minimize, at(&line, &[4 * n])), 8.0 * n as f64);
    let n = 1000;
    for (owner, wanting, saving) in [(Player::Controller, Maximize, Minimize), (Player::Adversary, Minimize, Maximize)]
    {
        let walk = fair_walk(owner, n);
        assert_optimum(&walk, &ValueObjective::probability(wanting, at(&walk, &[3 * n])), 0.25);
        assert_optimum(&walk, &ValueObjective::reward_until(saving, at(&walk, &[-n, 3 * n])), (3 * n * n) as f64);
    }
}

#[test]
fn a_probability_too_small_to_store_is_not_called_zero() {
    let game = mdp(|x| if (0..2000).contains(&x) { vec![(0.0, vec![(x + 1, 0.5), (-1, 0.5)])] } else { vec![] });
    let objective = ValueObjective::probability(Maximize, at(&game, &[2000]));
    for value in [game.optimize(&objective).unwrap().value(), game.evaluate(&objective, &always("a")).unwrap().value] {
        assert!(value.low == 0.0 && value.high > 0.0 && value.high < 1e-286, "{value:?}");
    }
}

#[test]
fn solving_and_evaluating_can_be_stopped() {
    let game = fair_walk(Player::Controller, 100);
    let objective = ValueObjective::probability(Maximize, at(&game, &[300]));
    let cancel = Cancel::new();
    cancel.cancel();
    for (control, reason) in [
        (RunControl::new().cancel_on(cancel), StopReason::Cancelled),
        (RunControl::new().time_limit(Duration::ZERO), StopReason::TimeLimit),
    ] {
        assert_eq!(game.optimize_with(&objective, &control).unwrap_err(), GameError::Stopped(reason));
        assert_eq!(game.evaluate_with(&objective, &always("a"), &control).unwrap_err(), GameError::Stopped(reason));
    }
    let cancel = Cancel::new();
    let midway = RunControl::new().cancel_on(cancel.clone()).on_progress(move |_| cancel.cancel());
    assert_eq!(game.optimize_with(&objective, &midway).unwrap_err(), GameError::Stopped(StopReason::Cancelled));
}

/// The message of the solver, which the evaluator shares.
fn refusal(game: &Game, objective: ValueObjective) -> String {
    let error = game.optimize(&objective).unwrap_err();
    assert_eq!(game.evaluate(&objective, &always("a")).unwrap_err(), error);
    error.to_string()
}

#[test]
fn an_objective_that_does_not_suit_its_game_is_refused_with_the_cause() {
    let with_rewards = |rewards: &[(&str, f64)]| {
        let builder = GameBuilder::new([Variable::integer("x")], Actions::named(ACTIONS));
        let game = builder.explore([[0]], |_, moves| {
            moves.add(Some(0), [[1]]);
            rewards.iter().for_each(|&(name, amount)| moves.add_move_reward(name, amount));
            Player::Controller
        });
        game.unwrap()
    };
    let game = with_rewards(&[("time", 2.0), ("gain", -1.5)]);
    let until = |targets: &[bool]| ValueObjective::reward_until(Minimize, targets.to_vec());
    let discounted = |discount: f64| ValueObjective::discounted_reward(Maximize, discount).reward("gain");
    let end = [false, true];
    let mut refused = vec![
        (until(&end), r#"the model has the rewards "time", "gain", and the objective does not say which counts"#),
        (until(&end).reward("fuel"), r#"the model has no reward "fuel", only "time", "gain""#),
        (until(&end).reward("gain"), r#"the reward "gain" is -1.5 for "a" in state 0"#),
        (until(&[true]).reward("time"), "2 states"),
        (ValueObjective::probability_while(Maximize, vec![true; 3], end.to_vec()), "2 states"),
        (ValueObjective::probability(Maximize, end.to_vec()).reward("time"), "a probability counts no reward"),
    ];
    refused.extend([0.0, 1.0, -0.5, 1.5, f64::NAN].map(|discount| (discounted(discount), "strictly between 0 and 1")));
    for (objective, cause) in refused {
        let message = refusal(&game, objective);
        assert!(message.contains(cause), "{message}");
    }
    assert_optimum(&game, &until(&end).reward("time"), 2.0);
    assert_optimum(&game, &until(&[true, true]).reward("gain"), 0.0);
    assert_optimum(&game, &discounted(0.5), -3.0);
    assert_eq!(refusal(&with_rewards(&[]), until(&end)), "the model has no rewards");

    let builder = GameBuilder::new([Variable::integer("x")], Actions::named(ACTIONS));
    let unweighted = builder.explore([[0]], |_, moves| {
        moves.add(Some(0), [[0], [1]]);
        Player::Controller
    });
    let message = refusal(&unweighted.unwrap(), ValueObjective::probability(Maximize, end.to_vec()));
    assert!(message.contains("state 0") && message.contains("probabilities"), "{message}");
}
