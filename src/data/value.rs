//! Values in the caller's own units.

use std::fmt;

use super::{Actions, Decimal, Variable, VariableKind};
use crate::Error;

/// The value of one variable in the caller's own units, for [`Tree::ask`](crate::Tree::ask).
///
/// | Variable | Takes |
/// |---|---|
/// | integer | a whole number |
/// | Boolean | a Boolean, 0 or 1 |
/// | decimal | a finite number, which counts as the nearest point of its grid |
/// | categorical | a category's name, or a number or Boolean that just one name spells |
///
/// Text serves for each kind, as [`Variable::parse`] reads it. Integers of up to 64 bits, floats,
/// Booleans and strings convert to it, and so do references to them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An integer.
    Integer(i64),
    /// A float. It stands for the decimal that it prints as, so `0.1` is one tenth.
    Float(f64),
    /// An exact decimal.
    Decimal(Decimal),
    /// A Boolean.
    Boolean(bool),
    /// A category's name, or any other value spelled out.
    Text(String),
}

/// Converts each type and references to it, which is what iterating over a map or an array gives.
macro_rules! value_from {
    ($($($source:ty),+ => $convert:expr;)+) => {$($(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                $convert(value)
            }
        }

        impl From<&$source> for Value {
            fn from(value: &$source) -> Self {
                $convert(<$source as Clone>::clone(value))
            }
        }
    )+)+};
}

value_from! {
    i8, i16, i32, i64, isize, u8, u16, u32, u64, usize => |value| Self::whole(value as i128);
    f32 => Self::single;
    f64 => Self::Float;
    Decimal => Self::Decimal;
    bool => Self::Boolean;
    &str => |text: &str| Self::Text(text.into());
    String => Self::Text;
}

impl From<&Self> for Value {
    fn from(value: &Self) -> Self {
        value.clone()
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(f),
            Self::Float(value) => value.fmt(f),
            Self::Decimal(value) => value.fmt(f),
            Self::Boolean(value) => value.fmt(f),
            Self::Text(value) => value.fmt(f),
        }
    }
}

impl Value {
    fn whole(value: i128) -> Self {
        i64::try_from(value).map_or_else(|_| Self::Decimal(Decimal::new(value, 0)), Self::Integer)
    }

    /// Widening would turn `0.35` into `0.3499999940395355`, which can be on the other side of a border.
    fn single(value: f32) -> Self {
        Self::Float(value.to_string().parse().unwrap_or(f64::NAN))
    }

    /// The stored value of `variable` that this stands for, as [`Tree::classify`](crate::Tree::classify) takes it.
    pub fn stored(&self, variable: &Variable) -> Result<i64, Error> {
        let text = self.to_string();
        match (self, variable.kind()) {
            (Self::Boolean(_), VariableKind::Integer | VariableKind::Decimal(_)) => {
                Err(Error::Value { text, problem: format!("is a Boolean, but {:?} takes a number", variable.name()) })
            }
            (_, VariableKind::Categorical(names)) => {
                position(names, &text).map_or_else(|| variable.parse(&text), |at| Ok(at as i64))
            }
            _ => variable.parse(&text),
        }
    }

    /// The same for the only variable of `actions`, which also takes an action's name.
    pub(crate) fn stored_action(&self, variable: &Variable, actions: &Actions) -> Result<i64, Error> {
        let (text, names) = (self.to_string(), actions.names());
        if let Some(action) = position(names, &text) {
            return Ok(actions.values()[action][0]);
        }
        if !actions.are_numbered() {
            return self.stored(variable);
        }
        // An action may be given by its number, unless that could be taken for a name.
        let by_number = names.iter().all(|name| name.parse::<Decimal>().is_err());
        let number = text.parse().ok().filter(|number| by_number && (0..names.len() as i64).contains(number));
        number.ok_or_else(|| Error::Value { text, problem: "is none of the tree's actions".into() })
    }
}

/// Finds a name by its text or, failing that, as the only one of equal value: `1` finds `1.0`.
fn position(names: &[String], text: &str) -> Option<usize> {
    let number = |text: &str| match text.to_ascii_lowercase().as_str() {
        "true" | "yes" => Some(Decimal::from(1)),
        "false" | "no" => Some(Decimal::from(0)),
        other => other.parse().ok(),
    };
    let is_code = |name: &str| matches!(name.as_bytes(), [b'0', b'0'..=b'9', ..]);
    names.iter().position(|name| name == text).or_else(|| {
        let wanted = number(text)?;
        let mut equal = (0..names.len()).filter(|&at| !is_code(&names[at]) && number(&names[at]) == Some(wanted));
        equal.next().filter(|_| equal.next().is_none())
    })
}
