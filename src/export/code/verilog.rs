//! Verilog: one multiplexer for each distinct test.

use super::expression::Syntax;
use super::header::{self, Units};
use super::parts::comment;
use super::program::{DRAW_ACTION, Field, Program, Query, signed_bits};
use super::schedule::Schedule;
use crate::data::{ClassSet, GOOD};
use crate::export::diagram::Vertex;
use crate::export::{ExportError, ExportLeaf, Target};
use crate::tree::Tree;

pub(in crate::export) fn write<L: ExportLeaf>(tree: &Tree<L>, name: &str) -> Result<String, ExportError> {
    let program = Program::new(tree, name, Target::Verilog)?;
    let verilog = Verilog { program: &program, sets: program.sets() };
    let mut usage: String = "The module is combinational. Each input below is the port in_NAME. The outputs:\n".into();
    usage.push_str(match program.query {
        Query::Row => "  - good: whether the row is one that the strategy plays",
        Query::State => "  - action: the first allowed action\n  - allowed: one bit for each action",
        Query::StateAndAction => {
            "  - action: the first allowed action\n  - allowed: one bit for each action\n  \
             - valid: whether any action is allowed"
        }
    });
    if !program.action.is_empty() {
        usage.push_str("\n  - out_NAME: each value of that first action");
    }
    if let Some(draw) = program.draw_action {
        usage.push_str(&format!("\n  - draw: whether that first action is {DRAW_ACTION}, which is {draw}"));
    }
    let header = header::write(&program, "//", Units::Stored, &usage);
    Ok(match program.query {
        Query::Row => header + &verilog.row_module(name),
        Query::State => header + &verilog.action_module(),
        Query::StateAndAction => header + &verilog.action_module() + &verilog.row_module(&format!("{name}_row")),
    })
}

struct Verilog<'a> {
    program: &'a Program<'a>,
    /// If there are sets of actions, the tree gives a position in this list, else a class.
    sets: Option<Vec<&'a ClassSet>>,
}

impl Syntax for Verilog<'_> {
    fn program(&self) -> &Program<'_> {
        self.program
    }

    fn variable(&self, variable: usize) -> String {
        let prefix = if variable < self.program.state.len() { "in" } else { "action" };
        format!("{prefix}_{}", self.program.field(variable).id)
    }

    fn value(&self, variable: usize, value: i64) -> String {
        Bus::of(self.program.field(variable)).literal(value)
    }

    /// One unsigned operand would make the whole sum unsigned. The bound gives the sum its width.
    fn factor(&self, variable: usize, _bits: u32) -> String {
        let port = self.variable(variable);
        if Bus::of(self.program.field(variable)).signed { port } else { format!("$signed({{1'b0, {port}}})") }
    }

    fn number(&self, number: i64, bits: u32) -> String {
        Bus { bits, signed: true }.literal(number)
    }
}

/// The type of a port or a temporary.
#[derive(Clone, Copy)]
struct Bus {
    bits: u32,
    signed: bool,
}

impl Bus {
    fn of(field: &Field<'_>) -> Self {
        match (*field.range.start(), *field.range.end()) {
            (0.., max) => Self { bits: signed_bits(max.max(1)) - 1, signed: false },
            (min, max) => Self { bits: signed_bits(max.max(-min)), signed: true },
        }
    }

    fn up_to(max: usize) -> Self {
        Self { bits: max.max(1).ilog2() + 1, signed: false }
    }

    fn literal(self, value: i64) -> String {
        let (sign, base) = (if value < 0 { "-" } else { "" }, if self.signed { "sd" } else { "d" });
        format!("{sign}{}'{base}{}", self.bits, value.unsigned_abs())
    }

    fn declare(self, name: &str) -> String {
        let range = if self.bits > 1 { format!("[{}:0] ", self.bits - 1) } else { String::new() };
        format!("{}{range}{name}", if self.signed { "signed " } else { "" })
    }
}

impl Verilog<'_> {
    /// Starts a module whose inputs are the first `inputs` variables of the tree.
    fn open(&self, name: &str, inputs: usize, outputs: &[String]) -> String {
        let input = |at: usize| format!("input wire {}", Bus::of(self.program.field(at)).declare(&self.variable(at)));
        let ports: Vec<String> =
            (0..inputs).map(input).chain(outputs.iter().map(|output| format!("output wire {output}"))).collect();
        format!("\nmodule {name} (\n    {}\n);\n", ports.join(",\n    "))
    }

    /// Writes the function of the multiplexers, and returns the expression of the tree's answer.
    fn tree(&self, out: &mut String, bus: Bus) -> String {
        let (program, schedule) = (self.program, Schedule::of(self.program));
        let signal = |at: usize| match (&program.vertices[at], &self.sets) {
            (Vertex::Test { .. }, _) => format!("t{}", schedule.temporary[at]),
            (Vertex::Answer(answer), Some(sets)) => bus.literal(sets.partition_point(|set| *set < answer) as i64),
            (Vertex::Answer(answer), None) if program.query == Query::State => bus.literal(answer[0] as i64),
            (Vertex::Answer(answer), None) => bus.literal(answer.has(GOOD).into()),
        };
        if schedule.order.is_empty() {
            return signal(program.root);
        }
        let inputs: Vec<String> = (0..program.schema.variables().len()).map(|at| self.variable(at)).collect();
        emit!(out, "    // One multiplexer for each test, from the leaves to the root.");
        emit!(out, "    function {};", bus.declare("decide"));
        for (at, input) in inputs.iter().enumerate() {
            emit!(out, "        input {};", Bus::of(program.field(at)).declare(input));
        }
        (0..schedule.temporaries).for_each(|number| emit!(out, "        reg {};", bus.declare(&format!("t{number}"))));
        emit!(out, "        begin");
        for &at in &schedule.order {
            if let Vertex::Test { predicate, yes, no } = &program.vertices[at] {
                let test = self.condition(predicate, true);
                let units = comment("//", program.in_units(predicate, true));
                emit!(out, "            {} = ({test}) ? {} : {};{units}", signal(at), signal(*yes), signal(*no));
            }
        }
        emit!(out, "            decide = {};\n        end\n    endfunction", signal(program.root));
        format!("decide({})", inputs.join(", "))
    }

    /// The module that says whether one row is Good.
    fn row_module(&self, name: &str) -> String {
        let mut out: String = self.open(name, self.program.schema.variables().len(), &["good".into()]);
        let root = self.tree(&mut out, Bus::up_to(1));
        out + &format!("    assign good = {root};\nendmodule\n")
    }

    /// The module that gives the actions of a state.
    fn action_module(&self) -> String {
        let program = self.program;
        let last = program.action_constants.len() - 1;
        let action = Bus::up_to(last);
        let mut outputs = vec![action.declare("action"), format!("[{last}:0] allowed")];
        outputs.extend((program.query == Query::StateAndAction).then(|| "valid".into()));
        outputs.extend(program.action.iter().map(|field| Bus::of(field).declare(&format!("out_{}", field.id))));
        outputs.extend(program.draw_action.map(|_| "draw".into()));
        let mut out = self.open(program.name, program.state.len(), &outputs);
        if let Some(draw) = program.draw_action {
            emit!(out, "    localparam {} = {};", action.declare(DRAW_ACTION), action.literal(draw as i64));
            emit!(out, "    assign draw = action == {DRAW_ACTION} && allowed[{DRAW_ACTION}];\n");
        }
        if let (Query::State, None) = (program.query, &self.sets) {
            let root = self.tree(&mut out, action);
            emit!(out, "    assign action = {root};\n    assign allowed = {}'d1 << action;", last + 1);
        } else {
            match &self.sets {
                Some(sets) => self.allowed_by_set(&mut out, sets),
                None => self.allowed_by_row(&mut out),
            }
            emit!(out, "\n    function {};\n        input [{last}:0] bits;", action.declare("first"));
            emit!(out, "        integer i;\n        begin\n            first = {};", action.literal(0));
            emit!(out, "            for (i = {last}; i >= 0; i = i - 1)");
            emit!(out, "                if (bits[i]) first = i[{}:0];", action.bits - 1);
            emit!(out, "        end\n    endfunction\n    assign action = first(allowed);");
        }
        for (at, field) in program.action.iter().enumerate() {
            let (bus, function) = (Bus::of(field), format!("value_{}", field.id));
            emit!(out, "\n    function {};\n        input {};", bus.declare(&function), action.declare("number"));
            emit!(out, "        case (number)");
            for (number, values) in program.action_values().iter().enumerate() {
                let label: String = if number == last { "default".into() } else { action.literal(number as i64) };
                emit!(out, "            {label}: {function} = {};", bus.literal(values[at]));
            }
            emit!(out, "        endcase\n    endfunction\n    assign out_{} = {function}(action);", field.id);
        }
        out + "endmodule\n"
    }

    fn allowed_by_set(&self, out: &mut String, sets: &[&ClassSet]) {
        let (bus, count) = (Bus::up_to(sets.len() - 1), self.program.action_constants.len());
        let root = self.tree(out, bus);
        emit!(out, "\n    function [{}:0] members;\n        input {};", count - 1, bus.declare("set"));
        emit!(out, "        begin\n            members = {count}'d0;\n            case (set)");
        for (number, set) in sets.iter().enumerate() {
            let label: String = if number + 1 == sets.len() { "default".into() } else { bus.literal(number as i64) };
            let bits: String = set.iter().map(|action| format!(" members[{action}] = 1'b1;")).collect();
            emit!(out, "                {label}: begin{bits} end");
        }
        emit!(out, "            endcase\n        end\n    endfunction\n    assign allowed = members({root});");
    }

    /// One copy of the tree for each action. Synthesis folds the action's values into it.
    fn allowed_by_row(&self, out: &mut String) {
        let program = self.program;
        let state: String = (0..program.state.len()).map(|at| self.variable(at) + ", ").collect();
        for (number, values) in program.action_values().iter().enumerate() {
            let value = |(field, &value): (&Field<'_>, &i64)| Bus::of(field).literal(value) + ", ";
            let values: String = program.action.iter().zip(values).map(value).collect();
            emit!(out, "    {}_row row{number} ({state}{values}allowed[{number}]);", program.name);
        }
        emit!(out, "    assign valid = |allowed;");
    }
}
