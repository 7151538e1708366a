//! A local search among winning trees, with restarts.

use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::referee::{Referee, Rules};
use super::repair::{Attempt, Sampling};
use crate::Error;
use crate::data::Schema;
use crate::game::solve::{self, Graph, Winning};
use crate::game::{GameError, Solution};
use crate::leaf::LeafModel;
use crate::learn::TreeLearner;
use crate::sample::Random;
use crate::split::SplitCriterion;
use crate::tree::{Leaf, Node, Rule};

/// The work of solving, for each state, move and transition.
const WORK_PER_NODE: u64 = 40;
/// A restart keeps the best of this many fresh trees.
const FRESH_TREES: usize = 8;

/// What all walks share.
pub(super) struct Shared<'a> {
    pub solution: &'a Solution<'a>,
    pub starts: &'a [usize],
    pub schema: Schema,
    graph: Graph<'a>,
    /// For each action, its position in the order of the names, which tends to group related ones.
    alphabetical: Vec<u64>,
    interrupted: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Shared<'a> {
    pub fn new(solution: &'a Solution<'a>, starts: &'a [usize], interrupted: &'a (dyn Fn() -> bool + Sync)) -> Self {
        let schema = solution.game.schema();
        let mut order: Vec<usize> = (0..schema.classes().len()).collect();
        order.sort_by_key(|&action| &schema.classes()[action]);
        let mut alphabetical: Vec<u64> = vec![0; order.len()];
        order.into_iter().zip(0..).for_each(|(action, rank)| alphabetical[action] = rank);
        Self { solution, starts, schema, graph: Graph::new(solution.game), alphabetical, interrupted }
    }
}

/// One line of search. It holds a winning tree, and changes it step by step.
pub(super) struct Walk<'a, L> {
    pub shared: &'a Shared<'a>,
    pub referee: Referee<'a>,
    pub random: Random,
    /// The work at which it drops whatever it is doing.
    pub budget: u64,
    pub best: Draft<L>,
    current: Option<Draft<L>>,
    /// The steps since the current tree last got smaller.
    idle: usize,
}

impl<'a, L: Leaf + Clone> Walk<'a, L> {
    /// A walk that will start from a fresh tree. `best` is a tree that wins.
    pub fn new(shared: &'a Shared<'a>, seed: u64, budget: u64, best: Draft<L>) -> Self {
        let referee = Referee::new(shared.solution, shared.starts);
        Self { shared, referee, random: Random::new(seed), budget, best, current: None, idle: 0 }
    }

    pub fn variables(&self) -> usize {
        self.shared.schema.variables().len()
    }

    pub fn must_stop(&self) -> bool {
        self.referee.work >= self.budget || (self.shared.interrupted)()
    }

    /// Goes on from `draft`, which wins.
    pub fn adopt(&mut self, draft: Draft<L>) {
        let draft = self.prune(draft);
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
    pub fn run<C: SplitCriterion, M: LeafModel<Leaf = L>>(
        &mut self,
        learner: &TreeLearner<C, M>,
        steps: usize,
        work: u64,
    ) -> Result<(), GameError> {
        let pause = self.referee.work + work;
        for _ in 0..steps {
            if self.referee.work >= pause || self.best.measures.size == 0 || self.must_stop() {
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
    pub fn relearn<C: SplitCriterion, M: LeafModel<Leaf = L>>(
        &mut self,
        learner: &TreeLearner<C, M>,
        mut draft: Draft<L>,
    ) -> Result<(), Error> {
        for sampling in [Sampling::Loose, Sampling::Exact] {
            let attempt = Attempt {
                base: &draft,
                focus: Some(0),
                guided: true,
                sampling,
                rules: self.rules(&self.shared.solution.winning, Some(&draft)),
                max_size: 2 * draft.measures.size,
                max_rounds: 5,
            };
            let found = self.repair(learner, attempt)?.map(|found| self.prune(found));
            draft = found.filter(|found| found.measures < draft.measures).unwrap_or(draft);
        }
        self.idle = 0;
        self.move_to(draft);
        Ok(())
    }

    /// Starts afresh from strategies that prefer the actions in some order.
    fn restart<C: SplitCriterion, M: LeafModel<Leaf = L>>(
        &mut self,
        learner: &TreeLearner<C, M>,
        pause: u64,
    ) -> Result<(), Error> {
        let base = self.best.clone();
        let mut best: Option<Draft<L>> = None;
        for _ in 0..FRESH_TREES {
            let attempt: Attempt<'_, L> = Attempt {
                base: &base,
                focus: Some(0),
                guided: false,
                sampling: self.sampling(),
                rules: self.rules(&self.shared.solution.winning, None),
                max_size: best.as_ref().map_or(3 * base.measures.size + 10, |best| best.measures.size * 3 / 2),
                max_rounds: 40,
            };
            let found = self.repair(learner, attempt)?.map(|found| self.prune(found));
            best = best.into_iter().chain(found).min_by_key(|draft| draft.measures);
            if self.referee.work >= pause {
                break;
            }
        }
        self.idle = 0;
        self.move_to(best.unwrap_or(base));
        Ok(())
    }

    /// Disturbs the current tree and repairs it. The outcome is kept unless it is larger, so that
    /// the walk drifts among trees of one size.
    fn step<C: SplitCriterion, M: LeafModel<Leaf = L>>(
        &mut self,
        learner: &TreeLearner<C, M>,
        current: Draft<L>,
    ) -> Result<(), GameError> {
        let size = current.measures.size;
        let tests: Vec<usize> = (0..current.nodes.len()).filter(|&at| !is_pure(&current.nodes[at])).collect();
        let at = tests[self.random.below(tests.len())];
        let (cut, restricted, focus): (Option<Draft<L>>, Option<Winning>, Option<usize>) = match self.random.below(10) {
            0..4 => (None, None, Some(at)),
            4..9 => {
                let side = self.random.below(2);
                (current.cuts(at, self.variables()).into_iter().nth(side), None, self.ancestor(&current, at))
            }
            _ => (None, self.without_an_action(&current)?, self.random.percent(30).then_some(0)),
        };
        let attempt: Attempt<'_, L> = Attempt {
            base: cut.as_ref().unwrap_or(&current),
            focus,
            guided: true,
            sampling: self.sampling(),
            rules: self.rules(restricted.as_ref().unwrap_or(&self.shared.solution.winning), Some(&current)),
            max_size: size + 2 + size / 4,
            max_rounds: 10,
        };
        let found = self.repair(learner, attempt)?.filter(|found| !found.is_like(&current));
        let found = found.map(|found| self.prune(found));
        let tolerance = usize::from(self.random.percent(3));
        let next = found.filter(|found| found.measures.size <= size + tolerance).unwrap_or(current);
        self.idle = if next.measures.size < size { 0 } else { self.idle + 1 };
        self.move_to(next);
        Ok(())
    }

    fn sampling(&mut self) -> Sampling {
        [Sampling::Exact, Sampling::Loose, Sampling::Sparse][self.random.below(3)]
    }

    /// Nothing, or a node above `at`, with near ones more likely.
    fn ancestor(&mut self, draft: &Draft<L>, at: usize) -> Option<usize> {
        let mut found: Option<usize> = None;
        while self.random.percent(50) {
            let child = found.unwrap_or(at);
            let is_parent =
                |node: &Node<L>| matches!(node, Node::Test { yes, no, .. } if *yes == child || *no == child);
            found = draft.nodes[..child].iter().rposition(is_parent).or(found);
        }
        found
    }

    /// Rules with a random order of preference. The actions of `draft` come first, since every
    /// further action takes another test.
    fn rules<'w>(&mut self, winning: &'w Winning, draft: Option<&Draft<L>>) -> Rules<'w> {
        let count = self.shared.alphabetical.len() as u64;
        let mut ranks: Vec<u64> = match self.random.below(6) {
            0 => (0..count).collect(),
            1 => self.shared.alphabetical.clone(),
            2 => self.shared.alphabetical.iter().map(|rank| count - rank).collect(),
            _ => (0..count).map(|_| self.random.next() >> 1).collect(),
        };
        ranks.iter_mut().for_each(|rank| *rank |= 1 << 63);
        draft.into_iter().flat_map(actions_of).for_each(|action| ranks[action] &= !(1 << 63));
        Rules { winning, ranks, urgent: FxHashSet::default() }
    }

    /// The solution without one of the actions of `draft`, if the game can be won that way.
    fn without_an_action(&mut self, draft: &Draft<L>) -> Result<Option<Winning>, GameError> {
        let Shared { solution, graph, starts, .. } = self.shared;
        let (game, used): (_, Vec<usize>) = (solution.game, actions_of(draft).collect());
        let Some(&action) = used.get(self.random.below(used.len())) else { return Ok(None) };
        let choices = (0..game.states()).filter(|&state| game.is_choice(state));
        let banned: Vec<usize> = choices.filter_map(|state| game.move_with(state, action)).collect();
        self.referee.work += WORK_PER_NODE * (graph.nodes() + game.successors.items().len()) as u64;
        let winning = solve::solve(graph, solution.objective, &banned)?;
        Ok(starts.iter().all(|&state| winning.states[state]).then_some(winning))
    }

    /// Drops tests from a winning tree for as long as it still wins.
    fn prune(&mut self, mut draft: Draft<L>) -> Draft<L> {
        let mut at: usize = 0;
        while at < draft.nodes.len() && !self.must_stop() {
            let mut cuts = draft.cuts(at, self.variables());
            cuts.sort_by_key(|cut| cut.measures);
            match cuts.into_iter().find(|cut| self.referee.judge(cut).is_some()) {
                Some(cut) => draft = cut,
                None => at += 1,
            }
        }
        draft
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
