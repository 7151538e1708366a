//! Strategies that UPPAAL TIGA and Stratego print: blocks of a discrete state and its rules.

use std::collections::{BTreeMap, BTreeSet};

use super::ReadReport;
use super::column::Column;
use super::names::{Action, Words};
use super::sheet::{Answers, Plays, Repeats, Sheet, Source};
use crate::read::ReadError;
use crate::read::error::quoted;
use crate::read::input::{Line, Lines};
use crate::read::limits::check_variable_count;

const WAIT: &str = "wait";

/// One state with its rules.
#[derive(Default)]
struct Block {
    line: u64,
    state: String,
    /// Zones, each with `WAIT` or the edges of a move, one on each line.
    rules: Vec<(String, String)>,
}

#[derive(Default)]
struct Rows {
    columns: Vec<Column>,
    moves: Words,
    plays: Plays,
    source: Source,
    has_zones: bool,
}

/// A line without the code that clears the verifier's display of progress.
fn shown(line: &str) -> &str {
    line.rsplit_once('\x1B').and_then(|(_, rest)| rest.strip_prefix("[2K")).unwrap_or(line).trim()
}

/// Whether a line is one with which the verifier starts its log, a query or a query's result.
pub(super) fn is_log(line: &str) -> bool {
    let starts = [
        "Options for the verification",
        "Verifying formula ",
        "Verifying property ",
        "$v_",
        "-- Formula ",
        "-- Property ",
    ];
    let text = shown(line);
    starts.iter().any(|start| text.starts_with(start))
}

fn is_heading(text: &str) -> bool {
    text.ends_with("Initial state:") || text.starts_with("Strategy to") || text.starts_with("Counter strategy")
}

pub(super) fn read(lines: &mut Lines<'_>, report: &mut ReadReport) -> Result<Sheet, ReadError> {
    let mut rows = Rows::default();
    let mut block: Option<Block> = None;
    // The log has the states of traces too, so only a heading ends it.
    let (mut in_log, mut is_counter): (bool, bool) = (false, false);
    while let Some(line) = lines.next_line()? {
        let text = shown(line.text);
        if let Some(state) = text.strip_prefix("State:").filter(|_| !in_log) {
            report.entries += 1;
            let next: Block = Block { line: line.number, state: state.trim().into(), rules: Vec::new() };
            block.replace(next).map_or(Ok(()), |done| rows.push(&done).map_err(|error| error.at_line(done.line)))?;
        } else if is_heading(text) || (in_log && text.contains(" you are in")) {
            if block.is_some() || !is_heading(text) {
                return Err(line.locate(ReadError::unsupported("a second strategy starts here; keep one in each file")));
            }
            is_counter |= text.contains("Counter");
            in_log = false;
        } else if text.is_empty() || line.is_remark() {
        } else if in_log || is_log(text) || text.starts_with("-- ") {
            in_log |= is_log(text);
            report.skip(1, "lines of the verifier's log");
        } else if let Some(block) = &mut block {
            block.add_line(line)?;
        }
    }
    let Some(last) = block else {
        return Err(ReadError::unsupported(
            "this output of UPPAAL holds no strategy; have the verifier print one, as verifytga -w0 does",
        ));
    };
    rows.push(&last).map_err(|error| error.at_line(last.line))?;
    if is_counter {
        report.doubt("this is a counter-strategy: the moves are those of the environment".into(), []);
    }
    if rows.has_zones {
        report.note("the tree does not read clocks: it gives each state's actions for the zones in which it has any");
    }
    let answers: Answers =
        Answers::Named { actions: rows.moves.list().iter().map(|m| action(m)).collect(), plays: rows.plays };
    let repeats = Repeats::Refused("clocks or a variable that was left out must decide between them");
    Ok(Sheet::new(rows.columns, answers, rows.source, repeats))
}

impl Block {
    fn add_line(&mut self, line: Line<'_>) -> Result<(), ReadError> {
        let text = shown(line.text);
        let is_edge = |text: &str| text.contains("->") && text.ends_with('}');
        let waiting = text.strip_prefix("While you are in").and_then(|rest| rest.strip_suffix(", wait."));
        let moving = text.strip_prefix("When you are in").and_then(|rest| rest.split_once(", take transition"));
        match (waiting, moving, self.rules.last_mut()) {
            (Some(zone), ..) => self.rules.push((zone.trim().into(), WAIT.into())),
            (_, Some((zone, edge)), _) if is_edge(edge) => self.rules.push((zone.trim().into(), edge.trim().into())),
            (_, None, Some((_, edges))) if is_edge(text) && edges != WAIT => edges.extend(["\n", text]),
            _ => return Err(line.malformed(format!("expected a state or a whole rule, but found {}", quoted(text)))),
        }
        Ok(())
    }

    /// Whether the moves differ in their zones, up to the order of bounds and alternatives.
    fn zones_decide(&self) -> bool {
        let mut zones: BTreeMap<&str, BTreeSet<BTreeSet<&str>>> = BTreeMap::new();
        for (zone, edges) in &self.rules {
            let parts =
                zone.split("||").map(|part| part.split("&&").map(|b| b.trim_matches([' ', '(', ')'])).collect());
            zones.entry(edges).or_default().extend(parts);
        }
        let everywhere = BTreeSet::from(["true"]);
        zones.values_mut().filter(|zone| zone.contains(&everywhere)).for_each(|zone| zone.retain(|p| *p == everywhere));
        zones.values().zip(zones.values().skip(1)).any(|(first, second)| first != second)
    }

    /// The name and value of each process's location and of each variable, and which of the two it is.
    fn cells(&self) -> Option<Vec<(&str, &str, bool)>> {
        let (locations, variables) = self.state.strip_prefix('(')?.split_once(" )")?;
        let locations = words(locations).map(|word| word.rsplit_once('.').map(|(name, value)| (name, value, true)));
        let variables = words(variables).map(|word| word.split_once('=').map(|(name, value)| (name, value, false)));
        locations.chain(variables).collect()
    }
}

/// Splits at blanks, but not at those in the arguments of a process, as in `Car(1, 2).Idle`.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut depth: usize = 0;
    let is_gap = move |sign: char| {
        depth = (depth + usize::from(sign == '(')).saturating_sub(usize::from(sign == ')'));
        depth == 0 && sign.is_ascii_whitespace()
    };
    text.split(is_gap).filter(|word| !word.is_empty())
}

impl Rows {
    fn push(&mut self, block: &Block) -> Result<(), ReadError> {
        let cells = block.cells().ok_or_else(|| {
            ReadError::malformed(format!("expected a state such as ( P.Idle ) n=1, but found {}", quoted(&block.state)))
        })?;
        if block.rules.is_empty() {
            return Err(ReadError::malformed("the state has no rule; is the file cut off?"));
        }
        if block.rules.len() > 1 && block.zones_decide() {
            return Err(ReadError::unsupported(format!(
                "clock zones decide the action in the state {}, so no tree over the discrete variables is exact",
                block.state.chars().take(400).collect::<String>()
            )));
        }
        if self.source.rows() == 0 {
            check_variable_count(cells.len())?;
            for &(name, _, is_location) in &cells {
                self.columns.push(Column::new(name));
                self.columns.last_mut().into_iter().for_each(|column| column.categorical = is_location);
            }
        }
        if !cells.iter().map(|cell| cell.0).eq(self.columns.iter().map(|column| column.name.as_str())) {
            return Err(ReadError::malformed("the state has other processes or variables than the first state"));
        }
        self.columns.iter_mut().zip(&cells).for_each(|(column, cell)| column.push(cell.1));
        self.has_zones |= block.rules.iter().any(|(zone, _)| zone != "true");
        self.plays.push(block.rules.iter().map(|(_, edges)| self.moves.intern(edges)));
        self.source.push(block.line);
        Ok(())
    }
}

/// A move is named by its edges and, if that is not enough, by their updates too.
fn action(edges: &str) -> Action {
    if edges == WAIT {
        return Action::called(WAIT);
    }
    let parts = || edges.lines().map(|edge| edge.split_once('{').unwrap_or((edge, "")));
    let name = parts().map(|(ends, _)| ends.trim()).collect::<Vec<&str>>().join("+");
    // The braces hold a guard, a channel and then the updates.
    let updates: Vec<&str> = parts().filter_map(|(_, body)| body.trim_end_matches('}').splitn(3, ',').nth(2)).collect();
    let detailed = format!("{name}{{{}}}", updates.join(",").replace(' ', ""));
    let readable = detailed.len() <= name.len() + 40 && !detailed.contains('|');
    let candidates: Vec<String> = [name].into_iter().chain(readable.then_some(detailed)).collect();
    Action::described(candidates, edges, Some(edges.replace('\n', " ")))
}
