//! What the text of one cell stands for.

use crate::data::Decimal;
use crate::read::DecimalMark;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    Number(Decimal),
    Boolean(bool),
    /// A number whose value depends on the decimal mark, such as `1,000`.
    Doubtful,
    Empty,
    Word,
}

impl Cell {
    /// The value in a numeric column, where Booleans count as 0 and 1.
    pub fn number(self) -> Option<Decimal> {
        match self {
            Self::Number(number) => Some(number),
            Self::Boolean(truth) => Some(i64::from(truth).into()),
            _ => None,
        }
    }
}

/// How a file writes numbers. The default is the way that programs do.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Notation {
    /// The caller's choice, which settles every doubt.
    pub given: Option<DecimalMark>,
    /// The separator of cells. Semicolons hint at decimal commas, and commas speak against them.
    pub delimiter: u8,
    /// Whether some number has a comma, or a point, that cannot be grouping digits.
    pub comma_seen: bool,
    pub point_seen: bool,
}

impl Notation {
    pub fn observe(&mut self, text: &str) {
        let is_decimal = |mark: char| text.contains(mark) && !is_grouped(text, mark) && parse(text).is_some();
        self.comma_seen = self.comma_seen || is_decimal(',');
        self.point_seen = self.point_seen || is_decimal('.');
    }

    pub fn classify(&self, text: &str) -> Cell {
        match text.chars().next() {
            None => Cell::Empty,
            Some('0'..='9' | '-' | '+' | '.' | ',' | '−') => self.number(text),
            _ if ["true", "yes"].iter().any(|word| text.eq_ignore_ascii_case(word)) => Cell::Boolean(true),
            _ if ["false", "no"].iter().any(|word| text.eq_ignore_ascii_case(word)) => Cell::Boolean(false),
            _ => Cell::Word,
        }
    }

    fn number(&self, text: &str) -> Cell {
        let cell = |text: &str| parse(text).map_or(Cell::Word, Cell::Number);
        let Some(group) =
            [',', '.', ' ', '\u{A0}', '\u{202F}', '\'', '’'].into_iter().find(|&sign| is_grouped(text, sign))
        else {
            return match self.given {
                Some(DecimalMark::Point) if text.contains(',') => Cell::Word,
                _ => cell(text),
            };
        };
        let ungrouped = cell(&text.replace(group, ""));
        match (group, self.given) {
            (',', Some(DecimalMark::Comma)) | ('.', Some(DecimalMark::Point)) => cell(text),
            (',' | '.', None) => {
                let is_mark = match group {
                    ',' => self.comma_seen && !self.point_seen,
                    _ => !self.comma_seen && (self.point_seen || self.delimiter != b';'),
                };
                match cell(text) {
                    number @ Cell::Number(_) if is_mark => number,
                    _ if ungrouped == Cell::Word => Cell::Word,
                    _ => Cell::Doubtful,
                }
            }
            _ => ungrouped,
        }
    }

    /// Whether a spelling may be a code, such as `007` or the pair `"1,20"`, and not a number.
    pub fn may_be_code(&self, text: &str) -> bool {
        matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..])
            || (self.delimiter == b',' && self.given.is_none() && text.contains(','))
    }
}

/// A number with either decimal mark, and without groups.
fn parse(text: &str) -> Option<Decimal> {
    match text.parse() {
        Ok(number) => Some(number),
        Err(_) if text.contains([',', '−']) && !text.ends_with(',') => {
            text.replace(',', ".").replace('−', "-").parse().ok()
        }
        Err(_) => None,
    }
}

/// Whether the whole part of a number is in groups of three digits, with `sign` between them.
fn is_grouped(text: &str, sign: char) -> bool {
    let Some((first, rest)) = text.trim_start_matches(['-', '+', '−']).split_once(sign) else {
        return false;
    };
    let whole = rest.split(|c: char| c != sign && matches!(c, '.' | ',')).next().unwrap_or(rest);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && digits(first)
        && whole.split(sign).all(|group| group.len() == 3 && digits(group))
}

/// An integer in its one plain spelling, and of at most 15 digits, so within the accepted range.
#[inline]
pub(super) fn plain_integer(text: &[u8]) -> Option<i64> {
    let (sign, digits): (i64, &[u8]) = match text {
        [digit @ b'0'..=b'9'] => return Some((digit - b'0').into()),
        [b'-', b'1'..=b'9', ..] => (-1, &text[1..]),
        [b'1'..=b'9', ..] => (1, text),
        _ => return None,
    };
    if digits.len() > 15 {
        return None;
    }
    let add = |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| 10 * sum + i64::from(digit - b'0'));
    digits.iter().try_fold(0, add).map(|magnitude| sign * magnitude)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_numbers() {
        let plain = Notation::default();
        let semicolons = Notation { delimiter: b';', ..plain };
        let commas = Notation { comma_seen: true, ..semicolons };
        let given = |mark| Notation { given: Some(mark), ..plain };
        for (notation, text, expected) in [
            (plain, "1e3", "1000"),
            (plain, "+1.50", "1.5"),
            (plain, "−0,5", "-0.5"),
            (plain, "0,125", "0.125"),
            (plain, "1.000", "1"),
            (plain, "1,000", "doubtful"),
            (plain, "1,000.5", "doubtful"),
            (plain, "1.000.000", "doubtful"),
            (plain, "12 345,5", "12345.5"),
            (plain, "1'000", "1000"),
            (plain, "1,2,3", "word"),
            (plain, "1,", "word"),
            (plain, "-", "word"),
            (semicolons, "1.000", "doubtful"),
            (commas, "1,125", "1.125"),
            (commas, "1.125", "doubtful"),
            (given(DecimalMark::Point), "1,000.5", "1000.5"),
            (given(DecimalMark::Point), "0,5", "word"),
            (given(DecimalMark::Comma), "1.000,5", "1000.5"),
            (given(DecimalMark::Comma), "1,000", "1"),
        ] {
            let found = match notation.classify(text) {
                Cell::Number(number) => number.to_string(),
                other => format!("{other:?}").to_lowercase(),
            };
            assert_eq!(found, expected, "{text} in {notation:?}");
        }
    }
}
