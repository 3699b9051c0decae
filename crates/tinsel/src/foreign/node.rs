//! A node of a foreign tree, as closures and their callers see it.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;

use rowan::{Language, SyntaxKind, SyntaxNode};
use tinsel_engine::{Child, Label, Slot};
use tinsel_rules::Value;

use super::green::{Descent, Green, Root};
use super::mirror::Copier;
use super::rules::pack;
use super::semantics::{Fact, Originals};
use super::{Argument, Attribute, Output, Trees};
use crate::Error;

/// Names a node for as long as it lives, and no other afterwards. It may be part of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct NodeId(pub(super) tinsel_engine::NodeId);

/// What is wanted of an occurrence.
pub(super) enum Question {
    /// Its value, for this argument.
    Value(Option<Value>),
    /// The entry of its table for a key.
    Entry(Value),
    /// Its table, which becomes part of the reader's: see [`tinsel_engine::Context::read_layer`].
    Layer,
}

/// Records what is read, for a closure or for a query of the host.
pub(super) trait Access {
    fn look(
        &self,
        node: tinsel_engine::NodeId,
        fact: Fact,
        look: &mut dyn FnMut(tinsel_engine::Node<'_>),
    );
    fn read(
        &self,
        node: tinsel_engine::NodeId,
        slot: Slot,
        question: Question,
    ) -> Result<Value, Error>;
    fn originals(&self) -> &Originals;
    fn rules(&self) -> u32;
    fn db(&self) -> &dyn salsa::Database;
}

pub(super) enum Way<'a, L> {
    Inside(&'a dyn Access),
    Outside(&'a Trees<L>, &'a dyn salsa::Database),
}

/// A node with its attributes. A closure runs again when what it asked of one changes, so the
/// narrower the question, the better.
pub struct Node<'a, L> {
    way: Way<'a, L>,
    id: tinsel_engine::NodeId,
    kind: SyntaxKind,
    language: PhantomData<L>,
}

pub(super) enum Entry<'a, L> {
    Child(Node<'a, L>),
    /// No closure of the host ever sees one.
    Segment(Node<'a, L>),
}

impl<L> Clone for Way<'_, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L> Copy for Way<'_, L> {}

impl<L> Clone for Node<'_, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L> Copy for Node<'_, L> {}

impl<'a, L: Language + 'static> Way<'a, L> {
    fn with<T>(self, work: impl FnOnce(&dyn Access) -> T) -> T {
        match self {
            Way::Inside(access) => work(access),
            Way::Outside(trees, db) => work(&(trees, db)),
        }
    }

    pub(super) fn look<T>(
        self,
        node: tinsel_engine::NodeId,
        fact: Fact,
        look: impl Fn(tinsel_engine::Node<'_>) -> T,
    ) -> Option<T> {
        let mut found = None;
        self.with(|access| access.look(node, fact, &mut |node| found = Some(look(node))));
        found
    }

    pub(super) fn node(self, node: tinsel_engine::Node<'_>) -> Node<'a, L> {
        Node {
            way: self,
            id: node.id(),
            kind: SyntaxKind(node.kind().0 as u16),
            language: PhantomData,
        }
    }

    pub(super) fn find(self, id: NodeId) -> Result<Node<'a, L>, Error> {
        self.look(id.0, Fact::Existence, |node| self.node(node)).ok_or(Error::RemovedNode)
    }
}

impl<'a, L: Language + 'static> Node<'a, L> {
    pub(super) fn new(access: &'a dyn Access, node: tinsel_engine::Node<'_>) -> Self {
        Way::Inside(access).node(node)
    }

    fn look<T>(self, fact: Fact, look: impl Fn(tinsel_engine::Node<'_>) -> T) -> T {
        self.way.look(self.id, fact, look).expect("a node outlives the borrow of its database")
    }

    /// A name that outlasts updates.
    pub fn id(self) -> NodeId {
        NodeId(self.id)
    }

    /// The node that an id names, such as one in an attribute's value.
    pub fn follow(self, id: NodeId) -> Result<Node<'a, L>, Error> {
        self.way.find(id)
    }

    /// It never changes.
    pub fn kind(self) -> L::Kind {
        L::kind_from_raw(self.kind)
    }

    /// A root has none.
    pub fn parent(self) -> Option<Node<'a, L>> {
        self.look(Fact::Parent, |node| node.parent().map(|parent| self.way.node(parent)))
    }

    /// The children that are nodes.
    pub fn children(self) -> Vec<Node<'a, L>> {
        self.look(Fact::ChildNodes, |node| {
            node.children().filter_map(Child::node).map(|child| self.way.node(child)).collect()
        })
    }

    /// The texts of the node's own tokens of one kind.
    pub fn tokens(self, kind: L::Kind) -> Vec<String> {
        let label = Label(L::kind_to_raw(kind).0);
        let text = |child: Child<'_>| {
            if let Child::Token { token, .. } = child {
                Some(token.text().to_owned())
            } else {
                None
            }
        };
        self.look(Fact::Tokens(label), |node| node.children_in(&[label]).filter_map(text).collect())
    }

    /// The subtree by itself, starting at offset 0, for your typed AST. Any change in it counts.
    pub fn syntax(self) -> SyntaxNode<L> {
        SyntaxNode::new_root(match self.original() {
            Root::Rowan016(green) => green,
            Root::Rowan017(green) => Copier::flat_copy(&*green),
        })
    }

    /// The host's own green node.
    pub(super) fn original(self) -> Root {
        let (document, path) = self.look(Fact::Subtree, |node| {
            let descent = |node: tinsel_engine::Node<'_>| {
                let mut siblings = node.parent()?.children().filter_map(Child::node);
                match node.range().is_empty() {
                    true => siblings.position(|sibling| sibling == node).map(Descent::Index),
                    false => Some(Descent::Range(node.range())),
                }
            };
            let mut path = Vec::from_iter(node.ancestors().filter_map(descent));
            path.reverse();
            (node.document().id(), path)
        });
        let found =
            self.way.with(|access| match access.originals().read_recursive()[&document].root() {
                Root::Rowan016(root) => root.descend(&path).map(Root::Rowan016),
                Root::Rowan017(root) => root.descend(&path).map(Root::Rowan017),
            });
        found.expect("the mirror has the nodes of the original")
    }

    /// What a node or a segment holds directly: each child that is a node, or each segment.
    pub(super) fn entries(self) -> Vec<Entry<'a, L>> {
        let entry = |child: Child<'_>| match child {
            Child::Node(node) => Some(Entry::Child(self.way.node(node))),
            Child::Segment(segment) => Some(Entry::Segment(self.way.node(segment))),
            _ => None,
        };
        self.look(Fact::Entries, |node| node.entries().filter_map(entry).collect())
    }

    pub(super) fn ask(self, slot: Slot, question: Question) -> Result<Value, Error> {
        self.way.with(|access| access.read(self.id, slot, question))
    }

    /// In bytes. Any change in the tree counts, so closures do better to give a [`NodeId`].
    pub fn range(self) -> Range<usize> {
        self.look(Fact::Position, |node| node.range().into())
    }

    /// The value of an attribute, computed now if it has not been. It is cloned for each reader, so
    /// keep a large one in an `Arc`.
    pub fn get<T: Output>(self, attribute: Attribute<T>) -> Result<T, Error> {
        self.call(attribute, &())
    }

    /// The value of an attribute for an argument.
    pub fn call<T: Output, A: Argument>(
        self,
        attribute: Attribute<T, A>,
        argument: &A,
    ) -> Result<T, Error> {
        let value = self.way.with(|access| match access.rules() == attribute.rules {
            true => {
                access.read(self.id, Slot(attribute.index.into()), Question::Value(pack(argument)))
            }
            false => Err(Error::Type("the attribute was declared in other rules".to_owned())),
        })?;
        value.as_opaque::<T>().cloned().ok_or_else(|| error_in(&value))
    }

    /// The database that the trees live in, if it is a `D`. A closure depends on the inputs and
    /// queries that it reads through it.
    pub fn db<D: salsa::Database>(self) -> Option<&'a D> {
        let db = match self.way {
            Way::Inside(access) => access.db(),
            Way::Outside(_, db) => db,
        };
        (db as &dyn Any).downcast_ref()
    }
}

/// Why an occurrence has this in place of a value of its type.
pub(super) fn error_in(value: &Value) -> Error {
    value.as_opaque::<Error>().cloned().unwrap_or(Error::UnknownValue)
}

impl<L> PartialEq for Node<'_, L> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<L> Eq for Node<'_, L> {}

impl<L: Language + 'static> fmt::Debug for Node<'_, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}@{:?}", self.kind(), self.range())
    }
}
