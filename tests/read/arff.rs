//! Weka's ARFF.

use stratree::read::{StrategyFormat, StrategyReader};
use stratree::{Dataset, TreeLearner, View};

use crate::support::*;

fn new() -> StrategyReader {
    StrategyReader::new()
}

#[test]
fn dense_and_sparse_rows_with_quotes_comments_and_weights() {
    let head = "%\n@RELATION \"it's {a}\"\n@Attribute 'a b'\tREAL % cm\n@ATTRIBUTE k{3, 1}\n\
                @attribute u { stay, 'it\\'s 5%, go' }\n@DATA\n";
    for body in [
        "0,3,stay\n-2.5,1,'it\\'s 5%, go'\n",
        "% first\n0 , 3\tstay, {2} % twice\n\n-25e-1,\"1\",\"it's 5%, go\"",
        "{}\n{0 -2.5, 2 'it\\'s 5%, go', 1 1},{0.5}\n",
    ] {
        let file = format!("{head}{body}");
        let report = assert_rows(&new(), &file, &["a b=0 k=3 -> stay", "a b=-2.5 k=1 -> it's 5%, go"]);
        assert_eq!(report.format, StrategyFormat::Arff);
        let numeric: Vec<bool> = read(&new(), file).0.schema().variables().iter().map(|v| v.is_numeric()).collect();
        assert_eq!(numeric, [true, false]);
    }
}

#[test]
fn a_class_of_yes_and_no_is_the_label() {
    let file = "@relation s\n@attribute \"r\" {0,1}\n@attribute \"g\" {0,1}\n@attribute \"class\" {yes,no}\n@data\n\
                0,0,yes\n0,1,no\n1,0,no\n1,1,yes\n";
    let table = read(&new(), file).0;
    let same = read(&new(), "r,g,label\n0,0,yes\n0,1,no\n1,0,no\n1,1,yes\n").0;
    assert_eq!((table.schema(), rows(&table)), (same.schema(), rows(&same)));
    assert_rows(&new().action_column("g").view(View::Policy), file, &["r=0 -> 0", "r=1 -> 1"]);
    assert_eq!(read(&new().action_column("class"), file).0.schema().view(), View::Policy);
    let tree = TreeLearner::new().fit(&table).unwrap();
    assert_eq!(new().valuations(file.as_bytes(), &tree).unwrap().row(2), [1, 0]);
}

#[test]
fn faults_have_their_place() {
    let text = sample("sluice.arff");
    for (from, to, parts) in [
        ("0.5,ebb", "?,ebb", ["line 10, column 1", "\"level\" is empty"]),
        ("0.5,ebb", "0.5,neap", ["line 10, column 2", "not in its list"]),
        ("0.5,ebb", "low,ebb", ["line 10, column 1", "is numeric"]),
        ("0.5,ebb", "ebb", ["line 10", "3 values"]),
        ("0.5,ebb", "0.5,'ebb", ["line 10", "never closed"]),
        ("0.5,ebb,0,hold", "{4 hold}", ["line 10", "below 4"]),
        ("0.5,ebb,0,hold", "{0 1, 0 2}", ["line 10", "each once"]),
        ("numeric", "relational", ["line 4", "relational"]),
        ("numeric", "", ["line 4", "expected numeric"]),
        ("locked", "level", ["column 3", "two columns"]),
        ("@data", "", ["line 10", "@data"]),
    ] {
        assert_refused(&new(), text.replacen(from, to, 1), &parts);
    }
    assert_eq!(read(&new().ignore("level"), text.replace("0.5,", "?,")).0.rows(), 4);
}
