//! Solving a model for the best probability or reward.

use std::sync::Arc;

use pyo3::prelude::*;
use stratree::game::{Bounds, Direction, Frontier, GameError, Optimum, Requirement, Shrinker, ValueObjective};
use stratree::learn::StopReason;
use stratree::read::model::LabelledGame;
use stratree::tree::Fallback;
use stratree::{TreeLearner, View};

use crate::failure::{Failure, Outcome};
use crate::learner::{Learner, spelled};
use crate::options::Options;
use crate::run::Job;
use crate::tree::Tree;

#[derive(Clone)]
enum Payoff {
    Probability { reach: String, within: Option<String> },
    Until(String),
    Discounted(f64),
}

/// What is optimised, and what is asked of the tree. It is checked before the model is read.
#[pyclass(frozen, module = "stratree._native")]
#[derive(Clone)]
pub struct Goal {
    direction: Direction,
    payoff: Payoff,
    reward: Option<String>,
    requirement: Option<Requirement>,
    fallback: Option<Fallback>,
    view: View,
    /// Whether to look for a small tree, rather than copy the solver's strategy.
    #[pyo3(get)]
    shrinks: bool,
}

#[pymethods]
impl Goal {
    #[new]
    fn new(options: Options<'_>) -> Outcome<Self> {
        options.exclusive(&["maximize", "minimize"])?;
        options.exclusive(&["tolerance", "bound", "max_size"])?;
        options.exclusive(&["reach", "discount"])?;
        let (name, direction) =
            if options.has("maximize") { ("maximize", Direction::Maximize) } else { ("minimize", Direction::Minimize) };
        let is_reward = options.word(name, &[("probability", false), ("reward", true)])?.unwrap_or_default();
        let (misplaced, owner): (&[&str], _) =
            if is_reward { (&["while_"], "probability") } else { (&["discount", "reward"], "reward") };
        if let Some(name) = options.any_of(misplaced) {
            return Err(Failure::error(format_args!("{name}= applies only to a {owner}")));
        }
        let payoff = match (options.text("reach")?, options.number("discount", "a number between 0 and 1")?) {
            (Some(reach), _) if is_reward => Payoff::Until(reach),
            (Some(reach), _) => Payoff::Probability { reach, within: options.text("while_")? },
            (None, Some(discount)) => Payoff::Discounted(discount),
            (None, None) if is_reward => return Err(Failure::error("a reward needs an end: pass reach= or discount=")),
            (None, None) => return Err(Failure::error("a probability needs its target: pass reach=")),
        };
        let bound = options.number("bound", "a number")?.map(Requirement::Bound);
        let requirement = tolerance(&options)?.or(bound).or(options.count("max_size")?.map(Requirement::MaxSize));
        let fallback = options.one_of("fallback", Fallback::ALL)?;
        Ok(Self {
            direction,
            payoff,
            reward: options.text("reward")?,
            requirement,
            fallback,
            view: options.view()?.unwrap_or_default(),
            shrinks: options.flag("shrink")? || requirement.is_some() || fallback == Some(Fallback::Random),
        })
    }
}

impl Goal {
    pub fn counts_rewards(&self) -> bool {
        !matches!(self.payoff, Payoff::Probability { .. })
    }

    pub fn objective_in(&self, model: &LabelledGame) -> Outcome<ValueObjective> {
        let objective = match &self.payoff {
            Payoff::Probability { reach, within } => {
                let safe = within.as_ref().map(|safe| model.states_where(safe)).transpose()?;
                return Ok(match (safe, model.states_where(reach)?) {
                    (Some(safe), targets) => ValueObjective::probability_while(self.direction, safe, targets),
                    (None, targets) => ValueObjective::probability(self.direction, targets),
                });
            }
            Payoff::Until(reach) => ValueObjective::reward_until(self.direction, model.states_where(reach)?),
            Payoff::Discounted(discount) => ValueObjective::discounted_reward(self.direction, *discount),
        };
        // The only reward is named too, so that the frontier's plot says what it is.
        let names: Vec<&str> = model.game().rewards().collect();
        let name = self.reward.as_deref().or(if let [only] = names[..] { Some(only) } else { None });
        Ok(name.into_iter().fold(objective, ValueObjective::reward))
    }

    fn advised(&self, error: GameError) -> Failure {
        let advice = match &error {
            GameError::WhichReward { known, .. } if known.is_empty() => "build or export it with them",
            GameError::WhichReward { .. } => "choose one with reward=",
            GameError::NoTreeWithin { stop: StopReason::TimeLimit, .. } => "raise time_limit",
            GameError::NoTreeWithin { .. } if self.fallback == Some(Fallback::Random) => "raise max_size",
            GameError::NoTreeWithin { .. } => r#"raise max_size, or pass fallback="random""#,
            _ => return error.into(),
        };
        Failure::error(format_args!("{error}; {advice}"))
    }
}

fn tolerance(options: &Options<'_>) -> Outcome<Option<Requirement>> {
    const EXPECTED: &str = r#"a share of the optimum such as "1%", or an amount such as 0.01, from 0 up"#;
    let (number, is_share) = match options.text("tolerance") {
        Ok(None) => return Ok(None),
        Ok(Some(text)) => {
            let percent = text.trim().strip_suffix('%');
            (percent.unwrap_or(&text).trim().parse().ok(), percent.is_some())
        }
        Err(_) => (options.number::<f64>("tolerance", EXPECTED)?, false),
    };
    let loss = number
        .filter(|loss| (0.0..f64::INFINITY).contains(loss))
        .ok_or_else(|| options.invalid("tolerance", EXPECTED))?;
    Ok(Some(if is_share { Requirement::RelativeLoss(loss / 100.0) } else { Requirement::AbsoluteLoss(loss) }))
}

pub struct Task {
    goal: Goal,
    learner: TreeLearner,
    shrinker: Shrinker,
    play: Option<Arc<stratree::Tree>>,
}

#[derive(IntoPyObject)]
pub struct Point {
    tree: Tree,
    value: f64,
    value_bounds: (f64, f64),
}

#[derive(IntoPyObject)]
pub struct Plotted {
    points: Vec<Point>,
    chosen: usize,
    svg: String,
    csv: String,
}

#[derive(IntoPyObject)]
pub struct Valued {
    tree: Tree,
    quantity: String,
    direction: &'static str,
    value: f64,
    value_bounds: (f64, f64),
    optimal: f64,
    optimal_bounds: (f64, f64),
    bound: Option<f64>,
    verified: bool,
    frontier: Option<Plotted>,
    states: usize,
    deadlocks: usize,
    answered_states: usize,
    drawn_states: usize,
    exact_size: Option<usize>,
    stop: Option<String>,
    circling: Option<String>,
}

/// The size of the exact tree, why the search ended, and its frontier.
type Search = (usize, StopReason, Option<Frontier>);

fn ends(bounds: Bounds) -> (f64, f64) {
    (bounds.low, bounds.high)
}

impl From<Frontier> for Plotted {
    fn from(frontier: Frontier) -> Self {
        let (svg, csv) = (frontier.to_svg(), frontier.to_csv());
        let points = frontier.points.into_iter().map(|point| Point {
            tree: point.tree.into(),
            value: point.value.estimate(),
            value_bounds: ends(point.value),
        });
        Self { points: points.collect(), chosen: frontier.chosen, svg, csv }
    }
}

impl Task {
    pub fn new(goal: &Goal, learner: &Learner, play: Option<&Tree>) -> Self {
        let shrinker = learner.shrinker.clone().fallback(goal.fallback.unwrap_or_default());
        Self { goal: goal.clone(), learner: learner.learner.clone(), shrinker, play: play.map(|tree| tree.0.clone()) }
    }

    pub fn run(&self, model: &LabelledGame, job: &Job) -> Outcome<Valued> {
        let (game, goal) = (model.game(), &self.goal);
        let objective = goal.objective_in(model)?;
        let optimum = game.optimize_with(&objective, &job.stage("solving")).map_err(|error| goal.advised(error))?;
        let requirement = goal.requirement.or(self.play.is_none().then_some(Requirement::Optimal));
        let bound = requirement.map(|wanted| wanted.bound(optimum.value(), goal.direction)).transpose()?.flatten();
        let (tree, search, evaluation) = match &self.play {
            Some(tree) => {
                let tree = goal.fallback.into_iter().fold((**tree).clone(), stratree::Tree::with_fallback);
                let evaluation = game.evaluate_with(&objective, &tree, &job.stage("checking"))?;
                (tree, None, evaluation)
            }
            None => {
                let (tree, search) = self.learn(&optimum, job).map_err(|error| goal.advised(error))?;
                // Even after Ctrl-C, since no tree is given out unproved.
                job.announce("checking");
                let evaluation = game.evaluate(&objective, &tree).map_err(Failure::bug)?;
                (tree, Some(search), evaluation)
            }
        };
        Ok(Valued {
            tree: tree.into(),
            quantity: objective.quantity(),
            direction: if goal.direction == Direction::Maximize { "maximize" } else { "minimize" },
            value: evaluation.value.estimate(),
            value_bounds: ends(evaluation.value),
            optimal: optimum.value().estimate(),
            optimal_bounds: ends(optimum.value()),
            bound,
            verified: bound.is_none_or(|bound| evaluation.value.meets(bound, goal.direction)),
            states: game.states(),
            deadlocks: game.deadlocks(),
            answered_states: evaluation.asked.len(),
            drawn_states: evaluation.drawn,
            exact_size: search.as_ref().map(|search| search.0),
            stop: search.as_ref().map(|search| spelled(search.1)),
            frontier: search.and_then(|search| search.2).map(Plotted::from),
            circling: evaluation.circling.map(|play| play.to_string()),
        })
    }

    fn learn(&self, optimum: &Optimum<'_>, job: &Job) -> Result<(stratree::Tree, Search), GameError> {
        if self.goal.shrinks {
            let shrinker = self.shrinker.clone().control(job.stage("shrinking"));
            let (tree, report) =
                shrinker.shrink_value(optimum, self.goal.requirement.unwrap_or_default(), &self.learner)?;
            return Ok((tree, (report.exact.size, report.stop, Some(report.frontier))));
        }
        let (tree, report) = optimum.tree(&self.learner.clone().control(job.stage("learning")), self.goal.view)?;
        let search = (tree.size(), report.stop, None);
        Ok((tree, search))
    }
}
