//! A strategy as the model that it induces, in which each state has only the transitions of its action.

use super::entry::is_number;
use crate::read::error::quoted;
use crate::read::{ReadError, Remedy};

/// The first line: `states transitions`, or `states choices transitions` if the model kept its type.
pub(super) struct Header {
    pub states: usize,
    /// The sparse engine may write `?`.
    pub transitions: Option<usize>,
    /// Whether the counts rule out a strategy, or are those of a POMDP.
    pub is_model: bool,
}

/// A state's number without the player, which follows it in a game.
fn without_player(word: &str) -> Option<&str> {
    word.split(':').all(is_number).then(|| word.split(':').next())?
}

impl Header {
    pub fn parse(line: &str) -> Option<Self> {
        let mut words = line.split_ascii_whitespace();
        let states: usize = without_player(words.next()?)?.parse().ok().filter(|&states| states > 0)?;
        let count = |word: &str| if word == "?" { Some(None) } else { word.parse().ok().map(Some) };
        let (choices, transitions) = match words.map(count).collect::<Option<Vec<Option<usize>>>>()?[..] {
            [transitions] => (None, transitions),
            [choices, transitions] => (choices, transitions),
            [_, transitions, _] => (Some(usize::MAX), transitions),
            _ => return None,
        };
        Some(Self { states, transitions, is_model: choices.is_some_and(|choices| choices > states) })
    }
}

/// Whether a file of transitions starts with these two lines.
pub(in crate::read::strategy) fn starts_chain(first: &str, second: &str) -> bool {
    let is_wider = second.split_ascii_whitespace().count() > first.split_ascii_whitespace().count();
    is_wider && Header::parse(first).is_some() && second.starts_with(|sign: char| sign.is_ascii_digit() || sign == '-')
}

pub(super) fn not_a_strategy() -> ReadError {
    ReadError::unsupported("this is a PRISM model (.tra), not a strategy").remedy(Remedy::ReadModel, "for it")
}

/// The source and the label of a line `source [choice] target probability [label]`.
pub(super) fn transition(line: &str) -> Result<(&str, &str), ReadError> {
    // A probability may be a fraction or an interval. A label is a name, or a distribution of names.
    let is_weight = |word: &str| {
        word.trim_start_matches('[').starts_with(|sign: char| sign.is_ascii_digit() || sign == '.')
            && !word.contains(':')
    };
    let mut words = [""; 6];
    words.iter_mut().zip(line.split_ascii_whitespace()).for_each(|(slot, word)| *slot = word);
    let [source, choice, target, weight, label] = match words {
        [source, choice, target, weight, label, ""] if is_weight(weight) => [source, choice, target, weight, label],
        [source, target, weight, label, "", ""] => [source, "0", target, weight, label],
        _ => [""; 5],
    };
    match without_player(source).filter(|_| is_number(choice) && is_number(target) && is_weight(weight)) {
        Some(_) if choice != "0" => Err(not_a_strategy()),
        // The sparse engine writes a dash where a choice has no label.
        Some(source) => Ok((source, if label == "-" { "" } else { label })),
        None => {
            Err(ReadError::malformed(format!("expected a transition such as 3 4 0.5 go, but found {}", quoted(line))))
        }
    }
}
