//! The flags of `solve` that ask for the best probability or reward.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use stratree::game::{Direction, Requirement, ValueObjective};
use stratree::read::model::LabelledGame;
use stratree::tree::Fallback;

use crate::failure::Failure;
use crate::learning::one_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Quantity {
    /// The probability of reaching the states of --reach
    Probability,
    /// The expected reward until --reach, or with --discount
    Reward,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Value of a PRISM or UMB model, in place of winning")]
#[group(skip)]
pub struct ValueArgs {
    /// Make this as great as possible
    #[arg(long, value_name = "WHAT", group = "direction", conflicts_with_all = WINNING_ONLY)]
    maximize: Option<Quantity>,
    /// Make this as small as possible
    #[arg(long, value_name = "WHAT", group = "direction", conflicts_with_all = WINNING_ONLY)]
    minimize: Option<Quantity>,
    /// A play fails if it leaves these states before its target
    #[arg(long = "while", value_name = "LABELS", requires = "direction")]
    within: Option<String>,
    /// Count the reward of step n with this factor to the power n
    #[arg(long, value_name = "D", requires = "direction", conflicts_with = "reach", allow_negative_numbers = true)]
    discount: Option<f64>,
    /// The reward to count, if the model has several
    #[arg(long, value_name = "NAME", requires = "direction")]
    reward: Option<String>,
    /// Shrink the tree while it loses at most this: a share of the optimum such as 1%, or an amount such as 0.01
    #[arg(long, value_name = "LOSS", value_parser = tolerance, group = "requirement", requires = "direction", allow_hyphen_values = true)]
    tolerance: Option<Requirement>,
    /// Shrink the tree while its value is this or better
    #[arg(long, value_name = "VALUE", group = "requirement", requires = "direction", allow_hyphen_values = true)]
    bound: Option<f64>,
    /// Look for the best value within this size
    #[arg(long, value_name = "N", group = "requirement", requires = "direction", conflicts_with = "play")]
    max_size: Option<usize>,
    /// With `random`, a move is drawn where the tree's action is not enabled [default: none]
    #[arg(long, value_parser = one_of(Fallback::ALL), requires = "direction")]
    pub fallback: Option<Fallback>,
    /// Write the best value of each size that was found, as a plot or a table (may be repeated)
    #[arg(long, value_name = "FILE.svg|FILE.csv", value_parser = frontier_file, requires = "direction", conflicts_with = "play")]
    pub frontier: Vec<PathBuf>,
}

const WINNING_ONLY: [&str; 6] = ["avoid", "buchi", "cobuchi", "parity", "coverage", "circuit"];

fn tolerance(text: &str) -> Result<Requirement, &'static str> {
    let number = |text: &str| text.trim().parse().ok().filter(|&loss: &f64| loss.is_finite() && loss >= 0.0);
    let requirement = match text.trim().strip_suffix('%') {
        Some(percent) => number(percent).map(|percent| Requirement::RelativeLoss(percent / 100.0)),
        None => number(text).map(Requirement::AbsoluteLoss),
    };
    requirement.ok_or("expected a share of the optimum such as 1%, or an amount such as 0.01, from 0 up")
}

fn frontier_file(text: &str) -> Result<PathBuf, &'static str> {
    let known = ["svg", "csv"].iter().any(|kind| has_extension(Path::new(text), kind));
    known.then(|| text.into()).ok_or("expected a name that ends in .svg, for a plot, or in .csv, for a table")
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

impl ValueArgs {
    /// What is to be optimised, if anything.
    pub fn wanted(&self) -> Option<(Direction, Quantity)> {
        let most = self.maximize.map(|quantity| (Direction::Maximize, quantity));
        most.or(self.minimize.map(|quantity| (Direction::Minimize, quantity)))
    }

    /// The requirement that the flags state, if they do.
    pub fn requirement(&self) -> Option<Requirement> {
        self.tolerance.or(self.bound.map(Requirement::Bound)).or(self.max_size.map(Requirement::MaxSize))
    }

    /// Whether a flag is given that means something only for a search.
    pub fn implies_shrink(&self) -> bool {
        self.requirement().is_some() || self.fallback == Some(Fallback::Random) || !self.frontier.is_empty()
    }

    /// Refuses flags that do not make an objective, before the model is read.
    pub fn check(&self, reach: Option<&str>) -> Result<(), Failure> {
        Err(Failure::error(match self.wanted().map(|(_, quantity)| quantity) {
            Some(Quantity::Probability) if self.discount.is_some() => "--discount applies only to a reward",
            Some(Quantity::Probability) if self.reward.is_some() => "--reward applies only to a reward",
            Some(Quantity::Probability) if reach.is_none() => "a probability needs its target: add --reach LABELS",
            Some(Quantity::Reward) if self.within.is_some() => "--while applies only to a probability",
            Some(Quantity::Reward) if reach.is_none() && self.discount.is_none() => {
                "a reward needs an end: add --reach LABELS, or --discount D"
            }
            _ => return Ok(()),
        }))
    }

    /// The objective of flags that passed [`check`](Self::check).
    pub fn over(&self, model: &LabelledGame, reach: Option<&str>) -> Result<ValueObjective, Failure> {
        let (direction, quantity) = self.wanted().unwrap_or((Direction::Maximize, Quantity::Probability));
        let targets = || model.states_where(reach.unwrap_or_default());
        let objective = match (quantity, &self.within, self.discount) {
            (Quantity::Probability, None, _) => return Ok(ValueObjective::probability(direction, targets()?)),
            (Quantity::Probability, Some(safe), _) => {
                return Ok(ValueObjective::probability_while(direction, model.states_where(safe)?, targets()?));
            }
            (Quantity::Reward, _, None) => ValueObjective::reward_until(direction, targets()?),
            (Quantity::Reward, _, Some(discount)) => ValueObjective::discounted_reward(direction, discount),
        };
        let only = model.game().rewards().next().filter(|_| model.game().rewards().len() == 1);
        Ok(self.reward.as_deref().or(only).into_iter().fold(objective, ValueObjective::reward))
    }
}
