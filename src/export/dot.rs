//! Graphviz.

use crate::tree::steps::Step;
use crate::tree::text::{Wording, names};
use crate::tree::{Leaf, Tree};

/// Light fills for answers, in order of first appearance.
const FILLS: [&str; 8] = ["#cfe8ff", "#ffe0b8", "#d3f0d0", "#f7d4e4", "#e3dafa", "#fff3b0", "#c9efec", "#e8dccf"];

pub(super) fn write<L: Leaf>(tree: &Tree<L>, title: &str) -> String {
    let (wording, steps) = (Wording::new(tree.schema()), tree.steps());
    let mut out = String::new();
    emit!(out, "digraph {} {{", label(&names::visible(title)));
    emit!(out, "  graph [fontname=\"Helvetica\", ordering=out, nodesep=0.25, ranksep=0.3];");
    emit!(out, "  node [fontname=\"Helvetica\", fontsize=12, shape=box, height=0.35, color=\"#667085\"];");
    emit!(out, "  edge [fontname=\"Helvetica\", fontsize=10, color=\"#667085\", arrowsize=0.6];");
    let legend = wording.legend(steps.iter().filter_map(Step::predicate));
    let legends: Vec<String> = legend.into_iter().chain(tree.draw_legend()).map(|text| label(&text)).collect();
    if !legends.is_empty() {
        emit!(out, "  label={};", legends.join(" + \"\\n\" + "));
    }
    let mut fills: rustc_hash::FxHashMap<&[usize], &str> = rustc_hash::FxHashMap::default();
    for (at, step) in steps.iter().enumerate() {
        let (text, style, fill) = match *step {
            Step::Test { predicate, .. } => (wording.condition(predicate, true), "filled", "white"),
            Step::Custom(leaf) => (names::visible(&leaf.describe(tree.schema())), "filled,rounded,dashed", "white"),
            Step::Answer(answer) => {
                let next = FILLS[fills.len() % FILLS.len()];
                (wording.answer(answer), "filled,rounded", *fills.entry(answer).or_insert(next))
            }
        };
        let rows = tree.rows().get(at).map_or(String::new(), |rows| format!(", tooltip=\"rows: {rows}\""));
        emit!(out, "  n{at} [label={}, style=\"{style}\", fillcolor=\"{fill}\"{rows}];", label(&text));
        if let Step::Test { yes, no, .. } = step {
            emit!(out, "  n{at} -> n{yes} [label=\" yes \"];");
            emit!(out, "  n{at} -> n{no} [label=\" no \", style=dashed];");
        }
    }
    out + "}\n"
}

/// A string of wrapped lines. Each is quoted apart, since Graphviz limits the length of a token.
fn label(text: &str) -> String {
    const BREAK_AT_SPACE: usize = 40;
    const BREAK_ANYWHERE: usize = 100;
    let (mut out, mut width): (String, usize) = ("\"".into(), 0);
    for character in text.chars() {
        if width >= BREAK_ANYWHERE || (width >= BREAK_AT_SPACE && character == ' ') {
            out.push_str("\\n\" + \"");
            width = 0;
        }
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '&' => out.push_str("&amp;"),
            _ => out.push(character),
        }
        width += 1;
    }
    out + "\""
}
