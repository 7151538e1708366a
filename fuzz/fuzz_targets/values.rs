//! Any bytes are refused, or give a model with probabilities and rewards that is also read without them.
#![no_main]

use stratree::game::StateLimit;
use stratree::read::model::{Model, ModelReader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = ModelReader::new().state_limit(StateLimit::new(2000));
    let Ok(Model::Prism(valued)) = reader.clone().values(true).read(bytes) else { return };
    let Ok(Model::Prism(plain)) = reader.read(bytes) else { panic!("winning asks less of a file") };
    assert_eq!(valued.game().states(), plain.game().states());
    for label in valued.labels() {
        assert_eq!(valued.states_where(label).ok(), plain.states_where(label).ok());
    }
});
