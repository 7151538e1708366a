//! Tables from arrays of integers, floats or Booleans.

use std::collections::{BTreeMap, BTreeSet};

use ndarray::{Array2, ArrayView1, ArrayView2, Axis};

use super::{BAD, Decimal, GOOD, Schema, Table, Variable, VariableKind, grid};
use crate::Error;

/// What an array may hold to become a [`Table`]: `i64`, `f64` or `bool`. No other type can.
pub trait Element: Copy + PartialOrd + sealed::Store {}

impl Element for i64 {}
impl Element for f64 {}
impl Element for bool {}

mod sealed {
    use crate::Error;
    use crate::data::VariableKind;

    pub trait Store: Sized {
        /// The kind of a column's variable, its stored values, and whether those merge any values.
        fn store(column: usize, values: &[Self]) -> Result<(VariableKind, Vec<i64>, bool), Error>;
    }
}

impl sealed::Store for i64 {
    fn store(_: usize, values: &[Self]) -> Result<(VariableKind, Vec<i64>, bool), Error> {
        Ok((VariableKind::Integer, values.to_vec(), false))
    }
}

impl sealed::Store for bool {
    fn store(_: usize, values: &[Self]) -> Result<(VariableKind, Vec<i64>, bool), Error> {
        Ok((VariableKind::Boolean, values.iter().map(|&value| value.into()).collect(), false))
    }
}

impl sealed::Store for f64 {
    fn store(column: usize, values: &[Self]) -> Result<(VariableKind, Vec<i64>, bool), Error> {
        if let Some(row) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::NotFinite { row, column, value: values[row].to_string() });
        }
        let mut distinct = values.to_vec();
        distinct.sort_unstable_by(f64::total_cmp);
        distinct.dedup();
        let numbers: Vec<Decimal> =
            distinct.iter().map(|value| format!("{value:e}").parse()).collect::<Result<_, _>>()?;
        // Among many numbers with all their digits, every grid has one close to a border.
        let grid = grid::for_states(&numbers).or_else(|| grid::finest(&numbers));
        let points: Option<Vec<i64>> = numbers.iter().map(|&number| grid?.nearest(number)).collect();
        let (grid, points) = grid.zip(points).ok_or_else(|| Error::Schema(format!("no grid suits column {column}")))?;
        let stored = values.iter().map(|value| points[distinct.partition_point(|other| other < value)]).collect();
        Ok((VariableKind::Decimal(grid), stored, !points.is_sorted_by(|a, b| a < b)))
    }
}

impl Table {
    /// The policy view, from one state per row and the number of the action played there. The
    /// variables are called `x0`, `x1` and so on, and the classes `0`, `1` and so on, until
    /// [`with_names`](Self::with_names) renames them.
    ///
    /// A column of floats becomes a decimal variable, on a grid that keeps its numbers apart to 15
    /// digits of the largest. [`Tree::ask`](crate::Tree::ask) takes the floats as they are.
    ///
    /// ```
    /// use stratree::{Table, TreeLearner, ndarray::array};
    ///
    /// let table = Table::from_array(array![[0.1], [0.25], [0.7]].view(), array![1, 1, 0].view())?;
    /// let tree = TreeLearner::new().fit(&table.with_names(["level"], ["rest", "pump"])?)?;
    /// assert_eq!(tree.ask([("level", 0.25)])?.action(), Some("pump"));
    /// # Ok::<(), stratree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`] for NaN or an infinity, and [`Error::TooClose`] if states with
    /// different actions differ only past those digits.
    pub fn from_array<T: Element>(states: ArrayView2<'_, T>, actions: ArrayView1<'_, usize>) -> Result<Self, Error> {
        /// Every number up to the greatest gets a name, so a stray one must not be believed.
        const MAX_CLASSES: usize = 1 << 24;
        if states.nrows() != actions.len() {
            return Err(Error::Schema(format!("there are {} states but {} actions", states.nrows(), actions.len())));
        }
        if let Some(row) = actions.iter().position(|&class| class >= MAX_CLASSES) {
            return Err(Error::UnknownClass { row, class: actions[row], classes: MAX_CLASSES });
        }
        let classes = (0..actions.iter().max().map_or(0, |last| last + 1)).map(|class| class.to_string());
        build(states, |row| actions[row], |variables| Schema::policy(variables, classes))
    }

    /// The membership view, from the rows that the strategy plays and the rows that it does not.
    /// Columns are treated as in [`from_array`](Self::from_array).
    ///
    /// A row in both is an [`Error::Contradiction`]. Errors count the Good rows first.
    pub fn from_good_bad_arrays<T: Element>(good: ArrayView2<'_, T>, bad: ArrayView2<'_, T>) -> Result<Self, Error> {
        let class = |row: usize| if row < good.nrows() { GOOD } else { BAD };
        if good.nrows() == 0 || bad.nrows() == 0 {
            return build(if good.nrows() == 0 { bad.view() } else { good.view() }, class, Schema::membership);
        }
        let ragged = Error::RaggedRow { row: good.nrows(), expected: good.ncols(), found: bad.ncols() };
        let rows = ndarray::concatenate(Axis(0), &[good.view(), bad.view()]).map_err(|_| ragged)?;
        build(rows.view(), class, Schema::membership)
    }

    /// [`from_array`](Self::from_array) for integers.
    pub fn from_matrix(states: ArrayView2<'_, i64>, actions: ArrayView1<'_, usize>) -> Result<Self, Error> {
        Self::from_array(states, actions)
    }

    /// [`from_good_bad_arrays`](Self::from_good_bad_arrays) for integers.
    pub fn from_good_bad(good: ArrayView2<'_, i64>, bad: ArrayView2<'_, i64>) -> Result<Self, Error> {
        Self::from_good_bad_arrays(good, bad)
    }
}

fn build<T: Element>(
    rows: ArrayView2<'_, T>,
    class: impl Fn(usize) -> usize,
    schema: impl FnOnce(Vec<Variable>) -> Schema,
) -> Result<Table, Error> {
    let mut stored = Array2::zeros(rows.raw_dim());
    let (mut variables, mut merged) = (Vec::new(), false);
    for (column, values) in rows.columns().into_iter().enumerate() {
        let (kind, values, merges) = T::store(column, &values.to_vec())?;
        stored.column_mut(column).assign(&ArrayView1::from(&values));
        variables.push(Variable::new(format!("x{column}"), kind));
        merged |= merges;
    }
    if merged {
        check_merged(rows, &stored, &class)?;
    }
    let stored = stored.outer_iter().map(|row| row.to_slice().expect("a new array is stored by rows"));
    Table::from_rows(schema(variables), stored.enumerate().map(|(row, values)| (values, [class(row)])))
}

/// Checks that distinct rows which are stored as one have the same classes.
fn check_merged<T: Element>(
    rows: ArrayView2<'_, T>,
    stored: &Array2<i64>,
    class: impl Fn(usize) -> usize,
) -> Result<(), Error> {
    let mut merged: BTreeMap<Vec<i64>, Vec<usize>> = BTreeMap::new();
    stored.outer_iter().enumerate().for_each(|(row, values)| merged.entry(values.to_vec()).or_default().push(row));
    let classes = |twins: &[usize]| twins.iter().map(|&row| class(row)).collect::<BTreeSet<_>>();
    for group in merged.values_mut() {
        group.sort_by(|&a, &b| rows.row(a).iter().partial_cmp(rows.row(b)).expect("the values are finite"));
        let states: Vec<&[usize]> = group.chunk_by(|&a, &b| rows.row(a) == rows.row(b)).collect();
        if let Some(pair) = states.windows(2).find(|pair| classes(pair[0]) != classes(pair[1])) {
            let (first, second) = (pair[0][0].min(pair[1][0]), pair[0][0].max(pair[1][0]));
            let column = rows.row(first).iter().zip(rows.row(second)).take_while(|(a, b)| a == b).count();
            return Err(Error::TooClose { first, second, column });
        }
    }
    Ok(())
}
