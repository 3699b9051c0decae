//! The values that stand for syntax: tokens, and the trees that rules build.

use tinsel_ids::{ChildId, ProductionId};

use super::Value;
use super::object::{Body, Object, hash_push};
use crate::NodeRef;

/// The `index`-th token of a child of `node`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub node: NodeRef,
    pub child: ChildId,
    pub index: u32,
    /// From [`Value::token_text`].
    pub text: Value,
}

/// The content of a `Tree` value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub production: ProductionId,
    /// In the order of the text, lists flat.
    pub parts: Vec<(ChildId, TermPart)>,
    /// The node of which this is a copy.
    pub origin: Option<NodeRef>,
    /// Whether the original held a syntax error.
    pub damaged: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TermPart {
    /// A `Tree` value.
    Tree(Value),
    /// A token's text.
    Token(Value),
    Missing,
}

impl TermPart {
    pub(super) fn value(&self) -> &Value {
        match self {
            TermPart::Tree(value) | TermPart::Token(value) => value,
            TermPart::Missing => &Value::Unknown,
        }
    }

    pub(super) fn into_value(self) -> Value {
        match self {
            TermPart::Tree(value) | TermPart::Token(value) => value,
            TermPart::Missing => Value::Unknown,
        }
    }
}

impl Term {
    pub(super) fn values(&self) -> impl Iterator<Item = &Value> {
        self.parts.iter().map(|(_, part)| part.value())
    }

    /// Whether the two differ at most in the values of their parts and in where they came from.
    pub(super) fn has_shape_of(&self, other: &Term) -> bool {
        let children = self.parts.iter().map(|part| part.0);
        self.production == other.production && children.eq(other.parts.iter().map(|part| part.0))
    }
}

impl Value {
    pub fn token(node: NodeRef, child: ChildId, index: usize, text: Value) -> Value {
        let seed = hash_push(hash_push(node.0, u64::from(child.0)), index as u64);
        let summary = Object::summarize(seed, [&text]);
        summary.of(Body::Token(Token { node, child, index: index as u32, text }))
    }

    pub fn tree(term: Term) -> Value {
        let origin = term.origin.map_or(0, |node| !node.0);
        let seed = hash_push(origin, u64::from(term.production.0));
        Object::summarize(seed, term.values()).of(Body::Tree(Box::new(term)))
    }

    pub fn as_token(&self) -> Option<&Token> {
        if let Body::Token(token) = &self.object()?.body { Some(token) } else { None }
    }

    pub fn as_tree(&self) -> Option<&Term> {
        if let Body::Tree(term) = &self.object()?.body { Some(term) } else { None }
    }
}
