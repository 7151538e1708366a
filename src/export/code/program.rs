//! A tree with everything named and sized, ready to be written in one language.

use std::ops::RangeInclusive;

use super::identifiers;
use crate::data::{Actions, ClassSet, Grid, Schema, Variable, VariableKind, View};
use crate::export::diagram::{Diagram, Vertex};
use crate::export::{ExportError, ExportLeaf, Target};
use crate::tree::text::{Wording, names};
use crate::tree::{Polynomial, Predicate, Tree};

/// The constant for the answer that asks for a move to be drawn.
pub(super) const DRAW_ACTION: &str = "DRAW_ACTION";

/// What the tree is asked, which decides the functions that an export offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Query {
    /// The policy view: the actions allowed in a state.
    State,
    /// The membership view with listed actions: whether a state allows one of them.
    StateAndAction,
    /// The membership view without: whether a row is Good.
    Row,
}

/// A variable in the generated code.
pub(super) struct Field<'a> {
    pub variable: &'a Variable,
    pub id: String,
    pub range: RangeInclusive<i64>,
    /// The constant for each category.
    pub constants: Vec<String>,
}

impl Field<'_> {
    pub fn is_boolean(&self) -> bool {
        *self.variable.kind() == VariableKind::Boolean
    }

    pub fn categories(&self) -> &[String] {
        if let VariableKind::Categorical(names) = self.variable.kind() { names } else { &[] }
    }

    /// The grid of a decimal variable, unless its numbers are too extreme for a `double`.
    pub fn real_grid(&self) -> Option<Grid> {
        let VariableKind::Decimal(grid) = *self.variable.kind() else { return None };
        let (offset, step) = (grid.offset().to_f64(), grid.step().to_f64());
        (step.is_normal() && (offset.is_normal() || grid.offset().mantissa() == 0)).then_some(grid)
    }

    /// An expression for the border below the grid position `k`, which is an expression for a
    /// double, if floating point can compare with it exactly.
    pub fn border_below(&self, k: &str) -> Option<String> {
        let (low, high) = self.reach().into_inner();
        let [first, stride, divisor] = self.real_grid()?.exact_borders(low.abs().max(high.abs()) + 1)?;
        Some(format!("({first:?} + {stride:?} * {k}) / {divisor:?}"))
    }

    /// A reminder for the declaration of a decimal variable, which does not hold the number itself.
    pub fn caution(&self) -> Option<String> {
        let VariableKind::Decimal(grid) = self.variable.kind() else { return None };
        Some(format!("the grid position k, for {} + {} * k", grid.offset(), grid.step()))
    }

    /// The range, plus the grid position past each end at which converted real numbers stop.
    pub fn reach(&self) -> RangeInclusive<i64> {
        let margin: i64 = matches!(self.variable.kind(), VariableKind::Decimal(_)).into();
        self.range.start() - margin..=self.range.end() + margin
    }

    /// The width of the integer type in software.
    pub fn word(&self) -> u32 {
        word(signed_bits(self.reach().start().abs().max(self.reach().end().abs())))
    }
}

/// The bits that hold every number of at most this magnitude, with its sign.
pub(super) fn signed_bits(magnitude: i64) -> u32 {
    65 - magnitude.leading_zeros()
}

/// The width of the software integer that has at least this many bits.
pub(super) fn word(bits: u32) -> u32 {
    if bits <= 32 { 32 } else { 64 }
}

pub(super) struct Program<'a> {
    pub name: &'a str,
    pub schema: &'a Schema,
    pub query: Query,
    pub size: usize,
    /// What the caller passes.
    pub state: Vec<Field<'a>>,
    /// The action variables. There are none if they would only repeat the action's number.
    pub action: Vec<Field<'a>>,
    pub action_constants: Vec<String>,
    /// When the caller must draw a move, if ever.
    pub draw_condition: Option<String>,
    /// The action that [`DRAW_ACTION`] stands for.
    pub draw_action: Option<usize>,
    /// Children come before their parents.
    pub vertices: Vec<Vertex>,
    /// How often each vertex is used. It is 0 for those that the root does not reach.
    pub uses: Vec<usize>,
    pub root: usize,
    reaches: Vec<RangeInclusive<i64>>,
    wording: Wording<'a>,
}

impl<'a> Program<'a> {
    pub fn new<L: ExportLeaf>(tree: &'a Tree<L>, name: &'a str, target: Target) -> Result<Self, ExportError> {
        identifiers::check(name, target)?;
        let (diagram, root) = Diagram::of(tree)?;
        let (schema, ranges) = (tree.schema(), diagram.ranges());
        let (query, inputs): (Query, &[Variable]) = match (schema.view(), schema.action_names()) {
            (View::Policy, _) => (Query::State, schema.variables()),
            (View::Membership, []) => (Query::Row, schema.variables()),
            (View::Membership, _) => (Query::StateAndAction, schema.state_variables()),
        };
        let mut state = fields(inputs, ranges, target);
        let mut action: Vec<Field<'a>> = match (query, schema.actions()) {
            (Query::StateAndAction, Some(actions)) => fields(actions.variables(), &ranges[inputs.len()..], target),
            (Query::State, Some(actions)) if !actions.are_numbered() => {
                fields(actions.variables(), &ranges_of(actions), target)
            }
            _ => Vec::new(),
        };
        let draw_action = tree.draw_action();
        let action_constants =
            name_constants(schema.action_names(), draw_action.is_some(), state.iter_mut().chain(&mut action).collect());
        let draw_condition = tree.draw_condition(|_| match target {
            Target::C | Target::CHeader => format!("{}_{DRAW_ACTION}", name.to_ascii_uppercase()),
            _ => DRAW_ACTION.into(),
        });
        let reaches: Vec<RangeInclusive<i64>> = state.iter().chain(&action).map(Field::reach).collect();
        let vertices = diagram.vertices;
        let mut uses: Vec<usize> = vec![0; vertices.len()];
        uses[root] = 1;
        for (at, vertex) in vertices.iter().enumerate().rev() {
            if let (Vertex::Test { yes, no, .. }, 1..) = (vertex, uses[at]) {
                uses[*yes] += 1;
                uses[*no] += 1;
            }
        }
        let (size, wording) = (tree.size(), Wording::new(schema));
        Ok(Self {
            name,
            schema,
            query,
            size,
            state,
            action,
            action_constants,
            draw_condition,
            draw_action,
            vertices,
            uses,
            root,
            reaches,
            wording,
        })
    }

    /// The field for a variable of the tree.
    pub fn field(&self, variable: usize) -> &Field<'a> {
        self.state.get(variable).unwrap_or_else(|| &self.action[variable - self.state.len()])
    }

    /// The parameter that holds a variable of the tree in software: the state or the action.
    pub fn holder(&self, variable: usize) -> char {
        if variable < self.state.len() { 's' } else { 'a' }
    }

    /// For each action, its values of the [`action`](Self::action) fields.
    pub fn action_values(&self) -> &[Vec<i64>] {
        self.schema.actions().map_or(&[], Actions::values)
    }

    /// Whether the code has a table of [`action_values`](Self::action_values).
    pub fn has_action_values(&self) -> bool {
        self.query == Query::StateAndAction || !self.action.is_empty()
    }

    /// The distinct answers, if some answer has several actions and so is more than its number.
    pub fn sets(&self) -> Option<Vec<&ClassSet>> {
        let answers = self.vertices.iter().zip(&self.uses).filter_map(|(vertex, &uses)| match vertex {
            Vertex::Answer(answer) if uses > 0 => Some(answer),
            _ => None,
        });
        let mut answers: Vec<&ClassSet> = answers.collect();
        answers.sort_unstable();
        (self.query == Query::State && answers.iter().any(|answer| answer.len() > 1)).then_some(answers)
    }

    /// The signed bits that hold every product and partial sum.
    pub fn bits(&self, sum: &Polynomial) -> u32 {
        sum.magnitude(&self.reaches).map_or(64, signed_bits)
    }

    /// A test in original units, for a comment, if the code computes it on grid positions.
    pub fn in_units(&self, predicate: &Predicate, holds: bool) -> Option<String> {
        let on_grid = |variable: usize| matches!(self.field(variable).variable.kind(), VariableKind::Decimal(_));
        predicate
            .variables()
            .any(on_grid)
            .then(|| remark(format!("that is, {}", self.wording.condition(predicate, holds))))
    }

    /// The quoted names of classes, for a comment.
    pub fn class_names(&self, classes: &[usize]) -> String {
        let quoted: Vec<String> = classes.iter().map(|&class| names::quoted(&self.schema.classes()[class])).collect();
        remark(quoted.join(", "))
    }
}

/// Cuts a comment short, between words so that no number changes. The dots also keep a backslash from ending the line.
fn remark(mut text: String) -> String {
    const MAX_LENGTH: usize = 100;
    if let Some((end, _)) = text.char_indices().nth(MAX_LENGTH) {
        text.replace_range(text[..end].rfind(' ').unwrap_or(end).., " ...");
    }
    text
}

fn fields<'a>(variables: &'a [Variable], ranges: &[RangeInclusive<i64>], target: Target) -> Vec<Field<'a>> {
    let ids = identifiers::fields(&variables.iter().map(Variable::name).collect::<Vec<&str>>(), target);
    let field = |((variable, id), range)| Field { variable, id, range, constants: Vec::new() };
    variables.iter().zip(ids).zip(ranges.iter().cloned()).map(field).collect()
}

fn ranges_of(actions: &Actions) -> Vec<RangeInclusive<i64>> {
    let range = |at: usize| {
        let values = actions.values().iter().map(|values| values[at]);
        values.clone().min().unwrap_or(0)..=values.max().unwrap_or(0)
    };
    (0..actions.variables().len()).map(range).collect()
}

/// Names the categories of `fields`, and returns the constants of the actions. They share a scope.
fn name_constants(actions: &[String], draws: bool, fields: Vec<&mut Field<'_>>) -> Vec<String> {
    let mut names: Vec<(&str, &str)> = actions.iter().map(|name| ("action", name.as_str())).collect();
    for field in &fields {
        names.extend(field.categories().iter().map(|name| (field.id.as_str(), name.as_str())));
    }
    let mut taken = vec!["ACTION_COUNT", "ACTION_NAMES", "ACTION_VALUES", "NO_ACTION", "NO_FLOAT"];
    taken.extend(draws.then_some(DRAW_ACTION));
    let mut constants = identifiers::constants(&names, &taken).into_iter();
    let of_actions: Vec<String> = constants.by_ref().take(actions.len()).collect();
    for field in fields {
        field.constants = constants.by_ref().take(field.categories().len()).collect();
    }
    of_actions
}
