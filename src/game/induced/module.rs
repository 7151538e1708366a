//! A tree as a module that steers the user's own PRISM model.

use std::collections::BTreeSet;

use super::Induced;
use super::names::is_identifier;
use crate::data::{ClassSet, Dataset, GOOD, Schema, TableBuilder, Variable, VariableKind, View};
use crate::game::GameError;
use crate::game::check::DRAW;
use crate::learn::{Method, TreeLearner};
use crate::tree::steps::Step;
use crate::tree::{Leaf, Predicate, Term, Tree};

fn refuse<T>(problem: String) -> Result<T, GameError> {
    Err(GameError::NoModule(problem))
}

impl<L: Leaf> Induced<'_, L> {
    /// The tree as a module of the PRISM language. Appended to the source of the model, it blocks each action that the
    /// tree does not allow, wherever the tree is asked. PRISM and Storm both load the result.
    ///
    /// Fails with [`GameError::NoModule`] unless each move that the tree chooses among has an action of its own, and
    /// each tested variable is a Boolean or an integer of the model. The tree must never draw a move.
    pub fn to_controller_module(&self) -> Result<String, GameError> {
        let game = self.game;
        let mut actions: BTreeSet<usize> = BTreeSet::new();
        let mut asked = TableBuilder::new(game.variables.len());
        let goes_on = self.states.iter().enumerate().filter(|&(position, _)| !self.moves[position].is_empty());
        for (position, &state) in goes_on {
            asked.push(&game.values(state), [usize::from(game.is_choice(state))])?;
            if self.moves[position].contains(&(DRAW as u32)) {
                return refuse(format!("it draws a move in state {state}, and a module can only block moves"));
            }
            for action in game.move_range(state).filter(|_| game.is_choice(state)).filter_map(|at| game.action_of(at)) {
                if actions.insert(action) && !is_identifier(&game.actions.names()[action]) {
                    let name = &game.actions.names()[action];
                    return refuse(format!("the choice {name:?} of state {state} has no action of its own to block"));
                }
            }
        }
        let mut out = String::new();
        emit!(out, "\n// A decision tree as a controller. Append this to the model that the tree was made for.");
        let mut commands = String::new();
        if !actions.is_empty() {
            // The tree's answer means nothing where there is no choice, and must not block the only move there.
            let asked = asked.finish(Schema::policy(game.variables.clone(), ["free", "asked"]))?;
            if (0..asked.rows()).any(|row| asked.class_set(row).len() > 1) {
                return refuse("the variables do not tell the states with a choice from the others".into());
            }
            let region = TreeLearner::with_method(Method::Basic).fit(&asked)?;
            emit!(out, "formula tree_is_asked = {};", self.formula(&region, &[], |answer| answer.has(1))?);
        }
        let schema = self.tree.schema();
        for name in actions.into_iter().map(|action| &game.actions.names()[action]) {
            let allows = match (schema.action_names().iter().position(|known| known == name), schema.actions()) {
                (None, _) => "false".into(),
                (Some(at), Some(listed)) if schema.view() == View::Membership => {
                    self.formula(self.tree, &listed.values()[at], |answer| answer.has(GOOD))?
                }
                (Some(at), _) => self.formula(self.tree, &[], |answer| answer.has(at))?,
            };
            emit!(out, "formula tree_allows_{name} = {allows};");
            emit!(commands, "  [{name}] !tree_is_asked | tree_allows_{name} -> true;");
        }
        emit!(out, "\nmodule tree_controller\n{commands}endmodule");
        Ok(out)
    }

    /// Where `tree` gives an answer that `counts`, if its last variables have the values `fixed`.
    fn formula<M: Leaf>(
        &self,
        tree: &Tree<M>,
        fixed: &[i64],
        counts: impl Fn(&ClassSet) -> bool,
    ) -> Result<String, GameError> {
        let steps = tree.steps();
        let mut texts = vec![String::new(); steps.len()];
        for (at, step) in steps.iter().enumerate().rev() {
            texts[at] = match *step {
                Step::Answer(answer) => counts(answer).to_string(),
                Step::Custom(_) => return refuse("it has a leaf from a plug-in".into()),
                Step::Test { predicate, yes, no } => {
                    let [yes, no] = [yes, no].map(|child| std::mem::take(&mut texts[child]));
                    let test = self.condition(tree, predicate, fixed)?;
                    match (&*test, &*yes, &*no) {
                        ("false", ..) => no,
                        _ if test == "true" || yes == no => yes,
                        (_, "true", "false") => test,
                        (_, "false", "true") => format!("(!{test})"),
                        (_, _, "false") => format!("({test} & {yes})"),
                        (_, "false", _) => format!("(!{test} & {no})"),
                        _ => format!("({test} ? {yes} : {no})"),
                    }
                }
            };
        }
        Ok(texts.swap_remove(0))
    }

    /// A constant, a name, or an expression in parentheses.
    fn condition<M>(&self, tree: &Tree<M>, predicate: &Predicate, fixed: &[i64]) -> Result<String, GameError> {
        let variables = tree.schema().state_variables();
        let free: BTreeSet<usize> = predicate.variables().filter(|&at| at < variables.len()).collect();
        let in_game = |at: usize| self.game.variables.iter().find(|known| known.name() == variables[at].name());
        let is = |at: usize, kind: VariableKind| in_game(at).map(Variable::kind) == Some(&kind);
        for &at in &free {
            if !is_identifier(variables[at].name()) || !(is(at, VariableKind::Integer) || is(at, VariableKind::Boolean))
            {
                return refuse(format!("it tests {:?}, which is no variable of that language", variables[at].name()));
            }
        }
        let holds = |value: i64| predicate.holds(&[&vec![value; variables.len()][..], fixed].concat());
        match free.iter().copied().collect::<Vec<usize>>()[..] {
            [] => return Ok(holds(0).to_string()),
            [at] if is(at, VariableKind::Boolean) => {
                return Ok(match [holds(0), holds(1)] {
                    [false, true] => variables[at].name().into(),
                    [true, false] => format!("(!{})", variables[at].name()),
                    [always, _] => always.to_string(),
                });
            }
            _ => {}
        }
        let operand = |at: usize| match variables.get(at) {
            None => format!("({})", fixed[at - variables.len()]),
            Some(variable) if is(at, VariableKind::Boolean) => format!("({} ? 1 : 0)", variable.name()),
            Some(variable) => variable.name().into(),
        };
        Ok(match predicate {
            Predicate::AtMost { variable, value } => format!("({}<={value})", operand(*variable)),
            Predicate::Equals { variable, value } => format!("({}={value})", operand(*variable)),
            Predicate::OneOf { variable, values } => {
                let equal = |value: &i64| format!("{}={value}", operand(*variable));
                format!("({})", values.iter().map(equal).collect::<Vec<String>>().join(" | "))
            }
            Predicate::SumAtMost { sum, value } => {
                if sum.magnitude(tree.ranges()).is_none_or(|most| most.max(value.abs()) > i32::MAX.into()) {
                    return refuse("one of its sums passes the 32 bits of PRISM's integers".into());
                }
                let term =
                    |term: &Term| term.variables().fold(term.weight.to_string(), |text, at| text + "*" + &operand(at));
                let sum = sum.terms().iter().map(term).collect::<Vec<String>>().join(" + ");
                format!("({}<={value})", sum.replace("+ -", "- "))
            }
        })
    }
}
