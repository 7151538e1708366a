//! Comparing two policies: in how many states they differ, and where.
//!
//! ```
//! use stratree::diff::Difference;
//! use stratree::{Schema, Table, TreeLearner, Variable};
//!
//! let pumping_below = |limit: i64| {
//!     let schema = Schema::policy([Variable::integer("level")], ["rest", "pump"]);
//!     Table::from_rows(schema, (0..10).map(|level| ([level], [usize::from(level < limit)])))
//! };
//! let old = TreeLearner::new().fit(&pumping_below(3)?)?;
//!
//! let difference = Difference::between(&old, &pumping_below(5)?)?;
//! assert_eq!((difference.differing, difference.compared), (2, 10));
//! let region = difference.region(&TreeLearner::new())?;
//! assert_eq!(region.ask([("level", 4)])?.action(), Some("differs"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod boxes;
mod columns;
mod difference;
#[cfg(feature = "read")]
mod files;
mod rows;
mod space;
mod tally;

pub use difference::{Change, DiffError, Difference, Policy};

use self::space::Space;
use crate::{Table, Tree};

impl Difference {
    /// Compares two tables on the states that both have, a tree and a table on the table's states, and two trees on
    /// all states that lie within the [ranges](Tree::ranges) of both.
    ///
    /// Either view will do. Variables, categories and actions are matched by name, and numbers by their value. A state
    /// differs if the sets of allowed actions do, except that a determinized tree may leave out some of the other's.
    pub fn between<'a>(first: impl Into<Policy<'a>>, second: impl Into<Policy<'a>>) -> Result<Self, DiffError> {
        match (first.into(), second.into()) {
            (Policy::Table(first), Policy::Table(second)) => rows::of_tables([first, second]),
            (first @ Policy::Table(states), second) | (first, second @ Policy::Table(states)) => {
                rows::over(states, [first, second])
            }
            (Policy::Tree(first), Policy::Tree(second)) => {
                let space = Space::of([first, second])?;
                match space.listed()? {
                    Some(states) => Self::over(&states, first, second),
                    None => boxes::compare(&space, [first, second]),
                }
            }
        }
    }

    /// Compares two trees on the states of a table, whose own actions do not matter.
    pub fn over(states: &Table, first: &Tree, second: &Tree) -> Result<Self, DiffError> {
        rows::over(states, [first.into(), second.into()])
    }
}
