//! The values of all places, one strongly connected component after another.

use super::endless::{Endless, free_regions};
use super::meter::Meter;
use super::system::{Row, System, TINY};
use super::{adversary, chain};
use crate::game::check::Plays;
use crate::game::value::{Payoff, Problem};
use crate::game::{Bounds, GameError};
use crate::work;

const OUTSIDE: u32 = u32::MAX;

/// What the adversary gets, and how.
pub(super) struct Values {
    /// For each place, with the sign that makes him want it great.
    pub bounds: Vec<Bounds>,
    /// For each place that has steps, his best.
    pub best: Vec<u32>,
}

impl Values {
    pub fn of(problem: &Problem<'_>, plays: &Plays<'_>, meter: &mut Meter<'_>) -> Result<Self, GameError> {
        let count = plays.states.len();
        let mut best: Vec<u32> = (0..count).map(|place| plays.steps(place).start as u32).collect();
        let Endless { places: endless, mut rest, may_linger } = Endless::find(problem, plays, &mut best, meter)?;
        let components = rest.components(&(0..count as u32).collect::<Vec<u32>>());
        let usable = std::mem::take(&mut rest.usable);
        drop(rest);

        let settled = |place: usize| match problem.payoff {
            Payoff::Probability { targets } if targets[plays.states[place] as usize] => 1.0,
            Payoff::RewardUntil { .. } if endless[place] => f64::INFINITY,
            _ => 0.0,
        };
        let sign = -problem.direction.sign();
        let mut bounds: Vec<Bounds> = (0..count).map(|place| Bounds::exactly(sign * settled(place))).collect();
        let mut part = Component::new(problem, plays, &usable);
        let mut regions: Option<Vec<u32>> = None;
        for places in (0..components.len()).map(|at| &components[at]) {
            let first = places[0] as usize;
            if endless[first] || plays.steps(first).is_empty() {
                continue;
            }
            let range = part.set_up(places, &bounds);
            let system = &part.system;
            meter.charge(work::handle_equations(system.parts()))?;
            if places.len() == 1 {
                let options = system.rows.iter().map(Row::gain_by_exit);
                let top = options.clone().enumerate().max_by(|a, b| a.1.low.total_cmp(&b.1.low));
                best[first] = part.steps[top.map_or(0, |(row, _)| row)];
                bounds[first] = options.fold(Bounds::exactly(f64::NEG_INFINITY), Bounds::max).within(range);
                continue;
            }
            meter.grant(work::for_late_component(system.parts()));
            let is_level = range.high - range.low <= 1e-12 * range.magnitude() && range.is_finite();
            let (values, policy) = if system.rows.len() == system.nodes() {
                let policy: Vec<usize> = (0..system.nodes()).collect();
                (if is_level { vec![range; policy.len()] } else { chain::solve(system, &policy, None, meter)? }, policy)
            } else if is_level {
                (vec![range; system.nodes()], adversary::any_policy(system))
            } else {
                let regions = may_linger.then(|| &*regions.get_or_insert_with(|| free_regions(problem, plays)));
                let leader =
                    |&place: &u32| part.nodes[regions.map_or(place, |all| all[place as usize]) as usize] as usize;
                adversary::solve(system, range, &part.places.iter().map(leader).collect::<Vec<usize>>(), meter)?
            };
            for ((&place, value), row) in part.places.iter().zip(values).zip(policy) {
                (bounds[place as usize], best[place as usize]) = (value.within(range), part.steps[row]);
            }
        }
        Ok(Self { bounds, best })
    }
}

/// The component that is being solved.
struct Component<'a> {
    problem: &'a Problem<'a>,
    plays: &'a Plays<'a>,
    usable: &'a [bool],
    system: System,
    /// For each node, its place. The farthest come first, since values spread from there.
    places: Vec<u32>,
    /// For each place, its node or `OUTSIDE`.
    nodes: Vec<u32>,
    /// For each row, its step.
    steps: Vec<u32>,
}

impl<'a> Component<'a> {
    fn new(problem: &'a Problem<'a>, plays: &'a Plays<'a>, usable: &'a [bool]) -> Self {
        let nodes = vec![OUTSIDE; plays.states.len()];
        Self { problem, plays, usable, system: System::default(), places: Vec::new(), nodes, steps: Vec::new() }
    }

    /// Writes down the equations of `places`, and returns bounds that hold for all of their values.
    fn set_up(&mut self, places: &[u32], known: &[Bounds]) -> Bounds {
        self.places.drain(..).for_each(|place| self.nodes[place as usize] = OUTSIDE);
        self.places.extend(places);
        self.places.sort_unstable_by(|a, b| b.cmp(a));
        self.places.iter().zip(0..).for_each(|(&place, node)| self.nodes[place as usize] = node);
        self.system.clear();
        self.steps.clear();
        let mut range = Bounds::EMPTY;
        for node in 0..places.len() {
            for step in self.plays.steps(self.places[node] as usize).filter(|&step| self.usable[step]) {
                range = range.hull(self.add_row(node, step, known));
            }
            self.system.ends.push(self.system.rows.len());
        }
        if places.len() > 1 { range.within(self.system.range()) } else { range }
    }

    /// Returns what the step adds to the range of values. No rounding enters that, so a
    /// probability of 1 stays 1.
    fn add_row(&mut self, node: usize, step: usize, known: &[Bounds]) -> Bounds {
        let (rewards, discount) = self.problem.payoff.rewards_and_discount();
        let sign = -self.problem.direction.sign();
        let moves = self.plays.moves_in(self.places[node] as usize, step);
        let targets = &self.plays.targets[step];
        let start = self.system.links.len();

        // The equations of the moves of a draw are added up. Each is divided by the discount.
        let mut exit = moves.len() as f64 * ((1.0 - discount) / discount);
        let mut range = if discount < 1.0 { Bounds::exactly(0.0) } else { Bounds::EMPTY };
        let (mut low, mut high) = (Sum::default(), Sum::default());
        for reward in rewards.get(moves.clone()).unwrap_or_default().iter().filter(|&&reward| reward != 0.0) {
            low.add(1.0 / discount, sign * reward);
            high.add(1.0 / discount, sign * reward);
            range = range.hull(Bounds::exactly(sign * reward * f64::INFINITY));
        }
        let chances = moves.clone().flat_map(|at| self.problem.game.outcomes(at));
        for (&place, (_, chance)) in targets.iter().zip(chances) {
            match self.nodes[place as usize] {
                OUTSIDE => {
                    let value = known[place as usize];
                    exit += chance;
                    low.add(chance, value.low);
                    high.add(chance, value.high);
                    range = range.hull(value);
                }
                to if to as usize == node => {}
                to => self.system.links.push((to, chance)),
            }
        }
        // A step that only loops is never the way to an end.
        let links = start..self.system.links.len();
        if exit == 0.0 && links.is_empty() {
            return Bounds::EMPTY;
        }
        // This covers that a move's probabilities sum to 1 only but for rounding, too.
        let fuzz = (targets.len() + moves.len() + 6) as f64 * f64::EPSILON;
        let gain = Bounds { low: low.total - low.error(fuzz), high: high.total + high.error(fuzz) }.within(Bounds::ALL);
        self.system.rows.push(Row { node, links, exit, gain, fuzz });
        self.steps.push(step as u32);
        range
    }
}

/// A sum of products, with what is needed to bound its error.
#[derive(Default)]
struct Sum {
    total: f64,
    magnitude: f64,
    underflow: f64,
}

impl Sum {
    fn add(&mut self, weight: f64, value: f64) {
        if value != 0.0 {
            self.total += weight * value;
            self.magnitude += weight * value.abs();
            self.underflow = TINY;
        }
    }

    fn error(&self, fuzz: f64) -> f64 {
        fuzz * self.magnitude + self.underflow
    }
}
