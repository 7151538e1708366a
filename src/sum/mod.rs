//! Sums of terms, linear and quadratic: finding them, rounding them and writing them as tests.
//!
//! A *feature* is a term of weight 1: a variable, or a product of two. A caller chooses the
//! features, and everything here treats the two kinds alike.
//!
//! | To | See |
//! |---|---|
//! | choose features | [`linear_features`], [`quadratic_features`] |
//! | separate two sets of rows | [`separator`], [`quick_separator`], [`estimate`], [`obstacle`] |
//! | find sums that score well | [`promising`] |
//! | read a caller's sum | [`parse`] |
//! | make a test of a sum | [`at_most`], [`negated`] |

mod descent;
mod exact;
mod expression;
mod features;
mod lp;
mod problem;
mod program;
mod round;
mod screen;
mod separate;
mod smallest;

pub(crate) use descent::{is_small, promising};
pub(crate) use expression::parse;
pub(crate) use features::{add_sum, at_most, linear_features, negated, quadratic_features};
pub(crate) use separate::{estimate, obstacle, quick_separator, separator};
