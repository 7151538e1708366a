//! Sums of terms, linear and quadratic: finding them, rounding them and writing them as tests.
//!
//! A *feature* is a term of weight 1: a variable, or a product of two. A caller chooses the
//! features, and everything here treats the two kinds alike.
//!
//! | To | See |
//! |---|---|
//! | choose features | [`linear_features`], [`quadratic_features`] |
//! | separate two sets of rows | [`separator`], [`quick_separator`], [`estimate`] |
//! | separate them as well as can be | [`Soft`] |
//! | find sums that score well | [`promising`], [`varied`] |
//! | read a caller's sum | [`parse`] |
//! | make a test of a sum | [`at_most`], [`negated`] |

mod descent;
mod exact;
mod expression;
mod features;
mod gauss;
mod lp;
mod problem;
mod program;
mod round;
mod screen;
mod separate;
mod smallest;
mod soft;

pub(crate) use descent::{is_small, promising, varied};
pub(crate) use expression::parse;
pub(crate) use features::{MAX_FACTORS, add_sum, at_most, linear_features, negated, products, quadratic_features};
pub(crate) use gauss::{eliminate, solve_normal};
pub(crate) use separate::{deciding_rows, estimate, quick_separator, separator};
pub(crate) use soft::{Fit, Soft};
