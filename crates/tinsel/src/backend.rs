//! Hides from the public handles whether salsa or a one-shot strategy attributed a tree.

use std::cmp::Ordering;

use tinsel_grammar::SymbolId;
use tinsel_rules::{Attributed, NodeRef, Place};
use tinsel_syntax::TextRange;

use crate::evaluation::Batch;
use crate::{Document, Error, Language, Location, Node, NodeId, Value, View};

#[derive(Clone, Copy)]
pub(crate) enum Backend<'a> {
    Live(View<'a>),
    Batch(&'a Batch),
}

/// The attributed documents of one language.
#[derive(Clone, Copy)]
pub(crate) struct Tree<'a> {
    pub(crate) backend: Backend<'a>,
    pub(crate) language: &'a Language,
}

impl<'a> Tree<'a> {
    pub(crate) fn read<T>(self, read: impl FnOnce(&dyn Attributed) -> T) -> T {
        match self.backend {
            Backend::Live(view) => read(&view.inner()),
            Backend::Batch(batch) => read(batch.attributed()),
        }
    }

    pub(crate) fn node(self, node: NodeRef) -> Node<'a> {
        Node { tree: self.of(node), node }
    }

    /// That of a node, which may be of another language if a token has come over a bridge.
    fn of(self, node: NodeRef) -> Tree<'a> {
        match self.backend {
            Backend::Live(view) if !self.language.grammar().project.bridges.is_empty() => {
                let id = view.documents.id_of(view.inner().document_node(node));
                let record = view.documents.record(id).expect("it has an id, so it is open");
                Tree { language: view.language(&record), ..self }
            }
            _ => self,
        }
    }

    pub(crate) fn follow(self, id: NodeId) -> Result<Node<'a>, Error> {
        match self.backend {
            Backend::Live(view) => view.node(id),
            Backend::Batch(batch) if batch.has(id.document) => Ok(self.node(id.node)),
            Backend::Batch(_) => Err(Error::RemovedNode),
        }
    }

    /// The symbol of a node, if it is alive here and of this language.
    pub(crate) fn symbol_of(self, id: NodeId) -> Option<SymbolId> {
        let found = self.follow(id).ok()?;
        self.language.is_same(found.tree.language).then(|| found.definition().head)
    }

    pub(crate) fn value(self, value: tinsel_rules::Value) -> Value<'a> {
        Value { tree: self, value, ty: None }
    }

    pub(crate) fn compare(self, a: NodeRef, b: NodeRef) -> Ordering {
        self.read(|tree| tree.compare(a, b))
    }

    /// The document that the node's range is in.
    pub(crate) fn document(self, node: NodeRef) -> Document<'a> {
        let root = self.read(|tree| tree.document(node));
        let id = match self.backend {
            Backend::Live(view) => view.documents.id_of(view.inner().document_node(root)),
            Backend::Batch(batch) => batch.input(root).id,
        };
        Document { tree: self.of(root), id, root }
    }

    pub(crate) fn range(self, place: Place) -> TextRange {
        self.read(|tree| match place {
            Place::Node(node) => tree.range(node),
            Place::Token { node, child, index } => tree.token_range(node, child, index),
        })
    }

    pub(crate) fn locate(self, place: Place) -> Location {
        let (Place::Node(node) | Place::Token { node, .. }) = place;
        self.document(node).locate(self.range(place))
    }
}
