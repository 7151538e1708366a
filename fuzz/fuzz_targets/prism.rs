//! PRISM's lists and induced models, which need a states file to get past their first line.
#![no_main]

mod reading;

use stratree::read::StrategyReader;

const STATES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/read/samples/lift.sta");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    reading::check(StrategyReader::new().states_file(STATES).support(bytes.len().is_multiple_of(2)), bytes);
});
