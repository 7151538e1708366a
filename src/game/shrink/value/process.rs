//! A solved game, condensed to what the search needs: its choices, and what each move loses.
//!
//! A strategy loses, against the optimum, the sum over states of its expected visits times the
//! regret of its move there, plus whatever circles for ever. So states without a choice matter only
//! for where they lead, and most of them are replaced by their successors.

use std::ops::Range;

use crate::game::value::Payoff;
use crate::game::{Direction, Game, Optimum, Player};
use crate::tree::Fallback;

/// A state without a choice is replaced only if that leaves it at most this many successors.
const MAX_SUCCESSORS: usize = 12;
/// Regrets below this share of the value are rounding.
const NOISE: f64 = 1e-10;
const NONE: u32 = u32::MAX;

/// One move of a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub action: u32,
    /// Its number in the game.
    pub of_game: u32,
    /// What it loses at once. Infinity if it must not be played.
    pub regret: f64,
    /// Whether any strategy of such moves is optimal, so that it cannot be the cause of circling.
    pub progress: bool,
    /// Whether a play may end after it, or come to states that no longer matter.
    pub leaks: bool,
    first_edge: u32,
    end_edge: u32,
}

/// The states that are kept, called nodes. The controller's choices come first.
pub(super) struct Process<'a> {
    pub optimum: &'a Optimum<'a>,
    pub fallback: Fallback,
    /// For each node, its state.
    pub states: Vec<u32>,
    /// For each state, its node if it has one.
    nodes: Vec<u32>,
    pub choices: usize,
    pub starts: Vec<u32>,
    first_move: Vec<u32>,
    pub moves: Vec<Move>,
    edges: Vec<(u32, f64)>,
    /// For each choice, the regret of drawing a move. Infinity if that must not happen.
    pub draw_regrets: Vec<f64>,
    /// Whether the adversary has a say, in a move or in the initial state.
    pub contested: bool,
}

impl<'a> Process<'a> {
    pub fn new(optimum: &'a Optimum<'a>, fallback: Fallback) -> Self {
        let game = optimum.problem.game;
        let matters = states_that_matter(optimum, fallback);
        let shortcuts = Shortcuts::new(optimum, &matters);
        let kept = || (0..game.states()).filter(|&state| matters[state] && !shortcuts.replaces(state));
        let mut states: Vec<u32> = kept().filter(|&state| game.is_choice(state)).map(|state| state as u32).collect();
        let choices = states.len();
        states.extend(kept().filter(|&state| !game.is_choice(state)).map(|state| state as u32));
        let mut nodes = vec![NONE; game.states()];
        states.iter().zip(0..).for_each(|(&state, node)| nodes[state as usize] = node);
        let mut process = Self {
            optimum,
            fallback,
            choices,
            starts: game.initial.iter().map(|&state| nodes[state]).filter(|&node| node != NONE).collect(),
            first_move: vec![0],
            moves: Vec::new(),
            edges: Vec::new(),
            draw_regrets: Vec::with_capacity(choices),
            contested: game.initial.len() > 1
                || states[choices..].iter().any(|&state| game.move_range(state as usize).len() > 1),
            states,
            nodes,
        };
        let mut outcomes: Vec<(u32, f64)> = Vec::new();
        for node in 0..process.states.len() {
            let state = process.states[node] as usize;
            let regrets = regrets(optimum, state);
            for (at, &regret) in game.move_range(state).zip(&regrets) {
                let leaks = shortcuts.follow(optimum, &matters, at, &mut outcomes);
                let first_edge = process.edges.len() as u32;
                process.edges.extend(outcomes.iter().map(|&(next, p)| (process.nodes[next as usize], p)));
                process.moves.push(Move {
                    action: game.move_actions[at],
                    of_game: at as u32,
                    regret,
                    progress: optimum.progress[at],
                    leaks,
                    first_edge,
                    end_edge: process.edges.len() as u32,
                });
            }
            process.first_move.push(process.moves.len() as u32);
            let mean = regrets.iter().sum::<f64>() / regrets.len() as f64;
            let draw = if fallback == Fallback::Random { mean } else { f64::INFINITY };
            process.draw_regrets.extend((node < choices).then_some(draw));
        }
        process
    }

    pub fn game(&self) -> &'a Game {
        self.optimum.problem.game
    }

    pub fn node_of(&self, state: usize) -> Option<usize> {
        Some(self.nodes[state]).filter(|&node| node != NONE).map(|node| node as usize)
    }

    /// The positions of a node's moves.
    #[inline]
    pub fn moves_of(&self, node: usize) -> Range<usize> {
        self.first_move[node] as usize..self.first_move[node + 1] as usize
    }

    #[inline]
    pub fn move_with(&self, node: usize, action: usize) -> Option<usize> {
        self.moves_of(node).find(|&at| self.moves[at].action as usize == action)
    }

    /// The nodes that a move leads to, with their probabilities times any discount.
    #[inline]
    pub fn edges(&self, of_move: usize) -> &[(u32, f64)] {
        &self.edges[self.moves[of_move].first_edge as usize..self.moves[of_move].end_edge as usize]
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The class of a leaf that asks for a drawn move, if there may be one. It follows the actions.
    pub fn draw_class(&self) -> Option<usize> {
        (self.fallback == Fallback::Random).then(|| self.game().actions.names().len())
    }

    /// What a play loses that circles for ever from `node` on.
    pub fn circling_loss(&self, node: usize) -> f64 {
        let value = self.optimum.values[self.states[node] as usize];
        match (self.optimum.problem.payoff, self.optimum.problem.direction) {
            (Payoff::Probability { .. }, Direction::Maximize) => value,
            (Payoff::RewardUntil { .. }, Direction::Minimize) if value.is_finite() => f64::INFINITY,
            _ => 0.0,
        }
    }
}

/// The regret of each move of a state. The adversary's have none, as the evaluator judges games.
fn regrets(optimum: &Optimum<'_>, state: usize) -> Vec<f64> {
    let (game, sign) = (optimum.problem.game, optimum.problem.direction.sign());
    let (rewards, discount) = optimum.problem.payoff.rewards_and_discount();
    let worth = |at: usize| {
        let later: f64 = game.outcomes(at).map(|(next, p)| p * optimum.values[next]).sum();
        sign * (rewards.get(at).unwrap_or(&0.0) + discount * later)
    };
    let best = game.move_range(state).map(worth).fold(f64::NEG_INFINITY, f64::max);
    let regret = |at: usize| match best {
        _ if game.player(state) == Player::Adversary || optimum.progress[at] || !game.is_choice(state) => 0.0,
        f64::NEG_INFINITY => 0.0,
        // Only the solver's own moves are sure to keep an infinite reward.
        f64::INFINITY => f64::INFINITY,
        _ => Some(best - worth(at)).filter(|&regret| regret > NOISE * best.abs()).unwrap_or(0.0),
    };
    game.move_range(state).map(regret).collect()
}

/// The states that plays can come to, and from which they can come to a choice where a tree can go wrong.
fn states_that_matter(optimum: &Optimum<'_>, fallback: Fallback) -> Vec<bool> {
    let problem = &optimum.problem;
    let game = problem.game;
    let worst = match (problem.payoff, problem.direction) {
        (Payoff::Probability { .. }, Direction::Maximize) => 0.0,
        (Payoff::Probability { .. }, Direction::Minimize) => 1.0,
        _ => -problem.direction.sign() * f64::INFINITY,
    };
    // Where nothing is left to lose, a tree that cannot name a wrong move has nothing to get right.
    let open = |state: usize| !problem.ends[state] && (fallback != Fallback::Random || optimum.values[state] != worst);
    let spread = |mut pending: Vec<u32>, within: &dyn Fn(usize) -> bool, next: &dyn Fn(usize, &mut Vec<u32>)| {
        let mut seen = vec![false; game.states()];
        while let Some(state) = pending.pop().map(|state| state as usize) {
            if within(state) && !std::mem::replace(&mut seen[state], true) {
                next(state, &mut pending);
            }
        }
        seen
    };
    let successors = |state: usize| &game.successors.items()[game.successors.span(game.move_range(state))];
    let initial = game.initial.iter().map(|&state| state as u32).collect();
    let reached = spread(initial, &open, &|state, pending| pending.extend(successors(state)));
    let steps = (0..game.states()).flat_map(|state| successors(state).iter().map(move |&next| (next, state as u32)));
    let arrivals = crate::game::lists::Lists::grouped(game.states(), steps);
    let choices = (0..game.states() as u32).filter(|&state| game.is_choice(state as usize)).collect();
    spread(choices, &|state| reached[state], &|state, pending| pending.extend(&arrivals[state]))
}

/// For the states that are replaced, where they lead.
struct Shortcuts {
    /// For each such state, its place in `outcomes`, and whether it leaks.
    spans: Vec<Option<(Range<u32>, bool)>>,
    outcomes: Vec<(u32, f64)>,
}

impl Shortcuts {
    /// Goes depth first, so that a state's successors are settled before it. One that closes a cycle stays.
    fn new(optimum: &Optimum<'_>, matters: &[bool]) -> Self {
        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            Fresh,
            Open,
            Settled,
        }
        let game = optimum.problem.game;
        let forced = |state: usize| matters[state] && game.move_range(state).len() == 1;
        let mut marks: Vec<Mark> =
            (0..game.states()).map(|at| if forced(at) { Mark::Fresh } else { Mark::Settled }).collect();
        game.initial.iter().for_each(|&state| marks[state] = Mark::Settled);
        let mut shortcuts = Self { spans: vec![None; game.states()], outcomes: Vec::new() };
        let mut outcomes: Vec<(u32, f64)> = Vec::new();
        let mut pending: Vec<(usize, bool)> =
            (0..game.states()).filter(|&at| forced(at)).map(|at| (at, false)).collect();
        while let Some((state, returning)) = pending.pop() {
            let only = game.move_range(state).start;
            match (marks[state], returning) {
                (Mark::Fresh, _) => {
                    marks[state] = Mark::Open;
                    pending.push((state, true));
                    pending.extend(game.successors[only].iter().map(|&next| (next as usize, false)));
                }
                (Mark::Open, false) => marks[state] = Mark::Settled,
                (Mark::Open, true) => {
                    marks[state] = Mark::Settled;
                    let leaks = shortcuts.follow(optimum, matters, only, &mut outcomes);
                    if outcomes.len() <= MAX_SUCCESSORS {
                        let start = shortcuts.outcomes.len() as u32;
                        shortcuts.outcomes.extend(&outcomes);
                        shortcuts.spans[state] = Some((start..shortcuts.outcomes.len() as u32, leaks));
                    }
                }
                (Mark::Settled, _) => {}
            }
        }
        shortcuts
    }

    fn replaces(&self, state: usize) -> bool {
        self.spans[state].is_some()
    }

    /// Fills `outcomes` with the kept states that a move leads to, and says whether it leaks.
    fn follow(&self, optimum: &Optimum<'_>, matters: &[bool], of_move: usize, outcomes: &mut Vec<(u32, f64)>) -> bool {
        let (_, discount) = optimum.problem.payoff.rewards_and_discount();
        let mut leaks = discount < 1.0;
        outcomes.clear();
        for (next, p) in optimum.problem.game.outcomes(of_move).map(|(next, p)| (next, p * discount)) {
            match &self.spans[next] {
                Some((span, leak)) => {
                    let further = &self.outcomes[span.start as usize..span.end as usize];
                    outcomes.extend(further.iter().map(|&(end, q)| (end, p * q)));
                    leaks |= leak;
                }
                None if matters[next] => outcomes.push((next as u32, p)),
                None => leaks = true,
            }
        }
        outcomes.sort_by_key(|&(next, _)| next);
        outcomes.dedup_by(|later, kept| (later.0 == kept.0).then(|| kept.1 += later.1).is_some());
        leaks
    }
}
