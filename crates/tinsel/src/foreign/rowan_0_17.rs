//! The same for a parser that makes trees of rowan 0.17.
//!
//! Take [`Rules`], [`Node`] and [`Trees`] from here, and the rest from [`foreign`](super).

use std::marker::PhantomData;

use ::rowan_0_17::{Language, SyntaxKind, SyntaxNode};
use salsa::Database;

use super::green::Root;
use super::{NodeId, TreeId};
use crate::Error;

/// A language of rowan 0.17 as one of rowan 0.16, with the same kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Adapter<L>(PhantomData<fn() -> L>);

impl<L: Language> rowan::Language for Adapter<L> {
    type Kind = L::Kind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> L::Kind {
        L::kind_from_raw(SyntaxKind(raw.0))
    }

    fn kind_to_raw(kind: L::Kind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(L::kind_to_raw(kind).0)
    }
}

/// The attributes of a language.
pub type Rules<L> = super::Rules<Adapter<L>>;

/// A node with its attributes.
pub type Node<'a, L> = super::Node<'a, Adapter<L>>;

impl<L: Language + 'static> Node<'_, L> {
    /// As [`syntax`](super::Node::syntax), but in the types of rowan 0.17, for your typed AST.
    ///
    /// # Panics
    ///
    /// If the tree was not opened through this module's [`Trees`].
    pub fn syntax_0_17(self) -> SyntaxNode<L> {
        match self.original() {
            Root::Rowan017(green) => SyntaxNode::new_root(green),
            Root::Rowan016(_) => panic!("the tree is of rowan 0.16"),
        }
    }
}

/// Has the methods of [`foreign::Trees`](super::Trees), where they are described.
pub struct Trees<L>(super::Trees<Adapter<L>>);

impl<L> Clone for Trees<L> {
    fn clone(&self) -> Self {
        Trees(self.0.clone())
    }
}

impl<L: Language + 'static> Trees<L> {
    /// Fails if an attribute has no definition.
    pub fn new(db: &dyn Database, rules: Rules<L>) -> Result<Trees<L>, Error> {
        super::Trees::new(db, rules).map(Trees)
    }

    /// Takes in the tree below `syntax`.
    pub fn open(&self, db: &mut dyn Database, syntax: &SyntaxNode<L>) -> TreeId {
        self.0.open_root(db, Root::Rowan017(syntax.green().to_owned()))
    }

    /// Replaces a tree.
    pub fn update(
        &self,
        db: &mut dyn Database,
        id: TreeId,
        syntax: &SyntaxNode<L>,
    ) -> Result<(), Error> {
        self.0.update_root(db, id, Root::Rowan017(syntax.green().to_owned()))
    }

    /// Removes a tree.
    pub fn close(&self, db: &mut dyn Database, id: TreeId) -> Result<(), Error> {
        self.0.close(db, id)
    }

    /// The root of an open tree.
    pub fn root<'a>(&'a self, db: &'a dyn Database, id: TreeId) -> Result<Node<'a, L>, Error> {
        self.0.root(db, id)
    }

    /// The innermost node around the byte at `offset`, or the root if there is none.
    pub fn node_at<'a>(
        &'a self,
        db: &'a dyn Database,
        id: TreeId,
        offset: usize,
    ) -> Result<Node<'a, L>, Error> {
        self.0.node_at(db, id, offset)
    }

    /// Finds a node again after updates.
    pub fn node<'a>(&'a self, db: &'a dyn Database, id: NodeId) -> Result<Node<'a, L>, Error> {
        self.0.node(db, id)
    }

    /// How often a closure has run in all.
    pub fn rules_run(&self) -> u64 {
        self.0.rules_run()
    }
}
