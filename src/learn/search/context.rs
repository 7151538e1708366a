//! What all workers of a search share: the rows, the plug-ins and the bounds.

use std::sync::LazyLock;

use crate::data::{RowSet, Rows};
use crate::learn::bound::{bound_by_groups, lower_bound};
use crate::learn::choose::Chooser;
use crate::run::Control;
use crate::split::{
    Comparisons, Coverage, Criterion, Hybrid, Isolation, Offer, Or, Predicates, SplitCriterion, Splitter,
};

/// [`Hybrid`] on smaller samples: to rank the tests of a node, and to complete subtrees.
static RANKING_HYBRID: LazyLock<Hybrid> = LazyLock::new(|| Hybrid::default().with_sample(500));
static QUICK_HYBRID: LazyLock<Or<Hybrid, Criterion>> =
    LazyLock::new(|| Hybrid::default().with_sample(200).or(Criterion::Gain));

/// A leaf model's [`estimate`](crate::LeafModel::estimate).
pub(super) type Estimate<'a> = &'a (dyn Fn(&Rows<'_>) -> Option<usize> + Sync);

pub(super) struct Context<'a> {
    pub splitter: &'a Splitter,
    pub control: &'a Control,
    pub estimate: Estimate<'a>,
    pub offer: Offer<'a>,
    max_answers: Option<usize>,
    /// The greedy trees that the search starts from. The first is the quickest.
    pub starts: Vec<Chooser<'a>>,
    /// The criteria that rank a node's tests.
    pub rankers: Vec<&'a dyn SplitCriterion>,
    /// The ways to complete a subtree greedily, with how often each is drawn. The first also takes
    /// over where a guide ends.
    pub completions: Vec<(Chooser<'a>, usize)>,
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
        let mut rankers: Vec<&dyn SplitCriterion> = vec![&Criterion::Gain];
        rankers.extend(extra.map(|extra| extra.criterion));
        if many_groups {
            rankers.push(&Or(Isolation, Criterion::Gain));
        }
        if splitter.columns.determinize && splitter.columns.sets.iter().any(|classes| classes.len() > 1) {
            rankers.push(&Or(Coverage, Criterion::Gain));
        }
        let chooser = |criterion: &'a dyn SplitCriterion| Chooser { criterion, offer, written: offer.comparisons };
        let mut starts: Vec<Chooser<'a>> = rankers.iter().copied().map(chooser).collect();
        if let Some(extra) = extra {
            starts[1] = extra;
        }
        let mut completions: Vec<(Chooser<'a>, usize)> = starts.iter().map(|&start| (start, 9)).collect();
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
        // AUC foresees classifiers in the leaves, so it is of no use with pure ones.
        if max_answers != Some(1) {
            starts.push(chooser(&Criterion::Hybrid));
            rankers.push(&*RANKING_HYBRID);
            completions.extend((!many_groups).then(|| (chooser(&*QUICK_HYBRID), 1)));
        }
        if offer.predicates != Predicates::Axis {
            starts
                .push(Chooser { offer: Offer { predicates: Predicates::Axis, ..offer }, ..chooser(&Criterion::Gain) });
        }
        Self { splitter, control, estimate, offer, max_answers, starts, rankers, completions }
    }

    pub fn floor(&self, row_set: &RowSet) -> u32 {
        lower_bound(self.splitter, row_set, self.max_answers) as u32
    }

    pub fn floor_of_groups(&self, groups: usize) -> u32 {
        bound_by_groups(self.splitter, groups, self.max_answers) as u32
    }
}
