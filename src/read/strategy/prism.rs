//! PRISM strategies: one line for each state, such as `3:go` or `(1,true),2=0.5:go+0.5:stay`.

use super::ReadReport;
use super::column::Column;
use super::names::{Action, UNLABELLED, Words};
use super::options::Options;
use super::sheet::{Answers, Plays, Repeats, Sheet, Source, memory_column, randomised};
use crate::data::Variable;
use crate::read::error::quoted;
use crate::read::input::{Input, Lines};
use crate::read::limits::check_variable_count;
use crate::read::states::{States, tuple};
use crate::read::{ReadError, Remedy, Setting};

/// The parts of one line.
struct Entry<'a> {
    /// A number or a tuple.
    state: &'a str,
    memory: Option<&'a str>,
    /// An action's name, or a distribution.
    choice: &'a str,
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Entry<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let sign = line.find('=').or_else(|| line.find(':'))?;
        let (left, mut choice) = (line[..sign].trim(), line[sign + 1..].trim());
        let (state, memory) = match left.rsplit_once(',') {
            Some((state, memory)) if !left.ends_with(')') => (state.trim(), Some(memory.trim())),
            _ => (left, None),
        };
        if memory.is_some()
            && let Some((action, next_memory)) = choice.rsplit_once(',')
            && is_number(next_memory.trim())
        {
            choice = action.trim();
        }
        let plain = !choice.contains([',', ';', '\t', '=', '(', ' '])
            && (line[sign..].starts_with('=') || !choice.contains(':'));
        let well_formed = (is_number(state) || tuple(state).is_some()) && memory.is_none_or(is_number);
        (well_formed && plain).then_some(Self { state, memory, choice })
    }

    /// The names of the actions that have a positive probability.
    fn support(&self) -> Result<Vec<&'a str>, ReadError> {
        if !self.choice.contains(':') {
            return Ok(vec![self.choice]);
        }
        let mut names: Vec<&str> = Vec::new();
        for part in self.choice.split('+') {
            let weighted = part.split_once(':').and_then(|(weight, name)| {
                Some((weight.split('/').next()?.parse::<f64>().ok().filter(|&weight| weight >= 0.0)?, name))
            });
            match weighted {
                Some((0.0, _)) => {}
                Some((_, name)) => names.push(name),
                None => {
                    return Err(ReadError::malformed(format!(
                        "expected PROBABILITY:ACTION, but found {}",
                        quoted(part)
                    )));
                }
            }
        }
        Ok(names)
    }
}

/// Whether a line looks like an entry. Below a title it must not look like a time of day in a table.
pub(super) fn is_entry(line: &str, below_title: bool) -> bool {
    Entry::parse(line).is_some_and(|entry| !below_title || !is_number(entry.choice))
}

pub(super) fn read(lines: &mut Lines<'_>, options: &Options, report: &mut ReadReport) -> Result<Sheet, ReadError> {
    let by_name = || ["_states.prism", ".sta"].into_iter().find_map(|suffix| lines.input().companion(suffix));
    let path = options.states.clone().or_else(by_name);
    let states = path.as_deref().map(|path| States::read(Input::open(path)?)).transpose()?;
    report.companions.extend(path);
    let mut rows = Rows { states, support: options.support, ..Rows::default() };
    while let Some(line) = lines.next_line()? {
        if !line.is_remark() {
            report.entries += 1;
            rows.push(line.text, line.number, report).map_err(|error| line.locate(error))?;
        }
    }
    if rows.names.find(UNLABELLED).is_some() {
        report.note(format!(
            "all choices without a label count as one action, {UNLABELLED}; label the model's commands to tell them apart"
        ));
    }
    if !rows.names.list().is_empty() && rows.names.list().iter().all(|name| is_number(name)) {
        report.note("the actions are numbers of choices, which may mean something else in each state");
    }
    let memory = rows.memory.is_some();
    if memory {
        report.note("the strategy has memory: the tree takes it as a variable, and does not update it");
    }
    rows.columns.extend(rows.memory);
    let actions: Vec<Action> = rows.names.list().iter().map(|name| Action::called(name)).collect();
    let repeats = Repeats::Refused("a PRISM strategy has one line for each state");
    let sheet = Sheet::new(rows.columns, Answers::Named { actions, plays: rows.plays }, rows.source, repeats);
    Ok(Sheet { named: rows.states.is_some(), memory, ..sheet })
}

#[derive(Default)]
struct Rows {
    states: Option<States>,
    support: bool,
    /// Whether states are given by number. The first line decides.
    numbered: Option<bool>,
    columns: Vec<Column>,
    memory: Option<Column>,
    names: Words,
    plays: Plays,
    source: Source,
}

impl Rows {
    fn push(&mut self, text: &str, line: u64, report: &mut ReadReport) -> Result<(), ReadError> {
        let entry = Entry::parse(text).ok_or_else(|| {
            ReadError::malformed(format!("expected a line such as 3:go or (1,true)=go, but found {}", quoted(text)))
        })?;
        if self.numbered.is_none() {
            self.start(&entry)?;
        }
        if self.numbered != Some(is_number(entry.state)) || self.memory.is_some() != entry.memory.is_some() {
            return Err(ReadError::malformed("the state is written in another form than on the first line"));
        }
        let mut names = entry.support()?;
        names.dedup();
        // PRISM's placeholders for unknown, arbitrary and undefined, by name and by number.
        if matches!(names[..], [] | ["?" | "*" | "-" | "-1" | "-2" | "-3"]) {
            report.skip(1, "states in which the strategy is undefined");
            return Ok(());
        }
        if names.len() > 1 && !self.support {
            return Err(randomised());
        }
        self.push_state(entry.state)?;
        self.memory.iter_mut().zip(entry.memory).for_each(|(column, memory)| column.push(memory));
        self.plays.push(
            names.iter().map(|&name| self.names.intern(if matches!(name, "" | "null") { UNLABELLED } else { name })),
        );
        self.source.push(line);
        Ok(())
    }

    fn start(&mut self, entry: &Entry<'_>) -> Result<(), ReadError> {
        let variables: Option<Vec<Variable>> = self.states.as_ref().map(States::variables);
        self.columns = match (variables, tuple(entry.state)) {
            (Some(variables), None) => variables.iter().map(|v| Column::of_kind(v.name(), v.kind().clone())).collect(),
            (Some(variables), Some(_)) => variables.iter().map(|variable| Column::new(variable.name())).collect(),
            (None, Some(cells)) => {
                check_variable_count(cells.clone().count())?;
                cells.enumerate().map(|(at, _)| Column::new(format!("x_{at}"))).collect()
            }
            (None, None) => {
                return Err(ReadError::unsupported(
                    "the strategy gives states by number, and no states file (NAME.sta or NAME_states.prism) lies \
                     beside it; write one there with prism -exportstates",
                )
                .or_remedy(Remedy::Choose(Setting::StatesFile, Vec::new()), "to name one"));
            }
        };
        self.memory = entry.memory.map(|_| memory_column(&self.columns));
        self.numbered = Some(is_number(entry.state));
        Ok(())
    }

    fn push_state(&mut self, state: &str) -> Result<(), ReadError> {
        if let Some(cells) = tuple(state) {
            let (found, expected) = (cells.clone().count(), self.columns.len());
            if found != expected {
                return Err(ReadError::malformed(format!("the state has {found} values for {expected} variables")));
            }
            self.columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
            return Ok(());
        }
        let values = self.states.as_ref().zip(state.parse().ok()).and_then(|(states, number)| states.values(number));
        let values = values.ok_or_else(|| {
            ReadError::malformed(format!("state {state} is not in the states file; do both come from the same model?"))
        })?;
        self.columns.iter_mut().zip(values).for_each(|(column, value)| column.push_stored(value));
        Ok(())
    }
}
