//! Comparing files, each of which is a saved tree or a strategy.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::difference::{DiffError, Difference};
use crate::data::{Dataset, Schema, Table, Variable, VariableKind, View};
use crate::read::{self, ErrorKind, ReadError, ReadReport, Remedy, StrategyReader};
use crate::tree::Tree;

/// A file that can be read more than once.
struct Source<'a> {
    path: &'a Path,
    /// The content of a pipe.
    bytes: Option<Vec<u8>>,
}

impl<'a> Source<'a> {
    fn new(path: &'a Path) -> Result<Self, ReadError> {
        let mut bytes: Vec<u8> = Vec::new();
        match path.metadata() {
            _ if path == Path::new("-") => io::stdin().read_to_end(&mut bytes),
            Ok(found) if !found.is_file() && !found.is_dir() => {
                File::open(path).and_then(|mut pipe| pipe.read_to_end(&mut bytes))
            }
            _ => return Ok(Self { path, bytes: None }),
        }
        .map_err(|error| ReadError::from(error).in_file(Some(path)))?;
        Ok(Self { path, bytes: Some(bytes) })
    }

    fn tree(&self) -> Result<Tree, ReadError> {
        match &self.bytes {
            Some(bytes) => Ok(Tree::from_json(&String::from_utf8_lossy(bytes))?),
            None => read::tree(self.path),
        }
    }

    fn table(&self, reader: &StrategyReader) -> Result<(Table, ReadReport), ReadError> {
        let result = self.bytes.as_ref().map_or_else(|| reader.read_path(self.path), |bytes| reader.read(&bytes[..]));
        result.map_err(|error| {
            // The file is a saved tree, and the reason why it did not load says more.
            let is_tree = error.remedies().any(|remedy| *remedy == Remedy::ReadTree);
            is_tree.then(|| self.tree().err()).flatten().unwrap_or(error)
        })
    }

    /// The table with every digit of its states. On its own, a file gets a grid that only keeps its own values apart.
    fn exact_table(&self, reader: &StrategyReader) -> Result<(Table, ReadReport), ReadError> {
        let (table, report) = self.table(reader)?;
        let schema = table.schema();
        let mut variables = schema.variables().to_vec();
        for variable in &mut variables[..schema.state_variables().len()] {
            if let VariableKind::Decimal(_) = variable.kind() {
                // What an integer cannot hold comes back as categories that spell the numbers.
                *variable = Variable::integer(variable.name());
            }
        }
        if variables == schema.variables() {
            return Ok((table, report));
        }
        let whole = match schema.view() {
            View::Policy => Schema::policy(variables, schema.classes()),
            View::Membership => Schema::membership(variables).with_classes(schema.classes()),
        };
        let whole = schema.actions().cloned().into_iter().fold(whole, Schema::with_actions);
        Ok((self.table(&reader.clone().against(whole))?.0, report))
    }

    /// The table of a file that `reader` failed on, if settings that were meant for the other file are to blame.
    fn without_misfits(&self, reader: &StrategyReader, error: ReadError) -> Result<(Table, ReadReport), ReadError> {
        let plainer = error.remedies().find_map(|remedy| match remedy {
            Remedy::Unset(setting) | Remedy::Choose(setting, _) => reader.without(*setting),
            _ => None,
        });
        let Some(plainer) = plainer else { return Err(error) };
        let read = self.exact_table(&plainer).or_else(|next| self.without_misfits(&plainer, next));
        read.ok().filter(|(_, report)| report.doubts().next().is_none()).ok_or(error)
    }

    /// The table in the tree's terms, as far as those can express it.
    fn table_for(&self, reader: &StrategyReader, tree: &Tree) -> Result<(Table, ReadReport), ReadError> {
        match self.table(&reader.clone().against(tree.schema().clone())) {
            Err(error) if matches!(error.kind(), ErrorKind::Mismatch(_)) => self.exact_table(reader),
            result => result,
        }
    }
}

impl Difference {
    /// As [`between`](Self::between), for files that are saved trees or strategies (feature `read`). With a strategy file
    /// as `states`, it is [`over`](Self::over). `-` is standard input.
    ///
    /// Also returns the report on each strategy that `reader` read. Of two strategies, one is read without the settings
    /// that suit only the other, so that a Q-table can be compared with a table of actions.
    pub fn of_files(
        reader: &StrategyReader,
        first: &Path,
        second: &Path,
        states: Option<&Path>,
    ) -> Result<(Self, Vec<ReadReport>), DiffError> {
        let (first, second) = (Source::new(first)?, Source::new(second)?);
        let mut reports: Vec<ReadReport> = Vec::new();
        let mut noted = |(table, report): (Table, ReadReport)| {
            reports.push(report);
            table
        };
        let difference = match (first.tree(), second.tree(), states) {
            (Ok(first), Ok(second), None) => Self::between(&first, &second),
            (Ok(first), Ok(second), Some(states)) => {
                Self::over(&noted(Source::new(states)?.exact_table(reader)?), &first, &second)
            }
            (_, _, Some(_)) => {
                [first, second]
                    .iter()
                    .filter(|source| source.tree().is_err())
                    .try_for_each(|source| source.table(reader).map(drop))?;
                Err(DiffError::NeedlessStates)
            }
            (Ok(tree), Err(_), None) => Self::between(&tree, &noted(second.table_for(reader, &tree)?)),
            (Err(_), Ok(tree), None) => Self::between(&noted(first.table_for(reader, &tree)?), &tree),
            (Err(_), Err(_), None) => {
                let (first, second) = match (first.exact_table(reader), second.exact_table(reader)) {
                    (Ok(read), Err(error)) => (read, second.without_misfits(reader, error)?),
                    (Err(error), Ok(read)) => (first.without_misfits(reader, error)?, read),
                    (first, second) => (first?, second?),
                };
                Self::between(&noted(first), &noted(second))
            }
        };
        Ok((difference?, reports))
    }
}
