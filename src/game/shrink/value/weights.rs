//! Giving the sums of a finished tree small weights. The search leaves them where it happened to stop.

use crate::Error;
use crate::game::Game;
use crate::game::shrink::draft::Draft;
use crate::game::shrink::referee::Asker;
use crate::game::shrink::sample::{NestedLearner, SubtreeLearner};
use crate::learn::{Method, TreeLearner};
use crate::run::Control;
use crate::tree::{Leaf, Node, Predicate, Rule, Tree, wrapped};

/// A tree that answers as `tree` does in the `asked` states, with shorter sums or smaller weights where there
/// are any. The sums of inner tests change only if `in_tests`.
pub(in crate::game::shrink) fn with_small_weights<L: Leaf + Clone>(
    tree: &Tree<L>,
    game: &Game,
    asked: &[usize],
    in_tests: bool,
    control: &Control,
) -> Result<Option<Tree<L>>, Error> {
    let (schema, variables) = (tree.schema(), game.variables.len());
    let draft = Draft::new(tree.nodes().to_vec(), variables);
    let sum_at = |at: usize| match &draft.nodes[at] {
        Node::Test { predicate, .. } => Some(predicate).filter(|test| in_tests && test.terms() > 1),
        Node::Leaf(leaf) => match leaf.as_rule()? {
            Rule::Classifier { predicate, .. } if predicate.terms() > 1 => Some(predicate),
            _ => None,
        },
    };
    // For each node with a sum, its states, of class 0 where the sum's test holds and otherwise 1.
    let mut sides: Vec<Vec<(usize, Vec<usize>)>> = vec![Vec::new(); draft.nodes.len()];
    for &state in asked {
        let values = game.values(state);
        for (at, sum) in draft.path(&values).filter_map(|at| Some((at, sum_at(at)?))) {
            sides[at].push((state, vec![usize::from(!sum.holds(&values))]));
        }
    }
    let [learner, _] = NestedLearner::quick_and_full(&TreeLearner::with_method(Method::LcEnt), control, schema);
    let (mut nodes, mut asker) = (draft.nodes.clone(), Asker::new(game));
    for (at, rows) in sides.into_iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
        let found = learner.learn(&mut asker, rows)?;
        let Some([Node::Leaf(Rule::Classifier { predicate, yes: first, .. })]) = found.as_deref() else { continue };
        if sum_at(at).is_some_and(|old| bulk(old) <= bulk(predicate)) {
            continue;
        }
        let (predicate, same) = (predicate.clone(), first.has(0));
        nodes[at] = match &draft.nodes[at] {
            &Node::Test { yes, no, .. } if same => Node::Test { predicate, yes, no },
            &Node::Test { yes, no, .. } => Node::Test { predicate, yes: no, no: yes },
            Node::Leaf(leaf) => {
                let Some(Rule::Classifier { yes, no, .. }) = leaf.as_rule().cloned() else { continue };
                let (yes, no) = if same { (yes, no) } else { (no, yes) };
                Node::Leaf(wrapped(Rule::Classifier { predicate, yes, no }).unwrap_or_else(|| leaf.clone()))
            }
        };
    }
    let tidy = Draft::new(nodes, variables).into_tree(schema.clone(), asked.iter().map(|&state| game.values(state)));
    Ok(tidy.map(|tidy| tidy.with_fallback(tree.fallback())))
}

/// The terms of a test, and the sum of its weights' magnitudes.
fn bulk(test: &Predicate) -> (usize, u128) {
    let Predicate::SumAtMost { sum, .. } = test else { return (1, 1) };
    (test.terms(), sum.terms().iter().map(|term| u128::from(term.weight.unsigned_abs())).sum())
}
