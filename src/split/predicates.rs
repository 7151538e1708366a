//! Which tests a node is offered.

use std::fmt;

use serde::Serialize;

use crate::data::Schema;
use crate::names::named;

/// Which tests inner nodes may use. Each class includes the one before it.
///
/// Sums have [limits](Limit) in very wide tables and on very large values.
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
    /// Also sums with squares and products of two variables, such as a braking distance.
    Quadratic,
}

named!(Predicates { Axis = "axis", Octagon = "octagon", Linear = "linear", Quadratic = "quadratic" });

/// A limit that keeps some terms out of the sums at inner nodes. It can cost size, but not exactness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Limit {
    /// A node's sums are formed from at most 128 variables.
    Variables,
    /// Its squares and products are formed from at most 24.
    Factors,
    /// A variable, square or product whose stored values reach 2⁴⁸ is left out, so that every sum fits 64 bits.
    Magnitude,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Variables => "each sum was formed from at most 128 of the variables",
            Self::Factors => "each sum's squares and products were formed from at most 24 of the variables",
            Self::Magnitude => {
                "terms whose stored values reach 2^48 were left out of the sums; fewer digits would let them in"
            }
        })
    }
}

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
