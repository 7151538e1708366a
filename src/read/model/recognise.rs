//! Telling the formats of games apart, and naming what is not one.

use crate::read::encoding::is_tar;
use crate::read::error::quoted;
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

/// The format of a game, from the start of its file.
pub(super) fn syntax(input: &mut Input<'_>) -> Result<Syntax, ReadError> {
    let start = input.peek(1 << 16)?;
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
    let is = |what: &str| ReadError::unsupported(format!("the file is {what}"));
    let strategy =
        |what: &str| is(&format!("{what}, which is a strategy and not a game")).remedy(Remedy::ReadStrategy, "for it");
    let export = "export it with prism MODEL -exportmodel NAME.tra,sta,lab, or from Storm as a UMB file";
    Err(match word {
        "aag" => return Ok(Syntax::AsciiAiger),
        "aig" => return Ok(Syntax::BinaryAiger),
        _ if word.starts_with("HOA:") || word.starts_with("/*") => return Ok(Syntax::Hoa),
        _ if has("#SCOTS") => strategy("a SCOTS controller"),
        _ if has("#PERMISSIVE") || has("#NON-PERMISSIVE") => strategy("a dtControl table"),
        _ if has("Strategy to ") || has("Initial state:") => strategy("an UPPAAL dump"),
        _ if has("# Transitions") => return Ok(Syntax::Prism),
        "" => is("empty"),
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
