//! The values of tiny stochastic games in exact fractions, by trying every pair of memoryless strategies.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::HashMap;

use num_bigint::BigInt;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use stratree::Variable;
use stratree::data::Actions;
use stratree::game::{Bounds, Direction, Game, GameBuilder, Player, ValueObjective};

pub const ACTIONS: [&str; 3] = ["a", "b", "c"];
/// In place of a move: one is drawn uniformly.
pub const DRAW: usize = usize::MAX;

/// A fraction that is not reduced. The denominator is positive, or 0 for infinity.
#[derive(Clone, Debug)]
pub struct Exact(BigInt, BigInt);

/// A finite number times 2 to the power 1074, which is whole.
fn whole(number: f64) -> BigInt {
    let (exponent, fraction) = (number.abs().to_bits() >> 52, number.to_bits() % (1 << 52));
    let magnitude = if exponent == 0 { fraction.into() } else { BigInt::from(fraction + (1 << 52)) << (exponent - 1) };
    if number < 0.0 { -magnitude } else { magnitude }
}

impl Exact {
    fn of(number: f64) -> Self {
        if number == f64::INFINITY { Self(1.into(), 0.into()) } else { Self(whole(number), whole(1.0)) }
    }

    fn compare(&self, other: &Self) -> Ordering {
        (&self.0 * &other.1).cmp(&(&other.0 * &self.1))
    }

    pub fn is(&self, number: f64) -> bool {
        self.compare(&Self::of(number)).is_eq()
    }

    pub fn lies_in(&self, bounds: Bounds) -> bool {
        (bounds.low == f64::NEG_INFINITY || Self::of(bounds.low).compare(self).is_le())
            && self.compare(&Self::of(bounds.high)).is_le()
    }
}

#[derive(Clone, Debug)]
pub struct Move {
    pub reward: f64,
    /// They sum to 1 in floating point, so the builder keeps each as it is.
    pub outcomes: Vec<(usize, f64)>,
}

#[derive(Clone, Debug)]
pub enum Quantity {
    Probability { targets: Vec<bool>, safe: Option<Vec<bool>> },
    RewardUntil(Vec<bool>),
    Discounted(f64),
}

#[derive(Clone, Debug)]
pub struct Case {
    /// For each state, whether the controller owns it, and its moves.
    pub states: Vec<(bool, Vec<Move>)>,
    pub initial: Vec<usize>,
    pub quantity: Quantity,
}

/// MDPs and games. Half have round numbers, which make ties, and half have some of very different sizes.
pub fn cases(max_states: usize) -> impl Strategy<Value = Case> {
    (3..=max_states, any::<bool>(), select(vec![1.0, 0.5]), 0..7usize).prop_flat_map(|(n, stiff, ours, kind)| {
        let pool = |plain: &[f64], more: &[f64]| select([plain, if stiff { more } else { &[] }].concat());
        let chance = pool(&[0.5, 0.25, 0.25], &[0.1, 1.0 / 3.0, 1e-3, 1e-7, 1e-13, 1e-30]);
        let signs = [vec![1.0], vec![-1.0], vec![1.0, -1.0]][kind.saturating_sub(4)].clone();
        let size = pool(&[0.0, 0.0, 0.0, 1.0, 2.0], &[0.0, 0.0, 0.1, 1e-9, 1e6]);
        let one =
            (size, select(signs), 0..n, vec((0..n, chance), 0..3)).prop_map(|(size, sign, last, mut outcomes)| {
                outcomes.retain(|&(next, _)| next != last);
                outcomes.dedup_by_key(|&mut (next, _)| next);
                outcomes.push((last, 1.0 - outcomes.iter().map(|(_, chance)| chance).sum::<f64>()));
                outcomes.retain(|&(_, chance)| chance > 0.0);
                Move { reward: size * sign, outcomes }
            });
        let moves = select(vec![1, 1, 2, 2, 2, 3]).prop_flat_map(move |count| vec(one.clone(), count));
        let states = vec((prop::bool::weighted(ours), moves), n);
        let discount = pool(&[0.5, 0.9], &[1e-3, 0.999, 1.0 - 1e-9]);
        let sets = vec(prop::bool::weighted(0.05), 2 * n);
        (states, vec(0..n, 1..3), sets, discount).prop_map(move |(mut states, mut initial, mut sets, discount)| {
            // Without a sure target and a sure failure, nearly all probabilities would be 0 or 1.
            (sets[n - 1], sets[2 * n - 2]) = (true, true);
            let (targets, safe) = (sets[..n].to_vec(), sets[n..].iter().map(|fails| !fails).collect());
            let quantity = match kind {
                0 => {
                    states[n - 2].1 = vec![Move { reward: 0.0, outcomes: vec![(n - 2, 1.0)] }];
                    Quantity::Probability { targets, safe: None }
                }
                1 => Quantity::Probability { targets, safe: Some(safe) },
                2 | 3 => Quantity::RewardUntil(targets),
                _ => Quantity::Discounted(discount),
            };
            initial[0] = 0;
            Case { states, initial, quantity }
        })
    })
}

impl Case {
    pub fn game(&self) -> Game {
        let mut builder = GameBuilder::new([Variable::integer("x")], Actions::named(ACTIONS));
        for (x, (ours, moves)) in self.states.iter().enumerate() {
            builder.add_state(if *ours { Player::Controller } else { Player::Adversary }, &[x as i64]).unwrap();
            for (action, Move { reward, outcomes }) in moves.iter().enumerate() {
                builder.add_weighted_move(x, Some(action), outcomes.iter().copied()).unwrap();
                builder.add_move_reward("gain", *reward).unwrap();
            }
        }
        builder.build(self.initial.iter().copied()).unwrap()
    }

    pub fn objective(&self, direction: Direction) -> ValueObjective {
        match self.quantity.clone() {
            Quantity::Probability { targets, safe: None } => ValueObjective::probability(direction, targets),
            Quantity::Probability { targets, safe: Some(safe) } => {
                ValueObjective::probability_while(direction, safe, targets)
            }
            Quantity::RewardUntil(targets) => ValueObjective::reward_until(direction, targets),
            Quantity::Discounted(discount) => ValueObjective::discounted_reward(direction, discount),
        }
    }

    pub fn ends_at(&self, x: usize) -> bool {
        match &self.quantity {
            Quantity::Probability { targets, safe } => targets[x] || safe.as_ref().is_some_and(|safe| !safe[x]),
            Quantity::RewardUntil(targets) => targets[x],
            Quantity::Discounted(_) => false,
        }
    }

    pub fn is_choice(&self, x: usize) -> bool {
        self.states[x].0 && self.states[x].1.len() > 1 && !self.ends_at(x)
    }

    /// The moves that a pick stands for.
    pub fn moves(&self, x: usize, pick: usize) -> &[Move] {
        if pick == DRAW { &self.states[x].1 } else { &self.states[x].1[pick..=pick] }
    }

    pub fn successors(&self, x: usize, pick: usize) -> impl Iterator<Item = usize> {
        self.moves(x, pick).iter().flat_map(|one| &one.outcomes).map(|&(next, _)| next)
    }

    /// For each state, the moves that may be made there if the controller's are `ours`.
    pub fn options(&self, ours: impl Fn(usize) -> Vec<usize>) -> Vec<Vec<usize>> {
        let all = |x: usize| (0..if self.ends_at(x) { 1 } else { self.states[x].1.len() }).collect();
        (0..self.states.len()).map(|x| if self.is_choice(x) { ours(x) } else { all(x) }).collect()
    }

    /// The greatest magnitude of a reward, if they have both signs and so may cancel.
    pub fn cancelling(&self) -> f64 {
        let rewards = || self.states.iter().flat_map(|(_, moves)| moves).map(|one| one.reward);
        let (least, greatest) = (rewards().fold(0.0, f64::min), rewards().fold(0.0, f64::max));
        if least < 0.0 && greatest > 0.0 { greatest.max(-least) } else { 0.0 }
    }

    /// The coefficients of a state's equation, and then its right side.
    fn equation(&self, x: usize, pick: usize) -> Vec<BigInt> {
        let n = self.states.len();
        let discount = whole(if let Quantity::Discounted(discount) = self.quantity { discount } else { 1.0 });
        let earns = !matches!(self.quantity, Quantity::Probability { .. });
        let (mut row, mut scale) = (vec![BigInt::ZERO; n + 1], BigInt::from(1));
        for one in self.moves(x, pick) {
            let total: BigInt = one.outcomes.iter().map(|&(_, chance)| whole(chance)).sum();
            row.iter_mut().for_each(|entry| *entry *= &total);
            one.outcomes.iter().for_each(|&(next, chance)| row[next] -= whole(chance) * &discount * &scale);
            scale *= total;
            row[x] += &scale * whole(1.0);
            row[n] += &scale * whole(if earns { one.reward } else { 0.0 });
        }
        let zeros = row.iter().filter_map(BigInt::trailing_zeros).min().unwrap_or(0);
        row.into_iter().map(|entry| entry >> zeros).collect()
    }

    /// For each state, those that the Markov chain of `picks` can reach from it, as a bit set.
    pub fn reach(&self, picks: &[usize]) -> Vec<u32> {
        let n = self.states.len();
        let step = |x: usize| self.successors(x, picks[x]).filter(move |_| !self.ends_at(x));
        let mut reach: Vec<u32> = (0..n).map(|x| step(x).fold(1 << x, |set, next| set | 1 << next)).collect();
        for (via, x) in (0..n).flat_map(|via| (0..n).map(move |x| (via, x))) {
            reach[x] |= if reach[x] >> via & 1 == 1 { reach[via] } else { 0 };
        }
        reach
    }
}

/// Every way to pick one of the `options` in each state.
pub fn picks(options: &[Vec<usize>]) -> Vec<Vec<usize>> {
    options.iter().fold(vec![vec![]], |picks, here| {
        picks.iter().flat_map(|pick| here.iter().map(move |&option| [&pick[..], &[option]].concat())).collect()
    })
}

/// Remembers the equations and the Markov chains that it has solved.
pub struct Oracle<'a> {
    case: &'a Case,
    equations: RefCell<HashMap<(usize, usize), Vec<BigInt>>>,
    chains: RefCell<HashMap<Vec<usize>, Vec<Exact>>>,
}

impl<'a> Oracle<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self { case, equations: RefCell::default(), chains: RefCell::default() }
    }

    /// For each state, the most that the controller can be sure of.
    pub fn optimum(&self, direction: Direction) -> Vec<Exact> {
        let case = self.case;
        let own = |(x, (_, moves)): (usize, &(bool, Vec<Move>))| {
            (0..if case.is_choice(x) { moves.len() } else { 1 }).collect()
        };
        let strategies = picks(&case.states.iter().enumerate().map(own).collect::<Vec<_>>());
        let values = strategies.iter().map(|strategy| self.sure(direction, &case.options(|x| vec![strategy[x]])));
        extremes(values, direction == Direction::Maximize)
    }

    /// For each state, its value if the adversary picks among the `options`.
    pub fn sure(&self, direction: Direction, options: &[Vec<usize>]) -> Vec<Exact> {
        let chain = |picks| self.chains.borrow_mut().entry(picks).or_insert_with_key(|picks| self.chain(picks)).clone();
        extremes(picks(options).into_iter().map(chain), direction == Direction::Minimize)
    }

    /// The value of the worst initial state.
    pub fn at_start(&self, direction: Direction, values: &[Exact]) -> Exact {
        extremes(self.case.initial.iter().map(|&x| vec![values[x].clone()]), direction == Direction::Minimize).remove(0)
    }

    fn chain(&self, picks: &[usize]) -> Vec<Exact> {
        let (case, n, reach) = (self.case, picks.len(), self.case.reach(picks));
        let reaches = |x: usize, set: &dyn Fn(usize) -> bool| (0..n).any(|y| reach[x] >> y & 1 == 1 && set(y));
        let is_lost = |x: usize| !reaches(x, &|y| case.ends_at(y));
        let is_infinite = |x: usize| matches!(case.quantity, Quantity::RewardUntil(_)) && reaches(x, &is_lost);
        let constant = |x: usize, value: bool| (0..=n).map(|y| u8::from(y == x || y == n && value).into()).collect();
        let equation = |x: usize| match &case.quantity {
            Quantity::Probability { targets, .. } if case.ends_at(x) || is_lost(x) => constant(x, targets[x]),
            _ if case.ends_at(x) || is_infinite(x) => constant(x, false),
            _ => self.equations.borrow_mut().entry((x, picks[x])).or_insert_with(|| case.equation(x, picks[x])).clone(),
        };
        // Bareiss's elimination, whose divisions are exact. All pivots of such a matrix are positive.
        let (mut rows, mut last): (Vec<Vec<BigInt>>, BigInt) = ((0..n).map(equation).collect(), 1.into());
        for x in 0..n {
            let pivot = rows[x].clone();
            for (_, row) in rows.iter_mut().enumerate().filter(|&(y, _)| y != x) {
                (x + 1..=n).for_each(|y| row[y] = (&row[y] * &pivot[x] - &row[x] * &pivot[y]) / &last);
            }
            last = pivot[x].clone();
            assert!(last > BigInt::ZERO);
        }
        let value = |x| if is_infinite(x) { Exact::of(f64::INFINITY) } else { Exact(rows[x][n].clone(), last.clone()) };
        (0..n).map(value).collect()
    }
}

/// The greatest or the least in each position.
fn extremes(all: impl Iterator<Item = Vec<Exact>>, greatest: bool) -> Vec<Exact> {
    let better = |(a, b): (Exact, Exact)| if a.compare(&b).is_gt() == greatest { a } else { b };
    all.reduce(|best, next| best.into_iter().zip(next).map(better).collect()).unwrap()
}

/// Whether the ends lie within a relative `width`, where smaller values count as `floor`.
pub fn is_narrow(bounds: Bounds, width: f64, floor: f64) -> bool {
    let magnitude = bounds.low.max(-bounds.high).max(floor).max(1e-280);
    bounds.low == bounds.high || bounds.high - bounds.low <= width * magnitude
}
