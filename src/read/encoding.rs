//! Compression and character encodings, both recognised from the content.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use lzma_rust2::XzReader;

use super::ReadError;

pub(super) type Stream<'a> = Box<dyn Read + 'a>;

/// The memory for unpacking xz. Its strongest preset needs 65 MiB.
const XZ_MEMORY_KIB: u32 = 512 << 10;

/// What we recognise but do not unpack, with the remedy.
const FOREIGN: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save the sheet as CSV"),
    (b"\xD0\xCF\x11\xE0", "a spreadsheet; save the sheet as CSV"),
    (b"BZh91AY", "packed with bzip2; unpack it (only gzip and xz are read directly)"),
    (b"\x28\xB5\x2F\xFD", "packed with zstd; unpack it (only gzip and xz are read directly)"),
    (b"\xFF\xFE\0\0", "in UTF-32; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "in UTF-32; save it as UTF-8"),
];

/// Unpacks gzip and xz, drops a byte-order mark, and turns UTF-16 into UTF-8. Other bytes pass unchanged.
pub(super) fn unwrap(mut stream: Stream<'_>) -> Result<Stream<'_>, ReadError> {
    let mut start = first_bytes(&mut stream)?;
    if start.starts_with(b"\x1F\x8B") {
        stream = Box::new(Unpacked("gzip", MultiGzDecoder::new(Cursor::new(start).chain(stream))));
        start = first_bytes(&mut stream)?;
    }
    if start.starts_with(b"\xFD7zXZ") {
        let packed = BufReader::new(Cursor::new(start).chain(stream));
        stream = Box::new(Unpacked("xz", XzReader::new_mem_limit(packed, true, XZ_MEMORY_KIB)));
        start = first_bytes(&mut stream)?;
    }
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| start.starts_with(magic)) {
        return Err(ReadError::unsupported(format!("the file is {what}")));
    }
    let (wide, mark): (Option<&'static Encoding>, usize) = match start[..] {
        [0xEF, 0xBB, 0xBF, ..] => (None, 3),
        [0xFF, 0xFE, ..] => (Some(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (Some(UTF_16BE), 2),
        [1..=255, 0, 1..=255, 0, ..] => (Some(UTF_16LE), 0),
        [0, 1..=255, 0, 1..=255, ..] => (Some(UTF_16BE), 0),
        _ => (None, 0),
    };
    let rest = Box::new(Cursor::new(start.split_off(mark)).chain(stream));
    Ok(match wide {
        None => rest,
        Some(encoding) => Box::new(BufReader::new(Utf16 {
            source: BufReader::new(rest),
            decoder: encoding.new_decoder_without_bom_handling(),
            state: Progress::Reading,
        })),
    })
}

/// Whether a tar archive starts with these bytes, as a UMB file does. Text has no zero bytes.
pub(super) fn is_tar(start: &[u8]) -> bool {
    start.starts_with(b"index.json\0") || start.get(256..262) == Some(b"\0ustar")
}

fn first_bytes(stream: &mut Stream<'_>) -> Result<Vec<u8>, ReadError> {
    let mut start: Vec<u8> = Vec::new();
    stream.take(8).read_to_end(&mut start).map_err(|error| ReadError::from(error).at_byte(start.len() as u64))?;
    Ok(start)
}

/// Says in its errors that the compressed data is at fault, and names the compression.
struct Unpacked<R>(&'static str, R);

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("the {0} data is cut off")]
    CutOff(&'static str, #[source] io::Error),
    #[error("the {0} data is damaged ({1})")]
    Damaged(&'static str, #[source] io::Error),
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{InvalidData, InvalidInput, OutOfMemory, UnexpectedEof, Unsupported};
        self.1.read(into).map_err(|error| match error.kind() {
            UnexpectedEof => io::Error::new(error.kind(), Fault::CutOff(self.0, error)),
            InvalidInput | InvalidData | OutOfMemory | Unsupported => {
                io::Error::new(error.kind(), Fault::Damaged(self.0, error))
            }
            _ => error,
        })
    }
}

/// UTF-16 as UTF-8. A read needs room for one character, which a `BufReader` around it gives.
struct Utf16<'a> {
    source: BufReader<Stream<'a>>,
    decoder: Decoder,
    state: Progress,
}

#[derive(PartialEq)]
enum Progress {
    Reading,
    Finished,
    Damaged,
}

impl Read for Utf16<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.state == Progress::Reading {
            let bytes = self.source.fill_buf()?;
            let last = bytes.is_empty();
            let (result, read, written) = self.decoder.decode_to_utf8_without_replacement(bytes, into, last);
            self.source.consume(read);
            match result {
                DecoderResult::Malformed(..) => self.state = Progress::Damaged,
                DecoderResult::InputEmpty if last => self.state = Progress::Finished,
                _ => {}
            }
            // What came before the damage is handed over first, so that the error has its position.
            if written > 0 {
                return Ok(written);
            }
        }
        match self.state {
            Progress::Damaged => {
                Err(io::Error::new(io::ErrorKind::InvalidData, "the UTF-16 text is damaged or cut off"))
            }
            _ => Ok(0),
        }
    }
}

/// The encoding of a file's bytes. The first text that is not ASCII decides it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Charset {
    #[default]
    Ascii,
    Utf8,
    Windows1252,
}

impl Charset {
    /// Decodes one line or string. A file that mixes encodings is refused, since one name would
    /// otherwise come out in two spellings.
    #[inline]
    pub fn decode<'a>(&mut self, bytes: &'a [u8]) -> Result<Cow<'a, str>, ReadError> {
        let (text, found): (Cow<'a, str>, Self) = match std::str::from_utf8(bytes) {
            Ok(text) if *self == Self::Utf8 || text.is_ascii() => return Ok(text.into()),
            Ok(text) => (text.into(), Self::Utf8),
            Err(_) => (WINDOWS_1252.decode_without_bom_handling(bytes).0, Self::Windows1252),
        };
        if *self != Self::Ascii && *self != found {
            return Err(ReadError::malformed("the file is partly UTF-8 and partly not; save all of it as UTF-8"));
        }
        *self = found;
        Ok(text)
    }
}
