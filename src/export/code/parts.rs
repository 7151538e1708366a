//! The tree as functions of `if` and `return`, within what compilers and stacks can take.
//!
//! A shared subtree is a function of its own, and so is each few hundred tests of a large tree.

use super::program::Program;
use crate::data::ClassSet;
use crate::export::diagram::Vertex;
use crate::tree::Predicate;
use crate::tree::steps::nesting;

/// A function is cut off once it has this many tests.
const MAX_TESTS: usize = 200;

/// The longest chain of calls. Past it, each function returns its successor to a loop.
const MAX_CALLS: usize = 16;

pub(super) enum Statement<'a> {
    /// Opens a block that runs where the test has this outcome. The block always returns.
    If(&'a Predicate, bool),
    End,
    Answer(&'a ClassSet),
    /// Returns what the function with this number does.
    Call(usize),
}

pub(super) struct Parts<'a> {
    /// Each function's statements, with their depth. Callees come first, and the root last.
    pub functions: Vec<Vec<(usize, Statement<'a>)>>,
    /// Whether a loop must run the functions one after the other.
    pub looped: bool,
}

/// What a vertex adds to the function that uses it.
#[derive(Clone, Copy, Default)]
struct Cost {
    tests: usize,
    nesting: u8,
    calls: usize,
    /// The function that it starts, if any.
    function: Option<usize>,
}

impl<'a> Parts<'a> {
    pub fn of(program: &'a Program<'_>) -> Self {
        let mut functions: Vec<Vec<(usize, Statement<'a>)>> = Vec::new();
        let mut costs = vec![Cost::default(); program.vertices.len()];
        for (at, vertex) in program.vertices.iter().enumerate().filter(|&(at, _)| program.uses[at] > 0) {
            if let Vertex::Test { yes, no, .. } = *vertex {
                let (yes, no) = (costs[yes], costs[no]);
                let (tests, calls) = (1 + yes.tests + no.tests, yes.calls.max(no.calls));
                costs[at] = Cost { tests, nesting: nesting(yes.nesting, no.nesting), calls, function: None };
            }
            let Cost { tests, calls, .. } = costs[at];
            if at == program.root || tests >= MAX_TESTS || (tests > 0 && program.uses[at] > 1) {
                functions.push(statements(&program.vertices, &costs, at));
                costs[at] = Cost { tests: 0, nesting: 0, calls: calls + 1, function: Some(functions.len() - 1) };
            }
        }
        Self { functions, looped: costs[program.root].calls > MAX_CALLS }
    }

    pub fn root(&self) -> usize {
        self.functions.len() - 1
    }
}

fn statements<'a>(vertices: &'a [Vertex], costs: &[Cost], top: usize) -> Vec<(usize, Statement<'a>)> {
    let mut statements: Vec<(usize, Statement<'a>)> = Vec::new();
    // Each entry is a vertex, its depth, and whether it follows the block of its sibling.
    let mut pending: Vec<(usize, usize, bool)> = vec![(top, 0, false)];
    while let Some((at, depth, follows_block)) = pending.pop() {
        if follows_block {
            statements.push((depth, Statement::End));
        }
        let statement = match (costs[at].function, &vertices[at]) {
            (Some(function), _) => Statement::Call(function),
            (None, Vertex::Answer(answer)) => Statement::Answer(answer),
            (None, Vertex::Test { predicate, yes, no }) => {
                let holds = costs[*yes].nesting <= costs[*no].nesting;
                let (inside, after) = if holds { (*yes, *no) } else { (*no, *yes) };
                pending.extend([(after, depth, true), (inside, depth + 1, false)]);
                Statement::If(predicate, holds)
            }
        };
        statements.push((depth, statement));
    }
    statements
}

/// The indentation of a statement inside a function.
pub(super) fn indent(depth: usize) -> String {
    "    ".repeat(depth + 1)
}

/// A comment for the end of a line, or nothing.
pub(super) fn comment(marker: &str, text: Option<String>) -> String {
    text.map_or(String::new(), |text| format!("  {marker} {text}"))
}
