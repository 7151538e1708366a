//! Learning a subtree from some states of a game.

use super::referee::Asker;
use crate::Error;
use crate::data::{Dataset, Schema};
use crate::game::Game;
use crate::leaf::LeafModel;
use crate::learn::TreeLearner;
use crate::run::Control;
use crate::split::SplitCriterion;
use crate::tree::Node;
use crate::work;

/// Some states, each with the actions that a tree may play there. It reads its values from the game.
pub(super) struct Sample<'a> {
    game: &'a Game,
    schema: &'a Schema,
    rows: Vec<(usize, Vec<usize>)>,
}

impl Dataset for Sample<'_> {
    fn schema(&self) -> Schema {
        self.schema.clone()
    }

    fn rows(&self) -> usize {
        self.rows.len()
    }

    fn value(&self, row: usize, variable: usize) -> i64 {
        self.game.columns[variable].get(self.rows[row].0)
    }

    fn classes(&self, row: usize) -> impl IntoIterator<Item = usize> {
        self.rows[row].1.iter().copied()
    }
}

/// The caller's learner, with its criterion and leaf model out of sight.
pub(super) trait SubtreeLearner<L>: Sync {
    /// The nodes of a tree that plays one of the given actions in each state, or `None` if the run
    /// was cancelled.
    fn learn(&self, asker: &mut Asker<'_>, rows: Vec<(usize, Vec<usize>)>) -> Result<Option<Vec<Node<L>>>, Error>;
}

/// A learner that determinizes, within a larger run.
pub(super) struct NestedLearner<'a, C, M> {
    learner: TreeLearner<C, M>,
    control: Control,
    schema: &'a Schema,
}

impl<'a, C: Clone, M: Clone> NestedLearner<'a, C, M> {
    /// The greedy form of `learner`, and then the learner as it is.
    pub fn quick_and_full(learner: &TreeLearner<C, M>, control: &Control, schema: &'a Schema) -> [Self; 2] {
        let full = learner.clone().determinize(true);
        [full.clone().greedy(), full].map(|learner| Self { control: learner.nested_in(control), learner, schema })
    }
}

impl<C: SplitCriterion, M: LeafModel<Leaf: Clone>> SubtreeLearner<M::Leaf> for NestedLearner<'_, C, M> {
    fn learn(
        &self,
        asker: &mut Asker<'_>,
        rows: Vec<(usize, Vec<usize>)>,
    ) -> Result<Option<Vec<Node<M::Leaf>>>, Error> {
        let sample = Sample { game: asker.game, schema: self.schema, rows };
        let (tree, report) = match self.learner.fit_under(&sample, &self.control) {
            Err(Error::Cancelled) => return Ok(None),
            learned => learned?,
        };
        asker.work += report.work;
        asker.charge(work::prepare_fit(sample.rows(), self.schema.variables().len(), self.schema.classes().len()));
        Ok(Some(tree.nodes().to_vec()))
    }
}
