//! Optimal values of MDPs with a million states: `cargo bench --bench value [-- WORD]`.
//!
//! In each, all states but the ends form one strongly connected component. `value_storm.py` has the same models
//! for Storm. Each runs in a process of its own, whose processor time and peak memory are read from Linux.

use std::process::Command;

use stratree::Variable;
use stratree::data::Actions;
use stratree::game::{Direction, Game, GameBuilder, Moves, Player, ValueObjective};

const LAST: i64 = 999;

type Generator = fn() -> (Game, ValueObjective);

const MODELS: [(&str, Generator); 2] = [("terrain", terrain), ("queues", queues)];

/// A robot crosses a square. It slides sideways in one step of five, and rough ground may wreck it.
fn terrain() -> (Game, ValueObjective) {
    let expand = |state: &[i64], moves: &mut Moves<'_>| {
        let (x, y) = (state[0], state[1]);
        if x >= 0 && state != [LAST, LAST] {
            let risk = (1 + (x / 7 * (y / 5) + x / 3 + y / 11) % 10) as f64 / 10_000.0;
            let step = |dx: i64, dy: i64, chance: f64| ([x + dx, y + dy].map(|at| at.clamp(0, LAST)), chance);
            for (action, (dx, dy)) in [(1, 0), (0, 1), (-1, 0), (0, -1)].into_iter().enumerate() {
                let outcomes = [step(dx, dy, 0.8 - risk), step(dy, dx, 0.1), step(-dy, -dx, 0.1), ([-1, 0], risk)];
                moves.add_weighted(Some(action), outcomes);
            }
        }
        Player::Controller
    };
    let builder =
        GameBuilder::new(["x", "y"].map(Variable::integer), Actions::named(["east", "north", "west", "south"]));
    let game = builder.explore([[0, 0]], expand).expect("a game");
    let arrived = game.map_states(|state| state == [LAST, LAST]);
    (game, ValueObjective::probability(Direction::Maximize, arrived))
}

/// One server empties two queues in a row, while jobs keep coming. Each waiting job costs in each step.
fn queues() -> (Game, ValueObjective) {
    let expand = |state: &[i64], moves: &mut Moves<'_>| {
        let (x, y) = (state[0], state[1]);
        if x + y > 0 {
            let arrival = ([LAST.min(x + 1), y], 0.15);
            if x > 0 && y < LAST {
                moves.add_weighted(Some(0), [arrival, ([x - 1, y + 1], 0.6), ([x, y], 0.25)]);
            }
            if y > 0 {
                moves.add_weighted(Some(1), [arrival, ([x, y - 1], 0.5), ([x, y], 0.35)]);
            }
            moves.add_state_reward("cost", (2 * x + y) as f64);
        }
        Player::Controller
    };
    let builder = GameBuilder::new(["x", "y"].map(Variable::integer), Actions::named(["first", "second"]));
    let game = builder.explore([[LAST, LAST]], expand).expect("a game");
    let empty = game.map_states(|state| state == [0, 0]);
    (game, ValueObjective::reward_until(Direction::Minimize, empty))
}

/// The number after `label` in a file about this process.
fn figure(file: &str, label: &str) -> f64 {
    let text = std::fs::read_to_string(format!("/proc/self/{file}")).unwrap_or_default();
    text.split_once(label).and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok()).unwrap_or(f64::NAN)
}

fn run(name: &str, generate: Generator) {
    let (game, objective) = generate();
    let start = figure("schedstat", "");
    let value = game.optimize(&objective).expect("an optimum").value();
    let (seconds, mebibytes) = ((figure("schedstat", "") - start) / 1e9, figure("status", "VmHWM:") / 1024.0);
    let width = (value.high - value.low) / value.low;
    println!("| {name} | {} | {value} | {width:.0e} | {seconds:.1} | {mebibytes:.0} |", game.states());
}

fn main() -> std::io::Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let Some(&(name, generate)) = MODELS.iter().find(|(name, _)| words == ["--case", name]) {
        run(name, generate);
        return Ok(());
    }
    println!("| Model | States | Value | Relative width | Seconds | Peak MiB |\n|---|--:|--:|--:|--:|--:|");
    for (name, _) in MODELS.iter().filter(|(name, _)| words.iter().all(|word| name.contains(word))) {
        let status = Command::new(std::env::current_exe()?).args(["--case", name]).status()?;
        assert!(status.success(), "{name} failed");
    }
    Ok(())
}
