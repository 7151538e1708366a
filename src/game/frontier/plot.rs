//! A frontier as an SVG picture.

use std::fmt::Write;

use super::Frontier;
use crate::game::Direction;
use crate::game::value::rounded;
use crate::svg::{escaped, shortened, width};
use crate::tree::Leaf;

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 400.0;
/// The edges of the plotting area.
const LEFT: f64 = 84.0;
const RIGHT: f64 = 616.0;
const TOP: f64 = 64.0;
const BOTTOM: f64 = 344.0;
/// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const TREES: &str = "#0072b2";
const OPTIMUM: &str = "#007a59";
const CHOSEN: &str = "#d55e00";
const INK: &str = "#333333";
/// Past this size the axis is logarithmic.
const MAX_LINEAR_SIZE: usize = 60;

/// A title with more characters is set smaller, and a quantity with more is cut off.
const MAX_TITLE: usize = 60;
const MAX_QUANTITY: usize = 44;

/// Where sizes and values go on the page.
struct Scales {
    largest: usize,
    low: f64,
    high: f64,
    /// The left edge, which gives way to long numbers.
    left: f64,
    /// The values that are marked on the axis.
    ticks: Vec<f64>,
}

impl Scales {
    fn x(&self, size: usize) -> f64 {
        let stretched = |size: usize| if self.largest > MAX_LINEAR_SIZE { (size as f64).ln_1p() } else { size as f64 };
        self.left + 16.0 + (RIGHT - self.left - 32.0) * stretched(size) / stretched(self.largest.max(1))
    }

    /// A value beyond the axis lies on its edge.
    fn y(&self, value: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * ((value / 2.0 - self.low / 2.0) / self.half_span()).clamp(0.0, 1.0)
    }

    /// The whole span may be beyond `f64`.
    fn half_span(&self) -> f64 {
        self.high / 2.0 - self.low / 2.0
    }

    fn size_ticks(&self) -> Vec<usize> {
        if self.largest <= MAX_LINEAR_SIZE {
            return (0..=self.largest).step_by(round_step(self.largest as f64 / 12.0).max(1.0) as usize).collect();
        }
        let steps: &[usize] = if self.largest > 5000 { &[1] } else { &[1, 2, 5] };
        let ticks = (0..10).flat_map(|power| steps.iter().map(move |step| step * 10_usize.pow(power)));
        std::iter::once(0).chain(ticks.take_while(|&size| size <= self.largest)).collect()
    }

    fn value_ticks(&self) -> Vec<f64> {
        let step = round_step(self.half_span() / 3.5);
        let first = (self.low / step).ceil();
        (0..10).map(|at| (first + f64::from(at)) * step).take_while(|&value| value <= self.high).collect()
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= least).unwrap_or(10.0 * power)
}

impl<L: Leaf> Frontier<L> {
    /// A plot of value against size, which marks the optimum, the bound and the chosen tree.
    ///
    /// Trees so bad that they would squeeze the others together are drawn hollow, on the edge.
    pub fn to_svg(&self) -> String {
        let points: Vec<(usize, f64)> =
            self.points.iter().map(|point| (point.tree.size(), point.value.estimate())).collect();
        let scales = self.scales(&points);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{HEIGHT}\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" \
             font-family=\"sans-serif\" font-size=\"12\" fill=\"{INK}\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
        );
        let _ = self.draw_axes(&mut svg, &scales).and_then(|()| self.draw_marks(&mut svg, &scales, &points));
        svg + "</svg>\n"
    }

    fn scales(&self, points: &[(usize, f64)]) -> Scales {
        let marked =
            [self.optimum.estimate()].into_iter().chain(self.bound).chain(points.get(self.chosen).map(|point| point.1));
        let range = |values: &mut dyn Iterator<Item = f64>| {
            let finite = values.filter(|value| value.is_finite());
            finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
        };
        let (low, high) = range(&mut marked.clone());
        let reach = (20.0 * (high - low)).max(low.abs()).max(high.abs());
        let near = points
            .iter()
            .map(|point| point.1)
            .filter(|value| reach <= 0.0 || !(low - reach > *value || *value > high + reach));
        let finite = Some(range(&mut marked.clone().chain(near))).filter(|(low, high)| low <= high);
        let (low, high) = finite.unwrap_or((0.0, 1.0));
        let margin = (0.07 * high - 0.07 * low).max(1e-4 * high.abs());
        let margin = if margin >= f64::MIN_POSITIVE { margin } else { 0.5 };
        let (low, high) = ((low - margin).max(f64::MIN), (high + margin).min(f64::MAX));
        let largest = points.last().map_or(0, |point| point.0);
        let mut scales = Scales { largest, low, high, left: LEFT, ticks: Vec::new() };
        let mut ticks = if finite.is_some() { scales.value_ticks() } else { Vec::new() };
        if marked.into_iter().any(|value| value == f64::INFINITY) {
            ticks.retain(|&value| scales.y(value) > TOP + 16.0);
            ticks.push(f64::INFINITY);
        }
        scales.left = ticks.iter().map(|&value| 16.0 + width(&rounded(value))).fold(LEFT, f64::max);
        Scales { ticks, ..scales }
    }

    fn draw_axes(&self, svg: &mut String, scales: &Scales) -> std::fmt::Result {
        let better = if self.direction == Direction::Maximize { "more" } else { "less" };
        let title = format!("The {} for each tree size ({better} is better)", shortened(&self.quantity, MAX_QUANTITY));
        let (font, left) = (15 * MAX_TITLE / title.chars().count().max(MAX_TITLE), scales.left);
        writeln!(
            svg,
            "<text x=\"{LEFT}\" y=\"24\" font-size=\"{font}\" font-weight=\"bold\">{}</text>",
            escaped(&title)
        )?;
        for &value in &scales.ticks {
            let y = scales.y(value);
            writeln!(svg, "<path d=\"M{left} {y:.1}H{RIGHT}\" stroke=\"#e6e6e6\"/>")?;
            writeln!(
                svg,
                "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{}</text>",
                left - 8.0,
                y + 4.0,
                rounded(value)
            )?;
        }
        for size in scales.size_ticks() {
            let x = scales.x(size);
            writeln!(svg, "<path d=\"M{x:.1} {BOTTOM}v5\" stroke=\"{INK}\"/>")?;
            writeln!(svg, "<text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{size}</text>", BOTTOM + 19.0)?;
        }
        writeln!(svg, "<path d=\"M{left} {TOP}V{BOTTOM}H{RIGHT}\" fill=\"none\" stroke=\"{INK}\"/>")?;
        let scale = if scales.largest > MAX_LINEAR_SIZE { ", on a logarithmic scale" } else { "" };
        let (x, y) = (left.midpoint(RIGHT), HEIGHT - 14.0);
        writeln!(svg, "<text x=\"{x}\" y=\"{y}\" text-anchor=\"middle\">size (tests and classifiers){scale}</text>")
    }

    /// The legend gives the figures, so that no label can cover a line that lies close by.
    fn draw_marks(&self, svg: &mut String, scales: &Scales, points: &[(usize, f64)]) -> std::fmt::Result {
        let short = |value: f64| rounded(format!("{value:.4e}").parse().unwrap_or(value));
        let lines = [(Some(self.optimum.estimate()), "optimum", OPTIMUM, "none"), (self.bound, "bound", CHOSEN, "6 4")];
        let line_text = |name: &str, value: f64| format!("{name} {}", short(value));
        let room = |text: &str| (36.0 + width(text)).max(165.0);
        let chosen = points
            .get(self.chosen)
            .map(|&(size, value)| (size, value, format!("chosen: size {size}, {}", short(value))));
        let for_lines: f64 = lines.iter().filter_map(|&(value, name, ..)| Some(room(&line_text(name, value?)))).sum();
        let for_chosen = chosen.as_ref().map_or(0.0, |(.., text)| 22.0 + width(text));
        let (mut x, left) = ((WIDTH - for_lines - for_chosen).clamp(0.0, LEFT), scales.left);
        for (value, name, colour, dashes) in lines {
            let Some(value) = value else { continue };
            let (y, style) =
                (scales.y(value), format!("stroke=\"{colour}\" stroke-width=\"1.5\" stroke-dasharray=\"{dashes}\""));
            writeln!(svg, "<path d=\"M{left} {y:.1}H{RIGHT}\" {style}/>\n<path d=\"M{x} 44h22\" {style}/>")?;
            let text = line_text(name, value);
            writeln!(svg, "<text x=\"{}\" y=\"48\">{text}</text>", x + 28.0)?;
            x += room(&text);
        }
        let mut stairs = String::new();
        for &(size, value) in points {
            let (x, y) = (scales.x(size), scales.y(value));
            if stairs.is_empty() { write!(stairs, "M{x:.1} {y:.1}")? } else { write!(stairs, "H{x:.1}V{y:.1}")? }
        }
        writeln!(svg, "<path d=\"{stairs}\" fill=\"none\" stroke=\"{TREES}\" stroke-width=\"1.5\"/>")?;
        for &(size, value) in points {
            let fill = if (scales.low..=scales.high).contains(&value) { TREES } else { "white" };
            let (x, y, title) =
                (scales.x(size), scales.y(value), format!("<title>size {size}: {}</title>", rounded(value)));
            writeln!(
                svg,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"{fill}\" stroke=\"{TREES}\">{title}</circle>"
            )?;
        }
        let Some((size, value, text)) = chosen else { return Ok(()) };
        for (x, y) in [(scales.x(size), scales.y(value)), (x + 8.0, 44.0)] {
            writeln!(
                svg,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"7.5\" fill=\"none\" stroke=\"{CHOSEN}\" stroke-width=\"2\"/>"
            )?;
        }
        writeln!(svg, "<text x=\"{}\" y=\"48\">{text}</text>", x + 22.0)
    }
}
