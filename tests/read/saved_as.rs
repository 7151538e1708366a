//! A file as people save it gives the same table as the clean one.

use stratree::Dataset;
use stratree::read::StrategyReader;

use crate::support::*;

#[track_caller]
fn assert_same(reader: &StrategyReader, clean: &str, saved: &[u8]) {
    let (expected, found) = (read(reader, clean).0, read(reader, saved).0);
    assert_eq!(
        (found.schema(), rows(&found)),
        (expected.schema(), rows(&expected)),
        "{}",
        String::from_utf8_lossy(saved)
    );
}

#[test]
fn every_format_in_every_encoding_and_wrapping() {
    for (name, reader) in samples() {
        let text = sample(name);
        let wide = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        let (first, second) = text.as_bytes().split_at(text.len() / 2);
        for saved in [
            format!("\u{FEFF}{text}").into_bytes(),
            wide(u16::to_le_bytes, &format!("\u{FEFF}{}", text.replace('\n', "\r\n"))),
            wide(u16::to_be_bytes, &format!("\u{FEFF}{text}")),
            wide(u16::to_le_bytes, &text),
            text.chars().map(|sign| u8::try_from(sign).unwrap()).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \n\n").into(),
            text.trim_end().into(),
            format!("\n# exported on Monday\nResults of run 7\n\n{text}").into(),
            gzip(text.as_bytes()),
            gzip(&wide(u16::to_le_bytes, &format!("\u{FEFF}{text}"))),
            [gzip(first), gzip(second)].concat(),
            [gzip(text.as_bytes()), vec![0; 70_000]].concat(),
            format!("```\n{text}```").into(),
            format!("Here it is, for x, y and z:\r\n\r\n~~~ text\r\n{text}\n~~~\r\nDoes 1,2 work?\r\n").into(),
        ] {
            assert_same(&reader, &text, &saved);
        }
    }
}

#[test]
fn tables_in_every_dialect() {
    for (name, reader) in &samples()[..3] {
        let text = sample(name);
        let cells = |separator: &str, end: &str, spell: &dyn Fn(&str) -> String| {
            let line = |line: &str| match line.starts_with('#') {
                true => format!("{line}{end}\n"),
                false => format!("{}{end}\n", line.split(',').map(spell).collect::<Vec<_>>().join(separator)),
            };
            text.lines().map(line).collect::<String>()
        };
        for saved in [
            cells(";", "", &|cell| cell.replace('.', ",")),
            cells("\t", "", &|cell| cell.replace('.', ",")),
            cells(",", "", &|cell| format!("\"{}\"", cell.replace('.', ","))),
            cells(",", "", &|cell| format!("'{cell}'")),
            cells(",", "", &|cell| format!(" {cell}\u{A0} ")),
            cells(",\t", "", &str::to_owned),
            cells("|", "", &str::to_owned),
            cells("   ", "", &str::to_owned),
            cells(",", ",,", &str::to_owned),
            cells(";", ";", &|cell| cell.replace("1200", "1.2e3").replace("300", "300.0")),
            cells(",", "", &|cell| cell.replace("true", "YES").replace("false", "False")),
            format!("Run 7,,,\nAuthor:,me,,\n,,,\n{text},,,\n# the end\n"),
            format!("sep=;\n{}", cells(";", "", &str::to_owned)),
        ] {
            assert_same(reader, &text, saved.as_bytes());
        }
    }
}

#[test]
fn tables_as_programs_write_them() {
    let clean = "x,y,action\n1,5,go\n2,5,stop\n";
    for saved in [
        "# x,y,action\n1,5,go\n2,5,stop\n",
        ",x,y,action\n0,1,5,go\n1,2,5,stop\n",
        "\"\",\"x\",\"y\",\"action\"\n\"1\",1,5,\"go\"\n\"2\",2,5,\"stop\"\n",
        "|x|y|action|\n|1|5|go|\n|2|5|stop|\n",
        "|    |   x |   y | action   |\n|---:|----:|----:|:---------|\n|  0 |   1 |   5 | go |\n|  1 | 2 | 5 | stop |\n",
        "x,y,action\n1,5,go\n2,5,stop\n```\n",
        "Results\n~~~~~~~\nx,y,action\n1,5,go\n2,5,stop\n",
        "x,y,action\n1,5,go\n\u{FEFF}x,y,action\n2,5,stop\n",
        "x,y,action\n1.000000000000000000e+00,+5,go\n2.,5,stop\n\x1A",
    ] {
        assert_same(&StrategyReader::new(), clean, saved.as_bytes());
    }
}

#[test]
fn companions_are_found_by_name_plain_or_gzipped() {
    for (strategy, source, companion, companion_source) in [
        ("a.prism", "lift.strat", "a_states.prism", "lift.sta"),
        ("a.1.prism.gz", "lift.strat", "a.1_states.prism.gz", "lift.sta"),
        ("a", "lift.strat", "a.sta.gz", "lift.sta"),
        ("a.txt.gz", "crane.csv", "a_config.json", "crane_config.json"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        for (name, source) in [(strategy, source), (companion, companion_source)] {
            let bytes = sample(source).into_bytes();
            std::fs::write(folder.path().join(name), if name.ends_with(".gz") { gzip(&bytes) } else { bytes }).unwrap();
        }
        let (table, report) = stratree::read::strategy(folder.path().join(strategy)).unwrap();
        assert_eq!(report.companions, [folder.path().join(companion)]);
        assert_eq!(rows(&table), rows(&stratree::read::strategy(path(source)).unwrap().0));
    }
}

#[test]
fn what_is_no_padding_and_no_single_block_is_refused() {
    let (reader, table) = (StrategyReader::new(), "x,a\n1,go\n");
    assert_refused(
        &reader,
        [&gzip(table.as_bytes())[..], &[0; 9], b"2,stop\n3,stop\n"].concat(),
        &["gzip data is damaged"],
    );
    assert_refused(&reader, format!("```\n{table}```\n```\n{table}```\n"), &["several Markdown blocks"]);
    assert_refused(&reader, "Look:\r\n\r\n```csv\r\nx,a\r\n1,go,go\r\n2,go\r\n```", &["line 5"]);
    assert_eq!(read(&reader, "x,a\n1,\"go\n```\n\"\n2,go\n").0.rows(), 2);
}

#[test]
fn every_format_in_a_named_encoding() {
    for (label, word) in [("windows-1251", "стоп"), ("KOI8_R", "стоп"), ("cp932", "ソ表ポ"), ("latin-1", "größe")]
    {
        let encoding = match label {
            "cp932" => encoding_rs::SHIFT_JIS,
            "latin-1" => encoding_rs::WINDOWS_1252,
            _ => encoding_rs::Encoding::for_label(label.as_bytes()).unwrap(),
        };
        for file in [
            "x|a\n1|WORD\n",
            "(1)=WORD\n",
            "@relation r\n@attribute x real\n@attribute a {WORD}\n@data\n1,WORD\n",
            r#"[{"s": {"x": 1}, "c": [{"labels": ["WORD"]}]}]"#,
        ] {
            let (file, reader) = (file.replace("WORD", word), StrategyReader::new().encoding(label));
            for saved in [encoding.encode(&file).0.into_owned(), format!("\u{FEFF}{file}").into()] {
                let (table, report) = read(&reader, gzip(&saved));
                assert_eq!(table.schema().classes(), [word]);
                assert!(report.notes.iter().all(|note| !note.contains("1252")));
            }
        }
    }
    assert_refused(&StrategyReader::new().encoding("klingon"), "x,a\n1,go\n", &["no known encoding"]);
    assert_refused(&StrategyReader::new().encoding("utf-8"), b"x,a\n1,go\xE4\n", &["UTF-8 text is damaged"]);
}
