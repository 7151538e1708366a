//! Users' names inside our text. Each is quoted only where it could be misread, and none can carry
//! a control code.

use std::borrow::Cow;

/// Whether a character is a control code, reorders text or cannot be seen.
fn is_hidden(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_control();
    }
    // After a letter, `escape_debug` leaves accents alone and escapes only what is not printable.
    format!("a{character}").escape_debug().count() > 2
}

/// The text with its hidden characters escaped.
pub(crate) fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_hidden(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// The name in double quotes, escaped as in a Rust string.
pub(crate) fn quoted(name: &str) -> String {
    format!("\"{}\"", visible(&name.replace('\\', "\\\\").replace('"', "\\\"")))
}

fn quoted_unless(plain: bool, name: &str) -> Cow<'_, str> {
    if plain && !name.is_empty() && !name.contains(is_hidden) { name.into() } else { quoted(name).into() }
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || "_.[]".contains(character)
}

/// A variable's name, as an operand.
pub(crate) fn variable(name: &str) -> Cow<'_, str> {
    let keyword = matches!(name, "if" | "then" | "else" | "in" | "not" | "true" | "false");
    let starts_well = name.starts_with(|first: char| first.is_alphabetic() || first == '_');
    quoted_unless(!keyword && starts_well && name.chars().all(is_word), name)
}

/// A category's name, as an operand or in a list.
pub(crate) fn category(name: &str) -> Cow<'_, str> {
    quoted_unless(name.chars().all(|character| is_word(character) || character == '-'), name)
}

/// A class's name, at the end of a line or between bars.
pub(crate) fn class(name: &str) -> Cow<'_, str> {
    let keyword = matches!(name.split([' ', ':']).next(), Some("if" | "then" | "else"));
    quoted_unless(!keyword && name.trim() == name && !name.contains(['"', '\\', '|']), name)
}
