//! PRISM's state rewards (`.srew`) and transition rewards (`.trew`).

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::transitions::{Transitions, with_player};
use crate::game::GameBuilder;
use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::input::{Input, Line};
use crate::read::model::probability;

const FOREIGN: &str = "these may be the rewards of another model";

/// The reward files beside a model, each with its number: `NAME.srew`, `NAME1.srew` and so on.
pub(super) fn beside(model: &Input<'_>) -> Vec<(PathBuf, Option<usize>)> {
    let Some(path) = model.path() else { return Vec::new() };
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let number = |entry: std::fs::DirEntry| {
        let other = entry.file_name();
        let other = other.to_string_lossy();
        let rest = other.strip_prefix(stem(&name))?;
        rest[..rest.find('.')?].parse::<usize>().ok()
    };
    let numbers: BTreeSet<usize> = folder.read_dir().into_iter().flatten().flatten().filter_map(number).collect();
    // Beside `wlan.tra` may lie `wlan2.tra`, whose rewards are `wlan2.srew` or `wlan21.srew`.
    let is_ours = |number: &usize| {
        let digits = number.to_string();
        (1..=digits.len()).all(|end| model.companion(&format!("{}.tra", &digits[..end])).is_none())
    };
    let files = |number: Option<usize>| {
        let digits = number.map(|number| number.to_string()).unwrap_or_default();
        ["srew", "trew"].map(|extension| Some((model.companion(&format!("{digits}.{extension}"))?, number)))
    };
    [None].into_iter().chain(numbers.into_iter().filter(is_ours).map(Some)).flat_map(files).flatten().collect()
}

/// The number at the end of a file's name.
pub(super) fn number_in(path: &Path) -> Option<usize> {
    let name = path.file_name()?.to_string_lossy();
    let stem = stem(&name);
    stem[stem.trim_end_matches(|sign: char| sign.is_ascii_digit()).len()..].parse().ok()
}

fn stem(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((rest, last)) if ["gz", "xz"].iter().any(|packed| last.eq_ignore_ascii_case(packed)) => {
            rest.rsplit_once('.').map_or(rest, |(stem, _)| stem)
        }
        Some((stem, _)) => stem,
        None => name,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    States,
    Transitions,
}

/// One file of rewards, or one section of a joined file.
struct Part {
    kind: Kind,
    name: Option<String>,
    /// What pairs it with the part of the other kind, if there are no names.
    number: usize,
    /// Where its header is.
    path: Option<PathBuf>,
    line: u64,
    /// By state, or by move in the order of the transitions file.
    amounts: Vec<f64>,
}

/// The progress within the last part.
struct Entries {
    announced: usize,
    found: usize,
    /// By state or by transition.
    seen: Vec<bool>,
}

/// The rewards of a model, as far as they have been read.
#[derive(Default)]
pub(super) struct Rewards {
    parts: Vec<Part>,
    open: Option<Entries>,
    /// The name that a comment gave to the next part.
    name: Option<String>,
    /// The line of a comment that announced a part which has not begun.
    promised: Option<u64>,
    /// The number in the name of the file that is being read, until a part takes it.
    pub number: Option<usize>,
}

impl Rewards {
    pub fn parts(&self) -> usize {
        self.parts.len()
    }

    /// Takes a comment that announces rewards.
    pub fn announce(&mut self, line: Line<'_>) -> Result<(), ReadError> {
        self.promised = None;
        self.close().map_err(|error| line.locate(error))?;
        if let Some((_, rest)) = line.text.split_once("Reward structure") {
            let name = rest.trim_start_matches(':').trim().trim_matches('"');
            self.name = (!name.is_empty()).then(|| name.into());
        }
        self.promised = Some(line.number);
        Ok(())
    }

    /// Takes a header or an entry.
    pub fn push(&mut self, line: Line<'_>, model: &Transitions) -> Result<(), ReadError> {
        match (&mut self.open, self.parts.last_mut()) {
            (Some(entries), Some(part)) => part.push(line.text, entries, model),
            _ => self.begin(line, model),
        }
        .map_err(|error| line.locate(error))
    }

    /// Takes the header `states entries` or `states choices entries`.
    fn begin(&mut self, line: Line<'_>, model: &Transitions) -> Result<(), ReadError> {
        let numbers = line.text.split_whitespace().take(4).map(|field| Some(with_player(field)?.0));
        let (kind, states, choices, announced) = match numbers.collect::<Option<Vec<usize>>>().as_deref() {
            Some(&[states, entries]) => (Kind::States, states, model.choices(), entries),
            Some(&[states, choices, entries]) => (Kind::Transitions, states, choices, entries),
            _ => {
                return Err(ReadError::malformed(format!(
                    "rewards start with the numbers of states, of choices (in a .trew file) and of entries, but found {}",
                    quoted(line.text)
                )));
            }
        };
        for (what, found, expected) in [("states", states, model.states), ("choices", choices, model.choices())] {
            if found != expected {
                let problem = format!("the header announces {found} {what}, but the model has {expected}; {FOREIGN}");
                return Err(ReadError::malformed(problem));
            }
        }
        model.builder.admit_rewards(self.parts.len() / 2 + 1, states.max(choices))?;
        let earlier = self.parts.iter().filter(|part| part.kind == kind).count();
        self.parts.push(Part {
            kind,
            name: self.name.take(),
            number: self.number.take().unwrap_or(earlier + 1),
            path: line.path().map(Path::to_owned),
            line: line.number,
            amounts: Vec::new(),
        });
        (self.open, self.promised) = (Some(Entries { announced, found: 0, seen: Vec::new() }), None);
        Ok(())
    }

    /// Checks that the last part is whole.
    pub fn close(&mut self) -> Result<(), ReadError> {
        if let Some(line) = self.promised {
            return Err(
                ReadError::malformed("rewards are announced, but none follow; the file may be cut off").at_line(line)
            );
        }
        match self.open.take() {
            Some(Entries { announced, found, .. }) if found < announced => Err(ReadError::malformed(format!(
                "the header announces {announced} rewards, but there are {found}; the file may be cut off"
            ))),
            _ => Ok(()),
        }
    }

    /// Names the rewards, and adds them to the game.
    pub fn add_to(self, builder: &mut GameBuilder) -> Result<(), ReadError> {
        let name_of = |part: &Part| {
            let partner = || self.parts.iter().find(|other| other.number == part.number && other.kind != part.kind);
            part.name.clone().or_else(|| partner()?.name.clone())
        };
        let is_alone = self.parts.iter().all(|part| part.number == self.parts[0].number);
        let number_of = |part: &Part| if is_alone { String::new() } else { part.number.to_string() };
        let names: Vec<String> =
            self.parts.iter().map(|part| name_of(part).unwrap_or_else(|| number_of(part))).collect();
        for (at, (part, name)) in self.parts.iter().zip(&names).enumerate() {
            let mut earlier = self.parts[..at].iter().zip(&names);
            if let Some((twin, _)) = earlier.find(|&(other, called)| other.kind == part.kind && called == name) {
                let kind = if part.kind == Kind::States { "state" } else { "transition" };
                let called =
                    if name.is_empty() { "have no name".into() } else { format!("are called {}", quoted(name)) };
                let file = twin.path.as_ref().map(|path| format!(" of {}", path.display())).unwrap_or_default();
                let problem = format!("these {kind} rewards {called}, like those on line {}{file}", twin.line);
                return Err(ReadError::malformed(problem).at_line(part.line).in_file(part.path.as_deref()));
            }
        }
        for (part, name) in self.parts.into_iter().zip(names) {
            match part.kind {
                Kind::States => builder.set_state_rewards(&name, part.amounts),
                Kind::Transitions => builder.set_move_rewards(&name, part.amounts),
            }
        }
        Ok(())
    }
}

impl Part {
    /// Adds an entry `state reward` or `source choice target reward`.
    fn push(&mut self, text: &str, entries: &mut Entries, model: &Transitions) -> Result<(), ReadError> {
        let mut fields = text.split_ascii_whitespace();
        let mut index = || Some(with_player(fields.next()?)?.0);
        let (key, layout) = match self.kind {
            Kind::States => ([index(), Some(0), Some(0)], "state reward"),
            Kind::Transitions => ([index(), index(), index()], "source choice target reward"),
        };
        let ([Some(state), Some(choice), Some(target)], Some(written), None) = (key, fields.next(), fields.next())
        else {
            return Err(ReadError::malformed(format!("expected {layout}, but found {}", quoted(text))));
        };
        let Some(amount) = probability::number(written).filter(|amount| amount.is_finite()) else {
            return Err(ReadError::malformed(format!("the reward {} is not a finite number", quoted(written))));
        };
        let lacks = |what: String| ReadError::malformed(format!("{what}; {FOREIGN}"));
        if state >= model.states {
            return Err(lacks(format!("there is no state {state}, as the model has {}", model.states)));
        }
        let (earner, entry, weight) = match self.kind {
            Kind::States => (state, state, 1.0),
            Kind::Transitions => {
                let of_move = model
                    .move_of(state, choice)
                    .ok_or_else(|| lacks(format!("state {state} has no choice {choice}")))?;
                let (transition, probability) = model
                    .transition(of_move, target)
                    .ok_or_else(|| lacks(format!("choice {choice} of state {state} does not lead to {target}")))?;
                (of_move, transition, probability)
            }
        };
        if std::mem::replace(grown(&mut entries.seen, entry), true) {
            return Err(ReadError::malformed(match self.kind {
                Kind::States => format!("state {state} is listed twice"),
                Kind::Transitions => format!("the step from {state} to {target} by choice {choice} is listed twice"),
            }));
        }
        entries.found += 1;
        if entries.found > entries.announced {
            return Err(ReadError::malformed(format!("the header announces only {} rewards", entries.announced)));
        }
        *grown(&mut self.amounts, earner) += weight * amount;
        Ok(())
    }
}

fn grown<T: Clone + Default>(items: &mut Vec<T>, at: usize) -> &mut T {
    items.resize(items.len().max(at + 1), T::default());
    &mut items[at]
}
