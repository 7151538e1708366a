//! Which plane a map shows, and which of its states a table has.

use std::collections::{BTreeMap, BTreeSet};

use super::answers::Answers;
use super::axis::Axis;
use crate::data::recast::Recast;
use crate::data::{Dataset, Table, Value};
use crate::export::ExportError;
use crate::sample::Random;
use crate::tree::steps::Step;
use crate::tree::{Leaf, Tree};

/// A map's options, checked and completed.
pub struct Plan {
    /// One for each state variable.
    pub axes: Vec<Axis>,
    /// The variables that run to the right and upwards, as far as the tree has any.
    pub shown: Vec<usize>,
    /// A state of the plane.
    pub state: Vec<i64>,
    /// The table's states within the tree's ranges, sorted.
    pub covered: Option<Vec<Vec<i64>>>,
}

impl Plan {
    pub fn new<L: Leaf>(
        tree: &Tree<L>,
        axes: Option<&[String; 2]>,
        held: &[(String, Value)],
        table: Option<&Table>,
    ) -> Result<Self, ExportError> {
        let variables = tree.schema().state_variables();
        let position = |name: &String| {
            variables.iter().position(|variable| variable.name() == name).ok_or_else(|| {
                let known = variables.iter().map(|variable| variable.name().into()).collect();
                ExportError::Map(crate::Error::UnknownVariable { name: name.clone(), known }.to_string())
            })
        };
        let mut fixed: Vec<Option<i64>> = vec![None; variables.len()];
        for (name, value) in held {
            let at = position(name)?;
            let stored = value.stored(&variables[at]).map_err(|error| ExportError::Map(error.to_string()))?;
            if !tree.ranges()[at].contains(&stored) {
                let [min, max] =
                    [tree.ranges()[at].start(), tree.ranges()[at].end()].map(|&end| variables[at].format(end));
                return Err(ExportError::Map(format!(
                    "no state of the strategy has {name:?} at {value}, only from {min} to {max}"
                )));
            }
            if fixed[at].replace(stored).is_some() {
                return Err(ExportError::Map(format!("{name:?} is held twice")));
            }
        }
        let covered = table.map(|table| states_of(table, tree)).transpose()?;
        let values = |at: usize| covered.iter().flatten().map(move |state| state[at]);
        let all: Vec<Axis> =
            (0..variables.len()).map(|at| Axis::new(&variables[at], &tree.ranges()[at], values(at))).collect();
        let shown = match axes {
            None => busiest(tree, &all, &fixed),
            Some([x, y]) if x == y => return Err(ExportError::Map(format!("{x:?} cannot be both axes"))),
            Some(names) => names.iter().map(position).collect::<Result<_, _>>()?,
        };
        if let Some(&at) = shown.iter().find(|&&at| fixed[at].is_some()) {
            return Err(ExportError::Map(format!("{:?} is an axis, so it cannot be held", variables[at].name())));
        }
        let mut plan = Self { axes: all, shown, state: Vec::new(), covered };
        let answers = Answers::new(tree);
        plan.state = plan.richest_covered(&answers, &fixed).unwrap_or_else(|| plan.richest_sampled(&answers, &fixed));
        Ok(plan)
    }

    /// The axes to the right and upwards.
    pub fn sides(&self) -> [Axis; 2] {
        [0, 1].map(|side| self.shown.get(side).map_or(Axis::NONE, |&at| self.axes[at]))
    }

    /// Moves a state within its plane.
    pub fn place(&self, state: &mut [i64], values: [i64; 2]) {
        self.shown.iter().zip(values).for_each(|(&at, value)| state[at] = value);
    }

    /// The plane in which the table's states have the greatest [`variety`].
    fn richest_covered<L: Leaf>(&self, answers: &Answers<'_, L>, fixed: &[Option<i64>]) -> Option<Vec<i64>> {
        let suits =
            |state: &&Vec<i64>| state.iter().zip(fixed).all(|(&value, held)| held.is_none_or(|held| held == value));
        let mut planes: BTreeMap<Vec<i64>, Counts> = BTreeMap::new();
        for state in self.covered.as_ref()?.iter().filter(suits) {
            let mut corner = state.clone();
            self.place(&mut corner, self.sides().map(|axis| axis.min));
            *planes.entry(corner).or_default().entry(answers.at(state)).or_default() += 1;
        }
        planes.into_iter().max_by_key(|(_, counts)| variety(counts)).map(|(corner, _)| corner)
    }

    /// The same among the middle plane and a few seeded ones, each tried on a coarse grid.
    fn richest_sampled<L: Leaf>(&self, answers: &Answers<'_, L>, fixed: &[Option<i64>]) -> Vec<i64> {
        const PLANES: usize = 24;
        const GRID: usize = 12;
        let mut random = Random::new(0);
        let mut plane = |is_middle: bool| {
            let value = |(axis, held): (&Axis, &Option<i64>)| {
                held.unwrap_or_else(|| {
                    axis.value(if is_middle { axis.points / 2 } else { random.next() % axis.points })
                })
            };
            self.axes.iter().zip(fixed).map(value).collect::<Vec<i64>>()
        };
        if (0..fixed.len()).all(|at| fixed[at].is_some() || self.shown.contains(&at)) {
            return plane(true);
        }
        let [xs, ys] = self.sides().map(|axis| {
            (0..axis.cells()).step_by(axis.cells().div_ceil(GRID)).map(|cell| axis.middle(cell)).collect::<Vec<i64>>()
        });
        let counts = |state: &[i64]| {
            let (mut state, mut counts) = (state.to_vec(), Counts::new());
            for values in xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y])) {
                self.place(&mut state, values);
                *counts.entry(answers.at(&state)).or_default() += 1;
            }
            counts
        };
        // The last of equals wins.
        (1..=PLANES).map(|at| plane(at == PLANES)).max_by_key(|state| variety(&counts(state))).unwrap_or_default()
    }
}

/// How many states have each answer.
type Counts = BTreeMap<Vec<usize>, usize>;

/// How much there is to see: many answers, with many states beside those of the commonest. The number of states breaks ties.
fn variety(counts: &Counts) -> (usize, usize) {
    let states: usize = counts.values().sum();
    (counts.len() * (states - counts.values().max().unwrap_or(&0)), states)
}

fn states_of<L>(table: &Table, tree: &Tree<L>) -> Result<Vec<Vec<i64>>, ExportError> {
    let mut recast = Recast::new(table, tree.schema().state_variables())
        .map_err(|name| ExportError::Map(format!("the tree has the variable {name:?}, but the table does not")))?;
    let inside = |state: &&[i64]| state.iter().zip(tree.ranges()).all(|(value, range)| range.contains(value));
    let mut states: Vec<Vec<i64>> =
        (0..table.rows()).filter_map(|row| recast.row(row).filter(inside).map(Vec::from)).collect();
    states.sort_unstable();
    states.dedup();
    Ok(states)
}

/// The two free variables that the most rows meet in tests, with a bonus for having many values.
fn busiest<L: Leaf>(tree: &Tree<L>, axes: &[Axis], fixed: &[Option<i64>]) -> Vec<usize> {
    let mut weights: Vec<u128> = vec![0; tree.ranges().len()];
    for (at, step) in tree.steps().iter().enumerate() {
        let read: BTreeSet<usize> = Step::predicate(step).into_iter().flat_map(|test| test.variables()).collect();
        read.into_iter().for_each(|variable| weights[variable] += 1 + tree.rows()[at] as u128);
    }
    let mut free: Vec<usize> = (0..axes.len()).filter(|&at| fixed[at].is_none()).collect();
    let bits = |at: usize| u128::from(axes[at].points.min(64).ilog2());
    free.sort_by_key(|&at| std::cmp::Reverse((weights[at] * bits(at), bits(at))));
    free.truncate(2);
    free.sort_unstable();
    free
}
