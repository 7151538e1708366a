//! PRISM's explicit files. They have no comments, which PRISM's older releases refuse.

use rustc_hash::FxHashSet;

use super::{Column, Induced};

impl<L> Induced<'_, L> {
    /// The model as PRISM's explicit files, each with the ending of its name: `.tra`, `.sta`, `.lab`, and for the rewards
    /// `.srew` in a chain or `.trew` in an MDP. Several rewards are `1.srew`, `2.srew` and so on, in the game's order.
    pub fn to_explicit(&self) -> Vec<(String, String)> {
        let (is_chain, states) = (self.is_chain(), self.states.len());
        let (mut transitions, mut choices) = (String::new(), 0);
        let mut rewards = vec![String::new(); self.game.rewards.len()];
        for (state, all) in self.choices().enumerate() {
            choices += all.len();
            for (number, choice) in all.iter().enumerate() {
                for (next, probability) in &choice.outcomes {
                    match is_chain {
                        true => emit!(transitions, "{state} {next} {probability}"),
                        false => emit!(transitions, "{state} {number} {next} {probability} {}", choice.name),
                    }
                }
                for (rows, amount) in rewards.iter_mut().zip(&choice.rewards).filter(|&(_, &amount)| amount != 0.0) {
                    match is_chain {
                        true => emit!(rows, "{state} {amount}"),
                        false => {
                            choice.outcomes.keys().for_each(|next| emit!(rows, "{state} {number} {next} {amount}"))
                        }
                    }
                }
            }
        }
        let counts = if is_chain { states.to_string() } else { format!("{states} {choices}") };
        let headed = |rows: &String| format!("{counts} {}\n{rows}", rows.lines().count());
        let mut files = vec![
            (".tra".into(), headed(&transitions)),
            (".sta".into(), self.states_file()),
            (".lab".into(), self.labels_file()),
        ];
        for (at, rows) in rewards.iter().enumerate() {
            let number = if rewards.len() > 1 { (at + 1).to_string() } else { String::new() };
            files.push((format!("{number}.{}rew", if is_chain { 's' } else { 't' }), headed(rows)));
        }
        files
    }

    fn states_file(&self) -> String {
        let row = |columns: &[Column], state: usize| {
            columns.iter().map(|column| column.text(state)).collect::<Vec<String>>().join(",")
        };
        let columns = self.columns();
        // PRISM tells states apart by their values, so the number is needed only where those do not.
        let own = &columns[..columns.len() - 1];
        let mut seen: FxHashSet<String> = FxHashSet::default();
        let suffice = !own.is_empty() && (0..self.states.len()).all(|state| seen.insert(row(own, state)));
        let columns = if suffice { own } else { &columns };
        let mut out = String::new();
        emit!(out, "({})", columns.iter().map(|column| column.name.as_str()).collect::<Vec<&str>>().join(","));
        (0..self.states.len()).for_each(|state| emit!(out, "{state}:({})", row(columns, state)));
        out
    }

    fn labels_file(&self) -> String {
        let mut numbers: Vec<String> = vec![String::new(); self.states.len()];
        self.initial().into_iter().for_each(|state| numbers[state] += " 0");
        let mut out = String::from("0=\"init\" 1=\"deadlock\"");
        for ((name, (_, members)), number) in self.label_names().iter().zip(&self.labels).zip(2..) {
            out += &format!(" {number}=\"{name}\"");
            members.iter().for_each(|&state| numbers[state] += &format!(" {number}"));
        }
        emit!(out);
        numbers
            .iter()
            .enumerate()
            .filter(|(_, list)| !list.is_empty())
            .for_each(|(state, list)| emit!(out, "{state}:{list}"));
        out
    }
}
