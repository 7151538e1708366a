//! Formats that the readers of strategies and of models both refuse by name.

/// Whether a line is PGSolver's header, or one of its nodes: number, priority, owner and successors.
pub(super) fn is_pgsolver(line: &str) -> bool {
    let numbers = |word: &str| word.trim_end_matches([';', ',']).split(',').all(|part| part.parse::<u64>().is_ok());
    match line.split_whitespace().collect::<Vec<&str>>()[..] {
        ["parity" | "paritysol", count, ..] => numbers(count),
        [node, priority, "0" | "1", successors, ..] => {
            line.ends_with(';') && [node, priority, successors].into_iter().all(numbers)
        }
        _ => false,
    }
}

/// Whether `text` starts a DOT picture, whose brace is on the first line or starts the second.
pub(super) fn is_dot(text: &str) -> bool {
    let mut lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or("");
    matches!(first.trim_start_matches("strict ").split([' ', '\t', '{', '"']).next(), Some("digraph" | "graph"))
        && (first.contains('{') || lines.next().is_some_and(|second| second.starts_with('{')))
}
