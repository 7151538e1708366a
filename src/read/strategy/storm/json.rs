//! A JSON parser over the buffered part of a stream.
//!
//! A general parser spends nearly all its time on the origins that Storm repeats at every state.
//! This one lets its caller look at the raw bytes, and step over a value that it has seen before.

use std::collections::BTreeMap;
use std::fmt;

use crate::data::Decimal;
use crate::read::encoding::Charset;
use crate::read::error::quoted;
use crate::read::{MAX_NESTING, ReadError};

/// After an error, `at` is its place.
pub(super) struct Parser<'a> {
    bytes: &'a [u8],
    pub at: usize,
    /// Whether the parser met the end of the bytes, so that more of them may change the result.
    pub starved: bool,
    pub charset: Charset,
    depth: usize,
}

/// A value without its layout: keys are sorted, and each number has one spelling.
#[derive(Debug)]
pub(super) enum Value {
    Literal(String),
    Text(String),
    List(Vec<Value>),
    Object(BTreeMap<String, Value>),
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8], charset: Charset) -> Self {
        Self { bytes, at: 0, starved: false, charset, depth: 0 }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    /// The next byte that is not a blank.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match self.bytes.get(self.at) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                Some(&byte) => return Some(byte),
                None => {
                    self.starved = true;
                    return None;
                }
            }
            // Most of a file is indentation.
            while let Some(&word) = self.rest().first_chunk::<8>() {
                let spaces = (u64::from_le_bytes(word) ^ u64::from_le_bytes([b' '; 8])).trailing_zeros() / 8;
                self.at += spaces as usize;
                if spaces < 8 {
                    break;
                }
            }
        }
    }

    #[inline]
    pub fn take(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline]
    pub fn expect(&mut self, byte: u8, what: &str) -> Result<(), ReadError> {
        if self.take(byte) { Ok(()) } else { Err(self.unexpected(what)) }
    }

    #[cold]
    pub fn unexpected(&mut self, what: &str) -> ReadError {
        if self.peek().is_none() {
            return ReadError::malformed(format!("the file is cut off: expected {what}"));
        }
        let found = String::from_utf8_lossy(&self.rest()[..self.rest().len().min(20)]);
        ReadError::malformed(format!("expected {what}, but found {}", quoted(found.lines().next().unwrap_or(""))))
    }

    /// A string as it is written, between its quotes.
    #[inline]
    pub fn raw_string(&mut self) -> Result<&'a [u8], ReadError> {
        self.expect(b'"', "a string")?;
        let (rest, mut length): (&'a [u8], usize) = (self.rest(), 0);
        loop {
            match rest.get(length) {
                Some(b'"') => break,
                Some(b'\\') => length += 2,
                Some(b'\n' | b'\r') => return Err(ReadError::malformed("the string is not closed on its line")),
                Some(_) => length += 1,
                None => {
                    self.starved = true;
                    return Err(ReadError::malformed("the file is cut off inside a string"));
                }
            }
        }
        self.at += length + 1;
        Ok(&rest[..length])
    }

    pub fn decode(&mut self, raw: &[u8]) -> Result<String, ReadError> {
        let text = self.charset.decode(raw)?;
        if !text.contains('\\') {
            return Ok(text.into_owned());
        }
        serde_json::from_str(&format!("\"{text}\""))
            .map_err(|_| ReadError::malformed(format!("the string {} has a faulty escape", quoted(&text))))
    }

    pub fn string(&mut self) -> Result<String, ReadError> {
        let raw = self.raw_string()?;
        self.decode(raw)
    }

    /// A number, `true`, `false` or `null`.
    #[inline]
    pub fn literal(&mut self) -> Result<&'a [u8], ReadError> {
        self.peek();
        let rest = self.rest();
        let length = rest.iter().take_while(|b| b.is_ascii_alphanumeric() || matches!(b, b'-' | b'+' | b'.')).count();
        self.starved |= length == rest.len();
        let text = &rest[..length];
        let valid = match text {
            b"true" | b"false" | b"null" | b"1.0" => true,
            _ => length > 0 && (text.iter().all(u8::is_ascii_digit) || number(text).is_some()),
        };
        if !valid {
            return Err(self.unexpected("a value"));
        }
        self.at += length;
        Ok(text)
    }

    #[inline]
    fn sequence(
        &mut self,
        [open, close]: [u8; 2],
        [start, between]: [&str; 2],
        mut item: impl FnMut(&mut Self) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        self.expect(open, start)?;
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(ReadError::limit(format!(
                "the JSON is nested deeper than the limit of {MAX_NESTING}; check that its brackets are closed"
            )));
        }
        if !self.take(close) {
            item(self)?;
            while !self.take(close) {
                self.expect(b',', between)?;
                item(self)?;
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// Calls `element` at each element of a list.
    #[inline]
    pub fn list(&mut self, element: impl FnMut(&mut Self) -> Result<(), ReadError>) -> Result<(), ReadError> {
        self.sequence(*b"[]", ["a list", "a comma or ]"], element)
    }

    /// Calls `member` with the raw key at each value of an object.
    #[inline]
    pub fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, &'a [u8]) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        self.sequence(*b"{}", ["an object", "a comma or }"], |parser| {
            let key = parser.raw_string()?;
            parser.expect(b':', "a colon")?;
            member(parser, key)
        })
    }

    /// Steps over a value. This and `value` recurse at most `MAX_NESTING` deep.
    pub fn skip(&mut self) -> Result<(), ReadError> {
        match self.peek() {
            Some(b'{') => self.object(|parser, _| parser.skip()),
            Some(b'[') => self.list(Self::skip),
            Some(b'"') => self.raw_string().map(drop),
            _ => self.literal().map(drop),
        }
    }

    pub fn value(&mut self) -> Result<Value, ReadError> {
        match self.peek() {
            Some(b'{') => {
                let mut members: BTreeMap<String, Value> = BTreeMap::new();
                self.object(|parser, key| {
                    members.insert(parser.decode(key)?, parser.value()?);
                    Ok(())
                })?;
                Ok(Value::Object(members))
            }
            Some(b'[') => {
                let mut elements: Vec<Value> = Vec::new();
                self.list(|parser| parser.value().map(|element| elements.push(element)))?;
                Ok(Value::List(elements))
            }
            Some(b'"') => self.string().map(Value::Text),
            _ => self.literal().map(|text| {
                Value::Literal(number(text).map_or_else(|| String::from_utf8_lossy(text).into(), |n| n.to_string()))
            }),
        }
    }
}

pub(super) fn number(text: &[u8]) -> Option<Decimal> {
    std::str::from_utf8(text).ok()?.parse().ok()
}

impl Value {
    pub fn get(&self, key: &str) -> Option<&Self> {
        match self {
            Self::Object(members) => members.get(key),
            _ => None,
        }
    }

    /// The elements of the list under `key`.
    pub fn list(&self, key: &str) -> &[Self] {
        match self.get(key) {
            Some(Self::List(elements)) => elements,
            _ => &[],
        }
    }

    /// The text under `key`. For an expression in JANI, that is its comment.
    pub fn text(&self, key: &str) -> Option<&str> {
        match self.get(key)? {
            Self::Text(text) | Self::Literal(text) => Some(text),
            other => other.text("comment"),
        }
    }
}

/// One text for each value. Names of actions are hashed from it, so it must never change.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(text) => f.write_str(text),
            Self::Text(text) => write!(f, "{}\"{text}", text.len()),
            Self::List(elements) => {
                f.write_str("[")?;
                elements.iter().try_for_each(|element| write!(f, "{element},"))?;
                f.write_str("]")
            }
            Self::Object(members) => {
                f.write_str("{")?;
                members.iter().try_for_each(|(key, value)| write!(f, "{}\"{key}{value},", key.len()))?;
                f.write_str("}")
            }
        }
    }
}
