//! The ways to put a node's groups on two sides, which a sum may then separate.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::data::{RowId, Rows};
use crate::work;

/// Up to this many targets, every union is listed.
const MAX_ENUMERATED: usize = 5;
/// The most unions of each kind.
const MAX_OF_A_KIND: usize = 40;

/// For each group, whether it is on the second side. The first group is not, and some group is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Union(Vec<bool>);

impl Union {
    /// `None` if all groups are on one side.
    pub fn new(sides: impl Iterator<Item = bool>) -> Option<Self> {
        let mut sides: Vec<bool> = sides.collect();
        let first = sides[0];
        sides.iter_mut().for_each(|side| *side ^= first);
        sides.contains(&true).then_some(Self(sides))
    }

    /// Each target on the side where most of its rows are, given the rows of each group on both sides.
    /// If that is always the same side, the target with the greatest share on the other goes there.
    pub fn by_majority(targets: &[u32], counts: &[[usize; 2]]) -> Option<Self> {
        let mut totals: Vec<[usize; 2]> = vec![[0, 0]; targets.len()];
        for (&target, counts) in targets.iter().zip(counts) {
            totals[target as usize] = [0, 1].map(|side| totals[target as usize][side] + counts[side]);
        }
        let of = |target: &u32| totals[*target as usize];
        Self::new(targets.iter().map(of).map(|[first, second]| second > first)).or_else(|| {
            let other = usize::from(of(&targets[0])[1] <= of(&targets[0])[0]);
            let share = |target: &&u32| of(target)[other] as u64 * 1024 / (of(target)[1 - other] as u64 + 1);
            let chosen = targets.iter().max_by_key(share)?;
            Self::new(targets.iter().map(|target| target == chosen))
        })
    }

    pub fn has(&self, group: usize) -> bool {
        self.0[group]
    }

    /// The rows of each side, given the group of each.
    pub fn sides_of(&self, ids: &[RowId], groups: &[u32]) -> [Vec<RowId>; 2] {
        let mut sides: [Vec<RowId>; 2] = Default::default();
        ids.iter().zip(groups).for_each(|(&row, &group)| sides[usize::from(self.0[group as usize])].push(row));
        sides
    }

    /// All rows of each side.
    pub fn sides(&self, rows: &Rows<'_>) -> [Vec<RowId>; 2] {
        let mut sides: [Vec<RowId>; 2] = Default::default();
        rows.groups().zip(&self.0).for_each(|((_, ids), &side)| sides[usize::from(side)].extend(ids));
        rows.charge(work::gather_sides(rows.count(), self.0.len()));
        sides
    }

    /// The rows of the smaller side.
    fn balance(&self, rows: &Rows<'_>) -> usize {
        let second: usize = rows.groups().zip(&self.0).filter(|(_, side)| **side).map(|((_, ids), _)| ids.len()).sum();
        second.min(rows.count() - second)
    }
}

/// The unions that are worth a try, the likeliest first: the groups that allow one class, single
/// targets, and among few targets all the others.
pub(super) fn natural(rows: &Rows<'_>, targets: &[u32]) -> Vec<Union> {
    let mut sizes: FxHashMap<u32, usize> = FxHashMap::default();
    let mut allowing: FxHashMap<usize, usize> = FxHashMap::default();
    for ((classes, ids), &target) in rows.groups().zip(targets) {
        *sizes.entry(target).or_default() += ids.len();
        classes.iter().for_each(|&class| *allowing.entry(class).or_default() += ids.len());
        rows.charge(work::weigh_classes(classes.len()));
    }
    let balance = |size: usize| std::cmp::Reverse(size.min(rows.count() - size));
    let mut singles: Vec<u32> = sizes.keys().copied().collect();
    singles.sort_unstable_by_key(|target| (balance(sizes[target]), *target));
    let mut classes: Vec<usize> = allowing.keys().copied().collect();
    classes.sort_unstable_by_key(|class| (balance(allowing[class]), *class));
    let alone = singles.iter().filter_map(|single| Union::new(targets.iter().map(|target| target == single)));
    let allowed = classes.iter().filter_map(|&class| Union::new(rows.groups().map(|(set, _)| set.has(class))));
    let mut unions: Vec<Union> = allowed.take(MAX_OF_A_KIND).chain(alone.take(MAX_OF_A_KIND)).collect();
    unions.sort_by_cached_key(|union| std::cmp::Reverse(union.balance(rows)));
    if singles.len() <= MAX_ENUMERATED {
        let bit = |target: &u32| singles.iter().position(|single| single == target).unwrap_or_default();
        let masks = 1..1usize << (singles.len() - 1);
        unions.extend(masks.filter_map(|mask| Union::new(targets.iter().map(|target| mask >> bit(target) & 1 == 1))));
    }
    rows.charge(work::list_unions(unions.len(), targets.len()));
    let mut seen: FxHashSet<Union> = FxHashSet::default();
    unions.retain(|union| seen.insert(union.clone()));
    unions
}
