//! Writing a specification with a tree in place of its controllable inputs.

use rustc_hash::FxHashSet;

use super::SynthesisError;
use super::logic::{FALSE, Logic, TRUE, Value};
use super::wiring::Wiring;
use crate::data::{ClassSet, GOOD, View};
use crate::read::model::Specification;
use crate::tree::{Leaf, Node, Rule, Tree};

/// A solution by SYNTCOMP's rules, as ASCII AIGER: the specification, with each controllable input
/// defined by gates that compute what `tree` [chooses](Tree::choose).
///
/// No literal is renumbered, and the new gates read only latches and the environment's inputs. The
/// one output is the error signal. The circuit is safe if the tree passes [`check`](super::check()).
/// Both refuse a tree that may draw a move.
pub fn circuit<L: Leaf>(specification: &Specification, tree: &Tree<L>) -> Result<String, SynthesisError> {
    let wiring = Wiring::new(specification, tree)?;
    let mut logic = Logic::new(specification.numbers.len());
    let mut values: Vec<Value> = wiring.reads.iter().map(|&variable| Value::Signal(2 * variable)).collect();
    let mut drivers = vec![FALSE; wiring.drives.len()];
    match tree.schema().view() {
        View::Policy => {
            for (driver, (_, by_action)) in drivers.iter_mut().zip(&wiring.drives) {
                *driver = answer(&mut logic, tree, &values, |actions| by_action[actions[0]])?;
            }
        }
        View::Membership => {
            let actions: &[Vec<i64>] = tree.schema().actions().map_or(&[], |actions| actions.values());
            for (action, constants) in actions.iter().enumerate().rev() {
                values.truncate(wiring.reads.len());
                values.extend(constants.iter().map(|&constant| Value::Constant(constant)));
                let good = answer(&mut logic, tree, &values, |classes| classes.has(GOOD))?;
                for (driver, (_, by_action)) in drivers.iter_mut().zip(&wiring.drives) {
                    *driver = logic.select(good, by_action[action].into(), *driver);
                }
            }
        }
    }
    let error = specification.errors.iter().fold(FALSE, |any, &error| logic.or(any, error as usize));
    let drivers: Vec<(usize, usize)> = wiring.drives.iter().map(|(variable, _)| *variable).zip(drivers).collect();
    Ok(write(specification, &logic, &drivers, error))
}

/// A literal that is true where the tree's answer has some property.
fn answer<L: Leaf>(
    logic: &mut Logic,
    tree: &Tree<L>,
    values: &[Value],
    property: impl Fn(&ClassSet) -> bool,
) -> Result<usize, SynthesisError> {
    let mut literals = vec![FALSE; tree.nodes().len()];
    for (at, node) in tree.nodes().iter().enumerate().rev() {
        let (predicate, yes, no): (_, usize, usize) = match node {
            Node::Test { predicate, yes, no } => (Some(predicate), literals[*yes], literals[*no]),
            Node::Leaf(leaf) => match leaf.as_rule().ok_or(SynthesisError::CustomLeaf(at))? {
                Rule::Pure(classes) => (None, property(classes).into(), FALSE),
                Rule::Classifier { predicate, yes, no } => (Some(predicate), property(yes).into(), property(no).into()),
            },
        };
        let condition = predicate.filter(|_| yes != no).map_or(TRUE, |predicate| logic.test(predicate, values));
        literals[at] = logic.select(condition, yes, no);
    }
    Ok(literals[0])
}

/// For each variable, old and new, its number in the solution. A new gate that nothing reads gets none.
fn number(specification: &Specification, logic: &Logic, roots: impl Iterator<Item = usize>) -> Vec<Option<usize>> {
    let first = specification.numbers.len();
    let mut read = vec![false; first + logic.gates.len()];
    roots.for_each(|literal| read[literal / 2] = true);
    for (gate, operands) in logic.gates.iter().enumerate().rev() {
        if read[first + gate] {
            operands.iter().for_each(|literal| read[literal / 2] = true);
        }
    }
    // New gates fill any gaps in the numbering first, since the rules want M = I + L + A.
    let old = specification.numbers.iter().map(|&number| number as usize);
    let taken: FxHashSet<usize> = old.clone().collect();
    let mut free = (1..).filter(|number| !taken.contains(number));
    old.map(Some).chain(read[first..].iter().map(|&read| if read { free.next() } else { None })).collect()
}

/// The file, given the literal that drives each controllable variable, and that of the error.
fn write(specification: &Specification, logic: &Logic, drivers: &[(usize, usize)], error: usize) -> String {
    let roots = drivers.iter().map(|&(_, driver)| driver).chain([error]);
    let numbers = number(specification, logic, roots);
    let line = |literals: &[usize]| {
        let shown = |literal: &usize| (2 * numbers[literal / 2].unwrap_or(0) + literal % 2).to_string();
        literals.iter().map(shown).collect::<Vec<String>>().join(" ")
    };
    let inputs: Vec<usize> = specification.input_variables(false).collect();
    let new = (specification.numbers.len()..).zip(logic.gates.iter().copied());
    let old = specification.gate_variables().zip(specification.gates.iter().map(|gate| gate.map(|at| at as usize)));
    let all = new.chain(drivers.iter().map(|&(variable, driver)| (variable, [driver, TRUE]))).chain(old);
    let used = all.filter(|&(variable, _)| numbers[variable].is_some());
    let gates: Vec<String> = used.map(|(variable, [left, right])| line(&[2 * variable, left, right])).collect();

    let last = numbers.iter().flatten().copied().max().unwrap_or(0);
    let mut lines = vec![format!("aag {last} {} {} 1 {}", inputs.len(), specification.latches.len(), gates.len())];
    lines.extend(inputs.iter().map(|variable| line(&[2 * variable])));
    for (variable, latch) in specification.latch_variables().zip(&specification.latches) {
        let literals = [2 * variable, latch.next as usize, latch.reset.map_or(2 * variable, usize::from)];
        lines.push(line(if latch.reset == Some(false) { &literals[..2] } else { &literals }));
    }
    lines.push(line(&[error]));
    lines.extend(gates);
    for (letter, variables) in [('i', inputs), ('l', specification.latch_variables().collect())] {
        let symbols = variables.into_iter().map(|variable| &specification.signal(variable).symbol).enumerate();
        lines.extend(symbols.filter_map(|(at, symbol)| Some(format!("{letter}{at} {}", symbol.as_ref()?))));
    }
    lines.extend(specification.error_symbol.iter().map(|symbol| format!("o0 {symbol}")));
    lines.join("\n") + "\n"
}
