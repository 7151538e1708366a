//! What is left of a game once the controller's moves are fixed.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::game::lists::Lists;
use crate::game::{Game, Objective};

/// In place of a move: one of the state's moves is drawn uniformly.
pub(in crate::game) const DRAW: usize = u32::MAX as usize;

/// What plays are followed for.
#[derive(Clone, Copy)]
pub(in crate::game) enum Goal<'a> {
    /// To meet an objective.
    Win(&'a Objective),
    /// To earn a value, up to the first state that is marked here.
    End(&'a [bool]),
}

impl<'a> From<&'a Objective> for Goal<'a> {
    fn from(objective: &'a Objective) -> Self {
        Self::Win(objective)
    }
}

/// The states that plays can visit, called places and numbered breadth first, with the moves that
/// remain. Whatever is still open to choice is the adversary's.
pub(in crate::game) struct Plays<'a> {
    pub(super) game: &'a Game,
    pub(super) goal: Goal<'a>,
    /// The number of places where plays start. They come first.
    pub starts: usize,
    /// For each place, its state.
    pub states: Vec<u32>,
    /// For each place, the game's moves that remain, or [`DRAW`]. Their positions among all lists are the steps.
    pub moves: Lists,
    /// For each step, the places that it may lead to, in the order of the outcomes of its moves.
    pub targets: Lists,
}

impl<'a> Plays<'a> {
    /// Follows all plays from `starts`. Where the controller has a choice, `pick` adds the moves
    /// that it may make. A play ends where there are none, or where its outcome is settled.
    pub fn new(
        game: &'a Game,
        goal: impl Into<Goal<'a>>,
        starts: &[usize],
        mut pick: impl FnMut(usize, &mut Vec<usize>),
    ) -> Self {
        Self::until(game, goal, starts, |state, moves| {
            pick(state, moves);
            true
        })
    }

    /// As [`new`](Self::new), but it breaks off, good for nothing but its size, if `pick` is false.
    pub fn until(
        game: &'a Game,
        goal: impl Into<Goal<'a>>,
        starts: &[usize],
        mut pick: impl FnMut(usize, &mut Vec<usize>) -> bool,
    ) -> Self {
        let (moves, targets) = (Lists::default(), Lists::default());
        let mut plays = Self { game, goal: goal.into(), starts: 0, states: Vec::new(), moves, targets };
        // A map, since a good strategy often visits a tiny part of the game.
        let mut places: FxHashMap<u32, u32> = FxHashMap::default();
        let mut place_of = |state: u32, states: &mut Vec<u32>| {
            *places.entry(state).or_insert_with(|| {
                states.push(state);
                states.len() as u32 - 1
            })
        };
        for &state in starts {
            place_of(state as u32, &mut plays.states);
        }
        plays.starts = plays.states.len();
        let mut moves: Vec<usize> = Vec::new();
        while let Some(state) = plays.states.get(plays.moves.len()).map(|&state| state as usize) {
            moves.clear();
            match (plays.is_settled(state), game.is_choice(state)) {
                (true, _) => {}
                (false, false) => moves.extend(game.move_range(state)),
                (false, true) if pick(state, &mut moves) => {}
                (false, true) => break,
            }
            for &at in &moves {
                let successors = &game.successors.items()[game.successors.span(meant(game, state, at))];
                plays.targets.push(successors.iter().map(|&next| place_of(next, &mut plays.states)));
            }
            plays.moves.push(moves.iter().map(|&at| at as u32));
        }
        plays
    }

    /// The states in which the controller had to choose.
    pub fn choices(&self) -> impl Iterator<Item = usize> {
        let states = self.states.iter().map(|&state| state as usize);
        states.filter(|&state| self.game.is_choice(state) && !self.is_settled(state))
    }

    pub(super) fn is_unsafe(&self, state: usize) -> bool {
        matches!(self.goal, Goal::Win(Objective::Safety(safe)) if !safe[state])
    }

    fn is_settled(&self, state: usize) -> bool {
        match self.goal {
            Goal::Win(objective) => self.is_unsafe(state) || objective.is_met_at(state),
            Goal::End(ends) => ends[state],
        }
    }

    /// The game's moves that a step from `place` stands for: one, or all that are drawn from.
    pub fn moves_in(&self, place: usize, step: usize) -> Range<usize> {
        meant(self.game, self.states[place] as usize, self.moves.items()[step] as usize)
    }

    pub fn steps(&self, place: usize) -> Range<usize> {
        self.moves.span(place..place + 1)
    }

    /// A shortest way of at least one step from any of `sources` to `goal`, by steps that are
    /// `usable`. Each place on it comes with the step taken there, and `goal` is left off.
    pub(super) fn route(
        &self,
        sources: Range<usize>,
        goal: usize,
        usable: impl Fn(usize) -> bool,
    ) -> Vec<(usize, usize)> {
        let mut arrivals: Vec<Option<(usize, usize)>> = vec![None; self.states.len()];
        let mut queue: std::collections::VecDeque<usize> = sources.clone().collect();
        while let (Some(place), None) = (queue.pop_front(), arrivals[goal]) {
            for step in self.steps(place).filter(|&step| usable(step)) {
                for next in self.targets[step].iter().map(|&next| next as usize) {
                    if arrivals[next].is_none() {
                        arrivals[next] = Some((place, step));
                        queue.push_back(next);
                    }
                }
            }
        }
        let back = |&(place, _): &(usize, usize)| arrivals[place].filter(|_| !sources.contains(&place));
        let mut route: Vec<(usize, usize)> = std::iter::successors(arrivals[goal], back).collect();
        route.reverse();
        route
    }
}

fn meant(game: &Game, state: usize, at: usize) -> Range<usize> {
    if at == DRAW { game.move_range(state) } else { at..at + 1 }
}
