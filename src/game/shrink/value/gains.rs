//! The learning problem of one step: for some choices, what each answer gains there.
//!
//! Gains are in nodes: a test is worth having if it gains more than 1. An answer that is not
//! enabled gains 0, so a row lists only its moves.

use super::play::Play;
use super::prices::Prices;
use super::process::Process;
use crate::sample::Random;

/// Rows with less at stake are sampled, and those that are kept stand for the others.
const LEAST_STAKE: f64 = 0.02;

/// One choice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub node: u32,
    start: u32,
    end: u32,
    /// The gain of its best answer.
    pub best: f32,
}

/// A play, how much its visits count, and how much it counts that it comes to a choice at all.
pub(super) type Source<'a> = (&'a Play, f64, f64);

#[derive(Clone, Copy, Debug, Default)]
struct Weight {
    visits: f64,
    presence: f64,
    circling: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Gains {
    entries: Vec<(u32, f32)>,
    weights: Vec<Option<Weight>>,
    costs: Vec<f64>,
}

impl Gains {
    /// Weighs the choices by a mix of plays. `later` has for each move a loss to add to its regret,
    /// with the share of it that counts. Returns the rows.
    pub fn fill(
        &mut self,
        process: &Process<'_>,
        sources: &[Source<'_>],
        (later, share): (&[f64], f64),
        prices: Prices,
        random: &mut Random,
    ) -> Vec<Row> {
        self.weights.resize(process.choices, None);
        let mut nodes: Vec<u32> = Vec::new();
        for &(play, visits, presence) in sources {
            for visit in &play.visits {
                let weight = self.weights[visit.node as usize].get_or_insert_with(|| {
                    nodes.push(visit.node);
                    Weight::default()
                });
                weight.visits += visits * visit.visits / prices.node;
                weight.presence = weight.presence.max(presence);
                let circling = if visit.circling.is_finite() { visit.circling / prices.node } else { prices.fault };
                weight.circling = weight.circling.max(presence * circling);
            }
        }
        self.entries.clear();
        let classes = process.game().actions.names().len();
        let mut rows: Vec<Row> = Vec::with_capacity(nodes.len());
        for node in nodes {
            let weight = self.weights[node as usize].take().unwrap_or_default();
            let moves = process.moves_of(node as usize);
            let cost = |at: usize| match process.moves[at] {
                own if own.regret.is_infinite() => f64::INFINITY,
                own => {
                    let regret = own.regret + later.get(at).map_or(0.0, |later| share * later);
                    weight.visits * regret + if own.progress { 0.0 } else { weight.circling }
                }
            };
            self.costs.clear();
            self.costs.extend(moves.clone().map(cost));
            let least = self.costs.iter().copied().fold(f64::INFINITY, f64::min);
            let drawn = self.costs.iter().sum::<f64>() / moves.len() as f64 - least;
            self.costs
                .iter_mut()
                .filter(|cost| cost.is_finite())
                .for_each(|cost| *cost = (*cost - least).min(prices.most));
            let worst = self.costs.iter().copied().filter(|cost| cost.is_finite()).fold(0.0, f64::max);
            let fault = worst + prices.fault * weight.presence;
            self.costs.iter_mut().for_each(|cost| *cost = cost.min(fault));
            let stake = self.costs.iter().copied().fold(0.0, f64::max);
            let other = match process.draw_regrets[node as usize].is_finite() {
                true if drawn > 0.0 => drawn.min(worst),
                true => 0.0,
                false if moves.len() == classes && process.draw_class().is_none() => stake,
                false => fault,
            };
            let stake = stake.max(other);
            if stake < LEAST_STAKE && stake <= LEAST_STAKE * random.unit() {
                continue;
            }
            let (scale, start) = ((LEAST_STAKE / stake).max(1.0), self.entries.len() as u32);
            let gains =
                moves.zip(&self.costs).map(|(at, cost)| (process.moves[at].action, (scale * (other - cost)) as f32));
            self.entries.extend(gains.filter(|&(_, gain)| gain != 0.0));
            rows.push(Row { node, start, end: self.entries.len() as u32, best: (scale * other) as f32 });
        }
        rows
    }

    /// The classes that gain anything but 0 in a row.
    #[inline]
    pub fn entries(&self, row: &Row) -> &[(u32, f32)] {
        &self.entries[row.start as usize..row.end as usize]
    }

    #[inline]
    pub fn of(&self, row: &Row, class: usize) -> f64 {
        self.entries(row).iter().map(|&(own, gain)| if own as usize == class { gain } else { 0.0 }).sum::<f32>().into()
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }
}
