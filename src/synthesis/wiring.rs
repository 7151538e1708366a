//! Matching a tree's variables and actions with the signals of a specification, by name.

use super::SynthesisError;
use crate::data::{Actions, Variable};
use crate::game::positions_in;
use crate::read::model::Specification;
use crate::tree::{Fallback, Tree};

pub(super) struct Wiring {
    /// For each state variable of the tree, the specification's variable.
    pub reads: Vec<usize>,
    /// For each controllable input, its variable and its value under each of the tree's actions.
    pub drives: Vec<(usize, Vec<bool>)>,
}

impl Wiring {
    pub fn new<L>(specification: &Specification, tree: &Tree<L>) -> Result<Self, SynthesisError> {
        if tree.fallback() != Fallback::None {
            return Err(SynthesisError::Draws);
        }
        let tree = tree.schema();
        let visible: Vec<usize> = specification.latch_variables().chain(specification.input_variables(false)).collect();
        let named: Vec<Variable> =
            visible.iter().map(|&at| Variable::boolean(&specification.signal(at).name)).collect();
        let reads: Vec<usize> = positions_in(&named, tree)?.into_iter().map(|position| visible[position]).collect();
        let drive = |variable: usize| {
            let name = &specification.signal(variable).name;
            let values = |actions: &Actions| {
                let position = actions.variables().iter().position(|known| known.name() == name)?;
                actions
                    .values()
                    .iter()
                    .map(|values| (values[position] >> 1 == 0).then_some(values[position] == 1))
                    .collect()
            };
            Ok((variable, tree.actions().and_then(values).ok_or_else(|| SynthesisError::UnsetInput(name.into()))?))
        };
        Ok(Self {
            reads,
            drives: specification.input_variables(true).map(drive).collect::<Result<_, SynthesisError>>()?,
        })
    }
}
