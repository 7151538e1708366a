//! Turning a draft into a tree with a proved value.

use crate::data::Schema;
use crate::game::shrink::draft::Draft;
use crate::game::shrink::referee::Asker;
use crate::game::value::evaluate;
use crate::game::{Bounds, Optimum};
use crate::run::Control;
use crate::tree::{Fallback, Leaf, Node, Rule, Tree};

/// A tree, and what the evaluator found.
pub(in crate::game::shrink) struct Proved<L> {
    pub tree: Tree<L>,
    pub value: Bounds,
}

pub(in crate::game::shrink) struct Prover<'a> {
    pub optimum: &'a Optimum<'a>,
    pub fallback: Fallback,
    /// The schema of the drafts, which may have a class for drawing.
    pub schema: &'a Schema,
}

impl Prover<'_> {
    /// The tree of `draft` with its value, unless it names a move that it must not. Also the work.
    /// It is not interrupted, as a search that is must still prove its best tree.
    pub fn prove<L: Leaf + Clone>(&self, draft: Draft<L>) -> (Option<Proved<L>>, u64) {
        let game = self.optimum.problem.game;
        let (mut asker, mut draws, mut single) = (Asker::new(game), false, true);
        let mut answer = |state: usize| {
            let classes = draft.answer(asker.values(&draft, state));
            let played = classes.first().and_then(|&action| game.move_with(state, action));
            (draws, single) = (draws || played.is_none(), single && classes.len() == 1);
            played
        };
        let Ok(outcome) = evaluate::play(&self.optimum.problem, &mut answer, &Control::default()) else {
            return (None, 0);
        };
        let actions = game.actions.names().len();
        let names_draw = |node: &Node<L>| match node {
            Node::Test { .. } => false,
            Node::Leaf(leaf) => leaf.as_rule().is_none_or(|rule| match rule {
                Rule::Pure(answer) => answer.has(actions),
                Rule::Classifier { yes, no, .. } => yes.has(actions) || no.has(actions),
            }),
        };
        let outright = self.fallback == Fallback::Random && draft.nodes.iter().any(names_draw);
        let schema = if outright { self.schema.clone() } else { game.schema() };
        let tree = draft.into_tree(schema, outcome.asked.iter().map(|&state| game.values(state)));
        let tree = tree.filter(|_| single && (!draws || self.fallback == Fallback::Random));
        let fallback = if draws || outright { self.fallback } else { Fallback::None };
        (
            tree.map(|tree| Proved { tree: tree.with_fallback(fallback), value: outcome.value }),
            outcome.work + asker.work,
        )
    }
}
