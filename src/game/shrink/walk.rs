//! A local search among the trees that a referee accepts, with restarts.

use super::draft::Draft;
use super::referee::Referee;
use super::repair::{Attempt, Repairer, Sampling};
use super::sample::SubtreeLearner;
use crate::Error;
use crate::game::GameError;
use crate::tree::{Leaf, Node, Rule};

/// A restart keeps the best of this many fresh trees.
const FRESH_TREES: usize = 8;

/// One line of search. It holds an accepted tree, and changes it step by step.
pub(super) struct Walk<'a, L, R> {
    pub repairer: Repairer<'a, R>,
    pub best: Draft<L>,
    current: Option<Draft<L>>,
    /// The steps since the current tree last got smaller.
    idle: usize,
    /// For each action, its position in the order of the names, which tends to group related ones.
    alphabetical: Vec<u64>,
}

impl<'a, L: Leaf + Clone, R: Referee> Walk<'a, L, R> {
    /// A walk that will start from a fresh tree. `best` is a tree that the referee accepts.
    pub fn new(repairer: Repairer<'a, R>, best: Draft<L>) -> Self {
        let names = repairer.asker.game.actions.names();
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_by_key(|&action| &names[action]);
        let mut alphabetical: Vec<u64> = vec![0; order.len()];
        order.into_iter().zip(0..).for_each(|(action, rank)| alphabetical[action] = rank);
        Self { repairer, best, current: None, idle: 0, alphabetical }
    }

    pub fn work(&self) -> u64 {
        self.repairer.asker.work
    }

    /// Goes on from `draft`, which is accepted.
    pub fn adopt(&mut self, draft: Draft<L>) {
        let draft = self.repairer.prune(draft);
        self.idle = 0;
        self.move_to(draft);
    }

    fn move_to(&mut self, draft: Draft<L>) {
        if draft.measures < self.best.measures {
            self.best = draft.clone();
        }
        self.current = Some(draft);
    }

    /// Takes up to `steps` steps, but starts none after about `work`.
    pub fn run(&mut self, learner: &dyn SubtreeLearner<L>, steps: usize, work: u64) -> Result<(), GameError> {
        let pause = self.work() + work;
        for _ in 0..steps {
            if self.work() >= pause || self.best.measures.size == 0 || self.repairer.must_stop() {
                break;
            }
            match self.current.take().filter(|current| self.idle < 20 + 6 * current.measures.size) {
                Some(current) => self.step(learner, current)?,
                None => self.restart(learner, pause)?,
            }
        }
        Ok(())
    }

    /// Learns `draft` anew as a whole, on the states that it reaches. Goes on from the best outcome.
    pub fn relearn(&mut self, learner: &dyn SubtreeLearner<L>, mut draft: Draft<L>) -> Result<(), Error> {
        for sampling in [Sampling::AllowedMoves, Sampling::PlayedMoves] {
            let attempt = Attempt {
                base: &draft,
                focus: Some(0),
                guided: true,
                sampling,
                rules: self.repairer.referee.rules(),
                ranks: self.ranks(Some(&draft)),
                max_size: 2 * draft.measures.size,
                max_rounds: 5,
            };
            let found = self.repairer.repair(learner, attempt)?.map(|found| self.repairer.prune(found));
            draft = found.filter(|found| found.measures < draft.measures).unwrap_or(draft);
        }
        self.idle = 0;
        self.move_to(draft);
        Ok(())
    }

    /// Starts afresh from strategies that prefer the actions in some order.
    fn restart(&mut self, learner: &dyn SubtreeLearner<L>, pause: u64) -> Result<(), Error> {
        let base = self.best.clone();
        let mut best: Option<Draft<L>> = None;
        for _ in 0..FRESH_TREES {
            let attempt = Attempt {
                base: &base,
                focus: Some(0),
                guided: false,
                sampling: self.sampling(),
                rules: self.repairer.referee.rules(),
                ranks: self.ranks(None),
                max_size: best.as_ref().map_or(3 * base.measures.size + 10, |best| best.measures.size * 3 / 2),
                max_rounds: 40,
            };
            let found = self.repairer.repair(learner, attempt)?.map(|found| self.repairer.prune(found));
            best = best.into_iter().chain(found).min_by_key(|draft| draft.measures);
            if self.work() >= pause {
                break;
            }
        }
        self.idle = 0;
        self.move_to(best.unwrap_or(base));
        Ok(())
    }

    /// Disturbs the current tree and repairs it. The outcome is kept unless it is larger, so that
    /// the walk drifts among trees of one size.
    fn step(&mut self, learner: &dyn SubtreeLearner<L>, current: Draft<L>) -> Result<(), GameError> {
        let size = current.measures.size;
        let tests: Vec<usize> = (0..current.nodes.len()).filter(|&at| !is_pure(&current.nodes[at])).collect();
        let at = tests[self.repairer.random.below(tests.len())];
        let (cut, restricted, focus) = match self.repairer.random.below(10) {
            0..4 => (None, None, Some(at)),
            4..9 => {
                let side = self.repairer.random.below(2);
                (current.cuts(at, self.repairer.variables()).into_iter().nth(side), None, self.ancestor(&current, at))
            }
            _ => (None, self.without_an_action(&current)?, self.repairer.random.percent(30).then_some(0)),
        };
        let attempt = Attempt {
            base: cut.as_ref().unwrap_or(&current),
            focus,
            guided: true,
            sampling: self.sampling(),
            rules: restricted.unwrap_or_else(|| self.repairer.referee.rules()),
            ranks: self.ranks(Some(&current)),
            max_size: size + 2 + size / 4,
            max_rounds: 10,
        };
        let found = self.repairer.repair(learner, attempt)?.filter(|found| !found.is_like(&current));
        let found = found.map(|found| self.repairer.prune(found));
        let tolerance = usize::from(self.repairer.random.percent(3));
        let next = found.filter(|found| found.measures.size <= size + tolerance).unwrap_or(current);
        self.idle = if next.measures.size < size { 0 } else { self.idle + 1 };
        self.move_to(next);
        Ok(())
    }

    fn sampling(&mut self) -> Sampling {
        [Sampling::PlayedMoves, Sampling::AllowedMoves, Sampling::Mistakes][self.repairer.random.below(3)]
    }

    /// Nothing, or a node above `at`, with near ones more likely.
    fn ancestor(&mut self, draft: &Draft<L>, at: usize) -> Option<usize> {
        let mut found: Option<usize> = None;
        while self.repairer.random.percent(50) {
            let child = found.unwrap_or(at);
            let is_parent =
                |node: &Node<L>| matches!(node, Node::Test { yes, no, .. } if *yes == child || *no == child);
            found = draft.nodes[..child].iter().rposition(is_parent).or(found);
        }
        found
    }

    /// A random order of preference among the actions. Those of `draft` come first, since every
    /// further action takes another test.
    fn ranks(&mut self, draft: Option<&Draft<L>>) -> Vec<u64> {
        let (count, random) = (self.alphabetical.len() as u64, &mut self.repairer.random);
        let mut ranks: Vec<u64> = match random.below(6) {
            0 => (0..count).collect(),
            1 => self.alphabetical.clone(),
            2 => self.alphabetical.iter().map(|rank| count - rank).collect(),
            _ => (0..count).map(|_| random.next() >> 1).collect(),
        };
        ranks.iter_mut().for_each(|rank| *rank |= 1 << 63);
        // A class past the actions asks for a drawn move.
        let actions = draft.into_iter().flat_map(actions_of).filter(|&class| class < count as usize);
        actions.for_each(|action| ranks[action] &= !(1 << 63));
        ranks
    }

    /// Rules without one of the actions of `draft`, if the job can be done that way.
    fn without_an_action(&mut self, draft: &Draft<L>) -> Result<Option<R::Rules>, GameError> {
        let Repairer { referee, asker, random, .. } = &mut self.repairer;
        let used: Vec<usize> = actions_of(draft).collect();
        used.get(random.below(used.len())).map_or(Ok(None), |&action| referee.rules_without(asker, action))
    }
}

fn is_pure<L: Leaf>(node: &Node<L>) -> bool {
    matches!(node, Node::Leaf(leaf) if matches!(leaf.as_rule(), Some(Rule::Pure(_))))
}

/// The actions in the built-in leaves of a tree, with repeats.
fn actions_of<L: Leaf>(draft: &Draft<L>) -> impl Iterator<Item = usize> {
    let rules = draft.nodes.iter().filter_map(|node| if let Node::Leaf(leaf) = node { leaf.as_rule() } else { None });
    rules.flat_map(|rule| match rule {
        Rule::Pure(answer) => answer.iter().chain(&[]).copied(),
        Rule::Classifier { yes, no, .. } => yes.iter().chain(&no[..]).copied(),
    })
}
