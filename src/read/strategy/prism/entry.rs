//! One line of a list of actions, such as `3:go` or `(1,true),2=0.5:go+0.5:stay`.

use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::states::tuple;

/// The parts of one line.
pub(super) struct Entry<'a> {
    /// A number or a tuple.
    pub state: &'a str,
    pub memory: Option<&'a str>,
    /// An action's name, or a distribution.
    pub choice: &'a str,
}

pub(super) fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Entry<'a> {
    pub fn parse(line: &'a str) -> Option<Self> {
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

    /// A line of the lists that older versions of PRISM-games write: `3 go`.
    pub fn listed(line: &'a str) -> Option<Self> {
        let (state, choice) = line.trim().split_once([' ', '\t'])?;
        let choice = choice.trim_start();
        let is_name = choice.chars().all(|sign| sign.is_alphanumeric() || "_-?*".contains(sign));
        (is_number(state) && is_name).then_some(Self { state, memory: None, choice })
    }

    /// The names of the actions that have a positive probability.
    pub fn support(&self) -> Result<Vec<&'a str>, ReadError> {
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
pub(in crate::read::strategy) fn is_entry(line: &str, below_title: bool) -> bool {
    is_belief(line) || Entry::parse(line).is_some_and(|entry| !below_title || !is_number(entry.choice))
}

/// Whether a line is `3 go`. One such as `3 1` counts only if `numbers` does.
pub(in crate::read::strategy) fn is_listed(line: &str, numbers: bool) -> bool {
    Entry::listed(line).is_some_and(|entry| numbers || entry.choice.parse::<i64>().is_err())
}

/// Whether a line starts with an observation and a belief, as in `(1),0.5:(1)+0.5:(2)=listen`.
pub(super) fn is_belief(line: &str) -> bool {
    let belief = line.trim_start().strip_prefix('(').and_then(|rest| rest.split_once("),"));
    belief.and_then(|(_, belief)| belief.split_once(":(")).is_some_and(|(weight, _)| weight.parse::<f64>().is_ok())
}
