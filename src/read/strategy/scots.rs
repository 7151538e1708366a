//! Static controllers of SCOTS 0.2: two uniform grids, and the inputs that each cell allows.

use rustc_hash::FxHashMap;

use super::ReadReport;
use super::column::Column;
use super::options::Options;
use super::sheet::{Answers, Plays, Repeats, Sheet, Source};
use crate::data::{Actions, Decimal, Grid, MAX_VALUE, Schema, Variable, VariableKind, grid};
use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::input::{Line, Lines};
use crate::read::limits::check_variable_count;

/// A uniform grid. Its points are numbered with dimension 0 running fastest.
struct UniformGrid {
    axes: Vec<Axis>,
    points: u64,
    columns: Vec<Column>,
}

/// The point `i` of one dimension is stored as `(first + i) × scale`, rounded.
struct Axis {
    count: u64,
    first: i64,
    scale: f64,
}

impl UniformGrid {
    /// `known` has a tree's variables for the dimensions, if the file is read against one.
    fn read(lines: &mut Lines<'_>, heading: &str, letter: char, known: &[Variable]) -> Result<Self, ReadError> {
        for keyword in [heading, "#TYPE:UNIFORMGRID", "#MEMBER:DIM"] {
            expect(lines, keyword)?;
        }
        let dimensions = next(lines, "the number of dimensions", |text| text.parse().ok().filter(|&n| n > 0))?;
        check_variable_count(dimensions).map_err(|error| lines.locate(error))?;
        let steps = vector(lines, "#VECTOR:ETA", dimensions)?;
        let lower = vector(lines, "#VECTOR:LOWER_LEFT", dimensions)?;
        let upper = vector(lines, "#VECTOR:UPPER_RIGHT", dimensions)?;
        let mut space = Self { axes: Vec::new(), points: 1, columns: Vec::new() };
        for at in 0..dimensions {
            let numbers = [lower[at], upper[at], steps[at]];
            space.add_axis(format!("{letter}_{at}"), numbers, letter == 'u', known.get(at)).ok_or_else(|| {
                let bounds = format!("from {} to {} in steps of {}", lower[at], upper[at], steps[at]);
                lines.locate(ReadError::malformed(format!("dimension {at}, {bounds}, is empty or has too many points")))
            })?;
        }
        Ok(space)
    }

    fn add_axis(
        &mut self,
        name: String,
        numbers: [Decimal; 3],
        is_input: bool,
        known: Option<&Variable>,
    ) -> Option<()> {
        let place = grid::last_place(&numbers);
        let [lower, upper, step] = numbers.map(|number| grid::rounded(number, place));
        let mut grid = Grid::new(lower, step).ok()?;
        let last = grid.nearest(upper)?;
        let mut axis = Axis { count: u64::try_from(last).ok()? + 1, first: 0, scale: 1.0 };
        self.points = self.points.checked_mul(axis.count)?;
        // SCOTS puts its points on whole multiples of the step. With a step such as 1/3, adding it up misses them.
        let multiple = numbers[0].to_f64() / numbers[2].to_f64();
        let first = multiple.round() as i64;
        let has_zero = (-last..=0).contains(&first);
        let drifts = grid.point(last) != upper || (has_zero && grid.point(-first) != Decimal::default());
        let span = numbers[1].to_f64() / numbers[2].to_f64() - multiple;
        // The trees of release 0.1.0 have the sums, and name their actions after them.
        let is_known = known.is_some_and(|variable| *variable.kind() == VariableKind::Decimal(grid));
        if drifts
            && !is_known
            && last > 0
            && (multiple - first as f64).abs() < 1e-4
            && (span - last as f64).abs() < 1e-4
        {
            if is_input {
                // Inputs are played, so each gets its own digits.
                let unit = Decimal::new(1, place as i16);
                let far = if first + last > -first { (numbers[1], first + last) } else { (numbers[0], first) };
                let in_units = Decimal::new(far.0.mantissa(), far.0.exponent() - place as i16).to_f64();
                (axis.first, axis.scale) = (first, in_units / far.1 as f64);
                grid = Grid::new(Decimal::default(), unit).ok()?;
            } else if has_zero {
                grid = Grid::new(Grid::new(Decimal::default(), step).ok()?.point(first), step).ok()?;
            }
        }
        // Whole numbers in steps of 1 are an ordinary integer variable.
        let whole = grid.offset().to_integer().filter(|first| grid.step() == 1.into() && first.abs() < MAX_VALUE / 4);
        axis.first += whole.unwrap_or(0);
        self.axes.push(axis);
        self.columns.push(Column::of_kind(name, whole.map_or(VariableKind::Decimal(grid), |_| VariableKind::Integer)));
        Some(())
    }

    fn parse(&self, text: &str, what: &str) -> Result<u64, ReadError> {
        match text.parse() {
            Ok(point) if point < self.points => Ok(point),
            Ok(_) => Err(ReadError::malformed(format!("{what} {text} is outside its grid of {} points", self.points))),
            Err(_) => Err(ReadError::malformed(format!("expected the number of {what}, but found {}", quoted(text)))),
        }
    }

    fn push(&mut self, mut point: u64) {
        for (column, &Axis { count, first, scale }) in self.columns.iter_mut().zip(&self.axes) {
            let multiple = first + (point % count) as i64;
            column.push_stored(if scale == 1.0 { multiple } else { (multiple as f64 * scale).round() as i64 });
            point /= count;
        }
    }
}

/// Parses the next line that is neither blank nor a comment.
fn next<T>(lines: &mut Lines<'_>, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, ReadError> {
    while let Some(line) = lines.next_line()? {
        let text = line.text.trim();
        if !is_comment(line) {
            return parse(text)
                .ok_or_else(|| line.malformed(format!("expected {expected}, but found {}", quoted(text))));
        }
    }
    Err(lines.locate(ReadError::malformed(format!("the file is cut off: expected {expected}"))))
}

fn is_comment(line: Line<'_>) -> bool {
    let text = line.text.trim();
    text.is_empty() || text.starts_with("# ") || text.starts_with("#SCOTS:v") || text.starts_with("#SCOTS:i ")
}

fn expect(lines: &mut Lines<'_>, keyword: &str) -> Result<(), ReadError> {
    next(lines, keyword, |text| (text == keyword).then_some(()))
}

fn vector(lines: &mut Lines<'_>, heading: &str, length: usize) -> Result<Vec<Decimal>, ReadError> {
    expect(lines, heading)?;
    expect(lines, &format!("#BEGIN:{length}"))?;
    let number = |_| next(lines, "a number", |text| text.replace(',', ".").parse().ok());
    let numbers: Vec<Decimal> = (0..length).map(number).collect::<Result<_, _>>()?;
    expect(lines, "#END")?;
    Ok(numbers)
}

/// Reads up to the first row of the matrix, and checks its size against the grid's.
fn matrix_header(lines: &mut Lines<'_>, points: u64) -> Result<(), ReadError> {
    let size = |text: &str| text.split_whitespace().next()?.parse::<u64>().ok();
    expect(lines, "#TYPE:WINNINGDOMAIN")?;
    // Some tools put the size on the same line.
    let inline = next(lines, "#MATRIX:DATA", |text| match text.strip_prefix("#MATRIX:DATA")? {
        "" => Some(None),
        rest => size(rest.strip_prefix(':')?).map(Some),
    })?;
    let stated = match inline {
        Some(stated) => stated,
        None => next(lines, "#BEGIN:CELLS INPUTS", |text| size(text.strip_prefix("#BEGIN:")?))?,
    };
    if stated != points {
        let message = format!("the matrix is for {stated} cells, but the state grid has {points}");
        return Err(lines.locate(ReadError::malformed(message)));
    }
    Ok(())
}

pub(super) fn read(lines: &mut Lines<'_>, options: &Options, report: &mut ReadReport) -> Result<Sheet, ReadError> {
    let kind = next(lines, "#TYPE:STATICCONTROLLER", |text| text.strip_prefix("#TYPE:").map(str::to_owned))?;
    if kind != "STATICCONTROLLER" {
        let message = format!("this SCOTS file has the type {}, but only STATICCONTROLLER is read", quoted(&kind));
        return Err(lines.locate(ReadError::unsupported(message)));
    }
    let against = options.against.as_ref();
    let played = against.and_then(Schema::actions).map_or(&[][..], Actions::variables);
    let mut states = UniformGrid::read(lines, "#SCOTS:STATE_SPACE", 'x', against.map_or(&[], Schema::state_variables))?;
    let mut inputs = UniformGrid::read(lines, "#SCOTS:INPUT_SPACE", 'u', played)?;
    matrix_header(lines, states.points)?;
    let (mut plays, mut source): (Plays, Source) = Default::default();
    let mut actions: FxHashMap<u64, usize> = FxHashMap::default();
    let mut allowed: Vec<usize> = Vec::new();
    loop {
        let Some(line) = lines.next_line()? else {
            return Err(lines.locate(ReadError::malformed("the file is cut off: expected #END")));
        };
        let mut words = line.text.split_ascii_whitespace();
        let cell: u64 = match words.next() {
            Some("#END") => break,
            Some(word) if !word.starts_with('#') => states.parse(word, "a cell").map_err(|error| line.locate(error))?,
            _ => continue,
        };
        report.entries += 1;
        allowed.clear();
        for word in words {
            let (input, next): (u64, usize) =
                (inputs.parse(word, "an input").map_err(|e| line.locate(e))?, actions.len());
            allowed.push(*actions.entry(input).or_insert_with(|| {
                inputs.push(input);
                next
            }));
        }
        if allowed.is_empty() {
            report.skip(1, "cells without an input");
            continue;
        }
        states.push(cell);
        plays.push(allowed.iter().copied());
        source.push(line.number);
    }
    while let Some(line) = lines.next_line()? {
        if !is_comment(line) {
            return Err(line.malformed(format!("found {} after the controller's #END", quoted(line.text))));
        }
    }
    let answers = Answers::Tuples { columns: inputs.columns, plays: Some(plays) };
    let repeats = Repeats::Refused("a SCOTS controller has one line for each cell");
    Ok(Sheet { named: false, ..Sheet::new(states.columns, answers, source, repeats) })
}
