//! The labels of states, PRISM's file of them (`.lab`), and formulas over them.

use rustc_hash::FxHashMap;

use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::input::Line;
use crate::read::model::formula::{Formulas, Op, Symbol};

/// The labels of a model, and the states that carry each.
#[derive(Clone, Debug, Default)]
pub(super) struct Labels {
    pub names: Vec<String>,
    members: Vec<Members>,
    /// For each number in the file, the label's position.
    positions: FxHashMap<usize, usize>,
    /// The greatest state, and its line.
    pub last_state: Option<(usize, u64)>,
}

#[derive(Clone, Debug)]
enum Members {
    Listed(Vec<usize>),
    /// A bit for each state, from the lowest of the first word.
    Bits(Vec<u64>),
}

impl Labels {
    /// Adds a label with a bit for each state.
    pub fn add(&mut self, name: &str, bits: Vec<u64>) {
        self.names.push(name.into());
        self.members.push(Members::Bits(bits));
    }

    /// No states yet, for the labels in a line `0="init" 1="goal"`.
    pub fn from_header(line: Line<'_>) -> Result<Self, ReadError> {
        let mut labels = Self::default();
        let mut seen: FxHashMap<&str, usize> = FxHashMap::default();
        let mut rest = line.text.trim();
        while !rest.is_empty() {
            let parts = rest.split_once('=').and_then(|(number, after)| {
                let (name, after) = after.trim_start().strip_prefix('"')?.split_once('"')?;
                Some((number.trim().parse::<usize>().ok()?, name, after))
            });
            let Some((number, name, after)) = parts else {
                return Err(line.malformed(format!("expected a label such as 0=\"init\", but found {}", quoted(rest))));
            };
            if seen.insert(name, number).is_some() || labels.positions.insert(number, labels.names.len()).is_some() {
                return Err(
                    line.malformed(format!("the name or the number of {number}={} is used twice", quoted(name)))
                );
            }
            labels.names.push(name.into());
            labels.members.push(Members::Listed(Vec::new()));
            rest = after.trim_start();
        }
        Ok(labels)
    }

    /// Adds the labels in a line `3: 0 2`.
    pub fn push(&mut self, line: Line<'_>) -> Result<(), ReadError> {
        let parts = line.text.split_once(':').and_then(|(state, rest)| Some((state.trim().parse().ok()?, rest)));
        let Some((state, numbers)) = parts else {
            let found = quoted(line.text);
            return Err(line.malformed(format!("expected a state and its labels, such as 3: 0 2, but found {found}")));
        };
        self.last_state = self.last_state.max(Some((state, line.number)));
        for number in numbers.split_whitespace() {
            let position = number.parse().ok().and_then(|number: usize| self.positions.get(&number));
            match position.map(|&position| &mut self.members[position]) {
                Some(Members::Listed(members)) => members.push(state),
                _ => return Err(line.malformed(format!("no label has the number {}", quoted(number)))),
            }
        }
        Ok(())
    }

    /// The states that a labels file gave the label called `name`.
    pub fn listed(&self, name: &str) -> Option<&[usize]> {
        if let Members::Listed(members) = self.members(name)? { Some(members) } else { None }
    }

    fn members(&self, name: &str) -> Option<&Members> {
        Some(&self.members[self.names.iter().position(|known| known == name)?])
    }

    /// For each of `states` states, whether it satisfies a label or a formula over labels.
    pub fn select(&self, text: &str, states: usize) -> Result<Vec<bool>, ReadError> {
        let invalid = |problem: &str| ReadError::options(format!("in the formula {}, {problem}", quoted(text)));
        let mut formulas = Formulas::default();
        let mut atoms: Vec<Vec<u64>> = Vec::new();
        let mut symbols: Vec<Symbol> = Vec::new();
        let whole = self.members(text).is_some();
        let mut rest = if whole { text } else { text.trim() };
        while let Some(first) = rest.chars().next() {
            if let Some(symbol) = Symbol::operator(first).filter(|_| !whole) {
                symbols.push(symbol);
                rest = rest[1..].trim_start();
                continue;
            }
            let ends_name = |c: char| c.is_whitespace() || Symbol::operator(c).is_some();
            let (name, after) = match first {
                _ if whole => (rest, ""),
                '"' => rest[1..].split_once('"').ok_or_else(|| invalid("a quote is not closed"))?,
                _ => rest.split_at(rest.find(ends_name).unwrap_or(rest.len())),
            };
            let mut bits: Vec<u64> = vec![0; states.div_ceil(64)];
            match self.members(name).ok_or_else(|| self.unknown(name))? {
                Members::Listed(members) => members.iter().for_each(|state| bits[state / 64] |= 1 << (state % 64)),
                Members::Bits(given) => bits.clone_from(given),
            }
            symbols.push(Symbol::Operand(formulas.add(Op::Atom(atoms.len()))));
            atoms.push(bits);
            rest = after.trim_start();
        }
        let root: usize = formulas.parse(symbols).map_err(invalid)?;
        let mut values: Vec<u64> = vec![0; formulas.ops.len()];
        let blocks = (0..states.div_ceil(64)).map(|block| {
            formulas.evaluate(0..values.len(), |atom| atoms[atom][block], &mut values);
            values[root]
        });
        Ok(blocks.flat_map(|bits| (0..64).map(move |bit| bits >> bit & 1 == 1)).take(states).collect())
    }

    fn unknown(&self, name: &str) -> ReadError {
        const SHOWN: usize = 30;
        let known: Vec<String> = self.names.iter().take(SHOWN).map(|name| quoted(name)).collect();
        let more = if self.names.len() > SHOWN { " and more" } else { "" };
        ReadError::options(format!("there is no label {}; the model has {}{more}", quoted(name), known.join(", ")))
    }
}
