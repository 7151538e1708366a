//! A map as an SVG picture.

use super::answers::Answers;
use super::plan::Plan;
use super::raster::Raster;
use crate::export::ExportError;
use crate::svg::{escaped, shortened, width};
use crate::tree::{Leaf, Tree};

const LINE: f64 = 18.0;
const MAX_LEGEND: usize = 20;
const MAX_NOTES: usize = 6;
const INK: &str = "#222222";

fn text(out: &mut String, [x, y]: [f64; 2], attributes: &str, content: &str) {
    emit!(out, "<text x=\"{x:.1}\" y=\"{y:.1}\"{attributes}>{}</text>", escaped(content));
}

/// Fills lines with parts, and counts those for which there is no room.
fn wrapped(parts: &[String], room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (at, part) in parts.iter().enumerate() {
        let is_full = lines.len() == MAX_NOTES;
        match lines.last_mut() {
            Some(line) if width(line) + width(part) + 14.0 <= room => line.extend([", ", part]),
            _ if is_full => return [lines, vec![format!("and {} more", parts.len() - at)]].concat(),
            _ => lines.push(part.clone()),
        }
    }
    lines
}

pub fn write<L: Leaf>(tree: &Tree<L>, plan: &Plan, title: &str) -> Result<String, ExportError> {
    if plan.shown.is_empty() {
        return Err(ExportError::Map("no state variable is left for an axis".into()));
    }
    let (variables, answers) = (tree.schema().state_variables(), Answers::new(tree));
    let raster = Raster::new(plan, &answers);
    let ([wide, high], colours) = (raster.size, answers.colours(&raster.answers));
    let texts: Vec<[String; 2]> = raster
        .answers
        .iter()
        .map(|answer| answers.texts(answer))
        .map(|[full, short]| [full, shortened(&short, 36)])
        .collect();
    let [x_ticks, y_ticks] = [0, 1].map(|side| {
        let ticks = plan.shown.get(side).into_iter().flat_map(|&at| plan.axes[at].ticks(&variables[at]));
        ticks.map(|(place, label)| (place, shortened(&label, 18))).collect::<Vec<(f64, String)>>()
    });

    // A long legend lists every so many answers, which is enough to read a scale, and those with large regions.
    let mut sizes = vec![0; texts.len()];
    raster.cells.iter().for_each(|&answer| sizes[answer] += 1);
    let stride = texts.len().div_ceil(MAX_LEGEND);
    let mut legend: Vec<(&str, String)> = (0..texts.len())
        .filter(|&at| at % stride == 0 || at + 1 == texts.len() || 10 * sizes[at] >= raster.cells.len())
        .map(|at| (&*colours[at], texts[at][1].clone()))
        .collect();
    legend.extend((stride > 1).then(|| ("none", format!("{} answers in all", texts.len()))));
    legend.extend(raster.covered.contains(&false).then(|| ("url(#stratree-hatch)", "not in the table".into())));
    let left = 40.0 + y_ticks.iter().map(|(_, label)| width(label)).fold(0.0, f64::max);
    let whole = (left + wide + 56.0 + legend.iter().map(|(_, label)| width(label)).fold(0.0, f64::max)).max(480.0);
    let held = |at: usize| {
        format!("{} = {}", shortened(variables[at].name(), 24), shortened(&variables[at].format(plan.state[at]), 24))
    };
    let held: Vec<String> = (0..variables.len()).filter(|at| !plan.shown.contains(at)).map(held).collect();
    let held = wrapped(&held, whole - left);
    let mut remarks: Vec<String> = Vec::from_iter(tree.draw_legend().map(|legend| shortened(&legend, 120)));
    remarks.extend(plan.covered.is_none().then(|| "States outside the strategy get no guarantee.".into()));
    remarks.extend(
        raster
            .sides
            .iter()
            .any(|side| side.per_cell() > 1)
            .then(|| "A cell has several states, and shows its middle one.".into()),
    );
    let whole = remarks.iter().map(|remark| left + 0.9 * width(remark)).fold(whole, f64::max).ceil();
    let top = 36.0 + LINE * held.len() as f64;
    let below = (high + 44.0).max(LINE * legend.len() as f64);
    let height = top + below + LINE * remarks.len() as f64 + 6.0;

    let mut out = String::new();
    emit!(
        out,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{whole}\" height=\"{height}\" viewBox=\"0 0 {whole} {height}\" \
         font-family=\"sans-serif\" font-size=\"12\" fill=\"{INK}\" role=\"img\">\n<title>{}</title>",
        escaped(&shortened(title, 200))
    );
    emit!(
        out,
        "<pattern id=\"stratree-hatch\" width=\"6\" height=\"6\" patternUnits=\"userSpaceOnUse\" patternTransform=\"rotate(45)\">\
         <path d=\"M0 0H6V6H0z\" fill=\"white\" opacity=\"0.75\"/><path d=\"M3 0V6\" stroke=\"#999999\" stroke-width=\"0.8\"/></pattern>"
    );
    emit!(out, "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n<g transform=\"translate({left} {top})\">");
    text(
        &mut out,
        [0.0, 22.0 - top],
        " font-size=\"15\" font-weight=\"bold\"",
        &shortened(title, ((whole - left) / 10.0) as usize),
    );
    held.iter().zip(0..).for_each(|(line, at)| text(&mut out, [0.0, 42.0 - top + LINE * f64::from(at)], "", line));
    draw_plane(&mut out, &raster, &colours, &texts);
    let names =
        [0, 1].map(|side| plan.shown.get(side).map_or(String::new(), |&at| shortened(variables[at].name(), 40)));
    draw_axes(&mut out, raster.size, left, [&x_ticks, &y_ticks], &names);
    for ((fill, label), at) in legend.iter().zip(0..) {
        let (x, y, edge) = (wide + 20.0, LINE * f64::from(at), if *fill == "none" { "none" } else { INK });
        emit!(
            out,
            "<rect x=\"{x}\" y=\"{y}\" width=\"13\" height=\"13\" fill=\"{fill}\" stroke=\"{edge}\" stroke-width=\"0.5\"/>"
        );
        text(&mut out, [x + 19.0, y + 11.0], "", label);
    }
    for (remark, at) in remarks.iter().zip(0..) {
        text(&mut out, [0.0, below + 14.0 + LINE * f64::from(at)], " font-size=\"11\" fill=\"#555555\"", remark);
    }
    emit!(out, "</g>\n</svg>");
    Ok(out)
}

fn draw_plane(out: &mut String, raster: &Raster, colours: &[String], texts: &[[String; 2]]) {
    emit!(out, "<g shape-rendering=\"crispEdges\">");
    for ((area, colour), [full, _]) in raster.areas(&raster.cells, texts.len()).iter().zip(colours).zip(texts) {
        emit!(
            out,
            "<path class=\"answer\" fill=\"{colour}\" d=\"{area}\"><title>{}</title></path>",
            escaped(&shortened(full, 2000))
        );
    }
    emit!(
        out,
        "</g>\n<path fill=\"none\" stroke=\"{INK}\" stroke-width=\"0.6\" opacity=\"0.6\" d=\"{}\"/>",
        raster.borders()
    );
    let covered: Vec<usize> = raster.covered.iter().map(|&covered| covered.into()).collect();
    for area in raster.areas(&covered, 1).iter().filter(|area| !area.is_empty()) {
        emit!(
            out,
            "<path class=\"uncovered\" fill=\"url(#stratree-hatch)\" shape-rendering=\"crispEdges\" pointer-events=\"none\" d=\"{area}\"/>"
        );
    }
    for (place, [_, short]) in raster.label_places(texts).into_iter().zip(texts) {
        let halo = " text-anchor=\"middle\" stroke=\"white\" stroke-width=\"3\" stroke-linejoin=\"round\" paint-order=\"stroke\"";
        place.into_iter().for_each(|[x, y]| text(out, [x, y + 4.0], halo, short));
    }
}

fn draw_axes(out: &mut String, [wide, high]: [f64; 2], left: f64, ticks: [&[(f64, String)]; 2], names: &[String; 2]) {
    let mut marks = format!("M0 0H{wide}V{high}H0z");
    let spacing = ticks[0].get(1).map_or(wide, |(place, _)| (place - ticks[0][0].0) * wide);
    let stride = ticks[0].iter().map(|(_, label)| ((width(label) + 4.0) / spacing).ceil() as usize).fold(1, usize::max);
    for (at, (place, label)) in ticks[0].iter().enumerate() {
        marks += &format!("M{:.1} {high}v4", place * wide);
        if at % stride == 0 {
            text(out, [place * wide, high + 17.0], " text-anchor=\"middle\"", label);
        }
    }
    for (y, label) in ticks[1].iter().map(|(place, label)| ((1.0 - place) * high, label)) {
        marks += &format!("M0 {y:.1}h-4");
        text(out, [-7.0, y + 4.0], " text-anchor=\"end\"", label);
    }
    emit!(out, "<path fill=\"none\" stroke=\"{INK}\" d=\"{marks}\"/>");
    text(out, [wide / 2.0, high + 36.0], " text-anchor=\"middle\" font-weight=\"bold\"", &names[0]);
    text(
        out,
        [-high / 2.0, 20.0 - left],
        " text-anchor=\"middle\" font-weight=\"bold\" transform=\"rotate(-90)\"",
        &names[1],
    );
}
