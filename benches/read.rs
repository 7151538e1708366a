//! How fast each format is read, on generated files held in memory.
#![allow(missing_docs)]

use std::io::Write;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use serde_json::{Value, json};
use stratree::read::StrategyReader;

/// The values of `width` variables in a state, joined by `separator`. They differ for each state.
fn values(state: usize, width: usize, separator: &str, spell: impl Fn(usize, usize) -> String) -> String {
    (0..width).map(|at| spell(at, (state >> (2 * (at % 10))) % 4)).collect::<Vec<String>>().join(separator)
}

fn table(rows: usize, spell: fn(usize, usize) -> String) -> String {
    let header = values(0, 20, ",", |at, _| format!("x{at}")) + ",action\n";
    (0..rows).fold(header, |text, row| text + &format!("{},a{}\n", values(row, 20, ",", spell), row % 7))
}

fn storm(states: usize) -> String {
    let entry = |state: usize| {
        let transition = |module: usize| {
            let updates = json!([{"prob": "1/2", "result": "(x0' = (x0 + 1))"}, {"prob": "1/2", "result": ""}]);
            json!({"module": format!("m{module}"), "guard": format!("(x1 < {})", state % 50), "updates": updates})
        };
        let origin = json!({"action-label": "tick", "transitions": (0..4).map(transition).collect::<Vec<Value>>()});
        let valuation: Value = (0..12).map(|at| (format!("x{at}"), (state >> (2 * at)) % 4)).collect();
        json!({"c": [{"index": state, "origin": origin, "prob": 1.0}], "s": valuation})
    };
    serde_json::to_string_pretty(&(0..states).map(entry).collect::<Vec<Value>>()).expect("plain JSON")
}

fn scots(side: usize) -> String {
    let space = |name: &str, upper: usize| {
        let vector = |key: &str, value: f64| format!("#VECTOR:{key}\n#BEGIN:2\n{value}\n{value}\n#END\n");
        let vectors = vector("ETA", 0.5) + &vector("LOWER_LEFT", 0.0) + &vector("UPPER_RIGHT", upper as f64 / 2.0);
        format!("#SCOTS:{name}_SPACE\n#TYPE:UNIFORMGRID\n#MEMBER:DIM\n2\n{vectors}")
    };
    let cells: String = (0..side * side).map(|cell| format!("{cell} {} {}\n", cell % 4, 4 + cell % 5)).collect();
    let spaces = space("STATE", side - 1) + &space("INPUT", 2);
    format!(
        "#TYPE:STATICCONTROLLER\n{spaces}#TYPE:WINNINGDOMAIN\n#MATRIX:DATA\n#BEGIN:{} 9\n{cells}#END\n",
        side * side
    )
}

fn prism(states: usize) -> String {
    (0..states).map(|state| format!("({})=a{}\n", values(state, 12, ",", |_, v| v.to_string()), state % 7)).collect()
}

fn uppaal(states: usize) -> String {
    let block = |state: usize| {
        let variables = values(state, 10, " ", |at, value| format!("x{at}={value}"));
        format!(
            "State: ( P.A Q.B ) {variables}\nWhen you are in true, take transition P.A->P.L{} {{ 1, tau, 1 }}\n\n",
            state % 7
        )
    };
    (0..states).map(block).collect()
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(text.as_bytes()).and_then(|()| encoder.finish()).expect("writing to memory")
}

fn formats(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("read");
    group.sample_size(20);
    let (integers, scheduler) = (table(200_000, |_, value| value.to_string()), storm(20_000));
    let files = [("csv_gzip", integers.len(), gzip(&integers)), ("storm_gzip", scheduler.len(), gzip(&scheduler))];
    let plain = [
        ("csv", integers),
        ("csv_decimals", table(200_000, |_, value| format!("{value}.25"))),
        ("storm", scheduler),
        ("scots", scots(500)),
        ("prism", prism(200_000)),
        ("uppaal", uppaal(100_000)),
    ];
    for (name, unpacked, bytes) in
        plain.map(|(name, text)| (name, text.len(), text.into_bytes())).into_iter().chain(files)
    {
        group.throughput(Throughput::Bytes(unpacked as u64));
        group.bench_function(name, |bench| bench.iter(|| StrategyReader::new().read(bytes.as_slice()).expect(name)));
    }
    group.finish();
}

criterion_group!(benches, formats);
criterion_main!(benches);
