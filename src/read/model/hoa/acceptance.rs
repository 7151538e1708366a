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

impl Parity {
    /// Whether an `acc-name` stands for another condition. One that we do not know never does.
    ///
    /// Chains that agree on single sets and their neighbours agree everywhere.
    pub fn contradicts(&self, name: &[String], sets: usize) -> bool {
        const MOST_SETS: usize = 1 << 12;
        let count = name.last().and_then(|word| word.parse::<usize>().ok()).unwrap_or(1);
        let sets = sets.max(count.saturating_mul(2)).clamp(2, MOST_SETS);
        let words: Vec<&str> = name.iter().map(String::as_str).collect();
        let named = |marks: &[usize]| {
            let has = |set: usize| marks.binary_search(&set).is_ok();
            let mut colours = marks.iter().copied().filter(|&set| set < count);
            let mut pairs = (0..count.min(MOST_SETS)).map(|pair| (has(2 * pair), has(2 * pair + 1)));
            Some(match words[..] {
                ["all"] => true,
                ["none"] => false,
                ["Buchi"] => has(0),
                ["co-Buchi"] => !has(0),
                ["generalized-Buchi", _] => colours.count() == count,
                ["generalized-co-Buchi", _] => colours.count() != count,
                ["Rabin", _] => pairs.any(|(finite, infinite)| !finite && infinite),
                ["Streett", _] => pairs.all(|(finite, infinite)| !finite || infinite),
                ["parity", order @ ("min" | "max"), wins @ ("even" | "odd"), _] => {
                    let decisive = if order == "min" { colours.next().or(Some(count)) } else { colours.next_back() };
                    decisive.is_some_and(|colour| colour % 2 == 0) == (wins == "even")
                }
                _ => return None,
            })
        };
        let all: Vec<usize> = (0..sets).collect();
        let mut probes = all.windows(1).chain(all.windows(2)).chain([&all[..0], &all[..]]);
        probes.any(|marks| named(marks).is_some_and(|accepts| accepts != self.priority(marks).is_multiple_of(2)))
    }
}
