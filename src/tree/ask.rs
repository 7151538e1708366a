//! Asking a tree by names and in the caller's own units.

use std::fmt;

use super::{Explanation, Fallback, Leaf, Tree};
use crate::Error;
use crate::data::{GOOD, Value, View};

/// What a tree says about one state. It comes from [`Tree::ask`].
///
/// It prints as the names of the allowed actions between `|`, or as the class's name if a
/// membership tree was asked about a whole row. A tree that may draw a move adds `, or a random move
/// if that is not enabled` to the names.
#[derive(Debug)]
pub struct Answer<'a, L = super::Rule> {
    tree: &'a Tree<L>,
    values: Vec<i64>,
    actions: Vec<usize>,
    /// The class of a whole row in the membership view.
    class: Option<usize>,
}

impl<L: Leaf> Tree<L> {
    /// The answer for a state, given as the name and [`Value`] of each state variable in any order.
    ///
    /// A membership tree also takes the action variables, and then judges that one action. If there
    /// is only one such variable, its value may be the action's name.
    ///
    /// ```
    /// use stratree::{Schema, Table, TreeLearner, Value, Variable};
    ///
    /// let variables = [Variable::categorical("gear", ["low", "high"]), Variable::boolean("wet")];
    /// let rows = [([0, 0], [0]), ([0, 1], [0]), ([1, 0], [0]), ([1, 1], [1])];
    /// let tree = TreeLearner::new().fit(&Table::from_rows(Schema::policy(variables, ["go", "brake"]), rows)?)?;
    ///
    /// let answer = tree.ask([("wet", Value::from(true)), ("gear", "high".into())])?;
    /// assert_eq!(answer.action(), Some("brake"));
    /// assert!(answer.explain().to_string().ends_with("=> brake"));
    /// # Ok::<(), stratree::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a name is unknown or repeated, a value does not suit its variable, or a variable is
    /// missing, even one that this tree does not test. Also if a user's leaf answers with a class
    /// that the schema lacks.
    pub fn ask(
        &self,
        state: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Value>)>,
    ) -> Result<Answer<'_, L>, Error> {
        let values = self.stored(state)?;
        let listed = self.schema.actions().map_or(&[][..], |actions| actions.values());
        let classify = |row: &[i64]| {
            let answer = self.classify(row);
            let broken = |problem| Error::Plugin { plugin: std::any::type_name::<L>(), problem };
            self.schema.check_answer(answer).map(|()| answer).map_err(broken)
        };
        let (mut actions, mut class) = (Vec::new(), None);
        if self.schema.view() == View::Policy {
            actions.extend(classify(&values)?.iter());
        } else if values.len() == self.ranges.len() {
            class = Some(classify(&values)?[0]);
            let action = &values[self.schema.state_variables().len()..];
            actions.extend(listed.iter().position(|values| values == action).filter(|_| class == Some(GOOD)));
        } else {
            for (at, action) in listed.iter().enumerate() {
                actions.extend(classify(&[&values[..], action].concat())?.has(GOOD).then_some(at));
            }
        }
        Ok(Answer { tree: self, values, actions, class })
    }

    /// The stored values of the state variables, and of the action variables if any is given.
    fn stored(&self, state: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Value>)>) -> Result<Vec<i64>, Error> {
        let (variables, states) = (self.schema.variables(), self.schema.state_variables().len());
        let mut values = vec![None; variables.len()];
        for (given, (name, value)) in state.into_iter().enumerate() {
            let (name, value): (&str, Value) = (name.as_ref(), value.into());
            let in_order = variables.get(given).is_some_and(|variable| variable.name() == name);
            let Some(at) = in_order.then_some(given).or_else(|| self.schema.position(name)) else {
                let known = variables.iter().map(|variable| variable.name().into()).collect();
                return Err(Error::UnknownVariable { name: name.into(), known });
            };
            let stored = match self.schema.actions() {
                Some(actions) if at == states && at + 1 == variables.len() => {
                    value.stored_action(&variables[at], actions)
                }
                _ => value.stored(&variables[at]),
            };
            if values[at].replace(stored?).is_some() {
                return Err(Error::RepeatedVariable { name: name.into() });
            }
        }
        if values[states..].iter().all(Option::is_none) {
            values.truncate(states);
        }
        let missing = |at: usize| Error::MissingVariable { name: variables[at].name().into() };
        values.into_iter().enumerate().map(|(at, value)| value.ok_or_else(|| missing(at))).collect()
    }
}

impl<'a, L: Leaf> Answer<'a, L> {
    /// What to play: the first of the [`allowed`](Self::allowed) actions. A policy tree has one for
    /// every state.
    pub fn action(&self) -> Option<&'a str> {
        self.allowed().next()
    }

    /// The names of the allowed actions, in the schema's order. If an action was part of the
    /// question, no other is among them. There are none in a membership view that lists none.
    pub fn allowed(&self) -> impl ExactSizeIterator<Item = &'a str> {
        let names = self.tree.schema.action_names();
        self.actions.iter().map(move |&action| names[action].as_str())
    }

    /// What to do if the [`action`](Self::action) is not enabled.
    pub fn fallback(&self) -> Fallback {
        self.tree.fallback
    }

    /// Whether the tree asks outright for one of the enabled moves to be drawn. The
    /// [`action`](Self::action) is then [`Fallback::DRAW_CLASS`], or there is none.
    pub fn draws(&self) -> bool {
        match self.actions.first() {
            Some(&first) => self.tree.draw_action() == Some(first),
            None => self.class.is_none() && self.fallback() == Fallback::Random,
        }
    }

    /// Whether the row is Good, if a membership tree was given all of its variables.
    pub fn is_good(&self) -> Option<bool> {
        self.class.map(|class| class == GOOD)
    }

    /// The tests that led to the answer, with their values.
    pub fn explain(&self) -> Explanation {
        self.tree.explain(&self.values)
    }

    /// Whether each value lies within the [`ranges`](Tree::ranges) that the tree was learned on.
    /// If not, the state was not in the dataset, and the answer has no guarantee.
    pub fn is_within_ranges(&self) -> bool {
        self.values.iter().zip(&self.tree.ranges).all(|(value, range)| range.contains(value))
    }
}

impl<L: Leaf> fmt::Display for Answer<'_, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.allowed().collect::<Vec<_>>().join("|");
        match (self.class, self.fallback()) {
            (Some(class), _) => f.pad(&self.tree.schema.classes()[class]),
            (None, Fallback::None) => f.pad(&names),
            (None, Fallback::Random) if self.actions.is_empty() => f.pad(Fallback::DRAW_CLASS),
            (None, Fallback::Random) if self.draws() => f.pad(&names),
            (None, Fallback::Random) => f.pad(&format!("{names}, or a random move if that is not enabled")),
        }
    }
}
