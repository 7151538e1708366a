//! UMB, the unified Markov binary format that Storm and PRISM share: a tar archive of arrays, with an index.

mod archive;
mod index;
mod reals;
mod valuations;

use std::borrow::Cow;

use archive::{Array, Files, Ranges};
use index::{Index, Named, System};
use reals::Reals;
use valuations::Valuations;

use super::labelled::{ActionNumbers, LabelledFormat, LabelledGame, Options};
use super::labels::Labels;
use super::probability::{COARSEST, Sum};
use crate::data::Actions;
use crate::game::{GameBuilder, GameError, Player};
use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::input::Input;

/// The labels that may be kept for each state that the limit allows. Each takes a bit.
const LABELS_PER_STATE: usize = 1000;

pub(super) fn read(input: Input<'_>, options: &Options) -> Result<LabelledGame, ReadError> {
    let (index, files) = archive::unpack(input, options)?;
    let system = &index.system;
    let (labels, initial) = labels(&index, &files, options)?;
    let valuations = Valuations::new(&index, &files, options)?;
    let mut builder = GameBuilder::new(valuations.variables(), Actions::named([""; 0])).state_limit(options.limit);
    let transitions = Transitions::new(system, &files)?;
    let mut values: Vec<i64> = Vec::new();
    for state in 0..system.states {
        valuations.of(state, &mut values)?;
        builder.add_state(transitions.owner(state, options)?, &values)?;
    }
    transitions.add_to(&mut builder, options)?;
    if options.reads_rewards() {
        let rewards = index.rewards()?;
        builder.admit_rewards(rewards.len(), system.states.max(system.choices))?;
        rewards.iter().try_for_each(|reward| add_reward(reward, &files, &transitions, &mut builder))?;
    }
    let omitted_variables = valuations.omitted;
    drop(files);
    let game = builder.build(initial).map_err(|error| match (error, omitted_variables.first()) {
        (GameError::Invalid(problem), Some(name)) if problem.contains("both have the values") => {
            ReadError::unsupported(format!("{problem}; real variables such as {} are left out", quoted(name)))
        }
        (error, _) => error.into(),
    })?;
    Ok(LabelledGame {
        game,
        format: LabelledFormat::Umb,
        labels,
        players: system.players,
        may_lack_players: false,
        has_variables: true,
        omitted_variables,
        companions: Vec::new(),
    })
}

/// The labels, with `init` among them as in PRISM's files, and the initial states.
fn labels(index: &Index, files: &Files, options: &Options) -> Result<(Labels, Vec<usize>), ReadError> {
    let System { states, initial_states, .. } = index.system;
    let bits = files.bits("state-is-initial.bin", states)?;
    let initial: Vec<usize> = (0..states).filter(|state| bits[state / 64] >> (state % 64) & 1 == 1).collect();
    if initial.len() != initial_states {
        return Err(ReadError::malformed(format!(
            "state-is-initial.bin marks {} states, but index.json announces {initial_states}",
            initial.len()
        )));
    }
    let named = index.labels()?;
    options.limit.admit("labels of states", states.saturating_mul(named.len()), LABELS_PER_STATE)?;
    let mut labels = Labels::default();
    if named.iter().all(|label| label.name != "init") {
        labels.add("init", bits);
    }
    for Named { name, folder, annotation } in named {
        if annotation.applies_to != ["states"] || annotation.kind.name != "bool" || annotation.distribution.is_some() {
            let problem = format!("in index.json, the label {} is not one Boolean for each state", quoted(name));
            return Err(ReadError::malformed(problem));
        }
        labels.add(name, files.bits(&format!("{folder}/states/values.bin"), states)?);
    }
    Ok((labels, initial))
}

/// The arrays that lead from states over choices and branches to states.
struct Transitions<'a> {
    system: &'a System,
    players: Array<'a>,
    choices: Ranges<'a>,
    branches: Ranges<'a>,
    targets: Array<'a>,
    /// Absent in a model without chance.
    probabilities: Option<Reals<'a>>,
    actions: Array<'a>,
    /// Absent if the actions have only numbers.
    names: Option<Vec<&'a str>>,
}

impl<'a> Transitions<'a> {
    fn new(system: &'a System, files: &'a Files) -> Result<Self, ReadError> {
        let System { states, choices, branches, .. } = *system;
        let probabilities = |kind| Reals::new(files, "branch-to-probability.bin", kind, branches);
        let targets = files.array("branch-to-target.bin", branches, 8)?;
        if targets.is_absent() && states > 1 && branches > 0 {
            return Err(ReadError::malformed("branch-to-target.bin is missing"));
        }
        Ok(Self {
            system,
            players: files.array("state-to-player.bin", states, 4)?,
            choices: files.ranges("state-to-choices.bin", states, choices, "choices")?,
            branches: files.ranges("choice-to-branches.bin", choices, branches, "branches")?,
            targets,
            probabilities: system.probability.as_ref().map(probabilities).transpose()?,
            actions: files.array("actions/choices/values.bin", choices, 4)?,
            names: files.strings("actions/choices")?,
        })
    }

    fn owner(&self, state: usize, options: &Options) -> Result<Player, ReadError> {
        match (self.players.position(state), self.system.players) {
            (player, players) if player >= players => Err(ReadError::malformed(format!(
                "state {state} belongs to player {player}, but index.json announces {players}, numbered from 0"
            ))),
            (player, _) => Ok(if player == options.player { Player::Controller } else { Player::Adversary }),
        }
    }

    fn probability(&self, branch: usize) -> f64 {
        self.probabilities.map_or(1.0, |probabilities| probabilities.get(branch))
    }

    /// The name of a choice's action, which is its number if the file has no strings.
    fn name(&self, state: usize, choice: usize) -> Result<Cow<'a, str>, ReadError> {
        let action = self.actions.position(choice);
        let name: Option<Cow<'a, str>> = match &self.names {
            _ if self.system.actions == 0 => Some("".into()),
            _ if action >= self.system.actions => None,
            Some(names) => names.get(action).map(|&name| name.into()),
            None => Some(action.to_string().into()),
        };
        name.ok_or_else(|| {
            ReadError::malformed(format!("a choice of state {state} has action {action}, which the file does not list"))
        })
    }

    /// Adds a move for each choice.
    fn add_to(&self, builder: &mut GameBuilder, options: &Options) -> Result<(), ReadError> {
        let mut numbers = ActionNumbers::default();
        let mut names: Vec<Cow<'a, str>> = Vec::new();
        let mut outcomes: Vec<(usize, f64)> = Vec::new();
        for state in 0..self.system.states {
            let choices = self.choices.of(state);
            names.clear();
            if choices.len() > 1 && self.owner(state, options)? == Player::Controller {
                for choice in choices.clone() {
                    names.push(self.name(state, choice)?);
                }
            }
            let mut sorted: Vec<&str> = names.iter().map(|name| &**name).collect();
            sorted.sort_unstable();
            for (number, choice) in choices.enumerate() {
                let sum = self.outcomes(state, number, choice, &mut outcomes)?;
                let action = names.get(number).map(|name| numbers.of(number, name, &sorted));
                if options.values {
                    sum.check_alone(outcomes.iter().map(|&(_, p)| p))?;
                    builder.add_weighted_move(
                        state,
                        action,
                        outcomes.iter().map(|&(next, p)| (next, p / sum.total)),
                    )?;
                } else {
                    builder.add_move(state, action, outcomes.iter().map(|&(next, _)| next))?;
                }
            }
        }
        builder.set_actions(numbers.into_actions());
        Ok(())
    }

    /// Replaces `outcomes` by the possible ones of a choice, which has this `number` within its state.
    fn outcomes(
        &self,
        state: usize,
        number: usize,
        choice: usize,
        outcomes: &mut Vec<(usize, f64)>,
    ) -> Result<Sum, ReadError> {
        let refuse = |problem: String| Err(ReadError::malformed(format!("choice {number} of state {state} {problem}")));
        let branches = self.branches.of(choice);
        if self.probabilities.is_none() && branches.len() != 1 {
            return refuse(format!("has {} branches, but the model has no probabilities", branches.len()));
        }
        let mut sum = Sum { state, choice: number, line: None, total: 0.0 };
        outcomes.clear();
        for branch in branches {
            let (target, probability) = (self.targets.position(branch), self.probability(branch));
            if target >= self.system.states {
                return refuse(format!("leads to state {target}, but there are only {}", self.system.states));
            }
            if !(0.0..=1.0 + COARSEST).contains(&probability) {
                return refuse(format!("has the probability {probability:?}"));
            }
            sum.total += probability;
            outcomes.extend((probability > 0.0).then_some((target, probability)));
        }
        if sum.miss() > COARSEST { Err(sum.refusal("")) } else { Ok(sum) }
    }
}

/// Adds a reward of states, choices or branches. Those of branches count by their probabilities.
fn add_reward(
    reward: &Named<'_>,
    files: &Files,
    model: &Transitions<'_>,
    builder: &mut GameBuilder,
) -> Result<(), ReadError> {
    let (&System { states, choices, branches, .. }, annotation) = (model.system, reward.annotation);
    let is_known = |entity: &String| ["states", "choices", "branches"].contains(&&entity[..]);
    if annotation.distribution.is_some() || !annotation.applies_to.iter().all(is_known) {
        let name = quoted(reward.name);
        return Err(ReadError::unsupported(format!(
            "the reward {name} is not one number for each state, choice or branch"
        )));
    }
    let part = |entity: &str, count: usize| {
        let path = format!("{}/{entity}/values.bin", reward.folder);
        let applies = annotation.applies_to.iter().any(|listed| listed == entity);
        applies.then(|| Reals::new(files, &path, &annotation.kind, count)).transpose()
    };
    let [of_states, of_choices, of_branches] =
        [part("states", states)?, part("choices", choices)?, part("branches", branches)?];
    let amount = |part: Option<Reals<'_>>, at: usize| part.map_or(0.0, |amounts| amounts.get(at));
    let expected = |choice: usize| {
        let weighted = |branch: usize| (model.probability(branch), amount(of_branches, branch));
        let terms = model.branches.of(choice).map(weighted);
        let (total, sum) = terms.fold((0.0, 0.0), |(total, sum), (p, amount)| (total + p, sum + p * amount));
        sum / total
    };
    let of_move = |choice: usize| amount(of_choices, choice) + of_branches.map_or(0.0, |_| expected(choice));
    // The builder refuses what is not finite, and names the state.
    builder.set_state_rewards(reward.name, (0..states).map(|state| amount(of_states, state)).collect());
    builder.set_move_rewards(reward.name, (0..choices).map(of_move).collect());
    Ok(())
}
