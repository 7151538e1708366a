//! A whole tree as nested `if` and `else`.

use std::fmt;

use super::{Wording, names};
use crate::tree::steps::{Step, nesting};
use crate::tree::{Leaf, Tree};

/// Nested `if` and `else` in the user's names and units, with no line break at the end.
///
/// ```text
/// if level <= 2: pump
/// else if !busy:
///   if demand > level: pump
///   else: rest | drain
/// else: rest
/// ```
///
/// A test is turned round where that lets its deeper branch continue as `else if`, so no line is
/// indented more often than log₂ of the number of answers. If the tree [may draw a move](Tree::fallback),
/// the last line says so.
impl<L: Leaf> fmt::Display for Tree<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (wording, steps) = (Wording::new(&self.schema), self.steps());
        let mut levels: Vec<u8> = vec![0; steps.len()];
        for (at, step) in steps.iter().enumerate().rev() {
            if let Step::Test { yes, no, .. } = *step {
                levels[at] = nesting(levels[yes], levels[no]);
            }
        }
        // Each entry is a step, the indentation of its chain, and whether it follows an `else`.
        let mut pending: Vec<(usize, usize, bool)> = vec![(0, 0, false)];
        while let Some((at, indent, is_else)) = pending.pop() {
            let is_test = matches!(steps[at], Step::Test { .. });
            match (is_else, is_test) {
                _ if at == 0 => {}
                (true, true) => write!(f, "\n{:indent$}else ", "")?,
                (true, false) => write!(f, "\n{:indent$}else: ", "")?,
                (false, true) => write!(f, "\n{:indent$}", "")?,
                (false, false) => f.write_str(" ")?,
            }
            match steps[at] {
                Step::Answer(answer) => f.write_str(&wording.answer(answer))?,
                Step::Custom(leaf) => f.write_str(&names::visible(&leaf.describe(&self.schema)))?,
                Step::Test { predicate, yes, no } => {
                    let holds = levels[yes] <= levels[no];
                    let (inside, after) = if holds { (yes, no) } else { (no, yes) };
                    write!(f, "if {}:", wording.condition(predicate, holds))?;
                    pending.extend([(after, indent, true), (inside, indent + 2, false)]);
                }
            }
        }
        let legend = wording.legend(steps.iter().filter_map(Step::predicate));
        legend.into_iter().chain(self.draw_legend()).try_for_each(|line| write!(f, "\n{line}"))
    }
}
