//! Which tests a node is offered.

use crate::data::Schema;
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

/// How a variable is compared with the constants that occur in a node, and in which order.
///
/// | Values in the node | `Thresholds` | `Equalities` |
/// |---|---|---|
/// | 1, 2 | `<= 1` | `== 2` |
/// | 1, 2, 3, 4 | `<= 1`, `<= 2`, `== 2`, `<= 3`, `== 3` | `== 1`, `== 2`, `<= 2`, `== 3`, `== 4` |
/// | the same, of an action variable | the same | `== 1`, `== 2`, `== 3`, `== 4` |
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparisons {
    /// Every threshold, and the equalities that are no threshold in disguise. Such a tree sends a
    /// value beyond those that it has seen the way of the nearest one.
    #[default]
    Thresholds,
    /// Every equality, and the thresholds that are no equality in disguise, as in the code of the
    /// paper's authors. An [action variable](crate::Schema::is_action_variable) has only equalities.
    Equalities,
}

impl Comparisons {
    pub(super) fn only_equalities(self, schema: &Schema, variable: usize) -> bool {
        self == Self::Equalities && schema.is_action_variable(variable)
    }
}
