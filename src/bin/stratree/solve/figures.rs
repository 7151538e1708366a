//! What `solve` found, as JSON and as notes.

use serde::Serialize;
use stratree::Tree;
use stratree::game::Coverage;
use stratree::learn::StopReason;
use stratree::read::model::{LabelledFormat, Model};
use stratree::tree::Measures;

use crate::{console, learning, remedy};

#[derive(Serialize)]
pub struct Figures {
    pub format: &'static str,
    pub states: usize,
    pub winning_states: usize,
    /// Whether the two counts cover the whole file, and not just what was explored.
    pub complete: bool,
    pub deadlocks: usize,
    pub initial_wins: bool,
    #[serde(flatten)]
    pub tree: Option<TreeFigures>,
    pub read_seconds: f64,
    pub solve_seconds: f64,
}

#[derive(Serialize)]
pub struct TreeFigures {
    #[serde(flatten)]
    pub measures: Measures,
    pub verified: bool,
    pub coverage: Coverage,
    pub answered_states: usize,
    pub exact_size: usize,
    pub stop: StopReason,
    pub fit_seconds: f64,
}

pub fn note_model(model: &Model) {
    match model {
        Model::Prism(model) => {
            let game = model.game();
            let kind: String =
                if model.players() > 1 { format!("game of {} players", model.players()) } else { "MDP".into() };
            let variables: String = match model.has_variables() {
                true => count(game.variables().len(), "variable"),
                false => "no states file, so the tree can test only the state's number".into(),
            };
            let format = if model.format() == LabelledFormat::Umb { "UMB" } else { "PRISM" };
            console::note(format_args!("read a {format} {kind}: {}, {variables}", count(game.states(), "state")));
        }
        Model::Hoa(automaton) => {
            console::note(format_args!("read a parity automaton: {}", count(automaton.states(), "state")));
        }
        Model::Aiger(circuit) => {
            let (ours, theirs) = (circuit.controllable_inputs().count(), circuit.uncontrollable_inputs().count());
            let latches = circuit.latches().count();
            let plural = if latches == 1 { "" } else { "es" };
            let inputs = count(ours + theirs, "input");
            console::note(format_args!(
                "read an AIGER specification: {latches} latch{plural}, {inputs}, {ours} controllable"
            ));
        }
        _ => {}
    }
    for note in model.notes(remedy::word) {
        if model.doubts().any(|doubt| doubt == note) { console::alert(note) } else { console::note(note) }
    }
}

pub fn note_deadlocks(deadlocks: usize) {
    if deadlocks > 0 {
        console::note(format_args!("{}: a play that comes to one stays there forever", count(deadlocks, "deadlock")));
    }
}

pub fn note_solution(figures: &Figures) {
    let Figures { states, winning_states, deadlocks, solve_seconds, .. } = *figures;
    note_deadlocks(deadlocks);
    let extent = if figures.complete { "" } else { " that had to be explored" };
    let states = count(states, "state");
    console::note(format_args!(
        "solved in {solve_seconds:.2} s: a win is proved from {winning_states} of the {states}{extent}"
    ));
}

pub fn note_tree(shrunk: bool, model: &Model, tree: &Tree, figures: &TreeFigures) {
    let TreeFigures { exact_size, stop, fit_seconds, answered_states, .. } = *figures;
    console::note(format_args!("verified tree: {}, in {fit_seconds:.2} s", learning::measures(tree)));
    if shrunk {
        console::note(format_args!("the solver's own strategy takes size {exact_size}; shrinking stopped, as {stop}"));
    }
    let which = match (figures.coverage, model) {
        (Coverage::Reachable, _) => "can be reached from the start while it is played",
        (_, Model::Aiger(_)) => "was proved to win",
        _ => "is winning",
    };
    let state = match model {
        Model::Hoa(automaton) if automaton.is_moore() => "state of the automaton",
        Model::Hoa(_) => "state (the automaton's, with the current inputs)",
        Model::Aiger(_) => "state (the latches, with the current inputs)",
        _ => "state",
    };
    console::note(match answered_states {
        0 => "the controller never has a choice, so the tree's answer means nothing".into(),
        _ => format!("it answers only for each {state} that offers a choice and {which}: {answered_states} in all"),
    });
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
