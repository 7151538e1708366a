//! Compares what users' leaves expand to with what they answer.

use rustc_hash::FxHashSet;

use super::ExportError;
use super::diagram::{Diagram, Vertex};
use crate::data::ClassSet;
use crate::sample::Random;
use crate::tree::region::Region;
use crate::tree::{Leaf, Tree};

impl Diagram<'_> {
    /// Tries each expansion on its whole region if that is small, and else on samples and borders.
    pub(super) fn audit<L: Leaf>(&self, tree: &Tree<L>) -> Result<(), ExportError> {
        if self.expansions.is_empty() {
            return Ok(());
        }
        let share = Region::share(self.expansions.len());
        let compare = |row: &[i64]| self.compare(tree, row);
        let mut random = Random::new(1);
        for (leaf, region) in tree.regions(Region(self.ranges().to_vec())) {
            let Some(&top) = self.expansions.get(&leaf) else { continue };
            region.try_rows(share, compare)?;
            if region.is_within(share) {
                continue;
            }
            let (mut pending, mut seen) = (vec![(top, region)], FxHashSet::default());
            while let Some((at, region)) = pending.pop() {
                if let Vertex::Test { predicate, yes, no } = &self.vertices[at]
                    && seen.insert(at)
                {
                    region.try_borders(predicate, &mut random, compare)?;
                    for (child, holds) in [(*yes, true), (*no, false)] {
                        pending.extend(region.narrowed(predicate, holds).map(|region| (child, region)));
                    }
                }
            }
        }
        Ok(())
    }

    /// Fails if a row within the ranges reaches a leaf whose expansion answers otherwise.
    pub(super) fn compare<L: Leaf>(&self, tree: &Tree<L>, row: &[i64]) -> Result<(), ExportError> {
        let (leaf, answer) = tree.reach(row);
        let Some(&top) = self.expansions.get(&leaf) else { return Ok(()) };
        let expanded = self.follow(top, row);
        if answer == expanded || !row.iter().zip(self.ranges()).all(|(value, range)| range.contains(value)) {
            return Ok(());
        }
        let shown = self.schema().variables().iter().zip(row);
        let shown: Vec<_> =
            shown.map(|(variable, &value)| format!("{}={}", variable.name(), variable.format(value))).collect();
        let problem = format!(
            "at ({}) the leaf at node {leaf} answers {:?}, but what `expand` returned answers {:?}",
            crate::tree::text::names::visible(&shown.join(", ")),
            &answer[..],
            &expanded[..]
        );
        Err(ExportError::Plugin { plugin: std::any::type_name::<L>(), problem })
    }

    fn follow(&self, mut at: usize, row: &[i64]) -> &ClassSet {
        loop {
            match &self.vertices[at] {
                Vertex::Test { predicate, yes, no } => at = if predicate.holds(row) { *yes } else { *no },
                Vertex::Answer(answer) => return answer,
            }
        }
    }
}
