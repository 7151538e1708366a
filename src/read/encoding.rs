//! Compression and character encodings, both recognised from the content.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;

use super::error::quoted;
use super::{ReadError, Remedy, Setting};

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

/// Unpacks gzip and xz, drops a byte-order mark, and turns UTF-16 or the `given` encoding into UTF-8.
/// Other bytes pass unchanged. A byte-order mark overrules `given`.
pub(super) fn unwrap<'a>(mut stream: Stream<'a>, given: Option<&'static Encoding>) -> Result<Stream<'a>, ReadError> {
    let mut start = first_bytes(&mut stream)?;
    if start.starts_with(b"\x1F\x8B") {
        let packed = BufReader::with_capacity(1 << 15, Cursor::new(start).chain(stream));
        stream = Box::new(Unpacked("gzip", Members(Some(GzDecoder::new(packed)))));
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
    let (encoding, mark): (Option<&'static Encoding>, usize) = match start[..] {
        [0xEF, 0xBB, 0xBF, ..] => (None, 3),
        [0xFF, 0xFE, ..] => (Some(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (Some(UTF_16BE), 2),
        _ if given.is_some() => (given, 0),
        [1..=255, 0, 1..=255, 0, ..] => (Some(UTF_16LE), 0),
        [0, 1..=255, 0, 1..=255, ..] => (Some(UTF_16BE), 0),
        _ => (None, 0),
    };
    let rest = Box::new(Cursor::new(start.split_off(mark)).chain(stream));
    Ok(match encoding {
        None => rest,
        Some(encoding) => Box::new(BufReader::new(Decoded {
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

/// The members of a gzip file. Tape blocks and some archivers leave zero bytes after them.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(into)?;
            if count > 0 || into.is_empty() {
                return Ok(count);
            }
            let rest = member.get_mut().fill_buf()?;
            match rest.iter().take_while(|&&byte| byte == 0).count() {
                _ if rest.is_empty() => self.0 = None,
                0 => self.0 = self.0.take().map(|member| GzDecoder::new(member.into_inner())),
                zeros => member.get_mut().consume(zeros),
            }
        }
        Ok(0)
    }
}

/// The encoding that has this label on the web, or this name in Python.
pub(super) fn by_label(label: &str) -> Result<&'static Encoding, ReadError> {
    let lower = label.to_ascii_lowercase().replace('_', "-");
    let usual = match lower.as_str() {
        "utf-8-sig" => "utf-8",
        "cp874" => "windows-874",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "mac-roman" => "macintosh",
        "mac-cyrillic" => "x-mac-cyrillic",
        other => other,
    };
    let spellings = [label, usual, &usual.replace('-', "")];
    spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes())).ok_or_else(|| {
        ReadError::options(format!("{} is no known encoding", quoted(label)))
            .remedy(Remedy::Choose(Setting::Encoding, Vec::new()), "with a label such as windows-1251, koi8-r or gbk")
    })
}

/// Another encoding as UTF-8. A read needs room for one character, which a `BufReader` around it gives.
struct Decoded<'a> {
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

impl Read for Decoded<'_> {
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
                let name = self.decoder.encoding().name();
                let name = if name.starts_with("UTF-16") { "UTF-16" } else { name };
                let message = format!("the {name} text is damaged or cut off, or is in another encoding");
                Err(io::Error::new(io::ErrorKind::InvalidData, message))
            }
            _ => Ok(0),
        }
    }
}

pub(super) const MIXED: &str = "the file is partly UTF-8 and partly not; save all of it as UTF-8";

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
            return Err(ReadError::malformed(MIXED));
        }
        *self = found;
        Ok(text)
    }
}
