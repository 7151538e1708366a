//! A split criterion of one's own: Gini impurity, weighed against the cost of reading a sensor.
//!
//! Run it with `cargo run --example custom_criterion`.

use std::error::Error;

use stratree::learn::Method;
use stratree::split::{Candidate, Fallback};
use stratree::{Schema, SplitCriterion, Table, Tree, TreeLearner, Variable};

/// Scores a test by how much it lowers the Gini impurity, for each unit of cost.
struct GiniPerCost {
    /// The cost of reading each variable.
    costs: Vec<f64>,
}

/// The Gini impurity of rows in groups of these sizes, times the number of rows.
fn impurity(sizes: impl Iterator<Item = usize> + Clone) -> f64 {
    let total = sizes.clone().sum::<usize>() as f64;
    total - sizes.map(|size| (size as f64).powi(2)).sum::<f64>() / total
}

impl SplitCriterion for GiniPerCost {
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
        let counts = candidate.counts();
        let before = impurity(counts.iter().map(|[yes, no]| yes + no));
        let after: f64 = (0..2).map(|side| impurity(counts.iter().map(|count| count[side]))).sum();
        let cost: f64 = candidate.predicate().variables().map(|variable| self.costs[variable]).sum();
        // Declining a useless test leaves the node to the next criterion, if all are useless.
        (before - after > 1e-9).then_some((before - after) / cost)
    }
}

/// A robot brakes for what its camera sees within 2 metres. Its bumper tells most of that, too.
fn table() -> Result<Table, stratree::Error> {
    let schema = Schema::policy([Variable::integer("distance"), Variable::boolean("bumper")], ["drive", "brake"]);
    Table::from_rows(
        schema,
        (0..10).map(|distance| ([distance, i64::from(distance <= 1)], [usize::from(distance <= 2)])),
    )
}

/// Search keeps whatever tree is smallest, so a criterion with another goal goes with a greedy method.
fn learn(camera_cost: f64) -> Result<Tree, stratree::Error> {
    let criterion = GiniPerCost { costs: vec![camera_cost, 1.0] };
    TreeLearner::with_method(Method::Basic).criterion(criterion.or(Fallback)).fit(&table()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    for camera_cost in [1.0, 10.0] {
        let tree = learn(camera_cost)?;
        tree.verify(&table()?)?;
        println!("If the camera costs {camera_cost} and the bumper 1:\n{tree}\n");
    }
    Ok(())
}

#[test]
fn the_cheap_sensor_is_read_first() -> Result<(), Box<dyn Error>> {
    assert!(learn(1.0)?.to_string().starts_with("if distance <= 2"));
    assert!(learn(10.0)?.to_string().starts_with("if bumper"));
    main()
}
