//! Removes tests whose two subtrees are equal.

use super::grow::Nodes;
use crate::tree::{Leaf, Node};

/// Custom leaves cannot be compared, so they count as different.
pub(super) fn merge_equal_subtrees<L: Leaf>((mut nodes, mut rows): Nodes<L>) -> Nodes<L> {
    // For each node, the node that stands in its place, and the number of nodes from there down.
    let mut stand_in: Vec<usize> = (0..nodes.len()).collect();
    let mut count: Vec<usize> = vec![1; nodes.len()];
    for at in (0..nodes.len()).rev() {
        let Node::Test { yes, no, .. } = &mut nodes[at] else { continue };
        (*yes, *no) = (stand_in[*yes], stand_in[*no]);
        let (yes, no) = (*yes, *no);
        count[at] = 1 + count[yes] + count[no];
        if count[yes] == count[no]
            && let Some(pairs) = correspondence(&nodes, yes, no)
        {
            pairs.into_iter().for_each(|(kept, dropped)| rows[kept] += rows[dropped]);
            stand_in[at] = yes;
        }
    }
    if count[stand_in[0]] == nodes.len() {
        return (nodes, rows);
    }
    let mut kept = vec![false; nodes.len()];
    kept[stand_in[0]] = true;
    let mut result: Nodes<L> = Default::default();
    for (at, mut node) in nodes.into_iter().enumerate() {
        if !kept[at] {
            continue;
        }
        if let Node::Test { yes, no, .. } = &mut node {
            (kept[*yes], kept[*no]) = (true, true);
            (*yes, *no) = (result.0.len() + 1, result.0.len() + 1 + count[*yes]);
        }
        result.0.push(node);
        result.1.push(rows[at]);
    }
    result
}

/// The pairs of matching nodes of two subtrees, if they are equal.
fn correspondence<L: Leaf>(nodes: &[Node<L>], first: usize, second: usize) -> Option<Vec<(usize, usize)>> {
    let mut pairs = vec![(first, second)];
    let mut next: usize = 0;
    while let Some(&(left, right)) = pairs.get(next) {
        match (&nodes[left], &nodes[right]) {
            (Node::Leaf(a), Node::Leaf(b)) if a.as_rule().is_some() && a.as_rule() == b.as_rule() => {}
            (Node::Test { predicate: a, yes, no }, Node::Test { predicate: b, yes: other_yes, no: other_no })
                if a == b =>
            {
                pairs.extend([(*yes, *other_yes), (*no, *other_no)]);
            }
            _ => return None,
        }
        next += 1;
    }
    Some(pairs)
}
