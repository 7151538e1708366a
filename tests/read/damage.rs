//! Damaged and oversized files give an error, never a panic or a hang.

use std::error::Error;
use std::io::{self, Read};

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use stratree::read::model::ModelReader;
use stratree::read::{ErrorKind, MAX_NESTING, MAX_VARIABLES, ReadError, StrategyReader};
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
    for (name, start, step) in [("boat.scs", 12, 1), ("courier.storm.json", 1, 97)] {
        let text = sample(name);
        let length = text.trim_end().len();
        for end in (start..length).filter(|end| end % step == 0 || *end < 1000 || end + 1000 > length) {
            assert_refused(&StrategyReader::new(), &text[..end], &["line "]);
        }
    }
}

#[test]
fn damaged_gzip_is_refused_with_a_position() {
    for (name, reader) in samples() {
        let packed = gzip(sample(name).as_bytes());
        for end in 2..packed.len() {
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

/// Fails at every read.
struct Broken(io::ErrorKind);

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::new(self.0, "the disk is gone"))
    }
}

#[test]
fn an_io_error_is_the_source_wherever_it_strikes() {
    let assert_source = |error: ReadError, kind| {
        assert_eq!(error.source().and_then(|source| source.downcast_ref()).map(io::Error::kind), Some(kind), "{error}");
        assert!(error.kind().source().is_some_and(|source| source.is::<io::Error>()));
        std::iter::successors(error.source(), |&cause| cause.source()).last().unwrap().to_string()
    };
    let models = ["rover.tra", "arbiter.aag", "arbiter.ehoa"].map(|name| (name, None));
    for (name, reader) in samples().into_iter().map(|(name, reader)| (name, Some(reader))).chain(models) {
        // The blank lines carry the failure past the part of the file that decides its format.
        let text = sample(name) + &"\n".repeat(70_000);
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [gzip(text.as_bytes()), wide, text.into_bytes()] {
            for end in [0, 5, 40, bytes.len() / 2, bytes.len() - 1] {
                for kind in [io::ErrorKind::Other, io::ErrorKind::InvalidData, io::ErrorKind::UnexpectedEof] {
                    let stream = bytes[..end].chain(Broken(kind));
                    let error = match &reader {
                        Some(reader) => reader.read(stream).unwrap_err(),
                        None => ModelReader::new().read(stream).unwrap_err(),
                    };
                    assert_eq!(assert_source(error, kind), "the disk is gone");
                }
            }
        }
    }
    let (none, new) = (path("none"), StrategyReader::new);
    for error in [
        new().read_path(&none).err(),
        new().states_file(&none).read_path(path("lift.strat")).err(),
        new().config_file(&none).read_path(path("crane.csv")).err(),
        ModelReader::new().labels_file(&none).read_path(path("rover.tra")).err(),
        stratree::read::tree(&none).err(),
    ] {
        assert_source(error.unwrap(), io::ErrorKind::NotFound);
    }
    assert!(stratree::read::tree(path("gate.csv")).unwrap_err().source().unwrap().is::<stratree::Error>());
    assert!(new().read(&b"x,a\n1\n"[..]).unwrap_err().source().is_none());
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
