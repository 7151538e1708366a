//! The options of a map, and the calls that draw it.

use super::plane::{Plan, svg};
use super::{ExportError, ExportLeaf, html};
use crate::tree::{Leaf, Rule};
use crate::{Table, Tree, Value};

/// A picture of what a tree answers while two variables vary and the others are held.
///
/// Each action or set of actions has a colour, which colour-blind readers can tell from the others. Up to 512 values
/// of an axis have a cell each. Beyond that a cell shows the state in its middle, and the picture says so.
///
/// ```
/// use stratree::export::Map;
/// use stratree::{Schema, Table, TreeLearner, Variable};
///
/// let schema = Schema::policy(["level", "demand", "price"].map(Variable::integer), ["rest", "pump"]);
/// let states = (0..1000).map(|n| [n % 10, n / 10 % 10, n / 100]);
/// let table = Table::from_rows(schema, states.map(|s| (s, [usize::from(s[0] + s[2] < 2 * s[1])])))?;
/// let tree = TreeLearner::new().fit(&table)?;
///
/// let svg = Map::new(&tree).axes("demand", "level").at("price", 3).table(&table).to_svg()?;
/// assert!(svg.contains("price = 3"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Map<'a, L = Rule> {
    tree: &'a Tree<L>,
    title: String,
    axes: Option<[String; 2]>,
    held: Vec<(String, Value)>,
    table: Option<&'a Table>,
}

impl<'a, L: Leaf> Map<'a, L> {
    /// A map whose axes are the two state variables that the tree tests most, through a plane that has many answers.
    /// A tree with one variable gives a strip.
    pub fn new(tree: &'a Tree<L>) -> Self {
        Self { tree, title: "strategy".into(), axes: None, held: Vec::new(), table: None }
    }

    /// Sets the variables that run to the right and upwards.
    #[must_use]
    pub fn axes(mut self, x: impl Into<String>, y: impl Into<String>) -> Self {
        self.axes = Some([x.into(), y.into()]);
        self
    }

    /// Holds a variable that is no axis at a value, in its own units as for [`Tree::ask`].
    #[must_use]
    pub fn at(mut self, variable: impl Into<String>, value: impl Into<Value>) -> Self {
        self.held.push((variable.into(), value.into()));
        self
    }

    /// Hatches the states that this table lacks, for which the tree promises nothing. Its variables are matched by name.
    /// The cells then have the spacing of its values.
    #[must_use]
    pub fn table(mut self, table: &'a Table) -> Self {
        self.table = Some(table);
        self
    }

    /// Sets the title, which is `strategy` by default.
    #[must_use]
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// The map as an SVG picture. Fails with [`ExportError::Map`] if a name, a value or the table does not suit the tree.
    pub fn to_svg(&self) -> Result<String, ExportError> {
        svg::write(self.tree, &self.plan()?, &self.title)
    }

    /// The page of [`Target::Html`](super::Target::Html), on which the map starts with these settings.
    pub fn to_html(&self) -> Result<String, ExportError>
    where
        L: ExportLeaf,
    {
        html::write(self.tree, &self.plan()?, &self.title)
    }

    fn plan(&self) -> Result<Plan, ExportError> {
        Plan::new(self.tree, self.axes.as_ref(), &self.held, self.table)
    }
}
