//! The values of attributes.

mod de;
mod from_rust;
mod opaque;
mod origin;
mod sample;
mod ser;

use std::fmt;

use serde::de::DeserializeOwned;
use tinsel_grammar::Type;
use tinsel_rules::{Nodes, Show, View};

pub(crate) use self::de::Deserializer;
pub(crate) use self::from_rust::{arguments_from_rust, from_rust, rational};
pub use self::opaque::Opaque;
pub(crate) use self::origin::Origin;
pub(crate) use self::sample::{arguments_type, check_from_rust, check_to_rust, has_nodes};
use crate::backend::Tree;
use crate::{Child, Error, Node, Token};

/// The value of an attribute.
///
/// It displays as `tinsel eval --attr` prints it, and with `{:?}` on one line, strings quoted. It
/// serializes as the command line's JSON does.
#[derive(Clone)]
pub struct Value<'a> {
    pub(crate) tree: Tree<'a>,
    pub(crate) value: tinsel_rules::Value,
    /// An empty map does not tell what its keys are. A pair of a map has the map's type.
    pub(crate) ty: Option<&'a Type>,
}

impl<'a> Value<'a> {
    /// Whether there is no value, because of a missing node, a failure or a cycle.
    pub fn is_unknown(&self) -> bool {
        self.value.is_unknown()
    }

    /// Converts to a Rust type with serde.
    ///
    /// Enums and structs match by the names of their variants and fields. A `Rational` becomes an
    /// integer if it is one, or a float, and a node a [`NodeId`](crate::NodeId). Any value can be taken as a `String`, which is then its
    /// display, and an unknown one as `None`.
    pub fn to<T: DeserializeOwned>(&self) -> Result<T, Error> {
        Deserializer::in_tree(self.tree, self.value.clone()).to()
    }

    /// The node that a `Node` value refers to.
    pub fn as_node(&self) -> Option<Node<'a>> {
        self.value.as_node().map(|node| self.tree.node(node))
    }

    /// The token that a `Token` value refers to.
    pub fn as_token(&self) -> Option<Token<'a>> {
        let token = self.value.as_token()?;
        let parts = self.tree.read(|tree| tree.parts(token.node));
        let (child, part) =
            parts.into_iter().filter(|part| part.0 == token.child).nth(token.index as usize)?;
        self.tree.node(token.node).child(child, part).and_then(Child::into_token)
    }

    /// What it holds: the content of an `Option`, the elements of a list or a set, the pairs of a
    /// map, or the fields of a tuple, a struct or a variant.
    pub fn parts(&self) -> Vec<Value<'a>> {
        let view = self.view();
        let fields = match view {
            View::Variant(adt, variant, _) => {
                &self.tree.language.grammar().adts[adt].variants[variant].fields[..]
            }
            _ => &[],
        };
        let is_map = matches!(view, View::Map(_));
        let type_at = |index: usize| match self.ty? {
            _ if is_map => self.ty,
            Type::Option(part) | Type::List(part) | Type::Set(part) => Some(&**part),
            Type::Map(key, value) => Some(if index == 0 { &**key } else { &**value }),
            Type::Tuple(parts) => parts.get(index),
            _ => fields.get(index).map(|field| &field.1),
        };
        let parts = parts(view).into_iter().enumerate();
        parts.map(|(index, value)| Value { tree: self.tree, value, ty: type_at(index) }).collect()
    }

    pub(crate) fn view(&self) -> View<'_> {
        self.value.view(&|a, b| self.tree.compare(a, b))
    }

    pub(crate) fn part(&self, part: &tinsel_rules::Value) -> Value<'a> {
        self.tree.value(part.clone())
    }

    fn show(
        &self,
        show: fn(&tinsel_rules::Value, &tinsel_grammar::Grammar, Nodes<'_>) -> String,
    ) -> String {
        let nodes = Nodes {
            order: &|a, b| self.tree.compare(a, b),
            show: &|node| self.tree.node(node).to_string(),
        };
        show(&self.value, self.tree.language.grammar(), nodes)
    }
}

pub(crate) fn parts(view: View<'_>) -> Vec<tinsel_rules::Value> {
    let pair = |(key, value)| tinsel_rules::Value::tuple([key, value].into_iter().cloned());
    match view {
        View::Option(content) => Vec::from_iter(content),
        View::List(all) | View::Set(all) => all.into_iter().cloned().collect(),
        View::Map(pairs) => pairs.into_iter().map(pair).collect(),
        View::Tuple(fields) | View::Variant(_, _, fields) => fields.to_vec(),
        _ => Vec::new(),
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.show(tinsel_rules::Value::display))
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.show(tinsel_rules::Value::display_quoted))
    }
}
