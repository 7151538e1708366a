//! PRISM models, AIGER specifications and HOA automata, sound and damaged.

use std::fs;

use proptest::collection::vec;
use proptest::prelude::*;
use stratree::game::{Objective, Player, StateLimit};
use stratree::read::ReadError;
use stratree::read::model::{Environment, LabelledGame, Model, ModelReader};
use stratree::synthesis::Explorer;

use crate::support::{sample, seeded};

const GAME: &str = "# Transitions (SMG)
4:2 7 9
0:0 0 0 1
0:0 1 1 1/3 go
0:0 1 2 2/3 go
0:0 2 3 1e-400 go
0:0 2 0 1 go
0:0 3 1 1.0 hop
1:1 0 0 1
1:1 1 3 1
2:1 0 2 1 stay
# States
(x,up)
0:(0,false)
1:(1,false)
2:(-2,true)
3:(3,true)
# Labels
0=\"init\" 5=\"goal\" 2=\"a b\"
0: 0
2: 2
3: 5 2
";

/// The error is `request & !controllable_grant`, one step late. Its second gate comes first.
const ASCII: &str = "aag 5 2 1 1 2\n2\n4\n6 8\n10\n10 6 6\n8 5 2\ni0 request\ni1 controllable_grant\nc\nany text\n";
const BINARY: &[u8] = b"aig 5 2 1 1 2\n8\n10\n\x03\x03\x04\x00i0 request\ni1 controllable_grant\ncnmodel\0\n";

fn hoa(acceptance: &str, body: &str) -> String {
    format!(
        "HOA: v1\nStart: 0\nAP: 2 \"in\" \"out\"\ncontrollable-AP: 1\nAcceptance: {acceptance}\n--BODY--\n{body}\n--END--\n"
    )
}

fn prism(text: &str, player: usize) -> LabelledGame {
    let Model::Prism(model) = ModelReader::new().player(player).read(text.as_bytes()).unwrap() else { panic!() };
    model
}

/// Reads and solves a file of any format.
fn wins(bytes: &[u8], environment: Environment) -> Result<bool, String> {
    let limit = StateLimit::new(2_000);
    let text = |error: ReadError| error.to_string();
    let (game, objective) = match ModelReader::new().state_limit(limit).read(bytes).map_err(text)? {
        Model::Prism(model) => {
            (model.game().clone(), Objective::Reachability(model.states_where("goal").map_err(text)?))
        }
        Model::Hoa(automaton) => automaton.game(environment, limit).map_err(text)?,
        Model::Aiger(circuit) => {
            let explored =
                Explorer::new().state_limit(limit).widen(true).explore(&circuit).map_err(|e| e.to_string())?;
            (explored.game().clone(), explored.objective().clone())
        }
        other => panic!("{other:?}"),
    };
    Ok(game.solve(&objective).unwrap().initial_wins())
}

fn verdict(text: &str) -> Result<bool, String> {
    wins(text.as_bytes(), Environment::Adversarial)
}

#[test]
fn the_rover_has_the_regions_that_storm_computes() {
    let Model::Prism(model) = ModelReader::new().read_path(sample("rover.tra")).unwrap() else { panic!() };
    let count = |objective: Objective| model.game().solve(&objective).unwrap().winning_states();
    assert_eq!(count(Objective::Reachability(model.states_where("sampled&home").unwrap())), 38);
    assert_eq!(count(Objective::Safety(model.states_where("!crater").unwrap())), 38);
    assert_eq!(count(Objective::Reachability(model.states_where("crater").unwrap())), 40);
}

#[test]
fn choices_stay_distinct_and_any_player_can_control() {
    let model = prism(GAME, 0);
    assert_eq!(model.game().actions().names(), ["#0", "go#1", "go#2", "hop"]);
    assert_eq!((model.game().player(1), model.game().deadlocks()), (Player::Adversary, 1));
    assert_eq!(model.game().values(2), [-2, 1]);
    // Only the tiny probability leads to the goal.
    let objective = Objective::Reachability(model.states_where("goal").unwrap());
    assert_eq!(model.game().solve(&objective).unwrap().action(0), Some(2));
    assert_eq!(verdict(&GAME.replace("1e-400", "0.0")), Ok(false));
    assert_eq!(prism(GAME, 1).game().solve(&objective).unwrap().region(), [false, true, false, true]);
}

#[test]
fn labels_combine() {
    let model = prism(GAME, 0);
    assert_eq!(model.states_where("a b").unwrap(), [false, false, true, true]);
    assert_eq!(model.states_where("init | \"a b\" & !(goal)").unwrap(), [true, false, true, false]);
    for (formula, expected) in
        [("gaol", "the model has \"init\""), ("init goal", "missing between"), ("(init", "not closed"), ("", "missing")]
    {
        assert!(model.states_where(formula).unwrap_err().to_string().contains(expected), "{formula}");
    }
}

#[test]
fn without_a_states_file_the_variable_is_the_number() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(sample("rover.tra"), folder.path().join("m.tra")).unwrap();
    let error = ModelReader::new().read_path(folder.path().join("m.tra")).unwrap_err();
    assert!(error.to_string().contains("no .lab file"), "{error}");
    let model = ModelReader::new().labels_file(sample("rover.lab")).read_path(folder.path().join("m.tra"));
    let Model::Prism(model) = model.unwrap() else { panic!() };
    assert_eq!((model.has_variables(), model.game().values(17)), (false, vec![17]));
}

#[test]
fn circuits_in_every_dialect_are_solved() {
    assert_eq!(wins(BINARY, Environment::Adversarial), Ok(true));
    for (from, to, realizable) in [
        ("", "", true),
        ("\n", " \r\n", true),
        ("1 1 2\n", "1 0 2 1 0\n", true),
        ("1 1 2\n2\n4\n6 8\n", "1 1 2 1\n2\n4\n6 8\n1\n", true),
        ("1 1 2\n2\n4\n6 8\n", "1 2 2\n2\n4\n6 8\n4\n", false),
        ("6 8\n", "6 8 1\n", false),
        ("6 8\n", "6 8 6\n", false),
        ("controllable_", "", false),
    ] {
        assert_eq!(verdict(&ASCII.replace(from, to)), Ok(realizable), "{to:?}");
    }
}

#[test]
fn automata_in_every_dialect_are_solved() {
    let deep = format!("State: 0 [{}0&1 | !0&!1{}] 0 {{0}}", "(!!".repeat(50_000), ")".repeat(50_000));
    for (body, against_adversary, against_chance) in [
        ("State: 0 \"a \\\" name\" /* a /* nested */ comment */ [0&1 | !0&!1] 0 {0}", true, true),
        ("State: 0 0 0{0} 0 0", false, true),
        ("State: 0 0{0} 0 0 0{0}", true, true),
        ("State: 7 {0} [t] 0 State: [1] 0 7", true, true),
        ("State: 0 [0] 0 {0}", false, false),
        ("State: 0 {0} [t] 1", false, false),
        (&deep, true, true),
    ] {
        let text = hoa("1 Inf(0)", body);
        assert_eq!(verdict(&text), Ok(against_adversary), "{body}");
        assert_eq!(wins(text.as_bytes(), Environment::Random), Ok(against_chance), "{body}");
    }
    let aliased = hoa("0 t Alias: @a 0 Alias: @same @a & 1 | !@a & !1 later-header: 1 \"x\" y", "State: 0 [@same] 0");
    assert_eq!(verdict(&aliased), Ok(true));
    let plain = aliased.replace("controllable-AP: 1", "");
    let Model::Hoa(automaton) = ModelReader::new().controllable(["in"]).read(plain.as_bytes()).unwrap() else {
        panic!()
    };
    let (game, _) = automaton.game(Environment::Adversarial, StateLimit::default()).unwrap();
    assert_eq!((game.variables()[1].name(), game.actions().variables()[0].name()), ("out", "in"));
}

#[test]
fn what_is_not_a_game_is_refused_by_name_and_place() {
    let edge = "State: 0 [t] 0";
    let cases: Vec<(String, &str)> = vec![
        (String::new(), "the file is empty"),
        ("[{\"s\": {\"x\": 0}, \"c\": []}]".into(), "scheduler from Storm, which is a strategy"),
        ("#SCOTS:v0.2\n".into(), "SCOTS controller, which is a strategy"),
        ("(1,true)=go\n".into(), "PRISM's actions, which is a strategy"),
        ("x,action\n1,go\n".into(), "table, which is a strategy"),
        ("mdp\nmodule m\nendmodule\n".into(), "PRISM language"),
        ("mdp\n0 0 1 1\n".into(), "Storm's explicit format"),
        ("2 2\n0 1 1\n".into(), "line 1: a header of two numbers means a Markov chain"),
        ("2 2 2 1\n".into(), "POMDP"),
        ("1 1 1\n0 0 0 [0.4,0.6]\n".into(), "line 2: a probability that is an interval"),
        ("1:2 1 1\n0 0 0 1 [a,b]\n".into(), "concurrent game"),
        ("99999999999 1 1\n".into(), "line 1: the game has more than 2000 states"),
        (GAME.replace("SMG", "CTMC"), "of type \"CTMC\""),
        (GAME.replace("2:1 0 2 1 stay\n", ""), "may be cut off"),
        (GAME.replace("2/3", "1/3"), "line 4: the probabilities of choice 1 of state 0 sum to"),
        (GAME.replace("2/3", "-2/3"), "line 5: \"-2/3\" is not a probability"),
        (GAME.replace("2/3 go", "2/3 run"), "line 5: choice 1 of state 0 has another action"),
        (GAME.replace("1:1 1 3", "1:0 1 3"), "line 10: state 1 belongs to both"),
        (GAME.replace("1:1 1 3", "1:1 2 3"), "line 10: choice 2 of state 1 is out of order"),
        (GAME.replace("1:1 1 3", "1:1 1 4"), "line 10: there is no state 4"),
        (GAME.replace("2:1 0 2", "0:0 0 2"), "line 11: state 0 had rows before"),
        (GAME.replace("3:(3,true)\n", ""), "3 states are listed"),
        (GAME.replace("3: 5 2", "4: 5"), "line 22: there is no state 4"),
        (GAME.replace("3: 5 2", "3: 1"), "line 22: no label has the number"),
        (GAME.replace("\n0: 0\n", "\n"), "no initial state"),
        (ASCII.replace("1 1 2\n", "1 1 2 0 1\n"), "line 1: the circuit has invariant constraints"),
        (ASCII.replace("1 1 2\n", "1 1 2 0 0 1 1\n"), "justice properties and fairness constraints"),
        (ASCII.replace("8 5 2", "8 5 8"), "depends on itself"),
        (ASCII.replace("8 5 2", "4 5 2"), "line 7: literal 4 is defined twice"),
        (ASCII.replace("8 5 2", "8 5 12"), "line 7: literal 12 is past"),
        (ASCII.replace("aag 5", "aag 6").replace("8 5 2", "8 5 12"), "line 7: literal 12 is no input"),
        (ASCII.replace("i1 ", "i2 "), "line 9: there is no i2"),
        (ASCII[..18].into(), "may be cut off"),
        ("aig 900000000 900000000 0 1 0\n2\n".into(), "more variables than the limit"),
        ("aig 3 2 0 1 1\n6\n\x07\x01".into(), "byte 16: gate 6 is damaged"),
        (
            hoa("2 Inf(0) & Inf(1) acc-name: generalized-Buchi 2", edge),
            "line 5: the acceptance condition (named \"generalized",
        ),
        (hoa("4 (Fin(0)&Inf(1)) | (Fin(2)&Inf(3))", edge), "is not parity"),
        (hoa("20000000000000 Inf(1) | (", edge), "an operand is missing"),
        (hoa("1 Inf(1)", edge), "no acceptance set 1"),
        (hoa("0 t Start: 1", edge), "a second initial state"),
        (hoa("0 t Extra: 1", edge), "\"Extra\" is not supported"),
        (hoa("0 t", "State: 0 [t] 0&1"), "line 7: the automaton is alternating"),
        (hoa("0 t", "State: 0 [0] 0\n[1] 1"), "line 8: this edge of state 0 overlaps the one on line 7"),
        (hoa("0 t", "State: 0 [2] 0"), "line 7: there is no proposition 2"),
        (hoa("0 t", "State: 0 0 0 0"), "3 edges without labels, but needs 4"),
        (hoa("0 t", "State: 0 [t] 0 --ABORT--"), "gave up"),
        (hoa("0 t", edge).repeat(2), "a second automaton"),
        (hoa("0 t", edge).replace("--END--", ""), "found the end of the file"),
        (hoa("0 t", edge).replace("-AP: 1", "-AP: 2"), "line 4: there is no proposition 2"),
        (hoa("0 t", edge).replace("controllable-AP: 1", ""), "no controllable-AP"),
        (
            hoa("0 t", edge).replace("AP: 2 ", &format!("AP: 72 {}", "\"p\" ".repeat(70))),
            "past the state limit of 2000",
        ),
    ];
    for (text, expected) in cases {
        let message = verdict(&text).expect_err(expected);
        assert!(message.contains(expected), "expected {expected:?}, got {message:?}");
    }
}

proptest! {
    #![proptest_config(seeded(6_000))]

    /// A chain of conditions in any order and bracketing, on an automaton that is one cycle.
    #[test]
    fn acceptance_means_what_its_formula_says(
        links in vec((any::<[bool; 3]>(), 0..4usize), 0..6),
        last in any::<bool>(),
        cycle in vec(0..16u8, 1..4),
    ) {
        let (mut formula, mut accepts) = (if last { "t" } else { "f" }.to_owned(), last);
        for ([inf, complemented, swapped], set) in links {
            let recurs = cycle.iter().any(|marks| (marks >> set & 1 == 1) != complemented);
            let atom = format!("{}({}{set})", if inf { "Inf" } else { "Fin" }, if complemented { "!" } else { "" });
            let sign = if inf { '|' } else { '&' };
            formula = if swapped { format!("({formula}) {sign} {atom}") } else { format!("{atom} {sign} ({formula})") };
            accepts = if inf { recurs || accepts } else { !recurs && accepts };
        }
        let state = |(at, marks): (usize, &u8)| {
            let marks: Vec<String> = (0..4).filter(|set| marks >> set & 1 == 1).map(|set| set.to_string()).collect();
            format!("State: {at} [t] {} {{{}}}\n", (at + 1) % cycle.len(), marks.join(" "))
        };
        let body: String = cycle.iter().enumerate().map(state).collect();
        prop_assert_eq!(verdict(&hoa(&format!("4 {formula}"), &body)), Ok(accepts));
    }

    #[test]
    fn damaged_files_give_a_verdict_or_a_clean_message(file in 0..5usize, edits in vec((any::<prop::sample::Index>(), 0..5u8, any::<u8>()), 1..4)) {
        const PIECES: [&str; 16] =
            ["0", "1", "9", " ", "\n", "-", ":", "(", "&", "!", "\"", "/*", "é", "\x1B", "4294967295", "99999999999999999999"];
        let mut bytes: Vec<u8> = match file {
            0 => GAME.into(),
            1 => ASCII.into(),
            2 => BINARY.into(),
            3 => fs::read(sample("arbiter.aag")).unwrap(),
            _ => fs::read(sample("arbiter.ehoa")).unwrap(),
        };
        for (place, kind, byte) in edits {
            let at = place.index(bytes.len());
            match kind {
                0 => bytes[at] = byte,
                1 => bytes[at] = b'0' + byte % 10,
                2 => bytes.truncate(at + 1),
                3 => drop(bytes.drain(at.max(1)..bytes.len().min(at + 1 + usize::from(byte % 8)))),
                _ => drop(bytes.splice(at..at, PIECES[usize::from(byte % 16)].bytes())),
            }
        }
        if let Err(message) = wins(&bytes, Environment::Adversarial) {
            prop_assert!(!message.is_empty() && !message.contains(char::is_control), "{:?}", message);
        }
    }
}
