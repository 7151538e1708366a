//! Splitting one record into cells. Malformed quoting is an error, never a guess.

use std::ops::Range;

/// The cells of one record.
#[derive(Default)]
pub(super) struct Record {
    /// The cells' texts, without the quotes around them.
    text: String,
    cells: Vec<Range<usize>>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// A quote is still open, so the record may go on in the next line.
    Open,
    /// Text follows a closing quote.
    AfterQuote,
}

/// Drops what surrounds a cell's content: blanks, and quotes other than `"`.
fn bare(cell: &str) -> &str {
    let cell = cell.trim_matches(|sign: char| sign.is_whitespace() || matches!(sign, '\u{200B}' | '\u{FEFF}'));
    let inside = |(open, close): (char, char)| cell.strip_prefix(open)?.strip_suffix(close);
    [('\'', '\''), ('“', '”'), ('‘', '’')].into_iter().find_map(inside).map_or(cell, str::trim)
}

impl Record {
    /// Splits at `delimiter`, which is ASCII. A space stands for any run of blanks. After a fault,
    /// the cells are those before it.
    #[inline]
    pub fn split(&mut self, line: &str, delimiter: u8) -> Result<(), Fault> {
        self.text.clear();
        self.cells.clear();
        if delimiter == b' ' || memchr::memchr(b'"', line.as_bytes()).is_some() {
            return self.split_quoted(line, delimiter.into());
        }
        self.text.push_str(line);
        let mut start: usize = 0;
        for (at, &byte) in line.as_bytes().iter().enumerate() {
            if byte == delimiter {
                self.cells.push(start..at);
                start = at + 1;
            }
        }
        self.cells.push(start..line.len());
        Ok(())
    }

    fn split_quoted(&mut self, line: &str, delimiter: char) -> Result<(), Fault> {
        let ends_cell = |sign: char| sign == delimiter || (delimiter == ' ' && sign == '\t');
        let mut rest = if delimiter == ' ' { line.trim_end() } else { line };
        loop {
            let start = self.text.len();
            rest =
                rest.trim_start_matches(|sign: char| sign.is_whitespace() && (delimiter == ' ' || sign != delimiter));
            let quoted = rest.starts_with('"');
            // A doubled quote closes one stretch and opens the next.
            while let Some(inside) = rest.strip_prefix('"') {
                let (stretch, after) = inside.split_once('"').ok_or(Fault::Open)?;
                self.text.push_str(stretch);
                self.text.extend(after.starts_with('"').then_some('"'));
                rest = after;
            }
            let end = rest.find(ends_cell).unwrap_or(rest.len());
            match quoted {
                true if !rest[..end].trim().is_empty() => return Err(Fault::AfterQuote),
                true => {}
                false => self.text.push_str(&rest[..end]),
            }
            self.cells.push(start..self.text.len());
            match rest.get(end + 1..) {
                Some(after) => rest = after,
                None => return Ok(()),
            }
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// A cell with whatever surrounds it, which is enough for plain integers.
    #[inline]
    pub fn raw(&self, at: usize) -> &[u8] {
        self.cells.get(at).map_or(&[], |cell| &self.text.as_bytes()[cell.clone()])
    }

    /// A cell's content. Past the last cell it is empty.
    #[inline]
    pub fn cell(&self, at: usize) -> &str {
        let cell = self.cells.get(at).map_or("", |cell| &self.text[cell.clone()]);
        match cell.as_bytes() {
            [first, .., last] | [first @ last] if first.is_ascii_alphanumeric() && last.is_ascii_alphanumeric() => cell,
            _ => bare(cell),
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|at| self.cell(at))
    }

    /// The number of cells up to the last that is not empty.
    #[inline]
    pub fn width(&self) -> usize {
        (0..self.len()).rfind(|&at| !self.cell(at).is_empty()).map_or(0, |last| last + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoting() {
        for (line, delimiter, expected) in [
            ("a, b ,,'c'", b',', Ok("a|b||c")),
            (r#" "a,""b""" , 5" disk,"""#, b',', Ok(r#"a,"b"|5" disk|"#)),
            ("\"a\"\t\t\"b\"\t", b'\t', Ok("a||b|")),
            ("  a \t \"b c\"  d ", b' ', Ok("a|b c|d")),
            ("a,\"b", b',', Err(Fault::Open)),
            ("a,\"b\"c", b',', Err(Fault::AfterQuote)),
        ] {
            let mut record = Record::default();
            let found = record.split(line, delimiter).map(|()| record.cells().collect::<Vec<_>>().join("|"));
            assert_eq!(found, expected.map(str::to_owned), "{line}");
        }
    }
}
