//! The tree as an image that needs neither Graphviz nor a script.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::plane::{Answers, PALETTE};
use crate::svg::escaped;
use crate::tree::steps::Step;
use crate::tree::text::{Wording, names};
use crate::tree::{Leaf, Tree};

const MARGIN: f64 = 10.0;
const GAP: f64 = 44.0;
const LINE: f64 = 16.0;
const PADDING: f64 = 8.0;
const COLUMNS: usize = 44;
const LINES: usize = 4;

/// A box, with its left edge and its middle.
struct Shape {
    step: usize,
    text: String,
    lines: Vec<String>,
    x: f64,
    y: f64,
    /// The positions of the shapes for `yes` and `no`.
    children: Vec<usize>,
}

impl Shape {
    fn right(&self) -> f64 {
        self.x + self.lines.iter().map(|line| width(line)).fold(LINE, f64::max) + 2.0 * PADDING
    }

    fn height(&self) -> f64 {
        LINE * self.lines.len() as f64 + PADDING
    }
}

impl<L: Leaf> Tree<L> {
    /// A picture of the tree in SVG, from left to right. It shows at most `max_tests` tests, those that most rows
    /// reach, and says how many are folded into each of the other branches.
    ///
    /// ```
    /// use stratree::{Table, TreeLearner, ndarray::array};
    ///
    /// let tree = TreeLearner::new().fit(&Table::from_good_bad(array![[0], [1]].view(), array![[2]].view())?)?;
    /// assert!(tree.to_svg(40).contains(">Good<") && tree.to_svg(0).contains(">1 more test<"));
    /// # Ok::<(), stratree::Error>(())
    /// ```
    pub fn to_svg(&self, max_tests: usize) -> String {
        let (wording, steps) = (Wording::new(self.schema()), self.steps());
        let (shapes, mut bottom) = lay_out(self, &steps, &wording, max_tests);
        let mut right = shapes.iter().map(Shape::right).fold(0.0, f64::max);
        let mut body = String::new();
        for shape in &shapes {
            draw_edges(&mut body, shape, &shapes);
        }
        let colours = colours(self, &steps);
        for shape in &shapes {
            let style = match steps[shape.step] {
                Step::Answer(answer) => format!("rx=\"12\" fill=\"{}\" fill-opacity=\"0.35\"", colours[&answer[..]]),
                _ if shape.children.is_empty() => "rx=\"3\" fill=\"#f2f4f7\" stroke-dasharray=\"3 3\"".into(),
                _ => "rx=\"3\" fill=\"white\"".into(),
            };
            draw_box(&mut body, shape, &style, self.rows().get(shape.step));
        }
        let legends = wording.legend(steps.iter().filter_map(Step::predicate)).into_iter().chain(self.draw_legend());
        for line in legends.flat_map(|legend| wrapped(&legend, 2 * COLUMNS)) {
            (right, bottom) = (right.max(MARGIN + width(&line)), bottom + LINE);
            emit!(body, "<text x=\"{MARGIN}\" y=\"{bottom}\" fill=\"#5d6679\">{}</text>", escaped(&line));
        }
        let [width, height] = [right, bottom].map(|end| (end + MARGIN).ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"monospace\" font-size=\"13\" fill=\"#1d2939\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
        )
    }
}

/// The colour of each answer, which is that of the map while there are few.
fn colours<L: Leaf>(tree: &Tree<L>, steps: &[Step<'_, L>]) -> BTreeMap<Vec<usize>, String> {
    let leaves = steps.iter().filter_map(|step| if let Step::Answer(own) = step { Some(own.to_vec()) } else { None });
    let mut all = Vec::from_iter(leaves.collect::<BTreeSet<Vec<usize>>>());
    if tree.schema().judges_actions() {
        return all.into_iter().zip(PALETTE.map(String::from)).collect();
    }
    let answers = Answers::new(tree);
    answers.sort(&mut all);
    let colours = answers.colours(&all);
    all.into_iter().zip(colours).collect()
}

/// The shapes, each before its children, and their bottom edge. Each closed one has a row of its own.
fn lay_out<L: Leaf>(tree: &Tree<L>, steps: &[Step<'_, L>], wording: &Wording<'_>, tests: usize) -> (Vec<Shape>, f64) {
    let mut below = vec![0usize; steps.len()];
    for (at, step) in steps.iter().enumerate().rev() {
        if let Step::Test { yes, no, .. } = *step {
            below[at] = 1 + below[yes] + below[no];
        }
    }
    let (mut open, mut waiting) = (vec![false; steps.len()], BinaryHeap::from([(0, Reverse(0))]));
    for _ in 0..tests.min(below[0]) {
        let Some((_, Reverse(at))) = waiting.pop() else { break };
        open[at] = true;
        if let Step::Test { yes, no, .. } = steps[at] {
            let inner = [yes, no].into_iter().filter(|&child| below[child] > 0);
            waiting.extend(inner.map(|child| (tree.rows()[child], Reverse(child))));
        }
    }
    let (mut shapes, mut bottom): (Vec<Shape>, f64) = (Vec::new(), MARGIN);
    let mut pending: Vec<(usize, Option<usize>)> = vec![(0, None)];
    while let Some((step, parent)) = pending.pop() {
        let at = shapes.len();
        let text = match steps[step] {
            Step::Test { predicate, yes, no } if open[step] => {
                pending.extend([(no, Some(at)), (yes, Some(at))]);
                wording.condition(predicate, true)
            }
            Step::Test { .. } => format!("{} more test{}", below[step], if below[step] == 1 { "" } else { "s" }),
            Step::Answer(answer) => wording.answer(answer),
            Step::Custom(leaf) => names::visible(&leaf.describe(tree.schema())),
        };
        let mut lines = wrapped(&text, COLUMNS);
        if lines.len() > LINES {
            lines.truncate(LINES);
            lines[LINES - 1].push('…');
        }
        let x = parent.map_or(MARGIN, |parent| shapes[parent].right() + GAP);
        parent.into_iter().for_each(|parent| shapes[parent].children.push(at));
        shapes.push(Shape { step, text, lines, x, y: 0.0, children: Vec::new() });
        if !open[step] {
            // A test lies between two rows, and may be higher than both.
            let height = parent.map_or(0.0, |parent| shapes[parent].height() - LINE).max(shapes[at].height());
            shapes[at].y = bottom + height / 2.0;
            bottom += height + PADDING;
        }
    }
    for at in (0..shapes.len()).rev() {
        if let [yes, no] = shapes[at].children[..] {
            shapes[at].y = shapes[yes].y.midpoint(shapes[no].y).round();
        }
    }
    (shapes, bottom)
}

fn draw_edges(out: &mut String, shape: &Shape, shapes: &[Shape]) {
    for (&child, (word, dashes)) in shape.children.iter().zip([("yes", "none"), ("no", "4 3")]) {
        let (x, from, to) = (shape.right(), shape.y, shapes[child].y);
        let path = format!("M{x:.1} {from}h12V{to}h{}", GAP - 12.0);
        emit!(out, "<path d=\"{path}\" fill=\"none\" stroke=\"#667085\" stroke-dasharray=\"{dashes}\"/>");
        emit!(out, "<text x=\"{:.1}\" y=\"{}\" font-size=\"10\" fill=\"#5d6679\">{word}</text>", x + 18.0, to - 4.0);
    }
}

fn draw_box(out: &mut String, shape: &Shape, style: &str, rows: Option<&usize>) {
    let (x, width, height) = (shape.x, shape.right() - shape.x, shape.height());
    let top = shape.y - height / 2.0;
    emit!(out, "<g><title>{}{}</title>", escaped(&shape.text), rows.map_or(String::new(), |n| format!("\nrows: {n}")));
    emit!(out, "<rect x=\"{x:.1}\" y=\"{top}\" width=\"{width:.1}\" height=\"{height}\" stroke=\"#667085\" {style}/>");
    for (line, number) in shape.lines.iter().zip(1..) {
        let (x, y) = (x + width / 2.0, top + LINE * f64::from(number));
        emit!(out, "<text x=\"{x:.1}\" y=\"{y}\" text-anchor=\"middle\">{}</text>", escaped(line));
    }
    emit!(out, "</g>");
}

/// The font has a fixed pitch, except for the wide signs of East Asia.
fn width(line: &str) -> f64 {
    line.chars().map(|sign| if sign < '\u{2e80}' { 8.0 } else { 13.0 }).sum()
}

/// Lines of at most `columns` characters, broken at spaces where there are any.
fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text);
    while let Some((limit, _)) = rest.char_indices().nth(columns) {
        let end = rest[..limit].rfind(' ').filter(|&space| space > 0).unwrap_or(limit);
        lines.push(rest[..end].into());
        rest = rest[end..].trim_start_matches(' ');
    }
    lines.push(rest.into());
    lines
}
