//! The options that the parsers and the assembly of the table read.

use std::path::PathBuf;

use crate::data::{Schema, View};
use crate::read::{Best, DecimalMark};

/// Each is described at the method of `StrategyReader` that sets it.
#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub view: Option<View>,
    pub against: Option<Schema>,
    pub support: bool,
    pub states: Option<PathBuf>,
    pub action_columns: Vec<String>,
    pub ignore: Vec<String>,
    pub categorical: Vec<String>,
    pub unpack: Vec<String>,
    pub best: Option<Best>,
    pub value_columns: Vec<String>,
    pub delimiter: Option<char>,
    pub decimal_mark: Option<DecimalMark>,
    pub header: Option<bool>,
}
