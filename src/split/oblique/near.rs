//! Sums that nearly separate a union of groups.

use super::sample::Sample;
use super::unions::Union;
use super::{Node, SAMPLE, borders, features};
use crate::split::tally::UNIT;
use crate::sum::{Fit, Soft, varied};
use crate::tree::{Polynomial, Term};

/// How much more each side counts in turn. A border that keeps one side whole divides fewer groups
/// than one that errs both ways, although it errs more.
const LEANS: [f32; 3] = [0.15, 1.0, 3.0];
/// Natural unions that are fitted, beside the latest seed.
const UNIONS: usize = 3;
/// How often a union is replaced by the one that its fit comes nearest to.
const ROUNDS: usize = 2;
/// Fits that become proposals, beside the one with the fewest errors.
const KEPT: usize = 5;
/// With more errors than this share of the smaller side, a border has no exception worth seeking.
const NEARLY: f64 = 0.15;

struct Border {
    union: Union,
    fit: Fit,
    /// The entropy mass that its best threshold leaves in the sample.
    mass: i64,
    /// Its errors, as a share of the smaller side.
    errors: f64,
}

impl Node<'_> {
    pub(super) fn near_borders(&mut self, natural: &[Union], features: &[Term]) -> bool {
        let rows = self.axis.rows();
        let mut sample = Sample::new(rows, self.targets, (16 * features.len()).clamp(SAMPLE, 4 * SAMPLE));
        let soft = Soft::new(rows, &sample.ids, features);
        let mut borders = self.fitted(&soft, &mut sample, natural);
        borders.sort_by_key(|border| border.mass);
        let cleanest = (0..borders.len()).min_by(|&a, &b| borders[a].errors.total_cmp(&borders[b].errors));
        let mut examined: Vec<&Union> = Vec::new();
        for (_, border) in borders.iter().enumerate().filter(|&(at, _)| at < KEPT || Some(at) == cleanest) {
            let may_be_law = features.len() <= features::FEW && rows.count() > 16 * features.len();
            if may_be_law && border.errors < NEARLY && !examined.contains(&&border.union) {
                examined.push(&border.union);
                self.found.extend(borders::with_exception(self.axis, &border.union, features));
            }
            if self.rounded(&soft, &mut sample, border).is_some_and(|sum| self.offer(sum)) {
                return true;
            }
        }
        false
    }

    fn fitted(&self, soft: &Soft<'_>, sample: &mut Sample<'_>, natural: &[Union]) -> Vec<Border> {
        let unions = self.seeds.last().into_iter().chain(natural.iter().take(UNIONS));
        let mut waiting: Vec<(Union, f32, usize)> =
            unions.flat_map(|u| LEANS.map(|lean| (u.clone(), lean, 0))).collect();
        let mut borders: Vec<Border> = Vec::new();
        let mut leans: Vec<f32> = Vec::new();
        while let Some((union, lean, round)) = waiting.pop() {
            if borders.iter().zip(&leans).any(|(border, &other)| border.union == union && other == lean) {
                continue;
            }
            let second = sample.groups.iter().filter(|&&group| union.has(group as usize)).count();
            let first = sample.ids.len() - second;
            // The two sides count the same, and then the smaller one by the lean.
            let weight = (first as f32 / second as f32).sqrt() * if second <= first { lean } else { 1.0 / lean };
            let label = |&group: &u32| if union.has(group as usize) { weight } else { -1.0 / weight };
            let labels: Vec<f32> = sample.groups.iter().map(label).collect();
            let fit = soft.fit(&labels);
            let scores: Vec<i64> = fit.scores.iter().map(|score| ((score * 1024.0) as i32).into()).collect();
            let (mass, cut) = sample.best_cut(&scores);
            if round < ROUNDS {
                let next = Union::by_majority(self.targets, &sample.counts(&scores, cut));
                waiting.extend(next.map(|next| (next, lean, round + 1)));
            }
            let errors = fit.errors(&labels) as f64 / first.min(second) as f64;
            borders.push(Border { union, fit, mass, errors });
            leans.push(lean);
            if errors == 0.0 && sample.is_whole() {
                break;
            }
        }
        borders
    }

    /// The coarsest integer weights that lose little of what the real ones gain, or else the best.
    fn rounded(&self, soft: &Soft<'_>, sample: &mut Sample<'_>, border: &Border) -> Option<Polynomial> {
        let is_exact = border.errors == 0.0;
        let enough = border.mass + if is_exact { 0 } else { (sample.mass() - border.mass) / 50 + UNIT as i64 };
        let mut best: Option<(i64, Polynomial)> = None;
        for sum in soft.roundings(&border.fit) {
            let (mass, _) = sample.best_cut(&sample.values(&sum));
            best = best.filter(|best| best.0 <= mass).or(Some((mass, sum)));
            if mass <= enough {
                break;
            }
        }
        let (_, sum) = best?;
        // The fit knows only two sides. The entropy also counts the groups within them.
        if is_exact {
            Some(sum)
        } else {
            varied(self.axis.rows(), &sample.ids.clone(), &sum, &[], |sums| sample.best_cut(sums).0)
        }
    }
}
