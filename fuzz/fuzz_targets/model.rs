//! Any bytes are refused, or give a model; an automaton also becomes a game.
#![no_main]

use stratree::game::StateLimit;
use stratree::read::model::{Environment, Model, ModelReader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let limit = StateLimit::new(2000);
    match ModelReader::new().state_limit(limit).read(bytes) {
        Ok(Model::Hoa(automaton)) => drop(automaton.game(Environment::Random, limit)),
        // The last line doubles as a formula over the labels.
        Ok(Model::Prism(model)) => {
            drop(model.states_where(String::from_utf8_lossy(bytes).lines().last().unwrap_or("")))
        }
        _ => {}
    }
});
