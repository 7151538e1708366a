//! The trees on which every target is run, each with rows and the answers that they must get.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use stratree::data::{Actions, GOOD, MAX_VALUE};
use stratree::export::{Branch, Diagram, ExportError, ExportLeaf, Exporter, Target};
use stratree::leaf::Leaves;
use stratree::learn::{Effort, Method};
use stratree::split::Predicates;
use stratree::tree::{Either, Fallback, Leaf, Node, Rule};
use stratree::{ClassSet, Schema, Strategy, Tree, TreeLearner, Variable, View};

use crate::build::*;

pub const HOSTILE: [&str; 26] = [
    "a\"b",
    "*/",
    "/*",
    "</script>",
    "<!--",
    "if",
    "größe",
    "",
    "a-b",
    "a_b",
    "a.b",
    "A_B",
    "ends\\",
    "??/",
    "x\ny\r\0",
    "\u{202e}\u{2028}😀",
    "`define",
    "7",
    "self",
    "EOF",
    "int",
    "count",
    "_state",
    "&lt;",
    "\\N",
    "action",
];

/// The parity of all variables, which are Booleans. As a tree it would have 2ⁿ leaves.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Parity(pub [ClassSet; 2]);

impl Leaf for Parity {
    fn classify(&self, values: &[i64]) -> &ClassSet {
        &self.0[values.iter().sum::<i64>() as usize % 2]
    }

    fn describe(&self, _: &Schema) -> String {
        "the \"parity\" </script>\n".into()
    }
}

impl ExportLeaf for Parity {
    fn expand(&self, diagram: &mut Diagram<'_>) -> Result<Branch, ExportError> {
        let (mut even, mut odd) = (diagram.answer(&self.0[0])?, diagram.answer(&self.0[1])?);
        for at in 0..diagram.ranges().len() {
            (even, odd) = (diagram.test(equals(at, 0), even, odd)?, diagram.test(equals(at, 0), odd, even)?);
        }
        Ok(even)
    }
}

pub struct Case {
    pub name: &'static str,
    pub tree: Tree<Either<Rule, Parity>>,
    /// Each state with its allowed actions. Without listed actions, a row with its class.
    pub states: Vec<(Vec<i64>, Vec<usize>)>,
}

impl Case {
    /// A case that must answer as the tree does, on random states.
    pub fn sampled(name: &'static str, tree: Tree<Either<Rule, Parity>>, count: usize) -> Self {
        let (mut dice, mut case) = (Dice(7), Self { name, tree, states: Vec::new() });
        for _ in 0..count {
            let state = dice.row(&case.tree.ranges()[..case.tree.schema().state_variables().len()]);
            let answer = if case.has_actions() {
                case.tree.allowed(&state).collect()
            } else {
                case.tree.classify(&state).to_vec()
            };
            case.states.push((state, answer));
        }
        case
    }

    pub fn export(&self, target: Target) -> String {
        Exporter::new(target).name(self.name).export(&self.tree).unwrap()
    }

    pub fn has_actions(&self) -> bool {
        !self.tree.schema().action_names().is_empty()
    }

    /// The action variables whose values are reported, which are those of multi-dimensional actions.
    pub fn action_variables(&self) -> &[Variable] {
        self.tree.schema().actions().map(Actions::variables).filter(|variables| variables.len() > 1).unwrap_or(&[])
    }

    /// What a driver prints for each state: the allowed actions, a colon, and the first with its values.
    pub fn expected(&self) -> Vec<String> {
        let line = |answer: &[usize]| {
            if !self.has_actions() {
                return u8::from(answer == [GOOD]).to_string();
            }
            let mut line: String = answer.iter().map(|action| format!("{action} ")).collect::<String>() + ":";
            if let Some(&first) = answer.first() {
                let value = |at: usize| format!(" {}", self.tree.schema().actions().unwrap().values()[first][at]);
                line += &format!(" {first}{}", (0..self.action_variables().len()).map(value).collect::<String>());
            }
            line
        };
        self.states.iter().map(|(_, answer)| line(answer)).collect()
    }
}

pub fn built_in(tree: Tree) -> Tree<Either<Rule, Parity>> {
    tree.map_leaves(Either::First).unwrap()
}

/// A tree whose tests split random rows, so that its branches are really taken.
pub fn random_tree(schema: Schema, ranges: &[RangeInclusive<i64>], tests: usize, sets: bool) -> Tree {
    let mut dice = Dice(tests as u64);
    let mut rows: Vec<Vec<Vec<i64>>> = vec![(0..8 * tests).map(|_| dice.row(ranges)).collect()];
    let mut nodes = Vec::new();
    while let Some(here) = rows.get(nodes.len()).cloned() {
        let classes = schema.classes().len();
        let [yes, no] = [(); 2].map(|()| (0..=usize::from(sets)).map(|_| dice.below(classes)).collect::<Vec<_>>());
        let predicate = here.get(dice.below(here.len().max(1))).map(|row| dice.predicate(&schema, ranges, row));
        let node = match predicate {
            Some(predicate) if rows.len() < 2 * tests && here.len() > 1 => {
                let (pass, fail) = here.iter().cloned().partition(|row| predicate.holds(row));
                rows.extend([pass, fail]);
                test(predicate, rows.len() - 2, rows.len() - 1)
            }
            Some(predicate) if dice.below(2) == 0 => classifier(predicate, &yes, &no),
            _ => pure(&yes),
        };
        nodes.push((node, here.len()));
    }
    Tree::new(schema, ranges.to_vec(), nodes).unwrap()
}

pub fn mixed_variables() -> (Vec<Variable>, Vec<RangeInclusive<i64>>) {
    [
        (Variable::integer("level"), -8..=7),
        (Variable::integer("pendingB"), 0..=255),
        (Variable::boolean("busy"), 0..=1),
        (Variable::categorical("gear", ["low", "mid", "high", "top gear"]), 0..=3),
        (Variable::decimal("speed", grid("-1.5", "0.25")), 0..=12),
        (Variable::decimal("angle", grid("0.007", "0.03")), -20..=20),
    ]
    .into_iter()
    .unzip()
}

fn thrust() -> Actions {
    let variables = [
        Variable::decimal("thrust", grid("-1", "0.5")),
        Variable::categorical("side", ["left", "right"]),
        Variable::integer("boost"),
        Variable::boolean("horn"),
    ];
    Actions::new(variables, (0..5).map(|at| (format!("({}, go)", at - 2), vec![at, at % 2, 3 - 2 * at, at / 3])))
}

fn by_hand() -> Vec<Case> {
    let random = |name, schema, ranges: &[RangeInclusive<i64>], tests, sets| {
        Case::sampled(name, built_in(random_tree(schema, ranges, tests, sets)), 400)
    };
    let (mixed, ranges) = mixed_variables();
    let policy = Schema::policy(mixed.clone(), thrust().names());
    let pairs = Schema::membership([&mixed, thrust().variables()].concat()).with_actions(thrust());
    let limits =
        [-MAX_VALUE..=MAX_VALUE, -(1 << 31)..=1 << 31, 0..=(1 << 31) - 1, -46_341..=46_341, 1 << 27..=(1 << 27) + 9];
    let extreme = Schema::policy((0..5).map(|at| Variable::integer(format!("x{at}"))), ["a", "b", "c"]);
    let hostile = |(at, name): (usize, &&str)| match at % 4 {
        0 => (Variable::categorical(*name, HOSTILE), 0..=HOSTILE.len() as i64 - 1),
        1 => (Variable::decimal(*name, grid("0", "0.5")), 0..=3),
        2 => (Variable::boolean(*name), 0..=1),
        _ => (Variable::integer(*name), -2..=2),
    };
    let (hostile, hostile_ranges): (Vec<_>, Vec<_>) = HOSTILE.iter().enumerate().map(hostile).unzip();
    let bits = |count: usize| Schema::policy((0..count).map(|at| Variable::boolean(format!("b{at}"))), ["a", "b", "c"]);
    let parity = |first, second| Node::Leaf(Either::Second(Parity([set(first), set(second)])));
    let custom =
        vec![test(equals(0, 1), 1, 2), parity(&[0], &[1, 2]), Node::Leaf(Either::First(Rule::Pure(set(&[2]))))];
    let positions: Vec<[usize; 1]> = (0..300).map(|at| [at]).collect();
    let wide: Vec<(i64, &[usize])> = positions.iter().map(|at| (at[0] as i64 % 4 * 2 - 3, &at[..])).collect();
    let thirds: Vec<i64> = (0..300).map(|at| 3 * at).collect();
    let number = Schema::policy([Variable::integer("n")], ["a", "b"]);
    // The ranges decide the first two tests, whose constants fit no type that the variable gets.
    let decided =
        vec![test(at_most(0, MAX_VALUE), 1, 2), test(equals(0, -MAX_VALUE), 3, 4), pure(&[0]), pure(&[0]), pure(&[1])];
    // The constants of a real action and of a category compete with those for drawing.
    let rivals = [Variable::categorical("draw", ["action", "other"]), Variable::integer("n")];
    let drawing = Schema::policy(rivals, ["random", "go", Fallback::DRAW_CLASS]);
    let drawing = random_tree(drawing, &[0..=1, 0..=99], 12, false).with_fallback(Fallback::Random);
    vec![
        Case::sampled("drawing", built_in(drawing), 100),
        random("singles", policy.clone(), &ranges, 60, false),
        random("sets", policy.with_actions(thrust()), &ranges, 450, true),
        random("pairs", pairs, &[&ranges[..], &[0..=3, 0..=1, -3..=3, 0..=1]].concat(), 50, false),
        random("rows", Schema::membership(mixed), &ranges, 40, false),
        random("extreme", extreme, &limits, 80, false),
        random("hostile", Schema::policy(hostile, HOSTILE), &hostile_ranges, 70, true),
        Case::sampled("deep", built_in(chain(4000)), 60),
        Case::sampled("custom", tree(bits(40), &vec![0..=1; 40], custom), 100),
        Case::sampled(
            "wide",
            built_in(tree(bits(300), &vec![0..=1; 300], vec![classifier(sum(&wide, 0), &[0], &[1])])),
            30,
        ),
        Case::sampled(
            "listed",
            built_in(tree(number.clone(), &[0..=999], vec![classifier(one_of(0, &thirds), &[0], &[1])])),
            50,
        ),
        Case::sampled("decided", built_in(tree(number, &[0..=9], decided)), 5),
        Case::sampled("constant", built_in(tree(Schema::policy([], ["only"]), &[], vec![pure(&[0])])), 1),
    ]
}

/// A tree learned from a controller for a cart on a track, which must give every state its actions.
fn learned(name: &'static str, view: View, learner: TreeLearner) -> Case {
    let variables = [
        Variable::decimal("position", grid("-1.2", "0.3")),
        Variable::integer("speed"),
        Variable::categorical("track", ["dry", "wet", "icy"]),
        Variable::boolean("loaded"),
    ];
    let mut states = Vec::new();
    for number in 0..9 * 7 * 3 * 2 {
        let (position, speed, track, loaded) = (number % 9, number / 9 % 7 - 3, number / 63 % 3, number / 189);
        let actions = match (track, 2 * speed + position - 4) {
            (1, _) if (position - 4) * (position - 4) + speed * speed <= 5 => vec![2],
            (_, drift) if drift > 1 + loaded => vec![0, 1],
            (2, _) => vec![3],
            _ => vec![3 + usize::from(speed < 0), 2],
        };
        states.push((vec![position, speed, track, loaded], set(&actions).to_vec()));
    }
    let table = Strategy::new(variables, thrust(), states.clone()).unwrap().into_table(view).unwrap();
    Case { name, tree: built_in(learner.fit(&table).unwrap()), states }
}

pub static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let greedy = || TreeLearner::with_method(Method::LcEnt);
    let learned = [
        learned("policy", View::Policy, greedy()),
        learned("membership", View::Membership, greedy()),
        learned("quadratic", View::Policy, greedy().leaves(Leaves::Quadratic)),
        learned("oblique", View::Policy, TreeLearner::new().effort(Effort::Low).predicates(Predicates::Linear)),
        learned("law", View::Policy, greedy().predicates(Predicates::Quadratic).leaves(Leaves::Pure)),
    ];
    by_hand().into_iter().chain(learned).collect()
});

/// Compares a driver's output, which has the lines of all cases in turn.
pub fn compare(cases: &[Case], output: &str) {
    let mut lines = output.lines();
    for case in cases {
        for ((state, _), expected) in case.states.iter().zip(case.expected()) {
            assert_eq!(lines.next(), Some(expected.as_str()), "{} at {state:?}", case.name);
        }
    }
    assert_eq!(lines.next(), None);
}

#[test]
fn the_cases_cover_both_views_and_several_answers() {
    for case in CASES.iter().filter(|case| !["decided", "constant"].contains(&case.name)) {
        assert!(case.states.iter().any(|(_, answer)| *answer != case.states[0].1), "{}", case.name);
    }
    assert!(CASES.iter().any(|case| case.has_actions() && case.tree.schema().view() == View::Membership));
}
