//! Writes `docs/results.md`: `cargo bench --features read --bench results -- CORPUS > docs/results.md`.

use std::collections::HashMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::Instant;

use stratree::game::{Direction, Optimum, Requirement, Shrinker, ValueObjective};
use stratree::leaf::Leaves;
use stratree::learn::{Effort, Method};
use stratree::read::StrategyReader;
use stratree::read::model::{LabelledGame, Model, ModelReader};
use stratree::split::Predicates;
use stratree::tree::Fallback;
use stratree::{Dataset, Table, Tree, TreeLearner, View};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Record = HashMap<String, String>;

const INTRODUCTION: &str = "# Results

Sizes, terms and times beside the paper's and other tools'. This command writes the whole page, or with folder names
after `CORPUS` the tables for those alone:

```sh
cargo bench --features read --bench results -- CORPUS > docs/results.md
```

*Size* is the number of tests plus the number of leaves that are not pure. A cell such as `24 (61, 1.20 s)` gives the
size, then the terms and the time of `fit`. Every tree is verified against its table or model. A size in **bold** is larger than
the one that it is compared with, and the last row of a table is the geometric mean of those ratios. Sizes do not
depend on the machine; the times are from the one in [performance.md](performance.md).

The corpus is not shipped. Its folder holds:

| Folder | Content | Source |
|---|---|---|
| `paper/` | `NAME.prism.gz` with its states file, the Good/Bad table `NAME.csv.gz`, and `index.tsv` with the columns `name`, `paper_basic`, `paper_lc_ent` and `paper_lc_auc` | The paper's PRISM strategies, from dtControl's repository (hobborg/dtControl, MIT) |
| `tables/FAMILY/` | Good/Bad tables, as `*.csv.gz` | The paper's other families, rebuilt by its recipe; `wash` from SYNTCOMP/benchmarks (CC-BY 4.0) |
| `controllers/` | Storm and SCOTS files, and `index.tsv` with the columns `file`, `dtcontrol_axis`, `dtcontrol_linear`, `dtcontrol_any` and `dtcontrol_determinized` | dtControl's benchmarks (hobborg/dtControl, and florianjuengermann/dtcontrol-thesis-files) |
| `values/` | MDPs as PRISM's explicit files with a label `goal`, and `index.tsv` with the columns `name`, `objective`, `optimal`, `random`, `peer_5_random` and `peer` | The Quantitative Verification Benchmark Set (ahartmanns/qcomp, CC-BY 4.0), TheGreatfpmK/synthesis and TheGreatfpmK/OMDT |";

/// One learner on one table, and the size that it is compared with.
struct Cell {
    size: usize,
    text: String,
    against: Option<usize>,
}

impl Cell {
    fn new(learner: &TreeLearner, table: &Table, against: Option<usize>) -> Result<Self> {
        let start = Instant::now();
        let tree = learner.fit(table)?;
        let seconds = start.elapsed().as_secs_f64();
        tree.verify(table)?;
        Ok(Self::of(&tree, seconds, against))
    }

    fn keeping(
        optimum: &Optimum<'_>,
        bound: f64,
        leaves: Leaves,
        fallback: Fallback,
        against: Option<usize>,
    ) -> Result<Self> {
        let (shrinker, learner) = (Shrinker::new().fallback(fallback), TreeLearner::new().leaves(leaves));
        let start = Instant::now();
        let (tree, report) = shrinker.shrink_value(optimum, Requirement::Bound(bound), &learner)?;
        if !report.verified {
            return Err(format!("a tree was not proved to meet {bound}").into());
        }
        Ok(Self::of(&tree, start.elapsed().as_secs_f64(), against))
    }

    fn of(tree: &Tree, seconds: f64, against: Option<usize>) -> Self {
        let size = tree.size();
        let bold = if against.is_some_and(|other| size > other) { "**" } else { "" };
        Self { size, text: format!("{bold}{size}{bold} ({}, {seconds:.2} s)", tree.measures().terms), against }
    }

    fn size_alone(mut self) -> Self {
        self.text.truncate(self.text.find(' ').unwrap_or(self.text.len()));
        self
    }

    /// Somebody else's size, which may be missing.
    fn quoted(size: Option<usize>) -> Self {
        Self { size: 0, text: size.map_or_else(String::new, |size| size.to_string()), against: None }
    }
}

fn print(title: &str, text: &str, header: &[&str], rows: &[(String, Vec<Cell>)]) {
    println!("\n## {title}\n\n{text}\n\n| Strategy | {} |\n|---|{}", header.join(" | "), "--:|".repeat(header.len()));
    for (name, cells) in rows {
        println!("| {name} | {} |", cells.iter().map(|cell| cell.text.as_str()).collect::<Vec<&str>>().join(" | "));
    }
    let mean = |column: usize| {
        let ratio = |(_, cells): &(String, Vec<Cell>)| {
            Some(cells[column].size.max(1) as f64 / cells[column].against?.max(1) as f64)
        };
        let logs: Vec<f64> = rows.iter().filter_map(ratio).map(f64::ln).collect();
        if logs.is_empty() {
            String::new()
        } else {
            format!("{:.3}", (logs.iter().sum::<f64>() / logs.len() as f64).exp())
        }
    };
    println!("| *ratio* | {} |", (0..header.len()).map(mean).collect::<Vec<String>>().join(" | "));
}

fn index(folder: &Path) -> Result<Vec<Record>> {
    let path = folder.join("index.tsv");
    let text = std::fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
    let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let header = lines.next().ok_or("the index is empty")?;
    Ok(lines.map(|cells| header.clone().zip(cells).collect()).collect())
}

fn number(record: &Record, column: &str) -> Option<usize> {
    record.get(column)?.parse().ok()
}

fn read(path: PathBuf) -> Result<Table> {
    eprintln!("{}", path.display());
    Ok(stratree::read::strategy(path)?.0)
}

fn paper(folder: &Path) -> Result<()> {
    let (mut faithful, mut smaller) = (Vec::new(), Vec::new());
    for record in index(folder)? {
        let name = &record["name"];
        let reader = StrategyReader::new().action_column("module").action_column("action");
        let table = reader.read_path(folder.join(format!("{name}.csv.gz")))?.0;
        let published = ["paper_basic", "paper_lc_ent", "paper_lc_auc"].map(|column| number(&record, column));
        let mut cells = vec![Cell::quoted(Some(table.rows()))];
        for (method, size) in [Method::Basic, Method::LcEnt, Method::LcAuc].into_iter().zip(published) {
            let ours = Cell::new(&TreeLearner::with_method(method), &table, size)?;
            cells.extend([Cell::quoted(size), ours.size_alone()]);
        }
        faithful.push((name.clone(), cells));
        // The other methods need not know the action columns.
        let table = read(folder.join(format!("{name}.csv.gz")))?;
        let best = published.into_iter().flatten().min();
        let mut cells = vec![Cell::quoted(best), Cell::new(&TreeLearner::with_method(Method::Hybrid), &table, best)?];
        for &effort in Effort::ALL {
            cells.push(Cell::new(&TreeLearner::new().effort(effort), &table, best)?);
        }
        cells.push(Cell::new(&TreeLearner::new(), &read(folder.join(format!("{name}.prism.gz")))?, best)?);
        smaller.push((name.clone(), cells));
    }
    let header = ["Rows", "Paper's NoLC", "`basic`", "Paper's LC-ent", "`lc-ent`", "Paper's LC-auc", "`lc-auc`"];
    print(
        "The paper's methods",
        "Sizes alone, each against the paper's column, with `module` and `action` as action columns.\n[paper.md](paper.md) says why rows differ.",
        &header,
        &faithful,
    );
    let header = ["Paper's best", "`hybrid`", "Low effort", "Default", "High effort", "Default, policy view"];
    print("Beyond the paper", "Each against the best of the paper's three columns.", &header, &smaller);
    Ok(())
}

fn family(folder: &Path, name: &str) -> Result<()> {
    let mut paths: Vec<PathBuf> = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    paths.sort();
    let mut rows: Vec<(String, Vec<Cell>)> = Vec::new();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy().replace(".csv.gz", "");
        let table = read(path)?;
        let basic = Cell::new(&TreeLearner::with_method(Method::Basic), &table, None)?;
        let against = Some(basic.size);
        let mut cells = vec![Cell::quoted(Some(table.rows())), basic];
        for method in [Method::LcEnt, Method::Hybrid, Method::Search] {
            cells.push(Cell::new(&TreeLearner::with_method(method), &table, against)?);
        }
        rows.push((name, cells));
    }
    print(name, "Each against `basic`.", &["Rows", "`basic`", "`lc-ent`", "`hybrid`", "Default"], &rows);
    Ok(())
}

fn controllers(folder: &Path) -> Result<()> {
    let mut rows: Vec<(String, Vec<Cell>)> = Vec::new();
    for record in index(folder)? {
        let table = read(folder.join(&record["file"]))?;
        let mut cells = vec![Cell::quoted(Some(table.rows()))];
        for (column, learner) in [
            ("dtcontrol_axis", TreeLearner::new()),
            ("dtcontrol_linear", TreeLearner::new().predicates(Predicates::Linear)),
            ("dtcontrol_any", TreeLearner::new().predicates(Predicates::Quadratic).leaves(Leaves::Quadratic)),
            ("dtcontrol_determinized", TreeLearner::new().determinize(true)),
        ] {
            let theirs = number(&record, column);
            let ours = if theirs.is_some() { Cell::new(&learner, &table, theirs)? } else { Cell::quoted(None) };
            cells.extend([Cell::quoted(theirs), ours]);
        }
        rows.push((record["file"].replace(".storm.json.gz", "").replace(".scs.gz", ""), cells));
    }
    let header = [
        "States",
        "dtControl, axis",
        "Default",
        "dtControl, linear",
        "`--predicates linear`",
        "dtControl, any tests",
        "Quadratic tests and leaves",
        "dtControl, determinized",
        "`--determinize`",
    ];
    let text = "Each against the smallest binary tree of its kind that dtControl has published or that version 2.1.15 \
        builds.\ndtControl's axis trees have pure leaves, while ours have linear classifiers there, which the terms show.\n\
        Where a strategy follows no short law, sums buy their size with many terms.";
    print("Controllers", text, &header, &rows);
    Ok(())
}

fn objective(model: &LabelledGame, kind: &str) -> Result<ValueObjective> {
    let direction = if kind.ends_with("min") { Direction::Minimize } else { Direction::Maximize };
    Ok(match (kind, model.states_where("safe")) {
        ("pmin" | "pmax", Ok(safe)) => ValueObjective::probability_while(direction, safe, model.states_where("goal")?),
        ("pmin" | "pmax", Err(_)) => ValueObjective::probability(direction, model.states_where("goal")?),
        ("rmin" | "rmax", _) => ValueObjective::reward_until(direction, model.states_where("goal")?),
        _ => ValueObjective::discounted_reward(direction, 0.99),
    })
}

fn values(folder: &Path) -> Result<()> {
    let mut rows: Vec<(String, Vec<Cell>)> = Vec::new();
    for record in index(folder)? {
        let path = folder.join(&record["name"]).with_extension("tra.gz");
        eprintln!("{}", path.display());
        let Model::Prism(model) = ModelReader::new().values(true).read_path(path)? else {
            return Err("expected PRISM's explicit files".into());
        };
        let objective = objective(&model, &record["objective"])?;
        let optimum = model.game().optimize(&objective)?;
        let (best, random): (f64, f64) = (record["optimal"].parse()?, record["random"].parse()?);
        let bound = |loss: f64| best - loss * (best - random);
        let (exact, _) = optimum.tree(&TreeLearner::new().effort(Effort::Low), View::Policy)?;
        let peer = number(&record, "peer_5_random");
        let cells = vec![
            Cell::quoted(Some(model.game().states())),
            Cell::quoted(Some(exact.size())),
            Cell::keeping(&optimum, bound(0.01), Leaves::Linear, Fallback::default(), Some(exact.size()))?,
            Cell {
                size: 0,
                text: peer.map_or_else(String::new, |size| format!("{size} ({})", record["peer"].replace(" here", ""))),
                against: None,
            },
            Cell::keeping(&optimum, bound(0.05), Leaves::Pure, Fallback::Random, peer)?,
        ];
        rows.push((record["name"].clone(), cells));
    }
    let header = ["States", "Exact, low effort", "Loss of 1%", "Best peer, loss of 5%", "Ours, as the peers"];
    let text = "A loss is a share of what the optimum gains over moving at random. The discount, where there is one, is 0.99.
Our tree for 1% has the default options, and is set against our exact tree of an optimal strategy. The last column has the
peers' setting: pure leaves and `--fallback random`. In a ratio a size of 0 counts as 1.

The comparison with the peers is unequal. They test only `x <= c`, while we also test `x = c`. Their sizes come from their
authors' logs and the artifact of the dtPAYNT paper (CAV 2025), or from runs of dtNESt that had only 40 s.";
    print("Trees that keep a value", text, &header, &rows);
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let Some((corpus, only)) = arguments.split_first().map(|(corpus, only)| (Path::new(corpus), only)) else {
        eprintln!("skipped: give the corpus folder after `--`");
        return Ok(());
    };
    let is_wanted = |folder: &str| only.is_empty() || only.iter().any(|name| name == folder);
    println!("{INTRODUCTION}");
    if is_wanted("paper") {
        paper(&corpus.join("paper"))?;
    }
    if is_wanted("controllers") {
        controllers(&corpus.join("controllers"))?;
    }
    if is_wanted("values") {
        values(&corpus.join("values"))?;
    }
    for (folder, name) in [
        ("coin", "Consensus protocol (`coin`)"),
        ("wash", "Washing cycles (`wash`)"),
        ("ltl", "LTL synthesis (`ltl`)"),
        ("ltlmdp", "LTL synthesis with a random environment (`ltlmdp`)"),
    ] {
        if is_wanted("tables") {
            family(&corpus.join("tables").join(folder), name)?;
        }
    }
    Ok(())
}
