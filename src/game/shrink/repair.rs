//! The refinement loop: learn on some states, play the tree, and add states where it goes wrong.

use std::collections::BTreeMap;

use super::draft::{Draft, Edit};
use super::referee::{Asker, Choice, Referee};
use super::sample::SubtreeLearner;
use crate::Error;
use crate::run::Control;
use crate::sample::Random;
use crate::tree::{Leaf, Node};

/// The states and moves that a subtree is learned from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sampling {
    /// All states that reach it, each with just the move of the corrected strategy. The tree then
    /// passes at once.
    PlayedMoves,
    /// All states that reach it, each with all allowed moves.
    AllowedMoves,
    /// Only states where it has gone wrong, each with all allowed moves.
    Mistakes,
}

/// One attempt at a better tree.
pub(super) struct Attempt<'a, L, R: Referee> {
    /// The tree whose nodes are kept, as far as they are not relearned.
    pub base: &'a Draft<L>,
    /// A node to relearn in any case. Leaves that go wrong are relearned too.
    pub focus: Option<usize>,
    /// Whether the first play follows `base`, rather than only the ranks.
    pub guided: bool,
    pub sampling: Sampling,
    pub rules: R::Rules,
    /// For each action, its rank among the replacements of a wrong move. The lowest is preferred.
    pub ranks: Vec<u64>,
    /// The size past which it is given up.
    pub max_size: usize,
    pub max_rounds: usize,
}

/// What replaces one node of the base.
struct Replacement<L> {
    /// Each state of its sample, with the move last played there.
    states: BTreeMap<usize, usize>,
    nodes: Vec<Node<L>>,
    stale: bool,
}

/// Changes trees until a referee accepts them, within a budget.
pub(super) struct Repairer<'a, R> {
    pub referee: R,
    pub asker: Asker<'a>,
    pub random: Random,
    pub control: &'a Control,
    /// The work at which it drops whatever it is doing.
    pub budget: u64,
}

impl<R: Referee> Repairer<'_, R> {
    pub fn variables(&self) -> usize {
        self.asker.game.variables.len()
    }

    pub fn must_stop(&self) -> bool {
        self.asker.work >= self.budget || self.control.interruption().is_some()
    }

    /// Drops tests from an accepted tree for as long as it is still accepted.
    pub fn prune<L: Leaf + Clone>(&mut self, mut draft: Draft<L>) -> Draft<L> {
        let mut at: usize = 0;
        while at < draft.nodes.len() && !self.must_stop() {
            let mut cuts = draft.cuts(at, self.variables());
            cuts.sort_by_key(|cut| cut.measures);
            match cuts.into_iter().find(|cut| self.referee.accepts(&mut self.asker, cut)) {
                Some(cut) => draft = cut,
                None => at += 1,
            }
        }
        draft
    }

    /// Refines the attempt's tree until it is accepted, or gives up.
    pub fn repair<L: Leaf + Clone>(
        &mut self,
        learner: &dyn SubtreeLearner<L>,
        mut attempt: Attempt<'_, L, R>,
    ) -> Result<Option<Draft<L>>, Error> {
        let base = attempt.base;
        let mut replacements: BTreeMap<usize, Replacement<L>> = BTreeMap::new();
        let mut draft = base.clone();
        for round in 0..attempt.max_rounds {
            let guide = (attempt.guided || round > 0).then_some(&draft);
            let choices =
                self.referee.correct(&mut self.asker, guide, &mut attempt.rules, &attempt.ranks, &mut self.random);
            if (round > 0 || attempt.focus.is_none()) && !choices.iter().any(|choice| choice.corrected) {
                return Ok(Some(draft));
            }
            if self.must_stop() {
                break;
            }
            // Near the end, settle for the strategy at hand.
            let sampling = if round + 2 >= attempt.max_rounds { Sampling::PlayedMoves } else { attempt.sampling };
            self.extend_samples(&attempt, sampling, &choices, &mut replacements);
            for replacement in replacements.values_mut().filter(|known| known.stale && !known.states.is_empty()) {
                let rows = self.rows(&attempt.rules, sampling, &replacement.states);
                let Some(nodes) = learner.learn(&mut self.asker, rows)? else { return Ok(None) };
                (replacement.nodes, replacement.stale) = (nodes, false);
            }
            let graft = |at: usize| replacements.get(&at).map(|new| &new.nodes[..]).filter(|nodes| !nodes.is_empty());
            draft = base.edited(self.variables(), |at| graft(at).map_or(Edit::Keep, Edit::Graft));
            if draft.measures.size > attempt.max_size {
                break;
            }
        }
        Ok(None)
    }

    /// Starts a replacement wherever a choice was corrected, and adds states to their samples.
    fn extend_samples<L: Leaf + Clone>(
        &mut self,
        attempt: &Attempt<'_, L, R>,
        sampling: Sampling,
        choices: &[Choice],
        replacements: &mut BTreeMap<usize, Replacement<L>>,
    ) {
        let base = attempt.base;
        let mut by_node: BTreeMap<usize, Vec<Choice>> = BTreeMap::new();
        for &choice in choices {
            let mut path = base.path(self.asker.values(base, choice.state));
            let end = |&at: &usize| Some(at) == attempt.focus || matches!(base.nodes[at], Node::Leaf(_));
            by_node.entry(path.find(end).unwrap_or(0)).or_default().push(choice);
        }
        for (at, choices) in by_node {
            let new = !replacements.contains_key(&at);
            if !(new && Some(at) == attempt.focus || choices.iter().any(|choice| choice.corrected)) {
                continue;
            }
            let Replacement { states, stale, .. } = replacements.entry(at).or_insert(Replacement {
                states: BTreeMap::new(),
                nodes: Vec::new(),
                stale: true,
            });
            *stale = true;
            let entry = |choice: &Choice| (choice.state, choice.played);
            match sampling {
                Sampling::PlayedMoves => *states = choices.iter().map(entry).collect(),
                Sampling::AllowedMoves => states.extend(choices.iter().map(entry)),
                Sampling::Mistakes if new && Some(at) != attempt.focus => states.extend(choices.iter().map(entry)),
                // The earliest mistakes matter most, since later ones may not be reached without them.
                Sampling::Mistakes => {
                    let wrong = choices.iter().filter(|choice| new || choice.corrected);
                    states.extend(wrong.take(2 + states.len() / 3).map(entry));
                }
            }
        }
    }

    /// Each state with the actions that a subtree may play there.
    fn rows(&self, rules: &R::Rules, sampling: Sampling, states: &BTreeMap<usize, usize>) -> Vec<(usize, Vec<usize>)> {
        let row = |(&state, &played): (&usize, &usize)| {
            (state, self.referee.answers(rules, state, (sampling == Sampling::PlayedMoves).then_some(played)))
        };
        states.iter().map(row).collect()
    }
}
