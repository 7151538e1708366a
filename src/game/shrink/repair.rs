//! The refinement loop: learn on some states, play the tree, and add states where it goes wrong.

use std::collections::BTreeMap;

use super::draft::{Draft, Edit};
use super::referee::{Choice, Rules};
use super::sample::Sample;
use super::walk::Walk;
use crate::Error;
use crate::leaf::LeafModel;
use crate::learn::TreeLearner;
use crate::split::SplitCriterion;
use crate::tree::{Leaf, Node};

/// The work of one fit that the learner does not count itself.
const WORK_PER_FIT: u64 = 20_000;

/// What a part of the tree is learned from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sampling {
    /// All states that reach it, each with just the move that a winning strategy makes. The tree
    /// then wins at once.
    Exact,
    /// All states that reach it, each with all allowed moves.
    Loose,
    /// Only states where it has gone wrong, each with all allowed moves.
    Sparse,
}

/// One attempt at a better tree.
pub(super) struct Attempt<'a, L> {
    /// The tree whose nodes are kept, as far as they are not relearned.
    pub base: &'a Draft<L>,
    /// A node to relearn in any case. Leaves that go wrong are relearned too.
    pub focus: Option<usize>,
    /// Whether the first play follows `base`, rather than only the preferences of the rules.
    pub guided: bool,
    pub sampling: Sampling,
    pub rules: Rules<'a>,
    /// The size past which it is given up.
    pub max_size: usize,
    pub max_rounds: usize,
}

/// A node of the base that is relearned.
struct Relearned<L> {
    /// Each state of its sample, with the move last played there.
    states: BTreeMap<usize, usize>,
    nodes: Vec<Node<L>>,
    stale: bool,
}

impl<L: Leaf + Clone> Walk<'_, L> {
    /// Refines the attempt's tree until it wins, or gives up.
    pub fn repair<C: SplitCriterion, M: LeafModel<Leaf = L>>(
        &mut self,
        learner: &TreeLearner<C, M>,
        mut attempt: Attempt<'_, L>,
    ) -> Result<Option<Draft<L>>, Error> {
        let base = attempt.base;
        let mut holes: BTreeMap<usize, Relearned<L>> = BTreeMap::new();
        let mut draft = base.clone();
        for round in 0..attempt.max_rounds {
            let guide = (attempt.guided || round > 0).then_some(&draft);
            let choices = self.referee.correct(guide, &mut attempt.rules, &mut self.random);
            if (round > 0 || attempt.focus.is_none()) && !choices.iter().any(|choice| choice.corrected) {
                return Ok(Some(draft));
            }
            if self.must_stop() {
                break;
            }
            // Near the end, settle for the strategy at hand.
            let sampling = if round + 2 >= attempt.max_rounds { Sampling::Exact } else { attempt.sampling };
            self.extend_samples(&attempt, sampling, &choices, &mut holes);
            for hole in holes.values_mut().filter(|hole| hole.stale && !hole.states.is_empty()) {
                match self.learn(learner, &attempt.rules, sampling, &hole.states) {
                    Err(Error::Cancelled) => return Ok(None),
                    nodes => hole.nodes = nodes?,
                }
                hole.stale = false;
            }
            let filling = |at: usize| holes.get(&at).map(|hole| &hole.nodes[..]).filter(|nodes| !nodes.is_empty());
            draft = base.edited(self.variables(), |at| filling(at).map_or(Edit::Keep, Edit::Graft));
            if draft.measures.size > attempt.max_size {
                break;
            }
        }
        Ok(None)
    }

    /// Opens a hole wherever a choice was corrected, and adds states to the holes' samples.
    fn extend_samples(
        &mut self,
        attempt: &Attempt<'_, L>,
        sampling: Sampling,
        choices: &[Choice],
        holes: &mut BTreeMap<usize, Relearned<L>>,
    ) {
        let base = attempt.base;
        let mut by_node: BTreeMap<usize, Vec<Choice>> = BTreeMap::new();
        for &choice in choices {
            let mut path = base.path(self.referee.values(base, choice.state));
            let end = |&at: &usize| Some(at) == attempt.focus || matches!(base.nodes[at], Node::Leaf(_));
            by_node.entry(path.find(end).unwrap_or(0)).or_default().push(choice);
        }
        for (at, choices) in by_node {
            let new = !holes.contains_key(&at);
            if !(new && Some(at) == attempt.focus || choices.iter().any(|choice| choice.corrected)) {
                continue;
            }
            let hole = holes.entry(at).or_insert(Relearned { states: BTreeMap::new(), nodes: Vec::new(), stale: true });
            hole.stale = true;
            let entry = |choice: &Choice| (choice.state, choice.played);
            match sampling {
                Sampling::Exact => hole.states = choices.iter().map(entry).collect(),
                Sampling::Loose => hole.states.extend(choices.iter().map(entry)),
                Sampling::Sparse if new && Some(at) != attempt.focus => hole.states.extend(choices.iter().map(entry)),
                // The earliest mistakes matter most, since later ones may not be reached without them.
                Sampling::Sparse => {
                    let wrong = choices.iter().filter(|choice| new || choice.corrected);
                    hole.states.extend(wrong.take(2 + hole.states.len() / 3).map(entry));
                }
            }
        }
    }

    fn learn<C: SplitCriterion, M: LeafModel<Leaf = L>>(
        &mut self,
        learner: &TreeLearner<C, M>,
        rules: &Rules<'_>,
        sampling: Sampling,
        states: &BTreeMap<usize, usize>,
    ) -> Result<Vec<Node<L>>, Error> {
        let game = self.referee.game;
        let row = |(&state, &played): (&usize, &usize)| {
            let allowed = rules.allowed_in(state);
            let moves = game
                .move_range(state)
                .filter(|&at| if sampling == Sampling::Exact { at == played } else { allowed[at] });
            (state, moves.filter_map(|at| game.action_of(at)).collect())
        };
        let sample: Sample<'_> = Sample { game, schema: &self.shared.schema, rows: states.iter().map(row).collect() };
        let (tree, report) = learner.fit_with_report(&sample)?;
        let names = self.variables() + self.shared.schema.classes().len();
        self.referee.work += report.work + WORK_PER_FIT + (500 * names + 10 * states.len() * self.variables()) as u64;
        Ok(tree.nodes().to_vec())
    }
}
