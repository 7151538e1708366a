//! The syntax of AIGER files, both ASCII and binary.

use std::borrow::Cow;

use super::Specification;
use super::netlist::{Definition, Netlist};
use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::limits::check_variable_count;

/// Keeps literals, with room for a controller's gates, within 32 bits.
const MAX_VARIABLE: u32 = 1 << 30;

struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
    line: u64,
    max_literal: u32,
}

pub(in crate::read::model) fn parse(bytes: &[u8]) -> Result<Specification, ReadError> {
    let mut cursor = Cursor { bytes, at: 0, line: 0, max_literal: 0 };
    let (binary, [_, inputs, latches, outputs, gates, bad]) = cursor.header()?;
    let mut netlist = Netlist { error_letter: if bad > 0 { b'b' } else { b'o' }, ..Netlist::default() };
    for variable in 1..=inputs {
        netlist.inputs.push(cursor.definition("an input", binary.then_some(2 * variable), 1, 1)?);
    }
    for variable in inputs + 1..=inputs + latches {
        netlist.latches.push(cursor.definition("a latch", binary.then_some(2 * variable), 2, 3)?);
    }
    // Where there are bad-state signals, the outputs are mere outputs.
    for _ in 0..outputs {
        netlist.errors.extend(Some(cursor.definition("an output", None, 1, 1)?).filter(|_| bad == 0));
    }
    for _ in 0..bad {
        netlist.errors.push(cursor.definition("a bad-state signal", None, 1, 1)?);
    }
    for gate in 1..=gates {
        netlist.gates.push(match binary {
            true => cursor.binary_gate(2 * (inputs + latches + gate))?,
            false => cursor.definition("a gate", None, 3, 3)?,
        });
    }
    while let Some(text) = cursor.next_line().filter(|text| !ends_circuit(text.as_bytes())) {
        let (key, name) = text.split_once([' ', '\t']).unwrap_or((&text, ""));
        let counts = [(b'i', inputs), (b'l', latches), (b'o', outputs), (b'b', bad)];
        let kind = counts.into_iter().find(|&(letter, _)| key.as_bytes()[0] == letter);
        let Some(((letter, count), position)) = kind.and_then(|kind| Some((kind, key[1..].parse::<u32>().ok()?)))
        else {
            let hint = if key.parse::<u32>().is_ok() { "; the header announces fewer lines" } else { "" };
            let found = quoted(&text);
            return Err(cursor.malformed(format!("expected a name such as i0 request, or c, but found {found}{hint}")));
        };
        if position >= count {
            return Err(cursor.malformed(format!("there is no {key}; the header announces {count}, numbered from 0")));
        }
        if !name.is_empty() && netlist.symbols.insert((letter, position as usize), name.trim().into()).is_some() {
            return Err(cursor.malformed(format!("{key} is named twice")));
        }
    }
    netlist.resolve()
}

/// The comments start with a lone `c`, but ABC puts data of its own right after it. A solver may append its proof.
fn ends_circuit(line: &[u8]) -> bool {
    line.starts_with(b"c") || line == b"WINNING_REGION"
}

/// An ASCII file up to its comments, which may hold any bytes.
pub(in crate::read::model) fn without_comments(bytes: &[u8]) -> &[u8] {
    let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte));
    &bytes[..lines.take_while(|line| !ends_circuit(line.trim_ascii())).map(<[u8]>::len).sum()]
}

impl<'a> Cursor<'a> {
    fn malformed(&self, message: String) -> ReadError {
        ReadError::malformed(message).at_line(self.line)
    }

    /// The next line that is not blank, trimmed.
    fn next_line(&mut self) -> Option<Cow<'a, str>> {
        loop {
            let line = self.bytes[self.at..].split_inclusive(|&byte| byte == b'\n').next()?;
            self.at += line.len();
            self.line += 1;
            if !line.trim_ascii().is_empty() {
                return Some(String::from_utf8_lossy(line.trim_ascii()));
            }
        }
    }

    /// Whether the file is binary, and the counts `M I L O A B`.
    fn header(&mut self) -> Result<(bool, [u32; 6]), ReadError> {
        let text: Cow<'_, str> =
            std::iter::from_fn(|| self.next_line()).find(|text| !text.starts_with('#')).unwrap_or_default();
        let mut fields = text.split_ascii_whitespace();
        let binary = fields.next() == Some("aig");
        let counts: Option<Vec<u64>> = fields.map(|field| field.parse().ok()).collect();
        let Some(mut counts) = counts.filter(|counts| (5..=9).contains(&counts.len())) else {
            return Err(self.malformed(format!("expected a header aag M I L O A, but found {}", quoted(&text))));
        };
        counts.resize(9, 0);
        let extras =
            ["invariant constraints", "justice properties", "fairness constraints"].into_iter().zip(&counts[6..]);
        let extras: Vec<&str> = extras.filter(|&(_, &count)| count > 0).map(|(what, _)| what).collect();
        if !extras.is_empty() {
            let problem =
                format!("the circuit has {}; only plain safety specifications can be solved", extras.join(" and "));
            return Err(ReadError::unsupported(problem).at_line(self.line));
        }
        if let Some(count) = counts.iter().find(|&&count| count > MAX_VARIABLE.into()) {
            let problem =
                format!("the count {count} is past the limit of {MAX_VARIABLE}; renumber or reduce the circuit");
            return Err(ReadError::limit(problem).at_line(self.line));
        }
        let counts: [u32; 6] = std::array::from_fn(|at| counts[at] as u32);
        let [last, inputs, latches, outputs, gates, bad]: [u32; 6] = counts;
        check_variable_count((inputs + latches) as usize).map_err(|error| error.at_line(self.line))?;
        let defined = inputs + latches + gates;
        if defined > last || (binary && defined != last) {
            return Err(self.malformed(format!("the header has M = {last}, but I + L + A = {defined}")));
        }
        if outputs + bad == 0 {
            let problem = "the circuit has no output and no bad-state signal, so it specifies nothing";
            return Err(ReadError::unsupported(problem).at_line(self.line));
        }
        self.max_literal = 2 * last + 1;
        Ok((binary, counts))
    }

    /// `least` to `most` literals, of which a binary file may imply the first.
    fn definition(
        &mut self,
        what: &str,
        implied: Option<u32>,
        least: usize,
        most: usize,
    ) -> Result<Definition, ReadError> {
        let mut literals: [u32; 3] = [implied.unwrap_or(0), 0, 0];
        let mut count = usize::from(implied.is_some());
        if count < least {
            let Some(text) = self.next_line() else {
                return Err(
                    self.malformed(format!("the file ends where the header announces {what}; it may be cut off"))
                );
            };
            let expected = || self.malformed(format!("expected the literals of {what}, but found {}", quoted(&text)));
            for field in text.split_ascii_whitespace() {
                let literal: u32 = field.parse().ok().filter(|_| count < most).ok_or_else(expected)?;
                if literal > self.max_literal {
                    return Err(
                        self.malformed(format!("literal {literal} is past the header's M = {}", self.max_literal / 2))
                    );
                }
                literals[count] = literal;
                count += 1;
            }
            if count < least {
                return Err(expected());
            }
        }
        Ok(Definition { literals, line: self.line })
    }

    /// Each operand is stored as its distance from the literal before it, in groups of 7 bits.
    fn binary_gate(&mut self, literal: u32) -> Result<Definition, ReadError> {
        let mut literals: [u32; 3] = [literal, 0, 0];
        for operand in 1..3 {
            let rest = &self.bytes[self.at..];
            let fail = |what: &str| ReadError::malformed(format!("gate {literal} is {what}")).at_byte(self.at as u64);
            let last = rest.iter().position(|byte| byte & 0x80 == 0).ok_or_else(|| fail("cut off"))?;
            let mut groups = rest[..=last].iter().rev().map(|byte| u32::from(byte & 0x7F));
            let distance = groups.try_fold(0, |high: u32, low| Some(high.checked_mul(128)? | low));
            let value = distance.and_then(|distance| literals[operand - 1].checked_sub(distance));
            literals[operand] = value.filter(|&value| value < literal).ok_or_else(|| fail("damaged"))?;
            self.line += u64::from(rest[last] == b'\n');
            self.at += last + 1;
        }
        Ok(Definition { literals, line: self.line })
    }
}
