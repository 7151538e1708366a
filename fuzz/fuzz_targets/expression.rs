//! Any candidate expression is refused, or leads to an exact tree.
#![no_main]

use std::sync::LazyLock;

use stratree::learn::Method;
use stratree::read::StrategyReader;
use stratree::{Table, TreeLearner};

const ROWS: &str = "x,y,big,on,kind,action
0,0.25,9007199254740991,true,a,go
1,-1.5,0,false,b,stop
2,0.75,-9007199254740991,true,a,stop
3,8,5,false,c,go
-4,0.25,6,true,b,wait
";

static TABLE: LazyLock<Table> = LazyLock::new(|| StrategyReader::new().read(ROWS.as_bytes()).expect("a valid table").0);

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(tree) = TreeLearner::with_method(Method::Basic).expression(text).fit(&*TABLE) {
        assert_eq!(tree.verify(&*TABLE), Ok(()));
        let _ = tree.to_string();
    }
});
