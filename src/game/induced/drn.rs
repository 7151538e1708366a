//! Storm's direct encoding.

use super::Induced;

impl<L> Induced<'_, L> {
    /// The model in Storm's DRN format, which has labels, rewards and actions, but no variables.
    pub fn to_drn(&self) -> String {
        let mut labels: Vec<String> = vec![String::new(); self.states.len()];
        let (names, rewards, is_chain) = (self.label_names(), self.reward_names(), self.is_chain());
        let named = names.iter().map(String::as_str).zip(self.labels.iter().map(|(_, members)| members));
        for (name, members) in [("init", &self.initial())].into_iter().chain(named) {
            members.iter().for_each(|&state| labels[state].extend([" ", name]));
        }
        let listed = |amounts: &[f64]| match amounts {
            [] => String::new(),
            _ => format!(" [{}]", amounts.iter().map(f64::to_string).collect::<Vec<String>>().join(", ")),
        };
        let nothing = vec![0.0; rewards.len()];
        let mut out = String::new();
        emit!(
            out,
            "@type: {}\n@parameters\n\n@reward_models\n{}",
            if is_chain { "DTMC" } else { "MDP" },
            rewards.join(" ")
        );
        let count: usize = (0..self.states.len()).map(|state| self.moves[state].len().max(1)).sum();
        emit!(out, "@nr_states\n{}\n@nr_choices\n{count}\n@model", self.states.len());
        for (state, choices) in self.choices().enumerate() {
            emit!(
                out,
                "state {state}{}{}",
                listed(if is_chain { &choices[0].rewards } else { &nothing }),
                labels[state]
            );
            for choice in choices {
                emit!(out, "\taction {}{}", choice.name, listed(if is_chain { &nothing } else { &choice.rewards }));
                choice.outcomes.iter().for_each(|(next, probability)| emit!(out, "\t\t{next} : {probability}"));
            }
        }
        out
    }
}
