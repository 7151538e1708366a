//! Deciding from its cells what kind of variable a column is.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::ReadReport;
use super::cell::{Cell, Notation};
use super::column::Column;
use super::names::{Words, natural_order, sorted};
use super::sheet::Source;
use crate::data::{Decimal, MAX_VALUE, VariableKind, grid};
use crate::read::error::quoted;
use crate::read::{DecimalMark, ReadError, Remedy};

/// What spreadsheets and data frames write where they have no value.
pub(super) const MISSING: [&str; 9] = ["NA", "N/A", "n/a", "NaN", "nan", "#N/A", "#VALUE!", "#REF!", "#DIV/0!"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    State,
    Action,
}

/// A kind, and the stored value of each word of a column.
pub(super) struct Meaning {
    pub kind: VariableKind,
    pub values: Vec<i64>,
    /// Whether numbers that differ only by floating-point noise got one value.
    pub merged: bool,
}

/// A column of words, with what each looks like.
pub(super) struct Cells<'a> {
    pub column: &'a Column,
    pub cells: Vec<Cell>,
    source: &'a Source,
}

impl<'a> Cells<'a> {
    pub fn with_gaps(column: &'a Column, source: &'a Source) -> Self {
        Self { column, cells: column.words().iter().map(|word| source.notation.classify(word)).collect(), source }
    }

    /// Fails if a cell is empty.
    pub fn new(column: &'a Column, source: &'a Source) -> Result<Self, ReadError> {
        let cells = Self::with_gaps(column, source);
        match cells.cells.iter().position(|&cell| cell == Cell::Empty) {
            Some(word) => {
                let message =
                    format!("the cell in column {} is empty; fill it in, or remove the row", quoted(&column.name));
                Err(source.locate(ReadError::ambiguous(message), column, word))
            }
            None => Ok(cells),
        }
    }

    /// An error that starts with a word and its column, and is placed at its first cell.
    pub fn fail(&self, word: usize, kind: fn(String) -> ReadError, problem: &str) -> ReadError {
        let message =
            format!("{} in column {} {problem}", quoted(&self.column.words()[word]), quoted(&self.column.name));
        self.source.locate(kind(message), self.column, word)
    }

    /// Offers only the marks under which every number of the column is one.
    pub fn doubtful(&self, word: usize) -> ReadError {
        let suits = |&mark: &DecimalMark| {
            let notation = Notation { given: Some(mark), ..self.source.notation };
            let mut words = self.column.words().iter().zip(&self.cells);
            words.all(|(word, &cell)| cell == Cell::Word || notation.classify(word) != Cell::Word)
        };
        let marks: Vec<DecimalMark> = [DecimalMark::Point, DecimalMark::Comma].into_iter().filter(suits).collect();
        let problem = match marks[..] {
            [] => "is written in another way than the column's other numbers; write them alike",
            _ => "is ambiguous, as its sign may mark decimals or group digits",
        };
        self.fail(word, ReadError::ambiguous, problem)
            .with_remedies(marks.into_iter().map(|mark| (Remedy::DecimalMark(mark), "")))
    }

    fn as_categories(&self) -> Remedy {
        Remedy::Categorical(self.column.name.clone())
    }

    pub fn meaning(&self, role: Role, report: &mut ReadReport) -> Result<Meaning, ReadError> {
        if self.column.categorical {
            return Ok(self.categories());
        }
        if self.is_text(role)? {
            self.note_oddities(report);
            return Ok(self.categories());
        }
        if let Some(word) = self.cells.iter().position(|&cell| cell == Cell::Doubtful) {
            return Err(self.doubtful(word).remedy(self.as_categories(), "if it is text"));
        }
        let numbers: Vec<Decimal> = self.cells.iter().filter_map(|cell| cell.number()).collect();
        self.check_codes(&numbers)?;
        // Large doubles are whole numbers too, but are written with an exponent.
        let is_large_double = |(number, word): (&Decimal, &String)| {
            word.contains(['e', 'E']) && number.to_integer().is_none_or(|value| value.unsigned_abs() > MAX_VALUE as u64)
        };
        if numbers.iter().any(|number| number.exponent() < 0)
            || numbers.iter().zip(self.column.words()).any(is_large_double)
        {
            return self.decimals(&numbers, role, report);
        }
        let in_range = |(word, number): (usize, &Decimal)| {
            number.to_integer().filter(|value| (-MAX_VALUE..=MAX_VALUE).contains(value)).ok_or_else(|| {
                let problem = format!("is past ±{MAX_VALUE}; scale it down");
                self.fail(word, ReadError::limit, &problem).or_remedy(self.as_categories(), "")
            })
        };
        let values: Vec<i64> = numbers.iter().enumerate().map(in_range).collect::<Result<_, _>>()?;
        let boolean = self.cells.iter().any(|cell| matches!(cell, Cell::Boolean(_)));
        Ok(Meaning { kind: if boolean { VariableKind::Boolean } else { VariableKind::Integer }, values, merged: false })
    }

    /// Whether the column is text. Fails if it looks like numbers or Booleans with a stray word.
    fn is_text(&self, role: Role) -> Result<bool, ReadError> {
        if let Some(word) = self.column.words().iter().position(|word| MISSING.contains(&word.as_str())) {
            let problem = "looks like a missing value; correct it";
            return Err(self
                .fail(word, ReadError::ambiguous, problem)
                .or_remedy(self.as_categories(), "if it is a name"));
        }
        let is_bit = |cell: &Cell| cell.number().is_some_and(|number| matches!(number.to_integer(), Some(0 | 1)));
        let numeric = |cell: &Cell| matches!(cell, Cell::Number(_) | Cell::Doubtful);
        if self.cells.iter().all(is_bit) || self.cells.iter().all(numeric) {
            return Ok(false);
        }
        let rows = |test: &dyn Fn(&Cell) -> bool| {
            (0..self.column.rows()).filter(|&row| test(&self.cells[self.column.code(row) as usize])).count()
        };
        let rare = |others: usize| others > 2 && self.column.rows() - others <= (others / 20).max(1);
        let numbers = rows(&numeric);
        // Actions such as 1, 2 and `wait` are common, so there only a rare word is suspect.
        let stray = if rare(numbers) || (role == Role::State && 2 * numbers >= self.column.rows()) {
            self.cells.iter().position(|cell| !numeric(cell)).map(|word| (word, "a number"))
        } else if role == Role::State && rare(rows(&is_bit)) {
            self.cells.iter().position(|cell| !is_bit(cell)).map(|word| (word, "true or false"))
        } else {
            None
        };
        stray.map_or(Ok(true), |(word, others)| {
            let problem = format!("is not {others}, unlike the other cells; correct it");
            Err(self
                .fail(word, ReadError::ambiguous, &problem)
                .or_remedy(self.as_categories(), "to read the column as text"))
        })
    }

    /// Each word is a category. They are in the order of their values if all are numbers.
    pub fn categories(&self) -> Meaning {
        let words = self.column.words();
        let numeric = self.cells.iter().all(|cell| cell.number().is_some());
        let value = |word: usize| self.cells[word].number().filter(|_| numeric);
        let (order, places) =
            sorted(words.len(), |a, b| value(a).cmp(&value(b)).then_with(|| natural_order(&words[a], &words[b])));
        Meaning {
            kind: VariableKind::Categorical(order.iter().map(|&word| words[word].clone()).collect()),
            values: places.iter().map(|&place| place as i64).collect(),
            merged: false,
        }
    }

    /// Points out what may be a slip in a column of text.
    fn note_oddities(&self, report: &mut ReadReport) {
        let words = self.column.words();
        if self.cells.iter().any(|cell| matches!(cell, Cell::Number(_))) {
            report
                .note(format!("column {} has both numbers and text, and was read as text", quoted(&self.column.name)));
        }
        let mut folded = Words::default();
        let firsts = words
            .iter()
            .map(|word| folded.intern(word.nfkc().collect::<String>().to_lowercase().trim_end_matches('.')));
        if let Some((second, first)) = firsts.enumerate().find(|(second, first)| first != second) {
            let [first, second, name] = [&words[first], &words[second], &self.column.name].map(|t| quoted(t));
            report.note(format!("{first} and {second} in column {name} look alike, but are kept apart"));
        }
    }

    /// Fails if two spellings of one number may be two codes, as `01` and `001` are.
    fn check_codes(&self, numbers: &[Decimal]) -> Result<(), ReadError> {
        let words = self.column.words();
        let suspect = |word: usize| self.source.notation.may_be_code(&words[word]);
        if !(0..words.len()).any(suspect) {
            return Ok(());
        }
        let mut seen: FxHashMap<Decimal, usize> = FxHashMap::default();
        for (word, &number) in numbers.iter().enumerate() {
            if let Some(other) = seen.insert(number, word).filter(|&other| suspect(word) || suspect(other)) {
                let problem = format!("is the same number as {}; write them alike", quoted(&words[other]));
                let error = self.fail(word, ReadError::ambiguous, &problem);
                return Err(error.or_remedy(self.as_categories(), "if they are different codes"));
            }
        }
        Ok(())
    }

    fn decimals(&self, numbers: &[Decimal], role: Role, report: &mut ReadReport) -> Result<Meaning, ReadError> {
        let mut distinct = numbers.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let grid = if role == Role::State { grid::for_states(&distinct) } else { grid::finest(&distinct) };
        let points = |numbers: &[Decimal]| -> Option<Vec<i64>> { numbers.iter().map(|&n| grid?.position(n)).collect() };
        let (Some(grid), Some(values), Some(ascending)) = (grid, points(numbers), points(&distinct)) else {
            let word: usize = (0..numbers.len()).min_by_key(|&word| numbers[word].exponent()).unwrap_or(0);
            let problem = "is smaller than any double; scale the column up";
            return Err(self.fail(word, ReadError::limit, problem));
        };
        let merged = ascending.windows(2).any(|pair| pair[0] == pair[1]);
        if merged {
            let name = quoted(&self.column.name);
            report.note(format!("in column {name}, numbers that differ only past 14 digits count as one"));
        }
        Ok(Meaning { kind: VariableKind::Decimal(grid), values, merged })
    }
}

/// Gives a column stored values. If noise was merged, returns the column as it was before.
pub(super) fn infer(
    column: &mut Column,
    role: Role,
    source: &Source,
    report: &mut ReadReport,
) -> Result<Option<Column>, ReadError> {
    match column.stored_kind() {
        Some(VariableKind::Categorical(_)) => return Ok(None),
        Some(_) if !column.categorical => return Ok(None),
        _ => column.spell_out(),
    }
    let meaning = Cells::new(column, source)?.meaning(role, report)?;
    let before = meaning.merged.then(|| column.clone());
    column.store(meaning.kind, &meaning.values);
    Ok(before)
}
