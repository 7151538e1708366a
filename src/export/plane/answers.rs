//! The words and colours of a map's answers. `map.js` follows the same rules.

use std::collections::BTreeSet;

use crate::data::Decimal;
use crate::tree::steps::Step;
use crate::tree::text::names;
use crate::tree::{Leaf, Tree};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with dark grey for black.
pub const PALETTE: [&str; 8] = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#444444"];
/// For more answers: a scale from dark blue to yellow, which grows steadily lighter for every reader.
pub const RAMP: [[u8; 3]; 5] = [[50, 20, 95], [50, 90, 150], [35, 150, 145], [110, 200, 95], [250, 230, 50]];
/// Where no action is allowed.
pub const SILENT: &str = "#d9d9d9";

/// An answer is a set of actions, or of classes in a membership tree that lists no actions.
pub struct Answers<'a, L> {
    tree: &'a Tree<L>,
    judges: bool,
    names: &'a [String],
    /// For each action its place in the order of the legend, in which numbers go by value.
    pub ranks: Vec<usize>,
}

impl<'a, L: Leaf> Answers<'a, L> {
    pub fn new(tree: &'a Tree<L>) -> Self {
        let judges = tree.schema().judges_actions();
        let names = if judges { tree.schema().action_names() } else { tree.schema().classes() };
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_by_cached_key(|&at| names[at].parse::<Decimal>().ok());
        let mut ranks = vec![0; names.len()];
        order.into_iter().zip(0..).for_each(|(at, rank)| ranks[at] = rank);
        Self { tree, judges, names, ranks }
    }

    pub fn names(&self) -> impl Iterator<Item = String> {
        self.names.iter().map(|name| names::class(name).into())
    }

    pub fn at(&self, state: &[i64]) -> Vec<usize> {
        match self.judges {
            true => self.tree.allowed(state).collect(),
            // A user's leaf may answer anything for a state that it was not checked on.
            false => self.tree.classify(state).iter().copied().filter(|&class| class < self.names.len()).collect(),
        }
    }

    /// The answer in full, and in a few words.
    pub fn texts(&self, answer: &[usize]) -> [String; 2] {
        let mut answer = answer.to_vec();
        answer.sort_by_key(|&action| self.ranks[action]);
        let names: Vec<_> = answer.iter().map(|&action| names::class(&self.names[action])).collect();
        let full = if names.is_empty() { "no action".into() } else { names.join(" | ") };
        let short = match &names[..] {
            [first, _, _, .., last] => {
                let is_range = self.ranks[answer[names.len() - 1]] - self.ranks[answer[0]] < names.len();
                format!("{first} {} {last} ({})", if is_range { "…" } else { "| … |" }, names.len())
            }
            _ => full.clone(),
        };
        [full, short]
    }

    /// Orders answers by the mean rank of their actions, and then by their size.
    pub fn sort(&self, answers: &mut [Vec<usize>]) {
        let total = |answer: &[usize]| answer.iter().map(|&action| self.ranks[action]).sum::<usize>();
        let key = |own: &Vec<usize>, other: &Vec<usize>| (own.is_empty(), total(own) * other.len(), own.len());
        answers.sort_by(|a, b| key(a, b).cmp(&key(b, a)).then_with(|| a.cmp(b)));
    }

    /// A colour for each of the sorted answers of one plane. While the whole tree has few answers, each keeps its
    /// colour in all planes.
    pub fn colours(&self, shown: &[Vec<usize>]) -> Vec<String> {
        let leaves = self.tree.steps().into_iter().filter_map(|step| match step {
            Step::Answer(classes) if !self.judges => Some(classes.to_vec()),
            _ => None,
        });
        let own: Vec<Vec<usize>> = shown.iter().filter(|answer| !answer.is_empty()).cloned().collect();
        let mut all = Vec::from_iter(leaves.chain(own.clone()).collect::<BTreeSet<Vec<usize>>>());
        self.sort(&mut all);
        let all = if all.len() <= PALETTE.len() { all } else { own };
        let colour = |(at, answer): (usize, &Vec<usize>)| match all.len() {
            _ if answer.is_empty() => SILENT.into(),
            count if count <= PALETTE.len() => PALETTE[all.iter().take_while(|other| *other != answer).count()].into(),
            count => {
                let place = (at * (RAMP.len() - 1)) as f64 / (count - 1) as f64;
                let stop = (place as usize).min(RAMP.len() - 2);
                let [red, green, blue] = [0, 1, 2].map(|part| {
                    let [from, to] = [stop, stop + 1].map(|stop| f64::from(RAMP[stop][part]));
                    (from + (to - from) * (place - stop as f64)).round() as u8
                });
                format!("#{red:02x}{green:02x}{blue:02x}")
            }
        };
        shown.iter().enumerate().map(colour).collect()
    }
}
