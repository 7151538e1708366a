//! The solver and the evaluator on tiny random games, against the oracle.

use proptest::collection::vec;
use proptest::prelude::*;
use stratree::game::{Cause, Direction, GameError, Loss, Step};
use stratree::learn::Method;
use stratree::tree::Fallback;
use stratree::{Schema, TreeLearner, Variable, View};

use crate::oracle::{ACTIONS, Case, DRAW, Oracle, Quantity, cases, is_narrow, picks};
use crate::support::{lookup_tree, seeded};

const DIRECTIONS: [Direction; 2] = [Direction::Maximize, Direction::Minimize];

/// For each state, in how many steps a play by the `options` can come there.
fn distances(case: &Case, options: &[Vec<usize>]) -> Vec<Option<usize>> {
    let (mut distances, mut layer) = (vec![None; options.len()], case.initial.clone());
    for distance in 0..options.len() {
        layer.retain(|&x| distances[x].is_none());
        layer.iter().for_each(|&x| distances[x] = Some(distance));
        let open = layer.iter().filter(|&&x| !case.ends_at(x));
        layer = open.flat_map(|&x| options[x].iter().flat_map(move |&pick| case.successors(x, pick))).collect();
    }
    distances
}

/// Asserts that a loss shows a shortest play by the `options`, and returns the state where its path ends.
fn assert_is_play(case: &Case, options: &[Vec<usize>], loss: &Loss) -> usize {
    let state = |step: &Step| step.state.unwrap();
    let end = state(loss.path.last().unwrap());
    assert!(case.initial.contains(&state(&loss.path[0])));
    assert_eq!(distances(case, options)[end], Some(loss.path.len() - 1));
    let mut walks = vec![loss.path.clone()];
    if let Cause::Trapped(cycle) = &loss.cause {
        assert_eq!(state(&cycle[0]), end);
        walks.push([cycle, &cycle[..1]].concat());
    }
    for pair in walks.iter().flat_map(|walk| walk.windows(2)) {
        let (x, name) = (state(&pair[0]), pair[0].action.as_deref().unwrap());
        let pick = [ACTIONS[0], ACTIONS[1], ACTIONS[2], Fallback::DRAW_CLASS].iter().position(|&known| known == name);
        let pick = [0, 1, 2, DRAW][pick.unwrap()];
        assert!(!case.ends_at(x) && options[x].contains(&pick));
        assert!(case.successors(x, pick).any(|next| next == state(&pair[1])));
    }
    end
}

/// The states that a play by the `options` can reach, and then visit for ever without ending.
fn recurring(case: &Case, options: &[Vec<usize>]) -> Vec<usize> {
    let distances = distances(case, options);
    let chains: Vec<Vec<u32>> = picks(options).iter().map(|picks| case.reach(picks)).collect();
    let returns = |x: usize, reach: &[u32]| (0..reach.len()).all(|y| reach[x] >> y & 1 == 0 || reach[y] >> x & 1 == 1);
    let recurs = |&x: &usize| !case.ends_at(x) && chains.iter().any(|reach| returns(x, reach));
    (0..options.len()).filter(|&x| distances[x].is_some()).filter(recurs).collect()
}

proptest! {
    #![proptest_config(seeded(2500))]

    #[test]
    fn the_optimum_is_enclosed_narrowly_and_its_strategy_attains_it(case in cases(7)) {
        let (game, oracle) = (case.game(), Oracle::new(&case));
        for direction in DIRECTIONS {
            let objective = case.objective(direction);
            let optimum = game.optimize(&objective).unwrap();
            let best = oracle.optimum(direction);
            let attained = oracle.sure(direction, &case.options(|x| vec![optimum.action(x).unwrap()]));
            for x in 0..game.states() {
                let bounds = optimum.value_at(x);
                prop_assert!(best[x].lies_in(bounds), "{direction:?} in {x}: {bounds:?}");
                prop_assert!(attained[x].lies_in(bounds), "the strategy to {direction:?} in {x}: {bounds:?}");
                prop_assert!(is_narrow(bounds, 1e-6, case.cancelling()), "{direction:?} in {x}: {bounds:?}");
                prop_assert_eq!(optimum.action(x).is_some(), case.is_choice(x));
                if let (Quantity::Probability { .. }, Some(sure)) =
                    (&case.quantity, [0.0, 1.0].into_iter().find(|&sure| best[x].is(sure)))
                {
                    prop_assert_eq!((bounds.low, bounds.high), (sure, sure));
                }
            }
            prop_assert!(oracle.at_start(direction, &best).lies_in(optimum.value()));
            prop_assert!(is_narrow(optimum.value(), 1e-6, case.cancelling()));
        }
    }

    #[test]
    fn a_trees_value_is_enclosed_narrowly_and_its_faults_are_plays(
        case in cases(7),
        answers in vec(prop_oneof![vec(0..4usize, 1), vec(0..4usize, 1..4)], 7),
        kind in 0..4,
    ) {
        // Half of the trees name only enabled actions. The others have a fallback, or may fail.
        let (game, oracle, draws) = (case.game(), Oracle::new(&case), kind == 0);
        let count = |x: usize| case.states[x].1.len();
        let enabled = |x: usize| answers[x].iter().map(move |answer| answer % count(x));
        let answers: Vec<Vec<usize>> =
            (0..game.states()).map(|x| if kind < 2 { answers[x].clone() } else { enabled(x).collect() }).collect();
        let names = [ACTIONS[0], ACTIONS[1], ACTIONS[2], Fallback::DRAW_CLASS];
        let tree = lookup_tree(Schema::policy([Variable::integer("x")], names), &answers);
        let tree = tree.with_fallback(if draws { Fallback::Random } else { Fallback::None });
        let lacks = |x: usize| answers[x].iter().any(|&answer| answer >= count(x));
        let options = case.options(|x| {
            answers[x].iter().copied().filter(|&answer| answer < count(x)).chain((draws && lacks(x)).then_some(DRAW)).collect()
        });
        let distances = distances(&case, &options);
        let asked: Vec<usize> = (0..game.states()).filter(|&x| case.is_choice(x) && distances[x].is_some()).collect();
        let lacking: Vec<usize> = asked.iter().copied().filter(|&x| lacks(x)).collect();
        for direction in DIRECTIONS {
            let result = game.evaluate(&case.objective(direction), &tree);
            if !draws && !lacking.is_empty() {
                let Err(GameError::Loses(loss)) = result else { panic!("{result:?}") };
                let end = assert_is_play(&case, &options, &loss);
                prop_assert!(lacking.contains(&end) && lacking.iter().all(|&x| distances[x] >= distances[end]));
                let Cause::NotEnabled(name) = &loss.cause else { panic!("{loss}") };
                prop_assert!(answers[end].iter().any(|&answer| answer >= count(end) && names[answer] == name));
                continue;
            }
            let mut found = result.unwrap();
            let options: Vec<_> = options.iter().map(|here| if here.is_empty() { vec![0] } else { here.clone() }).collect();
            let value = oracle.at_start(direction, &oracle.sure(direction, &options));
            prop_assert!(value.lies_in(found.value), "{direction:?}: {:?}", found.value);
            prop_assert!(is_narrow(found.value, 1e-6, case.cancelling()), "{direction:?}: {:?}", found.value);
            prop_assert!(found.asked.is_sorted_by_key(|&x| distances[x]));
            found.asked.sort_unstable();
            prop_assert_eq!((&found.asked, found.drawn), (&asked, lacking.len()));

            let recurring = if let Quantity::Discounted(_) = case.quantity { vec![] } else { recurring(&case, &options) };
            prop_assert_eq!(found.circling.is_some(), !recurring.is_empty());
            if let Some(loss) = &found.circling {
                let Cause::Trapped(cycle) = &loss.cause else { panic!("{loss}") };
                prop_assert!(cycle.iter().all(|step| recurring.contains(&step.state.unwrap())));
                let end = assert_is_play(&case, &options, loss);
                prop_assert_eq!(case.is_choice(end), recurring.iter().any(|&x| case.is_choice(x)));
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    /// These games are beyond the oracle, but the solver and the evaluator check each other.
    #[test]
    fn the_optimal_tree_has_the_optimal_value(case in cases(120)) {
        let game = case.game();
        let mut outcomes = case.states.iter().flat_map(|(_, moves)| moves).flat_map(|one| &one.outcomes);
        let may_be_wide = case.states.iter().any(|(ours, _)| !ours) && outcomes.any(|&(_, chance)| chance < 1e-6);
        for direction in DIRECTIONS {
            let objective = case.objective(direction);
            let optimum = game.optimize(&objective).unwrap();
            let (tree, _) = optimum.tree(&TreeLearner::with_method(Method::Basic).threads(1), View::Policy).unwrap();
            let (best, found) = (optimum.value(), game.evaluate(&objective, &tree).unwrap());
            prop_assert!(best.low <= found.value.high && found.value.low <= best.high, "{best:?} {found:?}");
            prop_assert!(may_be_wide || is_narrow(found.value, 1e-6, case.cancelling()), "{best:?} {found:?}");
            prop_assert_eq!(optimum.strategy().map_or(0, |strategy| stratree::Dataset::rows(&strategy)), found.asked.len());
        }
    }
}
