//! The words of the HOA format, in which line breaks mean nothing.

use std::fmt;

use crate::read::ReadError;
use crate::read::error::quoted;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A name with a colon, such as `States:`, without the colon.
    Header(&'a str),
    /// An identifier, an `@alias`, or a marker such as `--BODY--`.
    Word(&'a str),
    Number(usize),
    Text(String),
    Sign(char),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Header(name) => f.write_str(&quoted(&format!("{name}:"))),
            Self::Word(word) => f.write_str(&quoted(word)),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => write!(f, "the string {}", quoted(text)),
            Self::Sign(sign) => write!(f, "{sign:?}"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

/// A text, read one token ahead.
pub(super) struct Tokens<'a> {
    rest: &'a str,
    pub current: Token<'a>,
    /// The line on which the current token ends.
    pub line: u64,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Result<Self, ReadError> {
        let mut tokens = Self { rest: text.trim_end(), current: Token::End, line: 1 };
        tokens.advance()?;
        Ok(tokens)
    }

    pub fn malformed(&self, message: impl Into<String>) -> ReadError {
        ReadError::malformed(message).at_line(self.line)
    }

    pub fn unsupported(&self, message: impl Into<String>) -> ReadError {
        ReadError::unsupported(message).at_line(self.line)
    }

    pub fn expected(&self, what: &str) -> ReadError {
        self.malformed(format!("expected {what}, but found {}", self.current))
    }

    /// Moves past the current token if it is `wanted`.
    pub fn accept(&mut self, wanted: &Token<'_>) -> Result<bool, ReadError> {
        let found = self.current == *wanted;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, wanted: &Token<'_>) -> Result<(), ReadError> {
        if self.accept(wanted)? { Ok(()) } else { Err(self.expected(&wanted.to_string())) }
    }

    pub fn number(&mut self, what: &str) -> Result<usize, ReadError> {
        let Token::Number(number) = self.current else { return Err(self.expected(what)) };
        self.advance()?;
        Ok(number)
    }

    /// Moves on, and returns the token that was current.
    pub fn advance(&mut self) -> Result<Token<'a>, ReadError> {
        self.skip_blanks()?;
        let in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.');
        let length = |text: &str, keep: &dyn Fn(char) -> bool| text.find(|c| !keep(c)).unwrap_or(text.len());
        let next: Token<'a> = match self.rest.chars().next() {
            None => Token::End,
            Some('"') => Token::Text(self.string()?),
            Some('0'..='9') => {
                let digits = self.take(length(self.rest, &|c| c.is_ascii_digit()));
                Token::Number(digits.parse().map_err(|_| self.malformed(format!("{} is too large", quoted(digits))))?)
            }
            Some(first) if first == '@' || in_word(first) => {
                let marker = ["--BODY--", "--END--", "--ABORT--"].into_iter().find(|&word| self.rest.starts_with(word));
                match self.take(marker.map_or_else(|| 1 + length(&self.rest[1..], &in_word), str::len)) {
                    "--ABORT--" => return Err(self.malformed("the tool that wrote the automaton gave up (--ABORT--)")),
                    word if self.rest.starts_with(':') => {
                        self.take(1);
                        Token::Header(word)
                    }
                    word => Token::Word(word),
                }
            }
            Some(sign) => {
                self.take(sign.len_utf8());
                Token::Sign(sign)
            }
        };
        Ok(std::mem::replace(&mut self.current, next))
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count() as u64;
        self.rest = rest;
        taken
    }

    /// Skips white space and comments, which nest.
    fn skip_blanks(&mut self) -> Result<(), ReadError> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if !self.rest.starts_with("/*") {
                return Ok(());
            }
            let (mut depth, mut end): (usize, usize) = (1, 2);
            while depth > 0 {
                (depth, end) = match self.rest.as_bytes()[end..] {
                    [] => return Err(self.malformed("a comment is not closed")),
                    [b'/', b'*', ..] => (depth + 1, end + 2),
                    [b'*', b'/', ..] => (depth - 1, end + 2),
                    _ => (depth, end + 1),
                };
            }
            self.take(end);
        }
    }

    fn string(&mut self) -> Result<String, ReadError> {
        let mut text = String::new();
        let mut chars = self.rest.char_indices().skip(1);
        while let Some((at, c)) = chars.next() {
            match c {
                '"' => {
                    self.take(at + 1);
                    return Ok(text);
                }
                '\\' => text.extend(chars.next().map(|(_, escaped)| escaped)),
                _ => text.push(c),
            }
        }
        Err(self.malformed("a string is not closed"))
    }
}
