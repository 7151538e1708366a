//! Proposes membership tests for a categorical variable.

use super::tally::{Entropy, Tally, group_targets};
use crate::data::{Bin, Rows};
use crate::tree::Predicate;
use crate::work;

/// Groups that get a proposal of their own.
const MAX_GROUPS: usize = 4;

/// For each of the largest groups, orders the categories by that group's share and takes the prefix
/// that gains most. With two groups that is the best of all subsets.
pub(super) fn propose(rows: &Rows<'_>, variable: usize, bins: &[Bin]) -> Vec<Predicate> {
    let categories: Vec<&[Bin]> = bins.chunk_by(|a, b| a.value() == b.value()).collect();
    if categories.len() < 4 {
        return Vec::new();
    }
    let mut largest: Vec<usize> = (0..rows.groups().len()).collect();
    largest.sort_by_key(|&group| std::cmp::Reverse(rows.group(group).1.len()));
    largest.truncate(if largest.len() == 2 { 1 } else { MAX_GROUPS });
    let group_targets = group_targets(rows);
    let mut proposals: Vec<Predicate> = Vec::new();
    for group in largest {
        let share = |category: &[Bin]| {
            let own: usize = category.iter().filter(|bin| bin.group() == group).map(Bin::count).sum();
            own as f64 / category.iter().map(Bin::count).sum::<usize>() as f64
        };
        let mut order: Vec<(f64, &[Bin])> = categories.iter().map(|&category| (share(category), category)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut tally = Entropy::new(&group_targets, rows.groups().map(|(_, ids)| ids.len()));
        let masses = order[..order.len() - 1].iter().zip(1..).map(|((_, category), length)| {
            category.iter().for_each(|bin| tally.shift(bin.group(), bin.count() as isize));
            (tally.mass(), length)
        });
        let (prefix, rest) = order.split_at(masses.min().map_or(1, |(_, length)| length));
        let shorter = if prefix.len() <= rest.len() { prefix } else { rest };
        let mut values: Vec<i64> = shorter.iter().map(|(_, category)| category[0].value()).collect();
        values.sort_unstable();
        let proposal = Predicate::OneOf { variable, values };
        if shorter.len() > 1 && !proposals.contains(&proposal) {
            proposals.push(proposal);
        }
        rows.charge(work::propose_subsets(bins.len()));
    }
    proposals
}
