//! Random tables of the kinds on which learners go wrong.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::{BoxedStrategy, Strategy, any};
use proptest::sample::select;

use crate::data::{Decimal, Grid, MAX_VALUE, Schema, Table, Variable, VariableKind, View};

/// What one column of a random table holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnKind {
    /// A Boolean.
    Boolean,
    /// An integer from -3 to 4.
    Small,
    /// An integer near plus or minus a million.
    Large,
    /// An integer at or near 0, a limit of an integer type, or ±[`MAX_VALUE`].
    Extreme,
    /// A decimal on a grid.
    Decimal,
    /// One of five categories.
    Categorical,
    /// The same integer in every row.
    Constant,
    /// A copy of the column before it. As the first column it is a Boolean.
    Duplicate,
}

impl ColumnKind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Boolean,
        Self::Small,
        Self::Large,
        Self::Extreme,
        Self::Decimal,
        Self::Categorical,
        Self::Constant,
        Self::Duplicate,
    ];

    fn variable(self) -> VariableKind {
        match self {
            Self::Boolean | Self::Duplicate => VariableKind::Boolean,
            Self::Small | Self::Large | Self::Extreme | Self::Constant => VariableKind::Integer,
            Self::Decimal => {
                VariableKind::Decimal(Grid::new(Decimal::new(-15, -1), Decimal::new(25, -2)).expect("a valid grid"))
            }
            Self::Categorical => {
                VariableKind::Categorical(["red", "green", "blue", "grey", "pink"].map(Into::into).into())
            }
        }
    }

    fn value(self, draw: u8) -> i64 {
        const EXTREMES: [i64; 8] = [0, 1, 127, 128, 32_768, 1 << 31, MAX_VALUE - 1, MAX_VALUE];
        let (low, sign): (i64, i64) = (i64::from(draw % 8), if draw & 8 == 0 { 1 } else { -1 });
        match self {
            Self::Boolean | Self::Duplicate => low % 2,
            Self::Small => low - 3,
            Self::Large => sign * 1_000_000 + low,
            Self::Extreme => sign * EXTREMES[low as usize],
            Self::Decimal => i64::from(draw % 12),
            Self::Categorical => i64::from(draw % 5),
            Self::Constant => 7,
        }
    }
}

/// How rows get their classes.
#[derive(Clone, Copy, Debug)]
enum Labels {
    /// By which side of a hyperplane they are on.
    Linear,
    /// By a parity, in a table that is closed under flipping the first two columns, so that no
    /// single test gains anything.
    Xor,
    Random,
    /// At random, with several classes in a row where the view allows that.
    Sets,
}

/// Builds a proptest strategy for [`Table`]s.
///
/// The classes of a table are XOR-like, split by a hyperplane, random, or random sets. A failing
/// table shrinks to fewer rows and columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tables {
    max_rows: usize,
    max_variables: usize,
    max_classes: usize,
    views: Vec<View>,
    columns: Vec<ColumnKind>,
}

impl Default for Tables {
    fn default() -> Self {
        Self::new()
    }
}

impl Tables {
    /// Tables of up to 40 rows, 5 variables and 4 classes, in both views, with all kinds of column.
    pub fn new() -> Self {
        let views = vec![View::Policy, View::Membership];
        Self { max_rows: 40, max_variables: 5, max_classes: 4, views, columns: ColumnKind::ALL.into() }
    }

    /// Sets the greatest number of rows. 0 counts as 1.
    #[must_use]
    pub fn max_rows(mut self, rows: usize) -> Self {
        self.max_rows = rows.max(1);
        self
    }

    /// Sets the greatest number of variables. 0 counts as 1.
    #[must_use]
    pub fn max_variables(mut self, variables: usize) -> Self {
        self.max_variables = variables.max(1);
        self
    }

    /// Sets the greatest number of classes in the policy view. Less than 2 counts as 2.
    #[must_use]
    pub fn max_classes(mut self, classes: usize) -> Self {
        self.max_classes = classes.max(2);
        self
    }

    /// Keeps to one view.
    #[must_use]
    pub fn view(mut self, view: View) -> Self {
        self.views = vec![view];
        self
    }

    /// Keeps to these kinds of column.
    ///
    /// # Panics
    ///
    /// If there are none.
    #[must_use]
    pub fn columns(mut self, kinds: impl IntoIterator<Item = ColumnKind>) -> Self {
        self.columns = kinds.into_iter().collect();
        assert!(!self.columns.is_empty(), "a table needs at least one kind of column");
        self
    }

    /// The strategy, for `proptest!` or a `TestRunner`.
    pub fn strategy(&self) -> BoxedStrategy<Table> {
        let columns = vec((select(self.columns.clone()), -3i64..=3), 1..=self.max_variables);
        let rows = vec((vec(any::<u8>(), self.max_variables), any::<u32>()), 1..=self.max_rows);
        let labels = select(&[Labels::Linear, Labels::Xor, Labels::Random, Labels::Sets][..]);
        let max_rows = self.max_rows;
        (select(self.views.clone()), 2..=self.max_classes, labels, columns, rows)
            .prop_map(move |(view, classes, labels, columns, rows)| {
                let classes: usize = if view == View::Membership { 2 } else { classes };
                Recipe { view, classes, labels, columns }.table(&rows, max_rows)
            })
            .boxed()
    }
}

struct Recipe {
    view: View,
    classes: usize,
    labels: Labels,
    /// Each with its weight in the hyperplane.
    columns: Vec<(ColumnKind, i64)>,
}

impl Recipe {
    /// Each row comes as one draw for each column, and one for its classes.
    fn table(&self, draws: &[(Vec<u8>, u32)], max_rows: usize) -> Table {
        let flips: u8 = if matches!(self.labels, Labels::Xor) { 4 } else { 1 };
        let pivot = self.height(&self.values(&draws[0].0));
        let mut seen: BTreeSet<Vec<i64>> = BTreeSet::new();
        let mut rows: Vec<(Vec<i64>, Vec<usize>)> = Vec::new();
        for ((row, luck), flip) in draws.iter().flat_map(|draw| (0..flips).map(move |flip| (draw, flip))) {
            let mut row = row[..self.columns.len()].to_vec();
            row.iter_mut().zip([flip & 1, flip >> 1]).for_each(|(draw, bit)| *draw ^= bit);
            let (values, luck) = (self.values(&row), *luck as usize);
            let classes: Vec<usize> = match (self.labels, self.view) {
                (Labels::Linear, _) => vec![usize::from(self.height(&values) <= pivot)],
                (Labels::Xor, _) => vec![row.iter().take(3).fold(0, |parity, draw| parity ^ usize::from(draw & 1))],
                (Labels::Sets, View::Policy) => [0, 10, 20].map(|shift| (luck >> shift) % self.classes).into(),
                _ => vec![luck % self.classes],
            };
            if rows.len() < max_rows && seen.insert(values.clone()) {
                rows.push((values, classes));
            }
        }
        Table::from_rows(self.schema(), rows).expect("distinct rows that suit the schema")
    }

    /// The position of the column that column `at` copies, or its own.
    fn source(&self, at: usize) -> usize {
        self.columns[..=at].iter().rposition(|&(kind, _)| kind != ColumnKind::Duplicate).unwrap_or(0)
    }

    fn values(&self, draws: &[u8]) -> Vec<i64> {
        (0..self.columns.len()).map(|at| self.source(at)).map(|at| self.columns[at].0.value(draws[at])).collect()
    }

    fn height(&self, values: &[i64]) -> i128 {
        self.columns.iter().zip(values).map(|(&(_, weight), &value)| i128::from(weight) * i128::from(value)).sum()
    }

    fn schema(&self) -> Schema {
        let variable = |at: usize| Variable::new(format!("x{at}"), self.columns[self.source(at)].0.variable());
        let variables = (0..self.columns.len()).map(variable);
        match self.view {
            View::Policy => Schema::policy(variables, (0..self.classes).map(|class| format!("a{class}"))),
            View::Membership => Schema::membership(variables),
        }
    }
}
