//! The values of the variables in each state, which are packed into bits.

use rustc_hash::{FxHashMap, FxHashSet};

use super::archive::{Array, Files};
use super::index::{Field, Index};
use crate::data::{MAX_VALUE, Variable};
use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::limits::check_variable_count;
use crate::read::model::labelled::Options;

const PATH: &str = "valuations/states/valuations.bin";

pub(super) struct Valuations<'a> {
    slots: Vec<Slot<'a>>,
    rows: Array<'a>,
    /// The names of the variables that are left out.
    pub omitted: Vec<String>,
}

/// Where and how a variable lies in the bits of a state.
struct Slot<'a> {
    name: &'a str,
    kind: Kind,
    /// Whether the bit before it says that it has a value.
    is_optional: bool,
    start: usize,
    bits: usize,
    offset: i64,
    /// The strings that it takes, and the position among those for each of the file's numbers.
    categories: Vec<&'a str>,
    positions: FxHashMap<u128, i64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Boolean,
    Signed,
    Unsigned,
    Double,
    Fraction,
    Text,
}

impl<'a> Valuations<'a> {
    pub fn new(index: &'a Index, files: &'a Files, options: &Options) -> Result<Self, ReadError> {
        let states = index.system.states;
        let classes = files.array("valuations/states/valuation-to-class.bin", states, 4)?;
        if let Some(state) = (1..states).find(|&state| classes.word(state) != classes.word(0)) {
            return Err(ReadError::unsupported(format!(
                "states 0 and {state} have different classes of valuations, but a tree needs the same variables in all"
            )));
        }
        let class = if states == 0 { 0 } else { classes.position(0) };
        let class = index.classes().get(class).ok_or_else(|| {
            ReadError::malformed(format!("the valuations are of class {class}, which index.json does not describe"))
        })?;
        let mut slots: Vec<Slot<'a>> = Vec::new();
        let mut end: usize = 0;
        for field in &class.variables {
            match field.padding {
                Some(bits) => end = end.saturating_add(bits as usize),
                None => {
                    let slot = Slot::new(field, end)?;
                    end = slot.start.saturating_add(slot.bits);
                    slots.push(slot);
                }
            }
        }
        check_variable_count(slots.len())?;
        options.limit.admit_states(states, slots.len())?;
        let mut seen: FxHashSet<&str> = FxHashSet::default();
        if let Some(slot) = slots.iter().find(|slot| !seen.insert(slot.name)) {
            return Err(ReadError::malformed(format!("in index.json, two variables are called {}", quoted(slot.name))));
        }
        let rows = files.array(PATH, states, end.div_ceil(8))?;
        if rows.is_absent() && end > 0 {
            return Err(ReadError::malformed(format!("{PATH} is missing")));
        }
        let strings = files.strings("valuations/states")?.unwrap_or_default();
        for slot in slots.iter_mut().filter(|slot| slot.kind == Kind::Text) {
            slot.find_categories(rows, states, &strings)?;
        }
        // Storm lists a JANI model's transient variables too, such as its rewards. They follow from the others.
        let rewards: FxHashSet<&str> = index.rewards()?.iter().map(|reward| reward.name).collect();
        let is_whole = |slot: &Slot<'_>, state| slot.raw(rows, state).and_then(|raw| slot.value(raw, state)).is_ok();
        let (slots, omitted): (Vec<Slot<'a>>, Vec<Slot<'a>>) = slots.into_iter().partition(|slot| {
            !matches!(slot.kind, Kind::Double | Kind::Fraction)
                || !rewards.contains(slot.name) && (0..states).all(|state| is_whole(slot, state))
        });
        Ok(Self { slots, rows, omitted: omitted.iter().map(|slot| slot.name.into()).collect() })
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.slots.iter().map(|slot| match slot.kind {
            Kind::Boolean => Variable::boolean(slot.name),
            Kind::Text => Variable::categorical(slot.name, slot.categories.iter().copied()),
            _ => Variable::integer(slot.name),
        })
    }

    /// Replaces `values` by those of a state.
    pub fn of(&self, state: usize, values: &mut Vec<i64>) -> Result<(), ReadError> {
        values.clear();
        for slot in &self.slots {
            values.push(slot.value(slot.raw(self.rows, state)?, state)?);
        }
        Ok(())
    }
}

impl<'a> Slot<'a> {
    fn new(field: &'a Field, start: usize) -> Result<Self, ReadError> {
        let (Some(name), Some(given)) = (&field.name, &field.kind) else {
            return Err(ReadError::malformed("in index.json, a variable lacks its name or its type"));
        };
        // PRISM gives no bits to a variable whose only value is 0.
        let (kind, bits) = match (&given.name[..], given.size) {
            ("bool", size @ (None | Some(0..=128))) => (Kind::Boolean, size.unwrap_or(1)),
            ("int", size @ (None | Some(0..=128))) => (Kind::Signed, size.unwrap_or(64)),
            ("uint", size @ (None | Some(0..=128))) => (Kind::Unsigned, size.unwrap_or(64)),
            ("double", None | Some(64)) => (Kind::Double, 64),
            ("rational", size @ (None | Some(2..=128))) => (Kind::Fraction, size.unwrap_or(128)),
            ("string", None | Some(64)) => (Kind::Text, 64),
            (kind, size) => {
                let (name, kind) = (quoted(name), quoted(kind));
                let size = size.map(|bits| format!(" of {bits} bits")).unwrap_or_default();
                return Err(ReadError::unsupported(format!(
                    "the variable {name} has the type {kind}{size}, which is not read"
                )));
            }
        };
        let is_optional = field.is_optional == Some(true);
        Ok(Self {
            name,
            kind,
            is_optional,
            start: start.saturating_add(is_optional.into()),
            bits: bits as usize,
            offset: field.offset.unwrap_or(0),
            categories: Vec::new(),
            positions: FxHashMap::default(),
        })
    }

    fn find_categories(&mut self, rows: Array<'_>, states: usize, strings: &[&'a str]) -> Result<(), ReadError> {
        let mut known: FxHashMap<&str, i64> = FxHashMap::default();
        for state in 0..states {
            let number = self.raw(rows, state)?;
            if self.positions.contains_key(&number) {
                continue;
            }
            let Some(&text) = usize::try_from(number).ok().and_then(|at| strings.get(at)) else {
                let (name, count) = (quoted(self.name), strings.len());
                return Err(ReadError::malformed(format!("in state {state}, {name} is string {number} of {count}")));
            };
            let position = *known.entry(text).or_insert_with(|| {
                self.categories.push(text);
                self.categories.len() as i64 - 1
            });
            self.positions.insert(number, position);
        }
        Ok(())
    }

    /// The variable's bits in a state.
    fn raw(&self, rows: Array<'_>, state: usize) -> Result<u128, ReadError> {
        let row = rows.item(state);
        if self.is_optional && bits_of(row, self.start - 1, 1) == 0 {
            let name = quoted(self.name);
            return Err(ReadError::unsupported(format!("in state {state}, {name} has no value, but a tree needs one")));
        }
        Ok(bits_of(row, self.start, self.bits))
    }

    fn value(&self, raw: u128, state: usize) -> Result<i64, ReadError> {
        let signed = |bits: usize| if bits == 0 { 0 } else { (raw << (128 - bits)) as i128 >> (128 - bits) };
        let whole: Result<i128, f64> = match self.kind {
            Kind::Boolean => return Ok((raw != 0).into()),
            Kind::Text => return Ok(self.positions[&raw]),
            Kind::Signed => Ok(signed(self.bits).saturating_add(self.offset.into())),
            Kind::Unsigned => Ok(i128::try_from(raw).unwrap_or(i128::MAX).saturating_add(self.offset.into())),
            Kind::Double => {
                let number = f64::from_bits(raw as u64);
                if number.fract() == 0.0 { Ok(number as i128) } else { Err(number) }
            }
            Kind::Fraction => {
                let (above, below) = (signed(self.bits / 2), (raw >> (self.bits / 2)) as i128);
                if above.checked_rem(below) == Some(0) { Ok(above / below) } else { Err(above as f64 / below as f64) }
            }
        };
        let found = match whole {
            Ok(value) if value.unsigned_abs() <= MAX_VALUE as u128 => return Ok(value as i64),
            Ok(value) => value.to_string(),
            Err(number) => number.to_string(),
        };
        let name = quoted(self.name);
        Err(ReadError::unsupported(format!(
            "in state {state}, {name} should be an integer within ±{MAX_VALUE}, but is {found}"
        )))
    }
}

/// Up to 128 bits of a number whose lowest byte comes first.
fn bits_of(row: &[u8], start: usize, count: usize) -> u128 {
    let (mut bits, mut done): (u128, usize) = (0, 0);
    while done < count {
        let at = start + done;
        let taken = (8 - at % 8).min(count - done);
        bits |= (u128::from(row[at / 8] >> (at % 8)) & ((1 << taken) - 1)) << done;
        done += taken;
    }
    bits
}
