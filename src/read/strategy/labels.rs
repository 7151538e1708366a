//! The label column of a Good/Bad table.

use super::cell::Cell;
use super::column::Column;
use super::infer::Cells;
use super::sheet::Source;
use crate::read::{ReadError, Remedy};

/// Pairs of a Bad and a Good label.
const LABELS: [[&str; 2]; 4] = [["0", "1"], ["false", "true"], ["no", "yes"], ["bad", "good"]];

/// Whether a cell of a label column says Good, if it is a label at all.
fn is_good(word: &str, cell: Cell) -> Option<bool> {
    match cell.number() {
        Some(number) => number.to_integer().filter(|bit| matches!(bit, 0 | 1)).map(|bit| bit == 1),
        None => LABELS[3].iter().position(|label| word.eq_ignore_ascii_case(label)).map(|at| at == 1),
    }
}

/// The names of Bad and Good as the file writes them, and for each word whether it says Good.
pub(super) fn read(column: &mut Column, source: &Source) -> Result<([String; 2], Vec<bool>), ReadError> {
    column.spell_out();
    let cells = Cells::new(column, source)?;
    let words = column.words();
    let verdict = |word: usize| {
        is_good(&words[word], cells.cells[word]).ok_or_else(|| {
            let problem = "is neither Good (1, true, yes) nor Bad (0, false, no); correct it";
            cells
                .fail(word, ReadError::ambiguous, problem)
                .or_remedy(Remedy::ActionColumn(column.name.clone()), "if the column holds actions")
        })
    };
    let good: Vec<bool> = (0..words.len()).map(verdict).collect::<Result<_, _>>()?;
    let usual =
        *LABELS.iter().find(|pair| pair.iter().any(|label| words[0].eq_ignore_ascii_case(label))).unwrap_or(&LABELS[0]);
    let name = |class: bool| {
        let spellings = words.iter().zip(&good).filter(|&(_, &good)| good == class).map(|(word, _)| word.as_str());
        spellings.min_by_key(|word| (word.len(), *word)).unwrap_or(usual[usize::from(class)]).to_owned()
    };
    Ok(([name(false), name(true)], good))
}

/// Whether a column is all Good and Bad, or so nearly that the rest must be mistakes.
pub(super) fn are_in(column: &Column, source: &Source) -> bool {
    let fits = |word: &String| match source.notation.classify(word) {
        Cell::Empty => true,
        cell => is_good(word, cell).is_some(),
    };
    let fitting: Vec<bool> = column.words().iter().map(fits).collect();
    let others: usize = (0..column.rows()).filter(|&row| !fitting[column.code(row) as usize]).count();
    others == 0 || (others == 1 && column.rows() > 8) || others <= column.rows() / 1000
}
