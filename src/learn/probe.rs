//! A quick look at whether sums at inner nodes would shrink a tree a lot.

use std::sync::atomic::AtomicU64;

use super::choose::{Chooser, Streak};
use super::options::Hint;
use crate::Error;
use crate::data::RowSet;
use crate::leaf::LeafModel;
use crate::run::Control;
use crate::split::{Comparisons, Criterion, Isolation, Offer, Or, Predicates, Splitter};
use crate::work;

/// Whether a probe is worth it and quick: a smaller tree is readable as it is, and with more values
/// the root alone would take too long.
pub(super) fn suits(size: usize, rows: usize, variables: usize) -> bool {
    size >= 12 && rows.saturating_mul(variables) <= 4_000_000
}

/// The widest class of tests beyond `present` that at least halves the size of those before it.
pub(super) fn run<M: LeafModel>(
    splitter: &Splitter,
    model: &M,
    (present, size): (Predicates, usize),
    control: &Control,
) -> Result<Option<Hint>, Error> {
    let mut hint: Option<Hint> = None;
    for predicates in [Predicates::Linear, Predicates::Quadratic].into_iter().filter(|&wider| wider > present) {
        let offer = Offer { predicates, comparisons: Comparisons::Thresholds, leaves: model };
        let chooser = Chooser { criterion: &Or(Isolation, Criterion::Gain), offer, written: offer.comparisons };
        let limit = hint.map_or(size, |hint| hint.size) / 2;
        hint = greedy_size(splitter, model, chooser, limit, control)?.map(|size| Hint { predicates, size }).or(hint);
    }
    Ok(hint)
}

/// The size of the greedy tree, unless it passes `limit` or takes too much work.
fn greedy_size(
    splitter: &Splitter,
    model: &impl LeafModel,
    chooser: Chooser<'_>,
    limit: usize,
    control: &Control,
) -> Result<Option<usize>, Error> {
    let meter = AtomicU64::new(0);
    let mut pending = vec![RowSet::root(&splitter.columns)];
    let mut size: usize = 0;
    while let Some(mut row_set) = pending.pop() {
        if row_set.is_pure(&splitter.columns) {
            continue;
        }
        size += 1;
        let rows = splitter.rows(&row_set, &meter);
        if size > limit || rows.spent() > work::FOR_PROBE || control.interruption().is_some() {
            return Ok(None);
        }
        if model.estimate(&rows).is_none() {
            let Some(test) = chooser.choose(splitter, &mut row_set, &meter, Streak::default())? else {
                return Ok(None);
            };
            pending.extend(splitter.divide_counted(&splitter.rows(&row_set, &meter), &test).into_iter().flatten());
        }
    }
    Ok(Some(size))
}
