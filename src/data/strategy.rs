//! A strategy, and its two views as a table.

use super::narrow::Narrow;
use super::{Actions, BAD, ClassSet, Dataset, GOOD, Schema, Table, Variable, View};
use crate::Error;
use crate::limits::{MAX_MEMBERSHIP_ROWS, MAX_MEMBERSHIP_VALUES};
use crate::seal::Seal;

/// States, actions, and which actions are played in each state.
///
/// As a [`Dataset`] it is its own policy view.
#[derive(Clone, Debug)]
pub struct Strategy {
    policy: Table,
}

impl Strategy {
    /// A strategy from pairs of a state and the positions in `actions` of what is played there.
    /// A state that repeats allows all the actions given for it.
    pub fn new(
        state_variables: impl IntoIterator<Item = Variable>,
        actions: Actions,
        plays: impl IntoIterator<Item = (impl AsRef<[i64]>, impl IntoIterator<Item = usize>)>,
    ) -> Result<Self, Error> {
        let schema = Schema::policy(state_variables, actions.names().to_vec()).with_actions(actions);
        Ok(Self { policy: Table::from_rows(schema, plays)? })
    }

    /// The strategy whose policy view is `table`. Fails on a table in the membership view.
    pub fn from_policy(table: Table) -> Result<Self, Error> {
        match table.schema().view() {
            View::Policy => Ok(Self { policy: table }),
            View::Membership => Err(Error::Schema("the table is in the membership view, not the policy view".into())),
        }
    }

    /// The table of one view.
    ///
    /// The membership view has a row for every state with every action. Its action variables are
    /// those of the [`Actions`], else one action number. One that has the name of a state variable
    /// gets `_` appended. A view past the limits is refused with [`Error::MembershipTooLarge`].
    pub fn into_table(self, view: View) -> Result<Table, Error> {
        match view {
            View::Policy => Ok(self.policy),
            View::Membership => self.membership(),
        }
    }

    fn membership(&self) -> Result<Table, Error> {
        let schema = self.policy.schema();
        let listed = schema.actions().cloned().unwrap_or_else(|| Actions::named(schema.classes()));
        let mut variables = schema.variables().to_vec();
        for variable in listed.variables() {
            let mut name: String = variable.name().into();
            while variables.iter().any(|taken| taken.name() == name) {
                name.push('_');
            }
            variables.push(Variable::new(name, variable.kind().clone()));
        }
        let actions = Actions::new(
            variables[schema.variables().len()..].to_vec(),
            listed.names().iter().zip(listed.values().iter().cloned()),
        );
        let (states, choices) = (self.rows(), actions.names().len());
        let rows = states.saturating_mul(choices);
        if rows > MAX_MEMBERSHIP_ROWS || rows as u64 * variables.len() as u64 > MAX_MEMBERSHIP_VALUES {
            return Err(Error::MembershipTooLarge { states, actions: choices, variables: variables.len() });
        }
        let mut labels: Vec<u32> = Vec::with_capacity(rows);
        let mut columns = vec![Narrow::default(); variables.len()];
        for row in 0..self.rows() {
            let state = self.policy.row(row);
            for (action, values) in actions.values().iter().enumerate() {
                columns.iter_mut().zip(state.iter().chain(values)).for_each(|(column, &value)| column.push(value));
                labels.push(self.policy.class_set(row).has(action).into());
            }
        }
        let sets = vec![ClassSet::single(BAD), ClassSet::single(GOOD)];
        Table::from_columns(Schema::membership(variables).with_actions(actions), columns, labels, sets)
    }
}

impl Dataset for Strategy {
    fn schema(&self) -> Schema {
        self.policy.schema()
    }

    fn rows(&self) -> usize {
        self.policy.rows()
    }

    fn value(&self, row: usize, variable: usize) -> i64 {
        self.policy.value(row, variable)
    }

    fn classes(&self, row: usize) -> impl IntoIterator<Item = usize> {
        self.policy.classes(row)
    }

    fn read_column(&self, variable: usize, first_row: usize, values: &mut [i64]) {
        self.policy.read_column(variable, first_row, values);
    }

    fn is_built_in(&self, _: Seal) -> bool {
        true
    }
}
