//! Decimals, grids, variables and tables.

use stratree::data::{Actions, BAD, Decimal, GOOD, Grid, MAX_VALUE, TableBuilder};
use stratree::ndarray::{Array2, array};
use stratree::{ClassSet, Dataset, Error, Schema, Strategy, Table, Variable, View};

use crate::build::*;

fn decimal(text: &str) -> Decimal {
    text.parse().unwrap()
}

#[test]
fn decimals_parse_and_print_exactly() {
    let cases = [("1.50", "1.5"), ("-0", "0"), ("+.5", "0.5"), ("3.", "3"), ("-3e-4", "-0.0003"), ("1.2E+3", "1200")];
    for (text, shown) in cases {
        assert_eq!((decimal(text).to_string().as_str(), decimal(text)), (shown, decimal(shown)));
    }
    for text in ["", ".", "-", "1e", "e1", "1,5", "1.2.3", " 1", "--1", "NaN", "inf", "1e999", "١", &"7".repeat(40)] {
        assert!(matches!(text.parse::<Decimal>(), Err(Error::Value { .. })), "{text}");
    }
    assert_eq!((decimal("1e3").to_integer(), decimal("1.5").to_integer()), (Some(1000), None));
    assert_eq!((decimal("1e30").to_integer(), decimal("0.1").to_f64()), (None, 0.1));
    assert_eq!(format!("{:.2} {:6}", decimal("123.456"), decimal("-1.5")), "123.456   -1.5");
}

#[test]
fn decimals_are_ordered_by_value() {
    let ascending = ["-1e300", "-2", "-1e-300", "0", "1e-300", "0.09", "0.1", "1", "99999999999999999999", "1e300"];
    for (left, first) in ascending.iter().enumerate() {
        for (right, second) in ascending.iter().enumerate() {
            assert_eq!(decimal(first).cmp(&decimal(second)), left.cmp(&right), "{first} {second}");
        }
    }
}

#[test]
fn the_nearest_grid_point_is_that_of_a_naive_search() {
    let mut dice = Dice(1);
    let thousandths = |number: i64| Decimal::new(number.into(), -3);
    for _ in 0..300 {
        let (offset, step, number) = (10 * dice.roll(-99..=99), 10 * dice.roll(1..=30), 5 * dice.roll(-400..=400));
        let grid = Grid::new(thousandths(offset), thousandths(step)).unwrap();
        let k = (-400..=400).min_by_key(|k: &i64| ((offset + step * k - number).abs(), -k)).unwrap();
        assert_eq!(grid.nearest(thousandths(number)), Some(k), "{grid:?} {number}");
        assert_eq!(grid.point(k), thousandths(offset + step * k));
        assert_eq!(grid.border_above(k), thousandths(offset + step * k + step / 2));
    }
}

#[test]
fn grids_hold_at_their_limits() {
    let widest = grid("-999999999999999999", "999999999999999999");
    for k in [-MAX_VALUE, MAX_VALUE] {
        assert_eq!(widest.nearest(widest.point(k)), Some(k));
    }
    let nearest =
        ["-1e-400", "-0.5", "-0.5000000000000000000001", "1e16", "1e400"].map(|x| grid("0", "1").nearest(decimal(x)));
    assert_eq!(nearest, [Some(0), Some(0), Some(-1), None, None]);
    for (offset, step) in [("0", "0"), ("0", "-1"), ("1", "1e-18")] {
        assert!(Grid::new(decimal(offset), decimal(step)).is_err());
    }
}

#[test]
fn variables_parse_what_they_format() {
    let (variables, ranges) = crate::cases::mixed_variables();
    for (variable, range) in variables.iter().zip(ranges) {
        range.for_each(|value| assert_eq!(variable.parse(&variable.format(value)), Ok(value)));
    }
    assert_eq!((variables[0].parse("1e2"), variables[2].parse("YES")), (Ok(100), Ok(1)));
    for (at, text) in [(0, "1.5"), (0, "9007199254740992"), (2, "2"), (3, "LOW"), (4, "fast")] {
        assert!(variables[at].parse(text).unwrap_err().to_string().contains(variables[at].name()));
    }
}

#[test]
fn class_sets_are_sorted_and_never_empty() {
    assert_eq!((&set(&[4, 1, 4])[..], ClassSet::new([])), (&[1, 4][..], None));
    assert!(set(&[4]).is_subset(&set(&[1, 4])) && !set(&[1, 4]).is_subset(&set(&[4])));
}

fn rows(table: &Table) -> Vec<(Vec<i64>, Vec<usize>)> {
    (0..table.rows()).map(|row| (table.row(row), table.class_set(row).to_vec())).collect()
}

fn two() -> Schema {
    Schema::policy([Variable::integer("n"), Variable::boolean("on")], ["a", "b", "c"])
}

#[test]
fn a_table_keeps_every_value_and_merges_repeats_as_a_map_does() {
    let (mut dice, mut builder) = (Dice(2), TableBuilder::new(2));
    let mut expected = std::collections::BTreeMap::<Vec<i64>, Vec<usize>>::new();
    for bits in (0..4000).map(|at| at / 75) {
        let (values, class) = (
            vec![dice.roll(-1..=1) * ((1 << bits) - dice.roll(0..=1).max(bits / 53)), dice.roll(0..=1)],
            dice.below(3),
        );
        builder.push(&values, [class]).unwrap();
        let classes = expected.entry(values).or_default();
        *classes = set(&[&classes[..], &[class]].concat()).to_vec();
    }
    let table = builder.finish(two()).unwrap();
    let mut found = rows(&table);
    let mut column = vec![0; found.len() - 3];
    table.read_column(0, 3, &mut column);
    assert!(column.iter().eq(found[3..].iter().map(|(values, _)| &values[0])));
    found.sort();
    assert_eq!(found, Vec::from_iter(expected));
}

#[test]
fn bad_rows_are_named_as_the_caller_counted_them() {
    let error = |last: (&[i64], &[usize])| {
        let rows: [(&[i64], &[usize]); 3] = [(&[0, 0], &[0]), (&[0, 0], &[1]), last];
        Table::from_rows(two(), rows.map(|(values, classes)| (values, classes.to_vec()))).unwrap_err()
    };
    assert!(matches!(error((&[1], &[0])), Error::RaggedRow { row: 2, expected: 2, found: 1, .. }));
    assert!(matches!(error((&[1, 0], &[])), Error::NoClass { row: 2, .. }));
    assert!(matches!(error((&[1, 0], &[3])), Error::UnknownClass { row: 2, class: 3, .. }));
    assert!(matches!(error((&[0, 0], &[3])), Error::UnknownClass { row: 2, class: 3, .. }));
    assert!(matches!(error((&[1, 2], &[0])), Error::ValueOutOfRange { row: 2, value: 2, .. }));
    assert!(matches!(error((&[i64::MIN, 0], &[0])), Error::ValueOutOfRange { row: 2, .. }));
    assert_eq!(TableBuilder::new(2).finish(two()).unwrap_err(), Error::NoRows);
}

#[test]
fn matrices_give_both_views() {
    let table = Table::from_good_bad(array![[1, 2], [1, 2]].view(), array![[3, 5], [4, 6]].t()).unwrap();
    assert_eq!(rows(&table), [(vec![1, 2], vec![GOOD]), (vec![3, 4], vec![BAD]), (vec![5, 6], vec![BAD])]);
    let both = Table::from_good_bad(array![[0], [1]].view(), array![[2], [1]].view()).unwrap_err();
    assert!(matches!(both, Error::Contradiction { first: 1, second: 3, .. }));
    assert!(Table::from_good_bad(Array2::zeros((0, 0)).view(), array![[2]].view()).is_ok());
    assert!(matches!(Table::from_good_bad(array![[1]].view(), array![[1, 2]].view()), Err(Error::RaggedRow { .. })));

    let table = Table::from_matrix(array![[1], [2], [1]].view(), array![2, 0, 0].view()).unwrap();
    assert_eq!(rows(&table), [(vec![1], vec![0, 2]), (vec![2], vec![0])]);
    assert!(Table::from_matrix(array![[1]].view(), array![0, 1].view()).is_err());
    assert!(Table::from_matrix(array![[1]].view(), array![usize::MAX].view()).is_err());
}

#[test]
fn a_strategy_gives_both_views() {
    let plays = [([5], [0]), ([6], [1]), ([5], [1])];
    let strategy = Strategy::new([Variable::integer("action")], Actions::named(["stop", "go"]), plays).unwrap();
    let policy = strategy.clone().into_table(View::Policy).unwrap();
    assert_eq!(rows(&policy), [(vec![5], vec![0, 1]), (vec![6], vec![1])]);
    let pairs = strategy.into_table(View::Membership).unwrap();
    let expected = [([5, 0], GOOD), ([5, 1], GOOD), ([6, 0], BAD), ([6, 1], GOOD)];
    assert_eq!(rows(&pairs), expected.map(|(values, class)| (values.to_vec(), vec![class])));
    let schema = pairs.schema();
    assert_eq!((schema.position("action_"), schema.state_variables().len()), (Some(1), 1));
    assert_eq!(schema.action_names(), ["stop", "go"]);
    assert!(Strategy::from_policy(pairs).is_err() && Strategy::from_policy(policy).is_ok());
}

#[test]
fn a_schema_that_does_not_fit_together_is_refused() {
    let x = || [Variable::integer("x")];
    let cases = [
        (Schema::policy([Variable::integer("x"), Variable::boolean("x")], ["a"]), "two variables"),
        (Schema::policy(x(), ["a", "a"]), "two classes"),
        (Schema::policy([Variable::categorical("x", ["p", "p"])], ["a"]), "two categories"),
        (Schema::policy(x(), ["a"]).with_actions(Actions::named(["b"])), "names of the classes"),
        (Schema::membership(x()).with_classes(["a"]), "exactly two"),
        (Schema::membership(x()).with_actions(Actions::named(["a"])), "last variables"),
        (Schema::membership(x()).with_actions(Actions::new(x(), [("a", vec![])])), "do not suit"),
        (Schema::membership(x()).with_actions(Actions::new(x(), [("a", vec![1]), ("b", vec![1])])), "same values"),
    ];
    for (schema, problem) in cases {
        let row = vec![0; schema.variables().len()];
        let error = Table::from_rows(schema, [(row, [0])]).unwrap_err().to_string();
        assert!(error.contains(problem), "{error}");
    }
}
