//! Building, solving, checking and shrinking, on generated games of up to a million states.

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use stratree::data::Actions;
use stratree::game::{Convention, Coverage, Game, GameBuilder, Moves, Objective, Player, Shrinker};
use stratree::learn::{Effort, Method};
use stratree::{TreeLearner, Variable, View};

/// A number that looks random, and depends only on its arguments.
fn noise(first: i64, second: i64) -> u64 {
    let mixed = ((first << 32 ^ second) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32
}

/// An MDP on a square: four moves, each of which may slide sideways, and pits that hold for good.
fn slippery_grid(side: i64) -> Game {
    let variables = ["x", "y"].map(Variable::integer);
    let expand = |state: &[i64], moves: &mut Moves<'_>| {
        let step = |dx: i64, dy: i64| [(state[0] + dx).clamp(0, side - 1), (state[1] + dy).clamp(0, side - 1)];
        if !is_pit(state) {
            for (action, (dx, dy)) in [(1, 0), (0, 1), (-1, 0), (0, -1)].into_iter().enumerate() {
                moves.add(Some(action), [step(dx, dy), step(dx + dy, dy + dx)]);
            }
        }
        Player::Controller
    };
    GameBuilder::new(variables, Actions::named(["east", "north", "west", "south"])).explore([[0, 0]], expand).unwrap()
}

fn is_pit(state: &[i64]) -> bool {
    state[0] % 7 == 3 && state[1] % 5 == 2
}

/// A game with three moves in each state, to `successors` random states each.
fn random_game(states: i64, successors: i64) -> Game {
    let mut builder = GameBuilder::new([Variable::integer("x")], Actions::named(["a", "b", "c"]));
    for x in 0..states {
        let state = builder.add_state(if x % 2 == 0 { Player::Controller } else { Player::Adversary }, &[x]).unwrap();
        for action in 0..3 {
            let targets = (0..successors).map(|at| (noise(x, 3 * at + action) % states as u64) as usize);
            builder.add_move(state, Some(action as usize), targets).unwrap();
        }
    }
    builder.build([0]).unwrap()
}

fn group<'a>(criterion: &'a mut Criterion, name: &str, game: &Game) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(200));
    group.measurement_time(Duration::from_secs(2)).throughput(Throughput::Elements(game.states() as u64));
    group
}

fn solve(group: &mut BenchmarkGroup<'_, WallTime>, name: &str, game: &Game, objective: &Objective) {
    group.bench_function(name, |bencher| bencher.iter(|| game.solve(objective).unwrap().winning_states()));
}

fn million_state_mdp(criterion: &mut Criterion) {
    let game = slippery_grid(1000);
    let corner = game.map_states(|state| state[0] >= 990 && state[1] >= 990 && !is_pit(state));
    let priorities: Vec<u32> =
        game.map_states(|state| if is_pit(state) { 1 } else { (noise(state[0] / 9, state[1] / 9) % 6) as u32 });
    let mut group = group(criterion, "mdp/1000000", &game);
    group.bench_function("explore", |bencher| bencher.iter(|| slippery_grid(1000)));
    solve(&mut group, "safety", &game, &Objective::Safety(game.map_states(|state| !is_pit(state))));
    solve(&mut group, "reachability", &game, &Objective::Reachability(corner.clone()));
    solve(&mut group, "buchi", &game, &Objective::Buchi(corner.clone()));
    solve(&mut group, "co-buchi", &game, &Objective::CoBuchi(corner));
    solve(&mut group, "parity", &game, &Objective::Parity(priorities, Convention::MinEven));
}

fn random_games(criterion: &mut Criterion) {
    for (kind, states, successors) in [("graph", 100_000, 1), ("graph", 1_000_000, 1), ("stochastic", 100_000, 2)] {
        let game = random_game(states, successors);
        let share = |percent: u64| game.map_states(|state| noise(state[0], -1) % 100 < percent);
        let priorities = game.map_states(|state| (noise(state[0], -2) % 6) as u32);
        let mut group = group(criterion, &format!("{kind}/{states}"), &game);
        solve(&mut group, "safety", &game, &Objective::Safety(share(90)));
        solve(&mut group, "reachability", &game, &Objective::Reachability(share(10)));
        solve(&mut group, "parity", &game, &Objective::Parity(priorities, Convention::MinEven));
    }
}

fn trees(criterion: &mut Criterion) {
    let game = slippery_grid(40);
    let objective = Objective::Reachability(game.map_states(|state| state == [39, 39]));
    let solution = game.solve(&objective).unwrap();
    let learner = TreeLearner::with_method(Method::LcEnt);
    let tree = solution.tree(&learner, Coverage::Reachable, View::Policy).unwrap().0;
    let shrinker = Shrinker::new().effort(Effort::Low);
    let mut group = group(criterion, "mdp/1600", &game);
    group.bench_function("check", |bencher| bencher.iter(|| game.check(&objective, &tree).unwrap()));
    group.bench_function("shrink", |bencher| bencher.iter(|| shrinker.shrink(&solution, &learner).unwrap()));
}

criterion_group!(benches, million_state_mdp, random_games, trees);
criterion_main!(benches);
