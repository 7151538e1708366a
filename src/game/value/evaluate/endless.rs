//! The places where plays do not end, as far as the graph alone decides their value.

use super::meter::Meter;
use crate::game::GameError;
use crate::game::check::{Plays, Pruning, Traps};
use crate::game::value::{Direction, Payoff, Problem};
use crate::work;

/// The places whose value is that of a play without end: probability 0, or an infinite reward.
pub(super) struct Endless<'a> {
    pub places: Vec<bool>,
    /// The steps that the adversary has to weigh in the other places. By them, he can make each play end
    /// or come to an endless place.
    pub rest: Pruning<'a>,
    /// Whether he could also keep a play among the other places for ever, which is not in his interest.
    pub may_linger: bool,
}

impl<'a> Endless<'a> {
    /// Finds the places, and sets the `best` step where it matters which is taken there.
    pub fn find(
        problem: &Problem<'_>,
        plays: &'a Plays<'a>,
        best: &mut [u32],
        meter: &mut Meter<'_>,
    ) -> Result<Self, GameError> {
        let count = plays.states.len();
        let mut rest = Pruning::new(plays);
        let is_reward = match problem.payoff {
            Payoff::Discounted { .. } => return Ok(Self { places: vec![false; count], rest, may_linger: false }),
            payoff => matches!(payoff, Payoff::RewardUntil { .. }),
        };
        let wants_no_end = is_reward == (problem.direction == Direction::Minimize);
        if wants_no_end || (0..count).all(|place| plays.steps(place).len() < 2) {
            rest.discard_endings();
            let mut places = vec![false; count];
            for step in (0..rest.usable.len()).filter(|&step| rest.usable[step]) {
                let place = rest.sources[step] as usize;
                (places[place], best[place]) = (true, step as u32);
            }
            if is_reward {
                rest.reset(&places);
                spread_back(&rest, &mut places, |place, step| best[place] = step);
            }
            rest.reset(&places);
            return Ok(Self { places, rest, may_linger: false });
        }
        loop {
            let mut can_end: Vec<bool> = (0..count).map(|place| plays.steps(place).is_empty()).collect();
            spread_back(&rest, &mut can_end, |_, _| ());
            let places: Vec<bool> = can_end.iter().map(|can_end| !can_end).collect();
            if !is_reward {
                rest.reset(&places);
                return Ok(Self { places, rest, may_linger: true });
            }
            // He must end the play with probability 1, so he cannot risk coming to such a place.
            let risks = (0..count).filter(|&place| places[place]).flat_map(|place| &rest.arrivals[place]);
            let risks: Vec<u32> = risks.copied().filter(|&step| rest.usable[step as usize]).collect();
            if risks.is_empty() {
                return Ok(Self { places, rest, may_linger: true });
            }
            rest.discard(risks);
            meter.charge(work::handle_equations(count + plays.targets.items().len()))?;
        }
    }
}

/// Marks each place from which usable steps may lead to a marked one, and tells by which step.
fn spread_back(steps: &Pruning<'_>, marked: &mut [bool], mut found: impl FnMut(usize, u32)) {
    let mut pending: Vec<usize> = (0..marked.len()).filter(|&place| marked[place]).collect();
    while let Some(place) = pending.pop() {
        for &step in steps.arrivals[place].iter().filter(|&&step| steps.usable[step as usize]) {
            let source = steps.sources[step as usize] as usize;
            if !std::mem::replace(&mut marked[source], true) {
                found(source, step);
                pending.push(source);
            }
        }
    }
}

/// For each place, one that stands for all among which the adversary can move at will and for free.
pub(super) fn free_regions(problem: &Problem<'_>, plays: &Plays<'_>) -> Vec<u32> {
    let (rewards, _) = problem.payoff.rewards_and_discount();
    let mut free = Pruning::new(plays);
    let earns = |&step: &u32| {
        let mut moves = plays.moves_in(free.sources[step as usize] as usize, step as usize);
        moves.any(|at| rewards.get(at).is_some_and(|&reward| reward != 0.0))
    };
    free.discard((0..free.usable.len() as u32).filter(earns).collect());
    let mut regions: Vec<u32> = (0..plays.states.len() as u32).collect();
    for places in Traps::among(free) {
        places.iter().for_each(|&place| regions[place as usize] = places[0]);
    }
    regions
}
