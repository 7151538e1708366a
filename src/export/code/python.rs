//! Python. Its callers pass and get values as the strategy's file had them.

use super::expression::Syntax;
use super::header::{self, Units};
use super::parts::{Parts, Statement, comment, indent};
use super::program::{DRAW_ACTION, Field, Program, Query};
use crate::data::{ClassSet, GOOD, VariableKind};
use crate::export::{ExportError, ExportLeaf, Target};
use crate::tree::Tree;

/// Parameters are named by the user, so the functions that have them use only names with a leading
/// underscore, which no parameter has.
pub(in crate::export) fn write<L: ExportLeaf>(tree: &Tree<L>, name: &str) -> Result<String, ExportError> {
    let program = Program::new(tree, name, Target::Python)?;
    let python = Python(&program);
    let usage = match program.query {
        Query::Row => "Call is_good with the inputs, by position or by name.",
        _ => "Call choose or allowed with the inputs, by position or by name. They return names of actions.",
    };
    // The first two lines could declare an encoding, and hold no name but the checked one.
    let header = header::write(&program, "#", Units::Original, usage);
    Ok([header, python.declarations(), python.entry_points(), python.conversions(), python.tree()].concat())
}

struct Python<'a>(&'a Program<'a>);

impl Syntax for Python<'_> {
    const NOT: &'static str = "not ";

    fn program(&self) -> &Program<'_> {
        self.0
    }

    fn variable(&self, variable: usize) -> String {
        format!("{}.{}", self.0.holder(variable), self.0.field(variable).id)
    }

    fn value(&self, variable: usize, value: i64) -> String {
        stored(self.0.field(variable), value)
    }

    fn factor(&self, variable: usize, _bits: u32) -> String {
        self.variable(variable)
    }

    fn one_of(&self, variable: usize, values: Vec<String>, holds: bool) -> String {
        format!("{} {} {}", self.variable(variable), if holds { "in" } else { "not in" }, tuple(values))
    }
}

/// A string literal in ASCII.
fn string(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        ' '..='~' => character.into(),
        '\0'..='\u{ffff}' => format!("\\u{:04x}", u32::from(character)),
        _ => format!("\\U{:08x}", u32::from(character)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn tuple(members: impl IntoIterator<Item = String>) -> String {
    let members: Vec<String> = members.into_iter().collect();
    format!("({}{})", members.join(", "), if members.len() == 1 { "," } else { "" })
}

fn boolean(value: bool) -> String {
    if value { "True" } else { "False" }.into()
}

/// A value as the tests see it, where a decimal is its grid position.
fn stored(field: &Field<'_>, value: i64) -> String {
    match field.variable.kind() {
        VariableKind::Boolean => boolean(value == 1),
        VariableKind::Categorical(names) => string(&names[value as usize]),
        VariableKind::Integer | VariableKind::Decimal(_) => value.to_string(),
    }
}

/// A value as callers see it.
fn original(field: &Field<'_>, value: i64) -> String {
    match field.variable.kind() {
        VariableKind::Decimal(grid) => grid.point(value).to_string(),
        _ => stored(field, value),
    }
}

fn record(name: &str, fields: &[Field<'_>]) -> String {
    format!("{name} = collections.namedtuple(\"{name}\", {})", tuple(fields.iter().map(|field| string(&field.id))))
}

impl Python<'_> {
    fn declarations(&self) -> String {
        let program = self.0;
        let has_decimals = program.state.iter().any(|f| matches!(f.variable.kind(), VariableKind::Decimal(_)));
        let mut out = format!("\nimport collections\n{}", if has_decimals { "import fractions\n" } else { "" });
        emit!(out, "\n{}", record("_State", &program.state));
        let names = program.schema.action_names();
        if program.query != Query::Row {
            emit!(out, "\nACTION_NAMES = (");
            names.iter().for_each(|name| emit!(out, "    {},", string(name)));
            emit!(out, ")");
        }
        if let Some(draw) = program.draw_action {
            emit!(out, "\n# Not an action: the caller must draw one of the enabled moves.");
            emit!(out, "{DRAW_ACTION} = {}", string(&names[draw]));
        }
        let table = |out: &mut String, name: &str, spell: fn(&Field<'_>, i64) -> String| {
            emit!(out, "{name} = {{");
            for (action, values) in names.iter().zip(program.action_values()) {
                let values: Vec<String> = program.action.iter().zip(values).map(|(f, &v)| spell(f, v)).collect();
                emit!(out, "    {}: Action({}),", string(action), values.join(", "));
            }
            emit!(out, "}}");
        };
        if program.has_action_values() {
            emit!(out, "\n{}\n", record("Action", &program.action));
            table(&mut out, "ACTION_VALUES", original);
        }
        if program.query == Query::StateAndAction {
            emit!(out);
            table(&mut out, "_STORED_ACTIONS", stored);
        }
        out
    }

    fn entry_points(&self) -> String {
        let inputs = self.0.state.iter().map(|field| field.id.as_str()).collect::<Vec<&str>>().join(", ");
        let mut out = String::new();
        let mut function = |name: &str, purpose: &str, inner: &str| {
            emit!(out, "\n\ndef {name}({inputs}):\n    \"\"\"{purpose}\"\"\"\n    return {inner}(_state({inputs}))");
        };
        match self.0.query {
            Query::Row => function("is_good", "Whether the row is one that the strategy plays.", "_decide"),
            Query::State => {
                function("choose", "The first allowed action.", "_choose");
                function("allowed", "The allowed actions, as a tuple.", "_decide");
                emit!(out, "\n\ndef _choose(s):\n    return _decide(s)[0]");
            }
            Query::StateAndAction => {
                function("choose", "The first allowed action, or None if there is none.", "_choose");
                function("allowed", "The allowed actions, as a tuple.", "_allowed");
                let good = "name for name, a in _STORED_ACTIONS.items() if _decide(s, a)";
                emit!(out, "\n\ndef _choose(s):\n    return next(({good}), None)");
                emit!(out, "\n\ndef _allowed(s):\n    return tuple({good})");
            }
        }
        emit!(out, "\n\ndef _state({inputs}):\n    return _State(");
        for Field { id, variable, .. } in &self.0.state {
            let converted = match variable.kind() {
                VariableKind::Integer => format!("_integer(\"{id}\", {id})"),
                VariableKind::Boolean => format!("_member(\"{id}\", {id}, (False, True))"),
                VariableKind::Decimal(grid) => format!("_position({id}, \"{}\", \"{}\")", grid.offset(), grid.step()),
                VariableKind::Categorical(names) => {
                    format!("_member(\"{id}\", {id}, {})", tuple(names.iter().map(|name| string(name))))
                }
            };
            emit!(out, "        {converted},");
        }
        out + "    )\n"
    }

    fn conversions(&self) -> String {
        let helper = |field: &Field<'_>| match field.variable.kind() {
            VariableKind::Integer => INTEGER,
            VariableKind::Boolean | VariableKind::Categorical(_) => MEMBER,
            VariableKind::Decimal(_) => POSITION,
        };
        let needed = |text: &&str| self.0.state.iter().any(|field| helper(field) == *text);
        [INTEGER, MEMBER, POSITION].into_iter().filter(needed).collect()
    }

    /// The parts, and the function `_decide` that gives the tree's answer.
    fn tree(&self) -> String {
        let (program, parts) = (self.0, Parts::of(self.0));
        let arguments = if program.query == Query::StateAndAction { "s, a" } else { "s" };
        let mut out = String::new();
        if parts.looped {
            emit!(out, "\n\ndef _decide({arguments}):");
            emit!(out, "    # Each part returns its successor, so the stack does not grow with the tree.");
            emit!(out, "    result = _part_{}\n    while callable(result):", parts.root());
            emit!(out, "        result = result({arguments})\n    return result");
        }
        for (part, statements) in parts.functions.iter().enumerate().rev() {
            match part == parts.root() && !parts.looped {
                true => emit!(out, "\n\ndef _decide({arguments}):"),
                false => emit!(out, "\n\ndef _part_{part}({arguments}):"),
            }
            for (depth, statement) in statements {
                let line = match *statement {
                    Statement::If(test, holds) => {
                        format!("if {}:{}", self.condition(test, holds), comment("#", program.in_units(test, holds)))
                    }
                    Statement::End => continue,
                    Statement::Answer(answer) => format!("return {}", self.answer(answer)),
                    Statement::Call(next) if parts.looped => format!("return _part_{next}"),
                    Statement::Call(next) => format!("return _part_{next}({arguments})"),
                };
                emit!(out, "{}{line}", indent(*depth));
            }
        }
        out
    }

    fn answer(&self, answer: &ClassSet) -> String {
        match self.0.query {
            Query::State => tuple(answer.iter().map(|&action| string(&self.0.schema.classes()[action]))),
            Query::StateAndAction | Query::Row => boolean(answer.has(GOOD)),
        }
    }
}

const INTEGER: &str = r#"

def _integer(name, value):
    if value != int(value):
        raise ValueError(f"{name} must be an integer, not {value!r}")
    return int(value)
"#;

const MEMBER: &str = r#"

def _member(name, value, members):
    if value not in members:
        raise ValueError(f"{name} must be one of {members!r}, not {value!r}")
    return members[members.index(value)]
"#;

const POSITION: &str = r#"

def _position(value, offset, step):
    """The k for which offset + step * k is nearest. A float counts as the digits that it prints."""
    k = (fractions.Fraction(str(value)) - fractions.Fraction(offset)) / fractions.Fraction(step)
    return (2 * k + 1) // 2
"#;
