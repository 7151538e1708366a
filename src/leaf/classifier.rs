//! Leaves that decide between two answers by the sign of a polynomial.

use std::borrow::Cow;

use super::model::middle;
use super::{LeafModel, Outlook, Pure};
use crate::data::{ClassSet, RowId, Rows};
use crate::sum::{at_most, estimate, linear_features, negated, quadratic_features, separator};
use crate::tree::{Predicate, Rule, Term};
use crate::work;

/// The paper's leaf: a linear classifier between two answers, wherever one exists.
///
/// Its weights are few and small integers, checked on every row in exact arithmetic. Rows that need
/// one answer only get a pure leaf. Categorical variables never enter the sum.
///
/// Floating point looks first, so one whose margin is below about 10⁻⁹ of the values' spread, or
/// whose weights add up to more than a million, may be missed. The node is then split. When
/// determinizing, it tries four pairs of answers.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Linear {}

/// As [`Linear`], but where no linear classifier exists it also tries squares and products of two
/// variables. That captures, for one, being within a distance of a point.
///
/// Products are formed among the first 24 variables that vary in the node.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Quadratic {}

impl LeafModel for Linear {
    type Leaf = Rule;

    fn fit(&self, rows: &Rows<'_>) -> Option<Rule> {
        Pure.fit(rows).or_else(|| fit_with(rows, linear_features))
    }

    fn estimate(&self, rows: &Rows<'_>) -> Option<usize> {
        Pure.estimate(rows).or_else(|| estimate_with(rows, linear_features))
    }

    fn foresee(&self, rows: &Rows<'_>) -> Outlook {
        foresee_with(rows, linear_features)
    }

    fn max_answers(&self) -> Option<usize> {
        Some(2)
    }

    fn has_linear_classifiers(&self) -> bool {
        true
    }
}

impl LeafModel for Quadratic {
    type Leaf = Rule;

    fn fit(&self, rows: &Rows<'_>) -> Option<Rule> {
        Linear {}.fit(rows).or_else(|| fit_with(rows, quadratic_features))
    }

    fn estimate(&self, rows: &Rows<'_>) -> Option<usize> {
        Linear {}.estimate(rows).or_else(|| estimate_with(rows, quadratic_features))
    }

    fn foresee(&self, rows: &Rows<'_>) -> Outlook {
        Linear {}.estimate(rows).map_or_else(|| foresee_with(rows, quadratic_features), Outlook::Leaf)
    }

    fn max_answers(&self) -> Option<usize> {
        Some(2)
    }

    fn has_linear_classifiers(&self) -> bool {
        true
    }
}

fn estimate_with(rows: &Rows<'_>, features: fn(&Rows<'_>) -> Vec<Term>) -> Option<usize> {
    dilemmas(rows).find_map(|[(_, first), (_, second)]| estimate(rows, [&first, &second], features(rows)).ok())
}

fn foresee_with(rows: &Rows<'_>, features: fn(&Rows<'_>) -> Vec<Term>) -> Outlook {
    if rows.common_answer().is_some() {
        return Outlook::Leaf(0);
    }
    // An obstacle must rule out each pair of answers that is tried, and all those that are not.
    let (dilemmas, mut witnesses) = dilemmas_and_witnesses(rows);
    for [(_, first), (_, second)] in dilemmas {
        let few = match estimate(rows, [&first, &second], features(rows)) {
            Ok(terms) => return Outlook::Leaf(terms),
            Err(few) => few,
        };
        witnesses = witnesses.filter(|_| !few.is_empty()).map(|witnesses| [witnesses, few].concat());
    }
    witnesses.map_or(Outlook::NoLeaf, Outlook::Obstacle)
}

fn fit_with(rows: &Rows<'_>, features: fn(&Rows<'_>) -> Vec<Term>) -> Option<Rule> {
    dilemmas(rows).find_map(|[(yes, first), (no, second)]| {
        Some(match separator(rows, [&first, &second], features(rows))? {
            // `-x <= c` reads better as a threshold with the answers swapped.
            Predicate::SumAtMost { sum, value } if sum.terms().iter().all(|term| term.weight < 0) => {
                Rule::Classifier { predicate: at_most(negated(&sum), -value - 1), yes: no, no: yes }
            }
            predicate => Rule::Classifier { predicate, yes, no },
        })
    })
}

/// Two answers, each with the rows that the other one does not suit.
type Dilemma<'a> = [(ClassSet, Cow<'a, [RowId]>); 2];

/// The pairs of answers that could serve all of `rows`, which are not pure.
fn dilemmas<'a>(rows: &Rows<'a>) -> impl Iterator<Item = Dilemma<'a>> {
    (rows.determinize() || rows.groups().len() == 2).then(|| dilemmas_and_witnesses(rows).0).into_iter().flatten()
}

/// The [`dilemmas`], and if no pair was left out, a few rows that no other pair serves.
fn dilemmas_and_witnesses<'a>(rows: &Rows<'a>) -> (impl Iterator<Item = Dilemma<'a>>, Option<Vec<RowId>>) {
    let exact = (!rows.determinize() && rows.groups().len() == 2)
        .then(|| [0, 1].map(|group| (rows.group(group).0.clone(), Cow::Borrowed(rows.group(group).1))));
    let (pairs, witnesses) = match rows.determinize() {
        true => covering_pairs(rows),
        false if exact.is_some() => (Vec::new(), Some(Vec::new())),
        false => (Vec::new(), Some(rows.groups().take(3).map(|(_, ids)| middle(ids)).collect())),
    };
    let only = |class: usize, other: usize| {
        let needy = rows.groups().filter(|(set, _)| !set.has(other)).flat_map(|(_, ids)| ids.iter().copied());
        (ClassSet::single(class), Cow::Owned(needy.collect()))
    };
    (exact.into_iter().chain(pairs.into_iter().map(move |[a, b]| [only(a, b), only(b, a)])), witnesses)
}

/// A few pairs of classes such that every row allows one of the two. Those under which most rows
/// allow both come first, as they leave the classifier the most room. If these are all such pairs, it
/// also gives a few rows that allow no other.
fn covering_pairs(rows: &Rows<'_>) -> (Vec<[usize; 2]>, Option<Vec<RowId>>) {
    const MAX_FIRST: usize = 64;
    const MAX_PAIRS: usize = 4;
    let Some((smallest, ids)) = rows.groups().min_by_key(|(set, _)| set.len()) else { return (Vec::new(), None) };
    let (mut witnesses, mut complete) = (vec![middle(ids)], smallest.len() <= MAX_FIRST);
    let mut pairs: Vec<(usize, [usize; 2])> = Vec::new();
    for &first in smallest.iter().take(MAX_FIRST) {
        let mut others = rows.groups().filter(|(set, _)| !set.has(first));
        let mut seconds = others.next().map_or_else(Vec::new, |(set, ids)| {
            witnesses.push(middle(ids));
            set.to_vec()
        });
        let _ = others.try_for_each(|(set, ids)| {
            let before = seconds.len();
            seconds.retain(|&class| set.has(class));
            witnesses.extend((seconds.len() < before).then(|| middle(ids)));
            (!seconds.is_empty()).then_some(())
        });
        complete &= seconds.len() <= MAX_FIRST;
        rows.charge(work::pair_classes(rows.groups().len(), seconds.len().min(MAX_FIRST)));
        for &second in seconds.iter().take(MAX_FIRST) {
            let bound = rows.groups().filter(|(set, _)| set.has(first) != set.has(second)).map(|(_, ids)| ids.len());
            pairs.push((bound.sum(), [first.min(second), first.max(second)]));
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    witnesses.sort_unstable();
    witnesses.dedup();
    let witnesses = (complete && pairs.len() <= MAX_PAIRS).then_some(witnesses);
    (pairs.into_iter().take(MAX_PAIRS).map(|(_, pair)| pair).collect(), witnesses)
}
