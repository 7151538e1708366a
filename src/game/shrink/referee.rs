//! What the search for a small tree needs from whoever judges trees.

use super::draft::Draft;
use crate::game::{Game, GameError};
use crate::sample::Random;
use crate::tree::Leaf;
use crate::work;

/// Says whether a tree does its job in a game, and where it must change if not. The search knows
/// nothing else of the objective. Each walk has its own clone.
pub(super) trait Referee: Clone + Send {
    /// Which moves a tree may make during one repair. They may get stricter as it goes on.
    type Rules;

    /// Whether `draft` does the job.
    fn accepts<L: Leaf + Clone>(&mut self, asker: &mut Asker<'_>, draft: &Draft<L>) -> bool;

    /// The rules that a repair starts with.
    fn rules(&self) -> Self::Rules;

    /// Rules that forbid one action, if the job can be done without it.
    fn rules_without(&self, asker: &mut Asker<'_>, action: usize) -> Result<Option<Self::Rules>, GameError>;

    /// The answers that the rules allow in `state`. With `played`, just those that play that move.
    fn answers(&self, rules: &Self::Rules, state: usize, played: Option<usize>) -> Vec<usize>;

    /// A strategy that does the job, and follows `guide` wherever the rules allow, in the order in
    /// which its states are reached. Elsewhere it prefers the actions of low rank.
    fn correct<L: Leaf + Clone>(
        &mut self,
        asker: &mut Asker<'_>,
        guide: Option<&Draft<L>>,
        rules: &mut Self::Rules,
        ranks: &[u64],
        random: &mut Random,
    ) -> Vec<Choice>;
}

/// A state that a corrected play reaches, and what is played there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub state: usize,
    /// The move, as the referee numbers them.
    pub played: usize,
    pub corrected: bool,
}

/// Asks drafts about the states of a game, and counts the work of one walk.
pub(super) struct Asker<'a> {
    pub game: &'a Game,
    pub work: u64,
    values: Vec<i64>,
}

impl<'a> Asker<'a> {
    pub fn new(game: &'a Game) -> Self {
        Self { game, work: 0, values: vec![0; game.variables.len()] }
    }

    #[inline]
    pub fn charge(&mut self, work: usize) {
        self.work += work as u64;
    }

    /// The values of a state, as far as `draft` reads them.
    #[inline]
    pub fn values<L>(&mut self, draft: &Draft<L>, state: usize) -> &[i64] {
        draft.reads.iter().for_each(|&variable| self.values[variable] = self.game.columns[variable].get(state));
        self.charge(work::ask_draft(draft.reads.len(), draft.measures.depth));
        &self.values
    }

    /// The move that `draft` names, if it names just one.
    #[inline]
    pub fn move_of<L: Leaf + Clone>(&mut self, draft: &Draft<L>, state: usize) -> Option<usize> {
        let &[action] = draft.answer(self.values(draft, state)) else { return None };
        self.game.move_with(state, action)
    }
}
