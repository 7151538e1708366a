//! C99.

use super::expression::Syntax;
use super::header::{self, Units};
use super::parts::{Parts, Statement, comment, indent};
use super::program::{DRAW_ACTION, Field, Program, Query, word};
use crate::data::{ClassSet, GOOD};
use crate::export::{ExportError, ExportLeaf, Target};
use crate::tree::Tree;

pub(in crate::export) fn write<L: ExportLeaf>(tree: &Tree<L>, name: &str) -> Result<String, ExportError> {
    let program = Program::new(tree, name, Target::C)?;
    let c = C::new(&program);
    Ok([c.declarations(), c.tables(), c.tree(), c.entry_points(), c.conversions(true)].concat())
}

pub(in crate::export) fn write_header<L: ExportLeaf>(tree: &Tree<L>, name: &str) -> Result<String, ExportError> {
    Ok(C::new(&Program::new(tree, name, Target::CHeader)?).declarations())
}

struct C<'a> {
    program: &'a Program<'a>,
    /// The prefix of functions and types, and that of constants.
    name: &'a str,
    upper: String,
    /// If there are sets of actions, the tree returns a position in this list, else a class.
    sets: Option<Vec<&'a ClassSet>>,
}

impl Syntax for C<'_> {
    fn program(&self) -> &Program<'_> {
        self.program
    }

    fn variable(&self, variable: usize) -> String {
        format!("{}->{}", self.program.holder(variable), self.program.field(variable).id)
    }

    fn value(&self, variable: usize, value: i64) -> String {
        self.literal(self.program.field(variable), value)
    }

    fn factor(&self, variable: usize, bits: u32) -> String {
        let (wide, plain) = (format!("int{}_t", word(bits)), self.variable(variable));
        if type_of(self.program.field(variable)) == wide { plain } else { format!("({wide}){plain}") }
    }
}

fn type_of(field: &Field<'_>) -> String {
    if field.is_boolean() { "bool".into() } else { format!("int{}_t", field.word()) }
}

/// A string literal of UTF-8 bytes. `?` is escaped because of trigraphs.
fn string(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().map(escape).collect::<String>())
}

impl<'a> C<'a> {
    fn new(program: &'a Program<'a>) -> Self {
        Self { program, name: program.name, upper: program.name.to_ascii_uppercase(), sets: program.sets() }
    }

    fn literal(&self, field: &Field<'_>, value: i64) -> String {
        match field.constants.get(value as usize) {
            Some(constant) => format!("{}_{constant}", self.upper),
            None if field.is_boolean() => (value == 1).to_string(),
            None => value.to_string(),
        }
    }

    fn action(&self, action: usize) -> String {
        format!("{}_{}", self.upper, self.program.action_constants[action])
    }

    fn declarations(&self) -> String {
        let Self { program, name, upper, .. } = self;
        let usage = match program.query {
            Query::Row => format!("Fill a {name}_state and call {name}_is_good."),
            _ => format!(
                "Fill a {name}_state and call {name}_choose, which returns the number of an action.\n\
                 That number is a position in {name}_action_{}.",
                if program.action.is_empty() { "names" } else { "values" }
            ),
        };
        let mut out = header::write(program, "//", Units::Stored, &usage);
        emit!(out, "\n#ifndef {upper}_DECLARED\n#define {upper}_DECLARED\n");
        emit!(out, "#include <stdbool.h>\n#include <stdint.h>\n\n#ifdef __cplusplus\nextern \"C\" {{\n#endif");
        self.structure(&mut out, "state", &program.state);
        if program.has_action_values() {
            self.structure(&mut out, "action", &program.action);
        }
        if program.query == Query::Row {
            emit!(out, "\n// Whether the row is one that the strategy plays.");
            emit!(out, "bool {name}_is_good(const {name}_state *state);");
        } else {
            self.constants(&mut out, &program.action_constants);
            emit!(out, "\n#define {upper}_ACTION_COUNT {}", program.action_constants.len());
            emit!(out, "#define {upper}_NO_ACTION (-1)");
            if let Some(draw) = program.draw_action {
                emit!(out, "\n// Not an action: the caller must draw one of the enabled moves.");
                emit!(out, "#define {upper}_{DRAW_ACTION} {}", self.action(draw));
            }
            emit!(out, "\n// The name of each action, in UTF-8.");
            emit!(out, "extern const char *const {name}_action_names[{upper}_ACTION_COUNT];");
            if program.has_action_values() {
                emit!(out, "\n// The values of each action.");
                emit!(out, "extern const {name}_action {name}_action_values[{upper}_ACTION_COUNT];");
            }
            let none = format!(", or {upper}_NO_ACTION if there is none");
            emit!(out, "\n// The first allowed action{}.", if program.query == Query::State { "" } else { &none });
            emit!(out, "int32_t {name}_choose(const {name}_state *state);\n\n// Whether the action is allowed.");
            emit!(out, "bool {name}_allows(const {name}_state *state, int32_t action);");
        }
        emit!(out, "\n// Whether every input is within its range.\nbool {name}_in_range(const {name}_state *state);");
        out + &self.conversions(false) + "\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n"
    }

    fn structure(&self, out: &mut String, role: &str, fields: &[Field<'_>]) {
        fields.iter().for_each(|field| self.constants(out, &field.constants));
        emit!(out, "\ntypedef struct {{");
        fields
            .iter()
            .for_each(|field| emit!(out, "    {} {};{}", type_of(field), field.id, comment("//", field.caution())));
        if fields.is_empty() {
            emit!(out, "    char unused;");
        }
        emit!(out, "}} {}_{role};", self.name);
    }

    fn constants(&self, out: &mut String, constants: &[String]) {
        if !constants.is_empty() {
            emit!(out, "\nenum {{");
            for (number, constant) in constants.iter().enumerate() {
                emit!(out, "    {}_{constant} = {number},", self.upper);
            }
            emit!(out, "}};");
        }
    }

    fn tables(&self) -> String {
        let Self { program, name, upper, .. } = self;
        let mut out = String::new();
        if program.query != Query::Row {
            emit!(out, "\nconst char *const {name}_action_names[{upper}_ACTION_COUNT] = {{");
            program.schema.action_names().iter().for_each(|action| emit!(out, "    {},", string(action)));
            emit!(out, "}};");
        }
        if program.has_action_values() {
            emit!(out, "\nconst {name}_action {name}_action_values[{upper}_ACTION_COUNT] = {{");
            for values in program.action_values() {
                let values: Vec<String> = program.action.iter().zip(values).map(|(f, &v)| self.literal(f, v)).collect();
                emit!(out, "    {{{}}},", if values.is_empty() { "0".into() } else { values.join(", ") });
            }
            emit!(out, "}};");
        }
        if let Some(sets) = &self.sets {
            emit!(out, "\n// The sets of actions, one after the other, and where each starts.");
            emit!(out, "static const int32_t {name}_members[] = {{");
            let mut starts: String = "    0,\n".into();
            let mut end: usize = 0;
            for set in sets {
                emit!(
                    out,
                    "    {},",
                    set.iter().map(|&action| self.action(action)).collect::<Vec<String>>().join(", ")
                );
                end += set.len();
                emit!(starts, "    {end},");
            }
            emit!(out, "}};\nstatic const int32_t {name}_starts[] = {{\n{starts}}};");
        }
        out
    }

    /// The parts, and the function `decide` that gives the tree's answer.
    fn tree(&self) -> String {
        let Self { program, name, .. } = self;
        let parts = Parts::of(program);
        let (parameters, arguments) = match program.query {
            Query::StateAndAction => (format!("const {name}_state *s, const {name}_action *a"), "s, a"),
            _ => (format!("const {name}_state *s"), "s"),
        };
        let called =
            |part: usize| if part == parts.root() && !parts.looped { "decide".into() } else { format!("part_{part}") };
        let mut out = String::new();
        for (part, statements) in parts.functions.iter().enumerate() {
            emit!(out, "\nstatic int32_t {name}_{}({parameters})\n{{", called(part));
            for holder in arguments.chars().filter(char::is_ascii_alphabetic) {
                let uses = |(_, statement): &(usize, Statement<'_>)| match statement {
                    Statement::If(test, _) => test.variables().any(|variable| program.holder(variable) == holder),
                    _ => false,
                };
                if !statements.iter().any(uses) {
                    emit!(out, "    (void){holder};");
                }
            }
            for (depth, statement) in statements {
                let line: String = match *statement {
                    Statement::If(test, holds) => {
                        format!(
                            "if ({}) {{{}",
                            self.condition(test, holds),
                            comment("//", program.in_units(test, holds))
                        )
                    }
                    Statement::End => "}".into(),
                    Statement::Answer(answer) => self.answer(answer),
                    Statement::Call(next) if parts.looped => format!("return -1 - {next};"),
                    Statement::Call(next) => format!("return {name}_part_{next}({arguments});"),
                };
                emit!(out, "{}{line}", indent(*depth));
            }
            emit!(out, "}}");
        }
        if parts.looped {
            emit!(out, "\n// A part returns -1 - n to continue with part n, so the stack does not grow with the tree.");
            emit!(out, "static int32_t {name}_decide({parameters})\n{{");
            emit!(out, "    static int32_t (*const parts[])({parameters}) = {{");
            (0..parts.functions.len()).for_each(|part| emit!(out, "        {name}_part_{part},"));
            emit!(out, "    }};\n    int32_t next = -1 - {};\n    while (next < 0) {{", parts.root());
            emit!(out, "        next = parts[-1 - next]({arguments});\n    }}\n    return next;\n}}");
        }
        out
    }

    fn answer(&self, answer: &ClassSet) -> String {
        let number: usize = match &self.sets {
            Some(sets) => sets.partition_point(|set| *set < answer),
            None if self.program.query == Query::State => return format!("return {};", self.action(answer[0])),
            None => answer.has(GOOD).into(),
        };
        format!("return {number};  // {}", self.program.class_names(answer))
    }

    fn entry_points(&self) -> String {
        let Self { program, name, upper, .. } = self;
        let function = |result: &str, suffix: &str, more: &str, body: String| {
            let body = body.replace('\n', "\n    ");
            format!("\n{result} {name}_{suffix}(const {name}_state *state{more})\n{{\n    {body}\n}}\n")
        };
        let actions = |choose: String, allows: String| {
            function("int32_t", "choose", "", choose) + &function("bool", "allows", ", int32_t action", allows)
        };
        let decide = format!("{name}_decide(state)");
        let questions = match (program.query, &self.sets) {
            (Query::Row, _) => function("bool", "is_good", "", format!("return {decide} != 0;")),
            (Query::State, None) => actions(format!("return {decide};"), format!("return {decide} == action;")),
            (Query::State, Some(_)) => actions(
                format!("return {name}_members[{name}_starts[{decide}]];"),
                format!(
                    "const int32_t set = {decide};\n\
                     for (int32_t at = {name}_starts[set]; at < {name}_starts[set + 1]; at++) {{\n    \
                     if ({name}_members[at] == action) {{\n        return true;\n    }}\n}}\nreturn false;"
                ),
            ),
            (Query::StateAndAction, _) => actions(
                format!(
                    "for (int32_t action = 0; action < {upper}_ACTION_COUNT; action++) {{\n    \
                     if ({name}_allows(state, action)) {{\n        return action;\n    }}\n}}\nreturn {upper}_NO_ACTION;"
                ),
                format!(
                    "return action >= 0 && action < {upper}_ACTION_COUNT\n    \
                     && {name}_decide(state, &{name}_action_values[action]) != 0;"
                ),
            ),
        };
        let mut checks = String::new();
        for Field { id, range, .. } in program.state.iter().filter(|field| !field.is_boolean()) {
            emit!(
                checks,
                "if (state->{id} < {} || state->{id} > {}) {{\n    return false;\n}}",
                range.start(),
                range.end()
            );
        }
        let checks = if checks.is_empty() { "(void)state;\n" } else { &checks };
        questions + &function("bool", "in_range", "", format!("{checks}return true;"))
    }

    /// The functions between real numbers and grid positions, as definitions or as declarations.
    fn conversions(&self, define: bool) -> String {
        let Self { program, name, upper, .. } = self;
        let mut out = String::new();
        let mut function = |purpose: &str, signature: String, body: String| match define {
            true => emit!(out, "\n{signature}\n{{\n    {}\n}}", body.replace('\n', "\n    ")),
            false => emit!(out, "\n// {purpose}\n{signature};"),
        };
        for (field, grid) in program.state.iter().filter_map(|field| Some((field, field.real_grid()?))) {
            let (integer, (low, high)) = (type_of(field), field.reach().into_inner());
            let (offset, step) = (grid.offset().to_f64(), grid.step().to_f64());
            let mut body = format!(
                "const double k = (value - {offset:?}) / {step:?} + 0.5;\n\
                 {integer} n = !(k >= {low}.0) ? {low} : k >= {high}.0 ? {high} : ({integer})k;\n\
                 if (n > {low} && (double)n > k) {{\n    n--;\n}}\n"
            );
            if let Some((below, above)) = field.border_below("(double)n").zip(field.border_below("((double)n + 1.0)")) {
                emit!(body, "// Rounding may have crossed a border, so the borders decide.");
                emit!(body, "const double below = {below};\nconst double above = {above};");
                emit!(body, "if (n > {low} && value < below) {{\n    return n - 1;\n}}");
                emit!(body, "if (n < {high} && value >= above) {{\n    return n + 1;\n}}");
            }
            function(
                "The nearest grid position. A value outside the range, or NaN, gives one just outside it.",
                format!("{integer} {name}_{}_from_real(double value)", field.id),
                body + "return n;",
            );
        }
        for (field, grid) in program.action.iter().filter_map(|field| Some((field, field.real_grid()?))) {
            function(
                "The value at a grid position.",
                format!("double {name}_{}_to_real({} k)", field.id, type_of(field)),
                format!("return {:?} + {:?} * (double)k;", grid.offset().to_f64(), grid.step().to_f64()),
            );
        }
        if out.is_empty() { out } else { format!("\n#ifndef {upper}_NO_FLOAT\n{out}\n#endif\n") }
    }
}
