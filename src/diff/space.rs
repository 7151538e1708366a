//! The states that lie within the ranges of two trees.

use std::ops::RangeInclusive;

use super::difference::DiffError;
use crate::data::recast::{Conversion, is_stored_alike};
use crate::data::{Decimal, Schema, Table, TableBuilder, Variable, VariableKind};
use crate::tree::Tree;
use crate::tree::region::Region;

/// The most values in a table of all states.
const MAX_LISTED: usize = 1 << 22;

/// The state variables of both trees, each with the values that they share.
pub(super) struct Space {
    pub variables: Vec<Variable>,
    pub ranges: Vec<RangeInclusive<i64>>,
}

type Ranged = (Variable, RangeInclusive<i64>);

impl Space {
    pub fn of(trees: [&Tree; 2]) -> Result<Self, DiffError> {
        let [mut all, second] = trees.map(|tree| {
            tree.schema().state_variables().iter().cloned().zip(tree.ranges().iter().cloned()).collect::<Vec<Ranged>>()
        });
        for other in second {
            match all.iter_mut().find(|(variable, _)| variable.name() == other.0.name()) {
                Some(own) => *own = shared(own.clone(), other),
                None => all.push(other),
            }
        }
        let (variables, ranges): (_, Vec<_>) = all.into_iter().unzip();
        if ranges.iter().any(RangeInclusive::is_empty) {
            Err(DiffError::NoCommonState)
        } else {
            Ok(Self { variables, ranges })
        }
    }

    /// All states, if they are few.
    pub fn listed(&self) -> Result<Option<Table>, DiffError> {
        let (region, most) = (Region(self.ranges.clone()), MAX_LISTED / self.variables.len().max(4));
        if !region.is_within(most) {
            return Ok(None);
        }
        let mut builder = TableBuilder::new(self.variables.len());
        region.try_rows(most, |state| builder.push(state, [0]).map(drop))?;
        Ok(Some(builder.finish(Schema::policy(self.variables.clone(), ["any"]))?))
    }
}

/// The variable that tells more values apart, with the range that both have.
fn shared(first: Ranged, second: Ranged) -> Ranged {
    let step = |variable: &Variable| match variable.kind() {
        VariableKind::Decimal(grid) => grid.step(),
        _ => Decimal::from(1),
    };
    let is_finer = step(&second.0) < step(&first.0) || is_stored_alike(&first.0, &second.0);
    let swaps = first.0.is_numeric() && (is_finer || !second.0.is_numeric());
    let ((variable, range), (other, other_range)) = if swaps { (second, first) } else { (first, second) };
    if !variable.is_numeric() {
        let mut conversion = Conversion::new(&variable, &other);
        let both = range.filter(|&value| conversion.apply(value).is_some_and(|value| other_range.contains(&value)));
        let variable = Variable::categorical(variable.name(), both.map(|value| variable.format(value)));
        return (variable.clone(), variable.domain());
    }
    let mut conversion = Conversion::new(&other, &variable);
    let start = conversion.apply(*other_range.start()).map_or(*range.start(), |start| start.max(*range.start()));
    let end = conversion.apply(*other_range.end()).map_or(*range.end(), |end| end.min(*range.end()));
    (variable, start..=end)
}
