//! Recognising a JSON value that was seen before, without parsing it again.

/// Past these bounds, values are parsed each time.
const MAX_BYTES: usize = 48 << 20;
const MAX_DEPTH: usize = 256;

/// The raw texts of objects or lists, each with a number. None of them starts with another, so a
/// few bytes pick the only one that the input can start with, and one comparison confirms it.
#[derive(Default)]
pub(super) struct Memo {
    nodes: Vec<Node>,
    bytes: usize,
}

enum Node {
    Fork { position: usize, byte: u8, equal: usize, other: usize },
    Text(Box<[u8]>, usize),
}

impl Memo {
    /// The node at the end of the path for `input`, and its depth.
    fn descend(&self, input: &[u8]) -> (usize, usize) {
        let (mut at, mut depth): (usize, usize) = (0, 0);
        while let Some(&Node::Fork { position, byte, equal, other }) = self.nodes.get(at) {
            at = if input.get(position) == Some(&byte) { equal } else { other };
            depth += 1;
        }
        (at, depth)
    }

    /// The length and number of the known text that `input` starts with.
    pub fn find(&self, input: &[u8]) -> Option<(usize, usize)> {
        match self.nodes.get(self.descend(input).0)? {
            Node::Text(text, number) if input.starts_with(text) => Some((text.len(), *number)),
            _ => None,
        }
    }

    /// Remembers the first `length` bytes of `input`.
    pub fn insert(&mut self, input: &[u8], length: usize, number: usize) {
        let (at, depth) = self.descend(input);
        if depth == MAX_DEPTH || self.bytes + length > MAX_BYTES {
            return;
        }
        self.bytes += length;
        let new: Node = Node::Text(input[..length].into(), number);
        let Some(Node::Text(old, _)) = self.nodes.get(at) else {
            return self.nodes.push(new);
        };
        if let Some(position) = old.iter().zip(&input[..length]).position(|(a, b)| a != b) {
            let (equal, other) = (self.nodes.len(), self.nodes.len() + 1);
            let fork = Node::Fork { position, byte: input[position], equal, other };
            let old = std::mem::replace(&mut self.nodes[at], fork);
            self.nodes.extend([new, old]);
        }
    }
}
