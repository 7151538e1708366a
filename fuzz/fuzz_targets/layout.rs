//! Tables of action values, tuples and named encodings.
#![no_main]

mod reading;

use stratree::read::{Best, StrategyReader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the options, so that sample files serve as seeds unchanged.
    let reader = match bytes.len() % 6 {
        0 => StrategyReader::new().unpack("s"),
        1 => StrategyReader::new().encoding("shift_jis"),
        2 => StrategyReader::new().best(Best::Min).header(false),
        3 => StrategyReader::new().best(Best::Min).value_column("wait"),
        _ => StrategyReader::new().best(Best::Max),
    };
    reading::check(reader, bytes);
});
