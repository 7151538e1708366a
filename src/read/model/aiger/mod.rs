//! AIGER safety specifications, as the synthesis competition SYNTCOMP uses them.

mod parse;

use std::ops::Range;

pub(super) use parse::parse;
use rustc_hash::FxHashMap;

use super::signals::Names;
use crate::read::ReadError;

/// A circuit whose error signal must never be 1. Inputs named `controllable_...` are the
/// controller's, and it sets them after it has seen the others.
///
/// [`synthesis`](crate::synthesis) solves it.
#[derive(Clone, Debug)]
pub struct Specification {
    // Variables are renumbered: the constant, the inputs, the latches, then the gates with each
    // after its operands. A literal is twice its variable, plus 1 if negated.
    pub(crate) inputs: Vec<Signal>,
    pub(crate) latches: Vec<Latch>,
    pub(crate) gates: Vec<[u32; 2]>,
    /// None of these may ever be 1.
    pub(crate) errors: Vec<u32>,
    pub(crate) error_symbol: Option<String>,
    /// For each variable, its number in the file.
    pub(crate) numbers: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Signal {
    /// What the file calls it.
    pub symbol: Option<String>,
    /// What trees call it, which differs from all other names.
    pub name: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Latch {
    pub signal: Signal,
    pub next: u32,
    /// The value at the start. Without one, it may start with either.
    pub reset: Option<bool>,
}

impl Signal {
    pub fn is_controllable(&self) -> bool {
        self.symbol.as_ref().is_some_and(|symbol| symbol.starts_with("controllable_"))
    }
}

impl Specification {
    /// The names of the controller's inputs.
    pub fn controllable_inputs(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().filter(|input| input.is_controllable()).map(|input| &*input.name)
    }

    /// The names of the environment's inputs. One that the file does not name is `i` and its position.
    pub fn uncontrollable_inputs(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().filter(|input| !input.is_controllable()).map(|input| &*input.name)
    }

    /// The names of the latches. One that the file does not name is `l` and its position.
    pub fn latches(&self) -> impl Iterator<Item = &str> {
        self.latches.iter().map(|latch| &*latch.signal.name)
    }

    pub(crate) fn latch_variables(&self) -> Range<usize> {
        1 + self.inputs.len()..1 + self.inputs.len() + self.latches.len()
    }

    pub(crate) fn gate_variables(&self) -> Range<usize> {
        self.latch_variables().end..self.numbers.len()
    }

    /// The variables of the controller's inputs, or of the environment's.
    pub(crate) fn input_variables(&self, controllable: bool) -> impl Iterator<Item = usize> {
        (1..=self.inputs.len()).filter(move |variable| self.inputs[variable - 1].is_controllable() == controllable)
    }

    pub(crate) fn latch(&self, variable: usize) -> &Latch {
        &self.latches[variable - self.latch_variables().start]
    }

    /// The input or latch that is a variable.
    pub(crate) fn signal(&self, variable: usize) -> &Signal {
        self.inputs.get(variable - 1).unwrap_or_else(|| &self.latch(variable).signal)
    }

    /// For each variable, whether it can ever affect the error signal or one of `others`.
    pub(crate) fn cone(&self, others: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut inside = vec![false; self.numbers.len()];
        let mut pending: Vec<usize> = self.errors.iter().map(|&literal| literal as usize / 2).chain(others).collect();
        while let Some(variable) = pending.pop() {
            if std::mem::replace(&mut inside[variable], true) {
                continue;
            }
            if let Some(gate) = variable.checked_sub(self.gate_variables().start) {
                pending.extend(self.gates[gate].map(|literal| literal as usize / 2));
            } else if self.latch_variables().contains(&variable) {
                pending.push(self.latch(variable).next as usize / 2);
            }
        }
        inside
    }
}

/// The literals on one line of the file, or those of one binary gate.
#[derive(Clone, Copy, Debug)]
struct Definition {
    literals: [u32; 3],
    line: u64,
}

/// A circuit as the file has it.
#[derive(Debug, Default)]
struct Netlist {
    inputs: Vec<Definition>,
    latches: Vec<Definition>,
    errors: Vec<Definition>,
    gates: Vec<Definition>,
    /// The name of each input, latch and error signal, by its letter and position.
    symbols: FxHashMap<(u8, usize), String>,
    /// The letter of the error signals: `o` for outputs, or `b` for bad states.
    error_letter: u8,
}

impl Netlist {
    /// Checks that every variable is defined once and the gates have no cycle, and renumbers them.
    fn resolve(mut self) -> Result<Specification, ReadError> {
        let fail = |definition: &Definition, problem: String| ReadError::malformed(problem).at_line(definition.line);
        // For each variable of the file, its position among all definitions, counting from 1.
        let mut positions: FxHashMap<u32, usize> = FxHashMap::from_iter([(0, 0)]);
        for definition in self.inputs.iter().chain(&self.latches).chain(&self.gates) {
            let literal = definition.literals[0];
            if literal < 2 || literal % 2 == 1 {
                return Err(fail(definition, format!("{literal} is a constant or negated, so it cannot be defined")));
            }
            if positions.insert(literal / 2, positions.len()).is_some() {
                return Err(fail(definition, format!("literal {literal} is defined twice")));
            }
        }
        let position = |definition: &Definition, at: usize| {
            let literal = definition.literals[at];
            let found = positions.get(&(literal / 2)).copied();
            found.ok_or_else(|| fail(definition, format!("literal {literal} is no input, latch or gate")))
        };
        let first_gate = 1 + self.inputs.len() + self.latches.len();
        let signals = self.inputs.iter().chain(&self.latches).map(|definition| definition.literals[0] / 2);
        let mut numbers: Vec<u32> = [0].into_iter().chain(signals).collect();
        let mut variables: Vec<Option<u32>> =
            (0..positions.len()).map(|at| (at < first_gate).then_some(at as u32)).collect();
        let mut entered = vec![false; positions.len()];
        let mut gates: Vec<[u32; 2]> = Vec::new();
        let mut path: Vec<usize> = (first_gate..positions.len()).rev().collect();
        while let Some(&at) = path.last() {
            let gate = &self.gates[at - first_gate];
            let operands = [position(gate, 1)?, position(gate, 2)?];
            entered[at] = true;
            match operands.map(|operand| variables[operand]) {
                _ if variables[at].is_some() => drop(path.pop()),
                [Some(left), Some(right)] => {
                    variables[at] = Some(numbers.len() as u32);
                    numbers.push(gate.literals[0] / 2);
                    gates.push([2 * left + gate.literals[1] % 2, 2 * right + gate.literals[2] % 2]);
                }
                [left, _] => match operands[usize::from(left.is_some())] {
                    open if entered[open] => {
                        return Err(fail(gate, format!("gate {} depends on itself", gate.literals[0])));
                    }
                    open => path.push(open),
                },
            }
        }
        let literal = |definition: &Definition, at: usize| {
            position(definition, at).map(|found| 2 * variables[found].unwrap_or(0) + definition.literals[at] % 2)
        };
        let mut names = Names::default();
        let error_symbol = self.symbols.remove(&(self.error_letter, 0)).filter(|_| self.errors.len() == 1);
        let mut signal = |letter: u8, at: usize| {
            let symbol = self.symbols.remove(&(letter, at));
            let name = names.claim(&symbol.clone().unwrap_or_else(|| format!("{}{at}", char::from(letter))));
            Signal { symbol, name }
        };
        let inputs: Vec<Signal> = (0..self.inputs.len()).map(|at| signal(b'i', at)).collect();
        let latch = |(at, definition): (usize, &Definition)| {
            let reset: Option<bool> = match definition.literals {
                [_, _, value @ (0 | 1)] => Some(value == 1),
                [own, _, value] if value == own => None,
                _ => return Err(fail(definition, "a latch starts at 0, at 1, or at its own literal".into())),
            };
            Ok(Latch { signal: signal(b'l', at), next: literal(definition, 1)?, reset })
        };
        let latches: Vec<Latch> = self.latches.iter().enumerate().map(latch).collect::<Result<_, _>>()?;
        let errors: Vec<u32> = self.errors.iter().map(|definition| literal(definition, 0)).collect::<Result<_, _>>()?;
        Ok(Specification { inputs, latches, gates, errors, error_symbol, numbers })
    }
}
