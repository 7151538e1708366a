//! Tables from arrays of integers, floats or Booleans.

use std::collections::BTreeSet;

use ndarray::{ArrayView1, ArrayView2};

use self::sealed::{Coding, Store};
use super::{BAD, Decimal, GOOD, Schema, Table, TableBuilder, Variable, VariableKind, grid};
use crate::Error;

/// What an array may hold to become a [`Table`]: `i64`, `f64` or `bool`. No other type can.
pub trait Element: Copy + PartialOrd + Store {}

impl Element for i64 {}
impl Element for f64 {}
impl Element for bool {}

mod sealed {
    use crate::Error;
    use crate::data::VariableKind;

    pub trait Store: Sized {
        /// How to store the column at this position. Only floats need to read its values for that.
        fn coding(column: usize, values: impl Iterator<Item = Self>) -> Result<Coding, Error>;

        fn stored(self, coding: &Coding) -> i64;
    }

    #[derive(Debug)]
    pub struct Coding {
        pub kind: VariableKind,
        /// The distinct floats in ascending order, each with its stored value.
        pub points: Vec<(f64, i64)>,
    }
}

impl Store for i64 {
    fn coding(_: usize, _: impl Iterator<Item = Self>) -> Result<Coding, Error> {
        Ok(Coding { kind: VariableKind::Integer, points: Vec::new() })
    }

    fn stored(self, _: &Coding) -> i64 {
        self
    }
}

impl Store for bool {
    fn coding(_: usize, _: impl Iterator<Item = Self>) -> Result<Coding, Error> {
        Ok(Coding { kind: VariableKind::Boolean, points: Vec::new() })
    }

    fn stored(self, _: &Coding) -> i64 {
        self.into()
    }
}

impl Store for f64 {
    fn coding(column: usize, values: impl Iterator<Item = Self>) -> Result<Coding, Error> {
        let mut values: Vec<f64> = values.collect();
        if let Some(row) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::NotFinite { row, column, value: values[row].to_string() });
        }
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let numbers: Vec<Decimal> =
            values.iter().map(|value| format!("{value:e}").parse()).collect::<Result<_, _>>()?;
        let grid = grid::for_states(&numbers);
        let points =
            values.iter().zip(numbers).map(|(&value, number)| Some((value, grid?.position(number)?))).collect();
        let (grid, points) = grid.zip(points).ok_or_else(|| Error::Schema(format!("no grid suits column {column}")))?;
        Ok(Coding { kind: VariableKind::Decimal(grid), points })
    }

    fn stored(self, coding: &Coding) -> i64 {
        coding.points[coding.points.partition_point(|&(other, _)| other < self)].1
    }
}

impl Variable {
    /// The decimal variable for a column of floats, and the stored value of each, for a table whose
    /// other columns are of other kinds. The grid is that of [`Table::from_array`].
    ///
    /// Floats that agree in the first 14 digits of the largest may get one stored value. A table
    /// merges the rows that are then equal, so see to it that those have the same classes.
    ///
    /// ```
    /// let (level, stored) = stratree::Variable::from_floats("level", &[0.2, 0.1, 0.1 + 0.2])?;
    /// assert_eq!((level.format(stored[2]).as_str(), stored), ("0.3", vec![2, 1, 3]));
    /// # Ok::<(), stratree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`], in column 0, for NaN or an infinity.
    pub fn from_floats(name: impl Into<String>, values: &[f64]) -> Result<(Self, Vec<i64>), Error> {
        let coding = f64::coding(0, values.iter().copied())?;
        let stored = values.iter().map(|value| value.stored(&coding)).collect();
        Ok((Self::new(name, coding.kind), stored))
    }
}

impl Table {
    /// The policy view, from one state per row and the number of the action played there. The
    /// variables are called `x0`, `x1` and so on, and the classes `0`, `1` and so on, until
    /// [`with_names`](Self::with_names) renames them.
    ///
    /// A column of floats becomes a decimal variable, on a grid that keeps its numbers apart to at least
    /// 14 digits of the largest. [`Tree::ask`](crate::Tree::ask) takes the floats as they are.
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
        build(&[states], |row| actions[row], |variables| Schema::policy(variables, classes))
    }

    /// The membership view, from the rows that the strategy plays and the rows that it does not.
    /// Columns are treated as in [`from_array`](Self::from_array).
    ///
    /// A row in both is an [`Error::Contradiction`]. Errors count the Good rows first.
    pub fn from_good_bad_arrays<T: Element>(good: ArrayView2<'_, T>, bad: ArrayView2<'_, T>) -> Result<Self, Error> {
        let class = |row: usize| if row < good.nrows() { GOOD } else { BAD };
        let parts: Vec<_> = [good.view(), bad.view()].into_iter().filter(|part| part.nrows() > 0).collect();
        if parts.len() == 2 && good.ncols() != bad.ncols() {
            return Err(Error::RaggedRow { row: good.nrows(), expected: good.ncols(), found: bad.ncols() });
        }
        build(&parts, class, Schema::membership)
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

/// A table of the rows of `parts`, which are equally wide. It makes no copy of them on the way.
fn build<T: Element>(
    parts: &[ArrayView2<'_, T>],
    class: impl Fn(usize) -> usize,
    schema: impl FnOnce(Vec<Variable>) -> Schema,
) -> Result<Table, Error> {
    let coding = |at: usize| T::coding(at, parts.iter().flat_map(|part| part.column(at)).copied());
    let codings: Vec<Coding> =
        (0..parts.first().map_or(0, |part| part.ncols())).map(coding).collect::<Result<_, _>>()?;
    let rows = || parts.iter().flat_map(|part| part.outer_iter());
    let may_merge = codings.iter().any(|coding| !coding.points.is_sorted_by(|a, b| a.1 < b.1));
    let mut builder = TableBuilder::new(codings.len());
    let (mut stored, mut positions) = (Vec::new(), Vec::new());
    for (row, values) in rows().enumerate() {
        stored.clear();
        stored.extend(values.iter().zip(&codings).map(|(value, coding)| value.stored(coding)));
        let position = builder.push(&stored, [class(row)])?;
        positions.extend(may_merge.then_some((position, row)));
    }
    if may_merge {
        check_merged(&rows().collect::<Vec<_>>(), positions, &class)?;
    }
    let variable = |(at, coding): (usize, Coding)| Variable::new(format!("x{at}"), coding.kind);
    builder.finish(schema(codings.into_iter().enumerate().map(variable).collect()))
}

/// Checks that distinct rows which are stored as one have the same classes. `positions` has each
/// row's position in the table, and its number.
fn check_merged<T: Element>(
    rows: &[ArrayView1<'_, T>],
    mut positions: Vec<(usize, usize)>,
    class: impl Fn(usize) -> usize,
) -> Result<(), Error> {
    let by_values = |a: usize, b: usize| rows[a].iter().partial_cmp(&rows[b]).expect("the values are finite");
    positions.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| by_values(a.1, b.1)));
    let classes = |twins: &[(usize, usize)]| twins.iter().map(|&(_, row)| class(row)).collect::<BTreeSet<_>>();
    for merged in positions.chunk_by(|a, b| a.0 == b.0) {
        let states: Vec<_> = merged.chunk_by(|a, b| rows[a.1] == rows[b.1]).collect();
        if let Some(pair) = states.windows(2).find(|pair| classes(pair[0]) != classes(pair[1])) {
            let (one, other) = (pair[0][0].1, pair[1][0].1);
            let column = rows[one].iter().zip(&rows[other]).take_while(|(a, b)| a == b).count();
            return Err(Error::TooClose { first: one.min(other), second: one.max(other), column });
        }
    }
    Ok(())
}
