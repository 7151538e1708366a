//! Every format of strategies, ARFF and the verifier's log among them.
#![no_main]

mod reading;

use stratree::View;
use stratree::read::StrategyReader;

const STATES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/read/samples/lift.sta");
const CONFIG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/read/samples/crane_config.json");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the options, so that sample files serve as seeds unchanged.
    let reader = match bytes.len() % 8 {
        0 => StrategyReader::new().view(View::Membership),
        1 => StrategyReader::new().states_file(STATES).support(true),
        2 => StrategyReader::new().config_file(CONFIG),
        3 => StrategyReader::new().header(false),
        _ => StrategyReader::new(),
    };
    reading::check(reader, bytes);
});
