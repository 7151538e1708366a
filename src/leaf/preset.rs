//! The built-in leaf models by name.

use super::{LeafModel, Linear, Outlook, Pure, Quadratic};
use crate::data::Rows;
use crate::names::named;
use crate::tree::Rule;

/// One of the built-in leaf models, chosen at run time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Leaves {
    /// [`Pure`].
    Pure,
    /// [`Linear`].
    #[default]
    Linear,
    /// [`Quadratic`].
    Quadratic,
}

named!(Leaves { Pure = "pure", Linear = "linear", Quadratic = "quadratic" });

impl Leaves {
    fn model(self) -> &'static dyn LeafModel<Leaf = Rule> {
        match self {
            Self::Pure => &Pure,
            Self::Linear => &Linear {},
            Self::Quadratic => &Quadratic {},
        }
    }
}

impl LeafModel for Leaves {
    type Leaf = Rule;

    fn fit(&self, rows: &Rows<'_>) -> Option<Rule> {
        self.model().fit(rows)
    }

    fn estimate(&self, rows: &Rows<'_>) -> Option<usize> {
        self.model().estimate(rows)
    }

    fn foresee(&self, rows: &Rows<'_>) -> Outlook {
        self.model().foresee(rows)
    }

    fn max_answers(&self) -> Option<usize> {
        self.model().max_answers()
    }

    fn has_linear_classifiers(&self) -> bool {
        self.model().has_linear_classifiers()
    }
}
