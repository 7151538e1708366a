//! What must hold for every strategy reader.

use stratree::learn::Method;
use stratree::read::StrategyReader;
use stratree::{Dataset, TreeLearner};

/// Any bytes are refused, or give a table whose tree agrees with a second reading of them.
pub fn check(reader: StrategyReader, bytes: &[u8]) {
    let Ok((table, _)) = reader.read(bytes) else { return };
    let tree = TreeLearner::with_method(Method::Basic).fit(&table).expect("a table has a tree");
    let _ = reader.valuations(bytes, &tree);
    let again = reader.against(table.schema()).read(bytes).expect("a file suits its own schema").0;
    assert_eq!(tree.verify(&again), Ok(()));
}
