//! Parsing a JSON stream piece by piece, and keeping track of the line.

use super::json::Parser;
use crate::read::encoding::Charset;
use crate::read::input::{Input, past_limit};
use crate::read::strategy::detect::Start;
use crate::read::{MAX_LINE_BYTES, ReadError};

pub(super) struct Stream<'a> {
    input: Input<'a>,
    pub charset: Charset,
    /// The byte that is counted as a line break: LF, unless the file has only CR.
    newline: u8,
    /// The place of the next byte, both from 1.
    pub line: u64,
    column: u64,
    /// The longest piece so far. That much is buffered ahead, so that few are parsed twice.
    longest: usize,
}

impl<'a> Stream<'a> {
    pub fn new(mut input: Input<'a>, start: &Start) -> Self {
        input.consume(start.bytes.min(input.buffered().len()));
        let head = input.buffered();
        let newline = if head.contains(&b'\r') && !head.contains(&b'\n') { b'\r' } else { b'\n' };
        Self { input, charset: Charset::default(), newline, line: start.lines + 1, column: 1, longest: 0 }
    }

    /// Parses the next piece and consumes it. If the buffer ends inside it, `parse` is called again
    /// with more, so it must change nothing for good before it has seen the piece's last byte.
    pub fn next<T>(&mut self, mut parse: impl FnMut(&mut Parser<'_>) -> Result<T, ReadError>) -> Result<T, ReadError> {
        let line = self.line;
        self.input.peek(self.longest).map_err(|error| error.at_line(line))?;
        let mut more: bool = true;
        loop {
            let mut parser = Parser::new(self.input.buffered(), self.charset);
            let result = parse(&mut parser);
            let (length, starved) = (parser.at, parser.starved);
            self.charset = parser.charset;
            if length > MAX_LINE_BYTES || (starved && self.input.buffered().len() > MAX_LINE_BYTES) {
                return Err(past_limit("the entry", MAX_LINE_BYTES, "check that its quotes and brackets are closed")
                    .at_line(line));
            }
            if starved && more {
                more = self.input.read_more().map_err(|error| error.at_line(line))?;
                continue;
            }
            self.advance(length);
            return result.map_err(|error| error.at_line(self.line).at_column(self.column));
        }
    }

    fn advance(&mut self, length: usize) {
        let piece = &self.input.buffered()[..length];
        self.line += memchr::memchr_iter(self.newline, piece).count() as u64;
        self.column = match memchr::memrchr(self.newline, piece) {
            Some(last) => (length - last) as u64,
            None => self.column + length as u64,
        };
        self.longest = self.longest.max(length);
        self.input.consume(length);
    }
}
