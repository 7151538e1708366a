//! Running the walks in stages, and proving what they find.

use rayon::prelude::*;

use super::descent::{Descent, Goal};
use super::findings::Findings;
use super::lone::lone_answers;
use super::play::Table;
use super::points::Points;
use super::process::Process;
use super::proof::{Proved, Prover};
use super::referee::ValueReferee;
use super::refit::Sums;
use super::sketch::Sketch;
use super::sums::Reach;
use crate::data::Schema;
use crate::game::shrink::draft::Draft;
use crate::game::shrink::referee::Asker;
use crate::game::shrink::repair::Repairer;
use crate::game::shrink::sample::SubtreeLearner;
use crate::game::shrink::stages::{STAGES, WALKS, budget};
use crate::game::shrink::walk::Walk;
use crate::game::{Game, GameError};
use crate::run::{Control, StopReason};
use crate::sample::Random;
use crate::split::Predicates;
use crate::tree::{Fallback, Leaf};
use crate::work;

/// So many of the [`WALKS`] are descents, where the learner has built-in leaves. The others repair trees with it.
const DESCENTS: u64 = WALKS - 1;
/// The most trees on a frontier.
const MAX_POINTS: usize = 40;

/// The schema of the trees of a search: the game's, with a class for drawing if that is allowed.
pub(in crate::game::shrink) fn schema_with(game: &Game, fallback: Fallback) -> Schema {
    if fallback != Fallback::Random {
        return game.schema();
    }
    let (names, mut draw) = (game.actions.names(), String::from(Fallback::DRAW_CLASS));
    while names.contains(&draw) {
        draw.push('\'');
    }
    Schema::policy(game.variables.clone(), names.iter().cloned().chain([draw]))
}

/// One search for a tree that keeps a value.
pub(in crate::game::shrink) struct Search<'a, L> {
    pub prover: Prover<'a>,
    /// The worst value that is accepted.
    pub bound: f64,
    /// The size within which the best value is wanted, if the bound cannot be met there.
    pub max_size: usize,
    /// The greedy form of the caller's learner, and the sums that it allows.
    pub learner: &'a dyn SubtreeLearner<L>,
    pub predicates: Predicates,
    pub linear_leaves: bool,
    pub control: &'a Control,
}

impl<L: Leaf + Clone + Send + Sync> Search<'_, L> {
    /// Searches from the `exact` tree. Returns trees with proved values, of which the first is the
    /// smallest that meets the bound, and why it ended.
    pub fn run(&self, exact: Proved<L>) -> Result<(Vec<Proved<L>>, StopReason), GameError> {
        let (optimum, control) = (self.prover.optimum, self.control);
        let game = optimum.problem.game;
        if exact.tree.size() == 0 {
            return Ok((vec![exact], StopReason::Optimal));
        }
        let process = &Process::new(optimum, self.prover.fallback);
        let first = Draft::new(exact.tree.nodes().to_vec(), game.variables.len());
        let goal = Goal { loss: self.allowance(&exact), size: self.max_size };
        let mut found = Findings::new(goal, exact, &first);

        let points = Points::new(process);
        let sketchable = !points.axes.is_empty() && Sketch::Answer(0).to_draft::<L>(0).is_some();
        let descent = |seed: u64| Descent::new(process, &points, self.sums(), control, seed);
        let mut descents: Vec<Descent<'_>> = (0..if sketchable { DESCENTS } else { 0 }).map(descent).collect();
        let play_work = descents.first().map(|descent| descent.play_work() as u64);
        let (budget, patience) = budget(control.effort);
        let budget = work::for_value_walk(budget, play_work.unwrap_or(0));
        for (at, descent) in descents.iter_mut().enumerate() {
            descent.start(goal, found.leader().map(|leader| leader.1).filter(|_| at % 2 == 0), first.measures.size);
        }

        let mut referee = ValueReferee { process, table: Table::new(process, control), allowance: goal.loss };
        let walk = |seed: u64, budget: u64| {
            let (referee, asker, random) = (referee.clone(), Asker::new(game), Random::new(seed));
            Walk::new(Repairer { referee, asker, random, control, budget }, first.clone())
        };
        let mut walks: Vec<_> = (descents.len() as u64..WALKS).map(|seed| walk(seed, budget)).collect();
        let mut relearner = walk(WALKS, budget / 8);

        let (mut idle, mut asker, mut stop) = (0, Asker::new(game), StopReason::Budget);
        for stage in 0..STAGES {
            // The rest is for the frontier.
            control.report(0.85 * stage as f64 / STAGES as f64, Some(found.best.tree.size().min(self.max_size)));
            if found.best.tree.size() == 0 || control.interruption().is_some() {
                break;
            }
            let (before, leader) = (found.standing(), found.leader());
            let size = leader.as_ref().map_or(first.measures.size, |leader| leader.0);
            let ample = descents.first().map_or(u64::MAX, |first| work::for_value_stage(size, first.play_work()));
            let share = ample.min(budget / STAGES);
            let descend = |(at, descent): (usize, &mut Descent<'_>)| descent.stage(at == 0, leader.as_ref(), share);
            let repair = |walk: &mut Walk<'_, L, ValueReferee<'_>>| walk.run(self.learner, 100 + 40 * size, share);
            let ((), repaired) = rayon::join(
                || descents.par_iter_mut().enumerate().for_each(descend),
                || walks.par_iter_mut().try_for_each(repair),
            );
            repaired?;
            descents.iter_mut().for_each(|descent| found.collect(descent));
            if let Some((_, record)) = found.drafts.smallest_within(goal.loss).filter(|_| stage % 5 == 4) {
                relearner.relearn(self.learner, record.tree.clone())?;
            }
            for walk in walks.iter().chain([&relearner]) {
                referee.loss_of(&mut asker, &walk.best).into_iter().for_each(|loss| found.enter(&walk.best, loss));
            }
            self.confirm(&mut found);
            if let Some((size, record)) = found.drafts.smallest_within(goal.loss)
                && size < walks[0].best.measures.size
            {
                walks[0].adopt(record.tree.clone());
            }
            idle = if found.standing() < before { 0 } else { idle + 1 };
            if idle >= patience {
                stop = StopReason::Converged;
                break;
            }
        }
        let spent = descents.iter().map(Descent::work).max().unwrap_or(0);
        self.fill_frontier(&mut descents, &mut found, spent / 8);
        self.try_lone_leaves(process, &mut found, budget / 16);
        self.confirm(&mut found);
        let stop =
            if found.best.tree.size() == 0 { StopReason::Optimal } else { control.interruption().unwrap_or(stop) };
        Ok((self.prove_frontier(found, budget / 2), stop))
    }

    fn sums(&self) -> Sums {
        let in_tests = match self.predicates {
            Predicates::Axis => Reach::Constant,
            Predicates::Octagon => Reach::Pairs,
            _ => Reach::Linear,
        };
        Sums { in_leaves: if self.linear_leaves { Reach::Linear } else { Reach::Constant }, in_tests }
    }

    /// What a tree may lose by the estimates, which leaves room for the width of its proved bounds.
    fn allowance(&self, exact: &Proved<L>) -> f64 {
        let loss = self.prover.optimum.loss_of(self.bound);
        let margin = (exact.value.high - exact.value.low).max(0.0);
        // Prices are fractions of it, so it must be finite.
        (loss - margin).max(loss / 2.0).min(f64::MAX.sqrt())
    }

    /// Has the evaluator prove the smallest trees that seem to meet the bound, until one does.
    fn confirm(&self, found: &mut Findings<L>) {
        let optimum = self.prover.optimum;
        while let Some((size, record)) = found.drafts.smallest_within(found.goal.loss)
            && (size, record.terms) < (found.best.tree.size(), found.best.tree.measures().terms)
        {
            match self.prover.prove(record.tree.clone()).0 {
                Some(proved) if proved.value.meets(self.bound, optimum.problem.direction) => found.best = proved,
                _ => {
                    found.drafts.0.remove(&size);
                    found.sketches.0.remove(&size);
                }
            }
        }
    }

    /// Spends about `work` of each descent on the best value at other sizes, below and above the answer.
    fn fill_frontier(&self, descents: &mut [Descent<'_>], found: &mut Findings<L>, work: u64) {
        let Some((chosen, _)) = found.leader() else { return };
        let largest = found.sketches.0.keys().next_back().copied().unwrap_or(0);
        let below: Vec<usize> =
            std::iter::successors(chosen.checked_sub(1), |&size| size.checked_sub(1 + size / 4)).collect();
        let above: Vec<usize> = std::iter::successors(Some(chosen + 1), |&size| Some(size + 1 + size / 5))
            .take_while(|&size| size < largest)
            .collect();
        let negligible = 1e-9 * self.prover.optimum.value().estimate().abs().min(f64::MAX);
        let sketches = &found.sketches;
        descents.par_iter_mut().zip([below, above]).for_each(|(descent, sizes)| {
            let mut known = sketches.clone();
            for &size in sizes.iter().take_while(|_| self.control.interruption().is_none()) {
                let near = known.0.range(size..).next().filter(|_| size < chosen).map(|(&size, record)| (size, record));
                let Some((_, record)) = near.or(known.best_within(size)) else { break };
                descent.start(Goal { loss: negligible, size }, Some(record.tree.clone()), size);
                descent.run(3 * work / (2 * sizes.len() as u64), size);
                for (&size, record) in &descent.records.0 {
                    known.offer(size, record.terms, record.loss, 0.0, || record.tree.clone());
                }
            }
        });
        descents.iter_mut().for_each(|descent| found.collect(descent));
    }

    /// Has the evaluator play trees without a test for about `work`, if the walks found none. After an
    /// interruption that goes on only while there is no tree within the size.
    fn try_lone_leaves(&self, process: &Process<'_>, found: &mut Findings<L>, work: u64) {
        if found.drafts.best_within(0).is_some() {
            return;
        }
        let (variables, mut spent) = (process.game().variables.len(), 0);
        for draft in lone_answers(process).map_while(|class| Sketch::Answer(class).to_draft::<L>(variables)) {
            let answered = found.drafts.best_within(self.max_size).is_some();
            if spent >= work || answered && self.control.interruption().is_some() {
                break;
            }
            let (proved, cost) = self.prover.prove(draft.clone());
            let loss = proved.map(|proved| process.optimum.loss_of(proved.value.estimate()));
            loss.into_iter().filter(|loss| loss.is_finite()).for_each(|loss| found.enter(&draft, loss));
            spent += cost;
        }
    }

    /// Proves a spread of the trees, the most telling first, for about `work`.
    fn prove_frontier(&self, found: Findings<L>, work: u64) -> Vec<Proved<L>> {
        let mut records = found.drafts.0;
        let mut proved = vec![found.best];
        records.remove(&proved[0].tree.size());
        let mut spent = 0;
        while proved.len() < MAX_POINTS {
            let answered = proved.iter().any(|known| known.tree.size() <= self.max_size);
            let within = records.range(..=self.max_size).next_back().map(|(&size, _)| size);
            let better = within
                .filter(|&size| proved[0].tree.size() > self.max_size && (!answered || proved.len() == 1 && size > 0));
            // The size that is furthest from all proved ones, in proportion.
            let apart = |size: usize, other: usize| size.abs_diff(other) as f64 / (4 + size.min(other)) as f64;
            let distance =
                |size: usize| proved.iter().map(|known| apart(size, known.tree.size())).fold(f64::MAX, f64::min);
            let furthest = records.keys().copied().max_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            let Some(record) = better.or(furthest.filter(|_| spent < work)).and_then(|size| records.remove(&size))
            else {
                break;
            };
            let (tree, work) = self.prover.prove(record.tree);
            proved.extend(tree);
            spent += work;
        }
        proved
    }
}
