//! The attributes of one node, and why one of them has its value.

use serde::Deserialize;
use serde_json::{Value as Json, json};
use tinsel::{AttributeInfo, AttributeKind, Explanation, Node, RuleRun, Value};

use super::file::{Content, Point};
use super::nodes::Handle;
use super::{Session, style};
use crate::http::{Refusal, Status};

/// In bytes.
const LONGEST_VALUE: usize = 2000;
const MOST_LINKS: usize = 12;
const MOST_DEPENDENCIES: usize = 100;
const MOST_STEPS: usize = 200;

#[derive(Deserialize)]
pub(crate) struct Probe {
    node: Option<Handle>,
    /// Where to look if there is no such node, as after an edit of the grammar.
    file: usize,
    at: Point,
    symbol: Option<String>,
    /// The one to explain. If the node lacks it, another is taken.
    attribute: Option<String>,
    /// The dependency to follow from each explanation to the next.
    steps: Vec<usize>,
}

impl Session {
    pub(crate) fn probe(&self, probe: &Probe) -> Result<Json, Refusal> {
        let known = probe.node.and_then(|it| self.handles.node(self.open.workspace().view(), it));
        let node = known.map_or_else(|| self.find(probe), Ok)?;
        let plain = || node.attributes().filter(|it| it.parameters == 0);
        let asked = plain().find(|it| Some(it.name) == probe.attribute.as_deref());
        let steps = if asked.is_some() { &probe.steps[..] } else { &[] };
        let explained =
            asked.or_else(|| plain().min_by_key(|it| it.kind == AttributeKind::Inherited));
        let why = explained.as_ref().map(|it| self.why(node, it.name, steps)).transpose()?;
        Ok(json!({
            "node": self.node(node),
            "attributes": Vec::from_iter(node.attributes().map(|it| self.attribute(node, &it))),
            "explained": explained.map(|it| it.name),
            "why": why.unwrap_or_default(),
        }))
    }

    fn find(&self, probe: &Probe) -> Result<Node<'_>, Refusal> {
        let (view, file) = (self.open.workspace().view(), self.file(probe.file)?);
        let Content::Input(id) = file.content else {
            return Err(Status::BadRequest.because("the grammar has no attributes"));
        };
        let (document, offset) = (view.document(id)?, file.offset(view, probe.at));
        let mut node = document.node_at(offset)?;
        if let Some(symbol) = &probe.symbol {
            return Ok(node.ancestors().find(|it| it.symbol() == symbol).unwrap_or(node));
        }
        // A click on the right half of a node's last character puts the caret after it.
        let Point(line, column) = probe.at;
        let before = document.node_at(file.offset(view, Point(line, column.saturating_sub(1))))?;
        if before.range().end == offset && node.range().start != offset {
            node = before;
        }
        Ok(node)
    }

    fn attribute(&self, node: Node<'_>, attribute: &AttributeInfo<'_>) -> Json {
        let kind = match attribute.kind {
            AttributeKind::Synthesized => "syn",
            AttributeKind::Inherited => "inh",
            _ => "coll",
        };
        let value = node.value(attribute.name).ok().map(|value| self.value(&value));
        json!({ "name": attribute.name, "kind": kind, "doc": attribute.doc, "value": value })
    }

    /// The trail ends early if an edit has taken a step away.
    fn why(&self, node: Node<'_>, attribute: &str, steps: &[usize]) -> Result<Vec<Json>, Refusal> {
        let mut explanation = node.explain(attribute)?;
        let mut trail = vec![self.explanation(node, attribute, &explanation)];
        for &step in steps.iter().take(MOST_STEPS) {
            let Some(dependency) = explanation.dependencies.get(step).cloned() else { break };
            // Of a map, the value shown is the one key's that was read.
            explanation = dependency.explain()?;
            explanation.value = dependency.value;
            trail.push(self.explanation(dependency.node, &dependency.name, &explanation));
        }
        Ok(trail)
    }

    fn explanation(&self, node: Node<'_>, name: &str, explanation: &Explanation<'_>) -> Json {
        let occurrence = |node, name: &str, value| json!({ "node": self.node(node), "name": name, "value": self.value(value) });
        let reads = explanation.dependencies.iter().take(MOST_DEPENDENCIES);
        json!({
            "of": occurrence(node, name, &explanation.value),
            "rule": explanation.rule.as_ref().map(|rule| self.rule(rule)),
            "readCount": explanation.dependencies.len(),
            "reads": Vec::from_iter(reads.map(|it| occurrence(it.node, &it.name, &it.value))),
        })
    }

    fn rule(&self, rule: &RuleRun<'_>) -> Json {
        let code = self.grammar.excerpt(&rule.location).into_iter();
        json!({
            "node": self.node(rule.node),
            "place": self.place(&rule.location),
            "isImplicit": rule.is_implicit,
            "code": Vec::from_iter(code.map(|(text, category)| json!([text, category.map(style)]))),
        })
    }

    /// Its text, and the nodes that it is or directly holds.
    fn value(&self, value: &Value<'_>) -> Json {
        let mut text = format!("{value:?}");
        let mut parts = vec![value.clone()];
        if text.len() > LONGEST_VALUE {
            text.replace_range(text.floor_char_boundary(LONGEST_VALUE).., "…");
        } else {
            parts.extend(value.parts());
        }
        let nodes =
            parts.iter().filter_map(|it| it.as_node().or_else(|| Some(it.as_token()?.parent())));
        let links: Vec<_> = nodes.take(MOST_LINKS).map(|node| self.node(node)).collect();
        json!({ "text": text, "isUnknown": value.is_unknown(), "links": links })
    }
}
