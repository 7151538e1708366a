//! The readers of strategies.
//!
//! `detect` picks a format. That format's module fills a `Sheet` with cells as they were written
//! (`layout` says which columns of a table hold what), `config` applies dtControl's names, `infer` or `conform` turns each column into a variable, and
//! `assemble` builds the table.

mod actions;
mod arff;
mod assemble;
mod cell;
mod column;
mod config;
mod conform;
mod csv;
mod detect;
mod dtcontrol;
mod fence;
mod infer;
mod labels;
mod layout;
mod names;
mod options;
mod prism;
mod reader;
mod report;
mod rows;
mod scots;
mod sheet;
mod storm;
mod tuples;
mod uppaal;
mod valuations;
mod values;

pub use reader::StrategyReader;
pub use report::{ReadReport, Skipped, StrategyFormat};
pub use valuations::Valuations;
