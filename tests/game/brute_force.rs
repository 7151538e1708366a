//! Tiny random stochastic games, against trying every pair of memoryless strategies.

use proptest::collection::vec;
use proptest::prelude::*;
use stratree::data::Actions;
use stratree::game::{Cause, Convention, Game, GameBuilder, GameError, Objective, Player};
use stratree::{Schema, Variable};

use crate::support::{lookup_tree, seeded};

const ACTIONS: [&str; 3] = ["a", "b", "c"];

/// For each state, whether the controller owns it, and the successors of each move.
#[derive(Clone, Debug)]
pub struct Tiny {
    states: Vec<(bool, Vec<Vec<usize>>)>,
    pub objective: Objective,
}

pub fn tiny(max_states: usize) -> impl Strategy<Value = Tiny> {
    (1..=max_states).prop_flat_map(|n| {
        let successors = prop_oneof![3 => vec(0..n, 1), 2 => vec(0..n, 2), 1 => vec(0..n, 3)];
        let moves = prop_oneof![1 => Just(0), 4 => Just(1), 8 => Just(2), 2 => Just(3)];
        let state = (prop::bool::weighted(0.6), moves.prop_flat_map(move |count| vec(successors.clone(), count)));
        let set = |share| vec(prop::bool::weighted(share), n);
        let conventions = vec![Convention::MinEven, Convention::MinOdd, Convention::MaxEven, Convention::MaxOdd];
        let objective = prop_oneof![
            1 => set(0.8).prop_map(Objective::Safety),
            1 => set(0.25).prop_map(Objective::Reachability),
            1 => set(0.3).prop_map(Objective::Buchi),
            1 => set(0.7).prop_map(Objective::CoBuchi),
            3 => (vec(0..6u32, n), prop::sample::select(conventions)).prop_map(|(p, c)| Objective::Parity(p, c)),
        ];
        (vec(state, n), objective).prop_map(|(states, objective)| Tiny { states, objective })
    })
}

impl Tiny {
    pub fn game(&self) -> Game {
        let mut builder = GameBuilder::new([Variable::integer("x")], Actions::named(ACTIONS));
        for (x, (ours, _)) in self.states.iter().enumerate() {
            builder.add_state(if *ours { Player::Controller } else { Player::Adversary }, &[x as i64]).unwrap();
        }
        for (x, (_, moves)) in self.states.iter().enumerate().rev() {
            for (action, successors) in moves.iter().enumerate() {
                builder.add_move(x, Some(action), successors.iter().copied()).unwrap();
            }
        }
        builder.build([0]).unwrap()
    }

    /// Every way to pick one of the `options` in each state.
    fn picks(options: &[Vec<usize>]) -> Vec<Vec<usize>> {
        options.iter().fold(vec![vec![]], |picks, here| {
            picks.iter().flat_map(|pick| here.iter().map(move |&option| [&pick[..], &[option]].concat())).collect()
        })
    }

    fn all_moves(&self, x: usize) -> Vec<usize> {
        (0..self.states[x].1.len().max(1)).collect()
    }

    /// The states, as a bit set, from which the Markov chain of these moves wins with probability 1.
    fn chain_wins(&self, pick: &[usize]) -> u32 {
        let n = self.states.len();
        let mut reach: Vec<u32> = (0..n).map(|x| 1 << x).collect();
        for x in 0..n {
            if !matches!(&self.objective, Objective::Reachability(targets) if targets[x]) {
                self.states[x].1.get(pick[x]).into_iter().flatten().for_each(|next| reach[x] |= 1 << next);
            }
        }
        for via in 0..n {
            for x in 0..n {
                reach[x] |= if reach[x] >> via & 1 == 1 { reach[via] } else { 0 };
            }
        }
        let members = |set: u32| (0..n).filter(move |x| set >> x & 1 == 1);
        let recurrent = |x: usize| members(reach[x]).all(|y| reach[y] >> x & 1 == 1);
        let fine = |x: usize| match &self.objective {
            Objective::Safety(safe) => safe[x],
            _ if !recurrent(x) => true,
            Objective::Reachability(set) | Objective::Buchi(set) => members(reach[x]).any(|y| set[y]),
            Objective::CoBuchi(set) => set[x],
            Objective::Parity(priorities, convention) => {
                let seen = || members(reach[x]).map(|y| priorities[y]);
                match convention {
                    Convention::MinEven => seen().min().unwrap() % 2 == 0,
                    Convention::MinOdd => seen().min().unwrap() % 2 == 1,
                    Convention::MaxEven => seen().max().unwrap() % 2 == 0,
                    Convention::MaxOdd => seen().max().unwrap() % 2 == 1,
                }
            }
            other => panic!("{other:?} is not generated"),
        };
        (0..n).filter(|&x| members(reach[x]).all(fine)).map(|x| 1 << x).sum()
    }

    /// The states from which the controller wins however the `allowed` moves are picked.
    pub fn wins_with(&self, allowed: impl Fn(usize) -> Vec<usize>) -> u32 {
        let chooses = |x: usize| self.states[x].0 && self.states[x].1.len() > 1;
        let options: Vec<_> =
            (0..self.states.len()).map(|x| if chooses(x) { allowed(x) } else { self.all_moves(x) }).collect();
        Self::picks(&options).iter().fold(u32::MAX, |wins, pick| wins & self.chain_wins(pick))
    }

    fn region(&self) -> u32 {
        let options: Vec<_> =
            (0..self.states.len()).map(|x| if self.states[x].0 { self.all_moves(x) } else { vec![0] }).collect();
        Self::picks(&options).iter().fold(0, |wins, pick| wins | self.wins_with(|x| vec![pick[x]]))
    }
}

proptest! {
    #![proptest_config(seeded(20_000))]

    #[test]
    fn the_region_is_exact_and_the_strategy_wins_from_all_of_it(tiny in tiny(7)) {
        let game = tiny.game();
        let solution = game.solve(&tiny.objective).unwrap();
        let region: u32 = solution.region().iter().enumerate().map(|(x, &wins)| u32::from(wins) << x).sum();
        prop_assert_eq!(region, tiny.region());
        prop_assert_eq!(tiny.wins_with(|x| vec![solution.action(x).unwrap_or(0)]), region);
    }

    #[test]
    fn the_checker_agrees_and_its_counterexamples_are_plays(tiny in tiny(7), picks in vec(vec(0..6usize, 1..3), 7)) {
        let game = tiny.game();
        let answers: Vec<Vec<usize>> =
            (0..game.states()).map(|x| picks[x].iter().map(|pick| pick % game.moves(x).count()).collect()).collect();
        let tree = lookup_tree(Schema::policy([Variable::integer("x")], ACTIONS), &answers);
        let wins = tiny.wins_with(|x| answers[x].clone()) & 1 == 1;
        let loss = match game.check(&tiny.objective, &tree) {
            Ok(_) => return if wins { Ok(()) } else { Err(TestCaseError::fail("a losing tree passed")) },
            Err(GameError::Loses(loss)) => loss,
            Err(other) => panic!("{other}"),
        };
        prop_assert!(!wins);
        let mut play: Vec<usize> = loss.path.iter().map(|step| step.state.unwrap()).collect();
        let end = play[play.len() - 1];
        match &loss.cause {
            Cause::Unsafe => prop_assert!(matches!(&tiny.objective, Objective::Safety(safe) if !safe[end])),
            Cause::Trapped(cycle) => {
                prop_assert_eq!(cycle[0].state, Some(end));
                play.extend(cycle[1..].iter().map(|step| step.state.unwrap()).chain([end]));
            }
            other => panic!("{other:?}"),
        }
        prop_assert_eq!(play[0], 0);
        for pair in play.windows(2) {
            let allowed = |at: usize| !game.is_choice(pair[0]) || answers[pair[0]].contains(&at);
            let mut moves = game.moves(pair[0]).enumerate();
            prop_assert!(moves.any(|(at, (_, mut next))| allowed(at) && next.any(|state| state == pair[1])));
        }
    }
}
