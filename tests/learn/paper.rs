//! The paper's worked examples.

use stratree::data::Actions;
use stratree::learn::Method;
use stratree::ndarray::array;
use stratree::split::area_under_curve;
use stratree::{Dataset, Strategy, Table, TreeLearner, Variable, View};

use crate::exact;

#[test]
fn the_roc_figure_has_an_area_of_two_thirds() {
    // Lowering the bias from 5 to 1 meets Good, Bad, Good, Good, Bad.
    assert_eq!(area_under_curve(&[4, 1], &[5, 3, 2]), 2.0 / 3.0);
}

#[test]
fn the_set_of_five_numbers_needs_two_tests() {
    let table = Table::from_good_bad(array![[0], [1], [2], [3], [7]].view(), array![[4], [5], [6]].view()).unwrap();
    assert_eq!(exact(&TreeLearner::with_method(Method::Basic), &table).size(), 2);
}

#[test]
fn a_slanted_classifier_separates_what_no_threshold_does() {
    let (good, bad) = (array![[1, 2], [2, 4], [4, 5], [1, 5]], array![[2, 1], [4, 3], [5, 4], [5, 1]]);
    let table = Table::from_good_bad(good.view(), bad.view()).unwrap();
    assert!(exact(&TreeLearner::with_method(Method::Basic), &table).size() > 1);
    assert_eq!(exact(&TreeLearner::with_method(Method::LcEnt), &table).nodes().len(), 1);
}

#[test]
fn the_two_channel_controller_is_no_larger_than_the_papers_figure() {
    let play = |a: i64, b: i64| {
        if a + b == 0 {
            0
        } else if a >= b {
            1
        } else {
            2
        }
    };
    let plays = (0..12).map(|n| ([n / 4, n % 4], [play(n / 4, n % 4)]));
    let actions = Actions::named(["wait", "responseA", "responseB"]);
    let strategy = Strategy::new(["pendingA", "pendingB"].map(Variable::integer), actions, plays).unwrap();
    let table = strategy.into_table(View::Membership).unwrap();
    assert_eq!(((0..36).filter(|&row| table.class_set(row).has(1)).count(), table.rows()), (12, 36));
    for &method in Method::ALL {
        let tree = exact(&TreeLearner::with_method(method), &table);
        assert!((0..12).all(|n| tree.choose(&[n / 4, n % 4]) == Some(play(n / 4, n % 4))));
        // The figure has three tests and three classifiers.
        assert!(tree.size() <= 6 || matches!(method, Method::Basic | Method::LcEnt), "{method}:\n{tree}");
    }
}
