//! PRISM strategies: a list with a line for each state, or the model that the strategy induces.

mod chain;
mod entry;

pub(super) use chain::starts_chain;
pub(super) use entry::{is_entry, is_listed};

use std::path::PathBuf;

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
use chain::Header;
use entry::{Entry, is_belief, is_number};

/// The states file that the caller names, or that lies beside the strategy.
pub(super) fn states_path(input: &Input<'_>, options: &Options) -> Option<PathBuf> {
    options.states.clone().or_else(|| ["_states.prism", ".sta"].into_iter().find_map(|suffix| input.companion(suffix)))
}

pub(super) fn read(lines: &mut Lines<'_>, options: &Options, report: &mut ReadReport) -> Result<Sheet, ReadError> {
    let mut rows = Rows { path: states_path(lines.input(), options), support: options.support, ..Rows::default() };
    let mut is_first: bool = true;
    while let Some(line) = lines.next_line()? {
        if line.is_remark() {
            continue;
        }
        if std::mem::take(&mut is_first) {
            if let Some(header) = Header::parse(line.text) {
                rows.read_chain(&header, lines, report).map_err(|error| lines.locate(error))?;
                break;
            }
            if line.text.trim_start().starts_with("$MD.strat") {
                continue;
            }
        }
        let pushed = match line.text.trim_start().strip_prefix("Adv:") {
            // The oldest files have all their entries on this line.
            Some(rest) => rest.split_whitespace().try_for_each(|text| rows.push_line(text, line.number, report)),
            None => rows.push_line(line.text, line.number, report),
        };
        pushed.map_err(|error| line.locate(error))?;
    }
    report.companions.extend(rows.path);
    if rows.names.find(UNLABELLED).is_some() {
        report.note(format!(
            "all choices without a label count as one action, {UNLABELLED}; label the model's commands to tell them apart"
        ));
    }
    if !rows.names.list().is_empty() && rows.names.list().iter().all(|name| is_number(name)) {
        report.note("the actions are numbers of choices, which may mean something else in each state");
    }
    if rows.names.find("_ec").is_some() {
        report.note("_ec is no action of the model: PRISM writes it for staying in an end component");
    }
    let memory = rows.memory.is_some();
    if memory {
        report.note("the strategy has memory: the tree takes it as a variable, and does not update it");
    }
    if memory && rows.numbered == Some(true) {
        report.note(
            "if the model is a POMDP, the file numbers observations and beliefs, and this table is not its strategy",
        );
    }
    rows.columns.extend(rows.memory);
    let actions: Vec<Action> = rows.names.list().iter().map(|name| Action::called(name)).collect();
    let repeats = Repeats::Refused("a PRISM strategy has one line for each state");
    let sheet = Sheet::new(rows.columns, Answers::Named { actions, plays: rows.plays }, rows.source, repeats);
    Ok(Sheet { named: rows.states.is_some(), memory, ..sheet })
}

#[derive(Default)]
struct Rows {
    path: Option<PathBuf>,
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
    fn load_states(&mut self) -> Result<(), ReadError> {
        if let (None, Some(path)) = (&self.states, &self.path) {
            self.states = Some(States::read(Input::open(path)?)?);
        }
        Ok(())
    }

    /// Reads the lines below `header`. The transitions of a state are adjacent.
    fn read_chain(&mut self, header: &Header, lines: &mut Lines<'_>, report: &mut ReadReport) -> Result<(), ReadError> {
        if header.is_model {
            return Err(chain::not_a_strategy());
        }
        self.load_states()?;
        let listed = self.states.as_ref().ok_or_else(|| no_states("this PRISM model (.tra) of a strategy"))?.len();
        if listed != header.states {
            return Err(ReadError::malformed(format!(
                "the strategy's model has {} states, but the states file has {listed}, so their numbers do not match; \
                 export the strategy as a list (prism -exportstrat NAME.strat), or with reach=false",
                header.states
            )));
        }
        let (mut state, mut labels, mut first_line): (String, Vec<String>, u64) = Default::default();
        let mut transitions: usize = 0;
        loop {
            let line = lines.next_line()?;
            if line.is_some_and(|line| line.is_remark()) {
                continue;
            }
            let next = line.map(|line| chain::transition(line.text).map(|parts| (parts, line.number))).transpose()?;
            if !labels.is_empty() && next.is_none_or(|((source, _), _)| source != state) {
                let entries: Vec<Entry<'_>> =
                    labels.iter().map(|choice| Entry { state: &state, memory: None, choice }).collect();
                self.push(&entries, first_line, report).map_err(|error| error.at_line(first_line))?;
                labels.clear();
            }
            let Some(((source, label), number)) = next else { break };
            transitions += 1;
            if labels.is_empty() {
                (state, first_line) = (source.into(), number);
            }
            if labels.last().is_none_or(|last| last != label) {
                labels.push(label.into());
            }
        }
        if let Some(stated) = header.transitions.filter(|&stated| stated != transitions) {
            let message = format!(
                "the first line promises {stated} transitions, but there are {transitions}; is the file cut off?"
            );
            return Err(ReadError::malformed(message));
        }
        if self.names.list() == [UNLABELLED] {
            return Err(ReadError::unsupported(
                "no transition has a label, so this PRISM model (.tra) does not say which actions are played; \
                 label the model's commands, and export the strategy again",
            ));
        }
        Ok(())
    }

    fn push_line(&mut self, text: &str, line: u64, report: &mut ReadReport) -> Result<(), ReadError> {
        if is_belief(text) {
            return Err(ReadError::unsupported(
                "this is a strategy for a POMDP: it acts on beliefs, which are distributions over hidden states, \
                 so it is no table of states",
            ));
        }
        self.load_states()?;
        let listed = || Entry::listed(text).map(|entry| (entry, true));
        let (entry, is_listed) = Entry::parse(text).map(|entry| (entry, false)).or_else(listed).ok_or_else(|| {
            ReadError::malformed(format!("expected a line such as 3:go or (1,true)=go, but found {}", quoted(text)))
        })?;
        if is_listed && self.states.is_none() {
            return Err(no_states("this list of PRISM-games")
                .or_remedy(Remedy::Header(false), "if it is a table, and the numbers are the states"));
        }
        self.push(&[entry], line, report)
    }

    /// Adds one state, which has all the choices of `entries`.
    fn push(&mut self, entries: &[Entry<'_>], line: u64, report: &mut ReadReport) -> Result<(), ReadError> {
        let entry = &entries[0];
        report.entries += 1;
        if self.numbered.is_none() {
            self.start(entry)?;
        }
        if self.numbered != Some(is_number(entry.state)) || self.memory.is_some() != entry.memory.is_some() {
            return Err(ReadError::malformed("the state is written in another form than on the first line"));
        }
        let mut names = entry.support()?;
        for other in &entries[1..] {
            names.extend(other.support()?);
        }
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
            (None, None) => return Err(no_states("the strategy")),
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

fn no_states(what: &str) -> ReadError {
    ReadError::unsupported(format!(
        "{what} gives states by number, and no states file (NAME.sta or NAME_states.prism) lies beside it; \
         write one there with prism -exportstates"
    ))
    .or_remedy(Remedy::Choose(Setting::StatesFile, Vec::new()), "to name one")
}
