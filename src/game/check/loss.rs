//! A play that shows why a tree does not win.

use std::fmt;

use crate::data::Variable;

/// Why a play is lost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The path ends in a state that is not safe.
    Unsafe,
    /// The path ends in a state where the tree allows no action.
    NoAction,
    /// The path ends in a state where the tree allows this action, which has no move there.
    NotEnabled(String),
    /// From the end of the path, the adversary can keep the play among states that fail the
    /// objective, or that are no target. This is one cycle through them, which starts where the path ends.
    Trapped(Vec<Step>),
}

/// One state of a play.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The name of each variable, with its value as people read it.
    pub values: Vec<(String, String)>,
    /// The state's number, unless the play was not made in a [`Game`](crate::game::Game).
    pub state: Option<usize>,
    /// The name of the action played there, if there is one.
    pub action: Option<String>,
}

impl Step {
    pub(crate) fn new(variables: &[Variable], values: &[i64], state: Option<usize>, action: Option<String>) -> Self {
        let shown = |(variable, &value): (&Variable, &i64)| (variable.name().to_owned(), variable.format(value));
        Self { values: variables.iter().zip(values).map(shown).collect(), state, action }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |(name, value): &(String, String)| format!("{}={}", name.escape_debug(), value.escape_debug());
        write!(f, "({})", self.values.iter().map(shown).collect::<Vec<String>>().join(", "))?;
        self.action.iter().try_for_each(|action| write!(f, " {}", action.escape_debug()))
    }
}

/// A counterexample: a play that the tree allows, and that goes wrong with positive probability.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// A shortest path from a state where plays start to the state where things go wrong.
    pub path: Vec<Step>,
    /// What goes wrong there.
    pub cause: Cause,
    /// Whether the tree was played for its value, where a play is not simply won or lost.
    pub(crate) for_value: bool,
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list =
            |f: &mut fmt::Formatter<'_>, steps: &[Step]| steps.iter().try_for_each(|step| writeln!(f, "  {step}"));
        let (verb, missed) =
            if self.for_value { ("allows", "reach a target") } else { ("loses", "meet the objective") };
        writeln!(f, "the tree {verb} the play")?;
        list(f, &self.path)?;
        match &self.cause {
            Cause::Unsafe => write!(f, "whose last state is not safe"),
            Cause::NoAction => write!(f, "in whose last state it allows no action"),
            Cause::NotEnabled(action) => write!(f, "in whose last state it plays {action:?}, which has no move there"),
            Cause::Trapped(cycle) => {
                writeln!(f, "which can go on with")?;
                list(f, cycle)?;
                write!(f, "again and again, and never {missed}")
            }
        }
    }
}
