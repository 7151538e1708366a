//! The files of `solve` that take a tree back to a model checker.

use std::path::{Path, PathBuf};

use stratree::game::Induced;
use stratree::read::model::LabelledGame;

use super::figures::count;
use super::value_args::has_extension;
use crate::console;
use crate::failure::Failure;
use crate::output::Destination;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Back to PRISM or Storm")]
pub struct CheckerArgs {
    /// Write the chain that the tree induces, with labels and rewards: for both tools, for PRISM, or for Storm (may be repeated)
    #[arg(long, value_name = "FILE.prism|FILE.tra|FILE.drn", value_parser = chain_file)]
    chain: Vec<PathBuf>,
    /// Write the tree as a PRISM module, which steers the model when it is appended to its source
    #[arg(long, value_name = "FILE.prism")]
    module: Option<PathBuf>,
}

fn chain_file(text: &str) -> Result<PathBuf, &'static str> {
    let known = ["prism", "pm", "nm", "tra", "drn"].iter().any(|extension| has_extension(Path::new(text), extension));
    if known { Ok(text.into()) } else { Err("the name must end in .prism, .tra or .drn") }
}

impl CheckerArgs {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.chain.iter().chain(&self.module)
    }

    pub fn is_given(&self) -> bool {
        self.paths().next().is_some()
    }

    pub fn has_chain(&self) -> bool {
        !self.chain.is_empty()
    }

    /// Writes nothing if one of the files would replace `source` or a companion of it.
    pub fn write(&self, source: &Path, model: &LabelledGame, induced: Induced<'_>) -> Result<(), Failure> {
        let induced = model.label(induced)?;
        let mut files: Vec<(PathBuf, String)> = Vec::new();
        for path in &self.chain {
            if has_extension(path, "tra") {
                files.extend(induced.to_explicit().into_iter().map(|(ending, text)| {
                    let mut name = path.with_extension("").into_os_string();
                    name.push(ending);
                    (name.into(), text)
                }));
            } else {
                files.push((
                    path.clone(),
                    if has_extension(path, "drn") { induced.to_drn() } else { induced.to_prism() },
                ));
            }
        }
        let inputs: Vec<&Path> = model.companions().iter().map(PathBuf::as_path).chain([source]).collect();
        let places: Vec<Destination> =
            files.iter().map(|(path, _)| Destination::new(path, &inputs)).collect::<Result<_, _>>()?;
        for (place, (_, text)) in places.iter().zip(&files) {
            place.write(|out| out.write_all(text.as_bytes()))?;
        }
        if self.has_chain() {
            let states = count(induced.states().len(), "state");
            console::note(match induced.is_chain() {
                true => format!("wrote a Markov chain of {states}"),
                false => format!("wrote an MDP of {states}, whose choices are the adversary's: ask for its worst case"),
            });
        }
        let Some(path) = &self.module else { return Ok(()) };
        let advice = |error| Failure::error(format_args!("{error}; use --chain, which needs no module"));
        let module = induced.to_controller_module().map_err(advice)?;
        Destination::new(path, &inputs)?.write(|out| out.write_all(module.as_bytes()))
    }
}
