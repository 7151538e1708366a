//! Damaged and oversized files give an error, never a panic or a hang.

use std::io::{self, Read};

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use stratree::read::{ErrorKind, MAX_NESTING, MAX_VARIABLES, StrategyReader};
use stratree::{Dataset, View};

use crate::support::*;

const PIECES: [&str; 24] = [
    "",
    "\n",
    "\r",
    "\"",
    ",",
    ";",
    " ",
    "#",
    "(",
    ")",
    "[",
    "{",
    "}",
    ":",
    "=",
    "-",
    "\\",
    "é",
    "\0",
    ".5",
    "1e400",
    "18446744073709551615",
    "1e-400",
    "true",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn mutated_files_are_read_consistently_or_refused(
        file in any::<Index>(),
        edits in prop::collection::vec((any::<Index>(), 0..12usize, any::<Index>(), 0..4u8), 1..5),
    ) {
        let (name, reader) = file.get(&samples()).clone();
        let mut bytes = sample(name).into_bytes();
        let learner = stratree::TreeLearner::with_method(stratree::learn::Method::Basic);
        let sound = learner.fit(&read(&reader, &bytes).0).unwrap();
        for (place, length, other, kind) in edits {
            let start = place.index(bytes.len() + 1);
            let end = (start + length).min(bytes.len());
            match kind {
                0 => drop(bytes.splice(start..start, bytes[other.index(start + 1)..start].to_vec())),
                1 => drop(bytes.splice(start..end.min(start + 1), [other.index(256) as u8])),
                _ => drop(bytes.splice(start..end, other.get(&PIECES).bytes())),
            }
        }
        let _ = reader.clone().view(View::Membership).read(bytes.as_slice());
        let _ = reader.valuations(bytes.as_slice(), &sound);
        let _ = reader.clone().against(sound.schema().clone()).read(bytes.as_slice());
        if let Ok((table, _)) = reader.read(bytes.as_slice()) {
            let tree = stratree::TreeLearner::new().greedy().fit(&table).unwrap();
            prop_assert_eq!(tree.verify(&read(&reader.against(table.schema()), &bytes).0), Ok(()));
        }
    }
}

#[test]
fn formats_with_an_end_mark_notice_any_truncation() {
    for (name, step) in [("boat.scs", 1), ("courier.storm.json", 97)] {
        let text = sample(name);
        for end in (12..text.trim_end().len()).step_by(step) {
            assert_refused(&StrategyReader::new(), &text[..end], &["line "]);
        }
    }
}

#[test]
fn damaged_gzip_is_refused_with_a_position() {
    for (name, reader) in samples() {
        let packed = gzip(sample(name).as_bytes());
        for end in [5, packed.len() / 2, packed.len() - 1] {
            assert_refused(&reader, &packed[..end], &["byte ", "gzip data is cut off"]);
        }
        let mut flipped = packed.clone();
        flipped[packed.len() - 6] ^= 1;
        assert_refused(&reader, flipped, &["byte ", "gzip data is damaged"]);
    }
    let long: String = (0..50_000).map(|x| format!("{x},go\n")).collect();
    let packed = gzip(format!("x,a\n{long}").as_bytes());
    assert_refused(&StrategyReader::new(), &packed[..packed.len() - 9], &["line ", "cut off"]);
}

#[test]
fn endless_input_meets_a_limit() {
    for (start, filler) in
        [("x,a\n1,", b'7'), ("x,a\n1,\"", b'\n'), ("[{\"s\": {\"", b'x'), ("[{", b' '), ("[{\"k\":", b'[')]
    {
        let error = StrategyReader::new().read(start.as_bytes().chain(io::repeat(filler))).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Limit(_)) && error.position().line.is_some(), "{start}: {error}");
    }
}

#[test]
fn counts_and_nesting_have_limits() {
    let reader = StrategyReader::new();
    let names =
        |pattern: &str| (0..=MAX_VARIABLES).map(|n| pattern.replace('N', &n.to_string())).collect::<Vec<_>>().join(",");
    for file in [
        format!("{}\n", names("xN")),
        format!("[{{\"s\": {{{}}}}}]", names("\"xN\":0")),
        "#PERMISSIVE\n#BEGIN 18446744073709551615 1\n".into(),
    ] {
        assert_refused(&reader, file, &["more variables than the limit"]);
    }
    let nested = |depth: usize| {
        format!("[{{\"s\":{{}},\"c\":[{{\"origin\":{}0{}}}]}}]", "{\"k\":".repeat(depth), "}".repeat(depth))
    };
    assert_eq!(read(&reader, nested(MAX_NESTING - 3)).0.rows(), 1);
    assert_refused(&reader, nested(MAX_NESTING), &["nested deeper"]);
}
