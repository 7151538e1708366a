//! The kinds of moves that a search has.

use super::memo::MAX_CHOOSERS;
use crate::split::Predicates;

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    /// The next test of the shortlist, with both sides built afresh by this chooser.
    Rollout(usize),
    /// A test from further down, with the present subtree on both sides.
    Lift,
    /// A test of the shortlist, with the present subtree on both sides.
    Insert,
    /// A test of the shortlist, in place of the present one, over the present children.
    Replace,
    /// The present test with another constant or comparison, over the present children.
    Nudge,
    /// A subtree from further down, in place of the whole.
    Promote,
    /// The subtree beside this node or beside one above it, in place of the whole.
    Borrow,
    /// A sum from elsewhere in the tree with another constant or a changed term, inserted or as a replacement.
    Adapt,
    /// A sum that takes one or two leaves' rows of a class away, with the present subtree for the rest.
    Peel,
    /// A sum in place of the present test, that sends one leaf's rows of a class to the other child.
    Refit,
}

/// The most kinds of moves that one search has.
pub(super) const MAX_KINDS: usize = 2 * (MAX_CHOOSERS + 9);

/// A kind of move, as a search draws it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Draw {
    pub kind: Kind,
    /// Whether greedy completions do without sums, which are dear to find.
    pub plain: bool,
    /// How often it is drawn at first.
    pub weight: usize,
}

/// The moves of a search that has so many choosers.
pub(super) fn draws(choosers: usize, predicates: Predicates) -> Vec<Draw> {
    let mut kinds: Vec<(Kind, usize)> = (0..choosers).map(|at| (Kind::Rollout(at), 30 / choosers)).collect();
    kinds.push((Kind::Lift, 80));
    kinds.extend([Kind::Insert, Kind::Replace, Kind::Nudge, Kind::Borrow, Kind::Promote].map(|kind| (kind, 10)));
    if predicates >= Predicates::Linear {
        kinds.extend([(Kind::Adapt, 5), (Kind::Peel, 20), (Kind::Refit, 20)]);
    }
    let flavours: &[bool] = if predicates == Predicates::Axis { &[false] } else { &[false, true] };
    flavours.iter().flat_map(|&plain| kinds.iter().map(move |&(kind, weight)| Draw { kind, plain, weight })).collect()
}
