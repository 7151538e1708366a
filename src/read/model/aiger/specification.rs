//! A circuit whose gates are in order.

use std::ops::Range;

/// A circuit whose error signal must never be 1. Inputs whose names start with `controllable` are the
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
    pub(in crate::read::model) doubts: Vec<String>,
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
        self.symbol.as_ref().is_some_and(|symbol| symbol.starts_with("controllable"))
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
