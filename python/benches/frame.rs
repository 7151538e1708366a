//! The Rust side of `frame.py`, which runs it: `frame KIND METHOD` prints the least CPU seconds and the tree's size.

use stratree::{Schema, Table, TreeLearner, Variable};

const ROWS: i64 = 1_000_000;
const RUNS: usize = 5;

/// The user and system time of this process, from Linux's hundredths of a second.
fn cpu_seconds() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").expect("Linux");
    let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
    fields.skip(11).take(2).map(|ticks| ticks.parse::<f64>().expect("a number") / 100.0).sum()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, kind, method, ..] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("run this through benches/frame.py".into());
    };
    let digit = |step: i64, base: i64| (0..ROWS).map(|row| row * 7919 % ROWS / step % base).collect::<Vec<i64>>();
    let [x, y, level, busy, gear] =
        [digit(1, 100), digit(100, 100), digit(10_000, 10), digit(100_000, 2), digit(200_000, 5)];
    let action = |row: usize| match () {
        _ if busy[row] == 1 && gear[row] == 2 => 2,
        _ if x[row] < 30 + 4 * level[row] => usize::from(y[row] < 70),
        _ => 3,
    };
    let actions: Vec<usize> = (0..x.len()).map(action).collect();
    let floats: Vec<f64> = y.iter().map(|&y| y as f64 / 10.0).collect();
    let learner = TreeLearner::with_method(method.parse()?).threads(1);

    let (mut least, mut size) = (f64::INFINITY, 0);
    for _ in 0..RUNS {
        let start = cpu_seconds();
        let (mut variables, mut stored) = (["x", "y", "level", "busy", "gear"].map(Variable::integer), None);
        if kind == "mixed" {
            let (variable, values) = Variable::from_floats("y", &floats)?;
            (variables[1], stored) = (variable, Some(values));
            (variables[3], variables[4]) =
                (Variable::boolean("busy"), Variable::categorical("gear", ["a", "b", "c", "d", "e"]));
        }
        let y = stored.as_ref().unwrap_or(&y);
        let rows = (0..x.len()).map(|row| ([x[row], y[row], level[row], busy[row], gear[row]], [actions[row]]));
        let table = Table::from_rows(Schema::policy(variables, ["drain", "pump", "rest", "vent"]), rows)?;
        let tree = learner.fit(&table)?;
        tree.verify(&table)?;
        (least, size) = (least.min(cpu_seconds() - start), tree.size());
    }
    println!("{least} {size}");
    Ok(())
}
