//! Probabilities and rewards in PRISM's explicit files.

use std::fs;
use std::io::Write;

use stratree::Variable;
use stratree::data::Actions;
use stratree::game::{Direction, Game, GameBuilder, Player, ValueObjective};
use stratree::read::model::{LabelledGame, Model, ModelReader};

const TRA: &str = "3:2 4 7
0:0 0 1 0.25 go
0:0 0 2 3/4 go
0:0 1 0 1 stay
0:0 1 2 0 stay
1:1 0 2 0.5
1:1 0 0 0.5
1:1 1 1 1
";
const STA: &str = "(x,up)\n0:(0,false)\n1:(-1,true)\n2:(2,true)\n";
const LAB: &str = "0=\"init\" 1=\"goal\"\n0: 0\n2: 1\n";
const SREW: &str = "3 2\n0 1\n2 -0.5\n";
const TREW: &str = "3 4 4\n1 0 0 3\n0 0 2 4\n0 0 1 8\n0 1 2 9\n";

/// The game above, with its state rewards and its transition rewards under the names given.
pub fn expected(of_states: &[&str], of_moves: &[&str]) -> Game {
    let variables = [Variable::integer("x"), Variable::boolean("up")];
    let mut builder = GameBuilder::new(variables, Actions::named(["go", "stay"]));
    for (player, values, amount) in
        [(Player::Controller, [0, 0], 1.0), (Player::Adversary, [-1, 1], 0.0), (Player::Adversary, [2, 1], -0.5)]
    {
        let state = builder.add_state(player, &values).unwrap();
        of_states.iter().for_each(|name| builder.add_state_reward(state, name, amount).unwrap());
    }
    for (state, action, outcomes, amount) in [
        (0, Some(0), vec![(1, 0.25), (2, 0.75)], 5.0),
        (0, Some(1), vec![(0, 1.0)], 0.0),
        (1, None, vec![(0, 0.5), (2, 0.5)], 1.5),
        (1, None, vec![(1, 1.0)], 0.0),
    ] {
        builder.add_weighted_move(state, action, outcomes).unwrap();
        of_moves.iter().for_each(|name| builder.add_move_reward(name, amount).unwrap());
    }
    builder.build([0]).unwrap()
}

#[track_caller]
pub fn assert_same(found: &Game, expected: &Game) {
    assert_eq!(format!("{found:?}"), format!("{expected:?}"));
}

fn values() -> ModelReader {
    ModelReader::new().values(true)
}

fn named(name: &str, kind: &str, body: &str) -> String {
    format!("# Reward structure \"{name}\"\n# {kind} rewards\n{body}")
}

fn joined() -> String {
    let rewards = named("a b", "State", SREW) + "\n" + &named("a b", "Transition", TREW);
    format!("# Transitions (SMG)\n{TRA}\n# States\n{STA}\n# Labels\n{LAB}\n{rewards}")
}

/// Reads `m.tra` among these files, with those in `given` named as its rewards.
fn read(reader: ModelReader, files: &[(&str, &str)], given: &[&str]) -> Result<LabelledGame, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("m.tra", TRA), ("m.sta", STA), ("m.lab", LAB)].iter().chain(files) {
        let mut file = fs::File::create(folder.path().join(name)).unwrap();
        match name.ends_with(".gz") {
            true => flate2::write::GzEncoder::new(file, Default::default()).write_all(text.as_bytes()).unwrap(),
            false => file.write_all(text.as_bytes()).unwrap(),
        }
    }
    let reader = given.iter().fold(reader, |reader, name| reader.rewards_file(folder.path().join(name)));
    match reader.read_path(folder.path().join("m.tra")) {
        Ok(Model::Prism(model)) => Ok(model),
        Ok(other) => panic!("{other:?}"),
        Err(error) => Err(error.to_string().replace(&folder.path().join("").display().to_string(), "")),
    }
}

#[test]
fn rewards_are_found_named_and_added_up() {
    let (time, fuel, joined) = (named("time", "State", SREW), named("fuel", "Transition", TREW), joined());
    let check = |files: &[(&str, &str)], given: &[&str], of_states: &[&str], of_moves: &[&str]| {
        assert_same(read(values(), files, given).unwrap().game(), &expected(of_states, of_moves));
    };
    check(&[], &[], &[], &[]);
    check(&[("m.srew", SREW), ("m.trew.gz", TREW)], &[], &[""], &[""]);
    check(&[("m1.srew", SREW), ("m1.trew", TREW), ("m3.trew", TREW)], &[], &["1"], &["1", "3"]);
    check(&[("m1.srew", &time), ("m2.trew", &fuel), ("m10.trew", TREW)], &[], &["time"], &["fuel", "10"]);
    check(&[("m.srew", &time), ("m.trew", TREW)], &[], &["time"], &["time"]);
    check(&[("m.tra", &joined), ("m.srew", "stale")], &[], &["a b"], &["a b"]);
    // The rewards of a neighbour whose name ends in a digit.
    check(&[("m.trew", TREW), ("m2.tra", ""), ("m2.srew", "x"), ("m21.srew", "x")], &[], &[], &[""]);
    // Files that are named replace all others.
    check(&[("m.srew", "stale"), ("a", SREW), ("b", TREW)], &["a", "b"], &[""], &[""]);
    check(&[("m.tra", &joined), ("a", SREW), ("b", SREW)], &["a", "b"], &["1", "2"], &[]);
    check(&[("all.pexp", &joined)], &["all.pexp"], &["a b"], &["a b"]);
}

#[test]
fn a_joined_file_holds_several_rewards_of_both_kinds() {
    let model = format!("# Transitions (SMG)\n{TRA}\n# States\n{STA}\n# Labels\n{LAB}\n");
    let part = |name: &str, kind: &str, body: &str| named(name, kind, body) + "\n";
    let three = [
        part("time", "State", SREW),
        part("time", "Transition", "3 4 0\n"),
        part("fuel", "State", "3 0\n"),
        part("fuel", "Transition", TREW),
        part("both", "State", SREW),
        part("both", "Transition", TREW),
    ];
    let unnamed =
        format!("# Reward structure\n# State rewards\n{SREW}# Reward structure\n# Transition rewards\n{TREW}");
    for (rewards, names, earners) in [
        (three.concat(), &["time", "fuel", "both"][..], &[(true, false), (false, true), (true, true)][..]),
        (unnamed.repeat(2), &["1", "2"], &[(true, true); 2]),
        (three[4..].concat() + &unnamed, &["both", "2"], &[(true, true); 2]),
    ] {
        let Model::Prism(found) = values().read((model.clone() + &rewards).as_bytes()).unwrap() else { panic!() };
        assert!(found.game().rewards().eq(names.iter().copied()));
        for (&name, &(states, moves)) in names.iter().zip(earners) {
            let built = expected(states.then_some(name).as_slice(), moves.then_some(name).as_slice());
            let objective = ValueObjective::discounted_reward(Direction::Maximize, 0.5).reward(name);
            assert_eq!(found.game().optimize(&objective).unwrap().value(), built.optimize(&objective).unwrap().value());
        }
    }
}

#[test]
fn companions_are_the_files_that_were_read() {
    let names = |reader, text| {
        let model = read(reader, &[("m1.srew", text), ("m2.trew", TREW)], &[]).unwrap();
        let names = model.companions().iter().map(|path| path.file_name().unwrap().to_str().unwrap());
        (names.collect::<Vec<_>>().join(" "), model.game().rewards().len())
    };
    assert_eq!(names(values(), SREW), ("m.sta m.lab m1.srew m2.trew".into(), 2));
    assert_eq!(names(values().rewards(false), "damaged"), ("m.sta m.lab".into(), 0));
    assert_eq!(names(ModelReader::new(), "damaged"), ("m.sta m.lab".into(), 0));
    let damaged = joined().replace("2 -0.5", "damaged");
    assert_same(
        read(values().rewards(false), &[("m.tra", &damaged)], &["absent"]).unwrap().game(),
        &expected(&[], &[]),
    );
}

#[test]
fn rewards_are_the_same_however_they_were_saved() {
    let plain = joined();
    let wide: Vec<u8> = format!("\u{FEFF}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        format!("\u{FEFF}{}", plain.replace('\n', " \r\n")).into_bytes(),
        plain.replace('\n', "\r").trim_end().into(),
        plain.replace("2 -0.5", "2\t-1/2\n\n# remark").replace("0 0 2 4", "0  0 2 4,0").into(),
        wide,
    ] {
        let Model::Prism(model) = values().read(&bytes[..]).unwrap() else { panic!() };
        assert_same(model.game(), &expected(&["a b"], &["a b"]));
    }
}

#[test]
fn bad_rewards_are_refused_with_place_and_cause() {
    for (name, text, from, to, message) in [
        ("m.srew", SREW, "3 2", "4 2", "line 1: the header announces 4 states, but the model has 3; these may be"),
        ("m.trew", TREW, "3 4 4", "3 5 4", "line 1: the header announces 5 choices, but the model has 4"),
        ("m.srew", SREW, "3 2", "mdp", "line 1: rewards start with the numbers of states"),
        ("m.srew", SREW, "3 2", "3 1", "line 3: the header announces only 1 rewards"),
        (
            "m.srew",
            SREW,
            "2 -0.5\n",
            "",
            "line 2: the header announces 2 rewards, but there are 1; the file may be cut",
        ),
        ("m.srew", SREW, SREW, "# State rewards\n", "line 1: rewards are announced, but none follow"),
        ("m.srew", SREW, "2 -", "3 -", "line 3: there is no state 3"),
        ("m.srew", SREW, "2 -", "0 -", "line 3: state 0 is listed twice"),
        ("m.srew", SREW, "0 1", "0 1 2", "line 2: expected state reward, but found \"0 1 2\""),
        ("m.srew", SREW, "-0.5", "Infinity", "line 3: the reward \"Infinity\" is not a finite number"),
        ("m.srew", SREW, "-0.5", "NaN", "line 3: the reward \"NaN\" is not"),
        ("m.srew", SREW, "-0.5", "1/0", "line 3: the reward \"1/0\" is not"),
        ("m.trew", TREW, "2 4", "2 1e999", "line 3: the reward \"1e999\" is not"),
        ("m.trew", TREW, "1 0 0", "1 2 0", "line 2: state 1 has no choice 2"),
        ("m.trew", TREW, "1 0 0", "2 0 2", "line 2: state 2 has no choice 0"),
        ("m.trew", TREW, "1 0 0", "1 0 1", "line 2: choice 0 of state 1 does not lead to 1"),
        ("m.trew", TREW, "0 0 1", "0 0 2", "line 4: the step from 0 to 2 by choice 0 is listed twice"),
        ("m.trew", TREW, "0 0 1", "0 1 2", "line 5: the step from 0 to 2 by choice 1 is listed twice"),
        ("m.trew", TREW, "2 9", "2", "line 5: expected source choice target reward"),
    ] {
        let error = read(values(), &[(name, &text.replacen(from, to, 1))], &[]).expect_err(message);
        assert!(error.starts_with(&format!("{name}, {message}")), "{error}");
    }
    let time = named("time", "State", SREW);
    assert_eq!(
        read(values(), &[("m1.srew", &time), ("m2.srew", &time)], &[]).unwrap_err(),
        "m2.srew, line 3: these state rewards are called \"time\", like those on line 3 of m1.srew"
    );
    assert_eq!(read(values(), &[("m.srew", "")], &[]).unwrap_err(), "m.srew: the file has no rewards");
    assert_eq!(read(values(), &[], &["m.tra"]).unwrap_err(), "m.tra: the file has no rewards");
    assert!(read(values(), &[], &["absent"]).unwrap_err().starts_with("absent: "));
}

#[test]
fn sums_are_judged_by_the_digits_of_the_file() {
    let read = |reader: ModelReader, choices: &str| {
        let mut rows = String::new();
        for (choice, terms) in choices.split('|').enumerate() {
            rows.extend(terms.split_whitespace().enumerate().map(|(next, p)| format!("0 {choice} {next} {p}\n")));
        }
        let text = format!("9 {} {}\n{rows}# Labels\n{LAB}", choices.split('|').count(), rows.lines().count());
        match reader.read(text.as_bytes()) {
            Ok(Model::Prism(model)) => Ok(model.game().clone()),
            other => Err(other.unwrap_err().to_string()),
        }
    };
    for choices in [
        "0.33 0.33 0.33 | 0.5 0.5",
        "0.33 0.33 0.33 | 0.123456789 0.876543211",
        "0.167 0.167 0.667 | 0.00123 0.999",
        "0.001 0.001 0.999 | 0.25 0.75",
        "1.67e-1 1.67E-1 6.67e-1",
        "0.333333 0.666666 0.000001 | 1 1e-400",
    ] {
        assert!(read(values(), choices).is_ok(), "{choices}");
    }
    for (choices, message) in [
        ("0.5 0.49999 | 0.123456789 0.876543211", "line 2: the probabilities of choice 0 of state 0 sum to 0.99999,"),
        ("0.123456789 0.876543211 | 0.3 0.2 0.49999", "line 4: the probabilities of choice 1"),
        ("0.5 0.49", "sum to 0.99, not 1; the file's rounding does not explain that"),
        ("0.330 0.330 0.330", "sum to 0.99"),
        ("1/2 49/99", "rounding does not explain"),
        ("1 0.01 | 0.25 0.75", "sum to 1.01"),
    ] {
        let error = read(values(), choices).expect_err(choices);
        assert!(error.contains(message), "{error}");
        assert!(read(ModelReader::new(), choices).is_ok(), "{choices}");
    }
    assert!(format!("{:?}", read(values(), "0.33 0.33 0.33")).contains("0.333333333333333"));
}
