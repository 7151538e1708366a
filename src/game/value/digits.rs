//! How values are written in messages.

/// A value to seven significant digits. One with more before the point gets an exponent, as zeros would look exact.
pub(crate) fn rounded(value: f64) -> String {
    match format!("{value:.6e}").parse::<f64>().unwrap_or(value) + 0.0 {
        f64::INFINITY => "infinity".into(),
        short if short != 0.0 && !(1e-5..1e7).contains(&short.abs()) => format!("{short:e}"),
        short => short.to_string(),
    }
}

/// A value with all its digits, and with an exponent in place of a long row of zeros.
pub(crate) fn in_full(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}
