//! Which tests a node is offered.

use crate::names::named;

/// Which tests inner nodes may use. Each class includes the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Predicates {
    /// `x <= c` and `x == c`, as in the paper, and membership for a categorical variable.
    #[default]
    Axis,
    /// Also `x + y <= c` and `x - y <= c`, over stored values.
    Octagon,
    /// Also sums of a few variables with small integer weights.
    Linear,
}

named!(Predicates { Axis = "axis", Octagon = "octagon", Linear = "linear" });
