//! Boolean formulas, which label edges, state acceptance conditions and combine PRISM's labels.

use std::ops::Range;

/// One operation. Its operands are earlier positions in the same [`Formulas`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    Constant(bool),
    Atom(usize),
    Not(usize),
    And(usize, usize),
    Or(usize, usize),
}

/// What a formula is written with. `!` binds tighter than `&`, and `&` tighter than `|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Operand(usize),
    Not,
    And,
    Or,
    Open,
    Close,
}

impl Symbol {
    pub fn operator(sign: char) -> Option<Self> {
        let signs = [('!', Self::Not), ('&', Self::And), ('|', Self::Or), ('(', Self::Open), (')', Self::Close)];
        signs.into_iter().find_map(|(known, symbol)| (known == sign).then_some(symbol))
    }
}

/// Any number of formulas in one vector, so that nothing recurses on their depth.
#[derive(Clone, Debug, Default)]
pub(super) struct Formulas {
    pub ops: Vec<Op>,
}

impl Formulas {
    pub fn add(&mut self, op: Op) -> usize {
        self.ops.push(op);
        self.ops.len() - 1
    }

    /// Adds the formula that `symbols` spell, or says what is wrong with them.
    pub fn parse(&mut self, symbols: impl IntoIterator<Item = Symbol>) -> Result<usize, &'static str> {
        // What still waits for its right operand, with the left one if it has any.
        let mut waiting: Vec<(Symbol, usize)> = Vec::new();
        let mut complete: Option<usize> = None;
        for symbol in symbols {
            complete = match (complete, symbol) {
                (None, Symbol::Operand(operand)) => Some(operand),
                (None, Symbol::Not | Symbol::Open) => {
                    waiting.push((symbol, 0));
                    None
                }
                (None, _) => return Err("an operand is missing"),
                (Some(left), Symbol::And | Symbol::Or) => {
                    let left = self.reduce(&mut waiting, left, symbol == Symbol::Or);
                    waiting.push((symbol, left));
                    None
                }
                (Some(inner), Symbol::Close) => {
                    let inner = self.reduce(&mut waiting, inner, true);
                    waiting.pop().ok_or("a closing parenthesis has no opening one")?;
                    Some(inner)
                }
                (Some(_), _) => return Err("& or | is missing between two operands"),
            };
        }
        let root = self.reduce(&mut waiting, complete.ok_or("an operand is missing")?, true);
        if waiting.is_empty() { Ok(root) } else { Err("a parenthesis is not closed") }
    }

    fn reduce(&mut self, waiting: &mut Vec<(Symbol, usize)>, mut right: usize, with_or: bool) -> usize {
        loop {
            right = match waiting.last() {
                Some((Symbol::Not, _)) => self.add(Op::Not(right)),
                Some(&(Symbol::And, left)) => self.add(Op::And(left, right)),
                Some(&(Symbol::Or, left)) if with_or => self.add(Op::Or(left, right)),
                _ => return right,
            };
            waiting.pop();
        }
    }

    /// Computes the `values` of some operations, for 64 valuations of the atoms at once.
    pub fn evaluate(&self, ops: Range<usize>, atom: impl Fn(usize) -> u64, values: &mut [u64]) {
        for at in ops {
            values[at] = match self.ops[at] {
                Op::Constant(value) => u64::from(value).wrapping_neg(),
                Op::Atom(number) => atom(number),
                Op::Not(inner) => !values[inner],
                Op::And(left, right) => values[left] & values[right],
                Op::Or(left, right) => values[left] | values[right],
            };
        }
    }
}
