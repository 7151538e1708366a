//! One self-contained page. This file writes its data, and the scripts beside it draw the tree.

use serde_json::{Value, json};

use super::diagram::{Diagram, Vertex};
use super::plane::{Answers, MAX_CELLS, PALETTE, Plan, RAMP, SILENT};
use super::{ExportError, ExportLeaf};
use crate::data::{Decimal, Variable, VariableKind, View};
use crate::tree::steps::Step;
use crate::tree::text::{Wording, names};
use crate::tree::{Measures, Predicate, Term, Tree};

const STYLE: &str = include_str!("page.css");
const BODY: &str = include_str!("body.html");
const SCRIPTS: [&str; 5] = [
    include_str!("model.js"),
    include_str!("drawing.js"),
    include_str!("plane.js"),
    include_str!("map.js"),
    include_str!("panel.js"),
];

/// The most numbers that a page holds to say which states a table has.
const MAX_COVERAGE: usize = 8 << 20;

pub(super) fn write<L: ExportLeaf>(tree: &Tree<L>, plan: &Plan, title: &str) -> Result<String, ExportError> {
    let mut data = data(tree, title)?;
    data["map"] = map(tree, plan)?;
    // Without `<`, no name can end the element. The scripts only ever insert names as text.
    let data = data.to_string().replace('<', "\\u003c");
    let title = names::visible(title).replace('&', "&amp;").replace('<', "&lt;");
    let mut out = String::new();
    emit!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">");
    emit!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">");
    let policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
    emit!(out, "<meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">");
    emit!(out, "<title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{BODY}");
    emit!(out, "<script id=\"data\" type=\"application/json\">{data}</script>");
    emit!(out, "<script>\n\"use strict\";\n{}</script>\n</body>\n</html>", SCRIPTS.join("\n"));
    Ok(out)
}

/// The nodes are the tree's steps, which are drawn, and then what users' leaves expand to.
fn data<L: ExportLeaf>(tree: &Tree<L>, title: &str) -> Result<Value, ExportError> {
    let schema = tree.schema();
    let (wording, steps) = (Wording::new(schema), tree.steps());
    let test = |predicate: &Predicate, yes: usize, no: usize| {
        let [text, opposite] = [true, false].map(|holds| wording.condition(predicate, holds));
        json!({ "test": runnable(predicate), "text": text, "opposite": opposite, "yes": yes, "no": no })
    };
    let answer = |classes: &[usize]| json!({ "classes": classes, "text": wording.answer(classes) });
    let mut diagram = Diagram::new(tree);
    let mut nodes: Vec<Value> = Vec::with_capacity(steps.len());
    for (at, step) in steps.iter().enumerate() {
        nodes.push(match *step {
            Step::Test { predicate, yes, no } => test(predicate, yes, no),
            Step::Answer(classes) => answer(classes),
            Step::Custom(leaf) => {
                json!({ "text": names::visible(&leaf.describe(schema)), "next": steps.len() + diagram.leaf(at, leaf)?.0 })
            }
        });
    }
    diagram.audit(tree)?;
    nodes.extend(diagram.vertices.iter().map(|vertex| match vertex {
        Vertex::Test { predicate, yes, no } => test(predicate, steps.len() + yes, steps.len() + no),
        Vertex::Answer(classes) => answer(classes),
    }));
    let variable = |(at, variable): (usize, &Variable)| {
        let (min, max) = tree.ranges()[at].clone().into_inner();
        let hint = format!("{} to {}", variable.format(min), variable.format(max));
        json!({ "name": wording.name(at), "kind": kind(variable), "min": min, "max": max, "hint": hint })
    };
    let actions: Option<Vec<Value>> = schema.actions().filter(|_| schema.view() == View::Membership).map(|actions| {
        let action = |(name, values): (&String, &Vec<i64>)| json!({ "name": names::class(name), "values": values });
        actions.names().iter().zip(actions.values()).map(action).collect()
    });
    let Measures { size, terms, depth } = tree.measures();
    Ok(json!({
        "summary": format!("size {size}, terms {terms}, depth {depth}, rows {}", tree.rows()[0]),
        "title": names::visible(title),
        "legend": wording.legend(steps.iter().filter_map(Step::predicate)),
        "drawing": tree.draw_legend(),
        "variables": schema.variables().iter().enumerate().map(variable).collect::<Vec<Value>>(),
        "actions": actions.unwrap_or_default(),
        "rows": tree.rows(),
        "drawn": steps.len(),
        "nodes": nodes,
    }))
}

fn map<L: ExportLeaf>(tree: &Tree<L>, plan: &Plan) -> Result<Value, ExportError> {
    let answers = Answers::new(tree);
    let axes = plan.axes.iter().zip(tree.schema().variables()).map(|(axis, variable)| {
        let ticks = axis
            .ticks(variable)
            .into_iter()
            .map(|(place, text)| json!([(place * 1e4).round() / 1e4, names::visible(&text)]));
        json!({ "min": axis.min, "step": axis.step, "points": axis.points, "ticks": ticks.collect::<Vec<Value>>() })
    });
    Ok(json!({
        "axes": axes.collect::<Vec<Value>>(),
        "shown": plan.shown,
        "state": plan.state,
        "covered": plan.covered.as_ref().map(|states| runs(plan, states)).transpose()?,
        "names": answers.names().collect::<Vec<String>>(),
        "ranks": answers.ranks,
        "cells": MAX_CELLS,
        "palette": PALETTE,
        "ramp": RAMP,
        "silent": SILENT,
    }))
}

/// Sorted states as runs along the last variable: for each, the points of its first state and then its length.
fn runs(plan: &Plan, states: &[Vec<i64>]) -> Result<Vec<u64>, ExportError> {
    let Some(axis) = plan.axes.last() else { return Ok(Vec::new()) };
    let last = plan.axes.len() - 1;
    let runs = states.chunk_by(|a, b| a[..last] == b[..last] && a[last] + axis.step == b[last]);
    let numbers = runs.clone().count() * (plan.axes.len() + 1);
    if numbers > MAX_COVERAGE {
        return Err(ExportError::Map(format!(
            "the table's {} states take {numbers} numbers, and a page holds {MAX_COVERAGE}; leave out the table, or draw \
             an SVG picture",
            states.len()
        )));
    }
    let points =
        |run: &[Vec<i64>]| plan.axes.iter().zip(&run[0]).map(|(axis, &value)| axis.point(value)).collect::<Vec<u64>>();
    Ok(runs.flat_map(|run| points(run).into_iter().chain([run.len() as u64])).collect())
}

fn kind(variable: &Variable) -> Value {
    let number = |number: Decimal| format!("{}e{}", number.mantissa(), number.exponent());
    match variable.kind() {
        VariableKind::Integer => json!({}),
        VariableKind::Boolean => json!({ "choices": ["false", "true"] }),
        VariableKind::Decimal(grid) => json!({ "offset": number(grid.offset()), "step": number(grid.step()) }),
        VariableKind::Categorical(categories) => {
            json!({ "choices": categories.iter().map(|name| names::category(name)).collect::<Vec<_>>() })
        }
    }
}

/// A test as a sum or a list. Weights and bounds are strings, since they may pass 2⁵³.
fn runnable(predicate: &Predicate) -> Value {
    let sum = |terms: &[Term], bound: i64| {
        let term = |term: &Term| json!([term.weight.to_string(), term.variables().collect::<Vec<usize>>()]);
        json!({ "terms": terms.iter().map(term).collect::<Vec<Value>>(), "bound": bound.to_string() })
    };
    match predicate {
        Predicate::AtMost { variable, value } => sum(&[Term::linear(1, *variable)], *value),
        Predicate::SumAtMost { sum: polynomial, value } => sum(polynomial.terms(), *value),
        Predicate::Equals { variable, value } => json!({ "variable": variable, "values": [value] }),
        Predicate::OneOf { variable, values } => json!({ "variable": variable, "values": values }),
    }
}
