use std::io::Write;
use std::path::{Path, PathBuf};

use stratree::read::{Best, ReadReport, StrategyReader};
use stratree::{Dataset, Table};

pub fn path(name: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    Some(root.join("tests/read/samples").join(name))
        .filter(|path| path.exists())
        .unwrap_or(root.join("examples/data").join(name))
}

pub fn sample(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

/// A file of each format, with a reader that knows its companions.
pub fn samples() -> Vec<(&'static str, StrategyReader)> {
    let plain = StrategyReader::new;
    vec![
        ("boiler.csv", plain()),
        ("gate.csv", plain()),
        ("crane.csv", plain().config_file(path("crane_config.json"))),
        ("lift.strat", plain().states_file(path("lift.sta"))),
        ("lift.tra", plain().states_file(path("lift.sta"))),
        ("lift.adv", plain().states_file(path("lift.sta"))),
        ("sluice.arff", plain()),
        ("maze.csv", plain().best(Best::Max)),
        ("boat.scs", plain()),
        ("crossing.dump", plain()),
        ("courier.storm.json", plain()),
    ]
}

/// Each row as `name=value ... -> class|class`.
pub fn rows(table: &Table) -> Vec<String> {
    let schema = table.schema();
    let row = |row| {
        let values = schema
            .variables()
            .iter()
            .zip(table.row(row))
            .map(|(v, value)| format!("{}={} ", v.name(), v.format(value)));
        let classes: Vec<&str> = table.class_set(row).iter().map(|&class| schema.classes()[class].as_str()).collect();
        format!("{}-> {}", values.collect::<String>(), classes.join("|"))
    };
    (0..table.rows()).map(row).collect()
}

#[track_caller]
pub fn read(reader: &StrategyReader, file: impl AsRef<[u8]>) -> (Table, ReadReport) {
    match reader.read(file.as_ref()) {
        Ok(result) => result,
        Err(error) => panic!("{error}, in:\n{:.600}", String::from_utf8_lossy(file.as_ref())),
    }
}

#[track_caller]
pub fn assert_rows(reader: &StrategyReader, file: &str, expected: &[&str]) -> ReadReport {
    let (table, report) = read(reader, file);
    assert_eq!(rows(&table), expected, "in:\n{file}");
    report
}

/// The file is refused with a message that has each of `parts`.
#[track_caller]
pub fn assert_refused(reader: &StrategyReader, file: impl AsRef<[u8]>, parts: &[&str]) {
    let text = String::from_utf8_lossy(file.as_ref());
    match reader.read(file.as_ref()) {
        Ok((table, _)) => panic!("{text:.600} was read as {:?}", rows(&table)),
        Err(error) => assert!(parts.iter().all(|part| error.to_string().contains(part)), "{error}, in:\n{text:.600}"),
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
