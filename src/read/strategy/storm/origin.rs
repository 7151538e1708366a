//! Names for the choices of a scheduler.

use super::json::Value;
use crate::read::strategy::names::{Action, UNLABELLED};

/// The greatest length of a guard or an update in a name.
const MAX_DETAIL: usize = 40;

/// One PRISM command or JANI edge.
struct Command<'a> {
    module: &'a str,
    guard: &'a str,
    /// Probabilities, each with its assignments.
    outcomes: Vec<(&'a str, String)>,
}

impl<'a> Command<'a> {
    fn new(transition: &'a Value) -> Self {
        let prism = transition
            .list("updates")
            .iter()
            .map(|update| (update.text("prob").unwrap_or("1"), update.text("result").unwrap_or("").to_owned()));
        let jani = transition.list("destinations").iter().map(|destination| {
            let assignments =
                destination.list("assignments").iter().filter_map(|assignment| assignment.text("comment"));
            let result = join(assignments.map(|text| format!("({})", text.replacen(" <- ", "' = ", 1))), " & ");
            (destination.text("probability").unwrap_or("1"), result)
        });
        Self {
            module: transition.text("module").or_else(|| transition.text("automaton")).unwrap_or(""),
            guard: transition.text("guard").unwrap_or("true"),
            outcomes: prism.chain(jani).collect(),
        }
    }

    fn describe(&self) -> String {
        let outcome = |(probability, result): &(&str, String)| {
            let result = if result.is_empty() { "true" } else { result };
            if self.outcomes.len() == 1 { result.to_owned() } else { format!("{probability} : {result}") }
        };
        format!("{}: {} -> {}", self.module, self.guard, join(self.outcomes.iter().map(outcome), " + "))
    }
}

/// Joins the parts that are not empty.
fn join(parts: impl Iterator<Item = impl AsRef<str>>, separator: &str) -> String {
    let parts: Vec<String> = parts.map(|part| part.as_ref().to_owned()).filter(|part| !part.is_empty()).collect();
    parts.join(separator)
}

/// An expression without blanks, and without brackets if it is so simple that they say nothing.
fn compact(expression: &str) -> String {
    let text = expression.replace(' ', "");
    let call = |pair: &[u8]| pair[1] == b'(' && (pair[0].is_ascii_alphanumeric() || matches!(pair[0], b'!' | b'-'));
    let needed =
        text.contains(['|', '?', '*', '/', '%', '^']) || text.contains("=>") || text.as_bytes().windows(2).any(call);
    if needed { text } else { text.replace(['(', ')'], "") }
}

/// An action is called by its label, or else by its modules. Where that is not enough, its guard or
/// its update is added, and failing those a fingerprint.
pub(super) fn from_origin(origin: &Value, identity: &str) -> Action {
    let commands: Vec<Command<'_>> = origin.list("transitions").iter().map(Command::new).collect();
    let label = origin.text("action-label").unwrap_or("");
    let modules = join(commands.iter().map(|command| command.module), "+");
    let base = [label, &modules].into_iter().find(|name| !name.is_empty()).unwrap_or(UNLABELLED);
    let guard = join(commands.iter().map(|command| compact(command.guard)).filter(|guard| guard != "true"), "&");
    let update = |command: &Command<'_>| join(command.outcomes.iter().map(|(_, result)| compact(result)), ",");
    let update = join(commands.iter().map(update), ";");
    // `|` separates the actions of a set.
    let readable = |detail: &str| (1..=MAX_DETAIL).contains(&detail.len()) && !detail.contains('|');
    let mut candidates: Vec<String> = vec![base.into()];
    candidates.extend(readable(&guard).then(|| format!("{base}[{guard}]")));
    candidates.extend(readable(&update).then(|| format!("{base}({update})")));
    let description = format!("[{label}] {}", join(commands.iter().map(Command::describe), " || "));
    Action::described(candidates, identity, (!commands.is_empty()).then_some(description))
}

pub(super) fn from_labels(labels: &[String], identity: &str) -> Action {
    let name: String = Some(join(labels.iter(), "+")).filter(|name| !name.is_empty()).unwrap_or(UNLABELLED.into());
    Action::described(vec![name], identity, None)
}
