//! The header and the body of an extended HOA file.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::acceptance::{Condition, Parity};
use super::automaton::{Automaton, Edge, State};
use super::tokens::{Token, Tokens};
use crate::data::MAX_VALUE;
use crate::read::error::quoted;
use crate::read::limits::check_variable_count;
use crate::read::model::formula::{Formulas, Op, Symbol};
use crate::read::model::signals::valuations;
use crate::read::{ReadError, Remedy, Setting};

const DETERMINISTIC: &str = "only deterministic automata are games";

/// What the header says.
#[derive(Default)]
struct Header<'a> {
    states: Option<usize>,
    start: Option<usize>,
    propositions: Vec<String>,
    controllable: Option<Vec<usize>>,
    sets: usize,
    /// Whether there was a condition, and the parity condition that it is, if any.
    acceptance: Option<Option<Parity>>,
    acceptance_name: Vec<String>,
    moore: bool,
    /// For each state of a game from Spot, 0 if it is the environment's and 1 if the controller's.
    players: Option<Vec<usize>>,
    unused_outputs: Vec<String>,
    doubts: Vec<String>,
    lines: FxHashMap<&'a str, u64>,
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    header: Header<'a>,
    labels: Formulas,
    aliases: FxHashMap<&'a str, usize>,
    /// The greatest proposition in any label, and its line.
    last_proposition: Option<(usize, u64)>,
}

pub(in crate::read::model) fn parse(
    text: &str,
    path: Option<PathBuf>,
    controllable: Option<&[String]>,
) -> Result<Automaton, ReadError> {
    let mut parser: Parser<'_> = Parser {
        tokens: Tokens::new(text)?,
        header: Header::default(),
        labels: Formulas::default(),
        aliases: FxHashMap::default(),
        last_proposition: None,
    };
    parser.tokens.expect(&Token::Header("HOA"))?;
    match parser.tokens.current {
        Token::Word(version) if version == "v1" || version.starts_with("v1.") => parser.tokens.advance()?,
        _ => return Err(parser.tokens.expected("version v1 of the format")),
    };
    while let Token::Header(name) = parser.tokens.current {
        parser.header_item(name)?;
    }
    if parser.tokens.current != Token::Word("--BODY--") {
        return Err(parser.tokens.expected("a header or --BODY--"));
    }
    if let Some(names) = controllable {
        parser.header.give_controller(names)?;
    }
    parser.body(path)
}

impl Header<'_> {
    /// Spot drops a proposition that does not matter, so a name that is missing need not be a mistake.
    fn give_controller(&mut self, names: &[String]) -> Result<(), ReadError> {
        let known = &self.propositions;
        let ours: Vec<usize> = (0..known.len()).filter(|&at| names.contains(&known[at])).collect();
        let theirs: Vec<&String> = known.iter().filter(|name| !names.contains(name)).collect();
        for name in names.iter().filter(|name| !known.contains(name) && !name.is_empty()) {
            let bare = name.trim().trim_matches(['"', '\'']);
            let misspelt = theirs.iter().any(|other| other.eq_ignore_ascii_case(bare));
            if misspelt || (ours.is_empty() && self.controllable.as_ref().is_some_and(|own| !own.is_empty())) {
                return Err(ReadError::options(format!("the automaton has no proposition {}", quoted(name)))
                    .remedy(Remedy::Choose(Setting::Controllable, known.clone()), "with names from its AP: line"));
            }
            if !self.unused_outputs.contains(name) {
                self.unused_outputs.push(name.clone());
            }
        }
        if !self.unused_outputs.is_empty() {
            self.doubts.push(format!(
                "the automaton lacks {:?}, which the tree leaves false, as Spot drops an output that does not matter; \
                 check the spelling, since the environment sets {theirs:?}",
                self.unused_outputs
            ));
        }
        self.controllable = Some(ours);
        Ok(())
    }
}

impl<'a> Parser<'a> {
    fn header_item(&mut self, name: &'a str) -> Result<(), ReadError> {
        let repeated = self.header.lines.insert(name, self.tokens.line).is_some();
        match name {
            "Start" if repeated => {
                return Err(self.tokens.unsupported(format!("a second initial state; {DETERMINISTIC}")));
            }
            "States" | "AP" | "controllable-AP" | "Acceptance" | "synt-moore" if repeated => {
                return Err(self.tokens.malformed(format!("{name}: is given twice")));
            }
            "States" | "Start" | "AP" | "Acceptance" | "Alias" => {}
            _ if name.starts_with(|c: char| c.is_ascii_uppercase()) => {
                let problem = format!("the header {} is not supported, and may change the meaning", quoted(name));
                return Err(self.tokens.unsupported(problem));
            }
            _ => {}
        }
        self.tokens.advance()?;
        match name {
            "States" => self.header.states = Some(self.tokens.number("the number of states")?),
            "Start" => self.header.start = Some(self.target()?),
            "AP" => self.propositions()?,
            "controllable-AP" => self.header.controllable = Some(self.numbers()?),
            "Acceptance" => self.acceptance()?,
            "synt-moore" => {
                self.header.moore = match self.tokens.current {
                    Token::Word("true" | "t") => true,
                    Token::Word("false" | "f") => false,
                    _ => return Err(self.tokens.expected("true or false")),
                };
                self.tokens.advance()?;
            }
            // Version 1.1 of the format has the dot.
            "spot-state-player" | "spot.state-player" => self.header.players = Some(self.numbers()?),
            "Alias" => match self.tokens.current {
                Token::Word(alias) if alias.starts_with('@') && !self.aliases.contains_key(alias) => {
                    self.tokens.advance()?;
                    let formula = self.label()?;
                    self.aliases.insert(alias, formula);
                }
                _ => return Err(self.tokens.expected("a new @alias")),
            },
            _ => {
                while !matches!(self.tokens.current, Token::Header(_) | Token::Word("--BODY--") | Token::End) {
                    match (name, self.tokens.advance()?) {
                        ("acc-name", Token::Word(word)) => self.header.acceptance_name.push(word.into()),
                        ("acc-name", Token::Number(count)) => self.header.acceptance_name.push(count.to_string()),
                        _ => {}
                    }
                }
            }
        }
        Ok(())
    }

    fn numbers(&mut self) -> Result<Vec<usize>, ReadError> {
        let mut numbers: Vec<usize> = Vec::new();
        while let Token::Number(number) = self.tokens.current {
            numbers.push(number);
            self.tokens.advance()?;
        }
        Ok(numbers)
    }

    fn propositions(&mut self) -> Result<(), ReadError> {
        let line = self.tokens.line;
        let count = self.tokens.number("the number of propositions")?;
        check_variable_count(count).map_err(|error| error.at_line(line))?;
        while let Token::Text(name) = &self.tokens.current {
            self.header.propositions.push(name.clone());
            self.tokens.advance()?;
        }
        match self.header.propositions.len() {
            found if found == count => Ok(()),
            found => Err(ReadError::malformed(format!("AP: announces {count} names, but has {found}")).at_line(line)),
        }
    }

    fn acceptance(&mut self) -> Result<(), ReadError> {
        self.header.sets = self.tokens.number("the number of acceptance sets")?;
        let mut formulas = Formulas::default();
        let (mut conditions, mut symbols): (Vec<Condition>, Vec<Symbol>) = (Vec::new(), Vec::new());
        let line = self.tokens.line;
        loop {
            symbols.push(match self.tokens.current {
                Token::Word(kind @ ("Inf" | "Fin")) => {
                    self.tokens.advance()?;
                    self.tokens.expect(&Token::Sign('('))?;
                    let complemented = self.tokens.accept(&Token::Sign('!'))?;
                    conditions.push(Condition { infinitely: kind == "Inf", complemented, set: self.set()? });
                    if self.tokens.current != Token::Sign(')') {
                        return Err(self.tokens.expected("')'"));
                    }
                    Symbol::Operand(formulas.add(Op::Atom(conditions.len() - 1)))
                }
                Token::Word(truth @ ("t" | "f")) => Symbol::Operand(formulas.add(Op::Constant(truth == "t"))),
                Token::Sign(sign) if let Some(symbol) = Symbol::operator(sign) => symbol,
                _ => break,
            });
            self.tokens.advance()?;
        }
        let root: usize = formulas
            .parse(symbols)
            .map_err(|problem| ReadError::malformed(format!("in the acceptance condition, {problem}")).at_line(line))?;
        self.header.acceptance = Some(Parity::new(&formulas, root, &conditions));
        Ok(())
    }

    fn set(&mut self) -> Result<usize, ReadError> {
        match (&self.tokens.current, self.header.sets) {
            (&Token::Number(set), sets) if set >= sets => {
                Err(self.tokens.malformed(format!("there is no acceptance set {set}; Acceptance: announces {sets}")))
            }
            _ => self.tokens.number("the number of an acceptance set"),
        }
    }

    fn label(&mut self) -> Result<usize, ReadError> {
        let mut symbols: Vec<Symbol> = Vec::new();
        let line = self.tokens.line;
        loop {
            symbols.push(match self.tokens.current {
                Token::Number(proposition) => {
                    self.last_proposition = self.last_proposition.max(Some((proposition, line)));
                    Symbol::Operand(self.labels.add(Op::Atom(proposition)))
                }
                Token::Word(truth @ ("t" | "f")) => Symbol::Operand(self.labels.add(Op::Constant(truth == "t"))),
                Token::Word(alias) if alias.starts_with('@') => match self.aliases.get(alias) {
                    Some(&formula) => Symbol::Operand(formula),
                    None => return Err(self.tokens.malformed(format!("{} is not defined yet", quoted(alias)))),
                },
                Token::Sign(sign) if let Some(symbol) = Symbol::operator(sign) => symbol,
                _ => break,
            });
            self.tokens.advance()?;
        }
        let found = &self.tokens.current;
        let malformed = |problem| ReadError::malformed(format!("in the label before {found}, {problem}")).at_line(line);
        self.labels.parse(symbols).map_err(malformed)
    }

    fn bracketed_label(&mut self) -> Result<Option<usize>, ReadError> {
        if !self.tokens.accept(&Token::Sign('['))? {
            return Ok(None);
        }
        let label = self.label()?;
        self.tokens.expect(&Token::Sign(']'))?;
        Ok(Some(label))
    }

    fn marks(&mut self) -> Result<Vec<usize>, ReadError> {
        let mut marks: Vec<usize> = Vec::new();
        if self.tokens.accept(&Token::Sign('{'))? {
            while !self.tokens.accept(&Token::Sign('}'))? {
                marks.push(self.set()?);
            }
        }
        Ok(marks)
    }

    fn target(&mut self) -> Result<usize, ReadError> {
        let count = self.header.states.unwrap_or(usize::MAX).min(MAX_VALUE as usize);
        if let Token::Number(state) = self.tokens.current
            && state >= count
        {
            return Err(self.tokens.malformed(format!("there is no state {state}; the numbers must be below {count}")));
        }
        let state = self.tokens.number("the number of a state")?;
        if self.tokens.current == Token::Sign('&') {
            return Err(self.tokens.unsupported(format!("the automaton is alternating; {DETERMINISTIC}")));
        }
        Ok(state)
    }

    /// Checks that the header describes a game. Returns its condition and the controller's propositions.
    fn game_header(&mut self) -> Result<(Parity, Vec<bool>), ReadError> {
        let header = &mut self.header;
        let parity = match header.acceptance.take() {
            None => return Err(self.tokens.malformed("the header has no Acceptance:")),
            Some(Some(parity)) => parity,
            Some(None) => {
                let name = match header.acceptance_name.join(" ") {
                    name if name.is_empty() => name,
                    name => format!(" (named {})", quoted(&name)),
                };
                let problem = format!(
                    "the acceptance condition{name} is not parity, Büchi or co-Büchi, so a strategy may need memory; \
                     convert it with Spot's autfilt --deterministic --parity"
                );
                return Err(ReadError::unsupported(problem).at_line(header.lines["Acceptance"]));
            }
        };
        if parity.contradicts(&header.acceptance_name, header.sets) {
            header.doubts.push(format!(
                "acc-name {} contradicts the formula on line {}; the formula counts, so correct it if the name is meant",
                quoted(&header.acceptance_name.join(" ")),
                header.lines["Acceptance"]
            ));
        }
        let mut controllable = vec![false; header.propositions.len()];
        let Some(listed) = &header.controllable else {
            if header.players.is_some() && header.propositions.is_empty() {
                return Err(self.tokens.unsupported(
                    "spot-state-player without propositions makes a bare parity game, whose moves set nothing",
                ));
            }
            return Err(self
                .tokens
                .unsupported("the header has no controllable-AP:, so the automaton is not a game")
                .remedy(
                    Remedy::Choose(Setting::Controllable, header.propositions.clone()),
                    "to name the controller's propositions",
                ));
        };
        for &proposition in listed {
            *controllable.get_mut(proposition).ok_or_else(|| {
                no_proposition(proposition, header.propositions.len()).at_line(header.lines["controllable-AP"])
            })? = true;
        }
        Ok((parity, controllable))
    }

    fn body(mut self, path: Option<PathBuf>) -> Result<Automaton, ReadError> {
        let (parity, controllable) = self.game_header()?;
        let start = self.header.start.ok_or_else(|| self.tokens.malformed("the header has no Start:"))?;
        if self.header.states.is_some_and(|states| start >= states) {
            return Err(ReadError::malformed(format!("there is no state {start}")).at_line(self.header.lines["Start"]));
        }
        self.tokens.advance()?;
        let aliases = self.labels.ops.len();
        let (mut states, mut listed): (Vec<State>, FxHashSet<usize>) = Default::default();
        while self.tokens.current == Token::Header("State") {
            let state = self.state(&parity)?;
            if !listed.insert(state.number) {
                return Err(ReadError::malformed(format!("state {} is listed twice", state.number)).at_line(state.line));
            }
            states.push(state);
        }
        if !self.tokens.accept(&Token::Word("--END--"))? {
            return Err(self.tokens.expected("an edge, State: or --END--"));
        }
        match self.tokens.current {
            Token::End => {}
            Token::Header("HOA") => return Err(self.tokens.unsupported("a second automaton; keep one in each file")),
            _ => return Err(self.tokens.expected("nothing after --END--")),
        }
        if let Some((proposition, line)) = self.last_proposition.filter(|&(last, _)| last >= controllable.len()) {
            return Err(no_proposition(proposition, controllable.len()).at_line(line));
        }
        let targets = states.iter().flat_map(|state| &state.edges).map(|edge| edge.target);
        let unlisted: Vec<usize> = targets.chain([start]).filter(|&number| listed.insert(number)).collect();
        states.extend(unlisted.into_iter().map(|number| State { number, ..State::default() }));
        states.sort_unstable_by_key(|state| state.number);
        let Header { propositions, unused_outputs, moore, players, doubts, .. } = self.header;
        let needed = states.last().map_or(0, |state| state.number + 1);
        let mut automaton = Automaton {
            path,
            propositions: propositions.into_iter().zip(controllable).collect(),
            unused_outputs,
            labels: self.labels,
            aliases,
            states,
            halfway: Vec::new(),
            two_step: false,
            moore,
            start,
            doubts,
        };
        if let Some(players) = players {
            if players.len() < needed || players.iter().any(|&player| player > 1) {
                return Err(ReadError::malformed(format!(
                    "spot-state-player needs a 0 or 1 for each of {needed} states"
                )));
            }
            automaton.pair_edges(|state| players[state] == 1)?;
        }
        Ok(automaton)
    }

    fn state(&mut self, parity: &Parity) -> Result<State, ReadError> {
        let (line, first_op) = (self.tokens.line, self.labels.ops.len());
        self.tokens.advance()?;
        let shared_label = self.bracketed_label()?;
        let number = self.target()?;
        if let Token::Text(_) = self.tokens.current {
            self.tokens.advance()?;
        }
        let shared_marks = self.marks()?;
        let mut edges: Vec<Edge> = Vec::new();
        while matches!(self.tokens.current, Token::Sign('[') | Token::Number(_)) {
            let line = self.tokens.line;
            let own_label = self.bracketed_label()?;
            let label = own_label.or(shared_label);
            let mixed = edges.first().is_some_and(|first| first.label.is_some() != label.is_some());
            if mixed || own_label.and(shared_label).is_some() {
                let problem = "either the state, or all of its edges, or none of them must have a label";
                return Err(ReadError::malformed(problem).at_line(line));
            }
            let target = self.target()?;
            let mut marks = self.marks()?;
            marks.extend(&shared_marks);
            marks.sort_unstable();
            edges.push(Edge { label, target, priority: parity.priority(&marks), line });
        }
        let (found, needed) = (edges.len(), valuations(self.header.propositions.len()));
        if edges.first().is_some_and(|edge| edge.label.is_none()) && found != needed {
            let problem = format!("state {number} has {found} edges without labels, but needs {needed}");
            return Err(ReadError::malformed(problem).at_line(line));
        }
        Ok(State { number, line, ops: first_op..self.labels.ops.len(), edges })
    }
}

fn no_proposition(proposition: usize, count: usize) -> ReadError {
    ReadError::malformed(format!("there is no proposition {proposition}; AP: lists {count}, numbered from 0"))
}
