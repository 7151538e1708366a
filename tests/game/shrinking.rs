//! Trees that need only win.

use proptest::prelude::*;
use stratree::data::Actions;
use stratree::game::{Coverage, Game, GameBuilder, GameError, Objective, Player, Shrinker};
use stratree::leaf::{Linear, Pure};
use stratree::learn::{Cancel, Effort, Method, StopReason};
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
fn the_washing_example_prints_both_trees() {
    let text = crate::washing_tanks::report(&[2]).unwrap();
    let size = |title: &str| text.split(title).nth(1).unwrap().split(',').next().unwrap().parse::<usize>().unwrap();
    assert!(size("winning tree: size ") <= size("exact tree: size "), "{text}");
    assert!(text.contains("fill1") && text.contains("drain2"), "{text}");
    assert!(crate::washing_tanks::report(&[3, 2]).unwrap().contains("no schedule"));
}
