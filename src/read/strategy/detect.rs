//! Recognising a file from its first lines.

use super::options::Options;
use super::{StrategyFormat, prism, uppaal};
use crate::read::encoding::is_tar;
use crate::read::foreign::{is_dot, is_pgsolver};
use crate::read::input::Input;
use crate::read::{ReadError, Remedy, Setting};

/// How much of a file is looked at.
const HEAD_BYTES: usize = 1 << 16;
/// The greatest number of title lines above a format that has none of its own.
const MAX_TITLES: usize = 20;

/// A file's format, and what lies before the part that its reader should see.
pub(super) struct Start {
    pub format: StrategyFormat,
    pub bytes: usize,
    pub lines: u64,
    /// Those of the lines that are neither blank nor comments.
    pub titles: usize,
}

pub(super) fn start(
    input: &mut Input<'_>,
    given: Option<StrategyFormat>,
    options: &Options,
) -> Result<Start, ReadError> {
    let has_states = prism::states_path(input, options).is_some();
    // Lines such as `3 go` are a table if the caller says so, or if a header may stand above them.
    let mut may_be_list = options.header.is_none() && options.delimiter.is_none();
    let head = input.peek(HEAD_BYTES)?;
    if is_tar(head) {
        let error = ReadError::unsupported("this is a tar archive, such as a UMB model, not a strategy");
        return Err(error.remedy(Remedy::ReadModel, "for a model"));
    }
    // One character for each byte, so that positions carry over.
    let text: String =
        head.iter().take(HEAD_BYTES).map(|&byte| if byte.is_ascii() { byte.into() } else { '?' }).collect();
    if head.len() < HEAD_BYTES && text.trim().is_empty() {
        return Err(ReadError::malformed("the file is empty"));
    }
    let mut start = Start { format: StrategyFormat::Csv, bytes: 0, lines: 0, titles: 0 };
    while start.bytes < text.len() && start.titles <= MAX_TITLES {
        let rest = &text[start.bytes..];
        let length = rest.find(['\n', '\r']).unwrap_or(rest.len());
        let line = rest[..length].trim();
        if !line.is_empty() {
            let below =
                || rest.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
            let is_list = may_be_list
                && prism::is_listed(line, has_states)
                && below().take(3).all(|line| prism::is_listed(line, true));
            let is_chain = (start.titles == 0 || has_states)
                && below().nth(1).is_some_and(|second| prism::starts_chain(line, second));
            let format =
                if is_list || is_chain { Some(StrategyFormat::Prism) } else { signature(line, rest, start.titles) };
            if let Some(format) = format.filter(|&format| given.is_none_or(|g| g == format)) {
                return Ok(Start { format, ..start });
            }
            may_be_list &= line.trim_start_matches('#').split_whitespace().count() != 2;
            if !line.starts_with(['#', '%']) && !line.starts_with("//") {
                if let (None, 0, Some(error)) = (given, start.titles, foreign(line, rest)) {
                    return Err(error);
                }
                // A line of data is no title.
                if line.starts_with(|first: char| first.is_ascii_digit()) && !line.contains(' ') {
                    break;
                }
                start.titles += 1;
            }
        }
        start.bytes += length + if rest[length..].starts_with("\r\n") { 2 } else { 1 };
        start.lines += 1;
    }
    Ok(Start { format: given.unwrap_or(StrategyFormat::Csv), bytes: 0, lines: 0, titles: 0 })
}

/// The format that starts with `line`, which is the first line of `rest`.
fn signature(line: &str, rest: &str, titles: usize) -> Option<StrategyFormat> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| line.trim_start_matches('"').starts_with(prefix));
    if line.starts_with('[') && matches!(rest.trim_start()[1..].trim_start().bytes().next(), None | Some(b'{' | b']')) {
        Some(StrategyFormat::Storm)
    } else if starts(&["#SCOTS:", "#TYPE:"]) {
        Some(StrategyFormat::Scots)
    } else if starts(&["#PERMISSIVE", "#NON-PERMISSIVE", "#BEGIN "]) {
        Some(StrategyFormat::DtControl)
    } else if starts(&["Initial state:", "Strategy to win:", "Strategy to avoid losing:", "State: ("])
        || (uppaal::is_log(line) && (rest.contains(" -- ") || rest.contains("State: (")))
    {
        Some(StrategyFormat::Uppaal)
    } else if line
        .split_whitespace()
        .next()
        .is_some_and(|word| ["@relation", "@attribute"].contains(&&*word.to_lowercase()))
    {
        Some(StrategyFormat::Arff)
    } else if starts(&["$MD.strat", "Adv: 0:"]) || line == "Adv:" {
        Some(StrategyFormat::Prism)
    } else {
        prism::is_entry(line, titles > 0).then_some(StrategyFormat::Prism)
    }
}

/// The refusal of a file that starts with `line`, if it is known not to be a strategy that we read.
fn foreign(line: &str, rest: &str) -> Option<ReadError> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let numbers = |words: &[&str]| words.iter().all(|word| word.bytes().all(|b| b.is_ascii_digit() || b == b':'));
    let second = rest.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).nth(1).unwrap_or("").trim();
    let has = |text: &str| rest.contains(text);
    let is = |what: &str| ReadError::unsupported(format!("this is {what}"));
    let model = |what: &str, purpose| is(what).remedy(Remedy::ReadModel, purpose);
    let companion = |what: &str, setting| {
        is(what).remedy(Remedy::Choose(setting, Vec::new()), "for this file, and name the strategy in its place")
    };
    Some(match words[..] {
        ["aag" | "aig", _, ..] if numbers(&words[1..]) => model("an AIGER circuit, not a strategy", "for it"),
        _ if line.starts_with("HOA:") || (line.starts_with("/*") && has("--BODY--")) => {
            model("an automaton in HOA, not a strategy", "for it")
        }
        ["REALIZABLE" | "UNREALIZABLE"] if ["HOA:", "aag ", "aig "].iter().any(|start| second.starts_with(start)) => {
            model("a solver's verdict with its automaton or circuit, not a table of states", "for it")
        }
        _ if is_dot(rest) => is(
            "a DOT picture, not a table; PRISM picks the form of a strategy by the extension, so export it as NAME.strat",
        ),
        _ if is_pgsolver(line) => {
            is("a parity game or its solution for PGSolver, whose states have no variables for a tree to test")
        }
        [first, ..] if first.starts_with("$SU.strat") => is(
            "a $SU strategy of PRISM-games, which draws its moves and updates its memory at random, so it is no table of states",
        ),
        [first, ..] if ["$SB.strat", "$RB.strat", "$EVMD.strat"].iter().any(|kind| first.starts_with(kind)) => {
            is(&format!(
                "a {} strategy of PRISM-games, which has memory; of these files only the memoryless $MD is read",
                first.split('.').next().unwrap_or(first)
            ))
        }
        _ if line.starts_with("0=\"") => {
            model("the label file of a PRISM model (.lab), not a strategy", "for the .tra")
        }
        _ if line.starts_with('(') && second.split_once(":(").is_some_and(|(number, _)| numbers(&[number])) => {
            companion("a PRISM states file, not a strategy", Setting::StatesFile)
        }
        _ if has("endmodule")
            || line.starts_with("@type")
            || matches!(line, "mdp" | "dtmc" | "ctmc" | "smg" | "pomdp") =>
        {
            is("a model for PRISM or Storm, not a strategy; export its strategy (prism -exportstrat, storm \
             --exportscheduler)")
            .or_remedy(Remedy::ReadModel, "for its transitions (prism -exportmodel)")
        }
        _ if line.starts_with("____") && has("scheduler") => {
            is("a Storm scheduler as text; give --exportscheduler a name that ends in .json, \
             with --buildstateval --buildchoiceorig")
        }
        _ if line.starts_with("<?xml") || line.starts_with("<nta") => {
            is("XML, such as an UPPAAL model, not a strategy; have the tool print its strategy as text")
        }
        _ if !line.starts_with('{') => return None,
        _ if has("\"jani-version\"") || has("\"automata\"") => {
            is("a JANI model, not a strategy; export its scheduler with storm --exportscheduler")
        }
        _ if has("state->regressor") => {
            is("an UPPAAL Stratego strategy of cost estimates, which is no table of states and actions")
        }
        _ if has("_column_") || has("_category_names") => {
            companion("a dtControl configuration, not a strategy", Setting::ConfigFile)
        }
        _ if has("\"schema\"") && has("\"version\"") => {
            is("a saved tree, not a strategy").remedy(Remedy::ReadTree, "to open it")
        }
        _ => is("a JSON object, but a Storm scheduler is a list of entries with the keys \"s\" and \"c\""),
    })
}
