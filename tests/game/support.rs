//! What several test modules share.

use proptest::test_runner::{Config, RngSeed};
use stratree::tree::{Node, Predicate, Rule};
use stratree::{ClassSet, Schema, Tree};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

/// The tree of one leaf.
pub fn always(action: &str) -> Tree {
    let leaf = Node::Leaf(Rule::Pure(ClassSet::single(0)));
    Tree::new(Schema::policy([], [action]), Vec::new(), [(leaf, 0)]).unwrap()
}

/// The tree that answers `answers[x]` where the first variable is `x`.
pub fn lookup_tree(schema: Schema, answers: &[Vec<usize>]) -> Tree {
    let leaf = |x: usize| Node::Leaf(Rule::Pure(ClassSet::new(answers[x].clone()).unwrap()));
    let mut nodes = Vec::new();
    for x in 0..answers.len() - 1 {
        let predicate = Predicate::Equals { variable: 0, value: x as i64 };
        nodes.extend([Node::Test { predicate, yes: 2 * x + 1, no: 2 * x + 2 }, leaf(x)]);
    }
    nodes.push(leaf(answers.len() - 1));
    Tree::new(schema, vec![0..=answers.len() as i64], nodes.into_iter().map(|node| (node, 0))).unwrap()
}

#[cfg(feature = "read")]
pub fn sample(name: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/data").join(name)
}

/// Says that a test was skipped, past the harness's capture of the output.
#[cfg(feature = "read")]
pub fn skip(reason: &str) {
    use std::io::Write;
    let test = std::thread::current();
    writeln!(std::io::stderr().lock(), "skipped {}: {reason}", test.name().unwrap_or("a test")).unwrap();
}
