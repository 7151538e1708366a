//! Why a tree gives its answer for one row.

use std::fmt;

use super::{Wording, names};
use crate::tree::{Leaf, Node, Predicate, Rule, Tree};

/// The tests on one row's path, with their values. It comes from [`Tree::explain`], and prints as
/// lines with no break at the end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    lines: Vec<String>,
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines.join("\n"))
    }
}

impl<L: Leaf> Tree<L> {
    /// Why a row of stored values gets its answer. Each test on its path is written the way round
    /// that is true.
    ///
    /// ```text
    /// level > 2       (level = 4)
    /// demand > level  (level = 4, demand = 6)
    /// => pump
    /// ```
    ///
    /// A membership tree that lists its actions also takes a state alone, and explains each action.
    ///
    /// # Panics
    ///
    /// Unless there is one value for each variable, or one for each of the
    /// [`state_variables`](crate::Schema::state_variables).
    pub fn explain(&self, values: &[i64]) -> Explanation {
        let wording = Wording::new(&self.schema);
        let mut tests: Vec<&Predicate> = Vec::new();
        let mut lines: Vec<String> = Vec::new();
        match self.schema.actions() {
            Some(actions) if values.len() != self.ranges.len() => {
                assert_eq!(values.len(), self.schema.state_variables().len(), "a state needs all its values");
                for (name, action) in actions.names().iter().zip(actions.values()) {
                    lines.push(format!("{}:", names::class(name)));
                    let reasons = self.reasons(&[values, action].concat(), &wording, &mut tests);
                    lines.extend(reasons.iter().map(|line| format!("  {line}")));
                }
            }
            _ => lines = self.reasons(values, &wording, &mut tests),
        }
        lines.extend(wording.legend(tests.into_iter()));
        lines.extend(self.draw_legend());
        Explanation { lines }
    }

    /// The lines for one row. Adds the tests on its path to `tests`.
    fn reasons<'a>(&'a self, values: &[i64], wording: &Wording<'_>, tests: &mut Vec<&'a Predicate>) -> Vec<String> {
        /// One long test must not push the values of all others off the screen.
        const MAX_PADDING: usize = 40;
        let first = tests.len();
        let mut custom: Option<String> = None;
        for at in self.path(values) {
            match &self.nodes[at] {
                Node::Test { predicate, .. } => tests.push(predicate),
                Node::Leaf(leaf) => match leaf.as_rule() {
                    Some(Rule::Classifier { predicate, .. }) => tests.push(predicate),
                    Some(Rule::Pure(_)) => {}
                    None => custom = Some(names::visible(&leaf.describe(&self.schema))),
                },
            }
        }
        let path = &tests[first..];
        let conditions: Vec<String> = path.iter().map(|test| wording.condition(test, test.holds(values))).collect();
        let widths = conditions.iter().map(|condition| condition.chars().count());
        let width = widths.filter(|&width| width <= MAX_PADDING).max().unwrap_or(0);
        let line = |(test, condition): (&&Predicate, &String)| {
            let mut variables: Vec<usize> = test.variables().collect();
            variables.sort_unstable();
            variables.dedup();
            let fact = |at: usize| format!("{} = {}", wording.name(at), wording.value(at, values[at]));
            format!("{condition:width$}  ({})", variables.into_iter().map(fact).collect::<Vec<String>>().join(", "))
        };
        let answer = format!("=> {}", wording.answer(self.classify(values)));
        path.iter().zip(&conditions).map(line).chain(custom).chain([answer]).collect()
    }
}
