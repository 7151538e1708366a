//! Sets of states that are known to lose, each given by the values of a few latches.

use super::simulator::Simulator;

/// Cubes in a trie, so that those that start alike are ruled out together.
#[derive(Debug)]
pub(super) struct Cubes {
    /// The first is the root, so 0 also stands for "no node".
    nodes: Vec<Node>,
    pending: Vec<(u32, u64)>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    latch: u32,
    value: bool,
    ends_cube: bool,
    child: u32,
    sibling: u32,
}

impl Cubes {
    pub fn new() -> Self {
        Self { nodes: vec![Node::default()], pending: Vec::new() }
    }

    /// The number of values of latches that are stored.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Adds the states in which some latches, in ascending order, have these values.
    pub fn insert(&mut self, cube: impl IntoIterator<Item = (usize, bool)>) {
        let mut parent: usize = 0;
        for (latch, value) in cube {
            let first = self.nodes[parent].child;
            let mut at = first as usize;
            while at != 0 && (self.nodes[at].latch as usize, self.nodes[at].value) != (latch, value) {
                at = self.nodes[at].sibling as usize;
            }
            if at == 0 {
                at = self.nodes.len();
                self.nodes.push(Node { latch: latch as u32, value, ends_cube: false, child: 0, sibling: first });
                self.nodes[parent].child = at as u32;
            }
            parent = at;
        }
        self.nodes[parent].ends_cube = true;
    }

    /// Of some lanes of the last simulation, those whose next state is not certainly in a cube.
    pub fn escaping(&mut self, simulator: &mut Simulator<'_>, mut lanes: u64) -> u64 {
        self.pending.push((0, lanes));
        while let Some((at, matching)) = self.pending.pop() {
            let node = self.nodes[at as usize];
            if node.ends_cube {
                lanes &= !matching;
            }
            let mut child: u32 = if matching & lanes == 0 { 0 } else { node.child };
            while child != 0 {
                let Node { latch, value, sibling, .. } = self.nodes[child as usize];
                let still = matching & lanes & simulator.next_is(latch as usize, value);
                if still != 0 {
                    self.pending.push((child, still));
                }
                simulator.work += 3;
                child = sibling;
            }
        }
        lanes
    }
}
