//! The saved format. `docs/saved-format.md` describes it.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeOwned, Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::region::Region;
use super::text::names;
use super::{Fallback, Leaf, Node, Predicate, Rule, Tree};
use crate::Error;
use crate::data::Schema;
use crate::sample::Random;

/// The latest version of the saved format. This release reads all versions up to it, and writes the
/// earliest that can hold the tree.
pub const FORMAT_VERSION: u64 = 2;

/// The version that added the fallback. An earlier reader would take the tree to draw no move.
const FALLBACK_VERSION: u64 = 2;

const FORMAT_NAME: &str = "stratree";

/// The file. Writing fills it with references, and reading with owned values.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved<S, N> {
    format: String,
    #[serde(deserialize_with = "known_version")]
    version: u64,
    schema: S,
    ranges: Vec<[i64; 2]>,
    determinized: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    fallback: Option<Fallback>,
    nodes: Vec<N>,
}

/// Reads the file from any serde format. One that names no fields, as binary formats do not, has
/// only the version to tell which are there.
struct SavedVisitor<N>(PhantomData<N>);

impl<'de, N: Deserialize<'de>> Visitor<'de> for SavedVisitor<N> {
    type Value = Saved<Schema, N>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a saved tree")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        Saved::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(fields: &mut A) -> Result<T, A::Error> {
            fields.next_element()?.ok_or_else(|| A::Error::custom("the saved tree ends early"))
        }
        let format = next(&mut fields)?;
        let version = check_version(next(&mut fields)?).map_err(A::Error::custom)?;
        Ok(Saved {
            format,
            version,
            schema: next(&mut fields)?,
            ranges: next(&mut fields)?,
            determinized: next(&mut fields)?,
            fallback: if version < FALLBACK_VERSION { None } else { next(&mut fields)? },
            nodes: next(&mut fields)?,
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum SavedNode<P, R, L> {
    Test { predicate: P, yes: usize, no: usize, rows: usize },
    Leaf { rule: R, rows: usize },
    Custom { leaf: L, rows: usize },
}

/// What every version of the format starts with.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<u64>,
}

fn check_version(found: u64) -> Result<u64, Error> {
    match found {
        0 => Err(Error::InvalidTree("there is no format version 0".into())),
        1..=FORMAT_VERSION => Ok(found),
        _ => Err(Error::NewerFormat { found, supported: FORMAT_VERSION }),
    }
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    check_version(u64::deserialize(deserializer)?).map_err(D::Error::custom)
}

fn not_a_tree() -> Error {
    Error::InvalidTree(format!("this is not a saved tree, which starts with {{\"format\":\"{FORMAT_NAME}\""))
}

impl<L: Leaf> Saved<Schema, SavedNode<Predicate, Rule, L>> {
    fn into_tree(self) -> Result<Tree<L>, Error> {
        if self.format != FORMAT_NAME {
            return Err(not_a_tree());
        }
        if self.fallback.is_some() != (self.version >= FALLBACK_VERSION) {
            let verb = if self.fallback.is_some() { "has no" } else { "needs the" };
            return Err(Error::InvalidTree(format!("format version {} {verb} key `fallback`", self.version)));
        }
        // The rules that came back from `from_rule` in a form of the user's own.
        let mut converted = Vec::new();
        let node = |(at, node): (usize, SavedNode<Predicate, Rule, L>)| match node {
            SavedNode::Test { predicate, yes, no, rows } => Ok((Node::Test { predicate, yes, no }, rows)),
            SavedNode::Custom { leaf, rows } => Ok((Node::Leaf(leaf), rows)),
            SavedNode::Leaf { rule, rows } => {
                let leaf = L::from_rule(rule.clone()).ok_or_else(|| {
                    Error::InvalidTree(format!("node {at} is a built-in leaf, which this leaf type cannot hold"))
                })?;
                match leaf.as_rule() {
                    Some(held) if *held == rule => {}
                    Some(_) => return Err(unfaithful::<L>(at)),
                    None => converted.push((at, rule)),
                }
                Ok((Node::Leaf(leaf), rows))
            }
        };
        let nodes: Vec<(Node<L>, usize)> =
            self.nodes.into_iter().enumerate().map(node).collect::<Result<_, Error>>()?;
        let ranges = self.ranges.iter().map(|&[min, max]| min..=max).collect();
        let tree = Tree::new(self.schema, ranges, nodes)?.with_determinized(self.determinized);
        let tree = tree.with_fallback(self.fallback.unwrap_or_default());
        check_converted(&tree, &converted)?;
        Ok(tree)
    }
}

fn unfaithful<L>(at: usize) -> Error {
    let problem = format!("`from_rule` made another leaf of the one at node {at}");
    Error::Plugin { plugin: std::any::type_name::<L>(), problem }
}

/// Compares leaves with the rules that they were made from, which ascend by position.
fn check_converted<L: Leaf>(tree: &Tree<L>, rules: &[(usize, Rule)]) -> Result<(), Error> {
    if rules.is_empty() {
        return Ok(());
    }
    for (at, rule) in rules {
        rule.check(&tree.schema, &tree.ranges)
            .map_err(|problem| Error::InvalidTree(format!("node {at}: {problem}")))?;
    }
    for (at, region) in tree.regions(Region(tree.ranges.clone())) {
        let Ok(found) = rules.binary_search_by_key(&at, |(at, _)| *at) else { continue };
        let rule = &rules[found].1;
        let compare = |row: &[i64]| match tree.reach(row) {
            (leaf, answer) if leaf == at && answer != rule.classify(row) => Err(unfaithful::<L>(at)),
            _ => Ok(()),
        };
        region.try_rows(Region::share(rules.len()), compare)?;
        if let Rule::Classifier { predicate, .. } = rule {
            region.try_borders(predicate, &mut Random::new(0), compare)?;
        }
    }
    Ok(())
}

impl<L: Leaf + Serialize> Serialize for Tree<L> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let nodes = self.nodes.iter().zip(&self.rows).map(|(node, &rows)| match node {
            Node::Test { predicate, yes, no } => SavedNode::Test { predicate, yes: *yes, no: *no, rows },
            Node::Leaf(leaf) => match leaf.as_rule() {
                Some(rule) => SavedNode::Leaf { rule, rows },
                None => SavedNode::Custom { leaf, rows },
            },
        });
        let fallback = (self.fallback != Fallback::None).then_some(self.fallback);
        Saved {
            format: FORMAT_NAME.into(),
            version: if fallback.is_some() { FALLBACK_VERSION } else { 1 },
            schema: &self.schema,
            ranges: self.ranges.iter().map(|range| [*range.start(), *range.end()]).collect(),
            determinized: self.determinized,
            fallback,
            nodes: nodes.collect(),
        }
        .serialize(serializer)
    }
}

impl<'de, L: Leaf + Deserialize<'de>> Deserialize<'de> for Tree<L> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        const FIELDS: &[&str] = &["format", "version", "schema", "ranges", "determinized", "fallback", "nodes"];
        let saved = deserializer.deserialize_struct("Saved", FIELDS, SavedVisitor(PhantomData))?;
        saved.into_tree().map_err(D::Error::custom)
    }
}

impl<L: Leaf> Tree<L> {
    /// The tree in the saved format. Only a custom leaf's `Serialize` can make this fail.
    pub fn to_json(&self) -> Result<String, Error>
    where
        L: Serialize,
    {
        serde_json::to_string(self).map_err(|error| Error::InvalidTree(error.to_string()))
    }

    /// Loads a saved tree and checks its structure: `let tree: Tree = Tree::from_json(text)?`.
    pub fn from_json(text: &str) -> Result<Self, Error>
    where
        L: DeserializeOwned,
    {
        let text = text.trim_start_matches('\u{feff}').trim_end();
        let damaged = |error: serde_json::Error| Error::InvalidTree(names::visible(&error.to_string()));
        if !text.trim_start().starts_with('{') {
            return Err(not_a_tree());
        }
        // The header is read first, so that a newer file is named as such whatever else it holds.
        match serde_json::from_str::<Header>(text).map_err(damaged)? {
            Header { format: Some(name), version: Some(version) } if name == FORMAT_NAME => check_version(version)?,
            _ => return Err(not_a_tree()),
        };
        serde_json::from_str::<Saved<Schema, SavedNode<Predicate, Rule, L>>>(text).map_err(damaged)?.into_tree()
    }
}
