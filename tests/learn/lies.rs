//! Every method of every public trait lies in turn. Each lie is blamed on its plug-in, or is harmless.
//!
//! `or` and the other combinators cannot be overridden to lie: only their default bodies
//! can make the types that they return.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, OnceLock, mpsc};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use stratree::data::{Actions, RowId};
use stratree::export::{Branch, Diagram, ExportError, ExportLeaf, Exporter, Target};
use stratree::game::{Direction, GameBuilder, Player, Requirement, Shrinker, ValueObjective};
use stratree::leaf::{Linear, Outlook, Pure};
use stratree::learn::Effort;
use stratree::ndarray::{Array1, ArrayView1, ArrayView2};
use stratree::split::{Auc, Candidate, Candidates, Cholesky, Criterion, Hybrid, LeastSquares};
use stratree::testing::assert_exact;
use stratree::tree::{Either, Leaf, Node, Predicate, Rule};
use stratree::{ClassSet, Dataset, LeafModel, Rows, Schema, SplitCriterion, Table, Tree, TreeLearner, Variable};

use crate::{grid, noise};
use Outcome::{Blamed, Exact, Row};

enum Outcome {
    /// An error that names the plug-in, and has these words.
    Blamed(&'static str),
    /// The error that any dataset gets for such a row.
    Row(&'static str),
    Exact,
}

macro_rules! lies {
    ($($lie:ident => $outcome:expr,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        enum Lie { $($lie),+ }
        const LIES: &[(Lie, Outcome)] = &[$((Lie::$lie, $outcome)),+];
    };
}

lies! {
    None => Exact,
    // Dataset
    SchemaChanges => Blamed("its schema"),
    SchemaLacksAClass => Row("classes must be below 2"),
    RowsGrow => Blamed("number of rows"),
    RowsShrink => Blamed("number of rows"),
    RowsAreEndless => Row("more rows than"),
    ValueChanges => Blamed("`value` gives"),
    ValueIsOutOfRange => Row("row 7"),
    ClassesChange => Blamed("classes of row"),
    ClassesAreEmpty => Row("row 7"),
    ClassesAreEndless => Blamed("row 7"),
    ReadColumnDiffersOnce => Blamed("row 7, `read_column`"),
    ReadColumnDoesNothing => Blamed("`read_column`"),
    // SplitCriterion
    ScoreIsNan => Blamed("NaN"),
    ScoreChanges => Exact,
    ScoreIsExtreme => Exact,
    ScoreAllIsInfinite => Blamed("inf"),
    ScoreAllDoesNothing => Exact,
    ScoreAllOvercharges => Exact,
    NameIsAnothers => Blamed("NaN"),
    ScoreContendersIsNan => Blamed("NaN"),
    ScoreContendersDiffers => Exact,
    DivisorIsZero => Blamed("score"),
    DivisorIsNegative => Exact,
    MarginIsNan => Exact,
    PenaltyIsNan => Blamed("NaN"),
    // LeastSquares
    SolveIsShort => Exact,
    SolveIsLong => Exact,
    SolveIsNan => Exact,
    SolveIsHuge => Exact,
    SolveIsOpposite => Exact,
    // LeafModel
    FitIsWrong => Blamed("for row"),
    FitGivesNothing => Blamed("`Pure`"),
    FitChanges => Exact,
    FitOvercharges => Exact,
    EstimateIsZero => Exact,
    EstimateIsHuge => Exact,
    EstimateIsNothing => Exact,
    EstimateChanges => Exact,
    ForeseeIsAlwaysALeaf => Exact,
    ForeseeIsNeverALeaf => Exact,
    ForeseeNamesAFalseObstacle => Exact,
    ForeseeNamesNoRows => Exact,
    ForeseeNamesForeignRows => Exact,
    MaxAnswersIsZero => Blamed("`max_answers`"),
    MaxAnswersIsLow => Blamed("`max_answers`"),
    MaxAnswersIsHuge => Exact,
    HasLinearClassifiersWithoutAny => Exact,
    // Leaf
    ClassifyIsWrong => Blamed("for row"),
    ClassifyIsUnknown => Blamed("[99]"),
    ClassifyIsUnknownElsewhere => Blamed("no class 99"),
    ClassifyDiffersFromRule => Blamed("for row"),
    ClassifyDiffersFromRuleElsewhere => Exact,
    TermsAreHuge => Exact,
    TermsAreZero => Exact,
    DescribeHasControlCodes => Exact,
    AsRuleIsWrong => Blamed("`as_rule`"),
    AsRuleIsUnsuitable => Blamed("no variable 9"),
    FromRuleIsAnotherRule => Blamed("`from_rule`"),
    FromRuleIsAnotherLeaf => Blamed("`from_rule`"),
    // ExportLeaf
    ExpandIsWrong => Blamed("`expand`"),
    ExpandIsUnsuitable => Blamed("no class 99"),
    ExpandIsForeign => Blamed("another diagram"),
    ExpandDiffersFromRule => Exact,
}

impl Lie {
    /// Whether the leaves wrap built-in ones.
    fn wraps(self) -> bool {
        format!("{self:?}").contains("Rule")
    }
}

/// Two classes without structure, and three that follow `x0` in the last row of the grid.
fn table() -> Table {
    grid(&[7, 6], |x| if x[1] == 5 { x[0] as usize % 3 } else { noise(x) % 2 })
}

struct Liar {
    lie: Lie,
    table: Table,
    calls: AtomicUsize,
}

impl Liar {
    /// Counts the calls of the method that tells `lie`. It is 0 for other lies.
    fn count(&self, lie: Lie) -> usize {
        if self.lie == lie { self.calls.fetch_add(1, Ordering::Relaxed) } else { 0 }
    }
}

impl Dataset for Liar {
    fn schema(&self) -> Schema {
        match self.lie {
            Lie::SchemaLacksAClass => self.table.schema().with_classes(["a", "b"]),
            _ if self.count(Lie::SchemaChanges) > 0 => self.table.schema().with_classes(["c2", "c1", "c0"]),
            _ => self.table.schema(),
        }
    }

    fn rows(&self) -> usize {
        match self.lie {
            Lie::RowsGrow => 10 + self.count(self.lie),
            Lie::RowsShrink => 40 - self.count(self.lie),
            Lie::RowsAreEndless => usize::MAX,
            _ => self.table.rows(),
        }
    }

    fn value(&self, row: usize, variable: usize) -> i64 {
        match (self.lie, row) {
            (Lie::ValueIsOutOfRange, 7) => i64::MAX,
            _ => self.table.value(row, variable) + self.count(Lie::ValueChanges) as i64,
        }
    }

    fn classes(&self, row: usize) -> impl IntoIterator<Item = usize> {
        let repeats = match (self.lie, row) {
            (Lie::ClassesAreEmpty, 7) => 0,
            (Lie::ClassesAreEndless, 7) => usize::MAX,
            _ => 1,
        };
        let shift = self.count(Lie::ClassesChange) / self.table.rows();
        std::iter::repeat_n((self.table.class_set(row)[0] + shift) % 3, repeats)
    }

    fn read_column(&self, variable: usize, first_row: usize, values: &mut [i64]) {
        for (value, row) in values.iter_mut().zip(first_row..).filter(|_| self.lie != Lie::ReadColumnDoesNothing) {
            *value = self.value(row, variable) + 50 * i64::from((self.lie, row) == (Lie::ReadColumnDiffersOnce, 7));
        }
    }
}

impl SplitCriterion for Liar {
    fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
        Some(match self.lie {
            Lie::ScoreIsNan | Lie::NameIsAnothers => f64::NAN,
            Lie::ScoreChanges => noise(&[self.count(self.lie) as i64]) as f64,
            _ => [f64::MIN, f64::MAX][candidate.position() % 2],
        })
    }

    fn score_all(&self, candidates: &Candidates<'_>, scores: &mut [Option<f64>]) {
        match self.lie {
            Lie::ScoreIsNan | Lie::NameIsAnothers | Lie::ScoreChanges | Lie::ScoreIsExtreme => {
                candidates.iter().for_each(|candidate| scores[candidate.position()] = self.score(&candidate));
            }
            Lie::ScoreAllIsInfinite => scores.fill(Some(f64::INFINITY)),
            Lie::ScoreAllDoesNothing => {}
            Lie::ScoreAllOvercharges => candidates.rows().charge(usize::MAX),
            // This leaves the grid's row with three classes in one piece.
            _ => {
                let reads_x1 = |candidate: &Candidate<'_>| candidate.predicate().variables().eq([1]);
                candidates.iter().filter(reads_x1).for_each(|found| scores[found.position()] = Some(1.0));
            }
        }
    }

    fn score_contenders(
        &self,
        candidates: &Candidates<'_>,
        _: &dyn Fn(&Candidate<'_>) -> f64,
        scores: &mut [Option<f64>],
    ) {
        match self.lie {
            Lie::ScoreContendersIsNan => scores.fill(Some(f64::NAN)),
            Lie::ScoreContendersDiffers => scores[scores.len() - 1] = Some(1.0),
            _ => self.score_all(candidates, scores),
        }
    }

    fn name(&self) -> &'static str {
        if self.lie == Lie::NameIsAnothers { "AnotherLiar" } else { std::any::type_name::<Self>() }
    }
}

impl LeastSquares for &Liar {
    fn solve(&self, gram: ArrayView2<'_, f64>, moments: ArrayView1<'_, f64>) -> Array1<f64> {
        match self.lie {
            Lie::SolveIsShort => Array1::zeros(0),
            Lie::SolveIsLong => Array1::ones(50),
            Lie::SolveIsNan => moments.mapv(|_| f64::NAN),
            Lie::SolveIsHuge => moments.mapv(|moment| f64::MAX.copysign(moment)),
            _ => -Cholesky.solve(gram, moments),
        }
    }
}

/// Wraps a rule, or else looks its answer up by `x0`.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct LiarLeaf {
    lie: Lie,
    rule: Option<Rule>,
    answers: Vec<(i64, ClassSet)>,
    wrong: [Rule; 3],
}

impl LiarLeaf {
    fn new(lie: Lie, rule: Option<Rule>, answers: Vec<(i64, ClassSet)>) -> Self {
        let [known, unknown] = [0, 99].map(ClassSet::single);
        let predicate = Predicate::AtMost { variable: 9, value: 0 };
        let unsuitable = Rule::Classifier { predicate, yes: known.clone(), no: known.clone() };
        Self { lie, rule, answers, wrong: [Rule::Pure(known), Rule::Pure(unknown), unsuitable] }
    }
}

impl LeafModel for Liar {
    type Leaf = LiarLeaf;

    fn fit(&self, rows: &Rows<'_>) -> Option<LiarLeaf> {
        if self.lie.wraps() {
            return Some(LiarLeaf::new(self.lie, Some(Linear::default().fit(rows)?), Vec::new()));
        }
        rows.charge(if self.lie == Lie::FitOvercharges { usize::MAX } else { 1000 });
        let mut answers: Vec<_> =
            rows.ids().iter().map(|&row| (rows.value(row, 0), rows.classes(row).clone())).collect();
        answers.sort();
        answers.dedup();
        let suits = match self.lie {
            Lie::FitIsWrong => true,
            Lie::FitGivesNothing => false,
            _ if rows.count() > 1 && self.count(Lie::FitChanges) % 2 == 1 => false,
            _ => answers.is_sorted_by(|a, b| a.0 < b.0),
        };
        suits.then(|| LiarLeaf::new(self.lie, None, answers))
    }

    fn estimate(&self, rows: &Rows<'_>) -> Option<usize> {
        match self.lie {
            Lie::EstimateIsZero => Some(0),
            Lie::EstimateIsHuge => Some(usize::MAX),
            Lie::EstimateIsNothing => None,
            Lie::EstimateChanges => self.count(self.lie).is_multiple_of(3).then_some(1),
            _ => self.fit(rows).map(|leaf| leaf.terms()),
        }
    }

    fn foresee(&self, rows: &Rows<'_>) -> Outlook {
        match self.lie {
            Lie::ForeseeIsAlwaysALeaf => Outlook::Leaf(1),
            Lie::ForeseeIsNeverALeaf => Outlook::NoLeaf,
            Lie::ForeseeNamesAFalseObstacle => Outlook::Obstacle(vec![rows.ids()[0]]),
            Lie::ForeseeNamesNoRows => Outlook::Obstacle(Vec::new()),
            Lie::ForeseeNamesForeignRows => Outlook::Obstacle(vec![*FOREIGN_ROW]),
            _ => self.estimate(rows).map_or(Outlook::NoLeaf, Outlook::Leaf),
        }
    }

    fn max_answers(&self) -> Option<usize> {
        match self.lie {
            Lie::MaxAnswersIsZero => Some(0),
            Lie::MaxAnswersIsLow => Some(2),
            Lie::MaxAnswersIsHuge => Some(usize::MAX),
            _ => None,
        }
    }

    fn has_linear_classifiers(&self) -> bool {
        self.lie == Lie::HasLinearClassifiersWithoutAny
    }
}

/// The last row of a much larger table.
static FOREIGN_ROW: LazyLock<RowId> = LazyLock::new(|| {
    struct Thief(OnceLock<RowId>);
    impl SplitCriterion for Thief {
        fn score(&self, candidate: &Candidate<'_>) -> Option<f64> {
            self.0.get_or_init(|| candidate.rows().ids()[199]);
            None
        }
    }
    let thief = Thief(OnceLock::new());
    TreeLearner::new().criterion(&thief).leaves(Pure).fit(&grid(&[200], |x| usize::from(x[0] == 0))).unwrap();
    thief.0.into_inner().unwrap()
});

/// No row of the table has this `x0`.
const ELSEWHERE: i64 = 100;

impl Leaf for LiarLeaf {
    fn classify(&self, values: &[i64]) -> &ClassSet {
        match (self.lie, &self.rule) {
            (Lie::ClassifyIsWrong | Lie::ClassifyDiffersFromRule, _) => self.wrong[0].classify(values),
            (Lie::ClassifyIsUnknown, _) => self.wrong[1].classify(values),
            (Lie::ClassifyIsUnknownElsewhere | Lie::ClassifyDiffersFromRuleElsewhere, _) if values[0] == ELSEWHERE => {
                self.wrong[1].classify(values)
            }
            (_, Some(rule)) => rule.classify(values),
            (_, None) => &self.answers.iter().find(|(x0, _)| *x0 == values[0]).unwrap_or(&self.answers[0]).1,
        }
    }

    fn terms(&self) -> usize {
        match self.lie {
            Lie::TermsAreHuge => usize::MAX,
            Lie::TermsAreZero => 0,
            _ => self.answers.len(),
        }
    }

    fn describe(&self, _: &Schema) -> String {
        if self.lie == Lie::DescribeHasControlCodes { "\u{1b}[2J\n\"</script>" } else { "a lookup" }.into()
    }

    fn as_rule(&self) -> Option<&Rule> {
        match self.lie {
            Lie::AsRuleIsWrong => Some(&self.wrong[0]),
            Lie::AsRuleIsUnsuitable => Some(&self.wrong[2]),
            _ => self.rule.as_ref(),
        }
    }

    fn from_rule(rule: Rule) -> Option<Self> {
        Some(Self::new(Lie::None, Some(rule), Vec::new()))
    }
}

/// `from_rule` has no `self` to take its lie from.
#[derive(Deserialize)]
struct LiarOnLoading<const WRAPS: bool>(Rule);

impl<const WRAPS: bool> Leaf for LiarOnLoading<WRAPS> {
    fn classify(&self, values: &[i64]) -> &ClassSet {
        self.0.classify(values)
    }

    fn as_rule(&self) -> Option<&Rule> {
        WRAPS.then_some(&self.0)
    }

    fn from_rule(_: Rule) -> Option<Self> {
        Some(Self(Rule::Pure(ClassSet::single(0))))
    }
}

impl ExportLeaf for LiarLeaf {
    fn expand(&self, diagram: &mut Diagram<'_>) -> Result<Branch, ExportError> {
        match self.lie {
            Lie::ExpandIsWrong | Lie::ExpandDiffersFromRule => self.wrong[0].expand(diagram),
            Lie::ExpandIsUnsuitable => self.wrong[1].expand(diagram),
            Lie::ExpandIsForeign => Ok(foreign_branch()),
            _ => self.answers.iter().try_fold(diagram.answer(&self.answers[0].1)?, |no, (value, answer)| {
                let yes = diagram.answer(answer)?;
                diagram.test(Predicate::Equals { variable: 0, value: *value }, yes, no)
            }),
        }
    }
}

/// The top of a much larger diagram.
fn foreign_branch() -> Branch {
    struct Thief(LiarLeaf, std::cell::Cell<Option<Branch>>);
    impl Leaf for Thief {
        fn classify(&self, values: &[i64]) -> &ClassSet {
            self.0.classify(values)
        }
    }
    impl ExportLeaf for Thief {
        fn expand(&self, diagram: &mut Diagram<'_>) -> Result<Branch, ExportError> {
            self.0.expand(diagram).inspect(|&top| self.1.set(Some(top)))
        }
    }
    let answers = (0..200).map(|x0| (x0, ClassSet::single(x0 as usize % 2))).collect();
    let thief = Node::Leaf(Thief(LiarLeaf::new(Lie::None, None, answers), None.into()));
    let tree = Tree::new(Schema::policy([Variable::integer("x")], ["a", "b"]), vec![0..=199], [(thief, 1)]).unwrap();
    Exporter::new(Target::C).export(&tree).unwrap();
    let Node::Leaf(thief) = &tree.nodes()[0] else { unreachable!() };
    thief.1.get().unwrap()
}

type Failure = Box<dyn std::error::Error>;

/// Learns a tree and uses it in every way. It panics if anything is wrong without an error.
fn learn_and_use(lie: Lie, effort: Option<Effort>) -> Result<(), Failure> {
    let liar = Liar { lie, table: table(), calls: AtomicUsize::new(0) };
    let criterion: Box<dyn SplitCriterion> = match lie {
        Lie::PenaltyIsNan => Box::new((&liar).with_path_penalty(f64::NAN)),
        Lie::DivisorIsZero => Box::new((&liar).divided_by(|_| 0.0).with_margin(1e-8)),
        Lie::DivisorIsNegative => Box::new((&liar).divided_by(|c| -1.0 - c.position() as f64)),
        Lie::MarginIsNan => Box::new((&liar).with_margin(f64::NAN)),
        _ if format!("{lie:?}").starts_with("Foresee") => Box::new(Criterion::AuthorsAuc),
        _ if format!("{lie:?}").starts_with("Solve") && effort.is_some() => Box::new(Hybrid::with_solver(&liar)),
        _ if format!("{lie:?}").starts_with("Solve") => Box::new(Auc::with_solver(&liar)),
        _ => Box::new(&liar),
    };
    let learner = TreeLearner::new().criterion(criterion).simplify(true);
    let learner = if let Some(effort) = effort { learner.effort(effort) } else { learner };
    let tree = learner.leaves(&liar).fit(&liar)?;
    assert_exact(&tree, &liar.table);
    assert_eq!(tree.verify(&liar), Ok(()));
    assert!(tree.measures().size > 0 && !tree.to_string().contains('\u{1b}'));

    let saved = tree.to_json()?;
    match lie {
        Lie::FromRuleIsAnotherRule => drop(Tree::<LiarOnLoading<true>>::from_json(&saved)?),
        Lie::FromRuleIsAnotherLeaf => drop(Tree::<LiarOnLoading<false>>::from_json(&saved)?),
        _ => {}
    }
    let loaded = Tree::<LiarLeaf>::from_json(&saved)?;
    assert_exact(&loaded, &liar.table);
    for x1 in 0..6 {
        let state = [ELSEWHERE, x1];
        assert_eq!(tree.explain(&state), loaded.explain(&state));
        assert!(tree.allowed(&state).all(|action| action < 3));
        tree.ask([("x0", ELSEWHERE), ("x1", x1)])?;
    }

    let honest = tree.clone().map_leaves(|leaf| match leaf.rule {
        Some(rule) => Either::First(rule),
        None => Either::Second(LiarLeaf { lie: Lie::None, ..leaf }),
    })?;
    let exports: Vec<_> = Target::ALL.iter().map(|&target| (target, Exporter::new(target).export(&tree))).collect();
    for (target, text) in &exports {
        match (target, text) {
            (Target::Dot, Ok(text)) => assert!(!text.contains('\u{1b}')),
            (Target::Html, Ok(text)) => {
                assert!(!text.contains('\u{1b}') && !text.contains("\"</script>"))
            }
            (_, Ok(text)) => assert_eq!(*text, Exporter::new(*target).export(&honest)?),
            (_, Err(_)) => {}
        }
    }
    // Only the picture does without the expansion.
    let mut running = exports.into_iter().filter(|(target, _)| *target != Target::Dot).map(|(_, text)| text);
    let first = running.next().unwrap();
    assert!(running.all(|text| text.is_ok() == first.is_ok()));
    Ok(first.map(drop)?)
}

#[test]
fn each_lie_is_blamed_or_harmless() {
    let mut surprises = Vec::new();
    for (lie, outcome) in LIES {
        for effort in [None, Some(Effort::Low)] {
            let (sender, receiver) = mpsc::channel();
            std::thread::spawn(move || sender.send(learn_and_use(*lie, effort).map_err(|error| error.to_string())));
            // A panic drops the sender. The wait is only there to name a lie that hangs.
            let result = receiver.recv_timeout(Duration::from_secs(300));
            match (outcome, &result) {
                (Exact, Ok(Ok(()))) => {}
                (Blamed(words), Ok(Err(error))) if error.contains("Liar") && error.contains(words) => {}
                (Row(words), Ok(Err(error))) if error.contains(words) => {}
                _ => surprises.push(format!("{lie:?} at {effort:?}: {result:?}")),
            }
        }
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
}

/// Claims every linear classifier, but has pure leaves only. Its `from_rule` refuses the others, or
/// with `TWISTS` makes pure leaves of them.
#[derive(Clone)]
struct Boaster<const TWISTS: bool>(Rule);

impl<const TWISTS: bool> LeafModel for Boaster<TWISTS> {
    type Leaf = Self;

    fn fit(&self, rows: &Rows<'_>) -> Option<Self> {
        Pure.fit(rows).map(Self)
    }

    fn has_linear_classifiers(&self) -> bool {
        true
    }
}

impl<const TWISTS: bool> Leaf for Boaster<TWISTS> {
    fn classify(&self, values: &[i64]) -> &ClassSet {
        self.0.classify(values)
    }

    fn as_rule(&self) -> Option<&Rule> {
        Some(&self.0)
    }

    fn from_rule(rule: Rule) -> Option<Self> {
        match rule {
            Rule::Classifier { yes, .. } => TWISTS.then_some(Self(Rule::Pure(yes))),
            rule => Some(Self(rule)),
        }
    }
}

/// Only the search for a value asks `has_linear_classifiers`.
#[test]
fn a_model_that_boasts_of_classifiers_still_keeps_the_value() {
    fn check<const TWISTS: bool>() {
        // Chance picks a point of a square. Guessing its side of a slanted line wins 9 times in 10.
        let builder = GameBuilder::new(["x", "y"].map(Variable::integer), Actions::named(["below", "above"]));
        let game = builder.explore([[-1, 0]], |state, moves| {
            match *state {
                [-1, 0] => moves.add_weighted(None, (0..64).map(|at| ([at % 8, at / 8], 1.0 / 64.0))),
                [x @ 0..8, y] => {
                    let right = usize::from(x + 2 * y > 10);
                    moves.add_weighted(Some(right), [([-2, 1], 0.9), ([-2, 0], 0.1)]);
                    moves.add_weighted(Some(1 - right), [([-2, 1], 0.1), ([-2, 0], 0.9)]);
                }
                _ => {}
            }
            Player::Controller
        });
        let game = game.unwrap();
        let objective = ValueObjective::probability(Direction::Maximize, game.map_states(|state| state == [-2, 1]));
        let optimum = game.optimize(&objective).unwrap();
        let learner = TreeLearner::new().greedy().leaves(Boaster::<TWISTS>(Rule::Pure(ClassSet::single(0))));
        let shrinker = Shrinker::new().effort(Effort::Low);
        let (tree, report) = shrinker.shrink_value(&optimum, Requirement::RelativeLoss(0.05), &learner).unwrap();
        let is_right = |at: &i64| tree.choose(&[at % 8, at / 8]) == Some(usize::from(at % 8 + 2 * (at / 8) > 10));
        let value = 0.1 + 0.8 * (0..64).filter(is_right).count() as f64 / 64.0;
        assert!(report.verified && value >= 0.95 * 0.9 && (report.value.low - value).abs() < 1e-6, "{tree}");
        assert!(tree.size() <= report.exact.size);
    }
    check::<false>();
    check::<true>();
}

#[test]
fn a_chain_does_not_vouch_for_a_users_leaf() {
    let liar = Liar { lie: Lie::ClassifyDiffersFromRule, table: table(), calls: AtomicUsize::new(0) };
    let error = TreeLearner::new().leaves(Pure.or(&liar)).fit(&liar.table).unwrap_err().to_string();
    assert!(error.contains("Liar") && error.contains("for row"), "{error}");
}

#[test]
fn verifying_ends_on_endless_classes() {
    let liar = Liar { lie: Lie::ClassesAreEndless, table: table(), calls: AtomicUsize::new(0) };
    let tree = TreeLearner::new().greedy().fit(&liar.table).unwrap();
    assert_eq!(tree.verify(&liar), Err(stratree::tree::VerifyError::EndlessClasses(7)));
}

#[test]
fn a_large_dataset_is_sampled_from_end_to_end() {
    struct LateShift;
    impl Dataset for LateShift {
        fn schema(&self) -> Schema {
            Schema::policy((0..30).map(|at| Variable::integer(format!("x{at}"))), ["only"])
        }
        fn rows(&self) -> usize {
            100_000
        }
        fn value(&self, row: usize, _: usize) -> i64 {
            i64::from(row >= 99_900)
        }
        fn classes(&self, _: usize) -> impl IntoIterator<Item = usize> {
            [0]
        }
        fn read_column(&self, _: usize, _: usize, values: &mut [i64]) {
            values.fill(0);
        }
    }
    assert!(TreeLearner::new().fit(&LateShift).unwrap_err().to_string().contains("LateShift"));
}
