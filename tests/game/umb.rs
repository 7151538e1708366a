//! UMB files: those of Storm and umbi in `samples`, and others that are put together here by the specification.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use stratree::Variable;
use stratree::data::Actions;
use stratree::game::{Direction, GameBuilder, Objective, Player, StateLimit, ValueObjective};
use stratree::read::StrategyReader;
use stratree::read::model::{LabelledFormat, LabelledGame, Model, ModelReader};

use crate::rewards::{assert_same, expected};

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/game/samples").join(name).with_extension("umb")
}

fn bytes_of(name: &str) -> Vec<u8> {
    std::fs::read(sample(name)).unwrap()
}

fn values() -> ModelReader {
    ModelReader::new().values(true)
}

fn read(reader: ModelReader, bytes: &[u8]) -> Result<LabelledGame, String> {
    match reader.read(bytes) {
        Ok(Model::Prism(model)) => Ok(model),
        Ok(other) => panic!("{other:?}"),
        Err(error) => Err(error.to_string()),
    }
}

#[track_caller]
fn assert_optimum(model: &LabelledGame, objective: ValueObjective, exact: f64) {
    let found = model.game().optimize(&objective).unwrap().value().estimate();
    assert!((found - exact).abs() <= 2e-6 * exact.abs(), "{found}");
}

fn words(numbers: &[u64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn halves(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn doubles(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

const PROBABILITIES: &str = "branch-to-probability.bin";
const VALUATIONS: &str = "valuations/states/valuations.bin";
const STATE_REWARDS: &str = "annotations/rewards/r/states/values.bin";
const X: &str = "/valuations/states/classes/0/variables/0";

#[derive(Clone)]
struct Umb {
    index: Value,
    files: BTreeMap<&'static str, Vec<u8>>,
}

impl Umb {
    /// The game that [`expected`] builds.
    fn new() -> Self {
        let index = json!({
            "format-version": 1, "format-revision": 7, "later-addition": [],
            "transition-system": {
                "time": "discrete", "#players": 2, "#states": 3, "#initial-states": 1, "#choices": 4, "#branches": 7,
                "#choice-actions": 3, "#branch-actions": 0, "#observations": 0,
                "branch-probability-type": {"type": "double"},
            },
            "annotations": {
                "aps": {"goal": {"applies-to": ["states"], "type": {"type": "bool"}}},
                "rewards": {"r": {"alias": "a b", "applies-to": ["states", "choices", "branches"], "type": {"type": "double"}}},
            },
            "valuations": {"states": {"unique": true, "classes": [{"variables": [
                {"name": "x", "type": {"type": "int", "size": 9}},
                {"padding": 2},
                {"name": "up", "is-optional": true, "type": {"type": "bool", "size": 2}},
                {"padding": 2},
            ]}]}},
        });
        let files = [
            ("state-to-choices.bin", words(&[0, 2, 4, 4])),
            ("state-to-player.bin", halves(&[0, 1, 1])),
            ("state-is-initial.bin", words(&[0b001])),
            ("choice-to-branches.bin", words(&[0, 2, 4, 6, 7])),
            ("branch-to-target.bin", words(&[1, 2, 0, 2, 2, 0, 1])),
            (PROBABILITIES, doubles(&[0.25, 0.75, 1.0, 0.0, 0.5, 0.5, 1.0])),
            ("actions/choices/values.bin", halves(&[2, 1, 0, 0])),
            ("actions/choices/string-mapping.bin", words(&[0, 0, 4, 6])),
            ("actions/choices/strings.bin", b"staygo".into()),
            ("annotations/aps/goal/states/values.bin", words(&[0b100])),
            (STATE_REWARDS, doubles(&[1.0, 0.0, -0.5])),
            ("annotations/rewards/r/choices/values.bin", doubles(&[2.0, 0.0, 0.0, 0.0])),
            ("annotations/rewards/r/branches/values.bin", doubles(&[6.0, 2.0, 0.0, 9.0, 0.0, 3.0, 0.0])),
            (VALUATIONS, vec![0x00, 0x08, 0xFF, 0x1F, 0x02, 0xE8]),
        ];
        Self { index, files: files.into() }
    }

    /// With a value in the index, at a JSON pointer.
    fn set(mut self, pointer: &str, value: Value) -> Self {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        self.index.pointer_mut(parent).unwrap()[key] = value;
        self
    }

    fn count(self, key: &str, count: u64) -> Self {
        self.set(&format!("/transition-system/#{key}"), count.into())
    }

    fn with(mut self, path: &'static str, bytes: Vec<u8>) -> Self {
        self.files.insert(path, bytes);
        self
    }

    fn without(mut self, path: &str) -> Self {
        self.files.remove(path).unwrap();
        self
    }

    /// With `x` as the only variable.
    fn variable(self, field: Value, bytes: Vec<u8>) -> Self {
        self.set("/valuations/states/classes", json!([{"variables": [field]}])).with(VALUATIONS, bytes)
    }

    fn entries(&self) -> Vec<(String, Vec<u8>)> {
        let files = self.files.iter().map(|(&path, bytes)| (path.into(), bytes.clone()));
        [("index.json".into(), self.index.to_string().into())].into_iter().chain(files).collect()
    }

    fn read(&self) -> Result<LabelledGame, String> {
        read(values(), &tar(self.entries()))
    }
}

fn tar(entries: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (path, bytes) in entries {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, path, &bytes[..]).unwrap();
    }
    archive.into_inner().unwrap()
}

#[test]
fn storms_files_give_the_model_that_was_written() {
    let mut plain: Vec<u8> = Vec::new();
    flate2::read::GzDecoder::new(&bytes_of("lift")[..]).read_to_end(&mut plain).unwrap();
    for bytes in [bytes_of("lift"), bytes_of("lift_xz"), plain] {
        let model = read(values(), &bytes).unwrap();
        let game = model.game();
        assert_eq!((model.format(), model.players(), game.states()), (LabelledFormat::Umb, 1, 5));
        assert_eq!(game.variables(), [Variable::boolean("jammed"), Variable::integer("level")]);
        assert_eq!(game.values(game.initial_states()[0]), [0, -1]);
        assert_eq!(game.actions().names(), ["up", "climb", "#1"]);
        assert_eq!(model.labels(), ["init", "deadlock", "top"]);
        assert_eq!(game.rewards().collect::<Vec<_>>(), ["Wear", "time"]);
        let top = model.states_where("top & !init").unwrap();
        assert_eq!(top, game.map_states(|values| values[1] == 1));
        // Going up costs t = 1 + (2 + t) / 4 = 2 for each level, and climbing costs 5.
        assert_optimum(&model, ValueObjective::reward_until(Direction::Minimize, top).reward("time"), 4.0);
    }
}

#[test]
fn winning_needs_no_probabilities_or_rewards() {
    let model = read(ModelReader::new(), &bytes_of("lift")).unwrap();
    let objective = Objective::Reachability(model.states_where("top").unwrap());
    assert!(model.game().solve(&objective).unwrap().initial_wins());
    assert_eq!(model.game().rewards().len(), 0);
    let damaged = tar(Umb::new().with(STATE_REWARDS, vec![1]).entries());
    assert_same(read(values().rewards(false), &damaged).unwrap().game(), &expected(&[], &[]));
}

#[test]
fn either_player_of_a_game_can_be_the_controller() {
    for (player, direction, value) in [(0, Direction::Maximize, 0.4), (1, Direction::Minimize, 0.4)] {
        let model = read(values().player(player), &bytes_of("duel")).unwrap();
        assert_eq!(model.game().actions().names(), [["safe", "bold"], ["yield", "block"]][player]);
        assert_optimum(&model, ValueObjective::probability(direction, model.states_where("won").unwrap()), value);
    }
    assert!(read(values().player(1), &bytes_of("lift")).unwrap_err().contains("an MDP has only player 0"));
}

#[test]
fn umbi_writes_fractions_and_rewards_of_branches() {
    let variables = [Variable::boolean("shut"), Variable::integer("angle")];
    let mut builder = GameBuilder::new(variables, Actions::named(["pull", "stoße"]));
    builder.add_state(Player::Controller, &[1, -3]).unwrap();
    builder.add_state(Player::Controller, &[0, 90]).unwrap();
    let tiny = 0.5f64.powi(40);
    for (action, opens, effort) in [(0, 0.25, -64.375), (1, tiny, 3.0 * (1.0 - tiny))] {
        builder.add_weighted_move(0, Some(action), [(0, 1.0 - opens), (1, opens)]).unwrap();
        builder.add_move_reward("effort", effort).unwrap();
    }
    assert_same(read(values(), &bytes_of("door")).unwrap().game(), &builder.build([0]).unwrap());
}

#[test]
fn an_archive_may_be_packed_again_in_any_order_and_folder() {
    let entries = Umb::new().entries();
    let within =
        |folder: &str| entries.iter().map(|(path, bytes)| (format!("{folder}/{path}"), bytes.clone())).collect();
    let extra = [("._index.json".into(), vec![0; 9]), ("README".into(), vec![b'a'; 2 << 20])];
    for entries in [
        entries.clone(),
        entries.iter().rev().cloned().collect(),
        within("."),
        within(&"long name ".repeat(12)),
        extra.into_iter().chain(entries.clone()).collect(),
    ] {
        let model = read(values(), &tar(entries)).unwrap();
        assert_same(model.game(), &expected(&["a b"], &["a b"]));
        assert_eq!(model.states_where("goal | init").unwrap(), [true, false, true]);
    }
}

#[test]
fn absent_files_have_the_defaults_of_the_specification() {
    let names = |umb: Umb| umb.read().unwrap().game().actions().names().join(" ");
    let numbered = Umb::new().without("actions/choices/strings.bin").without("actions/choices/string-mapping.bin");
    assert_eq!(names(numbered.clone()), "2 1");
    assert_eq!(names(numbered.clone().without("actions/choices/values.bin")), "0#0 0#1");
    assert_eq!(names(numbered.without("actions/choices/values.bin").count("choice-actions", 0)), "#0 #1");
    let alone = Umb::new().without("state-to-player.bin").read().unwrap();
    assert!((0..3).all(|state| alone.game().player(state) == Player::Controller));
    // A game without chance.
    let sure = Umb::new().without("choice-to-branches.bin").without(PROBABILITIES).count("branches", 4);
    let sure =
        sure.set("/transition-system/branch-probability-type", Value::Null).set("/annotations/rewards", json!({}));
    let model = sure.with("branch-to-target.bin", words(&[2, 0, 2, 1])).read().unwrap();
    assert_optimum(&model, ValueObjective::probability(Direction::Maximize, model.states_where("goal").unwrap()), 1.0);
}

#[test]
fn fractions_of_any_width_are_read() {
    // A numerator and a denominator of 256 bytes each, both scaled by 256 to the power `shift`.
    let wide = |above: i64, below: i64, shift: usize| {
        [above, below].into_iter().flat_map(move |number| {
            let sign = if number < 0 { 0xFF } else { 0 };
            [vec![0; shift], number.to_le_bytes().into(), vec![sign; 248 - shift]].concat()
        })
    };
    let kind = json!({"type": "rational", "size": 4096});
    for shift in [0, 14, 15, 200] {
        let all = |pairs: &[(i64, i64)]| pairs.iter().flat_map(|&(above, below)| wide(above, below, shift)).collect();
        let umb = Umb::new()
            .set("/transition-system/branch-probability-type", kind.clone())
            .with(PROBABILITIES, all(&[(64, 256), (192, 256), (7, 7), (0, 1), (128, 256), (1, 2), (1, 1)]))
            .set("/annotations/rewards/r", json!({"applies-to": ["states"], "type": kind}))
            .with(STATE_REWARDS, all(&[(1, 1), (0, 5), (-32768, 65536)]));
        assert_same(umb.read().unwrap().game(), &expected(&["r"], &[]));
    }
}

#[test]
fn variables_of_each_type_are_unpacked() {
    let field = |kind: &str, size: u32, offset: i64| json!({"name": "x", "type": {"type": kind, "size": size}, "offset": offset});
    for (field, bytes, expected) in [
        (field("uint", 8, -128), vec![184, 0, 255], [56, -128, 127]),
        (field("int", 64, 1), words(&[u64::MAX, 1 << 52, 0]), [0, (1 << 52) + 1, 1]),
        (field("int", 128, 0), words(&[u64::MAX, u64::MAX, 5, 0, 0, 0]), [-1, 5, 0]),
        (field("uint", 0, 4), vec![], [4, 4, 4]),
        (field("double", 64, 0), doubles(&[-2.0, 0.0, 1e9]), [-2, 0, 1_000_000_000]),
        (field("rational", 16, 0), vec![0xFA, 3, 0, 1, 127, 1], [-2, 0, 127]),
    ] {
        let model = Umb::new().variable(field, bytes).read().unwrap();
        assert_eq!(model.game().map_states(|values| values[0]), expected);
    }
    let texts = Umb::new().variable(field("string", 64, 0), words(&[2, 0, 2]));
    let texts = texts.with("valuations/states/string-mapping.bin", words(&[0, 4, 5, 9]));
    let model = texts.with("valuations/states/strings.bin", b"open?shut".into()).read().unwrap();
    assert_eq!(model.game().variables(), [Variable::categorical("x", ["shut", "open"])]);
    assert_eq!(model.game().map_states(|values| values[0]), [0, 1, 0]);
}

#[test]
fn real_variables_are_left_out_if_they_are_rewards_or_not_whole() {
    let model = read(values(), &bytes_of("lift_jani")).unwrap();
    assert_eq!(model.omitted_variables(), ["time", "Wear"]);
    let top = model.states_where("top").unwrap();
    assert_optimum(&model, ValueObjective::reward_until(Direction::Minimize, top).reward("time"), 4.0);
    for (kind, bytes) in [("double", doubles(&[0.0, 0.5, 1.0])), ("rational", words(&[1, 0, 0, 1, 0, 1]))] {
        let umb = Umb::new().variable(json!({"name": "x", "type": {"type": kind}}), bytes);
        let error = umb.without("state-to-player.bin").read().unwrap_err();
        assert!(error.ends_with("both offer a choice; real variables such as \"x\" are left out"), "{error}");
    }
}

#[test]
fn sums_are_judged_by_their_shortest_digits() {
    let read = |terms: [f64; 3]| {
        let probabilities = doubles(&[terms[0], terms[1], terms[2], 1.0, 0.5, 0.5, 1.0]);
        Umb::new().with("choice-to-branches.bin", words(&[0, 3, 4, 6, 7])).with(PROBABILITIES, probabilities).read()
    };
    assert!(format!("{:?}", read([0.333; 3]).unwrap()).contains("0.333333333333333"));
    assert!(read([0.167, 0.167, 0.667]).is_ok());
    assert_eq!(read([0.5, 0.4, 0.0]).unwrap_err(), "the probabilities of choice 0 of state 0 sum to 0.9, not 1");
    assert!(read([0.5, 0.49, 0.0]).unwrap_err().contains("sum to 0.99, not 1; the file's rounding"));
}

#[test]
fn what_cannot_be_solved_is_refused_by_name() {
    for (name, message) in [
        ("dtmc", "a Markov chain (DTMC)"),
        ("ctmc", "(CTMC); only MDPs and turn-based games can be solved"),
        ("pomdp", "a POMDP"),
        ("lift_interval", "an interval MDP"),
        ("lift_bare", "no state valuations, so a tree would have no variables to test; export it from Storm with"),
    ] {
        let error = ModelReader::new().read_path(sample(name)).unwrap_err().to_string();
        assert!(error.contains(&format!("{name}.umb: ")) && error.contains(message), "{error}");
    }
    let error = read(values().rewards_file("a.srew"), &bytes_of("lift")).unwrap_err();
    assert!(error.starts_with("a UMB file holds its own states, labels and rewards; leave out"), "{error}");
    assert!(StrategyReader::new().read_path(sample("lift")).unwrap_err().to_string().contains("a UMB model"));
}

#[test]
fn faults_are_refused_with_place_and_cause() {
    let new = Umb::new;
    let first = |p: f64| new().with(PROBABILITIES, doubles(&[p, 0.75, 1.0, 0.0, 0.5, 0.5, 1.0]));
    let x = |kind: &str| json!({"name": "x", "type": {"type": kind}});
    let reward = new().index["annotations"]["rewards"]["r"].clone();
    for (umb, message) in [
        (new().set("/format-version", 2.into()), "the file has version 2 of UMB"),
        (new().set("/transition-system/time", "urgent-stochastic".into()), "is a Markov automaton"),
        (new().set("/transition-system/time", "stochastic".into()), "(CTMDP)"),
        (new().set("/transition-system/#states", (-1).into()), "in index.json, invalid value: integer `-1`"),
        (new().count("states", u64::MAX >> 32), "more than 5000000 states"),
        (new().count("branches", u64::MAX >> 32), "transitions"),
        (new().count("choices", u64::MAX >> 32), "transitions"),
        (new().count("states", 4), "valuations.bin has 6 bytes, but index.json calls for 8"),
        (new().count("initial-states", 2), "state-is-initial.bin marks 1 states, but index.json announces 2"),
        (new().count("initial-states", 0).without("state-is-initial.bin"), "there is no initial state"),
        (new().count("choice-actions", 2), "a choice of state 0 has action 2, which the file does not list"),
        (new().without("state-to-choices.bin"), "state-to-choices.bin is missing, which would mean 3 choices"),
        (new().without("branch-to-target.bin"), "branch-to-target.bin is missing"),
        (new().without("actions/choices/string-mapping.bin"), "string-mapping.bin is missing"),
        (new().without(VALUATIONS), "valuations.bin is missing"),
        (new().with("state-to-choices.bin", words(&[0, 5, 4, 4])), "falls from 5 to 4 after entry 1"),
        (new().with("state-to-choices.bin", words(&[0, 2, 4, 9])), "runs from 0 to 9, but there are 4 choices"),
        (new().with("state-to-player.bin", halves(&[0, 2, 0])), "state 1 belongs to player 2"),
        (new().with("branch-to-target.bin", words(&[1, 2, 0, 2, 2, 0, 3])), "choice 1 of state 1 leads to state 3"),
        (new().with("actions/choices/strings.bin", b"sta\xFFgo".into()), "string 1 is not UTF-8"),
        (first(f64::NAN), "choice 0 of state 0 has the probability NaN"),
        (first(-0.25), "choice 0 of state 0 has the probability -0.25"),
        (new().set("/transition-system/branch-probability-type", Value::Null), "has 2 branches, but the model has no"),
        (new().with(STATE_REWARDS, doubles(&[0.0, f64::INFINITY, 0.0])), "in state 1, the reward \"a b\" is inf"),
        (
            new().with(STATE_REWARDS, doubles(&[0.0; 4])),
            "r/states/values.bin has 32 bytes, but index.json calls for 24",
        ),
        (new().set("/annotations/rewards/r/type/type", "double-interval".into()), "the type \"double-interval\""),
        (new().set("/annotations/rewards/r/applies-to", json!(["players"])), "\"a b\" is not one number for each"),
        (new().set("/annotations/rewards/twin", reward), "two rewards are called \"a b\""),
        (new().set("/annotations/aps/goal/applies-to", json!(["choices"])), "\"goal\" is not one Boolean"),
        (new().set(&format!("{X}/name"), "up".into()), "two variables are called \"up\""),
        (new().set(&format!("{X}/type/size"), u32::MAX.into()), "\"x\" has the type \"int\" of 4294967295 bits"),
        (new().with(VALUATIONS, vec![0, 8, 0, 0, 0, 8]), "in state 1, \"up\" has no value"),
        (new().with("valuations/states/valuation-to-class.bin", halves(&[0, 0, 1])), "states 0 and 2 have different"),
        (new().variable(x("uint"), words(&[u64::MAX, 0, 0])), "but is 18446744073709551615"),
        (new().variable(x("string"), words(&[0, 0, 0])), "in state 0, \"x\" is string 0 of 0"),
    ] {
        let error = umb.read().expect_err(message);
        assert!(error.contains(message), "{error}");
    }
    let entries = new().entries();
    assert!(read(values(), &tar(entries[1..].to_vec())).unwrap_err().contains("without an index.json"));
    assert!(
        read(values(), &tar([&entries[..], &entries[2..3]].concat())).unwrap_err().contains("the second of its name")
    );
}

#[test]
fn sizes_in_the_archive_are_not_believed() {
    let start = tar(Umb::new().entries().into_iter().take(1));
    let claim = |path: &str, kind: tar::EntryType, size: u64| {
        let mut header = tar::Header::new_gnu();
        header.set_path(path).unwrap();
        header.set_entry_type(kind);
        header.set_size(size);
        header.set_cksum();
        read(values(), &[&start[..start.len() - 1024], header.as_bytes(), &vec![b'a'; 2 << 20]].concat()).unwrap_err()
    };
    assert!(claim("a.bin", tar::EntryType::Regular, 1 << 60).contains("bytes of unpacked data"));
    assert_eq!(claim("a.bin", tar::EntryType::Regular, 4_000_000_000), "the archive is cut off");
    assert_eq!(claim("name", tar::EntryType::GNULongName, 1 << 40), "the archive is damaged: a header is too long");
    assert_eq!(claim("a.bin", tar::EntryType::Link, 0), "\"a.bin\" is no plain file in the archive");
}

#[test]
fn a_file_that_is_cut_or_damaged_is_never_another_model() {
    let plain = tar(Umb::new().entries());
    // The second of the two closing blocks says nothing more.
    for end in (0..plain.len() - 512).step_by(64) {
        assert!(read(values(), &plain[..end]).is_err(), "{end}");
    }
    for name in ["lift", "lift_xz"] {
        let bytes = bytes_of(name);
        let whole = read(values(), &bytes).unwrap();
        // Storm pads its files with zeros.
        let length = bytes.iter().rposition(|&byte| byte != 0).unwrap();
        for at in (0..length).step_by(3) {
            assert!(read(values(), &bytes[..at]).is_err(), "{name} {at}");
            let mut damaged = bytes.clone();
            damaged[at] ^= 0x10;
            read(values(), &damaged).iter().for_each(|model| assert_same(model.game(), whole.game()));
        }
    }
}

#[test]
fn no_changed_byte_of_any_file_makes_the_reader_panic() {
    let entries = Umb::new().entries();
    let mut outcomes = [0, 0];
    for (file, (_, bytes)) in entries.iter().enumerate() {
        for (at, byte) in (0..bytes.len()).flat_map(|at| [0x00, b'0', b'9', 0xFF].map(|byte| (at, byte))) {
            let mut changed = entries.clone();
            changed[file].1[at] = byte;
            outcomes[usize::from(read(values().state_limit(StateLimit::new(100)), &tar(changed)).is_ok())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn the_example_has_the_optimum_of_its_source() {
    let model = read(values(), &std::fs::read(crate::support::sample("delivery.umb")).unwrap()).unwrap();
    let delivered = model.states_where("delivered").unwrap();
    assert_optimum(&model, ValueObjective::probability(Direction::Maximize, delivered), 0.892_936_026_814);
}
