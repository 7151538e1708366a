//! Playing drafts in the game, strictly or with corrections.

use rustc_hash::FxHashSet;

use super::draft::Draft;
use crate::game::check::{Plays, Traps};
use crate::game::solve::Winning;
use crate::game::{Game, Objective, Solution};
use crate::sample::Random;
use crate::tree::Leaf;

/// The work of visiting one state in a play, in the learner's units.
const WORK_PER_VISIT: u64 = 60;

/// Which moves a tree may make, and what to play where it makes another.
pub(super) struct Rules<'a> {
    pub winning: &'a Winning,
    /// For each action, its rank among the replacements. The lowest is preferred.
    pub ranks: Vec<u64>,
    /// The states where a play has circled, so that a move must make progress and not just be safe.
    pub urgent: FxHashSet<usize>,
}

impl Rules<'_> {
    /// For each move, whether it is allowed if it is one of `state`.
    pub fn allowed_in(&self, state: usize) -> &[bool] {
        if self.urgent.contains(&state) { &self.winning.progress } else { &self.winning.safe }
    }
}

/// A state that a corrected play reaches, and what is played there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub state: usize,
    pub played: usize,
    pub corrected: bool,
}

pub(super) struct Referee<'a> {
    pub game: &'a Game,
    objective: &'a Objective,
    safe: &'a [bool],
    starts: &'a [usize],
    values: Vec<i64>,
    pub work: u64,
}

impl<'a> Referee<'a> {
    pub fn new(solution: &'a Solution<'a>, starts: &'a [usize]) -> Self {
        let Solution { game, objective, winning } = solution;
        Self { game, objective, safe: &winning.safe, starts, values: vec![0; game.variables.len()], work: 0 }
    }

    /// The values of a state, as far as `draft` reads them.
    #[inline]
    pub fn values<L>(&mut self, draft: &Draft<L>, state: usize) -> &[i64] {
        draft.reads.iter().for_each(|&variable| self.values[variable] = self.game.columns[variable].get(state));
        self.work += 2 * (draft.reads.len() + draft.measures.depth) as u64;
        &self.values
    }

    /// The move that `draft` names, if it names just one.
    #[inline]
    fn move_of<L: Leaf + Clone>(&mut self, draft: &Draft<L>, state: usize) -> Option<usize> {
        let &[action] = draft.answer(self.values(draft, state)) else { return None };
        self.game.move_with(state, action)
    }

    /// If `draft` wins, the states in which it is asked.
    pub fn judge<L: Leaf + Clone>(&mut self, draft: &Draft<L>) -> Option<Vec<usize>> {
        let mut sound: bool = true;
        let plays = Plays::until(self.game, self.objective, self.starts, |state, moves| {
            moves.extend(self.move_of(draft, state).filter(|&at| self.safe[at]));
            sound = !moves.is_empty();
            sound
        });
        self.work +=
            WORK_PER_VISIT * (plays.states.len() as u64 * (1 + u64::from(sound)) + 10 + draft.nodes.len() as u64);
        (sound && Traps::new(&plays).next().is_none()).then(|| plays.choices().collect())
    }

    /// A winning strategy that follows `guide` wherever the rules allow, in the order in which its
    /// states are reached. Where plays circle, more states become urgent.
    pub fn correct<L: Leaf + Clone>(
        &mut self,
        guide: Option<&Draft<L>>,
        rules: &mut Rules<'_>,
        random: &mut Random,
    ) -> Vec<Choice> {
        let game = self.game;
        let mut choices: Vec<Choice> = Vec::new();
        // Few states at first, since each constrains the tree, and then ever more, so that it ends.
        let mut per_trap: usize = 1;
        loop {
            choices.clear();
            let plays = Plays::new(game, self.objective, self.starts, |state, moves| {
                let allowed = rules.allowed_in(state);
                let own = guide.and_then(|guide| self.move_of(guide, state)).filter(|&at| allowed[at]);
                let rank = |&at: &usize| rules.ranks[game.move_actions[at] as usize];
                moves.extend(own.or_else(|| game.move_range(state).filter(|&at| allowed[at]).min_by_key(rank)));
                choices.extend(moves.iter().map(|&played| Choice { state, played, corrected: own.is_none() }));
            });
            self.work += 3 * WORK_PER_VISIT * (plays.states.len() as u64 + 10);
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
