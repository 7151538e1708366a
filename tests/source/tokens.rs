//! The files of `src`, split into words, signs and strings.

use std::fs;
use std::path::Path;

/// Each Rust file's path below `src`, with its text.
pub fn sources() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut folders, mut files) = (vec![root.clone()], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let name = path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
                files.push((name, fs::read_to_string(path).unwrap()));
            }
        }
    }
    files.sort();
    files
}

/// The tokens before a file's unit tests, without comments. A string keeps its quotes.
pub fn tokens(mut text: &str) -> Vec<&str> {
    let is_word = |sign: char| sign.is_alphanumeric() || sign == '_';
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next().filter(|_| !text.starts_with("mod tests {")) {
        let past = |end: &str, from: usize| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
        let after_hashes = text.strip_prefix("br").or(text.strip_prefix('r')).map(|rest| rest.trim_start_matches('#'));
        let length = match first {
            '/' if text.starts_with("//") => past("\n", 0),
            '/' if text.starts_with("/*") => past("*/", 2),
            ':' if text.starts_with("::") => 2,
            '"' => {
                let mut escaped = true;
                let closes = |sign| {
                    let plain = !escaped;
                    escaped = plain && sign == '\\';
                    plain && sign == '"'
                };
                text.find(closes).unwrap() + 1
            }
            '\'' if text.starts_with("'\\") => past("'", 3),
            '\'' if text.chars().nth(2) == Some('\'') => text.char_indices().nth(2).unwrap().0 + 1,
            _ if after_hashes.is_some_and(|rest| rest.starts_with('"')) => {
                let open = past("\"", 0);
                past(&format!("\"{}", text[..open - 1].trim_start_matches(['b', 'r'])), open)
            }
            _ if is_word(first) => text.find(|sign| !is_word(sign)).unwrap_or(text.len()),
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() && (first != '/' || length == 1) {
            tokens.push(&text[..length]);
        }
        text = &text[length..];
    }
    tokens
}

#[test]
fn comments_and_strings_hide_what_they_hold() {
    let text = "a::b // \"c\n'\"' '\\'' &'d \"e\\\"//\\\\\" r#\"f\"g\"# /* h */ i";
    assert_eq!(tokens(text).join(" "), "a :: b '\"' '\\'' & ' d \"e\\\"//\\\\\" r#\"f\"g\"# i");
}
