//! Building games, their limits, and playing given trees.

use stratree::data::Actions;
use stratree::game::{
    Cause, Convention, Coverage, Game, GameBuilder, GameError, MAX_PRIORITIES, Objective, Player, Shrinker, StateLimit,
};
use stratree::{Dataset, Schema, TreeLearner, Variable, View};

use crate::support::lookup_tree;

fn builder() -> GameBuilder {
    GameBuilder::new([Variable::integer("x")], Actions::named(["wait", "bet", "quit"]))
}

/// A gambler with up to `goal` coins, who can wait in two steps or bet one, and has no move at 0.
fn gambler(goal: i64) -> Game {
    let expand = |state: &[i64], moves: &mut stratree::game::Moves<'_>| {
        match state[0] {
            x if x < 0 => moves.add(None, [[-x]]),
            0 => {}
            x => {
                moves.add(Some(0), [[-x]]);
                moves.add(Some(1), [[x - 1], [(x + 1).min(goal)]]);
            }
        }
        Player::Controller
    };
    builder().explore([[1]], expand).unwrap()
}

#[test]
fn a_play_stays_in_a_deadlock() {
    let game = gambler(3);
    assert_eq!(game.deadlocks(), 1);
    let broke = game.map_states(|state| state[0] == 0);
    let wins = |objective: Objective| game.solve(&objective).unwrap().initial_wins();
    assert!(wins(Objective::Buchi(broke.clone())) && wins(Objective::CoBuchi(broke)));
    assert!(!wins(Objective::Reachability(game.map_states(|state| state[0] == 3))));
}

/// Each round of the textbook algorithm removes only one more state of this chain.
#[test]
fn long_chains_are_solved_and_checked() {
    let game = gambler(100_000);
    let rich = Objective::Reachability(game.map_states(|state| state[0] == 100_000));
    assert_eq!(game.solve(&rich).unwrap().winning_states(), 2);
    let stay_rich = Objective::CoBuchi(game.map_states(|state| state[0].abs() == 100_000));
    assert_eq!(game.solve(&stay_rich).unwrap().winning_states(), 2);
    let always_bet = lookup_tree(Schema::policy([Variable::integer("x")], ["bet"]), &[vec![0]]);
    let broke = Objective::CoBuchi(game.map_states(|state| state[0] == 0));
    assert_eq!(game.check(&broke, &always_bet).unwrap().len(), 100_000);
}

#[test]
fn the_most_priorities_fit_the_stack_and_more_are_refused() {
    let ladder = |top: i64| {
        let expand = |state: &[i64], moves: &mut stratree::game::Moves<'_>| {
            moves.add(None, [[(state[0] + 1).min(top)]]);
            Player::Adversary
        };
        let game = builder().explore([[0]], expand).unwrap();
        let objective = Objective::Parity(game.map_states(|state| state[0] as u32), Convention::MinEven);
        game.solve(&objective).map(|solution| solution.winning_states())
    };
    assert_eq!(ladder(MAX_PRIORITIES as i64), Ok(MAX_PRIORITIES + 1));
    assert_eq!(ladder(MAX_PRIORITIES as i64 + 2), Err(GameError::TooManyPriorities));
}

#[test]
fn an_endless_game_is_refused_at_the_limit() {
    let mut calls = 0;
    let endless = builder().state_limit(StateLimit::new(50)).explore([[0]], |state, moves| {
        calls += 1;
        moves.add(None, [[state[0] + 1]]);
        Player::Controller
    });
    assert!(matches!(endless, Err(GameError::TooLarge { what: "states", limit: 50, .. })));
    assert_eq!(calls, 50);
}

#[test]
fn faulty_games_are_refused_with_the_cause() {
    type Move = (usize, Option<usize>, &'static [usize]);
    let cases: [(&[i64], &[Move], &str); 8] = [
        (&[], &[], "state 0 is used, but there are only 0"),
        (&[i64::MAX], &[], "out of range"),
        (&[0], &[(0, None, &[])], "no successor"),
        (&[0], &[(0, None, &[usize::MAX])], "is used, but there are only 1 states"),
        (&[0], &[(0, Some(3), &[0])], "action 3 is used"),
        (&[0], &[(0, Some(0), &[0]), (0, None, &[0])], "needs an action"),
        (&[0], &[(0, Some(1), &[0]), (0, Some(1), &[0])], "two moves with action \"bet\""),
        (
            &[7, 7],
            &[(0, Some(0), &[0]), (0, Some(1), &[0]), (1, Some(0), &[0]), (1, Some(1), &[0])],
            "both have the values [7]",
        ),
    ];
    for (states, moves, expected) in cases {
        let mut game = builder();
        let added = states.iter().try_for_each(|&x| game.add_state(Player::Controller, &[x]).map(drop));
        let added =
            added.and_then(|()| moves.iter().try_for_each(|&(from, a, to)| game.add_move(from, a, to.to_vec())));
        let message = added.and_then(|()| game.build([0])).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert!(builder().explore([[1, 2]], |_, _| Player::Controller).unwrap_err().to_string().contains("has 2 values"));
    assert!(gambler(2).solve(&Objective::Safety(vec![true])).unwrap_err().to_string().contains("1 entries"));
}

#[test]
fn strategies_come_in_both_views_and_both_coverages() {
    let game = gambler(4);
    let objective = Objective::Safety(game.map_states(|state| state[0] != 0));
    let solution = game.solve(&objective).unwrap();
    assert_eq!(solution.strategy(Coverage::Reachable).unwrap().rows(), 1);
    assert_eq!(solution.strategy(Coverage::Winning).unwrap().into_table(View::Membership).unwrap().rows(), 4 * 3);
    for view in [View::Policy, View::Membership] {
        let (tree, _) = solution.tree(&TreeLearner::new(), Coverage::Winning, view).unwrap();
        let starts = solution.starts(Coverage::Winning).unwrap();
        assert_eq!(game.check_from(&starts, &objective, &tree).unwrap().len(), 4);
    }
    let lost = Objective::Safety(vec![false; game.states()]);
    assert_eq!(game.solve(&lost).unwrap().strategy(Coverage::Reachable).unwrap_err(), GameError::NoWinningStrategy);
}

#[test]
fn a_game_without_choices_still_gets_a_tree() {
    let game = GameBuilder::new([], Actions::named([""; 0])).explore([[]], |_, _| Player::Controller).unwrap();
    let objective = Objective::Safety(vec![true]);
    let solution = game.solve(&objective).unwrap();
    assert_eq!(solution.strategy(Coverage::Reachable).unwrap_err(), GameError::NoChoice);
    let (tree, _) = Shrinker::new().shrink(&solution, &TreeLearner::new()).unwrap();
    assert_eq!((tree.size(), game.check(&objective, &tree)), (0, Ok(vec![])));
}

#[test]
fn a_losing_tree_gets_a_readable_counterexample() {
    let game = gambler(3);
    let objective = Objective::Buchi(game.map_states(|state| state[0] == 0));
    let play = |variable: &str, answers: &[Vec<usize>]| {
        game.check(
            &objective,
            &lookup_tree(Schema::policy([Variable::integer(variable)], ["quit", "bet", "wait"]), answers),
        )
    };
    assert_eq!(play("x", &[vec![1]]).unwrap().len(), 3);
    assert_eq!(play("y", &[vec![1]]), Err(GameError::UnknownVariable("y".into())));
    let Err(GameError::Loses(loss)) = play("x", &[vec![1], vec![1], vec![0]]) else { panic!() };
    assert_eq!((loss.path.len(), loss.cause), (2, Cause::NotEnabled("quit".into())));
    assert_eq!(
        play("x", &[vec![1], vec![1], vec![2]]).unwrap_err().to_string(),
        "the tree loses the play\n  (x=1) bet\n  (x=2)\nwhich can go on with\n  (x=2) wait\n  (x=-2)\n\
         again and again, and never meet the objective"
    );
}

#[test]
fn the_public_types_can_be_shared_between_threads() {
    fn shareable<T: Send + Sync + std::fmt::Debug>() {}
    shareable::<(Game, GameBuilder, GameError, Objective, Shrinker, stratree::game::Solution<'_>)>();
}
