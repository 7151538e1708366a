//! Solving AIGER specifications, and the circuits of trees: against brute force, and in ABC.

use std::process::Command;

use proptest::collection::vec;
use proptest::prelude::*;
use stratree::data::Actions;
use stratree::game::{Cause, Coverage, GameError, Shrinker, StateLimit};
use stratree::learn::{Effort, Method};
use stratree::read::model::{Model, ModelReader, Specification};
use stratree::synthesis::{self, Explorer, SynthesisError};
use stratree::tree::{Node, Polynomial, Predicate, Rule, Term};
use stratree::{ClassSet, Schema, Tree, TreeLearner, Variable, View};

use crate::support::{sample, seeded, skip};

pub fn specification(text: &str) -> Specification {
    let Model::Aiger(specification) = ModelReader::new().read(text.as_bytes()).unwrap() else { panic!() };
    specification
}

/// An ASCII circuit with one output, read without the library.
#[derive(Debug)]
struct Plain {
    last: usize,
    inputs: Vec<Vec<usize>>,
    latches: Vec<Vec<usize>>,
    output: usize,
    gates: Vec<Vec<usize>>,
}

impl Plain {
    fn new(text: &str) -> Self {
        let mut lines =
            text.lines().map(|line| line.split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<usize>>());
        let header = lines.next().unwrap();
        let [inputs, latches, outputs, gates] =
            [1, 2, 3, 4].map(|at| lines.by_ref().take(header[at]).collect::<Vec<_>>());
        assert_eq!(outputs.len(), 1);
        Self { last: header[0], inputs, latches, output: outputs[0][0], gates }
    }

    /// The value of each literal, given the bits of the inputs and of the latches. Gates must be in order.
    fn evaluate(&self, inputs: usize, latches: usize) -> Vec<bool> {
        let mut values: Vec<bool> = [false, true].repeat(self.last + 1);
        for (lines, bits) in [(&self.inputs, inputs), (&self.latches, latches)] {
            for (at, line) in lines.iter().enumerate() {
                (values[line[0]], values[line[0] + 1]) = (bits >> at & 1 == 1, bits >> at & 1 == 0);
            }
        }
        for gate in &self.gates {
            values[gate[0]] = values[gate[1]] && values[gate[2]];
            values[gate[0] + 1] = !values[gate[0]];
        }
        values
    }

    /// Whether the last `ours` inputs can keep the output false for good.
    fn is_realizable(&self, ours: usize) -> bool {
        let theirs = self.inputs.len() - ours;
        let step = |state: usize, inputs: usize| {
            let values = self.evaluate(inputs, state);
            let next: usize =
                self.latches.iter().enumerate().map(|(at, line)| usize::from(values[line[1]]) << at).sum();
            (!values[self.output]).then_some(next)
        };
        let steps: Vec<Vec<_>> = (0..1 << self.latches.len())
            .map(|state| (0..1 << self.inputs.len()).map(|i| step(state, i)).collect())
            .collect();
        let mut wins = vec![true; steps.len()];
        let holds = |wins: &[bool], state: usize| {
            (0..1 << theirs)
                .all(|u| (0..1 << ours).any(|c| steps[state][c << theirs | u].is_some_and(|next| wins[next])))
        };
        while let Some(state) = (0..wins.len()).find(|&state| wins[state] && !holds(&wins, state)) {
            wins[state] = false;
        }
        let is_initial = |&state: &usize| {
            let mut resets = self.latches.iter().map(|line| line.get(2).copied().unwrap_or(0)).enumerate();
            resets.all(|(at, reset)| reset > 1 || state >> at & 1 == reset)
        };
        (0..wins.len()).filter(is_initial).all(|state| wins[state])
    }

    /// ABC reads no ASCII AIGER, so it gets BLIF.
    fn to_blif(&self) -> String {
        let names = |lines: &[Vec<usize>]| lines.iter().map(|line| format!(" n{}", line[0])).collect::<String>();
        let mut text = format!(".model m\n.inputs{}\n.outputs bad\n.names n0\n.latch n0 idle 0\n", names(&self.inputs));
        for literal in self.inputs.iter().chain(&self.latches).chain(&self.gates).map(|line| line[0]).chain([0]) {
            text += &format!(".names n{literal} n{}\n0 1\n", literal + 1);
        }
        for line in &self.latches {
            text += &format!(".latch n{} n{} {}\n", line[1], line[0], line.get(2).unwrap_or(&0));
        }
        for gate in &self.gates {
            text += &match gate[..] {
                [own, left, right] if left != right => format!(".names n{left} n{right} n{own}\n11 1\n"),
                _ => format!(".names n{} n{}\n1 1\n", gate[1], gate[0]),
            };
        }
        text + &format!(".names n{} bad\n1 1\n.end\n", self.output)
    }
}

/// Asserts SYNTCOMP's rules on the form of a solution.
pub fn assert_extends(solution: &str, specification: &str) {
    let (new, old) = (Plain::new(solution), Plain::new(specification));
    let controllable =
        specification.lines().filter(|line| line.starts_with('i') && line.contains(" controllable_")).count();
    assert_eq!(new.last, new.inputs.len() + new.latches.len() + new.gates.len());
    assert_eq!(new.inputs.len() + controllable, old.inputs.len());
    assert!(new.inputs.iter().all(|input| old.inputs.contains(input)) && !solution.contains("controllable_"));
    assert_eq!((&new.latches, new.output), (&old.latches, old.output));
    let (kept, added): (Vec<_>, Vec<_>) = new.gates.iter().partition(|gate| old.gates.contains(gate));
    assert_eq!(kept.len(), old.gates.len());
    assert!(added.iter().flat_map(|gate| &gate[1..]).all(|read| old.gates.iter().all(|gate| gate[0] != read & !1)));
}

/// Whether ABC proves the circuit safe or finds a fault. `None` if it is not installed.
pub fn abc_proves(circuit: &str) -> Option<bool> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.blif"), Plain::new(circuit).to_blif()).unwrap();
    let run = |name| Command::new(name).current_dir(&folder).args(["-c", "read_blif m.blif; strash; pdr"]).output();
    let Ok(output) = run("berkeley-abc") else {
        assert!(std::env::var_os("STRATREE_REQUIRE_TOOLS").is_none(), "berkeley-abc is required, but not installed");
        skip("berkeley-abc is not installed");
        return None;
    };
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(
        text.contains("Property proved") != text.contains("was asserted") && !text.contains("non-driven"),
        "{text}"
    );
    Some(text.contains("Property proved"))
}

#[test]
fn abc_proves_the_arbiter_and_rejects_a_broken_one() {
    let text = std::fs::read_to_string(sample("arbiter.aag")).unwrap();
    let arbiter = specification(&text);
    let explored = Explorer::new().widen(true).explore(&arbiter).unwrap();
    let solution = explored.game().solve(explored.objective()).unwrap();
    let (shrunk, _) = Shrinker::new().shrink(&solution, &TreeLearner::new()).unwrap();
    let (membership, _) = solution.tree(&TreeLearner::new(), Coverage::Winning, View::Membership).unwrap();
    let first_only = shrunk.clone().map_leaves(|_| Rule::Pure(ClassSet::single(1))).unwrap();
    let Err(SynthesisError::Game(GameError::Loses(loss))) =
        synthesis::check(&arbiter, &first_only, StateLimit::default())
    else {
        panic!("a constant answer cannot serve both clients");
    };
    assert_eq!((loss.path.len(), loss.cause), (3, Cause::Unsafe));
    let drawing = shrunk.clone().with_fallback(stratree::tree::Fallback::Random);
    assert!(matches!(synthesis::circuit(&arbiter, &drawing), Err(SynthesisError::Draws)));
    assert!(matches!(synthesis::check(&arbiter, &drawing, StateLimit::default()), Err(SynthesisError::Draws)));
    for (tree, safe) in [(shrunk, true), (membership, true), (first_only, false)] {
        let circuit = synthesis::circuit(&arbiter, &tree).unwrap();
        assert_extends(&circuit, &text);
        let Some(proved) = abc_proves(&circuit) else { return };
        assert_eq!(proved, safe, "{circuit}");
    }
}

#[test]
fn too_many_inputs_are_refused_before_any_search() {
    for prefix in ["", "controllable_"] {
        let inputs: String = (1..=70).map(|at| format!("{}\n", 2 * at)).collect();
        let gates: String = (1..70).map(|at| format!("{} {} {}\n", 140 + 2 * at, 138 + 2 * at, 2 * at)).collect();
        let names: String = (0..70).map(|at| format!("i{at} {prefix}{at}\n")).collect();
        let wide = specification(&format!("aag 139 70 0 1 69\n{inputs}278\n{gates}{names}"));
        assert!(matches!(Explorer::new().explore(&wide), Err(SynthesisError::Game(GameError::TooLarge { .. }))));
    }
}

/// A random specification, and how many of its inputs, the last ones, are controllable.
fn random_specification() -> impl Strategy<Value = (String, usize)> {
    (0..3usize, prop_oneof![4 => 0..3usize, 1 => Just(7)], 0..6usize, vec(any::<[u16; 2]>(), 6..40)).prop_map(
        |(theirs, ours, latches, noise)| {
            let (inputs, first) = (theirs + ours, theirs + ours + latches + 1);
            let last = first + noise.len() - 1;
            let mut text = format!("aag {last} {inputs} {latches} 1 {}\n", noise.len());
            text.extend((1..=inputs).map(|at| format!("{}\n", 2 * at)));
            for (at, [a, b]) in (inputs + 1..first).zip(&noise) {
                let reset =
                    [" 1".into(), format!(" {}", 2 * at)].get(usize::from(a / 7 % 8)).cloned().unwrap_or_default();
                text += &format!("{} {}{reset}\n", 2 * at, usize::from(a ^ b) % (2 * last + 2));
            }
            text += &format!("{}\n", 2 * last);
            text.extend((first..).zip(&noise).map(|(at, [a, b])| {
                format!("{} {} {}\n", 2 * at, usize::from(*a) % (2 * at), usize::from(*b) % (2 * at))
            }));
            text.extend((theirs..inputs).map(|at| format!("i{at} controllable_{at}\n")));
            (text, ours)
        },
    )
}

fn predicate(variables: usize) -> impl Strategy<Value = Predicate> {
    let weight = prop_oneof![5 => -9..=9i64, 1 => -(1i64 << 50)..1 << 50];
    let term = (weight, 0..variables, prop::option::weighted(0.3, 0..variables))
        .prop_map(|(weight, x, y)| y.map_or(Term::linear(weight, x), |y| Term::product(weight, x, y)));
    let sum = vec(term, 1..8).prop_map(Polynomial::new).prop_filter("not empty", |sum| !sum.terms().is_empty());
    let members = prop::sample::subsequence(vec![-1, 0, 1, 2], 1..4);
    prop_oneof![
        1 => (0..variables, -1..2i64).prop_map(|(variable, value)| Predicate::AtMost { variable, value }),
        1 => (0..variables, 0..3i64).prop_map(|(variable, value)| Predicate::Equals { variable, value }),
        1 => (0..variables, members).prop_map(|(variable, values)| Predicate::OneOf { variable, values }),
        5 => (sum, vec(0..2i64, variables), -2..=2i64)
            .prop_map(|(sum, near, offset)| Predicate::SumAtMost { value: sum.evaluate(&near) as i64 + offset, sum }),
    ]
}

proptest! {
    #![proptest_config(seeded(2_000))]

    #[test]
    fn verdicts_and_solutions_agree_with_brute_force((text, ours) in random_specification(), widen in any::<bool>()) {
        let circuit = specification(&text);
        let explored = Explorer::new().widen(widen).explore(&circuit).unwrap();
        let solution = explored.game().solve(explored.objective()).unwrap();
        prop_assert_eq!(solution.initial_wins(), Plain::new(&text).is_realizable(ours));
        if solution.initial_wins() {
            let (tree, _) = Shrinker::new().effort(Effort::Low).shrink(&solution, &TreeLearner::with_method(Method::LcEnt)).unwrap();
            synthesis::check(&circuit, &tree, StateLimit::default()).unwrap();
            let solved = synthesis::circuit(&circuit, &tree).unwrap();
            assert_extends(&solved, &text);
            prop_assert!(Plain::new(&solved).is_realizable(0));
        }
    }

    #[test]
    fn gates_compute_every_kind_of_test_and_leaf(tests in vec(predicate(6), 3), membership in any::<bool>(), answers in vec(0..4usize, 4)) {
        let outputs = ["controllable_p", "controllable_q"].map(Variable::integer);
        let actions = Actions::new(outputs.clone(), (0..4).map(|at| (format!("a{at}"), vec![at & 1, at >> 1])));
        let seen = ["l1", "i0", "i1", "l0", "i2", "i3"].map(Variable::integer);
        let (schema, answers): (Schema, Vec<usize>) = match membership {
            true => (Schema::membership([&seen[..4], &outputs].concat()), answers.iter().map(|class| class % 2).collect()),
            false => (Schema::policy(seen, actions.names()), answers),
        };
        let answer = |at: usize| ClassSet::single(answers[at]);
        let nodes = [
            Node::Test { predicate: tests[0].clone(), yes: 1, no: 2 },
            Node::Leaf(Rule::Classifier { predicate: tests[1].clone(), yes: answer(0), no: answer(1) }),
            Node::Test { predicate: tests[2].clone(), yes: 3, no: 4 },
            Node::Leaf(Rule::Pure(answer(2))),
            Node::Leaf(Rule::Pure(answer(3))),
        ];
        let tree = Tree::new(schema.with_actions(actions), vec![0..=1; 6], nodes.map(|node| (node, 0))).unwrap();
        let text = "aag 10 6 2 1 0\n2\n4\n6\n8\n10\n12\n14 2\n20 4\n0\ni4 controllable_p\ni5 controllable_q\n";
        let solved = Plain::new(&synthesis::circuit(&specification(text), &tree).unwrap());
        for bits in 0..64usize {
            let state = [5, 0, 1, 4, 2, 3].map(|at| (bits >> at & 1) as i64);
            let chosen = tree.choose(&state[..if membership { 4 } else { 6 }]).unwrap_or(0);
            let values = solved.evaluate(bits & 15, bits >> 4);
            prop_assert_eq!(usize::from(values[10]) + 2 * usize::from(values[12]), chosen);
        }
    }
}
