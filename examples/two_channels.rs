//! The two-channel game of Ashok et al., from its rules to a printed tree.
//!
//! Requests arrive on channels A and B, and the controller answers one in each round. It must not
//! let a queue overflow, or answer a channel on which nothing is pending.
//!
//! Run it with `cargo run --example two_channels`.

use std::error::Error;

use stratree::data::{Actions, GOOD};
use stratree::game::{Game, GameBuilder, GameError, Objective, Player};
use stratree::learn::Method;
use stratree::{Dataset, Strategy, Table, TreeLearner, Variable, View};

const CAPACITY_A: i64 = 2;
const CAPACITY_B: i64 = 3;

const WAIT: usize = 0;
const RESPOND_A: usize = 1;
const RESPOND_B: usize = 2;

fn actions() -> Actions {
    Actions::named(["wait", "respondA", "respondB"])
}

fn queues() -> [Variable; 2] {
    [Variable::integer("pendingA"), Variable::integer("pendingB")]
}

fn is_safe(state: &[i64]) -> bool {
    (0..=CAPACITY_A).contains(&state[0]) && (0..=CAPACITY_B).contains(&state[1])
}

/// The rules. The controller and the environment take turns, starting with empty queues.
fn game() -> Result<Game, GameError> {
    let variables = queues().into_iter().chain([Variable::boolean("environment")]);
    GameBuilder::new(variables, actions()).explore([[0, 0, 0]], |state, moves| {
        let (a, b) = (state[0], state[1]);
        if !is_safe(state) {
            moves.add(None, [state]);
            Player::Adversary
        } else if state[2] == 0 {
            moves.add(Some(WAIT), [[a, b, 1]]);
            moves.add(Some(RESPOND_A), [[a - 1, b, 1]]);
            moves.add(Some(RESPOND_B), [[a, b - 1, 1]]);
            Player::Controller
        } else {
            for next in [[a, b, 0], [a + 1, b, 0], [a, b + 1, 0]] {
                moves.add(None, [next]);
            }
            Player::Adversary
        }
    })
}

/// The paper's strategy, which serves the longer queue.
fn strategy() -> Result<Strategy, stratree::Error> {
    let play = |a: i64, b: i64| match (a, b) {
        (0, 0) => WAIT,
        _ if b > a => RESPOND_B,
        _ => RESPOND_A,
    };
    let plays = (0..=CAPACITY_A).flat_map(|a| (0..=CAPACITY_B).map(move |b| ([a, b], [play(a, b)])));
    Strategy::new(queues(), actions(), plays)
}

fn good_rows(table: &Table) -> usize {
    (0..table.rows()).filter(|&row| table.class_set(row).has(GOOD)).count()
}

fn main() -> Result<(), Box<dyn Error>> {
    let game = game()?;
    let safety = Objective::Safety(game.map_states(is_safe));

    // The paper's view has a row for each state with each action.
    let pairs = strategy()?.into_table(View::Membership)?;
    let membership = TreeLearner::with_method(Method::LcEnt).fit(&pairs)?;
    membership.verify(&pairs)?;
    println!("{} Good and {} Bad rows:\n{membership}\n", good_rows(&pairs), pairs.rows() - good_rows(&pairs));

    // The policy view has a row for each state.
    let policy = TreeLearner::new().fit(&strategy()?)?;
    policy.verify(&strategy()?)?;
    println!("As a policy:\n{policy}\n");
    println!("With 1 and 2 pending:\n{}\n", policy.explain(&[1, 2]));

    game.check(&safety, &membership)?;
    game.check(&safety, &policy)?;
    println!("Both trees win the game.");
    Ok(())
}

#[test]
fn the_trees_have_the_papers_strategy() -> Result<(), Box<dyn Error>> {
    let pairs = strategy()?.into_table(View::Membership)?;
    assert_eq!((good_rows(&pairs), pairs.rows()), (12, 36));
    let policy = TreeLearner::new().fit(&strategy()?)?;
    assert_eq!([[0, 0], [2, 2], [2, 3]].map(|state| policy.choose(&state)), [WAIT, RESPOND_A, RESPOND_B].map(Some));
    main()
}
