//! The paper's own strategies. They are not shipped, so these tests may be skipped.

use std::path::Path;

use stratree::TreeLearner;
use stratree::learn::{Effort, Method};

use crate::exact;

#[test]
fn the_papers_sizes_are_reproduced_and_beaten() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus/paper");
    let Ok(index) = std::fs::read_to_string(folder.join("index.tsv")) else {
        return eprintln!("skipped: there is no {}", folder.display());
    };
    let mut logs = [0.0; 3];
    for line in index.lines().skip(1) {
        let cells: Vec<&str> = line.split('\t').collect();
        let paper: Vec<usize> = cells[3..6].iter().map(|size| size.parse().unwrap()).collect();
        let (table, _) = stratree::read::strategy(folder.join(format!("{}.csv.gz", cells[0]))).unwrap();
        let size = |learner: TreeLearner| {
            let tree = learner.fit(&table).unwrap();
            tree.verify(&table).unwrap();
            tree.size()
        };
        let ours = [Method::Basic, Method::LcEnt].map(|method| size(TreeLearner::with_method(method)));
        let searched = size(TreeLearner::new().effort(Effort::Low));
        let pairs = [(ours[0], paper[0]), (ours[1], paper[1]), (searched, *paper.iter().min().unwrap())];
        logs.iter_mut().zip(pairs).for_each(|(sum, (ours, theirs))| *sum += (ours as f64 / theirs as f64).ln());
        if cells[0] == "leader2" {
            assert_eq!(
                [ours[0], ours[1], exact(&TreeLearner::with_method(Method::LcAuc), &table).size()],
                [25, 18, 11]
            );
        }
    }
    let [basic, lc_ent, search] = logs.map(|sum| (sum / (index.lines().count() - 1) as f64).exp());
    assert!((0.94..=1.06).contains(&basic) && (0.94..=1.06).contains(&lc_ent), "{basic} {lc_ent}");
    assert!(search < 0.75, "{search}");
}
