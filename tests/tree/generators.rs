//! The feature `proptest`: its tables are as varied as promised, and its assertion can fail.

use stratree::data::MAX_VALUE;
use stratree::testing::proptest::strategy::{Strategy, ValueTree};
use stratree::testing::proptest::test_runner::TestRunner;
use stratree::testing::{ColumnKind, Tables, assert_exact};
use stratree::{Dataset, Schema, Table, Variable, View};

use crate::build::*;

fn draw(tables: Tables) -> Vec<Table> {
    let (mut runner, strategy) = (TestRunner::deterministic(), tables.strategy());
    (0..300).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

fn columns(table: &Table) -> Vec<Vec<i64>> {
    (0..table.row(0).len()).map(|at| (0..table.rows()).map(|row| table.value(row, at)).collect()).collect()
}

/// Whether every value of every column has as many rows of class 0 as of others.
fn no_test_gains(table: &Table) -> bool {
    let sign = |row: usize| if table.class_set(row).has(0) { 1 } else { -1 };
    let balance =
        |column: &[i64], value: i64| (0..column.len()).filter(|&row| column[row] == value).map(sign).sum::<i32>();
    columns(table).iter().all(|column| column.iter().all(|&value| balance(column, value) == 0))
}

#[test]
fn the_tables_are_awkward() {
    let tables: Vec<Table> = draw(Tables::new()).into_iter().filter(|table| table.rows() >= 4).collect();
    let often = |property: &dyn Fn(&Table) -> bool| tables.iter().filter(|table| property(table)).count() >= 10;
    assert!(often(&no_test_gains));
    assert!(often(&|table| columns(table).iter().any(|column| column.iter().all(|value| *value == column[0]))));
    assert!(often(&|table| columns(table).windows(2).any(|pair| pair[0] == pair[1] && pair[0][0] != pair[0][1])));
    assert!(often(&|table| columns(table).concat().contains(&-MAX_VALUE)));
    assert!(often(&|table| table.schema().variables().iter().any(|variable| !variable.is_numeric())));
    assert!(often(&|table| (0..table.rows()).any(|row| table.class_set(row).len() > 1)));
    assert!(often(&|table| table.schema().view() == View::Membership));
}

#[test]
fn the_options_bound_the_tables() {
    let tables = Tables::new().max_rows(3).max_variables(2).max_classes(2).view(View::Policy);
    for table in draw(tables.columns([ColumnKind::Boolean])) {
        let schema = table.schema();
        assert!(table.rows() <= 3 && schema.variables().len() <= 2 && schema.classes().len() == 2);
        assert!(schema.view() == View::Policy && columns(&table).concat().iter().all(|value| (0..=1).contains(value)));
    }
}

fn judge(answer: &[usize], determinized: bool) {
    let schema = Schema::policy([Variable::integer("x")], ["a", "b", "c"]);
    let table = Table::from_rows(schema.clone(), [([0], vec![2]), ([1], vec![0, 1])]).unwrap();
    let tree = tree(schema, &[0..=1], vec![classifier(sum(&[(3, &[0, 0])], 2), &[2], answer)]);
    assert_exact(&tree.with_determinized(determinized), &table);
}

#[test]
fn exact_trees_pass() {
    judge(&[0, 1], false);
    judge(&[1], true);
}

#[test]
#[should_panic(expected = "row 1, [1], has the classes {0, 1}, but gets {1}")]
fn a_lost_class_fails() {
    judge(&[1], false);
}

#[test]
#[should_panic(expected = "but gets {2}")]
fn a_wrong_choice_fails() {
    judge(&[2], true);
}
