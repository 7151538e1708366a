//! What can go wrong in building a game, solving it or playing a tree in it.

use super::Loss;
use crate::run::StopReason;

/// The most priorities that a parity objective may have, after merging neighbours that are both
/// even or both odd. The solver recurses this deep.
pub const MAX_PRIORITIES: usize = 2_000;

/// An error in building a game, solving it or playing a tree in it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GameError {
    /// The game is past its [`StateLimit`](super::StateLimit).
    #[error("the game has more than {allowed} {what}, which is past the state limit of {limit}{}", shortfall(*found, *limit, *needed))]
    #[non_exhaustive]
    TooLarge {
        /// What there are too many of, such as `states` or `transitions`.
        what: &'static str,
        /// How many of those the limit allows.
        allowed: usize,
        /// The state limit.
        limit: usize,
        /// How many there are at least. A game that is explored is refused as soon as it passes the limit.
        found: usize,
        /// The least limit that allows so many, if there is one.
        needed: Option<usize>,
    },
    /// States, moves or the objective do not fit together.
    #[error("invalid game: {0}")]
    Invalid(String),
    /// A [`ValueObjective`](super::ValueObjective) does not suit the game.
    #[error("{0}")]
    Objective(String),
    /// The game has no reward of the name that the objective gives. Or it gives none, and the game has not just one.
    #[error("{}", which_reward(wanted.as_deref(), known))]
    #[non_exhaustive]
    WhichReward {
        /// The name that was given.
        wanted: Option<String>,
        /// The names of the game's rewards.
        known: Vec<String>,
    },
    /// The solver's work did not suffice for narrow bounds. The text gives those that it proved for some state.
    #[error("the solver could only prove that a state's value lies {0}, which is not precise enough")]
    Imprecise(String),
    /// No tree of the size that was asked for was found that names only enabled actions.
    #[error("{}", no_tree_within(*max_size, *smallest, *stop))]
    #[non_exhaustive]
    NoTreeWithin {
        /// The size that was asked for.
        max_size: usize,
        /// The size of the smallest such tree that was found.
        smallest: usize,
        /// Why the search ended.
        stop: StopReason,
    },
    /// A parity objective has more than [`MAX_PRIORITIES`] priorities that matter.
    #[error("the priorities alternate between even and odd more than {MAX_PRIORITIES} times")]
    TooManyPriorities,
    /// A strategy or a tree was asked for, but there is none that wins.
    #[error("the controller has no winning strategy")]
    NoWinningStrategy,
    /// A strategy was asked for as a dataset, but it would have no rows.
    #[error("the controller wins without ever having a choice, so its strategy is empty")]
    NoChoice,
    /// The tree tests a variable that the game lacks, or stores in another way.
    #[error("the tree has the variable {0:?}, but the game has none of that name and kind")]
    UnknownVariable(String),
    /// The tree does not win. Or it has no value, since it has no answer in a state that it reaches.
    #[error("{0}")]
    Loses(Box<Loss>),
    /// The tree cannot steer a PRISM model, for the reason given.
    #[error("the tree cannot be a PRISM module: {0}")]
    NoModule(String),
    /// The solver was cancelled, or ran out of time.
    #[error("solving stopped, as {0}")]
    Stopped(StopReason),
    /// Building a table or learning a tree failed.
    #[error(transparent)]
    Learn(#[from] crate::Error),
}

fn shortfall(found: usize, limit: usize, needed: Option<usize>) -> String {
    match needed {
        // A count that has just passed the limit tells nothing about the whole.
        Some(needed) if needed - 1 == limit => String::new(),
        Some(needed) => format!(": it has at least {found}, which takes a limit of {needed} or more"),
        None => format!(": it has at least {found}, which no limit allows, so the model must be made smaller"),
    }
}

fn no_tree_within(max_size: usize, smallest: usize, stop: StopReason) -> String {
    match stop {
        StopReason::TimeLimit | StopReason::Cancelled => format!(
            "the search stopped before it had a tree within size {max_size}, as {stop}; its smallest has size {smallest}"
        ),
        _ => format!(
            "each tree that was found within size {max_size} names an action that is not enabled, or is infinitely \
             worse than the optimum; the smallest other one has size {smallest}"
        ),
    }
}

fn which_reward(wanted: Option<&str>, known: &[String]) -> String {
    let names = known.iter().map(|name| format!("{name:?}")).collect::<Vec<String>>().join(", ");
    match wanted {
        _ if known.is_empty() => "the model has no rewards".into(),
        Some(name) => format!("the model has no reward {name:?}, only {names}"),
        None => format!("the model has the rewards {names}, and the objective does not say which counts"),
    }
}
