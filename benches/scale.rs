//! Time and memory on very large generated strategies: `cargo bench --bench scale [-- WORD]`.
//!
//! Each case runs in a process of its own, so that its peak memory can be read (on Linux).

mod support;

use std::process::Command;
use std::time::Instant;

use stratree::TreeLearner;
use stratree::learn::Method;
use support::Generated;

type Generator = fn(usize) -> Generated;

/// A name, the generator, the rows, the method and the threads.
const CASES: &[(&str, Generator, usize, Method, usize)] = &[
    ("20 integers", Generated::scheduler, 1_000_000, Method::LcEnt, 2),
    ("20 integers", Generated::scheduler, 10_000_000, Method::LcEnt, 2),
    ("20 integers", Generated::scheduler, 10_000_000, Method::LcEnt, 1),
    ("20 integers", Generated::scheduler, 10_000_000, Method::Search, 2),
    ("180 Booleans", Generated::circuit, 1_000_000, Method::Basic, 2),
    ("180 Booleans", Generated::circuit, 1_000_000, Method::LcEnt, 2),
    ("180 Booleans", Generated::circuit, 1_000_000, Method::LcEnt, 1),
    ("180 Booleans", Generated::circuit, 1_000_000, Method::Search, 2),
    ("1,000 actions", Generated::many_actions, 100_000, Method::LcEnt, 2),
    ("1,000 actions", Generated::many_actions, 1_000_000, Method::LcEnt, 2),
    ("1,000 actions", Generated::many_actions, 1_000_000, Method::Search, 2),
    ("distinct values", Generated::many_values, 100_000, Method::LcEnt, 2),
    ("distinct values", Generated::many_values, 1_000_000, Method::LcEnt, 2),
    ("distinct values", Generated::many_values, 1_000_000, Method::Search, 2),
];

fn mebibytes(field: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with(field))?;
    Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? / 1024)
}

fn run(case: usize) {
    let (name, generate, rows, method, threads) = CASES[case];
    let data = generate(rows);
    let learner = TreeLearner::with_method(method).threads(threads);
    let timed = || {
        let start = Instant::now();
        let tree = learner.fit(&data).expect("a tree");
        (start.elapsed().as_secs_f64(), tree)
    };
    let before = mebibytes("VmRSS");
    let (mut seconds, tree) = timed();
    let memory: String =
        mebibytes("VmHWM").zip(before).map_or("?".into(), |(peak, before)| (peak - before).to_string());
    if method != Method::Search {
        seconds = seconds.min(timed().0).min(timed().0);
    }
    tree.verify(&data).expect("an exact tree");
    println!("| {name} | {rows} | {method} | {threads} | {} | {seconds:.3} | {memory} |", tree.size());
}

fn main() -> std::io::Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, case] = &words[..]
        && flag == "--case"
    {
        run(case.parse().map_err(std::io::Error::other)?);
        return Ok(());
    }
    println!(
        "| Strategy | Rows | Method | Threads | Size | Seconds | MiB beyond the caller's |\n|---|--:|---|--:|--:|--:|--:|"
    );
    for (case, _) in CASES.iter().enumerate().filter(|(_, case)| words.iter().all(|word| case.0.contains(word))) {
        let status = Command::new(std::env::current_exe()?).args(["--case", &case.to_string()]).status()?;
        assert!(status.success(), "case {case} failed");
    }
    Ok(())
}
