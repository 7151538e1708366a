//! What all workers of a search share: the rows, the plug-ins and the bounds.

use super::kinds::{Draw, draws};
use crate::data::{RowSet, Rows};
use crate::learn::bound::{bound_by_groups, lower_bound};
use crate::learn::choose::Chooser;
use crate::run::Control;
use crate::split::{Comparisons, Coverage, Criterion, Isolation, Offer, Or, Predicates, SplitCriterion, Splitter};

/// A leaf model's [`estimate`](crate::LeafModel::estimate).
pub(super) type Estimate<'a> = &'a (dyn Fn(&Rows<'_>) -> Option<usize> + Sync);

#[derive(Clone)]
pub(super) struct Context<'a> {
    pub splitter: &'a Splitter,
    pub control: &'a Control,
    pub estimate: Estimate<'a>,
    pub offer: Offer<'a>,
    pub max_answers: Option<usize>,
    /// The greedy trees that the search starts from. The first is the quickest.
    pub starts: Vec<Chooser<'a>>,
    /// The position of the start whose work is that of a typical greedy tree.
    pub usual: usize,
    /// The position of the start that takes as long as many sweeps over a digest.
    pub dear: Option<usize>,
    /// The ways to complete a subtree greedily, whose criteria also rank a node's tests. The first also takes over where a guide ends.
    pub completions: Vec<Chooser<'a>>,
    pub draws: Vec<Draw>,
}

impl<'a> Context<'a> {
    /// Uses the built-in criteria that suit the rows and the leaves, and the caller's `extra` one.
    pub fn new(
        splitter: &'a Splitter,
        control: &'a Control,
        (estimate, max_answers): (Estimate<'a>, Option<usize>),
        offer: Offer<'a>,
        extra: Option<Chooser<'a>>,
    ) -> Self {
        let many_groups = splitter.columns.sets.len() > 2;
        let mut criteria: Vec<&dyn SplitCriterion> = vec![&Criterion::Gain];
        criteria.extend(extra.map(|extra| extra.criterion));
        if many_groups {
            criteria.push(&Or(Isolation, Criterion::Gain));
        }
        if splitter.columns.determinize && splitter.columns.sets.iter().any(|classes| classes.len() > 1) {
            criteria.push(&Or(Coverage, Criterion::Gain));
        }
        let chooser = |criterion: &'a dyn SplitCriterion| Chooser { criterion, offer, written: offer.comparisons };
        let mut starts: Vec<Chooser<'a>> = criteria.iter().copied().map(chooser).collect();
        if let Some(extra) = extra {
            starts[1] = extra;
        }
        let completions = starts.clone();
        // Without action variables only ties set `lc-ent` apart from plain gain, so one tree does for both.
        let lc_ent = Chooser {
            offer: Offer { comparisons: Comparisons::Equalities, ..offer },
            ..chooser(&Criterion::AuthorsGain)
        };
        if (0..splitter.columns.ranges.len()).any(|variable| splitter.columns.schema.is_action_variable(variable)) {
            starts.push(lc_ent);
        } else {
            starts[0] = lc_ent;
        }
        let usual = usize::from(offer.predicates != Predicates::Axis);
        starts.splice(0..0, (usual > 0).then(|| chooser(&Criterion::Gain).plain()));
        // AUC foresees classifiers in the leaves, so it is of no use with pure ones.
        let dear = (max_answers != Some(1)).then_some(starts.len());
        starts.extend(dear.map(|_| chooser(&Criterion::Hybrid)));
        let draws = draws(completions.len(), offer.predicates);
        Self { splitter, control, estimate, offer, max_answers, starts, usual, dear, completions, draws }
    }

    pub fn floor(&self, row_set: &RowSet) -> u32 {
        lower_bound(self.splitter, row_set, self.max_answers) as u32
    }

    pub fn floor_of_groups(&self, groups: usize) -> u32 {
        bound_by_groups(self.splitter, groups, self.max_answers) as u32
    }
}
