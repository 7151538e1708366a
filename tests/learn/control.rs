//! Progress, cancellation and the time limit.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use stratree::leaf::Leaves;
use stratree::learn::{Cancel, Effort, Method, Progress, RunControl, StopReason};
use stratree::split::{Comparisons, Criterion, Predicates};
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
fn the_watcher_is_not_called_from_two_threads_at_once() {
    let inside = Mutex::new(());
    let learner = TreeLearner::with_method(Method::Basic).threads(4).on_progress(move |_| {
        let _alone = inside.try_lock().expect("no other call is under way");
        std::thread::sleep(Duration::from_millis(1));
    });
    exact(&learner, &grid(&[20, 20, 20, 8], |x| noise(x) % 2));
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
    // The search writes an equality at either end as a threshold.
    assert_eq!(tree.measures(), exact(&TreeLearner::with_method(Method::LcEnt).simplify(true), &hard()).measures());
    exact(&TreeLearner::new().time_limit(Duration::MAX), &grid(&[4], |x| x[0] as usize));
}

#[test]
fn all_pairs_of_setters_commute() {
    type Setter = fn(TreeLearner) -> TreeLearner;
    let setters: [(&str, Setter); 15] = [
        ("criterion", |learner| learner.criterion(Criterion::Gain)),
        ("leaves", |learner| learner.leaves(Leaves::Pure)),
        ("search", |learner| learner.effort(Effort::Low)),
        ("search", TreeLearner::greedy),
        ("simplify", |learner| learner.simplify(true)),
        ("simplify", |learner| learner.simplify(false)),
        ("predicates", |learner| learner.predicates(Predicates::Octagon)),
        ("comparisons", |learner| learner.comparisons(Comparisons::Equalities)),
        ("expression", |learner| learner.expression("x0 + 2*x1")),
        ("determinize", |learner| learner.determinize(true)),
        ("threads", |learner| learner.threads(2)),
        ("time limit", |learner| learner.time_limit(Duration::MAX)),
        ("cancel", |learner| learner.cancel_on(Cancel::new())),
        ("progress", |learner| learner.on_progress(|_| {})),
        ("control", |learner| learner.control(RunControl::new().effort(Effort::Low).threads(1))),
    ];
    // No test on `x0` gains anything, and the fallback takes it first, so there are equal subtrees to remove.
    let table = grid(&[2, 2, 2, 2], |x| (x[1] ^ x[2] ^ x[3]) as usize);
    for &method in Method::ALL {
        for (at, (option, first)) in setters.iter().enumerate() {
            for (other, second) in setters[..at].iter().filter(|(other, _)| other != option) {
                let start = || TreeLearner::with_method(method);
                let [one, another] = [first(second(start())), second(first(start()))];
                assert_eq!(format!("{one:?}"), format!("{another:?}"), "{method}: {option} and {other}");
                if method == Method::Basic {
                    assert_eq!(one.fit_with_report(&table), another.fit_with_report(&table), "{option} and {other}");
                }
            }
        }
    }
    let simplified = TreeLearner::with_method(Method::Basic).simplify(true).criterion(Criterion::Gain);
    assert!(exact(&simplified, &table).size() < exact(&simplified.simplify(false), &table).size());
}

#[test]
fn a_control_sets_the_effort_of_a_search_but_starts_none() {
    let low = || RunControl::new().effort(Effort::Low);
    let report = |learner: TreeLearner| learner.fit_with_report(&hard()).unwrap().1;
    let expected = report(TreeLearner::new().effort(Effort::Low));
    assert_eq!(report(TreeLearner::new().control(low())), expected);
    assert_eq!(report(TreeLearner::new().effort(Effort::Low).control(low().effort(Effort::High))), expected);
    assert_eq!(report(TreeLearner::with_method(Method::Basic).control(low())).stop, StopReason::Greedy);
}
