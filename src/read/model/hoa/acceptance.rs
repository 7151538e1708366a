//! Acceptance conditions, as far as they are parity conditions.

use rustc_hash::FxHashMap;

use crate::read::model::formula::{Formulas, Op};

/// `Inf(set)` or `Fin(set)`, where the set may be complemented.
#[derive(Clone, Copy, Debug)]
pub(super) struct Condition {
    pub infinitely: bool,
    pub complemented: bool,
    pub set: usize,
}

/// Gives edges their min-even priorities.
#[derive(Clone, Debug, Default)]
pub(super) struct Parity {
    /// The priority that a mark gives.
    marked: FxHashMap<usize, u32>,
    /// The priority that the lack of a mark gives, in ascending order.
    unmarked: Vec<(usize, u32)>,
    otherwise: u32,
}

impl Parity {
    /// Reads a formula as a chain `Inf | (Fin & (Inf | ...))`, however it is ordered or bracketed.
    /// Every parity, Büchi and co-Büchi condition is one, and so is one Rabin or Streett pair.
    pub fn new(formulas: &Formulas, root: usize, conditions: &[Condition]) -> Option<Self> {
        let mut parity = Self::default();
        let mut rest: usize = root;
        for depth in 0.. {
            let disjunction = match formulas.ops[rest] {
                Op::Constant(accepts) => return Some(Self { otherwise: 2 * depth + u32::from(!accepts), ..parity }),
                Op::Atom(at) => conditions[at].infinitely,
                Op::Or(..) => true,
                Op::And(..) => false,
                Op::Not(_) => return None,
            };
            let priority = 2 * depth + u32::from(!disjunction);
            let (mut operands, mut others): (Vec<usize>, Vec<usize>) = (vec![rest], Vec::new());
            while let Some(operand) = operands.pop() {
                match (formulas.ops[operand], disjunction) {
                    (Op::Or(left, right), true) | (Op::And(left, right), false) => operands.extend([left, right]),
                    (Op::Constant(value), _) if value != disjunction => {}
                    (Op::Atom(at), _) if conditions[at].infinitely == disjunction => match conditions[at] {
                        Condition { complemented: true, set, .. } => parity.unmarked.push((set, priority)),
                        Condition { set, .. } => drop(parity.marked.entry(set).or_insert(priority)),
                    },
                    _ => others.push(operand),
                }
            }
            match others[..] {
                [] => return Some(Self { otherwise: priority + 1, ..parity }),
                [only] => rest = only,
                _ => break,
            }
        }
        None
    }

    /// The priority of an edge with these marks, which are in ascending order.
    pub fn priority(&self, marks: &[usize]) -> u32 {
        let present = marks.iter().filter_map(|mark| self.marked.get(mark));
        let absent =
            self.unmarked.iter().find(|(set, _)| marks.binary_search(set).is_err()).map(|(_, priority)| priority);
        present.chain(absent).copied().min().unwrap_or(self.otherwise)
    }
}
