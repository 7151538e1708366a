//! Doubles with all their digits get the same grid position in the library and in every export.

use stratree::data::{Grid, VariableKind};
use stratree::export::{Exporter, Target};
use stratree::ndarray::{Array1, Array2};
use stratree::{Dataset, Schema, Table, Tree, TreeLearner, Variable};

use crate::tools::{Folder, installed};

/// Compares the exports with the library on each value: its grid position, and the tree's answer.
fn assert_exports_agree(name: &str, tree: &Tree, values: &[f64]) {
    let folder = Folder::new(name);
    let variable = &tree.schema().variables()[0];
    let line = |value: &f64| {
        let k = variable.parse(&value.to_string()).unwrap();
        assert_eq!(variable.parse(&format!("{value:.18e}")), Ok(k));
        assert_eq!(variable.parse(&format!("{value:.16e}")), Ok(k));
        format!("{k} {}\n", tree.choose(&[k]).unwrap())
    };
    let expected: String = values.iter().map(line).collect();
    folder.write("values", &values.iter().map(|value| format!("{value:e}\n")).collect::<String>());
    for target in [Target::C, Target::Rust, Target::Python] {
        let source = Exporter::new(target).name("t").export(tree).unwrap();
        folder.write(&format!("t.{}", target.extension()), &source);
    }
    folder.write(
        "main.c",
        r#"#include <stdio.h>
        #include "t.c"
        int main(void) {
            FILE *file = fopen("values", "r");
            for (double value; fscanf(file, "%lf", &value) == 1;) {
                t_state s = {t_x0_from_real(value)};
                printf("%lld %d\n", (long long)s.x0, t_choose(&s));
            }
        }"#,
    );
    folder.write(
        "main.rs",
        r#"#![allow(dead_code)]
        include!("t.rs");
        fn main() {
            for line in std::fs::read_to_string("values").unwrap().lines() {
                let s = t::State { x0: t::x0_from_real(line.parse().unwrap()) };
                println!("{} {}", s.x0, t::choose(&s));
            }
        }"#,
    );
    folder.write("main.py", "import t\nfor v in map(float, open('values')): print(t._state(v).x0, t.choose(v))");
    for (tool, build, run) in [
        ("gcc", Some("gcc -std=c99 -O2 main.c -o c"), "./c"),
        ("rustc", Some("rustc main.rs -o r"), "./r"),
        ("python3", None, "python3 main.py"),
    ] {
        if installed(&[tool]) {
            build.map(|build| folder.run(build));
            let found = folder.run(run);
            assert_eq!(found.lines().zip(expected.lines()).find(|(a, b)| a != b), None, "{tool}");
            assert_eq!(found.lines().count(), values.len());
        }
    }
}

/// The double nearest to a border, and its two neighbours.
fn around(grid: Grid, k: i64) -> [f64; 3] {
    let border = grid.border_above(k).to_f64();
    [border.next_down(), border, border.next_up()]
}

#[test]
fn doubles_on_and_beside_borders_go_to_one_side() {
    for (at, (offset, step, reach)) in
        [("0", "0.1", 300), ("-1.5", "0.25", 300), ("0", "1e-13", 99_999_999_999_999), ("7", "20", 1 << 40)]
            .into_iter()
            .enumerate()
    {
        let grid = Grid::new(offset.parse().unwrap(), step.parse().unwrap()).unwrap();
        let schema = Schema::policy([Variable::decimal("x0", grid)], ["0", "1"]);
        let tree = TreeLearner::new().fit(&Table::from_rows(schema, [([-reach], [0]), ([reach], [1])]).unwrap());
        let values: Vec<f64> = (-300..300).flat_map(|k| around(grid, k * (reach / 300))).collect();
        assert_exports_agree(&format!("borders{at}"), &tree.unwrap(), &values);
    }
}

#[test]
fn the_page_puts_typed_doubles_where_the_library_does() {
    if !installed(&["chromium"]) {
        return;
    }
    let grid = Grid::new("0".parse().unwrap(), "0.1".parse().unwrap()).unwrap();
    let variable = Variable::decimal("x0", grid);
    let table = Table::from_rows(Schema::policy([variable.clone()], ["0", "1"]), [([0], [0]), ([1], [1])]).unwrap();
    let page = Exporter::new(Target::Html).export(&TreeLearner::new().fit(&table).unwrap()).unwrap();
    let prints = |value: f64| [format!("{value}"), format!("{value:.16e}"), format!("{value:.18e}")];
    let texts: Vec<String> = (-40..40).flat_map(|k| around(grid, k)).flat_map(prints).collect();
    let driver = "seen.stored = task.map((text) => Number(parseValue({ offset: '0', step: '0.1' }, text)));";
    let seen = crate::pictures::in_browser("typed", &[("typed", page, texts.clone().into())], driver);
    let expected: Vec<i64> = texts.iter().map(|text| variable.parse(text).unwrap()).collect();
    assert_eq!(seen[0]["stored"], serde_json::json!(expected));
}

#[test]
fn a_column_with_values_near_every_grids_borders_is_answered_rightly() {
    let mut values: Vec<f64> = (0..2000).map(|row| 3.0 * f64::from(row).sin()).collect();
    for places in 0..15 {
        let border: f64 = format!("1.{}5", "2".repeat(places)).parse().unwrap();
        values.extend(
            [border, (1.0 - border) - 1.0].map(|value| if places % 2 == 0 { value } else { value.next_down() }),
        );
    }
    let actions: Array1<usize> = values.iter().map(|value| usize::from((value * 4e3).sin() > 0.9)).collect();
    let states = Array2::from_shape_vec((values.len(), 1), values.clone()).unwrap();
    let table = Table::from_array(states.view(), actions.view()).unwrap();
    let (variable, _) = Variable::from_floats("x0", &values).unwrap();
    assert_eq!(table.schema().variables(), std::slice::from_ref(&variable));
    assert!(matches!(variable.kind(), VariableKind::Decimal(grid) if grid.step().exponent() == -13));
    let tree = Tree::from_json(&TreeLearner::new().greedy().fit(&table).unwrap().to_json().unwrap()).unwrap();
    for (&value, &action) in values.iter().zip(&actions) {
        assert_eq!(tree.ask([("x0", value)]).unwrap().action(), Some(["0", "1"][action]));
    }
    assert_exports_agree("doubles", &tree, &values);
}
