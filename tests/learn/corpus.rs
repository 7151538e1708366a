//! The paper's own strategies. They are not shipped, so these tests may be skipped.

use std::path::Path;

use stratree::learn::{Effort, Method};
use stratree::read::StrategyReader;
use stratree::{Dataset, Schema, Table, TreeLearner};

/// The same table with the values of its two action variables numbered as they are first played,
/// which is how the authors numbered them.
fn renumbered(table: &Table) -> Table {
    let variables = table.schema().variables().to_vec();
    let first = variables.len() - 2;
    let mut orders: [Vec<i64>; 2] = Default::default();
    for row in (0..table.rows()).filter(|&row| table.class_set(row).has(1)) {
        for (order, variable) in orders.iter_mut().zip(first..) {
            let value = table.value(row, variable);
            order.extend((!order.contains(&value)).then_some(value));
        }
    }
    let rows = (0..table.rows()).map(|row| {
        let mut values = table.row(row);
        for (value, order) in values[first..].iter_mut().zip(&orders) {
            *value = order.iter().position(|played| played == value).unwrap() as i64;
        }
        (values, table.classes(row))
    });
    Table::from_rows(Schema::membership(variables).with_action_variables(2), rows).unwrap()
}

#[test]
fn the_papers_sizes_are_reproduced_and_beaten() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus/paper");
    let Ok(index) = std::fs::read_to_string(folder.join("index.tsv")) else {
        return eprintln!("skipped: there is no {}", folder.display());
    };
    let reader = StrategyReader::new().action_column("module").action_column("action");
    let mut logs: Vec<f64> = Vec::new();
    for line in index.lines().skip(1) {
        let cells: Vec<&str> = line.split('\t').collect();
        let (name, paper): (_, Vec<usize>) = (cells[0], cells[3..6].iter().map(|size| size.parse().unwrap()).collect());
        let (table, _) = reader.read_path(folder.join(format!("{name}.csv.gz"))).unwrap();
        let size = |learner: TreeLearner, table: &Table| {
            let tree = learner.fit(table).unwrap();
            tree.verify(table).unwrap();
            tree.size()
        };
        let by = |method: Method, table: &Table| size(TreeLearner::with_method(method), table);
        let theirs = renumbered(&table);
        assert_eq!([by(Method::Basic, &table), by(Method::Basic, &theirs)], [paper[0]; 2], "{name}");
        assert!(by(Method::LcEnt, &theirs) <= paper[1], "{name}");
        assert!(by(Method::LcEnt, &table) <= paper[1] + 1, "{name}");
        // The larger tables take too long without optimisation.
        assert!(table.rows() > 5000 || by(Method::LcAuc, &table) <= paper[2], "{name}");
        if name == "leader2" {
            assert_eq!([Method::Basic, Method::LcEnt, Method::LcAuc].map(|method| by(method, &table)), [25, 18, 11]);
        }
        let searched = size(TreeLearner::new().effort(Effort::Low), &table);
        logs.push((searched as f64 / *paper.iter().min().unwrap() as f64).ln());
    }
    let search = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
    assert!(search < 0.75, "{search}");
}
