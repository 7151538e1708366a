//! The tests as straight-line code over few temporaries.
//!
//! A signal for each test would be simpler, but simulators take quadratic time in their number.

use super::program::Program;
use crate::export::diagram::Vertex;
use crate::tree::steps::nesting;

pub(super) struct Schedule {
    /// The tests, each after those below it.
    pub order: Vec<usize>,
    /// For each test, the temporary that holds its answer until the last use.
    pub temporary: Vec<usize>,
    pub temporaries: usize,
}

impl Schedule {
    pub fn of(program: &Program<'_>) -> Self {
        let children = |at: usize| match program.vertices[at] {
            Vertex::Test { yes, no, .. } => Some([yes, no]),
            Vertex::Answer(_) => None,
        };
        let count = program.vertices.len();
        let mut needs: Vec<u8> = Vec::with_capacity(count);
        for at in 0..count {
            needs.push(children(at).map_or(0, |[yes, no]| nesting(needs[yes], needs[no])));
        }
        let mut schedule = Self { order: Vec::new(), temporary: vec![0; count], temporaries: 0 };
        let (mut uses, mut seen) = (program.uses.clone(), vec![false; count]);
        let mut free: Vec<usize> = Vec::new();
        // Each entry is a vertex, and whether its children are done.
        let mut pending = vec![(program.root, false)];
        while let Some((at, ready)) = pending.pop() {
            let Some(mut below) = children(at) else { continue };
            if ready {
                for child in below.into_iter().filter(|&child| children(child).is_some()) {
                    uses[child] -= 1;
                    free.extend((uses[child] == 0).then_some(schedule.temporary[child]));
                }
                schedule.temporary[at] = free.pop().unwrap_or(schedule.temporaries);
                schedule.temporaries = schedule.temporaries.max(schedule.temporary[at] + 1);
                schedule.order.push(at);
            } else if !std::mem::replace(&mut seen[at], true) {
                // The child that needs more temporaries goes first, while the other holds none.
                below.sort_by_key(|&child| needs[child]);
                pending.extend([(at, true), (below[0], false), (below[1], false)]);
            }
        }
        schedule
    }
}
