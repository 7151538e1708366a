//! Probabilities as text, and whether rounding explains a sum that is not 1.

use crate::read::ReadError;

/// No rounding excuses a sum that is further from 1.
pub(super) const COARSEST: f64 = 0.02;

/// A sum that is this near to 1 needs no excuse, as in [`GameBuilder`](crate::game::GameBuilder).
const FINEST: f64 = 1e-6;

/// A decimal or a fraction.
pub(super) fn number(text: &str) -> Option<f64> {
    let decimal = |text: &str| text.parse::<f64>().or_else(|_| text.replacen(',', ".", 1).parse()).ok();
    text.parse().ok().or_else(|| {
        let Some((above, below)) = text.split_once('/') else { return decimal(text) };
        // Exact fractions can have more digits than an `f64` has range.
        let excess = below.len().saturating_sub(300);
        let scaled = |digits: &str| decimal(&format!("{digits}e-{excess}"));
        Some(scaled(above)? / scaled(below)?)
    })
}

/// A probability. One that is positive stays so, even if it is too small for an `f64`.
pub(super) fn parse(text: &str) -> Option<f64> {
    let value = number(text).filter(|value| (0.0..=1.0 + COARSEST).contains(value))?;
    let mut digits = text.bytes().take_while(|byte| !b"/eE".contains(byte));
    match value > 0.0 || digits.any(|digit| matches!(digit, b'1'..=b'9')) {
        true => (!text.starts_with('-')).then_some(value.max(f64::MIN_POSITIVE)),
        false => Some(0.0),
    }
}

/// The greatest numbers of significant digits and of decimal places among some decimals. Writers
/// round to one or the other, and drop zeros at the end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Digits([i32; 2]);

impl Digits {
    /// Those of a probability. A fraction is exact, and has none.
    pub fn of(text: &str) -> Self {
        let (mut significant, mut places, mut after_point) = (0, 0, false);
        for (at, byte) in text.bytes().enumerate() {
            match byte {
                b'0'..=b'9' => {
                    significant += i32::from(significant > 0 || byte != b'0');
                    places += i32::from(after_point);
                }
                b'.' | b',' => after_point = true,
                b'/' => return Self::default(),
                b'e' | b'E' => return Self([significant, places - text[at + 1..].parse::<i16>().map_or(0, i32::from)]),
                _ => {}
            }
        }
        Self([significant, places])
    }

    pub fn widest(self, other: Self) -> Self {
        Self([self.0[0].max(other.0[0]), self.0[1].max(other.0[1])])
    }
}

/// The sum of the probabilities of one choice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sum {
    pub state: usize,
    pub choice: usize,
    pub line: Option<u64>,
    pub total: f64,
}

impl Sum {
    pub fn miss(&self) -> f64 {
        (self.total - 1.0).abs()
    }

    /// Judges a sum of binary numbers by the digits that they had in the model, which are their shortest.
    pub fn check_alone(self, terms: impl ExactSizeIterator<Item = f64> + Clone) -> Result<(), ReadError> {
        if self.miss() <= FINEST {
            return Ok(());
        }
        let digits = terms.clone().map(|term| Digits::of(&format!("{term:e}"))).fold(Digits::default(), Digits::widest);
        let mut rounding = Rounding::default();
        rounding.note(self, digits, terms);
        rounding.check()
    }

    pub fn refusal(&self, reason: &str) -> ReadError {
        let Self { state, choice, line, total } = *self;
        let total = (total * 1e12).round() / 1e12;
        let problem = format!("the probabilities of choice {choice} of state {state} sum to {total}, not 1{reason}");
        line.into_iter().fold(ReadError::malformed(problem), ReadError::at_line)
    }
}

/// Judges sums by the digits of the whole file, which are known only at its end.
#[derive(Debug, Default)]
pub(super) struct Rounding {
    digits: Digits,
    /// For each of the two ways to round, the sum that allows the fewest digits, and how many.
    worst: [Option<(f64, Sum)>; 2],
}

impl Rounding {
    /// Notes a choice, with the digits that are written in it.
    pub fn note(&mut self, sum: Sum, digits: Digits, terms: impl ExactSizeIterator<Item = f64> + Clone) {
        self.digits = self.digits.widest(digits);
        if sum.miss() <= FINEST {
            return;
        }
        // Rounding moves a term by half a unit of its last digit at most. That two terms both move so
        // far is less likely than a slip of the pen.
        let half = if terms.len() > 2 { 0.500_001 } else { 0.499_999 };
        let magnitudes: f64 = terms.clone().map(|term| 10f64.powf(term.log10().floor() + 1.0).min(1.0)).sum();
        let allowed = match digits == Digits::default() {
            true => [-1.0; 2],
            false => [magnitudes, terms.len() as f64].map(|scale| (half * scale / sum.miss()).log10()),
        };
        // Equal shares such as 0.333 may have been rounded in the model, and not by its writer.
        let is_uniform = terms.clone().zip(terms.skip(1)).all(|(one, next)| one == next);
        if is_uniform && f64::from(digits.0[0]) <= allowed[0] {
            return;
        }
        for (worst, allowed) in self.worst.iter_mut().zip(allowed) {
            if worst.is_none_or(|(least, _)| allowed < least) {
                *worst = Some((allowed, sum));
            }
        }
    }

    /// Fails unless one way to round explains all sums.
    pub fn check(&self) -> Result<(), ReadError> {
        let unexplained = |way: usize| self.worst[way].filter(|&(allowed, _)| f64::from(self.digits.0[way]) > allowed);
        let (Some((_, one)), Some((_, other))) = (unexplained(0), unexplained(1)) else { return Ok(()) };
        let sum = if one.miss() > other.miss() { one } else { other };
        Err(sum.refusal("; the file's rounding does not explain that"))
    }
}
