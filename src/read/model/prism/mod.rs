//! PRISM's explicit models: transitions, states, labels and rewards, in several files or joined in one.

mod rewards;
mod transitions;

use std::path::{Path, PathBuf};

use rewards::Rewards;
use transitions::Transitions;

use super::labelled::{LabelledFormat, LabelledGame, Options, SUPPORTED};
use super::labels::Labels;
use crate::data::Variable;
use crate::game::Player;
use crate::read::error::quoted;
use crate::read::input::{Input, Line, Lines};
use crate::read::states::States;
use crate::read::{ReadError, Remedy, Setting};

/// The parts of a model, as far as they have been read.
#[derive(Default)]
struct Parts {
    transitions: Option<Transitions>,
    states: Option<States>,
    labels: Option<Labels>,
    /// Present if the rewards in this file are wanted.
    rewards: Option<Rewards>,
    /// Whether a heading gave the model's type.
    has_type: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Transitions,
    States,
    Labels,
    Rewards,
}

impl Section {
    /// The section that a comment announces.
    fn announced(line: Line<'_>) -> Result<Option<Self>, ReadError> {
        let heading = line.text.trim().trim_start_matches('#').trim_start();
        if let Some(kind) = heading.strip_prefix("Transitions (").and_then(|rest| rest.strip_suffix(')')) {
            if !["MDP", "SMG", "STPG"].contains(&kind) {
                let problem = format!("the model is of type {}; {SUPPORTED}", quoted(kind));
                return Err(line.locate(ReadError::unsupported(problem)));
            }
            return Ok(Some(Self::Transitions));
        }
        Ok(match heading {
            "Transitions" => Some(Self::Transitions),
            "States" => Some(Self::States),
            "Labels" => Some(Self::Labels),
            "State rewards" | "Transition rewards" => Some(Self::Rewards),
            _ => heading.starts_with("Reward structure").then_some(Self::Rewards),
        })
    }
}

impl Parts {
    fn read(&mut self, lines: &mut Lines<'_>, mut section: Section, options: &Options) -> Result<(), ReadError> {
        while let Some(line) = lines.next_line()? {
            if line.is_remark() {
                let announced = Section::announced(line)?;
                self.has_type |= announced == Some(Section::Transitions) && line.text.contains("(MDP)");
                if let (Some(Section::Rewards), Some(rewards)) = (announced, &mut self.rewards) {
                    self.transitions.iter_mut().try_for_each(Transitions::close).map_err(|e| line.locate(e))?;
                    rewards.announce(line)?;
                }
                section = announced.unwrap_or(section);
                continue;
            }
            match (section, &mut *self) {
                (Section::Transitions, Self { transitions: Some(transitions), .. }) => transitions.push(line)?,
                (Section::States, Self { states: Some(states), .. }) => {
                    states.push(line)?;
                    options.limit.admit_states(states.len(), 0).map_err(|error| line.locate(error.into()))?;
                }
                (Section::Labels, Self { labels: Some(labels), .. }) => labels.push(line)?,
                (Section::Transitions, _) => {
                    self.transitions = Some(Transitions::from_header(line, options)?);
                }
                (Section::States, _) => self.states = Some(States::from_header(line)?),
                (Section::Labels, _) => self.labels = Some(Labels::from_header(line)?),
                (Section::Rewards, Self { transitions: Some(transitions), rewards: Some(rewards), .. }) => {
                    rewards.push(line, transitions)?;
                }
                (Section::Rewards, Self { rewards: Some(_), .. }) => {
                    let problem =
                        "these are rewards, and no transitions come before them; name the .tra file of the model";
                    return Err(line.locate(ReadError::unsupported(problem)));
                }
                (Section::Rewards, _) => {}
            }
        }
        self.rewards.iter_mut().try_for_each(Rewards::close).map_err(|error| lines.locate(error))
    }

    /// Reads a file that holds one section.
    fn of_file(path: &Path, section: Section, options: &Options) -> Result<Self, ReadError> {
        let mut parts = Self::default();
        parts.read(&mut Input::open(path)?.lines(), section, options)?;
        let (found, what) = match section {
            Section::States => (parts.states.is_some(), "states"),
            _ => (parts.labels.is_some(), "labels"),
        };
        if found { Ok(parts) } else { Err(ReadError::malformed(format!("the file has no {what}")).in_file(Some(path))) }
    }
}

pub(super) fn read(input: Input<'_>, options: &Options) -> Result<LabelledGame, ReadError> {
    let mut lines = input.lines();
    let own_rewards = options.reads_rewards() && options.rewards_files.is_empty();
    let mut parts = Parts { rewards: own_rewards.then(Rewards::default), ..Parts::default() };
    parts.read(&mut lines, Section::Transitions, options)?;
    let Some(mut transitions) = parts.transitions else {
        return Err(ReadError::unsupported("the file has no transitions; name the .tra file of the model"));
    };
    transitions.finish().map_err(|error| lines.locate(error))?;
    let find = |given: &Option<PathBuf>, joined: bool, suffix: &str| {
        given.clone().or_else(|| lines.input().companion(suffix).filter(|_| !joined))
    };
    let states_path = find(&options.states_file, parts.states.is_some(), ".sta");
    let labels_path = find(&options.labels_file, parts.labels.is_some(), ".lab");
    if let Some(path) = &labels_path {
        parts.labels = Parts::of_file(path, Section::Labels, options)?.labels;
    }
    let labels = parts.labels.ok_or_else(|| {
        ReadError::options(
            "the initial states and the objective need the model's labels, but no .lab file lies beside it; \
             export one with PRISM's -exportlabels",
        )
        .or_remedy(Remedy::Choose(Setting::LabelsFile, Vec::new()), "to name one")
    })?;
    let initial = initial_states(&labels, transitions.states).map_err(|e| e.in_file(labels_path.as_deref()))?;
    if let Some(path) = &states_path {
        parts.states = Parts::of_file(path, Section::States, options)?.states;
    }
    if let Some(formula) = &options.adversary {
        if transitions.players.is_some() {
            let error = ReadError::options("the file says which player owns each state");
            return Err(error.remedy(Remedy::Unset(Setting::Adversary), ""));
        }
        let theirs = labels.select(formula, transitions.states)?;
        let owners = transitions.owners.iter_mut().zip(theirs);
        owners.filter(|&(_, theirs)| theirs).for_each(|(owner, _)| *owner = Some(Player::Adversary));
        transitions.players = Some(2);
    }
    add_states(&mut transitions, parts.states.as_ref()).map_err(|error| error.in_file(states_path.as_deref()))?;
    let has_variables = parts.states.take().is_some();
    let mut companions: Vec<PathBuf> = states_path.into_iter().chain(labels_path).collect();
    if options.reads_rewards() {
        let mut rewards = parts.rewards.unwrap_or_default();
        let files = match own_rewards && rewards.parts() == 0 {
            true => rewards::beside(lines.input()),
            false => options.rewards_files.iter().map(|path| (path.clone(), rewards::number_in(path))).collect(),
        };
        for (path, number) in files {
            rewards.number = number;
            read_rewards(&path, &mut rewards, &transitions).map_err(|error| error.in_file(Some(&path)))?;
            companions.push(path);
        }
        rewards.add_to(&mut transitions.builder)?;
    }
    let game = transitions.builder.build(initial.iter().copied())?;
    Ok(LabelledGame {
        game,
        format: LabelledFormat::Prism,
        labels,
        players: transitions.players.unwrap_or(1),
        may_lack_players: transitions.players.is_none() && !parts.has_type,
        has_variables,
        omitted_variables: Vec::new(),
        companions,
    })
}

/// Reads the rewards in a file, and passes over its other sections.
fn read_rewards(path: &Path, rewards: &mut Rewards, model: &Transitions) -> Result<(), ReadError> {
    let mut lines = Input::open(path)?.lines();
    let earlier = rewards.parts();
    // Without its comment, a transitions file can look just like one of rewards.
    let is_transitions = [".tra", ".tra.gz", ".tra.xz"].iter().any(|end| path.to_string_lossy().ends_with(end));
    let mut section = if is_transitions { Section::Transitions } else { Section::Rewards };
    while let Some(line) = lines.next_line()? {
        if !line.is_remark() {
            if section == Section::Rewards {
                rewards.push(line, model)?;
            }
        } else if let Some(announced) = Section::announced(line)? {
            section = announced;
            if section == Section::Rewards {
                rewards.announce(line)?;
            }
        }
    }
    rewards.close().map_err(|error| lines.locate(error))?;
    if rewards.parts() > earlier { Ok(()) } else { Err(ReadError::malformed("the file has no rewards")) }
}

fn initial_states(labels: &Labels, states: usize) -> Result<&[usize], ReadError> {
    if let Some((state, line)) = labels.last_state.filter(|&(state, _)| state >= states) {
        let problem = format!("there is no state {state}; the transitions are over {states} states");
        return Err(ReadError::malformed(problem).at_line(line));
    }
    let initial = labels.listed("init").filter(|members| !members.is_empty());
    initial.ok_or_else(|| ReadError::malformed("no state has the label \"init\", so there is no initial state"))
}

fn add_states(transitions: &mut Transitions, states: Option<&States>) -> Result<(), ReadError> {
    let count = transitions.states;
    if let Some(listed) = states.map(States::len).filter(|&listed| listed != count) {
        return Err(ReadError::malformed(format!("{listed} states are listed, but the transitions are over {count}")));
    }
    let builder = &mut transitions.builder;
    builder.set_variables(states.map_or_else(|| vec![Variable::integer("state")], States::variables));
    let mut values: Vec<i64> = Vec::new();
    for state in 0..count {
        values.clear();
        match states.map(|states| states.values(state)) {
            None => values.push(state as i64),
            Some(Some(listed)) => values.extend(listed),
            Some(None) => return Err(ReadError::malformed(format!("state {state} is not listed"))),
        }
        builder.add_state(transitions.owners.get(state).copied().flatten().unwrap_or(Player::Adversary), &values)?;
    }
    Ok(())
}
