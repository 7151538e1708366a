//! The rows of a table.

use super::head::Head;
use super::record::{Fault, Record};
use crate::read::input::{Lines, past_limit};
use crate::read::strategy::ReadReport;
use crate::read::strategy::column::Column;
use crate::read::strategy::report::counted;
use crate::read::strategy::sheet::Source;
use crate::read::{MAX_LINE_BYTES, ReadError};

const BLOCK_ROWS: usize = 128;
const BLOCK_CELLS: usize = 1 << 20;

pub(in crate::read::strategy) struct Body {
    pub columns: Vec<Column>,
    pub source: Source,
    delimiter: u8,
    record: Record,
    /// The codes of the latest rows. Writing each row straight to all columns would miss the cache.
    block: Vec<i64>,
    /// A record in which a quote is still open: its first line's number, and its text so far.
    open: Option<(u64, String)>,
}

impl Body {
    /// Fills `columns` with the lines left in `head`, and then with the rest of the file.
    pub fn read(
        head: Head,
        lines: &mut Lines<'_>,
        delimiter: u8,
        columns: Vec<Column>,
        report: &mut ReadReport,
    ) -> Result<Self, ReadError> {
        let mut body: Self = Self {
            columns,
            source: Source::default(),
            delimiter,
            record: Record::default(),
            block: Vec::new(),
            open: None,
        };
        for (number, text) in &head.lines {
            body.add_line(text, *number, report)?;
        }
        while let Some(line) = lines.next_line()? {
            body.add_line(line.text, line.number, report)?;
        }
        body.flush();
        report.entries = body.source.rows();
        match body.open {
            Some((line, _)) => Err(quoting(&Fault::Open, &body.record).at_line(line)),
            None => Ok(body),
        }
    }

    #[inline]
    fn add_line(&mut self, text: &str, line: u64, report: &mut ReadReport) -> Result<(), ReadError> {
        let Some((first, mut joined)) = self.open.take() else {
            if self.add_record(text, line, report)? {
                return Ok(());
            }
            self.open = Some((line, text.into()));
            return Ok(());
        };
        joined.extend(["\n", text]);
        if joined.len() > MAX_LINE_BYTES {
            return Err(
                past_limit("the quoted cell that starts here", MAX_LINE_BYTES, "close its quote").at_line(first)
            );
        }
        // Only an odd number of quotes can close the cell, and splitting again each time is quadratic.
        if text.matches('"').count().is_multiple_of(2) || !self.add_record(&joined, first, report)? {
            self.open = Some((first, joined));
        }
        Ok(())
    }

    /// False if the record goes on in the next line.
    #[inline]
    fn add_record(&mut self, text: &str, line: u64, report: &mut ReadReport) -> Result<bool, ReadError> {
        let split = self.record.split(text, self.delimiter);
        let (width, expected) = (self.record.width(), self.columns.len());
        // A row may start with `#`, as a colour does, if it has the right number of cells.
        if text.starts_with('#') && (split.is_err() || width != expected || text.starts_with("# ")) {
            report.skip(1, "comment lines");
            return Ok(true);
        }
        match split {
            Err(Fault::Open) => return Ok(false),
            Err(fault) => return Err(quoting(&fault, &self.record).at_line(line)),
            Ok(()) if width == 0 => return Ok(true),
            Ok(()) => {}
        }
        let named = self.columns.iter().rposition(|column| !column.name.is_empty()).map_or(0, |last| last + 1);
        if width > expected || self.record.len() < named {
            return Err(self.ragged(width.max(self.record.len().min(named)), named).at_line(line));
        }
        let first = &self.columns[0];
        if self.record.cell(0) == first.name && self.record.cells().zip(&self.columns).all(|(cell, c)| cell == c.name) {
            report.skip(1, "repetitions of the header");
            return Ok(true);
        }
        self.push_record();
        self.source.push(line);
        Ok(true)
    }

    #[inline]
    fn push_record(&mut self) {
        for at in 0..self.columns.len() {
            let code = self.columns[at].integer_code(self.record.raw(at)).unwrap_or_else(|| self.encode(at));
            self.block.push(code);
        }
        if self.block.len() >= BLOCK_ROWS * self.columns.len() || self.block.len() >= BLOCK_CELLS {
            self.flush();
        }
    }

    fn encode(&mut self, at: usize) -> i64 {
        loop {
            if let Some(code) = self.columns[at].encode(self.record.cell(at)) {
                return code;
            }
            self.flush();
            self.columns[at].spell_out();
        }
    }

    /// Moves the block's complete rows to the columns.
    fn flush(&mut self) {
        let width = self.columns.len();
        let complete = self.block.len() / width.max(1) * width;
        if complete > 0 {
            for (at, column) in self.columns.iter_mut().enumerate() {
                column.extend_stored(self.block[..complete].chunks_exact(width).map(|row| row[at]));
            }
            self.block.drain(..complete);
        }
    }

    fn ragged(&self, found: usize, expected: usize) -> ReadError {
        let hint = match self.delimiter {
            b',' if found > expected => "; a cell with a comma in it, such as 1,000 or (1, 2), needs quotes",
            _ => "",
        };
        let message =
            format!("the row has {}, but the table has {}{hint}", counted(found, "cell"), counted(expected, "column"));
        ReadError::malformed(message).at_column(found.min(expected) as u64 + 1)
    }
}

pub(super) fn quoting(fault: &Fault, record: &Record) -> ReadError {
    let message = match fault {
        Fault::Open => "the quote that opens this cell is never closed",
        Fault::AfterQuote => "text follows the quote that closes this cell; inside quotes, write a quote twice",
    };
    ReadError::malformed(message).at_column(record.len() as u64 + 1)
}
