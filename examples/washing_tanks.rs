//! Defines a scheduler for washing tanks as a game, solves it, and prints two trees: the exact tree
//! of the solver's strategy, and the smallest tree found that wins.
//!
//! `cargo run --release --example washing_tanks [TANKS [DEADLINE [SOAK [SLACK]]]]`
//!
//! Users ask for idle tanks at any time. A tank must be filled within DEADLINE steps of a request,
//! then soak for SOAK steps, and then be drained within SLACK more. All tanks share one pipe, so
//! the controller can fill or drain only one in each step.

use std::error::Error;

use stratree::data::Actions;
use stratree::game::{Coverage, Game, GameBuilder, GameError, Moves, Objective, Player, Shrinker};
use stratree::{TreeLearner, Variable, View};

/// The last variable says whose turn it is, or that a tank was served too late.
const USERS: i64 = 0;
const CONTROLLER: i64 = 1;
const LATE: i64 = 2;

struct Plant {
    tanks: usize,
    deadline: i64,
    soak: i64,
    slack: i64,
}

impl Plant {
    /// A state has, for each tank, how long its request has waited and how long it has been full.
    fn game(&self) -> Result<Game, GameError> {
        let each = |name: &'static str| (1..=self.tanks).map(move |tank| format!("{name}{tank}"));
        let variables = each("waiting").chain(each("full")).chain(["turn".into()]).map(Variable::integer);
        let actions: Actions = Actions::named(each("fill").chain(each("drain")).chain(["rest".into()]));
        GameBuilder::new(variables, actions).explore([vec![0; 2 * self.tanks + 1]], |state, moves| {
            match state[2 * self.tanks] {
                USERS => self.add_requests(state, moves),
                CONTROLLER => self.add_services(state, moves),
                _ => {}
            }
            if state[2 * self.tanks] == CONTROLLER { Player::Controller } else { Player::Adversary }
        })
    }

    fn add_requests(&self, state: &[i64], moves: &mut Moves<'_>) {
        let idle: Vec<usize> = (0..self.tanks).filter(|&tank| state[tank] + state[self.tanks + tank] == 0).collect();
        for requests in 0..1_i64 << idle.len() {
            let mut next = state.to_vec();
            idle.iter().enumerate().for_each(|(bit, &tank)| next[tank] = requests >> bit & 1);
            next[2 * self.tanks] = CONTROLLER;
            moves.add(None, [next]);
        }
    }

    fn add_services(&self, state: &[i64], moves: &mut Moves<'_>) {
        let tanks = self.tanks;
        // Filling stops the timer with the number of the action, and so does draining.
        let ready = |&action: &usize| action == 2 * tanks || state[action] > if action < tanks { 0 } else { self.soak };
        for action in (0..=2 * tanks).filter(ready) {
            let mut next: Vec<i64> = state.iter().map(|&timer| timer + i64::from(timer > 0)).collect();
            next[action] = 0;
            if action < tanks {
                next[tanks + action] = 1;
            }
            let late = |tank: usize| next[tank] > self.deadline || next[tanks + tank] > self.soak + self.slack;
            next[2 * tanks] = if (0..tanks).any(late) { LATE } else { USERS };
            moves.add(Some(action), [next]);
        }
    }
}

/// What the example prints, for as many of its parameters as are given.
pub(crate) fn report(parameters: &[u8]) -> Result<String, GameError> {
    let parameter = |at: usize, default: u8| parameters.get(at).copied().unwrap_or(default);
    let plant: Plant = Plant {
        tanks: parameter(0, 3).into(),
        deadline: parameter(1, 3).into(),
        soak: parameter(2, 2).into(),
        slack: parameter(3, 3).into(),
    };
    let game = plant.game()?;
    let objective = Objective::Safety(game.map_states(|state| state[2 * plant.tanks] != LATE));
    let solution = game.solve(&objective)?;
    let mut text = format!("{} of {} states are winning\n", solution.winning_states(), game.states());
    if !solution.initial_wins() {
        return Ok(text + "no schedule keeps these deadlines\n");
    }
    let learner = TreeLearner::new();
    let (exact, _) = solution.tree(&learner, Coverage::Reachable, View::Policy)?;
    let (winning, _) = Shrinker::new().shrink(&solution, &learner)?;
    for (title, tree) in [("exact", exact), ("winning", winning)] {
        let states = game.check(&objective, &tree)?.len();
        text += &format!("\n{title} tree: size {}, checked to win, for {states} states\n{tree}\n", tree.size());
    }
    Ok(text)
}

fn main() -> Result<(), Box<dyn Error>> {
    let parameters: Vec<u8> = std::env::args().skip(1).map(|text| text.parse()).collect::<Result<_, _>>()?;
    print!("{}", report(&parameters)?);
    Ok(())
}
