//! Solving a game for a win with probability 1.

use std::sync::Arc;

use pyo3::prelude::*;
use stratree::game::{Convention, Coverage, Game, GameError, Objective, Shrinker, Solution, StateLimit};
use stratree::read::model::{Environment, LabelledGame, Model};
use stratree::synthesis::{self, Explorer, SynthesisError};
use stratree::{TreeLearner, View};

use crate::failure::{Failure, Outcome};
use crate::learner::{Learner, spelled};
use crate::model::{labelled, state_limit};
use crate::options::Options;
use crate::run::Job;
use crate::tree::Tree;

const OBJECTIVES: [&str; 5] = ["reach", "avoid", "buchi", "cobuchi", "parity"];

/// The argument that states the objective, if there is one, and its formulas.
pub struct Wanted(Option<(&'static str, Vec<String>)>);

impl Wanted {
    pub fn new(options: &Options<'_>) -> Outcome<Self> {
        options.exclusive(&OBJECTIVES)?;
        let formulas = |name| {
            Ok::<_, Failure>((
                name,
                if name == "parity" { options.texts(name)? } else { options.text(name)?.into_iter().collect() },
            ))
        };
        options.any_of(&OBJECTIVES).map(formulas).transpose().map(Self)
    }

    pub fn objective_in(&self, model: &LabelledGame) -> Outcome<Objective> {
        let Some((name, formulas)) = &self.0 else {
            return Err(Failure::error(format_args!(
                "the model needs an objective: reach=, avoid=, buchi=, cobuchi= or parity=; its labels are {:?}",
                model.labels()
            )));
        };
        let mut sets: Vec<Vec<bool>> =
            formulas.iter().map(|formula| model.states_where(formula)).collect::<Result<_, _>>()?;
        Ok(match *name {
            "reach" => Objective::Reachability(sets.remove(0)),
            "avoid" => Objective::Safety(sets[0].iter().map(|bad| !bad).collect()),
            "buchi" => Objective::Buchi(sets.remove(0)),
            "cobuchi" => Objective::CoBuchi(sets.remove(0)),
            _ => {
                let priority = |state: usize| sets.iter().position(|set| set[state]).unwrap_or(sets.len()) as u32;
                Objective::Parity((0..model.game().states()).map(priority).collect(), Convention::MinEven)
            }
        })
    }
}

pub struct Task {
    learner: TreeLearner,
    shrinker: Option<Shrinker>,
    play: Option<Arc<stratree::Tree>>,
    wanted: Wanted,
    coverage: Coverage,
    view: View,
    limit: StateLimit,
    random_env: bool,
}

#[derive(IntoPyObject, Default)]
pub struct Won {
    tree: Option<Tree>,
    initial_wins: bool,
    states: usize,
    winning_states: usize,
    complete: bool,
    deadlocks: usize,
    answered_states: usize,
    exact_size: Option<usize>,
    stop: Option<String>,
    circuit: Option<String>,
}

impl Task {
    pub fn new(learner: &Learner, options: &Options<'_>, play: Option<&Tree>) -> Outcome<Self> {
        let coverages = [("reachable", Coverage::Reachable), ("winning", Coverage::Winning)];
        let coverage = options.word("coverage", &coverages)?.unwrap_or_default();
        Ok(Self {
            learner: learner.learner.clone(),
            shrinker: options.flag("shrink")?.then(|| learner.shrinker.clone().coverage(coverage)),
            play: play.map(|tree| tree.0.clone()),
            wanted: Wanted::new(options)?,
            coverage,
            view: options.view()?.unwrap_or_default(),
            limit: state_limit(options)?,
            random_env: options.flag("random_env")?,
        })
    }

    pub fn run(&self, model: &Model, job: &Job) -> Outcome<Won> {
        if self.wanted.0.is_some() {
            labelled(model)?;
        }
        if self.random_env && !matches!(model, Model::Hoa(_)) {
            return Err(Failure::error("random_env= applies only to HOA automata"));
        }
        match model {
            Model::Hoa(automaton) => {
                let environment = if self.random_env { Environment::Random } else { Environment::Adversarial };
                let (game, objective) = automaton.game(environment, self.limit)?;
                self.whole(&game, &objective, automaton.states(), job)
            }
            Model::Aiger(specification) => {
                let widen = self.shrinker.is_some() || self.coverage == Coverage::Winning;
                let explorer = Explorer::new().state_limit(self.limit).widen(widen).control(job.stage("solving"));
                let explored = explorer.explore(specification)?;
                let solution = explored.game().solve_with(explored.objective(), &job.stage("solving"))?;
                let mut won = Won {
                    states: explored.states(),
                    winning_states: explored.winning_states(),
                    initial_wins: solution.initial_wins(),
                    ..Won::default()
                };
                // The explored game has only the moves that its own strategy needs, so a saved tree is played on the circuit.
                match &self.play {
                    Some(_) if self.coverage == Coverage::Winning => {
                        return Err(Failure::error("play= follows a circuit only from its initial states"));
                    }
                    Some(tree) => won.tree = Some(Tree(tree.clone())),
                    None if won.initial_wins => self.learn(&solution, &mut won, job)?,
                    None => {}
                }
                if let Some(Tree(tree)) = &won.tree {
                    let asked = synthesis::check(specification, tree, self.limit).map_err(|error| match error {
                        SynthesisError::Game(loss @ GameError::Loses(_)) if self.play.is_none() => Failure::bug(loss),
                        _ => error.into(),
                    })?;
                    won.answered_states = won.answered_states.max(asked);
                    won.circuit = Some(synthesis::circuit(specification, tree)?);
                }
                Ok(won)
            }
            _ => {
                let model = labelled(model)?;
                self.whole(model.game(), &self.wanted.objective_in(model)?, model.game().states(), job)
            }
        }
    }

    /// Solves a game whose first `states` states are those of the file.
    fn whole(&self, game: &Game, objective: &Objective, states: usize, job: &Job) -> Outcome<Won> {
        let solution = game.solve_with(objective, &job.stage("solving"))?;
        let mut won = Won {
            initial_wins: solution.initial_wins(),
            states,
            winning_states: solution.region()[..states].iter().filter(|&&wins| wins).count(),
            complete: true,
            deadlocks: game.deadlocks(),
            ..Won::default()
        };
        match (&self.play, solution.starts(self.coverage)) {
            (Some(tree), starts) => {
                job.announce("checking");
                let starts = starts.unwrap_or_else(|_| game.initial_states().into());
                won.answered_states = game.check_from(&starts, objective, tree)?.len();
                won.tree = Some(Tree(tree.clone()));
            }
            (None, Ok(_)) => self.learn(&solution, &mut won, job)?,
            (None, Err(_)) => {}
        }
        Ok(won)
    }

    /// Learns or shrinks a tree, and plays it in the game.
    fn learn(&self, solution: &Solution<'_>, won: &mut Won, job: &Job) -> Outcome<()> {
        let (tree, exact_size, stop) = match self.shrinker.clone() {
            Some(shrinker) => {
                let (tree, report) = shrinker.control(job.stage("shrinking")).shrink(solution, &self.learner)?;
                (tree, Some(report.exact.size), report.stop)
            }
            None => {
                let learner = self.learner.clone().control(job.stage("learning"));
                let (tree, report) = solution.tree(&learner, self.coverage, self.view)?;
                (tree, None, report.stop)
            }
        };
        job.announce("checking");
        let asked = solution.game().check_from(&solution.starts(self.coverage)?, solution.objective(), &tree);
        won.answered_states = asked.map_err(Failure::bug)?.len();
        (won.exact_size, won.stop) = (exact_size.or(Some(tree.size())), Some(spelled(stop)));
        won.tree = Some(tree.into());
        Ok(())
    }
}
