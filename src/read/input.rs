//! The one way in for all readers: a file or a stream, as bytes or as lines.

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::encoding::{self, Charset, Stream};
use super::{MAX_LINE_BYTES, ReadError};

/// Small enough to stay in the processor's cache.
const CHUNK: usize = 1 << 17;

/// The bytes of a file or stream: unpacked, without a byte-order mark, and UTF-8 if they were UTF-16.
pub(crate) struct Input<'a> {
    path: Option<PathBuf>,
    stream: Stream<'a>,
    buffer: Vec<u8>,
    /// The unconsumed bytes are `buffer[start..end]`.
    start: usize,
    end: usize,
    consumed: u64,
    finished: bool,
    /// Held back until the bytes before it are used up, so that it gets their position.
    failure: Option<io::Error>,
}

impl<'a> Input<'a> {
    /// Opens a file, or standard input if `path` is `-`.
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        Self::open_as(path, None)
    }

    /// As [`open`](Self::open), for text whose encoding may be known.
    pub fn open_as(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self, ReadError> {
        if path == Path::new("-") {
            return Self::from_reader_as(io::stdin(), encoding);
        }
        let opened: Result<Self, ReadError> = if path.is_dir() {
            Err(io::Error::new(io::ErrorKind::IsADirectory, "this is a folder; name a file").into())
        } else {
            File::open(path).map_err(ReadError::from).and_then(|file| Self::from_reader_as(file, encoding))
        };
        Ok(Self { path: Some(path.to_owned()), ..opened.map_err(|error| error.in_file(Some(path)))? })
    }

    pub fn from_reader(reader: impl Read + 'a) -> Result<Self, ReadError> {
        Self::from_reader_as(reader, None)
    }

    pub fn from_reader_as(reader: impl Read + 'a, encoding: Option<&'static Encoding>) -> Result<Self, ReadError> {
        let stream = encoding::unwrap(Box::new(reader), encoding)?;
        Ok(Self {
            path: None,
            stream,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            consumed: 0,
            finished: false,
            failure: None,
        })
    }

    /// The file's path. A stream has none.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The file beside this one that is called `NAME` + `suffix`, plain or packed. `NAME` is this
    /// file's name without `.gz` or `.xz`, with or without its extension (`.storm.json` counts as one).
    pub fn companion(&self, suffix: &str) -> Option<PathBuf> {
        let path = self.path()?;
        let without = |path: PathBuf, extension: &str| match path.extension() {
            Some(found) if found.eq_ignore_ascii_case(extension) => path.with_extension(""),
            _ => path,
        };
        let unpacked = without(without(path.to_owned(), "gz"), "xz");
        let stem = unpacked.with_extension("");
        let candidates = [unpacked, stem.clone(), without(stem, "storm")].into_iter().flat_map(|stem| {
            ["", ".gz", ".xz"].map(|packed| {
                let mut name: OsString = stem.clone().into();
                name.push(format!("{suffix}{packed}"));
                PathBuf::from(name)
            })
        });
        candidates.into_iter().find(|candidate| candidate != path && candidate.is_file())
    }

    /// The bytes that are read but not consumed.
    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    #[inline]
    pub fn consume(&mut self, bytes: usize) {
        self.start += bytes;
        self.consumed += bytes as u64;
    }

    /// Adds to the buffered bytes, at least doubling them if the input lasts. False at its end.
    pub fn read_more(&mut self) -> Result<bool, ReadError> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        let before = self.end;
        if self.buffer.len() < 2 * before + CHUNK {
            self.buffer.resize(2 * before + CHUNK, 0);
        }
        while !self.finished && self.end <= 2 * before {
            match self.stream.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.finished = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => (self.finished, self.failure) = (true, Some(error)),
            }
        }
        match self.failure.take_if(|_| self.end == before) {
            Some(error) => Err(ReadError::from(error).at_byte(self.consumed + before as u64).in_file(self.path())),
            None => Ok(self.end > before),
        }
    }

    /// The next bytes, without consuming them: at least `count`, unless the input is shorter.
    pub fn peek(&mut self, count: usize) -> Result<&[u8], ReadError> {
        while self.buffered().len() < count && self.read_more()? {}
        Ok(self.buffered())
    }

    /// All remaining bytes. Fails if there are more than `limit`.
    pub fn into_bytes(mut self, limit: usize) -> Result<Vec<u8>, ReadError> {
        if self.peek(limit.saturating_add(1))?.len() > limit {
            return Err(too_long("the file", limit).in_file(self.path()));
        }
        self.buffer.truncate(self.end);
        self.buffer.drain(..self.start);
        Ok(self.buffer)
    }

    /// The same file, with its remaining bytes as `edit` makes them. Fails if there are more than `limit`.
    pub fn edited(
        self,
        limit: usize,
        edit: impl FnOnce(&[u8]) -> Result<Vec<u8>, ReadError>,
    ) -> Result<Self, ReadError> {
        let path = self.path.clone();
        let bytes = edit(&self.into_bytes(limit)?)?;
        Ok(Self { path, ..Self::from_reader(io::Cursor::new(bytes))? })
    }

    /// All remaining text, with `\n` after every line. Fails if there are more than `limit` bytes.
    pub fn into_text(mut self, limit: usize) -> Result<String, ReadError> {
        if self.peek(limit.saturating_add(1))?.len() > limit {
            return Err(too_long("the file", limit).in_file(self.path()));
        }
        let mut lines = Lines { limit, ..self.lines() };
        let mut text = String::new();
        while let Some(line) = lines.next_line()? {
            text.push_str(line.text);
            text.push('\n');
        }
        Ok(text)
    }

    pub fn lines(self) -> Lines<'a> {
        Lines { input: self, charset: Charset::default(), decoded: String::new(), number: 0, limit: MAX_LINE_BYTES }
    }
}

pub(super) fn too_long(what: &str, limit: usize) -> ReadError {
    past_limit(what, limit, "check that it is the right file")
}

pub(super) fn past_limit(what: &str, limit: usize, remedy: &str) -> ReadError {
    ReadError::limit(format!("{what} is longer than the limit of {} MiB; {remedy}", limit >> 20))
}

/// The lines of an [`Input`], which end in LF, CRLF or CR.
pub(crate) struct Lines<'a> {
    input: Input<'a>,
    charset: Charset,
    /// The current line, if it had to be converted.
    decoded: String,
    number: u64,
    limit: usize,
}

/// One line, without its line break.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    pub text: &'a str,
    /// From 1.
    pub number: u64,
    path: Option<&'a Path>,
}

impl Line<'_> {
    pub fn path(&self) -> Option<&Path> {
        self.path
    }

    /// Gives an error this line's file and number.
    pub fn locate(&self, error: ReadError) -> ReadError {
        error.at_line(self.number).in_file(self.path)
    }

    pub fn malformed(&self, message: impl Into<String>) -> ReadError {
        self.locate(ReadError::malformed(message))
    }

    /// Whether the line is blank or a `#` comment.
    pub fn is_remark(&self) -> bool {
        matches!(self.text.trim_start().as_bytes(), [] | [b'#', ..])
    }
}

impl<'a> Lines<'a> {
    pub fn input(&self) -> &Input<'a> {
        &self.input
    }

    /// The encoding of the lines so far.
    pub fn charset(&self) -> Charset {
        self.charset
    }

    /// Gives an error the file and the number of the line last read.
    pub fn locate(&self, error: ReadError) -> ReadError {
        error.at_line(self.number.max(1)).in_file(self.input.path())
    }

    #[inline]
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>, ReadError> {
        let number = self.number + 1;
        let Some((length, with_break)) = self.measure().map_err(|e| e.at_line(number).in_file(self.input.path()))?
        else {
            return Ok(None);
        };
        self.number = number;
        let start = self.input.start;
        self.input.consume(with_break);
        let path = self.input.path();
        let text = match self.charset.decode(&self.input.buffer[start..start + length]) {
            Ok(Cow::Borrowed(text)) => text,
            Ok(Cow::Owned(text)) => {
                self.decoded = text;
                &self.decoded
            }
            Err(error) => return Err(error.at_line(number).in_file(path)),
        };
        // Files that were joined have a byte-order mark in the middle.
        Ok(Some(Line { text: text.strip_prefix('\u{FEFF}').unwrap_or(text), number, path }))
    }

    /// Buffers the next line, and gives its length without and with its line break.
    #[inline]
    fn measure(&mut self) -> Result<Option<(usize, usize)>, ReadError> {
        let mut more: bool = true;
        loop {
            let bytes = self.input.buffered();
            let length = memchr::memchr3(b'\n', b'\r', 0, bytes).unwrap_or(bytes.len());
            if length > self.limit {
                return Err(past_limit("the line", self.limit, "give each row or entry a line of its own"));
            }
            match bytes[length..] {
                [0, ..] => {
                    return Err(ReadError::malformed("found a zero byte, so the file is not text, or is damaged"));
                }
                [b'\r', b'\n', ..] => return Ok(Some((length, length + 2))),
                [] | [b'\r'] if more => more = self.input.read_more()?,
                // DOS ended files with this byte.
                [] if bytes.is_empty() || bytes == b"\x1A" => return Ok(None),
                [] => return Ok(Some((length, length))),
                _ => return Ok(Some((length, length + 1))),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hands over one byte at a time, so that every line break falls on a buffer's edge.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut into[..1])
        }
    }

    fn text(bytes: &[u8]) -> Result<String, String> {
        Input::from_reader(Trickle(bytes)).and_then(|input| input.into_text(1 << 20)).map_err(|e| e.to_string())
    }

    #[test]
    fn encodings_and_line_breaks_give_the_same_text() {
        let wide = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for bytes in [
            "a€\n\nb\n".into(),
            "\u{FEFF}a€\r\n\r\nb".into(),
            b"a\x80\r\rb\r".to_vec(),
            wide(u16::to_le_bytes, "\u{FEFF}a€\r\n\r\nb"),
            wide(u16::to_be_bytes, "\u{FEFF}a€\n\nb"),
        ] {
            assert_eq!(text(&bytes).unwrap(), "a€\n\nb\n");
        }
    }

    #[test]
    fn damage_is_reported_with_its_place() {
        assert!(text(b"\xC3\xA4\n\xE4\n").unwrap_err().starts_with("line 2: the file is partly UTF-8"));
        assert!(text(b"abc\nd\0").unwrap_err().starts_with("line 2: found a zero byte"));
        assert!(text(b"\xFF\xFEa\0b").unwrap_err().starts_with("byte 1: the UTF-16 text"));
    }
}
