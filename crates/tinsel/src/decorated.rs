//! A subtree with its attributes, as text and as serde data.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};
use tinsel_grammar::AttributeId;
use tinsel_rules::{Part, with_stack};

use crate::{AttributeKind, Child, Node, Token, Value};

/// A subtree with the values of its attributes.
///
/// It displays with a line for each node and token, and no offsets, so that a snapshot changes only
/// where the tree does. It serializes as the tree of `tinsel eval --format json`.
///
/// ```text
/// Sum { val = 3 }
///   Sum { val = 1 }
///     NUM "1"
///   "+"
///   NUM "2"
/// ```
///
/// In the text, a long inherited value that the parent has too is shown as `^`, and a very large
/// value below the top node as `...`. Parameterized attributes are left out.
#[derive(Clone)]
#[must_use]
pub struct Decorated<'a> {
    pub(crate) top: Node<'a>,
    wanted: Option<Vec<String>>,
    largest: u32,
}

/// Deeper lines say their depth, since indenting a deep tree is quadratic.
const DEEPEST_INDENT: usize = 60;
/// An inherited value that displays in more bytes than this is not repeated.
const SHORT: usize = 24;
/// The same goes for any value of a larger [size](crate::Limits::value_size).
const LARGE: u32 = 8192;

impl<'a> Decorated<'a> {
    pub(crate) fn new(top: Node<'a>) -> Decorated<'a> {
        Decorated { top, wanted: None, largest: LARGE }
    }

    /// Shows, and computes, only the attributes with these names.
    pub fn attributes<S: Into<String>>(self, names: impl IntoIterator<Item = S>) -> Decorated<'a> {
        Decorated { wanted: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Shows even very large values, so that a snapshot misses no change. Where each node has its
    /// own version of a large table, the text is then quadratic in the input.
    pub fn unabridged(self) -> Decorated<'a> {
        Decorated { largest: u32::MAX, ..self }
    }

    pub(crate) fn shown(
        &self,
        node: Node<'a>,
    ) -> impl Iterator<Item = (AttributeId, &'a str, Value<'a>)> {
        node.attribute_ids().iter().filter_map(move |&id| {
            let info = node.info(id);
            let is_wanted = self
                .wanted
                .as_ref()
                .is_none_or(|wanted| wanted.iter().any(|name| name == info.name));
            (is_wanted && info.parameters == 0).then(|| (id, info.name, node.value_of(id, &[])))
        })
    }

    fn write_node(&self, f: &mut fmt::Formatter<'_>, node: Node<'a>) -> fmt::Result {
        f.write_str(node.symbol())?;
        if let Some(name) = &node.definition().name {
            write!(f, ":{name}")?;
        }
        let mut separator = " { ";
        for (id, name, value) in self.shown(node) {
            write!(
                f,
                "{}{name} = {}",
                std::mem::replace(&mut separator, ", "),
                self.abridge(node, id, &value)
            )?;
        }
        f.write_str(if separator == ", " { " }" } else { "" })
    }

    fn abridge(&self, node: Node<'a>, attribute: AttributeId, value: &Value<'a>) -> String {
        let Some(parent) = node.parent().filter(|_| node.node != self.top.node) else {
            return format!("{value:?}");
        };
        let is_repeated = node.info(attribute).kind == AttributeKind::Inherited
            && parent.attribute_ids().contains(&attribute)
            && parent.value_of(attribute, &[]).value == value.value;
        let largest = if is_repeated { LARGE } else { self.largest };
        let text = (value.value.size() <= largest).then(|| format!("{value:?}"));
        match text {
            Some(text) if !is_repeated || text.len() <= SHORT => text,
            _ if is_repeated => "^".to_owned(),
            _ => "...".to_owned(),
        }
    }

    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        enum Line<'a> {
            Child(Child<'a>),
            Missing(&'a str),
        }
        let mut stack = vec![(0, Line::Child(Child::Node(self.top)))];
        while let Some((depth, line)) = stack.pop() {
            write!(f, "{:1$}", "", 2 * depth.min(DEEPEST_INDENT))?;
            if depth > DEEPEST_INDENT {
                write!(f, "[{depth}] ")?;
            }
            match line {
                Line::Missing(name) => write!(f, "missing {name}")?,
                Line::Child(Child::Token(token)) => write_token(f, &token)?,
                Line::Child(Child::Node(node)) => {
                    self.write_node(f, node)?;
                    let parts: Vec<(_, Part)> = node.tree.read(|tree| tree.parts(node.node));
                    stack.extend(parts.into_iter().rev().map(|(child, part)| {
                        let missing = || Line::Missing(&node.definition().children[child].name);
                        (depth + 1, node.child(child, part).map_or_else(missing, Line::Child))
                    }));
                }
            }
            f.write_str("\n")?;
        }
        Ok(())
    }
}

fn write_token(f: &mut fmt::Formatter<'_>, token: &Token<'_>) -> fmt::Result {
    // A snapshot is the same whichever line ends its input was saved with.
    let text = token.text().replace("\r\n", "\n").replace('\r', "\n");
    if token.kind().starts_with('"') {
        write!(f, "{text:?}")
    } else {
        write!(f, "{} {text:?}", token.kind())
    }
}

impl fmt::Display for Decorated<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f)
    }
}

impl fmt::Debug for Decorated<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Decorated<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Subtree(self, Child::Node(self.top)).serialize(serializer)
    }
}

struct Subtree<'d, 'a>(&'d Decorated<'a>, Child<'a>);
struct Attributes<'d, 'a>(&'d Decorated<'a>, Node<'a>);

impl Serialize for Subtree<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match &self.1 {
            Child::Node(node) => {
                map.serialize_entry("symbol", node.symbol())?;
                map.serialize_entry("production", node.production())?;
            }
            Child::Token(token) => {
                map.serialize_entry("token", token.kind())?;
                map.serialize_entry("text", token.text())?;
            }
        }
        let range = self.1.range();
        map.serialize_entry("start", &range.start)?;
        map.serialize_entry("end", &range.end)?;
        if let Child::Node(node) = self.1 {
            map.serialize_entry("attributes", &Attributes(self.0, node))?;
            let children: Vec<_> =
                node.children().into_iter().map(|child| Subtree(self.0, child)).collect();
            with_stack(|| map.serialize_entry("children", &children))?;
        }
        map.end()
    }
}

impl Serialize for Attributes<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.shown(self.1).map(|(_, name, value)| (name, value)))
    }
}
