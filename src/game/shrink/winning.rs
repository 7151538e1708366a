//! The referee of trees that must win with probability 1.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::referee::{Asker, Choice, Referee};
use crate::game::check::{Plays, Traps};
use crate::game::solve::{self, Graph, Winning};
use crate::game::{GameError, Solution};
use crate::run::Control;
use crate::sample::Random;
use crate::tree::Leaf;
use crate::work;

#[derive(Clone, Copy)]
pub(super) struct WinReferee<'a> {
    pub solution: &'a Solution<'a>,
    pub starts: &'a [usize],
    pub graph: &'a Graph<'a>,
    pub control: &'a Control,
}

pub(super) struct WinRules<'a> {
    winning: Cow<'a, Winning>,
    /// The states where a play has circled, so that a move must make progress and not just be safe.
    urgent: FxHashSet<usize>,
}

impl WinRules<'_> {
    /// For each move, whether it is allowed if it is one of `state`.
    fn allowed_in(&self, state: usize) -> &[bool] {
        if self.urgent.contains(&state) { &self.winning.progress } else { &self.winning.safe }
    }
}

impl WinReferee<'_> {
    /// If `draft` wins, the states in which it is asked.
    pub fn judge<L: Leaf + Clone>(&self, asker: &mut Asker<'_>, draft: &Draft<L>) -> Option<Vec<usize>> {
        let Solution { game, objective, winning } = self.solution;
        let mut sound = true;
        let plays = Plays::until(game, *objective, self.starts, |state, moves| {
            moves.extend(asker.move_of(draft, state).filter(|&at| winning.safe[at]));
            sound = !moves.is_empty();
            sound
        });
        asker.charge(work::follow_plays(plays.states.len() * (1 + usize::from(sound)) + draft.nodes.len()));
        (sound && Traps::new(&plays).next().is_none()).then(|| plays.choices().collect())
    }
}

impl<'a> Referee for WinReferee<'a> {
    type Rules = WinRules<'a>;

    fn accepts<L: Leaf + Clone>(&mut self, asker: &mut Asker<'_>, draft: &Draft<L>) -> bool {
        self.judge(asker, draft).is_some()
    }

    fn rules(&self) -> WinRules<'a> {
        WinRules { winning: Cow::Borrowed(&self.solution.winning), urgent: FxHashSet::default() }
    }

    fn rules_without(&self, asker: &mut Asker<'_>, action: usize) -> Result<Option<WinRules<'a>>, GameError> {
        let game = self.solution.game;
        let choices = (0..game.states()).filter(|&state| game.is_choice(state));
        let banned: Vec<usize> = choices.filter_map(|state| game.move_with(state, action)).collect();
        asker.charge(work::solve_graph(self.graph.nodes() + game.successors.items().len()));
        let winning = match solve::solve(self.graph, self.solution.objective, &banned, self.control) {
            Err(GameError::Stopped(_)) => return Ok(None),
            winning => winning?,
        };
        let wins = self.starts.iter().all(|&state| winning.states[state]);
        Ok(wins.then(|| WinRules { winning: Cow::Owned(winning), urgent: FxHashSet::default() }))
    }

    fn answers(&self, rules: &WinRules<'a>, state: usize, played: Option<usize>) -> Vec<usize> {
        let (game, allowed) = (self.solution.game, rules.allowed_in(state));
        let moves = game.move_range(state).filter(|&at| played.map_or(allowed[at], |played| at == played));
        moves.filter_map(|at| game.action_of(at)).collect()
    }

    /// Where plays circle, more states become urgent.
    fn correct<L: Leaf + Clone>(
        &mut self,
        asker: &mut Asker<'_>,
        guide: Option<&Draft<L>>,
        rules: &mut WinRules<'a>,
        ranks: &[u64],
        random: &mut Random,
    ) -> Vec<Choice> {
        let Solution { game, objective, .. } = self.solution;
        let mut choices: Vec<Choice> = Vec::new();
        // Few states at first, since each constrains the tree, and then ever more, so that it ends.
        let mut per_trap: usize = 1;
        loop {
            choices.clear();
            let plays = Plays::new(game, *objective, self.starts, |state, moves| {
                let allowed = rules.allowed_in(state);
                let own = guide.and_then(|guide| asker.move_of(guide, state)).filter(|&at| allowed[at]);
                let rank = |&at: &usize| ranks[game.move_actions[at] as usize];
                moves.extend(own.or_else(|| game.move_range(state).filter(|&at| allowed[at]).min_by_key(rank)));
                choices.extend(moves.iter().map(|&played| Choice { state, played, corrected: own.is_none() }));
            });
            asker.charge(work::correct_plays(plays.states.len()));
            let mut trapped = Traps::new(&plays).peekable();
            if trapped.peek().is_none() {
                return choices;
            }
            let idle = choices.iter().filter(|choice| !rules.winning.progress[choice.played]);
            let idle: FxHashSet<usize> = idle.map(|choice| choice.state).collect();
            for trap in trapped {
                let states = trap.into_iter().map(|place| plays.states[place as usize] as usize);
                let mut culprits: Vec<usize> = states.filter(|state| idle.contains(state)).collect();
                assert!(!culprits.is_empty(), "moves that make progress cannot be trapped");
                for _ in 0..per_trap.min(culprits.len()) {
                    rules.urgent.insert(culprits.swap_remove(random.below(culprits.len())));
                }
            }
            per_trap = per_trap.saturating_mul(2);
        }
    }
}
