//! Running several walks side by side, and deciding when they end.

use rayon::prelude::*;

use super::draft::Draft;
use super::referee::{Asker, Referee};
use super::repair::Repairer;
use super::sample::SubtreeLearner;
use super::walk::Walk;
use crate::game::{Game, GameError};
use crate::run::{Control, Effort, StopReason};
use crate::sample::Random;
use crate::tree::Leaf;

/// The number of independent walks. It is fixed, so that the tree does not depend on the threads.
pub(super) const WALKS: u64 = 4;
/// The walks are compared after each stage, which takes at most about this share of the budget.
pub(super) const STAGES: u64 = 16;

/// The work of one walk, and how many stages it may go without gain.
pub(super) fn budget(effort: Effort) -> (u64, usize) {
    match effort {
        Effort::Low => (150_000_000, 2),
        Effort::Normal => (1_500_000_000, 8),
        Effort::High => (20_000_000_000, 80),
    }
}

/// Looks for a tree smaller than `best` that `referee` also accepts. The `quick` learner makes the
/// repairs. Whenever the walks are stuck or spent, the `full` one has a turn.
pub(super) fn search<L: Leaf + Clone + Send, R: Referee>(
    game: &Game,
    referee: &R,
    [quick, full]: [&dyn SubtreeLearner<L>; 2],
    mut best: Draft<L>,
    control: &Control,
) -> Result<(Draft<L>, StopReason), GameError> {
    let (budget, patience) = budget(control.effort);
    let walk = |seed: u64, best: &Draft<L>| {
        let (referee, asker, random) = (referee.clone(), Asker::new(game), Random::new(seed));
        Walk::new(Repairer { referee, asker, random, control, budget }, best.clone())
    };
    let mut walks: Vec<_> = (0..WALKS).map(|seed| walk(seed, &best)).collect();
    walks[0].adopt(best.clone());
    let mut idle: usize = 0;
    while best.measures.size > 0 {
        let used: u64 = walks.iter().map(|walk| walk.work().min(budget)).sum();
        control.report(used as f64 / (WALKS * budget) as f64, Some(best.measures.size));
        let spent = walks.iter().all(|walk| walk.repairer.must_stop());
        if spent || idle >= patience {
            let mut polish = walk(WALKS, &best);
            polish.relearn(full, best.clone())?;
            if spent || polish.best.measures.size == best.measures.size {
                let stop = if spent { StopReason::Budget } else { StopReason::Converged };
                let stop = control.interruption().unwrap_or(stop);
                let stop = if polish.best.measures.size == 0 { StopReason::Optimal } else { stop };
                return Ok((polish.best, stop));
            }
            walks[0].adopt(polish.best);
        }
        let steps = 10 + 4 * best.measures.size;
        walks.par_iter_mut().try_for_each(|walk| walk.run(quick, steps, budget / STAGES))?;
        idle += 1;
        for walk in &walks {
            if walk.best.measures < best.measures {
                idle = if walk.best.measures.size < best.measures.size { 0 } else { idle };
                best = walk.best.clone();
            }
        }
    }
    Ok((best, StopReason::Optimal))
}
