//! `stratree solve` for the best probability or reward.

use std::fmt;
use std::path::Path;
use std::time::Instant;

use serde::{Serialize, Serializer};
use stratree::game::{
    Bounds, Cause, Direction, Evaluation, Frontier, Game, GameError, Loss, Optimum, Requirement, ValueObjective,
};
use stratree::learn::{Cancel, StopReason};
use stratree::read::model::LabelledGame;
use stratree::tree::{Fallback, Measures};
use stratree::{Tree, TreeLearner};

use super::args::{Args, Destinations};
use super::figures::count;
use super::value_args::has_extension;
use crate::console::{self, Activity};
use crate::failure::Failure;
use crate::output::{self, Destination};
use crate::{interrupt, learning};

/// A number, or the text `infinity`, for which JSON has no number.
#[derive(Clone, Copy, PartialEq)]
struct Number(f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_finite() { serializer.serialize_f64(self.0) } else { serializer.collect_str(self) }
    }
}

/// Prints all digits, with an exponent in place of a long row of zeros.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            f64::INFINITY => f.write_str("infinity"),
            f64::NEG_INFINITY => f.write_str("-infinity"),
            value if value == 0.0 || (1e-5..1e16).contains(&value.abs()) => write!(f, "{value}"),
            value => write!(f, "{value:e}"),
        }
    }
}

fn ends(bounds: Bounds) -> [Number; 2] {
    [bounds.low, bounds.high].map(Number)
}

#[derive(Serialize)]
struct Point {
    #[serde(flatten)]
    measures: Measures,
    value: Number,
    value_bounds: [Number; 2],
}

impl Point {
    fn new(tree: &Tree, value: Bounds) -> Self {
        Self { measures: tree.measures(), value: Number(value.estimate()), value_bounds: ends(value) }
    }
}

#[derive(Serialize)]
struct Figures {
    format: &'static str,
    states: usize,
    deadlocks: usize,
    direction: Direction,
    optimal: Number,
    optimal_bounds: [Number; 2],
    bound: Option<Number>,
    #[serde(flatten)]
    tree: Point,
    verified: bool,
    answered_states: usize,
    drawn_states: usize,
    #[serde(flatten)]
    learning: Option<Learning>,
    read_seconds: f64,
    solve_seconds: f64,
}

#[derive(Serialize)]
struct Learning {
    frontier: Vec<Point>,
    exact_size: usize,
    stop: StopReason,
    fit_seconds: f64,
}

pub fn run(
    args: &Args,
    model: &LabelledGame,
    learner: TreeLearner,
    destinations: &Destinations,
    read_seconds: f64,
) -> Result<(), Failure> {
    let (game, start) = (model.game(), Instant::now());
    let objective = args.value.over(model, args.objective.reach.as_deref())?;
    let played = args.play.as_deref().map(|path| load(args, path)).transpose()?;
    let activity = Activity::start("solving");
    let optimum = game.optimize(&objective).map_err(|error| with_remedy(error, args))?;
    drop(activity);
    let solve_seconds = start.elapsed().as_secs_f64();
    super::figures::note_deadlocks(game.deadlocks());
    console::note(format_args!("solved in {solve_seconds:.2} s"));
    let direction = objective.direction();
    let requirement = args.value.requirement().or(played.is_none().then_some(Requirement::Optimal));
    let bound = requirement.map(|requirement| requirement.bound(optimum.value(), direction)).transpose()?.flatten();
    let say = |text: String| match args.json || destinations.tree.as_ref().is_some_and(Destination::is_stdout) {
        true => {
            console::note(text);
            Ok(())
        }
        false => output::line(console::harmless(&text)),
    };
    let extreme = if direction == Direction::Maximize { "greatest" } else { "least" };
    say(format!("{extreme} {}: {}", objective.quantity(), optimum.value()))?;

    let (tree, learning) = match played {
        Some(tree) => (tree, None),
        None => learn(args, &optimum, learner, destinations).map(|(tree, learning)| (tree, Some(learning)))?,
    };
    let evaluation = evaluate(game, &objective, &tree, args)?;
    let verified = bound.is_none_or(|bound| evaluation.value.meets(bound, direction));
    say(format!("value of the tree: {}{}", evaluation.value, loss(optimum.value(), evaluation.value, direction)))?;
    note_tree(
        &tree,
        &evaluation,
        verified && (learning.is_some() || bound.is_some()),
        learning.as_ref().filter(|_| args.shrinks()),
    );
    let circling = evaluation.circling.as_ref().filter(|circling| !is_inevitable(circling, &optimum, evaluation.value));
    match (&destinations.tree, circling) {
        (Some(file), _) => file.save_tree(&tree)?,
        (None, _) if learning.is_some() && !args.json => output::print_tree(&tree)?,
        (None, Some(circling)) if learning.is_none() && args.json => console::note(circling),
        (None, Some(circling)) if learning.is_none() => output::line(circling)?,
        _ => {}
    }
    if args.checker.is_given() {
        args.checker.write(&args.model, model, game.induce_for_value(&objective, &tree)?)?;
    }
    let figures = Figures {
        format: model.format().name(),
        states: game.states(),
        deadlocks: game.deadlocks(),
        direction,
        optimal: Number(optimum.value().estimate()),
        optimal_bounds: ends(optimum.value()),
        bound: bound.map(Number),
        tree: Point::new(&tree, evaluation.value),
        verified,
        answered_states: evaluation.asked.len(),
        drawn_states: evaluation.drawn,
        learning,
        read_seconds,
        solve_seconds,
    };
    if args.json {
        output::line(serde_json::to_string(&figures)?)?;
    }
    let Some(bound) = bound.filter(|_| !verified) else { return Ok(()) };
    let [low, high, bound] = [evaluation.value.low, evaluation.value.high, bound].map(Number);
    let advice =
        if figures.learning.is_some() { "; rounding needs some room, such as --tolerance 0.0001%" } else { "" };
    console::alert(format_args!(
        "not verified: the tree's value lies between {low} and {high}, and the bound is {bound}{advice}"
    ));
    Err(Failure::Refuted)
}

/// Whether a cycle is the model's own, such as its state of failure: the tree has no say on it, and loses nothing.
fn is_inevitable(circling: &Loss, optimum: &Optimum<'_>, value: Bounds) -> bool {
    let direction = optimum.objective().direction();
    let optimal = Requirement::Optimal.bound(optimum.value(), direction).ok().flatten();
    matches!(&circling.cause, Cause::Trapped(cycle) if cycle.iter().all(|step| step.action.is_none()))
        && optimal.is_some_and(|bound| value.meets(bound, direction))
}

fn load(args: &Args, path: &Path) -> Result<Tree, Failure> {
    Ok(args.value.fallback.into_iter().fold(stratree::read::tree(path)?, Tree::with_fallback))
}

fn evaluate(game: &Game, objective: &ValueObjective, tree: &Tree, args: &Args) -> Result<Evaluation, Failure> {
    let activity = Activity::start("checking");
    let evaluation = game.evaluate(objective, tree);
    drop(activity);
    match evaluation {
        Err(GameError::Loses(loss)) if args.play.is_some() => {
            if args.json {
                console::alert(loss)
            } else {
                output::line(loss)?
            }
            console::note("with --fallback random, a move is drawn where the tree's action is not enabled");
            Err(Failure::Refuted)
        }
        evaluation => Ok(evaluation?),
    }
}

/// Learns the exact tree, or shrinks it and writes the frontier.
fn learn(
    args: &Args,
    optimum: &Optimum<'_>,
    learner: TreeLearner,
    destinations: &Destinations,
) -> Result<(Tree, Learning), Failure> {
    let start = Instant::now();
    let (tree, exact_size, stop, frontier): (Tree, usize, StopReason, Option<Frontier>) = if args.shrinks() {
        let activity = Activity::start("shrinking");
        let shrinker =
            args.shrinker().fallback(args.value.fallback.unwrap_or_default()).on_progress(activity.watcher());
        let requirement = args.value.requirement().unwrap_or_default();
        let shrink = |cancel: &Cancel| shrinker.cancel_on(cancel.clone()).shrink_value(optimum, requirement, &learner);
        let (tree, report) = interrupt::cancelling(shrink).map_err(|error| with_remedy(error, args))?;
        (tree, report.exact.size, report.stop, Some(report.frontier))
    } else {
        let learned = learning::watched("learning", learner, |learner| optimum.tree(&learner, args.view.into()));
        let (tree, report) = learned.map_err(|error| with_remedy(error, args))?;
        let size = tree.size();
        (tree, size, report.stop, None)
    };
    let fit_seconds = start.elapsed().as_secs_f64();
    for (frontier, (path, file)) in frontier.iter().cycle().zip(args.value.frontier.iter().zip(&destinations.frontiers))
    {
        let text = if has_extension(path, "svg") { frontier.to_svg() } else { frontier.to_csv() };
        file.write(|out| out.write_all(text.as_bytes()))?;
    }
    let points = frontier.iter().flat_map(|frontier| &frontier.points);
    let frontier = points.map(|point| Point::new(&point.tree, point.value)).collect();
    Ok((tree, Learning { frontier, exact_size, stop, fit_seconds }))
}

/// How much a tree loses, in words, unless that is below the digits that are printed.
fn loss(optimum: Bounds, value: Bounds, direction: Direction) -> String {
    let share = 100.0 * (value.estimate() / optimum.estimate() - 1.0).abs();
    let side = if direction == Direction::Maximize { "less" } else { "more" };
    match share {
        _ if !share.is_finite() || optimum.to_string() == value.to_string() => String::new(),
        ..0.01 => format!(" (under 0.01% {side})"),
        _ => format!(" ({share:.2}% {side})"),
    }
}

fn note_tree(tree: &Tree, evaluation: &Evaluation, verified: bool, search: Option<&Learning>) {
    let [low, high] = ends(evaluation.value);
    console::note(format_args!("{}tree: {}", if verified { "verified " } else { "" }, learning::measures(tree)));
    console::note(match low == high {
        true => format!("its value is proved to be {}", evaluation.value),
        false => format!("its value is proved to lie between {low} and {high}"),
    });
    if let Some(Learning { exact_size, stop, fit_seconds, .. }) = search {
        console::note(format_args!(
            "the solver's own strategy takes size {exact_size}; shrinking stopped after {fit_seconds:.2} s, as {stop}"
        ));
    }
    let drawn = match tree.fallback() {
        Fallback::Random => format!("; in {} of them a move is drawn", evaluation.drawn),
        _ => String::new(),
    };
    console::note(match evaluation.asked.len() {
        0 => "the controller never has a choice, so the tree's answer means nothing".into(),
        asked => format!("it answers only for the {} with a choice that its plays reach{drawn}", count(asked, "state")),
    });
}

fn with_remedy(error: GameError, args: &Args) -> Failure {
    let remedy = match &error {
        GameError::WhichReward { known, .. } if known.is_empty() => {
            "; export it with them; .srew and .trew files go beside a .tra file, or after --rewards"
        }
        GameError::WhichReward { .. } => "; choose one with --reward",
        GameError::NoTreeWithin { stop: StopReason::Cancelled, .. } => "",
        GameError::NoTreeWithin { stop: StopReason::TimeLimit, .. } => "; raise --time-limit",
        GameError::NoTreeWithin { .. } if args.value.fallback == Some(Fallback::Random) => "; raise --max-size",
        GameError::NoTreeWithin { .. } => "; raise --max-size, or allow --fallback random",
        GameError::Learn(error) => return error.clone().into(),
        _ => "",
    };
    Failure::error(format_args!("{error}{remedy}"))
}
