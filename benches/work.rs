//! How long a unit of the budget takes on one thread: `cargo bench --bench work`.
//!
//! The costs in `src/work.rs` aim at a nanosecond. A row far from the others shows a step that is priced wrongly.

mod support;

use std::time::Instant;

use stratree::TreeLearner;
use stratree::leaf::Leaves;
use stratree::learn::Effort;
use stratree::split::Predicates;
use support::Generated;

fn main() -> Result<(), stratree::Error> {
    let strategies = [
        ("20 integers", Generated::scheduler(20_000)),
        ("180 Booleans", Generated::circuit(5_000)),
        ("1,000 actions", Generated::many_actions(20_000)),
        ("distinct values", Generated::many_values(20_000)),
    ];
    let search = TreeLearner::new().effort(Effort::Low).threads(1);
    let learners = [search.clone().leaves(Leaves::Pure), search.clone(), search.predicates(Predicates::Linear)];
    println!("| Nanoseconds a unit | Pure leaves | Linear leaves | Linear tests too |\n|---|--:|--:|--:|");
    for (name, strategy) in &strategies {
        print!("| {name} |");
        for learner in &learners {
            let start = Instant::now();
            let (_, report) = learner.fit_with_report(strategy)?;
            print!(" {:.1} |", start.elapsed().as_nanos() as f64 / report.work as f64);
        }
        println!();
    }
    Ok(())
}
