//! Weka's ARFF: a line for each attribute, and then dense or sparse rows.

use std::borrow::Cow;

use super::ReadReport;
use super::column::Column;
use super::layout::{self, Purpose};
use super::names::Words;
use super::options::Options;
use super::report::counted;
use super::sheet::{Sheet, Source};
use super::valuations::Needs;
use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::input::Lines;
use crate::read::limits::check_variable_count;

/// The greatest number of cells that sparse rows may stand for, since a short row can be very wide.
const MAX_SPARSE_CELLS: usize = 1 << 30;

#[derive(PartialEq)]
enum Token<'a> {
    Word(Cow<'a, str>),
    Missing,
    Open,
    Close,
}

/// Splits a line as Weka does: commas and blanks separate, and `%` starts a comment.
fn tokens(line: &str) -> Result<Vec<Token<'_>>, ReadError> {
    let separates = |sign: char| sign == ',' || sign <= ' ';
    let mut tokens: Vec<Token<'_>> = Vec::new();
    let mut rest = line;
    loop {
        rest = rest.trim_start_matches(separates);
        let (token, length) = match rest.bytes().next() {
            None | Some(b'%') => return Ok(tokens),
            Some(b'{') => (Token::Open, 1),
            Some(b'}') => (Token::Close, 1),
            Some(b'\'' | b'"') => unquote(rest).ok_or_else(|| ReadError::malformed("a quote is never closed"))?,
            _ => match &rest[..rest.find(|sign| separates(sign) || "{}%".contains(sign)).unwrap_or(rest.len())] {
                "?" => (Token::Missing, 1),
                word => (Token::Word(word.into()), word.len()),
            },
        };
        tokens.push(token);
        rest = &rest[length..];
    }
}

/// The word in the quotes that `text` starts with, and its length as written.
fn unquote(text: &str) -> Option<(Token<'_>, usize)> {
    let mut signs = text.char_indices();
    let (quote, mut word) = (signs.next()?.1, String::new());
    loop {
        word.push(match signs.next()? {
            (end, sign) if sign == quote => return Some((Token::Word(word.into()), end + 1)),
            (_, '\\') => match signs.next()?.1 {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                sign => sign,
            },
            (_, sign) => sign,
        });
    }
}

enum Kind {
    Numeric,
    Nominal(Words),
    Text,
}

impl Kind {
    fn parse(tokens: &[Token<'_>]) -> Result<Self, ReadError> {
        let word = |token: &Token<'_>| if let Token::Word(word) = token { Some(word.to_string()) } else { None };
        let kind = match tokens {
            [Token::Open, names @ .., Token::Close] => {
                names.iter().map(word).collect::<Option<Words>>().map(Self::Nominal)
            }
            [Token::Word(name), ..] => match name.to_ascii_lowercase().as_str() {
                "numeric" | "real" | "integer" => Some(Self::Numeric),
                "string" | "date" => Some(Self::Text),
                "relational" => {
                    return Err(ReadError::unsupported("a relational attribute is no variable; flatten it"));
                }
                _ => None,
            },
            _ => None,
        };
        kind.ok_or_else(|| {
            ReadError::malformed("expected numeric, string, date or a list such as {0,1} after the name")
        })
    }

    /// Whether it is nominal, and has no names but those of one of these pairs.
    fn is_among(&self, pairs: &[[&str; 2]]) -> bool {
        let Self::Nominal(names) = self else { return false };
        pairs.iter().any(|pair| names.list().iter().all(|name| pair.iter().any(|word| name.eq_ignore_ascii_case(word))))
    }

    /// The text of a cell. `None` is one that a sparse row leaves out, which has the first value.
    fn cell<'a>(&'a self, token: Option<&'a Token<'_>>) -> Result<&'a str, String> {
        match (self, token) {
            (_, Some(Token::Missing)) => Ok(""),
            (Self::Numeric, None) => Ok("0"),
            (Self::Nominal(names), None) if !names.list().is_empty() => Ok(&names.list()[0]),
            (Self::Nominal(names), Some(Token::Word(word))) if names.find(word).is_none() => {
                Err(format!("has the value {}, which is not in its list", quoted(word)))
            }
            (Self::Numeric, Some(Token::Word(word))) if word.parse::<f64>().is_err() => {
                Err(format!("is numeric, but has the value {}", quoted(word)))
            }
            (_, Some(Token::Word(word))) => Ok(word),
            _ => Err("has no value".into()),
        }
    }
}

/// The token of each attribute in one row.
fn row<'a, 'b>(tokens: &'a [Token<'b>], width: usize) -> Result<Vec<Option<&'a Token<'b>>>, ReadError> {
    // A weight may follow the row. An exact tree is right on rows of any weight.
    let tokens = match tokens {
        [row @ .., Token::Open, Token::Word(_), Token::Close] if !row.is_empty() => row,
        _ => tokens,
    };
    let [Token::Open, pairs @ .., Token::Close] = tokens else {
        if tokens.len() != width {
            let (found, expected) = (counted(tokens.len(), "value"), counted(width, "attribute"));
            return Err(ReadError::malformed(format!("the row has {found}, but the table has {expected}")));
        }
        return Ok(tokens.iter().map(Some).collect());
    };
    let mut cells: Vec<Option<&Token<'_>>> = vec![None; width];
    for pair in pairs.chunks(2) {
        let at = if let [Token::Word(at), _] = pair { at.parse::<usize>().ok() } else { None };
        let cell = at.and_then(|at| cells.get_mut(at)).filter(|cell| cell.is_none()).ok_or_else(|| {
            ReadError::malformed(format!("a sparse row has pairs of a position below {width}, each once, and a value"))
        })?;
        *cell = pair.last();
    }
    Ok(cells)
}

fn header(lines: &mut Lines<'_>) -> Result<(Vec<Column>, Vec<Kind>), ReadError> {
    let (mut columns, mut kinds): (Vec<Column>, Vec<Kind>) = Default::default();
    while let Some(line) = lines.next_line()? {
        let is = |word: &str, keyword: &str| word.eq_ignore_ascii_case(keyword);
        if line.is_remark() || line.text.split_whitespace().next().is_some_and(|word| is(word, "@relation")) {
            continue;
        }
        match &tokens(line.text).map_err(|error| line.locate(error))?[..] {
            [] => {}
            [Token::Word(word)] if is(word, "@data") => return Ok((columns, kinds)),
            [Token::Word(word), Token::Word(name), rest @ ..] if is(word, "@attribute") => {
                let kind = Kind::parse(rest).map_err(|error| line.locate(error))?;
                let mut column = Column::in_table(name.as_ref(), columns.len());
                // Two-valued attributes stay numbers, as in the paper, so that they may enter sums.
                column.categorical =
                    !matches!(kind, Kind::Numeric) && !kind.is_among(&[["0", "1"], ["false", "true"], ["no", "yes"]]);
                columns.push(column);
                kinds.push(kind);
                check_variable_count(columns.len()).map_err(|error| line.locate(error))?;
            }
            _ => return Err(line.malformed(format!("expected @attribute or @data, but found {}", quoted(line.text)))),
        }
    }
    Err(lines.locate(ReadError::malformed("the file ends before its line @data")))
}

/// Reads a strategy or, if `asked` is given, rows that need only hold what a tree tests.
pub(super) fn read(
    lines: &mut Lines<'_>,
    options: &Options,
    asked: Option<&Needs<'_>>,
    report: &mut ReadReport,
) -> Result<Sheet, ReadError> {
    let (mut columns, kinds) = header(lines)?;
    let mut source = Source::default();
    let mut sparse_cells: usize = 0;
    while let Some(line) = lines.next_line()? {
        let tokens = tokens(line.text).map_err(|error| line.locate(error))?;
        if tokens.is_empty() || line.text.starts_with("# ") {
            continue;
        }
        let cells = row(&tokens, columns.len()).map_err(|error| line.locate(error))?;
        sparse_cells += if tokens[0] == Token::Open { cells.len() } else { 0 };
        if sparse_cells > MAX_SPARSE_CELLS {
            let message = format!(
                "the sparse rows stand for more cells than the limit of {MAX_SPARSE_CELLS}; write the file without the attributes that the strategy does not read"
            );
            return Err(line.locate(ReadError::limit(message)));
        }
        for (at, ((column, kind), token)) in columns.iter_mut().zip(&kinds).zip(cells).enumerate() {
            let fail = |problem| line.malformed(format!("{} {problem}", quoted(&column.name))).at_column(at as u64 + 1);
            let cell = kind.cell(token).map_err(fail)?;
            column.push(cell);
        }
        source.push(line.number);
    }
    report.entries = source.rows();
    let is_named = |name: &String| [&options.action_columns, &options.ignore].iter().any(|names| names.contains(name));
    if !columns.iter().any(|column| column.is_called(&["label"]))
        && let Some((last, kind)) = columns.last_mut().zip(kinds.last())
        && last.is_called(&["class"])
        && kind.is_among(&[["no", "yes"], ["bad", "good"]])
        && !is_named(&last.name)
    {
        last.name = "label".into();
    }
    let purpose = asked.map_or(Purpose::Learn, |needs| Purpose::Ask { needs, by_name: true });
    layout::sheet(columns, source, options, purpose, report)
}
