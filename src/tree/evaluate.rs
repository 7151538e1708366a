//! Asking a tree about rows and states.

use ndarray::ArrayView2;

use super::{Leaf, Node, Tree, answer_of};
use crate::Error;
use crate::data::{ClassSet, GOOD, View};

impl<L: Leaf> Tree<L> {
    /// The answer for one row of stored values. It allocates nothing. [`ask`](Self::ask) takes
    /// names and the caller's own units.
    ///
    /// Any row gets an answer, but only the rows of the dataset get a meaningful one.
    ///
    /// # Panics
    ///
    /// If there is not exactly one value for each variable.
    #[inline]
    pub fn classify(&self, values: &[i64]) -> &ClassSet {
        self.reach(values).1
    }

    /// The position of a row's leaf, and its answer.
    #[inline]
    pub(crate) fn reach(&self, values: &[i64]) -> (usize, &ClassSet) {
        assert_eq!(values.len(), self.ranges.len(), "a row needs one value for each variable");
        let mut at: usize = 0;
        loop {
            match &self.nodes[at] {
                Node::Test { predicate, yes, no } => at = if predicate.holds(values) { *yes } else { *no },
                Node::Leaf(leaf) => return (at, answer_of(leaf, values)),
            }
        }
    }

    /// The answer for each row of a matrix. Fails unless it has one column for each variable.
    pub fn classify_rows(&self, rows: ArrayView2<'_, i64>) -> Result<Vec<&ClassSet>, Error> {
        if rows.ncols() != self.ranges.len() {
            return Err(Error::RaggedRow { row: 0, expected: self.ranges.len(), found: rows.ncols() });
        }
        let mut buffer: Vec<i64> = Vec::new();
        let answers = rows.outer_iter().map(|row| match row.as_slice() {
            Some(values) => self.classify(values),
            None => {
                buffer.clear();
                buffer.extend(row);
                self.classify(&buffer)
            }
        });
        Ok(answers.collect())
    }

    /// The positions of the nodes that a row visits, from the root to its leaf.
    ///
    /// # Panics
    ///
    /// If there is not exactly one value for each variable.
    pub fn path(&self, values: &[i64]) -> impl Iterator<Item = usize> {
        assert_eq!(values.len(), self.ranges.len(), "a row needs one value for each variable");
        std::iter::successors(Some(0), move |&at: &usize| match &self.nodes[at] {
            Node::Test { predicate, yes, no } => Some(if predicate.holds(values) { *yes } else { *no }),
            Node::Leaf(_) => None,
        })
    }

    /// The actions allowed in a state, in either view, as ascending positions in
    /// [`Schema::action_names`](crate::Schema::action_names).
    ///
    /// A membership tree is asked about each action that its schema lists, so there are none if it
    /// lists none; see [`Schema::with_actions`](crate::Schema::with_actions).
    ///
    /// # Panics
    ///
    /// If there is not exactly one value for each of the
    /// [`state_variables`](crate::Schema::state_variables).
    pub fn allowed(&self, state: &[i64]) -> impl Iterator<Item = usize> {
        let (classes, actions, mut row): (&[usize], &[Vec<i64>], Vec<i64>) = match self.schema.view() {
            View::Policy => (self.classify(state), &[], Vec::new()),
            View::Membership => (&[], self.schema.actions().map_or(&[], |actions| actions.values()), state.to_vec()),
        };
        let width = state.len();
        let good = actions.iter().enumerate().filter_map(move |(action, values)| {
            row.truncate(width);
            row.extend(values);
            self.classify(&row).has(GOOD).then_some(action)
        });
        // A user's leaf may answer anything for a state that it was not checked on.
        let known = self.schema.classes().len();
        classes.iter().copied().take_while(move |&class| class < known).chain(good)
    }

    /// What to play in a state, in either view: the first of the [`allowed`](Self::allowed) actions.
    ///
    /// # Panics
    ///
    /// As [`allowed`](Self::allowed) does.
    pub fn choose(&self, state: &[i64]) -> Option<usize> {
        self.allowed(state).next()
    }
}
