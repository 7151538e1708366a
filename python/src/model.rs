//! A model or a specification that has been read.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use stratree::game::StateLimit;
use stratree::read::model::{self, LabelledGame, ModelReader};

use crate::failure::{self, Failure, Outcome};
use crate::learner::Learner;
use crate::options::Options;
use crate::run::{run, search};
use crate::table::Table;
use crate::tree::Tree;
use crate::value::{Goal, Valued};
use crate::winning::Won;
use crate::{scheduler, value, winning};

#[pyclass(frozen, module = "stratree._native")]
pub struct Model(Arc<model::Model>);

pub fn state_limit(options: &Options<'_>) -> Outcome<StateLimit> {
    Ok(options.count("max_states")?.map_or_else(StateLimit::default, StateLimit::new))
}

/// The MDP or stochastic game, which is all that labels and values apply to.
pub fn labelled(model: &model::Model) -> Outcome<&LabelledGame> {
    match model {
        model::Model::Prism(model) => Ok(model),
        _ => Err(Failure::error(
            "this file states its own objective; reach= and the like apply only to MDPs and stochastic games",
        )),
    }
}

#[pymethods]
impl Model {
    /// Reads probabilities and rewards only if the goal or a file for a model checker needs them.
    #[staticmethod]
    fn read(path: PathBuf, options: Options<'_>, goal: Option<&Goal>, watch: &Bound<'_, PyAny>) -> Outcome<Self> {
        let mut reader = ModelReader::new().state_limit(state_limit(&options)?);
        reader = reader.values(goal.is_some() || options.any_of(&["chain", "module"]).is_some());
        reader = reader.rewards(goal.is_some_and(Goal::counts_rewards) || options.has("chain"));
        options.exclusive(&["player", "adversary"])?;
        reader = options.text("adversary")?.into_iter().fold(reader, ModelReader::adversary);
        reader = options.count("player")?.into_iter().fold(reader, ModelReader::player);
        reader = options.path("states")?.into_iter().fold(reader, ModelReader::states_file);
        reader = options.path("labels")?.into_iter().fold(reader, ModelReader::labels_file);
        reader = options.paths("rewards")?.into_iter().fold(reader, ModelReader::rewards_file);
        if options.has("controllable") {
            reader = reader.controllable(options.texts("controllable")?);
        }
        let induces = options.any_of(&["chain", "module"]);
        run(watch, move |job| {
            job.announce("reading");
            let model = reader.read_path(path)?;
            match induces.filter(|_| labelled(&model).is_err()) {
                Some(name) => Err(Failure::error(format_args!("{name}= applies only to MDPs and stochastic games"))),
                None => Ok(Self(Arc::new(model))),
            }
        })
    }

    /// What the reader decided, or what the file lacks.
    fn notes(&self) -> Vec<String> {
        self.0.notes(failure::word)
    }

    /// What suggests that the result is not the one that was meant.
    fn doubts(&self) -> Vec<String> {
        let bare = labelled(&self.0).is_ok_and(|model| !model.has_variables());
        let bare = bare.then_some("there is no states file, so the tree can test only the state's number");
        self.0.doubts().chain(bare).map(String::from).collect()
    }

    fn companions(&self) -> Vec<PathBuf> {
        labelled(&self.0).map_or_else(|_| Vec::new(), |model| model.companions().into())
    }

    /// What is left while the tree is played, in each of some forms. A form may take several files, which differ in
    /// the ending of their names.
    fn induce(
        &self,
        tree: &Tree,
        goal: Option<&Goal>,
        options: Options<'_>,
        forms: Vec<String>,
        watch: &Bound<'_, PyAny>,
    ) -> Outcome<Vec<Vec<(String, String)>>> {
        let (model, tree, goal, wanted) =
            (self.0.clone(), tree.0.clone(), goal.cloned(), winning::Wanted::new(&options)?);
        run(watch, move |_| {
            let model = labelled(&model)?;
            let induced = model.label(match goal {
                Some(goal) => model.game().induce_for_value(&goal.objective_in(model)?, &*tree)?,
                None => model.game().induce(&wanted.objective_in(model)?, &*tree)?,
            })?;
            let files = |form: &String| {
                let text = match &**form {
                    "explicit" => return Ok(induced.to_explicit()),
                    "drn" => induced.to_drn(),
                    "module" => induced.to_controller_module()?,
                    _ => induced.to_prism(),
                };
                Ok(vec![(String::new(), text)])
            };
            forms.iter().map(files).collect()
        })
    }

    fn win(
        &self,
        learner: &Learner,
        options: Options<'_>,
        play: Option<&Tree>,
        watch: &Bound<'_, PyAny>,
    ) -> Outcome<Won> {
        let (task, model) = (winning::Task::new(learner, &options, play)?, self.0.clone());
        search(watch, move |job| task.run(&model, job))
    }

    fn optimize(
        &self,
        goal: &Goal,
        learner: &Learner,
        play: Option<&Tree>,
        watch: &Bound<'_, PyAny>,
    ) -> Outcome<Valued> {
        let (task, model) = (value::Task::new(goal, learner, play), self.0.clone());
        search(watch, move |job| task.run(labelled(&model)?, job))
    }

    /// The table of a scheduler, which has for each memory state the pairs of a state and a move's number there.
    fn table(
        &self,
        scheduler: Vec<Vec<(usize, usize)>>,
        options: Options<'_>,
        watch: &Bound<'_, PyAny>,
    ) -> Outcome<Table> {
        let (model, view) = (self.0.clone(), options.view()?.unwrap_or_default());
        let reachable = options.word("coverage", &[("all", false), ("reachable", true)])?.unwrap_or(false);
        run(watch, move |_| {
            Ok(scheduler::strategy(labelled(&model)?.game(), scheduler, reachable)?.into_table(view)?.into())
        })
    }

    /// For each state, the number of the move that the tree plays.
    fn moves(&self, tree: &Tree, options: Options<'_>, watch: &Bound<'_, PyAny>) -> Outcome<Vec<usize>> {
        let (model, tree, until) = (self.0.clone(), tree.0.clone(), options.text("until")?);
        run(watch, move |_| scheduler::moves(labelled(&model)?, &tree, until.as_deref()))
    }
}
