//! The tar archive around a UMB model, and the arrays in its files.

use std::cell::Cell;
use std::io::{self, Read};

use rustc_hash::FxHashMap;

use super::index::Index;
use crate::read::error::quoted;
use crate::read::input::Input;
use crate::read::model::labelled::Options;
use crate::read::{MAX_LINE_BYTES, ReadError};

/// The bytes that may be unpacked for each state that the limit allows.
const BYTES_PER_STATE: usize = 1000;

/// The bytes that may lie between two files. The tar reader keeps long names in memory.
const MAX_HEADER_BYTES: usize = 1 << 20;

/// The binary files of a model, by their paths from the folder of its index.
pub(super) struct Files(FxHashMap<String, Vec<u8>>);

/// An input for the tar reader, which knows only [`io::Error`].
struct Source<'a, 'b> {
    input: Input<'a>,
    allowed: &'b Cell<usize>,
    failure: Option<ReadError>,
}

impl Read for Source<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let failure = match self.input.peek(1) {
            // An archive closes with blocks of zeros. Were they not missed, a lost file would count as its default.
            Ok([]) => ReadError::malformed("the archive is cut off"),
            Ok(_) if self.allowed.get() == 0 => ReadError::malformed("the archive is damaged: a header is too long"),
            Ok(mut bytes) => {
                let count = bytes.read(into)?;
                self.input.consume(count);
                self.allowed.set(self.allowed.get().saturating_sub(count));
                return Ok(count);
            }
            Err(error) => error,
        };
        self.failure = Some(failure);
        Err(io::ErrorKind::Other.into())
    }
}

/// Reads the index, and the files that the options need.
pub(super) fn unpack(input: Input<'_>, options: &Options) -> Result<(Index, Files), ReadError> {
    let allowed = Cell::new(MAX_HEADER_BYTES);
    let mut source = Source { input, allowed: &allowed, failure: None };
    let unpacked = entries(&mut source, options).map_err(|error| source.failure.take().unwrap_or(error))?;
    // The checksum of compressed data comes last.
    while let count @ 1.. = source.input.peek(1)?.len() {
        source.input.consume(count);
    }
    Ok(unpacked)
}

fn entries(source: &mut Source<'_, '_>, options: &Options) -> Result<(Index, Files), ReadError> {
    let damaged = |error: io::Error| ReadError::malformed(format!("the archive is damaged ({error})"));
    let allowed = source.allowed;
    let mut index: Option<(String, Index)> = None;
    let mut files: FxHashMap<String, Vec<u8>> = FxHashMap::default();
    let mut kept: usize = 0;
    for entry in tar::Archive::new(source).entries().map_err(damaged)? {
        let mut entry = entry.map_err(damaged)?;
        let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let path = path.strip_prefix("./").unwrap_or(&path).trim_start_matches('/');
        let folder = path.strip_suffix("index.json").filter(|folder| folder.is_empty() || folder.ends_with('/'));
        let is_skipped = !options.reads_rewards() && path.contains("annotations/rewards/");
        let is_wanted = folder.is_some() || path.ends_with(".bin") && !is_skipped;
        let size = usize::try_from(entry.size()).unwrap_or(usize::MAX);
        allowed.set(usize::MAX);
        match (entry.header().entry_type().is_file(), is_wanted) {
            (false, false) => {}
            (true, false) => drop(io::copy(&mut entry, &mut io::sink()).map_err(damaged)?),
            (false, true) => {
                return Err(ReadError::unsupported(format!("{} is no plain file in the archive", quoted(path))));
            }
            (true, true) if files.contains_key(path) || folder.is_some() && index.is_some() => {
                return Err(ReadError::malformed(format!("{} is the second of its name in the archive", quoted(path))));
            }
            (true, true) if folder.is_some() && size > MAX_LINE_BYTES => {
                return Err(crate::read::input::too_long("index.json", MAX_LINE_BYTES));
            }
            (true, true) => {
                if folder.is_none() {
                    kept = kept.saturating_add(size).saturating_add(path.len() + 64);
                    options.limit.admit("bytes of unpacked data", kept, BYTES_PER_STATE)?;
                }
                // Memory grows with the bytes that come, and not with those that are claimed.
                let mut bytes: Vec<u8> = Vec::new();
                entry.read_to_end(&mut bytes)?;
                bytes.shrink_to_fit();
                match folder {
                    Some(folder) => index = Some((folder.into(), Index::parse(&bytes, options)?)),
                    None => drop(files.insert(path.into(), bytes)),
                }
            }
        }
        allowed.set(MAX_HEADER_BYTES);
    }
    let (folder, index) = index.ok_or_else(|| {
        ReadError::unsupported("the file is a tar archive without an index.json, so it is no UMB model; unpack it")
    })?;
    let inside = files.into_iter().filter_map(|(path, bytes)| Some((path.strip_prefix(&folder)?.to_owned(), bytes)));
    Ok((index, Files(inside.collect())))
}

/// Items of equal width. In a file that is absent they are all zero.
#[derive(Clone, Copy)]
pub(super) struct Array<'a> {
    bytes: Option<&'a [u8]>,
    width: usize,
}

impl<'a> Array<'a> {
    pub fn is_absent(self) -> bool {
        self.bytes.is_none()
    }

    /// The bytes of an item, of which an absent file has none.
    pub fn item(self, at: usize) -> &'a [u8] {
        self.bytes.map_or(&[], |bytes| &bytes[at * self.width..][..self.width])
    }

    /// An item of up to 8 bytes, as an unsigned number.
    pub fn word(self, at: usize) -> u64 {
        self.item(at).iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }

    /// An item as a position. One that is too large for that is out of any range.
    pub fn position(self, at: usize) -> usize {
        usize::try_from(self.word(at)).unwrap_or(usize::MAX)
    }
}

/// Gives each item a range of others. In a file that is absent, that is the one of its own number.
#[derive(Clone, Copy)]
pub(super) struct Ranges<'a>(Array<'a>);

impl Ranges<'_> {
    pub fn of(self, at: usize) -> std::ops::Range<usize> {
        if self.0.is_absent() { at..at + 1 } else { self.0.position(at)..self.0.position(at + 1) }
    }
}

impl Files {
    /// A file of `count` items with `width` bytes each.
    pub fn array(&self, path: &str, count: usize, width: usize) -> Result<Array<'_>, ReadError> {
        let bytes = self.0.get(path).map(Vec::as_slice);
        let expected = count as u128 * width as u128;
        match bytes.map(<[u8]>::len).filter(|&found| found as u128 != expected) {
            Some(found) => {
                Err(ReadError::malformed(format!("{path} has {found} bytes, but index.json calls for {expected}")))
            }
            None => Ok(Array { bytes, width }),
        }
    }

    /// A file with a bit for each of `count` items.
    pub fn bits(&self, path: &str, count: usize) -> Result<Vec<u64>, ReadError> {
        let words = self.array(path, count.div_ceil(64), 8)?;
        Ok((0..count.div_ceil(64)).map(|at| words.word(at)).collect())
    }

    /// A file that shares out `total` things, which are called `what`, among `count` items.
    pub fn ranges(&self, path: &str, count: usize, total: usize, what: &str) -> Result<Ranges<'_>, ReadError> {
        let ends = self.array(path, count.saturating_add(1), 8)?;
        let problem = if ends.is_absent() {
            (count != total).then(|| format!("is missing, which would mean {count} {what}, but there are {total}"))
        } else if let Some(at) = (0..count).find(|&at| ends.word(at) > ends.word(at + 1)) {
            Some(format!("falls from {} to {} after entry {at}", ends.word(at), ends.word(at + 1)))
        } else {
            let (first, last) = (ends.position(0), ends.position(count));
            ((first, last) != (0, total)).then(|| format!("runs from {first} to {last}, but there are {total} {what}"))
        };
        problem.map_or(Ok(Ranges(ends)), |problem| Err(ReadError::malformed(format!("{path} {problem}"))))
    }

    /// The strings in a folder, if it has any.
    pub fn strings(&self, folder: &str) -> Result<Option<Vec<&str>>, ReadError> {
        let (mapping, strings) = (format!("{folder}/string-mapping.bin"), format!("{folder}/strings.bin"));
        let bytes = self.0.get(&strings).map_or(&[][..], Vec::as_slice);
        let count = match self.0.get(&mapping) {
            Some(ends) => (ends.len() / 8).saturating_sub(1),
            None if bytes.is_empty() => return Ok(None),
            None => return Err(ReadError::malformed(format!("{mapping} is missing"))),
        };
        let ranges = self.ranges(&mapping, count, bytes.len(), "bytes of strings")?;
        let string = |at: usize| {
            std::str::from_utf8(&bytes[ranges.of(at)])
                .map_err(|_| ReadError::malformed(format!("in {strings}, string {at} is not UTF-8")))
        };
        (0..count).map(string).collect::<Result<_, _>>().map(Some)
    }
}
