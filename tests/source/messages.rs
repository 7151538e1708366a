//! The library's messages mean something to every caller.

use crate::tokens::{sources, tokens};

/// Switches of Storm and Spot, which write the files.
const FOREIGN: [&str; 4] = ["buildchoicelab", "buildchoiceorig", "buildstateval", "exportscheduler"];
const SPOT: &str = "autfilt --deterministic --parity";
const COMMANDS: [&str; 9] = ["diff", "map", "fit", "show", "eval", "check", "compare", "export", "solve"];

#[test]
fn no_string_of_the_library_names_a_flag_or_a_subcommand() {
    let mut strings = 0;
    for (file, text) in sources().iter().filter(|(file, _)| !file.starts_with("bin/")) {
        for string in tokens(text).into_iter().filter(|token| token.len() > 3 && token.contains('"')) {
            let string = string.replace(SPOT, "");
            let is_flag =
                |rest: &str| rest.starts_with(char::is_lowercase) && !FOREIGN.iter().any(|word| rest.starts_with(word));
            assert!(!string.match_indices("--").any(|(at, _)| is_flag(&string[at + 2..])), "{file}: {string}");
            assert!(!COMMANDS.iter().any(|name| string.contains(&format!("stratree {name}"))), "{file}: {string}");
            strings += 1;
        }
    }
    assert!(strings > 500);
}
