//! A binary decision diagram as a leaf, through the public API alone.
//!
//! A parity needs a tree of exponential size, but only a small BDD. Here the tree does the
//! arithmetic, and BDDs from `biodivine-lib-bdd` do the bits.
//!
//! Run it with `cargo run --example bdd_leaf`.

use std::error::Error;

use biodivine_lib_bdd::{Bdd, BddValuation};
use stratree::data::{RowId, VariableKind};
use stratree::export::{Branch, Diagram, ExportError, ExportLeaf, Exporter, Target};
use stratree::leaf::Pure;
use stratree::tree::{Either, Leaf, Predicate, Rule};
use stratree::{ClassSet, LeafModel, Rows, Schema, Table, Tree, TreeLearner, Variable};

/// Decides between two answers by a Boolean function.
struct BddLeaf {
    bdd: Bdd,
    /// For each of the BDD's variables, its position in a row.
    variables: Vec<usize>,
    /// The answer where the function is false, and where it is true.
    answers: [ClassSet; 2],
}

fn valuation(variables: &[usize], values: &[i64]) -> BddValuation {
    BddValuation::new(variables.iter().map(|&variable| values[variable] == 1).collect())
}

impl Leaf for BddLeaf {
    fn classify(&self, values: &[i64]) -> &ClassSet {
        &self.answers[usize::from(self.bdd.eval_in(&valuation(&self.variables, values)))]
    }

    fn terms(&self) -> usize {
        self.bdd.size()
    }

    fn describe(&self, schema: &Schema) -> String {
        let [no, yes] = self.answers.clone().map(|answer| Rule::Pure(answer).describe(schema));
        format!("{yes} or {no}, by a BDD of {} nodes", self.bdd.size())
    }
}

/// Makes a leaf where there are two answers, and a small BDD over the Booleans tells them apart.
struct BddModel {
    max_nodes: usize,
}

impl LeafModel for BddModel {
    type Leaf = BddLeaf;

    fn fit(&self, rows: &Rows<'_>) -> Option<BddLeaf> {
        let groups: Vec<(&ClassSet, &[RowId])> = rows.groups().collect();
        let [(first, first_rows), (second, second_rows)] = groups[..] else { return None };
        // A determinized tree answers with one class.
        let answer = |set: &ClassSet| if rows.determinize() { ClassSet::single(set[0]) } else { set.clone() };
        let is_boolean = |variable: &usize| *rows.schema().variables()[*variable].kind() == VariableKind::Boolean;
        let variables: Vec<usize> = rows.varying().iter().copied().filter(is_boolean).collect();
        let of_row = |&row: &RowId| valuation(&variables, &rows.values(row));
        // This keeps the search within its budget.
        rows.charge(2_000 * rows.count());
        let bdd = second_rows.iter().map(|row| of_row(row).mk_bdd()).reduce(|union, bdd| union.or(&bdd))?;
        let suits = bdd.size() <= self.max_nodes && !first_rows.iter().any(|row| bdd.eval_in(&of_row(row)));
        suits.then(|| BddLeaf { bdd, variables, answers: [answer(first), answer(second)] })
    }

    fn max_answers(&self) -> Option<usize> {
        Some(2)
    }
}

/// With this, the tree can be exported to every target. Each node of the BDD becomes one test.
impl ExportLeaf for BddLeaf {
    fn expand(&self, diagram: &mut Diagram<'_>) -> Result<Branch, ExportError> {
        // The two terminals come first, and every other node after its children.
        let mut branches = vec![diagram.answer(&self.answers[0])?, diagram.answer(&self.answers[1])?];
        for node in self.bdd.pointers().skip(2) {
            let variable = self.variables[self.bdd.var_of(node).to_index()];
            let [high, low] = [self.bdd.high_link_of(node), self.bdd.low_link_of(node)];
            let is_set = Predicate::Equals { variable, value: 1 };
            branches.push(diagram.test(is_set, branches[high.to_index()], branches[low.to_index()])?);
        }
        Ok(branches[self.bdd.root_pointer().to_index()])
    }
}

/// A receiver waits while its queue is full. Otherwise it accepts the bytes of even parity.
fn table() -> Result<Table, stratree::Error> {
    let bits = (0..8).map(|bit| Variable::boolean(format!("bit{bit}")));
    let schema = Schema::policy(bits.chain([Variable::integer("queue")]), ["accept", "reject", "wait"]);
    let row = |byte: i64, queue: i64| {
        let values: Vec<i64> = (0..8).map(|bit| (byte >> bit) & 1).chain([queue]).collect();
        (values, [if queue >= 3 { 2 } else { byte.count_ones() as usize % 2 }])
    };
    Table::from_rows(schema, (0..256).flat_map(|byte| (0..5).map(move |queue| row(byte, queue))))
}

fn learn(table: &Table) -> Result<Tree<Either<Rule, BddLeaf>>, stratree::Error> {
    TreeLearner::new().leaves(Pure.or(BddModel { max_nodes: 32 })).fit(table)
}

fn main() -> Result<(), Box<dyn Error>> {
    let table = table()?;
    let plain = TreeLearner::new().greedy().leaves(Pure).fit(&table)?;
    println!("With pure leaves, the tree has size {}.", plain.size());

    let tree = learn(&table)?;
    tree.verify(&table)?;
    println!("With BDDs it has size {}:\n{tree}\n", tree.size());
    println!("{}", Exporter::new(Target::Verilog).name("receiver").export(&tree)?);
    Ok(())
}

#[test]
fn one_bdd_replaces_the_parity() -> Result<(), Box<dyn Error>> {
    let tree = learn(&table()?)?;
    assert_eq!(tree.size(), 2);
    // One multiplexer for the queue, and one for each inner node of the BDD.
    assert_eq!(Exporter::new(Target::Verilog).export(&tree)?.matches(" ? ").count(), 1 + 15);
    main()
}
