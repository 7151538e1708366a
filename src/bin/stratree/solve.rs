//! `stratree solve`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::ValueEnum;
use serde::Serialize;
use stratree::game::{Convention, Coverage, Game, GameError, Objective, Shrinker, Solution, StateLimit};
use stratree::learn::StopReason;
use stratree::read::model::{Environment, LabelledGame, Model, ModelReader};
use stratree::synthesis::{self, Explored, Explorer, SynthesisError};
use stratree::tree::Measures;
use stratree::{Tree, TreeLearner};

use crate::console::{self, Activity};
use crate::failure::Failure;
use crate::interrupt;
use crate::learning::{self, LearnArgs, SharedArgs};
use crate::output::{self, Destination};
use crate::reading::ViewArg;

const EXAMPLES: &str = "\
Examples:
  stratree solve model.tra --reach goal                  print the tree of a winning strategy
  stratree solve model.tra --avoid 'hot & !fan' --shrink look for the smallest winning tree
  stratree solve spec.aag --shrink --circuit out.aag     write a controller circuit
  stratree solve spec.ehoa --random-env -o tree.json     save a tree that wins against random inputs

Winning means with probability 1. A lost game is a result, with exit status 0.
Ctrl-C ends the search and keeps the best tree so far.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum CoverageArg {
    /// Those that plays can reach from the initial states while they follow the tree
    Reachable,
    /// All from which the controller can win
    Winning,
}

/// Solve a game, and learn a tree that is checked to win it
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A PRISM model (.tra), an AIGER specification or a HOA automaton; `-` is standard input
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    /// Look for the smallest tree that wins, rather than copy the solver's strategy
    #[arg(long)]
    shrink: bool,
    /// The states that the tree answers for
    #[arg(long, value_name = "STATES", default_value = "reachable")]
    coverage: CoverageArg,
    /// How the strategy is written as a table
    #[arg(long, default_value = "policy")]
    view: ViewArg,
    /// Save the tree here instead of printing it
    #[arg(short, long, value_name = "TREE.json")]
    output: Option<PathBuf>,
    /// Write an AIGER specification with the tree as its controller, by SYNTCOMP's rules
    #[arg(long, value_name = "SOLUTION.aag")]
    circuit: Option<PathBuf>,
    /// Print figures as one JSON object instead of the verdict and the tree
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    objective: ObjectiveArgs,
    #[command(flatten)]
    reading: ModelArgs,
    #[command(flatten)]
    learning: LearnArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Objective of a PRISM model (LABELS is a label, or labels joined by ! & |)")]
#[group(multiple = false)]
struct ObjectiveArgs {
    /// Reach these states
    #[arg(long, value_name = "LABELS")]
    reach: Option<String>,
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
    /// The states of a PRISM model [default: NAME.sta]
    #[arg(long, value_name = "FILE")]
    states: Option<PathBuf>,
    /// The labels of a PRISM model [default: NAME.lab]
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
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

#[derive(Serialize)]
struct Figures {
    format: &'static str,
    states: usize,
    winning_states: usize,
    /// Whether the two counts cover the whole file, and not just what was explored.
    complete: bool,
    deadlocks: usize,
    initial_wins: bool,
    #[serde(flatten)]
    tree: Option<TreeFigures>,
    read_seconds: f64,
    solve_seconds: f64,
}

#[derive(Serialize)]
struct TreeFigures {
    #[serde(flatten)]
    measures: Measures,
    verified: bool,
    coverage: Coverage,
    answered_states: usize,
    exact_size: usize,
    stop: StopReason,
    fit_seconds: f64,
}

impl ObjectiveArgs {
    fn is_given(&self) -> bool {
        [&self.reach, &self.avoid, &self.buchi, &self.cobuchi].iter().any(|flag| flag.is_some())
            || !self.parity.is_empty()
    }

    fn over(&self, model: &LabelledGame) -> Result<Objective, Failure> {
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
    fn limit(&self) -> StateLimit {
        StateLimit::new(self.reading.max_states)
    }

    fn coverage(&self) -> Coverage {
        match self.coverage {
            CoverageArg::Reachable => Coverage::Reachable,
            CoverageArg::Winning => Coverage::Winning,
        }
    }

    /// Where the tree and the circuit go.
    fn destinations(&self) -> Result<[Option<Destination>; 2], Failure> {
        let open =
            |path: &Option<PathBuf>| path.as_ref().map(|path| Destination::new(path, &[&self.model])).transpose();
        let destinations: [Option<Destination>; 2] = [open(&self.output)?, open(&self.circuit)?];
        if destinations.iter().flatten().filter(|place| place.is_stdout()).count() + usize::from(self.json) > 1 {
            return Err(Failure::error("only one of --json, --output and --circuit can write to standard output"));
        }
        if let (Some(tree), Some(circuit)) = (&self.output, &self.circuit)
            && std::path::absolute(tree)? == std::path::absolute(circuit)?
        {
            return Err(Failure::error("--output and --circuit name the same file"));
        }
        Ok(destinations)
    }

    /// Reads the model, and refuses the flags that do not suit its format.
    fn read(&self) -> Result<Model, Failure> {
        let ModelArgs { player, states, labels, controllable, random_env, .. } = &self.reading;
        let mut reader: ModelReader = ModelReader::new().player(*player).state_limit(self.limit());
        reader = states.iter().fold(reader, ModelReader::states_file);
        reader = labels.iter().fold(reader, ModelReader::labels_file);
        reader = controllable.iter().fold(reader, ModelReader::controllable);
        if self.model == Path::new("-") && io::stdin().is_terminal() {
            console::note("reading standard input; end it with Ctrl-D");
        }
        let _activity: Activity = Activity::start("reading");
        let model: Model = reader.read_path(&self.model)?;
        let problem: &str = if self.objective.is_given() && !matches!(model, Model::Prism(_)) {
            "this file states its own objective; --reach and the like apply only to PRISM models"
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

pub fn run(args: &Args) -> Result<(), Failure> {
    let learner: TreeLearner = args.learning.learner()?;
    if args.shrink && args.view == ViewArg::Membership {
        return Err(Failure::error("--shrink gives a tree in the policy view; leave out --view membership"));
    }
    let [tree_file, circuit_file]: [Option<Destination>; 2] = args.destinations()?;
    let start: Instant = Instant::now();
    let model: Model = args.read()?;
    let read_seconds: f64 = start.elapsed().as_secs_f64();
    describe(&model);

    let activity: Activity = Activity::start("solving");
    let (labelled, product, explored): (Objective, (Game, Objective), Explored);
    let (format, game, objective, states, proved): (&str, &Game, &Objective, usize, Option<usize>) = match &model {
        Model::Prism(model) => {
            tree_file.iter().try_for_each(|file| model.companions().iter().try_for_each(|input| file.spare(input)))?;
            labelled = args.objective.over(model)?;
            ("prism", model.game(), &labelled, model.game().states(), None)
        }
        Model::Hoa(automaton) => {
            let inputs: Environment =
                if args.reading.random_env { Environment::Random } else { Environment::Adversarial };
            product = automaton.game(inputs, args.limit())?;
            ("hoa", &product.0, &product.1, automaton.states(), None)
        }
        Model::Aiger(specification) => {
            let widen: bool = args.shrink || args.coverage == CoverageArg::Winning;
            explored =
                Explorer::new().state_limit(args.limit()).widen(widen).explore(specification).map_err(with_remedy)?;
            ("aiger", explored.game(), explored.objective(), explored.states(), Some(explored.winning_states()))
        }
        _ => return Err(Failure::error("this kind of model cannot be solved")),
    };
    let solution: Solution<'_> = game.solve(objective)?;
    drop(activity);
    let mut figures: Figures = Figures {
        format,
        states,
        winning_states: proved.unwrap_or_else(|| solution.region()[..states].iter().filter(|&&wins| wins).count()),
        complete: proved.is_none(),
        deadlocks: game.deadlocks(),
        initial_wins: solution.initial_wins(),
        tree: None,
        read_seconds,
        solve_seconds: start.elapsed().as_secs_f64() - read_seconds,
    };
    note_solution(&figures);
    let verdict: &str = match (&model, figures.initial_wins) {
        (Model::Prism(_), true) => "WINNING",
        (Model::Prism(_), false) => "LOSING",
        (_, true) => "REALIZABLE",
        (_, false) => "UNREALIZABLE",
    };
    match tree_file.as_ref().is_some_and(Destination::is_stdout) || args.json {
        true => console::note(verdict),
        false => output::line(verdict)?,
    }

    if solution.starts(args.coverage()).is_ok() && (figures.initial_wins || figures.complete) {
        let (tree, tree_figures): (Tree, TreeFigures) = learn(args, &model, &solution, learner)?;
        figures.tree = Some(tree_figures);
        if let (Some(file), Model::Aiger(specification)) = (&circuit_file, &model) {
            let circuit: String = synthesis::circuit(specification, &tree)?;
            file.write(|out| out.write_all(circuit.as_bytes()))?;
        }
        match &tree_file {
            Some(file) => file.save_tree(&tree)?,
            None if !args.json && circuit_file.is_none() => output::print_tree(&tree)?,
            None => {}
        }
    } else if tree_file.is_some() || circuit_file.is_some() {
        console::alert("no tree wins from the initial states, so no file was written");
    }
    if args.json { output::line(serde_json::to_string(&figures)?) } else { Ok(()) }
}

/// Learns or shrinks a tree, and plays it in the game.
fn learn(
    args: &Args,
    model: &Model,
    solution: &Solution<'_>,
    learner: TreeLearner,
) -> Result<(Tree, TreeFigures), Failure> {
    let (start, coverage): (Instant, Coverage) = (Instant::now(), args.coverage());
    let (tree, exact_size, stop): (Tree, usize, StopReason) = if args.shrink {
        let SharedArgs { effort, threads, time_limit, .. } = args.learning.shared;
        let activity: Activity = Activity::start("shrinking");
        let shrinker: Shrinker = Shrinker::new().coverage(coverage).effort(effort.unwrap_or_default());
        let shrinker: Shrinker = time_limit.into_iter().fold(shrinker, Shrinker::time_limit);
        let shrinker: Shrinker = shrinker.threads(threads.map_or(0, usize::from)).on_progress(activity.watcher());
        let shrink = |cancel: &_| shrinker.cancel_on(Clone::clone(cancel)).shrink(solution, &learner);
        interrupt::cancelling(shrink).map(|(tree, report)| (tree, report.exact.size, report.stop))
    } else {
        let learned =
            learning::watched("learning", learner, |learner| solution.tree(&learner, coverage, args.view.into()));
        learned.map(|(tree, report)| (tree.size(), tree, report.stop)).map(|(size, tree, stop)| (tree, size, stop))
    }
    .map_err(|error| if let GameError::Learn(error) = error { Failure::from(error) } else { error.into() })?;
    let fit_seconds: f64 = start.elapsed().as_secs_f64();

    let activity: Activity = Activity::start("checking");
    let bug = |error: GameError| Failure::error(format_args!("this is a bug in stratree: {error}"));
    let asked: Vec<usize> =
        solution.game().check_from(&solution.starts(coverage)?, solution.objective(), &tree).map_err(bug)?;
    if let Model::Aiger(specification) = model {
        synthesis::check(specification, &tree, args.limit()).map_err(|error| match error {
            SynthesisError::Game(loss @ GameError::Loses(_)) => bug(loss),
            other => with_remedy(other),
        })?;
    }
    drop(activity);
    let figures: TreeFigures = TreeFigures {
        measures: tree.measures(),
        verified: true,
        coverage,
        answered_states: asked.len(),
        exact_size,
        stop,
        fit_seconds,
    };
    note_tree(args, model, &tree, &figures);
    Ok((tree, figures))
}

fn with_remedy(error: SynthesisError) -> Failure {
    match error {
        SynthesisError::Game(GameError::TooLarge { .. }) => {
            Failure::error(format_args!("{error}; raise it with --max-states"))
        }
        _ => error.into(),
    }
}

fn describe(model: &Model) {
    match model {
        Model::Prism(model) => {
            let game: &Game = model.game();
            let kind: String =
                if model.players() > 1 { format!("game of {} players", model.players()) } else { "MDP".into() };
            let variables: String = match model.has_variables() {
                true => count(game.variables().len(), "variable"),
                false => "no states file, so the tree can test only the state's number".into(),
            };
            console::note(format_args!("read a PRISM {kind}: {}, {variables}", count(game.states(), "state")));
        }
        Model::Hoa(automaton) => {
            console::note(format_args!("read a parity automaton: {}", count(automaton.states(), "state")))
        }
        Model::Aiger(circuit) => {
            let (ours, theirs): (usize, usize) =
                (circuit.controllable_inputs().count(), circuit.uncontrollable_inputs().count());
            let latches: usize = circuit.latches().count();
            let plural: &str = if latches == 1 { "" } else { "es" };
            let inputs: String = count(ours + theirs, "input");
            console::note(format_args!(
                "read an AIGER specification: {latches} latch{plural}, {inputs}, {ours} controllable"
            ));
            if ours == 0 {
                console::alert("no input is named controllable_..., so this only checks whether the circuit is safe");
            }
        }
        _ => {}
    }
}

fn note_solution(figures: &Figures) {
    let Figures { states, winning_states, deadlocks, solve_seconds, .. } = *figures;
    if deadlocks > 0 {
        console::note(format_args!("{}: a play that comes to one stays there forever", count(deadlocks, "deadlock")));
    }
    let extent: &str = if figures.complete { "" } else { " that had to be explored" };
    let states: String = count(states, "state");
    console::note(format_args!(
        "solved in {solve_seconds:.2} s: a win is proved from {winning_states} of the {states}{extent}"
    ));
}

fn note_tree(args: &Args, model: &Model, tree: &Tree, figures: &TreeFigures) {
    let TreeFigures { exact_size, stop, fit_seconds, answered_states, .. } = *figures;
    console::note(format_args!("verified tree: {}, in {fit_seconds:.2} s", learning::measures(tree)));
    if args.shrink {
        console::note(format_args!("the solver's own strategy takes size {exact_size}; shrinking stopped, as {stop}"));
    }
    let which: &str = match (args.coverage, model) {
        (CoverageArg::Reachable, _) => "that plays reach from the initial states while they follow it",
        (CoverageArg::Winning, Model::Aiger(_)) => "that were proved to win",
        (CoverageArg::Winning, _) => "of the winning region",
    };
    let parts: &str = match model {
        Model::Hoa(_) => " (each a state of the automaton with the current inputs)",
        Model::Aiger(_) => " (each the latches with the current inputs)",
        _ => "",
    };
    console::note(match answered_states {
        0 => "the controller never has a choice, so the tree's answer means nothing".into(),
        _ => format!(
            "it answers for the {} with a choice{parts} {which}, and for no others",
            count(answered_states, "state")
        ),
    });
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
