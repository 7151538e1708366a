//! A frontier as an SVG picture.

use std::fmt::Write;

use super::Frontier;
use crate::game::Direction;
use crate::game::value::rounded;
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

/// Where sizes and values go on the page.
struct Scales {
    largest: usize,
    low: f64,
    high: f64,
}

impl Scales {
    fn x(&self, size: usize) -> f64 {
        let stretched = |size: usize| if self.largest > MAX_LINEAR_SIZE { (size as f64).ln_1p() } else { size as f64 };
        LEFT + 16.0 + (RIGHT - LEFT - 32.0) * stretched(size) / stretched(self.largest.max(1))
    }

    /// A value beyond the axis lies on its edge.
    fn y(&self, value: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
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
        let step = round_step((self.high - self.low) / 7.0);
        let first = (self.low / step).ceil();
        (0..10).map(|at| (first + f64::from(at)) * step).take_while(|&value| value <= self.high).collect()
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// A user's name as the text of an element.
fn escaped(text: &str) -> String {
    let shown = crate::tree::text::names::visible(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    shown.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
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
        let (low, high) = Some(range(&mut marked.chain(near))).filter(|(low, high)| low <= high).unwrap_or((0.0, 1.0));
        let margin = (0.07 * (high - low)).max(1e-4 * high.abs());
        let margin = if margin > 0.0 { margin } else { 0.5 };
        Scales { largest: points.last().map_or(0, |point| point.0), low: low - margin, high: high + margin }
    }

    fn draw_axes(&self, svg: &mut String, scales: &Scales) -> std::fmt::Result {
        let better = if self.direction == Direction::Maximize { "more" } else { "less" };
        let quantity = escaped(&self.quantity);
        writeln!(
            svg,
            "<text x=\"{LEFT}\" y=\"24\" font-size=\"15\" font-weight=\"bold\">The {quantity} for each tree size ({better} is better)</text>"
        )?;
        for value in scales.value_ticks() {
            let y = scales.y(value);
            writeln!(svg, "<path d=\"M{LEFT} {y:.1}H{RIGHT}\" stroke=\"#e6e6e6\"/>")?;
            writeln!(
                svg,
                "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{}</text>",
                LEFT - 8.0,
                y + 4.0,
                rounded(value)
            )?;
        }
        for size in scales.size_ticks() {
            let x = scales.x(size);
            writeln!(svg, "<path d=\"M{x:.1} {BOTTOM}v5\" stroke=\"{INK}\"/>")?;
            writeln!(svg, "<text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{size}</text>", BOTTOM + 19.0)?;
        }
        writeln!(svg, "<path d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\" fill=\"none\" stroke=\"{INK}\"/>")?;
        let scale = if scales.largest > MAX_LINEAR_SIZE { ", on a logarithmic scale" } else { "" };
        let (x, y) = (LEFT.midpoint(RIGHT), HEIGHT - 14.0);
        writeln!(svg, "<text x=\"{x}\" y=\"{y}\" text-anchor=\"middle\">size (tests and classifiers){scale}</text>")
    }

    /// The legend gives the figures, so that no label can cover a line that lies close by.
    fn draw_marks(&self, svg: &mut String, scales: &Scales, points: &[(usize, f64)]) -> std::fmt::Result {
        let short = |value: f64| rounded(format!("{value:.4e}").parse().unwrap_or(value));
        let lines = [(Some(self.optimum.estimate()), "optimum", OPTIMUM, "none"), (self.bound, "bound", CHOSEN, "6 4")];
        let mut x = LEFT;
        for (value, name, colour, dashes) in lines {
            let Some(value) = value else { continue };
            let (y, style) =
                (scales.y(value), format!("stroke=\"{colour}\" stroke-width=\"1.5\" stroke-dasharray=\"{dashes}\""));
            writeln!(svg, "<path d=\"M{LEFT} {y:.1}H{RIGHT}\" {style}/>\n<path d=\"M{x} 44h22\" {style}/>")?;
            writeln!(svg, "<text x=\"{}\" y=\"48\">{name} {}</text>", x + 28.0, short(value))?;
            x += 165.0;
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
        let Some(&(size, value)) = points.get(self.chosen) else { return Ok(()) };
        for (x, y) in [(scales.x(size), scales.y(value)), (x + 8.0, 44.0)] {
            writeln!(
                svg,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"7.5\" fill=\"none\" stroke=\"{CHOSEN}\" stroke-width=\"2\"/>"
            )?;
        }
        writeln!(svg, "<text x=\"{}\" y=\"48\">chosen: size {size}, {}</text>", x + 22.0, short(value))
    }
}
