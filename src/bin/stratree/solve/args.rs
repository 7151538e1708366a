//! The flags of `solve`, and reading the model as they say.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use stratree::TreeLearner;
use stratree::game::{Convention, Coverage, Objective, Shrinker, StateLimit};
use stratree::learn::Method;
use stratree::read::model::{Environment, LabelledGame, Model, ModelReader};

use super::checker::CheckerArgs;
use super::value_args::{Quantity, ValueArgs};
use crate::console::{self, Activity};
use crate::failure::Failure;
use crate::learning::{LearnArgs, SharedArgs};
use crate::output::Destination;
use crate::reading::ViewArg;

const EXAMPLES: &str = "\
Examples:
  stratree solve model.tra --avoid 'hot & !fan'         print the tree of a winning strategy
  stratree solve model.tra --reach goal --shrink        look for a smaller winning tree
  stratree solve spec.aag --shrink --circuit out.aag    write a controller circuit
  stratree solve spec.ehoa --random-env -o tree.json    save a tree that wins against random inputs
  stratree solve spec.ehoa --play tree.json             see whether it also beats an adversary
  stratree solve model.tra --maximize probability --reach goal --tolerance 1%
                                                        a small tree that is proved to lose at most 1%
  stratree solve model.umb --minimize reward --reach goal --max-size 5 --frontier sizes.svg
                                                        the best tree of size 5, and what other sizes buy
  stratree solve model.umb --minimize reward --reach goal --play tree.json --chain chain.prism
                                                        a Markov chain in which PRISM or Storm confirms the value

Winning means with probability 1. A lost game is a result, with exit status 0.
Ctrl-C ends the search and keeps the best tree so far.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum CoverageArg {
    /// Those that plays can reach from the initial states while they follow the tree
    Reachable,
    /// All from which the controller can win
    Winning,
}

/// Solve a game, and learn a tree that is checked to win it or to keep its value
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A PRISM model (.tra or .pexp), a UMB file, an AIGER specification or a HOA automaton; `-` is standard input
    #[arg(value_name = "MODEL")]
    pub model: PathBuf,
    /// Look for a small tree that wins, rather than copy the solver's strategy
    #[arg(long)]
    shrink: bool,
    /// The states that the tree answers for
    #[arg(long, value_name = "STATES", default_value = "reachable")]
    coverage: CoverageArg,
    /// How the strategy is written as a table
    #[arg(long, default_value = "policy")]
    pub view: ViewArg,
    /// Save the tree here instead of printing it
    #[arg(short, long, value_name = "TREE.json")]
    output: Option<PathBuf>,
    /// Write an AIGER specification with the tree as its controller, by SYNTCOMP's rules
    #[arg(long, value_name = "SOLUTION.aag")]
    circuit: Option<PathBuf>,
    /// Learn no tree, but play this saved one. If it loses or misses a bound, say so and exit with status 1
    #[arg(long, value_name = "TREE.json", conflicts_with_all = ["shrink", "output", "view"])]
    pub play: Option<PathBuf>,
    /// Print figures as one JSON object instead of the verdict and the tree
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub objective: ObjectiveArgs,
    #[command(flatten)]
    pub value: ValueArgs,
    #[command(flatten)]
    pub checker: CheckerArgs,
    #[command(flatten)]
    reading: ModelArgs,
    #[command(flatten)]
    pub learning: LearnArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Objective of a PRISM model (LABELS is a label, or labels joined by ! & |)")]
#[group(multiple = false)]
pub struct ObjectiveArgs {
    /// Reach these states
    #[arg(long, value_name = "LABELS")]
    pub reach: Option<String>,
    /// Never visit these states
    #[arg(long, value_name = "LABELS")]
    avoid: Option<String>,
    /// Visit these states again and again
    #[arg(long, value_name = "LABELS")]
    buchi: Option<String>,
    /// From some time on, visit only these states
    #[arg(long, value_name = "LABELS")]
    cobuchi: Option<String>,
    /// The states of priority 0, 1, ...; the rest have the next. The least that recurs must be even
    #[arg(long, value_name = "LABELS,...", value_delimiter = ',')]
    parity: Vec<String>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading")]
struct ModelArgs {
    /// The controller in a PRISM game; all other players are adversaries
    #[arg(long, value_name = "N", default_value_t = 0)]
    player: usize,
    /// The adversary's states in a PRISM model whose file names no players
    #[arg(long, value_name = "LABELS", conflicts_with = "player")]
    adversary: Option<String>,
    /// The states of a PRISM model [default: NAME.sta]
    #[arg(long, value_name = "FILE")]
    states: Option<PathBuf>,
    /// The labels of a PRISM model [default: NAME.lab]
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
    /// A file of rewards for a PRISM model; may be repeated [default: NAME.srew, NAME.trew, NAME1.srew, ...]
    #[arg(long, value_name = "FILE")]
    rewards: Vec<PathBuf>,
    /// The propositions of an automaton that the controller sets [default: its controllable-AP]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    controllable: Option<Vec<String>>,
    /// Let an automaton's inputs be random, rather than set by an adversary
    #[arg(long)]
    random_env: bool,
    /// Refuse a game with more states than this
    #[arg(long, value_name = "N", default_value_t = StateLimit::default().states())]
    max_states: usize,
}

/// Where the results go.
pub struct Destinations {
    pub tree: Option<Destination>,
    pub circuit: Option<Destination>,
    pub frontiers: Vec<Destination>,
}

impl Destinations {
    pub fn all(&self) -> impl Iterator<Item = &Destination> {
        self.tree.iter().chain(&self.circuit).chain(&self.frontiers)
    }
}

impl ObjectiveArgs {
    fn is_given(&self) -> bool {
        [&self.reach, &self.avoid, &self.buchi, &self.cobuchi].iter().any(|flag| flag.is_some())
            || !self.parity.is_empty()
    }

    pub fn over(&self, model: &LabelledGame) -> Result<Objective, Failure> {
        Ok(match self {
            Self { reach: Some(labels), .. } => Objective::Reachability(model.states_where(labels)?),
            Self { avoid: Some(labels), .. } => {
                Objective::Safety(model.states_where(labels)?.iter().map(|bad| !bad).collect())
            }
            Self { buchi: Some(labels), .. } => Objective::Buchi(model.states_where(labels)?),
            Self { cobuchi: Some(labels), .. } => Objective::CoBuchi(model.states_where(labels)?),
            Self { parity, .. } if !parity.is_empty() => {
                let sets: Vec<Vec<bool>> =
                    parity.iter().map(|labels| model.states_where(labels)).collect::<Result<_, _>>()?;
                let priority = |state: usize| sets.iter().take_while(|set| !set[state]).count() as u32;
                Objective::Parity((0..model.game().states()).map(priority).collect(), Convention::MinEven)
            }
            _ => {
                return Err(Failure::error(format_args!(
                    "a PRISM model needs an objective: --reach, --avoid, --buchi, --cobuchi or --parity; its labels are {}",
                    model.labels().join(", ")
                )));
            }
        })
    }
}

impl Args {
    /// Fails if the learning flags contradict each other.
    pub fn learner(&self) -> Result<TreeLearner, Failure> {
        self.value.check(self.objective.reach.as_deref())?;
        if self.play.is_some() && self.json && self.value.wanted().is_none() {
            return Err(Failure::error("--play gives figures for --json only with --maximize or --minimize"));
        }
        if self.shrinks() && self.view == ViewArg::Membership {
            return Err(Failure::error("--shrink gives a tree in the policy view; leave out --view membership"));
        }
        let mut learning = self.learning.clone();
        // Shrinking is a search of its own, so its limits also suit a greedy method.
        if self.shrinks() && learning.method != Method::Search {
            (learning.shared.effort, learning.shared.time_limit) = (None, None);
        }
        learning.learner()
    }

    pub fn shrinks(&self) -> bool {
        self.shrink || self.value.implies_shrink()
    }

    pub fn shrinker(&self) -> Shrinker {
        let SharedArgs { effort, time_limit, .. } = self.learning.shared;
        let shrinker = Shrinker::new().coverage(self.coverage()).effort(effort.unwrap_or_default());
        time_limit.into_iter().fold(shrinker, Shrinker::time_limit)
    }

    pub fn limit(&self) -> StateLimit {
        StateLimit::new(self.reading.max_states)
    }

    pub fn coverage(&self) -> Coverage {
        match self.coverage {
            CoverageArg::Reachable => Coverage::Reachable,
            CoverageArg::Winning => Coverage::Winning,
        }
    }

    pub fn environment(&self) -> Environment {
        if self.reading.random_env { Environment::Random } else { Environment::Adversarial }
    }

    pub fn destinations(&self) -> Result<Destinations, Failure> {
        let inputs: Vec<&Path> = self.play.as_deref().into_iter().chain([&*self.model]).collect();
        let open = |path: &PathBuf| Destination::new(path, &inputs);
        let destinations = Destinations {
            tree: self.output.as_ref().map(open).transpose()?,
            circuit: self.circuit.as_ref().map(open).transpose()?,
            frontiers: self.value.frontier.iter().map(open).collect::<Result<_, _>>()?,
        };
        if destinations.all().filter(|place| place.is_stdout()).count() + usize::from(self.json) > 1 {
            return Err(Failure::error("only one of --json, --output and --circuit can write to standard output"));
        }
        let others = self.circuit.iter().map(|path| ("--circuit", path));
        for (flag, other) in others.chain(self.value.frontier.iter().map(|path| ("--frontier", path))) {
            if self.output.as_ref().map(std::path::absolute).transpose()? == Some(std::path::absolute(other)?) {
                return Err(Failure::error(format_args!("--output and {flag} name the same file")));
            }
        }
        for (at, path) in self.checker.paths().enumerate() {
            if open(path)?.is_stdout() {
                return Err(Failure::error("--module needs the name of a file"));
            }
            for other in self.output.iter().chain(self.checker.paths().take(at)) {
                if std::path::absolute(other)? == std::path::absolute(path)? {
                    return Err(Failure::error(format_args!("two flags name the file {}", path.display())));
                }
            }
        }
        Ok(destinations)
    }

    /// Reads the model, and refuses the flags that do not suit its format.
    pub fn read(&self) -> Result<Model, Failure> {
        let ModelArgs { player, adversary, states, labels, rewards, controllable, random_env, .. } = &self.reading;
        let mut reader = ModelReader::new().player(*player).state_limit(self.limit());
        let quantity = self.value.wanted().map(|(_, quantity)| quantity);
        reader = reader.values(quantity.is_some() || self.checker.is_given());
        reader = reader.rewards(quantity == Some(Quantity::Reward) || self.checker.has_chain());
        reader = adversary.iter().fold(reader, ModelReader::adversary);
        reader = states.iter().fold(reader, ModelReader::states_file);
        reader = labels.iter().fold(reader, ModelReader::labels_file);
        reader = rewards.iter().fold(reader, ModelReader::rewards_file);
        reader = controllable.iter().fold(reader, ModelReader::controllable);
        if self.model == Path::new("-") && io::stdin().is_terminal() {
            console::note("reading standard input; end it with Ctrl-D");
        }
        let _activity = Activity::start("reading");
        let model = reader.read_path(&self.model)?;
        let problem =
            if (self.objective.is_given() || self.value.wanted().is_some()) && !matches!(model, Model::Prism(_)) {
                "this file states its own objective; --reach and the like apply only to PRISM models"
            } else if self.checker.is_given() && !matches!(model, Model::Prism(_)) {
                "--chain and --module apply only to PRISM and UMB models"
            } else if *random_env && !matches!(model, Model::Hoa(_)) {
                "--random-env applies only to HOA automata"
            } else if self.circuit.is_some() && !matches!(model, Model::Aiger(_)) {
                "--circuit applies only to AIGER specifications; for other games, save the tree and export it"
            } else {
                return Ok(model);
            };
        Err(Failure::error(problem))
    }
}
