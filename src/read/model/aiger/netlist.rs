//! A circuit as its file has it, and the checks that make it a specification.

use rustc_hash::FxHashMap;

use super::specification::{Latch, Signal, Specification};
use crate::read::ReadError;
use crate::read::model::signals::Names;

/// The literals on one line of the file, or those of one binary gate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Definition {
    pub literals: [u32; 3],
    pub line: u64,
}

/// A circuit as the file has it.
#[derive(Debug, Default)]
pub(super) struct Netlist {
    pub inputs: Vec<Definition>,
    pub latches: Vec<Definition>,
    pub errors: Vec<Definition>,
    pub gates: Vec<Definition>,
    /// The name of each input, latch and error signal, by its letter and position.
    pub symbols: FxHashMap<(u8, usize), String>,
    /// The letter of the error signals: `o` for outputs, or `b` for bad states.
    pub error_letter: u8,
}

impl Netlist {
    /// Checks that every variable is defined once and the gates have no cycle, and renumbers them.
    pub fn resolve(mut self) -> Result<Specification, ReadError> {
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
        let finished = "no input is named controllable..., so this may be a finished controller and no specification; \
                        solving it only checks whether the circuit is safe, with its outputs as errors";
        let doubts = if inputs.iter().any(Signal::is_controllable) { Vec::new() } else { vec![finished.into()] };
        Ok(Specification { inputs, latches, gates, errors, error_symbol, numbers, doubts })
    }
}
