//! Telling the formats of games apart, and naming what is not one.

use crate::read::encoding::is_tar;
use crate::read::error::quoted;
use crate::read::foreign::{is_dot, is_pgsolver};
use crate::read::input::Input;
use crate::read::{ReadError, Remedy};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    Prism,
    Umb,
    AsciiAiger,
    BinaryAiger,
    Hoa,
}

/// How much of a file is looked at.
const HEAD_BYTES: usize = 1 << 16;

/// What a synthesis tool printed before its circuit or automaton.
pub(super) struct Preamble {
    pub lines: usize,
    pub verdict: &'static str,
}

/// Consumes a solver's verdict and the lines of its log, if a circuit or an automaton follows.
pub(super) fn skip_verdict(input: &mut Input<'_>) -> Result<Option<Preamble>, ReadError> {
    let head = input.peek(HEAD_BYTES)?;
    if is_tar(head) {
        return Ok(None);
    }
    let (mut bytes, mut lines, mut verdict) = (0, 0, None);
    for line in head[..head.len().min(HEAD_BYTES)].split_inclusive(|byte| b"\r\n".contains(byte)) {
        let text = String::from_utf8_lossy(line);
        let words: Vec<&str> = text.split_whitespace().collect();
        let starts = match words[..] {
            ["aag" | "aig", count, ..] => count.parse::<u64>().is_ok(),
            [first, ..] => first.starts_with("HOA:"),
            [] => false,
        };
        if starts {
            input.consume(verdict.map_or(0, |_| bytes));
            return Ok(verdict.map(|verdict| Preamble { lines, verdict }));
        }
        // A comment may say anything, and the automaton's own parser must see where it starts.
        if text.trim_start().starts_with("/*") {
            break;
        }
        verdict = words.last().filter(|_| !text.starts_with('#')).and_then(|word| verdict_in(word)).or(verdict);
        bytes += line.len();
        lines += usize::from(!(line.ends_with(b"\r") && head.get(bytes) == Some(&b'\n')));
    }
    Ok(None)
}

fn verdict_in(word: &str) -> Option<&'static str> {
    let word = word.trim_end_matches(['.', '!']);
    ["REALIZABLE", "UNREALIZABLE"].into_iter().find(|verdict| word.eq_ignore_ascii_case(verdict))
}

/// The format of a game, from the start of its file.
pub(super) fn syntax(input: &mut Input<'_>) -> Result<Syntax, ReadError> {
    let start = input.peek(HEAD_BYTES)?;
    if is_tar(start) {
        return Ok(Syntax::Umb);
    }
    let start = String::from_utf8_lossy(start).into_owned();
    let lines = start.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let has = |prefix: &str| lines.clone().any(|line| line.starts_with(prefix));
    let content = lines.clone().filter(|line| !line.starts_with('#') && !line.starts_with("//"));
    let first = content.clone().next().unwrap_or("");
    let word = first.split_whitespace().next().unwrap_or("");
    let numbers = first.bytes().all(|byte| byte.is_ascii_digit() || b" \t:".contains(&byte));
    let is_graph = !start.contains("--BODY--")
        && start.match_indices(['\n', '\r']).map(|(at, _)| at).take(40).chain([0]).any(|at| is_dot(&start[at..]));
    let is = |what: &str| ReadError::unsupported(format!("the file is {what}"));
    let strategy =
        |what: &str| is(&format!("{what}, which is a strategy and not a game")).remedy(Remedy::ReadStrategy, "for it");
    let export = "export it with prism MODEL -exportmodel NAME.tra,sta,lab, or from Storm as a UMB file";
    Err(match word {
        "aag" => return Ok(Syntax::AsciiAiger),
        "aig" => return Ok(Syntax::BinaryAiger),
        _ if is_graph => {
            is("a DOT picture, which does not hold a model; export the model itself, or print the automaton as HOA")
        }
        _ if word.starts_with("HOA:") || word.starts_with("/*") => return Ok(Syntax::Hoa),
        _ if has("#SCOTS") => strategy("a SCOTS controller"),
        _ if has("#PERMISSIVE") || has("#NON-PERMISSIVE") => strategy("a dtControl table"),
        _ if has("Strategy to ") || has("Initial state:") => strategy("an UPPAAL dump"),
        _ if has("# Transitions") => return Ok(Syntax::Prism),
        "" => is("empty"),
        _ if is_pgsolver(first) => {
            is("in PGSolver's format, whose nodes have no variables for a tree to test; solve the automaton or the \
             circuit that the game was made from")
        }
        _ if verdict_in(word).is_some() => {
            is("a solver's verdict, and no HOA automaton or AIGER circuit follows it; name the specification that the \
             solver was given")
        }
        _ if numbers && first.contains([' ', '\t']) => return Ok(Syntax::Prism),
        _ if word.starts_with('[') => strategy("a JSON list, such as a scheduler from Storm"),
        _ if start.contains("\"jani-version\"") => {
            is("a JANI model, which must be built first; export it from Storm as a UMB file")
        }
        _ if word.starts_with('{') => is("a JSON object, such as a saved tree"),
        _ if has("@type") => is(&format!("in Storm's DRN format, which is not supported; {export}")),
        _ if has("module ") || has("const ") || has("global ") => is(&format!("in the PRISM language; {export}")),
        "mdp" | "dtmc" | "ctmc" | "ma" => is(&format!("in Storm's explicit format, which is not supported; {export}")),
        _ if word.starts_with("0=\"") => is("the labels of a PRISM model; name its .tra file"),
        _ if first.starts_with('(') && first.ends_with(')') => is("the states of a PRISM model; name its .tra file"),
        _ if word.starts_with(|c: char| c == '(' || c.is_ascii_digit()) && word.contains([':', '=']) => {
            strategy("a list of PRISM's actions")
        }
        _ if has("INFO") && has("MAIN") => is("a TLSF specification; translate it to an automaton with Spot first"),
        _ if content.clone().take(20).any(|line| line.contains([',', ';', '\t'])) => strategy("perhaps a table"),
        _ => is(&format!(
            "no PRISM model (.tra), UMB file, AIGER circuit or HOA automaton: it starts with {}",
            quoted(first)
        )),
    })
}
