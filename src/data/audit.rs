//! Reads a user's dataset a second time, to see that it keeps to what it said.

use super::{Columns, Dataset, RowId, Schema};
use crate::Error;
use crate::sample::Random;

/// A dataset of up to this many values is read again whole.
const WHOLE: usize = 1 << 20;
/// Of a larger one, at least one row in this many is.
const SPARSEST: usize = 64;

pub(super) fn broken<D: ?Sized>(problem: String) -> Error {
    Error::Plugin { plugin: std::any::type_name::<D>(), problem }
}

/// The most classes that one row may list, repeats included. It ends an endless iterator.
pub(crate) fn most_listed(schema: &Schema) -> usize {
    schema.classes().len() + (1 << 20)
}

/// Compares `copy`, which was filled by [`Dataset::read_column`], with the dataset's other methods.
pub(super) fn reread<D: Dataset + ?Sized>(dataset: &D, copy: &Columns) -> Result<(), Error> {
    let (rows, variables) = (copy.rows(), copy.schema.variables());
    if dataset.rows() != rows || dataset.schema() != copy.schema {
        return Err(broken::<D>("its schema or its number of rows changed while it was read".into()));
    }
    let stride = rows.saturating_mul(variables.len()).div_ceil(WHOLE).clamp(1, SPARSEST);
    let mut random = Random::new(0);
    let mut classes = Vec::new();
    for first in (0..rows).step_by(stride) {
        let id = RowId::new(first + random.below(stride.min(rows - first)));
        let row = copy.origin(id);
        for (at, (variable, column)) in variables.iter().zip(&copy.columns).enumerate() {
            let (read, value) = (column.value(id), dataset.value(row, at));
            if read != value {
                let name = variable.name();
                return Err(broken::<D>(format!(
                    "for {name:?} in row {row}, `read_column` gave {read}, but `value` gives {value}"
                )));
            }
        }
        classes.clear();
        classes.extend(dataset.classes(row).into_iter().take(most_listed(&copy.schema)));
        classes.sort_unstable();
        classes.dedup();
        if classes[..] != copy.sets[copy.label(id)][..] {
            return Err(broken::<D>(format!("the classes of row {row} changed while it was read")));
        }
    }
    Ok(())
}
