//! Fitting, each criterion, the separability test and classifying.

mod support;

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_main};
use stratree::leaf::{Leaves, Pure};
use stratree::learn::{Effort, Method};
use stratree::ndarray::Array1;
use stratree::split::{Auc, Coverage, Fallback, Hybrid, InformationGain, Isolation, Predicates};
use stratree::{SplitCriterion, Table, TreeLearner};
use support::Generated;

fn fitting(c: &mut Criterion) {
    let mut group = c.benchmark_group("fit");
    group.sample_size(10);
    let mut add = |name: &str, learner: TreeLearner, data: &Generated| {
        group.bench_function(name, |b| b.iter(|| learner.fit(data).expect("a tree")));
    };
    let scheduler = Generated::scheduler(10_000);
    for method in [Method::Basic, Method::LcEnt, Method::LcAuc, Method::Hybrid] {
        add(method.name(), TreeLearner::with_method(method), &scheduler);
    }
    let lc_ent = TreeLearner::with_method(Method::LcEnt);
    add("search, low effort", TreeLearner::new().effort(Effort::Low), &scheduler);
    add("lc-ent, linear tests", lc_ent.clone().predicates(Predicates::Linear), &scheduler);
    add("lc-ent, 200 rows", lc_ent.clone(), &Generated::scheduler(200));
    add("lc-ent, 180 Booleans", lc_ent.clone(), &Generated::circuit(100_000));
    add("lc-ent, 1,000 actions", lc_ent.clone(), &Generated::many_actions(100_000));
    add("lc-ent, 100,000 values", lc_ent, &Generated::many_values(100_000));
}

fn criteria(c: &mut Criterion) {
    let mut group = c.benchmark_group("criterion");
    group.sample_size(10);
    let data = Generated::scheduler(1000);
    let all: [(&str, &dyn SplitCriterion); 6] = [
        ("gain", &InformationGain),
        ("fallback", &Fallback),
        ("isolation", &Isolation),
        ("coverage", &Coverage),
        ("auc", &Auc::default()),
        ("hybrid", &Hybrid::default()),
    ];
    for (name, criterion) in all {
        let learner = TreeLearner::new().criterion(criterion).leaves(Pure).determinize(name == "coverage");
        group.bench_function(name, |b| b.iter(|| learner.fit(&data).expect("a tree")));
    }
}

/// Tables that one classifier separates, so that a fit is little more than one linear program.
fn separability(c: &mut Criterion) {
    let states = Generated::scheduler(2000).matrix();
    for (name, leaves, squared) in [("linear", Leaves::Linear, 0), ("quadratic", Leaves::Quadratic, 1)] {
        let side = |x: &[i64]| 3 * x[5] - 2 * x[9] + x[12] + 4 * x[17] + squared * (x[19] - 6).pow(2) > 30;
        let classes: Array1<usize> = states.outer_iter().map(|row| side(&row.to_vec()).into()).collect();
        let table = Table::from_matrix(states.view(), classes.view()).expect("a table");
        let learner = TreeLearner::with_method(Method::LcEnt).leaves(leaves);
        c.bench_function(&format!("separate/{name}"), |b| b.iter(|| learner.fit(&table).expect("a tree")));
    }
}

fn classifying(c: &mut Criterion) {
    let data = Generated::scheduler(10_000);
    let tree = TreeLearner::with_method(Method::LcEnt).fit(&data).expect("a tree");
    let states = data.matrix();
    let mut group = c.benchmark_group("classify");
    group.throughput(Throughput::Elements(states.nrows() as u64));
    group.bench_function("matrix", |b| b.iter(|| tree.classify_rows(black_box(states.view()))));
    group.bench_function("verify", |b| b.iter(|| tree.verify(black_box(&data))));
}

fn all() {
    let mut c = Criterion::default().configure_from_args();
    [fitting, criteria, separability, classifying].iter().for_each(|benchmarks| benchmarks(&mut c));
}

criterion_main!(all);
