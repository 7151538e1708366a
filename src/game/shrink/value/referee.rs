//! The referee of trees that may lose some value.

use rustc_hash::{FxHashMap, FxHashSet};

use super::play::{DRAW, FINE, Play, ROUGH, Table, Visit};
use super::process::Process;
use crate::game::GameError;
use crate::game::shrink::draft::Draft;
use crate::game::shrink::referee::{Asker, Choice, Referee};
use crate::sample::Random;
use crate::tree::Leaf;

/// Where a move may be drawn, a learner is offered at most this many of the actions that ask for it.
const MAX_DISABLED: usize = 64;

#[derive(Clone)]
pub(super) struct ValueReferee<'a> {
    pub process: &'a Process<'a>,
    pub table: Table<'a>,
    /// The most that a tree may lose.
    pub allowance: f64,
}

#[derive(Default)]
pub(super) struct ValueRules {
    /// The choices that lost too much, so that only optimal moves are allowed there.
    strict: FxHashSet<u32>,
    /// For the others that were met, the greatest regret that is allowed.
    regrets: FxHashMap<u32, f64>,
    /// An action that is played only where no other is optimal.
    shunned: Option<usize>,
}

impl ValueReferee<'_> {
    /// Plays roughly, and again with care if the verdict is close.
    fn play(&mut self, asker: &mut Asker<'_>, mut pick: impl FnMut(&mut Asker<'_>, usize) -> (u32, bool)) -> Play {
        let mut play = Play::default();
        for precision in [ROUGH, FINE] {
            let work;
            (play, work) = self.table.play(precision, |node| pick(asker, node));
            asker.charge(work);
            if play.faults > 0 || !(0.9 * self.allowance..1.02 * self.allowance).contains(&play.loss) {
                break;
            }
        }
        play
    }

    fn passes(&self, play: &Play) -> bool {
        play.faults == 0 && play.loss <= self.allowance
    }

    /// What `draft` plays at a choice, and whether that replaces a fault.
    fn ask<L: Leaf + Clone>(
        process: &Process<'_>,
        asker: &mut Asker<'_>,
        draft: &Draft<L>,
        node: usize,
    ) -> (u32, bool) {
        match *draft.answer(asker.values(draft, process.states[node] as usize)) {
            [class] => process.interpret(node, class),
            _ => (process.preferred(node, |action| action as u64), true),
        }
    }

    /// About what a tree loses, unless it has a fault.
    pub fn loss_of<L: Leaf + Clone>(&mut self, asker: &mut Asker<'_>, draft: &Draft<L>) -> Option<f64> {
        let process = self.process;
        let play = self.play(asker, |asker, node| Self::ask(process, asker, draft, node));
        (play.faults == 0).then_some(play.loss)
    }
}

impl Referee for ValueReferee<'_> {
    type Rules = ValueRules;

    fn accepts<L: Leaf + Clone>(&mut self, asker: &mut Asker<'_>, draft: &Draft<L>) -> bool {
        self.loss_of(asker, draft).is_some_and(|loss| loss <= self.allowance)
    }

    fn rules(&self) -> ValueRules {
        ValueRules::default()
    }

    fn rules_without(&self, _: &mut Asker<'_>, action: usize) -> Result<Option<ValueRules>, GameError> {
        Ok(Some(ValueRules { shunned: Some(action), ..ValueRules::default() }))
    }

    fn answers(&self, rules: &ValueRules, state: usize, played: Option<usize>) -> Vec<usize> {
        let process = self.process;
        let Some(node) = process.node_of(state) else { return Vec::new() };
        let most = rules.regrets.get(&(node as u32)).copied().filter(|_| !rules.strict.contains(&(node as u32)));
        let suits = |&at: &usize| match played {
            Some(played) => at == played,
            None => process.moves[at].progress || most.is_some_and(|most| process.moves[at].regret <= most),
        };
        let mut classes: Vec<usize> =
            process.moves_of(node).filter(suits).map(|at| process.moves[at].action as usize).collect();
        let draws = played
            .map_or(most.is_some_and(|most| process.draw_regrets[node] <= most), |played| played == DRAW as usize);
        if let Some(draw_class) = process.draw_class().filter(|_| draws) {
            let disabled = (0..draw_class).filter(|&action| process.move_with(node, action).is_none());
            classes.extend(disabled.take(MAX_DISABLED).chain([draw_class]));
        }
        if classes.len() > 1 {
            classes.retain(|&class| Some(class) != rules.shunned);
        }
        classes
    }

    /// While too much is lost, the choices that lose most become strict.
    fn correct<L: Leaf + Clone>(
        &mut self,
        asker: &mut Asker<'_>,
        guide: Option<&Draft<L>>,
        rules: &mut ValueRules,
        ranks: &[u64],
        random: &mut Random,
    ) -> Vec<Choice> {
        let process = self.process;
        let mut corrected: FxHashSet<usize> = FxHashSet::default();
        let mut at_least: usize = 1;
        let play = loop {
            corrected.clear();
            let play = self.play(asker, |asker, node| {
                let rank = |action: usize| if Some(action) == rules.shunned { u64::MAX } else { ranks[action] };
                let allowed = |&(played, fault): &(u32, bool)| {
                    let own = process.moves.get(played as usize);
                    let shunned = own.is_some_and(|own| Some(own.action as usize) == rules.shunned);
                    let optimal = own.is_some_and(|own| own.progress);
                    !fault
                        && (optimal || !rules.strict.contains(&(node as u32)))
                        && (!shunned || played == process.preferred(node, rank))
                };
                guide.map(|guide| Self::ask(process, asker, guide, node)).filter(allowed).unwrap_or_else(|| {
                    corrected.insert(node);
                    (process.preferred(node, rank), false)
                })
            });
            let suboptimal = |visit: &&Visit| process.moves.get(visit.played as usize).is_none_or(|own| !own.progress);
            let blame =
                |visit: &Visit| (visit.visits * self.table.regret(visit) + visit.circling, random.next(), visit.node);
            let mut culprits: Vec<(f64, u64, u32)> = play.visits.iter().filter(suboptimal).map(blame).collect();
            if self.passes(&play) || culprits.is_empty() {
                break play;
            }
            culprits.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            // Few at first, since each constrains the tree, and then ever more, so that it ends.
            let mut excess = play.loss - self.allowance;
            for (count, (lost, _, node)) in culprits.into_iter().enumerate() {
                if excess <= 0.0 && count >= at_least {
                    break;
                }
                rules.strict.insert(node);
                excess -= lost;
            }
            at_least = at_least.saturating_mul(2);
        };
        let spare = (self.allowance - play.loss).max(0.0) / play.visits.len() as f64;
        let choice = |visit: &Visit| {
            let most = self.table.regret(visit) + (spare / visit.visits).min(self.allowance);
            rules.regrets.insert(visit.node, most);
            let (state, corrected) =
                (process.states[visit.node as usize] as usize, corrected.contains(&(visit.node as usize)));
            Choice { state, played: visit.played as usize, corrected }
        };
        play.visits.iter().map(choice).collect()
    }
}
