//! A tree that loads can be printed, asked and saved, and loads again as the same tree.
#![no_main]

use stratree::Tree;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(tree): Result<Tree, _> = Tree::from_json(text) else { return };
    let _ = tree.to_string();
    for corner in 0..4usize {
        let ends = tree.ranges().iter().enumerate();
        let row: Vec<i64> =
            ends.map(|(at, range)| if corner >> (at % 2) & 1 == 0 { *range.start() } else { *range.end() }).collect();
        let _ = tree.explain(&row).to_string();
        let _ = tree.choose(&row[..tree.schema().state_variables().len()]);
    }
    assert_eq!(Tree::from_json(&tree.to_json().expect("built-in leaves serialise")), Ok(tree));
});
