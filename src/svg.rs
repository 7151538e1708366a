//! Users' names in SVG pictures.

use crate::tree::text::names::visible;

/// About the width of a text at 12 pixels.
pub(crate) fn width(text: &str) -> f64 {
    let own = |sign: char| match sign {
        'M' | 'W' | 'm' | 'w' | '\u{2e80}'.. => 12.0,
        _ if sign.is_uppercase() => 9.0,
        _ => 7.2,
    };
    text.chars().map(own).sum::<f64>().ceil()
}

/// A name without control codes, and cut off after so many characters.
pub(crate) fn shortened(name: &str, most: usize) -> String {
    let shown = visible(name).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    match shown.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &shown[..end]),
        None => shown,
    }
}

/// The text of an element.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
