//! Trees, tests and answers as people read them: in the user's names and original units.

mod condition;
mod drawing;
mod explain;
pub(crate) mod names;
mod outline;
mod sum;

pub(crate) use condition::Wording;
pub use explain::Explanation;
