//! `index.json`, which says what kind of model a UMB file holds, and how its other files are laid out.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::model::labelled::{Options, SUPPORTED};

#[derive(Deserialize)]
pub(super) struct Index {
    #[serde(rename = "transition-system")]
    pub system: System,
    annotations: Option<Annotations>,
    valuations: Option<Valuations>,
}

#[derive(Deserialize)]
pub(super) struct System {
    time: String,
    #[serde(rename = "#players")]
    pub players: usize,
    #[serde(rename = "#states")]
    pub states: usize,
    #[serde(rename = "#initial-states")]
    pub initial_states: usize,
    #[serde(rename = "#choices")]
    pub choices: usize,
    #[serde(rename = "#choice-actions", default)]
    pub actions: usize,
    #[serde(rename = "#branches")]
    pub branches: usize,
    #[serde(rename = "#observations", default)]
    observations: u64,
    #[serde(rename = "branch-probability-type")]
    pub probability: Option<Type>,
}

#[derive(Deserialize)]
pub(super) struct Type {
    #[serde(rename = "type")]
    pub name: String,
    /// In bits.
    pub size: Option<u32>,
}

#[derive(Deserialize)]
struct Annotations {
    aps: Option<BTreeMap<String, Annotation>>,
    rewards: Option<BTreeMap<String, Annotation>>,
}

#[derive(Deserialize)]
pub(super) struct Annotation {
    alias: Option<String>,
    #[serde(rename = "applies-to")]
    pub applies_to: Vec<String>,
    #[serde(rename = "type")]
    pub kind: Type,
    /// Present if each value is drawn at random.
    #[serde(rename = "probability-type")]
    pub distribution: Option<Type>,
}

#[derive(Deserialize)]
struct Valuations {
    states: Option<Classes>,
}

#[derive(Deserialize)]
struct Classes {
    classes: Vec<Class>,
}

#[derive(Deserialize)]
pub(super) struct Class {
    pub variables: Vec<Field>,
}

/// A variable, or padding.
#[derive(Deserialize)]
pub(super) struct Field {
    pub padding: Option<u32>,
    pub name: Option<String>,
    #[serde(rename = "type")]
    pub kind: Option<Type>,
    #[serde(rename = "is-optional")]
    pub is_optional: Option<bool>,
    pub offset: Option<i64>,
}

/// A label or a reward.
pub(super) struct Named<'a> {
    pub name: &'a str,
    /// Its folder in the archive.
    pub folder: String,
    pub annotation: &'a Annotation,
}

impl Index {
    /// Reads the index, and refuses a model that cannot be solved or is past the limit.
    pub fn parse(bytes: &[u8], options: &Options) -> Result<Self, ReadError> {
        #[derive(Deserialize)]
        struct Version {
            #[serde(rename = "format-version")]
            major: u64,
        }
        let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
        let malformed = |error: serde_json::Error| ReadError::malformed(format!("in index.json, {error}"));
        let Version { major } = serde_json::from_slice(bytes).map_err(malformed)?;
        // umbi 0.2 writes the layout of version 1, but may call it 0.
        if major > 1 {
            return Err(ReadError::unsupported(format!("the file has version {major} of UMB, but only 1 is read")));
        }
        let index: Self = serde_json::from_slice(bytes).map_err(malformed)?;
        let System { players, states, choices, branches, .. } = index.system;
        if let Some(kind) = index.system.unsolvable() {
            return Err(ReadError::unsupported(format!("the model is {kind}; {SUPPORTED}")));
        }
        options.check_player((players > 1).then_some(players))?;
        if index.classes().is_empty() {
            return Err(ReadError::unsupported(
                "the file has no state valuations, so a tree would have no variables to test; export it from Storm \
                 with --buildstateval --buildchoicelab, from stormpy with BuilderOptions(build_full=True), or from \
                 PRISM without states=false",
            ));
        }
        options.limit.admit_states(states, 0)?;
        options.limit.admit_transitions(branches.max(choices))?;
        Ok(index)
    }

    /// The layouts of the states' valuations.
    pub fn classes(&self) -> &[Class] {
        self.valuations.as_ref().and_then(|all| all.states.as_ref()).map_or(&[], |states| &states.classes)
    }

    pub fn labels(&self) -> Result<Vec<Named<'_>>, ReadError> {
        named(self.annotations.as_ref().and_then(|all| all.aps.as_ref()), "aps", "labels")
    }

    pub fn rewards(&self) -> Result<Vec<Named<'_>>, ReadError> {
        named(self.annotations.as_ref().and_then(|all| all.rewards.as_ref()), "rewards", "rewards")
    }
}

fn named<'a>(
    group: Option<&'a BTreeMap<String, Annotation>>,
    key: &str,
    what: &str,
) -> Result<Vec<Named<'a>>, ReadError> {
    let one = |(id, annotation): (&'a String, &'a Annotation)| Named {
        name: annotation.alias.as_ref().unwrap_or(id),
        folder: format!("annotations/{key}/{id}"),
        annotation,
    };
    let mut all: Vec<Named<'a>> = group.into_iter().flatten().map(one).collect();
    all.sort_by_key(|named| named.name);
    match all.windows(2).find(|pair| pair[0].name == pair[1].name) {
        Some(pair) => {
            Err(ReadError::malformed(format!("in index.json, two {what} are called {}", quoted(pair[0].name))))
        }
        None => Ok(all),
    }
}

impl System {
    /// The kind of model, unless it is an MDP or a turn-based game.
    fn unsolvable(&self) -> Option<String> {
        let has_intervals = self.probability.as_ref().is_some_and(|kind| kind.name.ends_with("-interval"));
        let kind = match (&self.time[..], self.players) {
            ("stochastic", 0) => "a continuous-time Markov chain (CTMC)",
            ("stochastic", _) => "a continuous-time MDP (CTMDP)",
            ("urgent-stochastic", _) => "a Markov automaton",
            ("discrete", 0) => "a Markov chain (DTMC), in which nobody has a choice",
            ("discrete", _) if self.observations > 0 => "partially observable (a POMDP)",
            ("discrete", _) if has_intervals => "an interval MDP",
            ("discrete", _) => return None,
            (time, _) => return Some(format!("one with the unknown kind of time {}", quoted(time))),
        };
        Some(kind.into())
    }
}
