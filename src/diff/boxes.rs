//! Comparing two trees on more states than can be listed: by following both at once, and counting boxes of states.

use std::ops::RangeInclusive;

use super::difference::{CLASSES, DiffError, Difference, Region};
use super::space::Space;
use super::tally::{Answer, Tally};
use crate::data::recast::{Conversion, is_stored_alike};
use crate::data::{ClassSet, Schema, Variable};
use crate::tree::steps::Step;
use crate::tree::{Node, Polynomial, Predicate, Rule, Term, Tree};

/// The most tests that are tried on a box, which takes some seconds, and the most nodes of the region.
const MAX_WORK: usize = 1 << 27;
const MAX_NODES: usize = 1 << 21;
const TOO_HARD: DiffError = DiffError::TooManyStates("their tests are too many or too intricate to count the states");

type Ranges = Vec<RangeInclusive<i64>>;
/// A test with the outcome that it has.
type Fact<'a> = (&'a Predicate, bool);

/// A node of either tree, in the terms of the space.
enum Fork {
    Test(Predicate, [usize; 2]),
    Answer(Answer),
}

/// A node of the region. Children come after their parents.
#[derive(Clone, Copy, PartialEq)]
enum Draft<'a> {
    Test(&'a Predicate, [usize; 2]),
    Differs(bool),
    Empty,
}

pub(super) fn compare(space: &Space, trees: [&Tree; 2]) -> Result<Difference, DiffError> {
    let mut tally = Tally::new(trees.map(Tree::schema), trees.map(Tree::is_determinized));
    tally.compared = volume(&space.ranges, 0..space.ranges.len()).ok_or(DiffError::TooManyStates("even to count"))?;
    let forks = [forks(space, trees[0], 0, &mut tally)?, forks(space, trees[1], 1, &mut tally)?];
    let (mut drafts, mut work) = (vec![Draft::Empty], 0);
    let mut pending: Vec<(usize, [usize; 2], Ranges, Vec<Fact<'_>>)> =
        vec![(0, [0, 0], space.ranges.clone(), Vec::new())];
    while let Some((draft, mut at, ranges, facts)) = pending.pop() {
        work += 1 + ranges.len() + facts.len();
        if work > MAX_WORK || drafts.len() > MAX_NODES {
            return Err(TOO_HARD);
        }
        let (side, predicate, children) = match [&forks[0][at[0]], &forks[1][at[1]]] {
            [Fork::Test(predicate, children), _] => (0, predicate, children),
            [_, Fork::Test(predicate, children)] => (1, predicate, children),
            [&Fork::Answer(first), &Fork::Answer(second)] => {
                drafts[draft] = Draft::Differs(false);
                if tally.differ([first, second]) {
                    let (states, example) = count(ranges, facts, &mut work)?;
                    let shown = |(variable, value): (&Variable, i64)| (variable.name().into(), variable.format(value));
                    drafts[draft] = if states > 0 { Draft::Differs(true) } else { Draft::Empty };
                    if states > 0 {
                        tally.count([first, second], states, || {
                            space.variables.iter().zip(example).map(shown).collect()
                        });
                    }
                }
                continue;
            }
        };
        let known = facts.iter().find(|(fact, _)| *fact == predicate).map(|&(_, holds)| holds);
        if let Some(holds) = known.or_else(|| decide(predicate, &ranges)) {
            at[side] = children[usize::from(!holds)];
            pending.push((draft, at, ranges, facts));
            continue;
        }
        drafts[draft] = Draft::Test(predicate, [drafts.len(), drafts.len() + 1]);
        for (&child, holds) in children.iter().zip([true, false]) {
            let (mut ranges, mut facts) = (ranges.clone(), facts.clone());
            match (predicate, holds) {
                (&Predicate::AtMost { variable, value }, true) => ranges[variable] = *ranges[variable].start()..=value,
                (&Predicate::AtMost { variable, value }, false) => {
                    ranges[variable] = value + 1..=*ranges[variable].end()
                }
                (&Predicate::Equals { variable, value }, true) => ranges[variable] = value..=value,
                _ => facts.push((predicate, holds)),
            }
            at[side] = child;
            pending.push((drafts.len(), at, ranges, facts));
            drafts.push(Draft::Empty);
        }
    }
    let nodes = pruned(drafts).into_iter().map(|node| (node, 0));
    let region = Tree::new(Schema::policy(space.variables.clone(), CLASSES), space.ranges.clone(), nodes)?;
    Ok(tally.finish(Region::Described(region)))
}

fn forks(space: &Space, tree: &Tree, side: usize, tally: &mut Tally) -> Result<Vec<Fork>, DiffError> {
    if tree.schema().judges_actions() {
        return Err(DiffError::TooManyStates("one is in the membership view"));
    }
    let own = tree.schema().variables();
    let position = |variable: &Variable| space.variables.iter().position(|other| other.name() == variable.name());
    let positions: Vec<usize> = own.iter().filter_map(position).collect();
    let fork = |step: Step<'_, Rule>| {
        let (predicate, children) = match step {
            Step::Test { predicate, yes, no } => (predicate, [yes, no]),
            Step::Answer(classes) => return Ok(Fork::Answer(tally.answer(side, classes.iter().copied()))),
            Step::Custom(_) => unreachable!("every rule is built in"),
        };
        let is_alike = |at: usize| is_stored_alike(&own[at], &space.variables[positions[at]]);
        let predicate = match predicate.clone() {
            Predicate::Equals { variable, .. } | Predicate::OneOf { variable, .. } if !own[variable].is_numeric() => {
                let (at, mut row) = (positions[variable], vec![0; own.len()]);
                let mut conversion = Conversion::new(&space.variables[at], &own[variable]);
                let mut holds = |value: i64| {
                    row[variable] = conversion.apply(value).unwrap_or(-1);
                    predicate.holds(&row)
                };
                Predicate::OneOf {
                    variable: at,
                    values: space.ranges[at].clone().filter(|&value| holds(value)).collect(),
                }
            }
            _ if !predicate.variables().all(is_alike) => {
                return Err(DiffError::TooManyStates("they store a variable in different ways"));
            }
            Predicate::AtMost { variable, value } => Predicate::AtMost { variable: positions[variable], value },
            Predicate::Equals { variable, value } => Predicate::Equals { variable: positions[variable], value },
            Predicate::OneOf { variable, values } => Predicate::OneOf { variable: positions[variable], values },
            Predicate::SumAtMost { sum, value } => {
                let term = |term: &Term| match term.times {
                    None => Term::linear(term.weight, positions[term.variable]),
                    Some(other) => Term::product(term.weight, positions[term.variable], positions[other]),
                };
                Predicate::SumAtMost { sum: Polynomial::new(sum.terms().iter().map(term)), value }
            }
        };
        Ok(Fork::Test(predicate, children))
    };
    tree.steps().into_iter().map(fork).collect()
}

/// The outcome of a test, if it plainly is the same in the whole box. In a box of one state it is.
fn decide(predicate: &Predicate, ranges: &Ranges) -> Option<bool> {
    let ends = |variable: usize| [*ranges[variable].start(), *ranges[variable].end()].map(i128::from);
    let members = |variable: usize, values: &[i64]| {
        let ([low, high], below) =
            (ends(variable), |end: i128| values.partition_point(|&value| i128::from(value) < end));
        let inside = (below(high + 1) - below(low)) as i128;
        (inside == 0 || inside > high - low).then_some(inside > 0)
    };
    let ([low, high], bound) = match predicate {
        Predicate::Equals { variable, value } => return members(*variable, &[*value]),
        Predicate::OneOf { variable, values } => return members(*variable, values),
        Predicate::AtMost { variable, value } => (ends(*variable), *value),
        Predicate::SumAtMost { sum, value } => {
            let add = |[low, high]: [i128; 2], term: &Term| {
                let ([a, b], [c, d]) = (ends(term.variable), term.times.map_or([1, 1], ends));
                let mut corners = [a * c, a * d, b * c, b * d].map(|product| product * i128::from(term.weight));
                corners.sort_unstable();
                [low + corners[0], high + corners[3]]
            };
            (sum.terms().iter().fold([0, 0], add), *value)
        }
    };
    (high <= bound.into() || low > bound.into()).then_some(high <= bound.into())
}

fn volume(ranges: &Ranges, variables: impl IntoIterator<Item = usize>) -> Option<u128> {
    let width = |at: usize| u128::from(ranges[at].end().abs_diff(*ranges[at].start())) + 1;
    variables.into_iter().try_fold(1, |volume: u128, at| volume.checked_mul(width(at)))
}

/// The number of states of a box in which all facts are true, and one of them. Facts that share no variable are
/// counted apart, each group by halving the box until they are decided.
fn count(ranges: Ranges, mut facts: Vec<Fact<'_>>, work: &mut usize) -> Result<(u128, Vec<i64>), DiffError> {
    let mut example: Vec<i64> = ranges.iter().map(|range| *range.start()).collect();
    let (mut total, mut free) = (1, vec![true; ranges.len()]);
    while let Some(first) = facts.pop() {
        let (mut group, mut variables) = (vec![first], Vec::new());
        for next in 0.. {
            let Some(&(predicate, _)) = group.get(next) else { break };
            variables.extend(predicate.variables().filter(|&at| std::mem::take(&mut free[at])));
            group.extend(facts.extract_if(.., |(other, _)| other.variables().any(|at| !free[at])));
        }
        let (mut states, mut pending) = (0, vec![ranges.clone()]);
        while let Some(mut part) = pending.pop() {
            *work += part.len() + group.iter().map(|(predicate, _)| predicate.terms()).sum::<usize>();
            if *work > MAX_WORK {
                return Err(TOO_HARD);
            }
            if group.iter().any(|&(predicate, holds)| decide(predicate, &part) == Some(!holds)) {
                continue;
            }
            let open = group.iter().find(|(predicate, _)| decide(predicate, &part).is_none());
            let Some(at) = open.and_then(|(open, _)| open.variables().max_by_key(|&at| volume(&part, [at]))) else {
                states += volume(&part, variables.iter().copied()).ok_or(TOO_HARD)?;
                variables.iter().for_each(|&at| example[at] = *part[at].start());
                continue;
            };
            let (low, high) = part[at].clone().into_inner();
            let middle = low + (high - low) / 2;
            part[at] = low..=middle;
            pending.push(part.clone());
            part[at] = middle + 1..=high;
            pending.push(part);
        }
        total *= states;
    }
    Ok((total * volume(&ranges, (0..ranges.len()).filter(|&at| free[at])).ok_or(TOO_HARD)?, example))
}

/// The nodes without the tests that have an empty side, or the same answer on both.
fn pruned(mut drafts: Vec<Draft<'_>>) -> Vec<Node> {
    for at in (0..drafts.len()).rev() {
        if let Draft::Test(_, children) = drafts[at] {
            drafts[at] = match children.map(|child| drafts[child]) {
                [Draft::Empty, only] | [only, Draft::Empty] => only,
                [yes, no] if yes == no => yes,
                _ => continue,
            };
        }
    }
    let (mut nodes, mut kept): (Vec<Node>, Vec<usize>) = (Vec::new(), vec![0]);
    while let Some(&at) = kept.get(nodes.len()) {
        nodes.push(match drafts[at] {
            Draft::Test(predicate, children) => {
                kept.extend(children);
                Node::Test { predicate: predicate.clone(), yes: kept.len() - 2, no: kept.len() - 1 }
            }
            leaf => Node::Leaf(Rule::Pure(ClassSet::single(usize::from(leaf == Draft::Differs(true))))),
        });
    }
    nodes
}
