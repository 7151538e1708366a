//! One test or one answer as text.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::{names, sum};
use crate::data::{Decimal, Grid, Schema, VariableKind, View};
use crate::tree::{Predicate, Rule, Term};

/// Puts tests and answers into the words of one schema.
pub(crate) struct Wording<'a> {
    schema: &'a Schema,
    /// The variable that only numbers the listed actions, if there is one. Its values go by name.
    action_number: Option<usize>,
}

impl<'a> Wording<'a> {
    /// The most actions that a threshold on the action number is spelled out as.
    const MAX_LISTED: usize = 4;

    pub fn new(schema: &'a Schema) -> Self {
        let numbered = schema.view() == View::Membership
            && schema.actions().is_some_and(|actions| {
                actions.are_numbered() && actions.names().iter().any(|name| name.parse::<i64>().is_err())
            });
        Self { schema, action_number: numbered.then(|| schema.state_variables().len()) }
    }

    /// What is true of a row where `predicate` holds or, unless `holds`, where it fails.
    pub fn condition(&self, predicate: &Predicate, holds: bool) -> String {
        match predicate {
            Predicate::AtMost { variable, value } => self.at_most(*variable, *value, holds),
            Predicate::Equals { variable, value } => self.one_of(*variable, &[*value], holds),
            Predicate::OneOf { variable, values } => self.one_of(*variable, values, holds),
            Predicate::SumAtMost { sum, value } => match *sum.terms() {
                // With a negative weight, w·x <= v is the opposite of |w|·x <= -v - 1.
                [Term { variable, times: None, weight }] if weight != 0 && weight != i64::MIN => {
                    let value = if weight > 0 { *value } else { !*value };
                    self.at_most(variable, value.div_euclid(weight.abs()), holds == (weight > 0))
                }
                _ => sum::comparison(sum.terms(), *value, holds, self.schema.variables()),
            },
        }
    }

    /// The names of the classes, between bars.
    pub fn answer(&self, classes: &[usize]) -> String {
        // A user's leaf may answer anything for a row that it was not checked on.
        let unknown = |class: usize| format!("(unknown class {class})").into();
        let shown =
            |&class: &usize| self.schema.classes().get(class).map_or_else(|| unknown(class), |name| names::class(name));
        classes.iter().map(shown).collect::<Vec<Cow<'_, str>>>().join(" | ")
    }

    pub fn name(&self, variable: usize) -> Cow<'a, str> {
        names::variable(self.schema.variables()[variable].name())
    }

    pub fn value(&self, variable: usize, value: i64) -> String {
        match self.categories(variable).and_then(|names| names.get(usize::try_from(value).ok()?)) {
            Some(name) => names::category(name).into(),
            None => self.schema.variables()[variable].format(value),
        }
    }

    /// What a reader must know to work out `predicates` by hand, if anything.
    pub fn legend<'p>(&self, predicates: impl Iterator<Item = &'p Predicate>) -> Option<String> {
        let predicates: Vec<&Predicate> = predicates.collect();
        let clauses: Vec<String> = self.numbering(&predicates).into_iter().chain(self.rounding(&predicates)).collect();
        (!clauses.is_empty()).then(|| format!("where {}", clauses.join("; ")))
    }

    /// The grids of the decimal variables in tests other than thresholds. Such a test is true of
    /// the nearest grid point, and need not be true of the number in the user's file.
    fn rounding(&self, predicates: &[&Predicate]) -> Vec<String> {
        let is_threshold = |predicate: &Predicate| match predicate {
            Predicate::SumAtMost { sum, .. } => matches!(sum.terms(), [Term { times: None, .. }]),
            _ => matches!(predicate, Predicate::AtMost { .. }),
        };
        let others = predicates.iter().filter(|predicate| !is_threshold(predicate));
        let mut groups: Vec<(Grid, Vec<Cow<'_, str>>)> = Vec::new();
        for at in others.flat_map(|predicate| predicate.variables()).collect::<BTreeSet<usize>>() {
            let VariableKind::Decimal(grid) = *self.schema.variables()[at].kind() else { continue };
            match groups.iter_mut().find(|(other, _)| *other == grid) {
                Some((_, names)) => names.push(self.name(at)),
                None => groups.push((grid, vec![self.name(at)])),
            }
        }
        let clause = |(grid, names): (Grid, Vec<Cow<'_, str>>)| {
            let verb = if names.len() == 1 { "is" } else { "are" };
            let zero = Decimal::default();
            let has_zero = grid.nearest(zero).is_some_and(|k| grid.point(k) == zero);
            let origin = if has_zero { String::new() } else { format!(" from {}", grid.offset()) };
            format!("{} {verb} rounded to steps of {}{origin}", names.join(", "), grid.step())
        };
        groups.into_iter().map(clause).collect()
    }

    /// What the action numbers stand for, if one of `predicates` computes with them.
    fn numbering(&self, predicates: &[&Predicate]) -> Option<String> {
        let number = self.action_number?;
        let computes = |predicate: &Predicate| match predicate {
            Predicate::AtMost { variable, value } => *variable == number && self.listed(number, *value).is_none(),
            Predicate::SumAtMost { .. } => predicate.variables().any(|variable| variable == number),
            Predicate::Equals { .. } | Predicate::OneOf { .. } => false,
        };
        predicates.iter().copied().any(computes).then(|| {
            let entry = |(at, name): (usize, &String)| format!("{at} for {}", names::category(name));
            let entries: Vec<String> = self.schema.action_names().iter().enumerate().map(entry).collect();
            format!("{} is {}", self.name(number), entries.join(", "))
        })
    }

    fn categories(&self, variable: usize) -> Option<&'a [String]> {
        match self.schema.variables()[variable].kind() {
            VariableKind::Categorical(names) => Some(names),
            _ => (self.action_number == Some(variable)).then(|| self.schema.action_names()),
        }
    }

    /// The few named values on one side of a threshold, and whether that is the side that passes.
    fn listed(&self, variable: usize, value: i64) -> Option<(Vec<i64>, bool)> {
        let count = self.categories(variable)?.len() as i64;
        let below = value.saturating_add(1).clamp(0, count);
        let (values, passes) = if below <= count - below { (0..below, true) } else { (below..count, false) };
        (values.end - values.start <= Self::MAX_LISTED as i64).then(|| (values.collect(), passes))
    }

    fn at_most(&self, variable: usize, value: i64, holds: bool) -> String {
        if let Some((values, passes)) = self.listed(variable, value) {
            return self.one_of(variable, &values, holds == passes);
        }
        let name = self.name(variable);
        match self.schema.variables()[variable].kind() {
            VariableKind::Boolean => self.one_of(variable, &[0, 1][..(value.clamp(-1, 1) + 1) as usize], holds),
            VariableKind::Decimal(grid) => {
                format!("{name} {} {}", if holds { "<" } else { ">=" }, grid.border_above(value))
            }
            _ => format!("{name} {} {value}", if holds { "<=" } else { ">" }),
        }
    }

    fn one_of(&self, variable: usize, values: &[i64], holds: bool) -> String {
        let (name, details) = (self.name(variable), &self.schema.variables()[variable]);
        if let Some(names) = self.categories(variable)
            && 2 * values.len() > names.len()
            && values.iter().all(|&value| (0..names.len() as i64).contains(&value))
        {
            let others: Vec<i64> = (0..names.len() as i64).filter(|at| values.binary_search(at).is_err()).collect();
            if others.len() < values.len() {
                return self.one_of(variable, &others, !holds);
            }
        }
        match (details.kind(), values) {
            (_, []) => (!holds).to_string(),
            (VariableKind::Boolean, [0, 1]) => holds.to_string(),
            (VariableKind::Boolean, [value @ (0 | 1)]) if (*value == 1) == holds => name.into(),
            (VariableKind::Boolean, [0 | 1]) => format!("!{name}"),
            (_, [value]) => format!("{name} {} {}", if holds { "==" } else { "!=" }, self.value(variable, *value)),
            _ => {
                let shown: Vec<String> = values.iter().map(|&value| self.value(variable, value)).collect();
                format!("{name} {} {{{}}}", if holds { "in" } else { "not in" }, shown.join(", "))
            }
        }
    }
}

impl Predicate {
    /// The test as people read it, in the names and original units of `schema`.
    ///
    /// Nothing is rounded. A threshold on a decimal variable is the border between two grid points.
    /// In any other test, a decimal variable stands for its nearest grid point.
    ///
    /// ```
    /// use stratree::tree::{Polynomial, Predicate, Term};
    /// use stratree::{Schema, Variable};
    ///
    /// let variables = [Variable::boolean("busy"), Variable::integer("sent"), Variable::integer("acked")];
    /// let schema = Schema::policy(variables, ["wait", "send"]);
    /// assert_eq!(Predicate::AtMost { variable: 0, value: 0 }.describe(&schema), "!busy");
    ///
    /// let sum = Polynomial::new([Term::linear(-1, 1), Term::linear(1, 2)]);
    /// assert_eq!(Predicate::SumAtMost { sum, value: -1 }.describe(&schema), "sent > acked");
    /// ```
    ///
    /// # Panics
    ///
    /// If `schema` lacks one of the variables.
    pub fn describe(&self, schema: &Schema) -> String {
        Wording::new(schema).condition(self, true)
    }
}

impl Rule {
    pub(in crate::tree) fn one_line(&self, schema: &Schema) -> String {
        let wording = Wording::new(schema);
        match self {
            Self::Pure(answer) => wording.answer(answer),
            Self::Classifier { predicate, yes, no } => {
                let condition = wording.condition(predicate, true);
                format!("if {condition} then {} else {}", wording.answer(yes), wording.answer(no))
            }
        }
    }
}
