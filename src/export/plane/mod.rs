//! A plane of states that is coloured by the tree's answers: what a map shows, as a picture or on the page.

mod answers;
mod axis;
mod plan;
mod raster;
pub mod svg;

pub(super) use answers::{Answers, PALETTE, RAMP, SILENT};
pub(super) use axis::MAX_CELLS;
pub(super) use plan::Plan;
