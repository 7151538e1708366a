//! The induced model in the PRISM language.

use super::{Column, Induced};

impl<L> Induced<'_, L> {
    /// The model in the PRISM language, which PRISM and Storm both load. It keeps the game's variables, so properties
    /// may use them. Each state is a command, so beyond some ten thousand states the other formats load far faster.
    pub fn to_prism(&self) -> String {
        let (columns, initial, is_chain) = (self.columns(), self.initial(), self.is_chain());
        let number = &columns[columns.len() - 1].name;
        let mut out = String::new();
        emit!(out, "// The states that plays reach while they follow a decision tree.");
        emit!(out, "{}\n\nmodule induced_by_tree", if is_chain { "dtmc" } else { "mdp" });
        for column in &columns {
            let (min, max) = column.values.iter().fold((i64::MAX, i64::MIN), |(min, max), &v| (min.min(v), max.max(v)));
            // PRISM refuses a range of one value.
            let range = if column.is_boolean { "bool".into() } else { format!("[{min}..{}]", max.max(min + 1)) };
            let start = if let [only] = initial[..] { format!(" init {}", column.text(only)) } else { String::new() };
            emit!(out, "  {} : {range}{start};", column.name);
        }
        let mut rewards = vec![String::new(); self.game.rewards.len()];
        for (state, choices) in self.choices().enumerate() {
            for choice in choices {
                let update = |(&next, probability): (&usize, &f64)| {
                    let changed = columns.iter().filter(|column| column.values[next] != column.values[state]);
                    let parts: Vec<String> =
                        changed.map(|column| format!("({}'={})", column.name, column.text(next))).collect();
                    format!("{probability} : {}", if parts.is_empty() { "true".into() } else { parts.join(" & ") })
                };
                let updates: Vec<String> = choice.outcomes.iter().map(update).collect();
                emit!(out, "  [{}] {number}={state} -> {};", choice.name, updates.join(" + "));
                let action = if is_chain { String::new() } else { format!("[{}] ", choice.name) };
                for (rows, amount) in rewards.iter_mut().zip(choice.rewards).filter(|&(_, amount)| amount != 0.0) {
                    // Without its point, a large amount would be read as an integer that overflows.
                    let point = if amount.fract() == 0.0 { ".0" } else { "" };
                    emit!(rows, "  {action}{number}={state} : {amount}{point};");
                }
            }
        }
        emit!(out, "endmodule\n");
        if initial.len() > 1 {
            let is_at = |state: usize| {
                let equal = |column: &Column| format!("{}={}", column.name, column.text(state));
                columns.iter().map(equal).collect::<Vec<String>>().join(" & ")
            };
            emit!(out, "init {} endinit\n", any_of(initial.into_iter().map(is_at).collect()));
        }
        for (name, (_, members)) in self.label_names().iter().zip(&self.labels) {
            let run = |run: &[usize]| match run {
                [first, .., last] => format!("{number}>={first} & {number}<={last}"),
                _ => format!("{number}={}", run[0]),
            };
            emit!(out, "label \"{name}\" = {};", any_of(members.chunk_by(|a, b| a + 1 == *b).map(run).collect()));
        }
        for (name, rows) in self.reward_names().iter().zip(rewards) {
            emit!(out, "\nrewards \"{name}\"\n{}endrewards", if rows.is_empty() { "  true : 0;\n" } else { &rows });
        }
        out
    }
}

/// A disjunction in groups, since the tools recurse on the length of a flat one.
fn any_of(mut parts: Vec<String>) -> String {
    const GROUP: usize = 16;
    while parts.len() > GROUP {
        parts = parts.chunks(GROUP).map(|group| format!("({})", group.join(" | "))).collect();
    }
    if parts.is_empty() { "false".into() } else { parts.join(" | ") }
}
