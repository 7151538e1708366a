//! `stratree solve`.

mod args;
mod checker;
mod figures;
mod value;
mod value_args;

use std::borrow::Cow;
use std::path::Path;
use std::time::Instant;

pub use args::Args;
use figures::{Figures, TreeFigures};
use stratree::game::{Coverage, Game, GameError, Objective, Solution};
use stratree::learn::{Cancel, StopReason};
use stratree::read::model::Model;
use stratree::synthesis::{self, Explored, Explorer, SynthesisError};
use stratree::{Tree, TreeLearner};

use crate::console::{self, Activity};
use crate::failure::Failure;
use crate::interrupt;
use crate::learning;
use crate::output::{self, Destination};

/// The game of a model.
enum Arena<'a> {
    /// The game, whose first `states` states are those of the file.
    Whole {
        game: Cow<'a, Game>,
        objective: Objective,
        states: usize,
    },
    Explored(Explored),
}

impl<'a> Arena<'a> {
    fn new(args: &Args, model: &'a Model) -> Result<Self, Failure> {
        Ok(match model {
            Model::Prism(model) => {
                let game = model.game();
                Self::Whole { game: Cow::Borrowed(game), objective: args.objective.over(model)?, states: game.states() }
            }
            Model::Hoa(automaton) => {
                let (game, objective) = automaton.game(args.environment(), args.limit())?;
                Self::Whole { game: Cow::Owned(game), objective, states: automaton.states() }
            }
            Model::Aiger(specification) => {
                let widen = args.shrinks() || args.coverage() == Coverage::Winning;
                let explorer = Explorer::new().state_limit(args.limit()).widen(widen);
                Self::Explored(explorer.explore(specification).map_err(with_remedy)?)
            }
            _ => return Err(Failure::error("this kind of model cannot be solved")),
        })
    }

    fn solve(&self) -> Result<Solution<'_>, GameError> {
        match self {
            Self::Whole { game, objective, .. } => game.solve(objective),
            Self::Explored(explored) => explored.game().solve(explored.objective()),
        }
    }

    /// The number of states, and of winning states.
    fn counts(&self, solution: &Solution<'_>) -> (usize, usize) {
        match self {
            Self::Whole { states, .. } => (*states, solution.region()[..*states].iter().filter(|&&wins| wins).count()),
            Self::Explored(explored) => (explored.states(), explored.winning_states()),
        }
    }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let learner = args.learner()?;
    let destinations = args.destinations()?;
    let (tree_file, circuit_file) = (&destinations.tree, &destinations.circuit);
    let start = Instant::now();
    let model = args.read()?;
    let read_seconds = start.elapsed().as_secs_f64();
    figures::note_model(&model);
    if let Model::Prism(model) = &model {
        for file in destinations.all() {
            model.companions().iter().try_for_each(|companion| file.spare(companion))?;
        }
        if args.value.wanted().is_some() {
            return value::run(args, model, learner, &destinations, read_seconds);
        }
    }
    if let Some(path) = &args.play {
        let tree = play(args, &model, path)?;
        if !circuit_file.as_ref().is_some_and(Destination::is_stdout) {
            output::line("the tree wins")?;
        }
        write_for_checker(args, &model, &tree)?;
        return write_circuit(circuit_file.as_ref(), &model, &tree);
    }

    let activity = Activity::start("solving");
    let arena = Arena::new(args, &model)?;
    let solution = arena.solve()?;
    drop(activity);
    let (format, [won, lost]) = match model {
        Model::Prism(ref model) => (model.format().name(), ["WINNING", "LOSING"]),
        Model::Aiger(_) => ("aiger", ["REALIZABLE", "UNREALIZABLE"]),
        _ => ("hoa", ["REALIZABLE", "UNREALIZABLE"]),
    };
    let (states, winning_states) = arena.counts(&solution);
    let mut figures: Figures = Figures {
        format,
        states,
        winning_states,
        complete: matches!(arena, Arena::Whole { .. }),
        deadlocks: solution.game().deadlocks(),
        initial_wins: solution.initial_wins(),
        tree: None,
        read_seconds,
        solve_seconds: start.elapsed().as_secs_f64() - read_seconds,
    };
    figures::note_solution(&figures);
    let verdict = if figures.initial_wins { won } else { lost };
    match args.json || tree_file.as_ref().is_some_and(Destination::is_stdout) {
        true => console::note(verdict),
        false => output::line(verdict)?,
    }

    if !figures.initial_wins && args.objective.reach.is_some() {
        console::note("the target cannot be reached for sure; for the best chance, add --maximize probability");
    }

    if solution.starts(args.coverage()).is_ok() && (figures.initial_wins || figures.complete) {
        let (tree, tree_figures) = learn(args, &model, &solution, learner)?;
        figures.tree = Some(tree_figures);
        write_circuit(circuit_file.as_ref(), &model, &tree)?;
        match &tree_file {
            Some(file) => file.save_tree(&tree)?,
            None if !args.json && circuit_file.is_none() => output::print_tree(&tree)?,
            None => {}
        }
        write_for_checker(args, &model, &tree)?;
    } else if tree_file.is_some() || circuit_file.is_some() || args.checker.is_given() {
        console::alert("no tree wins from the initial states, so no file was written");
    }
    if args.json { output::line(serde_json::to_string(&figures)?) } else { Ok(()) }
}

fn write_circuit(file: Option<&Destination>, model: &Model, tree: &Tree) -> Result<(), Failure> {
    let (Some(file), Model::Aiger(specification)) = (file, model) else { return Ok(()) };
    let circuit = synthesis::circuit(specification, tree)?;
    file.write(|out| out.write_all(circuit.as_bytes()))
}

fn write_for_checker(args: &Args, model: &Model, tree: &Tree) -> Result<(), Failure> {
    let (Model::Prism(model), true) = (model, args.checker.is_given()) else { return Ok(()) };
    args.checker.write(&args.model, model, model.game().induce(&args.objective.over(model)?, tree)?)
}

/// Plays a saved tree, and returns it if it wins.
fn play(args: &Args, model: &Model, path: &Path) -> Result<Tree, Failure> {
    let tree = stratree::read::tree(path)?;
    let activity = Activity::start("checking");
    let outcome: Result<(), SynthesisError> = match (model, args.coverage()) {
        (Model::Aiger(specification), Coverage::Reachable) => {
            synthesis::check(specification, &tree, args.limit()).map(drop)
        }
        (Model::Aiger(_), _) => return Err(Failure::error("--play follows a circuit only from its initial states")),
        (_, coverage) => {
            let arena = Arena::new(args, model)?;
            let solution = arena.solve()?;
            let starts: Vec<usize> =
                solution.starts(coverage).unwrap_or_else(|_| solution.game().initial_states().into());
            solution.game().check_from(&starts, solution.objective(), &tree).map(drop).map_err(Into::into)
        }
    };
    drop(activity);
    match outcome {
        Ok(()) => Ok(tree),
        Err(SynthesisError::Game(GameError::Loses(loss))) => output::line(loss).and(Err(Failure::Refuted)),
        Err(error) => Err(with_remedy(error)),
    }
}

/// Learns or shrinks a tree, and plays it in the game.
fn learn(
    args: &Args,
    model: &Model,
    solution: &Solution<'_>,
    learner: TreeLearner,
) -> Result<(Tree, TreeFigures), Failure> {
    let (start, coverage) = (Instant::now(), args.coverage());
    let (tree, exact_size, stop): (Tree, Option<usize>, StopReason) = if args.shrinks() {
        let activity = Activity::start("shrinking");
        let shrinker = args.shrinker().on_progress(activity.watcher());
        let shrink = |cancel: &Cancel| shrinker.cancel_on(cancel.clone()).shrink(solution, &learner);
        interrupt::cancelling(shrink).map(|(tree, report)| (tree, Some(report.exact.size), report.stop))
    } else {
        let learned =
            learning::watched("learning", learner, |learner| solution.tree(&learner, coverage, args.view.into()));
        learned.map(|(tree, report)| (tree, None, report.stop))
    }
    .map_err(|error| if let GameError::Learn(error) = error { Failure::from(error) } else { error.into() })?;
    let fit_seconds = start.elapsed().as_secs_f64();

    let activity = Activity::start("checking");
    let bug = |error: GameError| Failure::error(format_args!("this is a bug in stratree: {error}"));
    let asked = solution.game().check_from(&solution.starts(coverage)?, solution.objective(), &tree).map_err(bug)?;
    if let Model::Aiger(specification) = model {
        synthesis::check(specification, &tree, args.limit()).map_err(|error| match error {
            SynthesisError::Game(loss @ GameError::Loses(_)) => bug(loss),
            other => with_remedy(other),
        })?;
    }
    drop(activity);
    let figures = TreeFigures {
        measures: tree.measures(),
        verified: true,
        coverage,
        answered_states: asked.len(),
        exact_size: exact_size.unwrap_or_else(|| tree.size()),
        stop,
        fit_seconds,
    };
    figures::note_tree(args.shrinks(), model, &tree, &figures);
    Ok((tree, figures))
}

fn with_remedy(error: SynthesisError) -> Failure {
    match error {
        SynthesisError::Game(GameError::TooLarge { needed: Some(_), .. }) => {
            Failure::error(format_args!("{error}; raise it with --max-states"))
        }
        _ => error.into(),
    }
}
