//! Where a value on its way to Rust comes from, which gives meaning to the nodes in it.

use std::cmp::Ordering;

use tinsel_rules::{NodeRef, Nodes, Show, Value};

use crate::backend::Tree;
use crate::{Call, NodeId};

#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    /// It is an attribute's.
    Tree(Tree<'a>),
    /// It is an argument of an `extern fn`.
    Call(Call<'a>),
}

impl Origin<'_> {
    pub(crate) fn compare(self, a: NodeRef, b: NodeRef) -> Ordering {
        match self {
            Origin::Tree(tree) => tree.compare(a, b),
            Origin::Call(call) => call.compare(a, b),
        }
    }

    pub(crate) fn id(self, node: NodeRef) -> NodeId {
        match self {
            Origin::Tree(tree) => tree.node(node).id(),
            Origin::Call(call) => call.id(node),
        }
    }

    /// The id of a node that is itself part of the value, unlike the parent of a token.
    pub(crate) fn give(self, node: NodeRef) -> NodeId {
        if let Origin::Call(call) = self { call.give(node) } else { self.id(node) }
    }

    /// A call shows a node by its text, or its rule would depend on where the node is.
    pub(crate) fn display(self, value: &Value) -> String {
        match self {
            Origin::Tree(tree) => tree.value(value.clone()).to_string(),
            Origin::Call(call) => {
                let show = |node| String::from_iter(call.node(call.give(node)).map(|it| it.text()));
                value
                    .display(call.grammar, Nodes { order: &|a, b| call.compare(a, b), show: &show })
            }
        }
    }
}
