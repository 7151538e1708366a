//! Any bytes are refused, or give a table whose tree agrees with a second reading of them.
#![no_main]

use stratree::learn::Method;
use stratree::read::StrategyReader;
use stratree::{Dataset, Table, Tree, TreeLearner, View};

const STATES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/read/samples/lift.sta");
const CONFIG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/read/samples/crane_config.json");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the options, so that sample files serve as seeds unchanged.
    let reader                 = match bytes.len() % 8 {
        0 => StrategyReader::new().view(View::Membership),
        1 => StrategyReader::new().states_file(STATES).support(true),
        2 => StrategyReader::new().config_file(CONFIG),
        3 => StrategyReader::new().header(false),
        _ => StrategyReader::new(),
    };
    let Ok((table, _)) = reader.read(bytes) else { return };
    let tree       = TreeLearner::with_method(Method::Basic).fit(&table).expect("a table has a tree");
    let _ = reader.valuations(bytes, &tree);
    let again        = reader.against(table.schema()).read(bytes).expect("a file suits its own schema").0;
    assert_eq!(tree.verify(&again), Ok(()));
});
