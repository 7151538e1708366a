//! Storm's schedulers in JSON: a list of entries, each with a state `s` and its choices `c`.

mod json;
mod memo;
mod origin;
mod stream;

use std::ops::Range;

use super::ReadReport;
use super::column::Column;
use super::detect::Start;
use super::names::{Action, UNLABELLED, Words};
use super::options::Options;
use super::sheet::{Answers, Plays, Repeats, Sheet, Source, memory_column, randomised};
use crate::read::ReadError;
use crate::read::encoding::Charset;
use crate::read::error::quoted;
use crate::read::input::Input;
use crate::read::limits::check_variable_count;
use json::{Parser, Value};
use memo::Memo;
use stream::Stream;

const SELF_LOOPS: &str = "states whose choice has no origin (self-loops that Storm added)";
const NO_NAMES: &str = "the choices have neither origins nor labels, so the actions have no names; \
                        run Storm with --buildchoiceorig, or --buildchoicelab if all commands are labelled";

pub(super) fn read(
    input: Input<'_>,
    start: &Start,
    options: &Options,
    report: &mut ReadReport,
) -> Result<(Sheet, Charset), ReadError> {
    let mut stream = Stream::new(input, start);
    let mut entry = Entry::default();
    let mut rows = Rows::default();
    let mut ended = stream.next(|parser| parser.expect(b'[', "a list of entries").map(|()| parser.take(b']')))?;
    while !ended {
        let line = stream.line;
        stream.next(|parser| entry.parse(parser))?;
        report.entries += 1;
        rows.push(&entry, line, options.support, report).map_err(|error| error.at_line(line))?;
        ended = stream.next(|parser| {
            let ended = parser.take(b']');
            if !ended {
                parser.expect(b',', "a comma or ]")?;
                parser.peek();
            }
            Ok(ended)
        })?;
    }
    stream.next(|parser| parser.peek().map_or(Ok(()), |_| Err(parser.unexpected("the end of the file"))))?;
    Ok((rows.finish(&entry.choices, report)?, stream.charset))
}

/// What names a choice.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    Origin(usize),
    Labels(usize),
    Nameless,
}

/// The distinct origins and lists of labels, numbered together.
#[derive(Default)]
struct Choices {
    memo: Memo,
    identities: Words,
    actions: Vec<Action>,
}

impl Choices {
    /// The number of the origin or the list of labels that starts with `open`.
    fn parse(&mut self, parser: &mut Parser<'_>, open: u8) -> Result<usize, ReadError> {
        if parser.peek() != Some(open) {
            return Err(parser.unexpected(if open == b'{' { "an object" } else { "a list of labels" }));
        }
        let (input, start) = (parser.rest(), parser.at);
        if let Some((length, number)) = self.memo.find(input) {
            parser.at += length;
            return Ok(number);
        }
        let number = if open == b'{' {
            let origin = parser.value()?;
            self.intern(&origin.to_string(), |identity| origin::from_origin(&origin, identity))
        } else {
            let mut labels: Vec<String> = Vec::new();
            parser.list(|parser| parser.string().map(|label| labels.push(label)))?;
            labels.sort_unstable();
            let identity = Value::List(labels.iter().cloned().map(Value::Text).collect()).to_string();
            self.intern(&identity, |identity| origin::from_labels(&labels, identity))
        };
        self.memo.insert(input, parser.at - start, number);
        Ok(number)
    }

    fn intern(&mut self, identity: &str, action: impl FnOnce(&str) -> Action) -> usize {
        let number = self.identities.intern(identity);
        if number == self.actions.len() {
            self.actions.push(action(identity));
        }
        number
    }
}

/// The entry that was parsed last, and what entries share.
#[derive(Default)]
struct Entry {
    choices: Choices,
    /// The variables of the first entry: their names, and their keys as they were written.
    names: Words,
    keys: Vec<Vec<u8>>,
    names_are_complete: bool,
    /// The texts of the values, and where each variable's is.
    text: Vec<u8>,
    values: Vec<Option<Range<usize>>>,
    memory: Option<Range<usize>>,
    /// The choices that have a positive probability.
    chosen: Vec<Choice>,
}

impl Entry {
    fn parse(&mut self, parser: &mut Parser<'_>) -> Result<(), ReadError> {
        self.text.clear();
        self.values.fill(None);
        self.chosen.clear();
        self.memory = None;
        let (mut has_state, mut has_choices) = (false, false);
        parser.object(|parser, key| match key {
            b"s" if !std::mem::replace(&mut has_state, true) => self.parse_state(parser),
            b"c" if !std::mem::replace(&mut has_choices, true) => self.parse_choices(parser),
            b"m" if self.memory.is_none() => self.parse_value(parser).map(|range| self.memory = Some(range)),
            b"s" | b"c" | b"m" => {
                Err(ReadError::malformed(format!("the entry has the key \"{}\" twice", key[0] as char)))
            }
            _ => parser.skip(),
        })?;
        if !has_state || !has_choices {
            return Err(ReadError::malformed("this is no Storm scheduler: each entry needs the keys \"s\" and \"c\""));
        }
        self.names_are_complete = true;
        Ok(())
    }

    fn parse_state(&mut self, parser: &mut Parser<'_>) -> Result<(), ReadError> {
        if parser.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            return Err(ReadError::unsupported(
                "the states are numbers, without the values of their variables; \
                 run Storm with --buildstateval, and with --buildchoiceorig to name the actions",
            ));
        }
        let mut expected: usize = 0;
        parser.object(|parser, key| {
            let at = match self.keys.get(expected) {
                Some(known) if known == key => expected,
                _ => self.variable(parser, key)?,
            };
            expected = at + 1;
            let value = self.parse_value(parser)?;
            match self.values[at].replace(value) {
                Some(_) => Err(ReadError::malformed(format!("the state has {} twice", quoted(&self.names.list()[at])))),
                None => Ok(()),
            }
        })?;
        match self.values.iter().position(Option::is_none) {
            Some(at) => Err(ReadError::malformed(format!("the state lacks {}", quoted(&self.names.list()[at])))),
            None => Ok(()),
        }
    }

    fn variable(&mut self, parser: &mut Parser<'_>, key: &[u8]) -> Result<usize, ReadError> {
        let name = parser.decode(key)?;
        match self.names.find(&name) {
            Some(at) => Ok(at),
            None if self.names_are_complete => {
                Err(ReadError::malformed(format!("the state has {}, but the first state has not", quoted(&name))))
            }
            None => {
                check_variable_count(self.keys.len() + 1)?;
                self.keys.push(key.into());
                self.values.push(None);
                Ok(self.names.intern(&name))
            }
        }
    }

    #[inline]
    fn parse_value(&mut self, parser: &mut Parser<'_>) -> Result<Range<usize>, ReadError> {
        let start = self.text.len();
        match parser.peek() {
            Some(b'"') => self.text.extend(parser.string()?.as_bytes()),
            Some(b'n') => return Err(parser.unexpected("a number or a Boolean")),
            _ => self.text.extend_from_slice(parser.literal()?),
        }
        Ok(start..self.text.len())
    }

    fn parse_choices(&mut self, parser: &mut Parser<'_>) -> Result<(), ReadError> {
        if parser.peek() == Some(b'"') {
            return match parser.string()?.as_str() {
                "undefined" => Ok(()),
                other => {
                    Err(ReadError::malformed(format!("expected choices or \"undefined\", but found {}", quoted(other))))
                }
            };
        }
        parser.list(|parser| {
            let (mut origin, mut labels, mut possible): (Option<usize>, Option<usize>, bool) = (None, None, true);
            parser.object(|parser, key| match key {
                b"origin" => self.choices.parse(parser, b'{').map(|number| origin = Some(number)),
                b"labels" => self.choices.parse(parser, b'[').map(|number| labels = Some(number)),
                b"prob" => {
                    let text: &[u8] =
                        if parser.peek() == Some(b'"') { parser.raw_string()? } else { parser.literal()? };
                    possible = text == b"1.0" || json::number(text).is_none_or(|number| number.mantissa() > 0);
                    Ok(())
                }
                _ => parser.skip(),
            })?;
            let choice = origin.map(Choice::Origin).or(labels.map(Choice::Labels)).unwrap_or(Choice::Nameless);
            self.chosen.extend(possible.then_some(choice));
            Ok(())
        })
    }
}

/// The entries that are kept.
#[derive(Default)]
struct Rows {
    columns: Vec<Column>,
    memory: bool,
    /// Whether some choice has an origin. Those without are then self-loops.
    has_origins: bool,
    /// The entries that were dropped for lack of any name, and the line of the first.
    nameless: (usize, u64),
    /// The number among the `Choices` of each action, and the inverse.
    used: Vec<usize>,
    positions: Vec<Option<usize>>,
    plays: Plays,
    source: Source,
}

impl Rows {
    fn push(&mut self, entry: &Entry, line: u64, support: bool, report: &mut ReadReport) -> Result<(), ReadError> {
        let is_origin = |choice: &Choice| matches!(choice, Choice::Origin(_));
        if !self.has_origins && entry.chosen.iter().any(is_origin) {
            report.skip(self.source.rows() + self.nameless.0, SELF_LOOPS);
            *self = Self { has_origins: true, ..Self::default() };
        }
        if entry.chosen.is_empty() {
            report.skip(1, "states in which the scheduler is undefined");
        } else if self.has_origins && !entry.chosen.iter().all(is_origin) {
            report.skip(1, SELF_LOOPS);
        } else if entry.chosen.contains(&Choice::Nameless) {
            self.nameless = (self.nameless.0 + 1, if self.nameless.0 == 0 { line } else { self.nameless.1 });
        } else if entry.chosen.len() > 1 && !support {
            return Err(randomised());
        } else {
            self.keep(entry, line)?;
        }
        Ok(())
    }

    fn keep(&mut self, entry: &Entry, line: u64) -> Result<(), ReadError> {
        if self.source.rows() == 0 {
            self.columns = entry.names.list().iter().map(Column::new).collect();
            self.memory = entry.memory.is_some();
            self.columns.extend(self.memory.then(|| memory_column(&self.columns)));
        }
        if self.memory != entry.memory.is_some() {
            return Err(ReadError::malformed("some entries have a memory state \"m\", and some have none"));
        }
        for (column, range) in self.columns.iter_mut().zip(entry.values.iter().flatten().chain(&entry.memory)) {
            let text = &entry.text[range.clone()];
            match column.integer_code(text) {
                Some(code) => column.push_stored(code),
                None => column.push(&String::from_utf8_lossy(text)),
            }
        }
        self.positions.resize(entry.choices.actions.len(), None);
        self.plays.push(entry.chosen.iter().filter_map(|choice| {
            let (Choice::Origin(number) | Choice::Labels(number)) = *choice else { return None };
            Some(*self.positions[number].get_or_insert_with(|| {
                self.used.push(number);
                self.used.len() - 1
            }))
        }));
        self.source.push(line);
        Ok(())
    }

    fn finish(self, choices: &Choices, report: &mut ReadReport) -> Result<Sheet, ReadError> {
        let actions: Vec<Action> = self.used.iter().map(|&number| choices.actions[number].clone()).collect();
        let has = |name: &str| actions.iter().any(|action| action.candidates[0] == name);
        if self.nameless.0 > 0 {
            return Err(ReadError::unsupported(NO_NAMES).at_line(self.nameless.1));
        }
        if !self.has_origins && has(UNLABELLED) {
            if actions.len() == 1 {
                return Err(ReadError::unsupported(NO_NAMES).at_line(self.source.line(0)));
            }
            report.note(format!(
                "all choices without a label count as one action, {UNLABELLED}; \
                 run Storm with --buildchoiceorig to tell them apart"
            ));
        }
        if has("__random__") {
            report.note("__random__, which PAYNT writes where any action will do, counts as an action of its own");
        }
        if self.memory {
            report.note("the scheduler has memory: the tree takes it as a variable, and does not update it");
        }
        let repeats = Repeats::Refused("the variables do not tell the two states apart");
        let sheet = Sheet::new(self.columns, Answers::Named { actions, plays: self.plays }, self.source, repeats);
        Ok(Sheet { memory: self.memory, ..sheet })
    }
}
