//! Dependencies point one way, between files and between top-level modules.
//!
//! A file depends on the files that define what it names, in a `use` or by a path in its code.
//! Re-exports are followed, so a parent that only re-exports its children is in no circle.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::tokens::{sources, tokens};

type Path<'a> = Vec<&'a str>;
type Graph<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

#[derive(Default)]
struct Module<'a> {
    file: &'a str,
    /// What each name that a `use` brings in stands for.
    imports: BTreeMap<&'a str, Path<'a>>,
    paths: Vec<Path<'a>>,
}

impl<'a> Module<'a> {
    fn parse(file: &'a str, text: &'a str) -> Self {
        let mut module = Self { file, ..Self::default() };
        let tokens = tokens(text);
        let mut rest = &tokens[..];
        loop {
            rest = match rest {
                [] => return module,
                ["use", rest @ ..] => module.path(Vec::new(), rest, true),
                // This limits who sees an item, and imports nothing.
                ["pub", "(", "in", _, rest @ ..] => &rest[rest.iter().position(|&token| token == ")").unwrap()..],
                [_, "::", ..] => module.path(Vec::new(), rest, false),
                [_, rest @ ..] => rest,
            };
        }
    }

    /// Takes a path, or a tree of them in braces, off the front of `tokens`.
    fn path<'t>(&mut self, mut path: Path<'a>, mut tokens: &'t [&'a str], imported: bool) -> &'t [&'a str] {
        while let [name, "::", rest @ ..] = tokens {
            path.push(name);
            tokens = rest;
        }
        if imported && tokens[0] == "{" {
            while tokens[0] != "}" {
                tokens = if tokens[1] == "}" { &tokens[1..] } else { self.path(path.clone(), &tokens[1..], true) };
            }
            return &tokens[1..];
        }
        path.extend(Some(tokens[0]).filter(|&name| name != "self"));
        let (name, rest) = match tokens {
            [_, "as", name, rest @ ..] if imported => (*name, rest),
            _ => (path[path.len() - 1], &tokens[1..]),
        };
        if imported {
            self.imports.insert(name, path.clone());
        }
        self.paths.push(path);
        rest
    }
}

/// The modules of one crate, by their paths.
struct Crate<'a>(BTreeMap<Path<'a>, Module<'a>>);

impl<'a> Crate<'a> {
    fn parse(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let path =
            |file: &'a str| file.trim_end_matches(".rs").split('/').filter(|n| !["mod", "lib", "main"].contains(n));
        Self(files.into_iter().map(|(file, text)| (path(file).collect(), Module::parse(file, text))).collect())
    }

    /// The module that defines what `path` names in the module `at`. For a foreign item it is the importer.
    fn home(&self, mut at: Path<'a>, path: &[&'a str]) -> Path<'a> {
        for (position, &name) in path.iter().enumerate() {
            let child = [&at[..], &[name]].concat();
            let import = self.0[&at].imports.get(name).filter(|import| import[..] != [name]);
            let rest = &path[position + 1..];
            match (name, import) {
                ("crate", _) => at.clear(),
                ("super", _) => drop(at.pop()),
                ("self", _) => {}
                // A function may have the name of its module.
                _ if self.0.contains_key(&child) => at = child,
                (_, Some(import)) if import[0] != name => return self.home(at, &[import, rest].concat()),
                _ => break,
            }
        }
        at
    }

    /// Who depends on whom, among the groups into which `group` puts the files.
    fn graph(&self, group: fn(&'a str) -> &'a str) -> Graph<'a> {
        let mut graph = Graph::new();
        for (at, module) in &self.0 {
            let used = module.paths.iter().map(|path| self.0[&self.home(at.clone(), path)].file);
            let used = used.map(group);
            graph.entry(group(module.file)).or_default().extend(used.filter(|&used| used != group(module.file)));
        }
        graph
    }
}

fn top_level(file: &str) -> &str {
    file.split(['/', '.']).next().unwrap()
}

/// Finds a shortest circle, and cuts it.
fn take_circle(graph: &mut Graph<'_>) -> Option<String> {
    let mut ways: VecDeque<Path<'_>> = graph.keys().map(|&start| vec![start]).collect();
    let mut seen = BTreeSet::new();
    while let Some(way) = ways.pop_front() {
        let (start, last) = (way[0], way[way.len() - 1]);
        if graph.get_mut(last).unwrap().remove(start) {
            return Some(format!("{} -> {start}", way.join(" -> ")));
        }
        let onward = graph[last].iter().filter(|&&next| seen.insert((start, next)));
        ways.extend(onward.map(|&next| [&way[..], &[next]].concat()));
    }
    None
}

fn circles(mut graph: Graph<'_>) -> Vec<String> {
    std::iter::from_fn(|| take_circle(&mut graph)).collect()
}

#[test]
fn no_files_and_no_top_level_modules_import_each_other() {
    let sources = sources();
    let files = sources.iter().map(|(file, text)| (file.as_str(), text.as_str()));
    let library = Crate::parse(files.clone().filter(|(file, _)| !file.starts_with("bin/")));
    let command = Crate::parse(files.filter_map(|(file, text)| Some((file.strip_prefix("bin/stratree/")?, text))));
    assert!(library.graph(top_level)["learn"].contains("tree") && command.graph(top_level)["main"].contains("fit"));
    let graphs = [library.graph(|file| file), library.graph(top_level), command.graph(|file| file)];
    let found: Vec<String> = graphs.into_iter().flat_map(circles).collect();
    assert!(found.is_empty(), "imports run in circles: {found:#?}");
}

#[test]
fn circles_are_found_through_re_exports_and_in_code() {
    let found = |parent: &'static str, other: &'static str, group| {
        let files = [
            ("lib.rs", "mod a; mod b; pub use a::X;"),
            ("a/mod.rs", parent),
            ("a/x.rs", "use super::{y::{self, Z}, Y as W,}; pub struct X;"),
            ("a/y.rs", "use crate::b::B; pub(in crate::a) struct Z; // use super::X;"),
            ("b.rs", other),
        ];
        circles(Crate::parse(files).graph(group))
    };
    let (plain, files) = ("pub use x::X; pub use y::Y;", (|file| file) as fn(&'static str) -> &'static str);
    assert_eq!(found(plain, "use std::fmt;", files), [""; 0]);
    assert_eq!(found(plain, "use crate::X;", files), ["a/x.rs -> a/y.rs -> b.rs -> a/x.rs"]);
    assert_eq!(found(plain, "fn f() { crate::a::Y::new() }", top_level), ["a -> b -> a"]);
    assert_eq!(found("struct Y; fn f() { x::f() }", "", files), ["a/mod.rs -> a/x.rs -> a/mod.rs"]);
}
