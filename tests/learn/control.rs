//! Progress, cancellation and the time limit.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use stratree::learn::{Cancel, Effort, Method, Progress, StopReason};
use stratree::testing::assert_exact;
use stratree::{Error, Table, TreeLearner};

use crate::{exact, grid, noise};

fn hard() -> Table {
    grid(&[9, 9, 9, 4], |x| noise(x) % 2)
}

#[test]
fn progress_only_advances_and_ends_with_the_size() {
    for learner in [TreeLearner::with_method(Method::Basic), TreeLearner::new().effort(Effort::Low)] {
        let seen: Arc<Mutex<Vec<Progress>>> = Arc::default();
        let sink = seen.clone();
        let tree = exact(&learner.on_progress(move |progress| sink.lock().unwrap().push(*progress)), &hard());
        let seen = seen.lock().unwrap();
        assert!(seen.len() > 5 && seen.is_sorted_by(|a, b| a.fraction <= b.fraction));
        assert_eq!(seen.last().map(|last| (last.fraction, last.best_size)), Some((1.0, Some(tree.size()))));
    }
}

#[test]
fn cancelling_before_any_tree_is_an_error() {
    let cancel = Cancel::new();
    cancel.cancel();
    for &method in Method::ALL {
        assert_eq!(TreeLearner::with_method(method).cancel_on(cancel.clone()).fit(&hard()), Err(Error::Cancelled));
    }
}

#[test]
fn cancelling_a_search_keeps_the_best_tree_so_far() {
    let greedy = exact(&TreeLearner::with_method(Method::LcEnt), &hard()).size();
    for goal in [greedy, greedy * 9 / 10] {
        let cancel = Cancel::new();
        let learner = TreeLearner::new().effort(Effort::High).cancel_on(cancel.clone()).on_progress(move |progress| {
            if progress.best_size.is_some_and(|size| size <= goal) {
                cancel.cancel();
            }
        });
        let (tree, report) = learner.fit_with_report(&hard()).unwrap();
        assert_exact(&tree, &hard());
        assert!(tree.size() <= goal && report.stop == StopReason::Cancelled, "{report:?}");
    }
}

#[test]
fn a_time_limit_still_gives_the_first_greedy_tree() {
    let (tree, report) = TreeLearner::new().time_limit(Duration::ZERO).fit_with_report(&hard()).unwrap();
    assert_eq!(report.stop, StopReason::TimeLimit);
    assert_eq!(tree, exact(&TreeLearner::with_method(Method::LcEnt).simplify(true), &hard()));
    exact(&TreeLearner::new().time_limit(Duration::MAX), &grid(&[4], |x| x[0] as usize));
}
