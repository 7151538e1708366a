//! The trait through which the learner reads a caller's storage.

use super::Schema;
use crate::seal::Seal;

/// Rows of integers, each with a non-empty set of classes.
///
/// Implement it on your own storage, or use [`Table`](super::Table). The learner reads the values,
/// from several threads, into a compact copy of its own.
///
/// # Contract
///
/// Every method gives the same result each time. Values lie within ±[`MAX_VALUE`](super::MAX_VALUE)
/// and suit their variable's kind, and classes are positions in [`Schema::classes`]. Rows with equal
/// values have equal classes. The learner returns an error that names the row where this fails.
///
/// It then reads the dataset again, by [`value`](Self::value): all of it up to 2²⁰ values, and a
/// seeded sample of at least one row in 64 beyond. Any difference is an
/// [`Error::Plugin`](crate::Error::Plugin). [`Tree::verify`](crate::Tree::verify) reads every row.
///
/// ```
/// use stratree::{Dataset, Schema, Variable};
///
/// /// Whether to run the pump, for each water level.
/// struct Pump(Vec<bool>);
///
/// impl Dataset for Pump {
///     fn schema(&self) -> Schema {
///         Schema::policy([Variable::integer("level")], ["rest", "pump"])
///     }
///     fn rows(&self) -> usize {
///         self.0.len()
///     }
///     fn value(&self, row: usize, _variable: usize) -> i64 {
///         row as i64
///     }
///     fn classes(&self, row: usize) -> impl IntoIterator<Item = usize> {
///         [usize::from(self.0[row])]
///     }
/// }
///
/// let pump = Pump(vec![true, true, false, false]);
/// let tree = stratree::TreeLearner::new().fit(&pump)?;
/// assert_eq!(tree.choose(&[1]), Some(1));
/// # Ok::<(), stratree::Error>(())
/// ```
pub trait Dataset {
    /// The variables and the classes.
    fn schema(&self) -> Schema;

    /// The number of rows.
    fn rows(&self) -> usize;

    /// The value of one variable in one row.
    fn value(&self, row: usize, variable: usize) -> i64;

    /// The classes of one row, in any order: the actions allowed there, or just
    /// [`GOOD`](super::GOOD) or [`BAD`](super::BAD).
    fn classes(&self, row: usize) -> impl IntoIterator<Item = usize>;

    /// Fills `values` with one variable's values, from `first_row` on. Storage that is kept by
    /// columns can override this to be read faster.
    fn read_column(&self, variable: usize, first_row: usize, values: &mut [i64]) {
        for (offset, value) in values.iter_mut().enumerate() {
            *value = self.value(first_row + offset, variable);
        }
    }

    /// Whether this is one of the crate's own datasets, which need not be read twice.
    #[doc(hidden)]
    fn is_built_in(&self, _: Seal) -> bool {
        false
    }
}

impl<D: Dataset + ?Sized> Dataset for &D {
    fn schema(&self) -> Schema {
        (**self).schema()
    }

    fn rows(&self) -> usize {
        (**self).rows()
    }

    fn value(&self, row: usize, variable: usize) -> i64 {
        (**self).value(row, variable)
    }

    fn classes(&self, row: usize) -> impl IntoIterator<Item = usize> {
        (**self).classes(row)
    }

    fn read_column(&self, variable: usize, first_row: usize, values: &mut [i64]) {
        (**self).read_column(variable, first_row, values);
    }

    fn is_built_in(&self, seal: Seal) -> bool {
        (**self).is_built_in(seal)
    }
}
