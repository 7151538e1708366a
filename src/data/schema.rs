//! The names and meanings that a dataset and its tree share.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{ClassSet, Variable, VariableKind};
use crate::Error;

/// In the membership view, the class of a pair (state, action) that the strategy does not play.
pub const BAD: usize = 0;
/// In the membership view, the class of a pair (state, action) that the strategy plays.
pub const GOOD: usize = 1;

/// The two ways to write a strategy as a dataset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum View {
    /// A row is a state, and its classes are the actions allowed there.
    #[default]
    Policy,
    /// A row is a state followed by an action, and its class is [`GOOD`] or [`BAD`].
    Membership,
}

/// The actions of a strategy: a name for each, and its values of the action variables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Actions {
    variables: Vec<Variable>,
    names: Vec<String>,
    values: Vec<Vec<i64>>,
}

impl Actions {
    /// Actions given as a name and one value for each of `variables`.
    pub fn new(
        variables: impl IntoIterator<Item = Variable>,
        actions: impl IntoIterator<Item = (impl Into<String>, Vec<i64>)>,
    ) -> Self {
        let (names, values) = actions.into_iter().map(|(name, values)| (name.into(), values)).unzip();
        Self { variables: variables.into_iter().collect(), names, values }
    }

    /// Actions that have only names. Their one variable, `action`, is the position in the list.
    pub fn named(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new([Variable::integer("action")], names.into_iter().zip((0..).map(|number| vec![number])))
    }

    /// The action variables.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The name of each action.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// For each action, its values of the action variables.
    pub fn values(&self) -> &[Vec<i64>] {
        &self.values
    }

    /// Whether the only variable is the position in the list, as in [`named`](Self::named).
    pub(crate) fn are_numbered(&self) -> bool {
        matches!(&self.variables[..], [only] if *only.kind() == VariableKind::Integer)
            && self.values.iter().zip(0..).all(|(values, number)| values[..] == [number])
    }

    fn check(&self) -> Result<(), Error> {
        check_variables(&self.variables)?;
        distinct("actions", &self.names)?;
        if self.names.len() != self.values.len() {
            return Err(Error::Schema("the actions have unequal numbers of names and values".into()));
        }
        let mut seen: FxHashSet<&[i64]> = FxHashSet::default();
        for (name, values) in self.names.iter().zip(&self.values) {
            let suits = |(variable, value): (&Variable, &i64)| variable.domain().contains(value);
            if values.len() != self.variables.len() || !self.variables.iter().zip(values).all(suits) {
                return Err(Error::Schema(format!("the values of action {name:?} do not suit the action variables")));
            }
            if !seen.insert(values) {
                return Err(Error::Schema(format!("action {name:?} has the same values as an earlier action")));
            }
        }
        Ok(())
    }
}

/// The variables and classes of a dataset or a tree.
///
/// Names may be any text, but no two variables, classes, actions or categories of one variable may
/// share one. That is checked when a table is built or a tree is learned.
#[derive(Clone, Debug, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Schema {
    view: View,
    variables: Vec<Variable>,
    classes: Vec<String>,
    #[serde(default)]
    actions: Option<Actions>,
    /// The number that [`with_action_variables`](Self::with_action_variables) gave.
    #[serde(skip)]
    marked: usize,
}

// The marks are not saved, and a loaded tree is to equal the one that was saved.
impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        let Self { view, variables, classes, actions, marked: _ } = self;
        (view, variables, classes, actions) == (&other.view, &other.variables, &other.classes, &other.actions)
    }
}

impl Schema {
    /// The policy view: rows are states, and classes are actions.
    pub fn policy(
        variables: impl IntoIterator<Item = Variable>,
        classes: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            view: View::Policy,
            variables: variables.into_iter().collect(),
            classes: classes.into_iter().map(Into::into).collect(),
            actions: None,
            marked: 0,
        }
    }

    /// The membership view, with the classes `Bad` and `Good`. The action variables come last.
    pub fn membership(variables: impl IntoIterator<Item = Variable>) -> Self {
        Self { view: View::Membership, ..Self::policy(variables, ["Bad", "Good"]) }
    }

    /// Renames the classes.
    #[must_use]
    pub fn with_classes(mut self, classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.classes = classes.into_iter().map(Into::into).collect();
        self
    }

    /// Lists the actions. In the policy view their names must be the classes. In the membership
    /// view their variables must be the last variables, and a tree can then choose among them.
    #[must_use]
    pub fn with_actions(mut self, actions: Actions) -> Self {
        self.actions = Some(actions);
        self
    }

    /// In the membership view, says that the last `count` variables describe the action, without
    /// listing the actions. The paper's methods treat such variables apart.
    ///
    /// This only guides the learner: it is not saved, and schemas that differ only in it are equal. A
    /// tree needs [`with_actions`](Self::with_actions) to choose an action.
    ///
    /// ```
    /// use stratree::{Schema, Variable};
    ///
    /// let schema = Schema::membership(["floor", "button"].map(Variable::integer)).with_action_variables(1);
    /// assert!(!schema.is_action_variable(0) && schema.is_action_variable(1));
    /// ```
    #[must_use]
    pub fn with_action_variables(mut self, count: usize) -> Self {
        self.marked = count;
        self
    }

    /// Whether the variable at this position describes the action. Only the membership view has
    /// such variables: those of its [`actions`](Self::actions), or those that were
    /// [marked](Self::with_action_variables).
    pub fn is_action_variable(&self, variable: usize) -> bool {
        let first = self.state_variables().len().min(self.variables.len().saturating_sub(self.marked));
        (first..self.variables.len()).contains(&variable)
    }

    /// Which view of a strategy this is.
    pub fn view(&self) -> View {
        self.view
    }

    /// All the variables of a row.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The variables that do not belong to the listed [`actions`](Self::actions).
    pub fn state_variables(&self) -> &[Variable] {
        match (self.view, &self.actions) {
            (View::Membership, Some(actions)) => {
                &self.variables[..self.variables.len().saturating_sub(actions.variables.len())]
            }
            _ => &self.variables,
        }
    }

    /// The position of the variable called `name`.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.variables.iter().position(|variable| variable.name() == name)
    }

    /// The name of each class.
    pub fn classes(&self) -> &[String] {
        &self.classes
    }

    /// The actions with their variables, if they were listed.
    pub fn actions(&self) -> Option<&Actions> {
        self.actions.as_ref()
    }

    /// The name of each action. There are none in a membership view that does not list its actions.
    pub fn action_names(&self) -> &[String] {
        match self.view {
            View::Policy => &self.classes,
            View::Membership => self.actions().map_or(&[], Actions::names),
        }
    }

    /// Whether rows are states with actions that are listed. Without the list, a whole row counts as a state.
    pub(crate) fn judges_actions(&self) -> bool {
        self.view == View::Membership && self.actions.is_some()
    }

    /// The same with other names, also for the actions and action variables that share them.
    pub(super) fn renamed(
        &self,
        names: Vec<String>,
        classes: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        if names.len() != self.variables.len() {
            return Err(Error::Schema(format!(
                "there are {} names for {} variables",
                names.len(),
                self.variables.len()
            )));
        }
        let mut schema = self.clone().with_classes(classes);
        schema.variables =
            names.into_iter().zip(&self.variables).map(|(name, old)| Variable::new(name, old.kind().clone())).collect();
        match (self.view, &mut schema.actions) {
            (View::Policy, Some(actions)) => actions.names.clone_from(&schema.classes),
            (View::Membership, Some(actions)) => {
                actions.variables = schema.variables[self.state_variables().len()..].to_vec()
            }
            (_, None) => {}
        }
        Ok(schema)
    }

    /// Checks that a leaf may give this answer.
    pub(crate) fn check_answer(&self, answer: &ClassSet) -> Result<(), String> {
        match answer.iter().find(|&&class| class >= self.classes.len()) {
            Some(class) => Err(format!("there is no class {class}")),
            None if self.view == View::Membership && answer.len() > 1 => Err("an answer is Good and Bad".into()),
            None => Ok(()),
        }
    }

    pub(crate) fn check_classes(&self, row: usize, set: &ClassSet) -> Result<(), Error> {
        let class = set[set.len() - 1];
        if class >= self.classes.len() {
            return Err(Error::UnknownClass { row, class, classes: self.classes.len() });
        }
        if self.view == View::Membership && set.len() > 1 {
            return Err(Error::Schema(format!("row {row} is both Good and Bad")));
        }
        Ok(())
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        check_variables(&self.variables)?;
        distinct("classes", &self.classes)?;
        self.actions.iter().try_for_each(Actions::check)?;
        let problem = match (self.view, &self.actions) {
            (View::Membership, _) if self.classes.len() != 2 => "the membership view has exactly two classes",
            (View::Membership, Some(actions)) if !self.variables.ends_with(&actions.variables) => {
                "in the membership view, the action variables must be the last variables"
            }
            (View::Policy, Some(actions)) if actions.names != self.classes => {
                "in the policy view, the actions must have the names of the classes"
            }
            _ if self.marked == 0 => return Ok(()),
            (View::Policy, _) => "only the membership view has action variables",
            _ if self.marked > self.variables.len() => "there are more action variables than variables",
            (_, Some(actions)) if actions.variables.len() != self.marked => {
                "the number of action variables differs from that of the listed actions"
            }
            _ => return Ok(()),
        };
        Err(Error::Schema(problem.into()))
    }
}

fn check_variables(variables: &[Variable]) -> Result<(), Error> {
    for variable in variables {
        if let VariableKind::Categorical(names) = variable.kind() {
            distinct(&format!("categories of {:?}", variable.name()), names)?;
        }
    }
    distinct("variables", variables.iter().map(Variable::name))
}

fn distinct<'a, T: AsRef<str> + ?Sized + 'a>(what: &str, names: impl IntoIterator<Item = &'a T>) -> Result<(), Error> {
    let mut seen: FxHashSet<&str> = FxHashSet::default();
    match names.into_iter().map(AsRef::as_ref).find(|name| !seen.insert(name)) {
        Some(name) => Err(Error::Schema(format!("two {what} are called {name:?}; rename one"))),
        None => Ok(()),
    }
}
