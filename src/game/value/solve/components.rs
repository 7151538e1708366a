//! Strongly connected components.

/// For each of `nodes` nodes that can be reached from `roots`, the number of its component, and how many
/// there are. No edge leads to a greater number. This is Tarjan's algorithm.
pub(super) fn components<I: Iterator<Item = u32>>(
    nodes: usize,
    roots: impl Iterator<Item = u32>,
    neighbours: impl Fn(usize) -> I,
) -> (Vec<u32>, usize) {
    const UNSEEN: u32 = u32::MAX;
    const DONE: u32 = u32::MAX - 1;
    let (mut numbers, mut count) = (vec![UNSEEN; nodes], 0);
    // For a node on the stack, the least position there that it is known to reach.
    let mut least = vec![UNSEEN; nodes];
    let mut stack: Vec<u32> = Vec::new();
    let mut path: Vec<(u32, u32, I)> = Vec::new();
    for root in roots {
        let mut arrival = Some(root);
        while let Some(node) = arrival.take() {
            if least[node as usize] == UNSEEN {
                least[node as usize] = stack.len() as u32;
                path.push((node, stack.len() as u32, neighbours(node as usize)));
                stack.push(node);
            } else if let Some(&(parent, ..)) = path.last() {
                least[parent as usize] = least[parent as usize].min(least[node as usize]);
            }
            let Some((top, position, rest)) = path.last_mut() else { break };
            arrival = rest.next();
            if arrival.is_none() {
                if least[*top as usize] == *position {
                    for member in stack.drain(*position as usize..) {
                        (numbers[member as usize], least[member as usize]) = (count, DONE);
                    }
                    count += 1;
                }
                arrival = path.pop().map(|(finished, ..)| finished);
            }
        }
    }
    (numbers, count as usize)
}
