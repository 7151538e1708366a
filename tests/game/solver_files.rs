//! Files as synthesis tools and model checkers really leave them, and the advice that their messages give.

use std::fs;

use proptest::collection::vec;
use proptest::prelude::*;
use stratree::game::StateLimit;
use stratree::read::model::{Environment, Model, ModelReader};

use crate::command::Folder;
use crate::support::{sample, seeded};

const CIRCUIT: &str = "aag 3 2 0 1 1\n2\n4\n6\n6 2 5\ni0 ask\ni1 controllableReply\n";
const ECHO: &str = "State: 0 [0&1 | !0&!1] 0";
const SPLIT_ECHO: &str = "State: 0 [0] 1 [!0] 2 State: 1 [1] 0 State: 2 [!1] 0";

fn hoa(header: &str, body: &str) -> String {
    format!("HOA: v1\nStart: 0\nAP: 2 \"in\" \"out\"\ncontrollable-AP: 1\n{header}\n--BODY--\n{body}\n--END--\n")
}

fn solve(bytes: impl AsRef<[u8]>, flags: &str) -> (i32, String, String) {
    let folder = Folder::new();
    fs::write(folder.path("f"), bytes).unwrap();
    folder.run(format!("solve f {flags}").trim_end())
}

fn wins(text: &str, environment: Environment) -> bool {
    let Model::Hoa(automaton) = ModelReader::new().read(text.as_bytes()).unwrap() else { panic!() };
    let (game, objective) = automaton.game(environment, StateLimit::default()).unwrap();
    game.solve(&objective).unwrap().initial_wins()
}

#[test]
fn a_moore_controller_does_not_see_the_inputs_of_its_step() {
    let moore = |value: &str, body: &str| solve(hoa(&format!("Acceptance: 0 t synt-moore: {value}"), body), "");
    assert!(moore("false", ECHO).1.starts_with("REALIZABLE"));
    assert!(moore("true", ECHO).1.starts_with("UNREALIZABLE"));
    let (_, tree, notes) = moore("true", "State: 0 [!1&0] 1 [!1&!0] 0 State: 1 [1&0] 1 [1&!0] 0");
    assert!(tree.starts_with("REALIZABLE") && tree.contains("state") && !tree.contains("in:"), "{tree}");
    assert!(notes.contains("Moore"));
    assert!(moore("maybe", ECHO).2.contains("line 5: expected true or false"));
}

#[test]
fn a_two_step_game_gives_the_tree_of_its_automaton() {
    let expected = solve(hoa("Acceptance: 0 t", ECHO), "").1;
    for name in ["spot-state-player", "spot.state-player"] {
        let (_, tree, notes) = solve(hoa(&format!("Acceptance: 0 t {name}: 0 1 1"), SPLIT_ECHO), "");
        assert_eq!(tree, expected);
        assert!(notes.contains("two-step"));
    }
    for (players, body, problem) in [
        ("0 1 0", SPLIT_ECHO, "line 7: state 0 leads to a state of the same player"),
        ("1 0 0", SPLIT_ECHO, "reads the other player's propositions"),
        ("0 1", SPLIT_ECHO, "for each of 3 states"),
        ("0 1 1 synt-moore: true", SPLIT_ECHO, "gives the environment the start"),
        ("0 1", "State: 0 [0] 1 State: 1 [t] 0", "no edge for some inputs"),
    ] {
        let (status, _, notes) = solve(hoa(&format!("Acceptance: 0 t spot-state-player: {players}"), body), "");
        assert!(status == 2 && notes.contains(problem), "{notes}");
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    /// Each state has a target and a colour for each input and output, or no edge.
    #[test]
    fn every_form_of_an_automaton_has_one_winner(edges in vec(prop::option::weighted(0.9, (0..3usize, 0..3usize)), 12), random: bool) {
        const PARITY: &str = "Acceptance: 3 Inf(0) | (Fin(1) & Inf(2))";
        let environment = if random { Environment::Random } else { Environment::Adversarial };
        let literal = |at: usize, value: usize| format!("{}{at}", if value == 1 { "" } else { "!" });
        let edge = |state: usize, input: usize, output: usize| edges[4 * state + 2 * input + output];
        let (mut whole, mut mealy, mut moore, mut delayed) = (String::new(), String::new(), String::new(), String::new());
        for state in 0..3 {
            let (zero, one) = (3 + 2 * state, 4 + 2 * state);
            whole += &format!("State: {state} ");
            mealy += &format!("State: {state} [!0] {zero} [0] {one} ");
            // A Mealy controller that must commit itself one step early is a Moore controller.
            delayed += &format!("State: {state} [!1] {zero} [1] {one} ");
            moore += &format!("State: {state} [!1] {zero} [1] {one} ");
            for first in 0..2 {
                for text in [&mut mealy, &mut moore, &mut delayed] {
                    *text += &format!("State: {} ", zero + first);
                }
                for second in 0..2 {
                    if let Some((to, colour)) = edge(state, first, second) {
                        whole += &format!("[{}&{}] {to} {{{colour}}} ", literal(0, first), literal(1, second));
                        mealy += &format!("[{}] {to} {{{colour}}} ", literal(1, second));
                    }
                    let (to, colour) = edge(state, second, first).unwrap_or((9, 1));
                    let reply = format!("[{}] {to} {{{colour}}} ", literal(0, second));
                    moore += &reply;
                    delayed += &reply;
                }
            }
        }
        let wins = |header: &str, body: &str| wins(&hoa(&format!("{PARITY} {header}"), body), environment);
        prop_assert_eq!(wins("spot-state-player: 0 0 0 1 1 1 1 1 1", &mealy), wins("", &whole));
        prop_assert_eq!(wins("synt-moore: true", &whole), wins("", &delayed));
        prop_assert_eq!(wins("spot-state-player: 1 1 1 0 0 0 0 0 0 1", &moore), wins("", &delayed));
    }
}

#[test]
fn a_name_gets_a_note_exactly_if_it_is_not_that_of_the_formula() {
    let conditions: [(&[&str], &str); 10] = [
        (&["all", "parity min even 0", "parity max odd 0", "Streett 0"], "0 t"),
        (&["none", "parity max even 0", "Rabin 0"], "0 f"),
        (&["Buchi", "parity max even 1", "parity min even 1", "generalized-Buchi 1"], "1 Inf(0)"),
        (&["co-Buchi", "parity min odd 1", "parity max odd 1", "generalized-co-Buchi 1"], "1 Fin(0)"),
        (&["Rabin 1", "parity min odd 2"], "2 Fin(0) & Inf(1)"),
        (&["Streett 1", "parity max odd 2"], "2 Fin(0) | Inf(1)"),
        (&["parity min even 3"], "3 Inf(0) | (Fin(1) & Inf(2))"),
        (&["parity max even 3"], "3 Inf(2) | (Fin(1) & Inf(0))"),
        (&["parity max odd 3"], "3 Fin(2) & (Inf(1) | Fin(0))"),
        (&["generalized-co-Buchi 0"], "1 f"),
    ];
    for (right, formula) in conditions {
        for name in conditions.iter().flat_map(|(names, _)| *names).chain(&["generalized-Buchi 2", "Rabin 2"]) {
            let is_false = |name: &str| name.ends_with("co-Buchi 0") || conditions[1].0.contains(&name);
            let agrees = right.contains(name) || (formula.ends_with('f') && is_false(name));
            let text = hoa(&format!("acc-name: {name} Acceptance: {formula}"), ECHO);
            let notes = ModelReader::new().read(text.as_bytes()).unwrap().notes(|_| None);
            assert_eq!(notes.is_empty(), agrees, "{name} for {formula}: {notes:?}");
        }
    }
}

#[test]
fn an_output_that_the_automaton_lacks_stays_false() {
    let bare = hoa("Acceptance: 0 t", ECHO).replace("controllable-AP: 1", "");
    let (_, tree, notes) = solve(&bare, "--controllable out,spare");
    assert_eq!(tree, solve(&bare, "--controllable out").1);
    assert!(tree.starts_with("REALIZABLE") && notes.contains("lacks [\"spare\"]"), "{notes}");
    let (status, _, notes) = solve(&bare, "--controllable Out");
    assert!(status == 2 && notes.contains("no proposition \"Out\"; use --controllable"), "{notes}");
    assert!(solve(&bare, "").2.contains("use --controllable"));
    // Spot keeps the header when it has dropped every output.
    let (_, verdict, notes) = solve(hoa("Acceptance: 0 t", ECHO).replace("AP: 1", "AP:"), "--controllable spare -q");
    assert!(verdict.starts_with("UNREALIZABLE") && notes.starts_with("the automaton lacks"), "{notes}");
}

#[test]
fn what_surrounds_a_specification_changes_nothing() {
    let binary = "aig 3 2 0 1 1\n6\n\x01\x03i0 ask\ni1 controllableReply\n";
    for text in [CIRCUIT, binary, &hoa("Acceptance: 0 t", ECHO)] {
        let expected = solve(text, "").1;
        assert!(expected.starts_with("REALIZABLE"));
        for before in ["REALIZABLE\n", "unrealizable\r\n\r\n", "checking, in 2 steps\nResult: REALIZABLE\n"] {
            let (_, tree, notes) = solve(format!("{before}{text}"), "");
            assert!(tree == expected && notes.contains("a solver's verdict"), "{notes}");
        }
    }
    let expected = solve(CIRCUIT, "").1;
    let every_byte: Vec<u8> = (0..=255).collect();
    assert_eq!(solve([CIRCUIT.as_bytes(), "c\né".as_bytes(), &every_byte].concat(), "").1, expected);
    assert_eq!(solve(format!("{CIRCUIT}WINNING_REGION\naag 0 0 0 1 0\n1\n"), "").1, expected);
    assert!(solve(format!("REALIZABLE\r\n{}", CIRCUIT.replace("6 2 5", "6 2")), "").2.contains("line 6:"));
    assert!(solve(CIRCUIT.replace("controllable", ""), "").2.contains("finished controller"));
}

#[test]
fn other_formats_are_refused_by_name() {
    for (text, name) in [
        ("parity 1;\n0 2 0 1;\n1 1 1 0,1;\n", "PGSolver"),
        ("0 2 0 1 \"start\";\n1 1 1 0,1;\n", "PGSolver"),
        ("paritysol 1;\n0 0 1;\n", "PGSolver"),
        ("digraph {\n0 -> 1\n}\n", "DOT picture"),
        ("/* drawn */\nstrict digraph \"G\"\n{ a -> b [label=\"x,y\"]; }\n", "DOT picture"),
        ("REALIZABLE\ndigraph \"\" {\n}\n", "DOT picture"),
        ("UNREALIZABLE\n", "a solver's verdict"),
    ] {
        let (status, _, notes) = solve(text, "");
        assert!(status == 2 && notes.contains(name), "{notes}");
    }
}

#[test]
fn a_game_that_lost_its_players_gets_them_back() {
    let folder = Folder::new();
    let rows = "3 4 4\n0 0 1 1 ask\n1 0 2 1 agree\n1 1 0 1 refuse\n2 0 2 1\n";
    folder.write("g.tra", rows);
    folder.write("g.lab", "0=\"init\" 1=\"theirs\" 2=\"done\"\n0: 0\n1: 1\n2: 2\n");
    let (_, verdict, notes) = folder.run("solve g.tra --reach done");
    assert!(verdict.starts_with("WINNING") && notes.contains("PRISM-games") && notes.contains("use --adversary"));
    let (_, verdict, notes) = folder.run("solve g.tra --reach done --adversary theirs");
    assert!(verdict.starts_with("LOSING") && !notes.contains("PRISM-games"), "{notes}");
    folder.write("g.tra", &format!("# Transitions (MDP)\n{rows}"));
    assert!(!folder.run("solve g.tra --reach done").2.contains("PRISM-games"));
}

#[test]
fn following_the_advice_gives_the_result_of_the_plain_call() {
    let folder = Folder::new();
    fs::copy(sample("rover.tra"), folder.path("alone.tra")).unwrap();
    let rover = "solve rover.tra --reach sampled --method basic";
    let alone = "solve alone.tra --reach sampled --method basic --states rover.sta";
    let umb = "solve delivery.umb --reach init";
    for (plain, wrong, advice, mended) in [
        (rover, alone.to_owned(), "use --labels", format!("{alone} --labels rover.lab")),
        (rover, format!("{rover} --player 1"), "leave out --player", rover.into()),
        (rover, format!("{rover} --controllable x"), "leave out --controllable", rover.into()),
        (umb, format!("{umb} --adversary init"), "leave out --adversary", umb.into()),
        (umb, format!("{umb} --states rover.sta"), "leave out --states", umb.into()),
        (umb, format!("{umb} --labels rover.lab"), "leave out --labels", umb.into()),
        (
            rover,
            format!("{rover} --max-states 9"),
            "at least 40, which takes a limit of 40 or more; raise it with --max-states",
            format!("{rover} --max-states 40"),
        ),
        ("fit channels.csv", "solve channels.csv".into(), "use `stratree fit`", "fit channels.csv".into()),
    ] {
        let (status, _, notes) = folder.run(&wrong);
        assert!(status == 2 && notes.contains(advice), "{wrong}: {notes}");
        assert_eq!(folder.output(&mended), folder.output(plain));
    }
    let (_, _, notes) = solve("99999999999 1 1\n", "");
    assert!(notes.contains("99999999999, which no limit allows") && !notes.contains("--max-states"), "{notes}");
}
