//! The first lines of a table, which show its delimiter and where its header is.

use std::collections::{BTreeMap, VecDeque};

use super::record::Record;
use crate::data::Variable;
use crate::read::ReadError;
use crate::read::input::Lines;
use crate::read::limits::check_variable_count;
use crate::read::strategy::cell::{Cell, Notation};
use crate::read::strategy::names::Words;

/// In order of preference. Blanks come last, and only if none of these is used.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// The first lines, with their numbers. A quoted line break does not end the header.
pub(in crate::read::strategy) struct Head {
    pub(super) lines: VecDeque<(u64, String)>,
    /// The delimiter that a first line such as `sep=;` declares.
    declared: Option<char>,
}

/// What one line looks like under one delimiter.
struct Shape {
    comment: bool,
    width: usize,
    filled: usize,
    /// The cells that are numbers, `true` or `false`.
    values: usize,
}

pub(super) fn is_value(cell: &str) -> bool {
    match Notation::default().classify(cell) {
        Cell::Number(_) | Cell::Doubtful => true,
        // A column may well be called "No".
        Cell::Boolean(_) => cell.len() > 3,
        Cell::Empty | Cell::Word => false,
    }
}

fn is_comment(line: &str) -> bool {
    line.trim_start_matches([' ', '"']).starts_with('#') || line.starts_with("//")
}

impl Head {
    pub fn read(lines: &mut Lines<'_>) -> Result<Self, ReadError> {
        let mut head = Self { lines: VecDeque::new(), declared: None };
        let (mut rows, mut bytes): (usize, usize) = (0, 0);
        let mut open: bool = false;
        while (rows < 100 && bytes < 1 << 20 || rows < 3 && bytes < 1 << 26)
            && let Some(line) = lines.next_line()?
        {
            bytes += line.text.len() + 32;
            let declared = line.text.trim_matches('"').strip_prefix("sep=").filter(|_| line.number == 1);
            match (declared, head.lines.back_mut()) {
                (Some(rest), _) if !rest.is_empty() => head.declared = rest.chars().next(),
                (_, Some((_, text))) if open => {
                    text.extend(["\n", line.text]);
                    open = line.text.matches('"').count() % 2 == 0;
                }
                _ if line.text.trim().is_empty() => head.lines.push_back((line.number, line.text.into())),
                _ => {
                    // Only a header is joined here, since it is split before the rows are.
                    open = rows == 0 && !is_comment(line.text) && opens_quote(line.text);
                    rows += usize::from(!is_comment(line.text));
                    head.lines.push_back((line.number, line.text.into()));
                }
            }
        }
        Ok(head)
    }

    fn shapes(&self, delimiter: u8) -> Vec<Shape> {
        let mut record = Record::default();
        let shape = |(_, line): &(u64, String)| {
            // Faulty quoting is reported when the line is read as a row.
            let _ = record.split(line.strip_prefix("# ").unwrap_or(line), delimiter);
            Shape {
                comment: is_comment(line),
                width: record.width(),
                filled: record.cells().filter(|cell| !cell.is_empty()).count(),
                values: record.cells().filter(|cell| is_value(cell)).count(),
            }
        };
        self.lines.iter().map(shape).collect()
    }

    /// The delimiter that gives most lines the same number of cells.
    pub fn delimiter(&self, given: Option<char>) -> Result<u8, ReadError> {
        if let Some(sign) = given.or(self.declared) {
            let usable = u8::try_from(sign).ok().filter(|byte| byte.is_ascii() && !b"\"\r\n".contains(byte));
            return usable.ok_or_else(|| ReadError::options(format!("{sign:?} cannot be the delimiter")));
        }
        let score = |delimiter: u8| {
            let shapes = self.shapes(delimiter);
            (usual_width(&shapes).map_or(0, |(_, lines)| lines), shapes.iter().map(|shape| shape.values).sum::<usize>())
        };
        let best =
            DELIMITERS.into_iter().rev().map(|delimiter| (score(delimiter), delimiter)).max_by_key(|best| best.0);
        Ok(match best {
            Some(((lines, _), delimiter)) if 2 * lines >= score(b' ').0 => delimiter,
            _ => b' ',
        })
    }

    /// The delimiter and the position of the line that names all of `variables`. Looking for it finds
    /// the header of a table with one column, or with no rows, where widths say nothing.
    pub(super) fn find_names(
        &self,
        variables: &[Variable],
        given: Option<char>,
    ) -> Result<Option<(u8, usize)>, ReadError> {
        let usual = self.delimiter(given)?;
        let others: &[u8] = if given.or(self.declared).is_some() { &[] } else { &DELIMITERS };
        // A title may mention the variables too, so the line that looks like the header comes first.
        let likely = self.first_row(usual, None).ok().map(|at| (usual, at));
        let any = (0..self.lines.len()).flat_map(|at| others.iter().chain([&usual]).map(move |&sign| (sign, at)));
        let mut record = Record::default();
        let names_all = |&(delimiter, at): &(u8, usize)| {
            let names: Option<Words> =
                record.split(&self.lines[at].1, delimiter).ok().map(|()| record.cells().collect());
            names.is_some_and(|names| variables.iter().all(|variable| names.find(variable.name()).is_some()))
        };
        Ok(likely.into_iter().chain(any).find(names_all).filter(|_| !variables.is_empty()))
    }

    /// The position of the table's first line, below any titles and comments. It is the header,
    /// unless `has_header` is false or it looks like data.
    pub(super) fn first_row(&self, delimiter: u8, has_header: Option<bool>) -> Result<usize, ReadError> {
        let shapes = self.shapes(delimiter);
        let width: usize = usual_width(&shapes).map_or(1, |(width, _)| width);
        check_variable_count(width)?;
        let first = shapes
            .iter()
            .position(|shape| !shape.comment && shape.width == width)
            .ok_or_else(|| ReadError::malformed("the file has only comments"))?;
        if has_header == Some(false) {
            return Ok(shapes[..first]
                .iter()
                .position(|s| !s.comment && s.values > 0 && s.filled > 1)
                .unwrap_or(first));
        }
        // Above a first row of data may stand a header of another width, or one behind a `#`.
        let is_header =
            |shape: &Shape| shape.values == 0 && shape.filled > 1 && (!shape.comment || shape.width == width);
        let above = shapes[..first].iter().rposition(is_header);
        Ok(above.filter(|_| shapes[first].values > 0 && has_header.is_none()).unwrap_or(first))
    }
}

fn opens_quote(line: &str) -> bool {
    let before = line.rsplit_once('"').map(|(before, _)| before.trim_end_matches(' '));
    line.matches('"').count() % 2 == 1
        && before.is_some_and(|text| text.bytes().last().is_none_or(|b| DELIMITERS.contains(&b)))
}

/// The commonest width above 1, and the number of lines that have it.
fn usual_width(shapes: &[Shape]) -> Option<(usize, usize)> {
    let mut lines: BTreeMap<usize, usize> = BTreeMap::new();
    shapes.iter().filter(|s| !s.comment && s.width > 1).for_each(|shape| *lines.entry(shape.width).or_default() += 1);
    lines.into_iter().max_by_key(|&(_, count)| count)
}
