//! Probabilities and rewards, which are doubles or fractions of any width.

use super::archive::{Array, Files};
use super::index::Type;
use crate::read::ReadError;
use crate::read::error::quoted;

#[derive(Clone, Copy)]
pub(super) struct Reals<'a> {
    array: Array<'a>,
    are_fractions: bool,
}

impl<'a> Reals<'a> {
    pub fn new(files: &'a Files, path: &str, kind: &Type, count: usize) -> Result<Self, ReadError> {
        let (are_fractions, bits) = match (&kind.name[..], kind.size) {
            ("double", None | Some(64)) => (false, 64),
            ("rational", None) => (true, 128),
            ("rational", Some(bits @ 1..)) if bits % 128 == 0 => (true, bits),
            (name, size) => {
                let size = size.map(|bits| format!(" of {bits} bits")).unwrap_or_default();
                let problem =
                    format!("{path} has the type {}{size}; only doubles and rationals are read", quoted(name));
                return Err(ReadError::unsupported(problem));
            }
        };
        Ok(Self { array: files.array(path, count, bits as usize / 8)?, are_fractions })
    }

    pub fn get(self, at: usize) -> f64 {
        match self.are_fractions && !self.array.is_absent() {
            true => fraction(self.array.item(at)),
            false => f64::from_bits(self.array.word(at)),
        }
    }
}

/// A signed numerator over an unsigned denominator. One that is not zero stays so, however small.
fn fraction(bytes: &[u8]) -> f64 {
    let (above, below) = bytes.split_at(bytes.len() / 2);
    let is_negative = above.last().is_some_and(|&byte| byte >= 0x80);
    let ((top, shift), (bottom, bottom_shift)) = (leading(above, is_negative), leading(below, false));
    if top == 0.0 || bottom == 0.0 {
        return top / bottom;
    }
    let scale = 256f64.powi((shift - bottom_shift).clamp(-200, 200) as i32 / 2);
    let rest = 256f64.powi((shift - bottom_shift) as i32 % 2);
    let size = (top / bottom * scale * scale * rest).max(f64::MIN_POSITIVE);
    if is_negative { -size } else { size }
}

/// The magnitude of an integer, as its 15 leading bytes and the number of those that follow.
fn leading(bytes: &[u8], is_negative: bool) -> (f64, i64) {
    let sign: u8 = if is_negative { 0xFF } else { 0 };
    let length = bytes.iter().rposition(|&byte| byte != sign).map_or(0, |last| last + 1);
    let dropped = length.saturating_sub(15);
    let head = bytes[dropped..length].iter().rev().fold(0, |head: u128, &byte| head << 8 | u128::from(byte ^ sign));
    ((head + u128::from(is_negative)) as f64, dropped as i64)
}
