//! A feature only adds items, so it cannot change what the others do.

use crate::tokens::{sources, tokens};

#[test]
fn no_code_is_replaced_or_switched_by_a_feature() {
    let mut gates = 0;
    for (file, text) in sources() {
        for window in tokens(&text).windows(4) {
            assert!(!matches!(window, ["not", "(", "feature", _] | ["cfg", "!", "(", "feature"]), "{file}");
            gates += usize::from(matches!(window, ["cfg", "(", "feature", _]));
        }
    }
    assert!(gates > 5);
}
